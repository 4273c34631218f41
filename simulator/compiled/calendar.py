"""What happens by the voyage's calendar or from outside: phases, demands and hits (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.ageing import aged_by, pause, repace_all, run_at
from simulator.compiled.clock import draw, log, on_calendar, schedule
from simulator.compiled.flows import follow_table, is_reached
from simulator.compiled.logic import set_node
from simulator.compiled.reactions import call_again
from simulator.compiled.repairs import fail_all, serve_waiting
from simulator.compiled.state import Run, compartment, component, hit, phase, switch, threshold
from simulator.compiled.stores import restock_in_port
from simulator.compiled.turns import release_turns_in_port
from simulator.events import ENDING, HIT, IN_REPAIR, PHASE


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
    s.tasks_changed = s.tasks | s.gauges
    s.counting = current.counted
    if current.ageing != s.ageing:
        s.aged, s.aged_until = aged_by(s, s.now), s.now
        s.ageing = current.ageing
        repace_all(s)
    if current.repairs != s.repairing:
        s.repairing = current.repairs
        if s.repairable:
            _repace_repairs(s)
    s.in_port = current.port
    if current.port:
        s.last_port_call = s.now
        restock_in_port(s)
        serve_waiting(s)
        release_turns_in_port(s)
    _set_switches(s, current.switches, current.switches_end)
    call_again(s)
    last = s.phase + 1 == s.phases
    end = (s.cycle + 1) * s.period if last else s.cycle * s.period + phase(s, s.phase + 1).offset
    schedule(s, s.phase_slot, max(s.now, on_calendar(end)), PHASE, 0)


@inline
def change_demand(s: Run, index: int) -> None:
    """A step of the table of this threshold begins."""
    follow_table(s, index)
    s.culprit = -1
    set_node(s, threshold(s, index).node, is_reached(s, index))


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
