"""The rows below a header: which are data, and which only stand beside or under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from shipmodel.readers.tables.cells import Cell, Grid, cell_at, without_currency
from shipmodel.readers.tables.columns import UsedColumn
from shipmodel.readers.tables.header import Header
from shipmodel.readers.tables.headings import Holds
from shipmodel.readers.tables.names import plain_words

_FOOTNOTE_LABEL = re.compile(
    r"(?:sources?|notes?|n\.?b\.?|remarks?|refs?|references?|legend|key|comments?)"
    r"(?: \d+)?(?: ?:|$)",
    re.IGNORECASE,
)
_FOOTNOTE_MARK = re.compile(r"[*†‡¹²³]|#(?: |$)|(?:\(?\d\)|\[\d\]) \S+ \S")


@dataclass(slots=True)
class Row:
    """A row of data: its `cells` and the cells with their `units`, by role; and all `written`."""

    cells: dict[str, Cell]
    units: dict[str, Cell]
    written: list[Cell]
    by_column: list[Cell]
    number: int  # as a spreadsheet counts it

    def text(self, role: str) -> str:
        """That of the role's cell; "" also if the table has no such column."""
        return self.cells[role].text if role in self.cells else ""

    def has_label(self, label: re.Pattern[str]) -> bool:
        """Return whether the pattern is found in any cell of text, in plain spelling."""
        texts = (cell.text for cell in self.written if not cell.is_number)
        return any(label.search(plain_words(text)) for text in texts)


@dataclass
class Body:
    """The `rows` of data, and the `footnotes`, `side_notes` and `doubtful` rows that are none."""

    rows: list[Row] = field(default_factory=list)
    footnotes: list[Row] = field(default_factory=list)
    doubtful: list[Row] = field(default_factory=list)
    without_data: list[Row] = field(default_factory=list)
    side_notes: list[Cell] = field(default_factory=list)


def read_body(grid: Grid, header: Header, used: dict[str, UsedColumn]) -> Body:
    """Sort the rows out. A header that is repeated further down is dropped."""
    header_rows = grid.rows[header.first : header.end]
    repeats = {tuple(cell_at(r, c.column.index).text for c in used.values()) for r in header_rows}
    body, rows = Body(), []
    places = [(role, each.column.index) for role, each in used.items()]
    places_of_units = [(role, each.of_units.index) for role, each in used.items() if each.of_units]
    for cells in grid.rows[header.end :]:
        if not (written := [cell for cell in cells if cell.text]):
            continue
        row = Row(
            cells={role: cell_at(cells, index) for role, index in places},
            units={role: cell_at(cells, index) for role, index in places_of_units},
            written=written,
            by_column=cells,
            number=written[0].row,
        )
        texts = tuple([cell.text for cell in row.cells.values()])
        if not (any(texts) and texts in repeats):
            rows.append(row)
    numeric = [role for role, each in used.items() if each.role.holds is not Holds.TEXT]
    last_of_data = next((row.number for row in reversed(rows) if _is_data(row, numeric)), 0)
    of_units = {index for _, index in places_of_units}
    last_column = max(each.index for each in header.columns if each.text or each.index in of_units)
    is_below_table = False
    previous = header.end
    for row in rows:
        if row.number > last_of_data > 0 and row.number > previous + 1:
            is_below_table = True
        previous = row.number
        is_marked = _is_marked_as_footnote(row, numeric)
        is_prose = len(row.written[0].text.split()) > 5 and len(row.written) == 1
        if is_marked or (row.number > last_of_data and (is_prose or _follows(body.footnotes, row))):
            body.footnotes.append(row)
        elif all(not cell.text or cell.is_merged_down for cell in row.cells.values()):
            body.without_data.append(row)
        elif is_below_table:
            body.doubtful.append(row)
        else:
            if row.written[-1].column > last_column:
                body.side_notes += _side_notes(grid, header, used, row, last_column)
            body.rows.append(row)
    return body


def _is_marked_as_footnote(row: Row, numeric: Sequence[str]) -> bool:
    """A part may be called "Key", and have a star before its name."""
    text = row.written[0].text
    is_marked = _FOOTNOTE_LABEL.match(text) or _FOOTNOTE_MARK.match(text)
    return bool(is_marked) and not _is_data(row, numeric)


def _follows(footnotes: Sequence[Row], row: Row) -> bool:
    return bool(footnotes) and footnotes[-1].number == row.number - 1


def _is_data(row: Row, numeric: Sequence[str]) -> bool:
    first = row.written[0]
    label = _FOOTNOTE_LABEL.match(first.text)
    if label and label[0].endswith(":") and first in row.cells.values():
        return False  # commas may have spread it over the columns
    if numeric:
        cells = (without_currency(row.cells[role]) for role in numeric)
        return any(cell.starts_with_number or re.match(r"[=$]|#\S", cell.text) for cell in cells)
    return all(cell.text for cell in row.cells.values())


def _side_notes(
    grid: Grid, header: Header, used: dict[str, UsedColumn], row: Row, last: int
) -> list[Cell]:
    """The cells beyond the `last` heading, unless they may have been pushed there by a comma."""
    strays = [cell for cell in row.written if cell.column > last]
    if grid.delimiter and strays[0].column == last + 1:
        is_of_numbers = any(
            each.column.index == last and each.role.holds is not Holds.TEXT
            for each in used.values()
        )
        displaced = cell_at(grid.rows[row.number - 1], last)
        is_number = strays[0].starts_with_number and len(strays[0].text.split()) <= 2
        is_too_long = len(grid.rows[row.number - 1]) > len(grid.rows[header.end - 1])
        is_pushed = is_too_long and not is_of_numbers and displaced.starts_with_number
        if is_number or is_pushed:
            raise strays[0].error(
                f"'{strays[0].text}' lies beyond the last heading; does a '{grid.delimiter}' split "
                "a number or a name? If not, give its column a heading"
            )
    return strays
