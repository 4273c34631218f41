"""How much of a capacity's shortfall would be gone if each unit were never out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from scipy import sparse

from analytic.partition import Influences, simplified
from shipmodel.derived.causes import causes_of
from shipmodel.errors import NotComputable
from shipmodel.model.capacity import Capacity, conditions_of
from shipmodel.model.measures import Query
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from shipram.studies.decisions import Leaders, is_precise
from shipram.studies.estimate import Estimate
from shipram.studies.outages.importance import UnitsJob
from shipram.studies.outages.parts import Parts, laid_out
from shipram.studies.outages.shortfall import Shortage
from shipram.studies.outages.states import States
from shipram.studies.outages.watch import Watch, by_run
from shipram.studies.study import Look, Study
from simulator.census import WHILE_DOWN, Census


class ShortfallShares(NamedTuple):
    """The `shortfall`, and the share of the time in which there is any.

    By unit: how much of it would be `gone`, and that as a share, if there is any shortfall.
    """

    shortfall: Estimate
    unavailability: Estimate
    gone: dict[str, Estimate]
    shares: dict[str, Estimate]


def shortfall_shares(
    study: Study, scenario: Scenario, name: str, during: tuple[str, ...]
) -> ShortfallShares:
    """Over the horizon. Exact where the units are independent and that is cheap."""
    if not (units := causes_of(scenario, name)):
        raise NotComputable(f"'{name}' depends on house events alone, so there is nothing to rank")
    found = _exact(study, scenario, Query("shortfall", name, during=during), units)
    return found or _simulated(study, scenario, name, during, units)


def _exact(
    study: Study, scenario: Scenario, query: Query, units: Sequence[str]
) -> ShortfallShares | None:
    try:
        influences = Influences(simplified(scenario))
        relevant = influences.closure(conditions_of(scenario.capacity(query.of).flows))
        if any(len(group) > 1 for group in influences.groups(relevant)):
            raise NotComputable("components interact")
    except NotComputable as error:
        study.give_up_exact(str(error))
        return None

    def never_out(name: str) -> Scenario:
        parts = (
            Component(p.name, needs=p.needs) if p.name == name else p for p in scenario.components
        )
        return replace(scenario, components=tuple(parts), measures=(query,))

    whole = replace(scenario, measures=(query, replace(query, measure="mean_unavailability")))
    variants = (whole, *map(never_out, units))
    if (solved := study.solve_all(variants, len(variants), "solving with each unit in")) is None:
        return None
    (shortfall, unavailability), *others = solved
    gone = {unit: shortfall - rest for unit, (rest,) in zip(units, others, strict=True)}
    shares = {unit: each.over(shortfall) for unit, each in gone.items() if shortfall.value}
    return ShortfallShares(shortfall, unavailability, gone, shares)


class _ShortfallJob(UnitsJob):
    def __init__(self, watch: Watch, seed: int, capacity: Capacity, units: Sequence[str]) -> None:
        super().__init__(watch, seed, "who decides the shortfall", WHILE_DOWN, units)
        self.capacity = capacity
        most = watch.most_shortfall(capacity)
        self.saved, self.time = laid_out(
            (len(units), most, most, watch.unseen_shortfall(capacity)),
            (0, 1.0, 1.0, watch.unseen_chance()),
        )
        self.work += self.trying * len(capacity.flows) / 4

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        hours = by_run(census, states, census.hours())
        shortage = Shortage(states, self.capacity)
        lacking = shortage.lacking() * self.capacity.quantum
        with_each = shortage.lacking_if_each_returned(self.keys(states), len(self.numbers))
        saved = sparse.csr_array(lacking - with_each.T * self.capacity.quantum) @ hours
        return [
            Parts.columns(saved, lacking @ hours),
            sparse.csr_array(hours.sum(axis=0)[None] / self.watch.hours),
        ]


def _simulated(
    study: Study, scenario: Scenario, name: str, during: tuple[str, ...], units: Sequence[str]
) -> ShortfallShares:
    watch = Watch.of(study, scenario, [name], during)
    job = _ShortfallJob(watch, study.runner.seed, scenario.capacity(name), units)

    def shares(look: Look) -> dict[str, Estimate]:
        return {unit: job.saved.share(look, i) for i, unit in enumerate(units)}

    def settled(look: Look) -> bool:
        return is_precise(job.saved.total(look)) and Leaders.among(shares(look)).is_decided

    look = study.simulate(job, settled)
    shortfall = job.saved.total(look)
    gone = {unit: job.saved.amount(look, i) for i, unit in enumerate(units)}
    known = shares(look) if shortfall.value else {}
    return ShortfallShares(shortfall, job.time.total(look), gone, known)
