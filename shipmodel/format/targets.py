"""The `targets` of a scenario: the values that its measures must reach."""

import re
from collections.abc import Sequence

from shipmodel.errors import Where
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.measures import QUERY, read_measures
from shipmodel.format.values import TIME, Number, Rate, Scope, ValueType
from shipmodel.model.measures import Query, StatedTarget, unit_of
from shipmodel.model.scenario import Scenario
from shipmodel.readers.capacity_units import UNITS, Unit, split_unit
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities

_IN_ITS_UNIT = "it may carry a unit, as in `30 min`, `2 MW` or `5 MWh`"
TARGET = Section(
    "target",
    *(key for key in QUERY.keys.values() if key.name != "printed"),
    forms=[
        Key("at_least", Number(), f"the measure must reach this; {_IN_ITS_UNIT}"),
        Key("at_most", Number(), "or must not exceed this"),
    ],
)


def read_targets(entries: Sequence[Entry], scenario: Scenario) -> tuple[StatedTarget, ...]:
    """One for each question of each entry."""
    targets = [
        StatedTarget(
            query,
            _limit(entry.nodes[entry.form], entry.scope, scenario, query),
            is_least=entry.form == "at_least",
        )
        for entry in entries
        for query in read_measures([entry], scenario)
    ]
    return tuple(dict.fromkeys(targets))


def target_value(scenario: Scenario, value: float | str) -> float:
    """Read the target that is given to a study for the first measure. Raises InputError."""
    node = to_node(value, Where(path="target"))
    return _limit(node, Scope(Quantities()), scenario, scenario.measures[0])


def _limit(node: Node, scope: Scope, scenario: Scenario, query: Query) -> float:
    if query.kind.target == "capacity" and not query.kind.is_probability:
        return _amount(node, scope, query, UNITS.get(scenario.capacity(query.of).unit, Unit()))
    kind: ValueType = {"h": TIME, "per hour": Rate()}.get(unit_of(query.measure), Number())
    value = kind.read(node, scope)
    if query.kind.is_probability and not 0 <= value <= 1:
        raise node.error(f"{query.measure} lies between 0 and 1; write the target as 0.99 or 99 %")
    return float(value)


def _amount(node: Node, scope: Scope, query: Query, own: Unit) -> float:
    """Read an amount of a capacity, or of that times hours, in the capacity's `own` unit."""
    written = node.text("a number")
    text, unit = split_unit(re.sub(r"\s*×?\s*h\s*$", "", written))
    has_hours = bool(unit.symbol) and written.rstrip().endswith("h")
    if not has_hours:
        text, unit = split_unit(written)
    if not unit.symbol:
        return Number().read(node, scope)
    is_shortfall = query.measure == "shortfall"
    if unit.kind != own.kind or has_hours != is_shortfall:
        wanted = f"is in {own.symbol}{' × h' * is_shortfall}" if own.symbol else "has no unit"
        raise node.error(f"'{written}' does not fit: the {query.measure} of '{query.of}' {wanted}")
    return Number().read(Node(text, node.where), scope) * unit.size / own.size
