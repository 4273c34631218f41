"""The studies: each computes a typed result, and knows nothing of how that is shown.

They only change scenarios and ask the solvers and engines. `study` shares out their effort, and
every number that they return is an `Estimate`, which carries its uncertainty.
"""
