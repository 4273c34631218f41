"""What a system needs to know of each of its independent blocks."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from analytic.calendar import Cycle
from shipmodel.errors import NotComputable

DOWN, UP = 0, 1
NO_TIMES = np.zeros(0)


def pattern_codes(patterns: np.ndarray) -> np.ndarray:
    """Each row of signals as one value, which sorts far more quickly than the row would."""
    packed = np.ascontiguousarray(np.packbits(patterns, axis=1))
    return packed.view(f"V{packed.shape[1]}")[:, 0]


class NoCurve(NotComputable):
    """A block has only a long run. The numerical method may give its curves over time."""


class Block(ABC):
    """Components that are independent of all others, seen through a few Boolean signals.

    A block shows one of its `patterns` of signals at a time. By default it has one signal: down or
    up. Arrays have a row for each pattern, or for each of the `pairs` (before, after), and a column
    for each time.
    """

    method: str
    patterns = np.array([[False], [True]])
    pairs = np.array([[UP, DOWN], [DOWN, UP]])
    error = 0.0  # absolute, on any probability
    relative_error = 0.0
    timescale = math.inf  # of its fastest transient
    is_numerical = False  # whether it is an approximation, whose error refinement must estimate
    recovers_between_instants = False
    jumps = False  # whether it can change with positive probability at a given instant

    @abstractmethod
    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        """The chance of each pattern, after all events at each time or, if `left`, before them."""

    @abstractmethod
    def flows(self, times: np.ndarray) -> np.ndarray:
        """The expected changes per hour, between instants."""

    @abstractmethod
    def settled(self, cycle: Cycle) -> "Block":
        """A block that shows the long-run behaviour during the one period from `cycle.start`."""

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        """The probability of each change at exactly these times."""
        return np.zeros((len(self.pairs), len(times)))

    def net_jumps(self, times: np.ndarray) -> np.ndarray:
        """The `jump_masses` of one signal that goes only one way at any instant."""
        change = self.probabilities(times)[DOWN] - self.probabilities(times, left=True)[DOWN]
        return np.array([np.maximum(change, 0), np.maximum(-change, 0)])

    def instants(self, until: float) -> np.ndarray:
        """The times at which its curves jump or turn."""
        return NO_TIMES

    def landmarks(self, until: float) -> np.ndarray:
        """More times that a quadrature must not step over."""
        return NO_TIMES

    def cycle(self) -> Cycle:
        """When its calendar begins to repeat, and how often."""
        return Cycle()

    def repetition(self, until: float) -> Cycle | None:
        """When its chances begin to repeat too, if that is known to be long before `until`."""
        return None


class Constant(Block):
    """The long run of a block without a calendar.

    Flows may come as a function, to be computed only if needed.
    """

    def __init__(
        self,
        of: Block,
        probabilities: np.ndarray,
        flows: np.ndarray | Callable[[], np.ndarray],
        method: str,
        error: float = 0.0,
    ) -> None:
        self.of = of
        self.patterns = of.patterns
        self.method = method
        self.is_numerical = of.is_numerical
        self.relative_error = error
        self._probabilities = probabilities
        self._flows = flows

    @property
    def pairs(self) -> np.ndarray:  # type: ignore[override]
        """Those of the block whose long run this is."""
        return self.of.pairs

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        return np.broadcast_to(self._probabilities[:, None], (len(self.patterns), len(times)))

    def flows(self, times: np.ndarray) -> np.ndarray:
        flows = self._flows() if callable(self._flows) else self._flows
        return np.broadcast_to(flows[:, None], (len(self.pairs), len(times)))

    def settled(self, cycle: Cycle) -> Block:
        return self
