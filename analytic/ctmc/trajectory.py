"""Following a process through its segments, and reading weighted sums of its probabilities."""

import math

import numpy as np
from scipy import sparse

from analytic.calendar import Cycle, round_up
from analytic.ctmc import steady
from analytic.ctmc.generator import Generator
from analytic.ctmc.process import MarkovProcess
from analytic.ctmc.transient import Squaring, Uniformisation
from shipmodel.errors import NotComputable, TooLarge

# States up to which squaring is always used, and up to which it may be.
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
        self.process = process
        self.weights = weights
        self.origin = origin
        self.start = start
        self.reach = -1.0
        self.after: list[np.ndarray] = []  # the distribution as each segment begins
        self.before: list[np.ndarray] = []  # and before its jumps
        self.squarings: dict[int, Squaring] = {}
        self.series: dict[int, Uniformisation] = {}
        self.dense = process.size <= _SMALL

    @property
    def method(self) -> str:
        """The transient method in use."""
        return Squaring.method if self.dense else Uniformisation.method

    @property
    def error(self) -> float:
        """A bound on the probability that truncating the series leaves out."""
        return sum(series.error for series in self.series.values())

    def instants(self, until: float) -> np.ndarray:
        """The starts of the segments, at least up to `until`."""
        if until > self.reach:
            self.reach = round_up(until)
            starts, jumps, regimes = self.process.segments(self.reach)
            first = int(np.searchsorted(starts, self.origin, side="right")) - 1
            self.starts = np.maximum(starts[first:], self.origin)
            self.jumps = jumps[first:]
            self.regimes = regimes[first:]
            if self.process.size * len(self.starts) > 1e8:
                raise TooLarge(
                    f"{self.process.size:,} states through {len(starts):,} "
                    "segments is too much; simulate it"
                )
            if not self.dense and self.process.size <= _DENSE_AT_MOST:
                chain = max(self.process.generators, key=lambda each: each.leaving.max())
                work_of_steps = until * chain.leaving.max() * (chain.rates.nnz + 20_000)
                work_of_squaring = 4 * chain.size**3 + 2e9
                self.dense = work_of_steps > work_of_squaring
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
        """The distributions after the jumps that begin a segment."""
        for matrix in self.jumps[segment]:
            vectors = vectors @ matrix
        return vectors

    def vector(self, segment: int, duration: float) -> np.ndarray:
        """The distribution so long after the start of a segment that is computed."""
        if self.dense:
            squaring = self._squaring(self.regimes[segment])
            return squaring.advance(self.after[segment][None], np.array([duration]))[0]
        return self._series(segment).vector_after(duration)

    def values(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        """A row for each sum, and a column for each time."""
        segments = self.locate(times, left)
        durations = times - self.starts[segments]
        out = np.empty((self.weights.shape[0], len(times)))
        if self.dense:
            after = np.array(self.after)
            for regime in np.unique(self.regimes[segments]):
                chosen = np.flatnonzero(self.regimes[segments] == regime)
                for at in np.array_split(chosen, 1 + len(chosen) * self.process.size // 200_000):
                    later = self._squaring(regime).advance(after[segments[at]], durations[at])
                    out[:, at] = self.weights @ later.T
        else:
            for segment in np.unique(segments):
                inside = segments == segment
                out[:, inside] = self._series(segment).values(durations[inside]).T
        return out

    def ceiling(self, until: float) -> np.ndarray:
        """Upper bounds on each sum up to `until`, for constant rates.

        Under uniformisation each value is an average of those after 0, 1, 2... steps.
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
        process = self.process

        def stationary() -> np.ndarray:
            return process.long_run.vector

        if segment not in self.series:
            settles = process.is_homogeneous and self.start is None
            self.series[segment] = Uniformisation(
                process.generators[self.regimes[segment]],
                self.after[segment],
                project=lambda vector: self.weights @ vector,
                limit=stationary if settles else None,
            )
        return self.series[segment]

    def distribution(self, time: float) -> np.ndarray:
        """The probability of each state, after all events at this time."""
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
