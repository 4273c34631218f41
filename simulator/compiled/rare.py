"""Importance sampling of excursions (numba).

An excursion lasts from a failure until nothing awaits restoration. The run itself is left unbiased. At the start of
each excursion it is saved, and a copy lives through the excursion with extra failures, weighed by its likelihood
ratio; then the run goes on. So weights never multiply across excursions, and no law needs to be exponential.
The extra failures are balanced over the components (Shahabuddin, Management Science 40(3), 1994), and stop once the
target is down.
"""

import math

import numpy as np

from shipmodel.jit import inline, kernel, routine
from simulator.compiled.clock import RANK_SHIFT, next_time, schedule
from simulator.compiled.kernel import advance, begin, copy_words, key_streams, set_marks
from simulator.compiled.state import Run, component, node, point, stream, timer, watch
from simulator.events import BROKEN, FAILURE, INTACT
from simulator.hazards import hazard
from simulator.streams import Bits, bits_at, run_key, unit

# The columns of a run's outcome. Two more follow for each point: ever down by then, and down then.
DOWN_HOURS, DROPS, BAD_EXCURSIONS, HOURS_AFTER_DROP = range(FIXED_COLUMNS := 4)
_FORCING = 1.2  # expected extra failures before the next restoration


@inline
def _is_up(s: Run) -> bool:
    return node(s, watch(s, 0).node).up != 0


@routine
def _next_restoration(s: Run) -> float:
    """Negative when nothing awaits one."""
    soonest = -1.0
    for c in range(s.components):
        part = component(s, c)
        if part.status != INTACT and part.status != BROKEN and (soonest < 0.0 or part.due < soonest):
            soonest = part.due
    return soonest


@routine
def _hazard(s: Run, c: int, time: float) -> float:
    part = component(s, c)
    law = stream(s, part.life_stream)
    if part.status != INTACT or part.pace == 0.0 or law.share < 1.0:
        return 0.0
    return part.pace * hazard(part.life - (part.due - time) * part.pace, law.kind, law.a, law.b, law.c)


@routine
def _plan_forcing(s: Run, until: float, extra: np.ndarray) -> float:
    """Raise every hazard to an equal share of the forcing rate. It must not depend on the lives already drawn."""
    candidates, total = 0, 0.0
    for c in range(s.components):
        extra[c] = _hazard(s, c, s.now)
        candidates += extra[c] > 0.0
    for c in range(s.components):
        extra[c] = max(0.0, _FORCING / (until - s.now) / candidates - extra[c]) if extra[c] > 0.0 else 0.0
        total += extra[c]
    return total


@routine
def _force(s: Run, key: Bits, extra: np.ndarray) -> float:
    """Perhaps put an extra failure before the next event. Returns the likelihood ratio up to that event."""
    until = min(_next_restoration(s), s.end)
    total = _plan_forcing(s, until, extra) if until > s.now else 0.0
    if total == 0.0:
        return 1.0
    time, forced = next_time(s), s.now - math.log(unit(bits_at(key, 0))) / total
    c = timer(s, 1).order & ((1 << RANK_SHIFT) - 1) if timer(s, 1).order >> RANK_SHIFT == FAILURE else -1
    if forced < time:
        time, mark, c = forced, unit(bits_at(key, 1)) * total, 0
        while c < s.components - 1 and mark >= extra[c]:
            mark -= extra[c]
            c += 1
        schedule(s, c, time, FAILURE, c)
    ratio = math.exp(total * (min(time, s.end) - s.now))
    if c >= 0 and extra[c] > 0.0:
        natural = _hazard(s, c, time)
        ratio *= natural / (natural + extra[c])
    return ratio


@routine
def _stay(s: Run, until: float, weight: float, out: np.ndarray) -> None:
    if not _is_up(s):
        out[DOWN_HOURS] += weight * (min(until, s.end) - s.now)
        for k in range(s.points):
            if s.now <= point(s, k).time < until:
                out[FIXED_COLUMNS + 2 * k + 1] += weight


@routine
def _drop(s: Run, weight: float, first_ever: bool, first_in_excursion: bool, out: np.ndarray) -> None:
    out[DROPS] += weight * (s.now > s.start)
    out[BAD_EXCURSIONS] += weight * first_in_excursion
    for k in range(s.points if first_ever else 0):
        out[FIXED_COLUMNS + 2 * k] += weight * (s.now <= point(s, k).time)


@routine
def _excursion(s: Run, key: Bits, never_down: bool, extra: np.ndarray, out: np.ndarray) -> bool:
    key_streams(s, key)
    weight, dropped, step = 1.0, not _is_up(s), 0
    while weight > 0.0 and _next_restoration(s) >= 0.0:
        step += 1
        if not dropped:
            weight *= _force(s, bits_at(key, step), extra)
        time, was_up = next_time(s), _is_up(s)
        _stay(s, time, weight, out)
        out[HOURS_AFTER_DROP] += weight * dropped * (min(time, s.end) - s.now)
        if time > s.end:
            break
        if not advance(s, time):
            return False
        if was_up and not _is_up(s):
            _drop(s, weight, never_down and not dropped, not dropped, out)
            dropped = True
    return True


@kernel
def simulate_rare(
    fresh: np.ndarray,
    block: np.ndarray,
    header: np.ndarray,
    saved: np.ndarray,
    extra: np.ndarray,
    seed: int,
    first_run: int,
    marks: np.ndarray,
    outcomes: np.ndarray,
) -> tuple[int, bool]:
    """As `kernel.simulate`, for one watched node. `saved` and `extra` are scratch space."""
    s = header[0]
    total = 0
    for row in range(marks.shape[0]):
        copy_words(fresh, block, s.changing_words)
        set_marks(s, marks, row)
        key, out, inside = run_key(seed, first_run + row), outcomes[row], False
        begin(s, key)
        finished = advance(s, s.start)
        s.now = s.start
        never_down = _is_up(s)
        if not never_down:
            _drop(s, 1.0, not never_down, never_down, out)
        while finished:
            was_inside, inside = inside, _next_restoration(s) >= 0.0
            if inside and not was_inside:
                copy_words(block, saved, s.changing_words)
                finished = _excursion(s, bits_at(key, s.events), never_down, extra, out)
                total += s.events + s.components
                copy_words(saved, block, s.changing_words)
                total -= s.events
            time, was_up, weight = next_time(s), _is_up(s), 0.0 if inside else 1.0
            _stay(s, time, weight, out)
            if time > s.end:
                break
            finished &= advance(s, time)
            if was_up and not _is_up(s):
                _drop(s, weight, never_down, was_up, out)
                never_down = False
        total += s.events
        if not finished:
            return total, True
    return total, False
