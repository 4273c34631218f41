"""Standard exponential and normal variates by Marsaglia and Tsang's ziggurat method (2000).

The density is covered by a stack of rectangles of equal area. A point in a random one is taken if
it lies under the curve, which is sure wherever the layer above is wider than the point. So nearly
every draw is one multiplication and one comparison. The low 8 bits pick the layer, the next a
normal's sign, and the high 52 the place.
"""

import math
from collections.abc import Callable

import numpy as np

from shipmodel.jit import inline, routine
from simulator.sampling.streams import Bits, bits_at, unit

_LAYERS = 256


def _edges(
    density: Callable[[float], float], inverse: Callable[[float], float], start: float, tail: float
) -> np.ndarray:
    """Layers of equal area.

    The lowest holds the tail beyond `start`, and so is given a width that is only notional.
    """
    area = start * density(start) + tail
    edges = [area / density(start), start]
    while len(edges) < _LAYERS:
        edges.append(inverse(density(edges[-1]) + area / edges[-1]))
    return np.array([*edges, 0.0])


EXPONENTIAL_TAIL = 7.69711747013104972
NORMAL_TAIL = 3.6541528853610088
EXPONENTIAL_EDGES = _edges(
    lambda x: math.exp(-x), lambda y: -math.log(y), EXPONENTIAL_TAIL, math.exp(-EXPONENTIAL_TAIL)
)
NORMAL_EDGES = _edges(
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
    NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(NORMAL_TAIL / math.sqrt(2)),
)


@routine
def _under_curve(bits: Bits, low: float, high: float, exponent: float) -> bool:
    """Whether a random height within a layer lies below exp(-exponent).

    The layer spans exp(-low) to exp(-high).
    """
    bottom = math.exp(-low)
    return bottom + unit(bits_at(bits, 1)) * (math.exp(-high) - bottom) < math.exp(-exponent)


@inline
def exponential(bits: Bits) -> float:
    """A variate with the mean 1."""
    layer = np.int64(bits) & (_LAYERS - 1)
    x = unit(bits) * EXPONENTIAL_EDGES[layer]
    return x if x < EXPONENTIAL_EDGES[layer + 1] else _exponential_in_full(bits)


@routine
def _exponential_in_full(bits: Bits) -> float:
    while True:
        layer = np.int64(bits) & (_LAYERS - 1)
        x = unit(bits) * EXPONENTIAL_EDGES[layer]
        if x < EXPONENTIAL_EDGES[layer + 1]:
            return x
        if layer == 0:
            return EXPONENTIAL_TAIL - math.log(unit(bits_at(bits, 1)))
        if _under_curve(bits, EXPONENTIAL_EDGES[layer], EXPONENTIAL_EDGES[layer + 1], x):
            return x
        bits = bits_at(bits, 2)


@routine
def _normal_tail(bits: Bits) -> float:
    while True:
        x = -math.log(unit(bits_at(bits, 1))) / NORMAL_TAIL
        if -2.0 * math.log(unit(bits_at(bits, 2))) > x * x:
            return NORMAL_TAIL + x
        bits = bits_at(bits, 3)


@inline
def _sign(bits: Bits) -> float:
    return float(1 - ((np.int64(bits) >> 7) & 2))


@inline
def normal(bits: Bits) -> float:
    """A variate with the mean 0 and the variance 1."""
    layer = np.int64(bits) & (_LAYERS - 1)
    x = unit(bits) * NORMAL_EDGES[layer]
    return _sign(bits) * x if x < NORMAL_EDGES[layer + 1] else _normal_in_full(bits)


@routine
def _normal_in_full(bits: Bits) -> float:
    while True:
        layer = np.int64(bits) & (_LAYERS - 1)
        sign = _sign(bits)
        outer, inner = NORMAL_EDGES[layer], NORMAL_EDGES[layer + 1]
        x = unit(bits) * outer
        if x < inner:
            return sign * x
        if layer == 0:
            return sign * _normal_tail(bits)
        if _under_curve(bits, outer * outer / 2, inner * inner / 2, x * x / 2):
            return sign * x
        bits = bits_at(bits, 2)
