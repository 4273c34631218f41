"""A log by the calendar."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from shipmodel.errors import Where
from shipmodel.readers.records.columns import OF_AN_END, RECORDS, ROLES, assume_role, naming
from shipmodel.readers.records.cycles import Entry, Watch
from shipmodel.readers.records.events import CLOSINGS, FAILURES, OPENINGS, Event, Events
from shipmodel.readers.records.fleet import History
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.records import FIRST_ROW, RecordOptions
from shipmodel.readers.records.silences import warn_of_silences
from shipmodel.readers.records.slips import warn_of_dates
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, Dates, as_date, date_hours, time_in
from shipmodel.readers.tables.table import Table

_DATED = ("date", "new_since", "restored")
_OF_AN_ORIGIN = re.compile("buil|deliver|commission|install|manufact|launch", re.IGNORECASE)
_DATE = re.compile(r"\d+[-./]\w+[-./]\d+")
_YEAR = re.compile(r"\b(19|20)\d\d")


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
        first, last = min(self._times.values()), max(self._times.values())
        start, end = None, last
        if options.start and options.start != FIRST_ROW:
            start = self.dates.of_text(options.start, Where(path="start"))
            if start > first:
                raise self.option_error(
                    "start", f"lies after the log's first date, {as_date(first)}"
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
                raise self.option_error("end", f"lies before the log's last date, {as_date(last)}")
            end, has_own_ends = max(end, last), False
        elif not has_own_ends:
            self.table.notes.append(
                f"{file}: the units count as running until the log's last date, {as_date(end)}; "
                "give a later one with 'end' (--end)"
            )
            self._warn_of_a_later_date_in_the_title(end)
        less = " less the downtime" if any(self.downtimes.values()) else ""
        self.table.notes.append(f"{file}: ages are calendar hours{less}")
        watches = []
        births = [self._new_since(history, entries) for history, entries in log]
        for (_, entries), birth in zip(log, births, strict=True):
            has_entry = bool(entries) and entries[0].event is Event.ENTRY
            born = birth or (None if has_entry else start)
            own_end = entries[-1].time if has_own_ends else end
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
            self._check_units_without_age(log, births, start)
            self.table.notes.append(
                f"{file}: a unit without a row 'Installed' or 'Entry' is taken as new on "
                f"{as_date(start)}; if only its records begin then, leave 'start' (--start) out"
            )
        self._warn_of_other_ages(start)
        earliest = min((w.start for w in watches if w.start is not None), default=first)
        self.span = f"{as_date(min(earliest, first))} to {as_date(end)}"
        self._warn_of_dates_of_completion(len(log) * (end - min(earliest, first)))
        units = self.whole_units(log)
        if not (options.start or options.is_duration) and all(births):
            self._confirm_first_years(min(filter(None, births)), first)
        warn_of_silences(self.table, list(units.values()), [watches[place] for place in units])
        return watches

    def _check_units_without_age(
        self, log: Log, births: Sequence[float | None], start: float
    ) -> None:
        """Where other units are older than the records, these were hardly new at the start."""
        are_older = (
            any(born and born < start for born in births) or Event.ENTRY in self.events.kinds
        )
        if are_older and self.options.population:
            raise self.option_error(
                "population",
                "counts the units without a row as new at 'start' (--start), but others are older. "
                "Leave it out, and add a row for each such unit, as the others have",
            )
        firsts = (entries[0] for _, entries in log if entries)
        fitted = (entry.time for entry in firsts if entry.event is Event.INSTALLATION)
        if self.options.population and any(born and born > start for born in (*births, *fitted)):
            self.table.warnings.append(
                f"{self.table.file}: 'population' (--population) counts the units without a row as "
                f"new on {as_date(start)}, although others came later. If some of them did too, "
                "the lives come out too long; leave it out, and add a row for each such unit"
            )
        ageless = [
            (history, entries)
            for (history, entries), born in zip(log, births, strict=True)
            if not born and not (entries and entries[0].event in OPENINGS)
        ]
        if are_older and ageless:
            self.table.warnings.append(
                f"{self.table.file}: taken as new on {as_date(start)}, although other units are "
                f"older: {names_in_words(ageless)}. If they were not, give each a row 'Entry' or "
                "its date under 'New since'"
            )

    def _confirm_first_years(self, born: float, first: float) -> None:
        """The dates of commissioning are often known from long before the records begin."""
        if born < first:
            self.table.assume(
                f"{self.table.file}: the units count as running without a failure from "
                f"{as_date(born)} on, although the first row is of {as_date(first)}. If the "
                "records begin later than the units were new, give that date as 'start' (--start)",
                f"--start {as_date(born)}",
            )

    def _warn_of_dates_of_completion(self, watched: float) -> None:
        """Warn if long jobs seem to be dated by their end, which shortens the wrong lives."""
        column = self.table.columns["date"].column
        is_open = OF_AN_END.search(column.text) and not self.options.is_dated_by_end
        if is_open and sum(self.downtimes.values()) > 0.01 * watched:
            warning = (
                f"{column.cell.where}: each job is taken to begin at '{column.text}'. If it ended "
                "then, these long downtimes are taken off the wrong lives; say "
                f"{naming('restored', column)}"
            )
            assume_role(self.table, "date", warning)

    def _warn_of_a_later_date_in_the_title(self, end: float) -> None:
        for cell in self.table.remarks:
            dates = (date_hours(word, self.dates.order) for word in _DATE.findall(cell.text))
            if (latest := max(filter(None, dates), default=end)) > end + 90 * DAY:
                self.table.warnings.append(
                    f"{cell.where}: this cell names {as_date(latest)}, but the units count as "
                    f"running only until {as_date(end)}. If they ran on, give 'end' (--end)"
                )

    def _warn_of_other_ages(self, start: float | None) -> None:
        """Point to an unused column such as Year built, and warn if it contradicts `start`."""
        for column in self.table.unused if "new_since" not in self.table.columns else ():
            if not _OF_AN_ORIGIN.search(column.text):
                continue
            years = {y[0] for c in self.table.cells_of(column) if (y := _YEAR.search(c.text))}
            remedy = f"say {naming('new_since', column)}, which takes dates but no bare years"
            if start is None and years:
                self.table.notes.append(
                    f"{column.cell.where}: '{column.text}' may give the units' ages; for that, "
                    + remedy
                )
            elif start is not None and years - {as_date(start)[:4]}:
                self.table.warnings.append(
                    f"{column.cell.where}: by '{column.text}', some units were not new at 'start' "
                    f"(--start), but all count as new on that date. To give their ages, {remedy}"
                )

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
