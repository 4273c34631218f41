"""The laws of life and repair times, as plain data.

Sampling and integrating them is left to the solvers.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Exponential:
    """A constant hazard rate. With a rate of 0, it never ends."""

    rate: float


@dataclass(frozen=True)
class Weibull:
    """Cumulative hazard `((age - shift) / scale) ** shape`."""

    shape: float
    scale: float
    shift: float = 0.0


@dataclass(frozen=True)
class Gamma:
    """With a whole shape, the sum of so many exponential stages, each with the mean `scale`."""

    shape: float
    scale: float


@dataclass(frozen=True)
class Lognormal:
    """The logarithm of the hours is normal, with this mean and standard deviation."""

    mu: float
    sigma: float


@dataclass(frozen=True)
class Normal:
    """Normal with this mean and standard deviation, given that it is above `shortest`."""

    mean: float
    sd: float
    shortest: float = 0.0


@dataclass(frozen=True)
class Triangular:
    """The density rises in a straight line from `low` to `peak`, and falls so to `high`."""

    low: float
    peak: float
    high: float


@dataclass(frozen=True)
class Fixed:
    """Always this long."""

    time: float


@dataclass(frozen=True)
class Uniform:
    """Any time between the two is as likely as any other."""

    low: float
    high: float


@dataclass(frozen=True)
class Probability:
    """Failed from the start with this probability. Once intact, it never fails."""

    value: float


@dataclass(frozen=True)
class House(Probability):
    """A house event: 0 or 1, and a condition of the analysis, so no member of a cut set."""


@dataclass(frozen=True)
class Wear:
    """Cumulative hazard `random_rate * age + wear_at_interval * (age / interval) ** shape`."""

    mtbf: float
    shape: float
    random_fraction: float
    interval: float
    hazard_times_age: bool = False

    @property
    def random_rate(self) -> float:
        """The part of the hazard rate that does not depend on age."""
        return self.random_fraction / self.mtbf

    @property
    def wear_at_interval(self) -> float:
        """The cumulative hazard from wear, at the age of renewal."""
        integrated = (1 - self.random_fraction) * self.interval / self.mtbf
        return integrated * self.shape if self.hazard_times_age else integrated


@dataclass(frozen=True)
class Share:
    """One cause's part of a failure law: `law` with the chance `share`, and else no end."""

    law: "Law"
    share: float


Law = (
    Exponential
    | Weibull
    | Gamma
    | Lognormal
    | Normal
    | Triangular
    | Fixed
    | Uniform
    | Probability
    | Wear
    | Share
)


def constant_rate(law: Law | None) -> float | None:
    """The rate of a law that is exponential under any name, else None. No law is rate 0."""
    match law:
        case None | Probability():
            return 0.0
        case Exponential(rate):
            return rate
        case Weibull(shape, scale, 0) | Gamma(shape, scale) if shape == 1:
            return 1 / scale
        case Wear() if law.shape == 1 or law.random_fraction == 1:
            return 1 / law.mtbf
    return None
