"""The cost of repairs, maintenance, tests and inspections: over the horizon, or per hour for ever.

Costs add up, so each independent group of components is worked out by itself. What the calendar
alone decides is counted. Renewal-reward theory gives the long run of a component that starts afresh
after each failure or turn: a cycle's mean cost over its mean length. All else is a reward on the
transitions of a chain, or of the numerical method's stages.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from analytic import distributions
from analytic.answer import Answer
from analytic.calendar import (
    MaintenanceSchedule,
    maintenance_times,
    periodic_times,
)
from analytic.ctmc.costs import chain_cost
from analytic.ctmc.states import StateEncoding
from analytic.numerical.clocks import ClockedEncoding
from analytic.numerical.costs import numerical_cost
from analytic.numerical.group import Group
from analytic.partition import Influences, simplified
from analytic.renewal.alternating import starts_afresh
from shipmodel.limits import Limits
from shipmodel.model.features import Unsupported, all_obstacles
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

Cost = Callable[[int | None], Answer]  # from the number of stages, if the numerical method may run


class Upkeep:
    """Of one node, up to `horizon` or, with None, per hour in the long run."""

    def __init__(
        self, scenario: Scenario, target: str, horizon: float | None, limits: Limits
    ) -> None:
        self.horizon = horizon
        self.limits = limits
        billed = scenario.logic.billed_to(target)
        self.by_calendar = sum(map(self._checks, billed))
        self.scenario = simplified(scenario, keeps_costs=True)
        self.influences = Influences(self.scenario)
        self.billed: set[str] = set()
        for part in (self.scenario.logic.components[each.name] for each in billed):
            if not (part.is_repairable or part.served_with or part.flexible_maintenance):
                self.by_calendar += self._turns(part)
            elif part.repair_cost or (part.maintenance and part.maintenance.cost):
                self.billed.add(part.name)
        bearing = {other for name in self.billed for other in self.influences.on.get(name, ())}
        groups = self.influences.groups(self.billed | self.influences.closure(bearing))
        self.groups = [group for group in groups if self.billed.intersection(group)]
        self._costs: dict[Hashable, Cost] = {}

    def answer(self, stages: int | None = None) -> Answer:
        """Without a number of `stages`, it raises Unsupported if only those could give it."""
        found: dict[Hashable, Answer] = {}
        keys = [self._likeness(group) for group in self.groups]
        refusals = []
        for key, group in zip(keys, self.groups, strict=True):
            try:
                if key not in self._costs:
                    self._costs[key] = self._method(group, may_refine=stages is not None)
            except Unsupported as refusal:
                refusals.append(refusal)
        if refusals:
            raise all_obstacles(refusals)
        for key in dict.fromkeys(keys):
            found[key] = self._costs[key](stages)
        methods = list(dict.fromkeys(each.method for each in found.values()))
        methods.sort(key=lambda method: not method.startswith("numerical"))
        method = methods[0] if methods else "count of the calendar's events"
        if len(keys) > 1:
            method = f"sum over {len(keys)} independent parts ({'; '.join(methods[:3])})"
        value = self.by_calendar + sum(found[key].value for key in keys)
        return Answer(value, sum(found[key].error for key in keys) + 1e-14 * value, method)

    def _checks(self, part: Component) -> float:
        """Every test and inspection is paid for."""
        total = 0.0
        if (test := part.test) and test.cost:
            total += test.cost * self._how_often(test.first, test.every)
        if (inspection := part.inspection) and inspection.cost:
            total += inspection.cost * self._how_often(inspection.every, inspection.every)
        return total

    def _how_often(self, first: float, every: float) -> float:
        if self.horizon is None:
            return 1 / every
        return len(periodic_times(first, every, self.horizon, self.limits))

    def _turns(self, part: Component) -> float:
        """Of a component that no repair makes skip any."""
        schedule = MaintenanceSchedule.of(part, self.scenario.voyage)
        if not (schedule and part.maintenance and part.maintenance.cost):
            return 0.0
        if self.horizon is not None:
            starts = maintenance_times(schedule, self.horizon, self.limits)[0]
            return part.maintenance.cost * len(starts)
        start, period = schedule.cycle()
        start += schedule.interval / 2  # between two turns
        before, after = (
            len(maintenance_times(schedule, time, self.limits)[0])
            for time in (start, start + period)
        )
        return part.maintenance.cost * (after - before) / period

    def _alone(self, group: tuple[str, ...]) -> Component | None:
        is_alone = len(group) == 1 and not self.influences.interacts(group[0])
        return self.scenario.logic.components[group[0]] if is_alone else None

    def _likeness(self, group: tuple[str, ...]) -> Hashable:
        part = self._alone(group)
        return replace(part, name="", needs=()) if part else group

    def _method(self, group: tuple[str, ...], may_refine: bool) -> Cost:
        """The cheapest that fits. Only checking whether it does is done at once."""
        scenario, part = self.scenario, self._alone(group)
        if part and self.horizon is None and starts_afresh(part, scenario.voyage):
            return lambda stages: _renewal_reward(part)
        try:
            encoding = StateEncoding(scenario, group, (), self.billed)
        except Unsupported:
            if not may_refine:
                raise
        else:
            exact = partial(chain_cost, encoding, self.horizon, self.limits)
            return _once(exact)
        clocked = Group(ClockedEncoding(scenario, group, (), self.billed), self.limits, ())
        return lambda stages: numerical_cost(clocked, stages or 0, self.horizon)


def _once(work_out: Callable[[], Answer]) -> Cost:
    """An exact value is the same for any number of stages."""
    kept: list[Answer] = []

    def cost(stages: int | None) -> Answer:
        if not kept:
            kept.append(work_out())
        return kept[0]

    return cost


def _renewal_reward(part: Component) -> Answer:
    plan = part.maintenance
    oldest = plan.every if plan else math.inf
    failed, lasted = map(float, distributions.tails(part.failure, np.array(min(oldest, 1e300))))
    outage = sum(distributions.mean(law) for law in (part.delay, part.repair) if law)
    length = distributions.mean(part.failure, oldest) / part.duty + failed * outage
    cost = failed * part.repair_cost
    if plan:
        length, cost = length + lasted * plan.duration, cost + lasted * plan.cost
    return Answer(cost / length, 1e-12 * cost / length, "renewal-reward closed form")
