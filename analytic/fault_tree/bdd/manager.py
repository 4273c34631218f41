"""Binary decision diagrams in flat arrays, so that they can be evaluated for many times at once.

A diagram is the number of its root. A variable is true when its signal is up.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from analytic.boolean import Algebra
from analytic.fault_tree.bdd import kernels
from analytic.fault_tree.bdd.kernels import AND, FULL, LEVEL, OR, TERMINAL, VARIABLE, XOR
from analytic.fault_tree.bdd.thresholds import Thresholds
from shipmodel.effort import check_time
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.capacity import Flows

MOST_VARIABLES = 25_000  # the kernels recurse once per variable
_TERMINALS = np.array([[TERMINAL, 0, 0], [TERMINAL, 1, 1]], np.int32)
_NO_TABLE = np.zeros(0, np.int32)  # until the first operation; many diagrams are only read


class BddManager(Algebra[int]):
    """Holds the nodes of any number of diagrams. Raises TooLarge beyond the limit on nodes.

    It may start with the `rows` of nodes that were made elsewhere.
    """

    def __init__(self, limits: Limits, rows: np.ndarray = _TERMINALS[:0]) -> None:
        self.limits = limits
        self.nodes = np.concatenate([_TERMINALS, rows])
        self.cache = np.array([[len(self.nodes), 0, 0, 0]], np.int32)
        self.table = _NO_TABLE

    @property
    def size(self) -> int:
        """The number of nodes made so far."""
        return int(self.cache[0, 0])

    def variable(self, level: int) -> int:
        """The diagram of one variable. Level 0 is at the top."""
        if level >= MOST_VARIABLES:
            raise TooLarge(
                f"a decision diagram can have at most {MOST_VARIABLES:,} variables; "
                f"{SIMULATE_INSTEAD}"
            )
        return self._run(kernels.apply, VARIABLE, level, 0)

    def negate(self, a: int) -> int:
        return self._run(kernels.apply, XOR, a, 1)

    def all(self, operands: Iterable[int]) -> int:
        return self._fold(AND, 1, operands)

    def any(self, operands: Iterable[int]) -> int:
        return self._fold(OR, 0, operands)

    def at_least(self, need: int, operands: Sequence[int]) -> int:
        if need <= 0 or need > len(operands):
            return int(need <= 0)
        if need in (1, len(operands)):
            return self.any(operands) if need == 1 else self.all(operands)
        reached = [1] + [0] * need  # reached[k]: at least k of the operands so far
        for done, operand in enumerate(self._deepest_first(operands), 1):
            for k in range(min(need, done), max(0, need - (len(operands) - done) - 1), -1):
                both = self._run(kernels.apply, AND, operand, reached[k - 1])
                reached[k] = self._run(kernels.apply, OR, both, reached[k])
        return reached[need]

    def reaches(self, least: float, flows: Flows, up: Mapping[str, int]) -> int:
        return Thresholds(self, flows, up).reaching(np.array([least]))[0]

    def below(self, *roots: int) -> np.ndarray:
        """The inner nodes of these diagrams, children first."""
        marked = np.zeros(max(*roots, 1) + 1, bool)
        marked[list(roots)] = True
        kernels.mark_below(self.nodes, marked)
        return np.flatnonzero(marked[2:]) + 2

    def minimal_cuts(self, root: int, is_monotone: bool) -> int:
        """A zero-suppressed diagram of the minimal cut sets, without any negated events.

        Its high branch has the failure.
        """
        cuts = np.full(max(root + 1, 2), FULL, np.int64)
        cuts[:2] = 1, 0
        kernel = kernels.minimal_cuts if is_monotone else kernels.minimal_cuts_under_negation
        self._run(kernel, self.below(root), cuts)
        return int(cuts[root])

    def no_cut_with(self, cuts: int, levels: Iterable[int]) -> Iterator[int]:
        """For each level, the function "no minimal cut set with this variable has failed"."""
        families = self.below(cuts)
        size = max(cuts + 1, 2)
        whole = np.ones(size, np.int64)
        unused = np.full(size, FULL, np.int64)
        whole[1] = 0
        self._run(kernels.no_cut_fails, families, unused, whole)
        for level in levels:
            tops = self.nodes[:size, LEVEL]
            out = np.ones(size, np.int64)
            self._run(
                kernels.no_cut_fails,
                families[tops[families] <= level],
                np.where(tops >= level, whole, FULL),
                out,
            )
            yield int(out[cuts])

    def _deepest_first(self, operands: Iterable[int]) -> list[int]:
        return sorted(operands, key=lambda node: self.nodes[node, LEVEL], reverse=True)

    def _fold(self, op: int, result: int, operands: Iterable[int]) -> int:
        for operand in self._deepest_first(operands):
            result = self._run(kernels.apply, op, result, operand)
        return result

    def _run(self, kernel: Callable[..., int], *arguments: Any) -> int:
        if self.table is _NO_TABLE:
            self._grow(self.size + 1024)
        while (result := kernel(self.nodes, self.table, self.cache, *arguments)) == FULL:
            if len(self.nodes) >= self.limits.nodes:
                raise self.limits.exceeded("nodes", "the decision diagram")
            check_time()
            self._grow(4 * len(self.nodes))
        return result

    def _grow(self, room: int) -> None:
        count, old = self.size, self.nodes
        self.nodes = np.empty((max(min(room, self.limits.nodes), count), 3), np.int32)
        self.nodes[:count] = old[:count]
        slots = 1 << (len(self.nodes) * 3 // 2).bit_length()
        self.table = np.zeros(slots, np.int32)
        remembered = 1 + min(slots, 2**20)
        if remembered != len(self.cache):
            self.cache = np.zeros((remembered, 4), np.int32)
            self.cache[0, 0] = count
        kernels.rehash(self.nodes, self.table, count)
