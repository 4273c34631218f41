"""How the answers hang on parameters: sweeps, tornado charts and Sobol indices."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, Unpack

import numpy as np

from analytic.solver import solve_rows
from shipmodel.digest import digest
from shipmodel.document import to_node
from shipmodel.errors import InputError, NotComputable, Where
from shipmodel.quantities import Quantities
from shipmodel.results import Row, label
from shipmodel.scenario import Scenario
from shipram.options import Running, ScenarioLike, about, as_scenario, fraction, limits_of, running, whole
from shipram.results import Sheet
from shipram.studies.answers import (
    best_rows,
    fallback_note,
    question,
    study_settings,
    value_of,
    with_interval,
    with_progress,
)
from simulator.simulation import share_of_time, simulate_rows

Values = Mapping[str, Iterable[float | str]]
_RESERVED = ("measure", "of", "at", "hits", "during", "exact", "simulated", "reason")


def _numbers(scenario: Scenario, vary: Values) -> dict[str, list[float]]:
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


def _digest(scenario: Scenario, study: object) -> str:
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
    grid = _numbers(model, vary)
    if not grid:
        raise InputError("say what to vary, such as --vary shape=1:10:10")
    if math.prod(map(len, grid.values())) * len(model.measures) > limits.points:
        raise limits.exceeded("points", "the sweep", "take fewer values")
    settings = study_settings(runs, limits, 1 - fraction("confidence", confidence, "0.95"))
    columns = [f"${name}" if name.startswith(_RESERVED) and name.split("_")[0] in _RESERVED else name for name in grid]
    points, rows = list(product(*grid.values())), list[dict[str, Any]]()
    with running(options, _digest(model, grid)) as runner:
        progress, deadline, runner.progress = runner.progress, runner.deadline, None
        try:
            for done, values in enumerate(with_progress(points, "sweep", progress)):
                runner.deadline = share_of_time(deadline, len(points) - done)
                variant = model.with_parameters(dict(zip(grid, values, strict=True)))
                exact = solve_rows(variant, limits)
                simulated = [None] * len(exact) if exact_only else simulate_rows(variant, settings, runner)
                place = dict(zip(columns, values, strict=True))
                rows += [place | _side_by_side(a, b) for a, b in zip(exact, simulated, strict=True)]
                if runner.interrupted:
                    break
        except KeyboardInterrupt:
            runner.interrupted = True
    facts: dict[str, Any] = {"title": f"{model.name}: sweep over {', '.join(grid)}", "varied": columns}
    return Sheet(
        tuple(rows), about("sweep", [model], runner, runs=0 if exact_only else runs, confidence=confidence, **facts)
    )


def _side_by_side(exact: Row, simulated: Row | None) -> dict[str, Any]:
    reason = "; ".join(row.reason for row in (exact, simulated) if row and row.reason)
    sides = with_interval("exact", exact) | (with_interval("simulated", simulated) if simulated else {})
    return question(exact) | sides | ({"reason": reason} if reason else {})


def _ranges(scenario: Scenario, ranges: Values | None) -> dict[str, tuple[float, float]]:
    given = ranges or {each.name: each.range for each in scenario.parameters if each.range}
    if not given:
        raise InputError("no parameter has a range; write {value: 3, range: [1, 10]}, or use --vary shape=1:10")
    return {name: (min(values), max(values)) for name, values in _numbers(scenario, given).items()}


def _first_measure(scenario: Scenario) -> Scenario:
    return replace(scenario, measures=scenario.measures[:1])


def tornado(
    scenario: ScenarioLike, ranges: Values | None = None, *, runs: int = 10_000, **options: Unpack[Running]
) -> Sheet:
    """The scenario's first measure with each parameter in turn at the ends of its range, largest swing first."""
    model, settings = as_scenario(scenario), study_settings(runs, limits_of(options))
    spans, rows = _ranges(model, ranges), list[dict[str, Any]]()
    with running(options, _digest(model, spans)) as runner:
        seen = best_rows(_first_measure(model), settings, runner)
        for name, (low, high) in spans.items():
            seen += [
                best_rows(_first_measure(model.with_parameters({name: v})), settings, runner)[0] for v in (low, high)
            ]
            first, last = map(value_of, seen[-2:])
            swing = abs(last - first) if last != first else 0.0
            rows.append({"parameter": name, "from": low, "to": high, "first": first, "last": last, "swing": swing})
    base = value_of(seen[0])
    facts: dict[str, Any] = {
        "title": f"{model.name}: {label(seen[0])}, one parameter at a time",
        "base": base,
        **question(seen[0]),
    }
    findings = [f"With every parameter at its own value it is {base:.6g}."]
    rows.sort(key=lambda row: -row["swing"])
    return Sheet(tuple(rows), about("tornado", [model], runner, notes=fallback_note(seen), findings=findings, **facts))


def sobol(
    scenario: ScenarioLike,
    ranges: Values | None = None,
    *,
    samples: int = 128,
    runs: int = 2000,
    **options: Unpack[Running],
) -> Sheet:
    """Sobol indices of the scenario's first measure, each parameter uniform on its range. `samples` is a power of 2."""
    from scipy import stats

    model, settings = as_scenario(scenario), study_settings(runs, limits_of(options))
    spans, seen = _ranges(model, ranges), list[Row]()
    if whole("samples", samples, 8, 2**20) & (samples - 1):
        raise InputError(f"samples must be a power of 2, such as {2 ** round(math.log2(samples))}")
    with running(options, _digest(model, spans)) as runner:
        progress, runner.progress = runner.progress, None

        def measure(points: np.ndarray) -> np.ndarray:
            for values in points.T.tolist():
                variant = model.with_parameters(dict(zip(spans, values, strict=True)))
                seen.extend(best_rows(_first_measure(variant), settings, runner))
                if progress:
                    progress("Sobol indices", len(seen), samples * (len(spans) + 2))
            values = np.array([value_of(row) for row in seen[-points.shape[1] :]])
            if not np.isfinite(values).all():
                raise NotComputable(f"{label(seen[0])} is infinite somewhere in the ranges, so it has no variance")
            return np.array([values, values])  # SciPy squeezes one output of one parameter into a scalar, and fails

        laws = [stats.uniform(low, high - low) for low, high in spans.values()]
        found = stats.sobol_indices(func=measure, n=samples, dists=laws, rng=np.random.default_rng(runner.seed))
    rows: list[dict[str, Any]] = [{"parameter": name} for name in spans]
    for kind in ("first_order", "total_order"):
        for row, value in zip(rows, np.reshape(getattr(found, kind), (2, -1))[0].tolist(), strict=True):
            row[kind] = value
    facts: dict[str, Any] = {
        "title": f"{model.name}: Sobol indices of {label(seen[0])}",
        "samples": samples,
        **question(seen[0]),
    }
    findings = [f"Estimated from {len(seen):,} evaluations; double the samples to see whether they have settled."]
    return Sheet(tuple(rows), about("sobol", [model], runner, notes=fallback_note(seen), findings=findings, **facts))
