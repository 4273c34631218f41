"""The laws that can be fitted: their parameters, and the logarithms of survival and density.

These are written out with `scipy.special`, since a search calls them thousands of times, and a
call to `scipy.stats` costs ten times as much.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from shipmodel.fitting.sample import Sample

Values = Sequence[float]  # of a family's parameters, in their order
_LARGEST_EXPONENT = 600.0


@dataclass(frozen=True)
class Parameter:
    """A parameter, under its key in a scenario, and the range in which it is looked for.

    The search works on its *coordinate*: the logarithm, if it `is_positive`. Beyond the range, an
    interval goes on to 0 and infinity, unless the range `is_closed`.
    """

    name: str
    low: float
    high: float
    is_positive: bool = True
    is_closed: bool = False

    def coordinate(self, value: float) -> float:
        """Where the search has this value."""
        return math.log(value) if self.is_positive else value

    def value(self, coordinate: float) -> float:
        """The reverse of `coordinate`."""
        return math.exp(coordinate) if self.is_positive else coordinate

    @property
    def bounds(self) -> tuple[float, float]:
        """The range, in coordinates."""
        return self.coordinate(self.low), self.coordinate(self.high)


def _time(name: str) -> Parameter:
    return Parameter(name, 1e-40, 1e40)


def _log_of_sum(total: float) -> float:
    """The ages at entry count negatively, so rounding may leave nothing of a sum of hazards."""
    return math.log(max(total, 1e-300))


class Family(ABC):
    """A kind of law. The last of its `parameters` sets the scale of time."""

    name: str
    parameters: tuple[Parameter, ...]

    @abstractmethod
    def log_survival(self, values: Values, ages: np.ndarray) -> np.ndarray:
        """The logarithm of the chance of lasting beyond each age, which may be 0."""

    @abstractmethod
    def log_density(self, values: Values, ages: np.ndarray) -> np.ndarray:
        """The logarithm of the density at each age."""

    @abstractmethod
    def guess(self, shapes: Values, sample: Sample) -> float:
        """A coordinate of the last parameter that suits the others."""

    @abstractmethod
    def mean(self, values: Values) -> float:
        """The mean life, if nothing is renewed before it fails."""

    def written(self, values: Values) -> dict[str, Any]:
        """The law as a scenario spells it."""
        return {self.name: dict(zip((each.name for each in self.parameters), values, strict=True))}


class ProportionalFamily(Family):
    """One whose last parameter only multiplies the hazard rate.

    Without intervals, its best value is that at which the hazards of all lives add up to the number
    of failures; and that sum has a gamma law, which gives exact bounds.
    """

    @abstractmethod
    def time_scale(self, shapes: Values, sample: Sample, hazard: float) -> float:
        """The coordinate at which the cumulative hazards of all lives add up to `hazard`."""

    def guess(self, shapes: Values, sample: Sample) -> float:
        return self.time_scale(shapes, sample, sample.failures)


class Exponential(ProportionalFamily):
    """A constant hazard rate."""

    name = "exponential"
    parameters = (_time("mean"),)

    def log_survival(self, values: Values, ages: np.ndarray) -> np.ndarray:
        return -ages / values[0]

    def log_density(self, values: Values, ages: np.ndarray) -> np.ndarray:
        return -ages / values[0] - math.log(values[0])

    def time_scale(self, shapes: Values, sample: Sample, hazard: float) -> float:
        return _log_of_sum(sample.counts @ sample.ages / hazard)

    def mean(self, values: Values) -> float:
        return values[0]

    def written(self, values: Values) -> dict[str, Any]:
        return {"mean": values[0]}


class Weibull(ProportionalFamily):
    """Cumulative hazard `(age / scale) ** shape`."""

    name = "weibull"
    parameters = (Parameter("shape", 0.05, 1000), _time("scale"))

    def log_survival(self, values: Values, ages: np.ndarray) -> np.ndarray:
        shape, scale = values
        return -np.exp(np.minimum(shape * np.log(ages / scale), _LARGEST_EXPONENT))

    def log_density(self, values: Values, ages: np.ndarray) -> np.ndarray:
        shape, scale = values
        log_hazard = math.log(shape / scale) + (shape - 1) * np.log(ages / scale)
        return log_hazard + self.log_survival(values, ages)

    def time_scale(self, shapes: Values, sample: Sample, hazard: float) -> float:
        longest = sample.ages.max()  # taken out, so that a large shape cannot overflow
        total = sample.counts @ (sample.ages / longest) ** shapes[0]
        return math.log(longest) + _log_of_sum(total / hazard) / shapes[0]

    def mean(self, values: Values) -> float:
        return values[1] * math.gamma(1 + 1 / values[0])


class Lognormal(Family):
    """The logarithm of the age at failure is normal."""

    name = "lognormal"
    parameters = (Parameter("sigma", 1e-3, 10), Parameter("mu", -92, 92, is_positive=False))

    def log_survival(self, values: Values, ages: np.ndarray) -> np.ndarray:
        sigma, mu = values
        return special.log_ndtr((mu - np.log(ages)) / sigma)

    def log_density(self, values: Values, ages: np.ndarray) -> np.ndarray:
        sigma, mu = values
        logs = np.log(ages)
        return -(((logs - mu) / sigma) ** 2) / 2 - logs - math.log(sigma * math.sqrt(2 * math.pi))

    def guess(self, shapes: Values, sample: Sample) -> float:
        return math.log(sample.typical_age)

    def mean(self, values: Values) -> float:
        return math.exp(values[1] + values[0] ** 2 / 2)


class Gamma(Family):
    """With a whole shape, the sum of so many exponential stages."""

    name = "gamma"
    parameters = (Parameter("shape", 0.05, 1e4), _time("scale"))

    def log_survival(self, values: Values, ages: np.ndarray) -> np.ndarray:
        shape, scale = values
        scaled = ages / scale
        ended = special.gammainc(shape, scaled)
        found = np.log1p(-np.minimum(ended, 0.5))
        if (late := ended > 0.5).any():
            lasting = special.gammaincc(shape, scaled[late])
            # Where that underflows, the hazard rate is nearly 1 / scale.
            far_out = self.log_density(values, ages[late]) + math.log(scale)
            found[late] = np.where(lasting > 1e-300, np.log(np.maximum(lasting, 1e-300)), far_out)
        return found

    def log_density(self, values: Values, ages: np.ndarray) -> np.ndarray:
        shape, scale = values
        scaled = ages / scale
        return (shape - 1) * np.log(scaled) - scaled - math.lgamma(shape) - math.log(scale)

    def guess(self, shapes: Values, sample: Sample) -> float:
        return math.log(sample.typical_age / shapes[0])

    def mean(self, values: Values) -> float:
        return values[0] * values[1]


class Wear(ProportionalFamily):
    """Random failures plus wear, for a part that is renewed at the age `interval`.

    The likelihood can grow without bound as the wear becomes a spike at the last failure, so the
    shape is kept to what wear is known to have.
    """

    name = "wear"
    parameters = (
        Parameter("shape", 1, 20, is_closed=True),
        Parameter("random_fraction", 0, 1, is_positive=False, is_closed=True),
        _time("mtbf"),
    )

    def __init__(self, interval: float) -> None:
        self.interval = interval

    def log_survival(self, values: Values, ages: np.ndarray) -> np.ndarray:
        shape, fraction, mtbf = values
        worn = self.interval * (ages / self.interval) ** shape
        return -(fraction * ages + (1 - fraction) * worn) / mtbf

    def log_density(self, values: Values, ages: np.ndarray) -> np.ndarray:
        shape, fraction, mtbf = values
        wearing = shape * (ages / self.interval) ** (shape - 1)
        hazard = (fraction + (1 - fraction) * wearing) / mtbf
        return np.log(hazard) + self.log_survival(values, ages)

    def time_scale(self, shapes: Values, sample: Sample, hazard: float) -> float:
        return _log_of_sum(-sample.counts @ self.log_survival([*shapes, 1.0], sample.ages) / hazard)

    def mean(self, values: Values) -> float:
        logs = np.linspace(-20, 20, 8001) + math.log(min(values[2], self.interval))
        ages = np.exp(logs)
        return float(np.trapezoid(ages * np.exp(self.log_survival(values, ages)), logs))

    def written(self, values: Values) -> dict[str, Any]:
        return {self.name: super().written(values)[self.name] | {"interval": self.interval}}


def family_named(name: str, interval: float) -> Family:
    """One of `FITTED_LAWS`. Only the wear law has a use for the `interval`."""
    plain = {each.name: each for each in (Exponential(), Weibull(), Lognormal(), Gamma())}
    return Wear(interval) if name == Wear.name else plain[name]
