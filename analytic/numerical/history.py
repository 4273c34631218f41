"""Following an expansion through time: from instant to instant, and through each one's jumps."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.numerical.curves import Panels
from analytic.numerical.expansion import Book, Expansion
from analytic.numerical.group import Group
from analytic.numerical.propagation import DensePropagator, KrylovPropagator, Propagator
from analytic.numerical.refinement import TOO_LONG
from analytic.numerical.skeleton import CLOSE, DUE
from analytic.quadrature import gauss
from shipmodel.effort import KeptWork, TooCostly, spend
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.model.parts import on_calendar

_NEGLIGIBLE = 1e-15  # a chance that is not worth an instant of its own
_MOST_INSTANTS = 50_000


class Stretch(NamedTuple):
    """The time between two instants."""

    regime: int
    duration: float


class Watch(NamedTuple):
    """What a history keeps.

    `pattern_of` has a number from 0 up for each state of the skeleton. `sums` gives the rows whose
    curves are kept, for an expansion and a regime. `on_jump` is told of each jump before it is
    made: the expansion, the kind, x, and the kinds that are yet to come at that instant.
    """

    pattern_of: np.ndarray
    patterns: int
    sums: Callable[[Expansion, int], sparse.csr_array]
    on_jump: Callable[[Expansion, Hashable, np.ndarray, Sequence[Hashable]], None] | None = None


class History:
    """It is worked out as far as it is asked for, and `x` is where it stands at `time`.

    Attributes
    ----------
    instants, changes
        The instants so far; for each, the joint chances of the patterns before and after it.
    booked
        For each clock with a booked fixed time, the ends that are yet to come.
    steps
        All that was done to x: each is a `Stretch`, or the kind of a jump.
    """

    def __init__(self, group: Group, count: int, until: float, watch: Watch) -> None:
        self.group = group
        self.until = until
        self.ahead = until if until < math.inf else 0.0  # how far curves are made at one go
        self.watch = watch
        self.expansion, self.is_dense = group.expanded(count, until)
        # Few stages are rough anyway, so they need not be followed as closely as many.
        self.tolerance = max(3e-6, 0.03 / count**4)
        self.propagators: dict[int, Propagator] = {}
        self.work = KeptWork()
        self._refusal: str | None = None
        self.booked: dict[int, list[float]] = {k: [] for k in group.bookings}
        self._begin(0.0, self.expansion.entered(group.skeleton.initial))
        self._pass_instant(0.0)
        self.changes[0] = np.diag(self.changes[0].sum(axis=0))  # nothing comes before time 0

    def _begin(self, time: float, x: np.ndarray) -> None:
        self.origin = self.time = time
        self.x = x
        self.instants: list[float] = []
        self.changes: list[np.ndarray] = []
        self.steps: list[Hashable] = []
        self._curves: list[Panels] = []

    def restarted(self, x: np.ndarray, later_by: float = 0.0) -> "History":
        """A history that has this x where this one stands, or a whole number of periods later."""
        self._collect_curves()
        other = copy.copy(self)
        other.propagators = dict(self.propagators)
        other.booked = {
            k: [on_calendar(end + later_by) for end in ends] for k, ends in self.booked.items()
        }
        other._begin(self.time + later_by, x)
        return other

    def curves(self, until: float) -> Panels:
        """The curves of the watch's sums, at least up to `until`."""
        self.extend(max(until, self.ahead, self.origin + 1e-6))
        self._collect_curves()
        if len(self._curves) > 1:
            self._curves = [Panels.joined(self._curves)]
        return self._curves[0]

    def state_at(self, time: float, pattern: int | None = None) -> np.ndarray:
        """All that bears on the future, at a time that is still to come: x, and booked ends.

        With a `pattern`, x is conditional on that.
        """
        self.extend(time)
        x = self.x
        if pattern is not None:
            x = x * (self.watch.pattern_of[self.expansion.state_of] == pattern)
            x = x / ((self.expansion.total @ x).real or 1.0)
        waits = [end - time for ends in self.booked.values() for end in ends]
        return np.append(abs(x) + _NEGLIGIBLE, waits)

    def integrals(self, until: float) -> np.ndarray:
        """The integral of each sum from the origin up to `until`."""
        panels = self.curves(until)
        edges = np.append(panels.starts[panels.starts < until], until)
        return np.array(
            [
                gauss(lambda t, i=i: panels.at(t, slice(i, i + 1))[0], edges[:-1], edges[1:]).sum()  # type: ignore[misc]
                for i in range(panels.powers.shape[2])
            ]
        )

    def _collect_curves(self) -> None:
        for propagator in self.propagators.values():
            self._curves += propagator.take_curves()

    def extend(self, until: float) -> None:
        """Go on to `until`, and through that instant if it is one."""
        if self._refusal:
            raise NotComputable(self._refusal)
        with self.work.used():
            try:
                if until > self.time:
                    self._extend(until)
            except NotComputable as refusal:  # it may have stopped in the middle of an instant
                self._refusal = TOO_LONG if isinstance(refusal, TooCostly) else str(refusal)
                raise

    def _extend(self, until: float) -> None:
        known = list(self.group.agenda(until))
        while self.time < until:
            position = bisect_right(known, self.time)
            coming = known[position : position + 1]
            coming += [ends[0] for ends in self.booked.values() if ends]
            instant = min(coming, default=math.inf)
            self._advance(min(instant, until))
            if instant <= until:
                self._pass_instant(until)
        self._collect_curves()
        if self.time >= self.until:
            self.propagators = {}  # they take most of the memory

    def propagator(self, regime: int) -> Propagator:
        """What carries x between instants."""
        if regime not in self.propagators:
            expansion = self.expansion
            rates = expansion.rates(regime)
            sums = self.watch.sums(expansion, regime)[:, : expansion.lasting]
            if self.is_dense:
                self.propagators[regime] = DensePropagator(rates, sums, self.until)
            else:
                state_of = expansion.state_of[: expansion.lasting]
                self.propagators[regime] = KrylovPropagator(rates, sums, state_of, self.tolerance)
        return self.propagators[regime]

    def _advance(self, end: float) -> None:
        self._middle = (self.time + end) / 2
        regime = int(self.group.timetable.regimes(np.array([self._middle]))[0])
        lasting = self.expansion.lasting
        x = np.zeros(
            self.expansion.size, np.result_type(self.x, float if self.is_dense else complex)
        )
        x[:lasting] = self.propagator(regime).follow(self.x[:lasting], self.time, end - self.time)
        self.x = (
            x / (self.expansion.total @ x).real
        )  # so that small errors in the sum do not add up
        self.steps.append(Stretch(regime, end - self.time))
        self.time = end

    def _pass_instant(self, reach: float) -> None:
        """Make the jumps of this instant, for each pattern before it in a column of its own."""
        if len(self.instants) > _MOST_INSTANTS:
            raise NotComputable(
                f"the numerical method cannot follow so many instants; {SIMULATE_INSTEAD}"
            )
        watch, now = self.watch, self.time
        x = np.zeros((len(self.x), watch.patterns), self.x.dtype)
        x[np.arange(len(x)), watch.pattern_of[self.expansion.state_of]] = self.x
        x = self._book(x, self._middle if now else 0.0, is_first=not now)
        calendar = deque(self.group.agenda(reach).get(now, ()))
        while True:
            due = [
                (self.group.bookings[k].turn, k)
                for k, ends in self.booked.items()
                if ends and ends[0] <= now
            ]
            if due and not (calendar and calendar[0][0] < min(due)[0]):
                k = min(due)[1]
                del self.booked[k][0]
                x = self._book(self._jump((DUE, k), x, calendar), now, served=k)
            elif calendar:
                kind = calendar.popleft()[1]
                served = self.group.interval_restarted_by(kind)
                x = self._book(self._jump(kind, x, calendar), now, served=served)
            else:
                break
        if CLOSE in self.group.skeleton.moves:
            x = self._book(self._jump(CLOSE, x, calendar), now)
        self.x = x.sum(axis=1)
        patterns = watch.pattern_of[self.expansion.state_of]
        chances = (x.T * self.expansion.total).real
        self.instants.append(now)
        self.changes.append(np.array([np.bincount(patterns, c, watch.patterns) for c in chances]))

    def _jump(self, kind: Hashable, x: np.ndarray, calendar: Sequence[tuple]) -> np.ndarray:
        if self.watch.on_jump and not isinstance(kind, Book):
            self.watch.on_jump(self.expansion, kind, x.sum(axis=1), [each for _, each in calendar])
        matrix = self.expansion.jump(kind)
        spend(3 * matrix.nnz * x.shape[1] + 80_000)
        self.steps.append(kind)
        return matrix @ x

    def _book(
        self, x: np.ndarray, start: float, is_first: bool = False, served: int | None = None
    ) -> np.ndarray:
        """Give each fixed time that has started, and waits, the place of its end."""
        for k, ends in self.booked.items():
            if abs(x[self.expansion.waiting(k)]).sum() < _NEGLIGIBLE:
                continue
            end = self.group.bookings[k].end(start, is_first, k == served)
            position = bisect_left(ends, end)
            is_new = ends[position : position + 1] != [end]
            if is_new and len(ends) == self.expansion.places[k]:
                self._collect_curves()
                self.propagators = {}
                self.expansion, x = self.expansion.with_more_places(k, x)
            if is_new:
                ends.insert(position, end)
            x = self._jump(Book(k, position, is_new), x, ())
        return x
