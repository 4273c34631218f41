"""How much each step through a row of plants changes their measures."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from shipmodel.derived.variants import in_plain_terms
from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.jobs.paired import MeasureSum, PairedJob
from simulator.jobs.rare import by_target
from simulator.planning.plans import Plan, by_experiment
from simulator.running.runner import Runner
from simulator.simulation import Settings, make_plans, run_plan, share_of_time
from simulator.statistics.intervals import Interval

# Unless a number of runs is given, the events for one experiment; more if it has many measures.
_EVENTS, _EVENTS_PER_MEASURE = 4e7, 1e7
_FEWEST, _MOST = 30, 200_000  # runs


class Changes(NamedTuple):
    """One measure's change from the first plant to the last, and at each step.

    `steps` has the position of the plant that a step leads to. One that changes nothing that the
    measure counts is left out, as the crew is for inherent availability.
    """

    whole: Interval
    steps: dict[int, Interval]
    runs: int


def simulate_steps(
    plants: Sequence[Scenario], rare: Collection[Query], settings: Settings, runner: Runner
) -> dict[Query, Changes]:
    """For the measures that all plants ask, as far as they can be simulated.

    Changes are taken run by run, on common random numbers. For the `rare` measures, of which plain
    runs see too little, they are the differences of estimates by importance sampling, unless that
    gives no interval for one of the plants.
    """
    asked = plants[0].measures
    plain = by_experiment(asked).values()
    biased = by_target([query for query in asked if query in rare]).values()
    batches = [(queries, False) for queries in plain] + [(queries, True) for queries in biased]
    found: dict[Query, Changes] = {}
    deadline = runner.deadline
    for done, (queries, is_rare) in enumerate(batches):
        if runner.interrupted:
            break
        runner.deadline = share_of_time(deadline, len(batches) - done)
        found |= _of_one_experiment(plants, queries, replace(settings, rare=is_rare), runner)
    runner.deadline = deadline
    return found


def _of_one_experiment(
    plants: Sequence[Scenario], queries: Sequence[Query], settings: Settings, runner: Runner
) -> dict[Query, Changes]:
    variants = [in_plain_terms(plant, queries[0])[0] for plant in plants]
    places = [i for i, each in enumerate(variants) if not i or each != variants[i - 1]]
    planned = (replace(plants[i], measures=tuple(queries)) for i in places)
    plans = [plan for each in planned for plan in make_plans(each, settings, runner)]
    runnable = [plan for plan in plans if isinstance(plan, Plan)]
    if not len(runnable) == len(plans) == len(places):
        return {}
    budget = max(_EVENTS, _EVENTS_PER_MEASURE * len(queries))
    affordable = int(budget / sum(plan.work for plan in runnable))
    settings = replace(settings, runs=settings.runs or max(_FEWEST, min(affordable, _MOST)))
    simulate = _by_importance_sampling if settings.rare else _run_by_run
    return simulate(runnable, places, settings, runner)


def _pairs(count: int) -> list[tuple[int, int]]:
    """From the first to the last, and then each step."""
    return [(0, count - 1), *pairwise(range(count))]


def _run_by_run(
    plans: list[Plan], places: Sequence[int], settings: Settings, runner: Runner
) -> dict[Query, Changes]:
    asked, count = plans[0].asked, len(plans)
    quantities = [MeasureSum(plan, (i,)) for i in range(len(asked)) for plan in range(count)]
    pairs = {
        query: [(i * count + a, i * count + b) for a, b in _pairs(count)]
        for i, query in enumerate(asked)
    }
    distinct = list(dict.fromkeys(pair for each in pairs.values() for pair in each))
    for _ in range(3):  # a long run that still drifts is run again, later
        job = PairedJob(plans, quantities, distinct, "from the neighbour to the plant")
        tally = runner.run(job, range(settings.runs or 0))
        if tally is None or tally.cut or not job.drifts(tally) or runner.stopped:
            break
        plans = [plan.later() for plan in plans]
    if tally is None or tally.cut:
        return {}
    found = {}
    for query in asked:
        with suppress(NotComputable):  # such as a mean down time, if no run saw a failure
            whole, *steps = (job.difference(tally, p, settings.alpha) for p in pairs[query])
            found[query] = Changes(whole, dict(zip(places[1:], steps, strict=True)), tally.runs)
    return found


def _has_interval(row: Row) -> bool:
    return row.value is not None and row.low is not None and not row.warning


def _by_importance_sampling(
    plans: list[Plan], places: Sequence[int], settings: Settings, runner: Runner
) -> dict[Query, Changes]:
    """Each plant's interval spends half of the error rate, since a difference takes two."""
    by_plant: list[list[Row]] = []
    deadline = runner.deadline
    for done, plan in enumerate(reversed(plans)):  # the real plant is the likeliest to give none
        runner.deadline = share_of_time(deadline, len(plans) - done)
        by_plant.insert(0, run_plan(plan, replace(settings, alpha=settings.alpha / 2), runner)[1])
        if not any(map(_has_interval, by_plant[0])):
            return {}
    found = {}
    for query, rows in zip(plans[0].asked, zip(*by_plant, strict=True), strict=True):
        if all(map(_has_interval, rows)):
            values = [Interval(row.value, row.low, row.high) for row in rows]
            whole, *steps = (values[b].minus(values[a]) for a, b in _pairs(len(plans)))
            runs = min(row.runs for row in rows)
            found[query] = Changes(whole, dict(zip(places[1:], steps, strict=True)), runs)
    return found
