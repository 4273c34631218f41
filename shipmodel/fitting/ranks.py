"""The share failed by each age, from the records alone: the points of a probability plot."""

import numpy as np

from shipmodel.fitting.sample import Group, Sample

_MOST_ROUNDS = 5000


def plotting_positions(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Ages, and the estimated share failed at each.

    A failure at a known age stands halfway up its step of the Kaplan-Meier curve. With intervals,
    the curve is Turnbull's, which is known only at their ends.
    """
    if sample.has_intervals:
        return _turnbull(sample)
    ages, failures = sample.exact.failed, sample.exact.counts
    surviving = np.cumprod(np.append(1.0, 1 - failures / at_risk(sample)))
    is_shown = surviving[:-1] > 0  # with late entry, all units at risk may fail before others enter
    return ages[is_shown], (1 - (surviving[:-1] + surviving[1:]) / 2)[is_shown]


def at_risk(sample: Sample) -> np.ndarray:
    """Return how many units were under observation at the age of each exact failure."""
    ages = sample.exact.failed

    def from_then_on(group: Group) -> np.ndarray:
        later = np.append(np.cumsum(group.counts[::-1])[::-1], 0.0)
        return later[np.searchsorted(group.survived, ages)]

    watched = from_then_on(sample.exact) + from_then_on(sample.suspended)
    return np.maximum(watched - from_then_on(sample.entered), sample.exact.counts)


def nelson_aalen(sample: Sample, ages: np.ndarray) -> np.ndarray:
    """Return the Nelson-Aalen estimate of the cumulative hazard at these ages."""
    hazards = np.append(0.0, np.cumsum(sample.exact.counts / at_risk(sample)))
    return hazards[np.searchsorted(sample.exact.failed, ages, side="right")]


def _turnbull(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Each life is shared out over the ages that it may have ended at, until that settles."""
    groups = (sample.exact, sample.between, sample.suspended)
    survived, failed, counts = (np.concatenate(each) for each in zip(*groups, strict=True))
    ages = np.unique(failed)
    after = np.searchsorted(ages, failed, side="right")
    first = np.minimum(np.searchsorted(ages, survived, side="right"), after - 1)
    masses = np.full(len(ages), 1 / len(ages))
    passed = np.minimum(np.searchsorted(ages, sample.entered.survived, side="right"), len(ages) - 1)
    for _ in range(_MOST_ROUNDS):
        below = np.append(0.0, np.cumsum(masses))
        weights = counts / counts.sum() / (below[after] - below[first])
        steps = np.bincount(first, weights, len(ages) + 1) - np.bincount(after, weights)
        # A unit that entered late stands for others as well, which failed before they could enter.
        unseen = sample.entered.counts / counts.sum() / np.maximum(1 - below[passed], 1e-12)
        steps[0] += unseen.sum()
        steps -= np.bincount(passed, unseen, len(ages) + 1)
        masses, earlier = masses * np.cumsum(steps)[:-1], masses
        masses /= masses.sum()
        if abs(masses - earlier).max() < 1e-7:
            break
    shares = np.cumsum(masses)
    is_shown = (masses > 1e-3 / counts.sum()) & (shares < 1 - 1e-9) & np.isfinite(ages)
    return ages[is_shown], shares[is_shown]
