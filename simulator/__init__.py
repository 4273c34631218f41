"""Simulation: the SimPy engine, the compiled engine, sampling, estimators, and running on many
workers.
"""
