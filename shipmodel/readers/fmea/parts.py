"""The parts of an FMEA table, each with its failure modes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from shipmodel.errors import InputError, Where
from shipmodel.readers.fmea.columns import FMEA_TABLE
from shipmodel.readers.fmea.doubts import doubts_about
from shipmodel.readers.fmea.lives import lives_of_modes
from shipmodel.readers.fmea.rows import PartRows, RowSorter, without_severity_sums
from shipmodel.readers.fmea.sheet import FmeaMode, FmeaPart, FmeaSheet
from shipmodel.readers.fmea.values import Life, Values
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table, read_table


def read_fmea(path: Path, options: TableOptions) -> FmeaSheet:
    """Raises InputError at the cell."""
    table = read_table(path, FMEA_TABLE, options)
    has_ticks = any(plain_words(row.text("planned")) == "x" for row in table.rows)
    parts = [
        part
        for rows in RowSorter(table).parts
        for part in _PartReader(table, rows, has_ticks).parts()
    ]
    if not parts:
        raise InputError("has a header but no parts", Where(str(path)))
    if "mtbf" in table.columns and "rate" in table.columns:
        table.notes.append(
            f"{path}: the MTBF is used, and the failure rate only where the MTBF is empty"
        )
    table.warnings += doubts_about(table, parts)
    return FmeaSheet(parts, table)


class _PartReader:
    def __init__(self, table: Table, found: PartRows, has_ticks: bool) -> None:
        self.table = table
        self.found = found
        self.has_ticks = has_ticks
        rows, whole = without_severity_sums(table, found.rows), found.whole
        # A first row without a mode, over rows with one, is the part's own.
        if not whole and len(rows) > 1 and not rows[0].text("mode") and rows[1].text("mode"):
            whole, *rows = rows
        if not rows:
            assert whole
            rows, whole = [whole], None
        self.rows, self.whole = rows, whole

    def parts(self) -> Iterator[FmeaPart]:
        """One; or, if its modes differ in what a component has only once, one for each."""
        lives = lives_of_modes(self.table, self.found.name, self.rows, self.whole)
        rows = [self._filled_in(row) for row in self.rows]
        if lives is None:
            each = [self._undivided(rows)]
        else:
            if self.whole and len(lives) > len(rows):
                other = {"mode": replace(self.whole.cells["mode"], text="other")}
                rows.append(self._filled_in(replace(self.whole, cells=self.whole.cells | other)))
            each = [self._part(row, life) for row, life in zip(rows, lives, strict=True)]
        if not any(part.quantity for part in each):
            self.table.pass_over(self.rows, "a quantity of 0")
        elif len({(part.interval, part.duty, part.quantity) for part in each}) == 1:
            if len({part.cost for part in each}) > 1:
                self.table.notes.append(
                    f"{self.found.name.where}: the modes of '{self.found.name.text}' differ in "
                    "cost; the first is taken as that of the part"
                )
            yield replace(each[0], modes=tuple(part.modes[0] for part in each))
        else:
            self.table.notes.append(
                f"{self.found.name.where}: the modes of '{self.found.name.text}' differ in "
                "interval, duty or quantity, so each is a part of its own"
            )
            yield from (part for part in each if part.quantity)

    def _filled_in(self, row: Row) -> Row:
        """A cell that is left empty takes what is said of the part.

        That is in the part's own row, or in the one row that has it. For what differs by mode,
        that row must be the first.
        """
        cells, units = dict(row.cells), dict(row.units)
        for role in ("interval", "duty", "quantity", "cost", "mttr", "planned", "error_factor"):
            if role not in cells or cells[role].text:
                continue
            givers = [each for each in self.rows if each.text(role)]
            if self.whole and self.whole.text(role):
                givers = [self.whole]
            elif role in ("mttr", "planned") and givers != self.rows[:1]:
                continue
            elif role == "planned" and self.has_ticks:  # an empty cell then means no
                continue
            if len({each.text(role) for each in givers}) == 1:
                cells[role] = givers[0].cells[role]
                units |= {role: givers[0].units[role]} if role in units else {}
        return replace(row, cells=cells, units=units)

    def _part(self, row: Row, life: Life) -> FmeaPart:
        values = Values(self.table, row)
        is_planned = "planned" in row.cells and values.is_planned(self.has_ticks)
        interval, quantity = values.interval(), values.quantity()
        if is_planned and interval is None:
            raise row.cells.get("interval", row.cells["planned"]).error(
                "a planned part needs a maintenance interval"
            )
        mttr = values.repair_time() if life.rate else None
        return FmeaPart(
            levels=self.found.levels,
            name=self.found.name.text,
            modes=(FmeaMode(row.text("mode"), life, mttr, is_planned, values.error_factor()),),
            interval=interval,
            duty=values.duty(),
            quantity=1 if quantity is None else quantity,
            cost=values.cost(),
            where=self.found.name.where,
            interval_basis=values.interval_basis(),
        )

    def _undivided(self, rows: Sequence[Row]) -> FmeaPart:
        """One life for all modes, and no ratios. That will do if the modes are otherwise alike."""
        life = (
            Values(self.table, self.whole or rows[0]).life() or Values(self.table, rows[0]).life()
        )
        assert life
        first, *others = (self._part(row, life) for row in rows)

        def traits(part: FmeaPart) -> tuple[object, ...]:
            return (
                part.interval,
                part.duty,
                part.quantity,
                part.modes[0].mttr,
                part.modes[0].is_planned,
            )

        if any(traits(other) != traits(first) for other in others):
            raise self.found.name.error(
                f"the modes of '{first.name}' share one failure rate but differ otherwise, so "
                "their shares matter; add a column 'Failure mode ratio', or give each its own rate"
            )
        return first
