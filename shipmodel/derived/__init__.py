"""Scenarios made from another: simplified, aimed at some phases, or without a cause."""
