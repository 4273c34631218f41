"""A component with several failure modes, none of which ages while another is out.

Without repairs, it is up while none of its modes' lives has ended. Whether the others go on ageing
after that makes no difference, so its availability is the product of theirs.

With repairs, each mode is a renewal process in the component's running time. So for any laws, an
hour of running brings 1 / m_i failures of mode i, with m_i its mean life, and each of them r_i
hours down, its mean outage. In the long run (Barlow and Proschan's series with suspended animation)

    up = 1 / (1 + sum of r_i / m_i),    down in mode i = up r_i / m_i.
"""

from collections.abc import Sequence

import numpy as np

from analytic import distributions
from analytic.block import DOWN, UP, Block, Constant, NoCurve
from analytic.calendar import Cycle, common_cycle
from analytic.renewal.lifetime import Lifetime
from shipmodel.model.features import DATA_BOOK_LAWS, LAWS, Feature, Method
from shipmodel.model.parts import Component

REPAIRED_MODES = Method(
    "the long run of failure modes",
    (LAWS | DATA_BOOK_LAWS) - {Feature.SPLIT_LAW} | {Feature.REPAIR, Feature.DELAY, Feature.VOYAGE},
)


class CompetingLives(Block):
    """Unrepaired modes, on one maintenance calendar, seen only as a whole."""

    method = Lifetime.method

    def __init__(self, lives: Sequence[Lifetime]) -> None:
        self.lives = lives
        self.jumps = any(life.jumps for life in lives)

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        down, up = np.zeros(len(times)), np.ones(len(times))
        for life in self.lives:
            own = life.probabilities(times, left)
            down, up = down + up * own[DOWN], up * own[UP]
        return np.array([down, up])

    def flows(self, times: np.ndarray) -> np.ndarray:
        failing, up = np.zeros(len(times)), np.ones(len(times))
        for life in self.lives:
            lasting = life.probabilities(times)[UP]
            failing, up = failing * lasting + up * life.flows(times)[0], up * lasting
        return np.array([failing, np.zeros(len(times))])

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        return self.net_jumps(times)

    def instants(self, until: float) -> np.ndarray:
        return np.concatenate([life.instants(until) for life in self.lives])

    def landmarks(self, until: float) -> np.ndarray:
        return np.concatenate([life.landmarks(until) for life in self.lives])

    def cycle(self) -> Cycle:
        return common_cycle(life.cycle() for life in self.lives)

    def settled(self, cycle: Cycle) -> Block:
        if self.lives[0].schedule:
            return self
        up = float(
            np.prod([life.settled(cycle).probabilities(np.zeros(1))[UP] for life in self.lives])
        )
        return Constant(self, np.array([1 - up, up]), np.zeros(2), self.method)


class RepairedModes(Block):
    """The long run alone. `patterns` has a row for each mode being out, and last one for none."""

    method = "closed form for failure modes"

    def __init__(self, modes: Sequence[Component], patterns: np.ndarray) -> None:
        self.modes = modes
        self.patterns = patterns
        intact = len(modes)
        self.pairs = np.array(
            [
                *((intact, mode) for mode in range(intact)),
                *((mode, intact) for mode in range(intact)),
            ]
        )

    def _over_time(self) -> NoCurve:
        return NoCurve(
            f"no exact curve over time for the laws of the modes of '{self.modes[0].whole}', "
            "only the long run; simulate it"
        )

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        raise self._over_time()

    def flows(self, times: np.ndarray) -> np.ndarray:
        raise self._over_time()

    def settled(self, cycle: Cycle) -> Block:
        rates = np.array([mode.duty / distributions.mean(mode.failure) for mode in self.modes])
        outages = np.array(
            [
                sum(distributions.mean(law) for law in (mode.delay, mode.repair) if law)
                for mode in self.modes
            ]
        )
        up = 1 / (1 + rates @ outages)
        changes = up * rates * (outages > 0)  # what takes no time is never seen
        shares = np.append(up * rates * outages, up)
        return Constant(self, shares, np.tile(changes, 2), self.method, 1e-12)
