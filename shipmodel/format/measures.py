"""The `measures` of a scenario, with their printed values, and the default set."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from shipmodel.derived.phases import counted_hours, phase_at, phase_switches, refuse_by_phase
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.setting import read_during
from shipmodel.format.values import TIME, Choice, Count, ListOf, Names, Number, Scope, Text
from shipmodel.model.measures import MEASURES, UPKEEP_MEASURES, Printed, Query, Span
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
        "components or functions; or the tasks, crews, stores, rewards or waits that it is of",
        required=True,
    ),
    Key("at", ListOf(TIME), "for a measure at a time; by default the horizon"),
    Key("hits", ListOf(Count(0, 1000)), "for `survival`"),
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
        refuse_by_phase(scenario, query.of, node.where)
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
    queries = []
    for top in scenario.logic.tops:
        if can_fail or not scenario.compartments:
            if horizon:
                queries += [
                    Query(measure, top, horizon) for measure in ("availability", "reliability")
                ]
                queries += [Query(measure, top) for measure in ("mean_availability", "failures")]
            if horizon and (scenario.voyage or any(c.maintenance or c.test for c in components)):
                queries.append(Query("lowest_availability", top))
            else:
                queries.append(Query("mttf", top))
                if any(c.repair for c in components):
                    queries.append(Query("steady_availability", top))
        if has_costs and any(part.has_upkeep_costs for part in scenario.logic.billed_to(top)):
            queries.append(Query("upkeep" if horizon else "upkeep_rate", top))
        can_be_hit = scenario.compartments and not scenario.is_dynamic
        if can_be_hit and not any(phase_switches(scenario, [top])):
            queries += [Query("survival", top, hits=hits) for hits in (1, 2, 3)]
    if horizon:
        queries += [Query("holding", each.name) for each in scenario.stores if each.holding_cost]
        queries += [
            Query(measure, task.name)
            for task in scenario.tasks
            for measure in ("effectiveness", "loss")
        ]
    return tuple(queries)
