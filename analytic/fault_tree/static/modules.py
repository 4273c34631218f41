"""Modules: gates whose events occur nowhere else, so that the rest sees each as one variable.

They are found as by Dutuit and Rauzy (1996). A depth-first walk notes the date of every visit to a
node. A gate is a module if all visits to what lies below it fall within its own first visit.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from analytic.fault_tree.static.formulas import Formulas, Vote, node_of
from analytic.fault_tree.static.rewriting import Rewriter


class Dates(NamedTuple):
    """From the first to the last of some visits."""

    first: float
    last: float

    def joined(self, other: "Dates") -> "Dates":
        """The span of both."""
        return Dates(min(self.first, other.first), max(self.last, other.last))

    def lies_within(self, other: "Dates") -> bool:
        """Whether it begins later and ends sooner."""
        return other.first < self.first and self.last < other.last


class Walk:
    """`stay` has each gate's first visit, and `reach` all visits to a node or what is below it.

    The variables that are `tied` to others count as used everywhere, so no module holds them.
    """

    def __init__(self, formulas: Formulas, roots: Sequence[int], tied: Collection[int]) -> None:
        self.formulas = formulas
        self.stay: dict[int, Dates] = {}
        self.reach: dict[int, Dates] = {}
        pending = [(node_of(root), False) for root in roots]
        date = 0
        while pending:
            node, is_leaving = pending.pop()
            date += 1
            if node not in self.reach and node in formulas.gates:
                pending.append((node, True))
                pending += ((node_of(each), False) for each in formulas.gates[node].inputs)
            self.reach[node] = Dates(self.reach.get(node, (date,))[0], date)
            if is_leaving:
                self.stay[node] = self.reach[node]
        self.reach |= dict.fromkeys(tied, Dates(0, date + 1))
        for node in sorted(self.stay):
            for each in formulas.gates[node].inputs:
                self.reach[node] = self.reach[node].joined(self.reach[node_of(each)])

    def modules(self) -> set[int]:
        """The gates that are modules."""
        return {
            node
            for node, stay in self.stay.items()
            if all(
                self.reach[node_of(each)].lies_within(stay)
                for each in self.formulas.gates[node].inputs
            )
        }

    def independent_inputs(self, gate: int) -> list[tuple[Dates, list[int]]]:
        """The gate's inputs in sets that share nothing, with the reach of each set."""
        sets: list[tuple[Dates, list[int]]] = []
        for each in sorted(self.formulas.gates[gate].inputs, key=lambda i: self.reach[node_of(i)]):
            reach = self.reach[node_of(each)]
            if sets and reach.first <= sets[-1][0].last:
                sets[-1][1].append(each)
                sets[-1] = sets[-1][0].joined(reach), sets[-1][1]
            else:
                sets.append((reach, [each]))
        return sets


def _with_more_modules(
    formulas: Formulas, roots: Sequence[int], tied: Collection[int]
) -> tuple[Formulas, list[int]]:
    """The same logic, where the inputs of an AND that are its own make a gate of their own."""
    walk, work = Walk(formulas, roots, tied), Rewriter(formulas, roots)

    def new_and(node: int) -> int:
        own: list[int] = []
        shared: list[int] = []
        for reach, inputs in walk.independent_inputs(node):
            if reach.lies_within(walk.stay[node]):
                own.append(work.new.all(map(work.copy_of, inputs)))
            else:
                shared += map(work.copy_of, inputs)
        return work.new.all([*shared, work.new.all(own)])

    return work.run(new_and)


class Module(NamedTuple):
    """The `gates` below some `roots`, down to the `leaves`: variables, and modules inside it."""

    roots: Sequence[int]
    gates: dict[int, Vote]
    leaves: list[int]


def split(
    formulas: Formulas, roots: Sequence[int], tied: Collection[int]
) -> tuple[dict[int, Module], Module]:
    """Each module by its node, inner ones first; and the rest, which has the roots."""
    formulas, roots = _with_more_modules(formulas, roots, tied)
    heads = Walk(formulas, roots, tied).modules()

    def below(tops: Sequence[int], head: int | None) -> Module:
        pending = [node_of(each) for each in tops if node_of(each)]
        gates, leaves = {}, set()
        while pending:
            node = pending.pop()
            if node not in formulas.gates or (node in heads and node != head):
                leaves.add(node)
            elif node not in gates:
                gates[node] = formulas.gates[node]
                pending += map(node_of, gates[node].inputs)
        return Module(tops, dict(sorted(gates.items())), sorted(leaves))

    return {head: below([2 * head], head) for head in sorted(heads)}, below(roots, None)
