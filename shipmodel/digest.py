"""Hashes that stay the same from release to release, since checkpoints are filed under them."""

import hashlib
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

# The names of classes and fields enter a hash. One that is renamed keeps its released name here.
_RELEASED_NAMES = {"AgeingRule": "Pacing", "ageing_rules": "pacings"}


def digest(value: object) -> str:
    """Sixteen hexadecimal digits that identify data classes, lists, text and numbers by value."""
    return hashlib.sha256(repr(_canonical(value)).encode()).hexdigest()[:16]


def _canonical(value: Any) -> object:
    """Fields at their default are left out, so that a new field changes no old hash."""
    if isinstance(value, str):
        return value
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    if not is_dataclass(value):
        return value
    kind: type = type(value)
    given = {
        released: _canonical(own)
        for name, released, default in _compared(kind)
        if (own := getattr(value, name)) != default
    }
    return _released(kind.__name__), given


@cache
def _compared(kind: type) -> list[tuple[str, str, object]]:
    """The name, the released name and the default of each field that counts."""
    return [
        (each.name, _released(each.name), each.default) for each in fields(kind) if each.compare
    ]


def _released(name: str) -> str:
    return _RELEASED_NAMES.get(name, name)
