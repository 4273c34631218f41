"""Finding the header of a table. It may fill several rows, with units above or below the names."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from shipmodel.readers.tables.cells import Cell, Grid, cell_at
from shipmodel.readers.tables.headings import (
    Heading,
    Holds,
    Role,
    as_unit,
    heading_key,
    read_heading,
    unclear_unit_in,
    unit_in,
)
from shipmodel.readers.units import tidy, time_unit

MOST_TITLE_ROWS = 200
_MULTIPLE = re.compile(r"\b(thousand|million|mio)s?\b", re.IGNORECASE)
_MOST_COLUMNS = 500
# Below a heading, these only say that the column has its value.
_PLAIN = {"", "value", "mean", "average", "avg", "nominal", "estimate", "name", "description"}
# A factor without a unit, such as x1000 or (in millions).
_FACTOR = re.compile(r"\(?(?:[x*] ?1[\d,.^e-]+|10\^-?\d+|(?:in )?(?:thousand|million)s?)\)?", re.I)
_NUMBER_OR_DATE = re.compile(r"(?:the date )?\d[\d.,:/ T-]*")
_OTHER_SUBHEADINGS = {"unit", "units", "lower", "upper", "low", "high", "min", "max", "sd"}


@dataclass(frozen=True)
class TableOptions:
    """What the user says about a table: see the keys of the same names."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()


@dataclass
class Column:
    """A column under its heading. `cell` is the header's cell that names it."""

    index: int
    cell: Cell
    text: str  # all that names it, from top to bottom
    names: tuple[str, ...]  # by which the user may refer to it
    heading: Heading | None
    units: list[Cell]  # the header's cells that hold nothing but a unit for it
    group_unit: str = ""  # that of a heading over several columns

    @property
    def is_usual(self) -> bool:
        """Whether the user has named it, or its heading is a usual one for its role."""
        return self.heading is not None and self.heading.is_usual

    @property
    def label(self) -> str:
        """The name of a column that has no heading, as in "column B"."""
        return f"column {replace(self.cell, column=self.index).letters}"

    def is_called(self, name: str) -> bool:
        """Whether this is its heading, with or without the unit."""
        return heading_key(name) in map(heading_key, self.names)


@dataclass
class Header:
    """The columns, and the rows that head them: from `first` up to `end`, counting from 0."""

    columns: list[Column]
    first: int
    end: int

    def roles(self, usual_only: bool = False) -> set[str]:
        """The names of the roles that some column has."""
        headings = (column.heading for column in self.columns if column.heading)
        return {heading.role.name for heading in headings if heading.is_usual or not usual_only}

    def has(self, required: Sequence[Collection[str]], usual_only: bool = False) -> bool:
        """Whether it has a role of each of these sets."""
        return all(self.roles(usual_only).intersection(choices) for choices in required)


def find_header(
    grid: Grid, roles: tuple[Role, ...], required: Sequence[Collection[str]], options: TableOptions
) -> tuple[Header, bool]:
    """The first that has a role of each set in `required`, and True; or the nearest, and False."""
    nearest, its_merit = Header([], 0, 0), (-1, 0)
    for number, row in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        texts = [cell.text for cell in row[:_MOST_COLUMNS] if cell.text]
        if not texts:
            continue
        if any(read_heading(text, roles) for text in texts) or options.columns:
            header = _header_around(grid, number, roles, options)
            if _holds_data(row) and not header.has(required, usual_only=True):
                continue  # a word in it, such as Removed, only happens to be a heading too
            if header.has(required) and not _is_title(grid, header, roles):
                return header, True
        else:
            header = Header(_columns([row], roles, options), number, number + 1)
        merit = len(header.roles()), min(len(texts), 2)
        if merit > its_merit:
            nearest, its_merit = header, merit
    return nearest, False


def _is_title(grid: Grid, header: Header, roles: tuple[Role, ...]) -> bool:
    """Whether it is a single cell, such as "Load (MW)", above a wider row of headings."""
    below = ([cell for cell in row if cell.text] for row in grid.rows[header.end : header.end + 4])
    cells = next(filter(None, below), [])
    return (
        sum(bool(column.text) for column in header.columns) == 1 < len(cells)
        and not any(cell.starts_with_number for cell in cells)
        and any(read_heading(cell.text, roles) for cell in cells)
    )


def _holds_data(row: list[Cell]) -> bool:
    """Whether a cell is a number or a date. Years are not counted, since they may head columns."""
    values = [cell.text for cell in row if _NUMBER_OR_DATE.fullmatch(cell.text)]
    years = [text for text in values if re.fullmatch(r"(19|20)\d\d", text)]
    return bool(values) and not (len(years) == len(values) > 1)


def _header_around(grid: Grid, main: int, roles: tuple[Role, ...], options: TableOptions) -> Header:
    rows, first, end = grid.rows, main, main + 1
    while end < min(len(rows), main + 3) and _goes_on(rows[main:end], rows[end], roles, options):
        end += 1
    above = next((i for i in reversed(range(main)) if any(cell.text for cell in rows[i])), None)
    if above is not None:
        has_units = any(as_unit(cell.text) for cell in rows[above])
        if has_units or (above == main - 1 and _names_groups(rows[above], rows[main])):
            first = above
    return Header(_columns(rows[first:end], roles, options, main - first), first, end)


def _names_groups(above: list[Cell], main: list[Cell]) -> bool:
    """Whether the row has the names of groups of columns, and is no title."""
    written = [cell for cell in above if cell.text]
    leftmost = next(cell.column for cell in main if cell.text)
    is_label_and_value = any(cell.text.endswith(":") or cell.starts_with_number for cell in written)
    return any(cell.column > leftmost for cell in written) and not is_label_and_value


def _goes_on(
    above: list[list[Cell]], row: list[Cell], roles: tuple[Role, ...], options: TableOptions
) -> bool:
    """Whether the row is one more of the header, and not the first of the data."""
    columns = _columns(above, roles, options)
    is_telling = False
    for cell in (cell for cell in row[:_MOST_COLUMNS] if cell.text and not cell.is_merged_down):
        over = columns[cell.column] if cell.column < len(columns) else None
        key = heading_key(cell.text)
        joined = f"{over.text} {cell.text}" if over else cell.text
        is_named = key in map(heading_key, options.columns.values())
        if cell.starts_with_number and not as_unit(cell.text):
            return False
        completes = (
            bool(key)
            and not re.search(r"[(\[]", over.text if over else "")
            and read_heading(joined, roles)
        )
        if as_unit(cell.text) or is_named or completes:
            is_telling = True
        elif key in _PLAIN | _OTHER_SUBHEADINGS:
            is_telling = is_telling or bool(key)
        elif over and over.heading:
            if _is_of_text(over) or not _has_subheading_beside(columns, row, cell.column):
                return False
            is_telling = True
        elif read_heading(cell.text, roles):
            is_telling = True
    # Nodes and states may well be called d, h or low, but no two names are units in a header.
    names = (cell_at(row, each.index) for each in columns if each.heading and _is_of_text(each))
    return is_telling and not any(as_unit(cell.text) and not cell.is_merged_down for cell in names)


def _has_subheading_beside(columns: Sequence[Column], row: list[Cell], index: int) -> bool:
    """Return whether the next column is named only in this row, as under a shared heading."""
    has_heading = index + 1 < len(columns) and columns[index + 1].text
    return bool(cell_at(row, index + 1).text) and not has_heading


def _is_of_text(column: Column) -> bool:
    return column.heading is not None and column.heading.role.holds is Holds.TEXT


def _columns(
    rows: list[list[Cell]], roles: tuple[Role, ...], options: TableOptions, main: int = 0
) -> list[Column]:
    columns = []
    groups = [""] * len(rows)  # for each row, the heading that reaches over from the left
    for index in range(min(max(map(len, rows)), _MOST_COLUMNS)):
        cells = [cell_at(row, index) for row in rows]
        texts, units = list[str](), []
        for i, cell in enumerate(cells):
            text = "" if cell.is_merged_down else cell.text
            has_name_below = any(c.text and not c.is_merged_down for c in cells[i + 1 :])
            if text or cell.is_merged_down or not has_name_below:
                groups[i] = "" if as_unit(text) and not read_heading(text, roles) else text
            if has_name_below:
                text = text or cell.merged_text or groups[i]
            # With nothing above or below it, a heading such as Run hrs names its column.
            is_alone = not any(each.text or each.merged_text for each in cells if each is not cell)
            is_name = i == main and (read_heading(text, roles) or (is_alone and not texts))
            is_unit = as_unit(text) and not is_name
            if is_unit or _FACTOR.fullmatch(tidy(text)):
                units.append(replace(cell, text=text))
            elif text and text != "-":
                texts.append(text)
        named = next(
            (cell for cell in reversed(cells) if texts and cell.text == texts[-1]), cells[main]
        )
        columns.append(_column(index, named, texts, units, roles, options))
    return columns


def _column(
    index: int,
    cell: Cell,
    texts: list[str],
    units: list[Cell],
    roles: tuple[Role, ...],
    options: TableOptions,
) -> Column:
    text = " ".join(texts)
    without_unit = (re.split(r"[(\[]", each)[0] for each in (text, *texts[-1:]))
    column = Column(index, cell, text, (text, *texts[-1:], *without_unit), None, units)
    if not texts:
        said = (*options.columns.values(), *options.ignore)
        if heading_key(column.label) in map(heading_key, said):
            return _column(index, cell, [column.label], units, roles, options)
    if not texts or any(map(column.is_called, options.ignore)):
        return column
    column.group_unit = next(filter(None, map(unit_in, texts[:-1])), "")
    for role in roles:
        if role.name in options.columns and column.is_called(options.columns[role.name]):
            column.heading = Heading(role, _unit_of_named(texts[-1], role, roles), True)
            return column
    # "Failure" over "rate"; "Reliability" over "MTBF"; or "MTBF" over "Mean".
    telling = [each for each in texts if heading_key(each) not in _PLAIN] or texts
    tries = [" ".join(telling), " ".join(telling[-2:]), telling[-1]]
    if len(texts) > 1 and any(re.search(r"[(\[]", each) for each in telling[:-1]):
        tries = tries[-1:]  # what follows a bracket would be passed over
    found = next(filter(None, (read_heading(each, roles) for each in tries)), None)
    found = found or read_heading(texts[-1], roles)  # "Name" under a title
    if not found and heading_key(texts[-1]) in ("unit", "units"):  # it labels a row of units
        found = read_heading(" ".join(texts[:-1]), roles)
        found = found if found and found.role.holds is Holds.TEXT else None
    if found and found.role.name not in options.columns:
        column.heading = found
    return column


def _unit_of_named(text: str, role: Role, roles: tuple[Role, ...]) -> str:
    """Return the unit in a heading that the user has named. It may be all of it, as in Days."""
    unit = unit_in(text)
    if role.holds is Holds.TIME and _MULTIPLE.search(text) and time_unit(unit) in (None, 1):
        return tidy(text)  # it is a unit such as "Million hours", or is refused as an unknown one
    if unit:
        return unit
    if role.holds is not Holds.TIME:
        return unclear_unit_in(text) if role.holds is Holds.RATE else ""
    usual = read_heading(text, roles)
    if usual and usual.role.holds is Holds.TIME and as_unit(usual.unit):
        return usual.unit
    words = re.split(r"\bper\b|/", tidy(text))[0].replace("-", " ").replace("_", " ").split()
    units = (each for each in (tidy(text), *words) if len(each) > 3 and as_unit(each))
    return unclear_unit_in(text) or next(units, "")
