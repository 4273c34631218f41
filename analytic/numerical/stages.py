"""Any law as a few stages with constant rates between them: a generalised phase-type law.

Let S be the law's survival function. Among running clocks, the density of the reading a is
S(a) u(a, t), where u just moves along with the age and is fed at age 0. Galerkin's method takes u
from the span of n polynomials p_j in x = log(a + c), orthonormal under the weight S(a) / M, where M
is the mean. The *stages* are the moments y_j = E[p_j(age)]. They change at constant rates:

    dy_j/dt = sum of y_i R_ij over i + p_j(0) (rate of starts),
    R_ij = -(integral of S p_i' p_j da + p_i(0) p_j(0)) / M.

As p_0 = 1, the stage y_0 is the chance that the clock runs. With any n, no probability is lost, the
mean is kept exactly, and the system is stable. For smooth laws the error falls faster than any
power of n. Unlike a phase-type fit, this needs no search, and few stages do for a narrow law; the
price is that rates and stages may be negative, so a tiny chance has only an absolute accuracy.

The logarithm spends the stages evenly over the orders of magnitude above c, which suits long tails
and hazard rates that are infinite at age 0.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from analytic import distributions
from analytic.numerical.clocks import Change, Way
from shipmodel.effort import spend
from shipmodel.model.laws import Gamma, Law

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_MARGIN = 1.3  # the stages reach this far beyond the oldest age, as they are least exact at the end
_NEGLIGIBLE = 1e-13


class Parting(NamedTuple):
    """The reading of a pair of clocks when they part, which the one that goes on takes over.

    y `weights`[way] is the chance of each of the `ages` or, if one of the two ends, the rate of
    that at each.
    """

    ages: np.ndarray
    weights: np.ndarray


class Stages(NamedTuple):
    """A clock starts with the row vector `start`, which then changes by y' = y `rates`.

    y `total` is the chance that it still runs, and y `ends` the rate at which it runs out.
    `at_ages` gives rows like `start` for clocks of some ages. Only a pair has a `parting`,
    and only a life that is `Wearing` has `changes`: the matrices that y is then multiplied by.
    """

    start: np.ndarray
    rates: np.ndarray
    ends: np.ndarray
    total: np.ndarray
    at_ages: Callable[[np.ndarray], np.ndarray] | None = None
    parting: Parting | None = None
    changes: Mapping[Change, np.ndarray] | None = None

    def triangular(self) -> "Stages":
        """The same law in the complex Schur basis, in which no stage feeds an earlier one."""
        if not np.tril(self.rates, -1).any():
            return self
        spend(10 * len(self.rates) ** 3 if self.changes else 0)
        rates, basis = linalg.schur(self.rates, output="complex")
        back, at_ages, parting = basis.conj().T, self.at_ages, self.parting
        return Stages(
            self.start @ basis,
            np.triu(rates),
            back @ self.ends,
            back @ self.total,
            at_ages and (lambda ages: at_ages(ages) @ basis),
            parting and Parting(parting.ages, back @ parting.weights),
            self.changes and {kind: back @ each @ basis for kind, each in self.changes.items()},
        )

    def with_places(self, count: int) -> "Stages":
        """With so many more stages, in which a clock stays until the calendar moves it."""
        more, at_ages = (0, count), self.at_ages
        return Stages(
            np.pad(self.start, more),
            np.pad(self.rates, more),
            np.pad(self.ends, more),
            np.pad(self.total, more, constant_values=1.0),
            at_ages and (lambda ages: np.pad(at_ages(ages), ((0, 0), more))),
        )


NO_STAGES = Stages(np.zeros(0), np.zeros((0, 0)), np.zeros(0), np.zeros(0))


@lru_cache(maxsize=1024)
def stages_of(law: Law, count: int, oldest: float = math.inf, brief: float = math.inf) -> Stages:
    """The law in `count` stages, or in fewer if that is exact.

    Parameters
    ----------
    oldest
        No clock gets older than this. Ages well beyond it share one further stage.
    brief
        The chance of running out within this time matters, however small it is.
    """
    if isinstance(law, Gamma) and law.shape % 1 == 0 and law.shape <= count:
        return _erlang(int(law.shape), 1 / law.scale)
    moments = _Moments(law, count, _MARGIN * oldest, brief)
    return moments.with_last_stage() if moments.onwards.any() else moments.stages


def stages_of_pair(law: Law, hold: float, count: int, oldest: float) -> Stages:
    """For work with this law and a hold of this time that start together, until either ends."""
    moments = _Moments(law, count, min(hold, _MARGIN * oldest), math.inf)
    ages = np.append(moments.ages, moments.end)
    chances = moments.values * moments.hours / moments.hours.sum()
    ending = chances * np.nan_to_num(distributions.hazard(law, moments.ages), posinf=0.0)
    weights = np.zeros((len(Way), count, len(ages)))
    weights[Way.NEITHER, :, :-1] = chances
    weights[Way.WORK_ENDS, :, :-1] = ending
    # A fixed time has no hazard rate, and ends at the last age.
    weights[Way.WORK_ENDS, :, -1] = moments.stages.ends - ending.sum(axis=1)
    stages = moments.stages
    if moments.end == hold:
        weights[Way.HOLD_ENDS, :, -1] = moments.onwards
    elif moments.onwards.any():  # the hold outlasts all time that is asked about
        stages = moments.with_last_stage()
        weights = np.pad(weights, ((0, 0), (0, 1), (0, 0)))
        weights[[Way.NEITHER, Way.WORK_ENDS], -1, -1] = 1.0, stages.ends[-1]
    return stages._replace(parting=Parting(ages, weights))


class _Moments:
    """Galerkin's method for the ages up to `end`, which is at most `reach`.

    Attributes
    ----------
    ages, hours, values
        The quadrature's points, the hours that a clock spends at each, and the polynomials there.
    stages, onwards
        Clocks that outlast `end` leave those stages at the rate y `onwards`.
    """

    def __init__(self, law: Law, count: int, reach: float, brief: float) -> None:
        self.law, self.count = law, count
        self.end = end = min(float(distributions.landmarks(law)[-1]), reach)
        self.offset = log_offset(law, end, brief)
        self.x, dx = _quadrature(law, end, self.offset, count)
        self.ages = self.offset * np.expm1(self.x)
        ended, lasting = distributions.tails(law, self.ages)
        self.hours = lasting * dx * (self.ages + self.offset)
        mean = self.hours.sum()
        values, slopes = self._polynomials_with(np.array([0.0, end]))
        at_start, at_end = values[:, -2], values[:, -1]
        self.values, slopes = values[:, :-2], slopes[:, :-2]
        rates = -((slopes * lasting * dx) @ self.values.T + np.outer(at_start, at_start)) / mean
        ended_by_end, outlasting = (float(tail) for tail in distributions.tails(law, np.array(end)))
        self.onwards = at_end * (outlasting / mean if outlasting >= _NEGLIGIBLE else 0.0)
        if ended_by_end < 0.5:  # the same by parts, so that a small rate keeps its digits
            ends = (ended_by_end * at_end - slopes @ (ended * dx)) / mean
        else:
            ends = -rates[:, 0] - self.onwards
        self.stages = Stages(at_start, rates, ends, np.eye(count)[0], self._at_ages)

    def _polynomials_with(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Their values and slopes at the quadrature's points, and then at these ages."""
        x = np.append(self.x, np.log1p(ages / self.offset))
        return _polynomials(x, np.pad(self.hours / self.hours.sum(), (0, len(ages))), self.count)

    def _at_ages(self, ages: np.ndarray) -> np.ndarray:
        return self._polynomials_with(np.minimum(ages, self.end))[0][:, len(self.x) :].T

    def with_last_stage(self) -> Stages:
        """With one more for all ages beyond the end, which keeps the hazard rate from there."""
        start, rates, ends, total, *_ = self.stages
        last = float(distributions.hazard(self.law, np.array(self.end)))
        return Stages(
            np.append(start, 0),
            np.block([[rates, self.onwards[:, None]], [np.zeros(self.count), -last]]),
            np.append(ends, last),
            np.append(total, 1),
            lambda ages: np.pad(self._at_ages(ages), ((0, 0), (0, 1))),
        )


def _erlang(count: int, rate: float) -> Stages:
    identity = np.eye(count)
    rates = rate * (np.eye(count, k=1) - identity)
    return Stages(identity[0], rates, rate * identity[-1], np.ones(count))


def log_offset(law: Law, end: float, brief: float) -> float:
    """The c of log(a + c): small for a law that spreads widely, and large for a narrow one.

    The rule was found by trial on Weibull and lognormal laws. It affects only how many stages an
    accuracy takes.
    """
    ages = end * np.geomspace(1e-12, 1, 1200)
    ended = distributions.tails(law, ages)[0]
    if not ended[-1]:
        return end
    early, median = ages[np.searchsorted(ended, ended[-1] * np.array([0.05, 0.5]))]
    ratio = min(early / median, 0.9)
    offset = median * ratio / (1 - ratio) ** 2
    shape = math.log(0.1) / math.log(ratio)  # of a power law with these two quantiles
    return float(min(offset, brief * shape**3))


def _quadrature(law: Law, end: float, offset: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and weights in x = log(1 + a / c), which crowd where the law changes quickly."""
    span = math.log1p(end / offset)
    marks = np.append(distributions.landmarks(law), distributions.corners(law))
    even = span * (1 - np.cos(np.linspace(0, math.pi, 2 * count + 20))) / 2
    near_zero = span * 0.3 ** np.arange(2, 20)
    edges = np.unique(np.concatenate([even, near_zero, np.log1p(marks[marks < end] / offset)]))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def _polynomials(x: np.ndarray, weights: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The orthonormal polynomials and their slopes at the points, by Stieltjes's procedure."""
    x = x - weights @ x
    values = np.zeros((count, len(x)))
    slopes = np.zeros_like(values)
    values[0] = 1.0
    for k in range(1, count):
        value = x * values[k - 1]
        slope = values[k - 1] + x * slopes[k - 1]
        for _ in range(2):  # the second pass removes what rounding left of the first
            overlaps = values[:k] @ (weights * value)
            value -= overlaps @ values[:k]
            slope -= overlaps @ slopes[:k]
        norm = math.sqrt(weights @ value**2)
        values[k], slopes[k] = value / norm, slope / norm
    return values, slopes
