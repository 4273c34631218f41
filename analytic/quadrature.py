"""Adaptive Gauss-Legendre quadrature that evaluates all open panels in one call.

SciPy's routines call the integrand once per point or panel, and here one call evaluates a whole
decision diagram.
"""

from collections.abc import Callable

import numpy as np

Curve = Callable[[np.ndarray], np.ndarray]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ROUNDS, _MOST_NEW_PANELS = 200, 20_000


def gauss(curve: Curve, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    half = (high - low) / 2
    return (
        curve(((low + half)[:, None] + half[:, None] * _NODES).ravel()).reshape(len(low), -1)
        @ _WEIGHTS
        * half
    )


def integrate(curve: Curve, edges: np.ndarray, tolerance: float = 1e-10) -> tuple[float, float]:
    """The integral of a curve that is smooth between `edges`, and an estimate of its absolute
    error.
    """
    low, high = edges[:-1], edges[1:]
    if not len(low):
        return 0.0, 0.0
    coarse, total, error, budget = gauss(curve, low, high), 0.0, 0.0, len(low) + _MOST_NEW_PANELS
    for rounds_left in range(_ROUNDS, -1, -1):
        middle = (low + high) / 2
        left, right = np.split(gauss(curve, np.append(low, middle), np.append(middle, high)), 2)
        change = abs(left + right - coarse)
        allowed = tolerance * abs(total + (left + right).sum())
        split = (change > allowed / (4 * len(low))) & (high - low > 1e-13 * high)
        budget -= split.sum()
        if change.sum() <= allowed or budget < 0 or not rounds_left:
            split[:] = False
        total, error = total + (left + right)[~split].sum(), error + change[~split].sum()
        if not split.any():
            break
        low, high = np.append(low[split], middle[split]), np.append(middle[split], high[split])
        coarse = np.append(left[split], right[split])
    return float(total), float(error)


def graded(edges: np.ndarray, timescale: float) -> np.ndarray:
    """More edges after each edge, at growing distances, so that a short transient is not missed."""
    widths, added, step = np.diff(edges), [edges], 4 * timescale
    while len(widths) and step < widths.max():
        added.append(edges[:-1][widths > step] + step)
        step *= 3
    return np.unique(np.concatenate(added))
