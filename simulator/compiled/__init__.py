"""The compiled engine: the rules of the SimPy engine in numba, over one flat block of memory."""
