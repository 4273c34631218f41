"""Fixed times, which stages can only blur.

Blurring does no harm to one that starts at a random time, unless it can end at the very instant
that another does: the order of the two would then be left to chance. One that starts at a known
instant is not blurred at all. It is *booked*: it waits in a place of its own, and the instant of
its end is added to the calendar.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from analytic.calendar import AgeingClock, port_call
from analytic.ctmc.timetable import (
    DELIVERY,
    ENDING,
    FAILURE,
    HOLD_ENDS,
    MAINTENANCE,
    ON_CONDITION,
    Turn,
)
from analytic.ctmc.transitions import AGEING, REPAIRING
from analytic.numerical.clocks import Clock, Role, Way
from analytic.numerical.skeleton import DUE, NEW, RATES, Move, Skeleton, kind_of_rate
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.model.laws import Fixed
from shipmodel.model.parts import on_calendar

_RANKS = {
    Role.LIFE: FAILURE,
    Role.HOLD: HOLD_ENDS,
    Role.INTERVAL: MAINTENANCE,
    Role.LEAD_TIME: DELIVERY,
}
_MOST_CHAINS = 20_000  # of fixed times that are followed in the search for a tie


class Booking:
    """When a fixed time ends, if it starts at a known instant."""

    def __init__(self, skeleton: Skeleton, k: int) -> None:
        self.clock = clock = skeleton.clocks[k]
        self.voyage = voyage = skeleton.encoding.scenario.voyage
        self.waits_for_port = skeleton.waits_for_port(clock)
        self.turn: Turn = (_RANKS.get(clock.role, ENDING), clock.owner)
        paces = {skeleton.paces[s, k] for s, axes in enumerate(skeleton.axes) if k in axes}
        if len(paces) > 1:
            raise NotComputable(
                f"{clock} takes a fixed time at a pace that depends on other components, so "
                f"nothing smooths it for the numerical method; {SIMULATE_INSTEAD}"
            )
        assert clock.fixed_time
        self.hours = self.first_hours = clock.fixed_time / paces.pop()
        if clock.role is Role.INTERVAL:
            part = skeleton.encoding.parts[clock.owner]
            self.first_hours = part.first_maintenance
            if part.flexible_maintenance:
                self.turn = (ON_CONDITION, clock.owner)
        if voyage and kind_of_rate(clock) == REPAIRING:
            phases = (replace(phase, ageing=float(phase.repairs)) for phase in voyage.phases)
            self.running = AgeingClock(replace(voyage, phases=tuple(phases)))
        else:
            self.running = AgeingClock(voyage if kind_of_rate(clock) == AGEING else None)

    def end(self, start: float, is_first: bool = False, has_been_served: bool = False) -> float:
        """`is_first` for the clocks of time 0; `has_been_served` if maintenance has just begun."""
        hours = self.first_hours if is_first else self.hours
        if self.waits_for_port:
            assert self.voyage
            last_turn = start if has_been_served else -1.0
            return port_call(self.voyage, on_calendar(start + hours), last_turn, start)
        if not self.running.runs:
            return math.inf
        reading = self.running.age(np.array(start)) + hours
        early, end = self.running.time(reading - np.array([1e-8, 0]))
        # Work that is done just as a phase ends must not be put off to the next by rounding.
        return round(float(early), 6) if end - early > 1e-4 else on_calendar(float(end))

    def changes(self, until: float) -> list[float]:
        """For an interval that waits for a port: the starts between which its end is the same."""
        if not self.waits_for_port:
            return []
        assert self.voyage
        period = self.voyage.period
        voyages = range(int((until + self.hours) / period) + 1)
        calls = [n * period + offset for n in voyages for offset in self.voyage.port_offsets]
        times = (on_calendar(call - before) for call in calls for before in (0.0, self.hours))
        return [time for time in times if 0 < time <= until]


def bookings(skeleton: Skeleton) -> dict[int, Booking]:
    """For each clock with a fixed time that can start at a known instant."""
    for clock in skeleton.clocks:
        if clock.law == Fixed(0):
            raise NotComputable(
                f"{clock} takes no time, which the numerical method cannot take; {SIMULATE_INSTEAD}"
            )

    def started_by(moves: list[Move]) -> set[int]:
        return {
            k
            for move in moves
            for k, kept in zip(skeleton.axes[move.target], move.kept, strict=True)
            if kept == NEW and skeleton.clocks[k].fixed_time
        }

    found = started_by(skeleton.initial)
    found |= {k for axes in skeleton.axes for k in axes if _can_be_held_up(skeleton, k)}
    while True:
        count = len(found)
        for kind, moves in skeleton.moves.items():
            is_due = isinstance(kind, tuple) and kind[0] == DUE
            if kind not in RATES and (not is_due or kind in {(DUE, k) for k in found}):
                found |= started_by(moves)
        if len(found) == count:
            return {k: Booking(skeleton, k) for k in sorted(found)}


def _can_be_held_up(skeleton: Skeleton, k: int) -> bool:
    """Whether it is a fixed time that may have to wait for a phase, whenever it starts."""
    clock = skeleton.clocks[k]
    regimes = range(len(skeleton.timetable.regime_keys))
    stands_still = any(not phase_factor(skeleton, kind_of_rate(clock), each) for each in regimes)
    return bool(clock.fixed_time) and (stands_still or skeleton.waits_for_port(clock))


def phase_factor(skeleton: Skeleton, kind: object, regime: int) -> float:
    """What a regime multiplies the rates of one kind by."""
    ageing, repairs = skeleton.timetable.regime_keys[regime]
    return {AGEING: ageing, REPAIRING: float(repairs)}.get(str(kind), 1.0)


def refuse_ties(skeleton: Skeleton) -> None:
    """Raise NotComputable if two fixed times can end together at a random instant.

    For that, they or the fixed times that lead up to them must start in the same move. From each
    such move, this follows the histories in which only they run out.
    """
    exits = defaultdict(list)
    pending = []
    for move in (move for kind in RATES for move in skeleton.moves.get(kind, ())):
        exits[move.source, move.ending].append(move)
        pending.append((move.target, _hours_left(skeleton, move, {})))
    seen: set[object] = set()
    while pending and len(seen) < _MOST_CHAINS:
        state, left = pending.pop()
        key = (state, *((axis, round(hours, 7)) for axis, hours in left.items()))
        clocks = skeleton.axes[state]
        if sum(len(skeleton.clocks[clocks[axis]].pair) or 1 for axis in left) < 2 or key in seen:
            continue
        seen.add(key)
        paces = {axis: skeleton.paces[state, clocks[axis]] for axis in left}
        waits = sorted((left[axis] / paces[axis], axis) for axis in left if paces[axis])
        if not waits:
            continue
        (wait, first), *others = waits
        if others and math.isclose(wait, others[0][0], rel_tol=1e-9):
            raise _tie(skeleton.clocks[clocks[first]], skeleton.clocks[clocks[others[0][1]]])
        later = {axis: hours - wait * paces[axis] for axis, hours in left.items()}
        pending += [
            (move.target, _hours_left(skeleton, move, later))
            for move in exits[state, first]
            if move.way is not Way.WORK_ENDS
            or isinstance(skeleton.clocks[clocks[first]].law, Fixed)
        ]


def _hours_left(skeleton: Skeleton, move: Move, before: dict[int, float]) -> dict[int, float]:
    """By axis of the target: for the fixed times that the move starts, and those known before."""
    left = {}
    for axis, (k, kept) in enumerate(zip(skeleton.axes[move.target], move.kept, strict=True)):
        hours = _fixed_hours(skeleton, k)
        if hours and kept in before:  # what parts from a pair may have longer to go
            earlier = skeleton.axes[move.source][kept]
            left[axis] = before[kept] + hours - _fixed_hours(skeleton, earlier)
        elif hours and kept == NEW and not skeleton.waits_for_port(skeleton.clocks[k]):
            left[axis] = hours
    return left


def _fixed_hours(skeleton: Skeleton, k: int) -> float:
    """The clock's fixed time, or the shorter one of a pair; 0 if it has none."""
    times = (skeleton.clocks[each].fixed_time for each in skeleton.clocks[k].pair or (k,))
    return min(filter(None, times), default=0.0)


def _tie(first: Clock, second: Clock) -> NotComputable:
    return NotComputable(
        f"{first} and {second} can end at the same instant, and the numerical method cannot keep "
        f"them in order; {SIMULATE_INSTEAD}"
    )
