"""Scenario files, and a script that reruns each study: python -m scenarios.<study> [FOLDER]."""
