"""What is up once given components are lost, with no regard to how likely that is or when they are repaired.

The rules are those of the chains. Holds have run out, every standby unit starts, and every dependency that can
strike does so.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.chains.reactions import Moves, Reactions
from analytic.chains.repairs import Repairs
from analytic.chains.states import BROKEN, Coding
from shipmodel.parts import Component, Gate, Standby
from shipmodel.phases import held_in_phases
from shipmodel.scenario import Scenario
from shipmodel.variants import without_holds


class Losses:
    """A state is a row of bytes. `start` has the one in which only true house events have failed."""

    def __init__(self, scenario: Scenario, phase: int) -> None:
        functions = without_holds(held_in_phases(scenario, [phase])).functions
        bare = Scenario(
            components=tuple(Component(part.name, needs=part.needs) for part in scenario.components),
            functions=tuple(Gate(f.name, f.inputs, f.need) if isinstance(f, Standby) else f for f in functions),
            dependencies=tuple(replace(rule, probability=1.0) for rule in scenario.dependencies if rule.probability),
        )
        self.coding = Coding(bare, bare.logic.components, bare.logic.nodes)
        self.reactions = Reactions(self.coding, Repairs(self.coding))
        given = [part.name for part in scenario.components if part.is_true_house_event]
        self.start = self.after(self.coding.start(), [given])

    def after(self, states: np.ndarray, losses: Sequence[Sequence[str]]) -> np.ndarray:
        """For each state in turn, the state after each of the losses, whose components fail as one event."""
        rows = np.repeat(states[:, None], len(losses), axis=1)
        for i, names in enumerate(losses):
            rows[:, i, [self.coding.index[name] for name in names]] = BROKEN
        rows = rows.reshape(-1, self.coding.width)
        settled = self.reactions.settle(Moves(rows, np.arange(len(rows)), np.ones(len(rows))), True)
        return settled.rows[np.argsort(settled.source, kind="stable")]

    def up(self, states: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """A row for each state, and a column for each name."""
        up = self.coding.up(np.asfortranarray(states))
        return np.array([up[name] for name in names], bool).reshape(len(names), len(states)).T
