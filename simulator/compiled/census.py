"""Recording who is out of service, for how long and why (numba).

`simulator.census` reads the record.

A *spell* lasts from one instant to the next. It has an *item* for each component that is not
intact, and for each function with a memory that is down. Rows beyond the room are counted but not
written, so the caller can make room.
"""

import math

import numpy as np

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.state import (
    Run,
    component,
    cursor,
    item,
    link,
    node,
    spell,
    threshold,
    watch,
)
from simulator.events import INTACT, RUN_OUT
from simulator.sampling.streams import Bits, mix

# What is recorded: the spells in which a watched node is down; all spells; or a spell of no length
# for each failure.
WHILE_DOWN, ALWAYS, EACH_FAILURE = 1, 2, 3


@inline
def _add_item(s: Run, key: Bits, index: int, status: int, cause: int, since: float) -> Bits:
    """Returns the spell's key with this item mixed in.

    Spells with equal keys are in the same state.
    """
    at = cursor(s, 0)
    if at.items < at.item_room:
        row = item(s, at.items)
        row.node = index
        row.status = status
        row.cause = cause
        row.since = since
    at.items += 1
    return mix(key + np.uint64((index << 36) + (cause << 4) + status))


@inline
def _add_spell(s: Run, key: Bits, first_item: int, end: float) -> None:
    at = cursor(s, 0)
    if at.spells < at.spell_room:
        row = spell(s, at.spells)
        row.run = at.run
        row.phase = max(s.phase, 0)
        row.opens_phase = s.phases > 0 and s.phase_began == s.now
        row.items = first_item
        row.items_end = at.items
        row.start = s.now
        row.end = end
        row.key = key
    at.spells += 1


@inline
def _close_spell(s: Run, end: float) -> None:
    at = cursor(s, 0)
    if at.is_open and at.spells <= at.spell_room:
        row = spell(s, at.spells - 1)
        row.end = end
        if end <= s.start:  # it belongs to the warm-up
            at.spells -= 1
            at.items = row.items
    at.is_open = 0


@inline
def _is_wanted(s: Run) -> bool:
    if s.census == ALWAYS:
        return s.counting != 0
    if s.census == WHILE_DOWN:
        for index in range(s.watches):
            if not watch(s, index).seen_up:
                return True
    return False


@routine
def take_census(s: Run) -> None:
    """Called once all events of an instant have happened and have been observed."""
    _close_spell(s, s.now)
    if s.now > s.end or not _is_wanted(s):
        return
    first_item = cursor(s, 0).items
    key = mix(np.uint64(s.phase + 2))
    for t in range(s.thresholds):
        if threshold(s, t).step:
            key = mix(key + np.float64(threshold(s, t).least).view(np.uint64))
    for c in range(s.components):
        part = component(s, c)
        if part.status != INTACT:
            key = _add_item(s, key, c, part.status, part.cause, part.out_since)
    for i in range(s.remembering, s.remembering_end):
        if not node(s, link(s, i).to).up:
            key = _add_item(s, key, link(s, i).to, RUN_OUT, link(s, i).to, s.now)
    _add_spell(s, key, first_item, math.inf)
    cursor(s, 0).is_open = 1


@routine
def close_run(s: Run) -> None:
    """End the last spell, and go on to the next run."""
    _close_spell(s, math.inf)
    cursor(s, 0).run += 1


@inline
def note_event(s: Run, kind: int, index: int) -> None:
    """Keep track of causes.

    What fails in turn has the `culprit` for its cause: the shock or failure behind it.
    """
    if kind == events.PHASE_STARTS:
        s.phase_began = s.now
        s.culprit = -1
    is_failure = kind <= events.FAILS_IN_TURN
    if not (is_failure or kind == events.MAINTENANCE_STARTS or kind == events.OUT_FOR_TEST):
        return
    part = component(s, index)
    part.out_since = s.now
    part.cause = s.culprit if kind == events.FAILS_IN_TURN and s.culprit >= 0 else index
    if kind != events.FAILS_IN_TURN and kind != events.FAILS_TO_START:
        s.culprit = index
    if is_failure and s.census == EACH_FAILURE:
        first_item = cursor(s, 0).items
        key = _add_item(s, np.uint64(0), index, part.status, part.cause, s.now)
        _add_spell(s, key, first_item, s.now)
