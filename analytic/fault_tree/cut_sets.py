"""The minimal cut sets of a target's logic, in a zero-suppressed decision diagram.

They are counted, and listed likeliest first, without going through them all.
"""

import heapq
import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import count

import numpy as np

from analytic.fault_tree.assembly import Assembler, FaultTree
from shipmodel.derived.causes import with_causes_in_logic
from shipmodel.derived.variants import without_holds
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.parts import Latch, Spare
from shipmodel.model.scenario import Scenario

CUT_SETS = Method(
    "counting cut sets", CORE_AND_CAPACITY, "use `shipram downtime` to see the causes"
)


class CutSets:
    """`nodes` are the names of the structure's levels. A cut set is a list of levels.

    Under negation, the events that must not have happened are dropped from each set, as is usual.
    """

    def __init__(self, tree: FaultTree, scenario: Scenario) -> None:
        self.tree = tree
        self.nodes = [signal.name for shown in tree.signals.values() for signal in shown]
        nodes = (scenario.logic.nodes[name] for name in self.nodes)
        if any(isinstance(node, Spare | Latch) for node in nodes):
            raise NotComputable("minimal cut sets are not defined under spare and priority gates")
        self.root = tree.bdd.minimal_cuts(tree.root, tree.monotone)

    @classmethod
    def of_logic(
        cls, scenario: Scenario, target: str, phases: Collection[int], limits: Limits
    ) -> "CutSets":
        """Those that sooner or later take the target down in any of the phases.

        Common causes and triggers are included.
        """
        CUT_SETS.require(scenario)
        logic = with_causes_in_logic(without_holds(scenario), target)
        assembler = Assembler(logic, limits, ())
        return cls(assembler.tree(target, by_component=True, phases=phases, folding=False), logic)

    def takes_down(self, failed: Collection[str]) -> bool:
        """Whether the target is down with just these components failed."""
        node, nodes = self.tree.root, self.tree.bdd.nodes
        while node > 1:
            level, if_failed, if_intact = nodes[node]
            node = if_failed if self.nodes[level] in failed else if_intact
        return not node

    @cached_property
    def _families(self) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """The diagram renumbered: its children, its levels, and its nodes by level from below."""
        inner = self.tree.bdd.below(self.root)
        kept = np.append([0, 1], inner)
        levels, *children = self.tree.bdd.nodes[kept].T
        order = np.argsort(-levels[2:], kind="stable") + 2
        return (
            np.searchsorted(kept, children),
            levels,
            np.split(order, np.flatnonzero(np.diff(levels[order])) + 1),
        )

    def count_by_order(self) -> dict[int, int]:
        """The number of minimal cut sets of each order that has any."""
        (without, having), _, layers = self._families
        root = -1 if self.root > 1 else self.root
        total = np.zeros(len(without))  # only to see whether 64 bits can hold the counts
        total[1] = 1
        for nodes in layers:
            total[nodes] = np.minimum(total[without[nodes]] + total[having[nodes]], 1e30)
        # A node's sets of one order are those without its component, and those one smaller that it
        # joins.
        smaller = np.zeros(len(without), np.int64 if total[root] < 2**62 else object)
        found = {}
        for order in count():
            counts = np.zeros_like(smaller)
            counts[1] = int(order == 0)
            for nodes in layers:
                counts[nodes] = counts[without[nodes]] + smaller[having[nodes]]
            if not counts.any():
                break
            found[order] = int(counts[root])
            smaller = counts
        return {order: number for order, number in found.items() if number}

    def likeliest(self, chances: Sequence[float]) -> Iterator[list[int]]:
        """The levels of each cut set, by falling product of `chances`.

        With -log(chance) as a member's price, the likeliest set is the cheapest path to node 1. The
        least price from each node is known exactly, so a best-first search never takes a wrong
        turn.
        """
        (without, having), levels, layers = self._families
        prices = -np.log(np.maximum(chances, 1e-300)) + 1e-12
        best = np.zeros(len(without))
        best[0] = math.inf
        for nodes in layers:
            best[nodes] = np.minimum(
                best[without[nodes]], prices[levels[nodes]] + best[having[nodes]]
            )
        root = len(best) - 1 if self.root > 1 else self.root
        # The least total price, the price paid so far, the node, and the levels chosen so far.
        frontier: list[tuple[float, float, int, tuple[int, ...]]] = []
        if root:
            frontier.append((best[root], 0.0, root, ()))
        while frontier:
            _, paid, node, chosen = heapq.heappop(frontier)
            while node > 1:  # follow the best way down, and keep the turnings for later
                level = int(levels[node])
                ways = [
                    (paid + prices[level], having[node], (*chosen, level)),
                    (paid, without[node], chosen),
                ]
                (paid, node, chosen), other = sorted(ways, key=lambda way: way[0] + best[way[1]])
                if other[1]:
                    heapq.heappush(frontier, (other[0] + best[other[1]], *other))
            yield list(chosen)
