"""Taking measurements once all events of an instant have happened (numba)."""

import math
from typing import Any

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.census import close_run, take_census
from simulator.compiled.clock import log
from simulator.compiled.credits import add_outage
from simulator.compiled.flows import asked_of
from simulator.compiled.state import (
    Run,
    changed,
    cost,
    crew,
    flow,
    gauge,
    level,
    link,
    node,
    point,
    store,
    task,
    value,
    watch,
)
from simulator.experiment import (
    DOWN_TIME,
    FAILURES,
    FIRST_DOWN,
    HELD,
    LACKING,
    LATE_DOWN_TIME,
    LATE_FAILURES,
    LOSS,
    LOST,
    LOST_HOURS,
    WAITED,
    WORKED,
)


@inline
def _overlap(since: float, until: float, start: float, end: float) -> float:
    return max(0.0, min(until, end) - max(since, start))


@inline
def _close_spell(s: Run, seen: Any, until: float) -> None:
    if not seen.seen_up:
        value(s, seen.column + DOWN_TIME).value += _overlap(seen.since, until, s.start, s.middle)
        value(s, seen.column + LATE_DOWN_TIME).value += _overlap(seen.since, until, s.middle, s.end)
        if seen.credit > 0.0:
            add_outage(s, seen.target, seen.since, until, -seen.credit)
    while seen.point < seen.point_end and point(s, seen.point).time < until:
        point(s, seen.point).down = 1 - seen.seen_up
        seen.point += 1
    seen.since = until


@inline
def _observe_node(s: Run, index: int) -> None:
    seen = watch(s, index)
    seen.changed = 0
    credit, seen.next_credit = seen.next_credit, 0.0
    if node(s, seen.node).up == seen.seen_up:
        return
    _close_spell(s, seen, s.now)
    seen.credit = credit
    seen.seen_up = 1 - seen.seen_up
    log(s, events.COMES_UP if seen.seen_up else events.GOES_DOWN, seen.node)
    if not seen.seen_up:
        if s.start < s.now <= s.end:
            value(s, seen.column + (FAILURES if s.now <= s.middle else LATE_FAILURES)).value += 1.0
        if value(s, seen.column + FIRST_DOWN).value == math.inf:
            value(s, seen.column + FIRST_DOWN).value = s.now
            if s.await_failure:
                s.awaited -= 1


@inline
def _share_met(s: Run, index: int) -> float:
    amount, asked = flow(s, gauge(s, index).flow).amount, asked_of(s, index)
    return amount / asked if amount < asked else 1.0


@inline
def _degree(s: Run, index: int) -> float:
    for i in range(task(s, index).levels, task(s, index).levels_end):
        row, applies = level(s, i), True
        for k in range(row.up, row.down_end):
            must_be_up = k < row.up_end
            applies &= node(s, link(s, k).to).up == must_be_up
        if applies:
            return row.degree
    return _share_met(s, task(s, index).gauge) if task(s, index).gauge >= 0 else 0.0


@inline
def _observe_gauge(s: Run, index: int, time: float) -> None:
    row = gauge(s, index)
    span = _overlap(row.since, time, s.start, s.end)
    value(s, row.column + LACKING).value += span * row.lacking
    value(s, row.column + LOST).value += span * row.lost
    amount = flow(s, row.flow).amount
    row.lacking = max(asked_of(s, index) - amount, 0.0) * s.counting
    row.lost = (row.full - amount) * s.counting
    row.since = time


@routine
def _observe_tasks(s: Run, time: float) -> None:
    for index in range(s.tasks):
        job = task(s, index)
        lost = (1.0 - job.degree) * _overlap(job.since, time, s.start, s.end)
        value(s, job.column + LOST_HOURS).value += lost
        value(s, job.column + LOSS).value += lost * job.hourly
        degree = _degree(s, index)
        price = cost(s, job.costs + max(s.phase, 0))
        if degree < job.degree and s.start < time <= s.end:
            value(s, job.column + LOSS).value += (job.degree - degree) * price.per_loss
        job.degree = degree
        job.since = time
        job.hourly = price.per_hour
    for index in range(s.gauges):
        _observe_gauge(s, index, time)
    s.tasks_changed = 0


@routine
def _observe_resources(s: Run, time: float) -> None:
    span = _overlap(s.accrued, time, s.start, s.end)
    for index in range(s.crews):
        repairers = crew(s, index)
        value(s, repairers.column + WORKED).value += span * repairers.counted_busy
        value(s, repairers.column + WAITED).value += span * repairers.counted_waiting
        at_work = repairers.busy if s.repairing else repairers.maintaining
        repairers.counted_busy = at_work if s.counting else 0
        repairers.counted_waiting = repairers.waiting if s.counting else 0
    for index in range(s.stores):
        spares = store(s, index)
        value(s, spares.column + HELD).value += span * spares.counted_stock
        spares.counted_stock = spares.stock if s.counting else 0
    s.accrued = time


@routine
def observe(s: Run) -> None:
    """Look at the state in which the present instant has ended."""
    for i in range(s.changed_watches):
        _observe_node(s, changed(s, i).watch)
    s.changed_watches = 0
    if s.tasks_changed:
        _observe_tasks(s, s.now)
    if s.resources:
        _observe_resources(s, s.now)
    if s.census:
        take_census(s)


@routine
def close_books(s: Run) -> None:
    """What holds at the end of the run goes on to the end of the window."""
    for index in range(s.watches):
        _close_spell(s, watch(s, index), math.inf)
    _observe_tasks(s, math.inf)
    if s.resources:
        _observe_resources(s, math.inf)
    if s.census:
        close_run(s)
