"""What is known in advance: the times of phases, planned maintenance, tests and inspections."""

import functools
import math
from collections.abc import Iterable, Iterator
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from shipmodel.limits import Limits
from shipmodel.model.parts import PORT_SLACK, TICKS, Component, Voyage, on_calendar

BETWEEN_INSTANTS = (3 - math.sqrt(5)) / 2  # of a period; no calendar has an instant there


class Cycle(NamedTuple):
    """From `start` on, the calendar repeats every `period`.

    Period 0 means that nothing happens any more.
    """

    start: float = 0.0
    period: float = 0.0


def common_cycle(cycles: Iterable[Cycle]) -> Cycle:
    """The cycle in which all of these repeat: the least common multiple of their periods."""
    cycles = list(cycles)
    ticks = math.lcm(*(round(cycle.period * TICKS) for cycle in cycles if cycle.period))
    period = min(ticks, 10**200) / TICKS if any(cycle.period for cycle in cycles) else 0.0
    return Cycle(max((cycle.start for cycle in cycles), default=0.0), period)


class MaintenanceSchedule(NamedTuple):
    """A component's planned maintenance. Failures do not move it."""

    first: float
    interval: float
    duration: float
    voyage: Voyage | None

    @classmethod
    def of(cls, part: Component, voyage: Voyage | None) -> "MaintenanceSchedule | None":
        """None for a component without maintenance at intervals, or one that never runs."""
        if part.maintenance is None or part.maintenance_interval == math.inf:
            return None
        in_port = voyage if voyage and voyage.port_offsets else None
        return cls(
            part.first_maintenance, part.maintenance_interval, part.maintenance.duration, in_port
        )

    def turns(self) -> Iterator[tuple[float, float]]:
        """The start and end of each turn."""
        start, end, interval = -1.0, 0.0, self.first
        while True:
            due = on_calendar(end + interval)
            start = port_call(self.voyage, due, start, end) if self.voyage else due
            end = on_calendar(start + self.duration)
            interval = self.interval
            yield start, end

    def cycle(self) -> Cycle:
        """The turns repeat once one starts at a place in the voyage where another did."""
        seen: dict[float, float] = {}
        for start, end in self.turns():
            if self.voyage:
                place = round(start % self.voyage.period, 6) % round(self.voyage.period, 6)
            else:
                place = 0.0
            if place in seen:
                return Cycle(end, on_calendar(start - seen[place]))
            seen[place] = start
        raise AssertionError("turns never end")


def port_call(voyage: Voyage, due: float, last_start: float, last_end: float) -> float:
    """The port call at which a turn that is `due` takes place."""
    period, offsets = _ports(voyage)
    first = max(0, int(due / period) - 2)
    calls = [
        on_calendar(cycle * period + offset)
        for cycle in range(first, first + 6)
        for offset in offsets
    ]
    for call, following in zip(calls, calls[1:], strict=False):
        wanted = following > due + PORT_SLACK if voyage.before_due else call >= due - PORT_SLACK
        if wanted and call > last_start and call >= last_end:
            return call
    return due  # so far off that port calls are no longer distinct numbers


@functools.lru_cache(maxsize=16)
def _ports(voyage: Voyage) -> tuple[float, tuple[float, ...]]:
    return voyage.period, voyage.port_offsets


@functools.lru_cache(maxsize=512)
def maintenance_times(
    schedule: MaintenanceSchedule, until: float, limits: Limits
) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends of the turns that start by `until`."""
    between_ports = schedule.voyage.period if schedule.voyage else 0
    if until / max(schedule.interval + schedule.duration, between_ports) > limits.points:
        raise limits.exceeded("points", "the maintenance calendar")
    turns = np.array(list(takewhile(lambda turn: turn[0] <= until, schedule.turns()))).reshape(
        -1, 2
    )
    return turns[:, 0], turns[:, 1]


def periodic_times(first: float, every: float, until: float, limits: Limits) -> list[float]:
    """Those of a test or an inspection, up to `until`."""
    if (until - first) / every > limits.points:
        raise limits.exceeded("points", "the calendar of tests and inspections")
    times = (on_calendar(first + number * every) for number in count())
    return list(takewhile(lambda time: time <= until, times))


@functools.lru_cache(maxsize=32)
def phase_starts(voyage: Voyage, until: float, limits: Limits) -> tuple[np.ndarray, np.ndarray]:
    """When phases start, up to `until`, and which."""
    if until / voyage.period * len(voyage.phases) > limits.points:
        raise limits.exceeded("points", "the voyage's calendar")
    period, offsets = voyage.period, voyage.offsets[:-1]
    times = (on_calendar(cycle * period + offset) for cycle in count() for offset in offsets)
    starts = np.maximum.accumulate(list(takewhile(lambda time: time <= until, times)))
    return starts, np.arange(len(starts)) % len(offsets)


def phase_at(voyage: Voyage, times: np.ndarray, limits: Limits, left: bool = False) -> np.ndarray:
    """The phase after all events at each time or, if `left`, just before them.

    Nothing comes before time 0.
    """
    starts, phases = phase_starts(voyage, round_up(times.max(initial=0)), limits)
    after = np.searchsorted(starts, times, side="right")
    if not left:
        return phases[after - 1]
    before = np.where(times > 0, np.searchsorted(starts, times), after)
    return phases[before - 1]


def round_up(time: float) -> float:
    """A nearby later time, so that cached calendars are reused."""
    return 2.0 ** math.ceil(math.log2(max(time, 1e-3)))


def phases_are_alike(voyage: Voyage | None) -> bool:
    """Whether components age at full pace and are repaired at all times, as without a voyage."""
    phases = voyage.phases if voyage else ()
    return all(phase.ageing == 1 and phase.repairs for phase in phases if phase.duration)


class AgeingClock:
    """Hours of ageing since time 0, for a component at full duty."""

    def __init__(self, voyage: Voyage | None) -> None:
        varies = voyage and any(phase.ageing != 1 for phase in voyage.phases if phase.duration)
        self.voyage = voyage if varies else None
        if self.voyage:
            phases = [phase for phase in self.voyage.phases if phase.duration]
            self.paces = np.array([phase.ageing for phase in phases])
            self.offsets = np.cumsum([0.0, *(phase.duration for phase in phases)])
            self.ages = np.cumsum([0.0, *(phase.duration * phase.ageing for phase in phases)])

    @property
    def runs(self) -> bool:
        """Whether anything ever ages."""
        return not self.voyage or self.ages[-1] > 0

    def age(self, times: np.ndarray) -> np.ndarray:
        """The hours of ageing by each time."""
        if not self.voyage:
            return times
        cycles, within = np.divmod(times, self.offsets[-1])
        return cycles * self.ages[-1] + np.interp(within, self.offsets, self.ages)

    def pace(self, times: np.ndarray) -> np.ndarray | float:
        """The hours of ageing per hour, at each time."""
        if not self.voyage:
            return 1.0
        return self.paces[np.searchsorted(self.offsets, times % self.offsets[-1], side="right") - 1]

    def time(self, ages: np.ndarray) -> np.ndarray:
        """The first time at which each age, above 0, is reached."""
        if not self.voyage:
            return ages
        cycles = np.maximum(np.ceil(ages / self.ages[-1]) - 1, 0)
        within = np.clip(ages - cycles * self.ages[-1], 1e-300, self.ages[-1])
        phase = np.searchsorted(self.ages, within, side="left") - 1
        return (
            cycles * self.offsets[-1]
            + self.offsets[phase]
            + (within - self.ages[phase]) / self.paces[phase]
        )
