"""Ages and meter readings in cells: in hours, or all in one unit that is no time."""

import re

from shipmodel.errors import InputError, Where
from shipmodel.readers.records.columns import COUNTED_UNITS
from shipmodel.readers.records.records import HOURS
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.table import Table
from shipmodel.readers.units import time_unit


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
        """That of the ages which it has given. Raises InputError if `per_hour` had no use."""
        if self.per_hour and self.written_unit in (None, HOURS):
            raise InputError(
                "its ages are times already, so 'per_hour' (--per-hour) has no use; leave it out",
                Where(self.table.file),
            )
        return HOURS if self.per_hour else self.written_unit or HOURS

    def given(self, row: Row, role: str) -> float | None:
        """None for a cell that is empty, or says that there is no such age."""
        if row.text(role).strip("-–—*. ").lower() in ("", "n/a", "na", "inf", "∞"):
            return None
        return self.of(row, role)

    def of(self, row: Row, role: str) -> float:
        """Raises InputError at the cell."""
        cell = row.cells[role]
        if clock := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", cell.text):
            value = int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
            unit, giver = HOURS, cell
        else:
            value, unit, giver = self.table.quantity(row, role)
        if not 0 <= value < 1e15:
            raise cell.error(f"expected an age of 0 or more, found '{cell.text}'")
        if not unit and role == "from":
            others = (self.table.columns.get(other) for other in ("age", "to"))
            unit = next((column.unit for column in others if column), "")
        hours = time_unit(unit or HOURS)
        counted = next((each for each in COUNTED_UNITS if unit.lower() in (each, each[:-1])), None)
        if not hours and not counted:
            raise giver.error(
                f"the unit '{unit}' is unknown or ambiguous; use h, d, w, months or y, or one of "
                + ", ".join(COUNTED_UNITS)
            )
        kind = HOURS if hours else counted
        if self.written_unit not in (None, kind):
            raise giver.error(f"is in {kind}, and other ages are in {self.written_unit}; use one")
        self.written_unit = kind
        return value * hours if hours else value / (self.per_hour or 1.0)
