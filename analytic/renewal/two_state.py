"""A component with constant rates of failure l and repair m, in closed form.

    U(t) = l / (l + m) (1 - exp(-(l + m) t)) + U(0) exp(-(l + m) t)

A hold of h hours over it is down if it was down h hours ago and has not been repaired since,
which has the chance U(t - h) exp(-m h).
"""

import math

import numpy as np

from analytic.block import Block, Constant
from analytic.calendar import Cycle
from shipmodel.model.features import (
    Feature,
    Method,
)
from shipmodel.model.parts import on_calendar

_FORGOTTEN = 100  # timescales, after which nothing is left of the start

TWO_STATE = Method(
    "the two-state closed form",
    frozenset(
        {Feature.REPAIR, Feature.FAILED_AT_START, Feature.NEEDS, Feature.HOLD, Feature.VOYAGE}
    ),
)


class TwoState(Block):
    """The block of such a component, or of the `hold` over it."""

    method = "two-state closed form"
    recovers_between_instants = True

    def __init__(self, failure: float, repair: float, initial: float, hold: float = 0.0) -> None:
        self.failure = failure
        self.repair = repair
        self.initial = initial
        self.hold = hold
        self.total = failure + repair or 1e-300
        self.timescale = 1 / self.total
        self.outlasts = math.exp(-repair * hold)
        self.jumps = bool(hold and initial)

    def _component(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        exponent = -self.total * np.maximum(times - self.hold, 0)
        mixed = -np.expm1(exponent) / self.total
        fresh = np.exp(exponent)
        down = self.failure * mixed + self.initial * fresh
        up = self.repair * mixed + (1 - self.initial) * fresh
        return down, up

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        down, up = self._component(times)
        lapsed = self.outlasts * (times > self.hold if left else times >= self.hold)
        return np.array([down * lapsed, up + down * (1 - lapsed)])

    def flows(self, times: np.ndarray) -> np.ndarray:
        down, up = self._component(times)
        return (
            np.array([self.failure * up, self.repair * down]) * self.outlasts * (times >= self.hold)
        )

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        masses = super().jump_masses(times)
        if self.jumps:  # failed from the start, and not repaired before the hold runs out
            masses[0, times == self.hold] = self.initial * self.outlasts
        return masses

    def instants(self, until: float) -> np.ndarray:
        return np.array([self.hold])

    def repetition(self, until: float) -> Cycle | None:
        return Cycle(on_calendar(self.hold + _FORGOTTEN * min(self.timescale, until)))

    def settled(self, cycle: Cycle) -> Block:
        ever = np.array([math.inf])
        if not self.failure + self.repair:
            ever[0] = self.hold
        return Constant(self, self.probabilities(ever)[:, 0], self.flows(ever)[:, 0], self.method)
