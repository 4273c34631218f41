"""Sharing an outage's weight between the real failure that began it, and the probes (numba).

`probes` has the method.
"""

from shipmodel.jit import inline, routine
from simulator.compiled.ageing import hazard_at
from simulator.compiled.state import Run, component, instant, node, target, value, watch
from simulator.experiment import (
    DOWN_THEN,
    EVER_DOWN,
    FIRST_DOWN,
    HOURS_DOWN,
    OUTAGES,
    PER_INSTANT,
    PER_TARGET,
)


@inline
def weight_of(s: Run, hazard: float) -> float:
    """That of a failure with this hazard rate, whether it is real or a probe's."""
    return 1.0 / (1.0 + s.probe_rate / hazard)


@routine
def note_own_failure(s: Run, c: int, age: float, pace: float) -> None:
    """A life has just ended at this age. Probes take over a share of any outage that it began."""
    for t in range(s.targets):
        seen = watch(s, target(s, t).watch)
        if seen.seen_up and not node(s, seen.node).up and component(s, c).probed:
            hazard = hazard_at(s, c, age, pace)
            seen.next_credit = 1.0 - weight_of(s, hazard) if hazard > 0.0 else 0.0


@routine
def add_outage(s: Run, t: int, since: float, until: float, weight: float) -> None:
    """Add so much of this outage to the corrections of a target."""
    row = target(s, t)
    hours = max(0.0, min(until, s.end) - since)
    value(s, row.column + HOURS_DOWN).value += weight * hours
    if since <= s.end:
        value(s, row.column + OUTAGES).value += weight
    is_first = value(s, watch(s, row.watch).column + FIRST_DOWN).value >= since
    for i in range(row.instants, row.instants_end):
        column = row.column + PER_TARGET + PER_INSTANT * (i - row.instants)
        if since <= instant(s, i).time:
            value(s, column + DOWN_THEN).value += weight * (instant(s, i).time < until)
            value(s, column + EVER_DOWN).value += weight * is_first
