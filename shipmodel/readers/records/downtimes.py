"""How long each job in a table of records kept its unit down."""

from collections.abc import Iterable, Mapping

from shipmodel.errors import InputError
from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.dated_log import dates_of, time_of
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.records import HOURS, Downtime, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.table import Table, rows_in_words


def downtimes_by_row(table: Table, options: RecordOptions) -> dict[int, float]:
    """Return the hours of downtime in each row that has them, by the number of the row."""
    if "downtime" in table.columns:
        return _written(table)
    if not {"restored", "date"} <= table.columns.keys():
        return {}
    dates, found = dates_of(table, options), {}
    for row in table.rows:
        if row.text("restored"):
            hours = dates.of_cell(row.cells["restored"]) - time_of(row, dates)
            if hours < 0 and not row.text("time_of_day"):
                raise row.cells["restored"].error("lies before the start of the job")
            found[row.number] = max(hours, 0.0)
    return found


def _written(table: Table) -> dict[int, float]:
    """A remark such as "2 to 3 days" among the downtimes must not keep the lives from a fit."""
    reader, found, unreadable = Ages(table, None), {}, []
    reader.written_unit = HOURS
    for row in table.rows:
        if not is_missing(row.text("downtime")):
            try:
                found[row.number] = reader.of(row, "downtime")
            except InputError as error:
                unreadable.append((row.number, error))
    if unreadable:
        rows = rows_in_words(number for number, _ in unreadable)
        table.warnings.append(f"{unreadable[0][1]}. The downtime is left out in {rows}")
    return found


def downtimes_of_jobs(
    rows: Iterable[Row], hours: Mapping[int, float], events: Events
) -> tuple[Downtime, ...]:
    """Return the downtimes of the repairs and of the preventive maintenance in these rows."""
    jobs = []
    for row in rows if hours else ():
        if row.number in hours:
            event = events.of(row) or Event.FAILURE
            if event in FAILURES or event is Event.RENEWAL:
                mode = events.mode(row) if event in FAILURES else None
                jobs.append(Downtime(hours[row.number], mode))
    return tuple(jobs)
