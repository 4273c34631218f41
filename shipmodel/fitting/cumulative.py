"""The mean cumulative number of failures of a unit, by its age since it was new or overhauled."""

from collections.abc import Sequence

import numpy as np

from shipmodel.readers.records.records import Cycle

_MOST_DRAWS = 2_000_000
_MOST_FAILURES = 20_000  # of one simulated unit


def observed_failures(cycles: Sequence[Cycle]) -> tuple[np.ndarray, np.ndarray]:
    """Return the ages of the failures, and Nelson's estimate of the mean number up to each."""
    known = [(cycle.age, cycle) for cycle in cycles if cycle.age is not None]
    times = [age + each.found for age, cycle in known for each in cycle.failures if each.found]
    ages, counts = np.unique(times, return_counts=True)
    starts = np.sort([age for age, _ in known])
    ends = np.sort([age + cycle.length for age, cycle in known])
    watched = np.searchsorted(starts, ages) - np.searchsorted(ends, ages)
    return ages, np.cumsum(counts / watched)


def expected_failures(
    shape: float, scale: float, restores: float, kijima: int, ages: np.ndarray, about: float
) -> np.ndarray:
    """Return the mean number of failures up to each age under a Weibull distribution.

    Only minimal repair has a closed form, so units are simulated, and fewer of them if `about`,
    the number that was observed, is large. The result ends early if they fail far more often.
    """
    if not restores:
        return (ages / scale) ** shape
    random, units = np.random.default_rng(0), int(min(_MOST_DRAWS / (about + 1), 10_000)) + 1
    time, virtual, counts = np.zeros(units), np.zeros(units), np.zeros(len(ages) + 1)
    for _ in range(min(int(20 * about) + 200, _MOST_FAILURES)):
        hazard = (virtual / scale) ** shape + random.exponential(size=len(time))
        gap = scale * hazard ** (1 / shape) - virtual
        time += gap
        virtual = (1 - restores) * gap + (virtual if kijima == 1 else (1 - restores) * virtual)
        counts += np.bincount(np.searchsorted(ages, time), minlength=len(counts))
        time, virtual = time[time < ages[-1]], virtual[time < ages[-1]]
        if not len(time):
            break
    return (np.cumsum(counts)[:-1] / units)[ages <= time.min(initial=np.inf)]
