"""How the answers hang on parameters."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from shipmodel.digest import digest
from shipmodel.effort import Allowance
from shipmodel.errors import InputError, Where
from shipmodel.limits import Limits
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import to_node
from shipmodel.readers.quantities import Quantities
from shipmodel.results import Row
from shipram.options import with_progress
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.exact_points import solve_each
from shipram.studies.varied_parameters import Values as Values
from simulator.running.cluster import ClusterLost
from simulator.running.runner import Runner
from simulator.simulation import Settings, share_of_time, simulate_rows

Grid = dict[str, list[float]]
_ROUNDING = 1e-14
_ENOUGH_OUTAGES = 0.2  # the relative margin that about a hundred of them give


@dataclass(frozen=True)
class SweepPoint:
    """The parameters' `values`, and there each measure's `exact` and `simulated` row, if made."""

    values: dict[str, float]
    exact: tuple[Row, ...]
    simulated: tuple[Row, ...] | None


@dataclass(frozen=True)
class Sweep:
    """What `sweep` found.

    Attributes
    ----------
    varied
        The parameters' names.
    points, planned
        Those that were done, with the last parameter changing fastest; and how many there were to
        do.
    ran_out_of_time
        Whether the time limit ended it.
    """

    varied: tuple[str, ...]
    points: tuple[SweepPoint, ...]
    planned: int
    ran_out_of_time: bool


def checked_values(scenario: Scenario, vary: Values) -> Grid:
    """Each parameter's values as numbers. Raises InputError for one that is bad or unused."""
    grid = {
        name: [Quantities().any_unit(to_node(v, Where(path=name))) for v in values]
        for name, values in vary.items()
    }
    for name, values in grid.items():
        if not values:
            raise InputError(f"give at least one value for '{name}'")
        for end in {min(values), max(values)}:  # so that a bad value shows before the work starts
            if unused := set(scenario.with_parameters({name: end}).notes) - set(scenario.notes):
                raise InputError(f"nothing to vary: {unused.pop()}")
    return grid


def idle_parameters(found: Sweep) -> list[str]:
    """Return the parameters that changed no answer, whatever the values of the others."""
    idle = []
    for name in found.varied:
        by_others = defaultdict(list)
        for point in found.points:
            others = tuple(value for other, value in point.values.items() if other != name)
            by_others[others].append(point)
        verdicts = [
            is_unmoved(answers)
            for points in by_others.values()
            for answers in _answers_by_measure(points)
        ]
        if verdicts and all(verdicts):
            idle.append(name)
    return idle


def _answers_by_measure(points: Sequence[SweepPoint]) -> list[list[Estimate]]:
    """For each measure with a value at several points: the exact ones, or else the simulated."""
    found = []
    for i in range(len(points[0].exact)):
        exact = [point.exact[i] for point in points]
        simulated = [point.simulated[i] for point in points if point.simulated]
        is_solved = all(row.value is not None and not row.bracket for row in exact)
        rows = exact if is_solved or not simulated else simulated
        if len(answers := [Estimate.of(row) for row in rows if row.value is not None]) > 1:
            found.append(answers)
    return found


def is_unmoved(answers: Sequence[Estimate]) -> bool:
    """Whether these answers are the same but for rounding and any numerical error.

    Simulated ones come from common random numbers, so any difference between them is a change.
    Runs that saw few outages can show no change by chance, and do not count.
    """
    first = answers[0]
    if first.runs and first.margin > _ENOUGH_OUTAGES * min(abs(first.value), abs(1 - first.value)):
        return False
    errors = sum(sorted(each.margin for each in answers if each.method == EXACT)[-2:])
    return all(
        math.isclose(each.value, first.value, rel_tol=_ROUNDING, abs_tol=errors) for each in answers
    )


def study_digest(scenario: Scenario, study: object) -> str:
    """The name under which a checkpoint knows this scenario with these values."""
    return f"{scenario.digest}/{digest(study)}"


def grid_of(scenario: Scenario, vary: Values, limits: Limits) -> Grid:
    """The checked values of a sweep that is not too large."""
    if not (grid := checked_values(scenario, vary)):
        raise InputError("say what to vary, such as --vary shape=1:10:10")
    if math.prod(map(len, grid.values())) * len(scenario.measures) > limits.points:
        raise limits.exceeded("points", "the sweep", "take fewer values")
    return grid


def run_sweep(
    runner: Runner, scenario: Scenario, grid: Grid, settings: Settings, exact_only: bool
) -> Sweep:
    """Solve and simulate at each point. On an interruption, what is done is kept."""
    combinations = [dict(zip(grid, each, strict=True)) for each in product(*grid.values())]
    points: list[SweepPoint] = []
    progress = runner.progress
    deadline = runner.deadline
    ran_out_of_time = False
    runner.progress = None  # the points are counted, not the runs at each
    allowance = Allowance(deadline=deadline)
    solved = solve_each(
        runner, scenario.with_parameters, combinations, settings.limits, allowance, True
    )
    try:
        for values in with_progress(combinations, "sweep", progress):
            if points and time.monotonic() > deadline:
                ran_out_of_time = True
                break
            exact, simulated = tuple(next(solved).rows), None
            runner.deadline = share_of_time(deadline, len(combinations) - len(points))
            if not exact_only:
                simulated = tuple(simulate_rows(scenario.with_parameters(values), settings, runner))
            points.append(SweepPoint(values, exact, simulated))
            if runner.interrupted:
                break
    except KeyboardInterrupt:
        runner.interrupted = True
    except ClusterLost as error:
        runner.note_loss(error, f"{len(points):,} points of the sweep")
    finally:
        solved.close()
    runner.progress = progress
    return Sweep(tuple(grid), tuple(points), len(combinations), ran_out_of_time)
