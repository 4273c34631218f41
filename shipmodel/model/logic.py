"""Who depends on whom: the order of evaluation, supply loops, and what lies under a group."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from shipmodel.model.capacity import Reaches
from shipmodel.model.names import is_helper, series_of_modes
from shipmodel.model.parts import Component, Function, Gate, Latch, OutsidePhases, Spare, Standby


class Logic:
    """The graph of the *nodes*, which are the components and then the functions, in file order."""

    def __init__(self, components: Iterable[Component], functions: Iterable[Function]) -> None:
        self.components = {component.name: component for component in components}
        self.functions = {function.name: function for function in functions}
        self.nodes: dict[str, Component | Function] = {**self.components, **self.functions}
        self.position = {name: i for i, name in enumerate(self.nodes)}

    @cached_property
    def users(self) -> dict[str, list[str]]:
        """For each node, those that have it as an input, in file order."""
        found: dict[str, list[str]] = {name: [] for name in self.nodes}
        for name, node in self.nodes.items():
            for source in dict.fromkeys(node.inputs):
                found[source].append(name)
        return found

    def _graph(self) -> Any:
        """Only loops need networkx, which is slow to load."""
        import networkx as nx

        return nx.DiGraph(self.users)

    @cached_property
    def steps(self) -> tuple[tuple[str, ...], ...]:
        """Nodes with inputs first, else in file order. A step of several names is a supply loop."""
        names = self._clear_of_loops()
        if len(names) == len(self.nodes):
            return tuple((name,) for name in names)
        import networkx as nx

        loops = nx.condensation(self._graph())
        members = {i: self.in_file_order(loops.nodes[i]["members"]) for i in loops}
        order = nx.lexicographical_topological_sort(
            loops, key=lambda i: self.position[members[i][0]]
        )
        return tuple(members[i] for i in order)

    def _clear_of_loops(self) -> list[str]:
        """The nodes that depend on no loop. The next is always the first whose inputs are done."""
        awaited = {name: len(set(node.inputs)) for name, node in self.nodes.items()}
        ready = [(self.position[name], name) for name, count in awaited.items() if not count]
        done = []
        while ready:
            done.append(heapq.heappop(ready)[1])
            for user in self.users[done[-1]]:
                awaited[user] -= 1
                if not awaited[user]:
                    heapq.heappush(ready, (self.position[user], user))
        return done

    @cached_property
    def order(self) -> tuple[str, ...]:
        """All nodes, with inputs before their users."""
        return tuple(name for step in self.steps for name in step)

    def in_file_order(self, names: Iterable[str]) -> tuple[str, ...]:
        """These names, sorted as the scenario lists them."""
        return tuple(sorted(names, key=lambda name: self.position[name]))

    @cached_property
    def modes(self) -> dict[str, tuple[str, ...]]:
        """The failure modes of each component that has them."""
        found = defaultdict(list)
        for part in self.components.values():
            if part.mode_of:
                found[part.mode_of].append(part.name)
        return {name: tuple(modes) for name, modes in found.items()}

    @cached_property
    def members(self) -> dict[str, tuple[str, ...]]:
        """The components into which each one with failure modes or several units was split."""
        found = defaultdict(list)
        for part in self.components.values():
            if part.unit_of:
                found[part.unit_of].append(part.name)
        return self.modes | {name: tuple(members) for name, members in found.items()}

    def series_of(self, name: str) -> str:
        """For a component with modes or units, the gate that is up while it is intact."""
        return series_of_modes(name) if name in self.components else name

    def forbidden_cycle(self) -> list[str] | None:
        """The path of a cycle through a function, each name depending on the next."""
        for step in self.steps:
            for name in step:
                is_in_cycle = len(step) > 1 or name in self.nodes[name].inputs
                if is_in_cycle and name in self.functions:
                    from networkx import shortest_path

                    first = next(source for source in self.functions[name].inputs if source in step)
                    return [name, *reversed(shortest_path(self._graph(), name, first))]
        return None

    def support(self, names: Iterable[str], through_needs: bool = True) -> set[str]:
        """The names and all that they depend on. A component's own members are no needs."""
        pending = list(names)
        found = set(pending)
        while pending:
            name = pending.pop()
            if through_needs or name in self.functions:
                new = set(self.nodes[name].inputs) - found
            else:
                new = {self.series_of(name)} - found if name in self.members else set()
            found |= new
            pending.extend(new)
        return found

    def components_under(self, name: str) -> tuple[Component, ...]:
        """Those in the `support` of a node, in file order."""
        names = self.in_file_order(self.support([name]) & self.components.keys())
        return tuple(self.components[each] for each in names)

    def billed_to(self, name: str) -> tuple[Component, ...]:
        """The components whose upkeep is that of this node, in file order.

        A function has all that it depends on. A component has only itself, with its members.
        """
        if name in self.functions:
            return self.components_under(name)
        names = {name, *self.members.get(name, ())}
        return tuple(self.components[each] for each in self.in_file_order(names))

    def served_together(self, name: str) -> tuple[str, ...]:
        """A component and the modes that it is served with. The first keeps their calendar."""
        return self.in_file_order((name, *self.components[name].served_with))

    @cached_property
    def hiding(self) -> dict[tuple[str, str], tuple[str, ...]]:
        """By standby function and member: the tested components under that member, if any."""
        tested = {name for name, part in self.components.items() if part.test}
        groups = (group for group in self.groups if tested and isinstance(group, Standby))
        below = {
            (group.name, member): tested & self.support([member], through_needs=False)
            for group in groups
            for member in group.inputs
        }
        return {seat: self.in_file_order(names) for seat, names in below.items() if names}

    @cached_property
    def tops(self) -> tuple[str, ...]:
        """The nodes on which nothing outside their supply loop depends; functions, if any are."""
        switches = (
            name for name, node in self.functions.items() if isinstance(node, OutsidePhases)
        )
        used = {name for name, node in self.nodes.items() if node.inputs and not is_helper(name)}
        used.update(map(self.series_of, self.members))
        used.update(name for name, node in self.functions.items() if isinstance(node, Reaches))
        # The helpers of `by_phase`.
        used.update(gate for name in switches for gate in self.users[name])

        def is_used(step: tuple[str, ...]) -> bool:
            users = (user for name in step for user in self.users[name])
            return any(user in used and user not in step for user in users)

        ends = [step for step in self.steps if not is_used(step)]
        names = self.in_file_order(name for step in ends for name in step if not is_helper(name))
        functions = [
            name
            for name in names
            if name in self.functions and self.nodes[name].inputs and name not in self.members
        ]
        return tuple(functions) or names or tuple(self.components)

    @cached_property
    def roles_in_flows(self) -> dict[str, frozenset[tuple[str, int | None]]]:
        """For each node under a capacity: the flows to which it gives so much, or that need it."""
        nodes = (node for node in self.functions.values() if isinstance(node, Reaches))
        flows = {flow.name: flow for node in nodes for flow in node.flows}
        roles: dict[str, set[tuple[str, int | None]]] = defaultdict(set)
        for flow in flows.values():
            if flow.when and flow.inputs:
                roles[flow.when].add((flow.name, None))
            for source in map(flows.__getitem__, flow.inputs):
                if source.when and not source.inputs:
                    roles[source.when].add((flow.name, source.rating))
        return {name: frozenset(each) for name, each in roles.items()}

    def negation_below(self, names: Iterable[str]) -> str | None:
        """A gate through which a failure can bring something up.

        The latch of a priority gate does not count.
        """
        pending, seen = list(names), set()
        while pending:
            node = self.nodes[pending.pop()]
            if node.name not in seen and not isinstance(node, Latch):
                seen.add(node.name)
                if (
                    isinstance(node, Gate)
                    and not node.is_monotone
                    and not isinstance(self.nodes[node.inputs[0]], Latch)
                ):
                    return node.name
                pending.extend(node.inputs)
        return None

    @cached_property
    def groups(self) -> tuple[Standby | Spare, ...]:
        """Standby functions and spare gates, inner ones first, which is how they react."""
        if not any(isinstance(node, Standby | Spare) for node in self.functions.values()):
            return ()
        return tuple(
            node for name in self.order if isinstance(node := self.nodes[name], Standby | Spare)
        )

    @cached_property
    def under(self) -> dict[str, tuple[str, ...]]:
        """For each group, the functions and components under it, outer ones first."""
        rank = {name: i for i, name in enumerate(self.order)}
        below = {
            group.name: self.support(group.inputs, through_needs=False) for group in self.groups
        }
        return {
            name: tuple(sorted(nodes, key=lambda node: rank[node], reverse=True))
            for name, nodes in below.items()
        }

    @cached_property
    def governors(self) -> dict[str, tuple[str, ...]]:
        """For each node under a group, the functions through which it is called to run."""
        governed = {name for names in self.under.values() for name in names}
        callers = (governed | set(self.under)) & set(self.functions)
        found = {
            name: tuple(user for user in self.users[name] if user in callers) for name in governed
        }
        with_needs = governed & self.members.keys() & self.components.keys()
        return found | {self.series_of(name): (name,) for name in with_needs}

    @cached_property
    def spares(self) -> set[str]:
        """The nodes under spare gates.

        Idle, the components among them age at their own dormancy.
        """
        return {
            name
            for group in self.groups
            if isinstance(group, Spare)
            for name in self.under[group.name]
        }


@lru_cache(maxsize=4)
def _shared(
    components: tuple[Component, ...], functions: tuple[Function, ...], identity: int
) -> Logic:
    return Logic(components, functions)


def logic_of(components: tuple[Component, ...], functions: tuple[Function, ...]) -> Logic:
    """Scenarios that differ only in other fields share their logic.

    Identity tells apart what equality ignores.
    """
    return _shared(components, functions, id(components))
