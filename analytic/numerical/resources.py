"""The use of crews and stores over the horizon, read from the history of their components."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from scipy import sparse

from analytic.answer import Answer, per
from analytic.ctmc.resources import users_and_their_setting
from analytic.ctmc.states import AWAITING_PART, DELAYED, IN_REPAIR
from analytic.ctmc.transitions import PHASE, REFILL, REPAIRING
from analytic.numerical.block import NumericalBlock, method_name
from analytic.numerical.clocks import ClockedEncoding
from analytic.numerical.expansion import Expansion
from analytic.numerical.fixed_times import phase_factor
from analytic.numerical.group import Group
from analytic.numerical.history import History, Watch
from analytic.numerical.skeleton import RATES, Move, Stop
from shipmodel.derived.phases import counted_hours
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.scenario import Scenario


class ResourceUse:
    """One measure of the crew or store of this name, as `ctmc.resources` gives it for a chain."""

    def __init__(
        self, scenario: Scenario, measure: str, name: str, during: Sequence[str], limits: Limits
    ) -> None:
        self.measure = measure
        self.name = name
        self.horizon = scenario.horizon or 0.0
        self.hours = counted_hours(scenario, during, self.horizon)
        users, scenario, names, self.outside = users_and_their_setting(
            scenario, measure, name, during
        )
        self.encoding = ClockedEncoding(scenario, names, [self.outside] if self.outside else [])
        self.users = [self.encoding.index[user] for user in users]
        self.crew_size = next((crew.size for crew in scenario.crews if crew.name == name), 0)
        stop = Stop(self._runs_out, at_once=True) if measure == "stockout_probability" else None
        self.group = Group(self.encoding, limits, (), stop)
        self.skeleton = self.group.skeleton
        self.counts = self._counts(self.skeleton.rows)
        # A part is taken, or a job given to the crew, when one more user has come this far.
        threshold = DELAYED if measure == "parts_used" else IN_REPAIR
        self.level = (self.skeleton.rows[:, self.users] >= threshold).sum(axis=1)
        self.holding = np.zeros(self.skeleton.size)
        for store, byte in self.encoding.stock.items():
            if measure == "holding" and store.name == name:
                self.holding = store.holding_cost * self.skeleton.rows[:, byte]

    def _counts(self, rows: np.ndarray) -> np.ndarray:
        """For each row, whether its phase counts."""
        if self.outside is None:
            return np.ones(len(rows), bool)
        return ~self.encoding.own(rows, self.outside)

    def _runs_out(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        waited, wait = ((rows[:, self.users] == AWAITING_PART) for rows in (before, after))
        return (wait.sum(axis=1) > waited.sum(axis=1)) & self._counts(after)

    def answer(self, count: int) -> Answer:
        """With so many stages for each law."""
        method = method_name(count)
        if self.measure == "stockout_probability":
            is_going = np.arange(self.skeleton.size) != self.skeleton.sink
            block = NumericalBlock(self.group, is_going[:, None], count, self.horizon)
            return Answer(block.probabilities(np.array([self.horizon]))[0, 0], 0.0, method)
        at_instants = [
            move.weight * self.level[move.target] * self.counts[move.target]
            for move in self.skeleton.initial
        ]

        def on_jump(
            expansion: Expansion, kind: Hashable, x: np.ndarray, to_come: Sequence[Hashable]
        ) -> None:
            row = expansion.of_moves(kind, self._rises(kind, to_come), 1)
            at_instants.append((row @ x)[0].real)

        watch = Watch(np.zeros(self.skeleton.size, int), 1, self._sums, on_jump)
        history = History(self.group, count, self.horizon, watch)
        worked, waited, held, rises = history.integrals(self.horizon)
        if self.measure == "holding":
            return Answer(held, 0.0, method)
        rises += sum(at_instants)
        if self.measure == "parts_used":
            return Answer(rises, 0.0, method)
        if self.measure == "crew_utilisation":
            return per(Answer(worked, 0.0, method), self.hours * self.crew_size)
        if not rises:
            raise NotComputable(f"undefined: the crew '{self.name}' gets no job")
        return Answer(waited / rises, 0.0, method)

    def _sums(self, expansion: Expansion, regime: int) -> sparse.csr_array:
        """The rows for those at work and in the queue, the holding cost, and the level's rises."""
        working = np.minimum(self.level, self.crew_size)
        advancing = phase_factor(self.skeleton, REPAIRING, regime)
        weights = np.array([working * advancing, self.level - working, self.holding]) * self.counts
        rising = sum(
            phase_factor(self.skeleton, kind, regime)
            * expansion.of_moves(kind, self._rises(kind), 1)
            for kind in RATES
        )
        return sparse.vstack([expansion.of_states(sparse.csr_array(weights)), rising], format="csr")

    def _rises(
        self, kind: Hashable, to_come: Sequence[Hashable] = ()
    ) -> Iterator[tuple[int, Move]]:
        """The moves of a kind that raise the level while that counts, weighed by how much."""
        counts = self.counts
        if kind == REFILL and self.outside:  # it belongs to the phase that the next jump enters
            entering = next(
                each for each in to_come if isinstance(each, tuple) and each[0] == PHASE
            )
            counts = np.full(len(counts), counts[self.skeleton.moves[entering][0].target])
        for move in self.skeleton.moves.get(kind, ()):
            rise = self.level[move.target] - self.level[move.source]
            if rise > 0 and counts[move.target]:
                yield 0, move._replace(weight=move.weight * rise)
