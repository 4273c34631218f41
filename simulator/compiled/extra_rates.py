"""The rates at which `rare` tries extra failures and hits (numba).

Cause c is component c; the last cause is a hit.

They may depend on the repair times that were drawn, but never on the lives.
"""

import math

import numpy as np

from shipmodel.jit import inline, routine
from simulator.compiled.ageing import age_at, hazard_at
from simulator.compiled.aiming import Guide, aim, merit, tries_for
from simulator.compiled.clock import time_of
from simulator.compiled.state import Run, component
from simulator.events import BROKEN, INTACT, QUEUED

_MOST_TRUNK_EXTRAS = 16  # expected extra branches from the trunk; a branch has one
# Of the floor beside a guide, for the ways down that it does not know, such as common causes.
_BLIND_SHARE = 0.25


@routine
def hazard_of(s: Run, cause: int, time: float) -> float:
    """At a time before which nothing else happens."""
    if cause == s.components:
        return s.hit_rate
    part = component(s, cause)
    if part.status != INTACT or part.due == math.inf:
        return 0.0
    return hazard_at(s, cause, age_at(s, cause, time), part.pace)


@routine
def stretch_end(s: Run, was_out: np.ndarray) -> float:
    """About when all that is out, but for what `was_out`, will be intact or get further."""
    latest, latest_of_all, queued = s.now, s.now, False
    for c in range(s.components):
        part = component(s, c)
        if part.status == QUEUED:
            queued |= not was_out[c]
        elif part.status != INTACT:
            # Its own timer, which is not set while it awaits a part or a phase.
            due = time_of(s, c)
            if due == math.inf and s.phases and part.status != BROKEN:
                due = time_of(s, s.phase_slot)
            latest_of_all = latest_of_all if part.status == BROKEN else max(latest_of_all, due)
            latest = latest if was_out[c] else max(latest, due)
    return min(max(latest, latest_of_all) if queued else latest, s.end)


@routine
def plan_extra_rates(
    s: Run, guide: Guide, began: float, until: float, depth: int, weight: float, extra: np.ndarray
) -> None:
    """Fill `extra` with what raises every hazard to one floor, and some to what the guide asks.

    At that floor each cause strikes once between `began` and `until`, but only so many do in all.
    With a guide more are shared out by merit, and a branch's floor is lower. The trunk has depth 0.
    """
    for cause in range(s.components + 1):
        extra[cause] = hazard_of(s, cause, s.now)
    hours, most = until - began, 1 if depth else _MOST_TRUNK_EXTRAS
    is_guided = len(guide.train_of) > 0 and hours > 0
    merits = aim(s, guide, extra, hours) if is_guided else 0.0
    tries = float(most)
    if depth and merits > 0.0:
        tries = tries_for(guide, weight * merits * hours, depth == 1 and s.now == began)
    candidates = 0
    for cause in range(s.components + 1):
        if extra[cause] == 0.0 and hazard_of(s, cause, until) == 0.0:
            extra[cause] = math.inf  # it cannot strike
        else:
            candidates += 1
    floor = min(most, candidates) / candidates / hours if candidates and hours > 0 else 0.0
    for cause in range(s.components + 1):
        wanted = _BLIND_SHARE * floor if is_guided and depth else floor
        if merits > 0.0 and cause < s.components:
            wanted = max(wanted, tries / hours * merit(guide, cause, extra[cause], hours) / merits)
        extra[cause] = max(0.0, wanted - extra[cause])


@inline
def extra_total(s: Run, extra: np.ndarray) -> float:
    """The sum of the extra rates."""
    total = 0.0
    for cause in range(s.components + 1):
        total += extra[cause]
    return total
