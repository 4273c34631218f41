"""Which units look worth duplicating, from one set of runs.

A second unit is credited with the outages that would not have happened had the first not failed.
That ignores the second one's own failures and the parts that it uses, so it only draws up a
shortlist, which is then simulated. One that adds its rating to a capacity is taken to be always up.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from analytic.fault_tree.tasks import thresholds, with_thresholds
from shipmodel.derived.capacity import with_full_demand
from shipmodel.derived.phases import with_counted_phases
from shipmodel.derived.variants import in_plain_terms
from shipram.studies.duplication.designs import Catalogue, Design, with_unit
from shipram.studies.duplication.savings import CapacitySavings, FunctionSavings, Savings
from shipram.studies.outages.states import States
from shipram.studies.outages.watch import Survey, Watch, survey
from shipram.studies.questions import BY_OUTAGES
from shipram.studies.study import Study
from simulator.census import Census
from simulator.jobs.plain import PlainJob
from simulator.planning.pilots import PILOT

_FEWEST_SIGHTINGS = 5  # a unit that would have helped less often is not told from luck
_MOST_STATES = 4000


@dataclass(frozen=True)
class _Prices:
    """What an hour down and an outage weigh, in each phase."""

    per_hour: tuple[float, ...]
    per_outage: tuple[float, ...]

    def __call__(self, watch: Watch, census: Census, states: States) -> np.ndarray:
        phase = census.spells["phase"]
        begins = census.begins_outage(np.ones(len(census.spells), bool))
        for_hours = np.array(self.per_hour)[phase] * census.hours()
        return for_hours + np.array(self.per_outage)[phase] * begins


@dataclass(frozen=True)
class Shortlist:
    """`units` in the order of their gain per cost; and the `singles` that gain most alone."""

    units: list[str]
    singles: list[str]


def screen(study: Study, catalogue: Catalogue, budget: float) -> Shortlist:
    """Each round adds at most one unit to a part, in the design that the rounds before made."""
    found = Shortlist([], [])
    query = catalogue.query
    if not catalogue.costs or query.hits is not None or query.kind.target in ("crew", "store"):
        # A second unit beside the first saves neither work nor parts, and is hit with it.
        return found
    for rounds_left in range(catalogue.most, 0, -1):
        design = tuple(sorted(found.units))
        seen, savings = _survey(study.part(1 / rounds_left), catalogue, design)
        more = _greedily(seen, savings, catalogue, design, budget)
        found = Shortlist(found.units + more.units, found.singles or more.singles)
        if not more.units or study.is_out_of_time:
            break
    return found


def _survey(study: Study, catalogue: Catalogue, design: Design) -> tuple[Survey, Savings]:
    """The down states, and what further units would save in them."""
    variant, query = in_plain_terms(catalogue.build(design), catalogue.query)
    if query.measure == "mean_capacity":
        variant, twin = with_full_demand(variant, query.of)
        query = replace(query, of=twin.name)
    task = next((task for task in variant.tasks if task.name == query.of), None)
    name = task.share_of if task else query.of
    capacity = next((each for each in variant.capacities if each.name == name), None)
    aimed = replace(query, measure="downtime", of=capacity.name) if capacity else query
    variant, (aimed,) = with_counted_phases(variant, [aimed])
    phases = len(variant.voyage.phases) if variant.voyage else 1
    ones, zeros = (1.0,) * phases, (0.0,) * phases
    prices = _Prices(zeros, ones) if query.measure in BY_OUTAGES else _Prices(ones, zeros)
    if task and query.measure == "loss":
        prices = _Prices(task.cost_per_hour, task.cost_per_loss)
    steps = {aimed.of: 1.0}
    until = query.at
    if not aimed.of_node:
        steps = thresholds(next(each for each in variant.tasks if each.name == aimed.of))
        variant = with_thresholds(variant)
    elif query.measure == "mttf":
        first_down = replace(query, of=aimed.of, during=())
        job = PlainJob(study.plan(variant, [first_down]), "compiled")
        mean = float(job(study.runner.seed, PILOT).mean[0])
        until = mean if mean < math.inf else None
    watch = Watch.of(study, variant, list(steps), (), until)
    seen = survey(study, watch, prices, "screening the candidates", enough=50_000)
    seen = seen.weightiest(_MOST_STATES)
    if capacity:
        return seen, CapacitySavings(seen.states, catalogue, capacity, query)
    return seen, FunctionSavings(seen.states, catalogue, np.array(list(steps.values())))


def _greedily(
    seen: Survey, savings: Savings, catalogue: Catalogue, design: Design, budget: float
) -> Shortlist:
    parts = list(catalogue.costs)
    costs = np.array([catalogue.costs[part] for part in parts])
    chosen: list[int] = []
    singles: list[str] = []
    while len(seen.states):
        saved = savings.beyond(chosen)
        saved[:, chosen] = 0.0
        gains = np.where(
            seen.sightings @ (saved > 1e-12) >= _FEWEST_SIGHTINGS, seen.weights @ saved, 0.0
        )
        gains *= [catalogue.fits(with_unit(design, part), budget) for part in parts]
        singles = singles or [
            parts[i] for i in np.argsort(-gains, kind="stable")[:3] if gains[i] > 0
        ]
        if gains.max() <= 0:
            break
        best = int((gains / costs).argmax())
        chosen.append(best)
        design = with_unit(design, parts[best])
    return Shortlist([parts[i] for i in chosen], singles)
