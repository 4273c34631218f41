"""A component with constant failure and repair rates of its own, in closed form; also as seen
through a `hold`.
"""

import math

import numpy as np

from analytic.block import Block, Constant
from analytic.calendar import Cycle
from shipmodel.model.features import (
    Feature,
    Method,
)

TWO_STATE = Method(
    "the two-state closed form",
    frozenset(
        {Feature.REPAIR, Feature.FAILED_AT_START, Feature.NEEDS, Feature.HOLD, Feature.VOYAGE}
    ),
)


class TwoState(Block):
    """With `hold`, it is down once the component has been down that long: down then, and not
    repaired since.
    """

    method = "two-state closed form"
    recovers_between_instants = True

    def __init__(self, failure: float, repair: float, initial: float, hold: float = 0.0) -> None:
        self.failure, self.repair, self.initial, self.hold = failure, repair, initial, hold
        self.total = failure + repair or 1e-300
        self.timescale, self.outlasts, self.jumps = (
            1 / self.total,
            math.exp(-repair * hold),
            bool(hold and initial),
        )

    def _component(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        exponent = -self.total * np.maximum(times - self.hold, 0)
        mixed, fresh = -np.expm1(exponent) / self.total, np.exp(exponent)
        return self.failure * mixed + self.initial * fresh, self.repair * mixed + (
            1 - self.initial
        ) * fresh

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
        return np.array([[self.initial * self.outlasts * self.jumps], [0.0]]) * (times == self.hold)

    def instants(self, until: float) -> np.ndarray:
        return np.array([self.hold])

    def settled(self, cycle: Cycle) -> Block:
        ever = np.array([math.inf])
        if not self.failure + self.repair:
            ever[0] = self.hold
        return Constant(self, self.probabilities(ever)[:, 0], self.flows(ever)[:, 0], self.method)
