"""The keys of a component.

A new key needs a line in `COMPONENT`, and a field of the same name in the class `Component`.
"""

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import DURATION, LIFE, read_life
from shipmodel.format.layout import ROUTE
from shipmodel.format.values import (
    FLAG,
    NODE,
    POSITIVE_TIME,
    SHARE,
    TIME,
    ByShape,
    Count,
    MapOf,
    Name,
    Names,
    Number,
    Scope,
    Time,
)
from shipmodel.model.laws import House, Probability
from shipmodel.model.parts import Component, Maintenance, Need, Origin
from shipmodel.readers.document import Node

_MAINTENANCE = Section(
    "mapping",
    Key(
        "every",
        Time(positive=True, shortest=1e-4),
        "it is due once clock time × `duty`, counted from the end of the last turn, reaches this",
        required=True,
    ),
    Key("first", POSITIVE_TIME, "the same for the first turn; by default `every`"),
    Key("duration", TIME, "it is down this long, and then as new", default=Maintenance.duration),
    Key(
        "reset_by_repair",
        FLAG,
        "the count also restarts when a repair ends",
        default=Maintenance.reset_by_repair,
    ),
    may_be_partial=True,
)
# They concern a failure and its repair, so each failure mode may have its own.
_OF_A_FAILURE = (
    Key(
        "failure",
        LIFE,
        "the age at which it fails. Without it, only a hit or a dependency fails it",
    ),
    Key(
        "repair",
        DURATION,
        "the repair work; it is then as new. Without it, it stays failed until planned maintenance",
    ),
    Key(
        "store",
        Name("store"),
        "a repair takes one part, at the failure. With none left it waits until a port phase "
        "starts and refills the store; those waiting are served in file order",
    ),
    Key(
        "delay",
        DURATION,
        "a logistic delay, after the part is taken and before the crew is "
        "asked. It passes in every phase",
    ),
    Key("crew", Name("crew"), "the repair takes one of its members"),
    Key(
        "start_failure",
        SHARE,
        "the chance of failing when called from standby",
        default=Component.start_failure,
    ),
    Key(
        "failed_at_start",
        SHARE,
        "the chance of being failed at time 0, beside its `failure` law",
        default=Component.failed_at_start,
    ),
)
COPIES = Key(
    "copies",
    ByShape(single=Count(1, 1000), listed=Names("letter", new=True)),
    "makes several: `3` makes name1 to name3, and `[a, b]` makes name_a and name_b",
)
MODE = Section("mode", *_OF_A_FAILURE, shared=True)
COMPONENT = Section(
    "component",
    Key("type", Name("type"), "it has the keys of this type, below its own"),
    COPIES,
    *_OF_A_FAILURE,
    Key("modes", MapOf(MODE), "in place of `failure`: the ways in which it fails"),
    Key("hit_repair", DURATION, "the same for hit damage; by default `repair`"),
    Key("duty", SHARE, "it ages at this share of clock time", default=Component.duty),
    Key(
        "needs",
        MapOf(Names(NODE), "commodity"),
        "for each commodity, one of its suppliers must be up",
    ),
    Key("maintenance", _MAINTENANCE, "planned renewal"),
    Key("in", Names("compartment"), "where it lies", field="compartments"),
    Key("route", ROUTE, "in place of `in`: it lies in a shortest path through these stops"),
    Key("cost", Number(positive=True), "of one more unit, for `improve`", default=Component.cost),
    Key(
        "dormancy",
        SHARE,
        "its pace while it waits under a `spare` gate",
        default=Component.dormancy,
    ),
    at_most_one=[("failure", "modes"), ("route", "in")],
    shared=True,
)


def read_component(
    name: str, node: Node, scope: Scope, kind: str | None, origin: Origin
) -> Component:
    """`kind` is the part of an FMEA table of which it is one copy, if any."""
    entry = COMPONENT.read(node, scope)
    entry.nodes.pop("type", None)  # its keys are written out by now, and `origin` has its name
    _refuse_keys_without_effect(entry)
    plan = entry["maintenance"].build(Maintenance) if "maintenance" in entry else None
    failure = None
    if "failure" in entry:
        failure = read_life(entry.nodes["failure"], scope, plan.every if plan else None)
    if "failed_at_start" in entry and isinstance(failure, Probability):
        if not isinstance(failure, House):
            raise entry.error("the probability law already says so; remove one", "failed_at_start")
    needs = tuple(Need(commodity, suppliers) for commodity, suppliers in entry["needs"].items())
    for need in needs:
        if name in need.suppliers:
            place = entry.named_nodes("needs")[need.commodity]
            raise place.error(f"'{name}' cannot supply itself; remove it from the list")
    return entry.build(
        Component,
        name=name,
        kind=kind,
        origin=origin,
        failure=failure,
        maintenance=plan,
        needs=needs,
    )


def _refuse_keys_without_effect(entry: Entry) -> None:
    if "copies" in entry:  # it is written out by now wherever it may stand
        raise entry.error("'copies' goes only on an entry under 'components' itself", "copies")
    if "route" in entry:  # a layout would have turned it into `in`
        raise entry.error(
            "a route needs a grid to run through; add 'layout: {decks: ..., zones: ...}'"
        )
    for key in ("crew", "store", "delay"):
        if key in entry and "repair" not in entry and "hit_repair" not in entry:
            message = f"'{key}' has no effect without 'repair'; add a repair law or remove '{key}'"
            raise entry.error(message, key)
    if "hit_repair" in entry and "in" not in entry:
        message = "no hit reaches a component without 'in'; add its compartments"
        raise entry.error(message, "hit_repair")
