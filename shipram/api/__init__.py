"""The public functions.

Each checks its arguments, runs a study, and has the result put in words.
"""
