"""Following a process through its segments, and reading weighted sums of its probabilities at any
times.
"""

import math

import numpy as np
from scipy import sparse

from analytic.calendar import Cycle, round_up
from analytic.ctmc import steady
from analytic.ctmc.generator import Generator
from analytic.ctmc.process import MarkovProcess
from analytic.ctmc.transient import Squaring, Uniformisation
from shipmodel.errors import NotComputable, TooLarge

_SMALL, _DENSE_AT_MOST = 200, 2500


class Trajectory:
    """`weights` has a row for each sum.

    The process starts from `start` at `origin`, after that instant's jumps.
    """

    def __init__(
        self,
        process: MarkovProcess,
        weights: sparse.csr_array,
        start: np.ndarray | None = None,
        origin: float = 0.0,
    ) -> None:
        self.process, self.weights, self.origin, self.start = process, weights, origin, start
        self.reach = -1.0
        self.after: list[np.ndarray] = []  # the distribution as each segment begins
        self.before: list[np.ndarray] = []  # and before its jumps
        self.squarings: dict[int, Squaring] = {}
        self.series: dict[int, Uniformisation] = {}
        self.dense = process.size <= _SMALL

    @property
    def method(self) -> str:
        return Squaring.method if self.dense else Uniformisation.method

    @property
    def error(self) -> float:
        """A bound on the probability that truncating the series leaves out."""
        return sum(series.error for series in self.series.values())

    def instants(self, until: float) -> np.ndarray:
        if until > self.reach:
            self.reach = round_up(until)
            starts, jumps, regimes = self.process.segments(self.reach)
            first = int(np.searchsorted(starts, self.origin, side="right")) - 1
            self.starts, self.jumps, self.regimes = (
                np.maximum(starts[first:], self.origin),
                jumps[first:],
                regimes[first:],
            )
            if self.process.size * len(self.starts) > 1e8:
                raise TooLarge(
                    f"{self.process.size:,} states through {len(starts):,} "
                    "segments is too much; simulate it"
                )
            if not self.dense and self.process.size <= _DENSE_AT_MOST:
                chain = max(self.process.generators, key=lambda each: each.leaving.max())
                self.dense = (
                    until * chain.leaving.max() * (chain.rates.nnz + 20_000)
                    > 4 * chain.size**3 + 2e9
                )
        return self.starts

    def locate(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        """The segment of each time. All segments up to them are computed."""
        starts = self.instants(times.max(initial=0))
        segments = np.maximum(
            np.searchsorted(starts, times, side="left" if left else "right") - 1, 0
        )
        for k in range(len(self.after), segments.max(initial=0) + 1):
            if k == 0:
                vector = self.process.initial if self.start is None else self.start
            else:
                vector = self.vector(k - 1, starts[k] - starts[k - 1])
            self.before.append(vector)
            self.after.append(vector if k == 0 and self.start is not None else self.jump(k, vector))
        return segments

    def jump(self, segment: int, vectors: np.ndarray) -> np.ndarray:
        for matrix in self.jumps[segment]:
            vectors = vectors @ matrix
        return vectors

    def vector(self, segment: int, duration: float) -> np.ndarray:
        if self.dense:
            return self._squaring(self.regimes[segment]).advance(
                self.after[segment][None], np.array([duration])
            )[0]
        return self._series(segment).vector_after(duration)

    def values(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        """A row for each sum, and a column for each time."""
        segments = self.locate(times, left)
        durations, out = (
            times - self.starts[segments],
            np.empty((self.weights.shape[0], len(times))),
        )
        if self.dense:
            after = np.array(self.after)
            for regime in np.unique(self.regimes[segments]):
                chosen = np.flatnonzero(self.regimes[segments] == regime)
                for at in np.array_split(chosen, 1 + len(chosen) * self.process.size // 200_000):
                    out[:, at] = (
                        self.weights
                        @ self._squaring(regime).advance(after[segments[at]], durations[at]).T
                    )
        else:
            for segment in np.unique(segments):
                out[:, segments == segment] = (
                    self._series(segment).values(durations[segments == segment]).T
                )
        return out

    def ceiling(self, until: float) -> np.ndarray:
        """Upper bounds on each sum up to `until`, for constant rates: its values are averages of
        the stepped ones.
        """
        self.locate(np.zeros(1))
        series = self._series(0)
        series.values(np.array([until]))
        return np.max(series.series, axis=0)

    def _squaring(self, regime: int) -> Squaring:
        if regime not in self.squarings:
            self.squarings[regime] = Squaring(self.process.generators[regime])
        return self.squarings[regime]

    def _series(self, segment: int) -> Uniformisation:
        if segment not in self.series:
            process = self.process
            limit = (
                (lambda: process.long_run.vector)
                if process.is_homogeneous and self.start is None
                else None
            )
            chain = process.generators[self.regimes[segment]]
            self.series[segment] = Uniformisation(
                chain, self.after[segment], self.weights.__matmul__, limit
            )
        return self.series[segment]

    def distribution(self, time: float) -> np.ndarray:
        (segment,) = self.locate(np.array([time]))
        return self.vector(segment, time - self.starts[segment])

    def one_period(self, cycle: Cycle) -> Generator:
        """The chain seen once per period.

        Its step probabilities serve as rates: long run and visits are the same.
        """
        if self.process.size > _DENSE_AT_MOST:
            raise NotComputable(
                f"a periodic chain of {self.process.size:,} states is too large "
                "for this; simulate it"
            )
        end = cycle.start + cycle.period
        starts = self.instants(end + 1e-6)
        first, last = np.searchsorted(starts, [cycle.start + 1e-7, end + 1e-7]) - 1
        if (last - first) * self.process.size**3 > 2e11:
            raise NotComputable(
                "the calendar's period is too long for a chain of this size; simulate it"
            )
        matrix = np.eye(self.process.size)
        for k in range(first, last + 1):
            span = min(starts[k + 1] if k < last else math.inf, end) - max(starts[k], cycle.start)
            matrix = self.jump(k, matrix) if k > first else matrix
            matrix = self._squaring(self.regimes[k]).advance(
                matrix, np.full(len(matrix), max(span, 0.0))
            )
        return Generator(sparse.csr_array(matrix))

    def long_run(self, cycle: Cycle) -> steady.Solution:
        """The distribution at `cycle.start`, averaged over infinitely many periods."""
        if self.process.is_homogeneous:
            return self.process.long_run
        chain = self.one_period(cycle) if cycle.period else self.process.generators[0]
        return steady.long_run(chain, self.distribution(cycle.start))
