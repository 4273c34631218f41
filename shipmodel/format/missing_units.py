"""Warnings for numbers that lack the unit of the parameter to which they belong."""

import math
import re
from collections.abc import Iterator, Sequence

from shipmodel.readers.arithmetic import NUMBER
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

_BASE_UNITS = {1: " h", -1: " per hour"}


def range_warnings(value: Node, written: Node, quantities: Quantities) -> Iterator[str]:
    """Yield a warning if a parameter's range lacks the unit of its value, or does not hold it."""
    ends = written.items()
    low, high = map(quantities.any_unit, ends)
    point, power = quantities.any_unit(value), quantities.power_of_time(value)
    holds = low <= point <= high or any(math.isclose(point, end) for end in (low, high))
    unit, size = quantities.unit_of(value)
    lacks_unit = any(_is_bare(end, quantities) for end in ends) and size != 1
    start = f"{written.where}: the range"
    if lacks_unit and (power or not holds or high > 1 >= point):
        first, last = (
            quantities.any_unit(end) * (size if _is_bare(end, quantities) else 1) for end in ends
        )
        if holds and power in _BASE_UNITS and not first <= point <= last:
            unit = _BASE_UNITS[power].strip()
        example = _with_unit(ends, unit, quantities)
        yield (
            f"{start} lacks the unit of the value '{value.value}', and so runs from {low:g} to "
            f"{high:g}{_BASE_UNITS.get(power, '')}. Give both ends a unit, as in [{example}]."
        )
    elif power and any(quantities.power_of_time(end) not in (0, power) for end in ends):
        yield f"{start} has another kind of unit than the value '{value.value}'; change one."
    elif not holds:
        yield (
            f"{start}, from {ends[0].value} to {ends[1].value}, does not hold the value "
            f"'{value.value}'. Check their units, or widen the range."
        )


def missing_unit_warnings(usual: Node, given: Node, quantities: Quantities) -> Iterator[str]:
    """Yield a warning if a number that stands in for a value seems to be in that value's unit.

    That is so if the number comes nearer to the value with that unit than without it.
    """
    unit, size = quantities.unit_of(usual)
    if size == 1 or not _is_bare(given, quantities):
        return
    point, number = quantities.any_unit(usual), quantities.any_unit(given)
    if point <= 0 or number <= 0 or (unit == "%" and number <= 1):
        return
    if abs(math.log(number * size / point)) < abs(math.log(number / point)):
        read_as = f"{number:g}{_BASE_UNITS.get(quantities.power_of_time(usual), '')}"
        yield (
            f"{given.where}: {number:g} has no unit and is read as {read_as}, but the usual value "
            f"is '{usual.value}' ({usual.where}). Give it a unit, as in '{number:g} {unit}'."
        )


def _is_bare(node: Node, quantities: Quantities) -> bool:
    """Whether it is a number without a unit. Zero needs none."""
    return bool(re.fullmatch(NUMBER, node.text().strip())) and quantities.any_unit(node) != 0


def _with_unit(ends: Sequence[Node], unit: str, quantities: Quantities) -> str:
    return ", ".join(
        f"{end.value} {unit}" if _is_bare(end, quantities) else end.text() for end in ends
    )
