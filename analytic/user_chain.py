"""The measures of a chain that the user brings, in continuous or discrete time."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.answer import Answer
from analytic.ctmc import steady
from analytic.ctmc.block import MarkovBlock
from analytic.ctmc.generator import Generator
from analytic.ctmc.process import MarkovProcess, Segments
from analytic.ctmc.resources import accrued
from analytic.fault_tree.first_failure import alone, mean_absorption_time
from analytic.fault_tree.system import System
from shipmodel.limits import Limits
from shipmodel.model.features import (
    Feature,
    Method,
)
from shipmodel.model.scenario import Scenario

USER_CHAIN = Method("the exact solution of a chain", frozenset({Feature.CHAIN, Feature.TASKS}))


class DiscreteProcess(MarkovProcess):
    """Discrete time: nothing happens but one jump at each whole hour."""

    def __init__(self, moves: Generator, initial: np.ndarray, limits: Limits) -> None:
        super().__init__(Generator(sparse.csr_array(moves.rates.shape)), initial)
        self.jump_matrices = [
            (moves.rates + sparse.diags_array(np.maximum(1 - moves.leaving, 0))).tocsr()
        ]
        self.limits = limits

    def segments(self, until: float) -> Segments:
        if until > self.limits.points:
            raise self.limits.exceeded("points", "following the chain step by step")
        steps = int(until)
        jumps = [self.jump_matrices if hour else [] for hour in range(steps + 1)]
        return Segments(np.arange(steps + 1.0), jumps, np.zeros(steps + 1, int))


class UserChain:
    """Solves a scenario's own chain.

    In discrete time the chances of a step serve as rates, since long-run shares and mean times are
    then the same.
    """

    def __init__(self, scenario: Scenario, limits: Limits) -> None:
        assert scenario.chain
        USER_CHAIN.require(scenario)
        self.scenario = scenario
        self.chain = scenario.chain
        self.limits = limits
        size = len(self.chain.states)
        if size > limits.states:
            raise limits.exceeded("states", "the chain")
        source, target, rate = np.array(self.chain.transitions).reshape(-1, 3).T
        self.moves = Generator(
            sparse.csr_array((rate, (source.astype(int), target.astype(int))), shape=(size, size))
        )
        self.start = np.array(self.chain.start)
        self.name = f"{'DTMC' if self.chain.discrete else 'CTMC'} of {size:,} states"

    def _process(self, moves: Generator) -> MarkovProcess:
        if self.chain.discrete:
            return DiscreteProcess(moves, self.start, self.limits)
        return MarkovProcess(moves, self.start)

    @cached_property
    def _in_continuous_time(self) -> MarkovProcess:
        return MarkovProcess(self.moves, self.start)

    def members(self, name: str) -> np.ndarray:
        """For each state, whether it is this one or belongs to this set."""
        logic = self.scenario.logic
        inside = np.zeros(len(self.start), bool)
        inside[[logic.position[state] for state in logic.nodes[name].inputs or (name,)]] = True
        return inside

    def _block(self, process: MarkovProcess, name: str) -> MarkovBlock:
        return MarkovBlock(process, self.members(name)[:, None], name=self.name)

    def system(self, name: str, long_run: bool) -> System:
        """The system that is up in these states."""
        process = self._in_continuous_time if long_run else self._process(self.moves)
        return alone(self._block(process, name), self.limits)

    def never_leaving(self, name: str) -> System:
        """The system that is up until the chain first leaves these states."""
        stopped = Generator(
            (sparse.diags_array(self.members(name) * 1.0) @ self.moves.rates).tocsr()
        )
        return alone(self._block(self._process(stopped), name), self.limits)

    def mttf(self, name: str) -> Answer:
        """The mean time until the chain first leaves these states."""
        return mean_absorption_time(self._block(self._in_continuous_time, name), self.limits)

    def reward(self, name: str, long_run: bool) -> Answer:
        """A reward's total over the horizon, or its long-run rate."""
        values = np.array(
            next(reward.values for reward in self.chain.rewards if reward.name == name)
        )
        if not long_run:
            return accrued(
                self._process(self.moves), [values], self.scenario.horizon or 0.0
            )._replace(method=self.name)
        found = self._in_continuous_time.long_run
        return Answer(
            found.vector @ values,
            found.error * (found.vector @ abs(values)),
            f"{self.name}, {found.method}",
        )

    def waiting_time(self, name: str) -> Answer:
        """The mean time from first reaching a wait's start until reaching its end."""
        wait = next(wait for wait in self.chain.waits if wait.name == name)
        begun, ended = (
            np.isin(np.arange(len(self.start)), states) for states in (wait.start, wait.end)
        )
        before = steady.until_leaving(self.moves, self.start, ~begun)
        assert before  # the scenario's checks make sure that the wait begins
        found = steady.until_leaving(
            self.moves, (self.start + before.vector @ self.moves.rates) * begun, ~ended
        )
        if found is None:
            return Answer(math.inf, 0.0, self.name)
        total = found.vector.sum()
        return Answer(total, total * (before.error + found.error), f"{self.name}, {found.method}")
