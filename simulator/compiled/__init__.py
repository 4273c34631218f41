"""The compiled engine: the rules of the SimPy engine in numba, over one flat block of memory.

Where a function has a twin named `..._inline`, the event loop merges the twin into itself for
speed, and all other callers share the one copy, which keeps compilation short.
"""
