"""The life of a component: ageing, failure, repair and planned maintenance."""

import math
from typing import TYPE_CHECKING, Any

from shipmodel.model.parts import Component, on_calendar
from simulator import events
from simulator.events import (
    AWAITING_PART,
    BROKEN,
    DELAYED,
    ENDING,
    FAILURE,
    IN_MAINTENANCE,
    IN_REPAIR,
    INTACT,
    MAINTENANCE,
)
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.clock import Alarm

if TYPE_CHECKING:
    from simulator.simpy_engine.run import Run


class Unit:
    """A component during one run. It has one alarm at a time: its failure, or the end of what keeps it down."""

    def __init__(self, run: "Run", index: int, part: Component) -> None:
        self.run, self.env, self.index, self.part = run, run.env, index, part
        self.status, self.damaged = INTACT, False
        self.alarm, self.maintenance_alarm = Alarm(run.env, index), part.maintenance and Alarm(run.env, index)
        self.left = self.pace = 0.0
        self.crew = run.crews[part.crew] if part.crew else None
        self.store = run.stores[part.store] if part.store else None
        self.life = run.stream(part.failure, part.stream_owner, "life")
        self.repair = part.repair and run.stream(part.repair, part.stream_owner, "repair")
        self.hit_repair = (
            run.stream(part.hit_repair, part.stream_owner, "hit repair") if part.hit_repair else self.repair
        )
        self.delay = part.delay and run.stream(part.delay, part.stream_owner, "delay")
        self.start_draw = run.stream(CHANCE, part.stream_owner, "start") if part.start_failure else None
        self.ageing_factors = run.model.ageing_factors[index]
        self.governed = part.name in run.model.logic.governors
        self.maintenance_due = self.maintenance_end = math.inf
        self.last_maintenance = -1.0

    # Ageing

    def start_life(self) -> None:
        self.left = self.life()
        self.pace = pace = self._pace() if self.governed or self.ageing_factors else self.part.duty * self.run.ageing
        self.alarm.set(self.run.now + self.left / pace if pace else math.inf, FAILURE, self._wear_out)

    def repace(self) -> None:
        if self.status == INTACT and self.alarm.time > self.run.now and (pace := self._pace()) != self.pace:
            self.pause()
            self.pace = pace
            self.alarm.set(self.run.now + self.left / pace if pace else math.inf, FAILURE, self._wear_out)

    def pause(self) -> None:
        if self.pace > 0:
            self.left = (self.alarm.time - self.run.now) * self.pace

    def _pace(self) -> float:
        pace = self.part.duty * self.run.ageing
        if self.governed:
            pace *= self.run.reactions.share(self.part)
        for trigger, factor in self.ageing_factors:
            if not self.run.up[trigger]:
                pace *= factor
        return pace

    # Failure and repair

    def _wear_out(self, _: Any) -> None:
        if self.part.strikes:
            self.run.log(events.FAILS, self.index)
            self.start_life()
            self.run.fail_all(self.part.strikes, events.FAILS_IN_TURN)
        else:
            self.fail(events.FAILS)
        if self.run.reacts:
            self.run.settle(True)

    def fail(self, cause: int) -> None:
        if self.run.tracing:
            self.run.log(cause, self.index)
        self.damaged = cause == events.DAMAGED
        if not (self.hit_repair if self.damaged else self.repair):
            self.status = BROKEN
            self.alarm.set()
        elif self.store or self.delay:
            self.order_repair()
        else:
            self._ask_for_crew(None)
        self.run.set_own(self.index, False)

    def order_repair(self) -> None:
        if self.store and not self.store.take():
            self.status = AWAITING_PART
            self.run.log(events.WAITS_FOR_PART, self.index)
            self.alarm.set()
        elif self.delay:
            self.status = DELAYED
            self.alarm.set(self.run.now + self.delay(), ENDING, self._ask_for_crew)
        else:
            self._ask_for_crew(None)

    def _ask_for_crew(self, _: Any) -> None:
        work = self.hit_repair if self.damaged else self.repair
        assert work
        self.left = work()
        if self.crew is None or self.crew.admit(self):
            self.work()

    def work(self) -> None:
        """Start the repair, or go on with it after a change in whether repairs advance."""
        run = self.run
        if self.status != IN_REPAIR:
            self.status = IN_REPAIR
            if run.tracing:
                run.log(events.REPAIR_STARTS, self.index)
        self.pace = run.repairing
        self.alarm.set(run.now + self.left if run.repairing else math.inf, ENDING, self._repaired)

    def _repaired(self, _: Any) -> None:
        if self.run.tracing:
            self.run.log(events.REPAIRED, self.index)
        if self.crew:
            self.crew.release(self)
        if self.part.maintenance and self.part.maintenance.reset_by_repair:
            self.plan_maintenance(self.run.now, self.part.maintenance_interval)
        self._restore()

    def _restore(self) -> None:
        self.status, self.alarm.time = INTACT, self.run.now  # it has no life yet, so settling must not change its pace
        self.run.set_own(self.index, True)
        if self.run.reacts:
            self.run.settle(False)
        self.start_life()

    # Planned maintenance

    def plan_maintenance(self, since: float, interval: float) -> None:
        """With a port in the voyage, the port call starts the maintenance. Otherwise it starts when due."""
        self.maintenance_end, self.maintenance_due = since, on_calendar(since + interval)
        self.run.calendar.maintenance_planned(self)

    def book_maintenance(self, time: float) -> None:
        assert self.maintenance_alarm
        self.maintenance_alarm.set(time, MAINTENANCE, self._maintain)

    def _maintain(self, _: Any) -> None:
        assert self.part.maintenance
        now, duration = self.run.now, self.part.maintenance.duration
        end, self.last_maintenance = max(now, on_calendar(now + duration)) if duration else now, now
        self.plan_maintenance(end, self.part.maintenance_interval)
        if self.status not in (INTACT, BROKEN):
            self.run.log(events.MAINTENANCE_SKIPPED, self.index)
            return
        self.run.log(events.MAINTENANCE_STARTS, self.index)
        if duration == 0 and self.status == INTACT:
            self.run.log(events.MAINTENANCE_ENDS, self.index)
            self.start_life()
            return
        if duration == 0:
            self._maintained(None)
            return
        self.status = IN_MAINTENANCE
        self.alarm.set(end, ENDING, self._maintained)
        self.run.set_own(self.index, False)
        self.run.settle(True)

    def _maintained(self, _: Any) -> None:
        self.run.log(events.MAINTENANCE_ENDS, self.index)
        self._restore()
