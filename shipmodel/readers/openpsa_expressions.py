"""Open-PSA expressions: their values at the mission time, and the laws that they stand for."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from shipmodel.readers.xml_file import Element


def _folded(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(operation, values)


def _glm(initial: float, failure: float, repair: float, time: float) -> float:
    total = failure + repair
    if total:
        return initial * math.exp(-total * time) - failure / total * math.expm1(-total * time)
    return initial


def _periodic_test(*values: float) -> float:
    """At the instant of a test, the value just before it.

    With a repair rate, a found failure takes time to mend.
    """
    if len(values) not in (4, 5):
        raise ValueError("only its forms with 4 or 5 arguments are supported")
    failure, *repair, every, first, time = values
    if every <= 0 or (time - first) / every > 1e6:
        raise ValueError("the interval between tests is too short")
    working, hidden, mending, now, test = 1.0, 0.0, 0.0, 0.0, first
    while True:
        span = min(test, time) - now
        lasting = math.exp(-failure * span)
        unrepaired = math.exp(-repair[0] * span) if repair else 0.0
        if repair:
            gap = repair[0] - failure
            mended = repair[0] * (
                span * lasting if abs(gap * span) < 1e-9 else (lasting - unrepaired) / gap
            )
        else:
            mended = lasting
        hidden = -working * math.expm1(-failure * span) + mending * (1 - unrepaired - mended)
        working = working * lasting + mending * mended
        mending = mending * unrepaired
        if test >= time:
            return hidden + mending
        mending, now, test = mending + hidden, test, test + every


_TRIGONOMETRY = ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(math, name) for name in (*_TRIGONOMETRY, "exp", "log", "log10", "sqrt", "pow")
    },
    **{name: _folded(getattr(operator, name)) for name in ("add", "sub", "mul")},
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "div": _folded(operator.truediv),
    "min": _folded(min),
    "max": _folded(max),
    "neg": operator.neg,
    "abs": abs,
    "ceil": math.ceil,
    "floor": math.floor,
    "mod": lambda a, b: math.fmod(int(a), int(b)),
    "not": operator.not_,
    "pi": lambda: math.pi,
    "mean": lambda *values: sum(values) / len(values),
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "ite": lambda condition, yes, no: yes if condition else no,
    "exponential": lambda rate, time: -math.expm1(-rate * time),
    "GLM": _glm,
    "Weibull": lambda scale, shape, shift, time: (
        -math.expm1(-math.pow(max(time - shift, 0) / scale, shape))
    ),
    "periodic-test": _periodic_test,
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, spread: mean,
    "lognormal-deviate": lambda a, b, level=None: math.exp(a + b * b / 2) if level is None else a,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda a, b: a / (a + b),
}
Scoped = tuple[Element, str]  # an expression, and the container in which its names are looked up


class Expressions:
    """Evaluates expressions at one mission time. `parameter` looks a reference up.

    It counts the random `deviates` that it took at their mean, and notes whether any `uses_time`.
    """

    def __init__(self, time: float, parameter: Callable[[Element, str], Scoped]) -> None:
        self.time = time
        self.parameter = parameter
        self.values: dict[Element, float | None] = {}
        self.deviates = 0
        self.uses_time = False

    def value(self, element: Element, scope: str) -> float:
        """An expression's value. Raises InputError at the element."""
        if element not in self.values:
            self.values[element] = None
            try:
                self.values[element] = float(self._evaluate(element, scope))
            except TypeError:
                raise element.error(f"<{element.tag}> has the wrong number of arguments") from None
            except (ArithmeticError, ValueError) as error:
                if hasattr(error, "where"):
                    raise
                raise element.error(f"<{element.tag}> cannot be evaluated: {error}") from None
        if (value := self.values[element]) is None:
            raise element.error("parameters refer to each other in a cycle here")
        return value

    def _evaluate(self, element: Element, scope: str) -> float:
        tag = element.tag
        if tag.endswith("-deviate") or tag == "histogram":
            self.deviates += 1
        if tag in ("float", "int"):
            return float(element.get("value"))
        if tag in ("bool", "constant"):
            return is_true(element)
        if tag == "system-mission-time":
            self.uses_time = True
            return self.time
        if tag == "parameter":
            return self.value(*self.parameter(element, scope))
        if tag in ("switch", "histogram") and element.children:
            if tag == "switch":
                return self._switch(element, scope)
            return self._histogram(element, scope)
        if tag not in _OPERATIONS:
            raise element.error(f"the expression <{tag}> is not supported")
        return _OPERATIONS[tag](*(self.value(child, scope) for child in element.children))

    def _switch(self, element: Element, scope: str) -> float:
        for condition, result in (case.children for case in element.children[:-1]):
            if self.value(condition, scope):
                return self.value(result, scope)
        return self.value(element.children[-1], scope)

    def _histogram(self, element: Element, scope: str) -> float:
        low = self.value(element.children[0], scope)
        total = 0.0
        weights = 0.0
        for each_bin in element.children[1:]:
            high, weight = (self.value(part, scope) for part in each_bin.children)
            total += (low + high) / 2 * weight
            weights += weight
            low = high
        return total / weights

    def _plain(self, element: Element, scope: str) -> Scoped:
        while element.tag == "parameter":
            element, scope = self.parameter(element, scope)
        return element, scope

    def component(self, element: Element, scope: str) -> dict[str, Any]:
        """The keys of a component.

        What is no law over mission time becomes its probability at that time.
        """
        constant = {"failure": {"probability": self.value(element, scope)}}
        element, scope = self._plain(element, scope)
        if (
            not element.children
            or self._plain(element.children[-1], scope)[0].tag != "system-mission-time"
        ):
            return constant
        match element.tag, [self.value(child, scope) for child in element.children[:-1]]:
            case "exponential", [rate]:
                return {"failure": {"rate": rate}}
            case "Weibull", [scale, shape, shift]:
                law = {"shape": shape, "scale": scale} | _unless_zero(shift=shift)
                return {"failure": {"weibull": law}}
            case "GLM", [initial, rate, repair]:
                extra = {"repair": {"rate": repair}} if repair else {}
                return {"failure": {"rate": rate}, **extra, **_unless_zero(failed_at_start=initial)}
            case "periodic-test", [rate, every, first] if not _at_a_test(self.time, every, first):
                return {
                    "failure": {"rate": rate},
                    "maintenance": {"every": every} | _unless_zero(first=first),
                }
        return constant


def _unless_zero(**keys: float) -> dict[str, float]:
    return {key: value for key, value in keys.items() if value}


def _at_a_test(time: float, every: float, first: float) -> bool:
    """Then Open-PSA means the value before the test, and a scenario the value after."""
    return time >= first and abs(math.remainder(time - first, every)) < 1e-6


def is_true(element: Element) -> bool:
    """The value of a Boolean constant."""
    if element.get("value") not in ("true", "false"):
        raise element.error(f"expected true or false, found '{element.get('value')}'")
    return element.get("value") == "true"
