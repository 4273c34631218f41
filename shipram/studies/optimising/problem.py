"""The parameters that may change, the scenario at a point, and how points compare."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from shipmodel.errors import InputError
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import significant
from shipram.studies.contest import Contender
from shipram.studies.estimate import Estimate
from shipram.studies.optimising.goals import Requirement

NEAR = 0.01  # of the best value, or of an availability's distance from 1
CURVE_POINTS = 17
_WIDE = 10  # a range whose ends differ by this factor is searched evenly in the logarithm
_DIGITS = 9
_FRACTION = 0.414214  # of which no usual multiple is whole

Point = tuple[float, ...]


def is_judged_by_complement(query: Query, best: float) -> bool:
    """Return whether nearness to the best value is a share of 1 - best, as for an availability."""
    return query.kind.is_probability and query.kind.higher_is_better and best > 0.5


@dataclass(frozen=True)
class Axis:
    """A parameter, its range, and whether the scenario takes only whole numbers for it."""

    name: str
    low: float
    high: float
    is_whole: bool

    @classmethod
    def of(cls, scenario: Scenario, name: str, ranges: Mapping[str, tuple[float, float]]) -> "Axis":
        """Return the axis of one of the parameters that have these ranges.

        The axis is whole if the scenario takes two neighbouring whole numbers, but not a value
        between them. Arithmetic such as min($point, $stock - 1) may hide that, so both ends of the
        range are tried, and the other parameters at their ends too.
        """
        low, high = ranges[name]

        def takes(others: Mapping[str, float], value: float) -> bool:
            try:
                scenario.with_parameters({**others, name: value})
            except InputError:
                return False
            return True

        ends = [{other: each[end] for other, each in ranges.items()} for end in (0, 1)]
        is_whole = low % 1 == high % 1 == 0 and any(
            not takes(others, n + _FRACTION) and takes(others, n) and takes(others, n + 1)
            for others in ([{}, *ends] if len(ranges) > 1 else [{}])
            for n in (low, high - 1)
        )
        return cls(name, low, high, is_whole)

    @property
    def size(self) -> float:
        """How many values it can take."""
        return self.high - self.low + 1 if self.is_whole else math.inf

    @property
    def is_logarithmic(self) -> bool:
        """Whether it is searched evenly in the logarithm."""
        return not self.is_whole and self.high >= _WIDE * self.low > 0

    def at(self, share: float) -> float:
        """The value at this share of the way from the low end to the high one."""
        share = min(max(share, 0.0), 1.0)
        if self.is_logarithmic:
            value = self.low * (self.high / self.low) ** share
        else:
            value = self.low + share * (self.high - self.low)
        return float(round(value)) if self.is_whole else significant(value, _DIGITS)

    def share_of(self, value: float) -> float:
        """The reverse of `at`."""
        if self.is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def spaced(self, count: int, first: float = 0.0, last: float = 1.0) -> list[float]:
        """At most so many values, evenly between two shares of the way.

        Those inside the range get round numbers, since calendars with odd periods seldom repeat.
        """
        shares = np.linspace(max(first, 0.0), min(last, 1.0), count)
        values = np.array([self.at(share) for share in shares])
        steps = np.abs(np.gradient(values)) if count > 1 else values
        rounded = (
            round(value, 1 - math.floor(math.log10(step))) if step and not self.is_whole else value
            for value, step in zip(values.tolist(), steps.tolist(), strict=True)
        )
        ends = {value for value in values.tolist() if value in (self.low, self.high)}
        return sorted(ends | {value for value in rounded if self.low < value < self.high})


class Trial(NamedTuple):
    """A point, the `value` of the objective there, and that of each requirement's measure."""

    point: Point
    value: Estimate
    required: tuple[Estimate, ...]


@dataclass(frozen=True)
class Problem:
    """Make the sum of the `objective`'s measures best along the `axes`, under `requirements`.

    `with_investment` adds the scenario's `investment` to the sum.
    """

    scenario: Scenario
    axes: tuple[Axis, ...]
    objective: tuple[Query, ...]
    requirements: tuple[Requirement, ...]
    with_investment: bool = False

    def invested(self, scenario: Scenario) -> float:
        """What the scenario at some point adds to the objective, apart from its measures."""
        return scenario.investment if self.with_investment else 0.0

    def contenders(self, scenario: Scenario) -> list[Contender]:
        """The objective and then each requirement, to be simulated on the scenario at a point."""
        required = (Contender(scenario, (each.query,)) for each in self.requirements)
        return [Contender(scenario, self.objective, self.invested(scenario)), *required]

    def named(self, point: Point) -> dict[str, float]:
        """Each parameter's value. A whole number is an int."""
        return {
            axis.name: int(value) if axis.is_whole else value
            for axis, value in zip(self.axes, point, strict=True)
        }

    @property
    def asked(self) -> tuple[Query, ...]:
        """The measures of the objective and of the requirements."""
        return tuple(dict.fromkeys((*self.objective, *(each.query for each in self.requirements))))

    def at(self, point: Point) -> Scenario:
        """The scenario at this point, with those measures."""
        return replace(self.scenario.with_parameters(self.named(point)), measures=self.asked)

    def grid(self, most: int, around: Point | None = None, reach: float = 1.0) -> list[Point]:
        """About so many points: over all the ranges, or within a share of them around a point."""
        counts = [2] * len(self.axes)
        sizes = [axis.size for axis in self.axes]
        while growing := [i for i, size in enumerate(sizes) if counts[i] < size]:
            fewest = min(growing, key=counts.__getitem__)
            if counts[fewest] > 2 and math.prod(counts) * (1 + 1 / counts[fewest]) > most + 1e-9:
                break
            counts[fewest] += 1
        along = []
        for i, (axis, count) in enumerate(zip(self.axes, counts, strict=True)):
            middle = axis.share_of(around[i]) if around else 0.5
            wide = max(reach, 1 / (axis.high - axis.low)) if axis.is_whole else reach
            along.append(axis.spaced(count, middle - wide, middle + wide))
        return list(product(*along))

    def along(self, point: Point, i: int, values: Sequence[float]) -> Iterator[Point]:
        """The point with each of these values on axis i."""
        return ((*point[:i], value, *point[i + 1 :]) for value in values)

    def badness(self, estimate: Estimate) -> Estimate:
        """A value or a change of the objective, turned so that less is better."""
        return estimate.scaled(-1.0) if self.objective[0].kind.higher_is_better else estimate

    def tolerance(self, best: Estimate) -> float:
        """How much worse than this a value may be, and still count as near it."""
        by_complement = is_judged_by_complement(self.objective[0], best.value)
        return NEAR * (1 - best.value if by_complement else abs(best.value))

    def meets(self, required: Sequence[Estimate]) -> bool | None:
        """Whether these values surely meet all requirements; None unless one surely misses."""
        verdicts = [each.verdict(v) for each, v in zip(self.requirements, required, strict=True)]
        return False if False in verdicts else None if None in verdicts else True

    def leads(self, trial: Trial) -> list[float]:
        """For each requirement, by how much it is met, relative to what is asked."""
        found = []
        for each, value in zip(self.requirements, trial.required, strict=True):
            size = min(each.value, 1 - each.value) if each.query.kind.is_probability else each.value
            found.append(each.lead(value).value / (abs(size) or 1.0))
        return found

    def standing(self, trial: Trial) -> tuple[float, float]:
        """A key by which the best comes first.

        Those that surely meet the requirements go by their value. All others follow, the nearest
        to meeting them first.
        """
        if self.meets(trial.required):
            return 0.0, self.badness(trial.value).value
        return 1.0, -min(self.leads(trial))


class Found(NamedTuple):
    """What a search hands back.

    Attributes
    ----------
    best, curves
        The best point, and for each axis the trials along it through that point, in order.
    gaps
        By point, how much worse than the best it is. Simulated, that is taken run by run.
    beyond
        Trials at longer intervals than were asked for.
    baseline, saving, why_no_baseline
        Running to failure and how much worse that is, if intervals are varied; or why not known.
    evaluations
        At how many points the measures were found.
    """

    best: Trial
    curves: Sequence[Sequence[Trial]]
    gaps: Mapping[Point, Estimate]
    beyond: Sequence[Trial]
    baseline: Trial | None
    saving: Estimate | None
    why_no_baseline: str | None
    evaluations: int
