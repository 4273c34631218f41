"""A long horizon under a short calendar: once all repeats, one period stands for the rest."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from analytic.calendar import Cycle
from shipmodel.model.parts import TICKS, on_calendar

_MOST_PERIODS = 40  # that a state may take to settle
_WORTHWHILE = 100  # periods


def is_long(cycle: Cycle, until: float) -> bool:
    """Whether so many periods pass that looking for a repetition is worth it."""
    return cycle.period > 0 and until > cycle.start + _WORTHWHILE * cycle.period


def settling(
    calendar: Cycle, state_at: Callable[[float], np.ndarray], tolerance: float
) -> Cycle | None:
    """The cycle in which a state repeats too, if it soon does. It is asked for at rising times.

    Every number is held to the relative `tolerance`, so even a slow drift into a state that has
    hardly been reached shows.
    """
    earlier = None
    for time in _period_starts(calendar):
        state = state_at(time)
        if earlier is not None and earlier.shape == state.shape:
            if np.allclose(state, earlier, rtol=tolerance, atol=0.0):
                return Cycle(time, calendar.period)
        earlier = state
    return None


def _period_starts(cycle: Cycle) -> Iterator[float]:
    return (on_calendar(cycle.start + k * cycle.period) for k in range(_MOST_PERIODS))


def folded(times: np.ndarray, cycle: Cycle) -> tuple[np.ndarray, np.ndarray]:
    """Each time moved back into the cycle's second period if it is later; and by how many periods.

    One that lies on the calendar's grid stays on it, so that it meets the same instant.
    """
    periods = np.maximum(np.floor((times - cycle.start) / cycle.period) - 1, 0)
    earlier = times - periods * cycle.period
    on_grid = np.floor(np.array([times, earlier]) * TICKS + 0.5) / TICKS
    return np.where(on_grid[0] == times, on_grid[1], earlier), periods


def surviving(
    step_by_step: Callable[[np.ndarray], np.ndarray], times: np.ndarray, cycle: Cycle | None
) -> np.ndarray:
    """The chances of having been down by each time, and of not, as `step_by_step` gives them.

    These never repeat, but from `cycle.start` on the state of the survivors does. Each period then
    loses the same share of what is left. Without a cycle, every period is followed.
    """
    if cycle is None:
        return step_by_step(times)
    (lost, later_lost), (left, later_left) = step_by_step(
        np.array([on_calendar(cycle.start + k * cycle.period) for k in (0, 1)])
    )
    earlier, periods = folded(times, cycle)
    ever, never = step_by_step(earlier)
    if left <= 0:
        return np.array([ever, never])
    loss = later_lost - lost if lost < left else left - later_left  # the smaller keeps its digits
    kept = periods * math.log1p(-min(max(loss / left, 0.0), 1 - 1e-16))
    return np.array([ever - never * np.expm1(kept), never * np.exp(kept)])
