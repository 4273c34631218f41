"""Numbers in a document: parameters, units and ranges."""

import math
import re
from collections.abc import Mapping

from shipmodel.errors import Where, nearest
from shipmodel.readers.document import Node

_UNITS = {
    ("s", "sec", "second", "seconds"): 1 / 3600,
    ("min", "minute", "minutes"): 1 / 60,
    ("h", "hr", "hrs", "hour", "hours"): 1.0,
    ("d", "day", "days"): 24.0,
    ("w", "week", "weeks"): 168.0,
    ("y", "yr", "year", "years"): 8760.0,
}
HOURS = {name: hours for names, hours in _UNITS.items() for name in names}
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"({NUMBER})\s*(.*)", re.DOTALL)


class Quantities:
    """Reads numbers, replacing `$name` by its parameter."""

    def __init__(self, parameters: Mapping[str, Node] | None = None) -> None:
        self.parameters = parameters or {}
        self.used: set[str] = set()

    def number(
        self, node: Node, low: float = -math.inf, high: float = math.inf, positive: bool = False
    ) -> float:
        """A number or percentage within these bounds."""
        node, value, unit = self._split(node)
        if unit not in ("", "%"):
            raise node.error(f"'{node.value}' must be a plain number here, with no unit")
        return _within(node, value / 100 if unit else value, low, high, positive)

    def probability(self, node: Node) -> float:
        """A number from 0 to 1."""
        return self.number(node, 0, 1)

    def count(self, node: Node, low: int = 0, high: int = 10**9) -> int:
        """A whole number within these bounds."""
        value = self.number(node, low, high)
        if not value.is_integer():
            raise node.error(f"must be a whole number, not {value:g}")
        return int(value)

    def time(self, node: Node, positive: bool = False) -> float:
        """A time, in hours."""
        node, value, unit = self._split(node)
        return _within(node, value * _hours(node, unit or "h"), 0, math.inf, positive)

    def rate(self, node: Node, positive: bool = False) -> float:
        """A rate, per hour."""
        node, value, unit = self._split(node)
        per = re.fullmatch(r"(?:/|per\b)\s*(.+)", unit or "/h")
        if not per:
            raise node.error(
                f"'{node.value}' is not a rate. Write 0.001 (per hour) or 2 / "
                "y; for a time use 'mean'"
            )
        return _within(node, value / _hours(node, per[1]), 0, math.inf, positive)

    def any_unit(self, node: Node) -> float:
        """A parameter's value in hours or per hour, whichever its unit calls for."""
        unit = self._split(node)[2]
        if unit in ("", "%"):
            return self.number(node)
        return self.rate(node) if unit.startswith(("/", "per")) else self.time(node)

    def _split(self, node: Node) -> tuple[Node, float, str]:
        text = node.text("a number").strip()
        if text.startswith("$"):
            node = self._parameter(node, text[1:])
            text = node.text("a number").strip()
        match = _QUANTITY.fullmatch(text.replace("\u2212", "-"))
        if not match:
            name = f" For the parameter, write ${text}" if text in self.parameters else ""
            raise node.error(f"expected a number, found '{text}'.{name}")
        if re.match(r"[,.'_]?\d", match[2]):
            raise node.error(
                f"'{text}' is ambiguous. Write numbers with a decimal point and "
                "no separators: 5000, 0.5"
            )
        return node, float(match[1]), match[2]

    def _parameter(self, node: Node, name: str) -> Node:
        if name not in self.parameters:
            hint = nearest(name, self.parameters)
            raise node.error(
                f"unknown parameter '{name}'. {hint} Define it in 'parameters' "
                f"or with --set {name}=..."
            )
        self.used.add(name)
        where = node.where
        return Node(
            self.parameters[name].value, Where(where.file, where.line, f"{where.path} (${name})")
        )


def _hours(node: Node, unit: str) -> float:
    if unit.lower() not in HOURS:
        raise node.error(f"unknown unit '{unit}' in '{node.value}'. Use s, min, h, d, w or y")
    return HOURS[unit.lower()]


def _within(node: Node, value: float, low: float, high: float, positive: bool) -> float:
    if abs(value) > 1e100 or 0 < abs(value) < 1e-100:
        raise node.error(f"{node.value} is out of range: sizes go from 1e-100 to 1e100")
    if positive and value <= 0:
        raise node.error(f"must be greater than 0, not {node.value}")
    if not low <= value <= high:
        rule = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise node.error(f"must be {rule}, not {node.value}")
    return value
