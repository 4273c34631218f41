"""The SimPy engine: the readable statement of the rules, and the place for processes that users add."""
