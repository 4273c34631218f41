"""The reader, the schema and the manual all follow the one declaration of each key."""

import copy
from dataclasses import dataclass
from pathlib import Path

import jsonschema
import pytest
from support.every_key import documents

import shipram
from shipmodel.format import components
from shipmodel.format.keys import Key, sections_in
from shipmodel.format.reference import with_current_tables
from shipmodel.format.scenario import SCENARIO
from shipmodel.format.schema import scenario_schema
from shipmodel.format.values import Time
from shipmodel.model.parts import Component

MANUAL = (Path(__file__).parents[2] / "docs" / "format.md").read_text(encoding="utf-8")


def test_the_manual_has_the_current_tables_and_every_key_in_them():
    """If not: make reference"""
    assert with_current_tables(MANUAL) == MANUAL
    for section in sections_in(SCENARIO):
        for key in section.keys.values():
            assert f"{key.name}` | {key.type.words()} |" in MANUAL and key.meaning in MANUAL


def values_in(data, path=()):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from values_in(value, (*path, key))


def test_no_key_is_left_unread(tmp_path):
    """A value is checked only when it is read, so nonsense must be refused under every key."""
    tried = set()
    for document in documents(tmp_path):
        for path in values_in(document):
            kind = (path[0], *(step for step in path[-2:] if isinstance(step, str)))
            if kind in tried:
                continue
            tried.add(kind)
            damaged = parent = copy.deepcopy(document)
            for step in path[:-1]:
                parent = parent[step]
            parent[path[-1]] = [[[["nonsense"]]]]
            with pytest.raises(shipram.InputError):
                shipram.build(damaged)
                pytest.fail(f"{path} was not read")
    assert len(tried) > 200


def test_one_line_and_one_field_make_a_new_key(monkeypatch):
    @dataclass(frozen=True)
    class WithWarmUp(Component):
        warm_up: float = 0.5

    key = Key("warm_up", Time(), "how long it takes to start", default=WithWarmUp.warm_up)
    monkeypatch.setitem(components.COMPONENT.keys, "warm_up", key)
    monkeypatch.setattr(components, "Component", WithWarmUp)

    scenario = shipram.build(components={"a": {"warm_up": "2 d"}, "b": {}})
    assert [part.warm_up for part in scenario.components] == [48, 0.5]
    with pytest.raises(shipram.InputError, match="components.a.warm_up: must be at least 0"):
        shipram.build(components={"a": {"warm_up": -1}})
    with pytest.raises(shipram.InputError, match="Did you mean 'warm_up'"):
        shipram.build(components={"a": {"warmup": 1}})
    validator = jsonschema.Draft7Validator(scenario_schema())
    assert validator.is_valid({"format": 1, "components": {"a": {"warm_up": 1}}})
    assert not validator.is_valid({"format": 1, "components": {"a": {"warm_up": -1}}})
    row = "| `warm_up` | time (h) | 0.5 | how long it takes to start |"
    assert row in with_current_tables(MANUAL)
