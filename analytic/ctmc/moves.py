"""Transitions while they are being worked out, for many states together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.ctmc import kernels


class Moves(NamedTuple):
    """Transitions being worked out: the state reached, the row left, and the rate or chance."""

    rows: np.ndarray
    source: np.ndarray
    weight: np.ndarray

    def where(self, chosen: np.ndarray) -> "Moves":
        """A copy of the moves that a mask or a list of positions chooses."""
        at = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Moves(self.rows.take(at, axis=0), self.source[at], self.weight[at])

    def split(
        self, chosen: np.ndarray, probability: float
    ) -> tuple["Moves", np.ndarray, np.ndarray]:
        """Draw for the chosen rows, so that each becomes two.

        Returns all outcomes; for each, the row it was; and for each, whether it drew true.
        """
        count = len(chosen)
        if not probability:
            return self, np.arange(count), np.zeros(count, bool)
        origin = np.append(np.arange(count), np.flatnonzero(chosen))
        drew = np.arange(len(origin)) >= count
        weight = np.where(drew, probability, np.where(chosen[origin], 1 - probability, 1.0))
        possible = weight > 0
        outcomes = self.where(origin[possible])
        outcomes = outcomes._replace(weight=outcomes.weight * weight[possible])
        return outcomes, origin[possible], drew[possible]


def by_columns(rows: np.ndarray) -> np.ndarray:
    """A copy in which each column lies in one piece, for work that reads a column at a time."""
    columns = np.empty(rows.shape[::-1], np.uint8)
    kernels.transpose(np.ascontiguousarray(rows), columns)
    return columns.T


def joined(parts: Sequence[Moves]) -> Moves:
    """The moves of all parts together."""
    if len(parts) == 1:
        return parts[0]
    return Moves(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def staying(rows: np.ndarray, weight: float = 1.0) -> Moves:
    """A move from each row to a copy of itself, which can then be changed."""
    return Moves(rows.copy(), np.arange(len(rows)), np.full(len(rows), weight))
