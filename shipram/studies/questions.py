"""What a study is about: its target, the phases that count, and the moment that it looks at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytic.fault_tree.importance import WeakPoints
from shipmodel.derived.phases import phase_at, with_counted_phases
from shipmodel.errors import InputError, NotComputable, Where, unknown
from shipmodel.format.setting import read_during
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import to_node
from shipram.options import hours


def first_measure(scenario: Scenario) -> Scenario:
    """The scenario that asks only its first question."""
    return replace(scenario, measures=scenario.measures[:1])


def main_target(scenario: Scenario, of: str | None) -> str:
    """`of`, or else the first component or function that the scenario measures."""
    if of is None:
        return next(
            (query.of for query in scenario.measures if query.of_node), scenario.logic.tops[0]
        )
    if of not in scenario.logic.nodes:
        raise unknown("component or function", of, scenario.logic.nodes)
    return of


def main_question(
    scenario: Scenario, of: str | None, during: str | Sequence[str] | None
) -> tuple[str, tuple[str, ...]]:
    """The target and the phases that count: as given, or else as in the scenario's measures."""
    target = main_target(scenario, of)
    if during is not None:
        return target, read_during(to_node(during, Where(path="during")), scenario.voyage)
    of_nodes = [query for query in scenario.measures if query.of_node]
    like = [query for query in of_nodes if query.of == target] or of_nodes
    return target, like[0].during if like else ()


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


def when_exact(points: WeakPoints) -> When:
    """The moment that the exact importance measures chose."""
    (time, is_lowest), voyage = points.time, points.scenario.voyage
    if time is None:
        return When()
    phase = voyage.phases[points.phases[0]].name if voyage and points.phases else None
    return When(time, is_lowest, phase)
