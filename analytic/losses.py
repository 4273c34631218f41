"""What is up once given components are lost, however unlikely that is and before any repair.

The rules are those of the chains. Holds have run out, and every standby unit starts. A table
of demands asks its highest.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.ctmc.moves import Moves, by_columns
from analytic.ctmc.reactions import Reactions
from analytic.ctmc.repairs import Repairs
from analytic.ctmc.states import BROKEN, StateEncoding
from shipmodel.derived.capacity import with_fixed_demands
from shipmodel.derived.phases import held_in_phases
from shipmodel.derived.variants import without_holds
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.parts import Component, Gate, Standby
from shipmodel.model.scenario import Scenario

LOSSES = Method(
    "the single-failure check", CORE_AND_CAPACITY, "use `shipram downtime` to see the causes"
)


class Consequence(NamedTuple):
    """With this `chance`, the loss at this position leaves these components failed."""

    loss: int
    chance: float
    failed: tuple[str, ...]


def consequences_of(
    scenario: Scenario, names: Sequence[str], phases: Sequence[int]
) -> list[Consequence]:
    """What fails when each of these components or common causes does, and all else is intact."""
    lost = [scenario.logic.components[name].strikes or (name,) for name in names]
    if not scenario.dependencies:
        return [Consequence(i, 1.0, failed) for i, failed in enumerate(lost)]
    return Losses(scenario, phases[0] if phases else 0, worst_case=False).outcomes(lost)


class Losses:
    """A state is a row of bytes. `start` has the one in which only true house events have failed.

    In the `worst_case`, every dependency that can strike does so, and a loss has one outcome.
    """

    def __init__(self, scenario: Scenario, phase: int, worst_case: bool = True) -> None:
        LOSSES.require(scenario)
        at_peak = with_fixed_demands(scenario, max)
        rules = (rule for rule in scenario.dependencies if rule.probability)
        functions = without_holds(held_in_phases(at_peak, [phase])).functions
        bare = Scenario(
            components=tuple(
                Component(part.name, needs=part.needs) for part in scenario.components
            ),
            functions=tuple(
                Gate(f.name, f.inputs, f.need) if isinstance(f, Standby) else f for f in functions
            ),
            dependencies=tuple(
                replace(rule, probability=1.0) if worst_case else rule for rule in rules
            ),
        )
        self.encoding = StateEncoding(bare, bare.logic.components, bare.logic.nodes)
        self.reactions = Reactions(self.encoding, Repairs(self.encoding))
        given = [part.name for part in scenario.components if part.is_true_house_event]
        self.start = self.after(self.encoding.start(), [given])[:1]

    def after(self, states: np.ndarray, losses: Sequence[Sequence[str]]) -> np.ndarray:
        """For each state in turn, the state after each loss.

        A loss fails its components at once.
        """
        settled = self._settled(states, losses)
        return settled.rows[np.argsort(settled.source, kind="stable")]

    def outcomes(self, losses: Sequence[Sequence[str]]) -> list[Consequence]:
        """All that each loss can lead to from the start, with the chances."""
        settled = self._settled(self.start, losses)
        parts = self.encoding.parts
        newly_failed = settled.rows[:, : len(parts)] > self.start[:, : len(parts)]
        return [
            Consequence(
                int(loss),
                float(chance),
                tuple(parts[i].name for i in np.flatnonzero(failed).tolist()),
            )
            for loss, chance, failed in zip(
                settled.source, settled.weight, newly_failed, strict=True
            )
        ]

    def _settled(self, states: np.ndarray, losses: Sequence[Sequence[str]]) -> Moves:
        rows = np.repeat(states[:, None], len(losses), axis=1)
        for i, names in enumerate(losses):
            rows[:, i, [self.encoding.index[name] for name in names]] = BROKEN
        rows = rows.reshape(-1, self.encoding.width)
        return self.reactions.settle(Moves(rows, np.arange(len(rows)), np.ones(len(rows))), True)

    def up(self, states: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """A row for each state, and a column for each name."""
        up = self.encoding.up(by_columns(states))
        return np.array([up[name] for name in names], bool).reshape(len(names), len(states)).T
