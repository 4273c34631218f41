"""From a failure to the end of its repair: the part, the delay, the crew and the work (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.ageing import note_age, pause, run_at
from simulator.compiled.clock import draw, draw_often, log, may_happen, schedule
from simulator.compiled.costs import pay
from simulator.compiled.logic import set_node_inline
from simulator.compiled.state import (
    FIFO,
    PREEMPTIVE,
    Run,
    care_of,
    component,
    crew,
    link,
    node,
    store,
)
from simulator.compiled.stores import ask_for_part, count, take_part
from simulator.compiled.turns import drop_turn
from simulator.events import (
    AWAITING_PART,
    BROKEN,
    DELAYED,
    ENDING,
    HIDDEN,
    IN_REPAIR,
    QUEUED,
    UNCOVERED,
)
from simulator.experiment import JOBS, RAN_OUT


@inline
def _start_work(s: Run, c: int) -> None:
    component(s, c).status = IN_REPAIR
    log(s, events.REPAIR_STARTS, c)
    run_at(s, c, float(s.repairing), ENDING)


@routine
def _join_queue(s: Run, c: int) -> None:
    part = component(s, c)
    repairers = crew(s, part.crew)
    part.status = QUEUED
    schedule(s, c, math.inf, ENDING, c)
    before, after = repairers.last, -1
    if repairers.order != FIFO:
        before, after = -1, repairers.first
        while 0 <= after < c:
            before = after
            after = component(s, after).next_waiting
    part.next_waiting = after
    if before < 0:
        repairers.first = c
    else:
        component(s, before).next_waiting = c
    if after < 0:
        repairers.last = c
    repairers.waiting += 1


@routine
def _interrupt_for(s: Run, c: int) -> None:
    """Free a crew member from the last listed repair, if that is listed after `c`."""
    repairers = crew(s, component(s, c).crew)
    for m in range(repairers.members_end - 1, repairers.members - 1, -1):
        other = link(s, m).to
        if other <= c:
            return
        if component(s, other).status == IN_REPAIR:
            pause(s, other)
            log(s, events.REPAIR_INTERRUPTED, other)
            _join_queue(s, other)
            repairers.busy -= 1
            return


@inline
def _ask_for_crew(s: Run, c: int) -> None:
    part = component(s, c)
    part.left = draw_often(s, part.hit_repair_stream if part.damaged else part.repair_stream)
    if part.crew >= 0:
        repairers = crew(s, part.crew)
        count(s, repairers.column + JOBS)
        if repairers.busy == repairers.size and repairers.order == PREEMPTIVE:
            _interrupt_for(s, c)
        if repairers.busy == repairers.size:
            log(s, events.WAITS_FOR_CREW, c)
            _join_queue(s, c)
            return
        repairers.busy += 1
    _start_work(s, c)


@inline
def release_crew(s: Run, index: int) -> None:
    """A member of this crew has finished, and takes the first job in the queue if there is one."""
    repairers = crew(s, index)
    c = repairers.first
    if c < 0:
        repairers.busy -= 1
        return
    repairers.first = component(s, c).next_waiting
    if repairers.first < 0:
        repairers.last = -1
    repairers.waiting -= 1
    _start_work(s, c)


@routine
def after_delay(s: Run, c: int) -> None:
    """Draw the repair time, and begin the work or join the crew's queue."""
    _ask_for_crew(s, c)


@routine
def _get_part(s: Run, c: int) -> None:
    part = component(s, c)
    if part.store >= 0:
        if store(s, part.store).stock == 0:
            part.status = AWAITING_PART
            log(s, events.WAITS_FOR_PART, c)
            count(s, store(s, part.store).column + RAN_OUT)
            schedule(s, c, math.inf, ENDING, c)
            return
        take_part(s, part.store)
    if part.delay_stream >= 0:
        part.status = DELAYED
        schedule(s, c, s.now + draw(s, part.delay_stream), ENDING, c)
    else:
        after_delay(s, c)


@routine
def _order_repair(s: Run, c: int) -> None:
    """The failure is known. Without a repair for it, the component stays as it is."""
    part = component(s, c)
    if part.care >= 0:
        care_of(s, c).under_test = 0
    if (part.hit_repair_stream if part.damaged else part.repair_stream) < 0:
        part.status = BROKEN
        schedule(s, c, math.inf, ENDING, c)
        return
    if part.care >= 0:
        pay(s, c, care_of(s, c).repair_cost)
        if care_of(s, c).leader >= 0:
            drop_turn(s, care_of(s, c).leader)
    if part.store >= 0:
        ask_for_part(s, part.store)
    _get_part(s, c)


@routine
def find_failure(s: Run, c: int) -> None:
    """A hidden failure comes to light."""
    log(s, events.FOUND, c)
    _order_repair(s, c)


@inline
def _can_hide(s: Run, c: int, cause: int) -> bool:
    """Under a standby function, one that runs shows its failure at once."""
    is_obvious = cause == events.DAMAGED or cause == events.FAILS_TO_START
    is_running_member = component(s, c).governed and node(s, c).running
    return care_of(s, c).test_slot >= 0 and not (is_obvious or is_running_member)


@routine
def _fail_with_care(s: Run, c: int, cause: int) -> None:
    tests = care_of(s, c)
    note_age(s, c)
    is_hidden = _can_hide(s, c, cause)
    if s.hiding_level > 0.0:
        is_hidden = is_hidden and tests.unnoticed >= s.hiding_level
        is_uncovered = tests.unnoticed * tests.uncovered >= s.hiding_level
    else:
        is_hidden = is_hidden and may_happen(s, tests.unnoticed_stream, tests.unnoticed)
        is_uncovered = is_hidden and may_happen(s, tests.uncovered_stream, tests.uncovered)
    if not is_hidden:
        _order_repair(s, c)
        return
    component(s, c).status = UNCOVERED if is_uncovered else HIDDEN
    log(s, events.UNNOTICED_BY_TESTS if is_uncovered else events.UNNOTICED, c)
    schedule(s, c, math.inf, ENDING, c)


@inline
def fail_inline(s: Run, c: int, cause: int) -> None:
    """Take a component down, and order its repair unless that is hidden.

    `cause` is the kind of event.
    """
    part = component(s, c)
    log(s, cause, c)
    part.damaged = cause == events.DAMAGED
    if part.care >= 0:
        _fail_with_care(s, c, cause)
    elif part.store < 0 and part.delay_stream < 0 and part.repair_stream >= 0:
        _ask_for_crew(s, c)
    else:
        _order_repair(s, c)
    set_node_inline(s, part.leaf, 0)


@routine
def fail(s: Run, c: int, cause: int) -> None:
    """The shared copy of `fail_inline`."""
    fail_inline(s, c, cause)


@routine
def fail_all(s: Run, first: int, end: int, cause: int) -> None:
    """Fail the intact ones in a range of links, as one event."""
    for i in range(first, end):
        part = component(s, link(s, i).to)
        if part.status == events.INTACT and not part.immune:
            fail(s, link(s, i).to, cause)


@routine
def _draw_hiding_level(s: Run, c: int) -> float:
    """Draw how well the failures from a shock hide. The model's `hiding_levels` states the rule."""
    shock = component(s, c)
    level = 1.0
    while True:
        lower = 0.0
        for i in range(shock.strikes, shock.strikes_end):
            if component(s, link(s, i).to).care >= 0:
                tests = care_of(s, link(s, i).to)
                if tests.unnoticed < level:
                    lower = max(lower, tests.unnoticed)
                elif tests.unnoticed * tests.uncovered < level:
                    lower = max(lower, tests.unnoticed * tests.uncovered)
        if lower == 0.0 or not may_happen(s, shock.hiding_stream, lower / level):
            return level
        level = lower


@routine
def strike(s: Run, c: int) -> None:
    """A common-cause shock fails its intact members."""
    shock = component(s, c)
    if shock.hiding_stream >= 0:
        s.hiding_level = _draw_hiding_level(s, c)
    fail_all(s, shock.strikes, shock.strikes_end, events.FAILS_IN_TURN)
    s.hiding_level = 0.0


@routine
def serve_waiting(s: Run) -> None:
    """Parts have come. Those that await one get it in the file's order."""
    if not s.stores:
        return
    for c in range(s.components):
        if component(s, c).status == AWAITING_PART and store(s, component(s, c).store).stock:
            _get_part(s, c)
