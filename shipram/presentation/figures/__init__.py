"""Figures, by matplotlib. `pictures` chooses the right one for a result."""
