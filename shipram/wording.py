"""Numbers and verdicts in words, the same in the terminal, in notebooks and in reports."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from shipmodel.model.measures import Printed
from shipmodel.results import Row
from validation.verdicts import AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION, Comparison


def number(value: float | None, digits: int = 6) -> str:
    """Near 1, more digits are shown, so that 0.9999994 does not pass for 1."""
    if value is None:
        return "-"
    if 0.9 < value < 1:
        digits = min(16, max(digits, 2 - math.floor(math.log10(1 - value))))
    return f"{value:.{max(digits, 7) if 1e3 <= abs(value) < 1e7 and digits < math.log10(abs(value)) else digits}g}"


def interval(value: float | None, low: float | None, high: float | None) -> str:
    """With as many digits as the interval's width can carry."""
    if low is None or high is None or low == high:
        return number(value)
    size, width = max(abs(low), abs(high)), high - low
    if not 1e-3 <= size < 1e7:
        digits = 3 if math.isinf(size) else min(12, 2 + max(0, math.ceil(math.log10(size / width))))
        return f"{number(value, digits)} [{number(low, digits)}, {number(high, digits)}]"
    places = min(15, max(0, 1 - math.floor(math.log10(width))))
    return f"{'-' if value is None else f'{value:.{places}f}'} [{low:.{places}f}, {high:.{places}f}]"


def estimate(row: Row) -> str:
    return interval(row.value, row.low, row.high) + " bracket" * row.bracket


def in_words(measure: str) -> str:
    special = {"mttf": "mean time to first failure", "failures": "expected number of failures", "loss": "expected loss"}
    special["downtime"] = "expected time down"
    return special.get(measure, measure.replace("_", " "))


def unit(measure: str) -> str:
    return (
        " h"
        if measure in ("mttf", "downtime") or measure.endswith("_time")
        else " per hour"
        if measure == "failure_frequency"
        else ""
    )


def when(at: float | None, hits: int | None) -> str:
    return f"{at:.10g} h" if at is not None else "" if hits is None else f"{hits} hit{'s' * (hits != 1)}"


def printed_value(printed: Printed | None) -> str:
    return f"{printed.value:.10g}" + "*" * bool(printed.discrepancy) if printed else ""


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], most: int = 8) -> str:
    """The names as in a sentence: "a, b and c". Beyond `most`, the rest are only counted."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, list | tuple):
        return ", ".join(map(cell, value))
    if isinstance(value, int):
        return f"{value:,}"
    return number(value) if value is None or isinstance(value, float) else str(value)


def verdict_sentence(rows: Sequence[Comparison], tolerance: float, interrupted: bool = False) -> str:
    counts = Counter(row.verdict for row in rows)
    if interrupted:
        so_far = f"Of the {plural(len(rows), 'row')} so far, {counts[DISAGREES]} disagreed."
        return f"Interrupted, so nothing is confirmed. {so_far}"
    if counts[AGREES] == len(rows):
        return f"Simulation confirms the exact values to ±{100 * tolerance:g} %: {len(rows)} of {len(rows)} agree."
    words = {
        DISAGREES: "disagree",
        INCONCLUSIVE: "are inconclusive",
        NO_SECOND_OPINION: "have no second opinion",
        AGREES: f"agree to ±{100 * tolerance:g} %",
    }
    one = {"disagree": "disagrees", "are": "is", "have": "has", "agree": "agrees"}
    parts = []
    for verdict, text in words.items():
        verb, _, rest = text.partition(" ")
        parts += [f"{counts[verdict]} {verb if counts[verdict] > 1 else one[verb]} {rest}".strip()] * bool(
            counts[verdict]
        )
    alone = " The two engines share their random numbers, so their match is no second opinion."
    return f"Of {len(rows)} row{'s' * (len(rows) != 1)}, {', '.join(parts)}." + alone * bool(counts[NO_SECOND_OPINION])
