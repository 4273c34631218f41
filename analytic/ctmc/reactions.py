"""What follows an event at once, for many states together. A draw splits a row in two."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from analytic.ctmc.hidden import HiddenFailures
from analytic.ctmc.moves import Moves, by_columns, joined
from analytic.ctmc.repairs import Repairs
from analytic.ctmc.states import FAILING_OPENLY, INTACT, StateEncoding
from shipmodel.model.parts import Dependency, Hold, Latch, Spare, Standby

Up = dict[str, np.ndarray]


# A rule gives the rows to which it applies, and its step for a selection of them.
Step = Callable[[Moves, np.ndarray], Moves]
Rule = Callable[[np.ndarray, Up, bool], tuple[np.ndarray, Step]]


class Reactions:
    """The rules of holds, standby functions, spare gates, priority gates and dependencies."""

    def __init__(self, encoding: StateEncoding, repairs: Repairs) -> None:
        self.encoding = encoding
        self.repairs = repairs
        self.hidden = HiddenFailures(encoding, repairs)
        self.rules: list[Rule] = [
            *([self._new_failures] if encoding.tested else []),
            *(partial(self._hold, hold) for hold in encoding.holds),
            *(rule for group in encoding.groups for rule in self._rules_of(group)),
            *(partial(self._latch, latch) for latch in encoding.latches),
            *(partial(self._dependency, rule) for rule in encoding.dependencies),
        ]

    def _rules_of(self, group: Standby | Spare) -> Iterator[Rule]:
        if isinstance(group, Spare):
            yield partial(self._spare, group)
            return
        if any(self.hidden.tested_under(group, member) for member in group.inputs):
            yield partial(self._call_in_vain, group)
        yield partial(self._standby, group)

    def settle(self, moves: Moves, calling: bool) -> Moves:
        """In each row the first rule that applies takes one step, until none does.

        Standby units may fail to start only if `calling`: after a loss, and not after a return.
        """
        done = []
        while self.rules and len(moves.rows):
            columns = by_columns(moves.rows)
            up = self.encoding.up(columns)
            resting = np.ones(len(moves.rows), bool)
            stepped = []
            for rule in self.rules:
                applies, step = rule(columns, up, calling)
                if (chosen := applies & resting).any():
                    stepped.append(step(moves.where(chosen), chosen))
                    resting &= ~chosen
            done.append(moves.where(resting))
            if not stepped:
                return joined(done)
            moves = joined(stepped)
        return joined([*done, moves])

    def _new_failures(self, rows: np.ndarray, up: Up, calling: bool) -> tuple[np.ndarray, Step]:
        failures = self.hidden.undecided(rows).sum(axis=1)
        return failures > 0, lambda moves, _: self.hidden.decide(moves)

    def _call_in_vain(
        self, group: Standby, rows: np.ndarray, up: Up, calling: bool
    ) -> tuple[np.ndarray, Step]:
        """A member that only seems up is called in its turn, which finds its hidden failures."""
        called = self.hidden.called_in_vain(group, rows, up)

        def step(moves: Moves, chosen: np.ndarray) -> Moves:
            for i, member in enumerate(group.inputs):
                for c in self.hidden.tested_under(group, member):
                    self.hidden.find(moves.rows, called[chosen] == i, c)
            return moves

        return called >= 0, step

    def _hold(self, hold: Hold, rows: np.ndarray, up: Up, calling: bool) -> tuple[np.ndarray, Step]:
        """One that has run out is up again as soon as its input is."""

        def step(moves: Moves, chosen: np.ndarray) -> Moves:
            moves.rows[:, self.encoding.tripped[hold.name]] = 0
            return moves

        return up[hold.input] & ~up[hold.name], step

    def _standby(
        self, group: Standby, rows: np.ndarray, up: Up, calling: bool
    ) -> tuple[np.ndarray, Step]:
        encoding = self.encoding
        seats = [self.encoding.seats[group.name, member] for member in group.inputs]
        members_up = np.column_stack([up[member] for member in group.inputs])
        was_active = rows[:, seats] > 0
        active, idle = was_active & members_up, ~was_active & members_up
        first_idle = idle & (np.cumsum(idle, axis=1) == 1)
        is_short = active.sum(axis=1) < group.need
        active |= first_idle & is_short[:, None]
        under = set(encoding.logic.under[group.name])
        may_not_start = [
            part for part in encoding.parts if calling and part.start_failure and part.name in under
        ]
        tested = [c for c in encoding.tested if encoding.parts[c].name in under]

        def step(moves: Moves, chosen: np.ndarray) -> Moves:
            before = encoding.shares(moves.rows, running_only=True) if may_not_start else {}
            moves.rows[:, seats] = active[chosen]
            after = (
                encoding.shares(moves.rows, running_only=True) if may_not_start or tested else {}
            )
            for c in tested:  # a hidden failure shows as the component starts
                self.hidden.find(moves.rows, after[encoding.parts[c].name] > 0, c)
            origin = np.arange(len(moves.rows))
            for part in may_not_start:
                c = encoding.index[part.name]
                called = (after[part.name] > before[part.name])[origin]
                started = called & (moves.rows[:, c] == INTACT)
                moves, was, failed = moves.split(started, part.start_failure)
                self.repairs.fail_if_intact(moves.rows, np.flatnonzero(failed), c, FAILING_OPENLY)
                origin = origin[was]
            return moves

        return (active != was_active).any(axis=1), step

    def _spare(
        self, gate: Spare, rows: np.ndarray, up: Up, calling: bool
    ) -> tuple[np.ndarray, Step]:
        encoding, cursor = self.encoding, self.encoding.cursors[gate.name]
        lost = np.any(
            [(rows[:, cursor] == i) & ~up[member] for i, member in enumerate(gate.inputs)], axis=0
        )

        def step(moves: Moves, chosen: np.ndarray) -> Moves:
            rows = moves.rows
            searching = np.ones(len(moves.rows), bool)
            for i, member in enumerate(gate.inputs):
                claims = [byte for (_, name), byte in encoding.seats.items() if name == member]
                taken = (
                    searching
                    & (rows[:, cursor] < i)
                    & up[member][chosen]
                    & ~rows[:, claims].any(axis=1)
                )
                rows[taken, cursor] = i
                rows[taken, encoding.seats[gate.name, member]] = 1
                searching &= ~taken
                if member in encoding.index:  # who used a failed component no longer matters
                    failed = rows[:, encoding.index[member]] != INTACT
                    rows[failed, encoding.seats[gate.name, member]] = 0
            rows[searching, cursor] = 0
            rows[searching, encoding.tripped[gate.name]] = 1
            return moves

        return up[gate.name] & lost, step

    def _latch(
        self, latch: Latch, rows: np.ndarray, up: Up, calling: bool
    ) -> tuple[np.ndarray, Step]:
        def step(moves: Moves, chosen: np.ndarray) -> Moves:
            moves.rows[:, self.encoding.tripped[latch.name]] = 1
            return moves

        return up[latch.name] & ~up[latch.inputs[0]], step

    def _dependency(
        self, rule: Dependency, rows: np.ndarray, up: Up, calling: bool
    ) -> tuple[np.ndarray, Step]:
        """Its byte is 0 while armed, then 1 + the number of dependents that it has dealt with."""
        byte, trigger = self.encoding.fired[rule.name], up[rule.trigger]
        dependents = [
            self.encoding.index[name] for name in rule.dependents if name in self.encoding.index
        ]
        finished = 1 + len(dependents)

        def step(moves: Moves, chosen: np.ndarray) -> Moves:
            fires = ~trigger[chosen]
            is_armed = moves.rows[:, byte] == 0
            moves, was, spared = moves.split(fires & is_armed, 1 - rule.probability)
            rows, searching = moves.rows, fires[was] & ~spared
            progress = rows[:, byte].copy()
            rows[:, byte] = np.where(fires[was], finished, 0)
            for i, c in enumerate(dependents):
                at = np.flatnonzero(searching & (progress <= i + 1) & (rows[:, c] == INTACT))
                self.repairs.fail_if_intact(rows, at, c)
                rows[at, byte], searching[at] = i + 2, False
            return moves

        return np.where(trigger, rows[:, byte] > 0, rows[:, byte] < finished), step
