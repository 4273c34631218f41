"""A group's clocks, and the bytes of a state that say which of them have been started."""

import math
from collections.abc import Collection, Iterable
from enum import Enum, IntEnum
from typing import NamedTuple

import numpy as np

from analytic.ctmc.states import (
    AWAITING_PART,
    CTMC,
    DELAYED,
    IN_MAINTENANCE,
    IN_REPAIR,
    IN_TEST,
    StateEncoding,
)
from analytic.ctmc.states import MAINTAINED as WAS_MAINTAINED
from analytic.ctmc.states import REPAIRED as WAS_REPAIRED
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.model.features import DATA_BOOK_LAWS, LAWS, Feature, Method
from shipmodel.model.laws import Fixed, Gamma, Law, constant_rate
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

NUMERICAL = Method(
    "the numerical method",
    CTMC.handles
    | (LAWS - {Feature.SPLIT_LAW})
    | DATA_BOOK_LAWS
    | {Feature.HOLD, Feature.RESET_BY_REPAIR}
    | {Feature.IMPERFECT_REPAIR, Feature.PARTIAL_MAINTENANCE, Feature.INSPECTION},
)

# A clock's mark. A clock that waits before it has started is known to read 0, and needs no stages.
# PAIRED marks both clocks of a pair, and FOLLOWS + c a fixed time that began together with an equal
# one of component c.
UNSTARTED, STARTED, RUN_OUT, PAIRED, FOLLOWS = range(5)


class Role(Enum):
    """What a clock times. Each value is that in words."""

    LIFE = "life"
    DELAY = "logistic delay"
    REPAIR = "repair"
    HIT_REPAIR = "repair of hit damage"
    HOLD = "hold"
    INTERVAL = "maintenance interval"
    MAINTENANCE = "maintenance"
    PAIR = "repair or delay"
    LEAD_TIME = "lead time"


class Way(IntEnum):
    """What becomes of a pair in a move."""

    NEITHER = 0
    WORK_ENDS = 1
    HOLD_ENDS = 2


class Change(IntEnum):
    """What a move does to the reading of a life that is `Wearing`."""

    REPAIRED = WAS_REPAIRED
    MAINTAINED = WAS_MAINTAINED
    SEEN = 3
    NOT_SEEN = 4
    WEARS_OUT = 5


class Wearing(NamedTuple):
    """What makes a life more than a time from new: it keeps its age, or gives `warning` of its end.

    The other fields are those of its repair, its maintenance and its inspection.
    """

    keeps_age: bool
    restores: float
    kijima: int
    turn_restores: float
    warning: float
    chance: float

    @classmethod
    def of(cls, part: Component) -> "Wearing | None":
        """None for a life that is no more than that."""
        seen = part.inspection
        if not (part.fails_with_time and (part.keeps_age or seen)):
            return None
        if isinstance(part.failure, Fixed):
            raise NotComputable(
                f"the life of '{part.name}' takes a fixed time, which the numerical method cannot "
                f"inspect or restore in part; {SIMULATE_INSTEAD}"
            )
        turn_restores = part.maintenance.restores if part.maintenance else 1.0
        looks = (seen.warning, seen.chance) if seen else (0.0, 0.0)
        return cls(part.keeps_age, part.restores, part.kijima, turn_restores, *looks)


WORK = (Role.REPAIR, Role.HIT_REPAIR)


class Clock(NamedTuple):
    """`owner` is the position of its component, hold or store, and `mark` that of its byte.

    A hold mostly starts with a failure, and so with a repair or delay. It then asks whether that
    lasts longer than exactly its own time, which a few stages of each could tell only roughly. So
    the two share one reading until either ends, as a clock of its own: `pair` has their positions.
    """

    role: Role
    law: Law
    name: str
    owner: int
    mark: int
    pair: tuple[int, ...] = ()
    wearing: Wearing | None = None

    @property
    def rate(self) -> float | None:
        """Its rate, if it is exponential. It then has no memory, and is never marked."""
        return None if self.wearing else constant_rate(self.law)

    @property
    def keeps_age(self) -> bool:
        """Whether it is a life whose reading lasts while its component is out."""
        return bool(self.wearing and self.wearing.keeps_age)

    @property
    def fixed_time(self) -> float | None:
        """How long it runs, if that is always the same."""
        return self.law.time if isinstance(self.law, Fixed) and not self.pair else None

    def __str__(self) -> str:
        return f"the {self.role.value} of '{self.name}'"


class ClockedEncoding(StateEncoding):
    """The states of a chain, with a mark in place of each stage.

    The laws are left to the clocks. So the chain's rules see a rate of 1 wherever there is a law,
    and what they give as rates are the clocks' paces.

    Attributes
    ----------
    clocks
        All of them. A component's life, delay and repairs take turns, and share one mark, unless
        the life keeps its age.
    modes
        By the position of a component whose calendar repairs or inspections move: all its modes.
    in_turn
        For such a calendar that goes on through repairs, the byte that is 1 while a turn lasts or,
        had it not been skipped, would.
    changed
        By the position of a life that is `Wearing`: the byte for its `Change` within a move.
    meets_calendar
        Whether a clock can start at a time that is known in advance.
    """

    method = NUMERICAL

    def __init__(
        self,
        scenario: Scenario,
        names: Iterable[str],
        observed: Iterable[str],
        billed: Collection[str] = (),
    ) -> None:
        self.clocks: list[Clock] = []
        self.modes: dict[int, list[int]] = {}
        self.in_turn: dict[int, int] = {}
        self.changed: dict[int, int] = {}
        super().__init__(scenario, names, observed, billed)
        self.meets_calendar = bool(
            scenario.voyage
            or (scenario.hits and scenario.hits.times)
            or self.holds
            or self.tested
            or any(
                part.maintenance or part.initial_failure or isinstance(part.failure, Fixed)
                for part in self.parts
            )
        )

    def _laws(self) -> None:
        parts = self.parts
        self.life_rates = np.array([float(part.fails_with_time) for part in parts])
        self.repair_rates = np.array([float(bool(part.repair)) for part in parts])
        self.hit_rates = np.array([float(part.is_repairable) for part in parts])
        self.delay_rates = np.array([float(_has_delay(part)) for part in parts])
        self.stage = np.array([self._byte() for _ in parts])
        self.damaged = self._bytes(part.hit_repair for part in parts)
        for c, part in enumerate(parts):
            self._add_life(c)
            laws = {
                Role.DELAY: part.delay if _has_delay(part) else None,
                Role.REPAIR: None if self._is_repaired_at_once(part) else part.repair,
                Role.HIT_REPAIR: part.hit_repair,
            }
            mark = int(self.stage[c])
            self.clocks += [
                Clock(role, law, part.name, c, mark) for role, law in laws.items() if law
            ]
            self._add_restarting_calendar(c)
        for c, part in enumerate(parts):
            if self._is_repaired_at_once(part):
                self.repaired_at_once[c] = self._calendar_restarted_by(c)
        self._add_lead_times()
        for h, hold in enumerate(self.holds):
            self.clocks.append(Clock(Role.HOLD, Fixed(hold.time), hold.name, h, self._byte()))
        self.clocks += [
            work._replace(role=Role.PAIR, pair=(k, h))
            for h, hold in enumerate(self.clocks)
            if hold.role is Role.HOLD
            for k, work in enumerate(self.clocks)
            if self._can_pair(work, hold)
        ]

    def _is_repaired_at_once(self, part: Component) -> bool:
        """Whether its repair takes no time, waits for nothing, and so can be passed over.

        Nothing may react to its being down for that instant.
        """
        phases = self.scenario.voyage.phases if self.scenario.voyage else ()
        may_wait = part.crew or part.store or not all(phase.repairs for phase in phases)
        may_matter = self.groups or self.holds or self.latches or self.dependencies
        is_plain = not (part.hit_repair or part.faulty_repair)
        return part.repair == Fixed(0) and is_plain and not (may_wait or may_matter)

    def _calendar_restarted_by(self, c: int) -> int:
        """The mark of the interval that a repair of this component restarts, or else `scratch`."""
        for clock in self.clocks:
            is_reset = clock.role is Role.INTERVAL and clock.owner not in self.in_turn
            if is_reset and c in self.modes[clock.owner]:
                return clock.mark
        return self.scratch

    def _add_life(self, c: int) -> None:
        part, mark = self.parts[c], int(self.stage[c])
        if not (part.failure and part.fails_with_time):
            self.restored[c] = self.scratch
            return
        if wearing := Wearing.of(part):
            mark = self._byte() if wearing.keeps_age else mark
            self.changed[len(self.clocks)] = self.restored[c] if wearing.keeps_age else self._byte()
        self.clocks.append(Clock(Role.LIFE, part.failure, part.name, c, mark, wearing=wearing))

    def _add_lead_times(self) -> None:
        """A clock for each order that can be under way. Exponential ones need only one for all."""
        for i, store in enumerate(self.under_way):
            assert store.reordering
            if law := store.reordering.lead_time:
                users = sum(part.store == store.name for part in self.parts)
                orders = (
                    1 if constant_rate(law) else (store.stock + users) // store.reordering.batch
                )
                self.clocks += [
                    Clock(Role.LEAD_TIME, law, store.name, i, self._byte()) for _ in range(orders)
                ]

    def _can_pair(self, work: Clock, hold: Clock) -> bool:
        """Whether it has a reading that stages only approximate, and runs as steadily as a hold."""
        is_erlang = isinstance(work.law, Gamma) and work.law.shape % 1 == 0
        if work.rate is not None or is_erlang or work.law == hold.law:
            return False
        if work.role not in WORK:
            return work.role is Role.DELAY
        phases = self.scenario.voyage.phases if self.scenario.voyage else ()
        return all(phase.repairs for phase in phases) and not self.may_be_interrupted(work)

    def may_be_interrupted(self, work: Clock) -> bool:
        """Whether its crew leaves a repair for a more urgent one."""
        name = self.parts[work.owner].crew
        return any(each.name == name and each.order == "preemptive" for each in self.scenario.crews)

    def _add_restarting_calendar(self, c: int) -> None:
        """The modes of a component share theirs, which the first of them holds."""
        part, plan = self.parts[c], self.parts[c].maintenance
        modes = sorted([c, *(self.index[name] for name in part.served_with)])
        if not (plan and part.duty) or c != modes[0]:
            return
        is_reset = plan.reset_by_repair and any(self.parts[mode].is_repairable for mode in modes)
        if not (is_reset or plan.on_condition):
            return
        self.modes[c] = modes
        mark = self._byte()
        if plan.every < math.inf:
            interval = Fixed(part.maintenance_interval)
            self.clocks.append(Clock(Role.INTERVAL, interval, part.whole, c, mark))
        if not is_reset:
            self.in_turn[c] = self._byte()
        if plan.duration:
            self.clocks.append(Clock(Role.MAINTENANCE, Fixed(plan.duration), part.whole, c, mark))

    def on_fixed_calendars(self) -> list[int]:
        restarted = {mode for modes in self.modes.values() for mode in modes}
        return [c for c in super().on_fixed_calendars() if c not in restarted]

    def _may_swap(self, c: int) -> bool:
        """A clock that the calendar has started is known by its component."""
        has_fixed_time = any(
            clock.fixed_time for clock in self.clocks if clock.mark == self.stage[c]
        )
        return not (has_fixed_time and self.meets_calendar)

    def current(self, rows: np.ndarray) -> np.ndarray:
        """For each row and clock, whether the clock is the one that its owner is waiting for."""
        up = self.up(rows) if self.holds else {}
        found = np.zeros((len(rows), len(self.clocks)), bool)
        for k, clock in enumerate(self.clocks):
            if clock.role is Role.HOLD:
                mark, is_needed = rows[:, clock.mark], ~up[self.holds[clock.owner].input]
                found[:, k] = (mark == STARTED) | (is_needed & (mark == UNSTARTED))
            elif clock.pair:
                marks = [self.clocks[each].mark for each in clock.pair]
                found[:, k] = found[:, clock.pair[0]] & (rows[:, marks] == PAIRED).all(axis=1)
            elif clock.role in (Role.INTERVAL, Role.MAINTENANCE):
                found[:, k] = self._calendar_waits_for(clock, rows)
            elif clock.role is Role.LEAD_TIME:
                found[:, k] = self._store_waits_for(k, rows)
            else:
                found[:, k] = self._component_waits_for(clock, rows)
        return found

    def orders_under_way(self, clock: Clock, rows: np.ndarray) -> np.ndarray:
        """In each row, for the store whose lead time this is."""
        return rows[:, list(self.under_way.values())[clock.owner]]

    def _store_waits_for(self, k: int, rows: np.ndarray) -> np.ndarray:
        """A new order takes the first clock that is free."""
        clock = self.clocks[k]
        alike = [j for j, each in enumerate(self.clocks) if each[:4] == clock[:4]]
        is_taken = rows[:, [self.clocks[j].mark for j in alike]] == STARTED
        new_orders = self.orders_under_way(clock, rows) - is_taken.sum(axis=1)
        place = alike.index(k)
        return is_taken[:, place] | ((~is_taken[:, :place]).sum(axis=1) < new_orders)

    def _calendar_waits_for(self, clock: Clock, rows: np.ndarray) -> np.ndarray:
        """If repairs restart it, no interval runs during one: its end would only be skipped."""
        if clock.owner in self.in_turn:
            return (rows[:, self.in_turn[clock.owner]] > 0) == (clock.role is Role.MAINTENANCE)
        statuses = rows[:, self.modes[clock.owner]]
        in_maintenance = (statuses == IN_MAINTENANCE).any(axis=1)
        if clock.role is Role.MAINTENANCE:
            return in_maintenance
        return ~in_maintenance & (statuses < AWAITING_PART).all(axis=1)

    def _component_waits_for(self, clock: Clock, rows: np.ndarray) -> np.ndarray:
        status = rows[:, clock.owner]
        if clock.role is Role.LIFE:
            return (status <= IN_TEST) | clock.keeps_age
        if clock.role is Role.DELAY:
            return status == DELAYED
        is_damaged = rows[:, self.damaged[clock.owner]] > 0
        if not self.parts[clock.owner].hit_repair:
            return status == IN_REPAIR
        return (status == IN_REPAIR) & (is_damaged == (clock.role is Role.HIT_REPAIR))


def _has_delay(part: Component) -> bool:
    return part.delay is not None and part.delay != Fixed(0)
