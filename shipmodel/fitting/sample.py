"""Lives as arrays, sorted by what each adds to a likelihood."""

import copy
import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shipmodel.readers.records.records import Life

_MOST_AGES = 2000  # in a group whose terms are summed one by one
_BINS = 120  # in each of three overlaid sets


class Group(NamedTuple):
    """Lives of one kind: the ages that they `survived` and by which they `failed`, and how many."""

    survived: np.ndarray
    failed: np.ndarray
    counts: np.ndarray


class Sample:
    """The `exact` failures, those known only to lie in an interval (`between`), and `suspended`.

    `entered` has the ages at which units came under observation, unless they were new. The lives
    may come as an array with the columns survived, failed, count and entry.
    """

    def __init__(self, lives: Iterable[Life] | np.ndarray) -> None:
        if not isinstance(lives, np.ndarray):
            rows = [(life.survived, life.failed, life.count, life.entry) for life in lives]
            lives = np.array(rows, float).reshape(-1, 4)
        survived, failed, counts, entry = lives[(lives[:, 1] < math.inf) | (lives[:, 0] > 0)].T

        def group(ages: np.ndarray, chosen: np.ndarray) -> Group:
            distinct, places = np.unique(ages[chosen], return_inverse=True)
            return Group(distinct, distinct, np.bincount(places, counts[chosen]))

        self.exact = group(failed, survived == failed)
        suspended = group(survived, failed == math.inf)
        self.suspended = suspended._replace(failed=np.full(len(suspended.counts), math.inf))
        self.entered = group(entry, entry > 0)
        is_between = (survived < failed) & (failed < math.inf)
        pairs, places = np.unique(
            survived[is_between] + 1j * failed[is_between], return_inverse=True
        )
        self.between = Group(pairs.real, pairs.imag, np.bincount(places, counts[is_between]))
        self.failures = round(self.exact.counts.sum() + self.between.counts.sum())
        self.suspensions = round(self.suspended.counts.sum())
        self._join()
        ages = self.ages[: len(self.exact.counts) + len(pairs)] if self.failures else survived
        self.typical_age = float(np.median(ages)) if len(ages) else 1.0
        self.youngest = float(entry.min()) if len(entry) else 0.0
        self.oldest = float(np.where(failed < math.inf, failed, survived).max(initial=0.0))

    def _join(self) -> None:
        """Set `ages` and `counts` so that a sum over them is a total exposure or hazard.

        Each interval stands at its middle, which serves as a start for the search.
        """
        middles = (self.between.survived + self.between.failed) / 2
        ends = (self.exact.failed, middles, self.suspended.survived, self.entered.survived)
        self.ages = np.concatenate(ends)
        counts = (self.exact.counts, self.between.counts, self.suspended.counts)
        self.counts = np.concatenate((*counts, -self.entered.counts))

    @property
    def has_intervals(self) -> bool:
        """Whether the age of some failure is known only within bounds."""
        return len(self.between.counts) > 0

    @property
    def exposure(self) -> float:
        """The total time under observation."""
        return float(self.counts @ self.ages)

    @cached_property
    def condensed(self) -> "Sample":
        """A sample with few ages, and the same likelihood to about seven digits."""
        found = copy.copy(self)
        found.exact, found.suspended, found.entered = map(
            _condensed, (self.exact, self.suspended, self.entered)
        )
        found._join()
        return found


def _condensed(group: Group) -> Group:
    """Replace the ages in each narrow bin by the two nodes of their Gauss quadrature.

    The two have the same first three moments of the logarithm, so a smooth sum hardly changes.
    """
    if len(group.counts) <= _MOST_AGES:
        return group
    logs = np.log(group.survived)
    # The bins are narrow where the ages are many, and at the oldest, whose hazard weighs most.
    even = (np.linspace(start, logs[-1], _BINS) for start in (logs[0], logs[len(logs) // 2]))
    edges = np.unique(np.concatenate((*even, logs[:: len(logs) // _BINS])))
    _, bins = np.unique(np.searchsorted(edges, logs), return_inverse=True)
    counts = np.bincount(bins, group.counts)
    mean = np.bincount(bins, group.counts * logs) / counts
    away = logs - mean[bins]
    sd = np.sqrt(np.bincount(bins, group.counts * away * away) / counts)
    skew = np.bincount(bins, group.counts * away * away * away) / counts / np.maximum(sd, 1e-9) ** 3
    low, high = (skew / 2 + sign * np.sqrt(1 + skew**2 / 4) for sign in (-1, 1))
    ages = np.exp(np.concatenate((mean + sd * low, mean + sd * high)))
    return Group(
        ages, ages, np.concatenate((counts * high, -counts * low)) / np.tile(high - low, 2)
    )
