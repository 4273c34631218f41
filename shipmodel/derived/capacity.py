"""A capacity's demand as functions and as steps in time, and scenarios with another demand."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.model.capacity import (
    MAX,
    MIN,
    STEP_SLACK,
    SUM,
    Capacity,
    Demand,
    Flows,
    Reaches,
    snapped,
)
from shipmodel.model.names import helper_name, hidden_name
from shipmodel.model.parts import Function, Gate, Level, OutsidePhases
from shipmodel.model.scenario import Scenario

OPERATIONS: dict[str, np.ufunc] = {SUM: np.add, MIN: np.minimum, MAX: np.maximum}
_MOST_STEPS = 10_000_000
_MOST_PAIRS = 20_000_000
_MOST_DEGREES = 200


def meeting(name: str, flows: Flows, demand: Demand) -> list[Function]:
    """The function of this name that is up while the flow meets the demand, after its helpers."""
    if demand.step:
        return [Reaches(name, flows, demand.amounts[0], demand)]
    if len(set(demand.amounts)) == 1:
        return [Reaches(name, flows, demand.amounts[0])]
    made: list[Function] = []
    for i, amount in enumerate(sorted(set(demand.amounts) - {0.0})):
        phases = tuple(k for k, asked in enumerate(demand.amounts) if asked == amount)
        outside = OutsidePhases(helper_name(name, f"outside:{i}"), phases)
        reaches = Reaches(helper_name(name, f"reaches:{i}"), flows, amount)
        is_met = Gate(helper_name(name, f"met:{i}"), (outside.name, reaches.name), 1)
        made += [outside, reaches, is_met]
    in_each_phase = tuple(each.name for each in made if isinstance(each, Gate))
    return [*made, Gate(name, in_each_phase, len(in_each_phase))]


class Steps(NamedTuple):
    """From `edges[k]` to the next, the phase is `phases[k]` and `demands[k]` quanta are asked.

    `counts[k]` says whether that phase is one that counts.
    """

    edges: np.ndarray
    phases: np.ndarray
    demands: np.ndarray
    counts: np.ndarray

    @property
    def demanded(self) -> float:
        """The integral of the demand over the phases that count."""
        return float(np.diff(self.edges) @ (self.demands * self.counts))


def demands_at(demand: Demand, times: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """`Demand.at`, for many times with their phases."""
    positions = np.floor((times + STEP_SLACK) / demand.step) if demand.step else phases
    return np.array(demand.amounts)[positions.astype(int) % len(demand.amounts)]


def steps_of(scenario: Scenario, capacity: Capacity, during: Collection[str]) -> Steps:
    """Over the horizon. Without a demand, the full capacity is asked."""
    horizon, voyage = scenario.horizon or 0.0, scenario.voyage
    demand = capacity.demand or Demand((float(capacity.full),))
    phase_starts = np.zeros(1)
    if voyage:
        phase_starts = (_every(voyage.period, horizon)[:, None] + voyage.offsets[:-1]).ravel()
    changes = np.append(phase_starts, _every(demand.step, horizon) if demand.step else [])
    edges = np.unique(np.append(changes[changes < horizon], horizon))
    middles = (edges[:-1] + edges[1:]) / 2
    names = [phase.name for phase in voyage.phases] if voyage else [""]
    phases = (np.searchsorted(np.sort(phase_starts), middles) - 1) % len(names)
    counts = np.array([not during or name in during for name in names])[phases]
    return Steps(edges, phases, demands_at(demand, middles, phases), counts)


def _every(step: float, until: float) -> np.ndarray:
    if until / step > _MOST_STEPS:
        raise NotComputable(
            f"the demand or the phase changes more than {_MOST_STEPS:,} times; shorten the horizon"
        )
    return step * np.arange(until // step + 1)


def levels_together(form: str, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """In rising order: the sums, least or most of an amount from `a` and one from `b`."""
    if form == SUM:
        # Sorted runs, which a stable sort merges in linear time.
        few, many = sorted((a, b), key=len)
        sums = np.sort(np.add.outer(few, many).ravel(), kind="stable")
        return sums[np.append(True, sums[1:] != sums[:-1])]
    both = np.union1d(a, b)
    return both[both <= min(a[-1], b[-1])] if form == MIN else both[both >= max(a[0], b[0])]


def levels_of_each(flows: Flows, most: int) -> dict[str, np.ndarray] | None:
    """The amounts that each flow can give if its inputs are free. None if one has over `most`."""
    levels: dict[str, np.ndarray] = {}
    for flow in flows:
        found, *others = [levels[name] for name in flow.inputs] or [np.array([flow.rating])]
        for other in others:
            if flow.form == SUM and len(found) * len(other) > _MOST_PAIRS:
                return None
            found = levels_together(flow.form, found, other)
            if len(found) > most:
                return None
        levels[flow.name] = np.union1d(found, [0]) if flow.when else found
    return levels


def main_capacities(scenario: Scenario) -> list[Capacity]:
    """Those that are measured, have a demand, or are no input of another; in that order."""
    inner = {flow.name for each in scenario.capacities for flow in each.flows[:-1]}
    measured = [query.of for query in scenario.measures]
    demanded = [each.name for each in scenario.capacities if each.demand]
    outer = [each.name for each in scenario.capacities if each.name not in inner]
    by_name = {each.name: each for each in scenario.capacities}
    names = dict.fromkeys([*measured, *demanded, *outer])
    return [by_name[name] for name in names if name in by_name]


def tabled(scenario: Scenario) -> list[Reaches]:
    """The functions whose demand follows a table."""
    return [each for each in scenario.functions if isinstance(each, Reaches) and each.table]


def refuse_table(node: object) -> None:
    """Raise NotComputable if this is such a function, which is no fixed logic of its inputs."""
    if isinstance(node, Reaches) and node.table:
        raise NotComputable(
            f"the demand on '{node.name}' follows a table, so no fixed logic says when it is up; "
            f"{SIMULATE_INSTEAD}, or give it one demand"
        )


def with_fixed_demands(scenario: Scenario, choose: Callable[[Iterable[float]], float]) -> Scenario:
    """Each function with a table of demands always asks the one that `choose` takes from it."""
    fixed = {
        each.name: Reaches(each.name, each.flows, choose(each.table.amounts))
        for each in tabled(scenario)
        if each.table
    }
    functions = tuple(fixed.get(each.name, each) for each in scenario.functions)
    return replace(scenario, functions=functions) if fixed else scenario


def with_full_demand(scenario: Scenario, name: str) -> tuple[Scenario, Capacity]:
    """With a twin of this capacity that is asked for all that it can give; and that twin.

    A capacity without a demand needs no twin, and gets that demand itself.
    """
    capacity = scenario.capacity(name)
    demand = Demand((float(capacity.full),))
    twin = replace(
        capacity, name=helper_name(name, "full") if capacity.demand else name, demand=demand
    )
    others = (each for each in scenario.capacities if each.name != twin.name)
    functions = (*scenario.functions, *meeting(twin.name, twin.flows, demand))
    return replace(scenario, functions=functions, capacities=(*others, twin)), twin


def with_share_as_levels(scenario: Scenario, name: str) -> Scenario:
    """The scenario with just this task, and a level for each share of the demand that it can get.

    Raises NotComputable if there are too many.
    """
    task = next(task for task in scenario.tasks if task.name == name)
    assert task.share_of
    capacity = scenario.capacity(task.share_of)
    demand, amounts = capacity.demand, levels_of_each(capacity.flows, _MOST_DEGREES)
    assert demand
    if demand.step or amounts is None:
        raise NotComputable(
            f"the share of '{capacity.name}' has too many levels to count its drops; "
            f"{SIMULATE_INSTEAD}"
        )
    shares = {
        min(amount / asked, 1.0)
        for amount in amounts[capacity.flows[-1].name].tolist()
        for asked in demand.amounts
        if asked
    }
    functions, levels = list(scenario.functions), list(task.levels)
    for i, share in enumerate(sorted(shares - {0.0} | {1.0}, reverse=True)):
        part = Demand(tuple(snapped(share * asked) for asked in demand.amounts))
        functions += meeting(hidden_name(f"{capacity.name} share:{i}"), capacity.flows, part)
        levels.append(Level(share, up=(functions[-1].name,)))
    stepped = replace(task, levels=tuple(levels), share_of=None)
    return replace(scenario, functions=tuple(functions), tasks=(stepped,))
