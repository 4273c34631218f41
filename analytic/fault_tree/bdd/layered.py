"""A decision diagram with one layer for each independent block, branching on its pattern.

As the blocks are independent, a node's chance of ending up is the sum over its block's patterns
of the pattern's weight times the chance of the node that it leads to. Weights have a row for
each pattern and a column for each time. The chances of up and of down are both sums of positive
terms, so neither loses digits when it is small.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.fault_tree.bdd.kernels import LEVEL
from analytic.fault_tree.bdd.manager import BddManager
from shipmodel.effort import check_time
from shipmodel.limits import Limits

Weights = Sequence[np.ndarray]
Pairs = np.ndarray  # rows of (pattern before, pattern after)


@dataclass(frozen=True)
class LayeredDiagram:
    """Node 0 is down and 1 is up.

    In layer i, pattern p leads from node entries[i][e] to node exits[i][p, e].
    """

    root: int
    size: int
    entries: list[np.ndarray]
    exits: list[np.ndarray]

    @classmethod
    def of(cls, bdd: BddManager, root: int, patterns: Sequence[np.ndarray]) -> "LayeredDiagram":
        """Levels of the diagram are the columns of `patterns`, block after block."""
        return cls.of_several(bdd, [root], patterns)[0]

    @classmethod
    def of_several(
        cls, bdd: BddManager, roots: Sequence[int], patterns: Sequence[np.ndarray]
    ) -> tuple["LayeredDiagram", np.ndarray]:
        """The diagram of the first root that also holds the others; and the node of each."""
        inner = bdd.below(*roots)
        inner = inner[np.argsort(bdd.nodes[inner, LEVEL], kind="stable")]
        number = np.arange(max(*roots, 1) + 1)
        number[inner] = np.arange(2, len(inner) + 2)
        level, low, high = bdd.nodes[np.append([0, 1], inner)].T
        low, high = number[low], number[high]
        firsts = np.cumsum([0, *(block.shape[1] for block in patterns)])
        bounds = np.searchsorted(level[2:], firsts) + 2
        entered = np.zeros(len(level), bool)
        entered[number[list(roots)]] = True
        entries, exits = [], []
        for i, block in enumerate(patterns):
            entries.append(bounds[i] + np.flatnonzero(entered[bounds[i] : bounds[i + 1]]))
            if len(block) * len(entries[-1]) > 4 * bdd.limits.nodes:
                raise bdd.limits.exceeded("nodes", "the decision diagram")
            here = entries[-1][None, :]
            for j, signal in enumerate(block.T):
                here = np.where(
                    level[here] == firsts[i] + j,
                    np.where(signal[:, None], high[here], low[here]),
                    here,
                )
            entered[here] = True
            exits.append(here)
        return cls(int(number[roots[0]]), len(level), entries, exits), number[list(roots)]

    @property
    def width(self) -> int:
        """The numbers held per time during an evaluation."""
        return self.size + max((exits.size for exits in self.exits), default=0)

    def chances(self, weights: Weights, terminal: int) -> np.ndarray:
        """For each node and time, the probability of ending in `terminal`."""
        check_time()
        values = np.zeros((self.size, weights[0].shape[1]))
        values[terminal] = 1
        for i in reversed(range(len(weights))):
            values[self.entries[i]] = np.einsum("pt,pet->et", weights[i], values[self.exits[i]])
        return values

    def down_given_pattern(self, weights: Weights) -> list[np.ndarray]:
        """For each block, pattern and time, the chance of down if the block showed that pattern.

        A way down either goes through one of the block's entries, or passes the block by.
        """
        down = self.chances(weights, 0)
        layer_of = np.full(self.size, len(weights))
        for i, entries in enumerate(self.entries):
            layer_of[entries] = i
        reached = np.zeros_like(down)
        reached[self.root] = 1.0
        # By the layer at which they go on, the ways down that have passed all layers so far.
        heading = np.zeros((len(weights) + 1, down.shape[1]))
        heading[layer_of[self.root]] = down[self.root]
        found = []
        for i, (entries, exits) in enumerate(zip(self.entries, self.exits, strict=True)):
            through = np.einsum("pet,et->pt", down[exits], reached[entries])
            found.append(heading[i + 1 :].sum(axis=0) + through)
            flows = weights[i][:, None] * reached[entries]
            np.add.at(reached, exits, flows)
            np.add.at(heading, layer_of[exits], flows * down[exits])
        return found

    def drop_rate(self, weights: Weights, pairs: Sequence[Pairs], flows: Weights) -> np.ndarray:
        """How often a monotone function goes down, given how often each block changes.

        One block changes at a time. So the rate is the sum over blocks and changes of the change's
        flow times the rise that it makes in the chance of down. For single components, that is the
        sum of failure intensity times Birnbaum importance.
        """
        down = self.chances(weights, 0)
        up = self.chances(weights, 1)
        rate = np.zeros_like(down)
        for i in reversed(range(len(weights))):
            exits = self.exits[i]
            total = np.einsum("pt,pet->et", weights[i], rate[exits])
            step = max(1, 2_000_000 // max(total.size, 1))
            for first in range(0, len(pairs[i]), step):
                before, after = exits[pairs[i][first : first + step].T]
                # The difference is taken where both terms are small, so that it keeps its digits.
                worse = np.where(
                    down[after] < 0.5, down[after] - down[before], up[before] - up[after]
                )
                total += np.einsum(
                    "pt,pet->et", flows[i][first : first + step], np.maximum(worse, 0)
                )
            rate[self.entries[i]] = total
        return rate[self.root]

    def derivative(self, weights: Weights, changes: Weights) -> np.ndarray:
        """The change of the probability of node 1, when the weights change by `changes`."""
        values = self.chances(weights, 1)
        slope = np.zeros_like(values)
        for i in reversed(range(len(weights))):
            here = np.einsum("pt,pet->et", changes[i], values[self.exits[i]])
            below = np.einsum("pt,pet->et", weights[i], slope[self.exits[i]])
            slope[self.entries[i]] = here + below
        return slope[self.root]

    def drops(self, pairs: Sequence[Pairs], limits: Limits) -> "LayeredDiagram":
        """The diagram over pairs of patterns whose node 1 means: up before, and down after.

        It is the product of this diagram with itself, built layer by layer from the root. A pair of
        nodes is coded as before * size + after.
        """
        layer = np.full(self.size, len(pairs))
        column = np.zeros(self.size, int)
        for i, entries in enumerate(self.entries):
            layer[entries] = i
            column[entries] = np.arange(len(entries))

        def through(i: int, nodes: np.ndarray, patterns: np.ndarray) -> np.ndarray:
            """Where each pattern of layer i leads from each node. A deeper node stays."""
            is_here = layer[nodes] == i
            exits = self.exits[i][patterns[:, None], np.where(is_here, column[nodes], 0)]
            return np.where(is_here, exits, nodes)

        never, surely = 0, self.size
        root = self.root * self.size + self.root if self.root > 1 else never
        waiting = np.array([root] if root != never else [], np.int64)
        coded_entries, coded_exits, total = [], [], 0
        for i, changes in enumerate(pairs):
            before, after = np.divmod(waiting, self.size)
            here = np.minimum(layer[before], layer[after]) == i
            total += here.sum() * len(changes)
            if total > 4 * limits.nodes:
                raise limits.exceeded("nodes", "the decision diagram of simultaneous changes")
            before = through(i, before[here], changes[:, 0])
            after = through(i, after[here], changes[:, 1])
            codes = np.where((before == 0) | (after == 1), never, before * self.size + after)
            coded_entries.append(waiting[here])
            coded_exits.append(codes)
            waiting = np.union1d(waiting[~here], codes[(codes != never) & (codes != surely)])
        known = np.unique(np.concatenate([[never, surely], *coded_entries]))
        return LayeredDiagram(
            root=int(np.searchsorted(known, root)),
            size=len(known),
            entries=[np.searchsorted(known, codes) for codes in coded_entries],
            exits=[np.searchsorted(known, codes) for codes in coded_exits],
        )
