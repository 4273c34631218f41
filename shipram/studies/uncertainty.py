"""How sure the answers are, when the inputs are not known exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import UncertainInput
from shipmodel.results import PERCENTILES, label
from shipram.studies.estimate import Estimate
from shipram.studies.study import Study
from shipram.studies.uncertain.evaluation import Evaluation, evaluate
from shipram.studies.uncertain.spread import Bounds, Sampled


@dataclass(frozen=True, eq=False)
class Spread:
    """How one measure varies over the laws of the inputs.

    Each estimate's interval allows for the choice of the points, and for the noise of any runs.

    Attributes
    ----------
    query, values
        The measure, and its value at each point. Simulated ones still have their noise.
    nominal
        Its value with every input at its point value, as other commands give it.
    mean, sd, p10, p50, p90
        Without the noise. The percentiles are None where that hides the spread.
    noise
        The standard deviation that the runs add at one point; None if it is solved exactly.
    runs_needed
        If it is simulated and has no percentiles: about how many runs at each point would do.
    reason
        Why it has no values at all, if so.
    """

    query: Query
    values: np.ndarray
    nominal: Estimate | None = None
    mean: Estimate | None = None
    sd: Estimate | None = None
    p10: Estimate | None = None
    p50: Estimate | None = None
    p90: Estimate | None = None
    noise: float | None = None
    runs_needed: int | None = None
    reason: str | None = None

    @property
    def excludes_nominal(self) -> bool:
        """Whether the nominal value surely lies outside the range from `p10` to `p90`."""
        if not (self.nominal and self.p10 and self.p90):
            return False
        return self.nominal.is_above(self.p90) or self.p10.is_above(self.nominal)


@dataclass(frozen=True)
class Influence:
    """How closely the first measure rises and falls with an input, from -1 to 1."""

    input: str
    rank_correlation: Estimate


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """What `uncertainty` found.

    Attributes
    ----------
    inputs, points
        What is uncertain, and a row of their values for each point.
    planned, runs
        How many points there were to do, and the runs at each if anything is simulated.
    spreads
        One for each measure.
    influences
        Of each input on the first measure, the strongest first.
    target, chance
        What the first measure should reach, and the chance that it does. None without a target,
        or if noise hides the spread.
    """

    inputs: tuple[UncertainInput, ...]
    points: np.ndarray
    planned: int
    runs: int
    spreads: tuple[Spread, ...]
    influences: tuple[Influence, ...]
    target: float | None
    chance: Estimate | None


def find_uncertainty(
    study: Study,
    scenario: Scenario,
    inputs: Sequence[UncertainInput],
    samples: int | None,
    target: float | None,
) -> Uncertainty:
    """The spread of every measure; and for the first, the target's chance and the influences."""
    found = evaluate(study, scenario, inputs, samples)
    spreads = tuple(_spread(study, scenario, found, i) for i in range(len(scenario.measures)))
    if all(spread.reason for spread in spreads):
        raise NotComputable(f"{label(spreads[0].query)}: {spreads[0].reason}")
    influences: list[Influence] = []
    chance = None
    if not spreads[0].reason:
        first = _sampled(study, scenario.measures[0], found.values[:, 0])
        names = (each.name for each in inputs)
        influences += map(Influence, names, first.rank_correlations(found.points))
        influences.sort(key=lambda each: -abs(each.rank_correlation.value))
        if target is not None and spreads[0].p50:
            chance = first.chance(target, scenario.measures[0].kind.higher_is_better)
    return Uncertainty(
        inputs=tuple(inputs),
        points=found.points,
        planned=found.planned,
        runs=found.runs,
        spreads=spreads,
        influences=tuple(influences),
        target=target,
        chance=chance,
    )


def _sampled(study: Study, query: Query, halves: np.ndarray) -> Sampled:
    floor = -math.inf if query.kind.target == "reward" else 0.0
    return Sampled(halves, Bounds(floor, 1 if query.kind.is_probability else math.inf), study.alpha)


def _spread(study: Study, scenario: Scenario, found: Evaluation, position: int) -> Spread:
    query, halves = scenario.measures[position], found.values[:, position]
    if missing := int(np.isnan(halves).any(axis=1).sum()):
        reason = found.reasons.get(position) or (
            f"the runs gave no value at {missing:,} of the points; try more --runs, or see what "
            "`shipram simulate` says of it"
        )
        return Spread(query, halves.mean(axis=1), reason=reason)
    sampled = _sampled(study, query, halves)
    is_simulated = position in found.simulated
    runs_needed = _runs_needed(sampled, found.runs) if is_simulated else None
    p10, p50, p90 = (None if runs_needed else sampled.percentile(p) for p in PERCENTILES.values())
    if is_simulated and (halves == halves[0, 0]).all():
        reason = f"all runs gave {halves[0, 0]:g}, so any spread is too small for them to show"
        return Spread(query, sampled.values, reason=reason)
    return Spread(
        query=query,
        values=sampled.values,
        nominal=found.nominal.get(position),
        mean=sampled.mean(),
        sd=sampled.sd(),
        p10=p10,
        p50=p50,
        p90=p90,
        noise=sampled.noise if is_simulated else None,
        runs_needed=runs_needed,
    )


def _runs_needed(sampled: Sampled, runs: int) -> int | None:
    """None if the noise is below the spread. Else as many as may bring it to half of that."""
    if not sampled.is_finite or not sampled.noise:
        return None
    variance = sampled.variance()
    if sampled.noise**2 <= variance.value:
        return None
    likely = variance.value if variance.low > 0 else max(variance.high, 0.0) / 2
    factor = min(4 * sampled.noise**2 / likely, 1000) if likely else 1000
    return int(float(f"{runs * max(factor, 4):.1g}"))
