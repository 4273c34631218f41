"""Checks of a log's entries that do not depend on whether it goes by a meter or by dates."""

import math
import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from shipmodel.errors import listed
from shipmodel.readers.records.columns import defining, ignoring, question
from shipmodel.readers.records.cycles import Entry
from shipmodel.readers.records.events import (
    CLOSINGS,
    FAILURES,
    FLAGS,
    RIGHT_CENSORED,
    Event,
    Events,
)
from shipmodel.readers.records.fleet import History, has_serial_numbers
from shipmodel.readers.records.records import Cycle
from shipmodel.readers.records.slips import warn_of_repeats
from shipmodel.readers.records.unused import OF_AN_ORDER
from shipmodel.readers.tables.cells import cell_at
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table, rows_in_words

_SAYS_RENEWAL = re.compile("overhaul|renew|replace", re.IGNORECASE)

Log = list[tuple[History, list[Entry]]]


def names_in_words(log: Log) -> str:
    """Return the names of the first few units."""
    return listed([history.name for history, _ in log], 4)


def refuse_counts(table: Table) -> None:
    """Raise InputError if a log has a column of counts, since each of its rows is one event."""
    for role in sorted({"count", "failures", "suspensions"} & table.columns.keys()):
        if role != "count" or {row.text(role) for row in table.rows} - {"", "1"}:
            column = table.columns[role].column
            raise column.cell.error(
                f"in a log each row is one event, so '{column.text}' has no use; list it under "
                "'ignore' (--ignore). For counts of failures, give the running time of each "
                "row, and name that column with --column exposure=HEADING"
            )


@dataclass
class LogChecks:
    """Adds notes and warnings to the table of a log whose entries are in order."""

    table: Table
    events: Events
    log: Log

    def refuse_blank_modes(self) -> None:
        """Without a column of events, a row without a mode may be a failure of unknown cause."""
        if self.events.roles or "mode" not in self.table.columns:
            return
        for entry in (entry for _, entries in self.log for entry in entries[:-1]):
            if not entry.row.text("mode") and entry.time > 0:
                raise entry.row.cells["mode"].error(
                    "is empty, so the row may be a failure or not. Write its mode or Unknown, or "
                    "else Running or Overhaul. If every row is a failure, say "
                    + ignoring(self.table.columns["mode"].column)
                )

    def refuse_failures_on_test_dates(self) -> None:
        """Failures that fall on the dates of the other units' tests were only found then."""
        entries = [entry for _, each in self.log for entry in each]
        passed = [entry.time for entry in entries if entry.event is Event.SUSPENSION]
        failed = [entry for entry in entries if entry.event is Event.FAILURE]
        tests = set(passed)
        if len(failed) < 5 or len(passed) < 2 * len(self.log) or not self.events.roles:
            return
        days = (max(tests) - min(tests)) / 24 + 1
        is_said = self.events.word(failed[0].row) in self.events.own
        if not is_said and 4 * len(tests) < days and all(entry.time in tests for entry in failed):
            word = failed[0].row.text(self.events.role)
            answers = {
                defining(word, Event.FOUND_FAILED): "the test only found it",
                defining(word, Event.FAILURE): "the unit failed at that time",
            }
            column = self.table.columns[self.events.role].column
            raise question(column, "the failures may only have been found at inspections", answers)

    def warn_of_double_entries(self, is_metered: bool) -> None:
        """Warn of a failure that is entered twice, or once as itself and once as its repair."""
        units = [[e for e in entries if e.event in FAILURES] for _, entries in self.log]
        rows = (
            (entry.row.number, (place, entry.time, entry.mode, entry.row.text("date")))
            for place, unit in enumerate(units)
            for entry in unit
        )
        warn_of_repeats(self.table, rows)
        for column in (c for c in self.table.unused if OF_AN_ORDER.fullmatch(plain_words(c.text))):
            numbers = [
                (i, text)
                for i, unit in enumerate(units)
                for e in unit
                if (text := cell_at(e.row.by_column, column.index).text)
            ]
            if extra := len(numbers) - len(set(numbers)):
                self.table.warnings.append(
                    f"{self.table.file}: {extra:,} of the failures repeat their unit's "
                    f"'{column.text}', and each counts. Keep one row for each job"
                )
        words = ([self.events.word(entry.row) for entry in unit] for unit in units)
        pairs = Counter(pair for each in words for pair in zip(each[::2], each[1::2], strict=False))
        for (first, second), count in pairs.most_common(1):
            if first != second and count >= max(4, 0.45 * sum(map(len, units))):
                self.table.warnings.append(
                    f"{self.table.file}: nearly every '{first}' is followed by one '{second}', and "
                    "both count as failures. If the second is only the repair of the first, say "
                    + defining(second, Event.SUSPENSION if is_metered else Event.RESTORED)
                )

    def warn_of_follow_ups(self) -> None:
        """Warn of many failures just after another, if few come a little later than that."""
        units = ([e.time for e in entries if e.event in FAILURES] for _, entries in self.log)
        gaps = sorted(b - a for times in units for a, b in pairwise(times) if b > a)
        short = gaps[len(gaps) * 3 // 4] / 40 if gaps else 0.0
        soon, later = bisect(gaps, short), bisect(gaps, 4 * short) - bisect(gaps, short)
        # Under a Weibull distribution with a shape of 0.5 or more, `later` is the larger number.
        if soon >= 5 and soon - later > 3 * math.sqrt(soon + later):
            self.table.warnings.append(
                f"{self.table.file}: {soon:,} failures come very soon after another of their unit, "
                "and each counts. If they are follow-up orders, keep one row for each failure"
            )

    def warn_of_unexplained_jobs(self) -> None:
        """A row within a history that only says 0 or Suspended may well be an overhaul."""
        for entry in (each for _, entries in self.log for each in entries[:-1]):
            word = self.events.word(entry.row)
            is_vague = (word in FLAGS or word in RIGHT_CENSORED) and word not in self.events.own
            if is_vague and self.events.roles and entry.event is Event.SUSPENSION:
                text = entry.row.text(self.events.role)
                self.table.assume(
                    f"{self.table.file}: rows with '{text}' leave the unit's age as it is. If they "
                    f"are overhauls, say {defining(text, Event.RENEWAL)}",
                    defining(text, Event.SUSPENSION),
                )
                return

    def confirm_installations(self, is_metered: bool) -> None:
        """A unit with a serial number may have run before it is installed, on another ship."""
        if not has_serial_numbers(self.table):
            return
        used = [
            (history, [entry])
            for history, entries in self.log
            for before, entry in zip([None, *entries], entries, strict=False)
            if entry.event is Event.INSTALLATION
            and (before.event in CLOSINGS if before else is_metered and entry.time > 0)
        ]
        if used:
            word = used[0][1][0].row.text(self.events.role)
            names = listed(list(dict.fromkeys(history.name for history, _ in used)), 4)
            self.events.assume(
                word,
                Event.INSTALLATION,
                f"{self.table.file}: '{word}' makes a unit as new, also one that has run before: "
                f"{names}. If those kept their age, give one row for each life, with the sum of "
                "its hours under 'Age', and any hours before its records under 'Entry age'",
            )

    def confirm_retrofits(self, later: Log) -> None:
        """A part that is installed later than its unit may also have replaced an earlier one."""
        if later:
            word = later[0][1][0].row.text(self.events.role)
            self.events.assume(
                word,
                Event.INSTALLATION,
                f"{self.table.file}: the part counts only from its first row '{word}', which is "
                f"later than its unit's, in {names_in_words(later)}. If that row replaced an "
                "earlier part, write 'Renewal' in it",
            )

    def warn_of_gaps_without_start(self) -> None:
        """Warn of a row Entry within a unit's records, if no row says when those had stopped."""
        rows = [
            entry.row.number
            for _, entries in self.log
            for before, entry in pairwise(entries)
            if entry.event is Event.ENTRY and before.event in (*FAILURES, Event.ENTRY)
        ]
        if rows:
            self.table.warnings.append(
                f"{self.table.file}: the records begin again in {rows_in_words(rows)}, so the time "
                "since the row before is left out, and the lives come out too short. Add a row "
                "'Running' where the records stopped"
            )

    def warn_of_missing_tests(self) -> None:
        """Warn if failures were found at tests, and the tests that found nothing have no rows."""
        events = Counter(entry.event for _, entries in self.log for entry in entries)
        if events[Event.FOUND_FAILED] and events[Event.SUSPENSION] <= len(self.log):
            self.table.warnings.append(
                f"{self.table.file}: a unit that is found failed may have failed at any time since "
                "its last row, and the log lists no tests that it passed. That makes the lives "
                "look shorter; add a row 'Passed' for each such test"
            )

    def warn_of_stacked_logs(self) -> None:
        """Warn if the units' rows run through time more than once, as when logs are joined."""
        times = [entry.time for _, entries in self.log for entry in entries]
        long = (max(times, default=0.0) - min(times, default=0.0)) / 4
        steps = []
        for _, entries in self.log:
            by_mode = defaultdict(list)
            for entry in sorted(entries, key=lambda each: each.row.number):
                by_mode[entry.event, entry.mode].append(entry)
            steps += [(b.time - a.time, b) for each in by_mode.values() for a, b in pairwise(each)]
        forwards, backwards = ([s for s in steps if sign * s[0] > 0] for sign in (1, -1))
        against, along = sorted((forwards, backwards), key=len)
        restarts = sorted(entry.row.number for step, entry in against if abs(step) > long)
        # In rows without any order, about as many steps go backwards as forwards.
        is_sorted = len(along) >= 2 * len(against) + 6 and 2 * len(restarts) > len(against)
        is_divided = self.table.rows[-1].number - self.table.rows[0].number >= len(self.table.rows)
        if is_sorted and (len(restarts) > 1 or is_divided):
            self.table.warnings.append(
                f"{self.table.file}: the dates of the same units begin again from row "
                f"{restarts[0]} on. If the logs of several ships stand below each other, their "
                "units are mixed up and the lives come out too short; add a column 'Vessel'"
            )

    def warn_of_missing_overhauls(self, cycles: Sequence[Cycle]) -> None:
        """Warn of units that run far longer without an overhaul than any that had one."""
        whole = [cycle.length for cycle in cycles if cycle.ends_in_renewal]
        if len(whole) < 5 or Event.RENEWAL not in self.events.kinds:
            return
        limit = 1.5 * max(whole)
        if late := dict.fromkeys(cycle.unit for cycle in cycles if cycle.length > limit):
            self.table.warnings.append(
                f"{self.table.file}: there is no overhaul of {listed(list(late), 4)} for far "
                "longer than on the other units. If rows are missing, the lives come out too long"
            )

    def remark_on_cycles(self, cycles: Sequence[Cycle]) -> None:
        """Warn if many failures share their times, or if a vague word renews a unit."""
        file, warnings = self.table.file, self.table.warnings
        failures = sum(len(cycle.failures) for cycle in cycles)
        ties = failures - sum(len({each.found for each in cycle.failures}) for cycle in cycles)
        if ties > 2 and 10 * ties > failures:
            warnings.append(
                f"{file}: {ties:,} of {failures:,} failures have the same time as another of their "
                "unit. The times are too coarse for a shape, but still give the mean"
            )
        planned = [e.row for _, entries in self.log for e in entries if e.event is Event.RENEWAL]
        planned = [row for row in planned if self.events.word(row) not in self.events.own]
        words = sorted({row.text(self.events.role) for row in planned})
        if len(planned) <= 5 * failures + 20:  # more are too many even for the word Overhaul
            words = [word for word in words if not _SAYS_RENEWAL.search(word)]
        if words:
            self.table.assume(
                f"{file}: {listed([repr(word) for word in words], last_word='or')} makes the unit "
                f"as new. For work that does not, say {defining(words[0], Event.SUSPENSION)}",
                *(defining(word, Event.RENEWAL) for word in words),
            )
