"""The scenario, its laws and logic, result types, and readers for every file format."""
