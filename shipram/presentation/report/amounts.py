"""Figures as an owner reads them: per cent, units, and no more digits than are known."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from shipmodel.model.measures import HORIZON_TOTALS, Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases, significant
from shipram.presentation import wording
from shipram.studies.estimate import BRACKET, EXACT, Estimate
from shipram.studies.outlook import period_of

_SMALL_CHANCE = 0.01  # below it, the chance of something bad is written as a power of ten
_ROUNDING = 1e-14
_HALF_A_DIGIT = 0.002  # a numerical error below this share of a value does not show


class Amount(NamedTuple):
    """A `value` in words; and its `ends`, unless it is known to all of its digits."""

    value: str
    ends: tuple[str, str] | None = None
    unit: str = ""

    def __str__(self) -> str:
        return self.value + self.unit

    @property
    def span(self) -> str:
        """As in "59 to 69 h"."""
        return f"{self.ends[0]} to {self.ends[1]}{self.unit}" if self.ends else ""

    @property
    def in_full(self) -> str:
        """For a sentence."""
        return f"{self} ({self.span})" if self.ends else str(self)

    @property
    def cell(self) -> str:
        """For a table."""
        return f"{self} [{self.ends[0]}, {self.ends[1]}]" if self.ends else str(self)


def rounded(value: float, digits: int = 3) -> str:
    """With so many significant digits, and commas between thousands."""
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if value == 0:
        return "0"
    power = math.floor(math.log10(abs(significant(value, digits))))
    if not -4 <= power < 10:
        return f"{value / 10.0**power:.{digits - 1}f}e{power}"
    return f"{significant(value, digits):,.{max(digits - 1 - power, 0)}f}"


def given(value: float) -> str:
    """A number of the input, to five digits and without trailing zeros."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:,.5g}"


def _shows_ends(estimate: Estimate, size: float) -> bool:
    if estimate.method == EXACT:
        return estimate.margin > _HALF_A_DIGIT * size > 0
    return estimate.low < estimate.high


def amount(estimate: Estimate, unit: str = "", fewest_digits: int = 2) -> Amount:
    """To three digits, or to two where the interval is wide."""
    if not _shows_ends(estimate, abs(estimate.value)):
        return Amount(rounded(estimate.value, max(fewest_digits, 3)), None, unit)
    digits = max(fewest_digits, 2 if estimate.margin > 0.05 * abs(estimate.value) else 3)
    while digits < 6 and rounded(estimate.low, digits) == rounded(estimate.high, digits):
        digits += 1
    is_nil = abs(estimate.value) < estimate.margin / 1000
    figures = 0.0 if is_nil else estimate.value, estimate.low, estimate.high
    value, low, high = (rounded(each, digits) for each in figures)
    return Amount(value, (low, high), unit)


def percent(estimate: Estimate, fewest_places: int = 1) -> Amount:
    """With two digits of the share or of its complement, whichever is smaller: 99.9984 %."""
    smaller = min(estimate.value, 1 - estimate.value)
    size = max(smaller, 0.0 if estimate.method == EXACT else estimate.margin)
    places = (
        min(max(fewest_places, -1 - math.floor(math.log10(size))), 12) if size > _ROUNDING else 0
    )
    value = f"{100 * estimate.value:z.{places}f}"
    if not _shows_ends(estimate, 5 * smaller):
        return Amount(value, None, " %")
    steps = 100 * 10**places  # the ends are rounded outwards
    ends = math.floor(estimate.low * steps + 1e-6), math.ceil(estimate.high * steps - 1e-6)
    low, high = (f"{end / 10**places:.{places}f}" for end in ends)
    return Amount(value, (low, high), " %")


def share(estimate: Estimate) -> Amount:
    """A part of a whole, in whole per cent unless it is small."""
    return percent(estimate, fewest_places=0)


def unit_of(scenario: Scenario, query: Query) -> str:
    """What follows a value of this measure, unless it is written in per cent."""
    if query.kind.target == "capacity" and not query.kind.is_probability:
        if own := scenario.capacity(query.of).unit:
            return f" {own} × h" if query.measure == "shortfall" else f" {own}"
    return wording.unit(query.measure)


def _limits(scenario: Scenario, query: Query) -> list[float]:
    return [each.value for each in scenario.targets if each.query.key == query.key]


def is_in_percent(scenario: Scenario, query: Query, typical: float) -> bool:
    """Whether values of about this size are written in per cent.

    A measure with a target is written as its target is, whatever its value.
    """
    kind = query.kind
    if not kind.is_probability:
        return False
    size = max(_limits(scenario, query), default=abs(typical))
    return kind.higher_is_better or kind.target in ("crew", "store") or size >= _SMALL_CHANCE


def of_measure(
    scenario: Scenario, query: Query, estimate: Estimate, like: Estimate | None = None
) -> Amount:
    """A value of a measure, with its unit, and with the digits that tell it from its targets.

    A figure that stands beside another, such as a percentile, is written `like` that one.
    """
    is_exact = estimate.method == EXACT
    figures = [estimate.value] if is_exact else estimate.interval
    gaps = (abs(figure - limit) for figure in figures for limit in _limits(scenario, query))
    noise = max(estimate.margin if is_exact else 0.0, 1e-12 * abs(estimate.value))
    gap = min((each for each in gaps if noise < each < math.inf), default=None)
    places = None if gap is None else math.ceil(-math.log10(gap))
    if is_in_percent(scenario, query, (like or estimate).value):
        return percent(estimate, max((places or 0) - 2, 1))
    digits = 0
    if places is not None and estimate.value:
        digits = places + 1 + math.floor(math.log10(abs(estimate.value)))
    return amount(estimate, unit_of(scenario, query), digits)


def of_survival(scenario: Scenario, capability: str, hits: int, chance: float) -> Amount:
    """An exact chance of surviving so many hits, written as that measure is."""
    return of_measure(scenario, Query("survival", capability, hits=hits), Estimate.exactly(chance))


def of_change(scenario: Scenario, query: Query, change: Estimate, like: Estimate | None) -> Amount:
    """A change in a measure. It is in percentage points if the measure is in per cent."""
    if is_in_percent(scenario, query, (like or change).value):
        return amount(change.scaled(100), " points")
    return amount(change, unit_of(scenario, query))


def in_record(record: Mapping[str, Any], key: str) -> Estimate | None:
    """The field of a study's row, with the ends that stand beside it."""
    if (value := record.get(key)) is None:
        return None
    if f"{key}_low" not in record:
        return Estimate.exactly(value)
    return Estimate(value, record[f"{key}_low"], record[f"{key}_high"], BRACKET)


def duration(hours: float) -> str:
    """In years or days if it is a whole number of those."""
    for unit, length in (("year", 8760), ("day", 24)):
        if hours >= (2 * length if unit == "day" else length) and hours % length == 0:
            return wording.plural(int(hours // length), unit)
    return f"{given(hours)} h"


def per(period: float) -> str:
    """As in "a year" or "in 100 h"."""
    return "a year" if period == 8760 else f"in {duration(period)}"


def per_in_full(scenario: Scenario) -> str:
    """As `per`, and says so if the year is an average over a longer horizon."""
    words, horizon = per(period_of(scenario)), scenario.horizon
    if horizon and horizon > period_of(scenario):
        return f"{words}, averaged over {duration(horizon)}"
    return words


def question(scenario: Scenario, asked: Query) -> str:
    """As in "expected time down of cooling during sea in 5 years"."""
    measure = wording.in_words(asked.measure)
    if scenario.is_written_as_tree and asked.measure == "unavailability":
        measure = "probability"
    words = f"{measure} of {asked.of}"
    if asked.at is not None:
        words += f" at {duration(asked.at)}"
    if asked.hits is not None:
        words += f" after {wording.plural(asked.hits, 'hit')}"
    words += in_phases(asked.during)
    if scenario.horizon and asked.measure in HORIZON_TOTALS:
        words += f" in {duration(scenario.horizon)}"
    return words


def capitalised(text: str) -> str:
    """With a capital first letter, and all else as it is."""
    return text[:1].upper() + text[1:]
