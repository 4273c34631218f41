"""Testing a log for units that fail together, which no distribution of single lives can show."""

import math
from bisect import bisect
from collections import Counter, defaultdict

from shipmodel.readers.records.events import Event
from shipmodel.readers.records.log_checks import Log
from shipmodel.readers.tables.dates import DAY, Dates
from shipmodel.readers.tables.table import Table

_LEVEL, _FEWEST = 0.001, 3


def warn_of_common_causes(table: Table, log: Log, dates: Dates) -> None:
    """Warn if units of one site fail on the same day far more often than chance would have it.

    Units that age fail more often late in a log, so the pairs of failures that lie within a month
    of each other give the number that is expected on one day.
    """
    days_of_sites: dict[str, list[float]] = defaultdict(list)
    for _, entries in log:
        rows = [entry.row for entry in entries if entry.event is Event.FAILURE]
        days = {dates.of_cell(row.cells["date"]) // DAY for row in rows}
        days_of_sites[rows[0].text("site") if rows else ""].extend(days)
    found = near = 0
    for ordered in map(sorted, days_of_sites.values()):
        found += sum(math.comb(count, 2) for count in Counter(ordered).values())
        near += sum(bisect(ordered, day + 30) - bisect(ordered, day) for day in ordered)
    expected = (near + 1) / 60  # two different days have twice as many pairs as one
    if found >= max(_FEWEST, 2 * expected):
        # Chernoff's bound on the tail of the Poisson distribution
        if found - expected - found * math.log(found / expected) < math.log(_LEVEL):
            table.warnings.append(
                f"{table.file}: two units fail on the same day {found:,} times, where chance "
                f"gives {expected:,.1f}. Unless the dates are rounded, that is a common cause. The "
                "fit treats the units as independent, so give redundant units a `common_cause`"
            )
