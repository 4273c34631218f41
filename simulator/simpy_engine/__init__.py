"""The SimPy engine: the readable statement of the rules, and the place for users' own processes.

Start with `unit.py`, which tells a component's life as one process. `turns.py` keeps its calendar
of maintenance, `checks.py` tests and inspects it, and `chief_engineer.py` decides when flexible
maintenance starts. `surroundings.py` has the processes for the voyage and for hits, `reactions.py`
the one for standby calls and dependent failures, and `run.py` starts them all. Only SimPy's public
interface is used.
"""
