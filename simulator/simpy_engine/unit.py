"""The life of a component, as one SimPy process: it ages, fails, is repaired and is maintained."""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto

import simpy
from simpy.resources.resource import Request

from shipmodel.model.parts import Component, hiding_levels
from simulator import events
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.clock import PART_ARRIVES, REACTION, SETTLED, Process
from simulator.simpy_engine.crews import requests_of
from simulator.simpy_engine.plant import LOSS, RESTORATION, Disturbance, Plant
from simulator.simpy_engine.recorder import Recorder
from simulator.simpy_engine.stores import SpareParts
from simulator.simpy_engine.virtual_age import VirtualAge

# Why a life is interrupted. A preemptive crew interrupts a repair too, with SimPy's own cause.
STOPPED, NEW_PACE = "failed or taken for maintenance", "a new pace"


class Condition(Enum):
    """Where a unit is in its life."""

    INTACT = auto()
    IN_TEST = auto()  # sound, but out of service
    HIDDEN = auto()  # failed unseen
    UNCOVERED = auto()  # the same, and no test can find it
    AWAITING_REPAIR = auto()
    IN_REPAIR = auto()
    BROKEN = auto()  # failed, and without a repair
    IN_MAINTENANCE = auto()


# Looking each up on its class would take a tenth of a run.
INTACT, IN_TEST, HIDDEN, UNCOVERED, AWAITING_REPAIR, IN_REPAIR, BROKEN, IN_MAINTENANCE = Condition


class Unit:
    """A component during one run."""

    def __init__(self, plant: Plant, recorder: Recorder, part: Component) -> None:
        self.plant = plant
        self.recorder = recorder
        self.part = part
        self.env = plant.env
        self.name = part.name
        self.place = plant.logic.position[part.name]
        self.condition = INTACT
        self.is_damaged = False  # whether its failure is from a hit
        self.is_under_test = False
        self.attention: simpy.Event | None = None  # that it waits for while it lies failed

        # A life or a repair is an amount of hours that is worked off at some pace.
        self.hours_left = self.pace = self.due = 0.0
        self.next_turn = math.inf  # of planned maintenance, if that is sure to come then
        self.maintenance_duration = part.maintenance.duration if part.maintenance else 0.0
        self.maintenance_end = 0.0
        self.maintainer: Request | None = None  # the crew member who is busy with that

        owner = part.stream_owner
        self.wear = VirtualAge(part, plant.variates.seed, plant.run) if part.keeps_age else None
        self.lives = self.wear or plant.stream("life", part.failure, owner)
        self.repair_times = plant.stream("repair", part.repair, owner)
        self.hit_repair_times = plant.stream("hit repair", part.hit_repair, owner)
        self.delays = plant.stream("delay", part.delay, owner)
        self.start_chances = plant.stream("start", CHANCE if part.start_failure else None, owner)
        self.other_chances: dict[str, Iterator[float]] = {}  # by purpose

        self.store = plant.stores[part.store] if part.store else None
        self.crew = plant.crews[part.crew] if part.crew else None
        self.other_modes: list[Unit] = []  # that it is served with, once all units exist
        self.on_repair_order: list[Callable[[], None]] = []  # for its calendar of maintenance
        self.after_repair: list[Callable[[], None]] = []
        self.process = self.env.process(self.life())

    def life(self) -> Process:
        """Run, be out, be restored, and run again."""
        while True:
            yield from self.run_until_stopped()
            yield from self.be_restored()
            self.condition = INTACT
            self.due = self.env.now
            self.plant.set_own(self.name, True)
            self.plant.disturb(RESTORATION)

    def be_restored(self) -> Process:
        """By maintenance, or by the first repair that is not faulty."""
        while True:
            if self.condition is AWAITING_REPAIR:
                yield from self.undergo_repair()
                if not self.happens("faulty repair", self.part.faulty_repair):
                    return
                yield self.env.after(0, REACTION, self.place)  # its crew has gone to the next job
                self.fail(events.FAILS)
                self.plant.disturb(RESTORATION)  # to the crew, it may seem one
            elif self.condition is IN_MAINTENANCE:
                yield from self.undergo_maintenance()
                return
            else:  # it lies failed until that is found or its turn comes, which may be never
                self.attention = self.env.event()
                yield self.attention

    # Ageing

    def run_until_stopped(self) -> Process:
        """Age until it wears out, is failed from outside, or is taken for planned maintenance."""
        try:
            if self.plant.is_unsettled:  # its return may change the pace of its new life
                yield self.env.after(0, SETTLED)
            while self.condition is INTACT:
                self.hours_left = next(self.lives)
                yield from self.work_off(self.ageing_pace, events.FAILURE)
                self.hours_left = 0.0
                self.wear_out()
        except simpy.Interrupt:
            pass  # whoever stopped it has set its condition
        if self.wear:
            self.wear.end_life(self.hours_left)

    def wear_out(self) -> None:
        """Its life has ended. A common-cause shock fails its members, and itself goes on."""
        if self.part.strikes:
            self.plant.log(events.FAILS, self.name)
            level = self._draw_hiding_level() if self.part.shares_detection else None
            self.plant.disturb(
                Disturbance(self.part.strikes, events.FAILS_IN_TURN, hiding_level=level)
            )
        else:
            self.fail(events.FAILS)
            self.plant.disturb(LOSS)

    def _draw_hiding_level(self) -> float:
        """Draw how well the failures from this shock hide. `hiding_levels` states the rule."""
        level = 1.0
        for lower in hiding_levels(self.plant.logic.components[name] for name in self.part.strikes):
            if not self.happens("hiding", lower / level):
                break
            level = lower
        return level

    def ageing_pace(self) -> float:
        """The hours of age that it gains in an hour."""
        if self.condition is IN_TEST:
            return 0.0
        pace = self.part.duty * self.plant.ageing * self.plant.standby_shares.get(self.name, 1.0)
        for rule in self.plant.ageing_rules.get(self.name, ()):
            if not self.plant.up[rule.trigger]:
                pace *= rule.factor
        if self.is_under_test and self.part.test:
            pace *= self.part.test.ageing
        return pace

    def life_left(self) -> float:
        """The hours of age until it would fail."""
        return (self.due - self.env.now) * self.pace if self.pace else self.hours_left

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
                self.hours_left = self.life_left()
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
        if self.wear:
            self.wear.repair()
        for restart_calendar in self.after_repair:
            restart_calendar()

    def take_part(self, store: SpareParts) -> Process:
        """With none left, that takes until a refill or a delivery."""
        store.ask_for_part()
        order = store.take(self.place)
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
                    self.condition = AWAITING_REPAIR
                    is_new_job = False

    def work(self) -> Process:
        """The repair itself. It stands still in a phase that allows no repairs."""
        self.condition = IN_REPAIR
        self.plant.log(events.REPAIR_STARTS, self.name)
        yield from self.work_off(self.repair_pace, events.ENDING)

    def repair_pace(self) -> float:
        """The hours of repair work that are done in an hour."""
        return 1.0 if self.plant.repairs_advance else 0.0

    # Planned maintenance

    def start_maintenance(self, end: float) -> None:
        """A turn that lasts until `end`. A unit that is being repaired, in any mode, is skipped."""
        if not self.is_free_for_maintenance:
            self.plant.log(events.MAINTENANCE_SKIPPED, self.name)
            return
        assert self.part.maintenance
        self.plant.log(events.MAINTENANCE_STARTS, self.name)
        self.recorder.pay(self.name, self.part.maintenance.cost)
        self.maintenance_end = end
        self._become(IN_MAINTENANCE)

    def undergo_maintenance(self) -> Process:
        """It mends any failure, hidden or not."""
        if self.wear:
            self.wear.maintain()
        if self.maintenance_duration:
            self.plant.set_own(self.name, False)
            self.plant.disturb(LOSS)
            yield from self.env.until(self.maintenance_end, events.ENDING, self.place)
        self.plant.log(events.MAINTENANCE_ENDS, self.name)
        if request := self.maintainer:
            self.maintainer = None
            self.plant.maintaining[request.resource] -= 1
            request.resource.release(request)

    # What other processes do to it

    @property
    def is_intact(self) -> bool:
        """Whether it is neither failed nor in maintenance."""
        return self.condition is INTACT

    @property
    def is_being_repaired(self) -> bool:
        """Whether its repair is ordered, and not yet done."""
        return self.condition in (AWAITING_REPAIR, IN_REPAIR)

    @property
    def has_not_failed(self) -> bool:
        """Whether its life goes on, if only after a test."""
        return self.condition in (INTACT, IN_TEST)

    @property
    def has_failed_unseen(self) -> bool:
        """Whether it is failed, and nobody knows."""
        return self.name in self.plant.hidden

    @property
    def is_free_for_maintenance(self) -> bool:
        """Whether a turn could start: none is under way, and no repair is ordered in any mode."""
        is_busy = self.is_being_repaired or self.condition is IN_MAINTENANCE
        return not (is_busy or any(mode.is_being_repaired for mode in self.other_modes))

    def _become(self, condition: Condition) -> None:
        """Take on a condition in which it is not intact, and let its life know."""
        was_alive = self.has_not_failed
        self.condition = condition
        if condition in (HIDDEN, UNCOVERED):
            self.plant.hidden.add(self.name)
        else:
            self.plant.hidden.discard(self.name)
            self.is_under_test = False
        if self.attention:
            self.attention.succeed()
            self.attention = None
        elif was_alive and self.env.active_process is not self.process:
            self.process.interrupt(STOPPED)

    def fail(self, cause: int, hiding_level: float | None = None) -> None:
        """It is down at once. Its repair is ordered, unless the failure goes unnoticed."""
        self.plant.log(cause, self.name)
        self.is_damaged = cause == events.DAMAGED
        is_hidden, is_uncovered = self._hides(cause, hiding_level)
        if not is_hidden:
            self._order_repair()
        elif is_uncovered:
            self.plant.log(events.UNNOTICED_BY_TESTS, self.name)
            self._become(UNCOVERED)
        else:
            self.plant.log(events.UNNOTICED, self.name)
            self._become(HIDDEN)
        self.plant.set_own(self.name, False)

    def _hides(self, cause: int, level: float | None) -> tuple[bool, bool]:
        """Whether a new failure is hidden, and whether no test can find it.

        Under a standby function, a unit that runs shows its failure at once.
        """
        test = self.part.test
        is_obvious = cause in (events.DAMAGED, events.FAILS_TO_START)
        if not test or is_obvious or self.plant.running.get(self.name):
            return False, False
        if level is not None:
            hidden, uncovered = self.part.hiding_chances
            return hidden >= level, uncovered >= level
        is_hidden = self.happens("unnoticed", 1 - self.part.detected)
        return is_hidden, is_hidden and self.happens("uncovered", 1 - test.coverage)

    def find_failure(self) -> None:
        """A hidden failure comes to light."""
        self.plant.log(events.FOUND, self.name)
        self._order_repair()
        self.plant.tell_chief()

    def _order_repair(self) -> None:
        if not (self.part.repair or (self.is_damaged and self.part.hit_repair)):
            self._become(BROKEN)
            return
        self._become(AWAITING_REPAIR)
        self.recorder.pay(self.name, self.part.repair_cost)
        for drop_turn in self.on_repair_order:
            drop_turn()

    def go_out_for_test(self) -> None:
        """It is down, and its life stands still."""
        self.plant.log(events.OUT_FOR_TEST, self.name)
        self.condition = IN_TEST
        self.process.interrupt(NEW_PACE)
        self.plant.set_own(self.name, False)
        self.plant.disturb(LOSS)

    def come_back_from_test(self) -> None:
        """Its life goes on."""
        self.plant.log(events.BACK_FROM_TEST, self.name)
        self.condition = INTACT
        self.process.interrupt(NEW_PACE)
        self.plant.set_own(self.name, True)
        self.plant.disturb(RESTORATION)

    def happens(self, purpose: str, chance: float) -> bool:
        """Draw whether something with this chance does. What is certain takes no random number."""
        if not 0 < chance < 1:
            return chance > 0
        if purpose not in self.other_chances:
            self.other_chances[purpose] = self.plant.stream(purpose, CHANCE, self.part.stream_owner)
        return next(self.other_chances[purpose]) < chance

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
        if self.condition is IN_REPAIR and self.repair_pace() != self.pace:
            self.process.interrupt(NEW_PACE)
