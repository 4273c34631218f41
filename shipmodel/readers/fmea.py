"""The rows of an FMEA table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from shipmodel.errors import InputError, Where
from shipmodel.readers.table import Cell, Table, plain_words, read_table
from shipmodel.readers.units import _HOURS as HOURS

COLUMNS = {
    "system": ("system", "subsystem", "system name", "assembly", "group"),
    "part": (
        "part",
        "component",
        "item",
        "part name",
        "component name",
        "item name",
        "equipment",
        "name",
    ),
    "mtbf": (
        "mtbf",
        "mttf",
        "mean time between failures",
        "mean time between failure",
        "mean time to failure",
    ),
    "rate": ("failure rate", "lambda", "λ"),
    "interval": (
        "maintenance interval",
        "interval",
        "pm interval",
        "service interval",
        "inspection interval",
        "maintenance frequency",
        "overhaul interval",
        "tbo",
    ),
    "planned": ("planned", "planned maintenance", "maintenance type", "pm", "preventive"),
    "mttr": ("mttr", "repair time", "mean time to repair"),
    "duty": ("duty", "duty cycle"),
    "quantity": ("quantity", "qty", "count"),
    "cost": ("cost", "price"),
}
_NUMERIC = ("mtbf", "rate", "interval", "mttr", "duty", "quantity", "cost")
_YES = {"yes", "y", "true", "1", "x", "ja", "oui", "planned", "preventive", "waar", "wahr"}
_NO = {
    "no",
    "n",
    "false",
    "0",
    "nee",
    "nein",
    "non",
    "unplanned",
    "unplanned inspection",
    "inspection",
    "onwaar",
    "falsch",
}
_NOTHING = {"", "n a", "na", "none"}


@dataclass(frozen=True)
class FmeaRow:
    """One part, with its times in hours. What the table does not give is None."""

    system: str
    part: str
    mtbf: float
    interval: float | None
    planned: bool
    mttr: float | None
    duty: float | None
    quantity: int
    cost: float | None
    where: Where


def read_fmea(path: Path, options: Mapping[str, str]) -> tuple[list[FmeaRow], list[str]]:
    """The rows, and notes on what was passed over. An empty system cell continues the one above."""
    table = read_table(path, COLUMNS, [["part"], ["mtbf", "rate"]], options, _NUMERIC)
    if "mtbf" in table.header and "rate" in table.header:
        table.notes.append(
            f"{path}: the MTBF is used, and the failure rate only where the MTBF is empty"
        )
    rows = []
    system = "" if "system" in table.header else "system"
    ticks = any(
        plain_words(cells["planned"].text) == "x" for cells in table.rows if "planned" in cells
    )
    for cells in table.rows:
        if "system" in cells and cells["system"].text:
            system = cells["system"].text
        if all(not cell.text for role, cell in cells.items() if role != "system"):
            table.notes.append(
                f"{cells['system'].where}: '{system}' stands alone, and is read as a heading"
            )
            continue
        if not plain_words(cells["part"].text):
            raise cells["part"].error(
                "the part has no name; name it, or remove the row if it is a total"
            )
        if not plain_words(system):
            raise cells["system"].error("the part has no system; name it")
        rows.append(_read_row(table, cells, system, ticks))
    if not rows:
        raise InputError("has a header but no parts", Where(str(path)))
    return rows, table.notes


def _read_row(table: Table, cells: dict[str, Cell], system: str, ticks: bool) -> FmeaRow:
    given = {role for role, cell in cells.items() if plain_words(cell.text) not in _NOTHING}

    def hours(role: str) -> float | None:
        return _hours(table, role, cells[role]) if role in given else None

    def number(role: str) -> float | None:
        if role not in given:
            return None
        value, rest = _positive(table, cells[role])
        if rest not in ("", "%") and role != "cost":
            raise cells[role].error(f"expected a plain number, found '{cells[role].text}'")
        return value / 100 if role == "duty" and "%" in (rest, table.units[role]) else value

    by_rate = "mtbf" not in cells or ("mtbf" not in given and "rate" in given)
    mtbf = 1 / _rate(table, cells["rate"]) if by_rate else _hours(table, "mtbf", cells["mtbf"])
    planned = "planned" in cells and _is_planned(cells["planned"], ticks)
    if planned and "interval" not in given:
        raise cells.get("interval", cells["planned"]).error(
            "a planned part needs a maintenance interval"
        )
    quantity = number("quantity") or 1.0
    if not quantity.is_integer() or quantity > 1000:
        raise cells["quantity"].error(
            f"expected a whole number up to 1000, found '{cells['quantity'].text}'"
        )
    part = cells["part"]
    return FmeaRow(
        system=system,
        part=part.text,
        mtbf=mtbf,
        interval=hours("interval"),
        planned=planned,
        mttr=hours("mttr"),
        duty=number("duty"),
        quantity=int(quantity),
        cost=number("cost"),
        where=part.where,
    )


def _positive(table: Table, cell: Cell) -> tuple[float, str]:
    value, rest = table.number(cell)
    if not 0 < value < 1e100:
        raise cell.error(
            f"must be greater than 0, not {cell.text}; leave the cell empty if there is none"
        )
    return value, rest


def _unit(cell: Cell, unit: str) -> float:
    word = plain_words(unit) or "h"
    word = "h" if word in ("uur", "std", "running hours", "operating hours") else word
    if word not in HOURS:
        raise cell.error(f"the unit '{unit}' is unknown or ambiguous; use h, d, w or y")
    return HOURS[word]


def _hours(table: Table, role: str, cell: Cell) -> float:
    value, rest = _positive(table, cell)
    return value * (_unit(cell, rest) if rest else _unit(table.header[role], table.units[role]))


def _rate(table: Table, cell: Cell) -> float:
    value, rest = _positive(table, cell)
    unit = (rest or table.units["rate"]).lower().replace("⁶", "^6")
    unit = {"fpmh": "/1e6 h", "fit": "/1e9 h"}.get(unit, unit)
    per = re.fullmatch(r"(?:failures\s*)?(?:1?\s*/|per)\s*(million|10\^6|1e6|1e9)?\s*(\w+)", unit)
    if not per:
        raise table.header["rate"].error(
            "say the rate's unit in the heading, such as (1/h) or (per million hours)"
        )
    multiple = {None: 1, "1e9": 1e9}.get(per[1], 1e6)
    return value / _unit(table.header["rate"], per[2]) / multiple


def _is_planned(cell: Cell, ticks: bool) -> bool:
    word = plain_words(cell.text)
    if word not in _YES | _NO and (word or not ticks):
        raise cell.error(
            f"expected Yes or No, found '{cell.text}'" if word else "is empty; write Yes or No"
        )
    return word in _YES
