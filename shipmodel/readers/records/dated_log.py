"""A log by the calendar."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from shipmodel.errors import Where
from shipmodel.readers.records.cycles import Entry, Watch
from shipmodel.readers.records.events import FAILURES, OPENINGS, Event, Events
from shipmodel.readers.records.fleet import History
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.records import FIRST_ROW, RecordOptions
from shipmodel.readers.records.slips import warn_of_dates
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, Dates, as_date, time_of_day
from shipmodel.readers.tables.table import Table

_DATED = ("date", "new_since", "restored")
_CLOSINGS = (Event.SUSPENSION, Event.REMOVAL)


def dates_of(table: Table, options: RecordOptions) -> Dates:
    """Return the reader of a log's dates, which follow one order in all its columns."""
    roles = [role for role in _DATED if role in table.columns]
    return Dates((row.cells[role] for row in table.rows for role in roles), options.dates)


def time_of(row: Row, dates: Dates) -> float:
    """Return a row's date, with its time of day if that has a column of its own."""
    time = dates.of_cell(row.cells["date"])
    if not (text := row.text("time_of_day")) or time % DAY:
        return time
    if (clock := time_of_day(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text))) is None:
        raise row.cells["time_of_day"].error(f"expected a time such as 14:30, found '{text}'")
    return time + clock


class DatedLog(LogReader):
    """The units are watched until the whole table's last date, and from `start` if it is given."""

    is_metered = False

    def __init__(
        self, table: Table, events: Events, options: RecordOptions, downtimes: Mapping[int, float]
    ) -> None:
        super().__init__(table, events, options, downtimes)
        self.dates = dates_of(table, options)
        self._times = {row.number: time_of(row, self.dates) for row in table.rows}
        dated = [(self._times[row.number], row.cells["date"]) for row in table.rows]
        warn_of_dates(table, self.dates, dated)

    def time(self, row: Row) -> float:
        return self._times[row.number]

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
        has_own_ends = all(entries and entries[-1].event in _CLOSINGS for _, entries in log)
        if options.end:
            end = max(self.dates.of_text(options.end, Where(path="end")), last - DAY)
            if end <= last - DAY:
                raise self.option_error("end", f"lies before the log's last date, {as_date(last)}")
            end, has_own_ends = max(end, last), False
        elif not has_own_ends:
            self.table.notes.append(
                f"{file}: the units count as running until the log's last date, {as_date(end)}; "
                "give a later one with 'end' (--end)"
            )
        less = " less the downtime" if any(self.downtimes.values()) else ""
        self.table.notes.append(
            f"{file}: ages are calendar hours{less}, so the distribution needs no `duty`"
        )
        watches = []
        for history, entries in log:
            has_entry = bool(entries) and entries[0].event is Event.ENTRY
            born = self._new_since(history, entries) or (None if has_entry else start)
            own_end = entries[-1].time if has_own_ends else end
            if born is not None and has_entry:
                watches.append(Watch(entries[0].time, entries[0].time - born, own_end))
            elif born is None:
                watches.append(Watch(None, None, own_end))
            else:  # for a unit that is older, `start` is only where its records begin
                begin = max(born, start or born)
                watches.append(Watch(begin, begin - born, own_end))
        self._warn_of_empty_years(log, watches)
        earliest = min((w.start for w in watches if w.start is not None), default=first)
        self.span = f"{as_date(min(earliest, first))} to {as_date(end)}"
        self._warn_of_silence(log, watches)
        self._warn_of_silent_sites(log, watches)
        return watches

    def _warn_of_empty_years(self, log: Log, watches: Sequence[Watch]) -> None:
        """Units that ran for several lives before the first entry were probably not recorded."""
        times = [e.time for _, entries in log for e in entries if e.event not in OPENINGS]
        failures = sum(e.event in FAILURES for _, entries in log for e in entries)
        if not failures:
            return
        first, before, after = min(times), list[float](), 0.0
        for (_, entries), watch in zip(log, watches, strict=True):
            is_open = watch.start is not None and not (entries and entries[0].event in OPENINGS)
            start = (
                watch.start if is_open and watch.start else entries[0].time if entries else first
            )
            before += [first - start] if start < first else []
            after += watch.end - max(start, first)
        missing = failures * sum(before) / after if after else 0.0
        if missing > max(10, 1.5 * len(before)):
            self.table.warnings.append(
                f"{self.table.file}: there is no entry before {as_date(first)}, although the units "
                f"had run long enough for about {missing:,.0f} failures. That counts as running "
                "without a failure. If the records only begin then, leave out the earlier dates"
            )

    def _warn_of_silence(self, log: Log, watches: Sequence[Watch]) -> None:
        """A unit whose rows fill a small part of its watch was probably not there all along."""
        silent = []
        for (history, entries), watch in zip(log, watches, strict=True):
            if len(entries) > 2:
                first, last = entries[0], entries[-1]
                is_open = watch.start is not None and first.event not in OPENINGS
                start = watch.start if is_open and watch.start else first.time
                end = last.time if last.event in _CLOSINGS else watch.end
                share = (last.time - first.time + DAY) / (end - start + DAY)
                # The probability that so many random times lie so close together.
                chance = len(entries) * share ** (len(entries) - 1)
                silent += [(history, entries)] if chance * len(log) < 1e-3 else []
        if silent:
            self.table.warnings.append(
                f"{self.table.file}: {names_in_words(silent)} had no entry for a long time at the "
                "start or the end of the log, which counts as running without a failure. If a unit "
                "joined late or left early, add a row 'Installed' or 'Removed'"
            )

    def _new_since(self, history: History, entries: Sequence[Entry]) -> float | None:
        cells = [row.cells["new_since"] for row in history.rows if row.text("new_since")]
        if not cells:
            return None
        born = self.dates.of_cell(cells[0])
        for cell in cells:
            if self.dates.of_cell(cell) != born:
                raise cell.error(f"differs from the same unit's date in cell {cells[0].address}")
        if born > entries[0].time:
            raise cells[0].error(f"lies after the unit's first event, {as_date(entries[0].time)}")
        return born

    def _warn_of_silent_sites(self, log: Log, watches: Sequence[Watch]) -> None:
        """The units of a ship that was sold or laid up fall silent together."""
        sites: dict[str, list[tuple[list[Entry], Watch]]] = defaultdict(list)
        for (_, entries), watch in zip(log, watches, strict=True):
            if entries:
                sites[entries[0].row.text("site")].append((entries, watch))
        for site, units in sites.items():
            times = [entry.time for entries, _ in units for entry in entries]
            count = len(times)
            for entries, watch in units:
                is_open = watch.start is not None and entries[0].event not in OPENINGS
                times += [watch.start] if is_open and watch.start else []
                times += [] if entries[-1].event in _CLOSINGS else [watch.end]
            times.sort()
            start, end = max(pairwise([times[0], *times]), key=lambda pair: pair[1] - pair[0])
            share = (end - start) / (times[-1] - times[0] + DAY)
            # Units that wear out are quiet when new, so the gap must also exceed a mean life.
            is_long = share * count / (1 - share) > 1.5 * len(units)
            if is_long and len(units) > 1 and count * (1 - share) ** count * len(sites) < 0.01:
                self.table.warnings.append(
                    f"{self.table.file}: {site or 'the fleet'} has no entry from {as_date(start)} "
                    f"to {as_date(end)}, which counts as running without a failure. If it was out "
                    "of service, give its units a row 'Removed', 'Installed' or 'Entry'"
                )
