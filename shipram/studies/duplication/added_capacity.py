"""What a further unit does to a capacity when it runs beside the first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from shipmodel.model.capacity import SUM, Flow, Flows, Reaches
from shipmodel.model.names import helper_name
from shipmodel.model.scenario import Scenario


def rated_directly(scenario: Scenario) -> set[str]:
    """The nodes that give a rating themselves."""
    flows = (flow for capacity in scenario.capacities for flow in capacity.flows)
    return {flow.when for flow in flows if flow.when and not flow.inputs}


def with_units_adding_up(scenario: Scenario, units: Mapping[str, Sequence[str]]) -> Scenario:
    """Each rated node in `units` gives its rating once for each of those that is up."""

    def split(flow: Flow) -> Flows:
        if flow.inputs or not flow.when or flow.when not in units:
            return (flow,)
        each = [
            Flow(helper_name(unit, f"gives:{flow.rating}"), rating=flow.rating, when=unit)
            for unit in units[flow.when]
        ]
        return *each, Flow(flow.name, SUM, tuple(one.name for one in each), when=flow.when)

    def rewritten(flows: Flows) -> Flows:
        return tuple(new for flow in flows for new in split(flow))

    functions = (
        replace(each, flows=rewritten(each.flows)) if isinstance(each, Reaches) else each
        for each in scenario.functions
    )
    capacities = (replace(each, flows=rewritten(each.flows)) for each in scenario.capacities)
    return replace(scenario, functions=tuple(functions), capacities=tuple(capacities))


def with_perfect_units(flows: Flows, added_to: Callable[[str], int]) -> Flows:
    """Each rated node has so many more units beside it, which are always up."""
    found: list[Flow] = []
    for flow in flows:
        if flow.when and not flow.inputs and (count := added_to(flow.when)):
            first = replace(flow, name=helper_name(flow.name, "first"))
            more = Flow(helper_name(flow.name, "more"), rating=count * flow.rating)
            found += [first, more, Flow(flow.name, SUM, (first.name, more.name))]
        else:
            found.append(flow)
    return tuple(found)
