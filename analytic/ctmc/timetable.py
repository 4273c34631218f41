"""What the calendar does to a chain: which rates hold when, and which jumps come at an instant."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from operator import itemgetter

import numpy as np

from analytic.calendar import (
    Cycle,
    MaintenanceSchedule,
    common_cycle,
    maintenance_times,
    periodic_times,
    phase_at,
    phase_starts,
)
from analytic.ctmc.transitions import (
    CALLED_FOR,
    ENDS,
    HIT,
    INSPECTED,
    PHASE,
    REFILL,
    REPAIRING,
    STARTS,
    TEST_ENDS,
    TEST_STARTS,
    Transitions,
)
from shipmodel.limits import Limits
from shipmodel.model.parts import Phase, on_calendar

# The order of the jumps within one instant. Within a rank, they come in the file's order.
ENDING, END_OF_TEST, DELIVERY, FAILURE, HOLD_ENDS, HITTING, NEW_PHASE = range(7)
TEST, INSPECTION, MAINTENANCE, ON_CONDITION = range(7, 11)

Turn = tuple[int, int]  # a rank, and a component's position in the chain


class Timetable:
    """For a chain that has moves of these `kinds`. A *regime* is the rates of one kind of phase.

    Each of the `regime_keys` is a phase's pace of ageing, and whether repairs advance in it.
    """

    def __init__(
        self, transitions: Transitions, kinds: Collection[Hashable], limits: Limits
    ) -> None:
        encoding = transitions.encoding
        self.kinds = set(kinds)
        self.limits = limits
        self.voyage = encoding.scenario.voyage
        self.hit_times = transitions.hit_times
        phases = self.voyage.phases if self.voyage else (Phase("", 1.0),)
        keys = [(phase.ageing, phase.repairs and REPAIRING in kinds) for phase in phases]
        self.regime_keys = list(
            dict.fromkeys(key for key, phase in zip(keys, phases, strict=True) if phase.duration)
        )
        self.regime_of_phase = np.array(
            [self.regime_keys.index(k) if k in self.regime_keys else 0 for k in keys]
        )
        self.schedules = {
            c: MaintenanceSchedule.of(encoding.parts[c], self.voyage)
            for c in transitions.maintained
        }
        parts = dict(enumerate(encoding.parts))
        self.tests = {c: part.test for c, part in parts.items() if part.test}
        self.inspections = {
            c: (part.inspection, encoding.index[encoding.logic.served_together(part.name)[0]])
            for c, part in parts.items()
            if part.inspection and (INSPECTED, c) in self.kinds
        }
        self.has_ports = bool(self.voyage and self.voyage.port_offsets)

    @property
    def _follows_phases(self) -> bool:
        awaits_ports = REFILL in self.kinds or (self.has_ports and bool(self.inspections))
        return len(self.regime_keys) > 1 or awaits_ports or (PHASE, 0) in self.kinds

    def jumps(self, until: float) -> dict[float, list[tuple[Turn, Hashable]]]:
        """For time 0 and each instant up to `until`, the kinds of jump in their order."""
        jumps: dict[float, list[tuple[Turn, Hashable]]] = defaultdict(list, {0.0: []})
        for c, schedule in self.schedules.items():
            assert schedule
            for start, end in zip(*maintenance_times(schedule, until, self.limits), strict=True):
                jumps[start].append(((MAINTENANCE, c), (STARTS, c)))
                if schedule.duration:
                    jumps[end].append(((ENDING, c), (ENDS, c)))
        for time, rank, kind, c in self._checks(until):
            if ((rank, c), (kind, c)) not in jumps[time]:
                jumps[time].append(((rank, c), (kind, c)))
        for time in self.hit_times:
            jumps[time].append(((HITTING, 0), HIT))
        if self.voyage and self._follows_phases:
            for time, phase in zip(*phase_starts(self.voyage, until, self.limits), strict=True):
                if self.voyage.phases[phase].port:
                    kinds = [REFILL, (PHASE, phase)]
                else:
                    kinds = [(PHASE, phase)]
                jumps[time] += [((NEW_PHASE, 0), kind) for kind in kinds if kind in self.kinds]
        times = sorted(time for time in jumps if time <= until)
        return {time: sorted(jumps[time], key=itemgetter(0)) for time in times}

    def _checks(self, until: float) -> Iterator[tuple[float, int, str, int]]:
        """Time, rank, kind and component of tests, inspections and the turns on condition."""
        for c, test in self.tests.items():
            for time in periodic_times(test.first, test.every, until, self.limits):
                yield time, TEST, TEST_STARTS, c
                if test.duration:
                    yield on_calendar(time + test.duration), END_OF_TEST, TEST_ENDS, c
        for c, (inspection, first_mode) in self.inspections.items():
            times = periodic_times(inspection.every, inspection.every, until, self.limits)
            yield from ((time, INSPECTION, INSPECTED, c) for time in times)
            if self.voyage and self.has_ports:
                starts = zip(*phase_starts(self.voyage, until, self.limits), strict=True)
                times = [time for time, phase in starts if self.voyage.phases[phase].port]
            yield from ((time, ON_CONDITION, CALLED_FOR, first_mode) for time in times)

    def regimes(self, times: np.ndarray) -> np.ndarray:
        """The regime that holds after all events at each time."""
        if self.voyage and len(self.regime_keys) > 1:
            return self.regime_of_phase[phase_at(self.voyage, times, self.limits)]
        return np.zeros(len(times), int)

    def cycle(self) -> Cycle:
        """When it begins to repeat, and how often."""
        cycles = [schedule.cycle() for schedule in self.schedules.values() if schedule]
        cycles += [Cycle(test.first, test.every) for test in self.tests.values()]
        cycles += [Cycle(0.0, inspection.every) for inspection, _ in self.inspections.values()]
        if self.voyage and self._follows_phases:
            cycles.append(Cycle(0, self.voyage.period))
        return common_cycle([*cycles, Cycle(max(self.hit_times, default=0.0))])
