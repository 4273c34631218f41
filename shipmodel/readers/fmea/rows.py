"""Which rows of an FMEA table belong to which part, and which are headings and totals."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from shipmodel.errors import InputError
from shipmodel.readers.fmea.columns import LIVES, PART_LEVELS, SYSTEM_LEVELS
from shipmodel.readers.fmea.values import Values
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell
from shipmodel.readers.tables.names import TOTAL, identity, plain_words
from shipmodel.readers.tables.table import Table

_SUM = rf"(?:{TOTAL}|sums?|overall|all|average|mean|σ)"
_FILLER = (
    r"(?:of|for|in|the|all|system|subsystem|plant|failure|failures|rate|mtbf|modes?"
    r"|parts|items|components|equipment|series|whole|combined|\d+)"
)
_IS_SUM = re.compile(rf"(?:{_FILLER} )*{_SUM}(?: {_FILLER})*")
_HAS_TOTAL = re.compile(rf"\b{TOTAL}\b")
_TOTAL_OF = re.compile(rf"{TOTAL} (?:of |for )?(.+)|(.+?) {TOTAL}")
_WHOLE = {"system", "whole system", "plant", "combined"}
_SEVERITIES = {"critical", "degraded", "incipient"}


@dataclass
class PartRows:
    """The rows of one part. `whole` is a row that speaks for all of its modes, if there is one."""

    levels: tuple[str, ...]  # the system, and what lies between that and the part
    name: Cell
    rows: list[Row] = field(default_factory=list)
    whole: Row | None = None


def is_close(a: float, b: float) -> bool:
    """Whether two figures may be the same but for the rounding in a table."""
    return math.isclose(a, b, rel_tol=0.02)


def _is_of_all_modes(row: Row) -> bool:
    return bool(_IS_SUM.fullmatch(plain_words(row.text("mode"))))


class RowSorter:
    """Sorts a table's rows into `parts`. An empty cell of a level continues the one above."""

    def __init__(self, table: Table) -> None:
        self.table = table
        *self.levels, self.part = (
            role for role in (*SYSTEM_LEVELS, *PART_LEVELS, "name") if role in table.columns
        )
        self.has_systems = not set(SYSTEM_LEVELS).isdisjoint(self.levels)
        self.current = dict.fromkeys(self.levels, "")
        self.parts: list[PartRows] = []
        self.latest: PartRows | None = None
        self.by_name: dict[tuple[str, ...], PartRows] = {}
        self.names = {
            identity(row.text(role)) for row in table.rows for role in (*self.levels, self.part)
        }
        # The rows so far, and those since the last heading or total: a total may sum either.
        self.above: list[Row] = []
        self.section_start = 0
        for row in table.rows:
            self._take(row)

    def _take(self, row: Row) -> None:
        data = (cell for role, cell in row.cells.items() if role not in (*self.levels, self.part))
        has_data = any(cell.text for cell in data)
        if self._is_total(row):
            self.table.pass_over([row], "a total")
            self.section_start, self.latest = len(self.above), None
            return
        self._follow_levels(row)
        name = row.cells[self.part]
        if not has_data and (not name.text or self._spans_columns(row, name)):
            self.table.pass_over([row], "a heading")
        elif _is_of_all_modes(row):
            part = self._part_of(row)
            self.table.pass_over([row] if part.whole else [], "a total")
            part.whole = part.whole or row
        else:
            self._part_of(row).rows.append(row)
            self.above.append(row)

    def _spans_columns(self, row: Row, cell: Cell) -> bool:
        return any(other.merged_text == cell.text for other in row.cells.values())

    def _follow_levels(self, row: Row) -> None:
        for i, role in enumerate(self.levels):
            text = row.text(role)
            if text and identity(text) != identity(self.current[role]):
                self.current |= dict.fromkeys(self.levels[i:], "") | {role: text}
                self.section_start, self.latest = len(self.above), None

    def _rate(self, row: Row) -> float:
        """What the row adds to a sum. A cell that cannot be read is refused later, if it counts."""
        with suppress(InputError):
            values = Values(self.table, row)
            if life := values.life():
                return life.rate * (values.quantity() or 1)
        return 0.0

    def _is_total(self, row: Row) -> bool:
        """By its name; or, if that leaves a doubt, by its being the sum of the rows above."""
        labels = self._labels(row)
        if any(map(self._names_a_total, labels)):
            return True
        name = row.cells[self.part]
        words = plain_words(name.text)
        may_be = words in _WHOLE or _HAS_TOTAL.search(words)
        if name.is_merged_down or row.text("mode") or row.text("ratio") or (words and not may_be):
            return False
        rate = self._rate(row)
        is_sum = bool(rate) and any(
            len(rows) > 1 and is_close(rate, sum(map(self._rate, rows)))
            for rows in (self.above[self.section_start :], self.above)
        )
        if words in _WHOLE or (words and not is_sum):
            verdict = "has the sum of the rows above it, and is read as their total"
            if not is_sum:
                verdict = "is not the sum of the rows above it, and so is read as a part"
            self.table.warnings.append(
                f"{name.where}: '{name.text}' {verdict}; rename it if that is wrong"
            )
        return is_sum

    def _labels(self, row: Row) -> list[str]:
        """The cells that may say that the row is a total. Without a name, that is any cell."""
        name = row.cells[self.part]
        if name.text and not name.is_merged_down:
            levels = (row.text(role) for role in self.levels)
            return [name.text, *(text for text in levels if _HAS_TOTAL.search(plain_words(text)))]
        if row.text("mode"):
            return []
        return [cell.text for cell in row.written if not cell.is_merged_down]

    def _names_a_total(self, label: str) -> bool:
        words = plain_words(label)
        if label == "∑" or _IS_SUM.fullmatch(words):
            return True
        of_what = _TOTAL_OF.fullmatch(words)
        return bool(of_what and identity(of_what[1] or of_what[2]) in self.names)

    def _part_of(self, row: Row) -> PartRows:
        name = row.cells[self.part]
        if not plain_words(name.text) or (name.is_merged_down and self.latest):
            is_a_mode = name.is_merged_down or row.text("mode") or row.text("ratio")
            if self.latest is None or not is_a_mode:
                raise name.error(
                    "the part has no name; name it, or call the row 'Total' if it is one"
                )
            return self.latest
        levels = tuple(text for text in self.current.values() if plain_words(text))
        if not self.has_systems:
            levels = ("system", *levels)
        elif not plain_words(self.current[self.levels[0]]):
            raise row.cells[self.levels[0]].error("the part has no system; name it")
        key = tuple(map(identity, (*levels, name.text)))
        if key not in self.by_name or not self._is_further_mode(self.by_name[key], row):
            self.by_name[key] = PartRows(levels, name)
            self.parts.append(self.by_name[key])
        self.latest = self.by_name[key]
        return self.latest

    def _is_further_mode(self, part: PartRows, row: Row) -> bool:
        """A name that is repeated without a new mode is a second part of that name."""
        if _is_of_all_modes(row):
            return part.whole is None
        if row.text("ratio") and all(each.text("ratio") for each in part.rows):
            ratios = [
                Values(self.table, each).number("ratio", may_be_zero=True) for each in part.rows
            ]
            total = sum(ratio or 0.0 for ratio in ratios)
            if not row.text("mode"):
                return not (is_close(total, 1) or is_close(total, 100))
            if not (is_close(total, 1) or is_close(total, 100)):
                return True
        if part is not self.latest and not all(each.text("mode") for each in part.rows):
            return False  # a row without a mode speaks only for the modes right below it
        mode = identity(row.text("mode"))
        return bool(mode) and all(identity(each.text("mode")) != mode for each in part.rows)


def without_severity_sums(table: Table, rows: Sequence[Row]) -> list[Row]:
    """Data books put a row such as "Critical" over the modes of that class, with their sum."""
    is_class = [plain_words(row.text("mode")) in _SEVERITIES for row in rows]
    if not any(is_class) or not all(any(row.text(role) for role in LIVES) for row in rows):
        return list(rows)
    rates = [life.rate if (life := Values(table, row).life()) else 0.0 for row in rows]
    sums, below = [], 0.0
    for row, rate, is_head in reversed(list(zip(rows, rates, is_class, strict=True))):
        if is_head and below and is_close(rate, below):
            sums.append(row)
        below = 0.0 if is_head else below + rate
    table.pass_over(sums, "a total")
    return [row for row in rows if row not in sums]
