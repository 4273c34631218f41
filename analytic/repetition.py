"""A long horizon under a short calendar: once all repeats, one period stands for the rest."""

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
