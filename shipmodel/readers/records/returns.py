"""The rows that show when a failed unit was back in service."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from shipmodel.readers.records.columns import defining
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.fleet import History
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.records import Downtime
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY
from shipmodel.readers.tables.table import Table

_MOST, _FEWEST = 0.8, 4  # the share and the number of failures that make a pattern


class Sequel(NamedTuple):
    """A `failure`, the unit's `following` row, and the `hours` between them."""

    failure: Row
    following: Row
    hours: float
    is_last: bool  # whether the following row ends the unit's history


def sequels(histories: Sequence[History], reader: LogReader) -> Iterator[Sequel]:
    """Yield each failure in a dated log that another row of its unit follows.

    A log in which no row could mark a return to service yields none.
    """
    events = reader.events
    if events.kinds.isdisjoint((Event.SUSPENSION, Event.INSTALLATION)):
        return

    def order(row: Row) -> tuple[float, bool]:
        return reader.time(row), events.of(row) not in FAILURES

    for history in histories:
        rows = sorted([*history.rows, *history.shared], key=order)
        for row, following in pairwise(rows):
            if events.of(row) in FAILURES:
                hours = reader.time(following) - reader.time(row)
                yield Sequel(row, following, hours, following is rows[-1])


def downtimes_until_restored(found: Sequence[Sequel], events: Events) -> dict[int, float]:
    """Return the hours from each failure to a row that means `restored`, by the failure's row."""
    return {
        each.failure.number: each.hours
        for each in found
        if events.word(each.following) in events.restoring
    }


def doubt_status_log(table: Table, found: Sequence[Sequel], events: Events) -> None:
    """Make the fit provisional if a row such as Running follows nearly every failure."""
    inner = [each.following for each in found if not each.is_last]
    words = Counter(
        row.text(events.role)
        for row in inner
        if events.of(row) is Event.SUSPENSION and events.word(row) not in events.own
    )
    for word, count in words.most_common(1):
        # In a log of regular tests, most rows Pass follow no failure.
        is_test = word.lower().startswith(("pass", "inspect"))
        is_routine = is_test and sum(r.text(events.role) == word for r in table.rows) > 2 * count
        if count >= max(_FEWEST, _MOST * len(inner)) and not is_routine:
            table.assume(
                f"{table.file}: nearly every failure is followed by a row '{word}', and the time "
                "between the two counts as running. If the unit was down until that row, say "
                f"{defining(word, Event.RESTORED)}",
                defining(word, Event.SUSPENSION),
            )


def warn_of_waits(table: Table, waits: Sequence[float], jobs: Sequence[Downtime]) -> None:
    """Warn if the `waits` from failures to the next installations far exceed the downtimes."""
    repairs = [job.hours for job in jobs if job.mode is not None]
    if waits and repairs and 2 * len(waits) > len(repairs):
        wait, repair = statistics.fmean(waits), statistics.fmean(repairs)
        if wait > 1.5 * repair + DAY:
            table.warnings.append(
                f"{table.file}: the repair times have a mean of {repair:,.4g} h, but the next "
                f"installation comes {wait:,.0f} h after a failure on average. If the place was "
                "empty meanwhile, add the difference to the component as its `delay`"
            )
