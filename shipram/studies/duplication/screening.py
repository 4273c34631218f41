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
    """`units` in the order of their gain per cost.

    That order can pass over a costly unit that gains more than all the cheap ones. So each of the
    `alternatives` begins with one of the units that gain most alone, and goes on in the same way.
    """

    units: list[str]
    alternatives: list[list[str]]


def screen(study: Study, catalogue: Catalogue, budget: float) -> Shortlist:
    """Each round adds at most one unit to a part, in the design that the rounds before made."""
    found = Shortlist([], [])
    if not _can_gain(catalogue):
        return found
    for rounds_left in range(catalogue.most, 0, -1):
        design = tuple(sorted(found.units))
        seen, savings = _survey(study.part(1 / rounds_left), catalogue, design)
        more = _greedily(seen, savings, catalogue, design, budget)
        found = Shortlist(found.units + more.units, found.alternatives or more.alternatives)
        if not more.units or study.is_out_of_time:
            break
    return found


def gains_alone(study: Study, catalogue: Catalogue) -> dict[str, float]:
    """Return the parts whose further unit would help, with amounts in proportion to their gains."""
    if not _can_gain(catalogue):
        return {}
    seen, savings = _survey(study, catalogue, ())
    gains = _seen_gains(seen, savings, []).tolist() if len(seen.states) else []
    return {part: gain for part, gain in zip(catalogue.costs, gains, strict=False) if gain > 0}


def _can_gain(catalogue: Catalogue) -> bool:
    """A second unit beside the first saves neither work nor parts, and is hit with it."""
    query = catalogue.query
    is_of_resource = query.kind.target in ("crew", "store")
    return bool(catalogue.costs) and query.hits is None and not is_of_resource


def _seen_gains(seen: Survey, savings: Savings, chosen: list[int]) -> np.ndarray:
    saved = savings.beyond(chosen)
    saved[:, chosen] = 0.0
    is_seen = seen.sightings @ (saved > 1e-12) >= _FEWEST_SIGHTINGS
    return np.where(is_seen, seen.weights @ saved, 0.0)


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
    if not len(seen.states):
        return Shortlist([], [])

    def gains_beyond(chosen: list[int]) -> np.ndarray:
        so_far = tuple(sorted([*design, *(parts[i] for i in chosen)]))
        fits = [catalogue.fits(with_unit(so_far, part), budget) for part in parts]
        return _seen_gains(seen, savings, chosen) * fits

    def filled(*first: int) -> list[str]:
        chosen = list(first)
        while (gains := gains_beyond(chosen)).max() > 0:
            chosen.append(int((gains / costs).argmax()))
        return [parts[i] for i in chosen]

    units, alone = filled(), gains_beyond([])
    leading = np.argsort(-alone, kind="stable")[: 3 if len(units) < 4 else 1].tolist()
    passed_over = (i for i in leading if alone[i] > 0 and parts[i] not in units)
    return Shortlist(units, [filled(i) for i in passed_over])
