"""Each study's typed result as an `Account`: rows, JSON fields and findings in words."""
