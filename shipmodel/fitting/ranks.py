"""The share failed by each age, from the records alone: the points of a probability plot."""

import numpy as np

from shipmodel.fitting.sample import Sample

_MOST_ROUNDS = 5000


def plotting_positions(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Ages, and the estimated share failed at each.

    A failure at a known age stands halfway up its step of the Kaplan-Meier curve. With intervals,
    the curve is Turnbull's, which is known only at their ends.
    """
    if sample.has_intervals:
        return _turnbull(sample)
    ages, failures = sample.exact.failed, sample.exact.counts
    still_there = np.append(np.cumsum(sample.suspended.counts[::-1])[::-1], 0.0)
    at_risk = np.cumsum(failures[::-1])[::-1]
    at_risk = at_risk + still_there[np.searchsorted(sample.suspended.survived, ages)]
    surviving = np.cumprod(np.append(1.0, 1 - failures / at_risk))
    return ages, 1 - (surviving[:-1] + surviving[1:]) / 2


def _turnbull(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Each life is shared out over the ages that it may have ended at, until that settles."""
    groups = (sample.exact, sample.between, sample.suspended)
    survived, failed, counts = (np.concatenate(each) for each in zip(*groups, strict=True))
    ages = np.unique(failed)
    after = np.searchsorted(ages, failed, side="right")
    first = np.minimum(np.searchsorted(ages, survived, side="right"), after - 1)
    masses = np.full(len(ages), 1 / len(ages))
    for _ in range(_MOST_ROUNDS):
        below = np.append(0.0, np.cumsum(masses))
        weights = counts / counts.sum() / (below[after] - below[first])
        steps = np.bincount(first, weights, len(ages) + 1) - np.bincount(after, weights)
        masses, earlier = masses * np.cumsum(steps)[:-1], masses
        if abs(masses - earlier).max() < 1e-7:
            break
    shares = np.cumsum(masses)
    is_shown = (masses > 1e-3 / counts.sum()) & (shares < 1 - 1e-9) & np.isfinite(ages)
    return ages[is_shown], shares[is_shown]
