"""Checks that a table of lives goes back to the installation of its oldest units.

An export of the last years holds the old units that survived, but not those that had failed. Its
lives come out too long unless the old units enter late.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate

from shipmodel.errors import InputError, Where
from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.fleet import histories
from shipmodel.readers.records.lives import RowsAndLives
from shipmodel.readers.records.records import FIRST_ROW, HOURS, RecordOptions
from shipmodel.readers.tables.dates import Dates, as_date
from shipmodel.readers.tables.table import Table

_MOST_EXPECTED = 4.0  # where so many events are expected, none comes with a probability of 2 %
_ADD_ENTRY = "add a column 'Entry age' with the age that each unit had on that date"


def check_late_entry(table: Table, found: RowsAndLives, ages: Ages, options: RecordOptions) -> None:
    """Make the fit of a column of ages provisional if its dates or readings suggest late entry."""
    if options.start not in (None, FIRST_ROW):
        raise InputError(
            f"is a table of lives, so 'start' (--start) can only be '{FIRST_ROW}'. If the table "
            f"leaves out the lives that ended before some date, {_ADD_ENTRY}",
            Where(table.file),
        )
    if options.start or "entry" in table.columns:
        return
    if "installed_at" in table.columns:
        _check_first_installations(table, ages)
    elif "date" in table.columns and ages.written_unit == HOURS:
        _check_dates_of_ages(table, found, options)


def _check_first_installations(table: Table, ages: Ages) -> None:
    starts = [[ages.given(row, "installed_at") or 0.0 for row in h.rows] for h in histories(table)]
    first_of_unit = min if "unit" in table.columns else max
    if any(first_of_unit(each) for each in starts):
        table.assume(
            f"{table.file}: each part is taken to be watched from its installation. If the table "
            f"leaves out the lives that ended before some date, {_ADD_ENTRY}",
            f"--start {FIRST_ROW}",
        )


def _check_dates_of_ages(table: Table, found: RowsAndLives, options: RecordOptions) -> None:
    """A unit that rests is older by the calendar than its age says, so this may miss it."""
    try:
        dates = Dates([row.cells["date"] for row, _ in found], options.dates)
        ends = {
            row.number: dates.of_cell(row.cells["date"]) for row, _ in found if row.text("date")
        }
    except InputError:
        return  # the ages do not need the dates
    last = max(ends.values(), default=0.0)
    spans = [
        (end - life.end, end) if life.is_failure or end < last else (last - life.end, math.inf)
        for row, life in found
        if (end := ends.get(row.number, None if life.is_failure else last)) is not None
    ]
    check_first_removal(table, spans, last, _ADD_ENTRY)


def check_first_removal(
    table: Table, lives: Sequence[tuple[float, float]], last: float, remedy: str
) -> None:
    """Make the fit provisional if the first removal comes later than the lives' hazard allows.

    Each life is given by its start and its end, which is infinite if it still runs at `last`.
    """
    first = min((end for _, end in lives), default=math.inf)
    ended = [end - start for start, end in lives if end < math.inf]
    running = [last - start for start, end in lives if end == math.inf]
    expected = _expected_ends(ended, running, (first - start for start, _ in lives))
    if expected > _MOST_EXPECTED:
        table.assume(
            f"{table.file}: no life ends before {as_date(first)}, where about {expected:.0f} "
            "would be expected. If the table leaves out the lives that ended before some date, "
            f"{remedy}; else each unit is watched from its installation",
            f"--start {FIRST_ROW}",
        )


def _expected_ends(
    ended: Sequence[float], running: Sequence[float], ages: Iterable[float]
) -> float:
    """Return how many lives would end below these ages, by the Nelson-Aalen estimate."""
    ends, lives = sorted(ended), sorted([*ended, *running])
    hazards = [0.0, *accumulate(1 / (len(lives) - bisect_left(lives, age)) for age in ends)]
    return sum(hazards[bisect_left(ends, age)] for age in ages)
