"""Values and verdicts in words, the same in the terminal, in notebooks and in reports."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from shipmodel.errors import plural
from shipmodel.model.measures import Printed, unit_of
from shipmodel.results import Row
from shipram.digits import give_or_take, interval, number
from simulator.running.stopping import relative_width
from validation.verdicts import AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION, Comparison

_MEASURES_IN_WORDS = {
    "mttf": "mean time to first failure",
    "failures": "expected number of failures",
    "loss": "expected loss",
    "downtime": "expected time down",
    "upkeep": "expected cost of upkeep",
    "upkeep_rate": "long-run cost of upkeep",
    "holding": "expected holding cost",
    "shortfall": "expected shortfall",
}
_TELLING_WIDTH = 0.2  # relative; a wider interval from the few SimPy runs says nothing


def estimate(row: Row) -> str:
    """A row's value, with its interval or bracket."""
    text = interval(row.value, row.low, row.high)
    return f"{text} bracket" if row.bracket else text


def exact_estimate(row: Row) -> str:
    """The same for a column of exact values, in which a numerical one must show its error."""
    if row.numerical and row.value is not None and row.error:
        return give_or_take(row.value, row.value - row.error, row.value + row.error)
    return estimate(row)


def is_telling(row: Row) -> bool:
    """Whether a simulated row is tight enough to be worth showing beside a better one."""
    return relative_width(row) <= _TELLING_WIDTH


def simpy_check(row: Comparison) -> str:
    """What the SimPy engine's runs prove, and their own estimate if that says anything."""
    if not row.simpy.runs:
        return "-"
    proof = runs = plural(row.simpy.runs, "run")
    if row.same_runs is not None:
        proof = f"{runs} alike" if row.same_runs else f"{runs} differ"
    return f"{proof}: {estimate(row.simpy)}" if is_telling(row.simpy) else proof


def in_words(measure: str) -> str:
    """A measure's name as a sentence has it."""
    return _MEASURES_IN_WORDS.get(measure, measure.replace("_", " "))


def unit(measure: str) -> str:
    """What follows a value of this measure."""
    return f" {unit_of(measure)}".rstrip()


def with_unit(amount: object, unit: str) -> str:
    """An amount of capacity, with its unit if it has one."""
    return f"{amount} {unit}".rstrip()


def times_hours(amount: object, unit: str) -> str:
    """The same for a shortfall."""
    return f"{amount} {unit} × h" if unit else str(amount)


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
        values = "numerical" if all(row.exact.numerical for row in rows) else "exact"
        tally = f"{len(rows)} of {len(rows)} agree"
        return f"Simulation confirms the {values} values to {percent}: {tally}."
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
    if confirmed := sum(row.has_confirmed_neighbour for row in rows):
        verb = "has" if confirmed == 1 else "have"
        sentence += f" {plural(confirmed, 'row')} {verb} a solvable neighbour that is confirmed."
    if counts[NO_SECOND_OPINION]:
        sentence += (
            " The two engines share their random numbers, so their match is no second opinion."
        )
    return sentence
