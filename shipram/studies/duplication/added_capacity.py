"""What a further unit does to a capacity when it runs beside the first."""

from collections.abc import Callable
from dataclasses import replace

from shipmodel.model.capacity import SUM, Flow, Flows, full_amounts
from shipmodel.model.names import helper_name, is_helper


def rated_nodes(flows: Flows) -> dict[str, str]:
    """Return the node of each flow that a capacity takes from a rated component or function."""
    taken = {name for flow in flows if not is_helper(flow.name) for name in flow.inputs}
    sources = (flow for flow in flows if flow.name in taken and is_helper(flow.name))
    return {flow.name: flow.when for flow in sources if flow.when}


def with_perfect_units(flows: Flows, has_unit_added: Callable[[str], bool]) -> Flows:
    """Return the flows in which some rated nodes have one more unit, which is always up."""
    nodes, full = rated_nodes(flows), full_amounts(flows)
    found: list[Flow] = []
    for flow in flows:
        if flow.name in nodes and has_unit_added(nodes[flow.name]):
            first = replace(flow, name=helper_name(flow.name, "first"))
            # Each input is one unit, or the limit that one derated mode sets on a unit.
            rating = full[flow.inputs[0]] if flow.inputs else flow.rating
            more = Flow(helper_name(flow.name, "more"), rating=rating)
            found += [first, more, Flow(flow.name, SUM, (first.name, more.name))]
        else:
            found.append(flow)
    return tuple(found)
