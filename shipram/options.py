"""Arguments that many functions share: checking them, and recording them in results."""

import math
import numbers
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypedDict, TypeVar

from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import to_node
from shipmodel.readers.quantities import Quantities
from shipmodel.source import load
from simulator.planning.pilots import BRIEF_PILOT
from simulator.running.checkpoint import Checkpoint
from simulator.running.cluster import connected
from simulator.running.runner import Progress, Runner
from simulator.running.workers import available_cores

ScenarioLike = Scenario | PathLike
DEFAULT_SEED = 1
_PILOT_EVENTS_PER_SECOND = 5e5  # of a time limit, of which that takes about a twentieth
T = TypeVar("T")


class Simulating(TypedDict, total=False):
    """How simulations are carried out. Only `seed` and `time_limit` can change a result."""

    seed: int
    workers: int | None
    scheduler: Any  # a Dask scheduler's address, or a distributed.Client
    checkpoint: PathLike | None
    time_limit: float | None  # seconds


class Running(Simulating, total=False):
    """The same, with the options that exact methods take too."""

    progress: Progress | None
    limits: Limits


def as_scenario(scenario: ScenarioLike) -> Scenario:
    """The scenario itself, or the one that is read from this path."""
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def whole(name: str, value: Any, low: int, high: float = 1e12) -> int:
    """The argument `name` as a whole number in this range. Raises InputError."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not low <= value <= high or value % 1:
        raise InputError(f"{name} must be a whole number from {low} to {high:.0e}, not {value!r}")
    return int(value)


def fraction(name: str, value: Any, example: str) -> float:
    """The argument `name` as a number strictly between 0 and 1. Raises InputError."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as {example}, not {value!r}")
    return float(value)


def hours(name: str, value: float | str | None) -> float | None:
    """The argument `name`, which may carry a unit, in hours. Raises InputError."""
    return None if value is None else Quantities().time(to_node(value, Where(path=name)))


def with_progress(items: Sequence[T], title: str, progress: Progress | None) -> Iterator[T]:
    """The items, with a report of progress before each."""
    for done, item in enumerate(items):
        if progress:
            progress(title, done, len(items))
        yield item


def limits_of(options: Running) -> Limits:
    """The limits among the options, or the default ones."""
    return options.get("limits", DEFAULT_LIMITS)


@contextmanager
def running(options: Running, digest: str) -> Iterator[Runner]:
    """The runner for these options. On leaving, its checkpoint is saved and its cluster closed.

    `digest` identifies the work, so that a checkpoint of other work is refused.
    """
    if stray := options.keys() - Running.__annotations__.keys():
        raise TypeError(f"unexpected argument '{min(stray)}'")
    seed = whole("seed", options.get("seed", DEFAULT_SEED), 0, 4e18)
    workers = options.get("workers")
    workers = available_cores() if workers is None else whole("workers", workers, 1, 1e3)
    seconds = options.get("time_limit")
    path = options.get("checkpoint")
    if seconds is not None and not seconds > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {seconds!r}")
    checkpoint = Checkpoint(path, digest, seed) if path else None
    with connected(options.get("scheduler")) as client:
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        # Counted in events, so that the same command makes the same plans, and finds its checkpoint
        # again.
        if seconds is None:
            pilot_events = math.inf
        else:
            pilot_events = max(BRIEF_PILOT, seconds * _PILOT_EVENTS_PER_SECOND)
        try:
            yield Runner(
                seed,
                workers,
                client,
                checkpoint,
                options.get("progress"),
                deadline,
                pilot_events=pilot_events,
            )
        finally:
            if checkpoint:
                checkpoint.save()
