"""Warnings of rows in a table of lives that contradict the other rows."""

import heapq
import statistics
from collections.abc import Iterable, Sequence
from itertools import pairwise

from shipmodel.errors import listed
from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.columns import assume_role, naming, part_as_mode
from shipmodel.readers.records.fleet import has_serial_numbers, histories, names_of_parts
from shipmodel.readers.records.lives import RowsAndLives
from shipmodel.readers.records.order import dates_if_readable
from shipmodel.readers.records.records import HOURS, Form, RecordOptions
from shipmodel.readers.tables.dates import DAY
from shipmodel.readers.tables.table import Table, rows_in_words

Span = tuple[float, float, int]  # the start and the end of a life, and the number of its row


def check_lives(table: Table, found: RowsAndLives, ages: Ages, options: RecordOptions) -> None:
    """Add a warning for each kind of contradiction among the lives in a column of ages."""
    _warn_of_empty_starts(table, found)
    warn_of_an_outlier(table, found)
    _warn_of_coarse_ages(table, found, ages)
    _confirm_suspensions_in_bands(table, found, ages)
    if not {"age", "unit"} <= table.columns.keys():
        return
    lives = {row.number: life for row, life in found}
    units = [[(r, lives[r.number]) for r in h.rows if r.number in lives] for h in histories(table)]
    if "installed_at" in table.columns:
        _warn_of_overlaps_on_a_meter(table, units, ages)
        return
    _warn_of_repairs_in_place(table, units)
    is_asked = naming("age", table.columns["age"].column) in table.unconfirmed
    if not (is_asked or "age" in table.named):
        _confirm_that_failures_renew(table, units)
    if ages.written_unit == HOURS:
        _doubt_ages_beyond_dates(table, found, options)


def confirm_rows_without_part(table: Table, form: Form, part: str | None) -> None:
    """Outside a log, a row that names no part is left out, although it may be a running unit."""
    if not part:
        return
    heading = table.columns["part"].column.text
    as_mode = (
        f"If each row is the life of a whole unit, and '{heading}' says what failed, give "
        f"{part_as_mode(table, part)} in place of --part"
    )
    if rows := [row.number for row in table.rows if is_missing(row.text("part"))]:
        warning = (
            f"{table.file}: left out, because no part is named: {rows_in_words(rows)}. If those "
            f"units have the part, the lives come out too short; write '{part}' into their rows"
        )
        assume_role(table, "part", f"{warning}. {as_mode}")
    elif len(names_of_parts(table)) > 1 and form is not Form.TOTALS:
        table.notes.append(f"{table.file}: the lives of other parts are left out. {as_mode}")


def confirm_refitted_units(table: Table, found: RowsAndLives) -> None:
    """A unit that is taken out without a failure, and fitted again, may have kept its age."""
    if not has_serial_numbers(table) or "entry" in table.columns:
        return
    intact = {row.number for row, life in found if not life.is_failure}
    # Only one of a unit's lives can be the one that still runs.
    refitted = [h.name for h in histories(table) if sum(r.number in intact for r in h.rows) > 1]
    if refitted:
        warning = (
            f"{table.file}: a unit that was taken out without a failure counts as new when it is "
            f"fitted again: {listed(refitted, 4)}. If it kept its age, give one row for each life, "
            "with the sum of its hours in a column 'Age'"
        )
        assume_role(table, "unit", warning)


def overlapping_rows(spans: Iterable[Span], tolerance: float) -> list[int]:
    """Return the rows of those lives of one unit that end after the next one has begun."""
    return [a[2] for a, b in pairwise(sorted(spans)) if b[0] < a[1] - tolerance]


def _warn_of_empty_starts(table: Table, found: RowsAndLives) -> None:
    """Warn of empty readings at installation, and of empty entry ages where others say 0."""
    for role in sorted(table.columns.keys() & {"entry", "installed_at"}):
        empty = [row.number for row, _ in found if is_missing(row.text(role))]
        if empty and (role == "installed_at" or any(row.text(role) == "0" for row, _ in found)):
            table.warnings.append(
                f"{table.file}: '{table.columns[role].column.text}' has no value in "
                f"{rows_in_words(empty)}, and counts as 0. If that is wrong, fill it in"
            )


def warn_of_an_outlier(table: Table, found: RowsAndLives) -> None:
    """Warn of one life far above all others, since a digit too many can hide all wear."""
    ends = [(life.end, row.number) for row, life in found if life.count == 1 and life.end]
    if len(ends) >= 10 and len(ends) > 0.9 * len(found):
        (longest, number), (second, _) = heapq.nlargest(2, ends)
        # Where the other lives are spread widely, a far longer one is no surprise.
        if longest / second > max(3.0, second / statistics.median(end for end, _ in ends)):
            table.warnings.append(
                f"{table.file}: the life in row {number} is {longest / second:.2g} times as long "
                "as any other, and weighs heavily on the shape; check it"
            )


def _warn_of_coarse_ages(table: Table, found: RowsAndLives, ages: Ages) -> None:
    """Ages in whole years, or those of yearly surveys, are intervals. They raise the shape."""
    exact = [life for _, life in found if life.survived == life.failed]
    values = sorted({life.failed for life in exact})
    failures = sum(life.count for life in exact)
    if len(values) > 1 and failures >= max(10, 2 * len(values)):
        step = min(later - earlier for earlier, later in pairwise(values))
        if 10 * step > sum(life.count * life.failed for life in exact) / failures:
            table.warnings.append(
                f"{table.file}: the ages of the failures come in steps of {step:,.6g} {ages.unit}, "
                "but are taken as exact, which biases the shape and the scale. Give the two ages "
                "between which each failure lies, in columns 'Age from' and 'Age to'"
            )


def _confirm_suspensions_in_bands(table: Table, found: RowsAndLives, ages: Ages) -> None:
    """A table by bands of age does not say where in its band a unit was suspended."""
    if not {"from", "to"} <= table.columns.keys():
        return
    running = ((ages.given(row, "from"), life) for row, life in found if not life.is_failure)
    if any(0 < (start or 0.0) < life.survived for start, life in running):
        column = table.columns["to"].column
        warning = (
            f"{column.cell.where}: a suspension counts as working until '{column.text}'. If such "
            "units left at any age within their band, the lives come out too long; move half of "
            "each band's suspensions into the band before, and drop half of the first band's"
        )
        assume_role(table, "to", warning)


def _warn_of_repairs_in_place(table: Table, units: Sequence[RowsAndLives]) -> None:
    """A life that enters at the age of its unit's failure goes on after a minimal repair."""
    failed = [{life.failed for _, life in unit if life.is_failure} for unit in units]
    pairs = zip(units, failed, strict=True)
    if rows := [row.number for unit, ages in pairs for row, life in unit if life.entry in ages]:
        table.warnings.append(
            f"{table.file}: a unit goes on at the age at which it failed, in "
            f"{rows_in_words(rows)}. So this fit is one of minimal repair, and a scenario needs "
            f"`restores: 0` with it. To compare the models of repairs, ignore the ages at entry, "
            f"and say {naming('reading', table.columns['age'].column)} --repairs minimal"
        )


def _confirm_that_failures_renew(table: Table, units: Sequence[RowsAndLives]) -> None:
    """If the age nearly always rises after a failure, it may count from the last overhaul."""
    pairs = [pair for unit in units for pair in pairwise(life for _, life in unit)]
    for ordered in (pairs, [pair[::-1] for pair in pairs]):  # the newest row may come first
        rises = [later.end >= earlier.end for earlier, later in ordered if earlier.is_failure]
        if len(rises) >= 5 and sum(rises) >= 0.95 * len(rises):
            column = table.columns["age"].column
            warning = (
                f"{column.cell.where}: each row is read as a life of its own, but '{column.text}' "
                "rises after nearly every failure. If it runs on until the next overhaul, give the "
                "total running hours instead"
            )
            assume_role(table, "age", warning)
            break


def _warn_of_overlaps_on_a_meter(table: Table, units: Sequence[RowsAndLives], ages: Ages) -> None:
    rows = []
    for unit in units:
        starts = ((ages.given(row, "installed_at") or 0.0, row, life) for row, life in unit)
        spans = ((start, start + life.end, row.number) for start, row, life in starts)
        rows += overlapping_rows(spans, 1e-6)
    if rows:
        table.warnings.append(
            f"{table.file}: the life in {rows_in_words(rows)} overlaps the same unit's next one. "
            "Unless the unit has several such parts, correct the readings"
        )


def _doubt_ages_beyond_dates(table: Table, found: RowsAndLives, options: RecordOptions) -> None:
    """Warn of lives that are longer than the time since the same unit's row before."""
    if (dates := dates_if_readable(table, options.dates)) is None:
        return
    lengths, too_long = {row.number: life.end for row, life in found}, []
    for history in histories(table):
        dated = [(dates.of_cell(row.cells["date"]), row.number) for row in history.rows]
        # Of two lives that end on one day, the longer one came first.
        dated.sort(key=lambda each: (each[0], -lengths.get(each[1], 0.0)))
        too_long += [
            number
            for (before, _), (date, number) in pairwise(dated)
            if lengths.get(number, 0.0) > date - before + 2 * DAY
        ]
    if too_long:
        heading = table.columns["age"].column.text
        warning = (
            f"{table.file}: '{heading}' is longer than the time since the unit's row before in "
            f"{rows_in_words(too_long)}. Each row is read as a new life, so the lives come out too "
            "long. Remove rows such as inspections that do not end a life; or if the hours count "
            "from the last overhaul, give the total running hours instead"
        )
        assume_role(table, "age", warning)
