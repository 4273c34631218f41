"""From a measure's values at the points to its spread, with the noise of runs taken out.

A simulated value is the mean of two independent halves a and b, so (a - b)^2 / 4 estimates its
noise, and the spread's variance is that of the values less the mean of those. Noise also pushes
percentiles outwards, in proportion to its variance. A half has twice the variance of a whole, so a
percentile without noise is about twice that of the wholes less that of the halves.

The intervals treat the points as independent. Quasi-random ones are more even than that, so the
intervals err on the wide side.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from shipram.studies.estimate import Estimate
from simulator.statistics import intervals
from simulator.statistics.histogram import ranks_around
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally

_UNSEEN_EVENTS = 3  # that the runs at a point may have missed


class Bounds(NamedTuple):
    """What a measure can be at all."""

    floor: float
    ceiling: float


class Sampled:
    """One measure at each point, from its two `halves`, which are equal if it is exact."""

    def __init__(self, halves: np.ndarray, bounds: Bounds, alpha: float) -> None:
        self.halves = halves
        self.values = halves.mean(axis=1)
        self.count = len(halves)
        self.bounds = bounds
        self.alpha = alpha
        self.is_finite = bool(np.isfinite(self.values).all())
        with np.errstate(invalid="ignore"):
            self.gaps = np.nan_to_num(abs(halves[:, 0] - halves[:, 1]) / 2, posinf=0.0)
        self.noise = math.sqrt((self.gaps**2).mean())
        # Where failures are rare, points come in steps of one failure, which no halving shows.
        at_an_end = np.isin(self.values, bounds).any()
        steps = self.gaps[self.gaps > 0]
        self.grain = (
            _UNSEEN_EVENTS * float(np.quantile(steps, 0.1)) if at_an_end and len(steps) else 0
        )

    def _estimate(self, value: float, low: float, high: float, bounds: Bounds) -> Estimate:
        ends = np.clip([value, min(low, value), max(high, value)], *bounds)
        return Estimate.simulated(Interval(*ends), self.count)

    def _mean_of(self, terms: np.ndarray) -> Interval:
        tally = Tally.of(np.zeros(0), terms[None], 0, False)
        return intervals.mean(tally, 0, self.alpha, -math.inf, math.inf, 0.0)

    def mean(self) -> Estimate:
        """Its mean over the inputs' laws."""
        return self._estimate(*self._mean_of(self.values), self.bounds)

    def variance(self) -> Interval:
        """That which the inputs cause. Under much noise, the estimate may be below 0."""
        squares = (self.values - self.values.mean()) ** 2 * self.count / (self.count - 1)
        terms = squares - self.gaps**2
        found = self._mean_of(terms)
        # Unseen points can only add to it, so the low end need not allow for any.
        above_least, spread = found.value - terms.min(), terms.var(ddof=1) / self.count
        if not (above_least > 0 and spread > 0):
            return found
        share = special.gammaincinv(above_least**2 / spread, self.alpha / 2)
        return found._replace(low=terms.min() + share * spread / above_least)

    def sd(self) -> Estimate | None:
        """The standard deviation which the inputs cause. None if it is infinite at some point."""
        if not self.is_finite:
            return None
        roots = (math.sqrt(max(each, 0.0)) for each in self.variance())
        return Estimate.simulated(Interval(*roots), self.count)

    def percentile(self, share: float) -> Estimate:
        """The value that it stays below with this chance."""
        ordered = np.concatenate([[self.bounds.floor], np.sort(self.values), [self.bounds.ceiling]])
        low, high = ordered[list(ranks_around(share, self.count, self.alpha))]
        method = "median_unbiased" if self.is_finite else "inverted_cdf"
        value, of_halves = (
            float(np.quantile(each, share, method=method))  # type: ignore[call-overload]
            for each in (self.values, self.halves)
        )
        shift = value - of_halves if self.noise and self.is_finite else 0.0
        low, high = low + min(2 * shift, 0) - self.grain, high + max(2 * shift, 0) + self.grain
        return self._estimate(value + shift, low, high, self.bounds)

    def chance(self, target: float, is_least: bool) -> Estimate:
        """That it is at least the target if that `is_least`, and else at most."""
        sign = 1 if is_least else -1

        def meeting(values: np.ndarray, margin: float = 0.0) -> int:
            return int((sign * values >= sign * target + margin).sum())

        value = meeting(self.values) / self.count
        shift = value - meeting(self.halves) / self.halves.size
        low = intervals.proportion(meeting(self.values, self.grain), self.count, self.alpha).low
        high = intervals.proportion(meeting(self.values, -self.grain), self.count, self.alpha).high
        ends = low + min(2 * shift, 0), high + max(2 * shift, 0)
        return self._estimate(value + shift, *ends, Bounds(0.0, 1.0))

    def rank_correlations(self, points: np.ndarray) -> list[Estimate]:
        """Spearman's with each input, with intervals that hold for all inputs together."""
        from scipy.stats import rankdata

        ranks = [rankdata(each, axis=0) - (self.count + 1) / 2 for each in (self.values, points)]
        sizes = np.sqrt((ranks[0] ** 2).sum() * (ranks[1] ** 2).sum(axis=0))
        found = (ranks[0] @ ranks[1] / np.where(sizes > 0, sizes, 1.0)).clip(-1, 1)
        # Fisher's transformation, with Bonett and Wright's variance for ranks.
        centres = np.arctanh(found.clip(-1 + 1e-12, 1 - 1e-12))
        score = -special.ndtri(self.alpha / 2 / points.shape[1])
        reach = score * np.sqrt((1 + found**2 / 2) / (self.count - 3))
        # Near 1 that would claim more digits than ranks have.
        low = np.minimum(np.tanh(centres - reach), found - 1 / self.count)
        high = np.maximum(np.tanh(centres + reach), found + 1 / self.count)
        ends = zip(found, low, high, strict=True)
        return [self._estimate(*each, Bounds(-1.0, 1.0)) for each in ends]
