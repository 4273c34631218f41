"""Reading failure records, in whichever of their forms they come."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from shipmodel.errors import InputError, Where, listed
from shipmodel.files import without_garbage_collection
from shipmodel.readers.records import fleet
from shipmodel.readers.records.ages import Ages
from shipmodel.readers.records.columns import DURATIONS, RECORDS, ROLES, assume_role, naming
from shipmodel.readers.records.counts import (
    lives_of_inspections,
    lives_of_totals,
    units_of_totals,
    warn_of_units_without_part,
)
from shipmodel.readers.records.dated_log import DatedLog, take_ends_as_dates
from shipmodel.readers.records.downtimes import (
    downtimes_by_row,
    downtimes_of_jobs,
    downtimes_of_totals,
    drop_overlapping,
    lists_durations,
    rows_of_repairs,
)
from shipmodel.readers.records.events import FAILURES, Event, Events
from shipmodel.readers.records.forms import decide_form
from shipmodel.readers.records.heading_checks import check_headings
from shipmodel.readers.records.late_entry import check_late_entry
from shipmodel.readers.records.life_checks import (
    check_lives,
    confirm_refitted_units,
    confirm_rows_without_part,
)
from shipmodel.readers.records.lives import (
    holds_successive_lives,
    lives_by_age,
    repairs_renew_one_mode,
)
from shipmodel.readers.records.log import LogReader
from shipmodel.readers.records.meter_log import MeterLog
from shipmodel.readers.records.population import population
from shipmodel.readers.records.records import Form, RecordOptions, Records
from shipmodel.readers.records.returns import (
    doubt_status_log,
    downtimes_until_restored,
    sequels,
    warn_of_waits,
)
from shipmodel.readers.records.slips import (
    confirm_removals,
    warn_of_findings,
    warn_of_modes_without_failure,
    warn_of_removals_only,
    warn_of_repeats,
    warn_of_test_results,
)
from shipmodel.readers.records.subtotals import pass_over_sums, pass_over_totals_in_log
from shipmodel.readers.records.successive_lives import cycles_of_lives
from shipmodel.readers.records.two_dates import lives_by_date, waits_after_failures
from shipmodel.readers.records.unused import account_for_unused, warn_of_text_around
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.table import Table, open_table

# The options that only some forms have a use for.
_FORMS_OF_OPTIONS = {
    "start": (Form.LIVES, Form.TWO_DATES, Form.METER_LOG, Form.DATED_LOG),
    "end": (Form.TWO_DATES, Form.DATED_LOG),
    "dates": (Form.LIVES, Form.TWO_DATES, Form.METER_LOG, Form.DATED_LOG),
    "events": (Form.LIVES, Form.TWO_DATES, Form.METER_LOG, Form.DATED_LOG),
    "population": (Form.DATED_LOG,),
    "after_failure": (Form.LIVES, Form.TWO_DATES, Form.METER_LOG, Form.DATED_LOG),
}


def read_records(path: Path, said: TableOptions, options: RecordOptions) -> Records:
    """Read a table of records in any form. Raises InputError at the cell."""
    with without_garbage_collection():
        table = open_table(path, DURATIONS if options.is_duration else RECORDS, said)
        if table.columns.keys().isdisjoint(RECORDS.required[0]):  # a list of repair times
            column = table.columns["downtime"].column
            table.assign(ROLES["age"], column)
            said = replace(said, columns={**said.columns, "age": column.text})
            table.named = said.columns.keys()
        table.pass_over_totals()
        pass_over_totals_in_log(table)
        if not table.rows:
            raise InputError("has a header but no records", Where(table.file))
        options = replace(options, is_dated_by_end=take_ends_as_dates(table))
        form = decide_form(table, said, options)
        for name, forms in _FORMS_OF_OPTIONS.items():
            is_of_a_meter = name == "start" and "reading" in table.columns
            if getattr(options, name) and form not in forms and not is_of_a_meter:
                option = name.replace("_", "-").replace("events", "event")
                message = f"is {form.words}, so '{name}' (--{option}) has no use; leave it out"
                if name == "population":
                    message += ", and add a row 'Running' for each unit that has none"
                raise InputError(message, Where(table.file))
        fleet.note_continued_names(table)
        if options.part is None:
            _remark_on_parts(table)
        records = (_read_log if form.is_log else _read_lives)(table, form, options, said)
    _remark_on_events(records, options)
    if not records.has_lives and not any(cycle.length for cycle in records.cycles):
        hint = "; if the units were new at a known date, give it as 'start' (--start)"
        raise InputError(
            "has no life that is longer than 0" + (hint if form is Form.DATED_LOG else ""),
            Where(table.file),
        )
    return records


def _read_lives(table: Table, form: Form, options: RecordOptions, said: TableOptions) -> Records:
    """Read a table whose rows do not depend on each other."""
    ages, events = Ages(table, options.per_hour), Events(table, options)
    rows = fleet.rows_of_part(table, options.part)
    confirm_rows_without_part(table, form, options.part)
    are_durations = form is Form.LIVES and lists_durations(table, options)
    if are_durations and options.start:
        message = "is a list of repair times, so 'start' (--start) has no use; leave it out"
        raise InputError(message, Where(table.file))
    if are_durations:
        rows = rows_of_repairs(table, rows, events)
    whole, table = table, replace(table, rows=rows)
    if "unit" in table.columns or "date" in table.columns:
        failed = (row for row in rows if events.if_known(row) in (*FAILURES, None))
        warn_of_repeats(table, ((r.number, tuple(c.text for c in r.by_column)) for r in failed))
    cycles, span = [], ""
    if form is Form.TOTALS:
        pass_over_sums(table, ages)
        warn_of_units_without_part(whole, options.part)
        found = list(lives_of_totals(table, ages, options.start))
    elif form is Form.INSPECTION_COUNTS:
        found = list(lives_of_inspections(table, ages))
    else:
        if form is Form.TWO_DATES:
            found, span = lives_by_date(whole, rows, events, options)
        else:
            found = lives_by_age(table, ages, events)
            if not are_durations:
                check_lives(table, found, ages, options)
                check_late_entry(table, ages, options)
        cycles = [] if are_durations else cycles_of_lives(table, found, ages, options)
    histories, lives = fleet.histories(table), [life for _, life in found]
    names = {row.number: history.name for history in histories for row in history.rows}
    for row, life in found:
        life.unit = names.get(row.number, "")
    if form is not Form.TOTALS and lives and not span:
        oldest = max(life.failed if life.is_failure else life.survived for life in lives)
        youngest = min(life.entry for life in lives)
        span = f"ages from {youngest:,.7g} to {oldest:,.7g} {ages.unit}"
    units: int | None = sum(life.count for life in lives)
    if form is Form.TOTALS:
        units = units_of_totals(table)
    elif "unit" in table.columns and all(life.count == 1 for life in lives):
        units = len(histories)
    if form in (Form.LIVES, Form.TWO_DATES) and not are_durations:
        warn_of_removals_only(table, rows, events)
        confirm_refitted_units(table, found)
    _account_for_rows(table, rows, events, said)
    downtimes = downtimes_by_row(table, options)
    if form is Form.TOTALS:
        jobs = downtimes_of_totals(table, downtimes)
    else:
        ended = [row for row in rows if form is not Form.TWO_DATES or row.text("date")]
        jobs = downtimes_of_jobs(table, ended, downtimes, events)
    if form is Form.TWO_DATES and jobs:
        warn_of_waits(table, waits_after_failures(whole, found, options), jobs)
    # The ages of a unit's other modes are known only if its history is whole.
    whole_cycles = [] if any(life.entry for life in lives) else cycles
    is_repaired = repairs_renew_one_mode(table, whole_cycles, options)
    records = Records(form, table, tuple(lives), ages.unit, tuple(cycles), units, span, jobs)
    sites = fleet.sites_of(table, histories)
    return replace(
        records,
        renews_one_mode=is_repaired,
        sites=sites,
        are_durations=are_durations,
        lacks_overhauls=holds_successive_lives(table) and not events.has_overhauls(rows),
    )


def _read_log(table: Table, form: Form, options: RecordOptions, said: TableOptions) -> Records:
    ages, events = Ages(table, options.per_hour), Events(table, options)
    fleet.refuse_unnamed_units(table)
    downtimes = downtimes_by_row(table, options)
    reader: LogReader
    if form is Form.METER_LOG:
        reader = MeterLog(table, events, options, downtimes, ages)
    else:
        reader = DatedLog(table, events, options, downtimes)
    histories = population(table, form, options, events)
    after_failures = []
    if form is Form.DATED_LOG:
        after_failures = list(sequels(histories, reader))
        doubt_status_log(table, after_failures, events)
        downtimes |= downtimes_until_restored(after_failures, events)
        drop_overlapping(table, histories, downtimes, reader)
    cycles = reader.cycles(histories)
    lives = tuple(life for cycle in cycles for life in cycle.lives())
    rows = [row for history in histories for row in history.rows]
    warn_of_findings(table, rows, events)
    used = {row.number: row for each in histories for row in (*each.rows, *each.shared)}
    _account_for_rows(table, [used[number] for number in sorted(used)], events, said)
    jobs = downtimes_of_jobs(table, rows, downtimes, events, reader)
    waits = [s.hours for s in after_failures if events.of(s.following) is Event.INSTALLATION]
    warn_of_waits(table, waits, jobs)
    units, sites = len(histories), fleet.sites_of(table, histories)
    records = Records(form, table, lives, ages.unit, tuple(cycles), units, reader.span, jobs)
    return replace(
        records,
        sites=sites,
        cycles_by_part=reader.cycles_by_part,
        lacks_overhauls=not events.has_overhauls(used.values()),
    )


def _account_for_rows(
    table: Table, rows: Sequence[Row], events: Events, said: TableOptions
) -> None:
    """Say what the words in the rows were taken to mean, and what else the rows hold."""
    if events.roles:
        # In a table with two dates, a unit that still runs needs no word.
        has_two = "installed" in table.columns
        said_rows = [r for r in rows if not has_two or r.text("date") or r.text(events.role)]
        counts = Counter((events.word(row), events.of(row)) for row in said_rows)
        texts = {events.word(row): row.text(events.role) for row in rows}
        read = [f"'{texts[word]}' as {event} ({n:,})" for (word, event), n in counts.most_common()]
        table.notes.append(f"{table.file}: read the events {listed(read, 20)}")
    warn_of_modes_without_failure(table, rows, events)
    warn_of_test_results(table, events)
    confirm_removals(table, rows, events)
    account_for_unused(table, rows, said.ignore)
    warn_of_text_around(table)
    check_headings(table, said, events)


def _remark_on_parts(table: Table) -> None:
    if len(parts := fleet.names_of_parts(table)) > 1:
        warning = (
            f"{table.file}: one distribution is fitted to the parts {listed(parts, 4)}. If they "
            "are not alike, choose one with 'part' (--part)"
        )
        assume_role(table, "part", warning)


def _remark_on_events(records: Records, options: RecordOptions) -> None:
    table = records.table
    roles = table.columns.keys()
    if roles.isdisjoint(("event", "censored", "failures")) and "mode" in roles:
        # A column headed Cause may also give the reasons for planned removals.
        column = table.columns["mode"].column
        remark = (
            f"{table.file}: a row with a mode counts as a failure, and one without as a suspension"
            f". The modes are {listed(records.modes, 6)}; for one that is no failure, "
            "say --event WORD=suspension"
        )
        if re.search("fail|mode", column.text.lower()) or options.events or "mode" in table.named:
            table.notes.append(remark)
        else:
            table.assume(remark, naming("mode", column))
    if roles & {"event", "censored", "mode", "failures", "to"} or records.are_durations:
        return
    if records.form is Form.TWO_DATES and "fail" not in table.columns["date"].column.text.lower():
        table.warnings.append(
            f"{table.file}: no column says why a life ended, so every second date counts as a "
            "failure. If some were planned removals, the lives come out too short; add a column "
            "'Event'"
        )
    elif all(life.is_failure or records.form.is_log for life in records.lives):
        table.warnings.append(
            f"{table.file}: no column says which units failed, so every entry counts as a failure"
            + ("" if records.form.is_log else ". Leaving out running units shortens the lives")
        )
