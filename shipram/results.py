"""What the functions of `shipram` return: results that print, plot, convert, save and load.

The modules that draw are imported on first use, since matplotlib takes a while to load.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, csv_text, read_bytes, write_atomically
from shipmodel.results import Row
from shipram.presentation.tables import as_html, as_text
from shipram.result_table import RESULT_FORMAT, Record, ResultTable, flat_records, revived
from validation.verdicts import INCONCLUSIVE, WORST_FIRST, Comparison

R = TypeVar("R")
D = TypeVar("D")
SUFFIXES = (".json", ".csv", ".xlsx", ".html", ".png", ".svg")


class Result(ResultTable[R]):
    """Rows that also print as a table, show in a notebook, plot and save."""

    def save(self, path: PathLike) -> None:
        """Write .json (which `load_results` reads back), .csv, .xlsx, .html, .png or .svg.

        A .csv file has the main table, and a workbook all of them. Raises InputError for another
        name, or if the file cannot be written.
        """
        match Path(path).suffix.lower():
            case ".json":
                write_atomically(path, json.dumps(self.to_dict(), indent=1) + "\n")
            case ".csv":
                write_atomically(path, _csv(flat_records(self)))
            case ".xlsx":
                from shipram.presentation.workbook import about_table, tables_of, workbook

                write_atomically(path, workbook([*tables_of(self), about_table(self)]))
            case ".html":
                from shipram.presentation.pages import result_page

                write_atomically(path, result_page(self))
            case ".png" | ".svg":
                from shipram.presentation.figures.pictures import picture_of
                from shipram.presentation.style import save_figure

                save_figure(picture_of(self), path)
            case _:
                message = "the name must end in .json, .csv, .xlsx, .html, .png or .svg"
                raise InputError(message, Where(str(path)))

    def plot(self, ax: Any = None) -> Any:
        """Draw the main picture onto the matplotlib axis `ax`, or a new one. Returns the axis."""
        from shipram.presentation.figures.pictures import plot_result

        return plot_result(self, ax)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def _csv(records: list[Record]) -> str:
    def cell(value: object) -> object:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    header = list(dict.fromkeys(key for record in records for key in record))
    return csv_text(header, ([cell(record.get(key)) for key in header] for record in records))


class Results(Result[Row]):
    """The answers of `solve` or `simulate`: a `Row` for each measure, in the scenario's order.

    Examples
    --------
    >>> answers = shipram.solve(shipram.example("cooling"))
    >>> round(answers.row("mttf").value)
    3909
    >>> answers.save("answers.csv")
    """

    kind = "answers"


class Validation(Result[Comparison]):
    """What `validate` found: a `Comparison` for each measure.

    Examples
    --------
    >>> found = shipram.validate(shipram.example("three_by_three"))
    >>> found.verdict, found.passed(strict=True)
    ('agrees', True)
    """

    kind = "verdicts"

    @property
    def verdict(self) -> str:
        """The worst verdict of any row; at best "inconclusive" if it was interrupted."""
        verdicts = [row.verdict for row in self.rows]
        if self.about.get("interrupted") or not verdicts:
            verdicts.append(INCONCLUSIVE)
        return min(verdicts, key=WORST_FIRST.index)

    def passed(self, strict: bool = False) -> bool:
        """Whether it ran to its end, no row disagrees, and no target is missed.

        If `strict`, no row may be inconclusive either, or lack a second opinion that it should
        have; every target must be surely met; and no entry of the scenario may name a row, part or
        failure mode that does not exist.
        """
        if strict and self.about.get("unmatched"):
            return False
        allowed = (True,) if strict else (True, None)
        if any(target["met"] not in allowed for target in self.about.get("targets", ())):
            return False
        return not self.about.get("interrupted") and not any(row.fails(strict) for row in self.rows)

    def to_dict(self) -> Record:
        """The object that `--json` prints."""
        return {"format": RESULT_FORMAT, "verdict": self.verdict} | super().to_dict()


@dataclass(frozen=True, repr=False)
class StudyResult(Result[Record], Generic[D]):
    """The result of a study. `Sheet` is another name for it.

    Attributes
    ----------
    details
        What the study found, with named and typed fields; `help(result.details)` explains them.
        None in a result from `load_results`.
    rows, about
        The same as JSON holds it: a dict for each row of the main table; and the other fields,
        further tables and the findings in words.

    Examples
    --------
    >>> found = shipram.rank(shipram.example("rankine_1"))
    >>> found.details.components[0].component
    'condenser'
    >>> found[0]["criticality"] == found.details.components[0].criticality.value
    True
    """

    details: D = field(default=None, compare=False)  # type: ignore[assignment]


Sheet = StudyResult


def load_results(path: PathLike) -> Results | Validation | StudyResult[None]:
    """Read back a result that was saved as JSON, by this release or an earlier one.

    Parameters
    ----------
    path : path
        A file from `save`, `-o` or `--json`.

    Returns
    -------
    Results, Validation or StudyResult
        As it was saved, but without a study's `details`.

    Raises
    ------
    InputError
        If the file cannot be read, is no result, or is from a later release.

    Examples
    --------
    >>> answers = shipram.solve(shipram.example("cooling"))
    >>> answers.save("answers.json")
    >>> shipram.load_results("answers.json").rows == answers.rows
    True
    """
    data = read_bytes(Path(path), largest=2**31)
    where = Where(str(path))
    try:
        about = json.loads(data)
        version = about.pop("format")
        rows = about.pop("results")
        command = about["command"]
        if version == RESULT_FORMAT:
            if command in ("solve", "simulate"):
                return Results(tuple(map(Row.from_dict, rows)), about)
            if command == "validate":
                about.pop("verdict")
                return Validation(tuple(map(Comparison.from_dict, rows)), about)
            return StudyResult(tuple(map(revived, rows)), revived(about))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError("is not a result that shipram saved", where) from None
    message = f"has result format {version}, and this shipram reads {RESULT_FORMAT}; upgrade"
    raise InputError(message, where)
