"""All that is known of a group before the number of stages is chosen."""

import math
from collections.abc import Collection, Hashable
from functools import lru_cache

from analytic.calendar import Cycle, common_cycle, round_up
from analytic.ctmc.timetable import Turn
from analytic.ctmc.transitions import CALLED_FOR
from analytic.numerical.clocks import ClockedEncoding, Role
from analytic.numerical.expansion import Expansion, unknowns
from analytic.numerical.fixed_times import bookings, refuse_ties
from analytic.numerical.resolution import clock_stages
from analytic.numerical.skeleton import Skeleton, Stop
from analytic.repetition import is_long
from shipmodel.limits import Limits

# Unknowns up to which dense matrices are always used, and up to which they may be.
_ALWAYS_DENSE, _DENSE_AT_MOST = 500, 2500
_PERIODS = 30  # about how often a period is followed in the search for the long run
_PERIODS_TO_REPEAT = 5  # and until the state repeats, under a short calendar


class Group:
    """Raises NotComputable if the method cannot take it."""

    def __init__(
        self,
        encoding: ClockedEncoding,
        limits: Limits,
        distinct: Collection[str],
        stop: Stop | None = None,
    ) -> None:
        self.encoding = encoding
        self.skeleton = Skeleton(self.encoding, limits, distinct, stop)
        self.timetable = self.skeleton.timetable
        self.bookings = bookings(self.skeleton)
        refuse_ties(self.skeleton)
        self._agenda = lru_cache(maxsize=4)(self._agenda_until)

    def likeness(self) -> Hashable:
        """Groups of one scenario behave alike if this is equal."""
        skeleton = self.skeleton
        return (
            tuple(
                (clock.role, clock.law, clock.owner, clock.pair, clock.wearing)
                for clock in skeleton.clocks
            ),
            tuple(
                (p.maintenance, p.test, p.inspection, p.duty, len(p.served_with))
                for p in self.encoding.parts
            ),
            tuple((kind, *moves) for kind, moves in skeleton.moves.items()),
            (*skeleton.axes, *skeleton.initial, skeleton.paces.tobytes()),
        )

    def interval_restarted_by(self, kind: Hashable) -> int | None:
        """If this jump starts maintenance on condition: the clock of its interval, if any."""
        for k, clock in enumerate(self.skeleton.clocks):
            if clock.role is Role.INTERVAL and kind == (CALLED_FOR, clock.owner):
                return k
        return None

    def agenda(self, until: float) -> dict[float, list[tuple[Turn, Hashable]]]:
        """The instants that are known in advance, in order, at least up to `until`."""
        return self._agenda(round_up(until))

    def _agenda_until(self, until: float) -> dict[float, list[tuple[Turn, Hashable]]]:
        jumps = self.timetable.jumps(until)
        changes = (time for each in self.bookings.values() for time in each.changes(until))
        return {time: jumps.get(time, []) for time in sorted({*jumps, *changes})}

    def cycle(self) -> Cycle:
        """When its agenda begins to repeat, and how often."""
        voyage = self.encoding.scenario.voyage
        if voyage and any(each.waits_for_port for each in self.bookings.values()):
            return common_cycle([self.timetable.cycle(), Cycle(0, voyage.period)])
        return self.timetable.cycle()

    def _followed(self, until: float) -> float:
        """About how far it is followed: under a short calendar, only until its state repeats."""
        cycle = self.cycle()
        return cycle.start + _PERIODS_TO_REPEAT * cycle.period if is_long(cycle, until) else until

    def expanded(self, count: int, until: float) -> tuple[Expansion, bool]:
        """With `count` stages for each law; and whether it is to be followed by dense matrices."""
        stages = clock_stages(self.skeleton, count, until)
        places = dict.fromkeys(self.bookings, 1)
        size = sum(unknowns(self.skeleton, [len(each.start) or 1 for each in stages]))
        # A dense matrix costs the cube of its size, but serves every stretch between instants.
        if until == math.inf:
            start, period = self.cycle()
            stretches = len(self.agenda(start + period)) * (_PERIODS if period else 1)
        else:
            period, stretches = 0.0, len(self.agenda(self._followed(until)))
        is_dense = size <= min(_ALWAYS_DENSE * stretches ** (1 / 3), _DENSE_AT_MOST)
        needs_sweeps = not is_dense or (until == math.inf and not period)
        if needs_sweeps:
            stages = [each.triangular() for each in stages]
        return Expansion(self.skeleton, stages, places), is_dense
