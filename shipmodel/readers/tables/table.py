"""A table by the roles of its columns, with an account of what was understood and passed over."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from shipmodel.errors import InputError, Where, listed, unknown
from shipmodel.files import read_bytes
from shipmodel.readers.tables import csv_file
from shipmodel.readers.tables.body import Body, Row, read_body
from shipmodel.readers.tables.cells import Cell, Grid, cell_at, decimal_mark, read_number
from shipmodel.readers.tables.columns import (
    UsedColumn,
    find_columns_of_units,
    take_units_from_remarks,
    used_columns,
)
from shipmodel.readers.tables.header import (
    MOST_TITLE_ROWS,
    Column,
    Header,
    TableOptions,
    find_header,
)
from shipmodel.readers.tables.headings import Holds, Role, as_unit, unit_in
from shipmodel.readers.tables.names import TOTAL, plain_words
from shipmodel.readers.tables.workbook import Workbook

Texts = dict[str, list[str]]  # by role: the cells of its column that are not empty
_SUMMARY = re.compile(
    rf"(?:(?:fleet|year|annual|daily|\d+) )?"
    rf"(?:{TOTAL}|sum|mean|average|avg|median|std? ?dev|standard deviation|"
    r"peak|max(?:imum)?|min(?:imum)?)"
    r"(?: (?:of|for|all|fleet|units|load|demand|energy|hours|failures|[km]wh?|\d+))*"
)


@dataclass(frozen=True)
class TableKind:
    """What a table of some kind holds.

    Attributes
    ----------
    roles, required
        What its columns may be for. It needs a role from each set in `required`.
    telling, telling_of_numbers
        Patterns of the headings of other columns that could change the answer: always, or if they
        hold numbers.
    unwanted
        Says which of the roles that were found are not to be used after all.
    others_may_matter
        If not, no other column is warned about.
    how_to_name
        The options to offer if a required column is missing. By default, that of the first role.
    """

    roles: tuple[Role, ...]
    required: Sequence[Sequence[str]]
    telling: str = "(?!)"
    telling_of_numbers: str = "(?!)"
    unwanted: Callable[[dict[str, UsedColumn], Texts], Collection[str]] = lambda used, texts: ()
    others_may_matter: bool = True
    how_to_name: str = ""


@dataclass
class Table:
    """The `columns` that are used, by role, and the `rows` of data.

    `passed_over` has the numbers of the rows that hold no data, by the reason. `unused` has the
    other columns, `remarks` the cells of titles and footnotes, and `side_notes` those right of the
    last heading, and any comments. `named` has the roles that the user has given, and `unconfirmed`
    the options that would confirm what was assumed.
    """

    file: str
    columns: dict[str, UsedColumn]
    rows: list[Row]
    decimal: str | None
    notes: list[str]
    warnings: list[str]
    passed_over: dict[str, list[int]] = field(default_factory=dict)
    unused: list[Column] = field(default_factory=list)
    remarks: list[Cell] = field(default_factory=list)
    rows_without_data: list[Row] = field(default_factory=list)
    side_notes: list[Cell] = field(default_factory=list)
    hidden_rows: Collection[int] = ()
    other_sheets: Sequence[str] = ()  # those with content, unless the user has chosen one
    named: Collection[str] = ()
    unconfirmed: list[str] = field(default_factory=list)

    def assume(self, warning: str, *options: str) -> None:
        """Warn of a reading that the table does not settle, and that the `options` confirm."""
        self.warnings.append(f"{warning}; {' '.join(options)} confirms this reading")
        self.unconfirmed += [option for option in options if option not in self.unconfirmed]

    def cells_of(self, column: Column) -> list[Cell]:
        """Return the column's cell in each row of data."""
        return [cell_at(row.by_column, column.index) for row in self.rows]

    def unused_except(self, ignored: Collection[str]) -> list[Column]:
        """Return the unused columns, without those that the user has listed under `ignore`."""
        return [column for column in self.unused if not any(map(column.is_called, ignored))]

    def assign(self, role: Role, column: Column) -> None:
        """Give a column this role, in place of any that it has."""
        used = UsedColumn(column, role)
        for name, each in list(self.columns.items()):
            if each.column is column:
                used = replace(each, role=role)
                self.release(name)
        self.unused.remove(column)
        self.columns[role.name] = used
        for row, cell in zip(self.rows, self.cells_of(column), strict=True):
            cell.refuse_spreadsheet_error()
            row.cells[role.name] = cell
            if used.of_units:
                row.units[role.name] = cell_at(row.by_column, used.of_units.index)

    def release(self, role: str) -> None:
        """Stop using the column that has this role."""
        self.unused.append(self.columns.pop(role).column)
        for row in self.rows:
            del row.cells[role]

    def quantity(self, row: Row, role: str) -> tuple[float, str, Cell]:
        """A cell's number, its unit or "", and the cell that gives the unit or should."""
        cell, column = row.cells[role], self.columns[role]
        value, unit = read_number(cell, self.decimal)
        if unit:
            return value, unit, cell
        if of_row := row.units.get(role):
            of_row.refuse_spreadsheet_error()
            if not of_row.text and not column.unit:
                raise of_row.error(f"is empty; give the unit of {cell.address}")
            if of_row.text:
                return value, as_unit(of_row.text) or of_row.text, of_row
        return value, column.unit, column.column.cell

    def pass_over(self, rows: Iterable[Row], reason: str) -> None:
        """Note rows that hold no data. The reason is said of one, as in "a total"."""
        for row in rows:
            self.passed_over.setdefault(reason, []).append(row.number)

    def pass_over_totals(self) -> None:
        """Drop the rows that sum the others up, for a table whose rows have no names."""
        self.drop([row for row in self.rows if _is_summary(row)], "a total")

    def drop(self, rows: Sequence[Row], reason: str) -> None:
        """Take these rows out of the data, and note the reason."""
        numbers = {row.number for row in rows}
        self.pass_over(rows, reason)
        self.rows = [row for row in self.rows if row.number not in numbers]

    def all_notes(self) -> list[str]:
        """Its notes, and one on the rows that were passed over."""
        reasons = [f"{rows_in_words(rows)} ({why})" for why, rows in self.passed_over.items()]
        return self.notes + ([f"{self.file}: passed over {listed(reasons)}"] if reasons else [])


def _is_summary(row: Row) -> bool:
    """A ship may be called Max, but then its row also says what happened, or when."""
    label = row.written[0]
    if not (label.text[0].isalpha() and _SUMMARY.fullmatch(plain_words(label.text))):
        return False
    told = (row.cells[role] for role in row.cells.keys() & {"event", "date"})
    is_record = any(cell.text and cell is not label for cell in told)
    return not is_record or bool(re.search(TOTAL, plain_words(label.text)))


def rows_in_words(numbers: Iterable[int]) -> str:
    """Such as "rows 2-5 and 9"."""
    spans: list[list[int]] = []
    for number in sorted(set(numbers)):
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in spans]
    return f"{'row' if texts == [str(spans[0][0])] else 'rows'} {listed(texts)}"


def read_table(path: Path, kind: TableKind, options: TableOptions) -> Table:
    """Read a table whose headings settle the roles. Raises InputError at the cell."""
    table = open_table(path, kind, options)
    account_for_columns(table, kind, options)
    return table


def open_table(path: Path, kind: TableKind, options: TableOptions) -> Table:
    """Read a table whose roles may still change. Account for its columns once they stand."""
    file, notes = str(path), list[str]()
    names = [role.name for role in kind.roles]
    for role in (*options.columns, *options.units):
        if role not in names:
            raise unknown("kind of column", role, names, Where(file))
    grid, other_sheets = _fitting_grid(read_bytes(path), file, kind, options, notes)
    header, is_complete = find_header(grid, kind.roles, kind.required, options)
    _check_header(header, is_complete, kind, options, file)
    below = grid.rows[header.end :]
    _widen(header, below)
    used = used_columns(header.columns, options)
    texts = {role: _texts(below, each.column) for role, each in used.items()}
    for role in kind.unwanted(used, texts):
        del used[role]
    of_units = find_columns_of_units(header.columns, used, below)
    body = read_body(grid, header, used)
    for row in body.rows:
        for cell in row.cells.values():
            cell.refuse_spreadsheet_error()
    numeric = [role for role, each in used.items() if each.role.holds is not Holds.TEXT]
    numbers = (row.cells[role] for row in body.rows for role in numeric)
    decimal = options.decimal or decimal_mark(numbers, grid.delimiter)
    remarks = [cell for row in grid.rows[: header.first] for cell in row if cell.text]
    # A unit over a column of names is a title, as in "Units:, years".
    remarks += [cell for role in used if role not in numeric for cell in used[role].column.units]
    remarks += [cell for row in (*body.footnotes, *body.doubtful) for cell in row.written]
    table = Table(
        file, used, body.rows, decimal, notes, list(take_units_from_remarks(used, remarks))
    )
    taken = {each.index for each in (*of_units, *(each.column for each in used.values()))}
    last = max(each.index for each in header.columns if each.text)
    rows = [row.by_column for row in body.rows]
    table.unused = [
        each if each.text else replace(each, text=each.label, names=(each.label,))
        for each in header.columns
        if each.index not in taken and (each.text or (each.index < last and _texts(rows, each)))
    ]
    table.side_notes, table.other_sheets = [*body.side_notes, *grid.comments], other_sheets
    table.remarks, table.rows_without_data = remarks, body.without_data
    table.named = options.columns.keys()
    _account_for_rows(table, grid, body)
    return table


def _fitting_grid(
    data: bytes, file: str, kind: TableKind, options: TableOptions, notes: list[str]
) -> tuple[Grid, list[str]]:
    """Return the sheet or the text that has the header or comes nearest to it; and other sheets."""
    others: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file; save it as .xlsx or CSV", Where(file))
    read: Callable[[str, int | None], Grid]
    is_workbook = data.startswith(b"PK\x03\x04")  # as any zip file does
    if is_workbook:
        workbook = Workbook(data, file)
        choices, read = list(workbook.sheets), workbook.grid
    else:
        text = csv_file.csv_text(data, file, options.encoding, notes)
        choices, read = csv_file.delimiters_in(text), partial(csv_file.split_text, text, file)
    if options.sheet is not None:
        if not is_workbook or options.sheet not in choices:
            raise unknown("sheet", options.sheet, choices if is_workbook else (), Where(file))
        choices = [options.sheet]
    if len(choices) > 1:
        tops = {choice: read(choice, MOST_TITLE_ROWS + 3) for choice in choices}
        found = {c: find_header(top, kind.roles, kind.required, options) for c, top in tops.items()}
        fitting = [choice for choice, (_, is_complete) in found.items() if is_complete]
        fitting = [c for c in fitting if found[c][0].has(kind.required, usual_only=True)] or fitting
        if is_workbook and len(fitting) > 1:
            message = (
                f"several sheets fit ({', '.join(fitting)}); choose one with 'sheet' (--sheet)"
            )
            raise InputError(message, Where(file))
        others = [c for c in choices if is_workbook and c not in fitting and any(tops[c].rows)]
        # Where one column is enough, the wrong delimiter may fit too, as in "Age (h);Event".
        choices = sorted(fitting, key=lambda c: -len(found[c][0].roles())) or sorted(
            choices, key=lambda c: (-len(found[c][0].roles()), -len(found[c][0].columns))
        )
    return read(choices[0], None) if choices else Grid([]), others


def _check_header(
    header: Header, is_complete: bool, kind: TableKind, options: TableOptions, file: str
) -> None:
    headings = [column.text for column in header.columns if column.text]
    if not headings:
        raise InputError("is empty, or has no header row", Where(file))
    first = next(column.cell for column in header.columns if column.text)
    where = Where(
        file, first.line, f"row {first.row}" + (f" of '{first.sheet}'" if first.sheet else "")
    )
    for name in (*options.columns.values(), *options.ignore):
        if not any(column.is_called(name) for column in header.columns if column.text):
            raise unknown("heading", name, headings, where)
    if not is_complete:
        missing = next(names for names in kind.required if header.roles().isdisjoint(names))
        wanted = [
            f"'{role.headings[0]}'"
            for name in missing[:3]
            for role in kind.roles
            if role.name == name
        ]
        naming = kind.how_to_name or f"'columns' (--column {missing[0]}=HEADING)"
        raise InputError(
            f"a column is missing: {listed(wanted, last_word='or')}. The headings found are "
            f"{listed([repr(each) for each in headings], 30)}. If one of them is that column, name "
            f"it with {naming}",
            where,
        )
    if idle := options.units.keys() - header.roles():
        raise InputError(f"a unit is given for {min(idle)}, but there is no such column", where)


def _widen(header: Header, below: Sequence[list[Cell]]) -> None:
    """A column of units right of the last heading may have none itself."""
    last = header.columns[-1]
    if last.text and any(len(row) > last.index + 1 for row in below):
        cell = replace(last.cell, text="", column=last.index + 1)
        header.columns.append(Column(last.index + 1, cell, "", (), None, []))


def _texts(rows: Sequence[list[Cell]], column: Column) -> list[str]:
    return [text for row in rows if (text := cell_at(row, column.index).text)]


def account_for_columns(table: Table, kind: TableKind, options: TableOptions) -> None:
    """Note the columns that are not used, and warn of those that could change the answer."""
    harmless = []
    rows = [row.by_column for row in (*table.rows, *table.rows_without_data)]
    for column in sorted(table.unused, key=lambda each: each.index):
        texts, words = _texts(rows, column), plain_words(column.text)
        has_numbers = 2 * sum(text[0] in "0123456789." for text in texts) > len(texts)
        is_of_quantity = (
            column.units or unit_in(column.text) or re.search(kind.telling_of_numbers, words)
        )
        is_telling = re.search(kind.telling, words) or (has_numbers and is_of_quantity)
        is_ignored = not kind.others_may_matter or any(map(column.is_called, options.ignore))
        if texts and is_telling and not is_ignored:
            table.warnings.append(
                f"{column.cell.where}: the column '{column.text}' is not used, but could change "
                "the answer. Name it under 'columns' (--column), say it in the scenario, or "
                "list it under 'ignore' (--ignore)"
            )
        else:
            harmless.append(column.text)
    if harmless:
        table.notes.append(f"{table.file}: columns not used: {', '.join(harmless)}")


def _account_for_rows(table: Table, grid: Grid, body: Body) -> None:
    table.pass_over(body.footnotes, "a remark")
    table.pass_over(body.without_data, "nothing new in the columns that are used")
    table.pass_over(body.doubtful, "below the table")
    for row in body.doubtful:
        first = row.written[0]
        table.warnings.append(
            f"{first.where}: '{first.text}' stands below the table without its data, and is "
            "passed over; if it belongs to the table, fill its row in"
        )
    if marked := [row.number for row in body.rows if row.written[0].text.startswith("# ")]:
        table.warnings.append(
            f"{table.file}: marked as a comment, but read like the others: {rows_in_words(marked)}"
        )
    if table.other_sheets:
        names = listed(list(map(repr, table.other_sheets)))
        table.notes.append(f"{table.file}: sheets that are not read: {names}")
    for cells, kind in ((body.side_notes, "notes beside the table"), (grid.comments, "comments")):
        if cells:
            addresses = listed([cell.address for cell in cells])
            table.notes.append(f"{table.file}: {kind} are not read: {addresses}")
    table.hidden_rows = grid.hidden_rows & {row.number for row in body.rows}
    if hidden := table.hidden_rows:
        table.notes.append(
            f"{table.file}: hidden, but read like the others: {rows_in_words(hidden)}"
        )
    cells_used = (cell for row in body.rows for cell in row.cells.values())
    if struck := [cell.row for cell in cells_used if (cell.row, cell.column) in grid.struck_out]:
        table.warnings.append(
            f"{table.file}: struck out, but read like the others: {rows_in_words(struck)}; delete "
            "what no longer holds"
        )
