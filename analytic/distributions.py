"""Distribution functions of the laws.

Both tails are computed directly, so small probabilities keep their digits.
"""

import math

import numpy as np
from scipy import special

from analytic.quadrature import integrate
from shipmodel.model import laws
from shipmodel.model.laws import Law


def _cumulative_hazard(
    law: laws.Exponential | laws.Weibull | laws.Wear, age: np.ndarray
) -> np.ndarray:
    with np.errstate(over="ignore"):
        if isinstance(law, laws.Weibull):
            return (np.maximum(age - law.shift, 0) / law.scale) ** law.shape
        if isinstance(law, laws.Exponential):
            return law.rate * age
        return law.random_rate * age + law.wear_at_interval * (age / law.interval) ** law.shape


def _plain(law: Law | None) -> Law:
    """The law as an exponential one if it is that. None is a life that never ends."""
    rate = laws.constant_rate(law)
    if rate is not None:
        return laws.Exponential(rate)
    assert law is not None
    return law


def tails(law: Law | None, age: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """P(ended by this age) and P(not yet)."""
    law, age = _plain(law), np.maximum(age, 0.0)
    match law:
        case laws.Exponential() | laws.Weibull() | laws.Wear():
            exponent = _cumulative_hazard(law, age)
            return -np.expm1(-exponent), np.exp(-exponent)
        case laws.Gamma(shape, scale):
            return special.gammainc(shape, age / scale), special.gammaincc(shape, age / scale)
        case laws.Lognormal(mu, sigma):
            with np.errstate(divide="ignore"):
                z = (np.log(age) - mu) / sigma
            return special.ndtr(z), special.ndtr(-z)
        case laws.Uniform(low, high):
            width = high - low
            return np.clip((age - low) / width, 0, 1), np.clip((high - age) / width, 0, 1)
        case laws.Normal():
            return _normal_tails(law, age)
        case laws.Triangular():
            return _triangular_tails(law, age)
        case laws.Fixed(time):
            return (age >= time) * 1.0, (age < time) * 1.0
        case laws.Share(inner, share):
            ended, lasting = tails(inner, age)
            return share * ended, 1 - share + share * lasting
    raise TypeError(law)


def cumulative_hazard(law: Law | None, age: np.ndarray) -> np.ndarray:
    """Minus the logarithm of the chance of lasting so long. Infinite where that chance is 0."""
    law = _plain(law)
    if isinstance(law, laws.Exponential | laws.Weibull | laws.Wear):
        return _cumulative_hazard(law, age)
    with np.errstate(divide="ignore"):
        return -np.log(tails(law, age)[1])


def longest(law: Law | None) -> float:
    """The time by which it has surely ended, which for most laws is infinite."""
    return (
        max(corners(law))
        if isinstance(law, laws.Fixed | laws.Uniform | laws.Triangular)
        else math.inf
    )


def _normal_tails(law: laws.Normal, age: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    cut = (law.shortest - law.mean) / law.sd
    z = np.maximum((age - law.mean) / law.sd, cut)
    kept = special.ndtr(-cut)
    return (special.ndtr(z) - special.ndtr(cut)) / kept, special.ndtr(-z) / kept


def _triangular_tails(law: laws.Triangular, age: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each tail is a triangle's area, as far as the peak."""
    width = law.high - law.low
    # A side may have no length, and then has no area either.
    left = (np.clip(age, law.low, law.peak) - law.low) ** 2 / width / (law.peak - law.low or 1)
    right = (law.high - np.clip(age, law.peak, law.high)) ** 2 / width / (law.high - law.peak or 1)
    is_early = age < law.peak
    return np.where(is_early, left, 1 - right), np.where(is_early, 1 - left, right)


def density(law: Law | None, age: np.ndarray) -> np.ndarray:
    """The probability density. It is 0 for a fixed law, and at age 0, where it may be infinite."""
    return np.where(age > 0, _density(_plain(law), np.where(age > 0, age, 1.0)), 0.0)


def _density(law: Law, age: np.ndarray) -> np.ndarray:
    match law:
        case laws.Exponential() | laws.Weibull() | laws.Wear():
            lasting = tails(law, age)[1]
            return np.where(lasting > 0, hazard(law, age), 0.0) * lasting
        case laws.Gamma(shape, scale):
            return np.exp(
                shape * np.log(age / scale) - age / scale - special.gammaln(shape) - np.log(age)
            )
        case laws.Lognormal(mu, sigma):
            z = (np.log(age) - mu) / sigma
            return np.exp(-0.5 * z**2 - np.log(age)) / (sigma * math.sqrt(2 * math.pi))
        case laws.Uniform(low, high):
            return ((age >= low) & (age <= high)) / (high - low)
        case laws.Normal(mean, sd, shortest):
            kept = special.ndtr((mean - shortest) / sd)
            bell = np.exp(-0.5 * ((age - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi))
            return (age >= shortest) * bell / kept
        case laws.Triangular(low, peak, high):
            return np.interp(age, [low, peak, high], [0, 2 / (high - low), 0], 0, 0)
        case laws.Share(inner, share):
            return share * density(inner, age)
    return np.zeros_like(age)


def hazard(law: Law | None, age: np.ndarray) -> np.ndarray:
    """The failure rate at each age: the density over the chance of lasting so long."""
    law = _plain(law)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        match law:
            case laws.Exponential(rate):
                return np.full_like(age, rate, dtype=float)
            case laws.Weibull(shape, scale, shift):
                return np.where(
                    age >= shift,
                    shape / scale * (np.maximum(age - shift, 0) / scale) ** (shape - 1),
                    0.0,
                )
            case laws.Wear():
                wear = (
                    law.wear_at_interval
                    * law.shape
                    / law.interval
                    * (age / law.interval) ** (law.shape - 1)
                )
                return law.random_rate + wear
        lasting = tails(law, age)[1]
        return np.where(lasting > 0, density(law, age) / lasting, math.inf)


def corners(law: Law | None) -> list[float]:
    """Ages at which the law is not smooth."""
    match law:
        case laws.Fixed(time):
            return [time]
        case laws.Uniform(low, high):
            return [low, high]
        case laws.Triangular(low, peak, high):
            return [low, peak, high]
        case laws.Weibull(_, _, shift) | laws.Normal(_, _, shift) if shift:
            return [shift]
        case laws.Share(inner, _):
            return corners(inner)
    return []


def landmarks(law: Law | None) -> np.ndarray:
    """Ages that bracket the law's mass, so that no quadrature steps over it."""
    law = _plain(law.law if isinstance(law, laws.Share) else law)
    # The ages are those at which the cumulative hazard has these values.
    exponents = np.array([1e-12, 1e-8, 1e-5, 1e-3, 0.02, 0.2, 0.7, 2, 5, 12, 36])
    with np.errstate(over="ignore"):
        match law:
            case laws.Exponential(rate):
                return exponents[5:] / rate if rate else np.zeros(0)
            case laws.Weibull(shape, scale, shift):
                return shift + scale * np.append(0, exponents ** (1 / shape))
            case laws.Wear():
                ages = np.minimum(
                    law.interval * (exponents / law.wear_at_interval) ** (1 / law.shape), 1e200
                )
                return np.sort(np.append(ages, landmarks(laws.Exponential(law.random_rate))))
            case laws.Gamma(shape, scale):
                return scale * special.gammainccinv(shape, np.exp(-exponents))
            case laws.Lognormal(mu, sigma):
                return np.exp(mu - sigma * special.ndtri(np.exp(-exponents)))
            case laws.Normal(mean, sd, shortest):
                kept = special.ndtr((mean - shortest) / sd)
                ages = mean - sd * special.ndtri(kept * np.exp(-exponents))
                return np.append(shortest, np.maximum(ages, shortest))
    return np.array(corners(law))


def mean(law: Law | None, cap: float = math.inf) -> float:
    """E[min(X, cap)]."""
    law = _plain(law)
    match law:
        case laws.Fixed(time):
            return min(time, cap)
        case laws.Exponential(rate):
            return -math.expm1(-rate * cap) / rate if rate else cap
        case laws.Share(inner, share) if share < 1:
            return share * mean(inner, cap) + (1 - share) * cap
        case laws.Weibull(shape, scale, shift) if cap == math.inf:
            return shift + scale * math.gamma(1 + 1 / shape)
        case laws.Gamma(shape, scale) if cap == math.inf:
            return shape * scale
        case laws.Lognormal(mu, sigma) if cap == math.inf:
            return math.exp(mu + sigma * sigma / 2)
    marks = landmarks(law)
    end = marks[-1] * 4 if cap == math.inf else cap
    edges = np.unique(np.minimum(np.append(marks, [0, end]), cap))
    return integrate(lambda age: tails(law, age)[1], edges, 1e-13)[0]
