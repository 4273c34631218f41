"""What solving and simulating return."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from shipmodel.errors import InputError
from shipmodel.measures import Printed, Query

RESULT_FORMAT = 1


@dataclass(frozen=True)
class Row:
    """One answer.

    A simulated value has the interval `low` to `high` and its `runs`. An exact one has a numerical `error`, or is
    a `bracket` from `low` to `high`. Where `value` is None, `reason` says why.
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
    method: str | None = None
    reason: str | None = None
    warning: str | None = None
    printed: Printed | None = None

    @classmethod
    def answering(cls, query: Query, **answer: Any) -> "Row":
        return cls(query.measure, query.of, query.at, query.hits, printed=query.printed, **answer)

    def to_dict(self) -> dict[str, Any]:
        return jsonable({k: v for k, v in asdict(self).items() if k == "value" or (v is not None and v is not False)})


class _Keyed(Protocol):
    @property
    def measure(self) -> str: ...
    @property
    def of(self) -> str: ...
    @property
    def at(self) -> float | None: ...
    @property
    def hits(self) -> int | None: ...
    def to_dict(self) -> dict[str, Any]: ...


R = TypeVar("R", bound=_Keyed)


@dataclass(frozen=True)
class Table(Generic[R]):
    """Rows in the order of the scenario's measures. `about` records how they came about."""

    rows: tuple[R, ...]
    about: Mapping[str, Any] = field(default_factory=dict)

    def __iter__(self) -> Iterator[R]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> R:
        return self.rows[index]

    def row(self, measure: str, of: str | None = None, *, at: float | None = None, hits: int | None = None) -> R:
        """The one row that fits. Arguments that are left out fit any row."""
        wanted = {k: v for k, v in {"measure": measure, "of": of, "at": at, "hits": hits}.items() if v is not None}
        found = [row for row in self.rows if all(getattr(row, key) == value for key, value in wanted.items())]
        if len(found) != 1:
            choices = "; ".join(label(row) for row in (found or self.rows)[:12])
            raise InputError(f"{len(found)} rows fit {wanted}. Choose from: {choices}")
        return found[0]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"format": RESULT_FORMAT, **jsonable(self.about), "results": [row.to_dict() for row in self.rows]}


class Results(Table[Row]):
    """The answers of `solve` or `simulate`."""


def label(row: _Keyed | Query) -> str:
    when = f" at {row.at:g} h" if row.at is not None else ""
    after = f" after {row.hits} hit{'s' * (row.hits != 1)}" if row.hits is not None else ""
    return f"{row.measure} of {row.of}{when}{after}"


def jsonable(value: Any) -> Any:
    """JSON has no infinity, so it is spelt "inf"."""
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return None if math.isnan(value) else str(value) if math.isinf(value) else float(value)
    return value
