"""A SimPy environment with the order of events that the scenario format prescribes."""

import math
from collections.abc import Callable
from heapq import heappush
from typing import Any

import simpy

_FIRST_PRIORITY = 2  # after SimPy's own URGENT and NORMAL, so users' processes act first within an instant


class Alarm(simpy.Event):
    """An event at an absolute time. `timeout` takes a delay, and now + (time - now) need not be `time`."""

    _value, _ok = None, True

    def __init__(self, env: Any, time: float, rank: int, index: int, callbacks: list[Callable[[Any], None]]) -> None:
        self.env = env
        self.callbacks = callbacks
        if time < math.inf:
            heappush(env._queue, (time, _FIRST_PRIORITY + (rank << 32 | index), next(env._eid), self))

    def cancel(self) -> None:
        self.callbacks = []


class Clock(simpy.Environment):
    def at(self, time: float, rank: int, index: int = 0) -> Alarm:
        """For a process to wait on."""
        return Alarm(self, max(time, self.now), rank, index, [])
