"""Finding the rows of a table of records that only add up other rows."""

import math
import re
from collections.abc import Iterable

from shipmodel.readers.records.ages import Ages, whole_number
from shipmodel.readers.tables.names import TOTAL
from shipmodel.readers.tables.table import Table, rows_in_words

_SAYS_TOTAL = re.compile(rf"\b({TOTAL}|sum)\b")
_MAY_SAY_TOTAL = re.compile(rf"\b({TOTAL}|sum|all|fleet|overall|result|ytd|q[1-4])\b")
_ROUNDING = 1e-3
_MOST_ROWS_OF_A_GROUP = 500

Amounts = tuple[float, int]  # hours and failures


def pass_over_totals_in_log(table: Table) -> None:
    """Drop rows such as "Aurora total" that have neither a date nor an event."""
    roles = table.columns.keys() & {"date", "event"}
    bare = (row for row in table.rows if roles and not any(map(row.text, roles)))
    table.drop([row for row in bare if row.has_label(_SAYS_TOTAL)], "a total")


def pass_over_sums(table: Table, ages: Ages) -> None:
    """Drop each row that is the sum of all others, or of those next to it and is labelled so.

    A row without such a label may equal the sum of its neighbours by chance, and gets a warning.
    """
    if "exposure" not in table.columns:
        return
    amounts = {
        row.number: (ages.of(row, "exposure"), whole_number(table, row, "failures"))
        for row in table.rows
    }

    def rows_summed(place: int) -> int:
        rows, own = table.rows, amounts[table.rows[place].number]
        above = rows[max(place - _MOST_ROWS_OF_A_GROUP, 0) : place][::-1]
        below = rows[place + 1 : place + 1 + _MOST_ROWS_OF_A_GROUP]
        return max(_count_to(own, (amounts[r.number] for r in side)) for side in (above, below))

    def drop(place: int) -> None:
        table.pass_over([table.rows.pop(place)], "the sum of other rows")

    # A label that most rows have, such as the name of a fleet, marks no total.
    labelled = [row for row in table.rows if row.has_label(_MAY_SAY_TOTAL)]
    for row in labelled if 2 * len(labelled) <= len(table.rows) + 1 else ():
        fewest = 1 if row.has_label(_SAYS_TOTAL) else 2
        if rows_summed(place := table.rows.index(row)) >= fewest:
            drop(place)
    for place in (-1, 0) if len(table.rows) > 2 else ():
        row, others = table.rows[place], (r for r in table.rows if r is not table.rows[place])
        count = _count_to(amounts[row.number], (amounts[r.number] for r in others))
        is_unnamed = not (row.text("site") or row.text("unit"))
        if count == len(table.rows) - 1 and (count > 2 or is_unnamed or row in labelled):
            drop(place)
            break
    places = (i for i, row in enumerate(table.rows) if amounts[row.number][1])
    if sums := [table.rows[place].number for place in places if rows_summed(place) > 1]:
        table.warnings.append(
            f"{table.file}: the hours and failures in {rows_in_words(sums)} equal the sums of the "
            "rows next to them, and count again. Remove any subtotal, or label it Total"
        )


def _count_to(total: Amounts, others: Iterable[Amounts]) -> int:
    """Return how many of the first `others` add up to the total, or 0 if none do."""
    hours, failures = 0.0, 0
    for count, (more_hours, more_failures) in enumerate(others, 1):
        hours, failures = hours + more_hours, failures + more_failures
        if failures == total[1] and math.isclose(hours, total[0], rel_tol=_ROUNDING):
            return count
        if hours > total[0] * (1 + _ROUNDING):
            break
    return 0
