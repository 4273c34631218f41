"""Small groups of interacting components with any laws, solved numerically.

Each life, repair, delay or hold that is under way is a *clock* (`clocks`). The chain's own rules
give the `skeleton`: the states without the clocks' readings, and the moves between them. Each law
becomes a few `stages`, which stand for the distribution of its clock's reading; `wearing` has those
of a life that keeps its age or is inspected. The `expansion` of the skeleton by them is a linear
system like that of a Markov chain. `history` follows that through time, `long_run` finds where it
settles, and `block` shows both to a decision diagram.
`refinement` repeats all this with more stages until the answers stop changing.
"""
