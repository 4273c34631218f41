"""Asking whether a meter log goes back to when its units were new."""

import math
import statistics
from itertools import pairwise

from shipmodel.readers.records.columns import question
from shipmodel.readers.records.events import FAILURES, OPENINGS, Event
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.records import FIRST_ROW
from shipmodel.readers.tables.table import Table


def check_first_readings(table: Table, log: Log) -> None:
    """Have it confirmed that no failure is missing before the first row of each unit.

    The log alone cannot show that, since wear also makes the first life the longest. Raises
    InputError if the first readings are far too high for it.
    """
    log = [(history, entries) for history, entries in log if entries]
    unopened = [(h, each) for h, each in log if each[0].time and each[0].event not in OPENINGS]
    if not unopened:
        return
    unopened.sort(key=lambda each: -each[1][0].time)
    names, highest = names_in_words(unopened), unopened[0][1][0].time
    if lives := _lives_before_first_rows(log, unopened):
        answers = {
            f"--start {FIRST_ROW}": "the records begin with each unit's first row",
            "--start 0": "the units ran from new to their first rows without a failure",
        }
        doubt = (
            f"the first reading of {names} is about {lives:,.1f} times the usual time between "
            "failures, so earlier failures may be missing"
        )
        raise question(table.columns["reading"].column, doubt, answers)
    table.assume(
        f"{table.file}: taken as new at the reading 0, with no failure before the first row: "
        f"{names}. The highest first reading is {highest:,.7g}. If earlier failures may be "
        f"missing, as in an export of the last years, give --start {FIRST_ROW}, or a row 'Entry' "
        "to each such unit",
        "--start 0",
    )


def _lives_before_first_rows(log: Log, unopened: Log) -> float | None:
    """Return the mean first reading in mean times between failures, if it is clearly too high."""
    later = sum(entry.event in FAILURES for _, entries in log for entry in entries[1:])
    gaps = [b.time - a.time for _, entries in log for a, b in pairwise(entries)]
    logged = math.fsum(gaps)
    if not (later and logged):
        return None
    firsts = [entries[0].time for _, entries in unopened]
    lives = statistics.fmean(firsts) / (logged / later)
    # The ratio must be two standard errors above 1, or every first life above all later ones.
    is_large = lives > math.exp(2 * math.sqrt(1 / len(firsts) + 1 / later))
    orders = math.comb(len(gaps) + len(firsts), min(len(firsts), 9))
    are_longest = min(firsts) > max(gaps) and orders > 40
    # A first row that only gives a reading, far above the later steps, is an opening balance.
    opens_with_reading = all(entries[0].event is Event.SUSPENSION for _, entries in unopened)
    is_balance = opens_with_reading and statistics.fmean(firsts) > 2 * statistics.fmean(gaps)
    is_long = opens_with_reading or sum(firsts) > 2 * logged
    return lives if lives > 3 and is_long and (is_balance or is_large or are_longest) else None
