"""The `demand` on a capacity: one amount, one for each phase, or a table of steps."""

from collections.abc import Sequence
from typing import NamedTuple

from shipmodel.errors import listed
from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.ratings import RATING, Rating
from shipmodel.format.setting import read_phase_name
from shipmodel.format.values import (
    FILE,
    TEXT,
    ByShape,
    Choice,
    ListOf,
    MapOf,
    Schema,
    Scope,
    Time,
    ValueType,
)
from shipmodel.model.parts import Voyage
from shipmodel.readers.capacity_units import UNITS, Unit
from shipmodel.readers.demands import read_demands
from shipmodel.readers.document import Node

_BY_PHASE = MapOf(RATING, "phase")
_TABLE = Section(
    "table of demands",
    Key(
        "table",
        ByShape(single=FILE, listed=ListOf(RATING)),
        "a .csv or .xlsx file with a row for each step; or the amounts themselves",
        required=True,
    ),
    Key("step", Time(positive=True, shortest=1e-4), "how long each holds", required=True),
    Key("column", TEXT, "its heading, unless that is Demand or Load"),
    Key("unit", Choice("unit", tuple(UNITS)), "of the amounts that have none of their own"),
    *(key for key in TABLE_OPTIONS if key.name in ("sheet", "encoding", "decimal", "ignore")),
)


class DemandType(ValueType):
    """It is read by `read_demand`, which knows the voyage and where tables lie."""

    def read(self, node: Node, scope: Scope) -> Node:
        return node

    def schema(self) -> Schema:
        return {"anyOf": [each.schema() for each in self.inner()]}

    def words(self) -> str:
        return "; or ".join(each.words() for each in self.inner())

    def inner(self) -> Sequence[ValueType]:
        return RATING, _TABLE, _BY_PHASE


class Asked(NamedTuple):
    """The `amounts` by phase or, with a `step`, of a table. None stands for a phase without any."""

    amounts: list[Rating | None]
    step: float = 0.0


def read_demand(node: Node, scope: Scope, voyage: Voyage | None, draft: Draft) -> Asked:
    """A mapping names phases, unless it has `table` or `step` and no phase is called so."""
    if not node.is_mapping:
        return Asked([RATING.read(node, scope)])
    phases = [phase.name for phase in voyage.phases] if voyage else []
    if {"table", "step"} & node.entries().keys() - set(phases):
        entry = _TABLE.read(node, scope)
        return Asked([*_of_table(entry, draft)], entry["step"])
    for phase, amount in node.entries().items():
        read_phase_name(Node(phase, amount.where), voyage)
    by_phase = _BY_PHASE.read(node, scope)
    return Asked([by_phase.get(phase) for phase in phases])


def _of_table(entry: Entry, draft: Draft) -> list[Rating]:
    place = entry.nodes["table"]
    if place.is_list:
        for key in ("column", "sheet", "encoding", "decimal", "ignore"):
            if key in entry:
                raise entry.error(f"'{key}' goes only with a file; remove it", key)
        amounts = [(each.amount, each.unit) for each in entry["table"]]
    else:
        column, step = entry["column"], entry["step"]
        found = draft.table(
            entry,
            "table",
            lambda path, options: read_demands(path, column, step, options),
            repr((column, step, entry["ignore"])),
        )
        draft.take_remarks(found.table)
        amounts = found.amounts
    usual = UNITS.get(entry["unit"], Unit())
    own = {unit.symbol for _, unit in amounts}
    if usual.symbol and not place.is_list and own.isdisjoint(("", usual.symbol)):
        draft.warnings.append(
            f"{entry.nodes['unit'].where}: the table gives its demands in {listed(sorted(own))}, "
            f"so the unit {usual.symbol} is not used"
        )
    return [Rating(amount, unit if unit.symbol else usual, place) for amount, unit in amounts]
