"""Deciding which turns of flexible maintenance start, as the last thing in an instant (numba).

A component's turn is known by its *leader*: itself, or the first of its failure modes.
"""

import math

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.appearances import pretend_intact, stop_pretending, would_take_down
from simulator.compiled.clock import log, schedule
from simulator.compiled.reactions import settle
from simulator.compiled.restoring import start_turn
from simulator.compiled.state import Run, care_of, component, crew, link, node, store
from simulator.compiled.stores import take_part
from simulator.compiled.turns import clear_due, is_free_for_maintenance, make_due, plan_next_turn
from simulator.events import REVIEW

_NOTHING = -1


@inline
def _is_in_port_if_any(s: Run) -> bool:
    return not s.ports or s.in_port != 0 or s.last_port_call == s.now


@inline
def _is_ready(s: Run, leader: int) -> bool:
    return care_of(s, leader).ready_at <= s.now and _is_in_port_if_any(s)


@inline
def _has_opportunity(s: Run, leader: int) -> bool:
    turn = care_of(s, leader)
    if turn.ripe_at > s.now or node(s, turn.when_down).up:
        return False
    is_in_port = s.ports > 0 and _is_in_port_if_any(s)
    return (s.repairing != 0 or is_in_port) and is_free_for_maintenance(s, leader)


@routine
def _obstacle(s: Run, leader: int) -> int:
    """What holds the turn up, as the kind of event that says so."""
    turn = care_of(s, leader)
    if turn.turn_store >= 0 and not store(s, turn.turn_store).stock:
        return events.TURN_AWAITS_PART
    if turn.turn_crew >= 0 and crew(s, turn.turn_crew).busy == crew(s, turn.turn_crew).size:
        return events.TURN_AWAITS_CREW
    if turn.keep_up >= 0 and component(s, leader).duration:
        if would_take_down(s, leader, turn.keep_up):
            return events.TURN_AWAITS_FUNCTION
    return _NOTHING


@inline
def _first_to_start(s: Run) -> int:
    """The turn that has waited longest among those that can start; then one that can come early."""
    first, earliest = _NOTHING, math.inf
    for i in range(s.leaders, s.leaders_end):
        leader = link(s, i).to
        if _is_ready(s, leader):
            ready_at = care_of(s, leader).ready_at
            if ready_at < earliest and _obstacle(s, leader) == _NOTHING:
                first, earliest = leader, ready_at
        elif first == _NOTHING and _has_opportunity(s, leader):
            if _obstacle(s, leader) == _NOTHING:
                first = leader
    return first


@inline
def _log_waits(s: Run) -> None:
    for i in range(s.leaders, s.leaders_end):
        leader = link(s, i).to
        if _is_ready(s, leader) and not care_of(s, leader).wait_is_logged:
            care_of(s, leader).wait_is_logged = 1
            log(s, _obstacle(s, leader), leader)


@inline
def _next_to_ripen(s: Run) -> float:
    time = math.inf
    for i in range(s.leaders, s.leaders_end):
        if care_of(s, link(s, i).to).ripe_at > s.now:
            time = min(time, care_of(s, link(s, i).to).ripe_at)
    return time


@inline
def _start(s: Run, leader: int) -> None:
    part, turn = component(s, leader), care_of(s, leader)
    if not _is_ready(s, leader):
        log(s, events.BROUGHT_FORWARD, leader)
        make_due(s, leader, s.now)
    clear_due(s, leader)
    if turn.turn_store >= 0:
        take_part(s, turn.turn_store)
    if turn.turn_crew >= 0 and part.duration:
        crew(s, turn.turn_crew).busy += 1
        crew(s, turn.turn_crew).maintaining += 1
    end = plan_next_turn(s, leader)
    start_turn(s, leader, end)
    for i in range(part.served_with, part.served_with_end):
        settle(s, True)
        start_turn(s, link(s, i).to, end)


@routine
def review(s: Run) -> None:
    """Start one turn, and look again once that has settled. With none to start, wait."""
    pretend_intact(s, s.tested, s.tested_end)
    leader = _first_to_start(s)
    if leader == _NOTHING and s.logging:
        _log_waits(s)
    stop_pretending(s, s.tested, s.tested_end)
    schedule(s, s.review_slot, _next_to_ripen(s) if leader == _NOTHING else s.now, REVIEW, 0)
    if leader != _NOTHING:
        _start(s, leader)
