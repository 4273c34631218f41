"""CSV files and workbooks as people save them. What is ambiguous is refused, naming the cell."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import LARGEST_FILE, decode, marked_encoding, read_bytes
from shipmodel.readers.arithmetic import NUMBER

Columns = Mapping[str, Collection[str]]  # role -> the headings that people give it
_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class Cell:
    """A cell's text, with its spaces tidied, and its place."""

    text: str
    where: Where
    is_number: bool = False  # a workbook says so, which settles the decimal mark

    def error(self, message: str) -> InputError:
        """An error at this cell."""
        return InputError(message, self.where)


@dataclass(frozen=True)
class Table:
    """Rows by role.

    `units` has what each heading says in brackets, and `notes` what was passed over or assumed.
    """

    header: dict[str, Cell]
    units: dict[str, str]
    rows: list[dict[str, Cell]]
    notes: list[str]
    decimal: str | None

    def number(self, cell: Cell) -> tuple[float, str]:
        """The number in a cell, and the text after it."""
        text, rest = _split_number(cell.text)
        marks = _possible_marks(text)
        mark = marks[0] if len(marks) == 1 else self.decimal
        if cell.is_number or (marks and not set(text) & set(".,")):
            mark = "."
        if marks and mark is None:
            fix = (
                "Write it without a thousands separator, or give the decimal "
                "mark as 'decimal' (--decimal)"
            )
            raise cell.error(
                f"'{cell.text}' is ambiguous: the mark may be decimal or separate thousands. {fix}"
            )
        if not cell.is_number and len(marks) == 1 and self.decimal not in (None, mark):
            raise cell.error(
                f"'{cell.text}' does not use the table's decimal mark "
                f"'{self.decimal}'; use one mark"
            )
        plain = (
            re.sub(r"[ '’]", "", text).replace("," if mark == "." else ".", "").replace(",", ".")
        )
        if not marks or not re.fullmatch(NUMBER, plain):
            raise cell.error(
                f"expected a number, found '{cell.text}'"
                if cell.text
                else "is empty; give a number"
            )
        return float(plain), rest


def _split_number(text: str) -> tuple[str, str]:
    match = re.fullmatch(
        r"([-+]?[\d.,'’ ]*\d\.?(?:[eE][-+]?\d+)?)\s*(.*)",
        unicodedata.normalize("NFKC", text).replace("\u2212", "-"),
    )
    return (match[1], match[2]) if match else ("", text)


def _possible_marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    forms = {
        mark: rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)(\{mark}\d*)?([eE][-+]?\d+)?"
        for mark, other in (".,", ",.")
    }
    return [mark for mark, form in forms.items() if text and re.fullmatch(form, text)]


def plain_words(text: str) -> str:
    """The letters and digits, in lower case and with single spaces between words."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def read_table(
    path: Path,
    columns: Columns,
    required: Sequence[Collection[str]],
    options: Mapping[str, str],
    numeric: Collection[str],
) -> Table:
    """The header is the first row with a role from each set in `required`.

    Options: sheet, encoding, decimal.
    """
    data = read_bytes(path)
    notes: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "is an old or encrypted Excel file; save it as .xlsx or CSV", Where(str(path))
        )
    is_workbook = data.startswith(b"PK")  # as any zip file does
    grids = _sheets(data, str(path)) if is_workbook else _splits(data, str(path), options, notes)
    if "sheet" in options:
        if not is_workbook or options["sheet"] not in grids:
            raise unknown("sheet", options["sheet"], grids if is_workbook else (), Where(str(path)))
        grids = {options["sheet"]: grids[options["sheet"]]}
    starts = {
        name: start
        for name, grid in grids.items()
        if (start := _header_row(grid, columns, required)) is not None
    }
    if not starts:
        wanted = "; ".join(
            " or ".join(f"'{next(iter(columns[role]))}'" for role in roles) for roles in required
        )
        raise InputError(
            f"no header row was found. It needs these columns: {wanted}", Where(str(path))
        )
    if is_workbook and len(starts) > 1:
        raise InputError(
            f"several sheets fit ({', '.join(starts)}); choose one with 'sheet' (--sheet)",
            Where(str(path)),
        )
    name, start = next(iter(starts.items()))
    header, units, rows = _by_role(grids[name][start], grids[name][start + 1 :], columns, notes)
    cells = [
        row[role] for row in rows for role in numeric if role in row and not row[role].is_number
    ]
    evidence = [
        marks[0]
        for cell in cells
        if len(marks := _possible_marks(_split_number(cell.text)[0])) == 1
    ]
    if not evidence and name == "," and not any("," in cell.text for cell in cells):
        evidence = ["."]
    return Table(
        header, units, rows, notes, options.get("decimal") or (evidence[0] if evidence else None)
    )


def _role(heading: str, columns: Columns) -> tuple[str | None, str]:
    heading = unicodedata.normalize("NFKC", heading.replace("⁶", "^6"))
    unit = re.search(
        r"[(\[](.*)[)\]]|[\s_,/]+(?:in[\s_]+)?(h|hrs?|hours|d|days|weeks|months|years|per .*)$",
        heading,
        re.I,
    )
    words = plain_words(heading[: unit.start()] if unit else heading).replace(" ", "")
    role = next(
        (role for role, names in columns.items() if words in (n.replace(" ", "") for n in names)),
        None,
    )
    return role, (unit[1] or unit[2] or "").strip() if unit else ""


def _header_row(
    grid: list[list[Cell]], columns: Columns, required: Sequence[Collection[str]]
) -> int | None:
    for number, row in enumerate(grid[:200]):
        roles = {_role(cell.text, columns)[0] for cell in row}
        if all(roles.intersection(choices) for choices in required):
            return number
    return None


def _by_role(
    headings: list[Cell], body: list[list[Cell]], columns: Columns, notes: list[str]
) -> tuple[dict[str, Cell], dict[str, str], list[dict[str, Cell]]]:
    places: dict[str, int] = {}
    units = {}
    for place, cell in enumerate(headings):
        role, unit = _role(cell.text, columns)
        if role in places:
            raise cell.error(
                f"'{cell.text}' and '{headings[places[role]].text}' both mean {role}; rename one"
            )
        if role:
            places[role], units[role] = place, unit
    others = (cell for place, cell in enumerate(headings) if place not in places.values())
    if unused := [cell.text for cell in others if cell.text]:
        notes.append(f"{headings[0].where.file}: columns not used: {', '.join(unused)}")
    width = 1 + max(place for place, cell in enumerate(headings) if cell.text)
    rows = []
    for row in body:
        if stray := next((cell for cell in row[width:] if cell.text), None):
            raise stray.error(
                f"'{stray.text}' lies beyond the last heading; does a comma "
                "split a number or a name?"
            )
        cells = {
            role: row[place] if place < len(row) else _blank(row, place)
            for role, place in places.items()
            if row
        }
        repeats_header = all(
            cell.text == headings[places[role]].text for role, cell in cells.items()
        )
        if any(cell.text for cell in cells.values()) and not repeats_header:
            rows.append(cells)
    return {role: headings[place] for role, place in places.items()}, units, rows


def _cell(
    text: str, file: str, line: int, row: int, column: int, sheet: str = "", is_number: bool = False
) -> Cell:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    text = " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text)).split())
    return Cell(text, Where(file, line, f"cell {sheet}{letters}{row}"), is_number)


def _blank(row: list[Cell], column: int) -> Cell:
    where = row[0].where
    return _cell("", where.file, where.line, int(re.findall(r"\d+", where.path)[-1]), column)


def _looks_western(data: bytes) -> bool:
    """No part is UTF-8, and accented letters stand among plain ones, unlike in other scripts."""
    return (
        not data.isascii()
        and data.decode(errors="ignore").isascii()
        and not re.search(rb"[\x80-\xff]{3}", data)
    )


def _splits(
    data: bytes, file: str, options: Mapping[str, str], notes: list[str]
) -> dict[str, list[list[Cell]]]:
    """The text split by each usual delimiter. Only the right one yields a header."""
    encoding = options.get("encoding")
    if not encoding and not marked_encoding(data) and _looks_western(data):
        encoding = "cp1252"
        notes.append(
            f"{file} is not UTF-8 and was read as Windows-1252; if names look "
            "wrong, give 'encoding'"
        )
    text = decode(data, file, encoding, "Give its 'encoding' (--encoding), or save it as UTF-8.")
    grids = {}
    for delimiter in (mark for mark in ",;\t|" if mark in text):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            grids[delimiter] = [
                [
                    _cell(field, file, reader.line_num, number, column)
                    for column, field in enumerate(fields)
                ]
                for number, fields in enumerate(reader, 1)
            ]
        except csv.Error as error:
            raise InputError(f"is not CSV: {error}", Where(file, reader.line_num)) from None
    return grids


def _sheets(data: bytes, file: str) -> dict[str, list[list[Cell]]]:
    import openpyxl

    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(member.file_size for member in members) > 4 * LARGEST_FILE:
            raise ValueError("it unpacks to more than 128 MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
            )
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"is not a readable .xlsx workbook: {error}", Where(file)) from None
    grids = {}
    for sheet in values.worksheets:
        if sheet.max_row * sheet.max_column > _MOST_CELLS:
            raise InputError(
                f"sheet '{sheet.title}' spans more than {_MOST_CELLS:,} cells; clear unused ones",
                Where(file),
            )
        grid = [list(row) for row in sheet.iter_rows(min_row=1, min_col=1, values_only=True)]
        for row, written in zip(
            grid,
            formulas[sheet.title].iter_rows(min_row=1, min_col=1, values_only=True),
            strict=False,
        ):
            row[:] = [
                formula if value is None else value
                for value, formula in zip(row, written, strict=False)
            ]
        # Down the rows only: a merged title stays in its first column.
        for merged in sheet.merged_cells.ranges:
            for row in grid[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = grid[merged.min_row - 1][merged.min_col - 1]
        grids[sheet.title] = [
            [_sheet_cell(value, file, sheet.title, r, c) for c, value in enumerate(row)]
            for r, row in enumerate(grid, 1)
        ]
    return grids


def _sheet_cell(value: object, file: str, sheet: str, row: int, column: int) -> Cell:
    text = "" if value is None else str(value)
    return _cell(text, file, 0, row, column, f"{sheet}!", is_number=type(value) in (int, float))
