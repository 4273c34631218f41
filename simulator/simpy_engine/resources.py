"""Crews and stores.

SimPy's own resources grant a request in a later event, which would let other events of the same instant in between.
"""

from bisect import insort
from operator import attrgetter
from typing import TYPE_CHECKING

from shipmodel.model.parts import Crew, Store
from simulator import events
from simulator.experiment import JOBS, RAN_OUT, USED

if TYPE_CHECKING:
    from simulator.simpy_engine.run import Run
    from simulator.simpy_engine.units import Unit

_FILE_ORDER = attrgetter("index")


class Team:
    def __init__(self, run: "Run", crew: Crew, column: int) -> None:
        self.run, self.crew, self.column = run, crew, column
        self.serving: list[Unit] = []
        self.queue: list[Unit] = []

    def admit(self, unit: "Unit") -> bool:
        """Whether the repair can start now. If not, the unit is queued."""
        self.run.recorder.count(self.column + JOBS)
        if len(self.serving) == self.crew.size and self.crew.order == "preemptive":
            last = max(self.serving, key=_FILE_ORDER)
            if last.index > unit.index:
                last.pause()
                self.serving.remove(last)
                self._enqueue(last, events.REPAIR_INTERRUPTED)
        if len(self.serving) == self.crew.size:
            self._enqueue(unit, events.WAITS_FOR_CREW)
            return False
        self.serving.append(unit)
        return True

    def release(self, unit: "Unit") -> None:
        self.serving.remove(unit)
        if self.queue:
            self.serving.append(self.queue.pop(0))
            self.serving[-1].work()

    def _enqueue(self, unit: "Unit", why: int) -> None:
        self.run.log(why, unit.index)
        unit.status = events.QUEUED
        unit.alarm.set()
        if self.crew.order == "fifo":
            self.queue.append(unit)
        else:
            insort(self.queue, unit, key=_FILE_ORDER)


class Shelf:
    def __init__(self, run: "Run", store: Store, column: int) -> None:
        self.run, self.full, self.stock, self.column = run, store.stock, store.stock, column

    def take(self) -> bool:
        self.run.recorder.count(self.column + (USED if self.stock else RAN_OUT))
        if not self.stock:
            return False
        self.stock -= 1
        return True
