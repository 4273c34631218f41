"""What flows give, and what is asked of them (numba)."""

import math

from shipmodel.jit import inline, routine
from shipmodel.model.capacity import STEP_SLACK
from simulator.compiled.clock import on_calendar, schedule
from simulator.compiled.state import LEAST, SUM, Run, demand, flow, gauge, link, node, threshold
from simulator.events import DEMAND


@inline
def _extreme(s: Run, index: int) -> int:
    row = flow(s, index)
    found = flow(s, link(s, row.inputs).to).amount
    for i in range(row.inputs + 1, row.inputs_end):
        amount = flow(s, link(s, i).to).amount
        found = min(found, amount) if row.form == LEAST else max(found, amount)
    return found


@inline
def update_flow(s: Run, index: int) -> bool:
    """Bring a flow in line with its inputs and its condition. Returns whether it changed."""
    row = flow(s, index)
    if row.form != SUM:  # a sum hears of each change as it happens
        row.total = _extreme(s, index)
    amount = row.total if row.when < 0 or node(s, row.when).told else 0
    change = amount - row.amount
    if change == 0:
        return False
    row.amount = amount
    for i in range(row.users, row.users_end):
        flow(s, link(s, i).to).total += change
    s.tasks_changed |= row.gauged
    return True


@routine
def follow_table(s: Run, index: int) -> None:
    """Take up the step that holds now, and set the timer for the next unless the flow is ample."""
    row = threshold(s, index)
    row.position = max(int((s.now + STEP_SLACK) / row.step), row.position + 1 - row.asleep)
    row.least = demand(s, row.demands + row.position % (row.demands_end - row.demands)).amount
    row.asleep = flow(s, row.flow).amount >= row.ample
    ends = math.inf if row.asleep else max(s.now, on_calendar((row.position + 1) * row.step))
    schedule(s, row.slot, ends, DEMAND, index)
    s.tasks_changed |= flow(s, row.flow).gauged


@inline
def is_reached(s: Run, index: int) -> int:
    """Whether the threshold's function is to be up."""
    row = threshold(s, index)
    return int(flow(s, row.flow).amount >= row.least)


@inline
def asked_of(s: Run, index: int) -> float:
    """The demand on a gauge's capacity. While that is ample, it may be an earlier one."""
    row = gauge(s, index)
    if row.threshold >= 0:
        return threshold(s, row.threshold).least
    return demand(s, row.demands + max(s.phase, 0)).amount
