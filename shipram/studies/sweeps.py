"""How the answers hang on parameters."""

import math
import time
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, Unpack

from analytic.solver import solve_rows
from shipmodel.digest import digest
from shipmodel.effort import Allowance, within
from shipmodel.errors import InputError, Where
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import to_node
from shipmodel.readers.quantities import Quantities
from shipmodel.results import Row
from shipram.options import (
    Running,
    ScenarioLike,
    about,
    as_scenario,
    fraction,
    limits_of,
    question,
    running,
    whole,
    with_progress,
)
from shipram.results import Sheet
from simulator.simulation import Settings, share_of_time, simulate_rows

Values = Mapping[str, Iterable[float | str]]
_RESERVED = ("measure", "of", "at", "hits", "during", "exact", "simulated", "reason")


def checked_values(scenario: Scenario, vary: Values) -> dict[str, list[float]]:
    grid = {
        name: [Quantities().any_unit(to_node(v, Where(path=name))) for v in values] for name, values in vary.items()
    }
    for name, values in grid.items():
        if not values:
            raise InputError(f"give at least one value for '{name}'")
        for end in {min(values), max(values)}:  # so that a bad value shows before the work starts
            if unused := set(scenario.with_parameters({name: end}).notes) - set(scenario.notes):
                raise InputError(f"nothing to vary: {unused.pop()}")
    return grid


def study_digest(scenario: Scenario, study: object) -> str:
    return f"{scenario.digest}/{digest(study)}"


def sweep(
    scenario: ScenarioLike,
    vary: Values,
    *,
    runs: int = 2000,
    confidence: float = 0.95,
    exact_only: bool = False,
    **options: Unpack[Running],
) -> Sheet:
    """Every measure at every combination of the values in `vary`: exact, and simulated on common random numbers."""
    model, limits = as_scenario(scenario), limits_of(options)
    grid = checked_values(model, vary)
    if not grid:
        raise InputError("say what to vary, such as --vary shape=1:10:10")
    if math.prod(map(len, grid.values())) * len(model.measures) > limits.points:
        raise limits.exceeded("points", "the sweep", "take fewer values")
    settings = Settings(
        runs=whole("runs", runs, 2), alpha=1 - fraction("confidence", confidence, "0.95"), limits=limits
    )
    columns = [f"${name}" if name.startswith(_RESERVED) and name.split("_")[0] in _RESERVED else name for name in grid]
    points, rows, notes = list(product(*grid.values())), list[dict[str, Any]](), []
    with running(options, study_digest(model, grid)) as runner:
        progress, deadline, runner.progress = runner.progress, runner.deadline, None
        try:
            for done, values in enumerate(with_progress(points, "sweep", progress)):
                if done and time.monotonic() > deadline:
                    notes.append(f"the time limit ended the sweep after {done:,} of {len(points):,} points")
                    break
                variant = model.with_parameters(dict(zip(grid, values, strict=True)))
                with within(Allowance(deadline=deadline)):
                    exact = solve_rows(variant, limits)
                runner.deadline = share_of_time(deadline, len(points) - done)
                simulated = [None] * len(exact) if exact_only else simulate_rows(variant, settings, runner)
                place = dict(zip(columns, values, strict=True))
                rows += [place | _side_by_side(a, b) for a, b in zip(exact, simulated, strict=True)]
                if runner.interrupted:
                    break
        except KeyboardInterrupt:
            runner.interrupted = True
    facts: dict[str, Any] = {"title": f"{model.name}: sweep over {', '.join(grid)}", "varied": columns, "notes": notes}
    return Sheet(
        tuple(rows), about("sweep", [model], runner, runs=0 if exact_only else runs, confidence=confidence, **facts)
    )


def _side_by_side(exact: Row, simulated: Row | None) -> dict[str, Any]:
    reason = "; ".join(row.reason for row in (exact, simulated) if row and row.reason)
    sides = _columns("exact", exact) | (_columns("simulated", simulated) if simulated else {})
    return question(exact) | sides | ({"reason": reason} if reason else {})


def _columns(name: str, row: Row) -> dict[str, Any]:
    return {name: row.value} | ({f"{name}_low": row.low, f"{name}_high": row.high} if row.low is not None else {})
