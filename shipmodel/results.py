"""The row in which every method gives its answer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from shipmodel.model.measures import MEASURES, Printed, Query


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
    method, warning
        How it was found, and why it should not be trusted, if so.
    printed
        The published value that the scenario gives for it.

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

    @property
    def is_probability(self) -> bool:
        return MEASURES[self.measure].is_probability

    @classmethod
    def answering(cls, query: Query, **answer: Any) -> "Row":
        asked = query.measure, query.of, query.at, query.hits
        return cls(*asked, printed=query.printed, during=query.during or None, **answer)

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Row":
        known = {
            field.name: saved[field.name]
            for field in fields(cls)
            if saved.get(field.name) is not None
        }
        known |= {key: float(known[key]) for key in ("value", "low", "high") if key in known}
        known["printed"] = Printed(**known["printed"]) if "printed" in known else None
        known["during"] = tuple(known["during"]) if "during" in known else None
        return cls(**known)

    def to_dict(self) -> dict[str, Any]:
        return jsonable(
            {
                k: v
                for k, v in asdict(self).items()
                if k == "value" or (v is not None and v is not False)
            }
        )


def label(row: Any) -> str:
    when = f" at {row.at:.12g} h" if row.at is not None else ""
    after = f" after {row.hits} hit{'s' * (row.hits != 1)}" if row.hits is not None else ""
    return f"{row.measure} of {row.of}{when}{after}{in_phases(row.during)}"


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
        return None if math.isnan(value) else str(value) if math.isinf(value) else float(value)
    return value
