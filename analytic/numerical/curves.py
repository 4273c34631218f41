"""Sums read from x(t) = exp(A t) x(0), kept as a polynomial on each of many panels."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from shipmodel.effort import spend
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable

_STEPS, _LOG_STEPS = 8, 3  # in a panel
_TO_POWERS = np.linalg.inv(np.vander(np.linspace(-1, 1, _STEPS + 1)))
_HIGHEST_DIFFERENCE = np.diff(np.eye(_STEPS + 1), _STEPS, axis=0)[0]
_ROUGHNESS = 1e-5  # of that difference, relative; the polynomial's error is under a hundredth of it
_MOST_PANELS = 20_000


class Panels(NamedTuple):
    """Panel i begins at starts[i], and holds until the next begins.

    powers[i, :, j] are the coefficients of sum j, in a variable from -1 to 1 over widths[i].
    """

    starts: np.ndarray
    widths: np.ndarray
    powers: np.ndarray

    @classmethod
    def joined(cls, parts: list["Panels"]) -> "Panels":
        """All of them, in the order of time."""
        starts, widths, powers = (np.concatenate(field) for field in zip(*parts, strict=True))
        order = np.argsort(starts, kind="stable")
        return cls(starts[order], widths[order], powers[order])

    def at(self, times: np.ndarray, sums: slice) -> np.ndarray:
        """A row for each of these sums, and a column for each time."""
        panel = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        place = (2 * (times - self.starts[panel]) / self.widths[panel] - 1)[:, None]
        powers = self.powers[:, :, sums].take(panel, axis=0)
        spend(3 * powers.size)
        values = powers[:, 0].copy()
        for k in range(1, _STEPS + 1):
            values *= place
            values += powers[:, k]
        return values.T


class Ladder:
    """exp(A t) of a small dense A, for t = tick, 2 ticks, 4 ticks and so on, by squaring.

    So stiffness costs only its logarithm.
    """

    def __init__(self, rates: np.ndarray, longest: float = math.inf) -> None:
        self.rates = rates
        fastest = max(float(np.abs(rates).sum(axis=0).max()), _STEPS / longest, 1e-30)
        self.tick = 2.0 ** math.floor(math.log2(0.25 / fastest))
        self._product = len(rates) ** 3 * (0.2 if np.iscomplexobj(rates) else 0.05) + 5_000
        spend(6 * self._product)
        self._rungs = [linalg.expm(rates * self.tick)]

    def rung(self, j: int) -> np.ndarray:
        """exp(A t) for t = 2^j ticks."""
        while len(self._rungs) <= j:
            spend(self._product)
            square = self._rungs[-1] @ self._rungs[-1]
            square[abs(square) < 1e-100] = 0  # subnormal numbers are very slow
            self._rungs.append(square)
        return self._rungs[j]

    def advance(self, x: np.ndarray, duration: float) -> np.ndarray:
        """x so much later. The ticks' binary digits choose the rungs; a series does the rest."""
        ticks, rest = divmod(duration, self.tick)
        spend(15 * x.size * len(x) + 40_000)
        term = x
        for k in range(1, 13 if rest else 1):
            term = self.rates @ term * (rest / k)
            x = x + term
        for j, digit in enumerate(reversed(f"{int(ticks):b}")):
            if digit == "1":
                x = self.rung(j) @ x
        return x

    def panels(
        self, sums: np.ndarray, x: np.ndarray, starts: np.ndarray, durations: np.ndarray
    ) -> Panels:
        """The curves of the `sums`, from each column of x at its start and for its duration.

        A panel is eight steps of one rung. It is halved where a curve is too rough for it, and the
        next one is doubled where all are smooth enough for that.
        """
        readings: dict[int, np.ndarray] = {}
        found: list[Panels] = []
        elapsed, j, largest = 0.0, 0, np.zeros((len(sums), 1))
        while len(starts):
            if j not in readings:
                readings[j] = self._readings(sums, j)
            spend(x.size * (len(x) + 20 * len(sums)) / 4 + 100_000)
            values = (readings[j] @ x).real
            size = abs(values).max(axis=0)
            largest = np.maximum(largest, size.max(axis=1, keepdims=True))
            noise = 1e-12 * (abs(readings[j][-1]) @ abs(x)) + 1e-290
            allowed = _ROUGHNESS * np.maximum(size, 1e-3 * largest) + noise
            roughness = (abs(np.tensordot(_HIGHEST_DIFFERENCE, values, 1)) / allowed).max()
            if roughness > 1 and j:
                j -= 1
                continue
            width = self.tick * 2 ** (j + _LOG_STEPS)
            powers = np.tensordot(_TO_POWERS, values, 1).transpose(2, 0, 1)
            found.append(Panels(starts + elapsed, np.full(len(starts), width), powers))
            if len(found) > _MOST_PANELS or not math.isfinite(roughness):
                raise NotComputable(
                    f"the numerical method cannot follow so many cycles; {SIMULATE_INSTEAD}"
                )
            elapsed += width
            goes_on = durations > elapsed
            starts, durations = starts[goes_on], durations[goes_on]
            if len(starts):
                x = self.rung(j + _LOG_STEPS) @ x[:, goes_on]
            if roughness < 0.05:
                j += 1
        return Panels.joined(found)

    def _readings(self, sums: np.ndarray, j: int) -> np.ndarray:
        """The rows that give the sums at each point of a panel, from x at its start."""
        spend(_STEPS * sums.size * sums.shape[1])
        readings = [sums]
        for _ in range(_STEPS):
            readings.append(readings[-1] @ self.rung(j))
        return np.array(readings)
