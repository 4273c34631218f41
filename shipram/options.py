"""Arguments that many functions share: checking them, and recording them in results."""

import math
import numbers
import platform
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any, TypedDict, TypeVar

import shipram
from shipmodel.derived.phases import phase_at, with_counted_phases
from shipmodel.errors import InputError, NotComputable, Where, unknown
from shipmodel.files import PathLike
from shipmodel.format.setting import read_during
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import to_node
from shipmodel.readers.quantities import Quantities
from shipmodel.results import Row
from shipmodel.source import load
from shipram.cautions import warnings_about
from simulator.planning.plans import BRIEF_PILOT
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


def question(row: Row | Query) -> dict[str, Any]:
    """The fields that say which measure a row or a study is about."""
    when = {key: value for key, value in (("at", row.at), ("hits", row.hits)) if value is not None}
    return {"measure": row.measure, "of": row.of, **when, **({"during": list(row.during)} if row.during else {})}


def main_target(scenario: Scenario, of: str | None) -> str:
    """`of`, or else the first component or function that the scenario measures."""
    if of is None:
        return next((query.of for query in scenario.measures if query.of_node), scenario.logic.tops[0])
    if of not in scenario.logic.nodes:
        raise unknown("component or function", of, scenario.logic.nodes)
    return of


def main_question(
    scenario: Scenario, of: str | None, during: str | Sequence[str] | None
) -> tuple[str, tuple[str, ...]]:
    """The target and the phases that count: as given, or else as in the scenario's measures."""
    target = main_target(scenario, of)
    if during is not None:
        return target, read_during(to_node(during, Where(path="during")), scenario.voyage)
    of_nodes = [query for query in scenario.measures if query.of_node]
    like = [query for query in of_nodes if query.of == target] or of_nodes
    return target, like[0].during if like else ()


@dataclass(frozen=True)
class Moment:
    """When `rank` and `cutsets` look at their target: at a time, or at any in the phases that count."""

    target: str
    at: float | None = None
    during: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, scenario: Scenario, of: str | None, at: float | str | None, during: str | Sequence[str] | None
    ) -> "Moment":
        if scenario.chain:
            raise NotComputable("a chain of states has no components to rank")
        if at is not None and during is not None:
            raise InputError("a time has its own phase; give either --at or --during")
        target, phases = main_question(scenario, of, during)
        return cls(target, hours("at", at), phases if at is None else ())

    def query(self, scenario: Scenario) -> Query:
        """The measure of being down then."""
        if self.at is not None:
            return Query("unavailability", self.target, self.at)
        return Query(
            "mean_unavailability" if scenario.horizon else "steady_unavailability", self.target, during=self.during
        )

    def aimed(self, scenario: Scenario) -> tuple[Scenario, str]:
        """A scenario and a target in it that is up outside the phases that count."""
        variant, (query,) = with_counted_phases(scenario, [self.query(scenario)])
        return variant, query.of

    def phases(self, scenario: Scenario) -> tuple[int, ...]:
        """The positions in the voyage of the phases that are looked at."""
        if (voyage := scenario.voyage) is None:
            return ()
        if self.at is not None:
            return (phase_at(voyage, self.at),)
        return tuple(
            i for i, p in enumerate(voyage.phases) if p.duration and (not self.during or p.name in self.during)
        )


def with_progress(items: Sequence[T], title: str, progress: Progress | None) -> Iterator[T]:
    for done, item in enumerate(items):
        if progress:
            progress(title, done, len(items))
        yield item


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
        # Counted in events, so that the same command makes the same plans, and finds its checkpoint again.
        pilot_events = math.inf if seconds is None else max(BRIEF_PILOT, seconds * _PILOT_EVENTS_PER_SECOND)
        try:
            yield Runner(
                seed, workers, client, checkpoint, options.get("progress"), deadline, pilot_events=pilot_events
            )
        finally:
            if checkpoint:
                checkpoint.save()


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "simpy")}
    return {"shipram": shipram.__version__, "python": platform.python_version(), **libraries}


def about(
    command: str,
    scenarios: Sequence[Scenario],
    runner: Runner | None = None,
    *,
    asked: Sequence[Query] | None = None,
    **more: Any,
) -> dict[str, Any]:
    """How a result came about. Its warnings concern the measures `asked`, by default those of the scenarios."""
    notes, warnings = [], []
    for scenario in scenarios:
        source = f"{scenario.name}: " if len(scenarios) > 1 else ""
        notes += [source + note for note in scenario.notes]
        warnings += [source + text for text in warnings_about(scenario, scenario.measures if asked is None else asked)]
    if runner and runner.interrupted:
        notes.append("interrupted; the rows hold the runs that were done")
    if runner and runner.cluster_lost:
        notes.append(runner.cluster_lost)
        more["cluster_lost"] = runner.cluster_lost
    return {
        "command": command,
        "scenario": ", ".join(scenario.name for scenario in scenarios),
        "scenario_hash": ", ".join(scenario.digest for scenario in scenarios),
        **({"seed": runner.seed, "interrupted": runner.interrupted} if runner else {}),
        **more,
        "notes": notes + list(more.get("notes", ())),
        "warnings": warnings,
        "versions": dict(_versions()),
    }
