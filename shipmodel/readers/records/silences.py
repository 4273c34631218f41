"""Warnings of stretches without an entry in a dated log, which count as running without failure."""

import math
from bisect import bisect_left, bisect_right
from calendar import month_name
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, chain, pairwise

from shipmodel.readers.records.cycles import Entry, Watch
from shipmodel.readers.records.events import CLOSINGS, FAILURES, OPENINGS, Event
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.tables.dates import DAY, as_date
from shipmodel.readers.tables.table import Table

_RARE = 0.01
_YEAR = 365.25 * DAY


def warn_of_silences(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """Warn if the whole log, a unit or a ship has no row for an unlikely time."""
    before = len(table.warnings)
    log = [(history, _from_last_entry(entries)) for history, entries in log]
    _warn_of_empty_years(table, log, watches)
    if len(table.warnings) == before:  # else each ship would get the same warning again
        _warn_of_silent_units(table, log, watches)
        _warn_of_silent_sites(table, log, watches)
    _warn_of_a_silent_season(table, log)


def _from_last_entry(entries: list[Entry]) -> list[Entry]:
    """The time before a row Entry does not count as running, so it is no silence."""
    places = (place for place, entry in enumerate(entries) if entry.event is Event.ENTRY)
    return entries[max(places, default=0) :]


def _bounds(entries: Sequence[Entry], watch: Watch) -> tuple[float, float]:
    """Return from when to when a unit with these entries counts as being in service."""
    first, last = entries[0], entries[-1]
    start = watch.start if watch.start and first.event not in OPENINGS else first.time
    return start, last.time if last.event in CLOSINGS else watch.end


def _warn_of_empty_years(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """Units that ran for several lives before the first entry were probably not recorded."""
    times = [e.time for _, entries in log for e in entries if e.event not in OPENINGS]
    if not times:
        return
    first = min(times)
    spans = [
        (_bounds(entries, watch)[0] if entries else watch.start or first, watch.end)
        for (_, entries), watch in zip(log, watches, strict=True)
    ]
    before = [first - start for start, _ in spans if start < first]
    # Machines that wear out fail more often later, so only as long a time again is compared.
    until = first + max(before, default=0.0)
    failures = sum(e.event in FAILURES and e.time <= until for _, entries in log for e in entries)
    after = sum(max(min(end, until) - max(start, first), 0.0) for start, end in spans)
    missing = failures * sum(before) / after if after else 0.0
    if missing > max(10, 1.5 * len(before)):
        table.warnings.append(
            f"{table.file}: there is no row before {as_date(first)}, although the units "
            f"had run long enough for about {missing:,.0f} failures. That counts as running "
            "without a failure. If the records only begin then, say --start first, and remove any "
            "earlier rows 'Installed'"
        )


def _warn_of_a_silent_season(table: Table, log: Log) -> None:
    """Warn if no unit fails in the same months of every year, as when the ships are laid up."""
    days = {e.time // DAY * DAY for _, entries in log for e in entries if e.event is Event.FAILURE}
    if not days or max(days) - min(days) < 2 * _YEAR:
        return
    times = sorted(days, key=lambda time: time % _YEAR)
    neighbours = pairwise([*times, times[0]])
    share, start, end = max(((b - a) % _YEAR / _YEAR, a, b) for a, b in neighbours)
    # The probability that random days leave such a gap anywhere in the year.
    if share > 1 / 8 and len(days) * (1 - share) ** (len(days) - 1) < 1e-3:
        first, last = (month_name[int(as_date(time)[5:7])] for time in (start, end))
        table.warnings.append(
            f"{table.file}: in no year did a unit fail between {first} and {last}. If the units "
            "rest then, the calendar gives too low a shape; fit their running hours"
        )


def _warn_of_silent_units(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """A unit whose rows fill a small part of its watch was probably not there all along."""
    silent = []
    for (history, entries), watch in zip(log, watches, strict=True):
        if len(entries) > 2:
            first, last = entries[0], entries[-1]
            start, end = _bounds(entries, watch)
            share = (last.time - first.time + DAY) / (end - start + DAY)
            # The probability that so many random times lie so close together.
            chance = len(entries) * share ** (len(entries) - 1)
            silent += [(history, entries)] if chance * len(log) < 1e-3 else []
    if silent:
        table.warnings.append(
            f"{table.file}: {names_in_words(silent)} had no row for a long time at the "
            "start or the end of the log, which counts as running without a failure. If a unit "
            "joined late or left early, add a row 'Installed' or 'Removed'"
        )


class _Gaps:
    """The times between the rows of each unit, which show how long a silence is usual."""

    def __init__(self, units: Sequence[Sequence[float]]) -> None:
        """`units` has the times of each unit's rows, between those at which it came and went."""
        self.gaps = sorted(b - a for times in units for a, b in pairwise(times) if b > a)
        self.sums = [0.0, *accumulate(self.gaps)]
        self.units = len(units)
        self.mean = self.sums[-1] / max(len(self.gaps), 1)

    def reaching(self, length: float) -> int:
        """Return the number of gaps that are at least so long."""
        return len(self.gaps) - bisect_left(self.gaps, length)

    def chance(self, length: float) -> float:
        """Return the probability that a unit has had no row for so long, at a random time."""
        count = self.reaching(length)
        silent = self.sums[-1] - self.sums[len(self.gaps) - count] - count * length
        # One more gap allows for longer ones than the log happens to have.
        possible = max(self.sums[-1] - self.units * length, self.mean)
        # A short log says little about long gaps, so a wide exponential tail is the limit.
        return min((silent + self.mean) / possible, math.exp(-length / self.mean / 2))


def _warn_of_silent_sites(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """Warn if all units of a ship fall silent together, as when it is sold or renamed."""
    sites: dict[str, list[list[float]]] = defaultdict(list)
    for (_, entries), watch in zip(log, watches, strict=True):
        if entries:
            start, end = _bounds(entries, watch)
            sites[entries[0].row.text("site")].append(
                sorted([start, *(entry.time for entry in entries), end])
            )
    gaps = _Gaps([times for units in sites.values() for times in units])
    for site, units in sites.items():
        times, count = sorted(chain(*units)), len(units)
        start, end = max(pairwise(times), key=lambda pair: pair[1] - pair[0])
        length = end - start
        if count < 2 or length <= 1.5 * gaps.mean:
            continue
        # The chance for one unit, and how often the log gives all units of a ship that chance.
        if start == times[0]:
            chance, occasions = gaps.reaching(length) / len(gaps.gaps), float(len(sites))
        elif end == times[-1]:
            chance, occasions = gaps.chance(length), len(sites)
        else:
            chance, occasions, count = gaps.chance(length), gaps.reaching(length), count - 1
        if end < times[-1] and occasions * chance**count < _RARE:
            # Machines that wear out are quiet when they are new, also on the other ships.
            others = [unit for name in sites.keys() - {site} for unit in sites[name]]
            at_that_age = ((unit, unit[0] + start - times[0]) for unit in others)
            quiet = sum(bisect_right(u, t) == bisect_left(u, t + length) for u, t in at_that_age)
            chance = max(chance, quiet / len(others) if others else start == times[0])
        if occasions * chance**count < _RARE:
            table.warnings.append(
                f"{table.file}: {site or 'the fleet'} has no row from {as_date(start)} to "
                f"{as_date(end)}, which counts as running without a failure. If it was out of "
                "service, give its units a row 'Removed', 'Installed' or 'Entry'. If it was "
                "renamed, use one name"
            )
