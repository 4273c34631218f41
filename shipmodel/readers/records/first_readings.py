"""Testing whether records go back to when their units were new."""

import math
import statistics
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from shipmodel.readers.records.columns import question
from shipmodel.readers.records.events import FAILURES, OPENINGS, Event
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.records import FIRST_ROW
from shipmodel.readers.tables.dates import Dates, as_date
from shipmodel.readers.tables.table import Table

_FEWEST_GAPS = 20  # with fewer, one long first life is no surprise
MOST_EXPECTED = 4.0  # where so many events are expected, none comes with a probability of 2 %


def expected_ends(ended: Sequence[float], running: Sequence[float], ages: Iterable[float]) -> float:
    """Return how many lives would end below these ages, by the Nelson-Aalen estimate.

    `ended` and `running` are the lengths of the lives from which the hazard is estimated.
    """
    ends, lives = sorted(ended), sorted([*ended, *running])
    hazards = [0.0, *accumulate(1 / (len(lives) - bisect_left(lives, age)) for age in ends)]
    return sum(hazards[bisect_left(ends, age)] for age in ages)


def _doubt_first_date(table: Table, log: Log, dates: Dates) -> None:
    """Make the fit provisional if the units had run for long by the log's first date."""
    days = [[dates.of_cell(entry.row.cells["date"]) for entry in entries] for _, entries in log]
    first, ended, running, ages = min(map(min, days)), [], [], []
    for (_, entries), own in zip(log, days, strict=True):
        ends = [entry.time for entry in entries if entry.event in (*FAILURES, Event.RENEWAL)]
        ended += [later - earlier for earlier, later in pairwise(ends)]
        running += [entries[-1].time - ends[-1]] if ends else []
        if entries[0].event not in OPENINGS and own[-1] > own[0]:
            duty = (entries[-1].time - entries[0].time) / (own[-1] - own[0])
            ages.append(entries[0].time - duty * (own[0] - first))
    if (expected := expected_ends(ended, running, ages)) > 1.5 * MOST_EXPECTED:
        table.assume(
            f"{table.file}: there is no row before {as_date(first)}, although the units had run "
            f"long enough for about {expected:,.0f} failures. If the records only begin then, give "
            f"--start {FIRST_ROW}",
            "--start 0",
        )


def check_first_readings(table: Table, log: Log, dates: Dates | None) -> None:
    """Stop or warn if units ran for a long time before their first rows without any failure."""
    log = [(history, entries) for history, entries in log if entries]
    unopened = [(history, entries) for history, entries in log if entries[0].event not in OPENINGS]
    later = sum(entry.event in FAILURES for _, entries in log for entry in entries[1:])
    logged = sum(entries[-1].time - entries[0].time for _, entries in log)
    if not (unopened and later and logged):
        return
    mean_life, before = logged / later, sum(entries[0].time for _, entries in unopened)
    lives = before / len(unopened) / mean_life
    # The ratio must be two standard errors above 1, or every first life above all later ones.
    is_large = lives > math.exp(2 * math.sqrt(1 / len(unopened) + 1 / later))
    gaps = [b.time - a.time for _, entries in log for a, b in pairwise(entries)]
    longest = max(gaps)
    are_longest = min(entries[0].time for _, entries in unopened) > longest
    are_longest = are_longest and math.comb(len(gaps) + len(unopened), min(len(unopened), 9)) > 40
    # Only some units may lack their earlier records, as on a ship that was bought.
    limit = max(2 * longest, 4 * mean_life) if len(gaps) >= _FEWEST_GAPS else math.inf
    late = [(history, entries) for history, entries in unopened if entries[0].time > limit]
    # A first row that only gives a reading, far above the later steps, is an opening balance.
    opens_with_reading = all(entries[0].event is Event.SUSPENSION for _, entries in unopened)
    is_balance = opens_with_reading and before / len(unopened) > 2 * statistics.fmean(gaps)
    is_of_all = is_balance or (lives >= 1.5 and (is_large or are_longest))
    if not (late := late or (unopened if is_of_all else [])):
        if dates:
            _doubt_first_date(table, log, dates)
        return
    ratio = sum(entries[0].time for _, entries in late) / len(late) / mean_life
    doubt = (
        f"the first reading of {names_in_words(late)} is about {ratio:,.1f} "
        "times the usual time between failures, so earlier failures may be missing"
    )
    if is_of_all and lives > 3 and (before > 2 * logged or opens_with_reading):
        answers = {
            f"--start {FIRST_ROW}": "the records begin with each unit's first row",
            "--start 0": "the units ran from new to their first rows without a failure",
        }
        raise question(table.columns["reading"].column, doubt, answers)
    table.assume(
        f"{table.file}: {doubt}. If so, give --start {FIRST_ROW}, or a row 'Entry' to each such "
        "unit",
        "--start 0",
    )
