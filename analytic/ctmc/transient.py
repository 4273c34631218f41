"""A chain's distribution over time, by uniformisation.

For a generator Q and a rate r no less than any rate of leaving, P = I + Q / r is a stochastic
matrix. The chain takes one step of P at each event of a Poisson process with the rate r, so

    p(t) = p(0) exp(Q t) = sum over k of Poisson(k; r t) p(0) P^k.

No term is negative, so small probabilities keep their digits. Cutting the sum short leaves out no
more than the Poisson tail.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse, special

from analytic.ctmc.generator import Generator
from shipmodel.effort import spend
from shipmodel.errors import NotComputable

_MOST_WORK = 6e10  # multiplications, about a minute


class Squaring:
    """For small chains, so that stiffness costs only its logarithm.

    The series gives M = exp(Q / r), and squaring the `ladder` of M, M^2, M^4 and so on. The binary
    digits of the whole part of r t choose the rungs, and the series covers the fraction.
    """

    method = "uniformisation with squaring"

    def __init__(self, chain: Generator) -> None:
        self.rate = float(chain.leaving.max()) or 1e-300
        self.step = (
            chain.rates / self.rate + sparse.diags_array(1 - chain.leaving / self.rate)
        ).T.tocsr()
        self.terms = 22 + min(chain.size, 20)  # enough for the deep states of a short time as well
        self.ladder = [self._series(np.eye(chain.size), np.ones(chain.size))]

    def _series(self, vectors: np.ndarray, jumps: np.ndarray) -> np.ndarray:
        spend(self.terms * (self.step.nnz * len(vectors) / 2 + 2 * vectors.size + 10_000))
        term = vectors.T * np.exp(-jumps)
        total = term.copy()
        for k in range(1, self.terms):
            term = self.step @ term * (jumps / k)
            total += term
        return total.T

    def advance(self, vectors: np.ndarray, durations: np.ndarray) -> np.ndarray:
        """Each row of `vectors`, its duration later."""
        whole, part = np.divmod(durations * self.rate, 1)
        vectors, rung = self._series(vectors, part), 0
        while whole.any():
            if rung == len(self.ladder):
                spend(len(self.ladder[0]) ** 3 / 20)
                square = self.ladder[-1] @ self.ladder[-1]
                self.ladder.append(square / square.sum(axis=1, keepdims=True))
            spend(vectors.size * (2 + vectors.shape[1] / 40) + 10_000)
            whole, odd = np.divmod(whole, 2)
            vectors[odd > 0] = vectors[odd > 0] @ self.ladder[rung]
            rung += 1
        return vectors


def _last_term(jumps: float) -> int:
    """Beyond it, a Poisson law with this mean has less than 1e-25 of its mass."""
    return int(jumps + 11 * math.sqrt(jumps) + 45)


def _poisson(jumps: np.ndarray, first: int, end: int) -> np.ndarray:
    k = np.arange(first, end)
    weights = np.exp(special.xlogy(k, jumps[:, None]) - jumps[:, None] - special.gammaln(k + 1))
    return weights / weights.sum(axis=1, keepdims=True)


class Uniformisation:
    """For large chains: the start vector is stepped once, and its projections serve every time.

    With `limit`, stepping ends when the distance to the stationary vector, which can only shrink,
    is negligible.
    """

    method = "uniformisation"

    def __init__(
        self,
        chain: Generator,
        start: np.ndarray,
        project: Callable[[np.ndarray], np.ndarray],
        limit: Callable[[], np.ndarray] | None = None,
    ) -> None:
        self.chain = chain
        self.start = start
        self.project = project
        self.limit = limit
        # Above the largest, so that no step is periodic.
        self.rate = float(chain.leaving.max()) * 1.02 or 1e-300
        self.vector = start
        self.series = [project(start)]
        self.settled = False
        self.error = 1e-25

    def _stepper(self) -> Callable[[np.ndarray], np.ndarray]:
        keep = 1 - self.chain.leaving / self.rate
        scale = np.full(self.chain.size, 1 / self.rate)

        def step(vector: np.ndarray) -> np.ndarray:
            out = np.empty_like(vector)
            self.chain.sweep(keep, scale, vector, out)
            return out

        return step

    def _refusal(self) -> NotComputable:
        return NotComputable(
            f"the chain of {self.chain.size:,} states is too stiff for so long a time; simulate it"
        )

    def _extend(self, steps: int) -> None:
        step = self._stepper()
        work = self.chain.rates.nnz + 3 * self.chain.size + 20_000
        if steps * work > _MOST_WORK and not self.limit:
            raise self._refusal()
        limit = self.limit() if self.limit and steps * work > 2e8 and steps > 150 else None
        if limit is None:
            aim = 0.0
        else:
            aim = 2e-10 * min(value for value in self.project(limit) if value > 0)
        while len(self.series) <= steps and not self.settled:
            if len(self.series) * work > _MOST_WORK or len(self.series) * len(self.series[0]) > 2e8:
                raise self._refusal()
            self.vector = step(self.vector)
            self.series.append(self.project(self.vector))
            if limit is not None and len(self.series) % 8 == 0:
                gap = abs(self.vector - limit)
                # Both the total gap and the largest gap relative to the limit can only shrink.
                self.settled = gap.sum() <= aim or bool((gap <= 1e-10 * limit + 1e-250).all())
                self.error = float(gap.sum()) if self.settled else self.error

    def values(self, durations: np.ndarray) -> np.ndarray:
        """The projections after each duration: a row for each."""
        jumps = durations * self.rate
        self._extend(_last_term(jumps.max()))
        series = np.array(self.series)
        order = np.argsort(jumps)
        out = np.empty((len(jumps), series.shape[1]))
        while len(order):
            least = jumps[order[0]]
            # Times whose Poisson laws overlap share one product.
            overlapping = int(np.searchsorted(jumps[order], _last_term(least), "right"))
            near, order = np.split(order, [min(256, overlapping)])
            first = max(0, int(2 * least) - _last_term(least))
            end = _last_term(jumps[near[-1]])
            if first >= len(series):
                out[near] = series[-1]
            else:
                terms = series[np.minimum(np.arange(first, end), len(series) - 1)]
                out[near] = _poisson(jumps[near], first, end) @ terms
        return out

    def vector_after(self, duration: float) -> np.ndarray:
        """The whole distribution after one duration."""
        jumps = duration * self.rate
        if _last_term(jumps) * (self.chain.rates.nnz + 20_000) > _MOST_WORK:
            raise self._refusal()
        step = self._stepper()
        vector = self.start
        total = np.zeros_like(self.start)
        for weight in _poisson(np.array([jumps]), 0, _last_term(jumps))[0]:
            total += weight * vector
            vector = step(vector)
        return total
