"""The life of a component, as one SimPy process: it ages, fails, is repaired and is maintained."""

import math
from collections.abc import Callable
from enum import Enum, auto

import simpy

from shipmodel.model.parts import Component, on_calendar
from simulator import events
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.clock import PART_ARRIVES, SETTLED, Process
from simulator.simpy_engine.plant import LOSS, RESTORATION, Disturbance, Plant
from simulator.simpy_engine.recorder import Recorder
from simulator.simpy_engine.resources import PartOrder, SpareParts, requests_of

# Why a life is interrupted. A preemptive crew interrupts a repair too, with SimPy's own cause.
STOPPED, NEW_PACE = "failed or taken for maintenance", "a new pace"


class Condition(Enum):
    """Where a unit is in its life."""

    INTACT = auto()
    AWAITING_REPAIR = auto()
    IN_REPAIR = auto()
    BROKEN = auto()  # failed, and without a repair
    IN_MAINTENANCE = auto()


class Unit:
    """A component during one run."""

    def __init__(self, plant: Plant, recorder: Recorder, part: Component) -> None:
        self.plant = plant
        self.recorder = recorder
        self.part = part
        self.env = plant.env
        self.name = part.name
        self.place = plant.logic.position[part.name]
        self.condition = Condition.INTACT
        self.is_damaged = False  # whether its failure is from a hit

        # A life or a repair is an amount of hours that is worked off at some pace.
        self.hours_left = self.pace = self.due = 0.0
        self.next_turn = math.inf  # of planned maintenance, once the planner has set it
        self.maintenance_duration = part.maintenance.duration if part.maintenance else 0.0
        self.maintenance_end = 0.0

        owner = part.stream_owner
        self.lives = plant.stream("life", part.failure, owner)
        self.repair_times = plant.stream("repair", part.repair, owner)
        self.hit_repair_times = plant.stream("hit repair", part.hit_repair, owner)
        self.delays = plant.stream("delay", part.delay, owner)
        self.start_chances = plant.stream("start", CHANCE if part.start_failure else None, owner)

        self.store = plant.stores[part.store] if part.store else None
        self.crew = plant.crews[part.crew] if part.crew else None
        self.other_modes: list[Unit] = []  # that it is served with, once all units exist
        self.process = self.env.process(self.life())
        self.planner = self.env.process(self.plan()) if part.maintenance and part.duty else None

    def life(self) -> Process:
        """Run, be out, be restored as new, and run again."""
        while True:
            yield from self.run_until_stopped()
            if self.condition is Condition.AWAITING_REPAIR:
                yield from self.undergo_repair()
            else:
                yield from self.undergo_maintenance()
            self.condition = Condition.INTACT
            self.due = self.env.now
            self.plant.set_own(self.name, True)
            self.plant.disturb(RESTORATION)

    # Ageing

    def run_until_stopped(self) -> Process:
        """Age until it wears out, is failed from outside, or is taken for planned maintenance."""
        try:
            if self.plant.is_unsettled:  # its return may change the pace of its new life
                yield self.env.after(0, SETTLED)
            while self.condition is Condition.INTACT:
                self.hours_left = next(self.lives)
                yield from self.work_off(self.ageing_pace, events.FAILURE)
                self.wear_out()
        except simpy.Interrupt:
            pass  # whoever stopped it has set its condition

    def wear_out(self) -> None:
        """Its life has ended. A common-cause shock fails its members, and itself goes on."""
        if self.part.strikes:
            self.plant.log(events.FAILS, self.name)
            self.plant.disturb(Disturbance(self.part.strikes, events.FAILS_IN_TURN))
        else:
            self.fail(events.FAILS)
            self.plant.disturb(LOSS)

    def ageing_pace(self) -> float:
        """The hours of age that it gains in an hour."""
        pace = self.part.duty * self.plant.ageing * self.plant.standby_shares.get(self.name, 1.0)
        for rule in self.plant.ageing_rules.get(self.name, ()):
            if not self.plant.up[rule.trigger]:
                pace *= rule.factor
        return pace

    def work_off(self, present_pace: Callable[[], float], rank: int) -> Process:
        """Wait until `hours_left` are used up, at a pace that may change on the way."""
        while True:
            self.pace = present_pace()
            wait = self.hours_left / self.pace if self.pace else math.inf
            self.due = self.env.now + wait
            if self.due > self.next_turn and self.is_intact and not self.other_modes:
                wait = math.inf  # maintenance comes first, and a timeout would only fill the queue
            try:
                yield self.env.after(wait, rank, self.place)
                return
            except simpy.Interrupt as interrupt:
                if self.pace:
                    self.hours_left = (self.due - self.env.now) * self.pace
                if interrupt.cause != NEW_PACE:
                    raise

    # Repair

    def undergo_repair(self) -> Process:
        """Take a part, wait out the logistic delay, get a member of the crew, and do the work."""
        part = self.part
        if self.store:
            yield from self.take_part(self.store)
        if part.delay:
            yield self.env.after(next(self.delays), events.ENDING, self.place)
        if self.is_damaged and part.hit_repair:
            self.hours_left = next(self.hit_repair_times)
        else:
            self.hours_left = next(self.repair_times)
        yield from self.work_with(self.crew) if self.crew else self.work()
        self.plant.log(events.REPAIRED, self.name)
        if part.maintenance and part.maintenance.reset_by_repair:
            for unit in (self, *self.other_modes):
                unit.restart_calendar()

    def take_part(self, store: SpareParts) -> Process:
        """With none left, that takes until a port refills the store."""
        order = PartOrder(store, self.place)
        if not order.triggered:
            self.plant.log(events.WAITS_FOR_PART, self.name)
            self.recorder.count_stockout(store)
            yield order
            yield self.env.after(0, PART_ARRIVES, self.place)  # in file order over all stores
        self.recorder.count_part(store)

    def work_with(self, crew: simpy.Resource) -> Process:
        """A preemptive crew may be called away. The work then goes on later, where it stopped."""
        self.recorder.count_job(crew)
        request = requests_of(crew, self.place)
        is_new_job = True
        while True:
            with request() as turn:
                if is_new_job and not turn.triggered:
                    self.plant.log(events.WAITS_FOR_CREW, self.name)
                try:
                    yield turn
                    yield from self.work()
                    return
                except simpy.Interrupt:
                    self.plant.log(events.REPAIR_INTERRUPTED, self.name)
                    self.condition = Condition.AWAITING_REPAIR
                    is_new_job = False

    def work(self) -> Process:
        """The repair itself. It stands still in a phase that allows no repairs."""
        self.condition = Condition.IN_REPAIR
        self.plant.log(events.REPAIR_STARTS, self.name)
        yield from self.work_off(self.repair_pace, events.ENDING)

    def repair_pace(self) -> float:
        """The hours of repair work that are done in an hour."""
        return 1.0 if self.plant.repairs_advance else 0.0

    # Planned maintenance

    def plan(self) -> Process:
        """A second process, which keeps the calendar.

        Under `reset_by_repair`, repairs restart it.
        """
        since, interval, last_start = 0.0, self.part.first_maintenance, -1.0
        while True:
            start = self.plant.port_calls.maintenance_start(since, interval, last_start)
            self.next_turn = max(start, self.env.now)
            try:
                yield from self.env.until(start, events.MAINTENANCE, self.place)
            except simpy.Interrupt:
                since = self.env.now
            else:
                self.start_maintenance()
                since, last_start = self.maintenance_end, self.env.now
            interval = self.part.maintenance_interval

    def restart_calendar(self) -> None:
        """Count the time to its next turn from now."""
        if self.planner:
            self.next_turn = math.inf
            self.planner.interrupt()

    def start_maintenance(self) -> None:
        """A unit that is being repaired, in any mode, is skipped, but its calendar goes on."""
        now, duration = self.env.now, self.maintenance_duration
        self.maintenance_end = max(now, on_calendar(now + duration)) if duration else now
        is_free = self.condition in (Condition.INTACT, Condition.BROKEN)
        if is_free and not any(mode.is_being_repaired for mode in self.other_modes):
            self.plant.log(events.MAINTENANCE_STARTS, self.name)
            self.condition = Condition.IN_MAINTENANCE
            self.process.interrupt(STOPPED)
        else:
            self.plant.log(events.MAINTENANCE_SKIPPED, self.name)

    def undergo_maintenance(self) -> Process:
        """A broken unit first waits for its turn, which without a calendar never comes."""
        if self.condition is Condition.BROKEN:
            try:
                yield self.env.event()
            except simpy.Interrupt:
                pass  # its turn has come
        if self.maintenance_duration:
            self.plant.set_own(self.name, False)
            self.plant.disturb(LOSS)
            yield from self.env.until(self.maintenance_end, events.ENDING, self.place)
        self.plant.log(events.MAINTENANCE_ENDS, self.name)

    # What other processes do to it

    @property
    def is_intact(self) -> bool:
        """Whether it is neither failed nor in maintenance."""
        return self.condition is Condition.INTACT

    @property
    def is_being_repaired(self) -> bool:
        """Whether its repair is ordered, and not yet done."""
        return self.condition in (Condition.AWAITING_REPAIR, Condition.IN_REPAIR)

    def fail(self, cause: int) -> None:
        """It is down at once.

        Its life learns of that by an interrupt, unless it wore out itself.
        """
        self.plant.log(cause, self.name)
        self.is_damaged = cause == events.DAMAGED
        has_repair = self.part.repair or (self.is_damaged and self.part.hit_repair)
        self.condition = Condition.AWAITING_REPAIR if has_repair else Condition.BROKEN
        self.plant.set_own(self.name, False)
        if self.env.active_process is not self.process:
            self.process.interrupt(STOPPED)

    def fails_to_start(self) -> bool:
        """Draw whether it fails when it is called from standby."""
        return next(self.start_chances) < self.part.start_failure

    def is_failed_at_start(self) -> bool:
        """Draw whether it is failed at time 0."""
        chance = self.part.initial_failure
        if not chance:
            return False
        return next(self.plant.stream("initial", CHANCE, self.part.stream_owner)) < chance

    def check_ageing_pace(self) -> None:
        """Interrupt its ageing if another pace now applies. A failure that is due still happens."""
        if self.is_intact and self.due > self.env.now and self.ageing_pace() != self.pace:
            self.process.interrupt(NEW_PACE)

    def check_repair_pace(self) -> None:
        """Interrupt its repair if the work must now stand still, or may go on."""
        if self.condition is Condition.IN_REPAIR and self.repair_pace() != self.pace:
            self.process.interrupt(NEW_PACE)
