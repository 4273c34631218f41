"""Testing a log for units that fail together, which no distribution of single lives can show."""

import math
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
    days_of_sites: dict[str, Counter[float]] = defaultdict(Counter)
    for _, entries in log:
        rows = [entry.row for entry in entries if entry.event is Event.FAILURE]
        days = {dates.of_cell(row.cells["date"]) // DAY for row in rows}
        days_of_sites[rows[0].text("site") if rows else ""].update(days)
    found = near = 0
    for counts in days_of_sites.values():
        found += sum(math.comb(count, 2) for count in counts.values())
        near += sum(n * counts.get(day + i, 0) for day, n in counts.items() for i in range(1, 31))
    expected = (near + 1) / 60
    if found >= max(_FEWEST, 2 * expected):
        # Chernoff's bound on the tail of the Poisson distribution
        if found - expected - found * math.log(found / expected) < math.log(_LEVEL):
            table.warnings.append(
                f"{table.file}: two units fail on the same day {found:,} times, where chance "
                f"gives {expected:,.1f}. Unless the dates are rounded, that is a common cause. The "
                "fit treats the units as independent, so give redundant units a `common_cause`"
            )
