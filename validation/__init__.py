"""Exact against simulated against printed: the verdicts."""
