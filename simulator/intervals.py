"""Confidence intervals that keep their coverage when few or no failures were seen."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simulator.tally import Tally


class Interval(NamedTuple):
    value: float
    low: float
    high: float

    def scaled(self, offset: float, slope: float) -> "Interval":
        return Interval(offset + slope * self.value, *sorted((offset + slope * self.low, offset + slope * self.high)))


def clopper_pearson(count: Any, runs: int, alpha: float) -> tuple[Any, Any]:
    low = np.where(count > 0, special.betaincinv(np.maximum(count, 1), runs - count + 1, alpha / 2), 0.0)
    high = np.where(count < runs, special.betainccinv(count + 1, np.maximum(runs - count, 1), alpha / 2), 1.0)
    return low, high


def proportion(count: int, runs: int, alpha: float) -> Interval:
    low, high = clopper_pearson(count, runs, alpha)
    return Interval(count / runs, float(low), float(high))


def mean(tally: Tally, column: int, alpha: float, floor: float, ceiling: float, typical: float) -> Interval:
    """An interval for the mean of outcomes that lie between `floor` and `ceiling`.

    Each end is a gamma bound in the manner of Fay and Feuer (Statistics in Medicine 16, 1997): it allows for one more
    run, as extreme as any seen. While only a few runs differ from the rest, that run may be as large as `typical`.
    """
    runs, least, most = tally.runs, float(tally.least[column]), float(tally.most[column])
    if most == math.inf:  # one run that can never fail proves the mean infinite
        return Interval(most, most, most)
    value = min(max(float(tally.mean[column]), least), most)
    if runs < 2:
        return Interval(value, floor, ceiling)
    # Student's factor pays for estimating the variance.
    student = (special.stdtrit(runs - 1, alpha / 2) / special.ndtri(alpha / 2)) ** 2
    variance = float(tally.squares[column]) / (runs - 1) / runs * student

    def reach(distance: float, room: float, others: int) -> float:
        seen = most - least
        extra = (seen + max(0.0, min(room, typical) - seen) * 0.5 ** min(others, 1000)) / runs
        centre, spread = distance + extra, variance + extra * extra
        return float(special.gammainccinv(centre * centre / spread, alpha / 2)) * spread / centre if spread else 0.0

    high = least + reach(value - least, ceiling - least, runs - int(tally.at_least[column]))
    low = most - reach(most - value, most - floor, runs - int(tally.at_most[column]))
    return Interval(value, max(floor, min(low, value)), min(ceiling, max(high, value)))


def quotient(top: Interval, bottom: Interval) -> Interval:
    """Covers whenever both intervals do."""

    def divide(a: float, b: float) -> float:
        return a / b if b else math.inf

    return Interval(divide(top.value, bottom.value), divide(top.low, bottom.high), divide(top.high, bottom.low))


def ratio(tally: Tally, column: int, alpha: float, effective: float) -> Interval:
    """The mean of a column over the mean of the next, by the delta method on the logarithm.

    The quantile is widened by the Cornish-Fisher term for outcomes as skewed as 3 / sqrt(effective).
    """
    top, bottom = tally.mean[column], tally.mean[column + 1]
    relative = tally.squares[column] / top**2 + tally.squares[column + 1] / bottom**2
    variance = max(0.0, relative - 2 * tally.products[column] / (top * bottom)) / (tally.runs - 1) / tally.runs
    z = -special.stdtrit(tally.runs - 1, alpha / 2)
    spread = math.exp((z + (2 * z * z + 1) / 2 / math.sqrt(effective)) * math.sqrt(variance) + 1e-9)
    return Interval(float(top / bottom), float(top / bottom / spread), float(top / bottom * spread))


def effective_runs(tally: Tally, column: int) -> float:
    """(sum x)^2 / sum x^2: how many equal contributions the sum is worth."""
    power = tally.squares[column] + tally.runs * tally.mean[column] ** 2
    return float((tally.runs * tally.mean[column]) ** 2 / power) if power else 0.0
