"""The stages of a life whose age outlasts a repair, or whose end an inspection can see coming.

Such a life can begin at any age, and can live far out in its law's tail, so `stages` would not
serve it. Here the stages are weights y_j at fixed ages a_j, such that E[f(age)] is the sum of
y_j f(a_j) for every polynomial f in x = log(a + c) of a degree below their number. With the a_j at
Gauss's points, their quadrature weights w_j and Lagrange's polynomials l_j, the discontinuous
Galerkin method ages them at the rates

    R_ij = l_j'(a_i) - l_i(A) l_j(A) / w_i,

where the last term is what passes the oldest age A. That stays in one further stage. Each stage
fails at the hazard rate of its age, and a repair moves it to the weights l_j(new age). Kijima's
first model also needs the age after the last restoration, which is a second dimension.

Stopping the age at A puts a kink into every expected value, as a function of the present age. A
polynomial spreads the error of a kink over all ages. That is harmless if failures keep the life
away from A, but a minimal repair does not. Such a life gets stages beyond the ages that it reaches,
in which its ageing fades out smoothly. The error then falls geometrically as stages are added.

A hazard rate that is infinite at age 0 causes failures before the youngest point, however young
that is. The youngest stage fails so much more often that their mean number is kept.

A life that is inspected is *sound* until it has `warning` hours left, and so leaves that state at
the hazard rate of the age a + warning. It then passes through the warning, a third dimension, and
fails at its end. One that is shorter than the warning from the start begins within it.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, special

from analytic import distributions
from analytic.numerical.clocks import Change, Wearing
from analytic.numerical.stages import Stages, log_offset
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge
from shipmodel.model.laws import Gamma, Law, Lognormal, Weibull, constant_rate

_MOST_STAGES = 1200
_CELLS = 600  # into which the warning is cut, to place the lives that begin within it
_STRAIGHT = 1e6  # as an offset over the end, it leaves the logarithm no curvature
_LEAST_OFFSET = 1e-5  # over the usual age; with less, rounding would swamp the slow rates
_HIGHEST_HAZARD = 1e6  # times the mean life, or the age if that is less; for the same reason
_WIDE_SIGMA = 3.0  # above it, a lognormal hazard rate peaks at an age too young for any point
# Shares of the range of x. The usual age lies below the first, and the oldest below the last.
_FADES_FROM, _HALF_FADED, _MOSTLY_FADED = 0.6, 0.8, 0.9


class AgeRange(NamedTuple):
    """A life seldom passes the `oldest` age.

    If only maintenance or the end of time stops its ageing, `usual` is the age that it then has.
    """

    oldest: float
    usual: float | None = None


class _Points:
    """Gauss's points for readings from 0 to `end`.

    `rates` move the weights on, and lose what passes the end at the rates `outflow`.
    """

    def __init__(self, count: int, end: float, offset: float) -> None:
        self.end, self.offset = end, offset
        self.span = math.log1p(end / offset)
        x, weights = legendre.leggauss(count)
        self.readings = offset * np.expm1(self.span * (x + 1) / 2)
        self._to_lagrange = np.linalg.inv(legendre.legvander(x, count - 1))
        stretch = self.span / 2 * (self.readings + offset)
        slopes = legendre.legval(x, legendre.legder(self._to_lagrange)).T / stretch[:, None]
        (at_end,) = self.weights(np.array([end]))
        self.hours = weights * stretch
        self.outflow = at_end / self.hours
        self.rates = slopes - np.outer(self.outflow, at_end)

    def weights(self, readings: np.ndarray) -> np.ndarray:
        """A row for each of these readings, with the weights that stand for it."""
        x = 2 * np.log1p(np.minimum(readings, self.end) / self.offset) / self.span - 1
        return legendre.legvander(x, len(self.readings) - 1) @ self._to_lagrange

    def projected(self, integral: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """The least-squares polynomial of this function's derivative, at the points."""
        x, widths = _fine_points()
        edges = self.offset * np.expm1(self.span * np.append(0, widths.cumsum()) / 2)
        slopes = np.diff(integral(edges)) / np.diff(edges)
        lagrange = legendre.legvander(x, len(self.readings) - 1) @ self._to_lagrange
        return (slopes * widths) @ lagrange / (widths @ lagrange)

    def missed_at_start(self, law: Law) -> float:
        """The hazard rate to add at the first point, for what the points miss of it near age 0.

        With it, they integrate exactly the hazard rate times a polynomial that is flat at age 0
        and then falls from 1 to 0. That is the upper tail of a beta distribution.
        """
        shapes = 3, len(self.readings)
        falling = special.betaincc(*shapes, np.log1p(self.readings / self.offset) / self.span)
        seen = (falling * self.hours) @ _hazard(law, self.readings)
        # By parts, since the cumulative hazard is finite at age 0.
        x, widths = _fine_points()
        places = (x + 1) / 2
        falls = places**2 * (1 - places) ** (shapes[1] - 1) / special.beta(*shapes) * widths / 2
        ages = self.offset * np.expm1(self.span * places)
        exact = falls @ np.nan_to_num(distributions.cumulative_hazard(law, ages), posinf=0.0)
        return float(max(exact - seen, 0.0) / (falling[0] * self.hours[0]))


@cache
def _fine_points() -> tuple[np.ndarray, np.ndarray]:
    return special.roots_legendre(2000)


class _Ages:
    """The stages of the age and, under Kijima's first model, of the age when last restored.

    `hazard` is the rate at which each stage fails or, if the life is inspected, shows wear.
    """

    def __init__(self, law: Law, wearing: Wearing, count: int, reach: AgeRange) -> None:
        self._points = _points_of_age(law, wearing, count, reach)
        oldest, offset = self._points.end, self._points.offset
        ages = np.append(self._points.readings, oldest)
        rates = np.pad(
            np.column_stack([self._points.rates, self._points.outflow]), ((0, 1), (0, 0))
        )
        if reach.usual is not None:
            rates *= _fading(np.log1p(ages / offset) / self._points.span, count)[:, None]
        remembers = wearing.keeps_age and wearing.kijima == 1 and wearing.restores > 0
        self._restored = _Points(count // 2 + 1 if remembers else 1, oldest, offset)
        restored = self._restored.readings if remembers else np.zeros(1)
        self.age = np.repeat(ages, len(restored))
        self.restored_age = np.tile(restored, len(ages))
        self.rates = np.kron(rates, np.eye(len(restored)))
        hazard = _hazard(law, ages + wearing.warning)
        if wearing.keeps_age and _has_late_start(law):
            # Values at the points alone would not tell where between two of them the hazard begins.
            hazard[:-1] = self._points.projected(
                lambda ages: distributions.cumulative_hazard(law, ages + wearing.warning)
            )
        elif _fails_early(law) and not wearing.warning:
            hazard[0] += self._points.missed_at_start(law)
        self.hazard = np.repeat(hazard, len(restored))

    def weights(self, ages: np.ndarray) -> np.ndarray:
        """A row for each life that begins at one of these ages."""
        own = np.pad(self._points.weights(ages), ((0, 0), (0, 1)))
        own[ages >= self._points.end] = np.eye(own.shape[1])[-1]
        return _row_by_row(own, self._restored.weights(ages))


def _points_of_age(law: Law, wearing: Wearing, count: int, reach: AgeRange) -> _Points:
    """The points that cover this range of ages, with room for the ageing to fade out."""
    offset = log_offset(law, reach.oldest, math.inf)
    if wearing.keeps_age and _is_steep_when_new(law):
        offset = max(offset, _LEAST_OFFSET * min(reach.oldest, reach.usual or math.inf))
        offset *= (4 / count) ** 2
    if reach.usual is None:
        return _Points(count, reach.oldest, offset)
    span = max(
        math.log1p(reach.usual / offset) / _FADES_FROM,
        math.log1p(reach.oldest / offset) / _MOSTLY_FADED,
    )
    return _Points(count, offset * math.expm1(span), offset)


def _hazard(law: Law, ages: np.ndarray) -> np.ndarray:
    """The hazard rate at these ages. It keeps its last value where an endless tail underflows."""
    is_known = ~_nearly_underflows(law, ages)
    if distributions.longest(law) == math.inf and is_known.any():
        ages = np.minimum(ages, ages[is_known].max())
    return distributions.hazard(law, ages)


def _nearly_underflows(law: Law, ages: np.ndarray) -> np.ndarray:
    """Whether the chance of lasting a little longer than these ages is 0 in floating point."""
    return np.isinf(distributions.cumulative_hazard(law, 1.1 * ages))


def _highest_hazard(law: Law, ages: np.ndarray) -> np.ndarray:
    """The cap on the hazard rate. It leaves alone the high rates of early failures."""
    return _HIGHEST_HAZARD / np.minimum(ages, distributions.mean(law))


def is_hazard_cut(law: Law, ages: np.ndarray) -> np.ndarray:
    """Whether stages of these ages would miss the hazard rate of a law that has no end."""
    # A mean over a short time, since the rate itself may be infinite at a Weibull law's shift.
    with np.errstate(invalid="ignore"):
        gained = np.subtract(*distributions.cumulative_hazard(law, np.outer([1.001, 1], ages)))
    is_capped = gained / (0.001 * ages) > _highest_hazard(law, ages)
    return is_capped | _nearly_underflows(law, ages)


def _is_steep_when_new(law: Law) -> bool:
    """Whether its hazard rate has an infinite slope at age 0, so young ages need more points."""
    if isinstance(law, Lognormal):
        return law.sigma > _WIDE_SIGMA
    return isinstance(law, Weibull | Gamma) and law.shape < 2 and not distributions.corners(law)


def _fails_early(law: Law) -> bool:
    """Whether its hazard rate keeps growing towards age 0, beyond the youngest point."""
    if isinstance(law, Lognormal):
        return law.sigma > _WIDE_SIGMA
    return isinstance(law, Weibull | Gamma) and law.shape < 1 and not distributions.corners(law)


def _has_late_start(law: Law) -> bool:
    """Whether it cannot fail before some age, and has no longest life."""
    return bool(distributions.corners(law)) and distributions.longest(law) == math.inf


def _fading(places: np.ndarray, count: int) -> np.ndarray:
    """The rate of ageing at these shares of the range of x.

    It is an error function whose width falls as 1 / √count. Then both its distance from 1 at the
    usual ages and the error of a polynomial through it fall geometrically.
    """
    widths = math.sqrt(count / 5) * (places - _HALF_FADED) / (_HALF_FADED - _FADES_FROM)
    return special.erfc(widths) / 2


def _row_by_row(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The outer product of each pair of rows, flattened."""
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)


class _Life:
    """The sound stages, and after them those of the warning if there is one.

    Those hold the age too, if the life keeps it.
    """

    def __init__(self, law: Law, wearing: Wearing, count: int, reach: AgeRange) -> None:
        self.law, self.wearing = law, wearing
        if wearing.keeps_age:
            self.ages = _Ages(law, wearing, count, reach)
        else:  # only ages at which it can be sound matter, and few stages are cheap to double
            count *= 2
            last_sound = AgeRange(max(reach.oldest - wearing.warning, reach.oldest / 100))
            self.ages = _Ages(law, wearing, 1 if constant_rate(law) else count, last_sound)
        self.sound = len(self.ages.age)
        self.warning = _Points(count, wearing.warning or 1.0, _STRAIGHT * (wearing.warning or 1.0))
        self.carried = np.eye(self.sound) if wearing.keeps_age else np.ones((self.sound, 1))
        self.size = self.sound + (self.carried.shape[1] * count if wearing.warning else 0)

    def births(self, ages: np.ndarray) -> np.ndarray:
        """A row of stages for each life that begins at one of these ages."""
        weights = self.ages.weights(ages)
        if not (warning := self.wearing.warning):
            return weights
        left = warning * np.linspace(0, 1, _CELLS + 1) ** 2
        hazards = distributions.cumulative_hazard(self.law, ages[:, None] + left)
        with np.errstate(invalid="ignore"):  # beyond the end of a law, a life has no time left
            ended = np.nan_to_num(-np.expm1(hazards[:, :1] - hazards), nan=1.0)
        ended[:, 0] = 0.0
        within = np.diff(ended) @ self.warning.weights(warning - (left[1:] + left[:-1]) / 2)
        sound = weights * (1 - ended[:, -1:])
        return np.hstack([sound, _row_by_row(weights @ self.carried, within)])

    def rates_and_wearing_out(self) -> tuple[np.ndarray, np.ndarray]:
        """The rates among the stages; and those of failing, into the sound stage of that age."""
        hazard = np.minimum(self.ages.hazard, _highest_hazard(self.law, self.ages.age))
        sound = self.ages.rates - np.diag(hazard)
        if not self.wearing.warning:
            return sound, np.diag(hazard)
        carried, steps = self.carried.shape[1], len(self.warning.readings)
        warned = np.kron(np.eye(carried), self.warning.rates)
        if self.wearing.keeps_age:
            warned += np.kron(self.ages.rates, np.eye(steps))
        rates = linalg.block_diag(sound, warned)
        entering = self.warning.weights(np.zeros(1))
        rates[: self.sound, self.sound :] = np.kron(hazard[:, None] * self.carried, entering)
        wearing_out = np.zeros_like(rates)
        wearing_out[self.sound :, :carried] = np.kron(
            np.eye(carried), self.warning.outflow[:, None]
        )
        return rates, wearing_out

    def restorations(self) -> dict[Change, np.ndarray]:
        """What a repair and a turn of maintenance do to a life that keeps its age."""
        age, untouched = self.ages.age, self.ages.restored_age
        new_ages = {
            Change.REPAIRED: untouched + (1 - self.wearing.restores) * (age - untouched),
            Change.MAINTAINED: (1 - self.wearing.turn_restores) * age,
        }
        of_stage = np.arange(self.sound)
        of_stage = np.append(of_stage, of_stage.repeat(self.size // self.sound - 1))
        return {change: self.births(ages)[of_stage] for change, ages in new_ages.items()}


@lru_cache(maxsize=64)
def stages_of_wearing(law: Law, wearing: Wearing, count: int, reach: AgeRange) -> Stages:
    """With about `count` stages in each dimension, for this range of ages."""
    life = _Life(law, wearing, count, reach)
    if life.size > _MOST_STAGES:
        raise TooLarge(f"a life needs too many stages for the numerical method; {SIMULATE_INSTEAD}")
    rates, wearing_out = life.rates_and_wearing_out()
    changes = {Change.WEARS_OUT: wearing_out}
    if wearing.keeps_age:
        changes |= life.restorations()
    if wearing.warning:
        seen = np.diag(wearing.chance * (np.arange(life.size) >= life.sound))
        changes |= {Change.SEEN: seen, Change.NOT_SEEN: np.eye(life.size) - seen}
    start, total = life.births(np.zeros(1))[0], np.ones(life.size)
    return Stages(start, rates, wearing_out @ total, total, changes=changes)
