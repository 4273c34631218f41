"""A table in which each row is one life, or several alike."""

import math
import re
from collections.abc import Iterator, Sequence

from shipmodel.errors import InputError, Where
from shipmodel.readers.records.ages import Ages, is_missing, whole_number
from shipmodel.readers.records.events import (
    FAILURES,
    INTERVAL_CENSORED,
    LEFT_CENSORED,
    Event,
    Events,
)
from shipmodel.readers.records.fleet import histories
from shipmodel.readers.records.records import AfterFailure, Cycle, Life, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table, rows_in_words

RowsAndLives = list[tuple[Row, Life]]


def lives_by_age(table: Table, ages: Ages, events: Events) -> RowsAndLives:
    """Return the lives in a column of ages, with any intervals and ages at entry."""
    roles = [role for role in ("age", "to", "from") if role in table.columns]
    firsts = {h.rows[0].number for h in histories(table)} if "unit" in table.columns else set()
    found: RowsAndLives = []
    unknown = []
    for row in table.rows:
        texts = [row.text(role) for role in roles]
        is_first = row.number in firsts and not row.text("installed_at")
        if all(map(is_missing, texts)) and (any(texts) or is_first):
            unknown.append(row.number)
        else:
            found += ((row, life) for life in _lives_in(table, row, ages, events))
    if unknown:
        table.warnings.append(
            f"{table.file}: left out, because the age is not known: {rows_in_words(unknown)}"
        )
    return found


def _lives_in(table: Table, row: Row, ages: Ages, events: Events) -> Iterator[Life]:
    end_role = "age" if "age" in row.cells else "to"
    start, entry = ages.given(row, "from"), ages.given(row, "entry") or 0.0
    end = next((age for r in ("age", "to") if (age := ages.given(row, r)) is not None), None)
    if end is None and start is None:
        if row.text("installed_at") or row.text("entry"):
            raise row.cells[end_role].error(
                "has no value. If the unit still runs, give today's value here"
                + ("" if events.roles else ", and add a column 'Event' with Failed or Running")
            )
        end = ages.of(row, end_role)
    if installed := ages.given(row, "installed_at"):
        if any(each is not None and each < installed for each in (start, end)):
            raise row.cells["installed_at"].error("lies after the end of the life")
        start, end = (None if each is None else each - installed for each in (start, end))
    if start is not None and end is not None and start > end:
        raise row.cells["from"].error("lies after the end of its interval; swap the two")
    if entry > max(start or 0.0, end or 0.0):
        raise row.cells["entry"].error(
            "lies after the end of the life. Both are ages, and count from when the unit was new"
        )
    event = events.of(row) or (Event.SUSPENSION if end is None else Event.FAILURE)
    failures, suspensions = counts_in(table, row, event)
    if suspensions:
        yield Life(max(start or 0.0, end or 0.0), math.inf, suspensions, entry=entry)
    if not failures:
        return
    if not end:
        raise row.cells[end_role].error(
            "a failure needs an age above 0. If it came at once, give the age by which it was "
            "found, and the event 'found failed'"
        )
    word = events.word(row) if events.word(row) not in events.own else ""
    if word in LEFT_CENSORED and start and start < end:
        raise row.cells["from"].error(
            "is above 0, but the row is left censored. Empty the cell, or call the row 'interval "
            "censored'"
        )
    if word in INTERVAL_CENSORED and "from" not in row.cells and "to" not in row.cells:
        raise row.cells[end_role].error(
            "the row is interval censored, but has only one age; name the column in which the "
            "interval begins with 'columns' (--column from=HEADING)"
        )
    if event is Event.FOUND_FAILED and start in (None, end):
        start = 0.0
    elif start is None:
        start = end if ages.given(row, "to") is None else 0.0
    yield Life(max(start, entry), end, failures, events.mode(row), entry)


def counts_in(table: Table, row: Row, event: Event) -> tuple[int, int]:
    """Return how many failures and how many suspensions the row stands for."""
    if "failures" in row.cells or "suspensions" in row.cells:
        return whole_number(table, row, "failures"), whole_number(table, row, "suspensions")
    count = whole_number(table, row, "count", 1)
    return (count, 0) if event in FAILURES else (0, count)


def holds_successive_lives(table: Table) -> bool:
    """Return whether the heading of the ages says that they are times between failures."""
    age = table.columns.get("age")
    return age is not None and bool(re.search(r"between|^tbf", plain_words(age.column.text)))


def repairs_renew_one_mode(table: Table, cycles: Sequence[Cycle], options: RecordOptions) -> bool:
    """Return whether a unit's successive lives are its history, with repairs as in a scenario."""
    if options.after_failure == AfterFailure.REPAIRED and not cycles:
        raise InputError(
            "does not give the order of each unit's lives, so 'after_failure' (--after-failure) "
            "has no use; leave it out",
            Where(table.file),
        )
    if options.after_failure:
        return options.after_failure == AfterFailure.REPAIRED
    is_repaired = bool(cycles) and holds_successive_lives(table)
    if any(len({f.mode for f in cycle.failures}) > 1 for cycle in cycles):
        opening = f"{table.file}: a repair is taken to renew"
        if is_repaired:
            table.notes.append(
                f"{opening} only the mode that failed; --after-failure replaced says that it "
                "renews all"
            )
        else:
            table.assume(
                f"{opening} all failure modes. If it renews only the one that failed, say "
                "--after-failure repaired",
                "--after-failure replaced",
            )
    return is_repaired
