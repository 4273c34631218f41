"""Deciding the form of a table of records.

The headings say which forms are possible, and each of those is tested against the data. If more
than one remains and their answers differ, the reader stops and offers the option that picks each.
A column that the user has named is never given another role.
"""

import re
import statistics
from collections.abc import Sequence
from functools import cached_property

from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.columns import ROLES, ignoring, naming, question
from shipmodel.readers.records.counts import form_of_counts
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.fleet import histories, rows_by_unit
from shipmodel.readers.records.order import Order, dates_if_readable, order_of
from shipmodel.readers.records.other_columns import OtherColumns
from shipmodel.readers.records.records import Form, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, Dates, time_of_day
from shipmodel.readers.tables.header import Column, TableOptions
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table

_OF_A_METER = re.compile(r"meter|counter|reading|cumulative")
_OF_A_JOB = re.compile(r"^(start|started|begin)\b")
_BEYOND_DOUBT = 1e-3  # the chance that a table of lives looks so much like a log
_LONGEST_JOB = 30 * DAY
_ALL_FORMS = {"site", "unit", "position", "part", "mode"}
_EVENTS = {"event", "censored", "downtime"}
_COUNTS = {"count", "failures", "suspensions"}
_LOGS = _EVENTS | _COUNTS | {"date", "time_of_day", "restored"}
_ROLES_USED = {
    Form.LIVES: _EVENTS | _COUNTS | {"age", "from", "to", "entry", "date"},
    Form.TWO_DATES: _EVENTS | _COUNTS | {"installed", "date"},
    Form.METER_LOG: _LOGS | {"reading"},
    Form.DATED_LOG: _LOGS | {"new_since"},
    Form.TOTALS: {"exposure", "period", "count", "failures"},
    Form.INSPECTION_COUNTS: {"age", "examined", "at_risk", "survivors", "failures"},
}


def decide_form(table: Table, said: TableOptions, options: RecordOptions) -> Form:
    """Return the table's form, and leave it with the columns that this form uses.

    Raises InputError if the table can be read in several ways.
    """
    _release_idle_columns(table, said)
    form = form_of_counts(table, said.columns.keys(), options.per_hour)
    others = OtherColumns(table, said, options.per_hour)
    if form is None:
        others.refuse_unused_events()
        form = _Decision(table, said, options, others).form()
    for role in sorted(table.columns.keys() - _ROLES_USED[form] - _ALL_FORMS):
        column = table.columns[role].column
        if role in said.columns:
            raise column.cell.error(
                f"the table is {form.words}, which has no use for '{column.text}' as {role}; leave "
                "that out of 'columns' (--column)"
            )
        table.release(role)
    if form is Form.LIVES:
        others.refuse_unused_meters()
        others.refuse_unused_entry_ages()
        others.refuse_unused_counts()
    elif form is Form.TOTALS:
        others.refuse_repeated_exposure()
    return form


def _release_idle_columns(table: Table, said: TableOptions) -> None:
    """Pass over empty columns, and one headed Entry that numbers or dates the rows."""
    for role in {"site", "unit", "part", "entry", "examined"} & table.columns.keys():
        texts = [row.text(role) for row in table.rows]
        is_count = len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]
        is_of_rows = role == "entry" and (is_count or re.search(r"\d[-/.]\w+[-/.]\d", texts[0]))
        if role not in said.columns and (is_of_rows or not any(texts)):
            table.release(role)


class _Decision:
    """The choice among the forms in which each row is one life or one event."""

    def __init__(
        self, table: Table, said: TableOptions, options: RecordOptions, others: OtherColumns
    ) -> None:
        self.table = table
        self.roles = table.columns.keys()
        self.named = said.columns.keys()
        self.options = options
        self.others = others
        self.ages = Ages(table, options.per_hour)

    def form(self) -> Form:
        """Return the only form that fits."""
        self._take_time_of_day()
        if "reading" in self.named and "age" not in self.named:
            self.others.refuse_unused_units("reading")
            return Form.METER_LOG
        if "to" in self.roles or {"from", "age"} <= self.roles or "age" in self.named:
            return Form.LIVES
        if {"age", "reading"} <= self.roles:
            return self._ages_or_meter_beside_them()
        if "age" in self.roles or "reading" in self.roles:
            return self._by_one_column("age" if "age" in self.roles else "reading")
        if "date" not in self.roles:
            column = next(self._column(r) for r in ("exposure", "period") if r in self.roles)
            raise column.cell.error(
                f"'{column.text}' needs a column with the number of failures in that time; name it "
                "with 'columns' (--column failures=HEADING)"
            )
        if "installed" in self.roles and "new_since" not in self.roles:
            return self._two_dates()
        self.others.refuse_unused_units(None)
        return Form.DATED_LOG

    def _column(self, role: str) -> Column:
        return self.table.columns[role].column

    def _is_usual(self, role: str) -> bool:
        heading = self._column(role).heading
        return heading is not None and heading.is_usual

    def _take_time_of_day(self) -> None:
        """Beside a date, 14:30 is a time of day or the length of a job, and never a life."""
        if not {"age", "date"} <= self.roles or "age" in self.named or self._is_usual("age"):
            return
        column = self._column("age")
        texts = [row.text("age") for row in self.table.rows if row.text("age")]
        if all(time_of_day(text) is not None for text in texts):
            if plain_words(column.text) == "time" and "time_of_day" not in self.roles:
                self.table.assign(ROLES["time_of_day"], column)
            else:
                self.table.release("age")

    @cached_property
    def _dates(self) -> Dates | None:
        return dates_if_readable(self.table, self.options.dates)

    @cached_property
    def _events(self) -> Events:
        return Events(self.table, self.options)

    def _meter_log(self) -> Form:
        if "reading" not in self.roles:
            self.table.assign(ROLES["reading"], self._column("age"))
        return Form.METER_LOG

    def _lives(self, role: str) -> Form:
        if role != "age":
            self.table.assign(ROLES["age"], self._column(role))
        return Form.LIVES

    def _ages_or_meter_beside_them(self) -> Form:
        if self._is_usual("age"):
            return Form.LIVES
        age, reading = self._column("age"), self._column("reading")
        raise question(
            age,
            f"'{age.text}' or '{reading.text}' may give the lives",
            {
                naming("age", age): f"each row is a life, and '{age.text}' is its length",
                naming("reading", reading): f"'{reading.text}' is a meter that runs on",
            },
        )

    def _by_one_column(self, role: str) -> Form:
        """Decide what a column of times holds: lives, a meter, or the lengths of jobs."""
        if self.roles & (_COUNTS | {"entry"}) and not self._has_rows_of_one():
            return self._lives(role)
        self.others.refuse_unused_units(role)
        groups = [history.rows for history in histories(self.table)]
        has_units = bool(self.roles & {"unit", "site"}) or len(groups) > 1
        has_repeats = len(groups) < len(self.table.rows)
        if role == "reading" and has_units and has_repeats:
            return Form.METER_LOG
        if self.options.part and "part" in self.roles:
            part = identity(self.options.part)
            groups = [
                g for g in groups if any(identity(r.text("part")) == part for r in g)
            ] or groups
        column, order = self._column(role), order_of(groups, self.ages, role, self._dates)
        if not has_repeats:
            # A meter that is read once gives the same life, unless several parts share it.
            units = rows_by_unit(self.table).values() if "unit" in self.roles else ()
            may_be_meter = order_of(units, self.ages, role, self._dates).is_rising
        elif has_units:
            if self._is_plainly_a_meter(order):
                return self._meter_log()
            may_be_meter = self._may_be_meters(order)
        elif role == "reading" and order.is_rising and self._has_events_of_a_log(order):
            if self._dates or _OF_A_METER.search(plain_words(column.text)):
                return self._meter_log()
            may_be_meter = True
        else:
            may_be_meter = self._may_be_one_meter(role, order)
        answers = {naming("age", column): f"each row is a life, and '{column.text}' is its length"}
        if may_be_meter:
            answers[naming("reading", column)] = f"'{column.text}' is a meter that runs on"
        if role == "age" and not self._is_usual(role) and self._dates_give_lives(order):
            answers[ignoring(column)] = "the dates give the lives"
            if "downtime" not in self.roles and "installed" not in self.roles:
                answers[naming("downtime", column)] = "it is the length of the job"
            if all(re.fullmatch(r"[0-2]?\d[0-5]\d", row.text(role)) for row in self.table.rows):
                answers[naming("time_of_day", column)] = "0930 in it is half past nine"
        if len(answers) > 1:
            doubt = f"'{column.text}' may be a meter or the age at each event"
            raise question(
                column,
                doubt if may_be_meter else f"'{column.text}' or the dates may give the lives",
                answers,
            )
        return self._lives(role)

    def _has_rows_of_one(self) -> bool:
        """Return whether its columns of counts and entry ages say nothing, as in a log."""
        counts = {row.text("count") for row in self.table.rows}
        return self.roles.isdisjoint(("failures", "suspensions", "entry")) and counts <= {"", "1"}

    def _kinds(self, unit: Sequence[tuple[float, Row]]) -> list[Event]:
        return [self._events.of(row) or Event.FAILURE for _, row in unit]

    def _closes(self, unit: Sequence[tuple[float, Row]]) -> bool:
        """Return whether the unit's greatest value is its only suspension."""
        ends = [kind in (Event.SUSPENSION, Event.REMOVAL) for kind in self._kinds(unit)]
        last = max(range(len(unit)), key=lambda i: (unit[i][0], ends[i]))
        return ends[last] and sum(ends) == 1

    def _chance_of_closing(self, order: Order) -> float:
        """Return the chance that each unit's one suspension is the longest of its lives."""
        chance = 1.0
        for unit in order.units:
            if len(unit) > 1 and not self._closes(unit):
                return 1.0
            chance /= len(unit)
        return chance

    def _is_plainly_a_meter(self, order: Order) -> bool:
        """Sorting makes lives rise, but not with the dates, nor up to one suspension per unit."""
        if not order.is_rising or self._is_usual("age") or self._has_unknown_first_ages():
            return False
        return (order.chance if self._dates else self._chance_of_closing(order)) < _BEYOND_DOUBT

    def _may_be_meters(self, order: Order) -> bool:
        if self._has_unknown_first_ages():
            return False
        if self._chance_of_closing(order) < _BEYOND_DOUBT:
            return True
        return order.is_mostly_rising and (order.chance < 0.01 or not self._is_usual("age"))

    def _has_unknown_first_ages(self) -> bool:
        """A meter can be read at a unit's first event, but the age there may not be known."""
        missing = {row.number for row in self.table.rows if is_missing(row.text("age"))}
        return bool(missing) and missing <= {h.rows[0].number for h in histories(self.table)}

    def _has_events_of_a_log(self, order: Order) -> bool:
        """Return whether the rows of a table without units read like the story of one machine."""
        kinds = self._kinds(order.units[0])
        if self._dates or {Event.RENEWAL, Event.INSTALLATION, Event.ENTRY} & set(kinds):
            return True
        return len(kinds) > 4 and self._closes(order.units[0])

    def _may_be_one_meter(self, role: str, order: Order) -> bool:
        """Without units, rising values are one machine's meter, or lives that were sorted."""
        if not order.is_mostly_rising:
            return False
        column = self._column(role)
        if _OF_A_METER.search(plain_words(column.text)):
            return True
        if not (role == "age" and self._is_usual(role)) and self._has_events_of_a_log(order):
            return True
        kinds = self._kinds(order.units[0])
        if len(kinds) > 2 and set(kinds[:-1]) <= set(FAILURES):
            if role == "reading":
                return True
            if not self._is_usual(role):
                self.table.warnings.append(
                    f"{column.cell.where}: '{column.text}' is sorted, and each row is read as a "
                    f"life of its own. If it is the meter of one machine, say so with "
                    f"{naming('reading', column)}; {naming('age', column)} confirms this reading"
                )
        return False

    def _dates_give_lives(self, order: Order) -> bool:
        """Return whether the dates give lives too, which differ from those in the column."""
        if {"installed", "date"} <= self.roles:
            lengths = self._between_dates()
            ages = ((self.ages.given(row, "age"), hours) for row, hours in lengths)
            return any(age is None or abs(age - hours) > DAY for age, hours in ages)
        has_repeats = any(len(unit) > 1 for unit in order.units)
        return "date" in self.roles and (has_repeats or self.options.start is not None)

    def _between_dates(self) -> list[tuple[Row, float]]:
        """Return the time from the first date to the second, in the rows that have both."""
        rows = [row for row in self.table.rows if row.text("date") and row.text("installed")]
        cells = [row.cells[role] for row in self.table.rows for role in ("installed", "date")]
        dates = Dates(cells, self.options.dates)
        return [
            (row, dates.of_cell(row.cells["date"]) - dates.of_cell(row.cells["installed"]))
            for row in rows
        ]

    def _two_dates(self) -> Form:
        """Two dates bound a life, or a job; or the first is when the whole machine was new."""
        if "installed" in self.named:
            return Form.TWO_DATES
        first, second = self._column("installed"), self._column("date")
        answers = {naming("installed", first): "each row is a life from one date to the other"}
        lengths = [hours for _, hours in self._between_dates()] or [_LONGEST_JOB]
        if _OF_A_JOB.match(plain_words(first.text)) and statistics.median(lengths) < _LONGEST_JOB:
            both = f"{naming('date', first)} {naming('restored', second)}"
            answers[both] = "each row is a job from one date to the other"
        units = [h.rows for h in histories(self.table) if len(h.rows) > 1 and "unit" in self.roles]
        if units and all(
            len({row.text("installed") for row in rows} - {""}) == 1 for rows in units
        ):
            answers[naming("new_since", first)] = "the unit is that old, and each row is an event"
        if len(answers) > 1:
            raise question(first, f"'{first.text}' may not be the start of each life", answers)
        return Form.TWO_DATES
