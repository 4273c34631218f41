"""A group's reachable states without the readings of their clocks, and the moves between them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from analytic import distributions
from analytic.ctmc.moves import Moves, staying
from analytic.ctmc.timetable import Timetable
from analytic.ctmc.transitions import AGEING, REPAIRING, STEADY
from analytic.numerical.clocks import WORK, Change, Clock, ClockedEncoding, Role, Way
from analytic.numerical.rules import ClockRules
from shipmodel.effort import spend
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge, listed
from shipmodel.limits import Limits
from shipmodel.model.names import visible

RATES = (AGEING, REPAIRING, STEADY)
# Two more kinds of jump: (DUE, clock) at the known end of a fixed time, and the last of an instant.
DUE, CLOSE = "due", "close"
NEW = -1  # in `Move.kept`, a clock that the move starts
ENOUGH_STAGES = 5  # a group must fit with so many for each clock, or no error could be estimated
_STATES_PER_UNKNOWN = 4  # an unknown here takes about the memory of so many states of a plain chain
_STATES_PER_STATE = 100  # and a state of the skeleton their time


class Move(NamedTuple):
    """A transition, at the rate or with the chance `weight`.

    If it happens when a clock with a reading runs out, `ending` is that clock's axis in the source,
    and `weight` multiplies the rate of that. `kept` has an entry for each axis of the target: the
    source's axis whose reading it goes on from, or NEW. `way` says which clock of a pair runs out.
    `changes` says, by the source's axis, what befalls lives that are `Wearing`. `cost` is that of
    the components that are billed.
    """

    source: int
    target: int
    weight: float
    ending: int | None
    kept: tuple[int, ...]
    way: Way = Way.NEITHER
    changes: tuple[tuple[int, Change], ...] = ()
    cost: float = 0.0


class Stop(NamedTuple):
    """Where the chain stops for good: `applies` takes the rows before and after a move.

    Unless `at_once`, only what is left at the end of an instant counts.
    """

    applies: Callable[[np.ndarray, np.ndarray], np.ndarray]
    at_once: bool = False


def kind_of_rate(clock: Clock) -> str:
    """What the phase does to a clock's pace."""
    if clock.role is Role.LIFE:
        return AGEING
    return REPAIRING if clock.role in WORK else STEADY


def most_unknowns(limits: Limits) -> int:
    """How large the skeleton may become when it is expanded by the stages."""
    return limits.states // _STATES_PER_UNKNOWN


class Skeleton:
    """Found breadth first. Identical components are lumped, unless `distinct` names them.

    Attributes
    ----------
    rows, axes, paces
        For each state its bytes, the clocks that have a reading, and the pace of every clock.
    lasts
        For each state, whether the chain can be in it between instants.
    moves
        By kind, as in `ctmc.transitions`.
    initial
        The moves into the states at time 0.
    sink
        The state in which the chain has stopped, if there is a `stop`. Its row means nothing.
    """

    def __init__(
        self,
        encoding: ClockedEncoding,
        limits: Limits,
        distinct: Collection[str],
        stop: Stop | None = None,
    ) -> None:
        self.encoding = encoding
        self.clocks = encoding.clocks
        self.limits = limits
        self.stop = stop
        self.rules = ClockRules(encoding)
        self.classes = encoding.identical(distinct)
        self.axes: list[tuple[int, ...]] = []
        self.moves: dict[Hashable, list[Move]] = defaultdict(list)
        self._numbers: dict[bytes, int] = {}
        self._rows: list[np.ndarray] = []
        self._unknowns = 0
        self.sink = self._number(b"", encoding.start()[0], ()) if stop else None
        first = self.rules.transitions.initial()
        self.initial = self._listed(first._replace(source=0 * first.source), encoding.start(), [-1])
        done = 1 if stop else 0
        lasts = [True] * done
        while done < len(self._rows):
            states = list(range(done, min(len(self._rows), done + 500)))
            lasts += self._leave(states).tolist()
            done += len(states)
        self.moves = dict(self.moves)
        self.lasts = np.array(lasts)
        self.rows = np.array(self._rows)
        self.paces = self.rules.paces(self.rows)
        if self.sink is not None:
            self.paces[self.sink] = 0.0
        self.timetable = Timetable(self.rules.transitions, self.moves, limits)

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self._rows)

    def waits_for_port(self, clock: Clock) -> bool:
        """Whether it is an interval that ends at a port call, so that its end is always known."""
        voyage = self.encoding.scenario.voyage
        return clock.role is Role.INTERVAL and bool(voyage and voyage.port_offsets)

    def _leave(self, states: list[int]) -> np.ndarray:
        """Add the moves out of these states. Returns which of them outlast an instant."""
        rows = np.array([self._rows[state] for state in states])
        closed = self.rules.end_instant(staying(rows))
        lasts = ~self.rules.awaits_turn_at_once(rows)
        lasts[closed.source[(closed.rows != rows[closed.source]).any(axis=1)]] = False
        if self.stop and not self.stop.at_once:
            lasts &= ~self.stop.applies(rows, rows)
        if not lasts.all():
            self.moves[CLOSE] += self._listed(
                closed.where(~lasts[closed.source]), rows, states, CLOSE
            )
        for kind, moves, ending, way in self._moves(rows, lasts):
            if kind in RATES:
                moves = self.rules.end_instant(moves.where(lasts[moves.source]))
            found = self._listed(moves, rows, states, kind, ending)
            self.moves[kind] += [move._replace(way=way) for move in found]
        return lasts

    def _moves(
        self, rows: np.ndarray, lasts: np.ndarray
    ) -> Iterator[tuple[Hashable, Moves, int | None, Way]]:
        """Each kind with its moves, and the clock with a reading that runs out in them, if any."""
        paces, started = self.rules.paces(rows), self.rules.started(rows)
        for k, clock in enumerate(self.clocks):
            runs = (paces[:, k] > 0) & lasts
            if runs.any() and not self.waits_for_port(clock):
                moves = staying(rows)._replace(weight=paces[:, k] * (clock.rate or 1.0))
                for way, ended in self._ways(k):
                    after = self.rules.run_out(moves.where(runs), ended)
                    yield kind_of_rate(self.clocks[ended]), after, None if clock.rate else k, way
            if clock.fixed_time and self.encoding.meets_calendar and started[:, k].any():
                after = self.rules.run_out(staying(rows).where(started[:, k]), k)
                yield (DUE, k), after, k, Way.NEITHER
        for kind, moves in chain(
            self.rules.transitions.from_outside(rows), self.rules.on_condition(rows)
        ):
            yield kind, moves, None, Way.NEITHER

    def _ways(self, k: int) -> list[tuple[Way, int]]:
        """The ways in which clock k can end, each with the clock that then runs out."""
        if not self.clocks[k].pair:
            return [(Way.NEITHER, k)]
        work, hold = self.clocks[k].pair
        chances = distributions.tails(self.clocks[k].law, np.array(self.clocks[hold].fixed_time))
        ways = (Way.WORK_ENDS, work), (Way.HOLD_ENDS, hold)
        return [way for way, chance in zip(ways, chances, strict=True) if chance]

    def _listed(
        self,
        moves: Moves,
        rows: np.ndarray,
        states: list[int],
        kind: Hashable = None,
        ending: int | None = None,
    ) -> list[Move]:
        """The moves out of `rows`, with their new clocks started and their targets numbered."""
        spend(20_000 * len(moves.rows) + 300_000)
        after = moves.rows
        after[:, self.encoding.scratch] = 0
        costs = self.encoding.take_bill(after).tolist()
        befallen = {k: after[:, byte].tolist() for k, byte in self.encoding.changed.items()}
        after[:, list(self.encoding.changed.values())] = 0
        stops = np.zeros(len(after), bool)
        if self.stop and (kind in (*RATES, CLOSE) or self.stop.at_once):
            stops = self.stop.applies(rows[moves.source], after)
        is_new = self.rules.start(after, may_pair=kind in RATES)  # at an instant, a hold is booked
        was = self._lump(after)
        started = self.rules.started(after)
        found = []
        for i, (row, weight) in enumerate(zip(after, moves.weight.tolist(), strict=True)):
            source = states[moves.source[i]]
            before = self.axes[source] if source >= 0 else ()
            axis = None if ending is None else before.index(ending)
            changes = [
                (j, Change(befallen[k][i]))
                for j, k in enumerate(before)
                if k in befallen and befallen[k][i]
            ]
            if axis is not None and self.clocks[before[axis]].keeps_age:
                changes.insert(0, (axis, Change.WEARS_OUT))  # before a repair that takes no time
            move = Move(source, -1, weight, axis, (), changes=tuple(changes), cost=costs[i])
            if stops[i]:
                assert self.sink is not None
                found.append(move._replace(target=self.sink))
                continue
            axes = tuple(np.flatnonzero(started[i]).tolist())
            axis_of = {each: j for j, k in enumerate(before) for each in (k, *self.clocks[k].pair)}
            kept = tuple(NEW if is_new[i, k] else axis_of[k] for k in was[i, axes].tolist())
            found.append(move._replace(target=self._number(row.tobytes(), row, axes), kept=kept))
        return found

    def _lump(self, rows: np.ndarray) -> np.ndarray:
        """Sort identical components by their state, in place. Returns what each clock was."""
        was = np.tile(np.arange(len(self.clocks)), (len(rows), 1))
        for members in self.classes:
            marks = self.encoding.stage[members]
            order = np.lexsort((rows[:, marks], rows[:, members]), axis=1)
            for columns in (members, marks):
                rows[:, columns] = np.take_along_axis(rows[:, columns], order, axis=1)
            of_members = [
                [k for k, clock in enumerate(self.clocks) if clock.mark == mark] for mark in marks
            ]
            for alike in np.array(of_members, int).T:
                was[:, alike] = alike[order]
        return was

    def _number(self, key: bytes, row: np.ndarray, axes: tuple[int, ...]) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self._rows)
            self._rows.append(row)
            self.axes.append(axes)
            self._unknowns += ENOUGH_STAGES ** len(axes)
            too_many_states = len(self._rows) * _STATES_PER_STATE > self.limits.states
            if too_many_states or self._unknowns > most_unknowns(self.limits):
                raise self.too_large()
        return self._numbers[key]

    def too_large(self) -> TooLarge:
        """The refusal for its size. A higher limit helps only a group of a few."""
        names = list(dict.fromkeys(visible(part.whole) for part in self.encoding.parts))
        advice = ", or raise --limit states=N" if len(names) <= 8 else ""
        if len(names) == 1:
            subject = f"'{names[0]}' has too many states"
        else:
            subject = f"{len(names):,} components interact ({listed(names, 3)}), which is too many"
        return TooLarge(
            f"{subject} for the numerical method that such laws need; {SIMULATE_INSTEAD}{advice}"
        )
