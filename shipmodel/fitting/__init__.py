"""Laws from failure records, by maximum likelihood.

It needs SciPy, which is slow to load, so readers import it only for a scenario that fits a law.
"""
