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
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from analytic import distributions
from shipmodel.model.laws import Gamma, Law

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_MARGIN = 1.3  # the stages reach this far beyond the oldest age, as they are least exact at the end
_NEGLIGIBLE = 1e-13


class Stages(NamedTuple):
    """A clock starts with the row vector `start`, which then changes by y' = y `rates`.

    y `total` is the chance that it still runs, and y `ends` the rate at which it runs out.
    """

    start: np.ndarray
    rates: np.ndarray
    ends: np.ndarray
    total: np.ndarray

    def triangular(self) -> "Stages":
        """The same law in the complex Schur basis, in which no stage feeds an earlier one."""
        if not np.tril(self.rates, -1).any():
            return self
        rates, basis = linalg.schur(self.rates, output="complex")
        back = basis.conj().T
        return Stages(self.start @ basis, np.triu(rates), back @ self.ends, back @ self.total)

    def with_places(self, count: int) -> "Stages":
        """With so many more stages, in which a clock stays until the calendar moves it."""
        more = (0, count)
        return Stages(
            np.pad(self.start, more),
            np.pad(self.rates, more),
            np.pad(self.ends, more),
            np.pad(self.total, more, constant_values=1.0),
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
    end = min(float(distributions.landmarks(law)[-1]), _MARGIN * oldest)
    offset = _offset(law, end, brief)
    x, dx = _quadrature(law, end, offset, count)
    ages = offset * np.expm1(x)
    ended, lasting = distributions.tails(law, ages)
    hours = lasting * dx * (ages + offset)
    mean = hours.sum()
    ends_of_range = [0.0, math.log1p(end / offset)]
    values, slopes = _polynomials(
        np.append(x, ends_of_range), np.append(hours / mean, [0, 0]), count
    )
    at_start, at_end = values[:, -2], values[:, -1]
    values, slopes = values[:, :-2], slopes[:, :-2]
    rates = -((slopes * lasting * dx) @ values.T + np.outer(at_start, at_start)) / mean
    total = np.eye(count)[0]
    ended_by_end, outlasting = (float(tail) for tail in distributions.tails(law, np.array(end)))
    if outlasting < _NEGLIGIBLE:
        return Stages(at_start, rates, -rates[:, 0], total)
    onwards = outlasting * at_end / mean
    if ended_by_end < 0.5:  # the same by parts, so that a small rate keeps its digits
        ends = (ended_by_end * at_end - slopes @ (ended * dx)) / mean
    else:
        ends = -rates[:, 0] - onwards
    last = float(distributions.hazard(law, np.array(end)))
    rates = np.block([[rates, onwards[:, None]], [np.zeros(count), -last]])
    return Stages(np.append(at_start, 0), rates, np.append(ends, last), np.append(total, 1))


def _erlang(count: int, rate: float) -> Stages:
    identity = np.eye(count)
    rates = rate * (np.eye(count, k=1) - identity)
    return Stages(identity[0], rates, rate * identity[-1], np.ones(count))


def _offset(law: Law, end: float, brief: float) -> float:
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
