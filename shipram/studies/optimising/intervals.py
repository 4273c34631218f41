"""Which parameters are intervals of upkeep, and the plant that does without that upkeep."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from shipmodel.errors import InputError
from shipmodel.model.measures import Span
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from shipram.studies.optimising.problem import Point, Problem
from shipram.studies.varied_parameters import stretched_wear, stretched_wear_in_words

_LONGER = (2, 4, 8, 16, 32, 64, 128)  # times the end of a range
_JUST_AFTER = 1e-5  # of an interval, by which a turn misses the horizon

_Calendar = tuple[str, str]  # a component, and its key for maintenance, tests or inspections


class Intervals:
    """Found by reading the scenario at both ends of each range.

    Attributes
    ----------
    axes
        The positions of the parameters with which some interval grows.
    maintained, tested
        The components whose maintenance or inspections, and whose tests, have such an interval.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.axes: list[int] = []
        self.maintained: set[str] = set()
        self.tested: set[str] = set()
        for i, axis in enumerate(problem.axes):
            ends = [problem.scenario.with_parameters({axis.name: e}) for e in (axis.low, axis.high)]
            if names := stretched_wear(*ends):
                where = f"whenever '{axis.name}' is longer"
                raise InputError(stretched_wear_in_words(names, where))
            short, long = (each.logic.components for each in ends)
            grown = [self._note(short[name], long[name]) for name in short if name in long]
            if any(grown):
                self.axes.append(i)

    def _note(self, short: Component, long: Component) -> bool:
        """Returns whether an interval of this component grows."""
        has_grown = False
        for key, names in (
            ("maintenance", self.maintained),
            ("inspection", self.maintained),
            ("test", self.tested),
        ):
            before, after = getattr(short, key), getattr(long, key)
            if before and after and before.every != after.every:
                names.update((short.name, *short.served_with) if key != "test" else (short.name,))
                has_grown |= before.every < after.every
        return has_grown

    def running_to_failure(self, point: Point) -> Scenario | None:
        """The scenario there, without the upkeep whose interval is varied, if there is any."""
        if not (self.maintained or self.tested):
            return None

        def left_alone(part: Component) -> Component:
            if part.name in self.maintained:
                part = replace(part, maintenance=None, inspection=None, served_with=())
            if part.name in self.tested and part.test:  # its failures still hide
                idle = replace(part.test, duration=0.0, online=False, ageing=1.0, breaks=0.0)
                part = replace(part, test=replace(idle, coverage=0.0, cost=0.0))
            return part

        scenario = self.problem.at(point)
        return replace(scenario, components=tuple(map(left_alone, scenario.components)))

    def past_jumps(self, point: Point, i: int) -> Iterator[Iterator[Point]]:
        """Yield series of points along axis i, at each of which a turn just misses the horizon.

        A total is least there, since the cost of that turn has just dropped out. Each series
        belongs to one calendar and leads away from the point.
        """
        problem, axis = self.problem, self.problem.axes[i]
        if axis.is_whole or all(q.kind.span is not Span.HORIZON for q in problem.objective):
            return
        here, *ends = (self._turns(point, i, x) for x in (point[i], axis.low, axis.high))
        distinct = {
            (count, *(end[calendar] for end in ends)): calendar
            for calendar, count in here.items()
            if all(calendar in end for end in ends)
        }
        for (count, *at_ends), calendar in distinct.items():
            fewest, most = max(math.floor(min(at_ends)) + 1, 0), math.floor(max(at_ends))
            middle = min(max(math.floor(count), fewest - 1), most)
            for counts in (range(middle, fewest - 1, -1), range(middle + 1, most + 1)):
                yield self._where_turns_are(point, i, calendar, counts)

    def _where_turns_are(
        self, point: Point, i: int, calendar: _Calendar, counts: Iterable[int]
    ) -> Iterator[Point]:
        from scipy.optimize import brentq

        axis = self.problem.axes[i]

        def excess(share: float, count: int) -> float:
            return self._turns(point, i, axis.at(share))[calendar] - count + _JUST_AFTER

        for count in counts:
            if excess(0.0, count) * excess(1.0, count) < 0:
                share = brentq(excess, 0.0, 1.0, args=(count,), xtol=1e-9)
                yield from self.problem.along(point, i, [axis.at(share)])

    def _turns(self, point: Point, i: int, value: float) -> dict[_Calendar, float]:
        """Return how many periods of each calendar lie between its first turn and the horizon."""
        (moved,) = self.problem.along(point, i, [value])
        scenario, found = self.problem.at(moved), {}
        horizon = scenario.horizon or 0.0
        for part in scenario.components:
            if part.maintenance and part.maintenance_interval < math.inf:
                period = part.maintenance_interval + part.maintenance.duration
                found[part.name, "maintenance"] = (horizon - part.first_maintenance) / period
            if part.test:
                found[part.name, "test"] = (horizon - part.test.first) / part.test.every
            if part.inspection:
                found[part.name, "inspection"] = horizon / part.inspection.every - 1
        return found

    def beyond(self, point: Point) -> list[Point]:
        """The point with each interval in turn far longer than its range."""
        found = []
        for i in self.axes:
            longer = [factor * self.problem.axes[i].high for factor in _LONGER]
            for each in self.problem.along(point, i, longer):
                try:
                    self.problem.at(each)
                except InputError:  # the parameter stands for something else too
                    break
                found.append(each)
        return found
