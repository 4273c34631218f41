"""Readers that turn files into documents and tables."""
