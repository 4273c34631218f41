"""Columns with unknown headings whose values show that they could change the answer."""

import re

from shipmodel.errors import InputError, listed
from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.columns import ROLES, ignoring, naming, question
from shipmodel.readers.records.events import are_events, are_flags
from shipmodel.readers.records.fleet import histories, split_by, splitting_columns
from shipmodel.readers.records.order import order_of
from shipmodel.readers.tables.cells import read_number
from shipmodel.readers.tables.header import Column, TableOptions
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table

_OF_A_UNIT = re.compile(r"(?:machine|engine|pump|device|system|vehicle|motor|generator)? ?id")
_OF_AN_ENTRY = re.compile(r"start|entry|enter|trunc|begin|initial|install|since|first|^t ?0$")


class OtherColumns:
    """Tests the columns that have no role, and that the user has not listed under `ignore`."""

    def __init__(self, table: Table, said: TableOptions, per_hour: float | None) -> None:
        self.table = table
        self.said = said
        self.per_hour = per_hour

    def _candidates(self) -> list[Column]:
        return [c for c in self.table.unused if not any(map(c.is_called, self.said.ignore))]

    def refuse_unused_events(self) -> None:
        """Raise InputError if every row would be a failure, and a column seems to say otherwise."""
        table = self.table
        if table.columns.keys() & {"event", "censored", "failures", "suspensions", "to"}:
            return
        if "mode" in table.columns and not all(row.text("mode") for row in table.rows):
            return
        for column in self._candidates():
            texts = {cell.text for cell in table.cells_of(column)}
            if are_flags(texts):
                answers = {
                    naming("event", column): "1 or yes marks a failure",
                    naming("censored", column): "1 or yes marks a unit that had not failed",
                }
            elif are_events(texts):
                answers = {naming("event", column): "it says what happened"}
            else:
                continue
            answers[ignoring(column)] = "every row is a failure"
            raise question(column, f"'{column.text}' may say which units failed", answers)

    def refuse_unused_units(self, role: str | None) -> None:
        """Raise InputError if a column may tell units apart. One such as ID is taken for that.

        With the `role` of a column of times, only a column within whose values they rise counts.
        """
        table = self.table
        columns = splitting_columns(table, self._candidates())
        if role and columns:
            groups = [history.rows for history in histories(table)]
            ages = Ages(table, self.per_hour)
            orders = [(c, order_of(split_by(c, groups), ages, role, None)) for c in columns]
            is_sorted = order_of(groups, ages, role, None).is_rising
            columns = [
                column
                for column, order in orders
                if _is_of_a_unit(column) or (not is_sorted and order.is_mostly_rising)
            ]
        free = next((each for each in ("unit", "site") if each not in table.columns), None)
        if free == "unit" and len(plain := list(filter(_is_of_a_unit, columns))) == 1:
            table.assign(ROLES["unit"], plain[0])
            self.refuse_unused_units(role)
        elif columns:
            names = listed([repr(column.text) for column in columns], last_word="or")
            answers = {
                naming(
                    free or "site", column
                ): f"rows with another '{column.text}' are another unit's"
                for column in columns
            }
            answers[" ".join(map(ignoring, columns))] = "that makes no difference to the unit"
            raise question(columns[0], f"{names} may tell units apart", answers)

    def refuse_unused_entry_ages(self) -> None:
        """Raise InputError if a column may hold the ages at which the records begin."""
        table = self.table
        end = next(role for role in ("age", "to") if role in table.columns)
        for column in self._candidates() if "entry" not in table.columns else ():
            if _OF_AN_ENTRY.search(plain_words(column.text)) and self._lies_below(column, end):
                answers = {
                    naming("entry", column): "each unit was that old when its records began",
                    ignoring(column): "each unit was watched from new",
                }
                raise question(column, f"'{column.text}' may be the age at entry", answers)
        if "from" in table.columns and "from" not in self.said.columns:
            self._refuse_from_as_entry(end)

    def _lies_below(self, column: Column, role: str) -> bool:
        table = self.table
        try:
            pairs = [
                (read_number(cell, table.decimal)[0], table.quantity(row, role)[0])
                for cell, row in zip(table.cells_of(column), table.rows, strict=True)
                if not is_missing(cell.text) and not is_missing(row.text(role))
            ]
        except InputError:
            return False
        return any(start for start, _ in pairs) and all(start <= end for start, end in pairs)

    def _refuse_from_as_entry(self, end: str) -> None:
        """A unit that has not failed has no interval, so its From is where its records begin."""
        table, column = self.table, self.table.columns["from"].column
        if column.heading and column.heading.is_usual:
            return
        ages, role = Ages(table, self.per_hour), "event" if "event" in table.columns else "censored"
        words = {row.text(role) for row in table.rows}
        bounds = [(ages.given(row, "from"), ages.given(row, end)) for row in table.rows]
        if len(words) > 1 and all(a is not None and b is not None and a < b for a, b in bounds):
            answers = {
                naming("from", column): "each failure lies between the two ages",
                f"{naming('entry', column)} {naming('age', table.columns[end].column)}": (
                    "each unit was watched from one age to the other"
                ),
            }
            raise question(column, f"'{column.text}' may be the age at entry", answers)


def _is_of_a_unit(column: Column) -> bool:
    return bool(_OF_A_UNIT.fullmatch(plain_words(column.text)))
