"""Integrals over time of a capacity's distribution against a demand that changes in steps.

A table has thousands of steps, but the distribution changes slowly and costs much. So on each panel
it is worked out at a few times only, and taken as the polynomial through those. The integral of
that polynomial over each step is exact. A panel without a change of demand gets a Gauss rule.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from analytic.answer import Answer
from analytic.capacity.distribution import Distribution
from analytic.quadrature import integrate_by
from shipmodel.derived.capacity import Steps
from shipmodel.effort import spend

_NODES = legendre.leggauss(7)[0]
# Column j is the integral of the polynomial that is 1 at node j, and 0 at the others.
_ANTIDERIVATIVES = legendre.legint(np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1)))

# From the levels, their chances by level, panel and node, and some demands with their panels:
# a value for each of those demands and each node.
Reading = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def chance_short(
    levels: np.ndarray, chances: np.ndarray, demands: np.ndarray, panels: np.ndarray
) -> np.ndarray:
    """The chance that the capacity is below each demand."""
    highest_short = np.searchsorted(levels, demands) - 1
    at_most = np.cumsum(chances, axis=0)
    return at_most[highest_short, panels] * (highest_short >= 0)[:, None]


def amount_lacking(
    levels: np.ndarray, chances: np.ndarray, demands: np.ndarray, panels: np.ndarray
) -> np.ndarray:
    """The expected quanta that are missing: the area under the cumulative chance up to a demand."""
    highest_short = np.searchsorted(levels, demands) - 1
    at_most = np.cumsum(chances, axis=0)
    areas = np.zeros_like(at_most)
    areas[1:] = np.cumsum(at_most[:-1] * np.diff(levels)[:, None, None], axis=0)
    beyond = (demands - levels[highest_short])[:, None]
    lacking = areas[highest_short, panels] + at_most[highest_short, panels] * beyond
    return lacking * (highest_short >= 0)[:, None]


class _Pieces(NamedTuple):
    """The parts of some panels within one step each, and the weight of each node for each."""

    panels: np.ndarray
    steps: np.ndarray
    weights: np.ndarray


def _pieces(low: np.ndarray, high: np.ndarray, edges: np.ndarray) -> _Pieces:
    first = np.minimum(np.searchsorted(edges, low, side="right"), len(edges) - 1) - 1
    counts = np.maximum(np.searchsorted(edges, high) - first, 1)
    spend(300 * counts.sum())
    panels = np.repeat(np.arange(len(low)), counts)
    steps = np.arange(len(panels)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    half = ((high - low) / 2)[panels]
    ends = (np.clip(edges[k], low[panels], high[panels]) for k in (steps, steps + 1))
    # Two instants may differ by rounding alone, and half of the panel between them has no width.
    divisor = np.where(half > 0, half, 1.0)
    start, end = (
        legendre.legval((each - low[panels]) / divisor - 1, _ANTIDERIVATIVES) for each in ends
    )
    return _Pieces(panels, steps, ((end - start) * half).T)


def _nodes(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return low[:, None] + (high - low)[:, None] * (_NODES + 1) / 2


class Integrals:
    """Of one distribution, over these `steps`."""

    def __init__(self, distribution: Distribution, steps: Steps) -> None:
        self.distribution = distribution
        self.steps = steps

    def of(self, reading: Reading, factors: np.ndarray) -> Answer:
        """The integral of a reading, times a factor for each step."""
        value, error, _ = self._integral(reading, factors)
        # An error in a chance counts as if all were lost with it.
        most = factors * (self.steps.demands if reading is amount_lacking else 1.0)
        return self.distribution.answer(max(value, 0.0), error, np.diff(self.steps.edges) @ most)

    def _integral(self, reading: Reading, factors: np.ndarray) -> tuple[float, float, np.ndarray]:
        distribution, steps = self.distribution, self.steps

        def rule(low: np.ndarray, high: np.ndarray) -> np.ndarray:
            sums = np.zeros(len(low))
            for rows, chances in distribution.in_chunks(_nodes(low, high)):
                panels, k, weights = _pieces(low[rows], high[rows], steps.edges)
                values = reading(distribution.levels, chances, steps.demands[k], panels)
                sums[rows] = np.bincount(panels, (weights * values).sum(axis=1) * factors[k])
            return sums

        return integrate_by(rule, distribution.panels(0.0, steps.edges[-1]), distribution.tolerance)

    def hours_at_levels(self) -> list[Answer]:
        """The expected hours at each level, of those that count. The full capacity is asked."""
        edges = self._integral(amount_lacking, self.steps.counts)[2]
        halved = np.union1d(edges, (edges[:-1] + edges[1:]) / 2)
        coarse, fine = self._hours_on(edges), self._hours_on(halved)
        counted = np.diff(self.steps.edges) @ self.steps.counts
        exact = self.distribution.answer(0.0, scale=counted)
        return [
            exact._replace(value=max(hours, 0.0), error=exact.error + change + 1e-11 * abs(hours))
            for hours, change in zip(fine.tolist(), abs(fine - coarse).tolist(), strict=True)
        ]

    def _hours_on(self, edges: np.ndarray) -> np.ndarray:
        low, high = edges[:-1], edges[1:]
        hours = np.zeros(len(self.distribution.levels))
        for rows, chances in self.distribution.in_chunks(_nodes(low, high)):
            panels, k, weights = _pieces(low[rows], high[rows], self.steps.edges)
            of_nodes = np.zeros(chances.shape[1:])
            np.add.at(of_nodes, panels, weights * self.steps.counts[k, None])
            hours += np.einsum("lpn,pn->l", chances, of_nodes)
        return hours
