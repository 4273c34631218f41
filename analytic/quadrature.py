"""Adaptive Gauss-Legendre quadrature that evaluates all open panels in one call.

SciPy's routines call the integrand once per point or panel, and here one call evaluates a whole
decision diagram.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

Curve = Callable[[np.ndarray], np.ndarray]
Rule = Callable[[np.ndarray, np.ndarray], np.ndarray]  # the integral over each panel, by its ends
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ROUNDS, _MOST_NEW_PANELS = 200, 20_000


def gauss_points(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the points and weights of the six-point rule on all panels between these edges."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def gauss(curve: Curve, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The integral over each panel by the six-point rule, which is exact up to degree 11."""
    half = (high - low) / 2
    points = (low + half)[:, None] + half[:, None] * _NODES
    return curve(points.ravel()).reshape(points.shape) @ _WEIGHTS * half


def integrate(curve: Curve, edges: np.ndarray, tolerance: float = 1e-10) -> tuple[float, float]:
    """The integral of a curve that is smooth between `edges`, and its estimated absolute error."""
    return integrate_by(partial(gauss, curve), edges, tolerance)[:2]


class Integral(NamedTuple):
    """Its `value` is the sum over both halves of each panel between the `edges`."""

    value: float
    error: float
    edges: np.ndarray


def integrate_by(rule: Rule, edges: np.ndarray, tolerance: float) -> Integral:
    """The sum of a rule over panels, which start as those between `edges`.

    A panel's error is taken as the difference between its rule and the sum over its two halves.
    Panels with more than their share of the relative `tolerance` are split again.
    """
    low, high = edges[:-1], edges[1:]
    if not len(low):
        return Integral(0.0, 0.0, edges)
    coarse = rule(low, high)
    all_edges = [edges]
    total = 0.0
    error = 0.0
    budget = len(low) + _MOST_NEW_PANELS
    for rounds_left in range(_ROUNDS, -1, -1):
        middle = (low + high) / 2
        left, right = np.split(rule(np.append(low, middle), np.append(middle, high)), 2)
        change = abs(left + right - coarse)
        allowed = tolerance * abs(total + (left + right).sum())
        split = (change > allowed / (4 * len(low))) & (high - low > 1e-13 * high)
        budget -= split.sum()
        if change.sum() <= allowed or budget < 0 or not rounds_left:
            split[:] = False
        total += (left + right)[~split].sum()
        error += change[~split].sum()
        if not split.any():
            break
        all_edges.append(middle[split])
        low = np.append(low[split], middle[split])
        high = np.append(middle[split], high[split])
        coarse = np.append(left[split], right[split])
    return Integral(float(total), float(error), np.sort(np.concatenate(all_edges)))


def graded(edges: np.ndarray, timescale: float) -> np.ndarray:
    """More edges after each edge, at growing distances, so that a short transient is not missed."""
    widths = np.diff(edges)
    added = [edges]
    step = 4 * timescale
    while len(widths) and step < widths.max():
        added.append(edges[:-1][widths > step] + step)
        step *= 3
    return np.unique(np.concatenate(added))
