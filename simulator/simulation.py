"""Simulating all measures of a scenario."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.experiment import Experiment, Observations
from simulator.jobs import rare
from simulator.jobs.conditioned import conditioned
from simulator.jobs.plain import PlainJob, make_engine
from simulator.planning.pilots import PILOT, pilot_runs
from simulator.planning.plans import Plan, Refusal, plan, why_cut
from simulator.running.runner import Job, Runner
from simulator.running.stopping import Goal, relative_width, run_to_goal
from simulator.simpy_engine.ship import UserProcess
from simulator.statistics.tally import Tally

# Without a number of runs: this many, or fewer where they would take more than this many events.
DEFAULT_RUNS = {"compiled": (10_000, 3e8), "simpy": (400, 3e6)}


@dataclass(frozen=True)
class Settings:
    """How to simulate: a number of `runs` or a `goal`, and the error rate `alpha` of intervals.

    With `probes`, measures of rare outages are conditioned on hazard rates where that pays.
    With `second_alpha`, each row also gets its interval at that error rate, from the same runs.
    """

    engine: str = "compiled"
    runs: int | None = None
    goal: Goal | None = None
    alpha: float = 0.05
    rare: bool = False
    processes: Sequence[UserProcess] = ()
    limits: Limits = DEFAULT_LIMITS
    percentiles: bool = False
    probes: bool = False
    second_alpha: float | None = None


def make_plans(scenario: Scenario, settings: Settings, runner: Runner) -> list[Plan | Refusal]:
    """Both engines follow the same plans, so that they can be compared run by run."""

    def pilot(experiment: Experiment) -> Observations:
        engine = make_engine(
            "simpy" if settings.processes else "compiled", experiment, settings.processes
        )
        if runner.pilot_events == math.inf:
            return engine.observe(runner.seed, PILOT)
        first = engine.observe(runner.seed, PILOT[:1])
        runs = pilot_runs(first.events, runner.pilot_events)
        return first if first.cut or len(runs) == 1 else engine.observe(runner.seed, runs)

    biased = [
        query for query in scenario.measures if settings.rare and rare.applies(scenario, query)
    ]
    aimed_at = set(biased)
    plain = [query for query in scenario.measures if query not in aimed_at]
    biased_plans = rare.plan_rare(scenario, biased, runner.seed, settings.limits)
    return [*plan(scenario, plain, pilot, settings.limits), *biased_plans]


def simulate_rows(scenario: Scenario, settings: Settings, runner: Runner) -> list[Row]:
    """A row for each measure, in the scenario's order. The plans share the time evenly."""
    found: dict[Query, Row] = {}
    plans = make_plans(scenario, settings, runner)
    deadline = runner.deadline
    for done, each in enumerate(plans):
        runner.deadline = share_of_time(deadline, len(plans) - done)
        found |= zip(each.asked, run_plan(each, settings, runner)[1], strict=True)
    runner.deadline = deadline
    return [found[query] for query in scenario.measures]


def share_of_time(deadline: float, parts: int) -> float:
    """The deadline of the next of so many equal parts."""
    now = time.monotonic()
    return now + (deadline - now) / parts


def run_plan(
    each: Plan | Refusal, settings: Settings, runner: Runner
) -> tuple[Plan | Refusal, list[Row]]:
    """The plan as it was finally run, and its rows.

    A long run that still drifts is run again, later.
    """
    if isinstance(each, Refusal):
        return each, [Row.answering(query, reason=each.reason) for query in each.asked]
    if each.biased:
        biased = rare.RareJob(each)
        return each, rows_of(biased, each, *run_job(biased, settings, runner), settings)
    for attempts_left in (2, 1, 0):
        plain = PlainJob(each, settings.engine, settings.processes, settings.percentiles)
        job = (settings.probes and conditioned(plain, runner, settings.goal is not None)) or plain
        tally, alpha = run_job(job, settings, runner)
        if not attempts_left or tally is None or tally.cut or runner.stopped:
            break
        if not job.estimators.drifts(tally):
            break
        each = each.later()
    return each, rows_of(job, each, tally, alpha, settings)


def run_job(job: Job, settings: Settings, runner: Runner) -> tuple[Tally | None, float]:
    """The tally, and the error rate at which its intervals must be read."""
    if settings.goal:
        return run_to_goal(job, runner, settings.goal, settings.alpha)
    usual, budget = DEFAULT_RUNS[settings.engine]
    timed = runner.deadline < math.inf
    runs = settings.runs or (PILOT.start if timed else max(30, min(usual, int(budget / job.cost))))
    return runner.run(job, range(runs)), settings.alpha


def rows_of(
    job: Job, each: Plan, tally: Tally | None, alpha: float, settings: Settings
) -> list[Row]:
    """The job's rows, with the reason if its runs came to nothing or fell short of the goal."""
    if tally is None or tally.cut:
        if tally:
            reason = why_cut(each.experiment, settings.limits)
        else:
            reason = "interrupted before any run"
        return [Row.answering(query, reason=reason) for query in each.asked]
    rows = job.rows(tally, alpha)
    if settings.second_alpha:
        # Sequential stopping leaves only a share of the error rate, and the same share of this one.
        again = job.rows(tally, settings.second_alpha * alpha / settings.alpha)
        rows = [
            replace(row, second_interval=(other.low, other.high))
            for row, other in zip(rows, again, strict=True)
        ]
    if settings.goal and settings.goal.persist:
        missed = f"stopped short of the precision of {100 * settings.goal.precision:g} %"
        short = [
            row.value is not None and relative_width(row) > settings.goal.precision for row in rows
        ]
        rows = [
            replace(row, warning=row.warning or missed) if s else row
            for row, s in zip(rows, short, strict=True)
        ]
    return rows
