"""Asking whether a table of lives goes back to the installation of its oldest units.

An export of the last years holds the old units that survived, but not those that had failed. Its
lives come out too long unless the old units enter late. A small table cannot show that reliably.
"""

from shipmodel.errors import InputError, Where
from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.fleet import histories
from shipmodel.readers.records.records import FIRST_ROW, RecordOptions
from shipmodel.readers.tables.table import Table

_ADD_ENTRY = "add a column 'Entry age' with the age that each unit had on that date"


def confirm_whole_history(table: Table, remedy: str) -> None:
    """Make the fit provisional until the user says that no earlier lives are left out."""
    table.assume(
        f"{table.file}: each unit is taken to be watched from its installation. If the table "
        f"leaves out the lives that ended before some date, the lives come out too long; {remedy}",
        f"--start {FIRST_ROW}",
    )


def check_late_entry(table: Table, ages: Ages, options: RecordOptions) -> None:
    """Ask that of a column of ages, if it comes with dates or with readings at installation."""
    if options.start not in (None, FIRST_ROW):
        raise InputError(
            f"is a table of lives, so 'start' (--start) can only be '{FIRST_ROW}'. If the table "
            f"leaves out the lives that ended before some date, {_ADD_ENTRY}",
            Where(table.file),
        )
    roles = table.columns.keys()
    if options.start or "entry" in roles or roles.isdisjoint(("date", "installed_at")):
        return
    if roles >= {"unit", "installed_at"}:
        starts = ([ages.given(row, "installed_at") for row in h.rows] for h in histories(table))
        if all(0 in each for each in starts):
            return  # each machine's first part is there
    confirm_whole_history(table, _ADD_ENTRY)
