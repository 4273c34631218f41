"""Continuous-time Markov chains: generated from a scenario, and solved over time and at length."""
