"""Turns of planned maintenance, and the end of a repair or of such a turn (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.ageing import (
    note_age,
    restore_age_by_repair,
    restore_age_by_turn,
    start_life,
    start_life_inline,
)
from simulator.compiled.clock import log, may_happen, schedule
from simulator.compiled.costs import pay
from simulator.compiled.logic import set_node, set_node_inline
from simulator.compiled.reactions import call_again, settle
from simulator.compiled.repairs import after_delay, fail, release_crew
from simulator.compiled.state import Run, care_of, component, crew
from simulator.compiled.turns import (
    is_free_for_maintenance,
    make_due,
    plan_next_turn,
    restart_calendar,
)
from simulator.events import DELAYED, ENDING, IN_MAINTENANCE, INTACT, MAINTENANCE


@inline
def _restore(s: Run, c: int) -> None:
    part = component(s, c)
    part.status = INTACT
    part.due = s.now  # it has no life yet, so settling must not change its pace
    set_node_inline(s, part.leaf, 1)
    if s.agenda_size | s.hiding_end:
        call_again(s)
        settle(s, False)
    if part.care >= 0:
        start_life(s, c)
    else:
        start_life_inline(s, c)


@routine
def _repair_is_faulty(s: Run, c: int) -> bool:
    """Take away the age that a repair does, and fail the component again if it was faulty."""
    restore_age_by_repair(s, c)
    repairs = care_of(s, c)
    if not may_happen(s, repairs.faulty_stream, repairs.faulty_repair):
        return False
    fail(s, c, events.FAILS)
    call_again(s)
    return True


@routine
def _release_maintainer(s: Run, c: int) -> None:
    index = care_of(s, c).turn_crew
    if index >= 0:
        crew(s, index).maintaining -= 1
        release_crew(s, index)


@inline
def end_wait_or_work(s: Run, c: int) -> None:
    """A logistic delay, a repair or a turn of maintenance is over."""
    part = component(s, c)
    if part.status == DELAYED:
        after_delay(s, c)
        return
    if part.status == IN_MAINTENANCE:
        log(s, events.MAINTENANCE_ENDS, c)
        if part.care >= 0:
            _release_maintainer(s, c)
    else:
        log(s, events.REPAIRED, c)
        if part.crew >= 0:
            release_crew(s, part.crew)
        if part.reset_by_repair:
            restart_calendar(s, c)
        if part.care >= 0 and _repair_is_faulty(s, c):
            return
    _restore(s, c)


@routine
def start_turn(s: Run, c: int, end: float) -> None:
    """Maintain a component, or one of its modes, until `end`. One under repair is skipped."""
    part = component(s, c)
    if not is_free_for_maintenance(s, c):
        log(s, events.MAINTENANCE_SKIPPED, c)
        return
    log(s, events.MAINTENANCE_STARTS, c)
    if part.care >= 0:
        pay(s, c, care_of(s, c).turn_cost)
        note_age(s, c)
        restore_age_by_turn(s, c)
        care_of(s, c).under_test = 0
    if part.duration == 0.0:
        log(s, events.MAINTENANCE_ENDS, c)
        _restore(s, c)
    else:
        part.status = IN_MAINTENANCE
        schedule(s, c, end, ENDING, c)
        set_node(s, part.leaf, 0)


@routine
def reach_turn(s: Run, c: int) -> None:
    """The calendar has come to a turn. It starts at once, unless it is flexible."""
    part = component(s, c)
    if part.care >= 0 and care_of(s, c).leader >= 0 and is_free_for_maintenance(s, c):
        schedule(s, part.maintenance_slot, math.inf, MAINTENANCE, c)
        make_due(s, c, s.now)
        care_of(s, c).is_due_by_calendar = 1
    else:
        start_turn(s, c, plan_next_turn(s, c))
