"""A condition on the phase.

The calendar alone decides it, so it is independent of everything else.
"""

import numpy as np

from analytic.block import Block
from analytic.calendar import Cycle, phase_at, phase_starts, round_up
from shipmodel.limits import Limits
from shipmodel.model.parts import OutsidePhases, Voyage


class PhaseSwitch(Block):
    """The block that is down in the switch's phases, and up outside them."""

    method = "calendar of phases"
    jumps = True

    def __init__(self, switch: OutsidePhases, voyage: Voyage, limits: Limits) -> None:
        self.phases = switch.phases
        self.voyage = voyage
        self.limits = limits

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        inside = np.isin(phase_at(self.voyage, times, self.limits, left), self.phases)
        return np.array([inside, ~inside], float)

    def flows(self, times: np.ndarray) -> np.ndarray:
        return np.zeros((2, len(times)))

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        return self.net_jumps(times)

    def instants(self, until: float) -> np.ndarray:
        return phase_starts(self.voyage, round_up(until), self.limits)[0]

    def cycle(self) -> Cycle:
        return Cycle(0, self.voyage.period)

    def repetition(self, until: float) -> Cycle | None:
        return self.cycle()

    def settled(self, cycle: Cycle) -> Block:
        return self
