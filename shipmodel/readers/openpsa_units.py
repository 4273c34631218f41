"""The units that Open-PSA parameters declare, carried through their expressions.

A number stays as its author wrote it, with its unit beside it, and is converted only where it meets
another unit or enters a law. So a file that is in years throughout, or that converts by hand, means
what it does to a tool that ignores units.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

_YEAR, _FIT = 8760.0, 1e-9


class Contradiction(ValueError):
    """Declared units do not fit each other, or the place where they are used."""


@dataclass(frozen=True)
class Unit:
    """A time to the `power`, of which `years` are in years and `fits` in failures per 1e9 h.

    It is not `firm` once it is multiplied by a number without a unit, which may be a time itself.
    """

    power: int
    years: int = 0
    fits: int = 0
    firm: bool = True

    @property
    def scale(self) -> float:
        """What a number in this unit is multiplied by to be in hours."""
        return _YEAR**self.years * _FIT**self.fits

    def __str__(self) -> str:
        return {1: "a time", -1: "a rate", 0: "a plain number"}.get(self.power, "a power of time")


HOURS = Unit(1)
UNITS = {
    **dict.fromkeys(("bool", "int", "float", "demands")),  # they say nothing about time
    "hours": HOURS,
    "hours-1": Unit(-1),
    "years": Unit(1, years=1),
    "years-1": Unit(-1, years=-1),
    "fit": Unit(-1, fits=1),
}


@dataclass(frozen=True)
class Quantity:
    """A number, and its unit if it has one."""

    number: float
    unit: Unit | None = None

    @property
    def plain(self) -> float:
        """Its value where no unit belongs, as in `exp`.

        Years that are left over went with a number without a unit, which was then in years too.
        """
        if self.unit is None:
            return self.number
        return self.number * (_FIT**self.unit.fits if self.unit.power else self.unit.scale)

    def declared(self, unit: Unit | None) -> "Quantity":
        """The same with the unit that its parameter declares."""
        if unit is None:
            return self
        if self.unit is None or (self.unit.power != unit.power and not self.unit.firm):
            return Quantity(self.number, unit)
        if self.unit.power != unit.power:
            raise Contradiction(f"it is declared as {unit}, but its value is {self.unit}")
        return Quantity(self.number * self.unit.scale / unit.scale, unit)


def product(a: Quantity, b: Quantity, sign: int = 1) -> Quantity:
    """a times b or, with the sign -1, a over b."""
    number = a.number * b.number if sign > 0 else a.number / b.number
    if a.unit and b.unit:
        unit = Unit(
            a.unit.power + sign * b.unit.power,
            a.unit.years + sign * b.unit.years,
            a.unit.fits + sign * b.unit.fits,
            a.unit.firm and b.unit.firm,
        )
        return Quantity(number, unit)
    if a.unit:
        return Quantity(number, _times_number(a.unit, b.number if sign > 0 else 1 / b.number))
    if b.unit:
        own = Unit(sign * b.unit.power, sign * b.unit.years, sign * b.unit.fits)
        return Quantity(number, _times_number(own, a.number))
    return Quantity(number)


def _times_number(unit: Unit, factor: float) -> Unit:
    """A factor of 8,760 or 1e-9 is the author's own conversion, which must not be made twice."""

    def is_near(value: float) -> bool:
        return math.isclose(factor, value, rel_tol=1e-3)

    if unit.fits and is_near(_FIT**unit.fits):
        return replace(unit, fits=0)
    if unit.years and is_near(_YEAR**unit.years):
        return replace(unit, years=0)
    if unit.power and not unit.years and is_near(_YEAR**-unit.power):
        return replace(unit, years=unit.power)
    return replace(unit, firm=False)


def alike(values: Sequence[Quantity]) -> tuple[list[float], Unit | None]:
    """Numbers that are added or compared, all in the first unit among them."""
    units = [value.unit for value in values if value.unit]
    if not units:
        return [value.number for value in values], None
    firm = {unit.power: unit for unit in units if unit.firm}
    if len(firm) > 1:
        raise Contradiction(" and ".join(map(str, firm.values())) + " cannot be added or compared")
    first = units[0]
    numbers = [
        value.number * (value.unit.scale / first.scale) if value.unit else value.number
        for value in values
    ]
    return numbers, first


def in_hours(values: Sequence[Quantity], powers: Sequence[int]) -> list[float]:
    """A law's arguments, which are times to these powers, in hours.

    One without a unit is in years if all the others that have one are.
    """
    units = [value.unit for value in values if value.unit and value.unit.power]
    base = _YEAR if units and all(unit.years for unit in units) else 1.0
    numbers = []
    for position, (value, power) in enumerate(zip(values, powers, strict=True), 1):
        unit = value.unit
        if unit and unit.power == power:
            numbers.append(value.number * unit.scale)
        elif unit and unit.firm and unit.power:
            raise Contradiction(f"argument {position} must be {Unit(power)}, but is {unit}")
        else:
            numbers.append(value.plain * base**power)
    return numbers
