"""A skeleton expanded by the stages of its clocks: a linear system x' = A x, with jumps.

A state with d clocks that have a reading is a tensor with d axes, one for each clock's stages. All
tensors, flattened, stand one after another in x. Those of the states that last come first, so that
the others cost nothing between instants.

Within a state, the stages of each axis change by its clock's rates. A move sums over the axes that
it drops, and so gives a *face*: a tensor of just the axes that it keeps. The face then enters the
target, with each new axis in its clock's starting stages. So A = within + entering @ leaving.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.numerical.clocks import Way
from analytic.numerical.fixed_times import phase_factor
from analytic.numerical.skeleton import (
    CLOSE,
    DUE,
    NEW,
    RATES,
    Move,
    Skeleton,
    kind_of_rate,
    most_unknowns,
)
from analytic.numerical.stages import Stages
from shipmodel.effort import spend

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values of a sparse matrix


class Rates(NamedTuple):
    """The parts of A under one regime. `owners` has the target state of each face."""

    within: sparse.csr_array
    leaving: sparse.csr_array
    entering: sparse.csr_array
    owners: np.ndarray

    def dense(self) -> np.ndarray:
        """A itself."""
        return (self.within + self.entering @ self.leaving).toarray()


class Book(NamedTuple):
    """A jump that moves a clock from its waiting place to the booked place at this position.

    If that is a new one, the later places move up.
    """

    clock: int
    position: int
    is_new: bool


def unknowns(skeleton: Skeleton, lengths: Sequence[int]) -> list[int]:
    """The size of each state's tensor, if the clocks' axes have these lengths."""
    return [math.prod(lengths[k] for k in axes) for axes in skeleton.axes]


class Expansion:
    """`places` says for each clock with a booked fixed time how many ends it can hold.

    Such a clock's axis has its stages, then a place where it waits to be booked, and then a place
    for each end, the earliest first.
    """

    def __init__(
        self, skeleton: Skeleton, stages: Sequence[Stages], places: Mapping[int, int]
    ) -> None:
        self.skeleton = skeleton
        self.plain_stages = stages
        self.places = places
        self.waiting_place = {k: len(stages[k].start) for k in places}
        self.stages = [
            each.with_places(places[k] + 1) if k in places else each
            for k, each in enumerate(stages)
        ]
        self.lengths = [len(each.start) for each in self.stages]
        self.sizes = np.array(unknowns(skeleton, self.lengths))
        self.size = int(self.sizes.sum())
        self.lasting = int(self.sizes[skeleton.lasts].sum())
        # The states that do not last have no rates, which take most of the memory.
        if self.lasting + (self.size - self.lasting) / 8 > most_unknowns(skeleton.limits):
            raise skeleton.too_large()
        order = np.argsort(~skeleton.lasts, kind="stable")
        self.offsets = np.empty(skeleton.size, int)
        self.offsets[order] = np.cumsum(self.sizes[order]) - self.sizes[order]
        self.state_of = np.repeat(order, self.sizes[order])
        self.total = np.concatenate(
            [_product(self.stages[k].total for k in skeleton.axes[s]) for s in order]
        )
        self.dtype = np.result_type(float, *(each.rates.dtype for each in stages))
        self._jumps: dict[Hashable, sparse.csr_array] = {}
        self._waiting: dict[int, np.ndarray] = {}
        self._handovers: dict[tuple[int, Way, int], np.ndarray] = {}

    def shape(self, state: int) -> list[int]:
        """The lengths of a state's axes."""
        return [self.lengths[k] for k in self.skeleton.axes[state]]

    def entered(self, moves: Iterable[Move]) -> np.ndarray:
        """The x after moves at a known instant that start all their targets' clocks."""
        x = np.zeros(self.size, self.dtype)
        for move in moves:
            tensor = _product(self._start(k, True) for k in self.skeleton.axes[move.target])
            x[self.offsets[move.target] :][: len(tensor)] += move.weight * tensor
        return x

    def with_more_places(self, k: int, x: np.ndarray) -> tuple["Expansion", np.ndarray]:
        """The expansion with twice the places for clock k, and the columns of x in it."""
        more = self.places[k]
        grown = Expansion(self.skeleton, self.plain_stages, {**self.places, k: 2 * more})
        moved = np.zeros((grown.size, x.shape[1]), x.dtype)
        for state, offset in enumerate(self.offsets):
            ranges = (np.arange(length) for length in self.shape(state))
            at = _sum(
                each * stride
                for each, stride in zip(ranges, _strides(grown.shape(state)), strict=True)
            )
            moved[grown.offsets[state] + at] = x[offset : offset + self.sizes[state]]
        return grown, moved

    def waiting(self, k: int) -> np.ndarray:
        """The positions in x at which clock k waits to be booked."""
        if k not in self._waiting:
            place = np.eye(self.lengths[k])[self.waiting_place[k]]
            self._waiting[k] = np.concatenate([at for at, _, _ in self._along(k, np.diag(place))])
        return self._waiting[k]

    # Between instants

    def rates(self, regime: int) -> Rates:
        """The parts of A, for the states that last."""
        skeleton = self.skeleton
        moves = [
            move._replace(weight=move.weight * factor)
            for kind in RATES
            if (factor := phase_factor(skeleton, kind, regime))
            for move in skeleton.moves.get(kind, ())
        ]
        factors = [phase_factor(skeleton, kind_of_rate(clock), regime) for clock in skeleton.clocks]
        # What starts while its clock stands still, or must wait for a port, is booked later.
        waits = {k for k in self.places if not factors[k] or not len(self.plain_stages[k].start)}
        leaving, entering, owners = self._faces(moves, [each.ends for each in self.stages], waits)
        memoryless = np.zeros(skeleton.size)
        for move in moves:
            if move.ending is None:
                memoryless[move.source] += move.weight
        diagonal = np.arange(self.lasting)
        entries = [(diagonal, diagonal, -memoryless[self.state_of[: self.lasting]])]
        for state in np.flatnonzero(skeleton.lasts).tolist():
            for axis, k in enumerate(skeleton.axes[state]):
                if pace := skeleton.paces[state, k] * factors[k]:
                    entries.append(self._on_axis(state, axis, pace * self.stages[k].rates))
        within = self._matrix(entries, (self.lasting, self.lasting))
        return Rates(within, leaving[:, : self.lasting], entering[: self.lasting], owners)

    def of_states(self, weights: sparse.csr_array) -> sparse.csr_array:
        """Rows that read from x the sums of the states' probabilities with these weights."""
        at = np.flatnonzero(self.total)
        chances = sparse.csr_array(
            (self.total[at], (self.state_of[at], at)), (self.skeleton.size, self.size)
        )
        return weights @ chances

    def of_moves(
        self, kind: Hashable, counted: Iterable[tuple[int, Move]], rows: int
    ) -> sparse.csr_array:
        """Rows that read from x the sum of the rates, or chances, of the moves given for each."""
        ends = self._ends(kind)
        entries = []
        for row, move in counted:
            flow = _product(self._summing(move, ends))
            at = np.flatnonzero(flow)
            entries.append(
                (np.full(len(at), row), self.offsets[move.source] + at, move.weight * flow[at])
            )
        return self._matrix(entries, (rows, self.size))

    # At an instant

    def jump(self, kind: Hashable) -> sparse.csr_array:
        """The matrix of a jump of the skeleton, or of a `Book`."""
        if kind not in self._jumps:
            self._jumps[kind] = self._book(kind) if isinstance(kind, Book) else self._jump(kind)
        return self._jumps[kind]

    def _jump(self, kind: Hashable) -> sparse.csr_array:
        moves = self.skeleton.moves[kind]
        leaving, entering, _ = self._faces(moves, self._ends(kind), set(self.places))
        has_move = np.zeros(self.skeleton.size, bool)
        has_move[[move.source for move in moves]] = True
        matrix = entering @ leaving + sparse.diags_array(1.0 * ~has_move[self.state_of])
        if kind != CLOSE and isinstance(kind, tuple) and kind[0] == DUE:
            # Those that are not due stay in their state, and the later places move down.
            first = self.waiting_place[kind[1]] + 1
            stays = np.eye(self.lengths[kind[1]])
            stays[first:, first:] = np.eye(self.places[kind[1]], k=-1)
            matrix += self._matrix(self._along(kind[1], stays), matrix.shape)
        return matrix.tocsr()

    def _book(self, book: Book) -> sparse.csr_array:
        waiting = self.waiting_place[book.clock]
        place = waiting + 1 + book.position
        goes_to = np.arange(self.lengths[book.clock])
        if book.is_new:
            goes_to[place:-1] += 1
        goes_to[waiting] = place
        entries = self._along(book.clock, np.eye(len(goes_to))[goes_to])
        is_other = np.array([book.clock not in axes for axes in self.skeleton.axes])
        others = np.flatnonzero(is_other[self.state_of])
        entries.append((others, others, np.ones(len(others))))
        return self._matrix(entries, (self.size, self.size))

    # The pieces

    def _start(self, k: int, waits: bool) -> np.ndarray:
        if waits and k in self.places:
            return np.eye(self.lengths[k])[self.waiting_place[k]]
        return self.stages[k].start

    def _ends(self, kind: Hashable) -> list[np.ndarray]:
        """For each clock, how its stages count in a move of this kind in which it runs out."""
        ends = [each.ends for each in self.stages]
        if isinstance(kind, tuple) and kind[0] == DUE:
            ends[kind[1]] = np.eye(self.lengths[kind[1]])[self.waiting_place[kind[1]] + 1]
        return ends

    def _summing(self, move: Move, ends: Sequence[np.ndarray]) -> list[np.ndarray]:
        """For each axis of the move's source, how its stages count if it is dropped."""
        axes = self.skeleton.axes[move.source]
        vectors = [self.stages[k].total for k in axes]
        if move.ending is not None:
            k = axes[move.ending]
            parting = self.stages[k].parting
            vectors[move.ending] = parting.weights[move.way].sum(axis=1) if parting else ends[k]
        for axis, matrix in self._changes(move).items():
            vectors[axis] = matrix @ self.stages[axes[axis]].total
        return vectors

    def _changes(self, move: Move) -> dict[int, np.ndarray]:
        """By the source's axis, the matrices for what befalls lives that are `Wearing`."""
        axes = self.skeleton.axes[move.source]
        found: dict[int, np.ndarray] = {}
        for axis, change in move.changes:
            matrices = self.stages[axes[axis]].changes
            assert matrices
            found[axis] = found[axis] @ matrices[change] if axis in found else matrices[change]
        return found

    def _handover(self, move: Move) -> tuple[int, np.ndarray] | None:
        """If a pair parts and one of it goes on: its axis, and the matrix to that one's stages."""
        before = self.skeleton.axes[move.source]
        for k, axis in zip(self.skeleton.axes[move.target], move.kept, strict=True):
            if axis == NEW or self.stages[k].parting:
                continue
            if parting := self.stages[before[axis]].parting:
                key, at_ages = (before[axis], move.way, k), self.stages[k].at_ages
                assert at_ages
                if key not in self._handovers:
                    self._handovers[key] = parting.weights[move.way] @ at_ages(parting.ages)
                return axis, self._handovers[key]
        return None

    def _leaving(
        self, move: Move, ends: Sequence[np.ndarray], stride_of: Mapping[int, int]
    ) -> Entries:
        """Positions in x and in the move's face, and their weights. Kept axes have a stride."""
        matrices = self._changes(move)
        if handover := self._handover(move):
            matrices[handover[0]] = handover[1]
        factors = [
            matrices.get(axis) if axis in stride_of else vector
            for axis, vector in enumerate(self._summing(move, ends))
        ]
        return self._to_face(
            move.source, factors, [stride_of.get(i, 0) for i in range(len(factors))]
        )

    def _faces(
        self, moves: Sequence[Move], ends: Sequence[np.ndarray], waits: set[int]
    ) -> tuple[sparse.csr_array, sparse.csr_array, np.ndarray]:
        """The matrices from x to the faces and back, and each face's target state."""
        firsts: dict[tuple[int, tuple[bool, ...]], int] = {}
        leaving: list[Entries] = []
        entering: list[Entries] = []
        owners: list[int] = []
        for move in moves:
            is_kept = tuple(kept != NEW for kept in move.kept)
            shape = [
                n if kept else 1 for n, kept in zip(self.shape(move.target), is_kept, strict=True)
            ]
            strides = [s * kept for s, kept in zip(_strides(shape), is_kept, strict=True)]
            if (move.target, is_kept) not in firsts:
                firsts[move.target, is_kept] = len(owners)
                clocks = zip(self.skeleton.axes[move.target], is_kept, strict=True)
                factors = [None if kept else self._start(k, k in waits) for k, kept in clocks]
                at, face, weight = self._to_face(move.target, factors, strides)
                entering.append((at, len(owners) + face, weight))
                owners += [move.target] * math.prod(shape)
            stride_of = dict(zip(move.kept, strides, strict=True))
            at, face, weight = self._leaving(move, ends, stride_of)
            leaving.append((firsts[move.target, is_kept] + face, at, move.weight * weight))
        return (
            self._matrix(leaving, (len(owners), self.size)),
            self._matrix(entering, (self.size, len(owners))),
            np.array(owners, int),
        )

    def _to_face(
        self, state: int, factors: Sequence[np.ndarray | None], strides: Sequence[int]
    ) -> Entries:
        """Positions in x and in a face, and their weights.

        An axis without a factor is kept as it is. A vector sums over it, and a matrix changes it.
        """
        shape, before, after, weights = self.shape(state), [], [], []
        for n, step, factor, stride in zip(shape, _strides(shape), factors, strides, strict=True):
            matrix = np.eye(n) if factor is None else factor.reshape(n, -1)
            rows, columns = np.nonzero(matrix)
            before.append(rows * step)
            after.append(columns * stride)
            weights.append(matrix[rows, columns])
        return self.offsets[state] + _sum(before), _sum(after), _product(weights)

    def _along(self, k: int, matrix: np.ndarray) -> list[Entries]:
        """The matrix on the axis of clock k, in every state that has it."""
        return [
            self._on_axis(state, axes.index(k), matrix)
            for state, axes in enumerate(self.skeleton.axes)
            if k in axes
        ]

    def _on_axis(self, state: int, axis: int, matrix: np.ndarray) -> Entries:
        """The entries for taking each row vector along this axis times the matrix."""
        shape = self.shape(state)
        strides = _strides(shape)
        others = (np.arange(n) * strides[i] for i, n in enumerate(shape) if i != axis)
        bases = (self.offsets[state] + _sum(others))[:, None]
        before, after = np.nonzero(matrix)
        return (
            (bases + after * strides[axis]).ravel(),
            (bases + before * strides[axis]).ravel(),
            np.tile(matrix[before, after], len(bases)),
        )

    def _matrix(self, entries: Sequence[Entries], shape: tuple[int, int]) -> sparse.csr_array:
        if not entries:
            return sparse.csr_array(shape, dtype=self.dtype)
        rows, columns, values = (np.concatenate(field) for field in zip(*entries, strict=True))
        spend(100 * len(values) + 40_000 * len(entries))
        indices = rows.astype(np.int32), columns.astype(np.int32)
        return sparse.csr_array((values.astype(self.dtype, copy=False), indices), shape)


def _strides(shape: Sequence[int]) -> list[int]:
    return [math.prod(shape[i + 1 :]) for i in range(len(shape))]


def _product(vectors: Iterable[np.ndarray]) -> np.ndarray:
    """Their outer product, flattened."""
    return reduce(np.multiply.outer, vectors, np.ones(1)).ravel()


def _sum(vectors: Iterable[np.ndarray]) -> np.ndarray:
    """Their outer sum, flattened."""
    return reduce(np.add.outer, vectors, np.zeros(1, int)).ravel()
