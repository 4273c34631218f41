"""Which units look worth duplicating, from one set of runs.

A second unit is credited with the outages that would not have happened had the first not failed.
That ignores the second one's own failures and the parts that it uses, so it only draws up a
shortlist, which is then simulated.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from analytic.fault_tree.tasks import thresholds, with_thresholds
from shipmodel.derived.phases import with_counted_phases
from shipmodel.derived.variants import in_plain_terms
from shipmodel.model.scenario import Scenario
from shipram.studies.duplication.designs import Catalogue, Design, with_unit
from shipram.studies.outages.states import States
from shipram.studies.outages.watch import Survey, Watch, survey
from shipram.studies.study import Study
from simulator import events
from simulator.census import Census
from simulator.jobs.plain import PlainJob
from simulator.planning.plans import PILOT

_BY_OUTAGES = (
    "reliability",
    "unreliability",
    "failures",
    "mttf",
    "failure_frequency",
    "mean_up_time",
)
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
        seen, steps = _survey(study.part(1 / rounds_left), catalogue.build(design))
        more = _greedily(seen, steps, catalogue, design, budget)
        found = Shortlist(found.units + more.units, found.singles or more.singles)
        if not more.units or study.is_out_of_time:
            break
    return found


def _survey(study: Study, scenario: Scenario) -> tuple[Survey, np.ndarray]:
    """The down states, and how much of the measure is lost with each watched function."""
    variant, query = in_plain_terms(scenario, scenario.measures[0])
    variant, (query,) = with_counted_phases(variant, [query])
    phases = len(variant.voyage.phases) if variant.voyage else 1
    ones, zeros = (1.0,) * phases, (0.0,) * phases
    prices = _Prices(zeros, ones) if query.measure in _BY_OUTAGES else _Prices(ones, zeros)
    steps = {query.of: 1.0}
    until = query.at
    if not query.of_node:
        task = next(task for task in variant.tasks if task.name == query.of)
        variant = with_thresholds(variant)
        steps = thresholds(task)
        if query.measure == "loss":
            prices = _Prices(task.cost_per_hour, task.cost_per_loss)
    elif query.measure == "mttf":
        job = PlainJob(study.plan(variant, [replace(query, during=())]), "compiled")
        mean = float(job(study.runner.seed, PILOT).mean[0])
        until = mean if mean < math.inf else None
    watch = Watch.of(study, variant, list(steps), (), until)
    seen = survey(study, watch, prices, "screening the candidates", enough=50_000)
    return seen.weightiest(_MOST_STATES), np.array(list(steps.values()))


def _greedily(
    seen: Survey, steps: np.ndarray, catalogue: Catalogue, design: Design, budget: float
) -> Shortlist:
    states = seen.states
    parts = list(catalogue.costs)
    kinds = {part.name: part.kind or part.name for part in states.scenario.components}
    numbers = states.numbered(
        {name: parts.index(kind) for name, kind in kinds.items() if kind in parts}, "node"
    )
    # The second unit has the same calendar.
    numbers[states.items["status"] == events.IN_MAINTENANCE] = -1
    costs = np.array([catalogue.costs[part] for part in parts])
    chosen: list[int] = []
    singles: list[str] = []
    lost = steps @ ~np.array([states.up[target] for target in states.targets])
    while len(states):
        up = states.up_if_each_returned([numbers], len(parts), always=np.isin(numbers, chosen))
        saved = lost[:, None] - np.tensordot(steps, ~up, 1)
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
        lost = lost - saved[:, best]
    return Shortlist([parts[i] for i in chosen], singles)
