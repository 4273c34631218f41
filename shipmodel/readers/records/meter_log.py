"""A log by the readings of each unit's meter."""

import heapq
from collections.abc import Mapping, Sequence
from itertools import pairwise

from shipmodel.errors import InputError
from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.columns import ignoring, naming, option_error
from shipmodel.readers.records.cycles import Entry, Watch
from shipmodel.readers.records.events import (
    CLOSINGS,
    FAILURES,
    FLAGS,
    RIGHT_CENSORED,
    Event,
    Events,
)
from shipmodel.readers.records.first_readings import check_first_readings
from shipmodel.readers.records.fleet import History
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.order import in_order_of_time
from shipmodel.readers.records.records import FIRST_ROW, HOURS, AfterFailure, Cycle, RecordOptions
from shipmodel.readers.records.slips import warn_of_dates
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, Dates
from shipmodel.readers.tables.table import Table, rows_in_words


class MeterLog(LogReader):
    """A unit is watched until its last reading, and from the reading `start`, by default 0."""

    is_metered = True

    def __init__(
        self,
        table: Table,
        events: Events,
        options: RecordOptions,
        downtimes: Mapping[int, float],
        ages: Ages,
    ) -> None:
        super().__init__(table, events, options, downtimes)
        self.ages = ages
        self.column = table.columns["reading"].column
        self._readings: dict[int, float] = {}
        self._of_unknown_age: set[str] = set()
        self.dates = None
        if "date" in table.columns and all(row.text("date") for row in table.rows):
            cells = [row.cells["date"] for row in table.rows]
            self.dates = dates = Dates(cells, options.dates)
            warn_of_dates(table, dates, [(dates.of_cell(cell), cell) for cell in cells])

    def cycles(self, histories: Sequence[History]) -> list[Cycle]:
        """A first failure without a reading is left out, and the watch begins with the next row."""
        histories, left_out = list(histories), []
        for i, history in enumerate(histories):
            first = history.rows[0] if len(history.rows) > 1 else None
            if first and is_missing(first.text("reading")):
                later = [self.time(row) for row in history.rows[1:]]
                if later == sorted(later) and (self.events.of(first) or Event.FAILURE) in FAILURES:
                    histories[i] = history._replace(rows=history.rows[1:])
                    self._of_unknown_age.add(history.name)
                    left_out.append(first.number)
        if left_out:
            self.table.warnings.append(
                f"{self.table.file}: left out, because the reading is not known: "
                f"{rows_in_words(left_out)}"
            )
        return super().cycles(histories)

    def time(self, row: Row) -> float:
        if row.number not in self._readings:
            if is_missing(row.text("reading")):
                raise row.cells["reading"].error(
                    "has no reading. Without it the lives on both sides of this row are unknown; "
                    "give an estimate, or remove the unit's rows up to here and add --start first. "
                    "If the row is only the title of a section, move that into a column"
                )
            self._readings[row.number] = self.ages.of(row, "reading")
        return self._readings[row.number]

    def resolution(self, times: set[float]) -> float:
        steps = (10.0**power for power in range(3, -7, -1))
        fitting = (s for s in steps if all(abs(t / s - round(t / s)) < 1e-6 for t in times))
        return next(fitting, 1e-6)

    def watches(self, log: Log) -> list[Watch]:
        too_fast = [number for history, _ in log for number in self._check_order(history.rows)]
        if too_fast:
            self.table.warnings.append(
                f"{self.table.file}: the meter gains more hours than the calendar in "
                f"{rows_in_words(too_fast)}; check the readings and the dates. If the jobs only "
                "copy an earlier reading, the shape comes out wrong; ignore the meter then"
            )
        self._warn_of_a_jump(log)
        start = self._start([each for each in log if each[0].name not in self._of_unknown_age])
        watches = []
        for history, entries in log:
            if entries and entries[0].event is Event.ENTRY:
                watches.append(Watch(None, entries[0].time - (start or 0.0), self._end(history)))
            elif start is None or history.name in self._of_unknown_age:
                watches.append(
                    Watch(None, entries[0].time if entries else None, self._end(history))
                )
            else:
                watches.append(Watch(start, 0.0, self._end(history)))
        open_ends = [
            (history, entries)
            for history, entries in self.whole_units(log).values()
            if self._ends_with_a_job(entries)
        ]
        if open_ends and self.options.after_failure != AfterFailure.SCRAPPED:
            self.table.warnings.append(
                f"{self.table.file}: the running of {names_in_words(open_ends)} since the last "
                "event is missing, which makes the lives look shorter. Add a row 'Running' with "
                "today's reading; or if a failed unit never ran again, say --after-failure scrapped"
            )
        if "date" in self.table.columns:
            self.table.notes.append(
                f"{self.table.file}: ages are read from the meter, so a scenario needs the unit's "
                f"`duty`; with {ignoring(self.column)} they go by the calendar"
            )
        is_from_new = any(watch.start is not None for watch in watches)
        first = start if is_from_new else min(self._readings.values())
        last = max(watch.end for watch in watches)
        self.span = f"readings from {first:,.10g} to {last:,.10g} {self.ages.unit}"
        return watches

    def _ends_with_a_job(self, entries: Sequence[Entry]) -> bool:
        """A row Running that only repeats the reading of the last job adds no running time."""
        last = [entry for entry in entries if entry.time == entries[-1].time]
        is_closed = any(
            entry.event is Event.REMOVAL or self.events.word(entry.row) in (*RIGHT_CENSORED, *FLAGS)
            for entry in last
            if entry.event in CLOSINGS
        )
        return not is_closed and any(e.event in (*FAILURES, Event.RENEWAL) for e in last)

    def _warn_of_a_jump(self, log: Log) -> None:
        """A unit's last reading has no later one to show that it has a digit too many."""
        steps = [(b.time - a.time, b.row.number) for _, each in log for a, b in pairwise(each)]
        if len(steps) > 10:
            (longest, number), (second, _) = heapq.nlargest(2, steps)
            if longest > 5 * second > 0:
                self.table.warnings.append(
                    f"{self.table.file}: the meter jumps in row {number}, by over five times as "
                    "much as anywhere else; check that reading"
                )

    def _in_order(self, rows: Sequence[Row]) -> list[tuple[float, Row]]:
        return in_order_of_time(rows, [self.time(row) for row in rows], self.dates)

    def _check_order(self, rows: Sequence[Row]) -> list[int]:
        """Raise InputError if a reading falls. Return the rows at which it outruns the calendar."""
        too_fast = []
        for (earlier, before), (later, row) in pairwise(self._in_order(rows)):
            if later < earlier:
                raise row.cells["reading"].error(
                    f"is read as {later:,.7g}, which is below the same unit's {earlier:,.7g} in "
                    f"row {before.number}. Correct it, or sort the rows. If the meter was reset or "
                    "replaced, add its last reading to the later ones. If each row gives the time "
                    f"since the unit's row before, say {naming('age', self.column)}"
                )
            if self.dates and self.ages.written_unit == HOURS:
                first, second = (self.dates.of_cell(each.cells["date"]) for each in (before, row))
                too_fast += [row.number] if later - earlier > second - first + 2 * DAY else []
        return too_fast

    def rows_of_other_parts(self, history: History) -> list[Row]:
        """Return the rows of the unit's other parts, unless each part has a meter of its own."""
        rows = [*history.rows, *history.shared]
        others = [
            row for each in history.other for row in each if not is_missing(row.text("reading"))
        ]
        if not (others and rows):
            return others
        ordered = self._in_order(sorted([*rows, *others], key=lambda row: row.number))
        is_one_meter = all(a <= b for (a, _), (b, _) in pairwise(ordered))
        closes = any(self.events.of(row) in CLOSINGS for row in rows)
        return others if is_one_meter or not (closes or self.dates) else []

    def _end(self, history: History) -> float:
        rows = [*history.rows, *history.shared, *self.rows_of_other_parts(history)]
        return max(map(self.time, rows), default=0.0)

    def _start(self, log: Log) -> float | None:
        """Return the reading at which the units were new, or None if they never were in the log."""
        given = self.options.start
        if given == FIRST_ROW:
            return None
        if given is None:
            if not self.options.is_duration:
                check_first_readings(self.table, list(self.whole_units(log).values()))
            return 0.0
        try:
            start = self.ages.like_cell(given, "reading")
        except InputError:
            message = f"is a reading in a log of meter readings, or '{FIRST_ROW}'; found '{given}'"
            raise option_error(self.table, "start", message) from None
        if any(entries and entries[0].time < start for _, entries in log):
            raise option_error(self.table, "start", "lies after the first reading of a unit")
        if start:
            self.table.warnings.append(
                f"{self.table.file}: the units count as new at the reading {given}. If only their "
                f"records begin there, give each a row 'Entry', or say --start {FIRST_ROW}"
            )
        return start
