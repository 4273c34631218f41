"""The compiled engine: the rules of the SimPy engine in numba, over one flat block of memory.

`records` declares the tables, `flatten` and `wiring` fill them from a scenario, `kernel` has the
event loop, and `runs` calls it. Upkeep, capacities and probes have `_records` and `_rows` of their
own. In all kernels `s` is the run's header, and `c` a component's position.

Where a function has a twin named `..._inline`, the event loop merges the twin into itself for
speed, and all other callers share the one copy, which keeps compilation short.
"""
