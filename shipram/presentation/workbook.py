"""Tables as an .xlsx workbook, in which numbers are numbers and users' text stays text."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from shipmodel.errors import InputError
from shipram.presentation.views import View, views
from shipram.result_table import Record, ResultTable, flat_records

# Excel's limits.
_MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS, _LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
_CUT = " … (too long for a cell; .json has it whole)"
_WIDEST = 60  # letters


class Table(NamedTuple):
    """One sheet."""

    name: str
    records: Sequence[Record]

    @classmethod
    def of_rows(cls, name: str, rows: Iterable[Record]) -> "Table":
        """From rows as JSON holds them, which may be nested."""
        return cls(name, flat_records(ResultTable(tuple(rows))))

    @classmethod
    def of_view(cls, view: View) -> "Table":
        """A table of text."""
        return cls(view.title, [dict(zip(view.columns, row, strict=True)) for row in view.rows])


def tables_of(result: ResultTable) -> list[Table]:
    """Its main table, named after its command; and its further ones, after their fields."""
    about = result.about
    further = [*about.get("tables", ()), "targets"]
    return [
        Table(about["command"], flat_records(result)),
        *(
            Table.of_rows(f"{about['command']} {key}", about[key])
            for key in further
            if about.get(key)
        ),
    ]


def about_table(result: ResultTable) -> Table:
    """What the tables are of, how they came about, and all remarks on them."""
    about = result.about
    known = ("title", "scenario", "scenario_hash", "method", "seed", "runs", "confidence")
    facts = [(key, about[key]) for key in known if about.get(key) is not None]
    facts += (("remark", note) for view in views(result) for note in view.notes)
    facts += (("version", f"{name} {version}") for name, version in about["versions"].items())
    return Table("about", [{"about": key, "it is": value} for key, value in facts])


def workbook(tables: Iterable[Table]) -> bytes:
    """The file's bytes. Raises InputError if a table is larger than a sheet can be."""
    headed = [
        (t, list(dict.fromkeys(key for record in t.records for key in record))) for t in tables
    ]
    for table, header in headed:
        if len(table.records) >= _MOST_ROWS or len(header) > _MOST_COLUMNS:
            raise InputError(f"the table '{table.name}' is too large for Excel; save it as .csv")
    book = openpyxl.Workbook(write_only=True)
    for table, header in headed:
        sheet = book.create_sheet(_sheet_name(table.name, book.sheetnames))
        rows = [[_plain(record.get(key)) for key in header] for record in table.records]
        for i, key in enumerate(header):
            lengths = (len(row[i]) if isinstance(row[i], str) else 11 for row in rows[:200])
            width = min(max(len(key) + 2, *lengths), _WIDEST) + 2
            sheet.column_dimensions[get_column_letter(i + 1)].width = width
        if header:
            sheet.freeze_panes = "A2"
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
        sheet.append(list(_cells(sheet, map(_plain, header), Font(bold=True))))
        for row in rows:
            sheet.append(list(_cells(sheet, row)))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _sheet_name(wanted: str, taken: Sequence[str]) -> str:
    name = re.sub(r"[\\/*?:\[\]']", " ", wanted)[:_LONGEST_NAME]
    is_taken = name.lower() in map(str.lower, taken)
    return f"{name[: _LONGEST_NAME - 4]} {len(taken) + 1}" if is_taken else name


def _plain(value: Any) -> Any:
    """What a cell can hold. Excel has no infinity."""
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if not isinstance(value, str):
        return value
    text = re.sub(
        "[\ud800-\udfff\ufffe\uffff]", "\ufffd", ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
    )
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - len(_CUT)] + _CUT


def _cells(sheet: Any, values: Iterable[Any], font: Font | None = None) -> Iterator[Cell]:
    for value in values:
        cell = WriteOnlyCell(sheet, value)
        if isinstance(value, str):
            cell.data_type = "s"  # or one that begins with = would be a formula
        if font:
            cell.font = font
        yield cell
