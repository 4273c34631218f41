"""The `targets` of a scenario: the values that its measures must reach."""

import re
from collections.abc import Sequence

from shipmodel.errors import Where
from shipmodel.format.draft import Draft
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


def read_targets(
    entries: Sequence[Entry], scenario: Scenario, draft: Draft
) -> tuple[StatedTarget, ...]:
    """One for each question of each entry."""
    targets = []
    for entry in entries:
        node = entry.nodes[entry.form]
        for query in read_measures([entry], scenario):
            value = _limit(node, entry.scope, scenario, query)
            targets.append(StatedTarget(query, value, is_least=entry.form == "at_least"))
            is_in_doubt = value and _is_an_amount(query) and query.of in draft.mixed_units
            if doubt := _doubt_of_percentage(node, query):
                draft.warnings.append(f"{node.where}: {doubt}. It is taken as {value:g}.")
            elif is_in_doubt and not _split(node)[1].symbol:
                unit = _unit_in_words(query, scenario.capacity(query.of).unit)
                draft.warnings.append(
                    f"{node.where}: '{query.of}' is written in several units, and this target is "
                    f"taken in that of its first rating; write '{node.value} {unit}' if that is "
                    "meant."
                )
    return tuple(dict.fromkeys(targets))


def target_value(scenario: Scenario, value: float | str) -> float:
    """Read the target that is given to a study for the first measure. Raises InputError."""
    return given_limit(to_node(value, Where(path="target")), scenario, scenario.measures[0])


def given_limit(node: Node, scenario: Scenario, query: Query) -> float:
    """Read a limit on a measure that is not written in the scenario. Raises InputError."""
    if doubt := _doubt_of_percentage(node, query):
        raise node.error(doubt)
    return _limit(node, Scope(Quantities()), scenario, query)


def _doubt_of_percentage(node: Node, query: Query) -> str | None:
    if _is_an_amount(query) and re.fullmatch(r"[\d.]+\s*%", node.text("a number").strip()):
        return (
            f"the {query.measure} is an amount, so '{node.value}' is no share of the demand; "
            "write the amount, or set the target on production_availability"
        )
    return None


def _limit(node: Node, scope: Scope, scenario: Scenario, query: Query) -> float:
    if _is_an_amount(query):
        return _amount(node, scope, query, UNITS.get(scenario.capacity(query.of).unit, Unit()))
    kind: ValueType = {"h": TIME, "per hour": Rate()}.get(unit_of(query.measure), Number())
    value = kind.read(node, scope)
    if query.kind.is_probability and not 0 <= value <= 1:
        raise node.error(f"{query.measure} lies between 0 and 1; write the target as 0.99 or 99 %")
    return float(value)


def _is_an_amount(query: Query) -> bool:
    return query.kind.target == "capacity" and not query.kind.is_probability


def _unit_in_words(query: Query, symbol: str) -> str:
    return f"{symbol} × h" if query.measure == "shortfall" else symbol


def _split(node: Node) -> tuple[str, Unit, bool]:
    """Return the number, the unit of capacity after it, and whether that is multiplied by hours."""
    written = node.text("a number").strip()
    text, unit = split_unit(re.sub(r"\s*×?\s*h$", "", written))
    if unit.symbol and written.endswith("h"):
        return text, unit, True
    return *split_unit(written), False


def _amount(node: Node, scope: Scope, query: Query, own: Unit) -> float:
    """Read an amount of a capacity, or of that times hours, in the capacity's `own` unit."""
    text, unit, has_hours = _split(node)
    has_other_unit = bool(own.symbol and re.fullmatch(r"[\d.]+\s*[^\W\d]+", text))
    if not (unit.symbol or has_other_unit):
        return Number().read(node, scope)
    if unit.kind != own.kind or has_hours != (query.measure == "shortfall") or not unit.symbol:
        wanted = f"is in {_unit_in_words(query, own.symbol)}" if own.symbol else "has no unit"
        raise node.error(
            f"'{node.value}' does not fit: the {query.measure} of '{query.of}' {wanted}"
        )
    return Number().read(Node(text, node.where), scope) * unit.size / own.size
