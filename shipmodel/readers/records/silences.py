"""Warnings of stretches without an entry in a dated log, which count as running without failure."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from shipmodel.readers.records.cycles import Entry, Watch
from shipmodel.readers.records.events import CLOSINGS, FAILURES, OPENINGS
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.tables.dates import DAY, as_date
from shipmodel.readers.tables.table import Table


def warn_of_silences(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """Warn if the whole log, a unit or a ship has no row for an unlikely time."""
    before = len(table.warnings)
    _warn_of_empty_years(table, log, watches)
    if len(table.warnings) == before:  # else each ship would get the same warning again
        _warn_of_silent_units(table, log, watches)
        _warn_of_silent_sites(table, log, watches)


def _bounds(entries: Sequence[Entry], watch: Watch) -> tuple[float, float]:
    """Return from when to when a unit with these entries counts as being in service."""
    first, last = entries[0], entries[-1]
    start = watch.start if watch.start and first.event not in OPENINGS else first.time
    return start, last.time if last.event in CLOSINGS else watch.end


def _warn_of_empty_years(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """Units that ran for several lives before the first entry were probably not recorded."""
    times = [e.time for _, entries in log for e in entries if e.event not in OPENINGS]
    failures = sum(e.event in FAILURES for _, entries in log for e in entries)
    if not failures:
        return
    first, before, after = min(times), list[float](), 0.0
    for (_, entries), watch in zip(log, watches, strict=True):
        start = _bounds(entries, watch)[0] if entries else watch.start or first
        before += [first - start] if start < first else []
        after += watch.end - max(start, first)
    missing = failures * sum(before) / after if after else 0.0
    if missing > max(10, 1.5 * len(before)):
        table.warnings.append(
            f"{table.file}: there is no row before {as_date(first)}, although the units "
            f"had run long enough for about {missing:,.0f} failures. That counts as running "
            "without a failure. If the records only begin then, say --start first"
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


def _warn_of_silent_sites(table: Table, log: Log, watches: Sequence[Watch]) -> None:
    """The units of a ship that was sold or laid up fall silent together."""
    sites: dict[str, list[tuple[list[Entry], Watch]]] = defaultdict(list)
    for (_, entries), watch in zip(log, watches, strict=True):
        if entries:
            sites[entries[0].row.text("site")].append((entries, watch))
    for site, units in sites.items():
        times = [entry.time for entries, _ in units for entry in entries]
        count = len(times)
        times = sorted([*times, *(time for unit in units for time in _bounds(*unit))])
        start, end = max(pairwise(times), key=lambda pair: pair[1] - pair[0])
        share = (end - start) / (times[-1] - times[0] + DAY)
        # Units that wear out are quiet when new, so the gap must also exceed a mean life.
        is_long = share * count / (1 - share) > 1.5 * len(units)
        if is_long and len(units) > 1 and count * (1 - share) ** count * len(sites) < 0.01:
            table.warnings.append(
                f"{table.file}: {site or 'the fleet'} has no row from {as_date(start)} "
                f"to {as_date(end)}, which counts as running without a failure. If it was out "
                "of service, give its units a row 'Removed', 'Installed' or 'Entry'"
            )
