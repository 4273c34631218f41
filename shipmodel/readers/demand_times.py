"""Holding the dates and times beside a column of demands against the length of its step."""

import math
import re
from calendar import SUNDAY
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from shipmodel.errors import InputError
from shipmodel.readers.tables.cells import Cell, read_number
from shipmodel.readers.tables.dates import DAY, MONTHS, ORDERS, as_date, date_hours, time_of_day
from shipmodel.readers.tables.header import Column
from shipmodel.readers.tables.headings import unit_in
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table
from shipmodel.readers.units import time_unit

_MINUTE = 1 / 60
_SHORTEST_MONTH = 28 * DAY
_MONTH = 365 * DAY / 12
_UNIX_TIME = re.compile(r"1\d{9}(?:\d{3})?")  # seconds or milliseconds since 1970
_OF_A_SHARE = re.compile(
    r"^(%|frequency|count|occurrences|probability)$|share|weight|of (the )?time|time \W?%|"
    r"hours (per|a|/) ?y"
)
_OF_OTHER_QUANTITIES = {"load", "demand", "hz", "voltage", "current"}
_OF_TIMES = {"date", "time", "timestamp", "datetime", "epoch"}
_MONTHS_OF_CLOCK_CHANGES = (3, 4, 9, 10, 11)


class _Times(NamedTuple):
    """One reading of a column: the `hours` of each row, which it gives to this `resolution`.

    A column that `starts_again`, such as the hour of the day, says nothing where it falls.
    """

    hours: list[float]
    resolution: float
    starts_again: bool


def is_newest_first(table: Table, step: float, ignored: Sequence[str]) -> bool:
    """Return whether the rows run backwards in time.

    Raises InputError if a column of dates or times does not advance by `step` from row to row.
    """
    timed, weights, others = [], [], []
    for column in table.unused_except(ignored):
        words = plain_words(column.text).split()
        if "duration" in words:
            _check_durations(table, column, step)
        elif _OF_A_SHARE.search(column.text.lower()):
            weights.append(column)
        elif readings := list(_readings(table, column)):
            timed.append((column, readings))
            table.unused.remove(column)
            table.notes.append(f"{table.file}: '{column.text}' is checked against the step")
        elif _OF_TIMES.intersection(words) and len(table.rows) > 1:
            table.warnings.append(
                f"{column.cell.where}: '{column.text}' cannot be read as times, and is not used: "
                f"each row lasts one step of {step:g} h. If that is right, list it under 'ignore'"
            )
        elif _may_be_weights(table, column):
            others.append(column)
    table.warnings += [
        f"{column.cell.where}: '{column.text}' is not used: each row lasts one step of {step:g} h. "
        "If the rows last for different times, give the demand by phase; if not, list this column "
        "under 'ignore'"
        for column in weights + ([] if timed else others)
    ]
    is_reversed = any(all(_falls(times) for times in readings) for _, readings in timed)
    for column, readings in timed:
        cells = table.cells_of(column)
        if is_reversed:
            cells.reverse()
            readings = [times._replace(hours=times.hours[::-1]) for times in readings]
        misfits = [_first_misfit(times, step) for times in readings]
        if all(misfits):
            row = max(filter(None, misfits))
            error = _error(column, cells[row - 1], cells[row], step)
            if not all(map(_may_number_the_rows, readings)):
                raise error
            table.warnings.append(str(error))
    return is_reversed


def _may_be_weights(table: Table, column: Column) -> bool:
    """Return whether the column has numbers that differ, and is no other electrical quantity."""
    texts = {cell.text for cell in table.cells_of(column)} - {""}
    is_other = _OF_OTHER_QUANTITIES.intersection(plain_words(column.text).split())
    return len(texts) > 1 and all(text[0] in "0123456789." for text in texts) and not is_other


def _check_durations(table: Table, column: Column, step: float) -> None:
    cells = table.cells_of(column)
    for times in _counted(table, cells, time_unit(unit_in(column.text)) or 1.0):
        for cell, hours in zip(cells, times.hours, strict=True):
            if abs(hours - step) > step / 100:
                raise cell.error(
                    f"'{column.text}' is {cell.text} here, but every row lasts one step of "
                    f"{step:g} h. Repeat each row for as many steps as it lasts, give the demand "
                    f"by phase, or add ignore: ['{column.text}']"
                )


def _may_number_the_rows(times: _Times) -> bool:
    """Return whether the column counts 1, 2, 3, which need not be meant as times."""
    is_counted = times.starts_again and times.resolution > _MINUTE
    return is_counted and all(b - a == times.resolution for a, b in pairwise(times.hours))


def _falls(times: _Times) -> bool:
    steps = [later - earlier for earlier, later in pairwise(times.hours)]
    return sum(each < 0 for each in steps) > max(
        sum(each > 0 for each in steps), times.starts_again
    )


def _readings(table: Table, column: Column) -> Iterator[_Times]:
    """Yield each way to read the column as the times of the rows."""
    cells, words = table.cells_of(column), plain_words(column.text).split()
    written = [cell.text for cell in cells if cell.text]
    if not written or not cells[0].text:
        return
    texts = written[:1]
    for cell in cells[1:]:  # a date may stand only in the first row of its day
        texts.append(cell.text or texts[-1])
    # Of a period such as 00:00-00:15, the start counts.
    texts = [re.sub(r"(?<=:\d\d) ?[-–] ?\d\d?:\d\d$", "", t) if len(t) < 14 else t for t in texts]
    clock = [hours for text in texts if (hours := time_of_day(text)) is not None]
    if len(clock) == len(texts):
        yield _Times(clock, _MINUTE, starts_again=True)
        return
    if all(cell.is_number and cell.text.endswith(" h") for cell in cells):  # a workbook's times
        yield _Times([float(text.removesuffix(" h")) for text in texts], _MINUTE, starts_again=True)
        return
    if months := _months(texts):
        yield months
        return
    if all(_UNIX_TIME.fullmatch(text) for text in texts):
        yield _Times([int(text[:10]) / 3600 for text in texts], _MINUTE, starts_again=False)
        return
    is_number = texts[0].replace(",", "").replace(".", "", 1).isdecimal()
    if not is_number or _OF_TIMES.intersection(words):
        dated = [_dates(texts, order) for order in ORDERS]
        yield from filter(None, dated)
        if any(dated):
            return
    # "Hour", "Hour of the day" and "Time (h)" count time; "Fuel per day" does not.
    first = words[0] if words else ""
    unit = time_unit(unit_in(column.text) if first in ("time", "t", "elapsed") else first)
    is_least = first == "min" and len(words) > 1  # as in "Min load"
    if unit and not is_least and len(written) == len(cells) and first not in ("s", "w"):
        yield from _counted(table, cells, unit)


def _dates(texts: Sequence[str], order: str) -> _Times | None:
    found = [hours for text in texts if (hours := date_hours(text, order)) is not None]
    if len(found) < len(texts):
        return None
    has_times = any(hours % DAY for hours in found)
    return _Times(found, _MINUTE if has_times else DAY, starts_again=False)


def _months(texts: Sequence[str]) -> _Times | None:
    """Return the times of a column such as Jan, Feb, Mar, which may also give each year."""
    names = (re.fullmatch(r"([a-z]+)\.?(?:[- ]\d\d(?:\d\d)?)?", text.lower()) for text in texts)
    numbers = [MONTHS[name[1]] for name in names if name and name[1] in MONTHS]
    if len(numbers) < len(texts):
        return None
    return _Times([number * _MONTH for number in numbers], _MONTH, starts_again=True)


def _counted(table: Table, cells: Sequence[Cell], unit: float) -> Iterator[_Times]:
    try:
        numbers = [read_number(cell, table.decimal or ".") for cell in cells]
    except InputError:  # the names of days or months
        return
    if not any(rest for _, rest in numbers):
        is_whole = all(value.is_integer() for value, _ in numbers)
        resolution = unit if is_whole else unit / 50
        yield _Times([value * unit for value, _ in numbers], resolution, starts_again=True)


def _first_misfit(times: _Times, step: float) -> int | None:
    """Return the first row whose time is not where the step puts it, within the resolution."""
    # Months and years differ in length, so a column of days or longer units gets that much room.
    is_uneven = max(step, times.resolution) >= _SHORTEST_MONTH
    room = times.resolution + (4 * DAY if is_uneven else 0.0) - 1e-6
    if times.resolution >= _SHORTEST_MONTH and step >= _SHORTEST_MONTH:
        room = times.resolution / 2
    lowest = highest = times.hours[0]
    least, changed = min(times.hours), -math.inf
    for row, (earlier, later) in enumerate(pairwise(times.hours), 1):
        origin = later - row * step
        if times.starts_again and later < earlier and later < least + max(step, times.resolution):
            lowest = highest = origin
        elif _is_clock_change(times, earlier, later - earlier - step) and row * step > changed:
            lowest, highest, changed = origin, origin, row * step + 3 * _SHORTEST_MONTH
        lowest, highest = min(lowest, origin), max(highest, origin)
        if highest - lowest > room:
            return row
    return None


def _is_clock_change(times: _Times, time: float, jump: float) -> bool:
    """Whether the jump is an hour in the night, as summer time begins or ends."""
    if times.resolution > _MINUTE or abs(abs(jump) - 1) > _MINUTE or time % DAY > 4:
        return False
    day = date.fromisoformat(as_date(time))
    return times.starts_again or (day.month in _MONTHS_OF_CLOCK_CHANGES and day.weekday() == SUNDAY)


def _error(column: Column, earlier: Cell, later: Cell, step: float) -> InputError:
    before, after = (cell.text.removeprefix("the date ") for cell in (earlier, later))
    return later.error(
        f"'{column.text}' goes from '{before}' to '{after}' here, which does not fit one row for "
        f"each step of {step:g} h. Fill in the missing rows, or correct 'step'. If the rows are "
        f"to follow each other whatever this column says, add ignore: ['{column.text}']"
    )
