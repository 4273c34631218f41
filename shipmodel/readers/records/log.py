"""A maintenance log: what happened to each unit, by date or by the reading of its meter."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from shipmodel.errors import listed
from shipmodel.readers.records.columns import defining, question
from shipmodel.readers.records.common_causes import warn_of_common_causes
from shipmodel.readers.records.cycles import (
    Entry,
    Watch,
    cycles_of,
    in_order,
    lists_replacements,
    separate_ties,
)
from shipmodel.readers.records.events import FAILURES, OPENINGS, START, Event, Events
from shipmodel.readers.records.fleet import History, has_serial_numbers, names_models
from shipmodel.readers.records.log_checks import Log, LogChecks, names_in_words, refuse_counts
from shipmodel.readers.records.records import NO_MODE, AfterFailure, Cycle, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import Dates
from shipmodel.readers.tables.table import Table, rows_in_words


class LogReader(ABC):
    """Turns a log into cycles. A subclass says what the time is, and how long units are watched.

    `downtimes` are by the number of the row. `span` and `cycles_by_part` are set by `cycles`, and
    are described under Records.
    """

    is_metered: bool
    dates: Dates | None

    def __init__(
        self, table: Table, events: Events, options: RecordOptions, downtimes: Mapping[int, float]
    ) -> None:
        self.table = table
        self.events = events
        self.options = options
        self.downtimes = downtimes
        self.span = ""
        self.cycles_by_part: list[Cycle] = []
        self._retrofits: Log = []

    @abstractmethod
    def time(self, row: Row) -> float:
        """Return the time of a row in hours, or in the unit of the meter."""

    @abstractmethod
    def watches(self, log: Log) -> list[Watch]:
        """Return from when to when each unit was watched, and set `span`."""

    @abstractmethod
    def resolution(self, times: set[float]) -> float:
        """Return the step to which these times are rounded."""

    def cycles(self, histories: Sequence[History]) -> list[Cycle]:
        """Return all cycles, and leave notes on what had to be assumed."""
        refuse_counts(self.table)
        units = [self._entries(history) for history in histories]
        are_replaced = lists_replacements(units)
        log = []
        for history, entries in zip(histories, units, strict=True):
            first = min((entry.time for entry in entries), default=None)
            opening = (0.0 if self.is_metered else None) if are_replaced else first
            entries = in_order(entries, opening)
            if self.events.restoring and entries and entries[-1].event in FAILURES:
                entries[-1] = entries[-1]._replace(downtime=math.inf)  # it is still down
            log.append((history, entries))
        checks = LogChecks(self.table, self.events, log)
        checks.refuse_blank_modes()
        checks.refuse_failures_on_test_dates()
        checks.warn_of_double_entries(self.is_metered)
        checks.warn_of_follow_ups()
        checks.warn_of_missing_tests()
        checks.warn_of_unexplained_jobs()
        if self.dates and "unit" in self.table.columns:
            warn_of_common_causes(self.table, log, self.dates)
        if not self.is_metered and "site" not in self.table.columns:
            checks.warn_of_stacked_logs()
        self._warn_of_failures_without_part(log)
        self._warn_of_successors(log)
        watches = self.watches(log)
        after = self._after_failure(log, watches)
        resolution = self.resolution({entry.time for entries in units for entry in entries})
        cycles: list[Cycle] = []
        for (history, entries), watch in zip(log, watches, strict=True):
            if entries or watch.start is not None:
                cycles += cycles_of(history.name, entries, watch, after)
        if any(entry.event is Event.RENEWAL for entries in units for entry in entries):
            # An old unit may have had an overhaul before its records begin.
            cycles = [replace(cycle, age=None) if cycle.age else cycle for cycle in cycles]
        if not self.options.is_duration:  # the remarks are about the lives alone
            checks.remark_on_cycles(cycles)
            checks.warn_of_missing_overhauls(cycles)
            checks.confirm_installations(self.is_metered)
            checks.confirm_retrofits(self._retrofits)
            checks.warn_of_gaps_without_start()
        if self.options.part and not self.options.is_duration:
            self.cycles_by_part = list(self._cycles_by_part(log, watches, self.options.part))
        for cycle in (*cycles, *self.cycles_by_part):
            separate_ties(cycle, resolution)
        return [cycle for cycle in cycles if cycle.length or cycle.failures]

    def _cycles_by_part(self, log: Log, watches: Sequence[Watch], part: str) -> Iterator[Cycle]:
        """Yield the part's cycles with the other parts' failures in them, as a second mode."""
        for (history, entries), watch in zip(log, watches, strict=True):
            begin = entries[0].time if entries and entries[0].event in OPENINGS else -math.inf
            others = [
                Entry(self.time(row), Event.FAILURE, "", 0.0, row)
                for row in self.rows_of_other_parts(history)
                if self.events.if_known(row) in (*FAILURES, None) and self.time(row) > begin
            ]
            own = (entry._replace(mode=part) for entry in entries)
            if both := in_order([*own, *others], begin):
                yield from cycles_of(history.name, both, watch, AfterFailure.REPAIRED)

    def rows_of_other_parts(self, history: History) -> list[Row]:
        """Return the rows of the unit's other parts that go by the same clock."""
        return [row for rows in history.other for row in rows]

    def whole_units(self, log: Log) -> dict[int, tuple[History, list[Entry]]]:
        """Return each unit once, by its place in the log, with the entries of all its parts.

        Gaps in the records show far better in those than in the entries of one part.
        """
        units, seen = {}, set()
        for place, (history, entries) in enumerate(log):
            if others := self.rows_of_other_parts(history):
                first = min(row.number for row in (*others, *history.rows, *history.shared))
                if first in seen:
                    continue
                seen.add(first)
                own = {entry.row.number for entry in entries}
                others += (row for row in history.shared if row.number not in own)
                more = (
                    Entry(self.time(row), self.events.if_known(row) or Event.FAILURE, "", 0.0, row)
                    for row in others
                )
                entries = in_order([*entries, *more], None)
                history = history._replace(name=history.unit)
            units[place] = history, entries
        return units

    def _warn_of_successors(self, log: Log) -> None:
        """Warn of a part that is installed after another's last row, and may have replaced it."""
        if Event.INSTALLATION not in self.events.kinds or names_models(self.table):
            return
        followed, successors = [], set()
        for history, entries in log:
            others = self.rows_of_other_parts(history)
            if not (entries and others) or entries[-1].event is Event.REMOVAL:
                continue
            last = max(map(self.time, history.rows), default=math.inf)
            earlier = {row.text("part") for row in others if self.time(row) < last}
            fitted = (row for row in others if self.events.if_known(row) is Event.INSTALLATION)
            start = entries[0].time
            if new := {row.text("part") for row in fitted if self.time(row) > start} - earlier:
                followed.append((history, entries))
                successors |= new
        if followed:
            self.table.warnings.append(
                f"{self.table.file}: {listed(sorted(map(repr, successors)), 4, 'or')} is installed "
                f"after the last row of {names_in_words(followed)}, and both count as running from "
                "then on. If it replaced the old part, give that one a row 'Removed'"
            )

    def _entries(self, history: History) -> list[Entry]:
        """Return the part's own entries, and those of its whole unit while the part was in it."""
        own = [self._entry(row) for row in history.rows]
        shared = [e for e in map(self._entry, history.shared) if e.event not in FAILURES]
        if "part" in self.table.columns:
            shared += [e for e in own if e.event not in FAILURES and not e.row.text("part")]
            own = [e for e in own if e.event in FAILURES or e.row.text("part")]
        if not (own and shared):
            return own + shared
        first, last = (in_order(own, None)[i] for i in (0, -1))
        if first.event is Event.INSTALLATION and any(e.time < first.time for e in shared):
            self._retrofits.append((history, [first]))
            shared = [e for e in shared if e.time > first.time]
        if last.event is Event.REMOVAL:
            new_units = (e.time for e in shared if e.event is Event.INSTALLATION)
            back = min((time for time in new_units if time >= last.time), default=math.inf)
            shared = [e for e in shared if not last.time <= e.time < back]
        return own + shared

    def _entry(self, row: Row) -> Entry:
        time, event = self.time(row), self.events.of(row) or Event.FAILURE
        is_unclear = event is Event.INSTALLATION and self.events.word(row) == START
        if is_unclear and START not in self.events.own and (time or not self.is_metered):
            word = row.text(self.events.role)
            answers = {
                defining(word, Event.INSTALLATION): "the unit was new then",
                defining(word, Event.ENTRY): "only its records begin then",
            }
            column = self.table.columns[self.events.role].column
            raise question(column, f"'{word}' may not mean that a unit was new", answers)
        mode = self.events.mode(row) if event in FAILURES else NO_MODE
        # A meter stands still by itself while the unit is down.
        downtime = 0.0 if self.is_metered else self.downtimes.get(row.number, 0.0)
        return Entry(time, event, mode, downtime, row)

    def _warn_of_failures_without_part(self, log: Log) -> None:
        shared = {row.number: row for history, _ in log for row in history.shared}
        if unowned := [n for n, row in shared.items() if self._entry(row).event in FAILURES]:
            self.table.warnings.append(
                f"{self.table.file}: left out, because the part that failed is not named: "
                f"{rows_in_words(unowned)}. An empty cell does not continue the part above it, so "
                "fill it in"
            )

    def _after_failure(self, log: Log, watches: Sequence[Watch]) -> AfterFailure:
        """A log in which units are seldom heard of after a failure may be one of spare parts."""
        for _, entries in log if self.options.after_failure == AfterFailure.SCRAPPED else ():
            for earlier, later in pairwise(entries):
                if earlier.event in FAILURES and later.event in FAILURES:
                    raise later.row.written[0].error(
                        f"this unit fails again after row {earlier.row.number}, so it was not "
                        "scrapped; leave 'after_failure' (--after-failure) out"
                    )
        if self.options.after_failure:
            return AfterFailure(self.options.after_failure)
        silent = ran_on = fitted = 0
        for (_, entries), watch in zip(log, watches, strict=True):
            for entry, following in zip(entries, [*entries[1:], None], strict=False):
                if entry.event in FAILURES:
                    is_silent = following is None or following.event is Event.INSTALLATION
                    until = following.time if following else watch.end
                    silent += is_silent and until > entry.time
                    ran_on += not is_silent
                    fitted += is_silent and (following or entries[0]).event is Event.INSTALLATION
        may_be_spares = 2 * fitted > silent or has_serial_numbers(self.table)
        if silent > max(1, 4 * ran_on) and may_be_spares and not self.is_metered:
            raise question(
                self.table.columns["date"].column,
                "hardly any unit is seen running after its failure",
                {
                    "--after-failure scrapped": "a failed unit is out until it is installed again",
                    "--after-failure repaired": "the unit ran on without another failure",
                },
            )
        return AfterFailure.REPAIRED
