"""The catalogue of measures, and the questions that a scenario asks."""

from dataclasses import dataclass
from enum import Enum


class Span(Enum):
    """The stretch of time that a measure looks at."""

    INSTANT = "up to a given time"
    HORIZON = "over the horizon"
    LONG_RUN = "in the long run"
    FIRST_FAILURE = "until first down"
    HITS = "after a number of hits"


@dataclass(frozen=True)
class Kind:
    span: Span
    target: str = "component or function"
    is_probability: bool = False
    higher_is_better: bool = False


def _good(span: Span, target: str = Kind.target) -> Kind:
    return Kind(span, target, is_probability=True, higher_is_better=True)


MEASURES = {
    "availability": _good(Span.INSTANT),
    "unavailability": Kind(Span.INSTANT, is_probability=True),
    "reliability": _good(Span.INSTANT),
    "unreliability": Kind(Span.INSTANT, is_probability=True),
    "mean_availability": _good(Span.HORIZON),
    "mean_unavailability": Kind(Span.HORIZON, is_probability=True),
    "downtime": Kind(Span.HORIZON),
    "lowest_availability": _good(Span.HORIZON),
    "inherent_availability": _good(Span.HORIZON),
    "achieved_availability": _good(Span.HORIZON),
    "operational_availability": _good(Span.HORIZON),
    "failures": Kind(Span.HORIZON),
    "mttf": Kind(Span.FIRST_FAILURE, higher_is_better=True),
    "steady_availability": _good(Span.LONG_RUN),
    "steady_unavailability": Kind(Span.LONG_RUN, is_probability=True),
    "failure_frequency": Kind(Span.LONG_RUN),
    "mean_up_time": Kind(Span.LONG_RUN, higher_is_better=True),
    "mean_down_time": Kind(Span.LONG_RUN),
    "survival": _good(Span.HITS),
    "effectiveness": _good(Span.HORIZON, "task"),
    "loss": Kind(Span.HORIZON, "task"),
    "crew_utilisation": Kind(Span.HORIZON, "crew", is_probability=True),
    "crew_waiting_time": Kind(Span.HORIZON, "crew"),
    "parts_used": Kind(Span.HORIZON, "store"),
    "stockout_probability": Kind(Span.HORIZON, "store", is_probability=True),
    "total_reward": Kind(Span.HORIZON, "reward", higher_is_better=True),
    "steady_reward": Kind(Span.LONG_RUN, "reward", higher_is_better=True),
    "waiting_time": Kind(Span.FIRST_FAILURE, "wait"),
}


@dataclass(frozen=True)
class Printed:
    """A published value. It matches within half of `precision`, the step of its last digit."""

    value: float
    precision: float
    source: str
    discrepancy: str | None = None

    def matches(self, low: float, high: float) -> bool:
        margin = self.precision / 2 * (1 + 1e-9)
        return low - margin <= self.value <= high + margin


@dataclass(frozen=True)
class Query:
    """One measure of one target, at one time or number of hits: a row of the results.

    If `during` names phases of the voyage, only those count.
    """

    measure: str
    of: str
    at: float | None = None
    hits: int | None = None
    printed: Printed | None = None
    during: tuple[str, ...] = ()

    @property
    def kind(self) -> Kind:
        return MEASURES[self.measure]

    @property
    def of_node(self) -> bool:
        """Whether the target is a component or function, rather than a task, crew, store, reward or wait."""
        return self.kind.target == Kind.target

    @property
    def key(self) -> tuple[str, str, float | None, int | None, tuple[str, ...]]:
        return self.measure, self.of, self.at, self.hits, self.during
