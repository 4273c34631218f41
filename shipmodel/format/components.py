"""The keys of a component.

A new key needs a line in `COMPONENT`, and a field of the same name in the class `Component`.
"""

import math
from dataclasses import replace

from shipmodel.format.error_factors import KindOfPart, within_factor
from shipmodel.format.fitted_uses import note_fitted_life
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import DURATION, ERROR_FACTOR, LIFE, read_life
from shipmodel.format.layout import ROUTE
from shipmodel.format.ratings import RATING
from shipmodel.format.upkeep import INSPECTION, MAINTENANCE, TEST, read_maintenance, read_test
from shipmodel.format.values import (
    AMOUNT,
    NODE,
    SHARE,
    ByShape,
    Count,
    MapOf,
    Name,
    Names,
    Number,
    Scope,
)
from shipmodel.model.laws import Fixed, House, Probability, Triangular, Uniform
from shipmodel.model.parts import Component, Need, Origin
from shipmodel.model.upkeep import Inspection
from shipmodel.readers.document import Node

# They concern a failure and its repair, so each failure mode may have its own.
_OF_A_FAILURE = (
    Key(
        "failure",
        LIFE,
        "the age at which it fails. Without it, only a hit or a dependency fails it",
    ),
    replace(
        ERROR_FACTOR,
        meaning="for `uncertainty`: with 90 %, its life lies within this factor of `failure`",
    ),
    Key(
        "repair",
        DURATION,
        "the repair work. Without it, it stays failed until planned maintenance",
    ),
    Key(
        "restores",
        SHARE,
        "the share of age that a repair takes away: 1 is as new, and 0 as old",
        default=Component.restores,
    ),
    Key(
        "kijima",
        Count(1, 2),
        "2 takes that share from the whole age, and 1 only from what was gained since the last "
        "repair or maintenance",
        default=Component.kijima,
    ),
    Key("repair_cost", AMOUNT, "paid when a repair is ordered", default=Component.repair_cost),
    Key(
        "store",
        Name("store"),
        "a repair takes one part as it is ordered. With none left it waits for a refill or a "
        "delivery; those waiting are served in file order",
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
    Key("test", TEST, "its failures are hidden until one of these tests finds them"),
    Key(
        "detected",
        SHARE,
        "beside `test`: the chance that a failure is noticed at once",
        default=Component.detected,
    ),
    Key(
        "faulty_repair",
        SHARE,
        "beside `test`: the chance that a repair leaves it failed",
        default=Component.faulty_repair,
    ),
    Key("inspection", INSPECTION, "makes its `maintenance` due when it sees a failure coming"),
)
BESIDE_A_REPAIR = ("crew", "store", "delay", "restores", "kijima", "repair_cost", "faulty_repair")
_NEEDED_BESIDE = (
    ("error_factor", "failure"),
    ("kijima", "restores"),
    ("detected", "test"),
    ("faulty_repair", "test"),
    ("inspection", "failure"),
    ("inspection", "maintenance"),
)
COPIES = Key(
    "copies",
    ByShape(single=Count(1, 1000), listed=Names("letter", new=True)),
    "makes several: `3` makes name1 to name3, and `[a, b]` makes name_a and name_b",
)
_UNIT_COUNT = Count(1, 1000)
UNITS = Section(
    "mapping",
    forms=[
        Key("parallel", _UNIT_COUNT, "so many, which all run; their capacities add up"),
        Key("standby", _UNIT_COUNT, "so many, of which one runs and the others are cold standbys"),
        Key("shared", _UNIT_COUNT, "so many, of which those that are up share the running hours"),
    ],
)
MODE = Section(
    "mode",
    *_OF_A_FAILURE,
    Key("leaves", SHARE, "the component stays up, and gives only this share of its capacity"),
    shared=True,
)
COMPONENT = Section(
    "component",
    Key("type", Name("type"), "it has the keys of this type, below its own"),
    COPIES,
    Key("units", UNITS, "it is installed several times, and is up while one unit is"),
    *_OF_A_FAILURE,
    Key("modes", MapOf(MODE), "in place of `failure`: the ways in which it fails"),
    Key("hit_repair", DURATION, "the same for hit damage; by default `repair`"),
    Key("duty", SHARE, "it ages at this share of clock time", default=Component.duty),
    Key(
        "needs",
        MapOf(Names(NODE), "commodity"),
        "for each commodity, one of its suppliers must be up",
    ),
    Key("capacity", RATING, "what it gives while it is up, for `capacities`"),
    Key("maintenance", MAINTENANCE, "planned renewal"),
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
    name: str, node: Node, scope: Scope, kind: str | None, origin: Origin, life: KindOfPart
) -> Component:
    """`kind` is the part of an FMEA table of which it is one copy, if any.

    It shares the draw of an error factor with all that have the same `life`.
    """
    entry = COMPONENT.read(node, scope)
    entry.nodes.pop("type", None)  # its keys are written out by now, and `origin` has its name
    _refuse_keys_without_effect(entry)
    plan = None
    if "maintenance" in entry:
        plan = read_maintenance(entry["maintenance"], is_inspected="inspection" in entry)
    failure = None
    if "failure" in entry:
        interval = plan.every if plan and plan.every < math.inf else None
        written = entry.nodes["failure"]
        failure = read_life(written, scope, interval)
        note_fitted_life(name, written, scope)
        failure = within_factor(failure, written, entry["error_factor"], life, scope)
        entry.nodes.pop("error_factor", None)
    if "failed_at_start" in entry and isinstance(failure, Probability):
        if not isinstance(failure, House):
            raise entry.error("the probability law already says so; remove one", "failed_at_start")
    needs = tuple(Need(commodity, suppliers) for commodity, suppliers in entry["needs"].items())
    for need in needs:
        if name in need.suppliers:
            place = entry.named_nodes("needs")[need.commodity]
            raise place.error(f"'{name}' cannot supply itself; remove it from the list")
    part = entry.build(
        Component,
        name=name,
        kind=kind,
        origin=origin,
        failure=failure,
        maintenance=plan,
        needs=needs,
        test=read_test(entry["test"]) if "test" in entry else None,
        inspection=entry["inspection"].build(Inspection) if "inspection" in entry else None,
    )
    if _could_fail_for_ever_at_once(part):
        raise entry.error(
            "these repairs may let it reach the longest life that its law allows, where it would "
            "fail again and again in no time; let the repair take some time",
            "restores",
        )
    return part


def _could_fail_for_ever_at_once(part: Component) -> bool:
    has_an_end = isinstance(part.failure, Fixed | Uniform | Triangular)
    grows_older = part.restores == 0 or (part.restores < 1 and part.kijima == 1)
    may_hide = part.test is not None and part.detected < 1
    takes_no_time = part.repair == Fixed(0) and part.delay in (None, Fixed(0))
    return has_an_end and grows_older and takes_no_time and not may_hide


def _refuse_keys_without_effect(entry: Entry) -> None:
    if "copies" in entry:  # it is written out by now wherever it may stand
        raise entry.error("'copies' goes only on an entry under 'components' itself", "copies")
    if "route" in entry:  # a layout would have turned it into `in`
        raise entry.error(
            "a route needs a grid to run through; add 'layout: {decks: ..., zones: ...}'"
        )
    for key in BESIDE_A_REPAIR:
        if key in entry and "repair" not in entry and "hit_repair" not in entry:
            message = f"'{key}' has no effect without 'repair'; add a repair law or remove '{key}'"
            raise entry.error(message, key)
    for key, needed in _NEEDED_BESIDE:
        if key in entry and needed not in entry:
            message = f"'{key}' has no effect without '{needed}'; add that or remove '{key}'"
            raise entry.error(message, key)
    if "hit_repair" in entry and "in" not in entry:
        message = "no hit reaches a component without 'in'; add its compartments"
        raise entry.error(message, "hit_repair")
