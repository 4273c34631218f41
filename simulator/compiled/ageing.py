"""Lives, and the pace at which they are used up (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator.compiled.clock import draw_often, replay_tournament, schedule_inline, set_timer
from simulator.compiled.state import Run, ageing_factor, component, node
from simulator.events import FAILURE, INTACT


@routine
def _pace(s: Run, c: int) -> float:
    part = component(s, c)
    pace = part.duty * s.ageing
    if part.governed:
        pace *= node(s, c).share if node(s, c).running or not part.spare else part.dormancy
    for b in range(part.ageing_factors, part.ageing_factors_end):
        if not node(s, ageing_factor(s, b).node).up:
            pace *= ageing_factor(s, b).factor
    return pace


@inline
def _set_pace(s: Run, c: int, pace: float) -> None:
    part = component(s, c)
    part.pace = pace
    if pace == 1.0:  # spares the usual case a division
        part.due = s.now + part.left
    else:
        part.due = s.now + part.left / pace if pace > 0.0 else math.inf


@inline
def run_at(s: Run, c: int, pace: float, rank: int) -> None:
    """Work off what is left of a life or a repair at this pace."""
    _set_pace(s, c, pace)
    schedule_inline(s, c, component(s, c).due, rank, c)


@inline
def pause(s: Run, c: int) -> None:
    """Note what is left of a life or a repair, before its pace changes."""
    part = component(s, c)
    if part.pace > 0.0:
        part.left = (part.due - s.now) * part.pace


@inline
def start_life_inline(s: Run, c: int) -> None:
    """Draw a new life, and set the timer for its end."""
    part = component(s, c)
    part.life = part.left = draw_often(s, part.life_stream)
    run_at(s, c, _pace(s, c) if part.paced else part.duty * s.ageing, FAILURE)


@routine
def start_life(s: Run, c: int) -> None:
    """The shared copy of `start_life_inline`."""
    start_life_inline(s, c)


@inline
def _takes_new_pace(s: Run, c: int) -> bool:
    """Let a life go on at the pace that now applies. Says whether that moved the failure."""
    part = component(s, c)
    if part.status != INTACT or part.due <= s.now:  # a failure that is due now still happens
        return False
    pace = _pace(s, c) if part.paced else part.duty * s.ageing
    if pace == part.pace:
        return False
    pause(s, c)
    _set_pace(s, c, pace)
    return True


@routine
def repace(s: Run, c: int) -> None:
    """Move a component's failure, if another pace now applies."""
    if _takes_new_pace(s, c):
        schedule_inline(s, c, component(s, c).due, FAILURE, c)


@routine
def repace_all(s: Run) -> None:
    """The same for all components, as a phase begins."""
    for c in range(s.components):
        if _takes_new_pace(s, c):
            set_timer(s, c, component(s, c).due, FAILURE, c)
    replay_tournament(s, s.components)
