"""How long each job in a table of records kept its unit down."""

import math
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from statistics import median_high

from shipmodel.errors import InputError
from shipmodel.readers.records.ages import Ages, is_missing, whole_number
from shipmodel.readers.records.columns import assume_role, ignoring
from shipmodel.readers.records.dated_log import dates_of, time_of
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.fleet import History
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.records import HOURS, NO_MODE, Downtime, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, today
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table, rows_in_words

_OF_REPAIRS = re.compile(r"(repair (time|hours|duration)|time to repair|m?ttr|down ?time)\b")


def lists_durations(table: Table, options: RecordOptions) -> bool:
    """Return whether the column of ages holds the times that jobs took."""
    if "age" not in table.columns:
        return False
    is_asked = options.is_duration and ("age" in table.named or "downtime" not in table.columns)
    return is_asked or bool(_OF_REPAIRS.match(plain_words(table.columns["age"].column.text)))


def rows_of_repairs(table: Table, rows: Sequence[Row], events: Events) -> list[Row]:
    """Return the rows of a list of jobs that are repairs. A suspension is one that goes on."""
    kinds = [(row, events.of(row) or Event.FAILURE) for row in rows]
    # Without a column of events, a suspension is only a row that names no failure mode.
    running = [row for row, event in kinds if event is Event.SUSPENSION and events.roles]
    numbers = {row.number for row in running} | {r.number for r, e in kinds if e in FAILURES}
    if others := [row.number for row in rows if row.number not in numbers]:
        table.notes.append(
            f"{table.file}: left out, because they are not repairs: {rows_in_words(others)}"
        )
    if running:
        table.warnings.append(
            f"{table.file}: {rows_in_words(row.number for row in running)}: the suspensions count "
            "as repairs that were not finished, which raises the mean. If they are other work, "
            "remove them"
        )
    return [row for row in rows if row.number in numbers]


def downtimes_by_row(table: Table, options: RecordOptions) -> dict[int, float]:
    """Return the hours of downtime in each row that has them, by the number of the row."""
    has_dates = {"restored", "date"} <= table.columns.keys()
    if "downtime" not in table.columns:
        return _between_dates(table, options) if has_dates else {}
    written, column = _written(table), table.columns["downtime"].column
    if "hire" in column.text.lower():
        warning = (
            f"{column.cell.where}: '{column.text}' is taken as the unit's downtime. If it is only "
            f"the time that the ship lost, say {ignoring(column)}"
        )
        assume_role(table, "downtime", warning)
    _confirm_notation(table, written)
    with suppress(InputError):  # the dates are only a check here
        by_dates = _between_dates(replace(table, warnings=[]), options) if has_dates else {}
        both = written.keys() & by_dates.keys()
        given, passed = (sum(each[number] for number in both) for each in (written, by_dates))
        # Whole days are off by about 10 h for each job, in either direction.
        are_days = not any(hours % DAY for hours in by_dates.values())
        rounding = 30 * math.sqrt(len(both)) if are_days else 0.0
        if abs(given - passed) > 0.15 * max(given, passed) + rounding:
            warning = (
                f"{column.cell.where}: '{column.text}' is taken as the downtime. It adds up to "
                f"{given:,.0f} h, but the jobs' dates to {passed:,.0f} h. Check its unit (--unit "
                f"downtime=UNIT). If the unit was down between the dates, say {ignoring(column)}"
            )
            assume_role(table, "downtime", warning)
    return written


def _confirm_notation(table: Table, hours: Mapping[int, float]) -> None:
    """Have the downtimes confirmed if their digits suggest that they mean something else."""
    used = table.columns["downtime"]
    texts = [row.text("downtime") for row in table.rows if row.number in hours]
    middles = [int(m[1]) for text in texts if (m := re.fullmatch(r"\d+:(\d\d):\d\d", text))]
    tails = [m[1] for text in texts if (m := re.fullmatch(r"\d+[.,](\d\d?)", text))]
    minutes = [int(tail.ljust(2, "0")) for tail in tails if int(tail)]
    has_format = ":" in used.column.text or ":" in used.unit
    if len(set(middles)) > 3 and max(middles) < 24 and not has_format:
        doubt = (
            "is read as hh:mm:ss. If it is days, hours and minutes, say --unit downtime=dd:hh:mm"
        )
    elif any(":" in text for text in texts) and DAY / 2 < max(hours.values()) < DAY:
        doubt = (
            "never reaches 24:00. If a spreadsheet saved it with the format h:mm, the whole days "
            "are lost; use its .xlsx file"
        )
    elif len(minutes) > 7 and len(set(minutes)) > 2 and max(minutes) < 60:
        doubt = "is read with decimals, but none reaches .60. If those are minutes, write 1:30"
    else:
        return
    assume_role(table, "downtime", f"{used.column.cell.where}: '{used.column.text}' {doubt}")


def _between_dates(table: Table, options: RecordOptions) -> dict[int, float]:
    dates, found = dates_of(table, options), {}
    rows = [row for row in table.rows if row.text("restored")]
    spans = [
        (time_of(row, dates), time_of(row, dates, "restored", "time_restored")) for row in rows
    ]
    # A time of day at one end only would be off by half a day on average.
    if not all(any(time % DAY for time in times) for times in zip(*spans, strict=True)):
        spans = [(start - start % DAY, end - end % DAY) for start, end in spans]
    for row, (start, end) in zip(rows, spans, strict=True):
        if end < start and (end % DAY or end - start <= -DAY):
            raise row.cells["restored"].error("lies before the start of the job")
        if end <= today():
            found[row.number] = max(end - start, 0.0)
    if still_open := [row.number for row in rows if row.number not in found]:
        table.warnings.append(
            f"{table.file}: the job ends in the future in {rows_in_words(still_open)}, so its "
            "downtime is left out"
        )
    return found


def _written(table: Table) -> dict[int, float]:
    """A remark such as "2 to 3 days" among the downtimes must not keep the lives from a fit."""
    reader, found, unreadable = Ages(table, None), {}, []
    reader.written_unit = HOURS
    for row in table.rows:
        if not is_missing(row.text("downtime")):
            try:
                found[row.number] = reader.of(row, "downtime")
            except InputError as error:
                unreadable.append((row.number, error))
    if unreadable:
        rows = rows_in_words(number for number, _ in unreadable)
        are_long = any(row.text("downtime").startswith(">") for row in table.rows)
        if are_long or 10 * len(unreadable) > len(found):  # so many may well be the long ones
            found, rows = {}, f"all rows, since it cannot be read in {rows}"
        table.warnings.append(f"{unreadable[0][1]}. The downtime is left out in {rows}")
    return found


def drop_overlapping(
    table: Table, histories: Iterable[History], hours: dict[int, float], reader: LogReader
) -> None:
    """Remove the downtimes within which the unit failed again, such as a 9999 for "not known"."""
    overlapping = []
    for history in histories if hours else ():
        failures = sorted(
            reader.time(r) for r in history.rows if reader.events.of(r) in (*FAILURES, None)
        )
        for row in history.rows:
            # Failures of the first two days may be further findings of the same job.
            start, downtime = reader.time(row), hours.get(row.number, 0.0)
            if downtime > 3 * DAY and bisect(failures, start + 2 * DAY) < bisect(
                failures, start + downtime - DAY
            ):
                overlapping.append(row.number)
                del hours[row.number]
    if overlapping:
        table.warnings.append(
            f"{table.file}: the unit failed again before the end of the downtime in "
            f"{rows_in_words(overlapping)}, so that downtime is left out"
        )


def downtimes_of_jobs(
    table: Table,
    rows: Sequence[Row],
    hours: Mapping[int, float],
    events: Events,
    reader: LogReader | None = None,
) -> tuple[Downtime, ...]:
    """Return the downtimes of the repairs and of the preventive maintenance in these rows."""
    jobs, of_failures, blank = [], {}, 0
    for row in rows if hours else ():
        event, downtime = events.of(row) or Event.FAILURE, hours.get(row.number)
        if downtime is None:
            blank += event in FAILURES
        elif event in FAILURES:
            time = reader.time(row) if reader and not _lacks_reading(row) else 0.0
            jobs.append(Downtime(downtime, events.mode(row), row.text("site"), time))
            of_failures[row.number] = jobs[-1]
        elif event is Event.RENEWAL:
            jobs.append(Downtime(downtime, None))
    if blank:
        failures = blank + len(of_failures)
        is_serious = 5 * blank > failures or "restored" in table.columns
        (table.warnings if is_serious else table.notes).append(
            f"{table.file}: {blank:,} of the {failures:,} failures have no usable downtime, so the "
            "repair times rest on the others. If an empty cell means none, write 0. Jobs that are "
            "still open are often the longest, so the mean is too low without them"
        )
    counts = [role for role in ("count", "failures") if role in table.columns]
    if several := [
        row.number
        for row in rows
        if row.number in of_failures and any(whole_number(table, row, c) > 1 for c in counts)
    ]:
        table.warnings.append(
            f"{table.file}: the downtime in {rows_in_words(several)} counts as that of one repair, "
            "although the row has several failures. For the repair times, give each its own row"
        )
    repairs = [job.hours for job in of_failures.values()]
    _warn_of_zeros(table, repairs)
    _confirm_whole_days(table, repairs)
    _warn_of_outliers(table, of_failures)
    return tuple(jobs)


def downtimes_of_totals(table: Table, hours: Mapping[int, float]) -> tuple[Downtime, ...]:
    """Return a downtime for each failure. Each is the mean of all, since totals give no more."""
    if not hours:
        return ()
    failures = {row.number: whole_number(table, row, "failures") for row in table.rows}
    if blank := [number for number, count in failures.items() if count and not hours.get(number)]:
        table.warnings.append(
            f"{table.file}: there are failures without a downtime in {rows_in_words(blank)}. The "
            "mean repair time counts them if the cell says 0, and not if it is empty"
        )
    if idle := [number for number, count in failures.items() if hours.get(number) and not count]:
        table.warnings.append(
            f"{table.file}: there is downtime without a failure in {rows_in_words(idle)}. It "
            "counts as the rest of an earlier repair. If the column also holds planned work, the "
            "mean repair time comes out too long; take that work out"
        )
    known = failures.keys() & hours.keys()
    repairs, total = sum(failures[n] for n in known), math.fsum(hours[n] for n in known)
    return (Downtime(total / repairs, NO_MODE),) * repairs if repairs else ()


def _lacks_reading(row: Row) -> bool:
    return "reading" in row.cells and is_missing(row.text("reading"))


def _warn_of_zeros(table: Table, hours: Sequence[float]) -> None:
    """Warn if the mean rests on zeros, which may stand for no entry."""
    zeros, total = hours.count(0.0), sum(hours)
    if "downtime" in table.columns and total and 10 * zeros > len(hours) and zeros > 1:
        table.warnings.append(
            f"{table.file}: {zeros:,} of the {len(hours):,} failures have a downtime of 0. If that "
            f"means that none was entered, empty those cells; the mean of the others is "
            f"{total / (len(hours) - zeros):,.4g} h"
        )


def _confirm_whole_days(table: Table, hours: Sequence[float]) -> None:
    """Have downtimes confirmed if a day is too long a step for such short repairs."""
    total = sum(hours)
    is_in_hours = "downtime" in table.columns and table.columns["downtime"].unit in ("", HOURS)
    are_days = not (is_in_hours or any(each % DAY for each in hours))
    if are_days and total < 4 * DAY * len(hours):
        warning = (
            f"{table.file}: the downtimes are whole days, so their mean of "
            f"{total / len(hours):.3g} h can be off by half a day or more, and a repair within one "
            "day may count as none. For the repair time, use records in hours"
        )
        if role := next((each for each in ("downtime", "restored") if each in table.columns), None):
            column = table.columns[role].column
            assume_role(table, role, f"{warning}, and say {ignoring(column)} here")
        else:
            table.warnings.append(warning)


def _warn_of_outliers(table: Table, jobs: Mapping[int, Downtime]) -> None:
    """Warn if the mean rests on values that may be placeholders, or in another unit."""
    of_modes: dict[str | None, list[float]] = defaultdict(list)
    for job in jobs.values():
        of_modes[job.mode] += [job.hours] if job.hours else []
    positive = list(chain(*of_modes.values()))
    usual = median_high(positive) if len(positive) > 5 else math.inf
    # One failure mode may well take far longer than the others.
    own = {mode: median_high(each) for mode, each in of_modes.items() if len(each) > 5}
    far = [n for n, job in jobs.items() if job.hours > 30 * max(usual, own.get(job.mode, 0.0))]
    if 2 * sum(jobs[number].hours for number in far) > sum(positive):
        table.warnings.append(
            f"{table.file}: the downtime in {rows_in_words(far)} is over 30 times the median, and "
            "makes most of the mean; check that it is no placeholder, and in the same unit"
        )
