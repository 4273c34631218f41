"""Showing results: their wording, tables, figures and pages. Nothing here computes an answer."""
