"""What studies share: choosing a measure, and getting its value by the best method that applies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from analytic.solver import solve_rows
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.measures import Query
from shipmodel.results import Row, label
from shipmodel.scenario import Scenario
from shipram.options import whole
from simulator.runner import Progress, Runner
from simulator.simulation import Settings, simulate_rows

T = TypeVar("T")


def best_rows(scenario: Scenario, settings: Settings, runner: Runner) -> list[Row]:
    """Exact where there is a method, else simulated. The same seed gives common random numbers throughout a study."""
    rows = solve_rows(scenario, settings.limits)
    missing = tuple(query for query, row in zip(scenario.measures, rows, strict=True) if row.value is None)
    simulated = iter(simulate_rows(replace(scenario, measures=missing), settings, runner) if missing else ())
    if runner.interrupted:
        raise KeyboardInterrupt
    return [next(simulated) if row.value is None else row for row in rows]


def value_of(row: Row) -> float:
    if row.value is None:
        raise NotComputable(f"{label(row)}: {row.reason}")
    return row.value


def question(row: Row | Query) -> dict[str, Any]:
    when = {key: value for key, value in (("at", row.at), ("hits", row.hits)) if value is not None}
    return {"measure": row.measure, "of": row.of, **when, **({"during": list(row.during)} if row.during else {})}


def with_interval(name: str, row: Row) -> dict[str, Any]:
    return {name: row.value} | ({f"{name}_low": row.low, f"{name}_high": row.high} if row.low is not None else {})


def fallback_note(rows: Iterable[Row]) -> list[str]:
    runs = max((row.runs or 0 for row in rows), default=0)
    return [f"no exact method applies to some values, so they are simulated, with {runs:,} runs each"] * bool(runs)


def study_settings(runs: int, limits: Limits, alpha: float = 0.05) -> Settings:
    return Settings(runs=whole("runs", runs, 2), alpha=alpha, limits=limits)


def with_progress(items: Sequence[T], title: str, progress: Progress | None) -> Iterator[T]:
    for done, item in enumerate(items):
        if progress:
            progress(title, done, len(items))
        yield item


def meets(query: Query, target: float) -> Callable[[float], bool]:
    return (lambda value: value >= target) if query.kind.higher_is_better else (lambda value: value <= target)
