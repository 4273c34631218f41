"""Carrying a change through the logic, touching only the nodes that it reaches (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator.compiled.clock import schedule, time_of
from simulator.compiled.flows import follow_table, is_reached, update_flow
from simulator.compiled.state import (
    FLOW,
    HOLD,
    LOOP,
    TASK,
    Run,
    agenda,
    changed,
    changed_loop,
    flow,
    hold,
    hook,
    link,
    loop,
    member,
    need,
    node,
    reaction,
    stack,
    supplier,
    threshold,
    watch,
)
from simulator.events import HOLD_ENDS


@inline
def put_on_agenda(s: Run, index: int) -> None:
    """Have this reaction looked at, unless it is pending already."""
    if not reaction(s, index).pending:
        reaction(s, index).pending = 1
        agenda(s, s.agenda_size).reaction = index
        s.agenda_size += 1


@inline
def _push(s: Run, size: int, index: int, up: int) -> int:
    """Note that a node should be `up`. Its users hear of it when it is popped."""
    target = node(s, index)
    if target.up == up:
        return size
    target.up = up
    if not target.stacked:
        target.stacked = 1
        stack(s, size).node = index
        size += 1
    return size


@inline
def _note_loop(s: Run, index: int) -> None:
    if not loop(s, index).changed:
        loop(s, index).changed = 1
        changed_loop(s, s.changed_loops).loop = index
        s.changed_loops += 1


@routine
def _pass_on_flow(s: Run, size: int, index: int) -> int:
    """The condition of this flow has changed, and so may all above it and their functions."""
    for i in range(flow(s, index).above, flow(s, index).above_end):
        row = flow(s, link(s, i).to)
        if update_flow(s, link(s, i).to):
            for t in range(row.thresholds, row.thresholds_end):
                if threshold(s, t).asleep and row.amount < threshold(s, t).ample:
                    follow_table(s, t)
                size = _push(s, size, threshold(s, t).node, is_reached(s, t))
    return size


@routine
def _try_hooks(s: Run, size: int, index: int) -> int:
    """While a change is only tried out, a hold follows its input unless it is bridging a loss."""
    source = node(s, index)
    for h in range(source.hooks, source.hooks_end):
        kind, target = hook(s, h).kind, hook(s, h).index
        if kind == LOOP:
            _note_loop(s, target)
        elif kind == FLOW:
            size = _pass_on_flow(s, size, target)
        elif kind == HOLD:
            is_bridging = time_of(s, hold(s, target).slot) < math.inf
            size = _push(s, size, hold(s, target).node, source.up | is_bridging)
    return size


@routine
def _run_hooks(s: Run, size: int, index: int) -> int:
    if s.trying:
        return _try_hooks(s, size, index)
    source = node(s, index)
    if source.watch >= 0 and not watch(s, source.watch).changed:
        watch(s, source.watch).changed = 1
        changed(s, s.changed_watches).watch = source.watch
        s.changed_watches += 1
    for h in range(source.hooks, source.hooks_end):
        kind, target = hook(s, h).kind, hook(s, h).index
        if kind == LOOP:
            _note_loop(s, target)
        elif kind == HOLD:
            battery = hold(s, target)
            if source.up:
                battery.restored = s.now
                size = _push(s, size, battery.node, source.up)
            elif battery.restored != s.now:  # an input that was up for no time has not recharged it
                battery.deadline = s.now + battery.time
            runs_out = math.inf if source.up else max(s.now, battery.deadline)
            schedule(s, battery.slot, runs_out, HOLD_ENDS, target)
        elif kind == TASK:
            s.tasks_changed = 1
        elif kind == FLOW:
            size = _pass_on_flow(s, size, target)
        else:
            put_on_agenda(s, target)
    return size


@inline
def _is_met(s: Run, index: int) -> bool:
    for i in range(need(s, index).suppliers, need(s, index).suppliers_end):
        source = supplier(s, i)
        if source.member < 0:
            if node(s, source.node).up:
                return True
        elif member(s, source.member).candidate and (
            source.passes_on < 0 or need(s, source.passes_on).met
        ):
            return True
    return False


@routine
def _solve_loop(s: Run, size: int, index: int) -> int:
    """The largest consistent set of a supply loop, in which each commodity has a source."""
    first = loop(s, index).members
    end = loop(s, index).members_end
    needs = member(s, first).needs
    needs_end = member(s, end - 1).needs_end
    for m in range(first, end):
        member(s, m).candidate = node(s, member(s, m).leaf).up
    shrinking = True
    while shrinking:
        for n in range(needs, needs_end):
            need(s, n).met = 0
        growing = True
        while growing:
            growing = False
            for n in range(needs, needs_end):
                if not need(s, n).met and _is_met(s, n):
                    need(s, n).met = 1
                    growing = True
        shrinking = False
        for m in range(first, end):
            for n in range(member(s, m).needs, member(s, m).needs_end):
                if member(s, m).candidate and not need(s, n).met:
                    member(s, m).candidate = 0
                    shrinking = True
    for m in range(first, end):
        size = _push(s, size, member(s, m).node, member(s, m).candidate)
    return size


@inline
def _count(s: Run, size: int, index: int, change: int) -> int:
    source = node(s, index)
    for u in range(source.users, source.users_end):
        user = link(s, u).to
        gate = node(s, user)
        gate.count += change
        # With & and ^ in place of `and` and `!=`, there is no branch to mispredict.
        is_in_range = (gate.count >= gate.need) & (gate.count <= gate.most)
        size = _push(s, size, user, is_in_range ^ gate.negated)
    return size


@inline
def _tell_users(s: Run, size: int, index: int) -> int:
    source = node(s, index)
    source.stacked = 0
    change = source.up - source.told
    if change == 0:  # with negation, a node can change back before it is popped
        return size
    source.told = source.up
    size = _count(s, size, index, change)
    return _run_hooks(s, size, index) if source.noticed else size


@routine
def _spread(s: Run, size: int) -> None:
    while size or s.changed_loops:
        if size:
            size = _tell_users(s, size - 1, stack(s, size - 1).node)
        else:
            s.changed_loops -= 1
            index = changed_loop(s, s.changed_loops).loop
            loop(s, index).changed = 0
            size = _solve_loop(s, size, index)


@inline
def set_node_inline(s: Run, index: int, up: int) -> None:
    """As `set_node`, with a shortcut for a component that only feeds gates which do not turn."""
    source = node(s, index)
    if source.noticed or source.up == up:
        set_node(s, index, up)
        return
    source.up = source.told = up
    size = _count(s, 0, index, 1 if up else -1)
    if size:
        _spread(s, size)


@routine
def set_node(s: Run, index: int, up: int) -> None:
    """Put a node up or down, and with it all that depends on it."""
    _spread(s, _push(s, 0, index, up))
