"""A decision diagram with one layer per independent block, branching on the block's pattern of
signals.

Weights have a row for each pattern and a column for each time. Probabilities of up and of down are
both sums of positive terms, so neither loses digits when it is small.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.fault_tree.bdd.manager import BddManager
from shipmodel.effort import check_time
from shipmodel.limits import Limits

Weights = Sequence[np.ndarray]
Pairs = np.ndarray  # rows of (pattern before, pattern after)


@dataclass(frozen=True)
class Layered:
    """Node 0 is down and 1 is up.

    In layer i, pattern p leads from node entries[i][e] to node exits[i][p, e].
    """

    root: int
    size: int
    entries: list[np.ndarray]
    exits: list[np.ndarray]

    @classmethod
    def of(cls, bdd: BddManager, root: int, patterns: Sequence[np.ndarray]) -> "Layered":
        """Levels of the diagram are the columns of `patterns`, block after block."""
        inner = bdd.below(root)
        inner = inner[np.argsort(bdd.nodes[inner, 0], kind="stable")]
        number = np.arange(max(root + 1, 2))
        number[inner] = np.arange(2, len(inner) + 2)
        level, low, high = bdd.nodes[np.append([0, 1], inner)].T
        low, high = number[low], number[high]
        firsts = np.cumsum([0, *(block.shape[1] for block in patterns)])
        bounds = np.searchsorted(level[2:], firsts) + 2
        entered = np.zeros(len(level), bool)
        entered[number[root]] = True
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
        return cls(int(number[root]), len(level), entries, exits)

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

    def drop_rate(self, weights: Weights, pairs: Sequence[Pairs], flows: Weights) -> np.ndarray:
        """How often a monotone function goes down, given how often each block changes
        its pattern.
        """
        down, up = self.chances(weights, 0), self.chances(weights, 1)
        rate = np.zeros_like(down)
        for i in reversed(range(len(weights))):
            exits = self.exits[i]
            total = np.einsum("pt,pet->et", weights[i], rate[exits])
            step = max(1, 2_000_000 // max(total.size, 1))
            for first in range(0, len(pairs[i]), step):
                before, after = exits[pairs[i][first : first + step].T]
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
            slope[self.entries[i]] = here + np.einsum(
                "pt,pet->et", weights[i], slope[self.exits[i]]
            )
        return slope[self.root]

    def drops(self, pairs: Sequence[Pairs], limits: Limits) -> "Layered":
        """The diagram over pairs of patterns whose node 1 means: up before, and down after."""
        layer = np.full(self.size, len(pairs))
        column = np.zeros(self.size, int)
        for i, entries in enumerate(self.entries):
            layer[entries], column[entries] = i, np.arange(len(entries))
        never, surely = 0, self.size  # a pair of nodes is coded as before * size + after
        waiting = np.array([self.root * (self.size + 1)] if self.root > 1 else [], np.int64)
        root, coded_entries, coded_exits, total = waiting[:1], [], [], 0
        for i, changes in enumerate(pairs):
            here = np.minimum(*layer[np.array(np.divmod(waiting, self.size))]) == i
            if (total := total + here.sum() * len(changes)) > 4 * limits.nodes:
                raise limits.exceeded("nodes", "the decision diagram of simultaneous changes")
            before, after = (
                np.where(
                    layer[nodes] == i,
                    self.exits[i][patterns[:, None], column[nodes] * (layer[nodes] == i)],
                    nodes,
                )
                for nodes, patterns in zip(
                    np.divmod(waiting[here], self.size), changes.T, strict=True
                )
            )
            codes = np.where((before == 0) | (after == 1), never, before * self.size + after)
            coded_entries.append(waiting[here])
            coded_exits.append(codes)
            waiting = np.union1d(waiting[~here], codes[(codes != never) & (codes != surely)])
        known = np.unique(np.concatenate([[never, surely], *coded_entries]))
        numbered = (
            [np.searchsorted(known, codes) for codes in side]
            for side in (coded_entries, coded_exits)
        )
        return Layered(int(np.searchsorted(known, root).sum()), len(known), *numbered)
