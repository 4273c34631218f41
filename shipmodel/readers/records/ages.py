"""The numbers in records: counts, and ages that are in hours or all in one other unit."""

import re
from dataclasses import replace
from functools import cache

from shipmodel.errors import InputError, Where
from shipmodel.readers.records.columns import COUNTED_UNITS
from shipmodel.readers.records.records import HOURS
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell
from shipmodel.readers.tables.dates import is_written_date
from shipmodel.readers.tables.headings import is_clock_format
from shipmodel.readers.tables.table import Table
from shipmodel.readers.units import time_unit

# 7:30, 7h 30m, "1 day, 7:30:00" or 1.07:30:00. A spreadsheet shows those as times in January 1900.
_CLOCK = re.compile(
    r"(?:(\d+)(?: ?d(?:ays?)?,? |\.(?=\d\d:\d\d:))|(?:the date )?1900-01-(\d\d) )?"
    r"(\d+)(?::| ?h ?)([0-5]?\d)(?::([0-5]\d)| ?m(?:in)?)?|the date 1900-01-(\d\d)"
)
_DAYS_AND_HOURS = re.compile(r"(\d+) ?d(?:ays?)? ?(\d+) ?h(?: ?([0-5]?\d) ?m(?:in)?)?")
_MISSING = {"", "n/a", "na", "nan", "null", "unknown", "not known", "inf", "∞"}


def is_missing(text: str) -> bool:
    """Return whether a cell is empty, or says that there is no value."""
    return text.strip("-–—*?. ").lower() in _MISSING


@cache
def _meaning(unit: str) -> tuple[float | None, str | None]:
    """Return the hours in a unit of time, and the name of a unit that is no time."""
    counted = next((each for each in COUNTED_UNITS if unit.lower() in (each, each[:-1])), None)
    return time_unit(unit or HOURS), counted


@cache
def _sizes_in(heading: str) -> tuple[float, ...] | None:
    """Return the hours in each place of a format that the heading gives, such as dd:hh:mm."""
    hours = {"d": 24.0, "h": 1.0, "m": 1 / 60, "s": 1 / 3600}
    found = re.search(r"\b[dhms][a-z]{0,6}(?::[dhms][a-z]{0,6})+\b", heading.lower())
    return tuple(hours[place[0]] for place in found[0].split(":")) if found else None


def _refuse_other_notations(cell: Cell, role: str) -> None:
    if cell.is_number or role not in ("age", "from", "to"):
        return
    if cell.text.startswith(">") or cell.text.endswith("+"):
        raise cell.error(
            f"'{cell.text}' seems to be a unit that had not failed. Write the number alone, and "
            "add a column 'Event' with F for a failure and S for a suspension"
        )
    if re.fullmatch(r"[\d.]+ ?(-|–|to) ?[\d.]+ ?[a-z]*", cell.text):
        raise cell.error(
            f"'{cell.text}' seems to be a range. Put its two ends into the columns 'Age from' and "
            "'Age to'"
        )
    if is_written_date(cell.text):
        raise cell.error(
            f"expected an age, found '{cell.text}'. If each life lies between two dates, name "
            "their columns with --column installed=HEADING --column date=HEADING. If each job "
            "does, use --column date=HEADING --column restored=HEADING"
        )


class Ages:
    """Reads the cells of one table, and finds their `unit`.

    `per_hour` turns a unit such as miles into hours.
    """

    def __init__(self, table: Table, per_hour: float | None) -> None:
        self.table = table
        self.per_hour = per_hour
        self.written_unit: str | None = None

    @property
    def unit(self) -> str:
        """The unit of the ages read so far. Raises InputError if `per_hour` had no use."""
        if self.per_hour and self.written_unit in (None, HOURS):
            raise InputError(
                "its ages are times already, so 'per_hour' (--per-hour) has no use; leave it out",
                Where(self.table.file),
            )
        return HOURS if self.per_hour else self.written_unit or HOURS

    def given(self, row: Row, role: str) -> float | None:
        """Return the age in a cell, or None if the cell says that there is none."""
        return None if is_missing(row.text(role)) else self.of(row, role)

    def of(self, row: Row, role: str) -> float:
        """Return the age in a cell. Raises InputError at the cell."""
        cell = row.cells[role]
        used = self.table.columns[role]
        sizes = _sizes_in(f"{used.unit} {used.column.text}") if ":" in cell.text else None
        if sizes and re.fullmatch(":".join([r"\d+"] * len(sizes)), cell.text):
            value = sum(size * int(n) for size, n in zip(sizes, cell.text.split(":"), strict=True))
            unit, giver = HOURS, cell
        elif clock := _CLOCK.fullmatch(cell.text):
            if re.fullmatch(r"\d+:\d+", cell.text) and time_unit(used.unit) not in (None, 1):
                raise cell.error(
                    f"'{cell.text}' would be hours and minutes, but its column is in {used.unit}; "
                    f"give the format with 'units' (--unit {role}=hh:mm, or mm:ss)"
                )
            days = int(clock[1] or clock[2] or clock[6] or 0)
            whole, minutes, seconds = (int(each or 0) for each in clock.group(3, 4, 5))
            value = 24 * days + whole + minutes / 60 + seconds / 3600
            unit, giver = HOURS, cell
        elif spelled := _DAYS_AND_HOURS.fullmatch(cell.text):
            value = 24 * int(spelled[1]) + int(spelled[2]) + int(spelled[3] or 0) / 60
            unit, giver = HOURS, cell
        else:
            _refuse_other_notations(cell, role)
            value, unit, giver = self.table.quantity(row, role)
        if not 0 <= value < 1e15:
            raise cell.error(f"expected an age of 0 or more, found '{cell.text}'")
        if not unit and role in ("from", "entry", "installed_at"):
            others = (self.table.columns.get(other) for other in ("age", "to"))
            unit = next((column.unit for column in others if column), "")
        hours, counted = _meaning(unit)
        if not hours and re.fullmatch(r"hh?[.,]mm", unit.lower()):
            raise giver.error("hours and minutes need a colon; write 7:30 in place of 7.30")
        if is_clock_format(unit):
            raise cell.error(
                f"'{cell.text}' is no time such as 7:30. If it is a spreadsheet's fraction of a "
                f"day, give 'units' (--unit {role}=days)"
            )
        if not hours and not counted:
            raise giver.error(
                f"the unit '{unit}' is unknown or ambiguous; use h, d, w, months or y, or one of "
                + ", ".join(COUNTED_UNITS)
                + f". Write it into the heading, or give 'units' (--unit {role}=UNIT)"
            )
        kind = HOURS if hours else counted
        if self.written_unit not in (None, kind):
            raise giver.error(f"is in {kind}, and other ages are in {self.written_unit}; use one")
        self.written_unit = kind
        return value * hours if hours else value / (self.per_hour or 1.0)

    def like_cell(self, text: str, role: str) -> float:
        """Return an age that is given as it would stand in that column. Raises InputError."""
        row = self.table.rows[0]
        cell = replace(row.cells[role], text=text, is_number=False)
        return self.of(replace(row, cells={role: cell}), role)


def whole_number(table: Table, row: Row, role: str, if_empty: int = 0) -> int:
    """Return the count in a cell. Raises InputError at the cell."""
    if not row.text(role).strip("-–— "):
        return if_empty
    value, unit, giver = table.quantity(row, role)
    cell = row.cells[role]
    if giver is not cell and (unit == "%" or time_unit(unit)):
        raise giver.error(
            f"'{giver.text}' is in {unit}, so it cannot count {role.replace('_', ' ')}. Give whole "
            "numbers of units; or put all ages into one column, and add a column 'Event' with F "
            "for a failure and S for a suspension"
        )
    if not (value.is_integer() and 0 <= value <= 10**9) or (unit and giver is cell):
        raise cell.error(f"expected a whole number, found '{cell.text}'")
    return int(value)
