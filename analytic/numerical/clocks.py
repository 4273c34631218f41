"""A group's clocks, and the bytes of a state that say which of them have been started."""

from collections.abc import Iterable
from enum import Enum, IntEnum
from typing import NamedTuple

import numpy as np

from analytic.ctmc.states import (
    AWAITING_PART,
    CTMC,
    DELAYED,
    IN_MAINTENANCE,
    IN_REPAIR,
    INTACT,
    StateEncoding,
)
from shipmodel.model.features import DATA_BOOK_LAWS, LAWS, Feature, Method
from shipmodel.model.laws import Fixed, Gamma, Law, constant_rate
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

NUMERICAL = Method(
    "the numerical method",
    CTMC.handles
    | (LAWS - {Feature.SPLIT_LAW})
    | DATA_BOOK_LAWS
    | {Feature.HOLD, Feature.RESET_BY_REPAIR},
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


class Way(IntEnum):
    """What becomes of a pair in a move."""

    NEITHER = 0
    WORK_ENDS = 1
    HOLD_ENDS = 2


WORK = (Role.REPAIR, Role.HIT_REPAIR)


class Clock(NamedTuple):
    """`owner` is the position of its component or hold, and `mark` that of its byte.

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

    @property
    def rate(self) -> float | None:
        """Its rate, if it is exponential. It then has no memory, and is never marked."""
        return constant_rate(self.law)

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
        All of them. A component's life, delay and repairs take turns, and share one mark.
    modes
        By the position of a component whose repairs restart its calendar: all its failure modes.
    meets_calendar
        Whether a clock can start at a time that is known in advance.
    """

    method = NUMERICAL

    def __init__(self, scenario: Scenario, names: Iterable[str], observed: Iterable[str]) -> None:
        self.clocks: list[Clock] = []
        self.modes: dict[int, list[int]] = {}
        super().__init__(scenario, names, observed)
        self.meets_calendar = bool(
            scenario.voyage
            or (scenario.hits and scenario.hits.times)
            or self.holds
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
        self.damaged = np.array(
            [self._byte() if part.hit_repair else self.scratch for part in parts]
        )
        for c, part in enumerate(parts):
            laws = {
                Role.LIFE: part.failure if part.fails_with_time else None,
                Role.DELAY: part.delay if _has_delay(part) else None,
                Role.REPAIR: part.repair,
                Role.HIT_REPAIR: part.hit_repair,
            }
            mark = int(self.stage[c])
            self.clocks += [
                Clock(role, law, part.name, c, mark) for role, law in laws.items() if law
            ]
            self._add_restarting_calendar(c)
        for h, hold in enumerate(self.holds):
            self.clocks.append(Clock(Role.HOLD, Fixed(hold.time), hold.name, h, self._byte()))
        self.clocks += [
            work._replace(role=Role.PAIR, pair=(k, h))
            for h, hold in enumerate(self.clocks)
            if hold.role is Role.HOLD
            for k, work in enumerate(self.clocks)
            if self._can_pair(work, hold)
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
        is_repaired = any(self.parts[mode].is_repairable for mode in modes)
        if not (plan and plan.reset_by_repair and is_repaired) or c != modes[0]:
            return
        self.modes[c] = modes
        mark = self._byte()
        interval = Fixed(part.maintenance_interval)
        self.clocks.append(Clock(Role.INTERVAL, interval, part.whole, c, mark))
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
                found[:, k] = self._calendar_waits_for(clock, rows[:, self.modes[clock.owner]])
            else:
                found[:, k] = self._component_waits_for(clock, rows)
        return found

    @staticmethod
    def _calendar_waits_for(clock: Clock, statuses: np.ndarray) -> np.ndarray:
        """No interval runs during a repair, which would skip its end and then restart it."""
        in_maintenance = (statuses == IN_MAINTENANCE).any(axis=1)
        if clock.role is Role.MAINTENANCE:
            return in_maintenance
        return ~in_maintenance & (statuses < AWAITING_PART).all(axis=1)

    def _component_waits_for(self, clock: Clock, rows: np.ndarray) -> np.ndarray:
        status = rows[:, clock.owner]
        if clock.role not in WORK:
            return status == (INTACT if clock.role is Role.LIFE else DELAYED)
        is_damaged = rows[:, self.damaged[clock.owner]] > 0
        if not self.parts[clock.owner].hit_repair:
            return status == IN_REPAIR
        return (status == IN_REPAIR) & (is_damaged == (clock.role is Role.HIT_REPAIR))


def _has_delay(part: Component) -> bool:
    return part.delay is not None and part.delay != Fixed(0)
