"""A block of interacting components: a Markov chain, seen through a few signals."""

import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.block import UP, Block, Constant, pattern_codes
from analytic.calendar import Cycle
from analytic.ctmc.process import MarkovProcess
from analytic.ctmc.trajectory import Trajectory
from analytic.repetition import is_long, settling, surviving
from shipmodel.errors import NotComputable

_CACHED_PATHS = ("path", "flow_path")


class MarkovBlock(Block):
    """`signals` has a row for each state. Its distinct rows are the patterns."""

    recovers_between_instants = True

    def __init__(self, process: MarkovProcess, signals: np.ndarray, name: str) -> None:
        self.process = process
        self.name = name
        if signals.shape[1] == 1:
            self.pattern_of: np.ndarray = signals[:, 0].astype(np.int32)
        else:
            _, first, self.pattern_of = np.unique(
                pattern_codes(signals), return_index=True, return_inverse=True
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
        """The chain, and how it is solved over time."""
        return f"{self.name}, {self.path.method}"

    @property
    def error(self) -> float:  # type: ignore[override]
        """The most that cutting a series short has left out so far."""
        computed = (vars(self)[name] for name in _CACHED_PATHS if name in vars(self))
        return max((path.error for path in computed), default=0.0)

    @cached_property
    def path(self) -> Trajectory:
        """The patterns' probabilities over time."""
        return Trajectory(self.process, self.members, *self.start)

    @cached_property
    def flow_path(self) -> Trajectory:
        """The flows between patterns over time, under each regime."""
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
        """The changes of pattern that can happen, each as before * patterns + after."""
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
        """The patterns before and after each change that can happen."""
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
        masses = super().jump_masses(times)
        path = self.path
        for i, segment in enumerate(path.locate(times) if self.jumps else ()):
            if path.starts[segment] == times[i]:
                moved = path.jump(segment, self.members * path.before[segment]) @ self.members.T
                masses[:, i] = moved.toarray().ravel()[self._codes]
        return masses

    def instants(self, until: float) -> np.ndarray:
        return self.path.instants(until)

    def cycle(self) -> Cycle:
        return self.process.cycle()

    def repetition(self, until: float) -> Cycle | None:
        if self.start[0] is not None or not is_long(self.cycle(), until):
            return None
        return settling(self.cycle(), self.path.distribution, 1e-13)

    def never_down(self, times: np.ndarray) -> np.ndarray:
        """The `probabilities` of a chain that stops when its one signal goes down."""
        is_worthwhile = is_long(self.cycle(), times.max(initial=0))
        return surviving(
            self.probabilities, times, self._survivors_cycle if is_worthwhile else None
        )

    @cached_property
    def _survivors_cycle(self) -> Cycle | None:
        def shares_at(time: float) -> np.ndarray:
            chances = self.path.distribution(time)[self.pattern_of == UP]
            return chances / (chances.sum() or 1.0)

        return settling(self.cycle(), shares_at, 1e-13)

    def starting(self, vector: np.ndarray, origin: float) -> "MarkovBlock":
        """The same chain, with the distribution `vector` at the time `origin`."""
        later = copy.copy(self)
        for name in _CACHED_PATHS:
            vars(later).pop(name, None)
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
