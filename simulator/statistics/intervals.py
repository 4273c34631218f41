"""Confidence intervals that keep their coverage when few or no failures were seen."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from simulator.statistics.tally import Tally

_NOMINEES, _NOMINEES_SHARE = 16, 0.8  # of the error rate


class Interval(NamedTuple):
    """An estimate, and the ends of its confidence interval."""

    value: float
    low: float
    high: float

    def scaled(self, offset: float, slope: float) -> "Interval":
        """The interval of offset + slope * this."""
        return Interval(
            offset + slope * self.value,
            *sorted((offset + slope * self.low, offset + slope * self.high)),
        )

    def minus(self, other: "Interval") -> "Interval":
        """Covers whenever both intervals do. Equal infinities differ by 0."""
        ends = (self.value, other.value), (self.low, other.high), (self.high, other.low)
        return Interval(*(0.0 if a == b else a - b for a, b in ends))


def _beta_quantile(a: int, b: int, tail: float, upper: bool) -> float:
    """SciPy's inverse is wrong where a is 1,000 and b is huge, so it is checked."""
    if upper:
        beyond, inverse = (special.betaincc, special.betainccinv)
    else:
        beyond, inverse = (special.betainc, special.betaincinv)
    found = float(inverse(a, b, tail))
    if math.isclose(beyond(a, b, found), tail, rel_tol=1e-6):
        return found
    from scipy import optimize

    return float(
        optimize.brentq(lambda x: beyond(a, b, x) - tail, 0.0, 1.0, xtol=1e-300, maxiter=2000)
    )


def proportion(count: int, runs: int, alpha: float) -> Interval:
    """Clopper and Pearson's interval, which misses at a rate of at most `alpha`.

    Its ends are the chances at which a count as high, or as low, has the probability alpha / 2. By
    the binomial law's relation to the beta law, those are quantiles of Beta(count, runs - count +
    1) and Beta(count + 1, runs - count).
    """
    low = _beta_quantile(count, runs - count + 1, alpha / 2, upper=False) if count else 0.0
    high = _beta_quantile(count + 1, runs - count, alpha / 2, upper=True) if count < runs else 1.0
    return Interval(count / runs, low, high)


def highest_proportion(
    counts: np.ndarray, runs: int, alpha: float, pilot_counts: np.ndarray | None = None
) -> Interval:
    """The highest of many chances, from a count for each.

    Picking the highest count can only inflate it, so only the low end pays for the choice: the
    counts share the error rate (Bonferroni). Independent pilot runs nominate the few that get most
    of it.
    """
    highest = proportion(int(counts.max()), runs, alpha)
    if pilot_counts is None or len(counts) <= 2 * _NOMINEES:
        return highest._replace(low=proportion(int(counts.max()), runs, alpha / len(counts)).low)
    nominees = np.argsort(-pilot_counts, kind="stable")[:_NOMINEES]
    groups = (counts[nominees], _NOMINEES_SHARE), (counts, 1 - _NOMINEES_SHARE)
    lows = (proportion(int(c.max()), runs, alpha * share / len(c)).low for c, share in groups)
    return highest._replace(low=max(lows))


def mean(
    tally: Tally,
    column: int,
    alpha: float,
    floor: float,
    ceiling: float,
    typical: float,
    unseen: float = 0.0,
    unseen_below: float = 0.0,
) -> Interval:
    """An interval for the mean of outcomes that lie between `floor` and `ceiling`.

    Each end is a gamma bound in the manner of Fay and Feuer (1997). Let m be the mean's distance
    from the least outcome, v its variance, and w what one more run, as extreme as any seen, would
    add to it. The high end is the least outcome plus the upper quantile of the gamma law with the
    mean m + w and the variance v + w^2. The low end is the same, downwards from the largest
    outcome. With many failures this is the normal interval, and with few it is like that of a
    Poisson count.

    While only a few runs differ from the rest, the one more run may be as large as `typical`. The
    high end allows for one that exceeds the least by `unseen` in any case, and the low end for one
    that is `unseen_below` under the largest, as far as there is room.
    """
    runs = tally.runs
    least = float(tally.least[column])
    most = float(tally.most[column])
    if most == math.inf:  # one run that can never fail proves the mean infinite
        return Interval(most, most, most)
    value = min(max(float(tally.mean[column]), least), most)
    if runs < 2:
        return Interval(value, floor, ceiling)
    # Student's factor pays for estimating the variance.
    student = (special.stdtrit(runs - 1, alpha / 2) / special.ndtri(alpha / 2)) ** 2
    variance = float(tally.squares[column]) / (runs - 1) / runs * student

    def reach(distance: float, room: float, others: int, at_least: float) -> float:
        extra = max(_extreme(most - least, min(room, typical), others), min(room, at_least)) / runs
        centre, spread = distance + extra, variance + extra * extra
        if not (spread and centre):  # equal outcomes may have a variance by rounding
            return 0.0
        # Below this shape the quantile falls to 0 as the variance grows, as it does with two runs.
        shape = max(centre * centre / spread, alpha)
        return float(special.gammainccinv(shape, alpha / 2)) * centre / shape

    high = least + reach(value - least, ceiling - least, runs - int(tally.at_least[column]), unseen)
    low = most - reach(most - value, most - floor, runs - int(tally.at_most[column]), unseen_below)
    return Interval(value, max(floor, min(low, value)), min(ceiling, max(high, value)))


def _extreme(seen: float, typical: float, others: int) -> float:
    return seen + max(0.0, typical - seen) * 0.5 ** min(others, 1000)


def extreme_run(tally: Tally, column: int, typical: float) -> float:
    """How far from the rest `mean` allows one more run to be."""
    others = tally.runs - int(max(tally.at_least[column], tally.at_most[column]))
    return _extreme(float(tally.most[column] - tally.least[column]), typical, others)


def rises_and_falls(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two columns from which `difference` works. What is only rounding is no change."""
    with np.errstate(invalid="ignore"):
        change = np.where(
            abs(after - before) > 1e-12 * np.minimum(abs(before), abs(after)), after - before, 0.0
        )
    return np.maximum(change, 0.0), np.maximum(-change, 0.0)


def difference(tally: Tally, rises: int, falls: int, alpha: float, extreme: float) -> Interval:
    """The mean of paired differences, from the columns of their positive and negative parts.

    On common random numbers most differences are 0, so each part is a rare outcome with a gamma
    interval of its own. Each allows for one more run that differs by `extreme`, which should be as
    much as the two sides' own intervals allow for: allowing for the largest difference there could
    be would swamp what pairing gains. The distances to the ends are added like standard errors,
    with the correlation that the parts have by never being positive together.
    """
    up, down = (
        mean(tally, column, alpha, 0.0, math.inf, 0.0, extreme) for column in (rises, falls)
    )
    spread = math.sqrt(tally.squares[rises] * tally.squares[falls])
    opposed = min(1.0, tally.runs * up.value * down.value / spread) if spread else 0.0

    def joined(a: float, b: float) -> float:
        return math.inf if math.inf in (a, b) else math.sqrt(a * a + b * b + 2 * opposed * a * b)

    value = up.value - down.value
    below = joined(up.value - up.low, down.high - down.value)
    above = joined(up.high - up.value, down.value - down.low)
    return Interval(value, value - below, value + above)


def share(part: Interval, rest: Interval, correlation: float) -> Interval:
    """part / (part + rest).

    On the scale of the log odds, the distances to the ends are added like standard errors.

    Only a negative correlation is allowed for: a positive one would narrow the interval on the word
    of few runs.
    """
    opposed = min(max(-correlation, 0.0), 1.0)

    def high_end(own: Interval, other: Interval) -> float:
        if not (own.value and other.low):
            return own.high / (own.high + other.low) if 0 < own.high < math.inf else 1.0
        a = math.log(own.high / own.value)
        b = math.log(other.value / other.low)
        distance = math.sqrt(a * a + b * b + 2 * opposed * a * b) if a < math.inf else a
        return 1 / (1 + other.value / own.value * math.exp(-distance))

    return Interval(
        part.value / (part.value + rest.value), 1 - high_end(rest, part), high_end(part, rest)
    )


def quotient(top: Interval, bottom: Interval) -> Interval:
    """Covers whenever both intervals do."""

    def divide(a: float, b: float) -> float:
        return a / b if b else math.inf

    return Interval(
        divide(top.value, bottom.value), divide(top.low, bottom.high), divide(top.high, bottom.low)
    )


def ratio(
    tally: Tally,
    column: int,
    alpha: float,
    effective: float,
    unseen: float = 0.0,
    unseen_in_divisor: float = 0.0,
) -> Interval:
    """The mean of a column over the mean of the next, by the delta method on the logarithm.

    For n runs, the variance of log(x / y) is about (Var X / x^2 + Var Y / y^2 - 2 Cov / (x y)) / n.
    The quantile is widened by the Cornish-Fisher term for a skewness of 3 / sqrt(effective).
    The high end grows as that of the first column's own mean does by allowing for `unseen`. The low
    end falls likewise with `unseen_in_divisor`.
    """
    top, bottom = tally.mean[column], tally.mean[column + 1]
    relative = tally.squares[column] / top**2 + tally.squares[column + 1] / bottom**2
    relative -= 2 * tally.products[column] / (top * bottom)
    variance = max(0.0, relative) / (tally.runs - 1) / tally.runs
    z = -special.stdtrit(tally.runs - 1, alpha / 2)
    spread = math.exp((z + (2 * z * z + 1) / 2 / math.sqrt(effective)) * math.sqrt(variance) + 1e-9)

    def growth(place: int, size: float) -> float:
        highs = [mean(tally, place, alpha, 0.0, math.inf, 0.0, each).high for each in (size, 0.0)]
        return highs[0] / highs[1]

    value = float(top / bottom)
    low = value / spread / growth(column + 1, unseen_in_divisor)
    return Interval(value, low, value * spread * growth(column, unseen))


def effective_runs(tally: Tally, column: int) -> float:
    """(sum x)^2 / sum x^2: how many equal contributions the sum is worth."""
    power = tally.squares[column] + tally.runs * tally.mean[column] ** 2
    return float((tally.runs * tally.mean[column]) ** 2 / power) if power else 0.0
