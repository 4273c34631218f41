"""Which components matter most: importance measures, exact or simulated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from analytic.fault_tree.importance import Importance, peak_hazard
from analytic.fault_tree.indirect import importances_with_causes
from analytic.losses import consequences_of
from shipmodel.derived.causes import causes_of, indirect_causes
from shipmodel.effort import within
from shipmodel.errors import InputError, NotComputable
from shipmodel.model.scenario import Scenario
from shipmodel.results import significant
from shipram.studies.decisions import Leaders, is_precise
from shipram.studies.estimate import SIMULATED, Estimate
from shipram.studies.outages.importance import MarginJob, OutageJob
from shipram.studies.outages.watch import Watch
from shipram.studies.questions import Focus, When, when_exact
from shipram.studies.shortfall_rank import shortfall_shares
from shipram.studies.study import Look, Study

IMPORTANCES = Importance._fields[1:]
RANKINGS = (*IMPORTANCES, "peak_hazard", "shortfall")
_NEED_NO_OUTAGE = ("probability", "birnbaum")
_OF_MARGINS = (*_NEED_NO_OUTAGE, "achievement_worth")


@dataclass(frozen=True)
class WeakPoint:
    """A component's importance measures. One that is undefined, or that no run showed, is None."""

    component: str
    probability: Estimate | None = None
    birnbaum: Estimate | None = None
    criticality: Estimate | None = None
    fussell_vesely: Estimate | None = None
    achievement_worth: Estimate | None = None
    reduction_worth: Estimate | None = None
    peak_hazard: float | None = None
    shortfall: Estimate | None = None
    shortfall_share: Estimate | None = None

    @classmethod
    def of(cls, component: str, measures: Mapping[str, Estimate | None]) -> Self:
        """From the importance measures that are known, by name."""
        return cls(component, peak_hazard=None, **measures)


@dataclass(frozen=True)
class Ranking:
    """What `rank` found.

    Attributes
    ----------
    of, during, when, by
        The target, the phases that count, when the figures hold, and what they are sorted by.
    unavailability
        The probability that the target is down then.
    components
        All of them, the most important first.
    leaders
        If simulated, those that may be first.
    interact
        Whether components influence each other, which setting one failed or intact ignores.
    uncredited
        If simulated, those that make others age faster, which is not counted against them.
    has_negation
        If simulated, whether a unit's return could also begin an outage, which is not counted.
    unresolved
        If simulated, the share of the time down in which too many are out to tell the cut sets.
    is_folded
        Whether events of probability 0 and 1 had to be taken as given.
    shortfall, unit
        If they are ranked by it: the capacity's whole shortfall, in its unit times hours.
    """

    of: str
    during: tuple[str, ...]
    when: When
    by: str
    unavailability: Estimate
    components: tuple[WeakPoint, ...]
    leaders: Leaders | None = None
    interact: bool = False
    uncredited: tuple[str, ...] = ()
    has_negation: bool = False
    unresolved: float = 0.0
    is_folded: bool = False
    shortfall: Estimate | None = None
    unit: str = ""


def find_ranking(study: Study, scenario: Scenario, focus: Focus, by: str) -> Ranking:
    """Exact where that is cheap, and else simulated."""
    found = (_by_shortfall if by == "shortfall" else _by_importance)(study, scenario, focus, by)

    def with_peak_hazard(point: WeakPoint) -> WeakPoint:
        part = scenario.logic.components.get(point.component)
        if part is None:  # A common cause has no hazard curve of its own.
            return point
        return replace(point, peak_hazard=peak_hazard(part, scenario, study.limits))

    def largest_first(point: WeakPoint) -> float:
        figure = getattr(point, by)
        value = figure.value if isinstance(figure, Estimate) else figure
        return math.inf if value is None else -significant(value, 10)

    ranked = sorted(map(with_peak_hazard, found.components), key=largest_first)
    return replace(found, components=tuple(ranked))


def _by_shortfall(study: Study, scenario: Scenario, focus: Focus, by: str) -> Ranking:
    capacities = {each.name: each for each in scenario.capacities}
    if focus.target not in capacities:
        raise InputError(f"only a capacity has a shortfall, and '{focus.target}' is none; use --of")
    if focus.at is not None or not scenario.horizon:
        raise InputError("a shortfall is over the horizon; give a 'horizon', and no --at")
    found = shortfall_shares(study, scenario, focus.target, focus.during)
    shares = found.shares
    return Ranking(
        of=focus.target,
        during=focus.during,
        when=When(horizon=scenario.horizon),
        by=by,
        unavailability=found.unavailability,
        components=tuple(
            WeakPoint(unit, shortfall=gone, shortfall_share=shares.get(unit))
            for unit, gone in found.gone.items()
        ),
        leaders=Leaders.among(shares) if shares and study.method == SIMULATED else None,
        shortfall=found.shortfall,
        unit=capacities[focus.target].unit,
    )


def _by_importance(study: Study, scenario: Scenario, focus: Focus, by: str) -> Ranking:
    try:
        study.progress("exact importance")
        with within(study.allowance()):
            return _exact(study, scenario, focus, by)
    except NotComputable as error:
        study.give_up_exact(str(error))
        return _simulated(study, scenario, focus, by)


def _exact(study: Study, scenario: Scenario, focus: Focus, by: str) -> Ranking:
    if by == "fussell_vesely" and indirect_causes(scenario, focus.target):
        raise NotComputable(
            "a chain does not know which failures a common cause or trigger brought about"
        )
    points = focus.weak_points(scenario, study.limits)
    components = []
    for name, *values in importances_with_causes(points):
        figures = zip(IMPORTANCES, values, strict=True)
        defined = {key: Estimate.exactly(value) for key, value in figures if value is not None}
        components.append(WeakPoint.of(name, defined))
    return Ranking(
        of=focus.target,
        during=focus.during,
        when=when_exact(points),
        by=by,
        unavailability=Estimate.exactly(points.unavailability),
        components=tuple(components),
        interact=not points.independent,
        is_folded=points.is_folded,
    )


def _simulated(study: Study, scenario: Scenario, focus: Focus, by: str) -> Ranking:
    """One set of runs records the outages, and another all states, to try each loss in them."""
    target, seed = focus.target, study.runner.seed
    watch = Watch.of(study, scenario, [target], focus.during, focus.at)
    if not (units := causes_of(scenario, target)):
        raise NotComputable(
            f"'{target}' depends on house events alone, so there is nothing to rank"
        )
    outages = OutageJob(watch, seed, units)
    margins = MarginJob(
        watch, seed, units, consequences_of(scenario, units, focus.phases(scenario))
    )

    def outages_settled(look: Look) -> bool:
        if not is_precise(outages.unavailability(look)):
            return False
        figures = {unit: outages.measures(look, i)["criticality"] for i, unit in enumerate(units)}
        return Leaders.among(figures).is_decided

    down = study.part(0.4 if by in _OF_MARGINS else 0.85).simulate(outages, outages_settled)
    chance = outages.unavailability(down)
    divisor = outages.unavailability(down, among=2)

    def margins_settled(look: Look) -> bool:
        if by not in _OF_MARGINS:
            return True
        figures = {unit: margins.measures(look, i, divisor)[by] for i, unit in enumerate(units)}
        return Leaders.among(figures).is_decided

    always = study.simulate(margins, margins_settled)
    components = []
    for i, unit in enumerate(units):
        found = outages.measures(down, i) | margins.measures(always, i, divisor)
        known = IMPORTANCES if chance.value else _NEED_NO_OUTAGE
        components.append(WeakPoint.of(unit, {name: found[name] for name in known}))
    leaders = None
    if by in IMPORTANCES and getattr(components[0], by):
        leaders = Leaders.among({point.component: getattr(point, by) for point in components})
    speeding = set(indirect_causes(scenario, target, of_wear_too=True))
    return Ranking(
        of=target,
        during=focus.during,
        when=watch.when,
        by=by,
        unavailability=chance,
        components=tuple(components),
        leaders=leaders,
        uncredited=tuple(sorted(speeding - set(indirect_causes(scenario, target)))),
        has_negation=scenario.logic.negation_below([target]) is not None,
        unresolved=outages.unresolved.share(down, 0).value,
    )
