"""What follows an event at once: calls, claims, latches, dependent failures and paces (numba)."""

from shipmodel.jit import inline, routine
from simulator import events
from simulator.compiled.ageing import repace
from simulator.compiled.appearances import has_failed_unseen, pretend_intact, stop_pretending
from simulator.compiled.clock import happens, log
from simulator.compiled.logic import put_on_agenda, set_node
from simulator.compiled.repairs import fail, find_failure
from simulator.compiled.state import (
    DEPENDENCY,
    LATCH,
    SPARE,
    STANDBY,
    Run,
    agenda,
    caller,
    component,
    link,
    node,
    reaction,
    seat,
)
from simulator.events import INTACT


@routine
def update_shares(s: Run, index: int) -> None:
    """Below a group, find what runs, and at what share of its pace each node ages."""
    group = reaction(s, index)
    for i in range(group.below, group.below_end):
        target = node(s, link(s, i).to)
        target.share = 0.0
        target.running = 0
        for k in range(target.callers, target.callers_end):
            above = node(s, caller(s, k).node)
            place = caller(s, k).seat
            idle = place >= 0 and not seat(s, place).active
            target.share = max(
                target.share, above.share * seat(s, place).dormancy if idle else above.share
            )
            target.running |= above.running and not idle


@inline
def _activate(s: Run, index: int, place: int) -> None:
    seat(s, place).active = 1
    log(s, events.CALLED, seat(s, place).member)
    update_shares(s, index)
    put_on_agenda(s, reaction(s, index).source)


@inline
def call_again(s: Run) -> None:
    """A member with a hidden failure can come to seem up without any change of the logic."""
    for i in range(s.hiding, s.hiding_end):
        put_on_agenda(s, link(s, i).to)


@routine
def _call_in_vain(s: Run, first: int, end: int) -> bool:
    """Call the first of these seats that only seems up, which finds its hidden failures."""
    for i in range(first, end):
        place = seat(s, i)
        if node(s, place.member).up or place.tested == place.tested_end:
            continue
        pretend_intact(s, place.tested, place.tested_end)
        seems_up = node(s, place.member).up
        stop_pretending(s, place.tested, place.tested_end)
        if seems_up:
            log(s, events.CALLED, place.member)
            for k in range(place.tested, place.tested_end):
                if has_failed_unseen(s, link(s, k).to):
                    find_failure(s, link(s, k).to)
            return True
    return False


@routine
def _find_in_running(s: Run, index: int) -> None:
    """A member that is up may yet hold hidden failures, which show as those components start."""
    for i in range(reaction(s, index).tested, reaction(s, index).tested_end):
        c = link(s, i).to
        if has_failed_unseen(s, c) and node(s, c).running:
            find_failure(s, c)
    call_again(s)


@inline
def _standby(s: Run, index: int, calling: bool) -> None:
    group = reaction(s, index)
    active, candidate, dropped = 0, -1, False
    for i in range(group.seats, group.seats_end):
        place = seat(s, i)
        if not node(s, place.member).up:
            dropped |= place.active != 0
            place.active = 0
        elif place.active:
            active += 1
        elif candidate < 0:
            candidate = i
    can_hide = group.tested < group.tested_end
    if active < group.need and can_hide and node(s, group.node).running:
        if _call_in_vain(s, group.seats, candidate if candidate >= 0 else group.seats_end):
            candidate = -1
            put_on_agenda(s, index)
    if active < group.need and candidate >= 0:
        for i in range(group.items, group.items_end):
            component(s, link(s, i).to).was_running = node(s, link(s, i).to).running
        _activate(s, index, candidate)
        if can_hide:
            _find_in_running(s, index)
        for i in range(group.items, group.items_end):
            c = link(s, i).to
            part = component(s, c)
            if calling and part.status == INTACT and node(s, c).running and not part.was_running:
                if happens(s, part.start_stream, part.start_failure):
                    fail(s, c, events.FAILS_TO_START)
        put_on_agenda(s, index)
    elif dropped:
        update_shares(s, index)
        put_on_agenda(s, group.source)


@inline
def _spare(s: Run, index: int) -> None:
    group = reaction(s, index)
    if node(s, seat(s, group.cursor).member).up:
        return
    for i in range(group.cursor + 1, group.seats_end):
        unit = node(s, seat(s, i).member)
        if unit.up and not unit.claimed:
            unit.claimed = 1
            group.cursor = i
            _activate(s, index, i)
            return
    set_node(s, group.node, 0)


@inline
def _dependency(s: Run, index: int) -> None:
    rule = reaction(s, index)
    if node(s, rule.source).up:
        rule.fired = 0
        return
    if not rule.fired:
        rule.fired = 1
        rule.cursor = rule.items if happens(s, rule.stream, rule.probability) else rule.items_end
    while rule.cursor < rule.items_end:
        c = link(s, rule.cursor).to
        rule.cursor += 1
        if component(s, c).status == INTACT and not component(s, c).immune:
            if rule.source < s.components and component(s, rule.source).status != INTACT:
                s.culprit = component(s, rule.source).cause
            fail(s, c, events.FAILS_IN_TURN)
            put_on_agenda(s, index)
            return


@inline
def _take_first(s: Run) -> int:
    best = 0
    for i in range(1, s.agenda_size):
        if agenda(s, i).reaction < agenda(s, best).reaction:
            best = i
    index = agenda(s, best).reaction
    s.agenda_size -= 1
    agenda(s, best).reaction = agenda(s, s.agenda_size).reaction
    reaction(s, index).pending = 0
    return index


@routine
def settle(s: Run, calling: bool) -> None:
    """Carry out the reactions on the agenda, lowest number first, until none is left.

    After a loss, idle members are `calling` and may fail to start. After a restoration they only
    fill vacancies.
    """
    while s.agenda_size:
        index = _take_first(s)
        rule = reaction(s, index)
        if rule.kind == STANDBY:
            _standby(s, index, calling)
        elif rule.kind == SPARE:
            _spare(s, index)
        elif rule.kind == LATCH:
            set_node(s, rule.node, node(s, rule.node).up & node(s, rule.source).up)
        elif rule.kind == DEPENDENCY:
            _dependency(s, index)
        else:
            for i in range(rule.items, rule.items_end):
                repace(s, link(s, i).to)
