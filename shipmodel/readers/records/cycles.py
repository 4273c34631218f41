"""From the entries of one unit in a log to its cycles: the stretches between two renewals."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from shipmodel.readers.records.events import FAILURES, Event
from shipmodel.readers.records.records import AfterFailure, Cycle, Failure
from shipmodel.readers.tables.body import Row


class Entry(NamedTuple):
    """A row of a log. `downtime` is the time after it in which the unit did not run."""

    time: float
    event: Event
    mode: str
    downtime: float
    row: Row


class Watch(NamedTuple):
    """A unit is watched until `end`, and from `start` at the given `age` if those are known.

    Without a `start`, the watch begins with the unit's first entry.
    """

    start: float | None
    age: float | None
    end: float


# At one time, a failure comes before the removal or the overhaul that it led to.
_ORDER = (
    Event.ENTRY,
    Event.FOUND_FAILED,
    Event.FAILURE,
    Event.REMOVAL,
    Event.INSTALLATION,
    Event.RENEWAL,
    Event.SUSPENSION,
)
_RANKS = {event: rank for rank, event in enumerate(_ORDER)}


def in_order(entries: Sequence[Entry], opening: float | None) -> list[Entry]:
    """Return the entries by time, so that the order of the rows makes no difference.

    An installation at the time `opening` comes before a failure at that time, and not after it.
    """

    def key(entry: Entry) -> tuple[float, int, str]:
        opens = entry.event is Event.INSTALLATION and entry.time == opening
        return entry.time, -1 if opens else _RANKS[entry.event], entry.mode

    return sorted(entries, key=key)


def lists_replacements(units: Sequence[Sequence[Entry]]) -> bool:
    """Return whether most failures have an installation at the same time, of the next part."""
    failures = pairs = 0
    for entries in units:
        installed = {entry.time for entry in entries if entry.event is Event.INSTALLATION}
        times = [entry.time for entry in entries if entry.event in FAILURES]
        failures, pairs = failures + len(times), pairs + sum(time in installed for time in times)
    return 2 * pairs > failures


def cycles_of(
    unit: str, entries: Sequence[Entry], watch: Watch, after: AfterFailure
) -> Iterator[Cycle]:
    """Yield the cycles of a unit whose entries are in order."""
    cycle: Cycle | None = None
    # Before `running`, the unit was down or not yet watched.
    running = entries[0].time if watch.start is None else watch.start
    if not entries or entries[0].event is not Event.INSTALLATION:
        cycle = Cycle(unit, watch.age)
    last_working = 0.0
    for entry, following in zip_longest(entries, entries[1:]):
        is_in_store = cycle is None and following and following.event is Event.INSTALLATION
        if is_in_store and entry.event is Event.RENEWAL:
            continue  # it runs only from its installation
        if cycle is not None and entry.event is Event.ENTRY and entry.time > running:
            yield cycle  # nothing was recorded since the row before, but the unit grew older
            age = None if cycle.age is None else cycle.age + cycle.length + entry.time - running
            cycle, running = Cycle(unit, age), entry.time
        if cycle is None and entry.event in (*FAILURES, Event.ENTRY):
            cycle = Cycle(unit, None)
            running, last_working = entry.time, 0.0
        if cycle is not None:
            cycle.length += max(entry.time - running, 0.0)
            if entry.event in FAILURES:
                since = last_working if entry.event is Event.FOUND_FAILED else cycle.length
                cycle.failures.append(Failure(since, cycle.length, entry.mode))
            last_working = cycle.length
        running = max(running, entry.time + entry.downtime)
        renews = entry.event in (Event.RENEWAL, Event.INSTALLATION)
        ends = entry.event is Event.REMOVAL
        if entry.event in FAILURES:
            renews, ends = after is AfterFailure.REPLACED, after is AfterFailure.SCRAPPED
        if cycle is not None and (renews or ends):
            cycle.ends_in_renewal = renews
            yield cycle
        if renews or ends:
            cycle, last_working = Cycle(unit, 0.0) if renews else None, 0.0
    if cycle is not None:
        cycle.length += max(watch.end - running, 0.0)
        yield cycle


def separate_ties(cycle: Cycle, resolution: float) -> None:
    """Spread failures with one time over the step to which that time is rounded.

    A life of length 0 has no likelihood. The cycle keeps its length, unless it has none.
    """
    times = [failure.found for failure in cycle.failures]
    if not times or (len(set(times)) == len(times) and (times[0] > 0 or cycle.age != 0)):
        return
    groups = [list(group) for _, group in groupby(cycle.failures, lambda each: each.found)]
    cycle.failures, previous = [], 0.0
    for group, following in zip(groups, [*groups[1:], None], strict=True):
        time, count = group[0].found, len(group)
        if time > 0:
            step = min(resolution, time - previous) / count
            spread = [time - step * (count - 1 - i) for i in range(count)]
        else:
            step = min(resolution, following[0].found if following else math.inf) / (count + 1)
            spread = [step * (i + (cycle.age == 0)) for i in range(count)]
        for failure, found in zip(group, spread, strict=True):
            is_exact = failure.last_working >= min(failure.found, found)
            cycle.failures.append(
                Failure(found if is_exact else failure.last_working, found, failure.mode)
            )
        previous = spread[-1]
    cycle.length = max(cycle.length, previous)
