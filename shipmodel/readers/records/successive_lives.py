"""The history of each unit in a table whose lives follow each other."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.fleet import histories
from shipmodel.readers.records.lives import RowsAndLives, holds_successive_lives
from shipmodel.readers.records.order import dates_if_readable, order_of
from shipmodel.readers.records.records import Cycle, Failure, Life, RecordOptions
from shipmodel.readers.records.two_dates import dates_of_lives
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import cell_at
from shipmodel.readers.tables.dates import DAY
from shipmodel.readers.tables.table import Table

_Units = dict[str, list[Row]]
_Lives = Mapping[int, Life]  # by the number of the row


def cycles_of_lives(
    table: Table, found: RowsAndLives, ages: Ages, options: RecordOptions
) -> list[Cycle]:
    """Return the histories of units whose lives follow each other, if the table has such lives."""
    roles = table.columns.keys()
    has_starts = bool(roles & {"installed", "installed_at"})
    has_order = holds_successive_lives(table) or (
        "unit" in roles and (has_starts or "age" in roles)
    )
    if not has_order or any(life.count > 1 or (life.entry and not has_starts) for _, life in found):
        return []
    # A life that began before the records may lack failures, so the history begins after it.
    lives = {row.number: life for row, life in found if not life.entry}
    units = {each.name: list(each.rows) for each in histories(table)}
    if len(units) == len(table.rows):
        return []
    if has_starts:
        units = _by_installation(table, units, lives, ages, options)
    else:
        units = _by_end(table, units, lives, options) or _as_listed(table, units, lives, ages)
    cycles = []
    for name, rows in units.items():
        run: list[Life] = []
        for row in rows:
            run += [lives[row.number]] if row.number in lives else []
            if run and (row is rows[-1] or not run[-1].is_failure):
                cycles.append(_cycle(name, run, row is not rows[-1]))
                run = []
    return cycles


def _by_installation(
    table: Table, units: _Units, lives: _Lives, ages: Ages, options: RecordOptions
) -> _Units:
    """Return each unit's rows in order, or no unit if some have several lives side by side."""
    if "installed" in table.columns:
        dates = dates_of_lives(table, options)
        starts = {row.number: dates.of_cell(row.cells["installed"]) for row in table.rows}
    else:
        starts = {row.number: ages.given(row, "installed_at") or 0.0 for row in table.rows}
    units = {name: sorted(rows, key=lambda r: starts[r.number]) for name, rows in units.items()}
    pairs = [(a.number, b.number) for rows in units.values() for a, b in pairwise(rows)]
    overlaps = sum(starts[b] < starts[a] + lives[a].end - DAY for a, b in pairs if a in lives)
    return units if 10 * overlaps <= len(pairs) else {}


def _by_end(table: Table, units: _Units, lives: _Lives, options: RecordOptions) -> _Units:
    """Return each unit's rows by date, or no unit without dates. The life that runs needs none."""
    if any(sum(not row.text("date") for row in rows) > 1 for rows in units.values()):
        return {}
    failed = {number for number, life in lives.items() if life.is_failure}
    dated = [row for row in table.rows if row.text("date") or row.number in failed]
    dates = dates_if_readable(replace(table, rows=dated), options.dates)
    if dates is None:
        return {}

    def place(row: Row) -> tuple[float, float]:
        # Of two lives that end on one day, the longer one came first.
        date = dates.of_cell(row.cells["date"]) if row.text("date") else math.inf
        return date, -lives[row.number].end if row.number in lives else 0.0

    return {name: sorted(rows, key=place) for name, rows in units.items()}


def _as_listed(table: Table, units: _Units, lives: _Lives, ages: Ages) -> _Units:
    """Return each unit's rows with the oldest first, or no unit if they are sorted by length."""
    by_mode = defaultdict(list)
    for name, rows in units.items():
        for row in rows:
            if row.number in lives and lives[row.number].is_failure:
                by_mode[name, lives[row.number].mode].append(row)
    order = order_of(by_mode.values(), ages.given, "age", None)
    if order.is_rising and order.chance < 0.2:
        return {}
    # The life that still runs is a unit's last, so it shows which way the rows go.
    ends = [[lives.get(rows[i].number) for i in (0, -1)] for rows in units.values()]
    running = [
        sum(not life.is_failure for life in each if life) for each in zip(*ends, strict=True)
    ]
    is_newest_first = running[0] > 2 * running[1] or _counts_down(table, list(units.values()))
    first = "newest" if is_newest_first else "oldest"
    table.notes.append(f"{table.file}: each unit's lives are taken to be listed {first} first")
    return {name: rows[::-1] if is_newest_first else rows for name, rows in units.items()}


def _counts_down(table: Table, units: Sequence[Sequence[Row]]) -> bool:
    """Return whether a column numbers each unit's rows from the highest down to 1."""
    return any(
        all(
            cell_at(row.by_column, column.index).text == str(len(rows) - place)
            for rows in units
            for place, row in enumerate(rows)
        )
        for column in table.unused
    )


def _cycle(unit: str, lives: Sequence[Life], ends_in_renewal: bool) -> Cycle:
    times = [0.0, *accumulate(life.failed if life.is_failure else life.survived for life in lives)]
    failures = [
        Failure(start + life.survived, start + life.failed, life.mode)
        for start, life in zip(times, lives, strict=False)
        if life.is_failure
    ]
    return Cycle(unit, 0.0, failures, times[-1], ends_in_renewal)
