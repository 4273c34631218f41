"""Whether the numbers in a column run on from row to row, as the readings of a meter do."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from shipmodel.errors import InputError
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import Dates
from shipmodel.readers.tables.table import Table


def dates_if_readable(table: Table, order: str | None) -> Dates | None:
    """Return the reader of the column of dates, if every row has a date."""
    if "date" not in table.columns:
        return None
    try:
        dates = Dates((row.cells["date"] for row in table.rows), order)
        for row in table.rows:
            dates.of_cell(row.cells["date"])
    except InputError:
        return None
    return dates


def in_order_of_time(
    rows: Sequence[Row], values: Sequence[float], dates: Dates | None
) -> list[tuple[float, Row]]:
    """Return a unit's values and rows by date. Without dates, the newest row may come first."""
    pairs = list(zip(values, rows, strict=True))
    if dates:
        return sorted(pairs, key=lambda pair: (dates.of_cell(pair[1].cells["date"]), pair[0]))
    steps = [later - earlier for earlier, later in pairwise(values)]
    return pairs[::-1] if sum(s < 0 for s in steps) > sum(s > 0 for s in steps) else pairs


@dataclass
class Order:
    """The rows of each unit in the order of time, and how their values move.

    `chance` is the probability that independent lives would all be in order.
    """

    units: list[list[tuple[float, Row]]]
    rises: int
    falls: int
    chance: float

    @property
    def is_rising(self) -> bool:
        """Whether no value falls, and some value rises."""
        return self.rises > 0 and not self.falls

    @property
    def is_mostly_rising(self) -> bool:
        """Whether the values fall so seldom that a typing error or a new meter would explain it."""
        return self.is_rising or (self.rises >= 8 and 8 * self.falls <= self.rises)


def order_of(
    groups: Iterable[Sequence[Row]],
    value: Callable[[Row, str], float | None],
    role: str,
    dates: Dates | None,
) -> Order:
    """Return how the values of this role move within each group. Rows without one are skipped."""
    order, directions = Order([], 0, 0, 1.0), set()
    for rows in groups:
        given = [(age, row) for row in rows if (age := value(row, role)) is not None]
        unit = in_order_of_time([row for _, row in given], [age for age, _ in given], dates)
        steps = [later - earlier for (earlier, _), (later, _) in pairwise(unit)]
        rises = sum(step > 0 for step in steps)
        order.units += [unit] if unit else []
        order.rises += rises
        order.falls += sum(step < 0 for step in steps)
        order.chance *= math.exp(-math.lgamma(rises + 2))
        if rises and not dates:
            directions.add(unit[0][1].number < unit[-1][1].number)
    if len(directions) > 1:  # a log does not list one unit forwards and another backwards
        backwards = sum(
            len(unit) - 1 for unit in order.units if unit[0][1].number > unit[-1][1].number
        )
        order.falls += min(backwards, order.rises - backwards) or 1
    return order
