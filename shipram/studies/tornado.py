"""Which parameters matter most, one at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shipmodel.errors import InputError
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import InputKind
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.decisions import Decision
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.questions import first_measure
from shipram.studies.study import Study
from shipram.studies.sweep import Values, checked_values
from shipram.studies.uncertain.inputs import quantiles

Ranges = dict[str, tuple[float, float]]
_NEGLIGIBLE = 0.02  # of the largest swing; two swings known this well need not be told apart


@dataclass(frozen=True)
class Swing:
    """The measure at the `first` and `last` end of a `range`, and the `swing` between them."""

    parameter: str
    range: tuple[float, float]
    first: Estimate
    last: Estimate
    swing: Estimate


@dataclass(frozen=True)
class UnclearSwing:
    """Whether `parameter` matters at all or, with a `rival`, more than that. `gap` would tell."""

    parameter: str
    rival: str | None
    gap: Estimate


@dataclass(frozen=True)
class Tornado:
    """What `tornado` found.

    Attributes
    ----------
    query, base
        The measure, and its value with every parameter at its own.
    swings
        The largest first.
    doubts, decision
        What the intervals leave open, and whether any of that is more than negligible.
    """

    query: Query
    base: Estimate
    swings: tuple[Swing, ...]
    doubts: tuple[UnclearSwing, ...]
    decision: Decision


def ranges_of(scenario: Scenario, ranges: Values | None) -> Ranges:
    """The given ranges, or else the scenario's own. Raises InputError if there are none.

    A parameter that has only a law runs from the 5th to the 95th percentile of that.
    """
    own: dict[str, Iterable[float]] = {p.name: p.range for p in scenario.parameters if p.range}
    for each in () if ranges else scenario.uncertain:
        if each.kind is InputKind.PARAMETER and each.name not in own:
            own[each.name] = quantiles(each.law, np.array([0.05, 0.95])).tolist()
    given = ranges or own
    if not given:
        raise InputError(
            "no parameter has a range; write {value: 3, range: [1, 10]}, or use --range shape=1:10"
        )
    return {
        name: (min(values), max(values)) for name, values in checked_values(scenario, given).items()
    }


def find_tornado(study: Study, scenario: Scenario, ranges: Ranges) -> Tornado:
    """Exact where that is cheap; else simulated until the order is clear or the effort is spent."""
    ends = (scenario.with_parameters({name: end}) for name in ranges for end in ranges[name])
    variants = [first_measure(each) for each in (scenario, *ends)]
    pairs = {name: (2 * i + 1, 2 * i + 2) for i, name in enumerate(ranges)}

    def simulated_swings(standings: Standings) -> dict[str, Estimate]:
        return {
            name: abs(standings.change(*pair, among=len(pairs))) for name, pair in pairs.items()
        }

    def settled(standings: Standings) -> bool:
        return not _open_gaps(simulated_swings(standings))

    if solved := study.solve_all(variants, len(variants), "solving at the ends"):
        values = [found[0] for found in solved]
        sizes = {name: abs(values[last] - values[first]) for name, (first, last) in pairs.items()}
    else:
        contenders = [Contender(each, each.measures) for each in variants]
        standings = contest(study, contenders, list(pairs.values()), settled, "simulating the ends")
        values = [standings.value(i) for i in range(len(variants))]
        sizes = simulated_swings(standings)
    swings = tuple(
        Swing(name, ranges[name], values[pairs[name][0]], values[pairs[name][1]], sizes[name])
        for name in sorted(ranges, key=lambda name: -sizes[name].value)
    )
    decision = Decision.given(_open_gaps(sizes))
    return Tornado(scenario.measures[0], values[0], swings, tuple(_doubts(sizes)), decision)


def _doubts(sizes: dict[str, Estimate]) -> list[UnclearSwing]:
    ranked = sorted(sizes, key=lambda name: -sizes[name].value)
    doubts = [UnclearSwing(name, None, sizes[name]) for name in ranked if not sizes[name].has_sign]
    doubts += [
        UnclearSwing(name, rival, sizes[name] - sizes[rival])
        for name, rival in pairwise(ranked)
        if sizes[name].has_sign and not sizes[name].is_above(sizes[rival])
    ]
    return [doubt for doubt in doubts if doubt.gap.method != EXACT]


def _open_gaps(sizes: dict[str, Estimate]) -> list[Estimate]:
    negligible = _NEGLIGIBLE * max(sizes.values(), key=lambda size: size.value).low
    return [doubt.gap for doubt in _doubts(sizes) if doubt.gap.margin > negligible]
