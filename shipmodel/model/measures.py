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
    """What one measure means, and what sort of thing it is a measure of."""

    span: Span
    meaning: str
    target: str = "component or function"
    is_probability: bool = False
    higher_is_better: bool = False


def _success(span: Span, meaning: str, target: str = Kind.target) -> Kind:
    return Kind(span, meaning, target, is_probability=True, higher_is_better=True)


MEASURES = {
    "availability": _success(Span.INSTANT, "the chance of being up `at` that time"),
    "unavailability": Kind(Span.INSTANT, "the chance of being down then", is_probability=True),
    "reliability": _success(Span.INSTANT, "the chance of never having been down by then"),
    "unreliability": Kind(
        Span.INSTANT, "the chance of having been down by then", is_probability=True
    ),
    "mean_availability": _success(Span.HORIZON, "the expected share of the horizon up"),
    "mean_unavailability": Kind(
        Span.HORIZON,
        "the expected share down; it keeps its digits when it is tiny",
        is_probability=True,
    ),
    "downtime": Kind(Span.HORIZON, "the expected hours down within the horizon"),
    "lowest_availability": _success(
        Span.HORIZON, "the infimum over the horizon, the instants just before maintenance included"
    ),
    "inherent_availability": _success(
        Span.HORIZON, "mean availability, if only repair work took time and no failure hid"
    ),
    "achieved_availability": _success(
        Span.HORIZON, "the same, if planned maintenance and tests took time too"
    ),
    "operational_availability": _success(Span.HORIZON, "mean availability, with every wait"),
    "failures": Kind(
        Span.HORIZON,
        "the expected changes from up to down within the horizon; being down "
        "from the start is none",
    ),
    "mttf": Kind(
        Span.FIRST_FAILURE,
        "the mean time until first down, not cut off by the horizon",
        higher_is_better=True,
    ),
    "steady_availability": _success(Span.LONG_RUN, "the long-run share of time up"),
    "steady_unavailability": Kind(
        Span.LONG_RUN, "the long-run share of time down", is_probability=True
    ),
    "failure_frequency": Kind(Span.LONG_RUN, "changes from up to down per hour, in the long run"),
    "mean_up_time": Kind(
        Span.LONG_RUN, "the long-run share up, over the frequency", higher_is_better=True
    ),
    "mean_down_time": Kind(Span.LONG_RUN, "the long-run share down, over the frequency"),
    "upkeep": Kind(
        Span.HORIZON,
        "the expected cost of repairs, maintenance, tests and inspections within the horizon; of a "
        "function, that of all components on which it depends",
    ),
    "upkeep_rate": Kind(Span.LONG_RUN, "the same per hour, in the long run"),
    "survival": _success(
        Span.HITS,
        "the chance of being up after so many `hits`, when nothing else "
        "happens and holds have run out",
    ),
    "mean_capacity": Kind(
        Span.HORIZON,
        "of a capacity: its expected mean over the horizon, not cut off at the demand",
        "capacity",
        higher_is_better=True,
    ),
    "shortfall": Kind(
        Span.HORIZON,
        "of a capacity: the expected ∫ max(demand − capacity, 0) over the horizon, such as the "
        "energy that is not supplied",
        "capacity",
    ),
    "production_availability": _success(
        Span.HORIZON, "of a capacity: 1 − shortfall / ∫ demand", "capacity"
    ),
    "surviving_capacity": Kind(
        Span.HITS,
        "of a capacity: what is expected to be left after so many `hits`, as for `survival`",
        "capacity",
        higher_is_better=True,
    ),
    "effectiveness": _success(Span.HORIZON, "of a task: its mean degree over the horizon", "task"),
    "loss": Kind(
        Span.HORIZON,
        "of a task: `cost_per_loss` × every drop in degree + `cost_per_hour` × ∫(1 − degree)",
        "task",
    ),
    "crew_utilisation": Kind(
        Span.HORIZON,
        "of a crew: the share of its members' horizon spent working",
        "crew",
        is_probability=True,
    ),
    "crew_waiting_time": Kind(
        Span.HORIZON,
        "of a crew: expected hours in its queue over expected jobs, within the horizon",
        "crew",
    ),
    "parts_used": Kind(Span.HORIZON, "of a store: the parts taken within the horizon", "store"),
    "stockout_probability": Kind(
        Span.HORIZON,
        "of a store: the chance that a failure finds it empty within the horizon",
        "store",
        is_probability=True,
    ),
    "holding": Kind(
        Span.HORIZON,
        "of a store: `holding_cost` × the expected hours that parts lie in it, within the horizon",
        "store",
    ),
    "total_reward": Kind(
        Span.HORIZON, "of a reward: its sum over the horizon", "reward", higher_is_better=True
    ),
    "steady_reward": Kind(
        Span.LONG_RUN,
        "of a reward: what it earns per hour in the long run",
        "reward",
        higher_is_better=True,
    ),
    "waiting_time": Kind(
        Span.FIRST_FAILURE,
        "of a wait: the mean time from first being in `from` until next being in `to`",
        "wait",
    ),
}
UPKEEP_MEASURES = ("upkeep", "upkeep_rate")
DEMAND_MEASURES = ("shortfall", "production_availability")
# The measures that grow with the horizon, and so mean nothing without it.
HORIZON_TOTALS = {"downtime", "failures", "upkeep", "shortfall", "loss", "holding"}
HORIZON_TOTALS |= {"parts_used", "stockout_probability", "total_reward"}
# Under `during`, the engines and solvers count the phases of these targets themselves.
COUNTED_BY_PHASE = ("crew", "store", "capacity")


def unit_of(measure: str) -> str:
    """That of a time is "h", and that of a rate "per hour". The others have none here."""
    if measure in ("mttf", "downtime") or measure.endswith("_time"):
        return "h"
    return "per hour" if measure in ("failure_frequency", "upkeep_rate") else ""


@dataclass(frozen=True)
class Printed:
    """A published value. It matches within half of `precision`, the step of its last digit."""

    value: float
    precision: float
    source: str
    discrepancy: str | None = None

    def matches(self, low: float, high: float) -> bool:
        """Whether some number between the two would have been printed so."""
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
        """What its measure means."""
        return MEASURES[self.measure]

    @property
    def of_node(self) -> bool:
        """Whether the target is a component or function, and no task, crew, store or the like."""
        return self.kind.target == Kind.target

    @property
    def key(self) -> tuple[str, str, float | None, int | None, tuple[str, ...]]:
        """What makes two queries the same question."""
        return self.measure, self.of, self.at, self.hits, self.during


@dataclass(frozen=True)
class StatedTarget:
    """A measure that must be at least, or else at most, a `value`."""

    query: Query
    value: float
    is_least: bool

    def is_met_by(self, value: float) -> bool:
        """Whether this value of the measure is on the right side."""
        return value >= self.value if self.is_least else value <= self.value
