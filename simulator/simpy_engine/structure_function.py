"""The structure function: what is up, given what is intact."""

from collections.abc import Callable
from typing import Any

from shipmodel.model.capacity import Flow, Reaches
from shipmodel.model.logic import Logic
from shipmodel.model.names import helper_name
from shipmodel.model.parts import Component, Function, Gate, OutsidePhases, State

Truths = dict[str, Any]  # yes or no, but for the amounts of capacities
_IsUp = Callable[[Truths, Truths], Any]  # from what is up, and the nodes' own conditions


def amount_of(flow: str) -> str:
    """Where `up` has the quanta that the flow of this name gives."""
    return helper_name(flow, "amount")


class StructureFunction:
    """The scenario's logic. It keeps no state, so all runs share it.

    A node's *own* condition is that a component is intact; that a hold, spare gate or latch has
    not run out; or that the chain is in a state, or the voyage outside some phases. That of
    a function on a capacity is the amount that is asked.
    """

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.users = {name: list(users) for name, users in logic.users.items()}
        self.loops = {name: step for step in logic.steps if len(step) > 1 for name in step}
        self.rules = {name: _rule(node) for name, node in logic.nodes.items()}
        self.own_at_start = {name: _own_at_start(node) for name, node in logic.nodes.items()}
        self.up_at_start: Truths = {name: bool(own) for name, own in self.own_at_start.items()}
        on_flows = (node for node in logic.functions.values() if isinstance(node, Reaches))
        self.tables = {node.name: node.table for node in on_flows if node.table}
        for node in map(logic.nodes.get, logic.order):
            if isinstance(node, Reaches):
                self._add_flows(node)
        for step in logic.steps:
            self.update(step[0], self.up_at_start, self.own_at_start)

    def _add_flows(self, function: Reaches) -> None:
        """Flows stand between the function and its inputs, so a change reaches only its own."""
        for name in function.inputs:
            self.users[name].remove(function.name)
        for flow in function.flows:
            if (name := amount_of(flow.name)) not in self.rules:
                self.rules[name], self.users[name] = _flow_rule(flow), []
                self.up_at_start[name] = self.rules[name](self.up_at_start, self.own_at_start)
                for source in (*map(amount_of, flow.inputs), *filter(None, [flow.when])):
                    self.users[source].append(name)
        self.users[amount_of(function.flows[-1].name)].append(function.name)

    def update(self, name: str, up: Truths, own: Truths) -> list[str]:
        """Bring `up` in line with a change of `own[name]`, and return the nodes that changed."""
        changed = []
        pending = [name]
        for name in pending:  # the list grows as the change spreads
            if name in self.loops:
                loop = self.loops[name]
                supplied = self._largest_consistent_set(loop, up, own)
                for member in loop:
                    if up[member] != (member in supplied):
                        up[member] = member in supplied
                        changed.append(member)
                        pending += [user for user in self.users[member] if user not in loop]
            elif up[name] != (new := self.rules[name](up, own)):
                up[name] = new
                changed.append(name)
                pending += self.users[name]
        return changed

    def _largest_consistent_set(self, loop: tuple[str, ...], up: Truths, own: Truths) -> set[str]:
        """Take all that is intact as working, and drop what starves until nothing more does."""
        needs = {
            (name, need.commodity): need.suppliers
            for name in loop
            for need in self.logic.components[name].needs
        }
        working = {name for name in loop if own[name]}

        def delivers(supplier: str, commodity: str, met: set[tuple[str, str]]) -> bool:
            if supplier not in loop:
                return up[supplier]
            only_passes_it_on = (supplier, commodity) in needs
            return supplier in working and (not only_passes_it_on or (supplier, commodity) in met)

        while True:
            met: set[tuple[str, str]] = set()
            while newly_met := {
                (name, commodity)
                for name, commodity in needs.keys() - met
                if any(delivers(supplier, commodity, met) for supplier in needs[name, commodity])
            }:
                met |= newly_met
            starved = {name for name, _ in needs.keys() - met} & working
            if not starved:
                return working
            working -= starved


def _rule(node: Component | Function) -> _IsUp:
    """The rule by which a node outside a supply loop is up."""
    name, inputs = node.name, node.inputs
    if isinstance(node, Gate):
        fewest, most, negated = node.need, node.upper, node.negated

        def gate_is_up(up: Truths, own: Truths) -> bool:
            inputs_up = 0
            for source in inputs:
                inputs_up += up[source]
            return (fewest <= inputs_up <= most) != negated

        return gate_is_up
    if isinstance(node, Component) and node.needs:
        needs = [need.suppliers for need in node.needs]
        return lambda up, own: own[name] and all(any(map(up.get, each)) for each in needs)
    if isinstance(node, Reaches):
        amount = amount_of(node.flows[-1].name)
        return lambda up, own: up[amount] >= own[name]
    return lambda up, own: own[name]


def _flow_rule(flow: Flow) -> _IsUp:
    inputs, when = [amount_of(name) for name in flow.inputs], flow.when
    return lambda up, own: flow.combined([up[n] for n in inputs]) if not when or up[when] else 0


def _own_at_start(node: Component | Function) -> bool | float:
    if isinstance(node, Reaches):
        return node.least
    if isinstance(node, OutsidePhases):
        return 0 not in node.phases
    return not isinstance(node, State)  # the chain's process enters the first state
