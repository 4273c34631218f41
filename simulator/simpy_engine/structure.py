"""What is up, given what is intact. Nodes are numbered by their position in the scenario."""

from collections.abc import Callable, Iterable
from operator import itemgetter

from shipmodel.model.logic import Logic
from shipmodel.model.parts import Component, Gate, OutsidePhases, State

Rule = Callable[[list[bool], list[bool]], bool]  # (up, own) -> whether the node is up


class Structure:
    """`own` is a node's own condition: a component is intact, or a hold, spare gate or latch has not run out."""

    def __init__(self, logic: Logic) -> None:
        self.logic, self.index = logic, logic.position
        self.steps = [[self.index[name] for name in step] for step in logic.steps]
        self.names = list(logic.nodes)
        self.rules = [self._rule(name) for name in self.names]
        self.users = [[self.index[user] for user in logic.graph.successors(name)] for name in self.names]
        self.loops = {node: step for step in self.steps if len(step) > 1 for node in step}
        self.plain = [not node.inputs for node in logic.nodes.values()]
        self.own = [not isinstance(node, State) for node in logic.nodes.values()]
        self.switches = {self.index[f.name]: f for f in logic.functions.values() if isinstance(f, OutsidePhases)}
        for node, switch in self.switches.items():
            self.own[node] = 0 not in switch.phases
        self.start = list(self.own)
        for step in self.steps:
            self.update(step[0], self.start, self.own)

    def update(self, node: int, up: list[bool], own: list[bool]) -> list[int]:
        """Bring `up` in line with a change of `own[node]`, and return the nodes that changed."""
        changed: list[int] = []
        pending = [node]
        if self.plain[node]:
            if up[node] == own[node]:
                return changed
            up[node], changed, pending = own[node], pending, self.users[node][:]
        for node in pending:  # it grows as changes spread
            if node in self.loops:
                supplied = self._largest_consistent_set(self.loops[node], up, own)
                for member in (member for member in self.loops[node] if up[member] != (member in supplied)):
                    up[member] = not up[member]
                    changed.append(member)
                    pending += [user for user in self.users[member] if user not in self.loops[node]]
            elif up[node] != self.rules[node](up, own):
                up[node] = not up[node]
                changed.append(node)
                pending += self.users[node]
        return changed

    def _reader(self, names: Iterable[str]) -> Callable[[list[bool]], Iterable[bool]]:
        indices = [self.index[name] for name in names]
        return itemgetter(*indices) if len(indices) > 1 else itemgetter(slice(indices[0], indices[0] + 1))

    def _rule(self, name: str) -> Rule:
        part, node = self.logic.nodes[name], self.index[name]
        if isinstance(part, Gate) and part.is_monotone and part.need in (1, len(part.inputs)):
            read, holds = self._reader(part.inputs), any if part.need == 1 else all
            return lambda up, own: holds(read(up))
        if isinstance(part, Gate):
            inputs, least, most, negated = self._reader(part.inputs), part.need, part.upper, part.negated
            return lambda up, own: (least <= sum(inputs(up)) <= most) != negated
        if isinstance(part, Component) and part.needs:
            needs = [self._reader(need.suppliers) for need in part.needs]
            return lambda up, own: own[node] and all(any(suppliers(up)) for suppliers in needs)
        return lambda up, own: own[node]

    def _largest_consistent_set(self, loop: list[int], up: list[bool], own: list[bool]) -> set[int]:
        needs = {
            (node, need.commodity): [self.index[name] for name in need.suppliers]
            for node in loop
            for need in self.logic.components[self.names[node]].needs
        }
        working = {node for node in loop if own[node]}

        def delivers(source: int, commodity: str, met: set[tuple[int, str]]) -> bool:
            if source not in loop:
                return up[source]
            return source in working and ((source, commodity) not in needs or (source, commodity) in met)

        while True:
            met: set[tuple[int, str]] = set()
            while new := {key for key in needs.keys() - met if any(delivers(s, key[1], met) for s in needs[key])}:
                met |= new
            starved = {node for node, _ in needs.keys() - met} & working
            if not starved:
                return working
            working -= starved
