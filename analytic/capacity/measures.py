"""The measures that are read from a capacity's distribution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.answer import Answer, complement, per
from analytic.capacity.distribution import Distribution
from analytic.capacity.integrals import Integrals, amount_lacking, chance_short
from shipmodel.derived.capacity import steps_of
from shipmodel.derived.phases import counted_target, phase_at
from shipmodel.model.capacity import Capacity
from shipmodel.model.measures import MEASURES, Query, Span
from shipmodel.model.parts import Task
from shipmodel.model.scenario import Scenario

_AT_A_TIME = ("availability", "unavailability")
_HOURS_SHORT = ("downtime", "mean_availability", "mean_unavailability")


def read_from(scenario: Scenario, measure: str, target: str) -> Capacity | None:
    """The capacity whose distribution gives this measure, if there is one.

    It does not tell how often the capacity changes. Such measures take the decision diagram.
    """
    kind = MEASURES[measure]
    name: str | None = None
    if kind.target == "capacity" and kind.span is not Span.HITS:
        name = target
    elif kind.target == "task":
        task = _task(scenario, target)
        name = None if measure == "loss" and any(task.cost_per_loss) else task.share_of
    elif measure in (*_AT_A_TIME, *_HOURS_SHORT):
        name = counted_target(target)
    return next((each for each in scenario.capacities if each.name == name), None)


def answers(
    scenario: Scenario,
    capacity: Capacity,
    distribution: Distribution,
    measure: str,
    asked: Sequence[Query],
) -> list[Answer]:
    """For queries of one measure and target."""
    if measure in _AT_A_TIME:
        times = [query.at or 0.0 for query in asked]
        short = _short_at(scenario, capacity, distribution, times)
        return [complement(each) for each in short] if measure == "availability" else short
    if measure == "mean_capacity":
        capacity = replace(capacity, demand=None)
    steps = steps_of(scenario, capacity, asked[0].during)
    integrals = Integrals(distribution, steps)
    hours = float(np.diff(steps.edges) @ steps.counts)
    if measure in _HOURS_SHORT:
        down = integrals.of(chance_short, steps.counts)
        if measure == "downtime":
            return [down]
        share = per(down._replace(value=min(down.value, hours)), hours)
        return [complement(share) if measure == "mean_availability" else share]
    if MEASURES[measure].target == "task":
        per_quantum = steps.counts / np.where(steps.demands, steps.demands, np.inf)
        if measure == "effectiveness":
            return [complement(per(integrals.of(amount_lacking, per_quantum), hours))]
        costs = np.array(_task(scenario, asked[0].of).cost_per_hour)[steps.phases]
        return [integrals.of(amount_lacking, per_quantum * costs)]
    lacking = integrals.of(amount_lacking, steps.counts)
    if measure == "shortfall":
        return [per(lacking, 1 / capacity.quantum)]
    met = complement(per(lacking, steps.demanded))
    if measure == "production_availability":
        return [met]
    return [per(met, 1 / (capacity.full * capacity.quantum))]


def _task(scenario: Scenario, name: str) -> Task:
    return next(task for task in scenario.tasks if task.name == name)


def _short_at(
    scenario: Scenario, capacity: Capacity, distribution: Distribution, times: Sequence[float]
) -> list[Answer]:
    demand, voyage = capacity.demand, scenario.voyage
    assert demand
    demands = np.array([demand.at(time, phase_at(voyage, time) if voyage else 0) for time in times])
    found: list[float] = []
    for rows, chances in distribution.in_chunks(np.array(times)[:, None]):
        each = np.arange(chances.shape[1])
        found += chance_short(distribution.levels, chances, demands[rows], each).ravel().tolist()
    return [distribution.answer(min(chance, 1.0)) for chance in found]
