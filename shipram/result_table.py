"""A result as data: its rows, how they came about, and the plain forms that JSON and CSV hold."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from shipmodel.errors import InputError
from shipmodel.results import jsonable

RESULT_FORMAT = 1
R = TypeVar("R")
Record = dict[str, Any]  # a row, or the fields around the rows, as JSON holds it

# The fields that hold users' names, in which "inf" is no number.
_TEXT = {
    "of",
    "name",
    "scenario",
    "design",
    "component",
    "compartment",
    "parameter",
    "task",
    "part",
    "add",
    "source",
    "phase",
    "store",
    "function",
    "input",
    "mode",
}


@dataclass(frozen=True, repr=False)
class ResultTable(Generic[R]):
    """The `rows`; and `about` them: command, scenario, its hash, seed, runs, versions and notes."""

    rows: tuple[R, ...]
    about: Mapping[str, Any] = field(default_factory=dict)
    kind: ClassVar[str] = "study"  # or "answers", of Rows; or "verdicts", of Comparisons

    def __iter__(self) -> Iterator[R]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> R:
        return self.rows[index]

    def _plain_rows(self) -> list[Record]:
        rows: tuple[Any, ...] = self.rows
        return jsonable(rows) if self.kind == "study" else [row.to_dict() for row in rows]

    def row(self, measure: str | None = None, of: str | None = None, **others: object) -> R:
        """The one row with these values, as in `row("availability", "pump", at=100)`.

        Raises InputError, which lists the choices, if none fits or several do.
        """
        given = {"measure": measure, "of": of, **others}
        wanted = {key: value for key, value in given.items() if value is not None}
        if isinstance(during := wanted.get("during"), str | tuple):
            wanted["during"] = [during] if isinstance(during, str) else list(during)
        records = flat_records(self)
        found = [
            i
            for i, record in enumerate(records)
            if all(record.get(key) == value for key, value in wanted.items())
        ]
        if len(found) != 1:
            keys = [*wanted, "of", "at", "hits", "during"]
            shown = [records[i] for i in found] or records
            choices = [{key: each[key] for key in keys if key in each} for each in shown[:10]]
            raise InputError(f"{len(found)} rows fit {wanted}. There are: {choices}")
        return self.rows[found[0]]

    def to_dict(self) -> Record:
        """The object that `--json` prints."""
        return {"format": RESULT_FORMAT, **jsonable(self.about), "results": self._plain_rows()}

    def to_arrays(self) -> dict[str, np.ndarray]:
        """A NumPy array for each column. A missing number is NaN."""
        records = flat_records(self)
        columns = dict.fromkeys(key for record in records for key in record)
        return {key: _array([record.get(key) for record in records]) for key in columns}

    def to_frame(self) -> Any:
        """The same columns as a pandas DataFrame. Raises ImportError without pandas."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.to_arrays())


def flat_records(result: ResultTable) -> list[Record]:
    """Its rows without nesting, and with infinity as a number."""
    return [_flat(row) for row in result._plain_rows()]


def _array(values: list[Any]) -> np.ndarray:
    if all(type(value) is int and abs(value) < 2**63 for value in values):
        return np.array(values, int)
    if all(value is None or type(value) in (int, float) for value in values):
        return np.array([np.nan if value is None else value for value in values], float)
    return np.fromiter(values, object)  # unlike np.array, it leaves lists whole


def revived(value: Any, key: str = "") -> Any:
    """What JSON held, with "inf" as a number again."""
    if isinstance(value, dict):
        return {name: revived(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [revived(item, key) if isinstance(item, dict) else item for item in value]
    return float(value) if value in ("inf", "-inf") and key not in _TEXT else value


def _flat(row: Mapping[str, Any], prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in row.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}_")
        else:
            flat[prefix + key] = revived(value, key)
    return flat
