"""Putting the diagrams of modules in the place of the variables that stood for them.

A module's variables come one after another in the order, and nothing else uses them. So each node
that asks for the module becomes a copy of the module's diagram, whose two ends lead to that node's
two children. No search for equal nodes is needed, and all copies are made at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.fault_tree.bdd.kernels import HIGH, LEVEL, LOW
from analytic.fault_tree.bdd.manager import BddManager
from shipmodel.limits import Limits


class Piece(NamedTuple):
    """Diagrams over the `variables`, in that order.

    `rows` has the level and the children of the nodes from 2 on, as a manager would.
    """

    variables: list[int]
    rows: np.ndarray
    roots: list[int]

    @classmethod
    def of_variable(cls, variable: int) -> "Piece":
        """That of one variable."""
        return cls([variable], np.array([[0, 0, 1]], np.int32), [2])


def grafted(bdd: BddManager, roots: Sequence[int], parts: Sequence[Piece], limits: Limits) -> Piece:
    """The diagrams of these roots, with each level replaced by its part."""
    inner = bdd.below(*roots)
    levels = bdd.nodes[inner, LEVEL]
    counts = np.bincount(levels, minlength=len(parts))
    total = int(counts @ [len(part.rows) for part in parts]) if parts else 0
    if total + 2 > limits.nodes:
        raise limits.exceeded("nodes", "the decision diagram")
    by_level = np.split(inner[np.argsort(levels, kind="stable")], np.cumsum(counts)[:-1])
    first_levels = np.cumsum([0, *(len(part.variables) for part in parts)])
    renumbered = np.arange(max(*roots, 1) + 1, dtype=np.int32)
    rows, done = np.empty((total, 3), np.int32), 0
    for level in reversed(range(len(parts))):
        part, nodes = parts[level], by_level[level]
        size = len(nodes) * len(part.rows)
        # For each copy, the new number of each of the part's nodes.
        numbers = np.empty((len(nodes), 2 + len(part.rows)), np.int32)
        numbers[:, :2] = renumbered[bdd.nodes[nodes, LOW:]]
        numbers[:, 2:] = np.arange(2 + done, 2 + done + size).reshape(numbers[:, 2:].shape)
        copies = rows[done : done + size].reshape(len(nodes), len(part.rows), 3)
        copies[..., LEVEL] = first_levels[level] + part.rows[:, LEVEL]
        for side in (LOW, HIGH):
            copies[..., side] = numbers[:, part.rows[:, side]]
        renumbered[nodes] = numbers[:, part.roots[0]]
        done += size
    variables = [variable for part in parts for variable in part.variables]
    return Piece(variables, rows, renumbered[list(roots)].tolist())
