"""A table in which each row is one life, or several alike."""

import math
from collections.abc import Iterator

from shipmodel.errors import Where
from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.records import Life, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import Dates, as_date
from shipmodel.readers.tables.table import Table

_MOST_ALIKE = 10**9


def lives_by_age(table: Table, ages: Ages, events: Events) -> Iterator[Life]:
    """From a column of ages, and any of the ages at which units were last seen working."""
    end_role = next(role for role in ("age", "to", "reading") if role in table.columns)
    for row in table.rows:
        start = ages.given(row, "from")
        ends = (ages.given(row, role) for role in ("age", "to") if role in row.cells)
        end = next((each for each in ends if each is not None), None)
        if end is None and start is None:
            end = ages.of(row, end_role)
        if start is not None and end is not None and start > end:
            raise row.cells["from"].error("lies after the end of its interval; swap the two")
        event = events.of(row) or (Event.SUSPENSION if end is None else Event.FAILURE)
        failures, suspensions = _counts(table, row, event)
        if suspensions:
            yield Life(max(start or 0.0, end or 0.0), math.inf, suspensions)
        if not failures:
            continue
        if not end:
            raise row.cells[end_role].error(
                "a failure needs an age above 0. If it came at once, give the age by which it was "
                "found, and the event 'found failed'"
            )
        if start is None:
            is_exact = event is not Event.FOUND_FAILED and ages.given(row, "to") is None
            start = end if is_exact else 0.0
        yield Life(start, end, failures, events.mode(row))


def lives_by_date(table: Table, events: Events, options: RecordOptions) -> Iterator[Life]:
    """From the date of installation, and that of failure or removal unless it still runs."""
    cells = [row.cells[role] for row in table.rows for role in ("installed", "date")]
    dates = Dates(cells, options.dates)
    last = max(dates.of_cell(cell) for cell in cells if cell.text)
    if options.end:
        last = dates.of_text(options.end, Where(path="end"))
    elif not all(row.text("date") for row in table.rows):
        table.notes.append(
            f"{table.file}: units without a second date count as running until the table's last "
            f"date, {as_date(last)}; give a later one with 'end' (--end)"
        )
    for row in table.rows:
        is_running = not row.text("date")
        is_unsaid = is_running and not row.text("event") and not row.text("censored")
        event = Event.SUSPENSION if is_unsaid else events.of(row) or Event.FAILURE
        failures, suspensions = _counts(table, row, event)
        end = last if is_running and not failures else dates.of_cell(row.cells["date"])
        age = end - dates.of_cell(row.cells["installed"])
        if age < 0:
            raise row.cells["installed"].error(f"lies after the end of its life, {as_date(end)}")
        if suspensions:
            yield Life(age, math.inf, suspensions)
        if failures:
            survived = 0.0 if event is Event.FOUND_FAILED else age
            yield Life(survived, age or 24.0, failures, events.mode(row))  # on its first day


def _counts(table: Table, row: Row, event: Event) -> tuple[int, int]:
    """How many failures and how many suspensions the row stands for."""
    if "failures" in row.cells or "suspensions" in row.cells:
        return _count(table, row, "failures", 0), _count(table, row, "suspensions", 0)
    count = _count(table, row, "count", 1)
    return (count, 0) if event in FAILURES else (0, count)


def _count(table: Table, row: Row, role: str, if_empty: int) -> int:
    if not row.text(role).strip("-–— "):
        return if_empty
    value, unit, giver = table.quantity(row, role)
    cell = row.cells[role]
    if not (value.is_integer() and 0 <= value <= _MOST_ALIKE) or (unit and giver is cell):
        raise cell.error(f"expected a whole number of units, found '{cell.text}'")
    return int(value)
