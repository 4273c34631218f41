"""Markov chains: generating them from a scenario, and their transient and long-run solutions."""
