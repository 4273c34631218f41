"""Orders of a module's variables. Each rule is the best of them for some public trees.

A good order keeps together the variables that occur together. All rules but one walk the gates
depth first, and differ in which input they take next.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np

from analytic.fault_tree.static.formulas import TRUE, node_of
from analytic.fault_tree.static.modules import Module

# Of an input, given the bits of the variables that have their place. The least goes first.
Rank = Callable[[int, int], tuple[float, ...]]
_RANKED_ONCE = 64  # with more inputs than this, ranking them anew after each would take long
_SHAKES = 100


def orders_for(module: Module) -> Iterator[list[int]]:
    """Its leaves in one order after another, the most promising first."""
    inputs = {node: [node_of(each) for each in gate.inputs] for node, gate in module.gates.items()}
    roots = [node_of(root) for root in module.roots if root > TRUE]
    users = Counter(each for below in inputs.values() for each in below)
    bits = {leaf: 1 << i for i, leaf in enumerate(module.leaves)}
    paths = dict.fromkeys(module.leaves, 1)
    for node, below in inputs.items():
        bits[node] = reduce(or_, map(bits.__getitem__, below))
        paths[node] = min(sum(map(paths.__getitem__, below)), 10**100)
    size = {node: each.bit_count() for node, each in bits.items()}

    def walk(rank: Rank) -> list[int]:
        return _depth_first(inputs, roots, bits, rank)

    def nearly_done(node: int, placed: int) -> tuple[float, ...]:
        known = (bits[node] & placed).bit_count()
        return -known / size[node], size[node] - known, -users[node]

    yield (first := walk(nearly_done))
    yield _drawn_together(inputs, first)
    yield walk(lambda node, _: (-size[node], -users[node]))
    yield walk(lambda node, _: (-paths[node] / size[node], -users[node]))
    yield walk(lambda node, _: (node not in inputs, -users[node], size[node]))


def _depth_first(
    inputs: dict[int, list[int]], roots: Sequence[int], bits: dict[int, int], rank: Rank
) -> list[int]:
    order, placed = [], 0

    def by_rank(nodes: Sequence[int]) -> Iterator[int]:
        left = sorted(nodes, key=lambda node: rank(node, placed), reverse=True)
        while left:
            yield left.pop()
            if len(left) < _RANKED_ONCE:
                left.sort(key=lambda node: rank(node, placed), reverse=True)

    pending = [by_rank(roots)]
    while pending:
        node = next(pending[-1], None)
        if node is None:
            pending.pop()
        elif node in inputs and bits[node] & ~placed:
            pending.append(by_rank(inputs[node]))
        elif bits[node] & ~placed:
            order.append(node)
            placed |= bits[node]
    return order


def _drawn_together(inputs: dict[int, list[int]], start: list[int]) -> list[int]:
    """The FORCE rule of Aloul, Markov and Sakallah (2003).

    A gate and its inputs have a centre. Again and again, each node moves to the mean of the centres
    that it belongs to.
    """
    index = {node: i for i, node in enumerate([*start, *inputs])}
    places = np.arange(len(index), dtype=float)
    for node, below in inputs.items():
        places[index[node]] = np.mean([places[index[each]] for each in below])
    gates, members = np.array(
        [(i, index[each]) for i, node in enumerate(inputs) for each in (node, *inputs[node])]
    ).T
    sizes, belongings = np.bincount(gates), np.bincount(members, minlength=len(index)).clip(1)
    for _ in range(_SHAKES):
        centres = np.bincount(gates, places[members]) / sizes
        pulls = np.bincount(members, centres[gates], len(index)) / belongings
        places = pulls.argsort(kind="stable").argsort()
    return sorted(start, key=lambda node: places[index[node]])
