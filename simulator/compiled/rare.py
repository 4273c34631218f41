"""Rare outages, by branching the run at real and at extra failures (numba).

The run itself, the *trunk*, is left unbiased. At each of its events a copy, a *branch*, lives
through that event and on until all that went out since is intact again. Only the branch counts what
happens in that stretch. Besides, branches start at the times of a Poisson process, with an extra
failure or hit. If a cause has the hazard h and the extra rate e, each of its branches, real or
extra, has the weight h / (h + e). So a part that fails once in 1e9 hours is tried as often as any
other, and no law needs to be exponential.

A branch is a trunk to branches of its own, with extra rates that suit its length. That reaches
combinations of failures. No weight grows on the way, which a product of likelihood ratios over a
long excursion would. The extra rates are balanced over the causes (after Shahabuddin, Management
Science 40(3), 1994), and in a large plant partly aimed, as `aiming` says. In a branch's first
event, small chances are raised too: of a start failure, a dependency and a compartment.
"""

import math
from typing import Any

import numpy as np

from shipmodel.jit import inline, kernel, routine
from simulator.compiled.aiming import Guide
from simulator.compiled.clock import next_rank, next_subject, next_time, schedule
from simulator.compiled.extra_rates import extra_total, hazard_of, plan_extra_rates, stretch_end
from simulator.compiled.kernel import advance, begin, copy_words, key_streams, set_marks
from simulator.compiled.state import Run, component, link, node, point, watch
from simulator.events import AWAITING_PART, FAILURE, HIT, INTACT, PHASE
from simulator.sampling.streams import Bits, bits_at, run_key, unit

# The columns of a run's outcome. Two follow for each point: ever down by then, and down then. Last
# come the sightings of what no bias reaches: a column for each function with a memory, and one for
# each store.
FIXED_COLUMNS = 6
DOWN_HOURS, DROPS, BAD_EXCURSIONS, HOURS_AFTER_DROP, BRANCHES, WORK = range(FIXED_COLUMNS)
DEEPEST = 12  # branches within branches
_RAISED_CHANCE = 0.3
# What is known of the past, as bits.
_EVER_DOWN, _DOWN_IN_EXCURSION = 1, 2
_wide: Any = np.int64  # a recursive routine must be called with the very types it was given


@inline
def _is_up(s: Run) -> bool:
    return node(s, watch(s, 0).node).up != 0


@routine
def _is_pending(s: Run, was_out: np.ndarray) -> bool:
    """Whether anything that went out since a branch began is still out.

    `was_out` marks what is older.
    """
    pending = False
    for c in range(s.components):
        if component(s, c).status == INTACT:
            was_out[c] = 0
        elif not was_out[c]:
            pending = True
    return pending


@routine
def _stay(s: Run, until: float, weight: float, past: int, out: np.ndarray) -> None:
    hours = max(0.0, min(until, s.end) - max(s.now, s.start))
    if past & _DOWN_IN_EXCURSION:
        out[HOURS_AFTER_DROP] += weight * hours
    if not _is_up(s):
        out[DOWN_HOURS] += weight * hours
        for k in range(s.points):
            if s.now <= point(s, k).time < until:
                out[FIXED_COLUMNS + 2 * k + 1] += weight


@routine
def _drop(s: Run, weight: float, past: int, out: np.ndarray) -> None:
    if s.now > s.start:
        out[DROPS] += weight
        out[BAD_EXCURSIONS] += 0.0 if past & _DOWN_IN_EXCURSION else weight
    if not past & _EVER_DOWN:
        for k in range(s.points):
            if s.now <= point(s, k).time:
                out[FIXED_COLUMNS + 2 * k] += weight


@routine
def _note_sightings(s: Run, weight: float, out: np.ndarray) -> None:
    """Count the holds that have run out, and the empty stores.

    A store counts only on a likely path, as emptying it may take many excursions, which no branch
    spans.
    """
    first = FIXED_COLUMNS + 2 * s.points
    for i in range(s.remembering, s.remembering_end):
        out[first + i - s.remembering] += 1 - node(s, link(s, i).to).up
    first += s.remembering_end - s.remembering
    if s.stores and weight > 0.1:
        for c in range(s.components):
            if component(s, c).status == AWAITING_PART:
                out[first + component(s, c).store] = 1.0


@routine
def _step(s: Run, weight: float, past: int, chance: float, out: np.ndarray) -> int:
    """Live through the next instant, with small chances raised to `chance`.

    Returns what is then the past.
    """
    was_up, events = _is_up(s), s.events
    s.raised_chance = chance
    s.chance_ratio = 1.0
    finished = advance(s, next_time(s))
    s.raised_chance = 0.0
    out[WORK] += s.events - events if finished else math.inf
    if weight > 0.0:
        _note_sightings(s, weight * s.chance_ratio, out)
    if was_up and not _is_up(s):
        _drop(s, weight * s.chance_ratio, past, out)
        return _EVER_DOWN | _DOWN_IN_EXCURSION
    return past


@routine
def _pass_over(s: Run, past: int, was_out: np.ndarray, out: np.ndarray) -> int:
    """Go through the stretch that a branch has counted."""
    while _is_pending(s, was_out) and next_time(s) <= s.end and out[WORK] < s.most_events:
        past = _step(s, 0.0, past, 0.0, out)
    return past


@routine
def _next_cause(s: Run) -> int:
    """The component that fails next; the number of components for a hit; and else -1."""
    rank = next_rank(s)
    if rank == FAILURE:
        return next_subject(s)
    return s.components if rank == HIT else -1


@inline
def _may_take_out(s: Run) -> bool:
    """Whether the next instant is worth a branch."""
    rank = next_rank(s)
    return s.calendar_takes_out != 0 if rank >= PHASE else rank >= FAILURE


@routine
def _picked(s: Run, mark: float, extra: np.ndarray) -> int:
    cause = 0
    while cause < s.components and mark >= extra[cause]:
        mark -= extra[cause]
        cause += 1
    return cause


@inline
def _bring_forward(s: Run, cause: int, time: float) -> None:
    if cause == s.components:
        schedule(s, s.hit_slot, time, HIT, 0)
    else:
        schedule(s, cause, time, FAILURE, cause)


@routine
def _branch_weight(s: Run, cause: int, time: float, extra: np.ndarray) -> float:
    if cause < 0 or extra[cause] == 0.0:
        return 1.0
    natural = hazard_of(s, cause, time)
    return natural / (natural + extra[cause]) if natural < math.inf else 1.0


@routine
def _set_aside(
    s: Run, key: Bits, block: np.ndarray, saved: np.ndarray, was_out: np.ndarray, out: np.ndarray
) -> None:
    """Save the run, and make what is in `block` a branch with random numbers of its own."""
    copy_words(block, saved, s.changing_words)
    key_streams(s, key)
    for c in range(s.components):
        was_out[c] = component(s, c).status != INTACT
    out[BRANCHES] += 1.0
    out[WORK] += s.components


@routine
def _follow(
    s: Run,
    depth: int,
    key: Bits,
    weight: float,
    past: int,
    block: np.ndarray,
    saved: np.ndarray,
    was_out: np.ndarray,
    extras: np.ndarray,
    guide: Guide,
    out: np.ndarray,
) -> int:
    """Count the trunk (depth 0) to the end of the window, or a branch to its own end.

    Scratch rows go by depth.
    """
    began, draws, extra = s.now, 0, extras[depth]
    # Any rates will do, so the trunk of a large plant keeps them for some instants of one phase.
    kept_for, planned_in, total = 0, s.phase, 0.0
    while (depth == 0 or _is_pending(s, was_out[depth])) and out[WORK] < s.most_events:
        if depth == 0 and _is_up(s):
            past &= _EVER_DOWN  # the excursion is over
        draws += 3
        branches = depth < DEEPEST and _is_up(s)
        time = next_time(s)
        extra_time = math.inf
        if branches:
            if kept_for <= 0 or planned_in != s.phase:
                until = stretch_end(s, was_out[depth]) if depth else s.end
                plan_extra_rates(s, guide, began, until, depth, weight, extra)
                kept_for = 0 if depth else s.components // 8
                planned_in, total = s.phase, extra_total(s, extra)
            kept_for -= 1
            extra_time = s.now - math.log(unit(bits_at(key, draws))) / total
        _stay(s, min(time, extra_time), weight, past, out)
        if min(time, extra_time) > s.end:
            break
        is_extra = extra_time < time
        if not (is_extra or (branches and _may_take_out(s))):
            past = _step(s, weight, past, 0.0, out)
            continue
        if is_extra:
            cause = _picked(s, unit(bits_at(key, draws + 1)) * total, extra)
        else:
            cause = _next_cause(s)
        own_key = bits_at(key, draws + 2)
        own_weight = weight * _branch_weight(s, cause, min(time, extra_time), extra)
        _set_aside(s, own_key, block, saved[depth], was_out[depth + 1], out)
        if is_extra:
            _bring_forward(s, cause, extra_time)
        if own_weight > 0.0:
            own_past = _wide(_step(s, own_weight, past, _RAISED_CHANCE, out))
            own_weight *= s.chance_ratio
            deeper = _wide(depth + 1)
            _follow(
                s, deeper, own_key, own_weight, own_past, block, saved, was_out, extras, guide, out
            )
        copy_words(saved[depth], block, s.changing_words)
        if is_extra:
            s.now = extra_time
            continue
        for c in range(s.components):
            was_out[depth + 1, c] = component(s, c).status != INTACT
        past = _pass_over(s, _step(s, 0.0, past, 0.0, out), was_out[depth + 1], out)
        if _is_pending(s, was_out[depth + 1]):  # the window ended first
            break
    return past


@kernel
def simulate_rare(
    fresh: np.ndarray,
    block: np.ndarray,
    header: np.ndarray,
    saved: np.ndarray,
    was_out: np.ndarray,
    extra: np.ndarray,
    guide: Guide,
    initial_chance: float,
    seed: int,
    first_run: int,
    marks: np.ndarray,
    outcomes: np.ndarray,
) -> tuple[int, bool]:
    """As `kernel.simulate`, for one watched node. `saved`, `was_out` and `extra` are scratch space.

    Chances of being failed at the start are raised to `initial_chance`, and weigh on the whole run.
    """
    s = header[0]
    total = 0
    for row in range(marks.shape[0]):
        copy_words(fresh, block, s.changing_words)
        set_marks(s, marks, row)
        key = run_key(seed, first_run + row)
        out = outcomes[row]
        guide.stakes[0] = guide.stakes[1] = 0.0
        s.raised_chance = initial_chance
        s.chance_ratio = 1.0
        begin(s, key)
        finished = advance(s, 0.0)
        s.raised_chance = 0.0
        weight = s.chance_ratio
        # Branching begins halfway through a warm-up, since an outage in the window may stem from
        # before it.
        finished &= advance(s, s.start / 2)
        s.now = s.start / 2
        out[WORK] = s.events
        past = 0
        if not _is_up(s):
            _drop(s, weight, past, out)
            past = _EVER_DOWN | _DOWN_IN_EXCURSION
        # What is out already makes a branch of its own.
        _set_aside(s, bits_at(key, -1), block, saved[0], was_out[1], out)
        was_out[1, :] = 0
        _follow(
            s,
            _wide(1),
            bits_at(key, -1),
            weight,
            _wide(past),
            block,
            saved,
            was_out,
            extra,
            guide,
            out,
        )
        copy_words(saved[0], block, s.changing_words)
        was_out[1, :] = 0
        past = _pass_over(s, past, was_out[1], out)
        if not _is_pending(s, was_out[1]):
            _follow(s, _wide(0), key, weight, _wide(past), block, saved, was_out, extra, guide, out)
        if not (finished and out[WORK] < s.most_events):
            return total + s.most_events, True
        total += int(out[WORK])
    return total, False
