"""Survival of hits: the discrete-time Markov chain with one hit a step, and its shortcut."""
