"""Arithmetic on numbers, parameters and units, as in `(1 - $f) / $mtbf` or `$leg + 2 d`."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from shipmodel.readers.units import rate_unit, time_unit

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
PARAMETER = r"\$(\w+)"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<sign>\*\*|[-+*/^()]) | (?P<number>{NUMBER}) | (?P<name>{PARAMETER})
        | (?P<unit>%|[^\W\d]+(?:\ [^\W\d]+)*)
    )""",
    re.VERBOSE,
)
_MOST_TOKENS = 200


class BadArithmetic(ValueError):
    """The text is no valid expression. The message says why."""


@dataclass(frozen=True)
class Amount:
    """A number in hours to some `power`: 1 for a time, -1 for a rate, None without a unit.

    A parameter without a unit may itself be hours or a rate, so a product with one `is_open`.
    """

    value: float
    power: int | None = None
    is_open: bool = False

    def can_be(self, power: int) -> bool:
        """Whether it may stand where hours to this power belong."""
        if self.power is None:
            return True
        return abs(self.power - power) <= (1 if self.is_open else 0)


def _unit_amount(text: str) -> Amount | None:
    """One of this unit, if it is a unit."""
    if text == "%":
        return Amount(0.01, 0)
    if hours := time_unit(text):
        return Amount(hours, 1)
    return Amount(1 / hours, -1) if (hours := rate_unit(text)) else None


def evaluate(text: str, parameter: Callable[[str], Amount]) -> Amount:
    """The value of an expression. Raises BadArithmetic."""
    parser = _Parser(text, parameter)
    try:
        found = parser.sum()
    except ZeroDivisionError:
        raise BadArithmetic("it divides by 0") from None
    except OverflowError:
        raise BadArithmetic("it is too large") from None
    if parser.tokens:
        raise BadArithmetic(f"expected one of + - * / ^ before '{parser.tokens[-1][1]}'")
    if math.isnan(found.value):
        raise BadArithmetic("it is too large")
    return found


def _product(a: Amount, b: Amount, sign: int = 1) -> Amount:
    value = a.value * b.value if sign > 0 else a.value / b.value
    # A share leaves open what the other factor is, as a bare number does.
    has_unit = bool(a.power or b.power)
    power = (a.power or 0) + sign * (b.power or 0) if has_unit else None
    return Amount(value, power, a.is_open or b.is_open)


def _sum(a: Amount, b: Amount, sign: int) -> Amount:
    if b.power is not None and not a.can_be(b.power) and not b.can_be(a.power or 0):
        raise BadArithmetic("it adds amounts with different units")
    firmer = a if b.power is None or (a.power is not None and not a.is_open) else b
    return replace(firmer, value=a.value + sign * b.value)


class _Parser:
    """By recursive descent. A unit binds to the number before it, so 1 / 2 y is a rate."""

    def __init__(self, text: str, parameter: Callable[[str], Amount]) -> None:
        self.parameter = parameter
        self.tokens: list[tuple[str, str]] = []  # kind and text, the next one last
        position, text = 0, text.rstrip()
        while position < len(text):
            if not (token := _TOKEN.match(text, position)):
                raise BadArithmetic(f"'{text[position:].split()[0]}' has no meaning in it")
            kind = next(kind for kind, found in token.groupdict().items() if found)
            self.tokens.insert(0, (kind, token[kind]))
            position = token.end()
            if len(self.tokens) > _MOST_TOKENS:
                raise BadArithmetic("it is too long; name its parts as parameters")

    def _takes(self, *signs: str) -> str | None:
        return self.tokens.pop()[1] if self.tokens and self.tokens[-1][1] in signs else None

    def sum(self) -> Amount:
        found = self._term()
        while sign := self._takes("+", "-"):
            found = _sum(found, self._term(), 1 if sign == "+" else -1)
        return found

    def _term(self) -> Amount:
        found = self._with_unit()
        while sign := self._takes("*", "/"):
            found = _product(found, self._with_unit(), 1 if sign == "*" else -1)
        return found

    def _with_unit(self) -> Amount:
        found = self._power()
        if self.tokens and self.tokens[-1][0] == "unit":
            if found.power:
                raise BadArithmetic(f"what stands before '{self.tokens[-1][1]}' has a unit already")
            return replace(_product(found, self._operand()), is_open=False)
        return found

    def _power(self) -> Amount:
        if sign := self._takes("+", "-"):
            found = self._power()
            return found if sign == "+" else replace(found, value=-found.value)
        base = self._operand()
        if not self._takes("^", "**"):
            return base
        exponent = self._power()
        power = (base.power or 0) * exponent.value
        if exponent.power or not power.is_integer() or (base.value < 0 and exponent.value % 1):
            raise BadArithmetic("that power has no meaning")
        return Amount(base.value**exponent.value, int(power) or None, base.is_open)

    def _operand(self) -> Amount:
        if not self.tokens:
            raise BadArithmetic("it ends where a number belongs")
        kind, text = self.tokens.pop()
        if kind == "number":
            return Amount(float(text))
        if kind == "name":
            found = self.parameter(text[1:])
            return replace(found, is_open=found.is_open or found.power is None)
        if kind == "unit":
            if unit := _unit_amount(text):
                return unit
            raise BadArithmetic(f"'{text}' is no unit; a parameter is written as ${text}")
        if text != "(":
            raise BadArithmetic(f"expected a number before '{text}'")
        found = self.sum()
        if not self._takes(")"):
            raise BadArithmetic("a bracket is never closed")
        return found
