"""The sheets of an .xlsx workbook as grids of cells, showing what a spreadsheet program shows."""

import datetime
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from shipmodel.errors import InputError, Where
from shipmodel.files import LARGEST_FILE
from shipmodel.readers.tables.cells import Cell, Grid, cell_at, tidy_text

_MOST_CELLS = 2_000_000
_LARGEST_PART = 4 * LARGEST_FILE  # unpacked
_RECALCULATE = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")
_STRICT_RELATIONSHIPS = b"http://purl.oclc.org/ooxml/officeDocument/relationships"
# Strict Open XML differs from the usual kind in these namespaces, which openpyxl does not know.
_NAMESPACES = {
    _STRICT_RELATIONSHIPS: b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
}


class Workbook:
    """Sheets are streamed, so of one that is not needed only the first rows are read."""

    def __init__(self, data: bytes, file: str) -> None:
        import openpyxl

        self.file = file
        with self._reading():
            self.archive = zipfile.ZipFile(io.BytesIO(data))
            parts = (each for each in self.archive.infolist() if "worksheets/" not in each.filename)
            if sum(part.file_size for part in parts) > _LARGEST_PART:
                raise ValueError("it unpacks to more than 128 MiB")
            if _STRICT_RELATIONSHIPS in self.archive.read("_rels/.rels"):
                data = _as_transitional(self.archive)
                self.archive = zipfile.ZipFile(io.BytesIO(data))
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            # openpyxl gives True where the file does not say, so the file itself is asked.
            # A spreadsheet program always writes its settings for calculation.
            main = self.archive.read(self._main_part())
            self.is_uncalculated = b"calcPr" not in main or bool(_RECALCULATE.search(main))
        self.sheets = {sheet.title: sheet for sheet in book.worksheets}

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            message = f"is not a readable .xlsx workbook: {error}"
            raise InputError(message, Where(self.file)) from None

    def grid(self, title: str, most_rows: int | None = None) -> Grid:
        """A whole sheet; or its first rows, and then without merged cells and hidden rows."""
        with self._reading():
            if most_rows is not None:
                return self._values(title, most_rows)
            layout = self._layout(title)
            grid = self._values(title, layout.last_row)
            grid.comments = list(self._comments(title))
        for (row, column), formula in layout.formulas.items():
            cell = cell_at(grid.rows[row - 1], column)
            _put(grid, replace(cell, text=f"={formula}", is_number=False, is_uncalculated=True))
        for area in layout.merged:
            _merge(grid, *area)
        grid.hidden_rows = layout.hidden_rows
        return grid

    def _values(self, title: str, most_rows: int) -> Grid:
        sheet, grid = self.sheets[title], Grid([])
        sheet.reset_dimensions()  # what a file says of its size is often wrong
        count = 0
        for number, row in enumerate(sheet.iter_rows(max_row=max(most_rows, 1)), 1):
            grid.rows.append([Cell("", self.file, number, 0, sheet=title)])
            for column, written in enumerate(row):
                if written.value is not None:
                    _put(grid, _shown(written, Cell("", self.file, number, column, sheet=title)))
                    if written.font is not None and written.font.strike:
                        grid.struck_out.add((number, column))
            count += len(grid.rows[-1])
            if count > _MOST_CELLS:
                message = (
                    f"sheet '{title}' spans more than {_MOST_CELLS:,} cells; clear unused ones"
                )
                raise InputError(message, Where(self.file))
        return grid

    def _layout(self, title: str) -> "_Layout":
        """What openpyxl does not give of a streamed sheet."""
        from defusedxml.ElementTree import iterparse
        from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

        part = self._part_of(title)
        if self.archive.getinfo(part).file_size > _LARGEST_PART:
            raise ValueError(f"sheet '{title}' unpacks to more than 128 MiB")
        layout, row = _Layout(), 0
        for _, element in iterparse(self.archive.open(part)):
            tag = element.tag.rpartition("}")[2]
            if tag == "mergeCell":
                layout.merged.append(range_boundaries(element.get("ref")))
            elif tag == "row":
                row = int(element.get("r", row + 1))
                if element.get("hidden") in ("1", "true"):
                    layout.hidden_rows.add(row)
                for i, cell in enumerate(element):
                    layout.last_row = row if len(cell) else layout.last_row
                    formula = cell.find("{*}f")
                    if formula is not None and not self._has_result(cell):
                        column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else i
                        layout.formulas[row, column] = formula.text or ""
                element.clear()
        return layout

    def _comments(self, title: str) -> Iterator[Cell]:
        from defusedxml.ElementTree import fromstring
        from openpyxl.utils.cell import coordinate_to_tuple

        for link, path in self._links(*posixpath.split(self._part_of(title))):
            if link.get("Type").endswith("/comments") and path in self.archive.namelist():
                for comment in fromstring(self.archive.read(path)).iterfind(".//{*}comment"):
                    row, column = coordinate_to_tuple(comment.get("ref"))
                    text = " ".join(each.text or "" for each in comment.iterfind(".//{*}t"))
                    yield Cell(tidy_text(text), self.file, row, column - 1, sheet=title)

    def _has_result(self, formula_cell: Any) -> bool:
        """A program that cannot calculate stores nothing, or 0 with a request to recalculate."""
        stored = formula_cell.findtext("{*}v")
        if not stored:
            return formula_cell.get("t") == "str"  # a formula that gives "" has the type of text
        return not (self.is_uncalculated and stored in ("0", "0.0"))

    def _links(self, folder: str, name: str) -> list[tuple[Any, str]]:
        """Return each relationship of a part of the archive, with the path that it points to."""
        from defusedxml.ElementTree import fromstring

        part = posixpath.join(folder, "_rels", f"{name}.rels")
        links = fromstring(self.archive.read(part)) if part in self.archive.namelist() else []
        paths = (posixpath.join(folder, link.get("Target")) for link in links)
        return list(zip(links, (posixpath.normpath(p).lstrip("/") for p in paths), strict=True))

    def _main_part(self) -> str:
        links = self._links("", "")
        return next(path for link, path in links if link.get("Type").endswith("officeDocument"))

    def _part_of(self, title: str) -> str:
        from defusedxml.ElementTree import fromstring

        main = self._main_part()
        sheets = fromstring(self.archive.read(main)).iterfind(".//{*}sheet")
        sheet = next(each for each in sheets if each.get("name") == title)
        wanted = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        links = self._links(*posixpath.split(main))
        return next(path for link, path in links if link.get("Id") == wanted)


def _as_transitional(archive: zipfile.ZipFile) -> bytes:
    """Return a Strict Open XML workbook with the namespaces of an ordinary one."""
    if sum(part.file_size for part in archive.infolist()) > _LARGEST_PART:
        raise ValueError("it unpacks to more than 128 MiB")
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _NAMESPACES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return data.getvalue()


@dataclass
class _Layout:
    last_row: int = 0
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # those without a result


def _put(grid: Grid, cell: Cell) -> None:
    row = grid.rows[cell.row - 1]
    row += [cell_at(row, column) for column in range(len(row), cell.column + 1)]
    row[cell.column] = cell


def _merge(grid: Grid, left: int, top: int, right: int, bottom: int) -> None:
    """Its bounds count from 1. The text goes down the rows, but stays in its first column."""
    if top > len(grid.rows):
        return
    first = cell_at(grid.rows[top - 1], left - 1)
    for row in range(top + 1, min(bottom, len(grid.rows)) + 1):
        _put(grid, replace(first, row=row, is_merged_down=True))
    for column in range(left, min(right, left + 200)):
        _put(grid, replace(cell_at(grid.rows[top - 1], column), merged_text=first.text))


def _shown(written: Any, empty: Cell) -> Cell:
    value = written.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return replace(empty, text=f"{value.total_seconds() / 3600!r} h", is_number=True)
    if isinstance(value, datetime.date):
        return replace(empty, text=f"the date {value:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))
    if type(value) not in (int, float):
        from openpyxl.utils.escape import unescape

        return replace(empty, text=tidy_text(unescape(str(value))))  # _x000D_ is a line break
    is_percentage, unit = _number_format(written.number_format or "")
    if is_percentage:
        return replace(empty, text=f"{100 * value:.15g}", is_number=True, shown_unit=f"%{unit}")
    return replace(empty, text=str(value), is_number=True, shown_unit=unit)


def _number_format(code: str) -> tuple[bool, str]:
    """Whether it shows a positive number as a percentage, and the text that it puts beside it."""
    pieces = re.findall(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|[eE][-+]|.', code)
    pieces = pieces[: pieces.index(";")] if ";" in pieces else pieces
    literal = "".join(
        piece.strip('"').removeprefix("\\")
        for piece in pieces
        if piece[0] in '"\\' or (len(piece) == 1 and (piece.isalpha() or piece in " /"))
    )
    digits = "".join(piece for piece in pieces if piece in "0#?,.")
    if digits.endswith(","):  # it shows thousands, and its k or M only makes up for that
        literal = re.sub(r"^ ?[kKM]", "", literal)
    return "%" in pieces, tidy_text(literal).strip("/ " if "?/" in code else " ")
