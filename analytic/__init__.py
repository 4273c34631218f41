"""Exact methods: Markov chains, decision diagrams and renewal equations, and the choice
among them.
"""
