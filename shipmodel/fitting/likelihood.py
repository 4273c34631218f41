"""The likelihood of a sample under a family, and its profiles.

A failure at a known age adds its log density, a suspension the log of surviving so long, and a
failure in an interval the log of that interval's chance. A unit that came under observation at some
age subtracts the log of surviving to that age. A *profile* holds some parameters still and
maximises over the others. They are searched one inside the other, each along its line, which is
slower than a search in all at once, but needs no good start and keeps to the bounds.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import optimize

from shipmodel.fitting.families import Family, ProportionalFamily, Values
from shipmodel.fitting.sample import Sample

Held = Mapping[int, float]  # coordinates, by the position of their parameter
FINE, ROUGH = 1e-9, 1e-4  # on a coordinate; the likelihood is then off by about the square
_FIRST_STEP = 0.25
_IMPOSSIBLE = -1e300


class Peak(NamedTuple):
    """The most that a search found, and the coordinates of all parameters there."""

    log_likelihood: float
    coordinates: tuple[float, ...]


class Likelihood:
    """Of one sample under one family."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family = family
        self.parameters = family.parameters
        self.sample = sample.condensed
        self.has_closed_form = isinstance(family, ProportionalFamily) and not sample.has_intervals
        self._best: tuple[float, ...] = ()  # the coordinates around which an interval is sought

    def values(self, coordinates: Values) -> list[float]:
        """The first parameters' values, at as many coordinates as are given."""
        pairs = zip(self.parameters, coordinates, strict=False)
        return [parameter.value(coordinate) for parameter, coordinate in pairs]

    def at(self, coordinates: Values) -> float:
        """The log likelihood."""
        family, sample, values = self.family, self.sample, self.values(coordinates)
        with np.errstate(all="ignore"):
            total = sample.exact.counts @ family.log_density(values, sample.exact.failed)
            if sample.suspensions:
                lasting = family.log_survival(values, sample.suspended.survived)
                total += sample.suspended.counts @ lasting
            if sample.has_intervals:
                before, after = (family.log_survival(values, ages) for ages in sample.between[:2])
                ending = np.maximum(-np.expm1(after - before), 1e-300)
                total += sample.between.counts @ (before + np.log(ending))
            if len(sample.entered.counts):
                reached = sample.entered.counts @ family.log_survival(
                    values, sample.entered.survived
                )
                # Beyond this, the difference of the two sums would be rounding error.
                total = total - reached if reached > -1e12 else _IMPOSSIBLE
        return float(total) if total > _IMPOSSIBLE else _IMPOSSIBLE

    def peak(self, held: Held, tolerance: float = ROUGH, outer: tuple[float, ...] = ()) -> Peak:
        """The most of the likelihood with these coordinates held, and the `outer` ones given."""
        position, parameters = len(outer), self.parameters
        if position == len(parameters):
            return Peak(self.at(outer), outer)

        def inner(coordinate: float) -> Peak:
            return self.peak(held, tolerance, (*outer, coordinate))

        if position in held:
            return inner(held[position])
        parameter = parameters[position]
        low, high = parameter.bounds
        if position < len(parameters) - 1:
            # Only the wear law may have several peaks, and its ranges are closed.
            starts = np.linspace(low, high, 7).tolist() if parameter.is_closed else [0.0]
            if parameter.is_closed and not position and self._best:
                # In a large sample, the peak is too narrow to be found again from so few starts.
                starts += [min(max(self._best[0] + step, low), high) for step in (-0.05, 0, 0.05)]
            return climb(inner, starts[:: 3 if position else 1], low, high, tolerance)
        guess = min(max(self.family.guess(self.values(outer), self.sample), low), high)
        return inner(guess) if self.has_closed_form else climb(inner, [guess], low, high, tolerance)

    def reach(self, held: Held, position: int, top: Peak, deviance: float) -> float:
        """Where a parameter's profile has fallen from `top` by this deviance; else its bound.

        The deviance is twice the fall of the log likelihood. Its sign gives the direction.
        """
        self._best = top.coordinates
        start = self._outermost(held, position, top, deviance)
        bound = self.parameters[position].bounds[1 if deviance > 0 else 0]

        def beyond(coordinate: float) -> float:
            found = self.peak({**held, position: coordinate})
            fallen = max(2 * (top.log_likelihood - found.log_likelihood), 0.0)
            return math.sqrt(fallen) - math.sqrt(abs(deviance))  # nearly a straight line

        if beyond(start) >= 0:  # the deviance is within the search's own error
            return start
        near, step = start, math.copysign(_FIRST_STEP, deviance)
        while near != bound:
            far = bound if abs(bound - start) < abs(step) else start + step
            if beyond(far) >= 0:
                return float(optimize.brentq(beyond, near, far, xtol=1e-6))
            near, step = far, 3 * step
        return near

    def _outermost(self, held: Held, position: int, top: Peak, deviance: float) -> float:
        """Return a coordinate inside the interval, from which to search outwards for its end."""
        return top.coordinates[position]


def climb(
    height: Callable[[float], Peak], starts: list[float], low: float, high: float, tolerance: float
) -> Peak:
    """From the best start, take growing steps uphill until past the top; then close in on it."""
    seen: dict[float, Peak] = {}

    def depth(coordinate: float) -> float:
        if coordinate not in seen:
            seen[coordinate] = height(coordinate)
        return -seen[coordinate].log_likelihood

    best, step = min(starts, key=depth), _FIRST_STEP
    while True:
        left = max((each for each in seen if each < best), default=max(best - step, low))
        right = min((each for each in seen if each > best), default=min(best + step, high))
        if (higher := min(best, left, right, key=depth)) == best:
            break
        best, step = higher, 2 * step
    # It searches for the distance from the best so far, as its tolerance is in part relative.
    optimize.minimize_scalar(
        lambda distance: depth(best + float(distance)),
        bounds=(left - best, right - best),
        method="bounded",
        options={"xatol": tolerance},
    )
    return seen[min(seen, key=depth)]
