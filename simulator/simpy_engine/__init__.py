"""The SimPy engine: the readable statement of the rules, and the place for users' own processes.

Start with `unit.py`, which tells a component's life as one process. `surroundings.py` has the
processes for the voyage and for hits, `reactions.py` the one for standby calls and dependent
failures, and `run.py` starts them all. Only SimPy's public interface is used.
"""
