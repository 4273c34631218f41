"""The distribution of a capacity over time, and what it misses of a demand."""
