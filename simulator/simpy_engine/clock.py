"""A SimPy environment in which the events of one instant come in the order that the format sets.

SimPy takes simultaneous events by priority. Its own events (interrupts, grants of a resource) and
the timeouts of users' processes are more urgent than any that is scheduled here. So all that one
event sets off within SimPy is over before the next one of the same instant begins.
"""

import math
from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL

Process = Generator[simpy.Event, Any, None]

# What follows from an event comes before the next event, whose ranks (in `events`) start at 0.
PART_ARRIVES, REACTION, SETTLED = -3, -2, -1
_PLACES_IN_A_RANK = 2**24
_FIRST_EVENT = NORMAL + 1 - PART_ARRIVES * _PLACES_IN_A_RANK  # so that all ranks follow SimPy's


class RankedTimeout(simpy.Timeout):
    """A timeout whose value is its priority: by rank, and then by a place in the file."""


class Clock(simpy.Environment):
    """The environment of one run. Its time is in hours."""

    def __init__(self) -> None:
        super().__init__(initial_time=0.0)

    def schedule(self, event: simpy.Event, priority: Any = NORMAL, delay: float = 0) -> None:
        """As in SimPy, but a `RankedTimeout` brings its own priority."""
        if isinstance(event, RankedTimeout):
            priority = event.value  # type: ignore[assignment]
        simpy.Environment.schedule(self, event, priority, delay)  # much quicker than super()

    def after(self, hours: float, rank: int, place: int = 0) -> simpy.Event:
        """An event so many hours from now. After infinitely many, it never happens."""
        if hours == math.inf:
            return self.event()
        return RankedTimeout(self, hours, _FIRST_EVENT + rank * _PLACES_IN_A_RANK + place)

    def until(self, time: float, rank: int, place: int = 0) -> Process:
        """Wait for exactly this time, so that it is one instant with all else that is due then.

        A timeout takes a delay, and now + (time - now) may round to a neighbour of `time`. It
        cannot once now is at least half of it, so most of such a wait is done first.
        """
        time = max(time, self.now)
        if self.now + (time - self.now) != time:
            yield self.timeout(0.75 * (time - self.now))
        yield self.after(time - self.now, rank, place)
