"""The diagrams of "this flow gives at least so much", without listing the states."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from analytic.boolean import Algebra
from shipmodel.derived.capacity import levels_of_each, levels_together
from shipmodel.effort import spend
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge
from shipmodel.model.capacity import MIN, SUM, Flow, Flows

_MOST_TERMS = 1_000_000  # each takes a few calls from Python, and at least one node
_STEPS_PER_TERM = 5000
_TOO_MANY = (
    "the ratings add up to too many different amounts for a decision diagram; round them, or "
    f"{SIMULATE_INSTEAD}"
)


class Thresholds:
    """`up` has the diagram of each condition of the `flows`.

    A sum reaches an amount if its first input gives some level, and the others the rest. Amounts
    between the same two levels ask the same, so the work grows with the number of levels.
    """

    def __init__(self, bdd: Algebra[int], flows: Flows, up: Mapping[str, int]) -> None:
        self.bdd = bdd
        self.flows = flows
        self.up = up
        self.terms = 0

    @cached_property
    def levels(self) -> dict[str, np.ndarray]:
        """The amounts that each flow can give, in rising order."""
        found = levels_of_each(self.flows, _MOST_TERMS)
        if found is None:
            raise TooLarge(_TOO_MANY)
        return found

    def reaching(self, amounts: np.ndarray) -> list[int]:
        """The diagram for each of these amounts of the last flow."""
        *inner, last = self.flows
        each_level: dict[str, list[int]] = {}
        for flow in inner:
            each_level[flow.name] = self._of_flow(flow, self.levels[flow.name], each_level)
        return self._of_flow(last, amounts, each_level)

    def _of_flow(self, flow: Flow, amounts: np.ndarray, known: dict[str, list[int]]) -> list[int]:
        if not flow.inputs:
            found = [int(amount <= flow.rating) for amount in amounts]
        elif flow.form == SUM:
            found = self._of_sum(flow.inputs, amounts, known)
        else:
            self._count(len(amounts) * len(flow.inputs))
            join = self.bdd.all if flow.form == MIN else self.bdd.any
            each = (_look_up(self.levels[name], known[name], amounts) for name in flow.inputs)
            found = [join(diagrams) for diagrams in zip(*each, strict=True)]
        if flow.when is None:
            return found
        return [
            self.bdd.all([self.up[flow.when], diagram]) if amount > 0 else 1
            for amount, diagram in zip(amounts, found, strict=True)
        ]

    def _of_sum(
        self, inputs: tuple[str, ...], amounts: np.ndarray, known: dict[str, list[int]]
    ) -> list[int]:
        # tails[i] has the levels of the inputs from i on, and asked[i] those of them that matter.
        tails = [np.zeros(1, np.int64)]
        for name in reversed(inputs):
            tails.insert(0, levels_together(SUM, self.levels[name], tails[0]))
        asked = [_rounded_up(amounts, tails[0])]
        for name, tail in zip(inputs, tails[1:], strict=True):
            self._count(len(asked[-1]) * len(self.levels[name]))
            asked.append(_rounded_up(np.subtract.outer(asked[-1], self.levels[name]), tail))
        diagrams = [1] * len(asked[-1])
        for i in reversed(range(len(inputs))):
            by_level = [
                (given, _look_up(asked[i + 1], diagrams, asked[i] - level))
                for level, given in zip(self.levels[inputs[i]], known[inputs[i]], strict=True)
            ]
            diagrams = [
                self.bdd.any([self.bdd.all([given, rest[k]]) for given, rest in by_level])
                for k in range(len(asked[i]))
            ]
        return _look_up(asked[0], diagrams, amounts)

    def _count(self, terms: int) -> None:
        self.terms += terms
        if self.terms > _MOST_TERMS:
            raise TooLarge(_TOO_MANY)
        spend(_STEPS_PER_TERM * terms)


def _rounded_up(amounts: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The distinct levels that these amounts take to reach, if any does."""
    positions = np.unique(np.searchsorted(levels, amounts))
    return levels[positions[positions < len(levels)]]


def _look_up(levels: np.ndarray, diagrams: list[int], amounts: np.ndarray) -> list[int]:
    """For each amount, the diagram of the first level that reaches it; never, if none does."""
    return np.array([*diagrams, 0])[np.searchsorted(levels, amounts)].tolist()
