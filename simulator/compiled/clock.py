"""Timers, draws and the trace (numba).

The timers are the leaves of a tournament tree whose root is the next event. Times are compared by
their bits, which order like the times themselves, so that an update has no branch to mispredict.
"""

import numpy as np

from shipmodel.jit import inline, routine
from shipmodel.jit.intrinsics import lesser_pair
from shipmodel.model.parts import TICKS
from simulator.compiled.census import note_event
from simulator.compiled.state import Run, entry, stream, timer
from simulator.sampling.streams import bits_at
from simulator.sampling.variates import variate

RANK_SHIFT = 32


@inline
def on_calendar(time: float) -> float:
    """The nearest time on the calendar's grid, so that sums that should be equal are."""
    return np.floor(time * TICKS + 0.5) / TICKS


@inline
def schedule_inline(s: Run, slot: int, time: float, rank: int, index: int) -> None:
    """Set a timer, and replay its matches up to the root. Ties go by rank, and then by index."""
    best = np.float64(time).view(np.int64)
    order = np.int64(rank << RANK_SHIFT | index)
    position = s.leaves + slot
    own = timer(s, position)
    own.time = best
    own.order = order
    while position > 1:
        rival = timer(s, position ^ 1)
        best, order = lesser_pair(rival.time, rival.order, best, order)
        position >>= 1
        own = timer(s, position)
        own.time = best
        own.order = order


@routine
def schedule(s: Run, slot: int, time: float, rank: int, index: int) -> None:
    """The shared copy of `schedule_inline`."""
    schedule_inline(s, slot, time, rank, index)


@inline
def set_timer(s: Run, slot: int, time: float, rank: int, index: int) -> None:
    """Like `schedule`, for many timers at once.

    The tree is wrong until `replay_tournament` is called.
    """
    own = timer(s, s.leaves + slot)
    own.time = np.float64(time).view(np.int64)
    own.order = np.int64(rank << RANK_SHIFT | index)


@inline
def replay_tournament(s: Run, slots: int) -> None:
    """Find the winners anew above the first `slots` timers."""
    first, last = s.leaves, s.leaves + slots - 1
    while first > 1:
        first, last = first >> 1, last >> 1
        for position in range(first, last + 1):
            left = timer(s, 2 * position)
            right = timer(s, 2 * position + 1)
            own = timer(s, position)
            own.time, own.order = lesser_pair(left.time, left.order, right.time, right.order)


@inline
def time_of(s: Run, slot: int) -> float:
    """The time to which this timer is set."""
    return np.int64(timer(s, s.leaves + slot).time).view(np.float64)


@inline
def next_time(s: Run) -> float:
    """The time of the next event."""
    return np.int64(timer(s, 1).time).view(np.float64)


@inline
def next_rank(s: Run) -> int:
    """The rank of the next event, which says what kind it is."""
    return timer(s, 1).order >> RANK_SHIFT


@inline
def next_subject(s: Run) -> int:
    """The component or hold that the next event is of."""
    return timer(s, 1).order & ((1 << RANK_SHIFT) - 1)


@inline
def _upcoming(s: Run, index: int) -> float:
    law = stream(s, index)
    return variate(bits_at(law.state, law.drawn), law.kind, law.a, law.b, law.c, law.share)


@routine
def draw(s: Run, index: int) -> float:
    """The next variate of a stream."""
    stream(s, index).ahead = -1.0
    value = _upcoming(s, index)
    stream(s, index).drawn += 1
    return value


@routine
def happens(s: Run, index: int, chance: float) -> bool:
    """A draw with this chance.

    For rare events a small one is raised, and `chance_ratio` keeps the likelihood ratio.
    """
    if not 0.0 < chance < s.raised_chance:
        return draw(s, index) < chance
    happened = draw(s, index) < s.raised_chance
    if happened:
        s.chance_ratio *= chance / s.raised_chance
    else:
        s.chance_ratio *= (1.0 - chance) / (1.0 - s.raised_chance)
    return happened


@inline
def may_happen(s: Run, index: int, chance: float) -> bool:
    """As `happens`, where a chance of 0 or 1 has no stream."""
    return happens(s, index, chance) if index >= 0 else chance > 0.0


@inline
def draw_often(s: Run, index: int) -> float:
    """The same numbers as `draw`.

    From the second on, the next is prepared too, so that no event waits for it.
    """
    law = stream(s, index)
    value = law.ahead
    if value < 0.0:
        value = draw(s, index)
        if law.drawn == 1:
            return value
    else:
        law.drawn += 1
    law.ahead = _upcoming(s, index)
    return value


@routine
def _record(s: Run, kind: int, index: int) -> None:
    if s.census:
        note_event(s, kind, index)
    if s.logged < s.log_room:
        line = entry(s, s.logged)
        line.time = s.now
        line.kind = kind
        line.index = index
    s.logged += 1


@inline
def log(s: Run, kind: int, index: int) -> None:
    """Note an event, if a trace or a census wants it."""
    if s.logging:
        _record(s, kind, index)
