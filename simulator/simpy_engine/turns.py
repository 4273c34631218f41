"""The calendar of a component's planned maintenance."""

import math

import simpy

from shipmodel.model.parts import on_calendar
from simulator import events
from simulator.simpy_engine.clock import Process
from simulator.simpy_engine.unit import Unit


class Turns:
    """Starts each turn when the calendar comes to it. Each failure mode has its own."""

    def __init__(self, unit: Unit) -> None:
        assert unit.part.maintenance
        self.unit = unit
        self.plant = unit.plant
        self.env = unit.env
        self.plan = unit.part.maintenance
        self.last_start = -1.0
        self.process = self.env.process(self.keep()) if self.plan.every < math.inf else None
        if self.plan.reset_by_repair:
            for mode in (unit, *unit.other_modes):
                mode.after_repair.append(self.restart)

    def keep(self) -> Process:
        """The process. It is interrupted with the time from which it must count anew."""
        part = self.unit.part
        since, interval = 0.0, part.first_maintenance
        while True:
            start = self.plant.port_calls.maintenance_start(since, interval, self.last_start)
            self.expect(since, interval, max(start, self.env.now))
            try:
                yield from self.env.until(start, events.MAINTENANCE, self.unit.place)
                if self.defer():
                    yield self.env.event()
                since = self.begin()
                self.unit.start_maintenance(since)
            except simpy.Interrupt as interrupt:
                since = interrupt.cause  # type: ignore[assignment]
            interval = part.maintenance_interval

    def expect(self, since: float, interval: float, start: float) -> None:
        """The next turn is due `interval` after `since`, and is to start at `start`."""
        self.unit.next_turn = start

    def defer(self) -> bool:
        """Whether the turn that has come is left for another process to start."""
        return False

    def begin(self) -> float:
        """A turn begins now, or is skipped. Returns its end, from which the next is counted."""
        now = self.last_start = self.env.now
        return max(now, on_calendar(now + self.plan.duration)) if self.plan.duration else now

    def restart(self, since: float | None = None) -> None:
        """Count the time to the next turn from then, or from now."""
        if self.process:
            self.unit.next_turn = math.inf
            self.process.interrupt(self.env.now if since is None else since)
