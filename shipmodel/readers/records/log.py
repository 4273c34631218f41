"""A maintenance log: what happened to each unit, by date or by the reading of its meter.

A life runs from one failure or renewal to the next, so every repair counts as making it new.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from shipmodel.errors import InputError, Where, listed
from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.records import Life, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import Dates, as_date
from shipmodel.readers.tables.names import identity
from shipmodel.readers.tables.table import Table

_DAY = 24.0


class _Entry(NamedTuple):
    time: float
    event: Event
    row: Row


def rows_by_unit(table: Table) -> dict[str, list[Row]]:
    """Each unit's rows, by its name. A row without a unit continues the one above."""
    rows: dict[tuple[str, str], list[Row]] = defaultdict(list)
    names: dict[tuple[str, str], str] = {}
    unit = "" if "unit" in table.columns else "the unit"
    for row in table.rows:
        if not (unit := row.text("unit") or unit):
            raise row.cells["unit"].error("is empty; name the unit")
        key = identity(unit), identity(row.text("part"))
        names.setdefault(key, f"{unit} {row.text('part')}".strip())
        rows[key].append(row)
    return {names[key]: each for key, each in rows.items()}


class LogReader:
    """Turns a log into lives. It goes by the meter if there is one, and else by the calendar."""

    def __init__(self, table: Table, ages: Ages, events: Events, options: RecordOptions) -> None:
        self.table = table
        self.ages = ages
        self.events = events
        self.options = options
        self.is_metered = "reading" in table.columns
        self.dates = None
        if "date" in table.columns:
            self.dates = Dates((row.cells["date"] for row in table.rows), options.dates)
        self.unknown_starts = 0  # failures of units whose age was not known
        self.not_seen_new: list[str] = []  # units whose log opens with no renewal
        self.open_ends: list[str] = []  # units whose meter was not read after the last renewal

    def lives(self) -> list[Life]:
        """All lives, with notes on what had to be assumed."""
        if counted := {"count", "failures", "suspensions"} & self.table.columns.keys():
            raise self.table.columns[min(counted)].column.cell.error(
                "in a log each row is one event; list this column under 'ignore' (--ignore)"
            )
        histories = {name: self._history(rows) for name, rows in rows_by_unit(self.table).items()}
        start, end = self._span([entry for each in histories.values() for entry in each])
        lives = [
            life for name, each in histories.items() for life in self._lives(name, each, start, end)
        ]
        self._remark(len(histories), end)
        return lives

    def _history(self, rows: list[Row]) -> list[_Entry]:
        """One unit's entries in the order of time. A log may have its latest entry first."""
        entries = [
            _Entry(self._time(row), self.events.of(row) or Event.FAILURE, row) for row in rows
        ]
        if entries[0].time > entries[-1].time:
            entries.reverse()
        if self.is_metered and self.dates:
            dates = self.dates
            entries.sort(key=lambda entry: (dates.of_cell(entry.row.cells["date"]), entry.time))
        elif not self.is_metered:
            entries.sort(key=lambda entry: entry.time)
        for earlier, later in pairwise(entries):
            if later.time < earlier.time:
                raise later.row.cells["reading"].error(
                    f"is below the same unit's reading in row {earlier.row.number}. If the column "
                    "holds the age at each event and not a meter, say so with 'columns' "
                    "(--column age=HEADING)"
                )
        return entries

    def _time(self, row: Row) -> float:
        if self.is_metered:
            return self.ages.of(row, "reading")
        assert self.dates
        return self.dates.of_cell(row.cells["date"])

    def _span(self, entries: list[_Entry]) -> tuple[float | None, float | None]:
        """When all units were new, and until when all were watched, if that is known."""
        if self.is_metered:
            return 0.0, None
        assert self.dates
        first, last = min(each.time for each in entries), max(each.time for each in entries)
        start = end = None
        if self.options.start:
            start = self.dates.of_text(self.options.start, Where(path="start"))
            if start > first:
                raise InputError(f"start lies after the log's first date, {as_date(first)}")
        if self.options.end:
            end = self.dates.of_text(self.options.end, Where(path="end"))
            if end + _DAY <= last:
                raise InputError(f"end lies before the log's last date, {as_date(last)}")
        return start, max(end or last, last)

    def _lives(
        self, unit: str, history: list[_Entry], born: float | None, end: float | None
    ) -> Iterator[Life]:
        """`born` is when the present life began, and `seen` when it was last known to go on."""
        if history[0].event is Event.RENEWAL:
            born = None  # it may be the installation, before which there was no life
        else:
            self.not_seen_new.append(unit)
        seen = born
        for entry in history:
            if entry.event in FAILURES and born is not None and seen is not None:
                yield self._failure(entry, born, seen)
            elif entry.event in FAILURES:
                self.unknown_starts += 1
            elif entry.event is not Event.SUSPENSION and born is not None:
                yield Life(entry.time - born, math.inf)
            seen = entry.time
            if entry.event is not Event.SUSPENSION:
                born = None if entry.event is Event.REMOVAL else entry.time
        if born is not None:
            if end is None and history[-1].event is not Event.SUSPENSION:
                self.open_ends.append(unit)
            yield Life((end or history[-1].time) - born, math.inf)

    def _failure(self, entry: _Entry, born: float, seen: float) -> Life:
        age = entry.time - born
        if not age and self.is_metered:
            raise entry.row.cells["reading"].error(
                "a failure without any running since the last event; if the row repeats that "
                "event, or the unit failed to start, remove it"
            )
        survived = seen - born if entry.event is Event.FOUND_FAILED else age
        return Life(survived, age or _DAY, 1, self.events.mode(entry.row))

    def _remark(self, units: int, end: float | None) -> None:
        file, notes = self.table.file, self.table.notes
        whose = f"{units:,} units" if units > 1 else "one unit"
        notes.append(f"{file}: a log of {whose}; each failure or renewal begins a new life")
        if self.is_metered and self.not_seen_new:
            notes.append(f"{file}: taken as new at the reading 0: {listed(self.not_seen_new, 4)}")
        if end is not None:
            notes.append(f"{file}: ages are calendar hours, so the law needs no `duty`")
            if not self.options.end:
                notes.append(
                    f"{file}: the units count as running until the log's last date, "
                    f"{as_date(end)}; give a later one with 'end' (--end)"
                )
        if self.unknown_starts:
            self.table.warnings.append(
                f"{file}: {self.unknown_starts:,} of the failures came at an unknown age, and only "
                "begin a life. Add a row for each installation, or give 'start' (--start)"
            )
        if self.open_ends:
            self.table.warnings.append(
                f"{file}: the running of {listed(self.open_ends, 4)} since the last event is "
                "missing, which makes the lives look shorter. Add a row 'Running' with today's "
                "reading"
            )
