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
from simulator.jobs.paired import MeasureSum, PairedJob
from simulator.planning.plans import Plan, by_experiment
from simulator.running.runner import Runner
from simulator.simulation import Settings, make_plans, run_plan, share_of_time
from simulator.statistics.intervals import Interval

_EVENTS = 1e7  # for each measure, unless a number of runs is given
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
    runs see too little, they are the differences of estimates by importance sampling.
    """
    asked = plants[0].measures
    batches = list(by_experiment([query for query in asked if query not in rare]).values())
    batches += [[query] for query in asked if query in rare]
    found: dict[Query, Changes] = {}
    deadline = runner.deadline
    for done, queries in enumerate(batches):
        if runner.interrupted:
            break
        runner.deadline = share_of_time(deadline, len(batches) - done)
        variants = [in_plain_terms(plant, queries[0])[0] for plant in plants]
        places = [i for i, each in enumerate(variants) if not i or each != variants[i - 1]]
        biased = replace(settings, rare=queries[0] in rare)
        planned = (replace(plants[i], measures=tuple(queries)) for i in places)
        plans = [plan for each in planned for plan in make_plans(each, biased, runner)]
        if runnable := _all_of(plans, len(places)):
            simulate = _by_importance_sampling if biased.rare else _run_by_run
            found |= simulate(runnable, places, _with_runs(settings, runnable), runner)
    runner.deadline = deadline
    return found


def _all_of(plans: Sequence[object], count: int) -> list[Plan]:
    """The plans if there is just one for each plant, and else none."""
    runnable = [plan for plan in plans if isinstance(plan, Plan)]
    return runnable if len(runnable) == len(plans) == count else []


def _with_runs(settings: Settings, plans: Sequence[Plan]) -> Settings:
    affordable = int(_EVENTS * len(plans[0].asked) / sum(plan.work for plan in plans))
    return replace(settings, runs=settings.runs or max(_FEWEST, min(affordable, _MOST)))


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
    found = {}
    for query in asked:
        if tally and not tally.cut:
            with suppress(NotComputable):  # such as a mean down time, if no run saw a failure
                whole, *steps = (job.difference(tally, p, settings.alpha) for p in pairs[query])
                found[query] = Changes(whole, dict(zip(places[1:], steps, strict=True)), tally.runs)
    return found


def _by_importance_sampling(
    plans: list[Plan], places: Sequence[int], settings: Settings, runner: Runner
) -> dict[Query, Changes]:
    values, runs = [], []
    deadline = runner.deadline
    for done, plan in enumerate(plans):
        runner.deadline = share_of_time(deadline, len(plans) - done)
        (row,) = run_plan(plan, replace(settings, alpha=settings.alpha / 2), runner)[1]
        if row.value is None or row.low is None or row.high is None or row.warning:
            return {}
        values.append(Interval(row.value, row.low, row.high))
        runs.append(row.runs or 0)
    whole, *steps = (values[b].minus(values[a]) for a, b in _pairs(len(plans)))
    return {plans[0].asked[0]: Changes(whole, dict(zip(places[1:], steps, strict=True)), min(runs))}
