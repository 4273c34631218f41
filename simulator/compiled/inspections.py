"""Inspections at fixed clock times, which make maintenance due before a failure (numba)."""

import math

from shipmodel.jit import inline, routine
from shipmodel.model.upkeep import WARNING_SLACK
from simulator import events
from simulator.compiled.clock import log, may_happen, on_calendar, schedule
from simulator.compiled.costs import pay
from simulator.compiled.state import Run, care_of, component, link
from simulator.compiled.turns import make_due
from simulator.events import IN_TEST, INSPECTION, INTACT


@routine
def plan_inspection(s: Run, c: int) -> None:
    """Set the timer for the component's next inspection."""
    looks = care_of(s, c)
    time = on_calendar((looks.inspections_done + 1) * looks.inspection_interval)
    schedule(s, looks.inspection_slot, time, INSPECTION, c)


@inline
def _has_not_failed(s: Run, c: int) -> bool:
    return component(s, c).status == INTACT or component(s, c).status == IN_TEST


@inline
def _shows_wear(s: Run, c: int) -> bool:
    """Whether it is sound in all its modes, and this one's failure is within the warning."""
    part = component(s, c)
    for i in range(part.served_with, part.served_with_end):
        if not _has_not_failed(s, link(s, i).to):
            return False
    left = (part.due - s.now) * part.pace if part.pace > 0.0 else part.left
    return _has_not_failed(s, c) and left <= care_of(s, c).warning + WARNING_SLACK


@routine
def inspect(s: Run, c: int) -> None:
    """It is paid for in any case. Where there are ports, the turn waits for a port call."""
    looks = care_of(s, c)
    log(s, events.INSPECTED, c)
    pay(s, c, looks.inspection_cost)
    looks.inspections_done += 1
    plan_inspection(s, c)
    if looks.leader < 0 or care_of(s, looks.leader).is_due or not _shows_wear(s, c):
        return
    if may_happen(s, looks.seeing_stream, looks.seeing):
        log(s, events.SHOWS_WEAR, c)
        may_start = not s.ports or s.last_port_call == s.now
        make_due(s, looks.leader, s.now if may_start else math.inf)
