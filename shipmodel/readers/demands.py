"""A column of demands in a table, one for each step of time."""

import math
import re
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from shipmodel.errors import InputError, Where, listed
from shipmodel.readers.capacity_units import UNITS, Unit, unit_named
from shipmodel.readers.demand_times import is_newest_first
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell, cell_at
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.headings import Holds, Role
from shipmodel.readers.tables.names import TOTAL, plain_words
from shipmodel.readers.tables.table import Table, TableKind, account_for_columns, open_table
from shipmodel.readers.units import tidy

_NAMES = ("demand", "load")
_WITH_UNITS = tuple(
    f"{name}{word} {unit}" for name in _NAMES for word in ("", " in") for unit in UNITS
)
_DEMANDS = TableKind(
    roles=(Role("demand", Holds.NUMBER, _NAMES, _WITH_UNITS),),
    required=[["demand"]],
    telling="(?!)",
    others_may_matter=False,
    how_to_name="'column'",
)
# Where a title or a heading gives a unit: in brackets, after "in" or a colon, or as its last word.
_PLACE_OF_UNIT = re.compile(r"[(\[]\s*([^\s()\[\]]+)\s*[)\]]|(?:\bin |: ?)([^\s,;()]+)|(\S+)$")
# Peak and Maximum are no such labels, since beside a date they may name a tariff.
_SUBTOTAL = re.compile(rf"(^| )({TOTAL}|sum|average)( (of|for) .*)?$")
_OF_A_PLANT = re.compile(r"(ship|vessel|site|plant|bus|switchboard|consumer|case)( name)?")
_OF_QUALITY = re.compile(r"\b(quality|status|flag)\b")
_OF_ENERGY = re.compile(r"(?<![a-z])[kmg]?wh\b(?!/)", re.IGNORECASE)
_PLACEHOLDERS = {9999, 99999, 999999, 2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1}
_BAD_READING = re.compile(r"bad|invalid|missing|no data|error", re.IGNORECASE)


class DemandTable(NamedTuple):
    """Each row's amount with the unit that the table gives it, if any."""

    table: Table
    amounts: list[tuple[float, Unit]]


def read_demands(path: Path, column: str | None, step: float, options: TableOptions) -> DemandTable:
    """Read the column under this heading, or else under Demand or Load. Raises InputError."""
    if column:
        options = replace(options, columns={"demand": column})
    table = open_table(path, _DEMANDS, options)
    table.pass_over_totals()
    subtotals = [row for row in table.rows if row.has_label(_SUBTOTAL)]
    if 2 * len(subtotals) < len(table.rows):  # else the word describes the demands themselves
        table.drop(subtotals, "a total")
    usual = _unit_of_column(table)
    if not table.rows:
        raise InputError("has no rows of demands", Where(str(path)))
    _refuse_missing_rows(table)
    _warn_of_energy(table, step)
    of_rows = _units_of_rows(table)
    amounts = [
        _amount(table, row, unit or usual) for row, unit in zip(table.rows, of_rows, strict=True)
    ]
    values = [value for value, _ in amounts]
    _refuse_a_sum(table, values)
    _warn_of_placeholders(table, values)
    _warn_of_a_gap(table, values)
    _warn_of_a_frozen_reading(table, values)
    if is_newest_first(table, step, options.ignore):
        amounts.reverse()
        table.notes.append(f"{path}: the newest row comes first, so it is read from the bottom up")
    _warn_of_a_counter(table, [value for value, _ in amounts])
    _warn_of_bad_readings(table, options)
    _warn_of_other_demands(table, options)
    account_for_columns(table, _DEMANDS, options)
    return DemandTable(table, amounts)


def _amount(table: Table, row: Row, usual: Unit) -> tuple[float, Unit]:
    value, symbol, place = table.quantity(row, "demand")
    cell = row.cells["demand"]
    if value < 0:
        raise cell.error(f"a demand cannot be negative, as '{cell.text}' is")
    own = _known_unit(symbol, place) if symbol else usual
    return value, own if place is cell or not usual.symbol else usual


def _refuse_a_sum(table: Table, values: list[float]) -> None:
    """Raise InputError if a demand equals the sum of those above it.

    A few equal demands can add up to the next by design, so an inner row needs more above it.
    """
    total, count = 0.0, 0
    for row, value in zip(table.rows, values, strict=True):
        fewest = 4 if row is table.rows[-1] else 20
        if count >= fewest and math.isclose(total, value, rel_tol=1e-6):
            raise row.cells["demand"].error(
                "is the sum of the demands above it; remove such rows, or label them Total"
            )
        total, count = total + value, count + bool(value)


def _warn_of_energy(table: Table, step: float) -> None:
    column = table.columns["demand"].column
    if step != 1 and _OF_ENERGY.search(column.text):
        table.warnings.append(
            f"{column.cell.where}: '{column.text}' is an energy, but its numbers are used as they "
            f"are. For the mean power, divide them by the step of {step:g} h"
        )


def _warn_of_placeholders(table: Table, values: list[float]) -> None:
    highest = max(values)
    others = [value for value in values if value < highest]
    if highest in _PLACEHOLDERS and others and highest > 2 * max(others):
        cell = table.rows[values.index(highest)].cells["demand"]
        table.warnings.append(
            f"{cell.where}: {cell.text} counts as a demand, but loggers write that number for a "
            "missing reading; correct the rows that have it"
        )


def _warn_of_a_gap(table: Table, values: list[float]) -> None:
    """A logger that was off may have written zeros. Shore power would come again and again."""
    starts = [
        i for i, (before, value) in enumerate(pairwise([1.0, *values])) if before and not value
    ]
    if 0 < len(starts) <= 2 and len(values) >= 100 and values.count(0.0) < len(values) / 4:
        table.warnings.append(
            f"{table.rows[starts[0]].cells['demand'].where}: the demand is 0 in "
            f"{values.count(0.0):,} of the rows from here on, and nowhere else. If the readings "
            "are only missing there, fill them in"
        )


def _warn_of_a_frozen_reading(table: Table, values: list[float]) -> None:
    """A logger that lost its signal repeats the last value, in a series that otherwise varies."""
    runs = [list(places) for _, places in groupby(range(len(values)), values.__getitem__)]
    longest = max((run for run in runs if values[run[0]]), key=len, default=[])
    if len(longest) >= max(24, len(values) / 100) and len(runs) > len(values) / 2:
        cell = table.rows[longest[0]].cells["demand"]
        table.warnings.append(
            f"{cell.where}: the demand stays at {cell.text} for {len(longest):,} rows, and varies "
            "elsewhere. If the logger only repeated its last reading, fill in those rows"
        )


def _warn_of_a_counter(table: Table, values: list[float]) -> None:
    if len(set(values)) >= 24 and values == sorted(values):
        table.warnings.append(
            f"{table.file}: the demand never falls. If the column is a counter, give the "
            "differences of its readings; if it is sorted, the lengths of shortfalls are not real"
        )


def _warn_of_bad_readings(table: Table, options: TableOptions) -> None:
    """A data historian keeps a value, often 0, in a row that it marks as bad."""
    unused = table.unused_except(options.ignore)
    for column in (each for each in unused if _OF_QUALITY.search(plain_words(each.text))):
        bad = [cell for cell in table.cells_of(column) if _BAD_READING.match(cell.text)]
        if bad:
            table.warnings.append(
                f"{bad[0].where}: '{column.text}' says '{bad[0].text}' in {len(bad):,} of the "
                "rows, and their demands are used. Correct them, or list the column under 'ignore'"
            )


def _warn_of_other_demands(table: Table, options: TableOptions) -> None:
    """Warn of a second column of loads, and of rows that belong to several ships or buses."""
    used = table.columns["demand"].column.text
    for column in table.unused_except(options.ignore):
        words, texts = plain_words(column.text), {cell.text for cell in table.cells_of(column)}
        if "demand" not in table.named and set(words.split()).intersection(_NAMES):
            table.warnings.append(
                f"{column.cell.where}: '{column.text}' is not added to '{used}'. If it should be, "
                f"give the table a column with the sum; if not, say column: '{used}'"
            )
        elif _OF_A_PLANT.fullmatch(words) and len(texts - {""}) > 1:
            table.warnings.append(
                f"{column.cell.where}: the rows of each '{column.text}' follow each other in time. "
                "Keep only those of one, or list this column under 'ignore'"
            )


def _known_unit(symbol: str, place: Cell) -> Unit:
    if unit := unit_named(symbol):
        return unit
    raise place.error(f"unknown unit '{symbol}'. Use {listed(list(UNITS), 99, 'or')}")


def _units_in(text: str) -> list[Unit]:
    found = ("".join(groups).rstrip(".") for groups in _PLACE_OF_UNIT.findall(tidy(text)))
    return list(filter(None, map(unit_named, found)))


def _unit_of_column(table: Table) -> Unit:
    """Return the unit in the heading or in a row below it, which is dropped; or else in a title."""
    units = _units_in(table.columns["demand"].column.text)[-1:]
    first = table.rows[0].cells["demand"] if table.rows else None
    if first and (below := unit_named(first.text.strip("()[]"))):
        if units and units != [below]:
            raise first.error(f"the heading says {units[0].symbol}; keep one of the two units")
        del table.rows[0]
        return below
    if units:
        return units[0]
    # A title may name a rating, as in "The 12 MW plant", and one letter may mean anything.
    titled = {
        unit: cell
        for cell in table.remarks
        for unit in _units_in(
            re.sub(r"\d[\d.,]* ?[^\s\d.,]\S*", "", cell.text)
            if cell.text not in UNITS
            else cell.text
        )
        if len(unit.symbol) > 1
    }
    if len(titled) > 1:
        raise list(titled.values())[-1].error(
            f"the text around the table speaks of {listed([unit.symbol for unit in titled])}; put "
            "the unit of the demands into their heading, as in Load (kW)"
        )
    for unit, cell in titled.items():
        table.notes.append(f"{cell.where}: the demands are in {unit.symbol}, as this cell says")
    return next(iter(titled), Unit())


def _units_of_rows(table: Table) -> list[Unit | None]:
    """Return each row's unit from a column of units, if the table has one."""
    right = table.columns["demand"].column.index + 1
    headed = [c.index for c in table.unused if plain_words(c.text) in ("unit", "units", "uom")]
    for index in (right, *headed):
        cells = [cell_at(row.by_column, index) for row in table.rows]
        if unit_named(cells[0].text) and (index in headed or len(cells[0].text) > 1):
            table.unused = [column for column in table.unused if column.index != index]
            units: list[Unit | None] = []
            for cell in cells:
                units.append(_known_unit(cell.text, cell) if cell.text else units[-1])
            return units
    return [None] * len(table.rows)


def _refuse_missing_rows(table: Table) -> None:
    """A row without a demand would move all later ones a step forward."""
    shift = "which would shift all later ones; fill it in"
    numbers = {row.number for row in table.rows} | set(table.passed_over.get("a total", ()))
    first = table.rows[0].number
    for row in table.rows_without_data:
        # Above the first demand, a row of words may be part of the header, but a time is a step.
        is_step = any(re.match(r"\d|the date", cell.text) for cell in row.written)
        if (is_step or row.number > first) and row.number < table.rows[-1].number:
            raise row.cells["demand"].error(f"row {row.number} has no demand, {shift}")
        if is_step:
            raise row.cells["demand"].error(
                f"row {row.number} has no demand, so the table would repeat too soon; fill it in, "
                "or remove the row"
            )
    for row in table.rows[1:]:
        if row.number - 1 not in numbers:
            raise row.cells["demand"].error(f"row {row.number - 1} has no demand, {shift}")
