"""Flexible maintenance: turns that wait, that inspections call for, or that come early."""

import math
from collections.abc import Sequence

from shipmodel.model.parts import on_calendar
from simulator import events
from simulator.simpy_engine.clock import SETTLED, Process
from simulator.simpy_engine.crews import requests_of
from simulator.simpy_engine.plant import Plant
from simulator.simpy_engine.turns import Turns
from simulator.simpy_engine.unit import Unit

_BEFORE_ALL_REPAIRS = -1  # as a priority, so that no repair interrupts a turn


class FlexibleTurns(Turns):
    """The turns of a component with all its failure modes. `unit` is the first of those."""

    def __init__(self, unit: Unit) -> None:
        super().__init__(unit)
        self.modes = (unit, *unit.other_modes)
        self.crew = self.plant.crews[self.plan.crew] if self.plan.crew else None
        self.store = self.plant.stores[self.plan.store] if self.plan.store else None
        self.ripe_at = math.inf  # from then on, an opportunity may be taken
        self.is_due = self.is_due_by_calendar = self.wait_is_logged = False
        self.ready_at = math.inf  # when it could first have started, once its port call has come
        for mode in self.modes:
            mode.on_repair_order.append(self.drop)

    def expect(self, since: float, interval: float, start: float) -> None:
        if self.plan.opportunity:
            self.ripe_at = on_calendar(since + self.plan.opportunity.after * interval)
            self.env.process(self._ripen(self.ripe_at))

    def _ripen(self, time: float) -> Process:
        yield from self.env.until(time, events.MAINTENANCE, self.unit.place)
        self.plant.tell_chief()

    def defer(self) -> bool:
        if not self.unit.is_free_for_maintenance:
            return False  # it is skipped at once
        self.make_due(self.env.now)
        self.is_due_by_calendar = True
        return True

    def make_due(self, ready_at: float) -> None:
        """A turn is wanted, and may start from `ready_at` on."""
        self.ready_at = min(self.ready_at, ready_at)
        if not self.is_due and self.store:
            self.store.ask_for_part()
        self.is_due = True
        self.plant.tell_chief()

    def drop(self) -> None:
        """A repair is ordered, so a turn that still waits is skipped."""
        if not self.is_due:
            return
        self.plant.log(events.MAINTENANCE_SKIPPED, self.unit.name)
        if self.is_due_by_calendar:
            self.restart(self.begin())
        if self.store:
            self.store.call_off_part()
        self._clear()

    def _clear(self) -> None:
        self.is_due = self.is_due_by_calendar = self.wait_is_logged = False
        self.ready_at = math.inf

    @property
    def is_ready(self) -> bool:
        """Whether it is due, and the ship is where it may be done."""
        has_ports = bool(self.plant.port_calls.offsets)
        return self.ready_at <= self.env.now and (self.plant.is_at_a_port or not has_ports)

    @property
    def has_opportunity(self) -> bool:
        """Whether it may come early: in port, or wherever repairs are done."""
        if self.ripe_at > self.env.now or not self.unit.is_free_for_maintenance:
            return False
        assert self.plan.opportunity
        is_allowed = self.plant.phase_allows_repairs or self.plant.is_at_a_port
        return is_allowed and not self.plant.seems_up(self.plan.opportunity.when_down)

    def obstacle(self) -> int | None:
        """What holds it up, as the kind of event that says so."""
        if self.store and not self.store.level:
            return events.TURN_AWAITS_PART
        if self.crew and self.crew.count == self.crew.capacity:
            return events.TURN_AWAITS_CREW
        if (name := self.plan.keep_up) and self.plan.duration and self.plant.seems_up(name):
            if not self.plant.seems_up(name, without=[mode.name for mode in self.modes]):
                return events.TURN_AWAITS_FUNCTION
        return None

    def start(self) -> Process:
        """Take the part and the crew member, and maintain one mode after another."""
        if not self.is_ready:
            self.plant.log(events.BROUGHT_FORWARD, self.unit.name)
            self.make_due(self.env.now)
        self._clear()
        if self.store:
            self.store.take(self.unit.place)
            self.unit.recorder.count_part(self.store)
        if self.crew and self.plan.duration:
            self.unit.maintainer = requests_of(self.crew, _BEFORE_ALL_REPAIRS)()
            self.plant.maintaining[self.crew] += 1
        end = self.begin()
        self.restart(end)
        for mode in self.modes:
            mode.start_maintenance(end)
            yield self.env.after(0, SETTLED)


def review_turns(plant: Plant, calendars: Sequence[FlexibleTurns]) -> Process:
    """The chief engineer's process. As the last thing in an instant, it starts what it can."""
    env = plant.env
    while True:
        yield env.after(0, events.REVIEW)
        if first := _first_to_start(calendars):
            yield from first.start()
            continue
        for turns in calendars:
            if turns.is_ready and not turns.wait_is_logged:
                turns.wait_is_logged = True
                plant.log(turns.obstacle() or 0, turns.unit.name)
        plant.news = env.event()
        yield plant.news


def _first_to_start(calendars: Sequence[FlexibleTurns]) -> FlexibleTurns | None:
    """The turn that has waited longest among those that can start; then one that can come early."""
    ready = sorted((each for each in calendars if each.is_ready), key=lambda each: each.ready_at)
    early = (each for each in calendars if not each.is_ready and each.has_opportunity)
    return next((each for each in (*ready, *early) if each.obstacle() is None), None)
