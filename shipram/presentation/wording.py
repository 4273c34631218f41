"""Values and verdicts in words, the same in the terminal, in notebooks and in reports."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from shipmodel.model.measures import Printed
from shipmodel.results import Row
from shipram.digits import interval, number
from validation.verdicts import AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION, Comparison

_MEASURES_IN_WORDS = {
    "mttf": "mean time to first failure",
    "failures": "expected number of failures",
    "loss": "expected loss",
    "downtime": "expected time down",
}


def estimate(row: Row) -> str:
    """A row's value, with its interval or bracket."""
    text = interval(row.value, row.low, row.high)
    return f"{text} bracket" if row.bracket else text


def in_words(measure: str) -> str:
    """A measure's name as a sentence has it."""
    return _MEASURES_IN_WORDS.get(measure, measure.replace("_", " "))


def unit(measure: str) -> str:
    """What follows a value of this measure."""
    if measure in ("mttf", "downtime") or measure.endswith("_time"):
        return " h"
    return " per hour" if measure == "failure_frequency" else ""


def when(at: float | None, hits: int | None) -> str:
    """A row's time or number of hits, if it has one."""
    if at is not None:
        return f"{at:.10g} h"
    return "" if hits is None else plural(hits, "hit")


def printed_value(printed: Printed | None) -> str:
    """A published value, with a star if it is known not to match."""
    if printed is None:
        return ""
    return f"{printed.value:.10g}{'*' if printed.discrepancy else ''}"


def plural(count: int, noun: str) -> str:
    """As in "1 run" and "2,000 runs"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def cell(value: Any) -> str:
    """Any value of a row, as a table shows it."""
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, list | tuple):
        return ", ".join(map(cell, value))
    if isinstance(value, int):
        return f"{value:,}"
    return number(value) if value is None or isinstance(value, float) else str(value)


def verdict_sentence(
    rows: Sequence[Comparison], tolerance: float, interrupted: bool = False
) -> str:
    """How far simulation confirms these rows."""
    counts = Counter(row.verdict for row in rows)
    percent = f"±{100 * tolerance:g} %"
    if interrupted:
        so_far = f"Of the {plural(len(rows), 'row')} so far, {counts[DISAGREES]} disagreed."
        return f"Interrupted, so nothing is confirmed. {so_far}"
    if counts[AGREES] == len(rows):
        return (
            f"Simulation confirms the exact values to {percent}: {len(rows)} of {len(rows)} agree."
        )
    of_one_and_of_many = {
        DISAGREES: ("disagrees", "disagree"),
        INCONCLUSIVE: ("is inconclusive", "are inconclusive"),
        NO_SECOND_OPINION: ("has no second opinion", "have no second opinion"),
        AGREES: (f"agrees to {percent}", f"agree to {percent}"),
    }
    parts = [
        f"{counts[verdict]} {of_one if counts[verdict] == 1 else of_many}"
        for verdict, (of_one, of_many) in of_one_and_of_many.items()
        if counts[verdict]
    ]
    sentence = f"Of {plural(len(rows), 'row')}, {', '.join(parts)}."
    if counts[NO_SECOND_OPINION]:
        sentence += (
            " The two engines share their random numbers, so their match is no second opinion."
        )
    return sentence
