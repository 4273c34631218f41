"""Choosing the experiments that answer a scenario's measures, and how long they last."""
