"""Arithmetic on numbers, parameters and units, as in `(1 - $f) / $mtbf` or `$leg + 2 d`."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import NamedTuple

from shipmodel.readers.units import rate_unit, time_unit


class Function(NamedTuple):
    """What it gives for numbers, and the name of NumPy's function that does so for arrays."""

    of_numbers: Callable[..., float]
    in_numpy: str
    keeps_unit: bool = False
    takes_several: bool = False


HOW_TO_ADD_A_SHARE = "To add a share, multiply, as in 8 h * (1 + 10 %)"
FUNCTIONS = {
    **{name: Function(getattr(math, name), name) for name in ("exp", "expm1", "log", "log10")},
    **{name: Function(getattr(math, name), name) for name in ("sqrt", "floor", "ceil")},
    "abs": Function(abs, "abs", keeps_unit=True),
    "min": Function(lambda *values: min(values), "minimum", keeps_unit=True, takes_several=True),
    "max": Function(lambda *values: max(values), "maximum", keeps_unit=True, takes_several=True),
}
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
PARAMETER = r"\$(\w+)"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<sign>\*\*|[-+*/^(),]) | (?P<number>{NUMBER}) | (?P<name>{PARAMETER})
        | (?P<function>(?:{"|".join(FUNCTIONS)})\()
        | (?P<unit>%|[^\W\d]+(?:\ [^\W\d]+)*)
    )""",
    re.VERBOSE,
)
MOST_TOKENS = 200


class BadArithmetic(ValueError):
    """The text is no valid expression. The message says why."""


@dataclass(frozen=True)
class Amount:
    """A number in hours to some `power`: 1 for a time, -1 for a rate, None without a unit.

    A parameter without a unit may itself be hours or a rate, so a product with one `is_open`.
    It `has_percentage` if it is one or a small multiple of one, or is a sum with such a term.
    """

    value: float
    power: int | None = None
    is_open: bool = False
    has_percentage: bool = False

    def can_be(self, power: int) -> bool:
        """Whether it may stand where hours to this power belong."""
        if self.power is None:
            return True
        return abs(self.power - power) <= (1 if self.is_open else 0)


def _unit_amount(text: str) -> Amount | None:
    """One of this unit, if it is a unit."""
    if text == "%":
        return Amount(0.01, 0, has_percentage=True)
    if hours := time_unit(text):
        return Amount(hours, 1)
    return Amount(1 / hours, -1) if (hours := rate_unit(text)) else None


def evaluate(text: str, parameter: Callable[[str], Amount]) -> tuple[Amount, bool]:
    """Return an expression's value, and whether it adds a percentage to something that is no share.

    Raises BadArithmetic.
    """
    parser = Parser(text, parameter)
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
    return found, any(_is_no_share(a, b) or _is_no_share(b, a) for a, b in parser.added)


def _is_no_share(term: Amount, beside: Amount) -> bool:
    """Whether a term beside a percentage has a unit, or is too large for a share."""
    is_large = abs(term.value) > 1 and not term.has_percentage
    return beside.has_percentage and (bool(term.power) or is_large)


def _product(a: Amount, b: Amount, sign: int = 1) -> Amount:
    value = a.value * b.value if sign > 0 else a.value / b.value
    # A share leaves open what the other factor is, as a bare number does.
    has_unit = bool(a.power or b.power)
    power = (a.power or 0) + sign * (b.power or 0) if has_unit else None
    # Twice a percentage is still one, but a percentage of an amount is an amount.
    is_multiple = any(
        share.has_percentage and other.power is None and not other.is_open
        for share, other in ((a, b), (b, a))[: 2 if sign > 0 else 1]
    )
    return Amount(value, power, a.is_open or b.is_open, is_multiple and abs(value) <= 1)


def _sum(a: Amount, b: Amount, sign: int) -> Amount:
    has_percentage = a.has_percentage or b.has_percentage
    if b.power is not None and not a.can_be(b.power) and not b.can_be(a.power or 0):
        hint = f". {HOW_TO_ADD_A_SHARE}" if has_percentage else ""
        raise BadArithmetic(f"it adds amounts with different units{hint}")
    firmer = a if b.power is None or (a.power is not None and not a.is_open) else b
    return replace(firmer, value=a.value + sign * b.value, has_percentage=has_percentage)


class Parser:
    """By recursive descent. A unit binds to the number before it, so 1 / 2 y is a rate."""

    def __init__(self, text: str, parameter: Callable[[str], Amount]) -> None:
        self.parameter = parameter
        self.tokens: list[tuple[str, str]] = []  # kind and text, the next one last
        self.added: list[tuple[Amount, Amount]] = []  # the two sides of each + and -
        position, text = 0, text.rstrip()
        while position < len(text):
            if not (token := _TOKEN.match(text, position)):
                raise BadArithmetic(f"'{text[position:].split()[0]}' has no meaning in it")
            kind = next(kind for kind, found in token.groupdict().items() if found)
            self.tokens.insert(0, (kind, token[kind]))
            position = token.end()
            if len(self.tokens) > MOST_TOKENS:
                raise BadArithmetic("it is too long; name its parts as parameters")

    def _takes(self, *signs: str) -> str | None:
        return self.tokens.pop()[1] if self.tokens and self.tokens[-1][1] in signs else None

    def sum(self) -> Amount:
        """The value of the tokens, as far as they make one expression."""
        found = self._term()
        while sign := self._takes("+", "-"):
            term = self._term()
            self.added.append((found, term))
            found = _sum(found, term, 1 if sign == "+" else -1)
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
            unit = self._operand()
            return replace(_product(found, unit), is_open=False, has_percentage=unit.has_percentage)
        return found

    def _power(self) -> Amount:
        if sign := self._takes("+", "-"):
            found = self._power()
            return found if sign == "+" else replace(found, value=-found.value)
        base = self._operand()
        if not self._takes("^", "**"):
            return base
        return self.raised(base, self._power())

    def raised(self, base: Amount, exponent: Amount) -> Amount:
        """The one to the power of the other."""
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
        if text != "(" and kind != "function":
            raise BadArithmetic(f"expected a number before '{text}'")
        arguments = [self.sum()]
        while kind == "function" and self._takes(","):
            arguments.append(self.sum())
        if not self._takes(")"):
            quotes = "; in YAML, put a formula with a comma in quotes" if kind == "function" else ""
            raise BadArithmetic(f"a bracket is never closed{quotes}")
        return self._call(text[:-1], arguments) if kind == "function" else arguments[0]

    def _call(self, name: str, arguments: list[Amount]) -> Amount:
        function = FUNCTIONS[name]
        if len(arguments) > 1 and not function.takes_several:
            raise BadArithmetic(f"{name} takes one number")
        together = reduce(partial(_sum, sign=1), arguments)  # their unit, which must be the same
        if not function.keeps_unit and not together.can_be(0):
            raise BadArithmetic(f"{name} takes a number without a unit")
        try:
            value = self.applied(function, [each.value for each in arguments])
        except ValueError:
            raise BadArithmetic(f"{name} of {arguments[0].value:g} has no meaning") from None
        return replace(together, value=value) if function.keeps_unit else Amount(value)

    def applied(self, function: Function, values: list[float]) -> float:
        """The function's value."""
        return float(function.of_numbers(*values))
