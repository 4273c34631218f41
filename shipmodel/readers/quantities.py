"""Numbers in a document: parameters, units, arithmetic and ranges."""

import math
import re
from collections.abc import Mapping

from shipmodel.errors import Where, nearest
from shipmodel.readers.arithmetic import (
    FUNCTIONS,
    HOW_TO_ADD_A_SHARE,
    NUMBER,
    PARAMETER,
    Amount,
    BadArithmetic,
    evaluate,
)
from shipmodel.readers.document import DEEPEST, Node
from shipmodel.readers.units import rate_unit, time_unit

_QUANTITY = re.compile(rf"({NUMBER})\s*(.*)", re.DOTALL)
_UNIT = re.compile(rf"(?>{NUMBER})\s*(?=([^-+*^(),]+))")  # what follows a number, up to a sign
_KINDS = {1: "a time", -1: "a rate", 0: "a plain number"}
_USUAL_UNITS = "Use s, min, h, d, w, months or y; for a rate, / y, per million hours or FIT"


class Quantities:
    """Reads numbers, replacing `$name` by its parameter. It collects `warnings` about them."""

    def __init__(self, parameters: Mapping[str, Node] | None = None) -> None:
        self.parameters = parameters or {}
        self.used: set[str] = set()
        self.warnings: list[str] = []
        self._known: dict[str, Amount] = {}
        self._reading: list[str] = []  # the parameters whose values are being worked out

    def number(
        self, node: Node, low: float = -math.inf, high: float = math.inf, positive: bool = False
    ) -> float:
        """A number or percentage within these bounds."""
        node, amount = self._read(node)
        if not amount.can_be(0):
            raise node.error(f"'{node.value}' must be a plain number here, with no unit")
        return _within(node, amount.value, low, high, positive)

    def probability(self, node: Node) -> float:
        """A number from 0 to 1."""
        return self.number(node, 0, 1)

    def count(self, node: Node, low: int = 0, high: int = 10**9) -> int:
        """A whole number within these bounds."""
        value = self.number(node, low, high)
        if not math.isclose(value, round(value), rel_tol=1e-14):  # arithmetic rounds
            raise node.error(f"must be a whole number, not {value:g}")
        return round(value)

    def time(self, node: Node, positive: bool = False) -> float:
        """A time, in hours."""
        node, amount = self._read(node)
        if not amount.can_be(1):
            kind = _KINDS.get(amount.power or 0, "no time")
            raise node.error(f"'{node.value}' is {kind}, where a time belongs. {_USUAL_UNITS}")
        if amount.has_percentage:
            self._warn_of_percentage(node, amount)
        return _within(node, amount.value, 0, math.inf, positive)

    def rate(self, node: Node, positive: bool = False) -> float:
        """A rate, per hour."""
        node, amount = self._read(node)
        if not amount.can_be(-1):
            raise node.error(
                f"'{node.value}' is not a rate. Write 0.001 (per hour) or 2 / "
                "y; for a time use 'mean'"
            )
        if amount.has_percentage:
            self._warn_of_percentage(node, amount)
        return _within(node, amount.value, 0, math.inf, positive)

    def any_unit(self, node: Node) -> float:
        """A parameter's value in hours or per hour, whichever its unit calls for."""
        node, amount = self._read(node)
        return _within(node, amount.value, 0 if amount.power else -math.inf, math.inf, False)

    def power_of_time(self, node: Node) -> int:
        """1 if it has the unit of a time, -1 for that of a rate, and 0 without either."""
        return self._read(node)[1].power or 0

    def as_written(self, node: Node) -> str:
        """The text of a valid number, followed by the text of each parameter that it uses."""
        text = node.text("a number")
        pending, seen = re.findall(PARAMETER, text), set()
        while pending:
            if (name := pending.pop()) not in seen:
                seen.add(name)
                value = self.parameters[name].text("a number")
                pending += re.findall(PARAMETER, value)
                text += f", {value}"
        return text

    def unit_of(self, node: Node) -> tuple[str, float]:
        """The first unit in a number's text, and its size in hours or per hour; or "" and 1."""
        amount = self._read(node)[1]
        for unit in _UNIT.findall(re.sub(PARAMETER, "1", self.as_written(node))):
            one = _with_unit(1.0, unit.strip())
            if one and one.power == (amount.power or 0) and (one.power or amount.has_percentage):
                return unit.strip(), one.value
        return "", 1.0

    def _warn_of_percentage(self, node: Node, amount: Amount) -> None:
        self.warnings.append(
            f"{node.where}: in '{node.value}', the percentage counts as a plain number and not as "
            f"a share of the rest, which gives {amount.value:g}. {HOW_TO_ADD_A_SHARE}."
        )

    def _read(self, node: Node) -> tuple[Node, Amount]:
        """The amount; and the node, which for a parameter alone shows that one's value."""
        text = node.text("a number").strip().replace("\u2212", "-")
        name = text.removeprefix("$")
        if name != text and (name in self.parameters or re.fullmatch(r"\w+", name)):
            amount = self._parameter(node, name)
            return self._standing_for(node, name), amount
        if "$" not in text and (amount_alone := self._without_arithmetic(node, text)):
            return node, amount_alone
        try:
            amount, adds_percentage = evaluate(text, lambda name: self._parameter(node, name))
        except BadArithmetic as error:
            raise node.error(f"'{text}' cannot be worked out: {error}") from None
        if adds_percentage:
            self._warn_of_percentage(node, amount)
        return node, amount

    def _without_arithmetic(self, node: Node, text: str) -> Amount | None:
        """A number with its unit, if any. None if there is more to work out."""
        match = _QUANTITY.fullmatch(text)
        if not match:
            if text.lstrip("+-").partition("(")[0] in ("", *FUNCTIONS) and "(" in text:
                return None
            name = f" For the parameter, write ${text}" if text in self.parameters else ""
            raise node.error(f"expected a number, found '{text}'.{name}")
        value, rest = float(match[1]), match[2]
        if not rest:
            return Amount(value)
        # Without a parameter, 8-12 is more likely a range than a difference.
        if re.match(r"[-,.'_]?\d", rest):
            raise node.error(
                f"'{text}' is ambiguous. Write numbers with a decimal point and "
                "no separators: 5000, 0.5"
            )
        if amount := _with_unit(value, rest):
            return amount
        if re.search(r"[-+*^()]|/\s*\d", rest):
            return None
        raise node.error(f"unknown unit '{rest.lstrip('/ ')}' in '{text}'. {_USUAL_UNITS}")

    def _standing_for(self, node: Node, name: str) -> Node:
        where = node.where
        return Node(
            self.parameters[name].value, Where(where.file, where.line, f"{where.path} (${name})")
        )

    def _parameter(self, node: Node, name: str) -> Amount:
        if name not in self.parameters:
            hint = nearest(name, self.parameters)
            raise node.error(
                f"unknown parameter '{name}'. {hint} Define it in 'parameters' "
                f"or with --set {name}=..."
            )
        self.used.add(name)
        if name in self._reading or len(self._reading) > DEEPEST:
            chain = " -> ".join(f"${each}" for each in (*self._reading[-8:], name))
            raise self.parameters[name].error(f"parameters are defined by each other: {chain}")
        if name not in self._known:
            self._reading.append(name)
            try:
                self._known[name] = self._read(self._standing_for(node, name))[1]
            finally:
                self._reading.pop()
        return self._known[name]


def _with_unit(value: float, unit: str) -> Amount | None:
    if unit == "%":
        return Amount(value / 100, 0, has_percentage=True)
    if hours := rate_unit(unit):
        return Amount(value / hours, -1)
    return Amount(value * hours, 1) if (hours := time_unit(unit)) else None


def _within(node: Node, value: float, low: float, high: float, positive: bool) -> float:
    shown = f"{node.value} = {value:g}" if "$" in str(node.value) else node.value
    if abs(value) > 1e100 or 0 < abs(value) < 1e-100:
        raise node.error(f"{shown} is out of range: sizes go from 1e-100 to 1e100")
    if positive and value <= 0:
        raise node.error(f"must be greater than 0, not {shown}")
    if not low <= value <= high:
        rule = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise node.error(f"must be {rule}, not {shown}")
    return value
