"""Testing whether a meter log goes back to when its units were new."""

import math
from itertools import pairwise

from shipmodel.readers.records.columns import question
from shipmodel.readers.records.events import FAILURES, OPENINGS, Event
from shipmodel.readers.records.log_checks import Log, names_in_words
from shipmodel.readers.records.records import FIRST_ROW
from shipmodel.readers.tables.table import Table

_FEWEST_GAPS = 20  # with fewer, one long first life is no surprise


def check_first_readings(table: Table, log: Log) -> None:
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
    is_of_all = lives >= 1.5 and (is_large or are_longest)
    if not (late := late or (unopened if is_of_all else [])):
        return
    ratio = sum(entries[0].time for _, entries in late) / len(late) / mean_life
    doubt = (
        f"the first reading of {names_in_words(late)} is about {ratio:,.1f} "
        "times the usual time between failures, so earlier failures may be missing"
    )
    opens_with_reading = all(entries[0].event is Event.SUSPENSION for _, entries in unopened)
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
