"""Dates in a table, as hours since 1970. All of them must follow one order of day and month."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache

from shipmodel.errors import InputError, Where
from shipmodel.readers.tables.cells import Cell

ORDERS = ("dmy", "mdy", "ymd")
DAY = 24.0
_CLOCK = r"(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)? ?([ap]m)?"
_ENDS_IN_TIME = re.compile(
    rf"[ T]{_CLOCK} ?(?:Z|UTC|GMT|[A-Z]{{1,3}}[ESD]T|LT|([-+]\d\d):?(\d\d))?$", re.IGNORECASE
)
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_OF_EPOCH = 25569  # spreadsheets count days from the end of 1899
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")  # from 1927 to 2119
_FIRST_SHORT_YEAR = 1969  # as in POSIX


class Dates:
    """Reads the dates in `cells`, in the given order or else the only one that fits them.

    `warning` is set if the years have two digits and another reading is possible.
    """

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        # One cell for each day is enough to find the order.
        days = list({_split_time(cell.text)[0]: cell for cell in cells if cell.text}.values())
        _refuse_half_converted(days)
        self.order = order or _order_of(days)
        self.warning = None if order else _warning_of_short_years(days, self.order)

    def of_cell(self, cell: Cell) -> float:
        """Return the date in a cell. Raises InputError at the cell."""
        hours = date_hours(cell.text, self.order)
        return self.of_text(cell.text, cell.where) if hours is None else hours

    def of_text(self, text: str, where: Where) -> float:
        """Return the date in a text. Raises InputError at that place."""
        if (hours := date_hours(text, self.order)) is not None:
            return hours
        if self.order is None and "." in text and (hours := date_hours(text, "dmy")) is not None:
            return hours  # with points between them, the day comes first
        if not text:
            raise InputError(
                "is empty; give the date. If the row is only the title of a section, move that "
                "into a column",
                where,
            )
        if self.order and any(date_hours(text, other) is not None for other in ORDERS):
            raise InputError(
                f"'{text}' does not follow the other dates' order, {self.order}", where
            )
        raise InputError(f"expected a date such as 2024-03-31, found '{text}'", where)


def as_date(hours: float) -> str:
    """Return the day, as in 2024-03-31."""
    return date.fromordinal(_EPOCH + int(hours // DAY)).isoformat()


def today() -> float:
    """Return the end of today."""
    return (date.today().toordinal() + 1 - _EPOCH) * DAY


def time_of_day(text: str) -> float | None:
    """Return the hours since midnight, if the text is a time of day such as 14:30."""
    clock = re.fullmatch(_CLOCK, text, re.IGNORECASE)
    return _clock_hours(clock) if clock and _clock_hours(clock) <= DAY else None


def time_in(cell: Cell) -> float | None:
    """Return the time of day in a cell. A workbook gives it as a number of hours."""
    if cell.is_number and cell.text.endswith(" h"):
        hours = float(cell.text.removesuffix(" h"))
        return hours if 0 <= hours < DAY else None
    return time_of_day(cell.text)


def date_hours(text: str, order: str | None) -> float | None:
    """Return the date with any time of day, or None if the text is no date in that order."""
    if _SERIAL.fullmatch(text):
        return round((float(text.replace(",", ".")) - _SERIAL_OF_EPOCH) * 86400) / 3600
    text, of_day = _split_time(text)
    day = _day(text, order)
    return None if day is None else day * DAY + of_day


def is_written_date(text: str) -> bool:
    """Return whether the text is a date in any order. A plain number does not count."""
    is_number = text.replace(".", "", 1).replace(",", "", 1).isdecimal()
    return not is_number and any(date_hours(text, order) is not None for order in ORDERS)


def _clock_hours(clock: re.Match[str]) -> float:
    hour = int(clock[1])
    if clock[4]:
        hour = hour % 12 + (12 if clock[4].lower() == "pm" else 0)
    return hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600


@lru_cache(maxsize=2**17)  # each date is read twice: for the order, and for its value
def _split_time(text: str) -> tuple[str, float]:
    """Return the text of the day, and the hours of the time after it."""
    text = text.removeprefix("the date ")
    if ":" not in text or not (time := _ENDS_IN_TIME.search(text)):
        return text, 0.0
    ahead = int(time[5]) + int(time[5][0] + time[6]) / 60 if time[5] else 0.0
    return text[: time.start()], _clock_hours(time) - ahead


def _pieces(text: str) -> list[str]:
    if packed := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        return list(packed.groups())
    return re.split(r"[-/., ]+", text.strip(" .,").lower())


@lru_cache(maxsize=2**16)
def _day(text: str, order: str | None) -> int | None:
    """Return the days since 1970. A long year or the name of a month overrides the order."""
    pieces = _pieces(text)
    if len(pieces) != 3:
        return None
    if len(pieces[0]) == 4 and pieces[0].isdecimal():
        order = "ymd"
    elif pieces[0] in MONTHS:
        order = "mdy"
    elif pieces[1] in MONTHS and (order != "ymd" or len(pieces[2]) == 4):
        order = "dmy"
    if order is None:
        return None
    day, month, year = (pieces[order.index(letter)] for letter in "dmy")
    if len(year) in (2, 4) and len(day) <= 2:
        with suppress(ValueError):
            full = int(year)
            if len(year) == 2:
                full = _FIRST_SHORT_YEAR + (full - _FIRST_SHORT_YEAR) % 100
            return date(full, MONTHS.get(month) or int(month), int(day)).toordinal() - _EPOCH
    return None


def _all_in(cells: Sequence[Cell], order: str | None) -> list[float] | None:
    """Return the cells' dates, or None if one of them is no date in that order."""
    found = [hours for cell in cells if (hours := date_hours(cell.text, order)) is not None]
    return found if len(found) == len(cells) else None


def _refuse_half_converted(cells: Sequence[Cell]) -> None:
    """A spreadsheet with the other order swaps day and month where it can, and keeps the rest."""
    converted = [cell for cell in cells if cell.text.startswith("the date ")]
    texts = [cell for cell in cells if re.match(r"\d\d?[-/.]\d\d?[-/.]\d", cell.text)]
    days = (int(_pieces(_split_time(cell.text)[0])[2]) for cell in converted)
    kept = (max(map(int, _pieces(cell.text)[:2])) for cell in texts)
    if len(converted) > 2 and texts and max(days) <= 12 < min(kept):
        raise texts[0].error(
            f"'{texts[0].text}' is text, as are all dates after the 12th of a month, while "
            f"{converted[0].address} and the others are dates. The spreadsheet has probably "
            "swapped their days and months; read the original export, or import its dates as text"
        )


def _order_of(cells: Sequence[Cell]) -> str | None:
    """Return the order that the dates have, or None if no date needs one."""
    cells = [cell for cell in cells if date_hours(cell.text, None) is None]
    if not cells:
        return None
    fitting = {order: found for order in ORDERS if (found := _all_in(cells, order))}
    if not fitting:  # the error comes at the first date that departs from the others
        return max(ORDERS, key=lambda order: sum(bool(_all_in([c], order)) for c in cells))
    if fitting.get("dmy") == fitting.get("mdy") or re.match(r"\d+\.\d+\.", cells[0].text):
        fitting = {o: found for o, found in fitting.items() if o != "mdy"} or fitting
    spans = {order: max(found) - min(found) for order, found in fitting.items()}
    # The year seldom comes first with two digits, so that counts only if it makes more sense.
    if "ymd" in spans and any(span <= spans["ymd"] for o, span in spans.items() if o != "ymd"):
        del fitting["ymd"]
    if len(fitting) > 1:
        first, second, *_ = fitting.values()
        unclear = next(cell for cell, a, b in zip(cells, first, second, strict=True) if a != b)
        names = {"d": "the day", "m": "the month", "y": "the year"}
        raise unclear.error(
            f"'{unclear.text}' may have {' or '.join(names[order[0]] for order in fitting)} "
            f"first; say which with 'dates' (--dates {' or '.join(fitting)})"
        )
    return next(iter(fitting))


def _warning_of_short_years(cells: Sequence[Cell], order: str | None) -> str | None:
    short = [cell for cell in cells if not re.search(r"\d{4}", cell.text)]
    found = _all_in(short, order)
    if not found or order == "ymd" or _all_in(short, "ymd") in (None, found):
        return None
    return (
        f"{short[0].where}: the year has two digits, and '{short[0].text}' is read as "
        f"{as_date(found[0])}. If the year comes first, say so with 'dates' (--dates ymd)"
    )
