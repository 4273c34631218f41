"""When the turns of planned maintenance fall due, and when they are skipped (numba)."""

import math

import numpy as np

from shipmodel.jit import inline, routine
from shipmodel.model.parts import PORT_SLACK
from simulator import events
from simulator.compiled.clock import log, on_calendar, schedule
from simulator.compiled.state import Run, care_of, component, link, port, store
from simulator.compiled.stores import ask_for_part
from simulator.events import AWAITING_PART, IN_MAINTENANCE, IN_REPAIR, MAINTENANCE


@inline
def _port_call_for(s: Run, due: float, since: float, last_start: float) -> float:
    """The last one before it is due, or the first after; but none that is past or was used."""
    cycle, place = max(0.0, np.floor(min(due / s.period, 1e15)) - 1.0), 0
    start = following = on_calendar(cycle * s.period + port(s, 0).offset)
    for _ in range(4 * s.ports):
        start = following
        if not s.before_due and start >= due - PORT_SLACK and start >= since and start > last_start:
            break
        place += 1
        if place == s.ports:
            cycle, place = cycle + 1.0, 0
        following = on_calendar(cycle * s.period + port(s, place).offset)
        if s.before_due and following > due + PORT_SLACK and start >= since and start > last_start:
            break
    return start


@routine
def plan_maintenance(s: Run, c: int, since: float, interval: float) -> None:
    """Set the timer for the turn that is due `interval` after `since`, or for its port call."""
    part = component(s, c)
    if part.maintenance_slot < 0:
        return
    due = on_calendar(since + interval)
    start = _port_call_for(s, due, since, part.last_start) if s.ports else due
    schedule(s, part.maintenance_slot, max(start, s.now), MAINTENANCE, c)
    if part.care >= 0 and care_of(s, c).when_down >= 0:
        care_of(s, c).ripe_at = on_calendar(since + care_of(s, c).ripe_share * interval)


@routine
def plan_next_turn(s: Run, c: int) -> float:
    """A turn begins now, or is skipped. Returns its end, from which the next is counted."""
    part = component(s, c)
    end = max(s.now, on_calendar(s.now + part.duration)) if part.duration else s.now
    part.last_start = s.now
    plan_maintenance(s, c, end, part.interval)
    return end


@routine
def restart_calendar(s: Run, c: int) -> None:
    """Count the time to the next turn from now, for all failure modes of the component."""
    part = component(s, c)
    plan_maintenance(s, c, s.now, part.interval)
    for i in range(part.served_with, part.served_with_end):
        plan_maintenance(s, link(s, i).to, s.now, part.interval)


@inline
def _is_being_repaired(s: Run, c: int) -> bool:
    return AWAITING_PART <= component(s, c).status <= IN_REPAIR


@inline
def is_free_for_maintenance(s: Run, c: int) -> bool:
    """Whether no repair is ordered for it, in any failure mode."""
    part = component(s, c)
    for i in range(part.served_with, part.served_with_end):
        if _is_being_repaired(s, link(s, i).to):
            return False
    return not _is_being_repaired(s, c) and part.status != IN_MAINTENANCE


@routine
def make_due(s: Run, leader: int, ready_at: float) -> None:
    """A turn of flexible maintenance is wanted, and may start from `ready_at` on."""
    turn = care_of(s, leader)
    turn.ready_at = min(turn.ready_at, ready_at)
    if not turn.is_due:
        turn.is_due = 1
        s.turns_to_review += 1
        if turn.turn_store >= 0:
            ask_for_part(s, turn.turn_store)


@routine
def clear_due(s: Run, leader: int) -> None:
    """The turn that was due starts, or is dropped."""
    turn = care_of(s, leader)
    turn.is_due = turn.is_due_by_calendar = turn.wait_is_logged = 0
    turn.ready_at = math.inf
    s.turns_to_review -= 1


@routine
def drop_turn(s: Run, leader: int) -> None:
    """A repair is ordered, so a turn that still waits is skipped."""
    turn = care_of(s, leader)
    if not turn.is_due:
        return
    log(s, events.MAINTENANCE_SKIPPED, leader)
    if turn.is_due_by_calendar:
        plan_next_turn(s, leader)
    if turn.turn_store >= 0:
        store(s, turn.turn_store).position += 1
    clear_due(s, leader)


@inline
def release_turns_in_port(s: Run) -> None:
    """The turns that inspections called for at sea may now start."""
    for i in range(s.leaders, s.leaders_end):
        turn = care_of(s, link(s, i).to)
        if turn.is_due:
            turn.ready_at = min(turn.ready_at, s.now)
