"""Dates in a table. All of them must follow one order of day and month."""

import re
from collections.abc import Iterable
from datetime import datetime

from shipmodel.errors import InputError, Where
from shipmodel.readers.tables.cells import Cell

ORDERS = ("dmy", "mdy")
_TIME = re.compile(r"[ T](\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?Z?$", re.IGNORECASE)
_CLEAR = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_BY_ORDER = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y")}
_EPOCH = datetime(1970, 1, 1)


class Dates:
    """Reads dates as hours since a fixed day. `cells` are all that hold one."""

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        self.order = order or _order_of([cell for cell in cells if cell.text])

    def of_cell(self, cell: Cell) -> float:
        """Raises InputError at the cell."""
        return self.of_text(cell.text, cell.where)

    def of_text(self, text: str, where: Where) -> float:
        """Raises InputError at that place."""
        if (hours := _hours(text, self.order)) is not None:
            return hours
        if not text:
            raise InputError("is empty; give the date", where)
        if self.order and any(_hours(text, other) is not None for other in ORDERS):
            raise InputError(
                f"'{text}' does not follow the other dates' order, {self.order}", where
            )
        raise InputError(f"expected a date such as 2024-03-31, found '{text}'", where)


def as_date(hours: float) -> str:
    """The day, as in 2024-03-31."""
    return f"{datetime.fromordinal(_EPOCH.toordinal() + int(hours // 24)):%Y-%m-%d}"


def _order_of(cells: list[Cell]) -> str | None:
    """The order that the first telling date has. None if no date needs one."""
    unclear = None
    for cell in cells:
        day_first, month_first = (_hours(cell.text, order) for order in ORDERS)
        if (day_first is None) != (month_first is None):
            return "mdy" if day_first is None else "dmy"
        if day_first != month_first:
            unclear = unclear or cell
    if unclear and not re.match(r"\d+\.\d+\.", unclear.text):  # with points, the day comes first
        raise unclear.error(
            f"'{unclear.text}' may have the day or the month first; say which with 'dates' "
            "(--dates dmy or mdy)"
        )
    return "dmy" if any(_hours(cell.text, None) is None for cell in cells) else None


def _hours(text: str, order: str | None) -> float | None:
    text, of_day = text.removeprefix("the date "), 0.0
    if time := _TIME.search(text):
        hour = int(time[1])
        if time[4]:
            hour = hour % 12 + (12 if time[4].lower() == "pm" else 0)
        text, of_day = text[: time.start()], hour + int(time[2]) / 60 + int(time[3] or 0) / 3600
    words = " ".join(re.split(r"[-/., ]+", text.strip(" .,")))
    for form in (*_CLEAR, *_BY_ORDER.get(order or "", ())):
        try:
            return (datetime.strptime(words, form) - _EPOCH).days * 24 + of_day
        except ValueError:
            continue
    return None
