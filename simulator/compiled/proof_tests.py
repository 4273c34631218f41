"""Tests at fixed clock times, which find hidden failures (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.ageing import pause, repace, resume_life
from simulator.compiled.clock import log, may_happen, on_calendar, schedule
from simulator.compiled.costs import pay
from simulator.compiled.logic import set_node
from simulator.compiled.reactions import call_again, settle
from simulator.compiled.repairs import fail, find_failure
from simulator.compiled.state import Run, care_of, component
from simulator.events import ENDING, HIDDEN, IN_TEST, INTACT, TEST, TEST_ENDS, UNCOVERED


@routine
def plan_test(s: Run, c: int) -> None:
    """Set the timer for the start of the component's next test."""
    tests = care_of(s, c)
    time = on_calendar(tests.first_test + tests.tests_begun * tests.test_interval)
    schedule(s, tests.test_slot, max(time, s.now), TEST, c)


@inline
def _take_out(s: Run, c: int) -> None:
    part = component(s, c)
    log(s, events.OUT_FOR_TEST, c)
    pause(s, c)
    part.status = IN_TEST
    part.pace = 0.0
    schedule(s, c, math.inf, ENDING, c)
    set_node(s, part.leaf, 0)


@inline
def _put_back(s: Run, c: int) -> None:
    log(s, events.BACK_FROM_TEST, c)
    component(s, c).status = INTACT
    set_node(s, component(s, c).leaf, 1)
    resume_life(s, c)
    call_again(s)
    settle(s, False)


@routine
def start_test(s: Run, c: int) -> None:
    """It is paid for in any case, but passes over a component that is known to be out."""
    part, tests = component(s, c), care_of(s, c)
    log(s, events.TESTED, c)
    pay(s, c, tests.test_cost)
    tests.tests_begun += 1
    tests.under_test = part.status == INTACT or part.status == HIDDEN or part.status == UNCOVERED
    if part.status == INTACT and not part.immune:
        if may_happen(s, tests.breaks_stream, tests.breaks):
            fail(s, c, events.FAILS)
    if not tests.test_duration:
        end_test(s, c)
        return
    end = max(s.now, on_calendar(s.now + tests.test_duration))
    schedule(s, tests.test_slot, end, TEST_ENDS, c)
    if part.status == INTACT and tests.takes_out:
        _take_out(s, c)
    else:
        repace(s, c)


@routine
def end_test(s: Run, c: int) -> None:
    """A failure that tests cover may be found."""
    part, tests = component(s, c), care_of(s, c)
    plan_test(s, c)
    if not tests.under_test:
        return
    tests.under_test = 0
    if part.status == IN_TEST:
        _put_back(s, c)
    elif part.status == INTACT and tests.test_duration:
        repace(s, c)
    elif part.status == HIDDEN and may_happen(s, tests.finding_stream, tests.finding):
        find_failure(s, c)
