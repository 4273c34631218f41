"""Simulation: two engines that give the same histories, and all that makes numbers of them.

`simulation` ties it together. `planning` chooses experiments for the measures, `jobs` put them to
`simpy_engine` or `compiled`, `running` makes the runs in batches, and `statistics` gives values
and intervals. Both engines draw from `sampling`.
"""
