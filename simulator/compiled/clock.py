"""Timers, draws and the trace (numba).

The timers are the leaves of a tournament tree whose root is the next event. Times are compared by their bits,
which order like the times themselves, so that an update has no branch to mispredict.
"""

import numpy as np

from shipmodel.jit import inline, routine
from simulator.compiled.state import Run, entry, stream, timer
from simulator.sampling import variate
from simulator.streams import bits_at

RANK_SHIFT = 32


@routine
def schedule(s: Run, slot: int, time: float, rank: int, index: int) -> None:
    best, order = np.float64(time).view(np.int64), np.int64(rank << RANK_SHIFT | index)
    position = s.leaves + slot
    while True:
        timer(s, position).time = best
        timer(s, position).order = order
        if position == 1:
            return
        rival = timer(s, position ^ 1)
        wins = (rival.time - best + ((rival.order - order) >> 63)) >> 63  # all ones if the rival comes first
        best ^= (best ^ rival.time) & wins
        order ^= (order ^ rival.order) & wins
        position >>= 1


@inline
def next_time(s: Run) -> float:
    return np.int64(timer(s, 1).time).view(np.float64)


@routine
def draw(s: Run, index: int) -> float:
    law = stream(s, index)
    law.drawn += 1
    return variate(bits_at(law.state, law.drawn - 1), law.kind, law.a, law.b, law.c, law.share)


@inline
def log(s: Run, kind: int, index: int) -> None:
    if s.log_room:
        if s.logged < s.log_room:
            line = entry(s, s.logged)
            line.time = s.now
            line.kind = kind
            line.index = index
        s.logged += 1
