"""Lives as arrays, sorted by what each adds to a likelihood."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from shipmodel.readers.records.records import Life


class Group(NamedTuple):
    """Lives of one kind: the ages that they `survived` and by which they `failed`, and how many."""

    survived: np.ndarray
    failed: np.ndarray
    counts: np.ndarray


class Sample:
    """The `exact` failures, those known only to lie in an interval (`between`), and `suspended`."""

    def __init__(self, lives: Iterable[Life]) -> None:
        counts: Counter[tuple[float, float]] = Counter()
        for life in lives:
            if life.is_failure or life.survived:
                counts[life.survived, life.failed] += life.count
        rows = np.array([(*ages, count) for ages, count in sorted(counts.items())]).reshape(-1, 3)
        survived, failed = rows[:, 0], rows[:, 1]
        self.exact = Group(*rows[survived == failed].T)
        self.between = Group(*rows[(survived < failed) & (failed < math.inf)].T)
        self.suspended = Group(*rows[failed == math.inf].T)
        self.failures = int(self.exact.counts.sum() + self.between.counts.sum())
        self.suspensions = int(self.suspended.counts.sum())
        # With each interval at its middle, these serve as a start for the search.
        self.counts = rows[:, 2]
        self.ages = np.where(failed < math.inf, (survived + failed) / 2, survived)
        failure_ages = self.ages[failed < math.inf]
        self.typical_age = float(np.median(failure_ages if len(failure_ages) else self.ages))
        self.oldest = float(np.where(failed < math.inf, failed, survived).max())

    @property
    def has_intervals(self) -> bool:
        """Whether the age of some failure is known only within bounds."""
        return len(self.between.counts) > 0
