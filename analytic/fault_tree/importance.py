"""Importance measures of a target, at one moment or on average over the horizon.

Let Q be the target's unavailability, and Q1 and Q0 the same with one component set failed or
intact and all others as they are. Then

    Birnbaum = Q1 - Q0                achievement worth = Q1 / Q
    criticality = (Q - Q0) / Q        reduction worth = Q / Q0

and Fussell-Vesely is the chance that a minimal cut set with the component has failed, over Q.
Each comes from a decision diagram, with no rare-event approximation. For independent components
Q - Q0 is taken as Birnbaum times the component's probability, which keeps its digits.

Over the horizon, each of these probabilities is its time average. Criticality is then the share of
the time down that the component's return would end.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic import distributions
from analytic.fault_tree.assembly import Assembler
from analytic.fault_tree.component_diagram import ComponentDiagram, Moments
from analytic.fault_tree.cut_sets import CutSets
from analytic.partition import simplified
from analytic.renewal.lifetime import Lifetime
from shipmodel.derived.phases import phase_at, phase_switches
from shipmodel.effort import STEPS_PER_NODE, spend
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.laws import Wear, constant_rate
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

IMPORTANCE = Method("exact importance", CORE_AND_CAPACITY)


class Period(Enum):
    """When importance is measured, if not at a given time."""

    HORIZON_MEAN = auto()
    LOWEST_AVAILABILITY = auto()
    LONG_RUN = auto()


class Importance(NamedTuple):
    """A component's measures. One that is undefined is None."""

    component: str
    probability: float  # of the component not being intact
    birnbaum: float | None
    criticality: float | None
    fussell_vesely: float | None
    achievement_worth: float | None
    reduction_worth: float | None


def quotient(top: float, bottom: float) -> float | None:
    """The quotient; infinite for a positive number over 0, and None for 0 over 0."""
    if bottom > 0:
        return top / bottom
    return math.inf if top > 0 else None


class WeakPoints:
    """A target's logic and its components' probabilities, at a time or over a period.

    A mean over the horizon counts the phases at the positions `counted`, and has a diagram for each
    logic that holds in them.
    """

    def __init__(
        self,
        scenario: Scenario,
        target: str,
        when: float | Period,
        counted: Sequence[int],
        limits: Limits,
    ) -> None:
        IMPORTANCE.require(scenario)
        self.assembler = Assembler(simplified(scenario), limits, scenario.logic.nodes)
        self.scenario = scenario
        self.target = target
        self.when = when
        self.counted = tuple(counted)
        self.limits = limits
        self.switches = list(phase_switches(scenario, [target]))

    @cached_property
    def time(self) -> tuple[float | None, bool]:
        """The time, if it is at one; and whether the moment is just before it."""
        if not isinstance(self.when, Period):
            return self.when, False
        if self.when is not Period.LOWEST_AVAILABILITY:
            return None, False
        system = self.assembler.system(self.target)
        lowest, time = system.lowest(self.scenario.horizon or 0.0)
        return time, bool(system.chance(True, np.array([time]))[0] > lowest.value)

    @property
    def phases(self) -> tuple[int, ...]:
        """The phases that are looked at, if the target follows the phases."""
        if not self.switches:
            return ()
        if self.when is Period.HORIZON_MEAN:
            return self.counted
        time, just_before = self.time
        if time is None:
            raise NotComputable("the long run is periodic; choose a time with --at")
        assert self.scenario.voyage
        return (phase_at(self.scenario.voyage, time, just_before),)

    @cached_property
    def diagrams(self) -> list[ComponentDiagram]:
        """One diagram for each set of phases in which the logic is the same."""
        alike = defaultdict(list)
        for phase in self.phases:
            alike[tuple(phase in switch.phases for switch in self.switches)].append(phase)
        time, just_before = self.time
        moments = None if time is None else Moments(np.array([time]), np.ones(1), just_before)
        counted = self.counted if self.when is Period.HORIZON_MEAN else None
        return [
            ComponentDiagram(self.assembler, self.target, tuple(phases), moments, counted)
            for phases in list(alike.values()) or [[]]
        ]

    @property
    def is_folded(self) -> bool:
        """Whether events of probability 0 and 1 had to be taken as given."""
        return any(diagram.is_folded for diagram in self.diagrams)

    @property
    def independent(self) -> bool:
        """Whether no two components influence each other."""
        return all(diagram.independent for diagram in self.diagrams)

    @cached_property
    def unavailability(self) -> float:
        """The probability that the target is down."""
        return sum(diagram.down_with(()) for diagram in self.diagrams)

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """For each component, the probability that it is not intact."""
        names = dict.fromkeys(name for diagram in self.diagrams for name in diagram.names)
        return {name: sum(diagram.all_out([name]) for diagram in self.diagrams) for name in names}

    def importances(self) -> list[Importance]:
        """The measures of each component, in the order of the levels."""
        if any(diagram.is_dynamic for diagram in self.diagrams):
            raise NotComputable("importance is not defined under spare and priority gates")
        if not self.probabilities:
            raise NotComputable(
                f"'{self.target}' depends on house events alone, so there is nothing to rank"
            )
        total = self.unavailability
        is_monotone = all(diagram.tree.monotone for diagram in self.diagrams)
        sums = sum(
            diagram.conditional_chances(list(self.probabilities)) for diagram in self.diagrams
        )
        return [
            Importance(
                component=name,
                probability=chance,
                birnbaum=failed - intact,
                criticality=quotient(decides, total),
                fussell_vesely=quotient(in_cut_set, total) if is_monotone else None,
                achievement_worth=quotient(failed, total),
                reduction_worth=quotient(total, intact),
            )
            for (name, chance), (failed, intact, decides, in_cut_set) in zip(
                self.probabilities.items(), np.asarray(sums).tolist(), strict=True
            )
        ]

    @cached_property
    def cut_sets(self) -> CutSets:
        """The minimal cut sets that take the target down in any of the phases."""
        if len(self.diagrams) == 1:
            return self.diagrams[0].cut_sets
        return ComponentDiagram(self.assembler, self.target, self.phases).cut_sets

    def cut_set_probability(self, members: Sequence[str]) -> float:
        """Return the probability that all are out, in a phase where that takes the target down."""
        diagrams = self.diagrams
        if len(diagrams) > 1:
            diagrams = [each for each in diagrams if each.cut_sets.takes_down(members)]
        return sum(diagram.all_out(members) for diagram in diagrams)

    def down_in(self, variant: Scenario, targets: Sequence[str]) -> list[float]:
        """The probability of each target being down at the same moments, in another scenario."""
        spend(STEPS_PER_NODE * len(variant.logic.nodes))
        assembler = Assembler(simplified(variant), self.limits, targets)
        systems = (assembler.system(target) for target in targets)
        if self.when is Period.LONG_RUN:
            return [system.steady(False).value for system in systems]
        moments = [diagram.moments for diagram in self.diagrams]
        return [
            sum(float(system.chance(False, m.times, m.just_before) @ m.shares) for m in moments)
            for system in systems
        ]


def peak_hazard(part: Component, scenario: Scenario, limits: Limits) -> float | None:
    """The highest failure rate per hour of age that the component can reach within the horizon.

    Under `hazard_times_age` it is the hazard that the convention multiplies by the age, as van
    Zuijlen tabulates it.
    """
    if (rate := constant_rate(part.failure)) is not None or not scenario.horizon:
        return rate
    plan = part.maintenance
    if plan and (plan.restores < 1 or plan.may_wait):  # then its calendar bounds no age
        part = replace(part, maintenance=None)
    life = Lifetime(part, scenario.voyage, limits)
    births, stops = (np.minimum(times, scenario.horizon) for times in life.turns(scenario.horizon))
    oldest = float((life.clock.age(stops) - life.clock.age(births)).max()) * part.duty
    law = part.failure
    if isinstance(law, Wear):
        law = replace(law, hazard_times_age=False)
    return float(distributions.hazard(law, np.linspace(0, oldest, 2001)).max())
