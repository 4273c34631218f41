"""A group with any laws as a block of a decision diagram."""

import copy
import math
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from analytic.block import UP, Block, Constant
from analytic.calendar import Cycle, common_cycle
from analytic.numerical import long_run
from analytic.numerical.expansion import Expansion
from analytic.numerical.fixed_times import phase_factor
from analytic.numerical.group import Group
from analytic.numerical.history import History, Watch
from analytic.numerical.resolution import shortest_time
from analytic.numerical.skeleton import RATES
from analytic.repetition import is_long, settling, surviving


def method_name(count: int) -> str:
    """The method in words, for a row."""
    return f"numerical, {count} stages of age for each law"


class NumericalBlock(Block):
    """`signals` has a row for each state of the skeleton. Its distinct rows are the patterns.

    Each law has `count` stages, which are good up to the time `until`. The block states no error of
    its own: that is found by comparing answers with different counts.
    """

    is_numerical = recovers_between_instants = True

    def __init__(self, group: Group, signals: np.ndarray, count: int, until: float) -> None:
        self.group = group
        self.method = method_name(count)
        skeleton = group.skeleton
        if signals.shape[1] == 1:
            self.pattern_of = signals[:, 0].astype(int)
        else:
            self.patterns, self.pattern_of = np.unique(signals, axis=0, return_inverse=True)
        self.timescale = shortest_time(skeleton) / 2
        self.jumps = bool(group.bookings) or any(kind not in RATES for kind in skeleton.moves)
        # The changes of pattern that happen at a rate come first.
        at_a_rate = {
            self._change(move.source, move.target)
            for kind in RATES
            for move in skeleton.moves.get(kind, ())
        }
        self._flowing = sorted(pair for pair in at_a_rate if pair[0] != pair[1])
        others = []
        if self.jumps:  # the jumps of one instant can combine in any way
            every_pair = np.argwhere(~np.eye(len(self.patterns), dtype=bool)).tolist()
            others = [(a, b) for a, b in every_pair if (a, b) not in at_a_rate]
        self.pairs = np.array([*self._flowing, *others], int).reshape(-1, 2)
        watch = Watch(self.pattern_of, len(self.patterns), self._sums)
        self.history = History(group, count, until, watch)
        self._cycles: dict[int | None, Cycle | None] = {}

    def _change(self, source: int, target: int) -> tuple[int, int]:
        return int(self.pattern_of[source]), int(self.pattern_of[target])

    def _sums(self, expansion: Expansion, regime: int) -> sparse.csr_array:
        """The rows for the patterns' probabilities, and then for the flows between them."""
        skeleton = self.group.skeleton
        states = np.arange(skeleton.size)
        members = sparse.csr_array(
            (np.ones(len(states)), (self.pattern_of, states)), (len(self.patterns), len(states))
        )
        row_of = {pair: row for row, pair in enumerate(self._flowing)}
        flows = sparse.csr_array((len(row_of), expansion.size))
        for kind in RATES:
            changes = ((self._change(m.source, m.target), m) for m in skeleton.moves.get(kind, ()))
            counted = ((row_of[pair], move) for pair, move in changes if pair in row_of)
            factor = phase_factor(skeleton, kind, regime)
            flows = flows + factor * expansion.of_moves(kind, counted, len(row_of))
        return sparse.vstack([expansion.of_states(members), flows], format="csr")

    def _with_all_pairs(self, flows: np.ndarray) -> np.ndarray:
        return np.concatenate([flows, np.zeros((len(self.pairs) - len(flows), *flows.shape[1:]))])

    def _at_instants(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of the times are instants, and the joint chances of the patterns at those."""
        self.history.extend(times.max(initial=0))
        instants = np.array([*self.history.instants, math.inf])
        nearest = np.searchsorted(instants, times)
        at = np.flatnonzero(instants[nearest] == times)
        changes = np.array([self.history.changes[i] for i in nearest[at]])
        return at, changes.reshape(len(at), len(self.patterns), len(self.patterns))

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        curves = self.history.curves(times.max(initial=0))
        chances = curves.at(times, slice(len(self.patterns)))
        at, changes = self._at_instants(times)
        chances[:, at] = changes.sum(axis=2 if left else 1).T
        return _adding_up(chances)

    def flows(self, times: np.ndarray) -> np.ndarray:
        curves = self.history.curves(times.max(initial=0))
        return self._with_all_pairs(curves.at(times, slice(len(self.patterns), None)))

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        masses = super().jump_masses(times)
        at, changes = self._at_instants(times)
        masses[:, at] = changes[:, self.pairs[:, 0], self.pairs[:, 1]].T
        return masses

    def instants(self, until: float) -> np.ndarray:
        self.history.extend(until)
        return np.array(self.history.instants)

    @cached_property
    def _repeating(self) -> tuple[History, Cycle]:
        """A copy of the history that stands where it has begun to repeat."""
        history = self.history.restarted(self.history.x)
        return history, long_run.until_it_repeats(history)

    def cycle(self) -> Cycle:
        return self._repeating[1]

    def repetition(self, until: float) -> Cycle | None:
        return self._settling(until, None)

    def never_down(self, times: np.ndarray) -> np.ndarray:
        """The `probabilities` of a group that stops when its one signal goes down."""
        return surviving(self.probabilities, times, self._settling(times.max(initial=0), UP))

    @cached_property
    def _calendar(self) -> Cycle:
        """With the voyage, since a booked turn may wait for a port."""
        timetable = self.group.timetable
        voyage = Cycle(0.0, timetable.voyage.period if timetable.voyage else 0.0)
        return common_cycle([timetable.cycle(), voyage])

    def _settling(self, until: float, pattern: int | None) -> Cycle | None:
        """The cycle in which the state repeats, or the state within this pattern.

        It can only be looked for while the history has not gone past the calendar's start.
        """
        history = self.history
        if history.until == math.inf or not is_long(self._calendar, until):
            return None
        with history.work.used():
            if pattern not in self._cycles and history.time <= self._calendar.start:
                state_at = partial(history.state_at, pattern=pattern)
                self._cycles[pattern] = settling(self._calendar, state_at, 1e-9)
                if self._cycles[pattern]:
                    history.ahead = 0.0
        return self._cycles.get(pattern)

    def settled(self, cycle: Cycle) -> Block:
        with self.history.work.used():
            return self._settled(cycle)

    def _settled(self, cycle: Cycle) -> Block:
        history, own = self._repeating
        if own.period:
            periods = math.floor((cycle.start - own.start) / own.period)
            later = copy.copy(self)
            later.history = history.restarted(self._periodic_limit, periods * own.period)
            return later
        chances, flows = np.split(self._steady_sums, [len(self.patterns)])
        chances = _adding_up(chances[:, None])[:, 0]
        return Constant(self, chances, self._with_all_pairs(flows), self.method)

    @cached_property
    def _periodic_limit(self) -> np.ndarray:
        return long_run.periodic_limit(self._repeating[0])

    @cached_property
    def _steady_sums(self) -> np.ndarray:
        history = self._repeating[0]
        sums = self._sums(history.expansion, 0)[:, : history.expansion.lasting]
        return (sums @ long_run.limit(history)).real

    def mean_time_up(self) -> float:
        """The mean time until it stops, for a group that does so when its one signal goes down."""
        history, cycle = self._repeating
        early = self.history.integrals(cycle.start)[UP] if cycle.start else 0.0
        if not cycle.period:
            return early + long_run.hours_before_stopping(history)
        visits = long_run.visits_before_stopping(history)
        if visits is None:
            return math.inf
        periods = (history.expansion.total @ visits).real
        if not periods:
            return early
        # By linearity, all periods at once.
        later = history.restarted(visits / periods)
        return early + periods * later.integrals(cycle.start + cycle.period)[UP]


def _adding_up(chances: np.ndarray) -> np.ndarray:
    """The largest in each column is 1 less the others, so that it is as exact as they are."""
    largest, columns = chances.argmax(axis=0), np.arange(chances.shape[1])
    chances[largest, columns] = 0.0
    chances[largest, columns] = 1 - chances.sum(axis=0)
    return chances
