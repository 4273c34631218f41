"""How the failure rate of a part is shared out over the rows of its modes."""

from collections.abc import Sequence

from shipmodel.readers.fmea.columns import LIVES
from shipmodel.readers.fmea.rows import is_close
from shipmodel.readers.fmea.values import Life, Values
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell
from shipmodel.readers.tables.table import Table


def lives_of_modes(
    table: Table, name: Cell, rows: Sequence[Row], whole: Row | None
) -> list[Life] | None:
    """A life for each row. None if the part has one life, and no ratios to share it by.

    `whole` is the part's own row or that of all its modes, if it has one. Where that gives more
    failures than the modes do, a last life stands for the rest.
    """
    lives = [None if _is_merged(row, rows[0]) else Values(table, row).life() for row in rows]
    own = [life for life in lives if life]
    of_whole = Values(table, whole).life() if whole else None
    ratios = _ratios(table, name, rows)
    is_given_once = not own or (len(rows) > 1 and own == lives[:1])
    if is_given_once and (shared := own[0] if own else of_whole):
        if ratios:
            return _shares(table, name, shared, ratios)
        if not (own and of_whole):
            return None
    if len(own) < len(rows):
        row = rows[lives.index(None)]
        cell = next(row.cells[role] for role in LIVES if role in row.cells)
        found = (
            f"expected a number, found '{cell.text}'" if cell.text else "is empty; give a number"
        )
        raise cell.error(f"{found}. For a part that never fails, give a failure rate of 0")
    total = sum(life.rate for life in own)
    adds_up = of_whole is not None and is_close(total, of_whole.rate)
    is_repeated = len(set(own)) == 1
    if ratios and not adds_up and not Values(table, rows[0]).has("mode_rate"):
        if is_repeated:
            return _shares(table, name, own[0], ratios)
        _check_proportions(name, [life.rate for life in own], ratios)
    if whole and of_whole and not adds_up and not Values(table, rows[0]).has("mode_rate"):
        if is_repeated and own[0] == of_whole:
            return None
        if total < of_whole.rate and of_whole.shape is None:
            table.notes.append(
                f"{whole.written[0].where}: the modes of '{name.text}' have only "
                f"{100 * total / of_whole.rate:.0f} % of this rate; the rest is a further mode"
            )
            return [*own, Life(1 / (of_whole.rate - total))]
        table.warnings.append(
            f"{whole.written[0].where}: this row gives '{name.text}' a failure rate of "
            f"{of_whole.rate:.3g} per hour, but its modes, which are used, add up to {total:.3g}"
        )
    elif len(rows) > 1 and is_repeated and not adds_up and not ratios and total:
        table.warnings.append(
            f"{name.where}: all {len(rows)} modes of '{name.text}' have the same failure rate, and "
            "each counts. If that is the rate of the whole part, add a column 'Failure mode ratio'"
        )
    if whole and of_whole:
        table.pass_over([whole], "a total")
    return own


def _is_merged(row: Row, first: Row) -> bool:
    """Whether the row's failure rate only continues that of the row above."""
    cells = [row.cells[role] for role in LIVES if row.text(role)]
    return row is not first and bool(cells) and all(cell.is_merged_down for cell in cells)


def _ratios(table: Table, name: Cell, rows: Sequence[Row]) -> list[float] | None:
    given = [Values(table, row).number("ratio", may_be_zero=True) for row in rows]
    ratios = [ratio for ratio in given if ratio is not None]
    if not ratios:
        return None
    if len(ratios) < len(rows):
        cell = rows[given.index(None)].cells["ratio"]
        raise cell.error(f"is empty, but the other modes of '{name.text}' have a ratio; give one")
    if is_close(sum(ratios), 100):  # percentages without their sign
        return [ratio / 100 for ratio in ratios]
    return ratios


def _shares(table: Table, name: Cell, life: Life, ratios: Sequence[float]) -> list[Life]:
    total = sum(ratios)
    if is_close(total, 1):
        return [life.share(ratio / total) for ratio in ratios]
    if total > 1:
        raise name.error(
            f"the ratios of the modes of '{name.text}' add up to {total:g}; they must add up to 1, "
            "or be percentages"
        )
    table.warnings.append(
        f"{name.where}: the ratios of the modes of '{name.text}' add up to {total:.3g}, so the "
        "rest of its failure rate is left out"
    )
    return [life.share(ratio) for ratio in ratios]


def _check_proportions(name: Cell, rates: Sequence[float], ratios: Sequence[float]) -> None:
    """Rates that differ from mode to mode must be those that the ratios have already given."""
    shares = zip(rates, ratios, strict=True)
    if any(abs(rate / sum(rates) - ratio / (sum(ratios) or 1)) > 0.02 for rate, ratio in shares):
        raise name.error(
            f"the modes of '{name.text}' have ratios, and also failure rates that do not follow "
            "them. Give the part's one rate in each row, or 'ignore' (--ignore) the ratios"
        )
