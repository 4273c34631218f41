"""Solving, simulating, and comparing; and the same for a solvable neighbour."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from analytic.solver import solve_rows
from shipmodel.derived.relaxations import RELAXATIONS
from shipmodel.effort import Allowance, within
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.running.runner import Runner
from simulator.simulation import Settings, share_of_time
from simulator.steps import Changes, simulate_steps
from validation.nearest import Nearest, can_have_a_neighbour, nearest_solvable
from validation.neighbour import CONFIDENCE, Neighbour, Step
from validation.simulating import Simulated, Standard, simulate_twice
from validation.verdicts import DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION, Comparison, judge

_BESIDE_PRINTED = 0.1  # of the false-alarm rate
_NO_TIME = "--time-limit ended the search for a solvable neighbour"


def compare(
    scenario: Scenario, standard: Standard, runner: Runner, with_neighbours: bool
) -> list[Comparison]:
    """Solve, simulate twice, and judge each measure. The exact side gets half of a time limit."""
    deadline, exact_deadline = runner.deadline, share_of_time(runner.deadline, 2)
    with within(Allowance(deadline=exact_deadline)):
        exact = solve_rows(scenario, standard.limits, runner.progress)
    unsolved = [q for q, row in zip(scenario.measures, exact, strict=True) if row.value is None]
    wanting = [query for query in unsolved if with_neighbours and can_have_a_neighbour(query)]
    nearest = nearest_solvable(scenario, wanting, standard.limits, exact_deadline, runner.progress)
    if time.monotonic() > exact_deadline:
        runner.ran_out_of_time |= bool(unsolved)
        left = set(wanting).difference(*(each.exact for each in nearest))
        exact = [
            replace(row, reason=f"{row.reason}; {_NO_TIME}") if query in left else row
            for query, row in zip(scenario.measures, exact, strict=True)
        ]
    runner.deadline = share_of_time(deadline, 1 + 2 * len(nearest))
    unchecked = {query for query in unsolved if not query.printed}
    simulated = simulate_twice(scenario, standard, runner, unchecked)
    neighbours: dict[Query, Neighbour] = {}
    for done, each in enumerate(nearest):
        runner.deadline = share_of_time(deadline, len(nearest) - done)
        if not runner.interrupted:
            neighbours |= _neighbours(scenario, each, standard, runner)
    runner.deadline = deadline
    rows = zip(scenario.measures, verdicts(scenario, exact, simulated, standard), strict=True)
    return [_with_neighbour(row, neighbours.get(query)) for query, row in rows]


def _neighbours(
    scenario: Scenario, nearest: Nearest, standard: Standard, runner: Runner
) -> dict[Query, Neighbour]:
    """Validate the neighbour, and simulate the way from it to the real plant.

    The two engines are held against each other on the real plant alone.
    """
    names, plants = zip(*nearest.way_back(scenario), strict=True)
    # An unsolved row has no other use for its false-alarm rate, unless it has a printed value.
    if any(query.printed for query in nearest.exact):
        standard = replace(standard, false_alarm=_BESIDE_PRINTED * standard.false_alarm)
    deadline, runner.deadline = runner.deadline, share_of_time(runner.deadline, 2)
    simulated = simulate_twice(plants[0], standard, runner, with_simpy=False)
    judged = verdicts(plants[0], list(nearest.exact.values()), simulated, standard)
    rows = dict(zip(nearest.exact, judged, strict=True))
    runner.deadline = deadline
    too_rare = {query for query, row in rows.items() if row.compiled.effective_runs}
    settings = Settings(runs=standard.runs, alpha=1 - CONFIDENCE, limits=standard.limits)
    changes = simulate_steps(plants, too_rare, settings, runner)
    return {query: _account(row, names, changes.get(query)) for query, row in rows.items()}


def _account(row: Comparison, names: Sequence[str], changes: Changes | None) -> Neighbour:
    exact = row.exact
    neighbour = Neighbour(exact, replace(row.compiled, printed=None), row.verdict, row.reason, {})
    if changes is None or exact.value is None or math.isinf(exact.value):
        return neighbour
    steps = {}
    for place, change in changes.steps.items():
        cause, assumption, _ = RELAXATIONS[names[place]]
        steps[names[place]] = Step(cause, assumption, *change)
    error, ceiling = exact.error or 0.0, 1.0 if exact.is_probability else math.inf
    shifts = changes.whole.value, changes.whole.low - error, changes.whole.high + error
    value, low, high = (min(max(exact.value + shift, 0.0), ceiling) for shift in shifts)
    return replace(neighbour, steps=steps, value=value, low=low, high=high, runs=changes.runs)


def _with_neighbour(row: Comparison, neighbour: Neighbour | None) -> Comparison:
    """A neighbour cannot confirm the row, but one that disagrees shows a defect all the same."""
    if neighbour and neighbour.verdict == DISAGREES:
        reason = f"in its solvable neighbour, {neighbour.reason}"
        row = replace(row, verdict=DISAGREES, reason=reason, runs_needed=None, excused=False)
    return replace(row, neighbour=neighbour)


def verdicts(
    scenario: Scenario, exact: Sequence[Row], simulated: Sequence[Simulated], standard: Standard
) -> list[Comparison]:
    """The comparison of each exact row with its simulated ones."""
    found = []
    for row, runs in zip(exact, simulated, strict=True):
        judged = judge(row, runs.simpy, runs.compiled, runs.same_runs != 0, standard.tolerance)
        # A numerical value is no exact one, so `no_exact` stays true of it.
        lacks_one = judged.verdict == NO_SECOND_OPINION or (
            judged.verdict == INCONCLUSIVE and row.numerical
        )
        excused = lacks_one and scenario.no_exact is not None and runs.compiled.value is not None
        sides = row, runs.simpy, runs.compiled
        found.append(Comparison(scenario.name, *sides, *judged, excused, runs.same_runs))
    return found
