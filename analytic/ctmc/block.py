"""A block of interacting components: a Markov chain, seen through a few signals."""

import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.block import Block, Constant
from analytic.calendar import Cycle
from analytic.ctmc.process import MarkovProcess
from analytic.ctmc.trajectory import Trajectory
from shipmodel.errors import NotComputable


class Markov(Block):
    """`signals` has a row for each state. Its distinct rows are the patterns."""

    recovers_between_instants = True

    def __init__(self, process: MarkovProcess, signals: np.ndarray, name: str) -> None:
        self.process, self.name = process, name
        if signals.shape[1] == 1:
            self.pattern_of: np.ndarray = signals[:, 0].astype(np.int32)
        else:
            packed = np.ascontiguousarray(np.packbits(signals, axis=1))
            _, first, self.pattern_of = np.unique(
                packed.view(f"V{packed.shape[1]}")[:, 0], True, True
            )
            self.patterns = signals[first]
        states = np.arange(process.size)
        self.members = sparse.csr_array(
            (np.ones(len(states)), (self.pattern_of, states)), (len(self.patterns), len(states))
        )
        self.jumps = bool(process.jump_matrices)
        self.timescale = 1 / max(max(chain.leaving.max() for chain in process.generators), 1e-300)
        self.relative_error = 1e-12
        self.start: tuple[np.ndarray | None, float] = (None, 0.0)

    @property
    def method(self) -> str:  # type: ignore[override]
        return f"{self.name}, {self.path.method}"

    @property
    def error(self) -> float:  # type: ignore[override]
        return max(
            self.__dict__[name].error if name in self.__dict__ else 0.0
            for name in ("path", "flow_path")
        )

    @cached_property
    def path(self) -> Trajectory:
        return Trajectory(self.process, self.members, *self.start)

    @cached_property
    def flow_path(self) -> Trajectory:
        return Trajectory(
            self.process, sparse.vstack(self._flow_weights, format="csr"), *self.start
        )

    @cached_property
    def _changes(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each regime, the transitions between patterns: their code, source state and rate."""
        found = []
        for chain in self.process.generators:
            into = (chain.rates @ self.members.T).tocoo()
            before = self.pattern_of[into.row].astype(np.int64)
            moves = before != into.col
            found.append(
                ((before * len(self.patterns) + into.col)[moves], into.row[moves], into.data[moves])
            )
        return found

    @cached_property
    def _codes(self) -> np.ndarray:
        count = len(self.patterns)
        if self.jumps and count > 2000:
            raise NotComputable(
                f"a chain with jumps and {count:,} patterns is too large for counts; simulate it"
            )
        if self.jumps or count == 2:  # the jumps of one instant can combine in any way
            return np.flatnonzero(~np.eye(count, dtype=bool))
        return np.unique(np.concatenate([codes for codes, _, _ in self._changes]))

    @property
    def pairs(self) -> np.ndarray:  # type: ignore[override]
        return np.column_stack(np.divmod(self._codes, len(self.patterns)))

    @cached_property
    def _flow_weights(self) -> list[sparse.csr_array]:
        shape = (len(self._codes), self.process.size)
        return [
            sparse.csr_array((r, (np.searchsorted(self._codes, c), s)), shape)
            for c, s, r in self._changes
        ]

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        return self.path.values(times, left)

    def flows(self, times: np.ndarray) -> np.ndarray:
        values = self.flow_path.values(times).reshape(
            len(self._changes), len(self._codes), len(times)
        )
        segments = self.flow_path.locate(times)
        return values[self.flow_path.regimes[segments], :, np.arange(len(times))].T

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        masses, path = super().jump_masses(times), self.path
        for i, segment in enumerate(path.locate(times) if self.jumps else ()):
            if path.starts[segment] == times[i]:
                moved = path.jump(segment, self.members * path.before[segment]) @ self.members.T
                masses[:, i] = moved.toarray().ravel()[self._codes]
        return masses

    def instants(self, until: float) -> np.ndarray:
        return self.path.instants(until)

    def cycle(self) -> Cycle:
        return self.process.cycle()

    def starting(self, vector: np.ndarray, origin: float) -> "Markov":
        later = copy.copy(self)
        later.__dict__ = {
            key: value for key, value in self.__dict__.items() if key not in ("path", "flow_path")
        }
        later.start = (vector, origin)
        return later

    def settled(self, cycle: Cycle) -> Block:
        own = self.cycle()
        found = self.path.long_run(Cycle(cycle.start, own.period))
        if own.period:
            return self.starting(found.vector, cycle.start)
        method = f"{self.name}, {found.method}"
        return Constant(
            self,
            self.members @ found.vector,
            lambda: self._flow_weights[0] @ found.vector,
            method,
            found.error,
        )
