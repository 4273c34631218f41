"""Warnings of what is probably a slip in a table of records: odd dates, rows and modes."""

import re
from collections.abc import Hashable, Iterable, Sequence

from shipmodel.errors import listed
from shipmodel.readers.records.columns import defining
from shipmodel.readers.records.events import YES, Event, Events, is_log, may_name_a_defect
from shipmodel.readers.records.records import HOURS, NO_MODE
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell
from shipmodel.readers.tables.dates import DAY, Dates, as_date, today
from shipmodel.readers.tables.table import Table, rows_in_words
from shipmodel.readers.units import time_unit

_YEAR = 365 * DAY
_FEWEST_DATES = 8  # with fewer, a long gap at one end is no surprise


def warn_of_dates(table: Table, dates: Dates, dated: Sequence[tuple[float, Cell]]) -> None:
    """Warn of a two-digit year, and of a date in the future or far from the others.

    Raises InputError for a placeholder such as 9999-12-31.
    """
    if dates.warning:
        table.assume(dates.warning, f"--dates {dates.order or 'dmy'}")
    cells = dict(reversed(dated))  # the first cell of each date
    times = sorted(cells)
    if times and times[-1] > today() and as_date(times[-1]).endswith("99-12-31"):
        raise cells[times[-1]].error(
            f"{as_date(times[-1])} seems to stand for no date. Leave the cell empty for a unit "
            "that still runs, or remove the row"
        )
    odd = {}
    if len(times) >= _FEWEST_DATES:
        usual = max(times[-2] - times[1], 2 * _YEAR)
        if times[1] - times[0] > 3 * usual:  # a ship may well be older than its records
            odd[times[0]] = "long before all other dates"
        if times[-1] - times[-2] > usual:
            odd[times[-1]] = "long after all other dates"
    if times and times[-1] > today() + DAY:
        odd[times[-1]] = "in the future"
    table.warnings += [
        f"{cells[time].where}: {as_date(time)} lies {place}. If the year is mistyped, or the job "
        "is only planned, the lives come out too long; correct or remove the row"
        for time, place in odd.items()
    ]
    if stray := [cell for time, cell in _out_of_order(dated) if time not in odd]:
        table.warnings.append(
            f"{stray[0].where}: the rows are in the order of their dates, but this one is far out "
            "of place; check its year"
        )


def _out_of_order(dated: Sequence[tuple[float, Cell]]) -> Sequence[tuple[float, Cell]]:
    """Return the one row without which the dates are sorted, if it is far from its neighbours."""
    for sign in (1, -1) if len(dated) >= _FEWEST_DATES else ():
        times = [sign * time for time, _ in dated]
        falls = [i for i in range(1, len(times)) if times[i] < times[i - 1]]
        if len(falls) == 1 and times[falls[0] - 1] - times[falls[0]] > _YEAR / 2:
            for i in (falls[0], falls[0] - 1):
                if 0 < i < len(times) - 1 and times[i - 1] <= times[i + 1]:
                    return [dated[i]]
    return []


def warn_of_thousands(table: Table, role: str) -> None:
    """Warn if hours such as 7.251 are read with decimals, and all of them may be thousands."""
    used, mark = table.columns[role], table.decimal or "."
    if role == "downtime" or time_unit(used.unit or HOURS) != 1:
        return
    pattern = re.compile(rf"\d{{1,3}}\{mark}\d{{3}}")
    fitting, others = list[Cell](), list[Cell]()
    for cell in (row.cells[role] for row in table.rows):
        if mark in cell.text:
            (fitting if pattern.fullmatch(cell.text) else others).append(cell)
    # A spreadsheet that took 7.250 for a decimal number has dropped its last 0.
    shortened = re.compile(r"\d{1,3}\.\d\d?")
    are_shortened = all(cell.is_number and shortened.fullmatch(cell.text) for cell in others)
    if are_shortened and len(fitting) > 3 * len(others):
        table.assume(
            f"{fitting[0].where}: '{fitting[0].text}' is read as a number with three decimals. If "
            f"the '{mark}' separates thousands, or the column is in thousands of hours, remove it",
            f"--decimal {mark}",
        )


def warn_of_test_results(table: Table, events: Events) -> None:
    """Beside Pass, or OK in a log, a failure is the result of a test, and came before it."""
    words = {events.word(row): row for row in table.rows} if events.roles else {}
    passes = r"\b(pass(ed)?|ok|intact|good|satisf\w*|tested)\b" if is_log(table) else "^pass"
    has_passes = any(re.search(passes, word) for word in words)
    failed = [
        word
        for word in sorted(words.keys() - events.own.keys())
        if word in ("fail", "failed") or (has_passes and word in ("failure", "fault", "f"))
    ]
    headings = " ".join(each.column.text for each in table.columns.values()).lower()
    # A column such as Cracked gives the state in which a unit was found.
    is_state = re.search("crack|corrod|leak|worn|defect|found|inspect|survey", headings)
    failed += [word for word in sorted(YES & words.keys()) if is_state and word not in events.own]
    is_test = has_passes or re.search("inspect|survey|condition|test (result|date)", headings)
    if failed and (is_test or failed[0] in YES) and "to" not in table.columns:
        word = words[failed[0]].text(events.role)
        table.assume(
            f"{table.file}: '{word}' is read as a failure at the time of its row. If a test only "
            f"found it then, which raises the shape, say {defining(word, Event.FOUND_FAILED)}",
            defining(word, Event.FAILURE),
        )


def warn_of_repeats(table: Table, rows: Iterable[tuple[int, Hashable]]) -> None:
    """Warn of rows that say the same as an earlier one. Each comes as its number and content."""
    first: dict[Hashable, int] = {}
    repeats = [number for number, content in rows if first.setdefault(content, number) != number]
    if repeats:
        table.warnings.append(
            f"{table.file}: an earlier row is repeated in {rows_in_words(repeats)}. Each repeated "
            "row counts; remove any that is a duplicate"
        )


def warn_of_findings(table: Table, rows: Sequence[Row], events: Events) -> None:
    """Warn of rows of a log that count as working, but say Failed or name a failure mode."""
    odd = [
        row.number
        for row in rows
        if events.word(row) in ("inspection", "inspected")
        and events.of(row) is Event.SUSPENSION
        and (
            any(cell.text.lower() in ("fail", "failed") for cell in row.written)
            or events.mode(row) != NO_MODE
        )
    ]
    if odd:
        table.warnings.append(
            f"{table.file}: an inspection counts as passed, but names a failure in "
            f"{rows_in_words(odd)}. Write 'Found failed' as the event of those that found one"
        )


def warn_of_modes_without_failure(table: Table, rows: Sequence[Row], events: Events) -> None:
    """Warn of a removal or renewal that names a failure mode."""
    if "mode" not in table.columns or not events.roles:
        return
    ended = (row for row in rows if events.of(row) in (Event.REMOVAL, Event.RENEWAL))
    if odd := [row for row in ended if may_name_a_defect(row.text("mode"))]:
        modes = dict.fromkeys(repr(row.text("mode")) for row in odd)
        table.warnings.append(
            f"{table.file}: a failure mode is named, but the event is no failure, in "
            f"{rows_in_words(row.number for row in odd)}: {listed(list(modes), 4)}. Such a row "
            "ends the life of every mode without a failure. If it is a failure, change its event; "
            "if it renews that mode alone, name the column as the part (--column part=HEADING)"
        )


def confirm_removals(table: Table, rows: Sequence[Row], events: Events) -> None:
    """Have the words confirmed that say what became of a unit, but not whether it had failed."""
    unclear = {"scrapped"} if is_log(table) else {"scrapped", "removed", "withdrawn", "retired"}
    texts = {events.word(row): row.text(events.role) for row in rows}
    for word in map(texts.__getitem__, sorted(unclear & texts.keys())):
        events.assume(
            word,
            Event.REMOVAL,
            f"{table.file}: '{word}' is read as a unit that had not failed. If it had, the lives "
            f"come out too long; say {defining(word, Event.FAILURE)}",
        )


def warn_of_removals_only(table: Table, rows: Sequence[Row], events: Events) -> None:
    """Warn of a table of lives in which none still runs, as in a history of removals."""
    has_dates = "installed" in table.columns
    if table.columns.keys() & {"censored", "failures", "suspensions", "to"}:
        return
    if has_dates and not all(row.text("date") for row in rows):
        return
    says_why = events.roles or "mode" in table.columns
    if (says_why or has_dates) and all(events.of(row) is not Event.SUSPENSION for row in rows):
        table.warnings.append(
            f"{table.file}: every life in the table has ended. If some units are still in service, "
            "the lives come out too short without them; add a row 'Running' for each"
        )
