"""Hazard rates of the encoded laws, for the weights of probes and extra failures (numba)."""

import math

from shipmodel.jit import inline, routine
from simulator.sampling.variates import (
    EXPONENTIAL,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    TRIANGULAR,
    UNIFORM,
    WEAR,
    WEIBULL,
)


@inline
def _gamma_hazard(x: float, shape: float) -> float:
    """By the incomplete gamma function: the lower's series, or the upper's continued fraction."""
    if x < shape + 1.0:
        term = total = 1.0 / shape
        n = 1.0
        while term > 1e-17 * total:
            term *= x / (shape + n)
            total += term
            n += 1.0
        front = math.exp(shape * math.log(x) - x - math.lgamma(shape))
        return front / x / (1.0 - front * total)
    tail = 0.0
    for k in range(60 + int(4.0 * math.sqrt(shape)), 0, -1):
        tail = k * (shape - k) / (x + 2.0 * k + 1.0 - shape + tail)
    return (x + 1.0 - shape + tail) / x


@inline
def _normal_hazard(z: float) -> float:
    return math.exp(-0.5 * z * z) / (math.sqrt(math.pi / 2.0) * math.erfc(z / math.sqrt(2.0)))


@inline
def _triangular_hazard(age: float, low: float, peak: float, high: float) -> float:
    if age >= peak:
        return 2.0 / (high - age)
    risen = max(age - low, 0.0)
    return 2.0 * risen / ((high - low) * (peak - low) - risen * risen) if risen else 0.0


@routine
def hazard(age: float, kind: int, a: float, b: float, c: float) -> float:
    """The parameters are those of `sampling.encode`. Zero for a law without a density."""
    age = max(age, 1e-12 * abs(a) + 1e-300)
    if kind == EXPONENTIAL:
        return 1.0 / a
    if kind == WEIBULL:
        return ((age - c) / a) ** (1.0 / b - 1.0) / (a * b) if age > c else 0.0
    if kind == WEAR:
        return (age / a) ** (1.0 / b - 1.0) / (a * b) + 1.0 / c
    if kind == LOGNORMAL:
        return _normal_hazard((math.log(age) - a) / b) / (age * b)
    if kind == NORMAL:
        return _normal_hazard((age - a) / b) / b if age > c else 0.0
    if kind == TRIANGULAR:
        return _triangular_hazard(age, a, b, c)
    if kind == GAMMA:
        return _gamma_hazard(age / a, b) / a
    return 1.0 / (a + b - age) if kind == UNIFORM and age >= a else 0.0
