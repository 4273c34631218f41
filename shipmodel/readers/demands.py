"""A column of demands in a table, one for each step of time."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from shipmodel.errors import InputError, Where, listed
from shipmodel.readers.capacity_units import UNITS, Unit
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.headings import Holds, Role
from shipmodel.readers.tables.table import Table, TableKind, read_table

_DEMANDS = TableKind(
    roles=(Role("demand", Holds.NUMBER, ("demand", "load")),),
    required=[["demand"]],
    telling="(?!)",
    others_may_matter=False,
)


class DemandTable(NamedTuple):
    """Each row's amount with the unit that the table gives it, if any."""

    table: Table
    amounts: list[tuple[float, Unit]]


def read_demands(path: Path, column: str | None, options: TableOptions) -> DemandTable:
    """From the column under this heading, or else under Demand or Load. Raises InputError."""
    if column:
        options = replace(options, columns={"demand": column})
    table = read_table(path, _DEMANDS, options)
    if not table.rows:
        raise InputError("has no rows of demands", Where(str(path)))
    heading = table.columns["demand"].column.text
    in_heading = re.search(r"[(\[]\s*([^\s()\[\]]+)\s*[)\]]$| (\S+)$", heading)
    usual = UNITS.get(in_heading[1] or in_heading[2], Unit()) if in_heading else Unit()
    amounts = []
    for number, row in enumerate(table.rows, table.rows[0].number):
        value, symbol, place = table.quantity(row, "demand")
        cell = row.cells["demand"]
        if row.number != number:
            raise cell.error(
                f"row {number} has no demand, which would shift all later ones; fill it in"
            )
        if value < 0:
            raise cell.error(f"a demand cannot be negative, as '{cell.text}' is")
        if symbol and symbol not in UNITS:
            raise place.error(f"unknown unit '{symbol}'. Use {listed(list(UNITS), 99, 'or')}")
        amounts.append((value, UNITS.get(symbol, usual)))
    return DemandTable(table, amounts)
