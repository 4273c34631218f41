"""Checks that the headings of failure records mean no more than their roles do."""

import re

from shipmodel.readers.records.columns import defining, naming
from shipmodel.readers.records.events import Event, Events
from shipmodel.readers.records.slips import warn_of_thousands
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.headings import remarks_in
from shipmodel.readers.tables.table import Table

# These only give the format of the cells, as (dd.mm.yyyy), (F/S) and (pcs) do.
_OF_A_FORMAT = re.compile(
    r"[dmyhs./: -]+|.*\w ?(/| or ) ?\w.*|pcs|n|nr|no\.?|id|utc", re.IGNORECASE
)
_PER_SOMETHING = re.compile(r"\bper\b.*|/ ?(h|d|w|month|y)\w*$", re.IGNORECASE)
_OF_A_PERIOD = re.compile(r"(day|week|month|year|yr)s?", re.IGNORECASE)
_SAYS_WHAT_1_IS = re.compile(r"event|fail|censor|suspend", re.IGNORECASE)


def check_headings(table: Table, said: TableOptions, events: Events) -> None:
    """Have each remark in a heading confirmed, and say which unit is assumed for a time."""
    _confirm_remarks(table)
    _confirm_flags(table, events)
    for role in ("age", "to", "reading", "exposure", "period", "downtime"):
        if role in table.columns:
            if not said.decimal:
                warn_of_thousands(table, role)
            if role not in said.units:
                _check_unit(table, role)


def _confirm_remarks(table: Table) -> None:
    """A remark such as (cumulative), (planned) or (0 = yes) can change what a column means."""
    for role, used in table.columns.items():
        column = used.column
        remarks = [each for each in remarks_in(column.text) if not _OF_A_FORMAT.fullmatch(each)]
        if role == "failures" and (rate := _PER_SOMETHING.search(column.text)):
            remarks.append(rate[0].rstrip(")]"))
        if remarks and role not in table.named and role not in ("site", "unit", "part", "mode"):
            table.assume(
                f"{column.cell.where}: '{column.text}' is read as {role}, without regard to "
                f"'{remarks[0]}'. If that changes its meaning, correct the column",
                naming(role, column),
            )


def _confirm_flags(table: Table, events: Events) -> None:
    """Under Status, 1 may as well be a unit that works."""
    used = table.columns.get("event")
    if not used or events.own.keys() & {"0", "1"} or _SAYS_WHAT_1_IS.search(used.column.text):
        return
    if {events.word(row) for row in table.rows} == {"0", "1"}:
        table.assume(
            f"{used.column.cell.where}: under '{used.column.text}', 1 is read as a failure. If it "
            f"is a unit that works, say {defining('1', Event.SUSPENSION)} "
            f"{defining('0', Event.FAILURE)}",
            defining("1", Event.FAILURE),
        )


def _check_unit(table: Table, role: str) -> None:
    used = table.columns[role]
    column = used.column
    says_hours = re.search(r"hour|hrs", column.text.lower())
    if says_hours and _OF_A_PERIOD.fullmatch(used.unit):
        raise column.cell.error(
            f"'{column.text}' may be the hours in each {used.unit.removesuffix('s')}. If so, give "
            "the hours in all. Else give the unit of its numbers with 'units' "
            f"(--unit {role}=UNIT)"
        )
    cells = [row.cells[role] for row in table.rows[:20]]
    in_cells = any(cell.shown_unit or re.search(r"\d ?[a-z:]", cell.text) for cell in cells)
    if used.needs_unit and not (says_hours or in_cells):
        kind = column.heading.role.name if column.heading else role
        remark = (
            f"{table.file}: '{column.text}' has no unit, and is read as hours; for another unit, "
            f"give 'units' (--unit {kind}=days)"
        )
        # Systems export a downtime in minutes or days as often as in hours. Dates would show that.
        if kind == "downtime" and not {"date", "restored"} <= table.columns.keys():
            table.assume(remark, "--unit downtime=h")
        else:
            table.notes.append(remark)
