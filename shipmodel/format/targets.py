"""The `targets` of a scenario: the values that its measures must reach."""

from collections.abc import Sequence

from shipmodel.errors import Where
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.measures import QUERY, read_measures
from shipmodel.format.values import TIME, Number, Rate, Scope, ValueType
from shipmodel.model.measures import Query, StatedTarget, unit_of
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities

_IN_ITS_UNIT = "a time or a rate may carry a unit"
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
            _limit(entry.nodes[entry.form], entry.scope, query),
            is_least=entry.form == "at_least",
        )
        for entry in entries
        for query in read_measures([entry], scenario)
    ]
    return tuple(dict.fromkeys(targets))


def target_value(query: Query, value: float | str) -> float:
    """Read the target that is given to a study for this measure. Raises InputError."""
    return _limit(to_node(value, Where(path="target")), Scope(Quantities()), query)


def _limit(node: Node, scope: Scope, query: Query) -> float:
    kind: ValueType = {"h": TIME, "per hour": Rate()}.get(unit_of(query.measure), Number())
    value = kind.read(node, scope)
    if query.kind.is_probability and not 0 <= value <= 1:
        raise node.error(f"{query.measure} lies between 0 and 1; write the target as 0.99 or 99 %")
    return float(value)
