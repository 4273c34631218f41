"""What a study is about: its target, the phases that count, and the moment that it looks at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from shipmodel.derived.capacity import main_capacities, with_full_demand
from shipmodel.derived.phases import counted_hours, phase_at, phase_switches, with_counted_phases
from shipmodel.errors import InputError, NotComputable, Where, unknown
from shipmodel.format.setting import read_during
from shipmodel.limits import Limits
from shipmodel.model.measures import Query, Span
from shipmodel.model.parts import Gate
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import to_node
from shipmodel.results import in_phases
from shipram.options import hours

if TYPE_CHECKING:
    from analytic.fault_tree.importance import WeakPoints

# These depend on how often a function goes down, and hardly on how long it stays down.
BY_OUTAGES = (
    "reliability",
    "unreliability",
    "failures",
    "mttf",
    "failure_frequency",
    "mean_up_time",
)


def first_measure(scenario: Scenario) -> Scenario:
    """The scenario that asks only its first question."""
    return replace(scenario, measures=scenario.measures[:1])


def of_nodes(scenario: Scenario) -> list[Query]:
    """Its measures of what is up or down, which a capacity with a demand is."""
    demanded = {each.name for each in scenario.capacities if each.demand}
    return [query for query in scenario.measures if query.of_node or query.of in demanded]


def main_target(scenario: Scenario, of: str | None) -> str:
    """`of`, or else the first component or function that the scenario measures."""
    if of is None:
        return next((query.of for query in of_nodes(scenario)), scenario.logic.tops[0])
    if any(each.name == of and not each.demand for each in scenario.capacities):
        raise InputError(f"without a 'demand', '{of}' is neither up nor down; give it one")
    if of not in scenario.logic.nodes:
        raise unknown("component or function", of, scenario.logic.nodes)
    return of


def main_question(
    scenario: Scenario, of: str | None, during: str | Sequence[str] | None
) -> tuple[str, tuple[str, ...]]:
    """The target and the phases that count: as given, or else as in the scenario's measures."""
    target = main_target(scenario, of)
    return target, _counted_phases(scenario, target, during)


def capacity_question(
    scenario: Scenario, of: str | None, during: str | Sequence[str] | None
) -> tuple[str, tuple[str, ...]]:
    """The same for a capacity."""
    names = [each.name for each in scenario.capacities]
    if of is not None and of not in names:
        raise unknown("capacity", of, names)
    target = of or main_capacities(scenario)[0].name
    phases = _counted_phases(scenario, target, during)
    if not counted_hours(scenario, phases, scenario.horizon or 0.0):
        raise InputError("the horizon ends before any of these phases begins; lengthen it")
    return target, phases


def _counted_phases(
    scenario: Scenario, target: str, during: str | Sequence[str] | None
) -> tuple[str, ...]:
    if during is not None:
        return read_during(to_node(during, Where(path="during")), scenario.voyage)
    like = [query for query in of_nodes(scenario) if query.of == target]
    like = like or [query for query in scenario.measures if query.of == target]
    like = like or of_nodes(scenario)
    return like[0].during if like else ()


def with_demand_on(scenario: Scenario, of: str | None) -> tuple[Scenario, list[str]]:
    """If the study is of a capacity without a demand, it is asked for all; and a note says so."""
    if of is None and scenario.measures and scenario.measures[0].kind.target == "capacity":
        of = scenario.measures[0].of
    for each in scenario.capacities:
        if each.name == of and not each.demand:
            note = f"'{of}' has no demand, so it is held against its full capacity"
            return with_full_demand(scenario, each.name)[0], [note]
    return scenario, []


@dataclass(frozen=True)
class Focus:
    """The target of `rank` or `cutsets`: at a time, or at any in the phases that count."""

    target: str
    at: float | None = None
    during: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        of: str | None,
        at: float | str | None,
        during: str | Sequence[str] | None,
    ) -> "Focus":
        """From the user's arguments, with what is left out taken from the scenario's measures."""
        if scenario.chain:
            raise NotComputable("a chain of states has no components to rank")
        if at is not None and during is not None:
            raise InputError("a time has its own phase; give either --at or --during")
        target, phases = main_question(scenario, of, during)
        return cls(target, hours("at", at), phases if at is None else ())

    @property
    def label(self) -> str:
        """The target with the phases that count, as in "cooling during sea"."""
        return self.target + in_phases(self.during)

    def query(self, scenario: Scenario) -> Query:
        """The measure of being down then."""
        if self.at is not None:
            return Query("unavailability", self.target, self.at)
        return Query(
            "mean_unavailability" if scenario.horizon else "steady_unavailability",
            self.target,
            during=self.during,
        )

    def aimed(self, scenario: Scenario) -> tuple[Scenario, str]:
        """A scenario and a target in it that is up outside the phases that count."""
        variant, (query,) = with_counted_phases(scenario, [self.query(scenario)])
        return variant, query.of

    def phases(self, scenario: Scenario) -> tuple[int, ...]:
        """The positions in the voyage of the phases that are looked at."""
        if (voyage := scenario.voyage) is None:
            return ()
        if self.at is not None:
            return (phase_at(voyage, self.at),)
        return tuple(
            i
            for i, p in enumerate(voyage.phases)
            if p.duration and (not self.during or p.name in self.during)
        )

    def weak_points(self, scenario: Scenario, limits: Limits) -> "WeakPoints":
        """Return the exact importance of the components, for the time that the scenario asks about.

        One instant may show nothing but a unit that is in maintenance. So with a calendar, or a
        first measure over the horizon, the mean over the horizon is taken.
        """
        from analytic.fault_tree.importance import Period, WeakPoints

        first = next((query for query in scenario.measures if query.of == self.target), None)
        has_calendar = scenario.voyage or (scenario.hits and scenario.hits.times)
        is_served = any(part.maintenance or part.test for part in scenario.components)
        when: float | Period
        if self.at is not None or not scenario.horizon:
            when = Period.LONG_RUN if self.at is None else self.at
        elif first and first.measure == "lowest_availability":
            when = Period.LOWEST_AVAILABILITY
        elif has_calendar or is_served or (first and first.kind.span is Span.HORIZON):
            when = Period.HORIZON_MEAN
        else:
            when = scenario.horizon
        return WeakPoints(*self.aimed(scenario), when, self.phases(scenario), limits)


def with_functions_in_phases(scenario: Scenario, focuses: Sequence[Focus]) -> Scenario:
    """Add a function for each focus whose needs differ by phase, and measure those first.

    It is named by the focus's `label`, and can be down only in the phases that count.
    """
    added = []
    for focus in focuses:
        if focus.during and any(phase_switches(scenario, [focus.target])):
            scenario, target = focus.aimed(scenario)
            gate = Gate(focus.label, (target,), 1)
            scenario = replace(scenario, functions=(*scenario.functions, gate))
            added.append(Focus(gate.name).query(scenario))
    return replace(scenario, measures=(*added, *scenario.measures))


@dataclass(frozen=True)
class When:
    """When a study's figures hold. With neither a `time` nor a `horizon`, in the long run.

    Attributes
    ----------
    time : float or None
        They hold at this time, in hours.
    is_lowest : bool
        They hold just before that time, where availability is lowest.
    phase : str or None
        The phase then, if it matters.
    horizon : float or None
        They are averages over so many hours.
    """

    time: float | None = None
    is_lowest: bool = False
    phase: str | None = None
    horizon: float | None = None


def when_exact(points: "WeakPoints") -> When:
    """The moment that the exact importance measures chose."""
    (time, is_lowest), voyage = points.time, points.scenario.voyage
    if time is None:
        return When(horizon=points.scenario.horizon)
    phase = voyage.phases[points.phases[0]].name if voyage and points.phases else None
    return When(time, is_lowest, phase)
