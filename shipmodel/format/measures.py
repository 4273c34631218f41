"""The `measures` of a scenario, with their printed values, and the default set."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from shipmodel.derived.capacity import main_capacities, steps_of
from shipmodel.derived.phases import counted_hours, phase_at, refuse_by_phase, varying_demands
from shipmodel.errors import NotComputable
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.setting import read_during
from shipmodel.format.values import NODE, TIME, Choice, Count, ListOf, Names, Number, Scope, Text
from shipmodel.model.capacity import conditions_of
from shipmodel.model.measures import (
    DEMAND_MEASURES,
    MEASURES,
    UPKEEP_MEASURES,
    Printed,
    Query,
    Span,
)
from shipmodel.model.names import is_helper
from shipmodel.model.scenario import Scenario
from shipmodel.readers.arithmetic import NUMBER
from shipmodel.readers.document import Node

_PRINTED = Section(
    "mapping",
    Key("value", Number(), "as it was published", required=True),
    Key("source", Text("a source"), "where", required=True),
    Key(
        "precision",
        Number(positive=True),
        "it matches within half of this; by default the step of its last digit",
    ),
    Key("discrepancy", Text("a reason"), "why it does not match, which is then no disagreement"),
)
QUERY = Section(
    "question",
    Key("measure", ListOf(Choice("measure", tuple(MEASURES))), "what is asked", required=True),
    Key(
        "of",
        Names("target"),
        "components, functions, capacities, tasks, crews, stores, rewards or waits",
        required=True,
    ),
    Key("at", ListOf(TIME), "for a measure at a time; by default the horizon"),
    Key("hits", ListOf(Count(0, 1000)), "for `survival` and `surviving_capacity`"),
    Key("during", Names("phase"), "only these count"),
    Key("printed", _PRINTED, "a published value, which is shown beside ours and must match"),
)


def read_measures(entries: Sequence[Entry], scenario: Scenario) -> tuple[Query, ...]:
    """A query for each measure, target, time and number of hits. A repeat counts once."""
    queries: dict[tuple[object, ...], Query] = {}
    for entry in entries:
        asked = [query for name in entry["measure"] for query in _read_entry(entry, name, scenario)]
        if "printed" in entry and len(asked) > 1:
            message = "a printed value belongs to one row; give one measure, target and time"
            raise entry.error(message, "printed")
        for query in asked:
            earlier = queries.get(query.key)
            if earlier and earlier.printed and query.printed:
                raise entry.error("this row already has a printed value; keep one")
            if not earlier or query.printed:
                queries[query.key] = query
    return tuple(queries.values())


def _targets(kind: str, scenario: Scenario) -> Collection[str]:
    chain = scenario.chain
    of_kind: dict[str, Any] = {
        "task": () if chain else scenario.tasks,  # a chain's tasks only stand for its rewards
        "capacity": scenario.capacities,
        "crew": scenario.crews,
        "store": scenario.stores,
        "reward": chain.rewards if chain else (),
        "wait": chain.waits if chain else (),
    }
    return [part.name for part in of_kind[kind]] if kind in of_kind else scenario.logic.nodes


def _read_entry(entry: Entry, measure: str, scenario: Scenario) -> list[Query]:
    kind = MEASURES[measure]
    _check_span(entry, measure, scenario)
    times = (entry["at"] or [scenario.horizon]) if kind.span is Span.INSTANT else [None]
    _check_demands(entry, measure, scenario)
    entry.scope.names[kind.target] = _targets(kind.target, scenario)
    printed = _read_printed(entry["printed"]) if "printed" in entry else None
    during = read_during(entry.nodes["during"], scenario.voyage) if "during" in entry else ()
    queries = [
        Query(measure, target, at, hits, printed, during)
        for target in entry.read_as("of", Names(kind.target))
        for at in times
        for hits in entry["hits"] or [None]
    ]
    for query in queries:
        _check_phases(query, entry.nodes.get("during", entry.node), scenario)
        _check_costs(query, entry, scenario)
    return queries


def _check_demands(entry: Entry, measure: str, scenario: Scenario) -> None:
    """Only a demand says what is missed, and when a capacity is down."""
    if measure in DEMAND_MEASURES or MEASURES[measure].target == NODE:
        undemanded = {each.name for each in scenario.capacities if not each.demand}
        for item in entry.nodes["of"].items():
            if item.text() in undemanded:
                instead = "surviving_capacity" if measure == "survival" else "mean_capacity"
                raise item.error(
                    f"{measure} needs a 'demand' on '{item.text()}'; add one, or ask for {instead}"
                )


def _check_costs(query: Query, entry: Entry, scenario: Scenario) -> None:
    """Refuse the questions about upkeep that have no answer."""
    if query.measure not in UPKEEP_MEASURES:
        return
    if scenario.chain:
        raise entry.error("a chain has no components to keep up; give it 'rewards' for its costs")
    if query.during:
        raise entry.error(f"{query.measure} counts in every phase; remove 'during'", "during")


def _check_span(entry: Entry, measure: str, scenario: Scenario) -> None:
    """Refuse a question that lacks its time or number of hits, or has one that it cannot use."""
    span = MEASURES[measure].span
    for key, its_span in (("at", Span.INSTANT), ("hits", Span.HITS)):
        if key in entry and span is not its_span:
            raise entry.error(f"{measure} is measured {span.value}, so it takes no '{key}'", key)
    if span is Span.INSTANT and "at" not in entry and scenario.horizon is None:
        raise entry.error(f"{measure} needs a time; add 'at', or a 'horizon' to the scenario")
    if span is Span.HORIZON and scenario.horizon is None:
        raise entry.error(f"{measure} is measured over the horizon; add 'horizon' to the scenario")
    if span is Span.HITS and ("hits" not in entry or not scenario.compartments):
        raise entry.error(f"{measure} needs 'hits' here, and 'compartments' in the scenario")
    if span is Span.HITS and scenario.is_dynamic:
        raise entry.error(
            f"{measure} with dependencies, spare or priority gates has no defined meaning"
        )


def _check_phases(query: Query, node: Node, scenario: Scenario) -> None:
    """Refuse the questions to which the phases leave no answer."""
    if query.kind.span is Span.HITS:
        if query.during:
            raise node.error("survival has no time, and so no phases; remove 'during'")
        targets = (query.of,) if query.of_node else conditions_of(scenario.capacity(query.of).flows)
        for target in targets:
            refuse_by_phase(scenario, target, node.where)
    elif query.measure in DEMAND_MEASURES and not _is_anything_asked(query, scenario):
        raise node.error(f"nothing is asked of '{query.of}' in the hours that count")
    if not query.during:
        return
    assert scenario.voyage
    if query.measure in ("availability", "unavailability"):
        phase = scenario.voyage.phases[phase_at(scenario.voyage, query.at or 0.0)].name
        if phase not in query.during:
            raise node.error(
                f"at {query.at:g} h the phase is '{phase}', which does not "
                "count; choose another 'at'"
            )
    elif query.kind.span is Span.HORIZON:
        if not counted_hours(scenario, query.during, scenario.horizon or 0.0):
            raise node.error("the horizon ends before any of these phases begins; lengthen it")


def _is_anything_asked(query: Query, scenario: Scenario) -> bool:
    with suppress(NotComputable):  # the methods say so themselves
        return steps_of(scenario, scenario.capacity(query.of), query.during).demanded > 0
    return True


def _read_printed(entry: Entry) -> Printed:
    value = Number().read(entry.nodes["value"], Scope())  # its digits count, so no parameter
    text = entry.nodes["value"].text().strip().replace("\u2212", "-")
    if not re.fullmatch(rf"{NUMBER} *%?", text):
        raise entry.error("write the number as it was printed, without arithmetic", "value")
    precision = entry["precision"] or _step_of_last_digit(text)
    return entry.build(Printed, value=value, precision=precision)


def _step_of_last_digit(text: str) -> float:
    exponent = int(Decimal(text.rstrip("% ")).as_tuple().exponent)
    return 10.0 ** (exponent - 2 if text.endswith("%") else exponent)


def _of_capacities(scenario: Scenario) -> Iterator[Query]:
    for each in main_capacities(scenario):
        if scenario.horizon:
            is_asked = each.demand and _is_anything_asked(Query("shortfall", each.name), scenario)
            measures = ("production_availability", "shortfall", "downtime") if is_asked else ()
            yield from (Query(measure, each.name) for measure in (*measures, "mean_capacity"))
        can_be_hit = scenario.compartments and not scenario.is_dynamic
        if can_be_hit and not any(varying_demands(scenario, conditions_of(each.flows))):
            yield from (Query("surviving_capacity", each.name, hits=hits) for hits in (1, 2, 3))


def default_measures(scenario: Scenario) -> tuple[Query, ...]:
    """What the scenario's keys suggest, for everything on which nothing else depends."""
    components, horizon = scenario.components, scenario.horizon
    if chain := scenario.chain:
        named = [f.name for f in scenario.functions if f.inputs and not is_helper(f.name)]
        sets = named or chain.states
        return (
            *(Query("availability", name, horizon) for name in sets if horizon),
            *(Query("steady_availability", name) for name in sets),
            *(Query("total_reward", reward.name) for reward in chain.rewards if horizon),
            *(Query("steady_reward", reward.name) for reward in chain.rewards),
            *(Query("waiting_time", wait.name) for wait in chain.waits),
        )
    can_fail = scenario.hits or any(c.failure or c.maintenance or c.test for c in components)
    has_costs = any(part.has_upkeep_costs for part in components)
    has_calendar = scenario.voyage or any(c.maintenance or c.test for c in components)
    has_repairs = any(c.repair for c in components)
    queries = list(_of_capacities(scenario))
    answered = {query.of for query in queries}
    if answered:  # what they are made of needs no measures of its own
        answered |= scenario.logic.support(each.node for each in scenario.capacities)
    for top in (name for name in scenario.logic.tops if name not in answered):
        if can_fail or not scenario.compartments:
            if horizon:
                queries += [
                    Query(measure, top, horizon) for measure in ("availability", "reliability")
                ]
                queries += [Query(measure, top) for measure in ("mean_availability", "failures")]
            if horizon and has_calendar:
                queries.append(Query("lowest_availability", top))
            else:
                queries.append(Query("mttf", top))
                if has_repairs:
                    queries.append(Query("steady_availability", top))
        if has_costs and any(part.has_upkeep_costs for part in scenario.logic.billed_to(top)):
            queries.append(Query("upkeep" if horizon else "upkeep_rate", top))
        can_be_hit = scenario.compartments and not scenario.is_dynamic
        if can_be_hit and not any(varying_demands(scenario, [top])):
            queries += [Query("survival", top, hits=hits) for hits in (1, 2, 3)]
    if horizon:
        queries += [Query("holding", each.name) for each in scenario.stores if each.holding_cost]
        queries += [
            Query(measure, task.name)
            for task in scenario.tasks
            for measure in ("effectiveness", "loss")
        ]
    return tuple(queries)
