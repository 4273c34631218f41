"""How clocks start and run out, for many states at once. What then follows is the chain's rules."""

from collections.abc import Hashable, Iterator
from itertools import combinations

import numpy as np

from analytic import distributions
from analytic.ctmc.moves import Moves, joined, staying
from analytic.ctmc.states import IN_TEST
from analytic.ctmc.transitions import CALLED_FOR, INSPECTED, Transitions
from analytic.numerical.clocks import (
    FOLLOWS,
    PAIRED,
    RUN_OUT,
    STARTED,
    UNSTARTED,
    WORK,
    Change,
    Clock,
    ClockedEncoding,
    Role,
)
from shipmodel.model.laws import Law


class ClockRules:
    """The rules for the clocks of one group."""

    def __init__(self, encoding: ClockedEncoding) -> None:
        self.encoding = encoding
        self.clocks = encoding.clocks
        self.transitions = Transitions(encoding)
        self.marks = [clock.mark for clock in self.clocks]
        self.has_memory = np.array([clock.rate is None for clock in self.clocks], bool)
        # Such a life needs its stages even while it has not run at all.
        self.starts_at_once = np.array([clock.wearing is not None for clock in self.clocks], bool)
        self.holds = [clock for clock in self.clocks if clock.role is Role.HOLD]
        self.pairs = [k for k, clock in enumerate(self.clocks) if clock.pair]
        self.pairs.sort(key=lambda k: _spread(self.clocks[k].law))  # the narrowest needs it most
        fixed = [k for k, clock in enumerate(self.clocks) if clock.fixed_time]
        self.twins = [
            (first, second)
            for first, second in combinations(fixed, 2)
            if self._end_together(self.clocks[first], self.clocks[second])
        ]

    def _end_together(self, first: Clock, second: Clock) -> bool:
        """Whether they surely do if they start together: equal fixed times that nothing stops."""
        if first.role is not second.role or first.law != second.law:
            return False
        if first.role not in WORK:
            return first.role is Role.DELAY
        return not any(map(self.encoding.may_be_interrupted, (first, second)))

    def paces(self, rows: np.ndarray) -> np.ndarray:
        """For each row and clock, the hours that it gains in an hour, before the phase's factor."""
        paces = self.encoding.current(rows).astype(float)
        ageing = self.encoding.failure_rates(rows)
        worked_on = self.transitions.repairs.worked_on(rows)
        for k, clock in enumerate(self.clocks):
            if clock.role is Role.LIFE:
                paces[:, k] = ageing[:, clock.owner]
            elif clock.role in WORK:
                paces[:, k] *= worked_on[:, clock.owner]
            elif clock.role is Role.LEAD_TIME and clock.rate:
                paces[:, k] = self.encoding.orders_under_way(clock, rows)
        runs_itself = rows[:, self.marks] < PAIRED
        runs_itself[:, self.pairs] = True
        return paces * runs_itself

    def started(self, rows: np.ndarray) -> np.ndarray:
        """For each row and clock, whether the clock has a reading."""
        is_marked = rows[:, self.marks] == STARTED
        is_marked[:, self.pairs] = True
        return self.encoding.current(rows) & is_marked & self.has_memory

    def start(self, rows: np.ndarray, may_pair: bool) -> np.ndarray:
        """Mark the clocks that now begin to run, in place. Returns which those are.

        There is at most one pair at a time. What is left of one that has parted goes on alone.
        """
        current = self.encoding.current(rows)
        has_pair = current[:, self.pairs].any(axis=1)
        for mark in {self.marks[each] for k in self.pairs for each in self.clocks[k].pair}:
            rows[~has_pair & (rows[:, mark] == PAIRED), mark] = STARTED
        for clock in self.clocks:
            if clock.role is Role.INTERVAL:
                sharing = [k for k, mark in enumerate(self.marks) if mark == clock.mark]
                rows[~current[:, sharing].any(axis=1), clock.mark] = UNSTARTED
        begins = (self.paces(rows) > 0) | (current & self.starts_at_once)
        new = begins & (rows[:, self.marks] == UNSTARTED) & self.has_memory
        for first, second in self.twins:
            both = new[:, first] & new[:, second]
            rows[both, self.marks[second]] = FOLLOWS + self.clocks[first].owner
            new[both, second] = False
        for k, mark in enumerate(self.marks):
            rows[new[:, k], mark] = STARTED
        for k in self.pairs if may_pair else ():
            work, hold = self.clocks[k].pair
            new[:, k] = both = new[:, work] & new[:, hold] & ~has_pair
            has_pair |= both
            for each in (work, hold):
                rows[both, self.marks[each]] = PAIRED
        return new

    def run_out(self, moves: Moves, k: int) -> Moves:
        """Clock k ends in all rows, and then those that follow it, in the file's order."""
        leader = self.clocks[k]
        moves = self._run_out(moves, leader)
        for follower in (self.clocks[second] for first, second in self.twins if first == k):
            follows = moves.rows[:, follower.mark] == FOLLOWS + leader.owner
            follows &= self.encoding.current(moves.rows)[:, self.clocks.index(follower)]
            if follows.any():
                ended = self._run_out(moves.where(follows), follower)
                moves = joined([moves.where(~follows), ended])
        return moves

    def _run_out(self, moves: Moves, clock: Clock) -> Moves:
        transitions = self.transitions
        at = np.arange(len(moves.rows))
        owner = np.full(len(at), clock.owner)
        if not clock.keeps_age:
            moves.rows[:, clock.mark] = RUN_OUT if clock.role is Role.HOLD else UNSTARTED
        match clock.role:
            case Role.LIFE:
                return transitions.end_lives(moves, at, owner)
            case Role.DELAY:
                transitions.repairs.ask_for_crew(moves.rows, at, owner)
                return moves
            case Role.REPAIR | Role.HIT_REPAIR:
                return transitions.end_repairs(moves, at, owner)
            case Role.LEAD_TIME:
                return transitions.end_lead_time(moves, list(self.encoding.under_way)[clock.owner])
            case Role.INTERVAL:
                return self._start_turn(moves, clock.owner)
            case Role.HOLD:
                return self._trip_holds(moves)
        moves.rows[:, self.encoding.in_turn.get(clock.owner, self.encoding.scratch)] = 0
        for mode in self.encoding.modes[clock.owner]:
            moves = transitions.end_maintenance(moves, mode)
        return moves

    def _start_turn(self, moves: Moves, c: int) -> Moves:
        """Of a calendar that repairs or inspections move. It counts anew from this turn's end."""
        encoding, plan = self.encoding, self.encoding.parts[c].maintenance
        assert plan
        for clock in self.clocks:
            if clock.role in (Role.INTERVAL, Role.MAINTENANCE) and clock.owner == c:
                moves.rows[:, clock.mark] = UNSTARTED
        moves.rows[:, encoding.due[c]] = 0
        moves.rows[:, encoding.in_turn.get(c, encoding.scratch)] = plan.duration > 0
        for mode in encoding.modes[c]:
            moves = self.transitions.start_maintenance(moves, mode)
        return moves

    def on_condition(self, rows: np.ndarray) -> Iterator[tuple[Hashable, Moves]]:
        """The jumps of inspections, and of the turns that they call for."""
        encoding = self.encoding
        for c, modes in encoding.modes.items():
            if not encoding.parts[c].flexible_maintenance:
                continue
            is_due = rows[:, encoding.due[c]] > 0
            yield (CALLED_FOR, c), self._start_turn(staying(rows).where(is_due), c)
            is_looked_at = ~is_due & (rows[:, modes] <= IN_TEST).all(axis=1)
            for k, clock in enumerate(self.clocks):
                if clock.wearing and clock.wearing.warning and clock.owner in modes:
                    for change in (Change.SEEN, Change.NOT_SEEN):
                        moves = staying(rows).where(is_looked_at)
                        moves.rows[:, encoding.changed[k]] = change
                        moves.rows[:, encoding.due[c]] = change is Change.SEEN
                        yield (INSPECTED, clock.owner), moves

    def awaits_turn_at_once(self, rows: np.ndarray) -> np.ndarray:
        """For each row, whether a turn is due that no port call has to come for."""
        encoding, voyage = self.encoding, self.encoding.scenario.voyage
        if voyage and voyage.port_offsets:
            return np.zeros(len(rows), bool)
        return rows[:, encoding.due[encoding.due != encoding.scratch]].sum(axis=1) > 0

    def _trip_holds(self, moves: Moves) -> Moves:
        """A hold whose time has run out is down while its input is."""
        while True:
            up = self.encoding.up(moves.rows)
            for clock in self.holds:
                hold = self.encoding.holds[clock.owner]
                trips = (moves.rows[:, clock.mark] == RUN_OUT) & ~up[hold.input] & up[hold.name]
                if trips.any():
                    tripped = moves.where(trips)
                    tripped.rows[:, self.encoding.tripped[hold.name]] = 1
                    moves = joined([moves.where(~trips), self.transitions.settle(tripped, True)])
                    break
            else:
                return moves

    def end_instant(self, moves: Moves) -> Moves:
        """Holds recharge only now, since an input that is up for no time charges nothing."""
        if not self.holds:
            return moves
        moves = self._trip_holds(moves)
        up = self.encoding.up(moves.rows)
        for clock in self.holds:
            moves.rows[up[self.encoding.holds[clock.owner].input], clock.mark] = UNSTARTED
        return moves


def _spread(law: Law) -> float:
    """The mean distance from the law's mean, relative to that."""
    mean = distributions.mean(law)
    return 2 * (1 - distributions.mean(law, mean) / mean) if mean else 0.0
