"""Kinds of runs, each ending in a tally: plain, paired, rare, and without a cause."""
