"""What is up, given what is intact. Nodes are numbered by their position in the scenario."""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from operator import itemgetter

from shipmodel.logic import Logic
from shipmodel.parts import Component, Gate, State

Rule = Callable[[list[bool], list[bool]], bool]  # (up, own) -> whether the node is up


class Structure:
    """`own` is a node's own condition: a component is intact, or a hold, spare gate or latch has not run out."""

    def __init__(self, logic: Logic) -> None:
        self.logic, self.index = logic, logic.position
        self.steps = [[self.index[name] for name in step] for step in logic.steps]
        self.step_of = {node: rank for rank, step in enumerate(self.steps) for node in step}
        self.names = list(logic.nodes)
        self.rules = [self._rule(name) for name in self.names]
        self.user_steps = [
            sorted({self.step_of[self.index[user]] for user in logic.graph.successors(name)} - {self.step_of[node]})
            for node, name in enumerate(self.names)
        ]
        self.own = [not isinstance(node, State) for node in logic.nodes.values()]
        self.start = list(self.own)
        for rank in range(len(self.steps)):
            self._evaluate([rank], self.start, self.own)

    def update(self, node: int, up: list[bool], own: list[bool]) -> list[int]:
        """Bring `up` in line with a change of `own[node]`, and return the nodes that changed."""
        return self._evaluate([self.step_of[node]], up, own)

    def _evaluate(self, pending: list[int], up: list[bool], own: list[bool]) -> list[int]:
        changed = []
        while pending:
            step = self.steps[heappop(pending)]
            supplied = self._largest_consistent_set(step, up, own) if len(step) > 1 else None
            for node in step:
                if up[node] != (self.rules[node](up, own) if supplied is None else node in supplied):
                    up[node] = not up[node]
                    changed.append(node)
                    for rank in self.user_steps[node]:
                        if rank not in pending:
                            heappush(pending, rank)
        return changed

    def _reader(self, names: Iterable[str]) -> Callable[[list[bool]], Iterable[bool]]:
        indices = [self.index[name] for name in names]
        return itemgetter(*indices) if len(indices) > 1 else itemgetter(slice(indices[0], indices[0] + 1))

    def _rule(self, name: str) -> Rule:
        part, node = self.logic.nodes[name], self.index[name]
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
