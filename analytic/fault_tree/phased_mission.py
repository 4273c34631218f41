"""The reliability of a phased mission of independent, unrestored components with any laws.

Within a phase such a system can only get worse. So it has never been down by time t exactly if, for
each phase, what that phase needs was up at the last moment of that phase before t. One decision
diagram holds these conditions, with a variable for each component and phase: the component was
intact at that moment. A component's variables are not independent: taken in order of time, they are
true up to its failure and false after it.
"""

import math

import numpy as np

from analytic.boolean import evaluate
from analytic.calendar import phase_at, phase_starts, round_up
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.fault_tree.bdd.manager import BddManager
from analytic.fault_tree.bdd.ordering import depth_first
from analytic.renewal.lifetime import Lifetime
from shipmodel.limits import Limits
from shipmodel.model.features import DATA_BOOK_LAWS, LAWS, PLANNED_MAINTENANCE, Feature, Method
from shipmodel.model.parts import OutsidePhases
from shipmodel.model.scenario import Scenario

PHASED_MISSION = Method(
    "the diagram of a phased mission",
    LAWS
    | DATA_BOOK_LAWS
    | PLANNED_MAINTENANCE
    | {Feature.FAILED_AT_START, Feature.NEEDS, Feature.BY_PHASE, Feature.CAPACITY},
)


class PhasedMission:
    """One target, whose logic is monotone and has only gates, needs and phase conditions."""

    def __init__(self, scenario: Scenario, target: str, limits: Limits) -> None:
        assert scenario.voyage
        self.logic = scenario.logic
        self.target = target
        self.voyage = scenario.voyage
        self.limits = limits
        below = depth_first(self.logic, [target], lambda name: True, lambda name: 0)
        self.parts = {
            name: i
            for i, name in enumerate(name for name in below if name in self.logic.components)
        }
        self.lives = [
            Lifetime(self.logic.components[name], self.voyage, limits) for name in self.parts
        ]
        self.phases = [i for i, phase in enumerate(self.voyage.phases) if phase.duration]
        self.bdd = BddManager(limits)
        self.up_in = {phase: self._up_in(phase) for phase in self.phases}
        self.root = self.bdd.all(self.up_in.values())

    def _up_in(self, phase: int) -> int:
        def own(name: str) -> int:
            node = self.logic.nodes[name]
            if isinstance(node, OutsidePhases):
                return int(phase not in node.phases)
            return self.bdd.variable(self.parts[name] * len(self.phases) + self.phases.index(phase))

        below = self.logic.support([self.target])
        steps = (step for step in self.logic.steps if step[0] in below)
        return evaluate(self.logic, steps, self.bdd, own, {})[self.target]

    def reaches(self, until: float, renewal: float) -> bool:
        """Whether the method holds up to `until`, if maintenance first acts at `renewal`."""
        if not self.root:  # down even when all is intact, but perhaps only in a later phase
            return False
        if until < renewal or renewal == math.inf:
            return True
        phase = int(phase_at(self.voyage, np.array([renewal]), self.limits)[0])
        needs_nothing = self.up_in[phase] == 1
        return until == renewal and needs_nothing

    def chances(self, times: np.ndarray) -> np.ndarray:
        """The probabilities of having been down by each time, and of not."""
        starts, phases = phase_starts(self.voyage, round_up(times.max(initial=0)), self.limits)
        present = np.searchsorted(starts, times, side="right") - 1
        found = np.empty((2, len(times)))
        for place, phase in enumerate(self.phases):
            chosen = np.flatnonzero(phases[present] == phase)
            if not len(chosen):
                continue
            oldest_first = np.roll(np.arange(len(self.phases)), -place - 1)
            # A phase ended where the one after it began. The list repeats, so that is a fixed
            # number of starts ago.
            ago = (phase - 1 - np.array(self.phases)[oldest_first[:-1]]) % len(self.voyage.phases)
            ended = present[chosen] - ago[:, None]
            diagram = self._diagram(oldest_first)
            for chunk in np.array_split(
                np.arange(len(chosen)), 1 + len(chosen) * diagram.width // 3_000_000
            ):
                ends = starts[np.maximum(ended[:, chunk], 0)]
                happened = ended[:, chunk] > 0
                weights = [
                    _failing_between(life, ends, happened, times[chosen[chunk]])
                    for life in self.lives
                ]
                found[:, chosen[chunk]] = [
                    diagram.chances(weights, up)[diagram.root] for up in (0, 1)
                ]
        return found

    def _diagram(self, oldest_first: np.ndarray) -> LayeredDiagram:
        """Pattern r of a component says that it was intact at just the r oldest moments."""
        age_rank = np.argsort(oldest_first)
        patterns = age_rank[None, :] < np.arange(len(self.phases) + 1)[:, None]
        return LayeredDiagram.of(self.bdd, self.root, [patterns] * len(self.parts))

    def may_last(self) -> bool:
        """Whether there is a chance that it never goes down."""
        weights = []
        for life in self.lives:
            down, up = life.settled(life.cycle()).probabilities(np.zeros(1))
            weights.append(np.vstack([down, np.zeros((len(self.phases) - 1, 1)), up]))
        diagram = self._diagram(np.arange(len(self.phases)))
        return bool(diagram.chances(weights, 1)[diagram.root, 0] > 0)


def _failing_between(
    life: Lifetime, ends: np.ndarray, happened: np.ndarray, now: np.ndarray
) -> np.ndarray:
    """The chance of failing before the first moment, between each two, and after `now`."""
    down, up = life.probabilities(ends.ravel(), left=True).reshape(2, *ends.shape)
    down_now, up_now = life.probabilities(now)
    zeros = np.zeros(len(now))
    ones = np.ones(len(now))
    down = np.vstack([zeros, np.where(happened, down, 0.0), down_now, ones])
    up = np.vstack([ones, np.where(happened, up, 1.0), up_now, zeros])
    # The difference is taken on the side where both terms are small, so that it keeps its digits.
    return np.where(down[:-1] < 0.5, np.diff(down, axis=0), -np.diff(up, axis=0))
