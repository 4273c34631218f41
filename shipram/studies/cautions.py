"""Scenarios that are valid, but whose numbers probably do not mean what their author thinks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.planned_outages import PLANNED_OUTAGES, PlannedOutages, always_needed, planned_outages
from shipmodel.model.features import Unsupported
from shipmodel.model.laws import constant_rate
from shipmodel.model.measures import UPKEEP_MEASURES, Query, Span
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

_UNAFFECTED = ("mean_capacity", "inherent_availability", *UPKEEP_MEASURES)
_OFTEN = 0.01  # the probability that a component is being repaired when its maintenance is due


@dataclass(frozen=True)
class NeverRepaired:
    """These have a repair law, but their `store` is always empty; or no phase allows repairs."""

    components: tuple[str, ...]
    store: str | None


@dataclass(frozen=True)
class DownOnPlan:
    """Planned maintenance alone takes `target` down in the phases that count.

    If all of that is in port, `better_during` names the other phases that count.
    """

    target: str
    during: tuple[str, ...]
    outages: PlannedOutages
    better_during: tuple[str, ...]


@dataclass(frozen=True)
class NeverServed:
    """The maintenance of these is to keep `function` up, which needs each of them at all times."""

    components: tuple[str, ...]
    function: str


@dataclass(frozen=True)
class SkippedOverhauls:
    """Repairs do not renew these components, and often take the place of their maintenance."""

    components: tuple[str, ...]


Caution = NeverRepaired | NeverServed | SkippedOverhauls | DownOnPlan | Unsupported


def cautions_about(scenario: Scenario, queries: Sequence[Query]) -> list[Caution]:
    """What a reader of these measures should know, or why that could not be checked."""
    if scenario.chain:
        return []  # It has neither repairs nor maintenance to get wrong.
    found: list[Caution] = list(_never_repaired(scenario))
    skipping = (part.whole for part in scenario.components if _often_skips_maintenance(part))
    if names := tuple(dict.fromkeys(skipping)):
        found.append(SkippedOverhauls(names))
    try:
        found += _down_on_plan(scenario, queries)
        found += (
            NeverServed(names, function) for function, names in always_needed(scenario).items()
        )
    except Unsupported as refusal:
        found.append(refusal)
    return found


def _often_skips_maintenance(part: Component) -> bool:
    """Return whether an imperfect repair is often under way when the maintenance falls due."""
    plan = part.maintenance
    if not (plan and plan.every < math.inf and part.repair and part.restores < 1):
        return False
    if constant_rate(part.failure) is not None or plan.reset_by_repair:
        return False
    from analytic.distributions import hazard, mean  # SciPy would slow every start

    rate = hazard(part.failure, np.array([(1 - part.restores) * plan.every]))[0]
    return float(rate) * mean(part.repair) > _OFTEN


def _never_repaired(scenario: Scenario) -> Iterator[NeverRepaired]:
    for store in scenario.stores:
        users = tuple(part.name for part in scenario.components if part.store == store.name)
        if users and not (store.stock or store.reordering):
            yield NeverRepaired(users, store.name)
    repaired = tuple(part.name for part in scenario.components if part.is_repairable)
    voyage = scenario.voyage
    if repaired and voyage and not any(phase.repairs and phase.duration for phase in voyage.phases):
        yield NeverRepaired(repaired, None)


def _down_on_plan(scenario: Scenario, queries: Sequence[Query]) -> Iterator[DownOnPlan]:
    if not any(part.maintenance or part.test for part in scenario.components):
        PLANNED_OUTAGES.require(scenario)  # a feature that is not known there may take units out
        return
    ends: dict[tuple[str, tuple[str, ...]], list[float | None]] = {}
    for query in (each for each in queries if each.of_node or each.kind.target == "capacity"):
        is_of_function = query.hits is None and query.of in scenario.logic.functions
        if is_of_function and query.measure not in _UNAFFECTED:
            end = scenario.horizon if query.kind.span is Span.HORIZON else query.at
            ends.setdefault((query.of, query.during), []).append(end)
    for (target, during), times in ends.items():
        until = None if None in times else max(time or 0.0 for time in times)
        if outages := planned_outages(scenario, target, during, until):
            yield DownOnPlan(target, during, outages, _spared_phases(scenario, outages, during))


def _spared_phases(
    scenario: Scenario, outages: PlannedOutages, during: tuple[str, ...]
) -> tuple[str, ...]:
    if scenario.voyage:
        phases = [phase for phase in scenario.voyage.phases if phase.duration]
    else:
        phases = []
    ports = {phase.name for phase in phases if phase.port}
    if not ports.issuperset(outages.phases):
        return ()
    counted = (phase.name for phase in phases if not during or phase.name in during)
    return tuple(dict.fromkeys(name for name in counted if name not in ports))
