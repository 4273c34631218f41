"""A scenario's capacities as rows of the kernel's tables: flows, thresholds and gauges."""

import math
from collections import defaultdict
from collections.abc import Iterator

from shipmodel.model.capacity import Reaches
from simulator.compiled.wiring import Fields, Wiring
from simulator.experiment import Experiment


def add_capacities(
    experiment: Experiment, wiring: Wiring, free_slots: Iterator[int], tries_losses: bool
) -> Fields:
    """Returns the header's fields. The flows' own rows are the wiring's."""
    scenario, tables = experiment.scenario, wiring.tables
    # Whether a further loss would leave enough depends on the demand, however ample the flow is.
    may_sleep = not (tries_losses or any(part.flexible_maintenance for part in scenario.components))
    by_flow = defaultdict(list)
    for function in scenario.functions:
        if isinstance(function, Reaches):
            by_flow[function.flows[-1].name].append(function)
    threshold_of: dict[str, int] = {}
    for name, functions in by_flow.items():
        rows = [_threshold(each, wiring, free_slots, may_sleep) for each in functions]
        threshold_of |= {
            each.name: len(tables["threshold"]) + i for i, each in enumerate(functions)
        }
        tables["flow"][wiring.flows[name]] |= tables.span("thresholds", "threshold", rows)
    _link_flows(wiring)
    if experiment.capacities or experiment.tasks:
        _gauges(experiment, wiring, threshold_of)
    return {"thresholds": len(tables["threshold"]), "gauges": len(tables["gauge"])}


def _threshold(
    function: Reaches, wiring: Wiring, free_slots: Iterator[int], may_sleep: bool
) -> Fields:
    row = {
        "node": wiring.index[function.name],
        "flow": wiring.flows[function.flows[-1].name],
        "least": function.least,
    }
    if table := function.table:
        steps = ({"amount": amount} for amount in table.amounts)
        row |= wiring.tables.span("demands", "demand", steps)
        row |= {"step": table.step, "slot": next(free_slots), "position": -1}
        row["ample"] = max(table.amounts) if may_sleep else math.inf
    return row


def _link_flows(wiring: Wiring) -> None:
    """Tell each flow of those that depend on it."""
    tables, rows = wiring.tables, wiring.tables["flow"]
    users: list[list[int]] = [[] for _ in rows]
    above: list[set[int]] = [{i} for i in range(len(rows))]
    for i, row in reversed(list(enumerate(rows))):
        for link in tables["link"][row["inputs"] : row["inputs_end"]]:
            users[link["to"]].append(i)
            above[link["to"]] |= above[i]
    for row, its_users, all_above in zip(rows, users, above, strict=True):
        row |= tables.links("users", its_users) | tables.links("above", sorted(all_above))


def _gauges(experiment: Experiment, wiring: Wiring, threshold_of: dict[str, int]) -> None:
    scenario, tables = experiment.scenario, wiring.tables
    phases = range(len(scenario.voyage.phases) if scenario.voyage else 1)
    for i, capacity in enumerate(scenario.capacities):
        flow, demand = wiring.flows[capacity.flows[-1].name], capacity.demand
        by_phase = ({"amount": demand.at(0.0, phase) if demand else 0.0} for phase in phases)
        tables["flow"][flow]["gauged"] = 1
        tables.add(
            "gauge",
            flow=flow,
            full=capacity.full,
            threshold=threshold_of[capacity.name] if demand and demand.step else -1,
            demands=tables.span("demands", "demand", by_phase)["demands"],
            column=experiment.capacity_column(i),
        )
