"""The cells of a sheet, and the numbers in them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from shipmodel.errors import InputError, Where
from shipmodel.readers.arithmetic import NUMBER
from shipmodel.readers.units import leading_power_of_ten, tidy

# A spreadsheet's errors in any language, and a column that is too narrow for its number.
_ERROR = re.compile(r"#[^\W\d][\w/¡ ]*[!?]|#(N/[ABD]|NV|ERROR|GETTING_DATA)|#{3,}|Err:\d{3}")
_LEADING_NUMBER = re.compile(r"([-+]?[\d.,'’ ]*\d\.?(?:[eE][-+]?\d+)?)\s*(.*)")
_DIGITS = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)(\{mark}\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


# It is never changed, but a frozen one takes four times as long to make, and a log has a million.
@dataclass(slots=True, unsafe_hash=True)
class Cell:
    """A cell's text, with its spaces tidied, and its place. Rows count from 1, columns from 0."""

    text: str
    file: str
    row: int
    column: int
    line: int = 0
    sheet: str = ""
    is_number: bool = False  # a workbook says so, which settles the decimal mark
    shown_unit: str = ""  # what its number format writes beside the number
    is_merged_down: bool = False  # whether it only continues the cell above, whose text it has
    merged_text: str = ""  # of the cell on its left that reaches over it
    is_uncalculated: bool = False  # a workbook's formula whose result is not stored

    @property
    def letters(self) -> str:
        """Its column, as a spreadsheet names it."""
        letters, column = "", self.column
        while column >= 0:
            letters = chr(ord("A") + column % 26) + letters
            column = column // 26 - 1
        return letters

    @property
    def address(self) -> str:
        """Such as B2."""
        return f"{self.letters}{self.row}"

    @property
    def where(self) -> Where:
        """Its file, line and address."""
        sheet = f"{self.sheet}!" if self.sheet else ""
        return Where(self.file, self.line, f"cell {sheet}{self.address}")

    @property
    def starts_with_number(self) -> bool:
        """Whether it does, whatever follows."""
        return bool(_LEADING_NUMBER.match(self.text))

    def error(self, message: str) -> InputError:
        """An error at this cell."""
        return InputError(message, self.where)

    def refuse_spreadsheet_error(self) -> None:
        """A formula that failed must not pass for an empty cell or a name."""
        if _ERROR.fullmatch(self.text):
            raise self.error(f"holds the spreadsheet error {self.text}; mend it, or empty the cell")
        if self.is_uncalculated:
            raise self.formula_error()

    def formula_error(self) -> InputError:
        """Return the error for a formula that stands in the place of its result."""
        return self.error(
            f"holds the formula '{self.text}' without its result; open the file in a spreadsheet "
            "program, recalculate it, and save it again"
        )


@dataclass
class Grid:
    """The rows of one sheet, or of a text file under one `delimiter`. No row is empty of cells."""

    rows: list[list[Cell]]
    delimiter: str = ""
    hidden_rows: set[int] = field(default_factory=set)
    struck_out: set[tuple[int, int]] = field(default_factory=set)  # rows and columns
    comments: list[Cell] = field(default_factory=list)  # each with the text of its comment


def cell_at(row: list[Cell], column: int) -> Cell:
    """That cell of a row, which may be empty and beyond its end."""
    if column < len(row):
        return row[column]
    first = row[0]
    return Cell("", first.file, first.row, column, first.line, first.sheet)


def tidy_text(text: str) -> str:
    """Without invisible characters, and with single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff\u00ad]", "", text))
    return " ".join(text.split())


def _split_number(text: str) -> tuple[str, str]:
    if _DIGITS.fullmatch(text):
        return text, ""
    match = _LEADING_NUMBER.fullmatch(tidy(text))
    return (match[1], match[2]) if match else ("", text)


def _possible_marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark, form in _WITH_MARK.items() if text and form.fullmatch(text)]


def without_currency(cell: Cell) -> Cell:
    """The cell without a sign or code such as € or USD before its number."""
    if cell.text[:1].isdigit():
        return cell
    return replace(cell, text=re.sub(r"^(?:[A-Za-z]{0,3}[$€£¥₹₩]|[A-Z]{3}|kr\.?) ?", "", cell.text))


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str | None:
    """The one that the first telling number uses. Commas as delimiters speak for a point."""
    texts = [without_currency(cell).text for cell in cells if not cell.is_number]
    for text in texts:
        if len(marks := _possible_marks(_split_number(text)[0])) == 1:
            return marks[0]
    return "." if delimiter == "," and not any("," in text for text in texts) else None


def read_number(cell: Cell, decimal: str | None) -> tuple[float, str]:
    """The number in a cell, with any k or power of ten worked in; and the unit after it."""
    if cell.text.isdecimal():
        return float(cell.text), cell.shown_unit
    if decimal and decimal in cell.text and _DIGITS.fullmatch(cell.text):
        return float(cell.text.replace(",", ".")), cell.shown_unit
    text, rest = _split_number(cell.text)
    value = _plain_number(cell, text, decimal)
    if text == "10" and (power := leading_power_of_ten(f"10{rest}")) and rest.startswith("^"):
        value, rest = power
    elif rest[:1] in ("x", "*", "e", "E") and (power := leading_power_of_ten(rest)):
        value, rest = value * power[0], power[1]
    elif thousands := re.fullmatch(r"[kK](?![a-zA-Z]) ?(.*)", rest):
        value, rest = value * 1000, thousands[1]
    return value, rest or cell.shown_unit


def _plain_number(cell: Cell, text: str, decimal: str | None) -> float:
    marks = _possible_marks(text)
    mark = marks[0] if len(marks) == 1 else decimal
    if cell.is_number or (marks and not set(text) & set(".,")):
        mark = "."
    if marks and mark is None:
        raise cell.error(
            f"'{cell.text}' is ambiguous: the mark may be decimal or separate thousands. Write it "
            "without a thousands separator, or give the decimal mark as 'decimal' (--decimal)"
        )
    if not cell.is_number and len(marks) == 1 and decimal not in (None, mark):
        raise cell.error(
            f"'{cell.text}' does not use the table's decimal mark '{decimal}'; use one mark"
        )
    plain = re.sub(r"[ '’]", "", text).replace("," if mark == "." else ".", "").replace(",", ".")
    if marks and re.fullmatch(NUMBER, plain):
        return float(plain)
    if cell.text.startswith("="):
        raise cell.formula_error()
    raise cell.error(
        f"expected a number, found '{cell.text}'" if cell.text else "is empty; give a number"
    )
