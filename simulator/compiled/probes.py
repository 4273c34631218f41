"""Conditioning on hazard rates, in place of waiting for rare outages (numba).

At random times a *probe* looks for the *critical* components: those whose failure would take a
target down at once. If there are any, a copy of the run, a *branch*, lives through one such failure
and on until the target is up again. The run itself is left as it was.

Probes come at the rate e, and a critical component fails at its hazard rate h. Outages that begin
in this way are then seen at the rate h + e, so each gets the weight h / (h + e), whether it is real
or a probe's. This is the balance heuristic of Veach and Guibas (1995). No weight exceeds 1, and an
outage that begins in any other way keeps the weight 1.

What is kept is the *correction* to the plain observations: the probes' weights, less what the real
outages give up. Its mean is exactly 0, so it is a control variate.
"""

import math
from typing import Any

import numpy as np

from shipmodel.jit import inline, routine
from simulator.compiled.ageing import age_at, hazard_at, pace_of
from simulator.compiled.clock import next_time, schedule
from simulator.compiled.credits import add_outage, weight_of
from simulator.compiled.kernel import advance, copy_words, key_streams
from simulator.compiled.logic import set_node
from simulator.compiled.state import Run, component, link, node, stage, target, value, watch, way
from simulator.events import FAILURE, INTACT
from simulator.experiment import PROBE_WORK
from simulator.sampling.streams import Bits, bits_at, stream_key, stream_state, unit

_STREAM = stream_key("", "probes")
# What each step of a probe costs, in events.
_LOOK, _ROW, _TRIAL, _HAZARD, _WORD = 1.0, 0.1, 3.0, 1.0, 0.005


@routine
def _set_members(s: Run, shock: int, up: int) -> None:
    for i in range(component(s, shock).strikes, component(s, shock).strikes_end):
        if component(s, link(s, i).to).status == INTACT:
            set_node(s, component(s, link(s, i).to).leaf, up)


@routine
def _would_take_down(s: Run, i: int, top: int) -> bool:
    """Try the logic without the node of this way, or without all that its common cause fails."""
    row = way(s, i)
    s.trying = 1
    goes_down = False
    for up in range(2):
        goes_down = not node(s, top).up
        if row.component >= 0 and row.node != component(s, row.component).leaf:
            _set_members(s, row.component, up)
        else:
            set_node(s, row.node, up)
    s.trying = 0
    return goes_down


@inline
def _pick_critical(s: Run, t: int, time: float, bits: Bits) -> tuple[int, float]:
    """One of the critical components by their weights, or -1; and the sum of those weights."""
    row = target(s, t)
    top = watch(s, row.watch).node
    chosen, total, work = -1, 0.0, _LOOK
    i = row.ways
    while i < row.ways_end:
        here = way(s, i)
        gate = node(s, here.node)
        work += _ROW
        is_critical = (gate.up != 0) & ((gate.count == gate.need) | (here.component >= 0))
        if is_critical and here.is_shared:
            is_critical = _would_take_down(s, i, top)
            work += _TRIAL
        i = i + 1 if is_critical else here.beyond
        if is_critical and here.component >= 0 and component(s, here.component).status == INTACT:
            c = here.component
            hazard = hazard_at(s, c, age_at(s, c, time), pace_of(s, c))
            work += _HAZARD
            if hazard > 0.0:
                total += weight_of(s, hazard)
                if unit(bits_at(bits, c)) * total <= weight_of(s, hazard):
                    chosen = c
    value(s, row.column + PROBE_WORK).value += work
    return chosen, total


@routine
def _follow_branch(s: Run, branch: Any, t: int, c: int, time: float, weight: float) -> bool:
    """Fail this component in a fresh copy of the run. Returns False at the limit on events."""
    part, seen = component(branch, c), watch(branch, target(s, t).watch)
    part.life, part.pace, part.due = age_at(s, c, time), pace_of(s, c), time
    schedule(branch, c, time, FAILURE, c)
    finished = advance(branch, time)
    if seen.credit > 0.0:  # else a hold bridges it, or it is over within the instant
        while finished and target(s, t).follows_outages and not seen.seen_up:
            if next_time(branch) > s.stop:
                break
            finished = advance(branch, next_time(branch))
        add_outage(s, t, time, seen.since if seen.seen_up else math.inf, weight)
    work = branch.events - s.events + _WORD * s.changing_words
    value(s, target(s, t).column + PROBE_WORK).value += work
    return finished


@routine
def advance_with_probes(
    s: Run, block: np.ndarray, branch: Any, branch_block: np.ndarray, key: Bits
) -> bool:
    """As `advance`, to the end of the last stage. Each probe falls at random in its own stretch."""
    state, drawn, begins = stream_state(key, _STREAM), 0, s.start
    finished = advance(s, begins)
    for i in range(s.stages):
        ends, probes = s.start + stage(s, i).until, stage(s, i).probes
        s.probe_rate = probes / (ends - begins)
        for k in range(probes):
            bits = bits_at(state, drawn)
            drawn += 1
            time = begins + (k + unit(bits)) / s.probe_rate
            if next_time(s) <= time:
                finished &= advance(s, time)
            for t in range(s.targets):
                if finished and watch(s, target(s, t).watch).seen_up:
                    c, weight = _pick_critical(s, t, time, bits)
                    if c >= 0:
                        copy_words(block, branch_block, s.changing_words)
                        if s.redraws:
                            key_streams(branch, bits_at(bits, -1))
                        finished = _follow_branch(s, branch, t, c, time, weight)
        finished &= advance(s, ends)
        begins = ends
    s.probe_rate = 0.0
    return finished
