"""The `targets` of a scenario: the values that its measures must reach."""

from collections.abc import Sequence

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.measures import QUERY, read_measures
from shipmodel.format.values import TIME, Number, Rate, ValueType
from shipmodel.model.measures import Query, StatedTarget, unit_of
from shipmodel.model.scenario import Scenario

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
        StatedTarget(query, _limit(entry, query), is_least=entry.form == "at_least")
        for entry in entries
        for query in read_measures([entry], scenario)
    ]
    return tuple(dict.fromkeys(targets))


def _limit(entry: Entry, query: Query) -> float:
    kind: ValueType = {"h": TIME, "per hour": Rate()}.get(unit_of(query.measure), Number())
    value = entry.read_as(entry.form, kind)
    if query.kind.is_probability and not 0 <= value <= 1:
        message = f"{query.measure} lies between 0 and 1; write the target as 0.99 or 99 %"
        raise entry.error(message, entry.form)
    return float(value)
