"""Failure records: tables of lives, and maintenance logs."""
