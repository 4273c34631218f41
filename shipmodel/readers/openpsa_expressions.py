"""Open-PSA expressions: their values at the mission time, and the laws that they stand for."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise
from typing import Any

from shipmodel.errors import InputError, unknown
from shipmodel.readers import openpsa_units as units
from shipmodel.readers.openpsa_deviates import (
    Deviates,
    Formula,
    deviates_in,
    function,
    law_of,
    law_of_histogram,
    operation,
)
from shipmodel.readers.openpsa_periodic import PeriodicTest
from shipmodel.readers.openpsa_units import HOURS, UNITS, Contradiction, Quantity, Unit
from shipmodel.readers.xml_file import Element

# Unlike those of `math`, these keep a random deviate in their result.
_exp, _expm1, _max = function("exp"), function("expm1"), function("max")


def _folded(joining: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(joining, values)


def _glm(initial: float, failure: float, repair: float, time: float) -> float:
    total = failure + repair
    if total:
        return initial * _exp(-total * time) - failure / total * _expm1(-total * time)
    return initial


def _periodic_test(*arguments: float) -> float:
    *numbers, time = map(float, arguments)
    return PeriodicTest.of(*numbers).unavailability(time)


_TRIGONOMETRY = ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in _TRIGONOMETRY},
    **{name: function(name) for name in ("exp", "log", "log10", "sqrt", "abs", "ceil", "floor")},
    "pow": lambda base, exponent: operation(base, "^", exponent),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "min": _folded(function("min")),
    "max": _folded(_max),
    "neg": operator.neg,
    "mod": lambda a, b: math.fmod(int(a), int(b)),
    "not": operator.not_,
    "pi": lambda: math.pi,
    "mean": lambda *values: sum(values) / len(values),
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "exponential": lambda rate, time: -_expm1(-rate * time),
    "GLM": _glm,
    "Weibull": lambda scale, shape, shift, time: (
        -_expm1(-operation(_max(time - shift, 0) / scale, "^", shape))
    ),
    "periodic-test": _periodic_test,
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, spread: mean,
    "lognormal-deviate": lambda mu, sigma: math.exp(mu + sigma * sigma / 2),
    "beta-deviate": lambda a, b: a / (a + b),
    "gamma-deviate": operator.mul,
}
# For each law, the power of time that each argument is, by the number of arguments.
_POWERS = {
    ("exponential", 2): (-1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("periodic-test", 4): (-1, 1, 1, 1),
    ("periodic-test", 5): (-1, -1, 1, 1, 1),
    ("periodic-test", 11): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}
_KEEP_THEIR_UNIT = {"add", "sub", "min", "max", "mean", "neg", "abs", "ceil", "floor"}
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_MISSION_TIME = ("system-mission-time", "mission-time")

Scoped = tuple[Element, str]  # an element, and the container in which its names are looked up


class Expressions:
    """Evaluates expressions at one mission time. `definition` looks a parameter's reference up.

    It makes parameters of the random `deviates`. For the notes, it counts the `histograms` among
    them and the `delayed_tests`; and sees whether any expression `uses_time`, and which `converted`
    units are declared.
    """

    def __init__(self, time: float, definition: Callable[[Element, str], Scoped]) -> None:
        self.time = time
        self.definition = definition
        self.values: dict[Element, Quantity | None] = {}
        self.deviates = Deviates()
        # The arguments of periodic tests. Their deviates are kept only if they become components.
        self.tested: dict[Element, list[float]] = {}
        self.owner = ""  # the event or parameter that is being read, after which deviates are named
        self.histograms = self.delayed_tests = 0
        self.uses_time = False
        self.converted: dict[str, None] = {}

    @property
    def frozen_deviates(self) -> list[str]:
        """Those that stay at their mean in some expression."""
        return sorted(self.deviates.frozen | deviates_in(self.tested.values()))

    def value(self, element: Element, scope: str) -> float:
        """The value of an expression that stands for a probability or a factor."""
        found = self._quantity(element, scope)
        if found.unit and found.unit.firm and found.unit.power:
            raise element.error(
                f"by its declared unit this is {found.unit}, where a probability belongs; put it "
                "into a law such as <exponential>, or remove the unit"
            )
        return found.plain

    def _quantity(self, element: Element, scope: str) -> Quantity:
        if element not in self.values:
            self.values[element] = None
            try:
                self.values[element] = self._evaluate(element, scope)
            except InputError:
                raise
            except TypeError:
                raise element.error(f"<{element.tag}> has the wrong number of arguments") from None
            except Contradiction as error:
                raise element.error(f"the units contradict each other: {error}") from None
            except (ArithmeticError, ValueError) as error:
                raise element.error(f"<{element.tag}> cannot be evaluated: {error}") from None
        if (value := self.values[element]) is None:
            raise element.error("parameters refer to each other in a cycle here")
        return value

    def _evaluate(self, element: Element, scope: str) -> Quantity:
        tag = element.tag
        if tag in ("float", "int"):
            return Quantity(float(element.get("value")))
        if tag in ("bool", "constant"):
            return Quantity(float(is_true(element)))
        if tag in _MISSION_TIME:
            self.uses_time = True
            return Quantity(self.time, HOURS).declared(self._unit(element))
        if tag == "parameter":
            return self._parameter(element, scope)
        if tag == "switch" and element.children:
            return self._switch(element, scope)
        if tag == "histogram" and element.children:
            return self._histogram(element, scope)
        if tag not in (*_OPERATIONS, *_MEANS, "mul", "div", "ite"):
            raise element.error(f"the expression <{tag}> is not supported")
        arguments = [self._quantity(child, scope) for child in element.children]
        found = self._deviate(tag, arguments) if tag in _MEANS else _operate(tag, arguments)
        numbers = [each.number for each in (arguments[:1] if tag == "ite" else arguments)]
        if tag == "periodic-test":
            self.tested[element] = numbers
        else:
            self.deviates.follow(numbers, found.number)
        return found

    def _deviate(self, tag: str, arguments: list[Quantity]) -> Quantity:
        numbers, unit = [argument.plain for argument in arguments], None
        is_by_mean = tag == "lognormal-deviate" and len(arguments) == 3  # and its error factor
        if tag in ("uniform-deviate", "normal-deviate"):
            numbers, unit = units.alike(arguments)
        elif is_by_mean or (tag == "gamma-deviate" and len(arguments) == 2):
            position = 0 if is_by_mean else 1
            numbers[position], unit = arguments[position].number, arguments[position].unit
        mean = numbers[0] if is_by_mean else _MEANS[tag](*numbers)
        return Quantity(self.deviates.add(self.owner, mean, law_of(tag, numbers)), unit)

    def _unit(self, element: Element) -> Unit | None:
        name = element.attributes.get("unit", "float")
        if name not in UNITS:
            raise unknown("unit", name, UNITS, element.where)
        unit = UNITS[name]
        if unit and unit.scale != 1:
            self.converted[name] = None
        return unit

    def _parameter(self, reference: Element, scope: str) -> Quantity:
        definition, its_scope = self.definition(reference, scope)
        defined, used = self._unit(definition), self._unit(reference)
        if defined and used and defined != used:
            raise Contradiction(
                f"it is used in {reference.get('unit')}, but defined in {definition.get('unit')}"
            )
        expression = definition.only_child("expression")
        outer, self.owner = self.owner, definition.get("name")
        found = self._quantity(expression, its_scope)
        self.owner = outer
        return found.declared(defined or used)

    def _switch(self, element: Element, scope: str) -> Quantity:
        for condition, result in (case.children for case in element.children[:-1]):
            holds = self._quantity(condition, scope).number
            self.deviates.follow([holds], None)
            if holds:
                return self._quantity(result, scope)
        return self._quantity(element.children[-1], scope)

    def _histogram(self, element: Element, scope: str) -> Quantity:
        """As in SCRAM, a bin holds its upper bound and its weight."""
        self.histograms += 1
        bounds, weights = [self._quantity(element.children[0], scope)], []
        for each_bin in element.children[1:]:
            bound, weight = (self._quantity(part, scope) for part in each_bin.children)
            bounds.append(bound)
            weights.append(weight.number)
        edges, unit = units.alike(bounds)
        middles = [(low + high) / 2 for low, high in pairwise(edges)]
        mean = sum(map(operator.mul, middles, weights)) / sum(weights)
        self.deviates.follow([*edges, *weights], None)
        return Quantity(self.deviates.add(self.owner, mean, law_of_histogram(edges, weights)), unit)

    def _written_out(self, element: Element, scope: str) -> Scoped:
        while element.tag == "parameter":
            definition, scope = self.definition(element, scope)
            element = definition.only_child("expression")
        return element, scope

    def component(self, element: Element, scope: str) -> dict[str, Any]:
        """The keys of a component.

        What is no law over mission time becomes its probability at that time.
        """
        constant = {"failure": {"probability": self.value(element, scope)}}
        element, scope = self._written_out(element, scope)
        powers = _POWERS.get((element.tag, len(element.children)))
        if not powers or self._written_out(element.children[-1], scope)[0].tag not in _MISSION_TIME:
            return constant
        arguments = [self._quantity(child, scope) for child in element.children]
        match element.tag, units.in_hours(arguments, powers)[:-1]:
            case "exponential", [rate]:
                return {"failure": {"rate": rate}}
            case "Weibull", [scale, shape, shift]:
                law = {"shape": shape, "scale": scale} | _unless_zero(shift=shift)
                return {"failure": {"weibull": law}}
            case "GLM", [initial, rate, repair]:
                extra = {"repair": {"rate": repair}} if repair else {}
                return {"failure": {"rate": rate}, **extra, **_unless_zero(failed_at_start=initial)}
            case "periodic-test", numbers:
                test = PeriodicTest.of(*numbers)
                is_delayed = test.needs_delay(self.time)
                if keys := test.keys(is_delayed):
                    self.delayed_tests += is_delayed
                    self.deviates.follow(self.tested.pop(element, ()), keys)
                    return keys
        return constant


def _operate(tag: str, arguments: list[Quantity]) -> Quantity:
    if tag in ("mul", "div"):
        return reduce(partial(units.product, sign=1 if tag == "mul" else -1), arguments)
    if tag == "ite":
        condition, yes, no = arguments
        return yes if condition.number else no
    unit = None
    if powers := _POWERS.get((tag, len(arguments))):
        numbers = units.in_hours(arguments, powers)
    elif tag in _KEEP_THEIR_UNIT:
        numbers, unit = units.alike(arguments)
    elif tag in _COMPARISONS:
        numbers = units.alike(arguments)[0]
    else:
        numbers = [argument.plain for argument in arguments]
    value = _OPERATIONS[tag](*numbers)
    return Quantity(value if isinstance(value, Formula) else float(value), unit)


def _unless_zero(**keys: float) -> dict[str, float]:
    return {key: value for key, value in keys.items() if value or isinstance(value, Formula)}


def is_true(element: Element) -> bool:
    """The value of a Boolean constant."""
    if element.get("value") not in ("true", "false"):
        raise element.error(f"expected true or false, found '{element.get('value')}'")
    return element.get("value") == "true"
