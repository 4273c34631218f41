"""What happens by the calendar or from outside: planned maintenance, phases and hits (numba)."""

import math

import numpy as np

from shipmodel.jit import inline, routine
from shipmodel.model.parts import PORT_SLACK, TICKS
from simulator import events
from simulator.compiled.ageing import pause, repace_all, run_at
from simulator.compiled.clock import draw, log, schedule
from simulator.compiled.logic import set_node
from simulator.compiled.repairs import fail_all, refill
from simulator.compiled.state import Run, compartment, component, hit, link, phase, port, switch
from simulator.events import (
    BROKEN,
    ENDING,
    HIT,
    IN_MAINTENANCE,
    IN_REPAIR,
    INTACT,
    MAINTENANCE,
    PHASE,
)


@inline
def on_calendar(time: float) -> float:
    """The nearest time on the calendar's grid, so that sums that should be equal are."""
    return np.floor(time * TICKS + 0.5) / TICKS


@inline
def _port_call(s: Run, number: int) -> float:
    return on_calendar(number // s.ports * s.period + port(s, number % s.ports).offset)


@routine
def plan_maintenance(s: Run, c: int, since: float, interval: float) -> None:
    """Set the timer for the turn that is due `interval` after `since`, or for its port call."""
    part = component(s, c)
    start = due = on_calendar(since + interval)
    if s.ports:
        number = max(0, (int(min(due / s.period, 1e15)) - 2) * s.ports)
        for _ in range(5 * s.ports):
            start = _port_call(s, number)
            if s.before_due:
                wanted = _port_call(s, number + 1) > due + PORT_SLACK
            else:
                wanted = start >= due - PORT_SLACK
            if wanted and start >= since and start > part.last_start:
                break
            number += 1
    schedule(s, part.maintenance_slot, max(start, s.now), MAINTENANCE, c)


@routine
def restart_calendar(s: Run, c: int) -> None:
    """Count the time to the next turn from now, for all failure modes of the component."""
    part = component(s, c)
    plan_maintenance(s, c, s.now, part.interval)
    for i in range(part.served_with, part.served_with_end):
        plan_maintenance(s, link(s, i).to, s.now, part.interval)


@inline
def is_free_for_maintenance(s: Run, c: int) -> bool:
    """Whether no repair is ordered for it, in any failure mode."""
    part = component(s, c)
    for i in range(part.served_with, part.served_with_end):
        status = component(s, link(s, i).to).status
        if status != INTACT and status != BROKEN and status != IN_MAINTENANCE:
            return False
    return part.status == INTACT or part.status == BROKEN


@inline
def _set_switches(s: Run, first: int, end: int) -> None:
    """The new phase's demands come before the old one's go, so no hold recharges in between."""
    for up in range(2):
        for i in range(first, end):
            if switch(s, i).up == up:
                set_node(s, switch(s, i).node, up)


@inline
def _repace_repairs(s: Run) -> None:
    for c in range(s.components):
        if component(s, c).status == IN_REPAIR:
            pause(s, c)
            run_at(s, c, float(s.repairing), ENDING)


@routine
def change_phase(s: Run) -> None:
    """Begin the next phase, with its paces, refills and demands, and set the timer for its end."""
    s.phase += 1
    if s.phase == s.phases:
        s.phase = 0
        s.cycle += 1
    current = phase(s, s.phase)
    log(s, events.PHASE_STARTS, s.phase)
    s.tasks_changed = s.tasks
    s.counting = current.counted
    if current.ageing != s.ageing:
        s.ageing = current.ageing
        repace_all(s)
    if current.repairs != s.repairing:
        s.repairing = current.repairs
        if s.repairable:
            _repace_repairs(s)
    if current.port:
        refill(s)
    _set_switches(s, current.switches, current.switches_end)
    last = s.phase + 1 == s.phases
    end = (s.cycle + 1) * s.period if last else s.cycle * s.period + phase(s, s.phase + 1).offset
    schedule(s, s.phase_slot, max(s.now, on_calendar(end)), PHASE, 0)


@routine
def plan_hit(s: Run) -> None:
    """Set the timer for the next hit."""
    if s.hit_stream >= 0:
        time = s.now + draw(s, s.hit_stream)
    else:
        time = hit(s, s.next_hit).time if s.next_hit < s.hit_times else math.inf
        s.next_hit += 1
    schedule(s, s.hit_slot, time, HIT, 0)


@inline
def _pick_compartment(s: Run) -> int:
    mark = draw(s, s.pick_stream) * compartment(s, s.compartments - 1).cumulative
    low, high = 0, s.compartments - 1
    while low < high:
        middle = (low + high) >> 1
        if compartment(s, middle).cumulative > mark:
            high = middle
        else:
            low = middle + 1
    return low


@routine
def _pick_evenly_at_times(s: Run) -> int:
    """For rare events: so that a compartment of little weight is hit too.

    `chance_ratio` keeps the likelihood ratio.
    """
    mark = draw(s, s.pick_stream) / s.raised_chance
    place = int(mark * s.compartments) if mark < 1.0 else _pick_compartment(s)
    before = compartment(s, place - 1).cumulative if place else 0.0
    weight = compartment(s, place).cumulative - before
    chance = weight / compartment(s, s.compartments - 1).cumulative
    s.chance_ratio *= chance / (s.raised_chance / s.compartments + (1.0 - s.raised_chance) * chance)
    return place


@routine
def take_hit(s: Run) -> None:
    """Pick a compartment by its weight, and fail all that is intact in it."""
    place = _pick_evenly_at_times(s) if s.raised_chance else _pick_compartment(s)
    log(s, events.IS_HIT, place)
    fail_all(s, compartment(s, place).members, compartment(s, place).members_end, events.DAMAGED)
    plan_hit(s)
