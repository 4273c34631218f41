"""The start of a run, and the event loop (numba)."""

import math

import numpy as np

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.ageing import start_life
from simulator.compiled.calendar import change_demand, change_phase, plan_hit, take_hit
from simulator.compiled.clock import happens, log, next_rank, next_subject, next_time, schedule
from simulator.compiled.credits import note_own_failure
from simulator.compiled.flows import follow_table
from simulator.compiled.inspections import inspect, plan_inspection
from simulator.compiled.logic import set_node
from simulator.compiled.observing import observe
from simulator.compiled.proof_tests import end_test, plan_test, start_test
from simulator.compiled.reactions import settle
from simulator.compiled.repairs import fail, fail_inline, serve_waiting, strike
from simulator.compiled.restoring import end_wait_or_work, reach_turn
from simulator.compiled.reviewing import review
from simulator.compiled.state import (
    Run,
    care_of,
    component,
    hold,
    node,
    stream,
    threshold,
)
from simulator.compiled.stores import end_lead_time
from simulator.compiled.turns import plan_maintenance
from simulator.compiled.walking import step
from simulator.events import (
    DELIVERY,
    DEMAND,
    ENDING,
    FAILURE,
    HIT,
    HOLD_ENDS,
    INSPECTION,
    MAINTENANCE,
    PHASE,
    REVIEW,
    TEST,
    TEST_ENDS,
)
from simulator.sampling.streams import Bits, stream_state


@inline
def wear_out(s: Run, c: int) -> None:
    """A life has ended. A common-cause shock fails its members, and itself goes on."""
    part = component(s, c)
    age, pace = part.life, part.pace
    if part.strikes < part.strikes_end:
        log(s, events.FAILS, c)
        start_life(s, c)
        strike(s, c)
    else:
        fail_inline(s, c, events.FAILS)
    if s.changed_watches and s.probe_rate > 0.0:
        note_own_failure(s, c, age, pace)


@routine
def _carry_out(s: Run, rank: int, index: int) -> None:
    """Any event but the two commonest."""
    if rank == MAINTENANCE:
        reach_turn(s, index)
    elif rank == PHASE:
        change_phase(s)
    elif rank == HOLD_ENDS:
        schedule(s, hold(s, index).slot, math.inf, rank, index)
        s.culprit = -1
        set_node(s, hold(s, index).node, 0)
    elif rank == HIT:
        take_hit(s)
    elif rank == TEST:
        start_test(s, index)
    elif rank == TEST_ENDS:
        end_test(s, index)
    elif rank == INSPECTION:
        inspect(s, index)
    elif rank == REVIEW:
        review(s)
    elif rank == DEMAND:
        change_demand(s, index)
    elif rank == DELIVERY:
        end_lead_time(s, index)
        serve_waiting(s)
    else:
        step(s)


@routine
def advance(s: Run, limit: float) -> bool:
    """Carry out and observe every instant up to `limit`. Returns False at the limit on events."""
    while True:
        time = next_time(s)
        if time > s.now:
            if s.changed_watches | s.tasks_changed | s.resources:
                observe(s)
            if time > limit and (s.awaited == 0 or time == math.inf):
                return True
            s.now = time
        if s.events == s.most_events:
            return False
        s.events += 1
        rank, index = next_rank(s), next_subject(s)
        if rank == ENDING:
            end_wait_or_work(s, index)
        elif rank == FAILURE:
            wear_out(s, index)
        else:
            _carry_out(s, rank, index)
        if s.agenda_size:
            settle(s, True)
        if s.turns_to_review and rank != REVIEW:
            schedule(s, s.review_slot, s.now, REVIEW, 0)


@inline
def key_streams(s: Run, key: Bits) -> None:
    """Give all streams the random numbers of the run with this key."""
    for i in range(s.streams):
        stream(s, i).state = stream_state(key, stream(s, i).key)
        stream(s, i).ahead = -1.0


@routine
def begin(s: Run, key: Bits) -> None:
    """Start all lives and calendars, and fail what is failed at the start."""
    key_streams(s, key)
    for t in range(s.thresholds):
        if threshold(s, t).step:
            follow_table(s, t)
    if s.changed_loops:
        set_node(s, 0, node(s, 0).up)  # changes no node itself, but solves the loops
    for c in range(s.components):
        part = component(s, c)
        start_life(s, c)
        if part.maintenance_slot >= 0:
            plan_maintenance(s, c, s.now, part.first_due)
        if part.care >= 0 and care_of(s, c).test_slot >= 0:
            plan_test(s, c)
        if part.care >= 0 and care_of(s, c).inspection_slot >= 0:
            plan_inspection(s, c)
    if s.initial_failures:
        for c in range(s.components):
            part = component(s, c)
            if part.initial_stream >= 0 and happens(s, part.initial_stream, part.initial_failure):
                fail(s, c, events.FAILS)
    settle(s, True)
    if s.states:
        step(s)
    if s.hit_slot >= 0:
        plan_hit(s)
    if s.phases:
        schedule(s, s.phase_slot, s.now, PHASE, 0)
    if s.turns_to_review:
        schedule(s, s.review_slot, s.now, REVIEW, 0)


@inline
def copy_words(source: np.ndarray, target: np.ndarray, count: int) -> None:
    """Copy the start of one block over another."""
    for i in range(np.uint64(count)):
        target[i] = source[i]


@inline
def set_marks(s: Run, marks: np.ndarray, row: int) -> None:
    """Take one run's window and end from `Experiment.marks`."""
    s.start = marks[row, 0]
    s.middle = marks[row, 1]
    s.end = marks[row, 2]
    s.stop = marks[row, 3]
