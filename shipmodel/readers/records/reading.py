"""Reading failure records, in whichever of their forms they come."""

from itertools import pairwise
from pathlib import Path

from shipmodel.errors import InputError, Where, listed, unknown
from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.columns import RECORDS
from shipmodel.readers.records.events import Events
from shipmodel.readers.records.lives import lives_by_age, lives_by_date
from shipmodel.readers.records.log import LogReader, rows_by_unit
from shipmodel.readers.records.records import RecordOptions, Records
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table, read_table

# The forms, and the options that each has a use for.
_AGES, _TWO_DATES, _METERED_LOG, _DATED_LOG = (
    ("a table of ages", ()),
    ("a table with two dates for each life", ("end", "dates")),
    ("a log of meter readings", ("dates",)),
    ("a log of dates", ("start", "end", "dates")),
)
_TOTALS = ("total", "totals", "sum", "mean", "average")


def read_records(path: Path, table_options: TableOptions, options: RecordOptions) -> Records:
    """Raises InputError at the cell."""
    table = read_table(path, RECORDS, table_options)
    totals = [row for row in table.rows if plain_words(row.written[0].text) in _TOTALS]
    table.pass_over(totals, "a total")
    table.rows = [row for row in table.rows if row not in totals]
    if not table.rows:
        raise InputError("has a header but no records", Where(table.file))
    _keep_one_part(table, options.part)
    ages, events = Ages(table, options.per_hour), Events(table, options)
    form = _form(table, ages)
    for name in ("start", "end", "dates"):
        if getattr(options, name) and name not in form[1]:
            message = f"is {form[0]}, so '{name}' (--{name}) has no use; leave it out"
            raise InputError(message, Where(table.file))
    if form is _AGES:
        lives = list(lives_by_age(table, ages, events))
    elif form is _TWO_DATES:
        lives = list(lives_by_date(table, events, options))
    else:
        lives = LogReader(table, ages, events, options).lives()
    if table.columns.keys().isdisjoint(("event", "censored", "mode", "failures", "to")):
        table.warnings.append(
            f"{table.file}: no column says which units failed, so every entry counts as a failure. "
            "Leaving out units that still run makes the lives look shorter"
        )
    if not any(life.is_failure or life.survived for life in lives):
        raise InputError("has no life that is longer than 0", Where(table.file))
    return Records(tuple(lives), ages.unit, table)


def _keep_one_part(table: Table, part: str | None) -> None:
    names = {identity(row.text("part")): row.text("part") for row in reversed(table.rows)}
    known = sorted(filter(None, names.values()))
    if part is not None:
        if identity(part) not in names:
            raise unknown("part", part, known, Where(table.file))
        table.rows = [row for row in table.rows if identity(row.text("part")) == identity(part)]
    elif len(known) > 1:
        table.warnings.append(
            f"{table.file}: one law is fitted to {listed(known, 4)} together; choose one with "
            "'part' (--part)"
        )


def _form(table: Table, ages: Ages) -> tuple[str, tuple[str, ...]]:
    roles = table.columns.keys()
    if "age" in roles or "to" in roles:
        if "reading" in roles:
            table.notes.append(f"{table.file}: the ages are used, and not the meter readings")
        _refuse_if_it_may_be_a_meter(table, ages)
        return _AGES
    if "reading" in roles:
        # Without a unit or a date to follow, each row of running hours is a life of its own.
        is_log = "unit" in roles and len(rows_by_unit(table)) < len(table.rows)
        return _METERED_LOG if is_log or ("date" in roles and "unit" not in roles) else _AGES
    return _TWO_DATES if "installed" in roles else _DATED_LOG


def _refuse_if_it_may_be_a_meter(table: Table, ages: Ages) -> None:
    """A heading such as Hours does not say whether they count from the last event."""
    if not {"age", "unit"} <= table.columns.keys() or not all(r.text("age") for r in table.rows):
        return
    column = table.columns["age"].column
    if column.heading is None or column.heading.is_usual or not table.rows[0].text("unit"):
        return
    histories = rows_by_unit(table).values()
    steps = [pair for rows in histories for pair in pairwise(ages.of(row, "age") for row in rows)]
    if steps and all(earlier <= later for earlier, later in steps):
        raise column.cell.error(
            f"'{column.text}' rises within each unit, so it may be a meter or the age at each "
            f"event. Say which with 'columns' (--column 'reading={column.text}' or "
            f"'age={column.text}')"
        )
