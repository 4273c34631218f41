"""A log by the calendar."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from shipmodel.errors import Where
from shipmodel.readers.records.columns import RECORDS, ROLES, naming, option_error
from shipmodel.readers.records.cycles import Entry, Watch
from shipmodel.readers.records.dated_checks import DatedChecks
from shipmodel.readers.records.events import CLOSINGS, FAILURES, RIGHT_CENSORED, Event, Events
from shipmodel.readers.records.fleet import History
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.log_checks import Log
from shipmodel.readers.records.records import FIRST_ROW, RecordOptions
from shipmodel.readers.records.silences import warn_of_silences
from shipmodel.readers.records.slips import warn_of_dates
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, Dates, as_date, time_in
from shipmodel.readers.tables.table import Table

_DATED = ("date", "new_since", "restored")


def dates_of(table: Table, options: RecordOptions) -> Dates:
    """Return the reader of a log's dates, which follow one order in all its columns."""
    roles = [role for role in _DATED if role in table.columns]
    return Dates((row.cells[role] for row in table.rows for role in roles), options.dates)


def time_of(row: Row, dates: Dates, day: str = "date", hour: str = "time_of_day") -> float:
    """Return the date in the role `day`, with its time if that has a column of its own."""
    time = dates.of_cell(row.cells[day])
    if not (text := row.text(hour)) or time % DAY:
        return time
    with_colon = replace(row.cells[hour], text=re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text))
    if (clock := time_in(with_colon)) is None:
        raise row.cells[hour].error(f"expected a time such as 14:30, found '{text}'")
    return time + clock


def take_ends_as_dates(table: Table) -> bool:
    """Give the role `date` to the ends of the jobs, if the table has no other times for them."""
    if table.columns.keys() & RECORDS.required[0] != {"restored"}:
        return False
    column = table.columns["restored"].column
    if "downtime" not in table.columns:
        raise column.cell.error(
            f"'{column.text}' is the end of each job, and no column gives its start or length. "
            "Name one with --column date=HEADING or --column downtime=HEADING; or if the jobs "
            f"were short, say {naming('date', column)}"
        )
    table.assign(ROLES["date"], column)
    if "time_restored" in table.columns and "time_of_day" not in table.columns:
        table.assign(ROLES["time_of_day"], table.columns["time_restored"].column)
    table.notes.append(f"{table.file}: each job ends at '{column.text}', after its downtime")
    return True


class DatedLog(LogReader):
    """The units are watched until the whole table's last date, and from `start` if it is given."""

    is_metered = False
    dates: Dates

    def __init__(
        self, table: Table, events: Events, options: RecordOptions, downtimes: Mapping[int, float]
    ) -> None:
        super().__init__(table, events, options, downtimes)
        self.dates = dates_of(table, options)
        self._times = {row.number: time_of(row, self.dates) for row in table.rows}
        dated = [(self._times[row.number], row.cells["date"]) for row in table.rows]
        warn_of_dates(table, self.dates, dated)

    def time(self, row: Row) -> float:
        time = self._times[row.number]
        if not self.options.is_dated_by_end:
            return time
        downtime = self.downtimes.get(row.number, 0.0)
        return time - (downtime if time % DAY else DAY * round(downtime / DAY))

    def resolution(self, times: set[float]) -> float:
        if any(time % DAY for time in times):
            return 1 / 60 if any(time % 1 for time in times) else 1.0
        is_monthly = len(times) > 5 and all(as_date(time).endswith("01") for time in times)
        return 30 * DAY if is_monthly else DAY

    def watches(self, log: Log) -> list[Watch]:
        file, options = self.table.file, self.options
        checks = DatedChecks(self.table, self.events, options, self.dates)
        first, last = min(self._times.values()), max(self._times.values())
        start, end = None, last
        if options.start and options.start != FIRST_ROW:
            start = self.dates.of_text(options.start, Where(path="start"))
            if start > first:
                raise option_error(
                    self.table, "start", f"lies after the log's first date, {as_date(first)}"
                )
        # If every unit's last row says that it still ran, that row ends its watch.
        has_own_ends = all(entries and entries[-1].event in CLOSINGS for _, entries in log)
        has_own_ends = has_own_ends and not self.events.restoring
        # A failure that only a test can find may have come at any time after the last test.
        failures = {entry.event for _, entries in log for entry in entries} & set(FAILURES)
        if failures == {Event.FOUND_FAILED} and all(entries for _, entries in log):
            has_own_ends = True
            self.table.notes.append(
                f"{file}: each unit is watched only until its last row, whatever 'end' (--end) "
                "says, since a later failure would not have been found"
            )
        elif options.end:
            end = self.dates.of_text(options.end, Where(path="end"))
            if end <= last - DAY:
                raise option_error(
                    self.table, "end", f"lies before the log's last date, {as_date(last)}"
                )
            end, has_own_ends = max(end, last), False
        elif not has_own_ends:
            self.table.notes.append(
                f"{file}: the units count as running until the log's last date, {as_date(end)}; "
                "give a later one with 'end' (--end)"
            )
            checks.warn_of_a_later_date_in_the_title(end)
        less = " less the downtime" if any(self.downtimes.values()) else ""
        self.table.notes.append(f"{file}: ages are calendar hours{less}")
        watches = []
        births = [self._new_since(history, entries) for history, entries in log]
        for (_, entries), birth in zip(log, births, strict=True):
            has_entry = bool(entries) and entries[0].event is Event.ENTRY
            born = birth or (None if has_entry else start)
            own_end = entries[-1].time if has_own_ends or self._is_censored(entries) else end
            if born is not None and not entries and options.start == FIRST_ROW:
                watches.append(Watch(None, None, own_end))
            elif born is not None and (has_entry or options.start == FIRST_ROW):
                watches.append(Watch(entries[0].time, entries[0].time - born, own_end))
            elif born is None:
                watches.append(Watch(None, None, own_end))
            else:  # for a unit that is older, `start` is only where its records begin
                begin = max(born, start or born)
                watches.append(Watch(begin, begin - born, own_end))
        if start is not None and not all(births):
            checks.check_units_without_age(log, births, start)
            self.table.notes.append(
                f"{file}: a unit without a row 'Installed' or 'Entry' is taken as new on "
                f"{as_date(start)}; if only its records begin then, leave 'start' (--start) out"
            )
        checks.warn_of_other_ages(start)
        earliest = min((w.start for w in watches if w.start is not None), default=first)
        self.span = f"{as_date(min(earliest, first))} to {as_date(end)}"
        watched = len(log) * (end - min(earliest, first))
        checks.warn_of_dates_of_completion(sum(self.downtimes.values()), watched)
        units = self.whole_units(log)
        if not (options.start or options.is_duration) and all(births):
            checks.confirm_first_years(min(filter(None, births)), first)
        warn_of_silences(self.table, list(units.values()), [watches[place] for place in units])
        return watches

    def _is_censored(self, entries: Sequence[Entry]) -> bool:
        """Unlike Running or Inspection, the word Censored says that a unit's records end."""
        ends_in_suspension = bool(entries) and entries[-1].event is Event.SUSPENSION
        word = self.events.word(entries[-1].row) if ends_in_suspension else ""
        return len(word) > 1 and word in RIGHT_CENSORED

    def _new_since(self, history: History, entries: Sequence[Entry]) -> float | None:
        """Return the date on which the part was new, or else that of the rest of its unit."""
        if "new_since" not in self.table.columns:
            return None
        cells = [row.cells["new_since"] for row in history.rows if row.text("new_since")]
        if not cells:
            rest = [*history.shared, *self.rows_of_other_parts(history)]
            given = (row.cells["new_since"] for row in rest if row.text("new_since"))
            # Other parts may have been fitted later, but none is older than the unit.
            return min(map(self.dates.of_cell, given), default=None)
        born = self.dates.of_cell(cells[0])
        for cell in cells:
            if self.dates.of_cell(cell) != born:
                raise cell.error(f"differs from the same unit's date in cell {cells[0].address}")
        if born > entries[0].time:
            raise cells[0].error(f"lies after the unit's first event, {as_date(entries[0].time)}")
        return born
