"""A table in which each life lies between a date of installation and one of failure or removal."""

import math
from collections.abc import Sequence
from itertools import pairwise

from shipmodel.errors import Where
from shipmodel.readers.records.columns import naming
from shipmodel.readers.records.events import Event, Events
from shipmodel.readers.records.fleet import histories
from shipmodel.readers.records.late_entry import confirm_whole_history
from shipmodel.readers.records.life_checks import overlapping_rows, warn_of_an_outlier
from shipmodel.readers.records.lives import RowsAndLives, counts_in
from shipmodel.readers.records.records import FIRST_ROW, Life, RecordOptions
from shipmodel.readers.records.slips import warn_of_dates
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell
from shipmodel.readers.tables.dates import DAY, Dates, as_date
from shipmodel.readers.tables.table import Table, rows_in_words


def lives_by_date(
    table: Table, rows: Sequence[Row], events: Events, options: RecordOptions
) -> tuple[RowsAndLives, str]:
    """Return the lives from a date of installation to one of failure or removal, and their span.

    The observation ends with the whole table, also if `rows` are only those of one part.
    """
    cells = _cells_with_dates(table)
    dates = Dates(cells, options.dates)
    dated = [(dates.of_cell(cell), cell) for cell in cells if cell.text]
    warn_of_dates(table, dates, dated)
    last = max(hours for hours, _ in dated)
    if options.end:
        last = dates.of_text(options.end, Where(path="end"))
    elif not all(row.text("date") for row in rows):
        table.notes.append(
            f"{table.file}: units without a second date count as running until the table's last "
            f"date, {as_date(last)}; give a later one with 'end' (--end)"
        )
    first = min(hours for hours, _ in dated)
    if options.start not in (None, FIRST_ROW):
        first = dates.of_text(str(options.start), Where(path="start"))
    found: RowsAndLives = []
    for row in rows:
        is_running = not row.text("date")
        is_unsaid = is_running and not row.text("event") and not row.text("censored")
        event = Event.SUSPENSION if is_unsaid else events.of(row) or Event.FAILURE
        failures, suspensions = counts_in(table, row, event)
        end = last if is_running and not failures else dates.of_cell(row.cells["date"])
        if end >= last + DAY:
            raise row.cells["date"].error(f"lies after 'end' (--end), {as_date(last)}")
        if end < first:
            raise row.cells["date"].error(
                f"lies before 'start' (--start), {as_date(first)}, on which the records begin"
            )
        installed = dates.of_cell(row.cells["installed"])
        age, entry = end - installed, max(first - installed, 0.0)
        if age < 0 and as_date(end) <= "1900-01-01":  # where spreadsheets and databases begin
            raise row.cells["date"].error(
                f"{as_date(end)} seems to stand for no date; empty the cell if the unit still runs"
            )
        if age < 0:
            raise row.cells["installed"].error(
                f"lies after the end of its life, {as_date(end)}. If each row is a job that ends "
                f"on this date, say {naming('restored', table.columns['installed'].column)}"
            )
        if suspensions:
            found.append((row, Life(age, math.inf, suspensions, entry=entry)))
        if failures:
            survived = entry if event is Event.FOUND_FAILED else age
            failed = age if age > entry else entry + DAY
            found.append((row, Life(survived, failed, failures, events.mode(row), entry)))
    _warn_of_order_of_lives(table, dates)
    warn_of_an_outlier(table, found)
    if options.start is None and not options.is_duration:
        confirm_whole_history(table, "give that date as 'start' (--start)")
    return found, f"{as_date(first)} to {as_date(last)}"


def _cells_with_dates(table: Table) -> list[Cell]:
    return [row.cells[role] for row in table.rows for role in ("installed", "date")]


def dates_of_lives(table: Table, options: RecordOptions) -> Dates:
    """Return the reader of both columns of dates, which share one order of day and month."""
    return Dates(_cells_with_dates(table), options.dates)


def _ends(row: Row, dates: Dates) -> tuple[float, float]:
    """Return the start and the end of the row's life. One that still runs has no finite end."""
    end = dates.of_cell(row.cells["date"]) if row.text("date") else math.inf
    return dates.of_cell(row.cells["installed"]), end


def waits_after_failures(table: Table, found: RowsAndLives, options: RecordOptions) -> list[float]:
    """Return the hours from each failure to the next installation in the same unit."""
    dates, waits = dates_of_lives(table, options), []
    failed = {row.number for row, life in found if life.is_failure}
    for history in histories(table) if "unit" in table.columns else ():
        rows = sorted(history.rows, key=lambda row: dates.of_cell(row.cells["installed"]))
        waits += [
            dates.of_cell(later.cells["installed"]) - dates.of_cell(earlier.cells["date"])
            for earlier, later in pairwise(rows)
            if earlier.number in failed
        ]
    return waits


def _warn_of_order_of_lives(table: Table, dates: Dates) -> None:
    """Warn if the lives of one unit overlap, or lie far apart as jobs do."""
    first, second = (table.columns[role].column for role in ("installed", "date"))
    within, between, overlapping = 0.0, 0.0, []
    for history in histories(table) if "unit" in table.columns else ():
        lives = [(*_ends(row, dates), row.number) for row in history.rows if row.text("installed")]
        overlapping += overlapping_rows(lives, DAY)
        spans = sorted(life for life in lives if life[1] < math.inf)
        within += sum(end - start for start, end, _ in spans[1:])
        between += sum(later[0] - earlier[1] for earlier, later in pairwise(spans))
    if overlapping:
        table.warnings.append(
            f"{table.file}: the life in {rows_in_words(overlapping)} overlaps the same unit's next "
            "one. Unless the unit has several such parts, a date is wrong or missing. If "
            f"'{first.text}' is when the whole unit was new, and each row is one of its events, "
            f"say {naming('new_since', first)}"
        )
    elif between > 5 * within:
        table.warnings.append(
            f"{table.file}: each unit's lives are far shorter than the times between them. If the "
            f"rows are jobs, say {naming('date', first)} {naming('restored', second)}"
        )
