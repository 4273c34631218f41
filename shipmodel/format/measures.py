"""The `measures` of a scenario, with their printed values, and the default set."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any

from shipmodel.derived.phases import counted_hours, phase_at, phase_switches, refuse_by_phase
from shipmodel.format.setting import read_during
from shipmodel.model.measures import MEASURES, Printed, Query, Span
from shipmodel.model.names import is_helper
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities


def read_measures(node: Node, read: Quantities, scenario: Scenario) -> tuple[Query, ...]:
    queries: dict[tuple[object, ...], Query] = {}
    for item in node.items():
        for query in _read_entry(item, read, scenario):
            earlier = queries.get(query.key)
            if earlier and earlier.printed and query.printed:
                raise item.error("this row already has a printed value; keep one")
            if not earlier or query.printed:
                queries[query.key] = query
    return tuple(queries.values())


def _targets(kind: str, scenario: Scenario) -> Collection[str]:
    parts: dict[str, Any] = {"task": scenario.tasks, "crew": scenario.crews, "store": scenario.stores}
    parts |= {"reward": (), "wait": ()}
    if scenario.chain:
        parts |= {"task": (), "reward": scenario.chain.rewards, "wait": scenario.chain.waits}
    return [part.name for part in parts[kind]] if kind in parts else scenario.logic.nodes


def _read_entry(node: Node, read: Quantities, scenario: Scenario) -> list[Query]:
    keys = node.fields(["measure", "of"], ["at", "hits", "during", "printed"])
    measure = keys["measure"].choice("measure", MEASURES)
    kind = MEASURES[measure]
    for key, span in (("at", Span.INSTANT), ("hits", Span.HITS)):
        if key in keys and kind.span is not span:
            raise keys[key].error(f"{measure} is measured {kind.span.value}, so it takes no '{key}'")
    times: list[float | None] = [None]
    counts: list[int | None] = [None]
    if kind.span is Span.INSTANT:
        if "at" not in keys and scenario.horizon is None:
            raise node.error(f"{measure} needs a time; add 'at', or a 'horizon' to the scenario")
        times = [read.time(item) for item in keys["at"].items()] if "at" in keys else [scenario.horizon]
    elif kind.span is Span.HORIZON and scenario.horizon is None:
        raise node.error(f"{measure} is measured over the horizon; add 'horizon' to the scenario")
    elif kind.span is Span.HITS:
        if "hits" not in keys or not scenario.compartments:
            raise node.error(f"{measure} needs 'hits' here, and 'compartments' in the scenario")
        if scenario.is_dynamic:
            raise node.error(f"{measure} with dependencies, spare or priority gates has no defined meaning")
        counts = [read.count(item, 0, 1000) for item in keys["hits"].items()]
    targets = keys["of"].choices(kind.target, _targets(kind.target, scenario))
    printed = _read_printed(keys["printed"], read) if "printed" in keys else None
    during = read_during(keys["during"], scenario.voyage) if "during" in keys else ()
    queries = [Query(measure, of, at, hits, printed, during) for of in targets for at in times for hits in counts]
    for query in queries:
        _check_phases(query, keys.get("during", node), scenario)
    if printed and len(queries) > 1:
        raise keys["printed"].error("a printed value belongs to one row; give one target and one time")
    return queries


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
            raise node.error(f"at {query.at:g} h the phase is '{phase}', which does not count; choose another 'at'")
    elif query.kind.span is Span.HORIZON and not counted_hours(scenario, query.during, scenario.horizon or 0.0):
        raise node.error("the horizon ends before any of these phases begins; lengthen it")


def _read_printed(node: Node, read: Quantities) -> Printed:
    keys = node.fields(["value", "source"], ["precision", "discrepancy"])
    value = Quantities().number(keys["value"])
    if "precision" in keys:
        precision = read.number(keys["precision"], positive=True)
    else:
        text = keys["value"].text().strip()
        last_digit = int(Decimal(text.rstrip("% ")).as_tuple().exponent)
        precision = 10.0 ** (last_digit - 2 * text.endswith("%"))
    discrepancy = keys["discrepancy"].text("a reason") if "discrepancy" in keys else None
    return Printed(value, precision, keys["source"].text("a source"), discrepancy)


def default_measures(scenario: Scenario) -> tuple[Query, ...]:
    """What the scenario's keys suggest, for everything on which nothing else depends."""
    components, horizon = scenario.components, scenario.horizon
    if chain := scenario.chain:
        sets = [f.name for f in scenario.functions if f.inputs and not is_helper(f.name)] or chain.states
        return (
            *(Query("availability", name, horizon) for name in sets if horizon),
            *(Query("steady_availability", name) for name in sets),
            *(Query("total_reward", reward.name) for reward in chain.rewards if horizon),
            *(Query("steady_reward", reward.name) for reward in chain.rewards),
            *(Query("waiting_time", wait.name) for wait in chain.waits),
        )
    can_fail = scenario.hits or any(c.failure or c.maintenance for c in components)
    queries = []
    for top in scenario.logic.tops:
        if can_fail or not scenario.compartments:
            if horizon:
                queries += [Query(measure, top, horizon) for measure in ("availability", "reliability")]
                queries += [Query(measure, top) for measure in ("mean_availability", "failures")]
            if horizon and (scenario.voyage or any(c.maintenance for c in components)):
                queries.append(Query("lowest_availability", top))
            else:
                queries.append(Query("mttf", top))
                if any(c.repair for c in components):
                    queries.append(Query("steady_availability", top))
        if scenario.compartments and not scenario.is_dynamic and not any(phase_switches(scenario, [top])):
            queries += [Query("survival", top, hits=hits) for hits in (1, 2, 3)]
    if horizon:
        queries += [Query(measure, task.name) for task in scenario.tasks for measure in ("effectiveness", "loss")]
    return tuple(queries)
