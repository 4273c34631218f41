"""Which parameters are intervals of upkeep, and the plant that does without that upkeep."""

from dataclasses import replace

from shipmodel.errors import InputError
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from shipram.studies.optimising.problem import Point, Problem
from shipram.studies.varied_parameters import stretched_wear, stretched_wear_in_words

_LONGER = (2, 4, 10, 30, 100)  # times the end of a range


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
