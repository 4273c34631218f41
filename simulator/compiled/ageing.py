"""Lives, the pace at which they are used up, and the age that they begin with (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator.compiled.clock import (
    draw_often,
    replay_tournament,
    schedule,
    schedule_inline,
    set_timer,
    time_of,
)
from simulator.compiled.state import Run, ageing_factor, care_of, component, node, stream
from simulator.events import FAILURE, IN_TEST, INTACT
from simulator.sampling.hazards import hazard
from simulator.sampling.remaining_lives import life_beyond
from simulator.sampling.streams import bits_at


@routine
def _pace(s: Run, c: int) -> float:
    part = component(s, c)
    pace = part.duty * s.ageing
    if part.governed:
        pace *= node(s, c).share if node(s, c).running or not part.spare else part.dormancy
    for b in range(part.ageing_factors, part.ageing_factors_end):
        if not node(s, ageing_factor(s, b).node).up:
            pace *= ageing_factor(s, b).factor
    if part.care >= 0 and care_of(s, c).under_test:
        pace *= care_of(s, c).test_ageing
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
def aged_by(s: Run, time: float) -> float:
    """The hours up to a time in the present phase, each times its phase's pace."""
    return s.aged + (time - s.aged_until) * s.ageing


@routine
def _outlast(s: Run, c: int) -> None:
    """Most lives in a large plant end long after the run. They need no timer, and no new paces."""
    part = component(s, c)
    part.outlasts = 1
    part.born = aged_by(s, s.now)
    if time_of(s, c) < math.inf:
        schedule(s, c, math.inf, FAILURE, c)


@inline
def start_life_inline(s: Run, c: int) -> None:
    """Draw the life of a component that is as new, and set the timer for its end."""
    part = component(s, c)
    part.life = part.left = draw_often(s, part.life_stream)
    part.outlasts = 0
    if part.life > part.duty * s.most_aged and not part.paced and part.care < 0:
        _outlast(s, c)
    else:
        run_at(s, c, _pace(s, c) if part.paced else part.duty * s.ageing, FAILURE)


@routine
def resume_life(s: Run, c: int) -> None:
    """Set the timer for the end of what is left of its life."""
    run_at(s, c, _pace(s, c), FAILURE)


@routine
def start_life(s: Run, c: int) -> None:
    """As `start_life_inline`, also for a component that has kept some age."""
    part = component(s, c)
    if part.care < 0 or not care_of(s, c).keeps_age:
        start_life_inline(s, c)
        return
    law, age = stream(s, part.life_stream), care_of(s, c).age
    part.life = life_beyond(bits_at(law.state, law.drawn), age, law.kind, law.a, law.b, law.c)
    part.left = part.life - age
    law.drawn += 1
    resume_life(s, c)


@inline
def age_at(s: Run, c: int, time: float) -> float:
    """That of an intact component, at a time before which nothing else happens."""
    part = component(s, c)
    if part.outlasts:
        return part.duty * (aged_by(s, time) - part.born)
    return part.life - ((part.due - time) * part.pace if part.pace > 0.0 else part.left)


@inline
def pace_of(s: Run, c: int) -> float:
    """That at which an intact component now ages."""
    part = component(s, c)
    return part.duty * s.ageing if part.outlasts else part.pace


@routine
def hazard_at(s: Run, c: int, age: float, pace: float) -> float:
    """Its hazard rate per hour; 0 for a law that has none here."""
    law = stream(s, component(s, c).life_stream)
    if pace == 0.0 or law.share < 1.0 or not age < math.inf:
        return 0.0
    return pace * hazard(age, law.kind, law.a, law.b, law.c)


@routine
def note_age(s: Run, c: int) -> None:
    """Its life ends here, if it still has one. For a component with a row of care."""
    part = component(s, c)
    if care_of(s, c).keeps_age and (part.status == INTACT or part.status == IN_TEST):
        pause(s, c)
        care_of(s, c).age = part.life - part.left


@inline
def restore_age_by_repair(s: Run, c: int) -> None:
    """By Kijima's first or second model."""
    wear = care_of(s, c)
    untouched = wear.restored_age if wear.kijima == 1 else 0.0
    wear.age = wear.restored_age = untouched + (1.0 - wear.restores) * (wear.age - untouched)


@inline
def restore_age_by_turn(s: Run, c: int) -> None:
    """Maintenance takes its share from the whole age."""
    wear = care_of(s, c)
    wear.age = wear.restored_age = (1.0 - wear.turn_restores) * wear.age


@inline
def _takes_new_pace(s: Run, c: int) -> bool:
    """Let a life go on at the pace that now applies. Says whether that moved the failure."""
    part = component(s, c)
    if part.outlasts or part.status != INTACT:
        return False
    if part.due <= s.now:  # a failure that is due now still happens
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
