"""The JSON Schema of scenario files, for editors. The reader's own checks have the last word."""

from shipmodel.format.keys import sections_in
from shipmodel.format.scenario import SCENARIO
from shipmodel.format.values import Schema


def scenario_schema() -> Schema:
    """Every key with its type, range, default and meaning, in JSON Schema draft 7."""
    shared = {each.title: each.definition() for each in sections_in(SCENARIO) if each.shared}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "shipram scenario",
        **SCENARIO.definition(),
        "definitions": shared,
    }
