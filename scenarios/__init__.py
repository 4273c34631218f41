"""Scenario files, and a script for each study that reruns it: python -m
scenarios.<study> [FOLDER].
"""
