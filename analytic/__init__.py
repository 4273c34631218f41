"""Exact methods: Markov chains, decision diagrams and renewal equations.

`solver` answers the measures. `partition` splits the components into independent groups,
`fault_tree.assembly` gives each group the cheapest `Block` from `renewal` or `ctmc`, and
`fault_tree.system` joins the blocks by a decision diagram. `dtmc` has the survival of hits.
"""
