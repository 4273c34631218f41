"""The search for the best values of parameters: the problem, and an exact and a simulated way."""
