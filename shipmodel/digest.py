"""Hashes that stay the same from release to release, since checkpoints are filed under them."""

import hashlib
from dataclasses import fields, is_dataclass
from typing import Any


def digest(value: object) -> str:
    return hashlib.sha256(repr(_canonical(value)).encode()).hexdigest()[:16]


def _canonical(value: Any) -> object:
    """Fields at their default are left out, so that a new field changes no old hash."""
    if is_dataclass(value):
        given = ((field, getattr(value, field.name)) for field in fields(value) if field.compare)
        return type(value).__name__, {field.name: _canonical(item) for field, item in given if item != field.default}
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    return float(value) if isinstance(value, int | float) else value
