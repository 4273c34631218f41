"""Testing whether a column of times is a meter that runs on, or holds the length of each life."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property

from shipmodel.readers.records.ages import Ages, is_missing
from shipmodel.readers.records.columns import ignoring, naming, question
from shipmodel.readers.records.events import CLOSINGS, FAILURES, OPENINGS, Event, Events
from shipmodel.readers.records.fleet import histories, rows_by_unit
from shipmodel.readers.records.order import Order, dates_if_readable, order_of
from shipmodel.readers.records.records import HOURS, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.dates import Dates
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table

_OF_A_METER = re.compile(r"meter|counter|reading|cumulative")
_BEYOND_DOUBT = 1e-3  # the probability that a table of lives looks so much like a log

Rows = Sequence[tuple[float, Row]]


class Meter(Enum):
    """Whether a column is a meter."""

    NO = auto()
    POSSIBLE = auto()
    CERTAIN = auto()


class MeterEvidence:
    """Weighs the heading, order and events of the column that has the role `age` or `reading`."""

    def __init__(self, table: Table, role: str, options: RecordOptions) -> None:
        self.table = table
        self.role = role
        self.options = options
        self.column = table.columns[role].column
        self.says_life = role == "age" and self.column.is_usual
        self.groups = [history.rows for history in histories(table)]
        self.has_repeats = len(self.groups) < len(table.rows)
        self.ages = Ages(table, options.per_hour)

    def verdict(self) -> Meter:
        """Return what the data allow."""
        roles = self.table.columns.keys()
        if not self.has_repeats:
            # A meter that is read once gives the same life, unless several parts share it.
            units = rows_by_unit(self.table).values() if "unit" in roles else ()
            order = order_of(units, self.ages.given, self.role, self._dates)
            return Meter.POSSIBLE if order.is_rising else Meter.NO
        if roles & {"unit", "site"} or len(self.groups) > 1:
            return Meter.CERTAIN if self.role == "reading" else self._of_several_units()
        return self._without_units()

    def doubt_lives(self) -> None:
        """Before the column is read as lives: ask if it runs on, or else have that confirmed."""
        table, column, roles = self.table, self.column, self.table.columns.keys()
        # A log has no use for counts, nor for a serial number that changes with each row.
        idle = roles & {"count", "failures", "suspensions", "entry"}
        idle |= set() if self.has_repeats or "position" in roles else roles & {"unit"}
        ignored = (ignoring(table.columns[role].column) for role in sorted(idle))
        as_meter = " ".join([naming("reading", column), *ignored])
        if self.role == "reading" and self._rises_at_each_place():
            answers = {
                naming("age", column): f"each row is a life, and '{column.text}' is its length",
                as_meter: f"'{column.text}' is a cumulative meter",
            }
            doubt = f"'{column.text}' may be a meter or the age at each event"
            raise question(column, doubt, answers)
        is_like_a_log = roles & {"site", "position", "date", "downtime"} or (
            self.has_repeats and roles & {"unit", "part"}
        )
        if self.says_life:
            if self._is_like_a_history():
                table.assume(
                    f"{column.cell.where}: '{column.text}' rises from row to row, and each row is "
                    f"read as a life of its own. If it runs on after a repair, say {as_meter}",
                    naming("age", column),
                )
        elif self.role == "reading" or is_like_a_log or table.unused:
            table.assume(
                f"{column.cell.where}: '{column.text}' is read as the length of each life, and not "
                f"as that of a job. If it is the meter of a machine, say {as_meter}; or name the "
                "reading at which each part was fitted (--column installed_at=HEADING)",
                naming("age", column),
            )

    def _is_like_a_history(self) -> bool:
        """Return whether the values rise as those of a machine that is repaired would."""
        order = self._order if self.has_repeats else self._order_at_each_place()
        if not order.is_mostly_rising:
            return False
        # Textbooks sort their lives, but they also give a machine's history as failure times.
        is_time = "failure time" in plain_words(self.column.text)
        is_of_units = self._dates is not None or len(order.units) > 1
        return is_time or is_of_units or self._closes(order.units[0])

    def refuse_units_on_one_meter(self) -> None:
        """Raise InputError if each unit has one reading, and those run on from unit to unit."""
        is_open = "unit" in self.table.columns and "unit" not in self.table.named
        if is_open and not self.has_repeats and self._rises_at_each_place():
            unit = self.table.columns["unit"].column
            answers = {
                ignoring(unit): "each replaced the one before, and the meter ran on",
                naming("unit", unit): f"each '{unit.text}' has a meter of its own",
            }
            raise question(unit, "the readings run on from one unit to the next", answers)

    def _rises_at_each_place(self) -> bool:
        """Return whether the values rise on each ship or position, whichever part a row names."""
        if not self._places:
            return False
        order = self._order_at_each_place()
        return order.is_mostly_rising and order.chance < _BEYOND_DOUBT

    @cached_property
    def _places(self) -> list[str]:
        roles = ("site", "position", "unit") if self.has_repeats else ("site", "position")
        return [role for role in roles if role in self.table.columns]

    def _order_at_each_place(self) -> Order:
        groups = defaultdict(list)
        for row in self.table.rows:
            groups[tuple(map(row.text, self._places))].append(row)
        return order_of(groups.values(), self.ages.given, self.role, self._dates)

    def is_far_below_dates(self) -> bool:
        """Return whether a unit's lives fill under a tenth of the time between their dates."""
        dates = self._dates
        if dates is None or "unit" not in self.table.columns:
            return False
        units = [unit for unit in self._order.units if len(unit) > 1]
        spans = (
            dates.of_cell(u[-1][1].cells["date"]) - dates.of_cell(u[0][1].cells["date"])
            for u in units
        )
        lives = sum(age for unit in units for age, _ in unit[1:])
        return self.ages.written_unit == HOURS and 10 * lives < sum(spans)

    @cached_property
    def _dates(self) -> Dates | None:
        return dates_if_readable(self.table, self.options.dates)

    @cached_property
    def _events(self) -> Events:
        return Events(self.table, self.options)

    @cached_property
    def _order(self) -> Order:
        """Other parts than the chosen one may count their ages in another unit."""
        part = identity(self.options.part or "")
        chosen = [
            g for g in self.groups if part and any(identity(r.text("part")) == part for r in g)
        ]
        return order_of(chosen or self.groups, self.ages.given, self.role, self._dates)

    def _kinds(self, unit: Rows) -> list[Event]:
        return [self._events.of(row) or Event.FAILURE for _, row in unit]

    def _closes(self, unit: Rows) -> bool:
        """Return whether the unit's greatest value is its only suspension."""
        ends = [kind in CLOSINGS for kind in self._kinds(unit)]
        last = max(range(len(unit)), key=lambda i: (unit[i][0], ends[i]))
        return ends[last] and sum(ends) == 1

    def _of_several_units(self) -> Meter:
        """Sorting makes lives rise, but not with the dates, nor up to one suspension per unit."""
        missing = {row.number for row in self.table.rows if is_missing(row.text("age"))}
        if missing and missing <= {rows[0].number for rows in self.groups}:
            return Meter.NO  # at a unit's first event, an age may be unknown, but not a reading
        order, closing = self._order, 1.0
        if all(len(unit) == 1 or self._closes(unit) for unit in order.units):
            for unit in order.units:
                closing /= len(unit)
        chance = order.chance if self._dates else closing
        if order.is_rising and chance < _BEYOND_DOUBT and not self.says_life:
            return Meter.CERTAIN
        rises = order.is_mostly_rising and (order.chance < 0.01 or not self.says_life)
        return Meter.POSSIBLE if rises or closing < _BEYOND_DOUBT else Meter.NO

    def _without_units(self) -> Meter:
        """Rising values are then one machine's meter, or lives that were sorted."""
        order, column = self._order, self.column
        if self.says_life or not order.is_mostly_rising:
            return Meter.NO
        kinds = self._kinds(order.units[0])
        is_history = bool(self._dates or {Event.RENEWAL, *OPENINGS} & set(kinds))
        is_history = is_history or (len(kinds) > 4 and self._closes(order.units[0]))
        says_meter = bool(_OF_A_METER.search(plain_words(column.text)))
        if (
            self.role == "reading"
            and order.is_rising
            and is_history
            and (self._dates or says_meter)
        ):
            return Meter.CERTAIN
        all_failed = len(kinds) > 2 and set(kinds[:-1]) <= set(FAILURES)
        if says_meter or is_history or (all_failed and self.role == "reading"):
            return Meter.POSSIBLE
        if all_failed:
            self.table.assume(
                f"{column.cell.where}: '{column.text}' is sorted, and each row is read as a life "
                f"of its own. If it is the meter of one machine, say {naming('reading', column)}",
                naming("age", column),
            )
        return Meter.NO
