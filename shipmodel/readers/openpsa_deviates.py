"""Open-PSA's random deviates, as parameters with a law and formulas over them.

An expression is worked out once, at the deviates' means. A `Formula` is such a value that also
remembers how it was come by, in the arithmetic of a scenario and in the same order of operations.
So the scenario has the same point values to the last digit, and can be worked out at any others.
"""

import math
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from statistics import NormalDist
from typing import Any

from shipmodel.readers.arithmetic import FUNCTIONS, MOST_TOKENS

_SIGNS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_ROOM_FOR_BOUNDS = 20  # tokens


class Formula(float):
    """A value with its `text`, the count of `tokens` in that, and the `deviates` that it uses."""

    text: str
    tokens: int
    deviates: frozenset[str]

    def __add__(self, other: float) -> float:
        return operation(self, "+", other)

    def __radd__(self, other: float) -> float:
        return operation(other, "+", self)

    def __sub__(self, other: float) -> float:
        return operation(self, "-", other)

    def __rsub__(self, other: float) -> float:
        return operation(other, "-", self)

    def __mul__(self, other: float) -> float:
        return operation(self, "*", other)

    def __rmul__(self, other: float) -> float:
        return operation(other, "*", self)

    def __truediv__(self, other: float) -> float:
        return operation(self, "/", other)

    def __rtruediv__(self, other: float) -> float:
        return operation(other, "/", self)

    def __neg__(self) -> float:
        return _joined(-float(self), "(-{})", [self])


def deviates_in(values: Iterable[object]) -> frozenset[str]:
    """The names of those on which any of the values depends, at any depth of lists and mappings."""
    found: set[str] = set()
    for value in values:
        if isinstance(value, Formula):
            found |= value.deviates
        elif isinstance(value, dict | list):
            found |= deviates_in(value.values() if isinstance(value, dict) else value)
    return frozenset(found)


def _joined(value: float, pattern: str, arguments: Sequence[float]) -> float:
    """A plain number if no argument is a formula, or if the result would be too long."""
    tokens = 4 + sum(each.tokens + 1 if isinstance(each, Formula) else 5 for each in arguments)
    if not (deviates := deviates_in(arguments)) or tokens > MOST_TOKENS - _ROOM_FOR_BOUNDS:
        return value
    found = Formula(value)
    found.text = pattern.format(*map(_text, arguments))
    found.tokens, found.deviates = tokens, deviates
    return found


def _text(value: float) -> str:
    if isinstance(value, Formula):
        return value.text
    return f"({float(value)!r})" if value < 0 else repr(float(value))


def operation(a: float, sign: str, b: float) -> float:
    """One of + - * / ^."""
    if sign in "*/" and b == 1 and not isinstance(b, Formula):  # as most changes of unit are
        return a
    return _joined(_SIGNS[sign](float(a), float(b)), f"({{}} {sign} {{}})", [a, b])


def function(name: str) -> Callable[..., float]:
    """One of the functions that a scenario's arithmetic has."""

    def applied(*arguments: float) -> float:
        value = FUNCTIONS[name].of_numbers(*map(float, arguments))
        return _joined(value, f"{name}({', '.join('{}' for _ in arguments)})", arguments)

    return applied


class Deviates:
    """The `parameters` that a model's deviates become, and those that are somewhere `frozen`."""

    def __init__(self) -> None:
        self.parameters: dict[str, dict[str, Any]] = {}
        self.frozen: set[str] = set()
        self.is_cut = False  # whether any drawn value may have to be cut to its range

    def add(self, owner: str, mean: float, law: dict[str, Any] | None) -> float:
        """The value of a deviate in the event or parameter `owner`. Without a law it is certain."""
        if law is None:
            return float(mean)
        name = stem = re.sub(r"\W", "_", owner)
        count = 1
        while name in self.parameters:
            count += 1
            name = f"{stem}_{count}"
        self.parameters[name] = {"value": float(mean), "law": law}
        found = Formula(mean)
        found.text, found.tokens, found.deviates = f"${name}", 1, frozenset([name])
        return found

    def follow(self, arguments: Iterable[object], result: object) -> None:
        """Note the deviates that went into a result, but that it no longer depends on."""
        self.frozen |= deviates_in(arguments) - deviates_in([result])

    def written(self, value: Any, key: str = "") -> Any:
        """Keys of a scenario with each formula as its text, kept within what its key allows."""
        if isinstance(value, dict):
            return {name: self.written(each, name) for name, each in value.items()}
        if isinstance(value, list):
            return [self.written(each, key) for each in value]
        if not isinstance(value, Formula):
            return value
        text, laws = value.text, [self.parameters[name]["law"] for name in value.deviates]
        if any("normal" in law for law in laws) and value >= 0:
            text, self.is_cut = f"max({text}, 0)", True
        is_a_share = key in ("probability", "failed_at_start", "beta", "mgl")
        is_bounded = text.startswith("(-expm1(") or (value.tokens == 1 and _is_up_to_one(laws[0]))
        if is_a_share and not is_bounded and value <= 1:
            text, self.is_cut = f"min({text}, 1)", True
        return text


def _is_up_to_one(law: dict[str, Any]) -> bool:
    ends = law.get("uniform") or law.get("histogram", {}).get("edges") or [math.inf]
    return "beta" in law or ends[-1] <= 1


def law_of(tag: str, arguments: Sequence[float]) -> dict[str, Any] | None:
    """A deviate's law as a scenario spells it. None if its arguments leave it no spread."""
    match tag, [float(each) for each in arguments]:
        case "uniform-deviate", [low, high] if low < high:
            return {"uniform": [low, high]}
        case "normal-deviate", [_, sd] if sd > 0:
            return {"normal": {"sd": sd}}
        case "lognormal-deviate", [mu, sigma] if 0 < sigma <= 10:
            return {"lognormal": {"median": math.exp(mu), "sigma": sigma}}
        case "lognormal-deviate", [mean, factor, level] if mean > 0 and factor > 1:
            sigma = math.log(factor) / NormalDist().inv_cdf(level) if 0.5 < level < 1 else 0.0
            spread = {"error_factor": factor} if level == 0.95 else {"sigma": sigma}
            return {"lognormal": {"mean": mean, **spread}} if 0 < sigma < 9.7 else None
        case "gamma-deviate", [shape, scale] if shape > 0 and scale > 0:
            return {"gamma": {"shape": shape, "scale": scale}}
        case "beta-deviate", [alpha, beta] if alpha > 0 and beta > 0:
            return {"beta": {"alpha": alpha, "beta": beta}}
    return None


def law_of_histogram(edges: Sequence[float], weights: Sequence[float]) -> dict[str, Any] | None:
    """The same for a histogram."""
    if min(weights) < 0 or list(edges) != sorted(set(edges)):
        return None
    return {"histogram": {"edges": [*map(float, edges)], "weights": [*map(float, weights)]}}
