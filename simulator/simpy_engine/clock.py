"""A SimPy environment with the order of events that the scenario format prescribes."""

import math
from collections.abc import Callable
from heapq import heappush
from typing import Any

import simpy

_FIRST_PRIORITY = 2  # after SimPy's own URGENT and NORMAL, so users' processes act first within an instant


class _Ring(simpy.Event):
    _value, _ok = None, True


class Clock(simpy.Environment):
    def __init__(self) -> None:
        super().__init__()
        self.agenda: list[Any] = self._queue

    def at(self, time: float, rank: int) -> simpy.Event:
        """For a process to wait on."""
        alarm = Alarm(self, 0)
        alarm.set(max(time, self.now), rank, lambda _: None)
        return alarm.ring


class Alarm:
    """One action at an absolute time. `timeout` takes a delay, and now + (time - now) need not be `time`."""

    __slots__ = ("env", "order", "ring", "time")

    def __init__(self, env: Clock, index: int) -> None:
        self.env, self.order, self.ring, self.time = env, _FIRST_PRIORITY + index, _Ring(env), math.inf

    def set(self, time: float = math.inf, rank: int = 0, action: Callable[[Any], None] | None = None) -> None:
        """Replaces what was set before."""
        ring: Any = self.ring
        if ring.callbacks:  # still on the agenda, where it will do nothing
            ring.callbacks = []
            ring = self.ring = _Ring(self.env)
        self.time = time
        if time < math.inf:
            ring.callbacks = [action]
            heappush(self.env.agenda, (time, self.order + (rank << 32), next(self.env._eid), ring))
