"""The row in which every method gives its answer."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from shipmodel.model.measures import MEASURES, Printed, Query

PERCENTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}


class Percentile(NamedTuple):
    """A percentile of single runs, and the ends of its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Row:
    """One answer: the value of a `measure` `of` a target.

    Attributes
    ----------
    at, hits, during
        The time in hours, the number of hits, and the phases that count, where it has those.
    value, reason
        The answer; or None, and why.
    low, high, runs, effective_runs
        A simulated value's interval and runs; under importance sampling, what they are worth.
    error, bracket
        An exact value's absolute error; or whether `low` and `high` are rigorous bounds on it.
    numerical : bool
        Whether it comes from an approximation that was refined, so that `error` is an estimate.
    method, warning
        How it was found, and why it should not be trusted, if so.
    printed
        The published value that the scenario gives for it.
    p10, p50, p90
        If `simulate` was asked for percentiles: what 10, 50 and 90 % of single runs do not exceed,
        each as a `value` with its interval from `low` to `high`.

    Examples
    --------
    >>> row = shipram.solve(shipram.example("three_by_three")).row("survival", "a", hits=1)
    >>> round(row.value, 6), row.error < 1e-9, row.runs
    (0.666667, True, None)
    """

    measure: str
    of: str
    at: float | None = None
    hits: int | None = None
    value: float | None = None
    low: float | None = None
    high: float | None = None
    error: float | None = None
    bracket: bool = False
    runs: int | None = None
    effective_runs: float | None = None
    method: str | None = None
    reason: str | None = None
    warning: str | None = None
    printed: Printed | None = None
    during: tuple[str, ...] | None = None
    numerical: bool = False
    p10: Percentile | None = None
    p50: Percentile | None = None
    p90: Percentile | None = None
    # The ends that the same runs give at `Settings.second_alpha`. They are not saved.
    second_interval: tuple[float | None, float | None] | None = field(
        default=None, compare=False, repr=False
    )

    @property
    def is_probability(self) -> bool:
        """Whether its measure lies between 0 and 1."""
        return MEASURES[self.measure].is_probability

    @classmethod
    def answering(cls, query: Query, **answer: Any) -> "Row":
        """The row for a query, with these fields of the answer."""
        asked = query.measure, query.of, query.at, query.hits
        return cls(*asked, printed=query.printed, during=query.during or None, **answer)

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Row":
        """The reverse of `to_dict`."""
        known = {
            each.name: saved[each.name] for each in fields(cls) if saved.get(each.name) is not None
        }
        known |= {key: float(known[key]) for key in ("value", "low", "high") if key in known}
        known["printed"] = Printed(**known["printed"]) if "printed" in known else None
        known["during"] = tuple(known["during"]) if "during" in known else None
        for name in PERCENTILES.keys() & known.keys():
            known[name] = Percentile(*(float(saved[name + end]) for end in ("", "_low", "_high")))
        return cls(**known)

    def to_dict(self, without: Collection[str] = ()) -> dict[str, Any]:
        """The row as JSON holds it: `value`, and the other fields that are set, `without` these."""
        shown: dict[str, Any] = {}
        for name, value in asdict(self).items():
            is_set = value is not None and value is not False and name != "second_interval"
            if is_set and name in PERCENTILES:
                shown |= zip((name, f"{name}_low", f"{name}_high"), value, strict=True)
            elif (is_set or name == "value") and name not in without:
                shown[name] = value
        return jsonable(shown)


def label(row: Any) -> str:
    """What a row or query asks, in words: "availability of cooling at 100 h"."""
    words = f"{row.measure} of {row.of}"
    if row.at is not None:
        words += f" at {row.at:.12g} h"
    if row.hits is not None:
        words += " after 1 hit" if row.hits == 1 else f" after {row.hits} hits"
    return words + in_phases(row.during)


def in_phases(during: Sequence[str] | None) -> str:
    """The words to put after a name when only some phases count."""
    return f" during {', '.join(during)}" if during else ""


def significant(value: float, digits: int) -> float:
    """Rounded to so many significant digits.

    In a sort, that makes ties of what only rounds apart.
    """
    return float(f"{value:.{digits}g}")


def jsonable(value: Any) -> Any:
    """JSON has no infinity, so it is spelt "inf"."""
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return str(value) if math.isinf(value) else float(value)
    return value
