"""The keys for planned maintenance, proof tests and inspections, and what they may not be given."""

import math
from collections.abc import Mapping
from dataclasses import replace

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import (
    AMOUNT,
    FLAG,
    NODE,
    POSITIVE_TIME,
    SHARE,
    TIME,
    Name,
    Number,
    Time,
)
from shipmodel.model.names import visible
from shipmodel.model.scenario import Scenario
from shipmodel.model.upkeep import Inspection, Maintenance, Opportunity, ProofTest
from shipmodel.readers.document import Node

_INTERVAL = Time(positive=True, shortest=1e-4)

_OPPORTUNITY = Section(
    "mapping",
    Key("when_down", Name(NODE), "the turn may start while this is down anyway", required=True),
    Key(
        "after",
        Number(0, 1, positive=True),
        "once this share of the interval has passed",
        required=True,
    ),
    may_be_partial=True,
)
MAINTENANCE = Section(
    "maintenance",
    Key(
        "every",
        _INTERVAL,
        "it is due once clock time × `duty`, counted from the end of the last turn, reaches this. "
        "Only beside an `inspection` may it be left out",
    ),
    Key("first", POSITIVE_TIME, "the same for the first turn; by default `every`"),
    Key("duration", TIME, "it is down this long", default=Maintenance.duration),
    Key(
        "restores",
        SHARE,
        "the share of its whole age that a turn takes away; 1 is as new",
        default=Maintenance.restores,
    ),
    Key(
        "reset_by_repair",
        FLAG,
        "the count also restarts when a repair ends",
        default=Maintenance.reset_by_repair,
    ),
    Key("cost", AMOUNT, "paid when a turn starts", default=Maintenance.cost),
    Key("crew", Name("crew"), "a turn waits for a free member, and keeps that one to its end"),
    Key("store", Name("store"), "a turn waits for a part, and takes it as it starts"),
    Key("keep_up", Name(NODE), "a turn waits while it would take this down"),
    Key("opportunity", _OPPORTUNITY, "brings a turn forward"),
    may_be_partial=True,
)
TEST = Section(
    "test",
    Key("every", _INTERVAL, "in clock time, whatever the duty or phase", required=True),
    Key("first", TIME, "the time of the first; by default `every`"),
    Key(
        "coverage",
        SHARE,
        "the chance that tests can find a failure at all; drawn once, as it happens",
        default=ProofTest.coverage,
    ),
    Key(
        "chance",
        SHARE,
        "that one test finds such a failure; drawn anew at each",
        default=ProofTest.chance,
    ),
    Key("cost", AMOUNT, "paid for each, whatever it finds", default=ProofTest.cost),
    Key(
        "duration",
        TIME,
        "it is down this long and does not age. A failure is found at the end",
        default=ProofTest.duration,
    ),
    Key("online", FLAG, "it stays in service, and ages, meanwhile", default=ProofTest.online),
    Key("ageing", AMOUNT, "multiplies its pace during an `online` test", default=ProofTest.ageing),
    Key("breaks", SHARE, "the chance that a test fails it as it starts", default=ProofTest.breaks),
    may_be_partial=True,
)
INSPECTION = Section(
    "inspection",
    Key("every", _INTERVAL, "in clock time, whatever the duty or phase", required=True),
    Key(
        "warning",
        POSITIVE_TIME,
        "the P–F interval: a failure shows this many hours of age before it comes",
        required=True,
    ),
    Key("chance", SHARE, "that one inspection sees that; drawn anew", default=Inspection.chance),
    Key("cost", AMOUNT, "paid for each, whatever it finds", default=Inspection.cost),
    may_be_partial=True,
)


def read_maintenance(entry: Entry, is_inspected: bool) -> Maintenance:
    """A component's `maintenance`."""
    if "every" not in entry:
        for key in ("first", "reset_by_repair", "opportunity"):
            if key in entry:
                raise entry.error(f"'every' is missing, and '{key}' has no effect without it", key)
    opportunity = entry["opportunity"].build(Opportunity) if "opportunity" in entry else None
    return entry.build(Maintenance, opportunity=opportunity, on_condition=is_inspected)


def read_test(entry: Entry) -> ProofTest:
    """A component's `test`."""
    test = entry.build(ProofTest, first=entry["first" if "first" in entry else "every"])
    if test.duration >= test.every:
        message = f"a test of {test.duration:g} h does not fit between tests every {test.every:g} h"
        raise entry.error(f"{message}; shorten it", "duration")
    if "online" in entry and "duration" not in entry:
        raise entry.error("'online' has no effect without 'duration'; add that", "online")
    if "ageing" in entry and not test.online:
        message = "it does not age while it is out for a test; add 'online: true', or remove this"
        raise entry.error(message, "ageing")
    return test if test.duration else replace(test, online=False, ageing=1.0)


def check_maintenance(scenario: Scenario, places: Mapping[str, Node]) -> None:
    """Refuse the turns that never fall due, and those whose functions are not monotone.

    It needs all the failure modes of a component, since an inspection of one serves them all.
    """
    for part in scenario.components:
        if not (plan := part.maintenance):
            continue
        place = places[part.name].entries()["maintenance"]
        if plan.every == math.inf and not plan.on_condition:
            raise place.error("'every' is missing; give that, or an 'inspection' that calls for it")
        if negation := scenario.logic.negation_below(plan.watched):
            raise place.error(
                f"negation ('{visible(negation)}') under 'keep_up' or 'when_down' has no defined "
                "meaning"
            )
