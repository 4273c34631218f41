"""How an outcome spreads over the runs, in memory that does not grow with their number.

A bin holds the values that agree in their first ten binary digits, and so is at most 0.2 % wide.
It keeps its count and its least and greatest value, so that zero and whole numbers stay exact. All
three merge without rounding, in any order.
"""

from typing import NamedTuple

import numpy as np

from shipmodel.results import Percentile

_DROPPED_BITS = 52 - 9


class Histogram(NamedTuple):
    """The bins that hold a value, in rising order."""

    least: np.ndarray
    most: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "Histogram":
        """Of values that are not negative, but for rounding."""
        values = np.where(values > 0, values, 0.0)
        return _binned(cls(values, values, np.ones(len(values), np.int64)))

    def merged(self, other: "Histogram") -> "Histogram":
        """Of the values of both."""
        return _binned(Histogram(*map(np.concatenate, zip(self, other, strict=True))))

    def percentile(self, share: float, alpha: float, ceiling: float) -> Percentile:
        """The least value that this share of runs does not exceed, with an interval for any law.

        The ends are the outer edges of the bins that hold the `ranks_around` it.
        """
        passed = np.cumsum(self.counts)
        runs = int(passed[-1])
        rank = max(int(np.ceil(round(share * runs, 6))), 1)
        first, last = ranks_around(share, runs, alpha)
        below, middle, above = np.searchsorted(passed, [first, rank, last])
        value = self.least[middle]
        if value < self.most[middle]:
            into_bin = 1 - (passed[middle] - rank) / (self.counts[middle] - 1)
            value += into_bin * (self.most[middle] - value)
        low = self.least[below] if first else 0.0
        high = self.most[above] if last <= runs else ceiling
        return Percentile(float(value), float(low), float(high))


def _binned(loose: Histogram) -> Histogram:
    order = np.argsort(loose.least, kind="stable")
    least, most, counts = (each[order] for each in loose)
    starts = np.flatnonzero(np.diff(least.view(np.int64) >> _DROPPED_BITS, prepend=-1))
    return Histogram(
        least[starts], np.maximum.reduceat(most, starts), np.add.reduceat(counts, starts)
    )


def ranks_around(share: float, count: int, alpha: float) -> tuple[int, int]:
    """Which of so many sorted values, counting from 1, enclose the true percentile.

    The number of values below it is binomial, so each end misses at a rate of at most alpha / 2.
    A rank of 0 or `count + 1` means that there are too few values for that end.
    """
    from scipy import special

    def most_below(share: float) -> int:
        """The largest k at which the chance of fewer than k is at most alpha / 2."""
        low, high = 0, count
        while low < high:
            k = (low + high + 1) // 2
            is_rare = special.betaincc(k, count - k + 1, share) <= alpha / 2
            low, high = (k, high) if is_rare else (low, k - 1)
        return low

    return most_below(share), count + 1 - most_below(1 - share)
