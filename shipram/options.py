"""Arguments that many functions share: checking them, and recording them in results."""

import math
import numbers
import platform
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from typing import Any, TypedDict

import shipram
from shipmodel.document import to_node
from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import PathLike
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.quantities import Quantities
from shipmodel.scenario import Scenario
from shipmodel.source import load
from simulator.checkpoint import Checkpoint
from simulator.runner import Progress, Runner
from simulator.workers import available_cores, connected

ScenarioLike = Scenario | PathLike
DEFAULT_SEED = 1


class Running(TypedDict, total=False):
    """How simulations are carried out. Only `seed` and `time_limit` can change a result."""

    seed: int
    workers: int | None
    scheduler: Any  # a Dask scheduler's address, or a distributed.Client
    checkpoint: PathLike | None
    time_limit: float | None  # seconds
    progress: Progress | None
    limits: Limits


def as_scenario(scenario: ScenarioLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def whole(name: str, value: Any, low: int, high: float = 1e12) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low <= value <= high or value % 1:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from {low} to {high:.0e}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def fraction(name: str, value: Any, example: str) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as {example}, not {value!r}")
    return float(value)


def hours(name: str, value: float | str | None) -> float | None:
    return None if value is None else Quantities().time(to_node(value, Where(path=name)))


def main_target(scenario: Scenario, of: str | None) -> str:
    """`of`, or else the first component or function that the scenario measures."""
    if of is None:
        return next((query.of for query in scenario.measures if query.of_node), scenario.logic.tops[0])
    if of not in scenario.logic.nodes:
        raise unknown("component or function", of, scenario.logic.nodes)
    return of


def limits_of(options: Running) -> Limits:
    return options.get("limits", DEFAULT_LIMITS)


@contextmanager
def running(options: Running, digest: str) -> Iterator[Runner]:
    if stray := options.keys() - Running.__annotations__.keys():
        raise TypeError(f"unexpected argument '{min(stray)}'")
    seed, workers = whole("seed", options.get("seed", DEFAULT_SEED), 0, 4e18), options.get("workers")
    workers = available_cores() if workers is None else whole("workers", workers, 1, 1e3)
    seconds, path = options.get("time_limit"), options.get("checkpoint")
    if seconds is not None and not seconds > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {seconds!r}")
    checkpoint = Checkpoint(path, digest, seed) if path else None
    with connected(options.get("scheduler")) as client:
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        try:
            yield Runner(seed, workers, client, checkpoint, options.get("progress"), deadline)
        finally:
            if checkpoint:
                checkpoint.save()


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "simpy")}
    return {"shipram": shipram.__version__, "python": platform.python_version(), **libraries}


def about(command: str, scenarios: Sequence[Scenario], runner: Runner | None = None, **more: Any) -> dict[str, Any]:
    several = len(scenarios) > 1
    notes = [f"{scenario.name}: {note}" if several else note for scenario in scenarios for note in scenario.notes]
    if runner and runner.interrupted:
        notes.append("interrupted; the rows hold the runs that were done")
    return {
        "command": command,
        "scenario": ", ".join(scenario.name for scenario in scenarios),
        "scenario_hash": ", ".join(scenario.digest for scenario in scenarios),
        **({"seed": runner.seed, "interrupted": runner.interrupted} if runner else {}),
        **more,
        "notes": notes + list(more.get("notes", ())),
        "versions": dict(_versions()),
    }
