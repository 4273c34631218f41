"""The columns of failure records that are not used: each counts as a doubt until it is ignored.

No list of headings can name every column that matters. So this module lists the few kinds that
cannot change the answer, and shows the user what each of the others holds.
"""

import re
import shlex
from collections import Counter
from collections.abc import Sequence

from shipmodel.errors import listed
from shipmodel.readers.records.ages import is_missing
from shipmodel.readers.records.columns import OF_AN_END, ignoring, naming
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import cell_at
from shipmodel.readers.tables.dates import is_written_date
from shipmodel.readers.tables.header import Column
from shipmodel.readers.tables.headings import as_unit, is_unit_not_hours
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table, rows_in_words

OF_WORK = re.compile(r"\b(man ?hours|labou?r|costs?|price)\b")
OF_AN_ORDER = re.compile(r"(wo|work ?order|order|job|notification) ?(no|nr|num|number|id)?")
# Such values are rare in their column, and are shown first so that they are not cut off.
_NO_FAILURE = re.compile(
    r"cancell?ed|rejected|\bvoid|duplicate|deleted|no (fault|defect|failure)|\bnff\b", re.IGNORECASE
)
# A title or a footnote with these words may tell of units that have no row.
_OF_OTHER_UNITS = re.compile(
    r"\b(still (running|working|in)|suspended|(not|never) (yet )?(failed|listed|included|shown)|"
    r"without (a |any )?failures?|fleet of|\d+ (more|other|further))\b",
    re.IGNORECASE,
)
_OF_DOWNTIME = re.compile(r"down|repair|outage", re.IGNORECASE)
_MOST_VALUES = 5
_LONGEST_VALUE = 30


def account_for_unused(table: Table, rows: Sequence[Row], ignored: Sequence[str]) -> None:
    """Ask the user to confirm each unused column that may change the answer, and note the rest.

    `rows` are those on which the answer rests.
    """
    harmless, in_doubt = [], table.unused_except(ignored)
    for column in sorted(table.unused, key=lambda each: each.index):
        texts = [cell_at(row.by_column, column.index).text for row in rows]
        # A row that has nothing in the used columns may still be an event or a life.
        apart = [
            row for row in table.rows_without_data if cell_at(row.by_column, column.index).text
        ]
        if column not in in_doubt or _is_harmless(table, column, rows, texts, apart):
            harmless.append(column.text)
        elif apart:
            table.assume(
                f"{column.cell.where}: the column '{column.text}' is not used, so "
                f"{rows_in_words(row.number for row in apart)} {'are' if apart[1:] else 'is'} left "
                "out. If such rows are events or lives, move them into the columns that are used, "
                "and say what each row is in a column 'Event'",
                ignoring(column),
            )
        else:
            table.assume(
                f"{column.cell.where}: the column '{column.text}' is not used, but could change "
                f"the answer. It holds {_in_words(texts)}{_likely_role(table, column, texts)}",
                ignoring(column),
            )
    if harmless:
        table.notes.append(f"{table.file}: columns not used: {', '.join(harmless)}")


def warn_of_text_around(table: Table) -> None:
    """Warn of other sheets, hidden rows, notes and titles that may say more than the table does."""
    if table.other_sheets:
        sheet = next(iter(table.columns.values())).column.cell.sheet
        table.assume(
            f"{table.file}: only the sheet '{sheet}' is read. If "
            f"{listed(list(map(repr, table.other_sheets)), last_word='or')} holds overhauls, "
            "running units or more failures, put those rows into it",
            f"--sheet {shlex.quote(sheet)}",
        )
    if table.hidden_rows:
        table.warnings.append(
            f"{table.file}: hidden rows count like the others. If a filter was meant to leave them "
            "out, copy the visible rows to a new sheet"
        )
    telling = [cell for cell in table.remarks if _OF_OTHER_UNITS.search(cell.text)]
    if cells := [*table.side_notes, *telling]:
        table.warnings.append(
            f"{cells[0].where}: text outside the table's cells is not read, but could change the "
            f"answer: {listed([_quoted(cell.text) for cell in cells], 3)}. If it does, write it "
            "into the table"
        )


def _likely_role(table: Table, column: Column, texts: Sequence[str]) -> str:
    """Suggest a use for a column of units, of total downtimes, or of further dates in a log."""
    if _are_units(list(filter(None, texts))):
        return ". If that is the unit of another column, write it into that column's heading"
    roles = table.columns.keys()
    are_totals = "failures" in roles and roles.isdisjoint(("age", "to", "date"))
    if are_totals and _OF_DOWNTIME.search(column.text):
        return f". If it is the sum over each row's failures, say {naming('downtime', column)}"
    is_open = "date" in roles and roles.isdisjoint(("restored", "installed", "age", "to"))
    if is_open and OF_AN_END.search(column.text) and any(map(is_written_date, texts[:20])):
        return f". If the unit was down until then, say {naming('restored', column)}"
    return ""


def _is_harmless(
    table: Table, column: Column, rows: Sequence[Row], texts: Sequence[str], apart: Sequence[Row]
) -> bool:
    words, written = plain_words(column.text), list(filter(None, texts))
    if not (written or apart):
        return True
    if OF_WORK.search(words) or OF_AN_ORDER.fullmatch(words):
        entries = {*written, *(cell_at(row.by_column, column.index).text for row in apart)}
        if all(re.search(r"\d", text) or is_missing(text) for text in entries):
            return True
    if apart or _are_units(written):
        return False
    if written in ([str(first + i) for i in range(len(rows))] for first in (0, 1)):
        return True
    # The same number or date in every row may be a count, an age or the end of the records.
    if any(text[0].isdigit() or text.startswith("the date") for text in written):
        return False
    return len(set(texts)) == 1 or repeats_a_used_column(table, column, rows)


def _are_units(texts: Sequence[str]) -> bool:
    """Return whether all of these name a unit, and some another than hours."""
    words = set(texts)
    return all(map(as_unit, words)) and any(map(is_unit_not_hours, words))


def repeats_a_used_column(table: Table, column: Column, rows: Sequence[Row]) -> bool:
    """Return whether each part or each event has one text here, as a part has one trade."""
    texts = [cell_at(row.by_column, column.index).text for row in rows]
    for role in table.columns.keys() & {"part", "event"}:
        keys = [row.text(role) for row in rows]
        # With fewer than four rows for each key, that could be an accident.
        if len(set(zip(keys, texts, strict=True))) == len(set(keys)) <= len(rows) / 4:
            return True
    return False


def _in_words(texts: Sequence[str]) -> str:
    """Return the most frequent values, each with the number of its rows."""
    counts = Counter(texts)
    values = sorted(counts, key=lambda text: (not _NO_FAILURE.search(text), -counts[text]))
    shown = [f"{_quoted(text)} ({counts[text]:,})" for text in values[: _MOST_VALUES + 1]]
    return listed(shown + values[_MOST_VALUES + 1 :], _MOST_VALUES)


def _quoted(text: str) -> str:
    if len(text) > _LONGEST_VALUE:
        text = text[: _LONGEST_VALUE - 3] + "..."
    return repr(text.removeprefix("the date ")) if text else "empty cells"
