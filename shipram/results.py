"""What the functions of `shipram` return: tables that print, plot, convert, save and load."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, csv_text, read_bytes, write_atomically
from shipmodel.results import Row, jsonable
from validation.junit import fails
from validation.verdicts import INCONCLUSIVE, WORST_FIRST, Comparison

RESULT_FORMAT = 1
R = TypeVar("R")


@dataclass(frozen=True, repr=False)
class Table(Generic[R]):
    """`about` records how the rows came about: command, scenario, its hash, seed, runs, versions and notes."""

    rows: tuple[R, ...]
    about: Mapping[str, Any] = field(default_factory=dict)

    def __iter__(self) -> Iterator[R]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> R:
        return self.rows[index]

    def _plain_rows(self) -> list[dict[str, Any]]:
        return [row.to_dict() for row in self.rows]  # type: ignore[attr-defined]

    def _records(self) -> list[dict[str, Any]]:
        return [_flat(row) for row in self._plain_rows()]

    def row(self, measure: str | None = None, of: str | None = None, **others: object) -> R:
        """The one row with these values, such as `row("availability", "pump", at=100)`."""
        wanted = {key: value for key, value in {"measure": measure, "of": of, **others}.items() if value is not None}
        if isinstance(during := wanted.get("during"), str | tuple):
            wanted["during"] = [during] if isinstance(during, str) else list(during)
        records = self._records()
        found = [i for i, record in enumerate(records) if all(record.get(k) == v for k, v in wanted.items())]
        if len(found) != 1:
            keys = [*wanted, "of", "at", "hits", "during"]
            choices = [{k: records[i][k] for k in keys if k in records[i]} for i in (found or range(len(records)))[:10]]
            raise InputError(f"{len(found)} rows fit {wanted}. There are: {choices}")
        return self.rows[found[0]]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"format": RESULT_FORMAT, **jsonable(self.about), "results": self._plain_rows()}

    def to_arrays(self) -> dict[str, np.ndarray]:
        """An array for each column. A missing number is NaN."""
        records, arrays = self._records(), {}
        for key in dict.fromkeys(key for record in records for key in record):
            values = [record.get(key) for record in records]
            numeric = all(value is None or type(value) in (int, float) for value in values)
            whole = all(type(value) is int and abs(value) < 2**63 for value in values)
            arrays[key] = np.fromiter(
                (np.nan if numeric and v is None else v for v in values), int if whole else float if numeric else object
            )
        return arrays

    def to_frame(self) -> Any:
        """A pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.to_arrays())

    def save(self, path: PathLike) -> None:
        """Write .json (which `load_results` reads back), .csv, .html, or the picture as .png or .svg."""
        suffix = Path(path).suffix.lower()
        if suffix == ".json":
            write_atomically(path, json.dumps(self.to_dict(), indent=1) + "\n")
        elif suffix == ".csv":
            records = [
                {k: ", ".join(map(str, v)) if isinstance(v, list) else v for k, v in r.items()} for r in self._records()
            ]
            header = list(dict.fromkeys(key for record in records for key in record))
            write_atomically(path, csv_text(header, ([record.get(key) for key in header] for record in records)))
        elif suffix == ".html":
            from shipram.reports import result_page

            write_atomically(path, result_page(self))
        elif suffix in (".png", ".svg"):
            from shipram.figures import picture_of, save_figure

            save_figure(picture_of(self), path)
        else:
            raise InputError("the name must end in .json, .csv, .html, .png or .svg", Where(str(path)))

    def plot(self, ax: Any = None) -> Any:
        """Draw the main picture onto a matplotlib axis, or a new one. Returns the axis."""
        from shipram.figures import plot_result

        return plot_result(self, ax)

    def __repr__(self) -> str:
        from shipram.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from shipram.display import as_html

        return as_html(self)


class Results(Table[Row]):
    """The answers of `solve` or `simulate`, in the order of the scenario's measures."""


class Validation(Table[Comparison]):
    """The comparisons of `validate`."""

    @property
    def verdict(self) -> str:
        """The worst verdict of any row; at best "inconclusive" if the validation was interrupted."""
        unfinished = [INCONCLUSIVE] if self.about.get("interrupted") or not self.rows else []
        return min([*(row.verdict for row in self.rows), *unfinished], key=WORST_FIRST.index)

    def passed(self, strict: bool = False) -> bool:
        """No row disagrees; and if `strict`, none is inconclusive or lacks a second opinion that it should have.

        An interrupted validation has not passed.
        """
        return not self.about.get("interrupted") and not any(fails(row, strict) for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        return {"format": RESULT_FORMAT, "verdict": self.verdict} | super().to_dict()


class Sheet(Table[dict[str, Any]]):
    """The rows of a study, as dicts. Its findings, in words and as fields, are in `about`."""

    def _plain_rows(self) -> list[dict[str, Any]]:
        return jsonable(self.rows)


# The fields that hold users' names, in which "inf" is no number.
_TEXT = (
    "of", "name", "scenario", "design", "component", "compartment", "parameter", "task", "part", "add", "source",
    "phase", "store", "function",
)  # fmt: skip


def _revived(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _revived(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_revived(item, key) if isinstance(item, dict) else item for item in value]
    return float(value) if value in ("inf", "-inf") and key not in _TEXT else value


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        flat |= _flat(value, f"{prefix}{key}_") if isinstance(value, dict) else {prefix + key: _revived(value, key)}
    return flat


def load_results(path: PathLike) -> Results | Validation | Sheet:
    """Read back a result that was saved as JSON."""
    data, where = read_bytes(Path(path), largest=2**31), Where(str(path))
    try:
        about = json.loads(data)
        version, rows, command = about.pop("format"), about.pop("results"), about["command"]
        if version == RESULT_FORMAT:
            if command in ("solve", "simulate"):
                return Results(tuple(map(Row.from_dict, rows)), about)
            if command == "validate":
                about.pop("verdict")
                return Validation(tuple(map(Comparison.from_dict, rows)), about)
            return Sheet(tuple(map(_revived, rows)), _revived(about))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError("is not a result that shipram saved", where) from None
    raise InputError(f"has result format {version}, and this shipram reads {RESULT_FORMAT}; upgrade", where)
