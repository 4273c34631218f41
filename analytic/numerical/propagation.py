"""Carrying x from one instant to the next under one regime, and keeping the curves on the way."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import linalg, sparse

from analytic.numerical.curves import Ladder, Panels
from analytic.numerical.expansion import Rates
from analytic.numerical.sweeps import Sweeps
from shipmodel.effort import spend
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable

_MOST_VECTORS = 64
_MOST_SPLITS = 8
_HARMLESS_GROWTH = 3.0  # of a mode over a stretch, as a power of e


class Propagator(ABC):
    """`sums` has a row for each curve that is kept."""

    def __init__(self, sums: sparse.csr_array) -> None:
        self.sums = sums

    @abstractmethod
    def follow(self, x: np.ndarray, start: float | None, duration: float) -> np.ndarray:
        """x after this stretch of time. Without a `start`, no curves are kept."""

    @abstractmethod
    def take_curves(self) -> list[Panels]:
        """The curves of the stretches since the last call."""


class DensePropagator(Propagator):
    """For a small system. The curves of all stretches are worked out together."""

    def __init__(self, rates: Rates, sums: sparse.csr_array, longest: float) -> None:
        super().__init__(sums)
        self.ladder = Ladder(rates.dense(), longest)
        self.stretches: list[tuple[np.ndarray, float, float]] = []

    def follow(self, x: np.ndarray, start: float | None, duration: float) -> np.ndarray:
        if start is not None:
            self.stretches.append((x, start, duration))
        return self.ladder.advance(x, duration)

    def take_curves(self) -> list[Panels]:
        if not self.stretches:
            return []
        vectors, starts, durations = (np.array(each) for each in zip(*self.stretches, strict=True))
        self.stretches = []
        return [self.ladder.panels(self.sums.toarray(), vectors.T, starts, durations)]


class KrylovPropagator(Propagator):
    """For a large system, by shift-and-invert Arnoldi.

    With V an orthonormal basis of x, B x, B^2 x... for B = (s - A)^-1, and H = V* B V, the small
    matrix s - H^-1 stands in for A. The basis grows until the curves and the last x stop changing,
    to the relative `tolerance`, which takes a few dozen vectors however stiff A is.
    """

    def __init__(
        self, rates: Rates, sums: sparse.csr_array, state_of: np.ndarray, tolerance: float
    ) -> None:
        super().__init__(sums)
        self.tolerance = tolerance
        self.sweeps = Sweeps(rates, state_of)
        self.curves: list[Panels] = []

    def follow(self, x: np.ndarray, start: float | None, duration: float) -> np.ndarray:
        pending = [(0.0, duration, 0)]
        while pending:
            elapsed, duration, splits = pending.pop()
            later = self._in_one_basis(x, None if start is None else start + elapsed, duration)
            if later is not None:
                x = later
            elif splits < _MOST_SPLITS:  # most happens early on
                early = duration / 5
                pending += [
                    (elapsed + early, duration - early, splits + 1),
                    (elapsed, early, splits + 1),
                ]
            else:
                raise NotComputable(
                    f"the numerical method cannot follow so many cycles; {SIMULATE_INSTEAD}"
                )
        return x

    def take_curves(self) -> list[Panels]:
        curves, self.curves = self.curves, []
        return curves

    def _in_one_basis(
        self, x: np.ndarray, start: float | None, duration: float
    ) -> np.ndarray | None:
        """None if the basis would grow too large."""
        shift = 20 / duration
        resolvent = self.sweeps.resolvent(shift, self.tolerance / 100)
        norm = np.linalg.norm(x)
        basis = np.empty((_MOST_VECTORS + 1, len(x)), complex)
        basis[0] = x / norm
        projected = np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS), complex)
        sums = np.empty((self.sums.shape[0], _MOST_VECTORS), complex)
        earlier = None
        for count in range(1, _MOST_VECTORS + 1):
            sums[:, count - 1] = self.sums @ basis[count - 1] * norm
            is_complete = _extend(basis, projected, count, resolvent(basis[count - 1]))
            if count % 3 and not is_complete:
                continue
            rates, rotation = _stable(
                shift * np.eye(count) - np.linalg.inv(projected[:count, :count]), duration
            )
            first = rotation[0].conj()
            probes = rotation @ _probes(rates, first, duration)
            seen = (
                (sums[:, :count] @ probes).real,
                np.pad(probes[:, -1], (0, _MOST_VECTORS - count)),
            )
            if is_complete or (earlier and _are_close(seen, earlier, self.tolerance)):
                if start is not None:
                    stretch = first[:, None], np.array([start]), np.array([duration])
                    readings = sums[:, :count] @ rotation
                    self.curves.append(Ladder(rates, duration).panels(readings, *stretch))
                return norm * probes[:, -1] @ basis[:count]
            earlier = seen
        return None


def _extend(basis: np.ndarray, projected: np.ndarray, count: int, new: np.ndarray) -> bool:
    """Arnoldi's step. Returns whether the basis already spans all that x can become."""
    spend(6 * count * len(new))
    size = np.linalg.norm(new)
    for _ in range(2):  # the second pass removes what rounding left of the first
        overlaps = (basis[:count] @ new.conj()).conj()
        new = new - overlaps @ basis[:count]
        projected[:count, count - 1] += overlaps
    rest = projected[count, count - 1] = np.linalg.norm(new)
    if rest <= 1e-13 * size:
        return True
    basis[count] = new / rest
    return False


def _stable(rates: np.ndarray, duration: float) -> tuple[np.ndarray, np.ndarray]:
    """The Schur form and its basis. A mode that grows fast is an artefact, and is made to fade.

    One that grows slowly is left alone: it is part of how a few modes stand in for many.
    """
    form, rotation = linalg.schur(rates, output="complex")
    modes = np.diagonal(form)
    np.fill_diagonal(form, np.where(modes.real * duration > _HARMLESS_GROWTH, -modes.conj(), modes))
    return form, rotation


def _probes(rates: np.ndarray, x: np.ndarray, duration: float) -> np.ndarray:
    """exp(A t) x as columns, for times that crowd towards 0 and end at `duration`."""
    spend(4 * len(rates) ** 3 + 500_000)
    step = Ladder(rates, duration / 64).advance(np.eye(len(rates)), duration / 512)
    found = []
    for _ in range(6):
        found.append(step @ x)
        step = step @ step
    for _ in range(8):
        x = step @ x
        found.append(x)
    return np.array(found).T


def _are_close(
    seen: tuple[np.ndarray, np.ndarray], earlier: tuple[np.ndarray, np.ndarray], tolerance: float
) -> bool:
    (curves, last), (earlier_curves, earlier_last) = seen, earlier
    allowed = tolerance * abs(curves).max(axis=1, keepdims=True) + 1e-15
    is_last_close = np.linalg.norm(last - earlier_last) <= tolerance
    return bool(is_last_close and (abs(curves - earlier_curves) <= allowed).all())
