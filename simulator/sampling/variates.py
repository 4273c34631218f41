"""Variates of every law. Both engines draw through `variate`, so they see the same numbers."""

import math

import numpy as np

from shipmodel.jit import inline, kernel, routine
from shipmodel.model import laws
from simulator.sampling.streams import Bits, bits_at, run_key, stream_key, stream_state, unit
from simulator.sampling.ziggurat import exponential, normal

NEVER, EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, FIXED, UNIFORM, WEAR, NORMAL, TRIANGULAR = range(10)
# Kind, three parameters, and the share that ends at all.
Code = tuple[int, float, float, float, float]
CHANCE = laws.Uniform(0.0, 1.0)


def encode(law: laws.Law | None) -> Code:
    """A law as the numbers that `variate` takes. None is a time that never ends."""
    rate = laws.constant_rate(law)
    if rate is not None:
        return (EXPONENTIAL, 1 / rate, 0.0, 0.0, 1.0) if rate else (NEVER, 0.0, 0.0, 0.0, 1.0)
    match law:
        case laws.Weibull(shape, scale, shift):
            return WEIBULL, scale, 1 / shape, shift, 1.0
        case laws.Gamma(shape, scale):
            return GAMMA, scale, shape, 0.0, 1.0
        case laws.Lognormal(mu, sigma):
            return LOGNORMAL, mu, sigma, 0.0, 1.0
        case laws.Normal(mean, sd, shortest):
            return NORMAL, mean, sd, shortest, 1.0
        case laws.Triangular(low, peak, high):
            return TRIANGULAR, low, peak, high, 1.0
        case laws.Fixed(time):
            return FIXED, time, 0.0, 0.0, 1.0
        case laws.Uniform(low, high):
            return UNIFORM, low, high - low, 0.0, 1.0
        case laws.Wear():
            scale = law.interval * math.exp(min(600.0, -math.log(law.wear_at_interval) / law.shape))
            random_mean = 1 / law.random_rate if law.random_rate else math.inf
            return WEAR, scale, 1 / law.shape, random_mean, 1.0
        case laws.Share(inner, share):
            return *encode(inner)[:4], share
    raise TypeError(law)


@routine
def _gamma(bits: Bits, shape: float) -> float:
    """By Marsaglia and Tsang's rejection method (2000).

    With d = shape - 1/3 and a normal x, d (1 + x / sqrt(9 d))^3 is nearly gamma, and a uniform
    variate rejects the rest. A shape below 1 is raised by 1, and the result multiplied by u^(1 /
    shape).
    """
    boost = unit(bits) ** (1.0 / shape) if shape < 1.0 else 1.0
    d = shape - 1.0 / 3.0 + (1.0 if shape < 1.0 else 0.0)
    position = 0
    while True:
        x = normal(bits_at(bits, position))
        v = 1.0 + x / math.sqrt(9.0 * d)
        v = v * v * v
        u = unit(bits_at(bits, position + 1))
        if v > 0.0 and math.log(u) < 0.5 * x * x + d - d * v + d * math.log(v):
            return d * v * boost
        position += 2


@inline
def _weibull(bits: Bits, scale: float, power: float, shift: float) -> float:
    return shift + scale * math.exp(power * math.log(exponential(bits)))


@inline
def _lognormal(bits: Bits, mu: float, sigma: float) -> float:
    return math.exp(mu + sigma * normal(bits))


@inline
def _truncated_normal(bits: Bits, mean: float, sd: float, shortest: float) -> float:
    """By rejection. The mean is above `shortest`, so at least every second draw is kept."""
    position = 0
    while True:
        time = mean + sd * normal(bits_at(bits, position))
        if time > shortest:
            return time
        position += 1


@inline
def _triangular(bits: Bits, low: float, peak: float, high: float) -> float:
    """By inverting its distribution function, which is a parabola on each side of the peak."""
    u, width = unit(bits), high - low
    if u * width < peak - low:
        return low + math.sqrt(u * width * (peak - low))
    return high - math.sqrt((1.0 - u) * width * (high - peak))


@routine
def _general(bits: Bits, kind: int, a: float, b: float, c: float, share: float) -> float:
    if share < 1.0 and unit(bits_at(bits, -2)) >= share:
        return math.inf
    if kind == WEIBULL:
        return _weibull(bits, a, b, c)
    if kind == LOGNORMAL:
        return _lognormal(bits, a, b)
    if kind == WEAR:  # a sum of hazards is the earlier of two lives
        return min(_weibull(bits, a, b, 0.0), c * exponential(bits_at(bits, 0)))
    if kind == UNIFORM:
        return a + b * unit(bits)
    if kind == GAMMA:
        return a * _gamma(bits, b)
    if kind == NORMAL:
        return _truncated_normal(bits, a, b, c)
    if kind == TRIANGULAR:
        return _triangular(bits, a, b, c)
    if kind == EXPONENTIAL:
        return a * exponential(bits)
    return a if kind == FIXED else math.inf


@inline
def variate(bits: Bits, kind: int, a: float, b: float, c: float, share: float) -> float:
    """The variate that these random bits give. A Weibull is a power of an exponential."""
    if share == 1.0:  # the commonest laws need no call
        if kind == EXPONENTIAL:
            return a * exponential(bits)
        if kind == WEIBULL:
            return _weibull(bits, a, b, c)
        if kind == LOGNORMAL:
            return _lognormal(bits, a, b)
    return _general(bits, kind, a, b, c, share)


@kernel
def fill(out: np.ndarray, seed: int, first_run: int, first: int, key: Bits, law: Code) -> None:
    """out[i, j] = variate number `first + j` of one stream in run `first_run + i`."""
    for i in range(out.shape[0]):
        state = stream_state(run_key(seed, first_run + i), key)
        for j in range(out.shape[1]):
            out[i, j] = variate(bits_at(state, first + j), law[0], law[1], law[2], law[3], law[4])


def sample(
    law: laws.Law | None, owner: str, purpose: str, seed: int, runs: range, draws: int = 1
) -> np.ndarray:
    """The first variates of one stream, a row for each run."""
    out = np.empty((len(runs), draws))
    fill(out, seed, runs.start, 0, stream_key(owner, purpose), encode(law))
    return out
