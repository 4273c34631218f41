"""Deciding the form of a table of records.

The headings say which forms are possible, and each of those is tested against the data. If more
than one remains and their answers differ, the reader stops and offers the option that picks each.
A column that the user has named is never given another role.
"""

import re
import statistics

from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.columns import ROLES, ignoring, naming, question
from shipmodel.readers.records.counts import (
    INSPECTED,
    doubt_running_numbers,
    form_of_counts,
    release_status_beside_counts,
    take_flags_as_counts,
)
from shipmodel.readers.records.fleet import histories
from shipmodel.readers.records.lives import holds_successive_lives
from shipmodel.readers.records.meters import Meter, MeterEvidence
from shipmodel.readers.records.other_columns import OtherColumns
from shipmodel.readers.records.records import Form, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import DAY, Dates, is_written_date, time_in
from shipmodel.readers.tables.header import Column, TableOptions
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table

_OF_A_JOB = re.compile(r"^(start|started|begin)\b")
_LONGEST_JOB = 30 * DAY
_ALL_FORMS = {"site", "unit", "position", "part", "mode"}
_EVENTS = {"event", "censored", "downtime"}
_COUNTS = {"count", "failures", "suspensions"}
_LOGS = _EVENTS | _COUNTS | {"date", "time_of_day", "restored", "time_restored"}
_ROLES_USED = {
    Form.LIVES: _EVENTS | _COUNTS | {"age", "from", "to", "entry", "installed_at", "date"},
    Form.TWO_DATES: _EVENTS | _COUNTS | {"installed", "date"},
    Form.METER_LOG: _LOGS | {"reading"},
    Form.DATED_LOG: _LOGS | {"new_since"},
    Form.TOTALS: {"exposure", "period", "count", "failures"},
    Form.INSPECTION_COUNTS: INSPECTED | {"age", "from", "failures", "suspensions"},
}


def decide_form(table: Table, said: TableOptions, options: RecordOptions) -> Form:
    """Return the table's form, and leave it with the columns that this form uses.

    Raises InputError if the table can be read in several ways.
    """
    _release_idle_columns(table, said)
    take_flags_as_counts(table, said.columns.keys())
    release_status_beside_counts(table, options)
    others, roles = OtherColumns(table, said, options.per_hour), table.columns.keys()
    if "failures" in roles and roles.isdisjoint(("unit", "to", "examined", "passed")):
        if "suspensions" not in roles or roles & INSPECTED:
            others.refuse_unused_units(None)
    form = form_of_counts(table, said.columns.keys(), options.per_hour)
    if form is None:
        others.refuse_unused_events()
        if "date" not in roles and roles.isdisjoint(("exposure", "period")):
            others.refuse_unused_counts()  # before such a column is taken to name units
        form = _Decision(table, said, options, others).form()
    used = _ROLES_USED[form] | _ALL_FORMS
    if form is Form.TOTALS and roles.isdisjoint(("exposure", "period")):
        used |= {"reading"}
    if form is Form.TOTALS:  # unless it is named, it may be a mean, or hold planned work
        used |= {"downtime"} & said.columns.keys()
    for role in sorted(roles - used):
        column = table.columns[role].column
        if role in said.columns:
            raise column.cell.error(
                f"the table is {form.words}, which has no use for '{column.text}' as {role}; leave "
                "that out of 'columns' (--column)"
            )
        if role in INSPECTED | {"exposure", "period", "entry"}:
            raise column.cell.error(
                f"the table is read as {form.words}, which has no use for '{column.text}'. But "
                "that column may change the answer. If another one counts the failures, name it "
                f"with --column failures=HEADING; or pass over this one with {ignoring(column)}"
            )
        table.release(role)
    if form is Form.LIVES:
        _refuse_readings_as_intervals(table, said)
        _refuse_times_between_any_parts(table, said)
        _doubt_ends_without_starts(table)
        if holds_successive_lives(table) and "unit" not in roles:
            others.refuse_unused_units(None)
        others.refuse_unused_meters()
        others.refuse_unused_counts()
        others.refuse_unused_entry_ages()
        if "suspensions" in roles:
            others.refuse_repeated_exposure()
    elif form is Form.TOTALS:
        others.refuse_repeated_exposure()
        others.refuse_unused_population()
    elif form is Form.INSPECTION_COUNTS:
        others.refuse_repeated_exposure()
        if "mode" in roles:  # an inspection does not show which mode would have come first
            table.release("mode")
    if form in (Form.LIVES, Form.TWO_DATES):
        doubt_running_numbers(table)
    if "unit" in roles and "unit" not in table.named and form is not Form.TOTALS:
        _doubt_units_of_one_row(table, form)
    return form


def _refuse_readings_as_intervals(table: Table, said: TableOptions) -> None:
    """Several failures of one unit between From and To are a total between two meter readings."""
    roles = table.columns.keys()
    is_of_units = {"from", "to", "failures"} <= roles and roles & {"site", "unit"}
    if is_of_units and "suspensions" not in roles and "to" not in said.columns:
        first, last = (table.columns[role].column for role in ("from", "to"))
        raise last.cell.error(
            f"'{first.text}' and '{last.text}' may be the readings of a meter. If so, add a column "
            "'Exposure' with their difference, and remove the two. If each row's units failed "
            f"between these ages, say so with {naming('to', last)}"
        )


def _doubt_ends_without_starts(table: Table) -> None:
    """Have a `to` without a `from` confirmed, since its failures may lie at any earlier age."""
    if "to" in table.columns and "from" not in table.columns and "to" not in table.named:
        column = table.columns["to"].column
        table.assume(
            f"{column.cell.where}: each failure is taken to lie at an unknown age before "
            f"'{column.text}'. If it came at that age, say {naming('age', column)}",
            naming("to", column),
        )


def _doubt_units_of_one_row(table: Table, form: Form) -> None:
    """Have a column of units confirmed if no value comes twice, since it may number the jobs."""
    column, rows = table.columns["unit"].column, table.rows
    is_numbering = not column.is_usual and all(row.text("unit").isdecimal() for row in rows)
    are_single = 2 < len(rows) == len({(row.text("site"), row.text("unit")) for row in rows})
    if are_single and (form.is_log or is_numbering):
        table.assume(
            f"{column.cell.where}: each row is read as another unit, because no value of "
            f"'{column.text}' comes twice{' on one ship' * ('site' in table.columns)}. If it does "
            f"not name units, say {ignoring(column)}",
            naming("unit", column),
        )


def _refuse_times_between_any_parts(table: Table, said: TableOptions) -> None:
    """A time between failures may count from the unit's last failure, whichever part that was."""
    is_open = "part" in table.columns and "part" not in said.columns
    if is_open and holds_successive_lives(table) and any(h.other for h in histories(table)):
        age, part = (table.columns[role].column for role in ("age", "part"))
        answers = {
            naming("part", part): "it counts from the last failure of the same part",
            naming("mode", part): "it counts from any failure of the unit; then use --mode",
        }
        raise question(age, f"'{age.text}' may count from a failure of another part", answers)


def _release_idle_columns(table: Table, said: TableOptions) -> None:
    """Pass over empty columns, and one headed Entry or N that only numbers or dates the rows."""
    for role in {"site", "unit", "part", "entry", "examined", "count"} & table.columns.keys():
        texts = [row.text(role) for row in table.rows]
        numbers = [str(n + 1) for n in range(len(texts))]
        is_count = len(texts) > 2 and numbers in (texts, texts[::-1])
        is_of_rows = role == "entry" and (is_count or is_written_date(texts[0]))
        is_of_rows = is_of_rows or (role == "count" and texts == numbers and len(texts) > 5)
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
        if "age" in self.roles and "age" not in self.named and "to" not in self.roles:
            self.others.take_unused_dates()
        self._take_time_of_day()
        if "reading" in self.named and "age" not in self.named:
            self.others.refuse_unused_units("reading")
            MeterEvidence(self.table, "reading", self.options).refuse_units_on_one_meter()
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
        self.others.refuse_unused_locations(self.options.dates)
        return Form.DATED_LOG

    def _column(self, role: str) -> Column:
        return self.table.columns[role].column

    def _take_time_of_day(self) -> None:
        """Beside a date, 14:30 is a time of day or the length of a job, and never a life."""
        if not {"age", "date"} <= self.roles or "age" in self.named or self._column("age").is_usual:
            return
        column = self._column("age")
        cells = [row.cells["age"] for row in self.table.rows if row.text("age")]
        if all(time_in(cell) is not None for cell in cells):
            if plain_words(column.text) == "time" and "time_of_day" not in self.roles:
                self.table.assign(ROLES["time_of_day"], column)
            else:
                self.table.release("age")

    def _meter_log(self) -> Form:
        if "reading" not in self.roles:
            self.table.assign(ROLES["reading"], self._column("age"))
        return Form.METER_LOG

    def _lives(self, role: str) -> Form:
        """Take the column for the lengths of lives, for certain only if its heading says so."""
        column = self._column(role)
        if "installed_at" not in self.roles:
            MeterEvidence(self.table, role, self.options).doubt_lives()
        if role != "age":
            self.table.assign(ROLES["age"], column)
        return Form.LIVES

    def _ages_or_meter_beside_them(self) -> Form:
        if self._column("age").is_usual:
            return self._lives("age")
        age, reading = self._column("age"), self._column("reading")
        raise question(
            age,
            f"'{age.text}' or '{reading.text}' may give the lives",
            {
                naming("age", age): f"each row is a life, and '{age.text}' is its length",
                naming("reading", reading): f"'{reading.text}' is a cumulative meter",
            },
        )

    def _by_one_column(self, role: str) -> Form:
        """Decide what a column of times holds: lives, a meter, or the lengths of jobs."""
        if self.roles & (_COUNTS | {"entry", "installed_at"}) and not self._has_rows_of_one():
            return self._lives(role)
        self.others.refuse_unused_units(role)
        evidence = MeterEvidence(self.table, role, self.options)
        verdict, column = evidence.verdict(), self._column(role)
        if verdict is Meter.CERTAIN:
            return self._meter_log()
        may_be_meter = verdict is Meter.POSSIBLE
        answers = {naming("age", column): f"each row is a life, and '{column.text}' is its length"}
        if may_be_meter:
            answers[naming("reading", column)] = f"'{column.text}' is a cumulative meter"
        is_in_doubt = role == "age" and (
            not self._column(role).is_usual or evidence.is_far_below_dates()
        )
        if is_in_doubt and self._dates_give_lives(evidence):
            date = self._column("date")
            dated = "" if date.heading else f"{naming('date', date)} "
            answers[dated + ignoring(column)] = "the dates give the lives"
            if "downtime" not in self.roles and "installed" not in self.roles:
                answers[dated + naming("downtime", column)] = "it is the length of the job"
            if all(re.fullmatch(r"[0-2]?\d[0-5]\d", row.text(role)) for row in self.table.rows):
                answers[dated + naming("time_of_day", column)] = "0930 in it is half past nine"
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
        return self.roles.isdisjoint(
            ("failures", "suspensions", "entry", "installed_at")
        ) and counts <= {"", "1"}

    def _dates_give_lives(self, evidence: MeterEvidence) -> bool:
        """Return whether the dates give lives too, which differ from those in the column."""
        if {"installed", "date"} <= self.roles:
            lengths = self._between_dates()
            ages = ((self.ages.given(row, "age"), hours) for row, hours in lengths)
            return any(age is None or abs(age - hours) > DAY for age, hours in ages)
        return "date" in self.roles and (evidence.has_repeats or self.options.start is not None)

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
        units = [h.rows for h in histories(self.table) if len(h.rows) > 1]
        starts = [{row.text("installed") for row in rows} - {""} for rows in units]
        has_one_start = bool(units) and all(len(each) == 1 for each in starts)
        if has_one_start and "unit" in self.roles:
            answers[naming("new_since", first)] = "the unit is that old, and each row is an event"
        elif has_one_start:
            self.table.assume(
                f"{first.cell.where}: each row is read as another unit that was new on the same "
                f"date. If the rows are events of one machine, say {naming('new_since', first)}",
                naming("installed", first),
            )
        if len(answers) > 1:
            doubt = f"it is not clear whether each life begins at '{first.text}'"
            raise question(first, doubt, answers)
        return Form.TWO_DATES
