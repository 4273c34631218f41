"""The age at which a life ends, given that it has reached some age (numba).

That is the law cut off below that age. Where it has a closed form, it is inverted. Otherwise draws
are rejected, and far out in the tail they come from a law that covers it closely.
"""

import math

from shipmodel.jit import inline, kernel, routine
from simulator.sampling.streams import Bits, bits_at, run_key, stream_state, unit
from simulator.sampling.variates import (
    GAMMA,
    LOGNORMAL,
    NORMAL,
    TRIANGULAR,
    UNIFORM,
    WEAR,
    WEIBULL,
    Code,
    variate,
)
from simulator.sampling.ziggurat import exponential, normal


@inline
def _weibull_beyond(bits: Bits, age: float, scale: float, power: float, shift: float) -> float:
    """The cumulative hazard grows by an exponential variate."""
    hazard_so_far = (max(age - shift, 0.0) / scale) ** (1.0 / power)
    return shift + scale * (hazard_so_far + exponential(bits)) ** power


@routine
def _normal_beyond(bits: Bits, lowest: float) -> float:
    """A standard normal variate above `lowest`. From 1 on, a Rayleigh tail is thinned to it."""
    position = 0
    while True:
        if lowest < 1.0:
            z = normal(bits_at(bits, position))
            if z > lowest:
                return z
        else:
            z = math.sqrt(lowest * lowest + 2.0 * exponential(bits_at(bits, position)))
            if unit(bits_at(bits, position + 1)) * z <= lowest:
                return z
        position += 2


@routine
def _gamma_beyond(bits: Bits, lowest: float, shape: float) -> float:
    """With the scale 1. The tail is thinned from an exponential one with its slope at `lowest`."""
    is_in_tail = lowest > shape + math.sqrt(shape)
    rate = 1.0 - max(shape - 1.0, 0.0) / lowest
    position = 0
    while True:
        if is_in_tail:
            x = lowest + exponential(bits_at(bits, position)) / rate
            log_kept = (shape - 1.0) * math.log(x / lowest) - (1.0 - rate) * (x - lowest)
            if math.log(unit(bits_at(bits, position + 1))) <= log_kept:
                return x
        else:
            x = variate(bits_at(bits, position), GAMMA, 1.0, shape, 0.0, 1.0)
            if x > lowest:
                return x
        position += 2


@inline
def _triangular_beyond(bits: Bits, age: float, low: float, peak: float, high: float) -> float:
    """The chance of lasting even longer is a uniform share of the chance of lasting so long."""
    width = high - low
    if age >= peak:
        return high - (high - age) * math.sqrt(unit(bits))
    ended = max(age - low, 0.0) ** 2 / (width * (peak - low)) if peak > low else 0.0
    lasting = (1.0 - ended) * unit(bits)
    if lasting * width <= high - peak:
        return high - math.sqrt(lasting * width * (high - peak))
    return low + math.sqrt((1.0 - lasting) * width * (peak - low))


@routine
def life_beyond(bits: Bits, age: float, kind: int, a: float, b: float, c: float) -> float:
    """For a law as `variates.encode` gives it, other than an exponential one.

    At age 0 it is the very variate of a new component, so designs keep common random numbers.
    """
    if age <= 0.0:
        return variate(bits, kind, a, b, c, 1.0)
    if kind == WEIBULL:
        life = _weibull_beyond(bits, age, a, b, c)
    elif kind == WEAR:
        life = min(_weibull_beyond(bits, age, a, b, 0.0), age + c * exponential(bits_at(bits, 0)))
    elif kind == LOGNORMAL:
        life = math.exp(a + b * _normal_beyond(bits, (math.log(age) - a) / b))
    elif kind == NORMAL:
        life = a + b * _normal_beyond(bits, (max(age, c) - a) / b)
    elif kind == GAMMA:
        life = a * _gamma_beyond(bits, age / a, b)
    elif kind == UNIFORM:
        life = a + b - (a + b - max(age, a)) * unit(bits)
    elif kind == TRIANGULAR:
        life = _triangular_beyond(bits, age, a, b, c)
    else:  # a fixed life
        life = a
    return max(life, age)


@kernel
def draw_life_beyond(seed: int, run: int, key: Bits, position: int, law: Code, age: float) -> float:
    """`life_beyond`, from the bits at this position of one stream of one run."""
    bits = bits_at(stream_state(run_key(seed, run), key), position)
    return life_beyond(bits, age, law[0], law[1], law[2], law[3])
