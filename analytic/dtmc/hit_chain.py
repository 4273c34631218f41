"""The discrete-time chain of a small layout, after Habben Jansen, Kana and Hopman (2019)."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.boolean import Arrays, evaluate
from shipmodel.derived.phases import refuse_by_phase
from shipmodel.derived.variants import without_holds
from shipmodel.errors import InputError, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.scenario import Scenario

HIT_CHAIN = Method("the chain of hits", CORE_AND_CAPACITY, "simulate the survival measure")


class Term(NamedTuple):
    """One term `factor * eigenvalue ** hits`.

    It `cancels` with others that span the very same compartments.
    """

    state: int
    eigenvalue: float
    factor: int
    on: tuple[str, ...]
    cancels: bool


class HitChain:
    """The discrete-time Markov chain of a small layout, with one hit a step.

    State k, counted from 1, has component i off where binary digit i of k - 1 is 1, the first
    being the highest. A hit only turns components off, so the matrix is upper triangular, and its
    eigenvalues are its diagonal: for each state, the chance that a hit misses all that is on.

    Parameters
    ----------
    scenario : Scenario
        With compartments, and without dependencies, spare gates or priority gates.
    limits : Limits, optional
        It has 2 to the number of components as its states.

    Raises
    ------
    InputError
        If the scenario is not such a one.
    NotComputable
        If there would be too many states.

    Examples
    --------
    >>> chain = shipram.HitChain(shipram.example("three_by_three"))
    >>> chain.on(2), round(float(chain.probabilities(hits=1) @ chain.up("a")), 6)
    (('a',), 0.666667)
    """

    def __init__(self, scenario: Scenario, limits: Limits = DEFAULT_LIMITS) -> None:
        if not scenario.compartments or scenario.is_dynamic:
            raise InputError(
                "the chain of hits needs 'compartments', and no dependencies, "
                "spare or priority gates"
            )
        HIT_CHAIN.require(scenario)
        self._scenario = scenario
        self._logic = without_holds(scenario).logic
        self.components = tuple(c.name for c in scenario.components)
        if 2 ** len(self.components) > limits.states:
            raise limits.exceeded(
                "states", "the chain of hits", "use the survival measure, which needs no chain"
            )
        self._bits = {name: 1 << i for i, name in enumerate(reversed(self.components))}
        self._states = np.arange(2 ** len(self.components))
        # The components that a hit turns off, and how likely.
        self._strikes: dict[int, float] = defaultdict(float)
        total = sum(place.weight for place in scenario.compartments)
        for place in (place for place in scenario.compartments if place.weight):
            struck = sum(
                self._bits[part.name]
                for part in scenario.components
                if place.name in part.compartments
            )
            self._strikes[struck] += place.weight / total

    def on(self, state: int) -> tuple[str, ...]:
        """The components that are on in a state."""
        return tuple(name for name in self.components if not (state - 1) & self._bits[name])

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The transition matrix, which is upper triangular."""
        size = len(self._states)
        steps = (
            (np.full(size, p), (self._states, self._states | struck))
            for struck, p in self._strikes.items()
        )
        return sum(
            (sparse.csr_array(step, shape=(size, size)) for step in steps),
            sparse.csr_array((size, size)),
        )

    def probabilities(self, hits: int) -> np.ndarray:
        """The probability of each state after so many hits."""
        vector = (self._states == 0) * 1.0
        for _ in range(hits):
            vector = vector @ self.matrix
        return vector

    def up(self, of: str) -> np.ndarray:
        """Whether a component or function is up, in each state."""
        if of not in self._logic.nodes:
            raise unknown("component or function", of, self._logic.nodes)
        refuse_by_phase(self._scenario, of)
        algebra = Arrays(len(self._states))
        below = self._logic.support([of])
        steps = (step for step in self._logic.steps if step[0] in below)

        def intact(name: str) -> np.ndarray:
            if self._logic.components[name].is_true_house_event:
                return np.zeros(len(self._states), bool)
            return (self._states & self._bits[name]) == 0

        return evaluate(self._logic, steps, algebra, intact, {})[of]

    def terms(self, of: str) -> list[Term]:
        """The survival of h hits, as a sum of terms `factor * eigenvalue ** h`.

        Being up is a sum over sets S of a factor times "all of S is on"; the factors are the
        Moebius transform of the logic, so the layout has no say in them. All of S is on after h
        hits with the chance that one hit misses S, to the power h.
        """
        factors = self.up(of).astype(np.int64)
        for bit in self._bits.values():
            halves = factors.reshape(-1, 2, bit)
            halves[:, 0] -= halves[:, 1]
        states = np.flatnonzero(factors).tolist()
        # For each state, the hits that miss all that is on in it.
        missing = {
            state: tuple(struck for struck in self._strikes if not struck & ~state)
            for state in states
        }
        sums: dict[tuple[int, ...], int] = defaultdict(int)
        for state in states:
            sums[missing[state]] += int(factors[state])
        return [
            Term(
                state=k + 1,
                eigenvalue=sum((self._strikes[struck] for struck in missing[k]), 0.0),
                factor=int(factors[k]),
                on=self.on(k + 1),
                cancels=sums[missing[k]] == 0,
            )
            for k in states
        ]
