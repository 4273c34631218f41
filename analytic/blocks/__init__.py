"""Independent parts of a system, each with its own curves."""
