"""The reachable states of a scenario, found breadth first, and the transitions between them."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.ctmc import kernels
from analytic.ctmc.moves import Moves, by_columns
from analytic.ctmc.states import INTACT, StateEncoding
from analytic.ctmc.transitions import AGEING, Transitions
from shipmodel.effort import spend
from shipmodel.limits import Limits

STOPPED, OVERFLOW = 255, 254  # every byte of the two states that stand for many


@dataclass(frozen=True)
class Chain:
    """A scenario's states, one in each of the `rows`, with the `initial` distribution.

    `matrices` holds rates or jump probabilities, by the kinds of `transitions`. If any components
    are billed, `costs` has for each kind and state the sum of those times the moves' costs.
    """

    transitions: Transitions
    rows: np.ndarray
    initial: np.ndarray
    matrices: dict[Hashable, sparse.csr_array]
    lumped: bool
    costs: dict[Hashable, np.ndarray]
    initial_cost: float

    @property
    def encoding(self) -> StateEncoding:
        """What the bytes of a row mean."""
        return self.transitions.encoding

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.rows)

    def marked(self, mark: int) -> np.ndarray:
        """For each state, whether it is the one that STOPPED or OVERFLOW names."""
        return self.rows[:, self.encoding.scratch] == mark


class _Index:
    """Numbers states in the order in which they are first seen."""

    def __init__(self, width: int) -> None:
        self.known = np.empty((0, width // 8), np.int64)
        self.table = np.zeros(1, np.int32)
        self.count = 0

    def number(self, rows: np.ndarray) -> np.ndarray:
        if self.count + len(rows) > len(self.known):
            old, count = self.known, self.count
            self.known = np.empty((2 * (count + len(rows)), old.shape[1]), np.int64)
            self.table = np.zeros(1 << (3 * len(self.known) // 2).bit_length(), np.int32)
            self.count = 0
            self._intern(old[:count])
        return self._intern(np.ascontiguousarray(rows).view(np.int64))

    def _intern(self, words: np.ndarray) -> np.ndarray:
        numbers = np.empty(len(words), np.int32)
        self.count = kernels.intern(self.known, self.count, self.table, words, numbers)
        return numbers

    def rows(self, first: int, end: int) -> np.ndarray:
        return self.known[first:end].view(np.uint8)


def explore(
    encoding: StateEncoding,
    limits: Limits,
    distinct: Collection[str] | None = None,
    stop_when_down: str | None = None,
    most_failed: int | None = None,
) -> Chain:
    """Find the states that the start can reach. Raises TooLarge beyond the limit on states.

    Identical components are lumped, by sorting their statuses, unless `distinct` names them or is
    None. States in which `stop_when_down` is down become one STOPPED state; those with more than
    `most_failed` failures become one OVERFLOW state. Neither is left again.
    """
    transitions = Transitions(encoding)
    index = _Index(encoding.width)
    classes = encoding.identical(distinct) if distinct is not None else []
    # At an instant with several jumps the target may dip and recover unseen, so then all states are
    # needed.
    stop = None if transitions.has_jumps else stop_when_down
    if stop is None and most_failed is None and _fewest_states(encoding, classes) > limits.states:
        raise limits.exceeded("states", f"the chain of {encoding.count} interacting components")

    def number(moves: Moves) -> np.ndarray:
        rows = moves.rows
        spend((rows.size + 20_000) * (20 if encoding.groups or encoding.dependencies else 6))
        rows[:, encoding.scratch] = 0
        for members in classes:
            rows[:, members] = np.sort(rows[:, members], axis=1, kind="stable")
        down = ~encoding.up(by_columns(rows))[stop] if stop else None
        if most_failed is not None:
            rows[_failed(encoding, rows) > most_failed] = OVERFLOW
        if down is not None:
            rows[down] = STOPPED
        return index.number(rows)

    start = transitions.initial()
    initial_cost = float(start.weight @ encoding.take_bill(start.rows))
    first_states = number(start)
    bills: dict[Hashable, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    pieces: dict[Hashable, list[tuple[np.ndarray, ...]]] = defaultdict(list)
    done = 0
    moves_at_once = 60_000 if encoding.groups else 300_000  # so that they stay in the cache
    chunk = max(64, moves_at_once // (encoding.count + len(transitions.targets)))
    while done < index.count:
        rows = index.rows(done, min(index.count, done + chunk))
        real = np.flatnonzero(rows[:, encoding.scratch] == 0)
        ids, rows, done = (real + done).astype(np.int32), rows[real], done + len(rows)
        rates = encoding.failure_rates(rows)
        if most_failed is not None and (full := _failed(encoding, rows) == most_failed).any():
            overflow = index.number(np.full((1, encoding.width), OVERFLOW, np.uint8))
            pieces[AGEING].append((ids[full], overflow.repeat(full.sum()), rates[full].sum(axis=1)))
            rates[full] = 0
        for kind, moves in transitions.moves(rows, rates):
            if encoding.billed:
                bills[kind].append(
                    (ids[moves.source], moves.weight * encoding.take_bill(moves.rows))
                )
            pieces[kind].append((ids[moves.source], number(moves), moves.weight))
        if index.count > limits.states:
            raise limits.exceeded("states", f"the chain of {encoding.count} interacting components")
    size = index.count
    matrices = {kind: _matrix(pieces.pop(kind), size) for kind in list(pieces)}
    initial = np.bincount(first_states, start.weight, size)
    costs = {
        kind: sum((np.bincount(*each, size) for each in paid), np.zeros(size))
        for kind, paid in bills.items()
    }
    rows = index.rows(0, size).copy()
    return Chain(transitions, rows, initial, matrices, bool(classes), costs, initial_cost)


def _failed(encoding: StateEncoding, rows: np.ndarray) -> np.ndarray:
    return np.count_nonzero(rows[:, : encoding.count] != INTACT, axis=1)


def _fewest_states(encoding: StateEncoding, classes: list[list[int]]) -> float:
    """Components that age whatever happens can fail in any combination."""
    held = {
        name
        for ageing_rule in encoding.ageing_rules
        if not ageing_rule.factor
        for name in ageing_rule.components
    }
    held |= {
        *encoding.logic.governors,
        *(name for rule in encoding.dependencies for name in rule.dependents),
    }
    free = {
        c
        for c, p in enumerate(encoding.parts)
        if encoding.life_rates[c] * p.duty and p.name not in held and not p.strikes
    }
    counts = [len(members) + 1 for members in classes if members[0] in free]
    return math.prod(counts) * 2 ** len(free.difference(*classes))


def _matrix(pieces: list[tuple[np.ndarray, ...]], size: int) -> sparse.csr_array:
    source, target, weight = (np.concatenate(field) for field in zip(*pieces, strict=True))
    pieces.clear()
    matrix = sparse.csr_array((weight, (source, target)), shape=(size, size))
    matrix.eliminate_zeros()
    return matrix
