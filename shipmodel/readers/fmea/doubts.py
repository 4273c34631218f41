"""What an FMEA table says clearly enough, but probably does not mean."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from shipmodel.errors import InputError, listed
from shipmodel.readers.fmea.sheet import FmeaPart
from shipmodel.readers.fmea.values import Values
from shipmodel.readers.tables.table import Table, rows_in_words

_SHORTEST_USUAL_LIFE = 100.0  # hours; below it, a number without a unit is more likely years


def doubts_about(table: Table, parts: Sequence[FmeaPart]) -> Iterator[str]:
    """A warning for each."""
    for role in ("mtbf", "eta"):
        if role in table.columns and table.columns[role].needs_unit:
            yield from _short_lives(table, role)
    if "mtbf" in table.columns and "rate" in table.columns:
        yield from _contradictions(table)
    if any(mode.mttr for part in parts for mode in part.modes):
        lost = [
            part.name
            for part in parts
            if not part.interval and any(mode.life.rate and not mode.mttr for mode in part.modes)
        ]
        if lost:
            yield f"{table.file}: without an MTTR, nothing ever repairs {listed(lost, 4)}"
    duties = [part.duty for part in parts if part.duty]
    if duties and table.columns["duty"].unit == "%" and max(duties) <= 0.01:
        yield f"{table.file}: every duty is 1 % or less; for shares, take % out of the heading"
    if "cost" in table.columns:
        currencies = {Values(table, row).currency() for row in table.rows} - {""}
        if len(currencies) > 1:
            yield f"{table.file}: costs in {listed(sorted(currencies))} count as one currency"


def _short_lives(table: Table, role: str) -> Iterator[str]:
    values = []
    for row in table.rows:
        with suppress(InputError):  # a total may hold anything
            value, unit, _ = table.quantity(row, role)
            values += [] if unit else [value]
    if values and max(values) < _SHORTEST_USUAL_LIFE:
        column = table.columns[role].column
        yield (
            f"{column.cell.where}: '{column.text}' has no unit and is read in hours, which makes "
            f"the longest life {max(values):g} h; if it is in years, say so in the heading"
        )


def _contradictions(table: Table) -> Iterator[str]:
    numbers = []
    for row in table.rows:
        values = Values(table, row)
        with suppress(InputError):  # a rate that is not used need not have a unit
            if not 0.9 < values.mean_from("mtbf") / values.mean_from("rate") < 1.1:
                numbers.append(row.number)
    if numbers:
        yield (
            f"{table.file}: the MTBF, which is used, is not the inverse of the failure rate in "
            f"{rows_in_words(numbers)}"
        )
