"""A number together with how well it is known. Studies decide only what that allows."""

import math
from dataclasses import dataclass, replace

from shipmodel.errors import NotComputable
from shipmodel.results import Row, label
from shipram import digits
from simulator.statistics.intervals import Interval

# From the best known to the worst. A result is known as well as the worst of what went into it.
EXACT, BRACKET, SIMULATED = "exact", "bracket", "simulated"
METHODS = (EXACT, BRACKET, SIMULATED)


@dataclass(frozen=True)
class Estimate:
    """A number in a study's `details`, with how well it is known. It prints with its interval.

    Attributes
    ----------
    value, low, high : float
        The ends are an exact value's numerical error, a rigorous bracket or a confidence interval.
    method : str
        Which of those: "exact", "bracket" or "simulated".
    runs : int
        How many it is from, if it is simulated.
    is_numerical : bool
        Whether an "exact" value is a numerical one, whose error is more than rounding.

    Examples
    --------
    >>> hours = shipram.downtime(shipram.example("cooling"), runs=1000).details.hours
    >>> hours.method, hours.runs, hours.low < hours.value < hours.high
    ('simulated', 1000, True)
    """

    value: float
    low: float
    high: float
    method: str = EXACT
    runs: int = 0
    is_numerical: bool = False

    @classmethod
    def of(cls, row: Row) -> "Estimate":
        """From a row. Raises NotComputable, with the row's reason, if it has no value."""
        if row.value is None:
            raise NotComputable(f"{label(row)}: {row.reason}")
        if row.low is not None and row.high is not None:
            return cls(
                row.value, row.low, row.high, BRACKET if row.bracket else SIMULATED, row.runs or 0
            )
        return replace(cls.exactly(row.value, row.error or 0.0), is_numerical=bool(row.numerical))

    @classmethod
    def exactly(cls, value: float, error: float = 0.0) -> "Estimate":
        """An exact value, with this absolute error."""
        if math.isfinite(value):
            return cls(value, value - error, value + error)
        return cls(value, value, value)

    @classmethod
    def simulated(cls, interval: Interval, runs: int) -> "Estimate":
        """A confidence interval from so many runs."""
        return cls(
            float(interval.value), float(interval.low), float(interval.high), SIMULATED, runs
        )

    @property
    def interval(self) -> Interval:
        """The value and its two ends."""
        return Interval(self.value, self.low, self.high)

    @property
    def margin(self) -> float:
        """The longer of the two distances to an end."""
        return 0.0 if self.low == self.high else max(self.high - self.value, self.value - self.low)

    @property
    def has_sign(self) -> bool:
        """Whether it is surely not 0."""
        return self.low > 0 or self.high < 0

    def is_above(self, other: "Estimate") -> bool:
        """Whether it is surely larger than the other."""
        return self.low > other.high

    def scaled(self, factor: float) -> "Estimate":
        """Times an exact number."""
        return replace(self, **self.interval.scaled(0.0, factor)._asdict())

    def __sub__(self, other: "Estimate") -> "Estimate":
        """Holds whenever both hold."""
        method = max(self.method, other.method, key=METHODS.index)
        runs, is_numerical = max(self.runs, other.runs), self.is_numerical or other.is_numerical
        return Estimate(*self.interval.minus(other.interval), method, runs, is_numerical)

    def __add__(self, other: "Estimate") -> "Estimate":
        return self - other.scaled(-1.0)

    def over(self, whole: "Estimate") -> "Estimate":
        """As a share of a whole that is above 0. Holds whenever both hold."""

        def divided(part: float, by: float) -> float:
            if by > 0:
                return part / by
            return math.copysign(math.inf, part) if part else 0.0

        low = divided(self.low, whole.high if self.low >= 0 else whole.low)
        high = divided(self.high, whole.low if self.high >= 0 else whole.high)
        return replace(self - whole, value=self.value / whole.value, low=low, high=high)

    def __abs__(self) -> "Estimate":
        near, far = sorted((abs(self.low), abs(self.high)))
        return replace(self, value=abs(self.value), low=near if self.has_sign else 0.0, high=far)

    def __str__(self) -> str:
        if self.method == EXACT:
            return digits.number(self.value)
        return digits.interval(*self.interval)


def total(estimates: list[Estimate]) -> Estimate:
    """The sum, which holds whenever all of them hold."""
    return sum(estimates, Estimate.exactly(0.0))
