"""Hashes that stay the same from release to release, since checkpoints are filed under them."""

import hashlib
from dataclasses import fields, is_dataclass
from typing import Any

# The names of classes and fields enter a hash. One that is renamed keeps its released name here.
_RELEASED_NAMES = {"AgeingRule": "Pacing", "ageing_rules": "pacings"}


def digest(value: object) -> str:
    """Sixteen hexadecimal digits that identify data classes, lists, text and numbers by value."""
    return hashlib.sha256(repr(_canonical(value)).encode()).hexdigest()[:16]


def _canonical(value: Any) -> object:
    """Fields at their default are left out, so that a new field changes no old hash."""
    if is_dataclass(value):
        given = {
            _released(field.name): _canonical(getattr(value, field.name))
            for field in fields(value)
            if field.compare and getattr(value, field.name) != field.default
        }
        return _released(type(value).__name__), given
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    return float(value) if isinstance(value, int | float) else value


def _released(name: str) -> str:
    return _RELEASED_NAMES.get(name, name)
