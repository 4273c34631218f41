"""Simulating each measure on both engines, as sharply as a verdict needs.

The simulations never see the exact values.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.jobs import rare
from simulator.planning.plans import Plan, Refusal
from simulator.running.runner import Runner
from simulator.running.stopping import Goal, relative_width
from simulator.simulation import DEFAULT_RUNS, Settings, make_plans, run_plan, share_of_time
from validation.verdicts import fewest_runs

# How the false-alarm rate of a row is shared out.
_PLAIN, _RARE, _SIMPY = 0.6, 0.3, 0.1
# Work per experiment, in events: what is spent on sharper verdicts than asked, and the most spent
# to reach one.
_CHEAP, _BUDGET, _SIMPY_BUDGET = 5e6, 4e8, 1.5e4
_UNCHECKED = 4e7  # the most spent on rows that can get no verdict
_LONGEST_SIMPY_RUN = 3e5


@dataclass(frozen=True)
class Standard:
    """What a verdict must meet.

    `false_alarm` bounds the chance that any of `rows` right rows is said to disagree (Bonferroni).
    `unchecked_effort` is the most runs, and the most events, for rows that can get no verdict.
    `second_alpha` is as in `Settings`.
    """

    tolerance: float = 0.05
    false_alarm: float = 0.001
    rows: int = 1
    runs: int | None = None
    limits: Limits = DEFAULT_LIMITS
    unchecked_effort: tuple[int, float] = (DEFAULT_RUNS["compiled"][0], _UNCHECKED)
    second_alpha: float | None = None

    def settings(self, share: float, timed: bool = False) -> Settings:
        """For an estimator that gets this share of each row's false-alarm rate."""
        budget = 1e18 if timed else _BUDGET
        if self.runs:
            goal = None
        else:
            goal = Goal(
                self.tolerance,
                budget,
                self.tolerance / 5,
                _CHEAP,
                persist=False,
                fewest=fewest_runs(self.tolerance),
            )
        return Settings(
            runs=self.runs,
            goal=goal,
            alpha=self.false_alarm * share / self.rows,
            limits=self.limits,
            probes=True,
            second_alpha=self.second_alpha,
        )


@dataclass(frozen=True)
class Simulated:
    """One query on both engines, and on how many runs they gave the same.

    That is 0 if they differed, and None if there was nothing to compare.
    """

    simpy: Row
    compiled: Row
    same_runs: int | None


def simulate_twice(
    scenario: Scenario,
    standard: Standard,
    runner: Runner,
    unchecked: Collection[Query] = (),
    with_simpy: bool = True,
) -> list[Simulated]:
    """Each measure on both engines, with importance sampling where plain runs are too wide.

    The `unchecked` rows have nothing to be compared with, so they get only the usual runs.
    """
    deadline = runner.deadline
    settings = standard.settings(_PLAIN, deadline < math.inf)
    plans = make_plans(scenario, settings, runner)
    found: dict[Query, Simulated] = {}
    for done, first in enumerate(plans):
        runner.deadline = share_of_time(deadline, len(plans) - done + 1)
        its_settings = _for_plan(first, settings, unchecked, standard.unchecked_effort)
        plan, compiled = run_plan(first, its_settings, runner)
        second = plan if with_simpy else Refusal(plan.asked, "not asked for")
        simpy, matches = _on_simpy(second, standard, runner)
        found |= zip(plan.asked, map(Simulated, simpy, compiled, matches), strict=True)
    runner.deadline = deadline
    undecided = [
        query
        for query, runs in found.items()
        if query not in unchecked
        and rare.applies(scenario, query)
        and _too_rare(runs.compiled, standard)
    ]
    for plan in rare.plan_rare(scenario, undecided, runner.seed, standard.limits):
        if runner.stopped:
            break
        rows = run_plan(plan, standard.settings(_RARE, deadline < math.inf), runner)[1]
        for query, row in zip(plan.asked, rows, strict=True):
            if not row.warning and relative_width(row) < relative_width(found[query].compiled):
                found[query] = replace(found[query], compiled=row)
    return [found[query] for query in scenario.measures]


def _for_plan(
    plan: Plan | Refusal,
    settings: Settings,
    unchecked: Collection[Query],
    effort: tuple[int, float],
) -> Settings:
    if isinstance(plan, Refusal) or settings.goal is None:
        return settings
    ignored = frozenset(i for i, query in enumerate(plan.asked) if query in unchecked)
    most_runs, most_events = effort
    usual = max(30, min(most_runs, int(most_events / plan.work)))
    if len(ignored) == len(plan.asked):
        return replace(settings, goal=None, runs=usual)
    return replace(
        settings,
        goal=replace(
            settings.goal,
            ignored=ignored,
            fewest=max(usual if ignored else 0, settings.goal.fewest),
        ),
    )


def _too_rare(row: Row, standard: Standard) -> bool:
    nothing_yet = row.at == 0
    return not standard.runs and not nothing_yet and relative_width(row) > standard.tolerance


def _on_simpy(
    plan: Plan | Refusal, standard: Standard, runner: Runner
) -> tuple[list[Row], list[int | None]]:
    """The SimPy engine's rows, and for each on how many runs the compiled engine gives the same."""
    if isinstance(plan, Plan) and plan.cost > _LONGEST_SIMPY_RUN:
        plan = Refusal(
            plan.asked,
            f"a run has about {plan.cost:.0e} events, too many for the SimPy engine here",
        )
    budget = min(_SIMPY_BUDGET, runner.pilot_events / 1000)  # less under a short time limit
    if isinstance(plan, Plan):
        runs = min(standard.runs or 300, max(4, int(budget / plan.work)))
    else:
        runs = 0
    settings = replace(standard.settings(_SIMPY), runs=runs, goal=None, probes=False)
    simpy = run_plan(plan, replace(settings, engine="simpy"), runner)[1]
    made = max((row.runs or 0 for row in simpy), default=0)  # fewer, if the time was up
    untimed = replace(runner, deadline=math.inf)
    compiled = run_plan(plan, replace(settings, runs=made or runs), untimed)[1]
    runner.interrupted = untimed.interrupted
    runner.cluster_lost = untimed.cluster_lost
    return simpy, [_same_runs(a, b) for a, b in zip(simpy, compiled, strict=True)]


def _same_runs(a: Row, b: Row) -> int | None:
    if a.runs != b.runs:  # one was interrupted, so they cannot be compared
        return None
    if a.value is None or b.value is None:
        return a.runs if a.value == b.value else 0
    return a.runs if math.isclose(a.value, b.value, rel_tol=1e-9, abs_tol=1e-12) else 0
