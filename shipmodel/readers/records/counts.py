"""Tables that count failures: totals of hours and failures, and the findings of inspections."""

import math
from collections.abc import Collection, Iterator
from functools import partial
from itertools import pairwise

from shipmodel.errors import listed
from shipmodel.readers.records.ages import Ages, whole_number
from shipmodel.readers.records.columns import ROLES, assume_role, ignoring, naming, question
from shipmodel.readers.records.events import FAILURES, Events
from shipmodel.readers.records.fleet import histories, rows_by_unit
from shipmodel.readers.records.order import in_order_of_time, order_of
from shipmodel.readers.records.records import FIRST_ROW, Form, Life, RecordOptions
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table, rows_in_words

INSPECTED = {"examined", "passed", "at_risk", "survivors"}


def form_of_counts(table: Table, named: Collection[str], per_hour: float | None) -> Form | None:
    """Return the form of a table with a number of failures in each row, or None if it has none.

    `named` are the roles that the user has given to columns.
    """
    roles = table.columns.keys()
    if "failures" not in roles or roles & {"event", "censored"}:
        return None
    if "to" in roles and "age" not in roles and roles & {"at_risk", "survivors"}:
        table.assign(ROLES["age"], table.columns["to"].column)
    if "to" in roles or ("suspensions" in roles and roles.isdisjoint(INSPECTED)):
        return None
    if roles & {"exposure", "period"} and not {"age", "reading"} & set(named):
        if "period" in roles and "count" not in roles:
            raise table.columns["period"].column.cell.error(
                "hours for each unit need the number of units; name that column with 'columns' "
                "(--column count=HEADING)"
            )
        return Form.TOTALS
    role = next((each for each in ("age", "reading") if each in roles), None)
    if "reading" in named:
        others = INSPECTED | {"age", "exposure", "period", "count"}
        return Form.TOTALS if roles.isdisjoint(others) else None
    if role is None:
        return None
    time = table.columns[role].column
    if roles & INSPECTED:
        table.assign(ROLES["age"], time)
        if roles & INSPECTED == {"examined"} and "examined" not in named:
            _refuse_if_the_same_units(table)
        return Form.INSPECTION_COUNTS
    is_age = role in named or (role == "age" and time.is_usual)
    if is_age and "count" not in roles:
        return None
    if "count" not in roles and _are_totals(table, Ages(table, per_hour), role):
        table.assign(ROLES["exposure"], time)
        return Form.TOTALS
    failures = table.columns["failures"].column
    as_total, in_total = (
        naming("exposure", time),
        f"each row's failures came in a total of '{time.text}'",
    )
    if "count" in roles:
        count = table.columns["count"].column
        answers = {f"{as_total} {naming('count', count)}": in_total}
        answers[naming("period", time)] = f"each of '{count.text}' units ran for '{time.text}'"
        answers[naming("examined", count)] = "so many units of that age were examined once"
    else:
        answers = {as_total: in_total, naming("age", time): "so many units failed at that age"}
        if role == "reading" or roles & {"site", "unit"}:
            answers[naming("reading", time)] = "it is a meter, and they came since the row before"
        if {row.text("failures") for row in table.rows} <= {"0", "1"}:
            answers[naming("event", failures)] = "1 marks a failure at that time, and 0 none"
    raise question(failures, f"'{failures.text}' may be counted in several ways", answers)


def take_flags_as_counts(table: Table, named: Collection[str]) -> None:
    """Under Failed or Suspended, 1 marks a unit; but numbers above 1 count units."""
    roles = table.columns.keys()
    for flag, count in (("event", "failures"), ("censored", "suspensions")):
        if flag not in roles or flag in named or count in roles:
            continue
        column = table.columns[flag].column
        texts = {row.text(flag) for row in table.rows} - {""}
        fits = (
            plain_words(column.text).startswith("fail") if flag == "event" else "failures" in roles
        )
        if fits and all(map(str.isdecimal, texts)):
            if roles & {"examined", "at_risk", "exposure", "failures"} or texts - {"0", "1"}:
                table.assign(ROLES[count], column)


def release_status_beside_counts(table: Table, options: RecordOptions) -> None:
    """Beside a number of failures, a word such as In service only gives the unit's status today."""
    if "failures" not in table.columns:
        return
    if "date" in table.columns and len(histories(table)) < len(table.rows):
        return  # a log, in which the words are events
    for role in table.columns.keys() & {"event", "censored"}:
        events = Events(table, options)
        counted = ((row, whole_number(table, row, "failures")) for row in table.rows)
        # The words count only if they say of what kind each row's failures were.
        if not all(
            events.if_known(row) in FAILURES if count else "suspensions" in table.columns
            for row, count in counted
        ):
            if role in table.named:
                words, count = (table.columns[each].column for each in (role, "failures"))
                raise words.cell.error(
                    f"'{words.text}' and '{count.text}' both say which units failed; pass over one "
                    f"of them, as with {ignoring(count)}"
                )
            table.release(role)


def doubt_running_numbers(table: Table) -> None:
    """Have a count confirmed if it goes up or down by one from row to row, as a numbering does."""
    for role in sorted(table.columns.keys() & {"count", "failures"} - set(table.named)):
        units = [[whole_number(table, r, role) for r in h.rows] for h in histories(table)]
        steps = {later - earlier for unit in units for earlier, later in pairwise(unit)}
        is_numbering = all(sorted(unit) == list(range(1, len(unit) + 1)) for unit in units)
        if steps and (is_numbering or steps in ({1}, {-1})):
            column = table.columns[role].column
            table.assume(
                f"{column.cell.where}: each row counts as many times as '{column.text}' says. If "
                f"that column only numbers the rows, say {ignoring(column)}",
                naming(role, column),
            )


def _are_totals(table: Table, ages: Ages, role: str) -> bool:
    """Return whether the rows cannot be a list of ages, with the failures at each."""
    failures = [whole_number(table, row, "failures") for row in table.rows]
    if max(failures) <= 1 and len(failures) > 1:
        return False  # the column may only mark the units that failed
    if all(len(history.rows) == 1 for history in histories(table)):
        return True
    times = [ages.of(row, role) for row in table.rows]
    steps = [pair for h in histories(table) for pair in pairwise(ages.of(r, role) for r in h.rows)]
    is_sorted = all(earlier <= later for earlier, later in steps) and len(set(times)) > 1
    return 0 in failures and not is_sorted


def _refuse_if_the_same_units(table: Table) -> None:
    """If no row has more units than survived the row before, they may be the same ones."""
    counts = {
        row.number: (whole_number(table, row, "examined"), whole_number(table, row, "failures"))
        for row in table.rows
    }
    column = table.columns["examined"].column
    steps = [pair for h in histories(table) for pair in pairwise(counts[r.number] for r in h.rows)]
    if steps and all(later <= earlier - failed for (earlier, failed), (later, _) in steps):
        answers = {
            naming("examined", column): "each row has other units, which were examined once",
            naming("at_risk", column): "the survivors of each row were examined again",
        }
        raise question(column, f"'{column.text}' may count the same units again", answers)
    if len(steps) > 1 and all(a == b for (a, _), (b, _) in steps):
        table.assume(
            f"{column.cell.where}: each row is read as other units that were examined once. If "
            "they are the same units, give the new failures in each row, and head this column "
            "'At risk'",
            naming("examined", column),
        )


def lives_of_totals(table: Table, ages: Ages, start: str | None) -> Iterator[tuple[Row, Life]]:
    """Yield lives that share each row's time equally, which a constant rate cannot tell apart."""
    _confirm_sums(table, ages)
    for row, exposure in _exposures(table, ages, start):
        if not row.text("failures"):
            raise row.cells["failures"].error("is empty; give the number of failures, also if 0")
        failures = whole_number(table, row, "failures")
        if failures and not exposure:
            raise row.cells["failures"].error("counts failures, but the row has no running time")
        if failures:
            yield row, Life(exposure / failures, exposure / failures, failures)
        else:
            yield row, Life(exposure, math.inf)


def _confirm_sums(table: Table, ages: Ages) -> None:
    """Have a column confirmed if a unit's rows seem to be cumulative, or to repeat one total."""
    units = [history.rows for history in histories(table)]
    for role in sorted(table.columns.keys() & {"exposure", "failures"}):
        column = table.columns[role].column
        value = ages.given if role == "exposure" else partial(whole_number, table)
        order = order_of(units, value, role, None)
        several = [unit for unit in order.units if len(unit) > 1]
        is_steep = all(unit[-1][0] > 1.5 * unit[0][0] for unit in several)
        has_steps = order.rises or order.falls
        if order.is_rising and order.chance < (0.2 if is_steep else 0.01):
            doubt = "rises from row to row, and is added up. If it is "
            if role == "exposure":
                doubt += (
                    f"a meter, the lives come out far too long; say {naming('reading', column)}"
                )
            else:
                doubt += "cumulative, the lives come out far too short; give the new failures"
        elif role == "exposure" and len({unit[0][0] for unit in several}) > 1 and not has_steps:
            doubt = (
                "is the same in all rows of a unit, and is added up. If it is that unit's total, "
                "the lives come out far too long; give the hours of each row"
            )
        else:
            continue
        assume_role(table, role, f"{column.cell.where}: '{column.text}' {doubt}")


def _exposures(table: Table, ages: Ages, start: str | None) -> Iterator[tuple[Row, float]]:
    """Yield each row with the running time in which its failures came."""
    if "exposure" in table.columns:
        yield from ((row, ages.of(row, "exposure")) for row in table.rows)
    elif "period" in table.columns:
        for row in table.rows:
            yield row, ages.of(row, "period") * whole_number(table, row, "count", 1)
    else:
        yield from _between_readings(table, ages, None if start == FIRST_ROW else start)


def _between_readings(table: Table, ages: Ages, start: str | None) -> Iterator[tuple[Row, float]]:
    firsts = []
    for history in histories(table):
        readings = [ages.of(row, "reading") for row in history.rows]
        unit = in_order_of_time(history.rows, readings, None)
        reading, first = unit[0]
        if start is None:
            firsts.append(first.number)
        elif (since := reading - ages.like_cell(start, "reading")) < 0:
            raise first.cells["reading"].error(f"is below 'start' (--start), {start}")
        else:
            yield first, since
        for (earlier, before), (later, row) in pairwise(unit):
            if later < earlier:
                raise row.cells["reading"].error(
                    f"is below the same unit's reading in row {before.number}. Correct it, or sort "
                    "the rows. If the meter was replaced, add its last reading to the later ones"
                )
            yield row, later - earlier
    if firsts:
        rest = f"Without 'start' (--start), its first row is left out: {rows_in_words(firsts)}"
    else:
        rest = f"Those of its first row came since the reading {start}"
    table.notes.append(
        f"{table.file}: each row's failures came since the unit's reading before. {rest}"
    )


def warn_of_units_without_part(table: Table, part: str | None) -> None:
    """Warn of units that have totals for other parts only, as a pivot table leaves out zeros."""
    units = {
        name: {identity(row.text("part")) for row in rows}
        for name, rows in (rows_by_unit(table).items() if part else ())
    }
    key = identity(part or "")
    siblings = {other for parts in units.values() if key in parts for other in parts}
    if lacking := [name for name, parts in units.items() if key not in parts and parts & siblings]:
        table.warnings.append(
            f"{table.file}: there is no row about this part on {listed(lacking, 4)}. If it ran "
            "there without a failure, the mean life comes out too short; add its hours, with 0 "
            "failures"
        )


def units_of_totals(table: Table) -> int | None:
    """Return the number of units behind the totals, if the table says it."""
    found = histories(table)
    if "count" not in table.columns:
        return len(found) if "unit" in table.columns else None
    if table.columns.keys().isdisjoint(("site", "unit")):
        return sum(whole_number(table, row, "count", 1) for row in table.rows)
    # The rows of one ship are periods in which the same units ran.
    return sum(max(whole_number(table, row, "count", 1) for row in h.rows) for h in found)


def lives_of_inspections(table: Table, ages: Ages) -> Iterator[tuple[Row, Life]]:
    """Yield the lives of units that were examined once, or of survivors examined again."""
    role = next(
        each for each in ("survivors", "at_risk", "passed", "examined") if each in table.columns
    )
    is_once = role in ("passed", "examined")

    has_withdrawals = False

    def examined(row: Row) -> int:
        failed = whole_number(table, row, "failures") if role in ("survivors", "passed") else 0
        return whole_number(table, row, role) + failed

    for history in histories(table):
        rows = sorted(history.rows, key=lambda row: ages.of(row, "age"))
        previous = 0.0
        for row, following in zip(rows, [*rows[1:], None], strict=True):
            age, failures = ages.of(row, "age"), whole_number(table, row, "failures")
            survivors = examined(row) - failures
            if survivors < 0:
                raise row.cells["failures"].error("is more than the number of units in this row")
            if failures and age <= previous:
                raise row.cells["age"].error(f"expected an age above {previous:g} for a failure")
            if not is_once and following:
                if (survivors := survivors - examined(following)) < 0:
                    raise following.cells[role].error(
                        "is more than the survivors of the inspection before; give the number that "
                        "were working then"
                    )
                has_withdrawals = has_withdrawals or survivors > 0
            is_checked = is_once or (role == "at_risk" and following)
            if is_checked and whole_number(table, row, "suspensions", survivors) != survivors:
                raise row.cells["suspensions"].error(
                    f"disagrees with the other counts, by which {survivors:,} units left without a "
                    "failure; correct one of them"
                )
            if "from" in row.cells and ages.of(row, "from") != previous:
                raise row.cells["from"].error(
                    f"expected the interval to begin at {previous:g} {ages.unit}, where the one "
                    "before it ends; add the missing interval"
                )
            if failures:
                yield row, Life(previous, age, failures)
            if survivors:
                yield row, Life(age, math.inf, survivors)
            previous = 0.0 if is_once else age
    if has_withdrawals and role == "at_risk":
        column = table.columns[role].column
        warning = (
            f"{column.cell.where}: units that leave without a failure count as working at the last "
            "inspection for which they were at risk. If they left at any age before it, the lives "
            f"come out too long; take half of them off '{column.text}' in that row"
        )
        assume_role(table, role, warning)
