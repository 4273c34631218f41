"""Importance measures of a target, at one moment.

Let Q be the target's unavailability, and Q1 and Q0 the same with one component set failed or
intact and all others as they are. Then

    Birnbaum = Q1 - Q0                achievement worth = Q1 / Q
    criticality = (Q - Q0) / Q        reduction worth = Q / Q0

and Fussell-Vesely is the chance that a minimal cut set with the component has failed, over Q.
Each comes from a decision diagram, with no rare-event approximation. For independent components
Q - Q0 is taken as Birnbaum times the component's probability, which keeps its digits.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from analytic import distributions
from analytic.fault_tree.assembly import Assembler, FaultTree
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.fault_tree.cut_sets import CutSets
from analytic.fault_tree.folding import certain_nodes
from analytic.fault_tree.forcing import down_when_forced
from analytic.fault_tree.system import System
from analytic.partition import simplified
from analytic.renewal.lifetime import Lifetime
from shipmodel.derived.phases import phase_at, phase_switches
from shipmodel.effort import STEPS_PER_NODE, spend
from shipmodel.errors import NotComputable, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.laws import Wear, constant_rate
from shipmodel.model.names import unhidden
from shipmodel.model.parts import Component, Function, Hold, Latch, Spare
from shipmodel.model.scenario import Scenario

IMPORTANCE = Method("exact importance", CORE_AND_CAPACITY)
_READ_AT_ONCE = 2_000_000  # nodes times patterns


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
    """A target's logic and its components' probabilities, at the moment `at`.

    Without `at`, that is when availability is lowest if maintenance, tests or phases matter,
    and else the horizon or the long run. The logic is that of the phase at that moment.
    """

    def __init__(self, scenario: Scenario, target: str, at: float | None, limits: Limits) -> None:
        IMPORTANCE.require(scenario)
        self.assembler = Assembler(simplified(scenario), limits, scenario.logic.nodes)
        self.scenario = scenario
        self.target = target
        self.at = at
        self.limits = limits
        self.follows_phases = any(phase_switches(scenario, [target]))
        self.is_folded = False

    @cached_property
    def tree(self) -> FaultTree:
        """The diagram, with a level for each component.

        An event of probability 0 or 1 has an importance too, so it is left out only if the diagram
        would otherwise be too large. `is_folded` then says so.
        """
        build = partial(self.assembler.tree, self.target, by_component=True, phases=self.phases)
        try:
            return build(folding=False)
        except TooLarge:
            if not certain_nodes(self.assembler.influences, self.assembler.logic.nodes):
                raise
        self.is_folded = True
        return build(folding=True)

    @cached_property
    def _nodes(self) -> list[Component | Function]:
        return [
            self.assembler.logic.nodes[s.name]
            for shown in self.tree.signals.values()
            for s in shown
        ]

    @cached_property
    def names(self) -> list[str]:
        """The component of each level."""
        return [
            node.input if isinstance(node, Hold) else unhidden(node.name) for node in self._nodes
        ]

    @property
    def is_dynamic(self) -> bool:
        """Whether it has a spare gate or a priority gate."""
        return any(isinstance(node, Spare | Latch) for node in self._nodes)

    @cached_property
    def independent(self) -> bool:
        """Whether no two components influence each other."""
        return all(len(group) == 1 for group in self.tree.signals)

    @cached_property
    def system(self) -> System:
        """The diagram with its blocks."""
        return self.assembler.join(self.tree)

    @cached_property
    def time(self) -> tuple[float | None, bool]:
        """The time, if it is not the long run; and whether the moment is just before it."""
        scenario = self.scenario
        varies = self.follows_phases or any(
            part.maintenance or part.test for part in scenario.components
        )
        if self.at is not None or not (scenario.horizon and varies):
            return scenario.horizon if self.at is None else self.at, False
        system = self.assembler.system(self.target) if self.follows_phases else self.system
        lowest, time = system.lowest(scenario.horizon)
        return time, bool(system.chance(True, np.array([time]))[0] > lowest.value)

    @property
    def phases(self) -> tuple[int, ...]:
        """The phase at that moment, if the target follows the phases."""
        if not self.follows_phases:
            return ()
        time, just_before = self.time
        if time is None:
            raise NotComputable("the long run is periodic; choose a time with --at")
        assert self.scenario.voyage
        return (phase_at(self.scenario.voyage, time, just_before),)

    @cached_property
    def weights(self) -> list[np.ndarray]:
        """Each block's probabilities at the moment."""
        time, just_before = self.time
        if time is not None:
            return self.system.weights(np.array([time]), just_before)
        settled, _, period = self.system.long_run
        if period:
            raise NotComputable("the long run is periodic; choose a time with --at")
        return settled.weights(np.zeros(1))

    @cached_property
    def unavailability(self) -> float:
        """The probability that the target is down at the moment."""
        return float(self.system.diagram.chances(self.weights, 0)[self.system.diagram.root, 0])

    @cached_property
    def _variables(self) -> list[tuple[int, np.ndarray]]:
        """For each level, its block and the patterns in which it is up."""
        return [
            (i, signal) for i, block in enumerate(self.system.blocks) for signal in block.patterns.T
        ]

    @cached_property
    def probabilities(self) -> list[float]:
        """For each level, the probability that its component is not intact."""
        return [float(self.weights[block][~up].sum()) for block, up in self._variables]

    def _with_a_cut_set(self) -> Iterator[float]:
        """For each level, the chance that a minimal cut set with it has failed.

        Their diagrams share most nodes, so as many as memory allows are read in one pass.
        """
        bdd, patterns = self.tree.bdd, [block.patterns for block in self.system.blocks]
        room = _READ_AT_ONCE // max(map(len, patterns))
        roots: list[int] = []
        each_root = bdd.no_cut_with(self.cut_sets.root, range(len(self.names)))
        size_before = bdd.size
        for done, root in enumerate(each_root, 1):
            roots.append(root)
            if bdd.size > size_before + room or done == len(self.names):
                diagram, nodes = LayeredDiagram.of_several(bdd, roots, patterns)
                yield from diagram.chances(self.weights, 0)[nodes, 0].tolist()
                roots, size_before = [], bdd.size

    def _down(self, root: int, patterns: list[np.ndarray]) -> float:
        diagram = LayeredDiagram.of(self.tree.bdd, root, patterns)
        return float(diagram.chances(self.weights, 0)[diagram.root, 0])

    def importances(self) -> list[Importance]:
        """The measures of each component, in the order of the levels."""
        if self.is_dynamic:
            raise NotComputable("importance is not defined under spare and priority gates")
        if not self.names:
            raise NotComputable(
                f"'{self.target}' depends on house events alone, so there is nothing to rank"
            )
        total = self.unavailability
        found = []
        patterns = [block.patterns for block in self.system.blocks]
        shares: list[float | None] = [None] * len(self.names)
        if self.tree.monotone:
            shares = [quotient(chance, total) for chance in self._with_a_cut_set()]
        forced = down_when_forced(self.tree.bdd, self.tree.root, patterns, self.weights)
        columns = self.names, self.probabilities, forced, shares
        for name, chance, (failed, intact), share in zip(*columns, strict=True):
            decides = (failed - intact) * chance if self.independent else total - intact
            importance = Importance(
                component=name,
                probability=chance,
                birnbaum=failed - intact,
                criticality=quotient(decides, total),
                fussell_vesely=share,
                achievement_worth=quotient(failed, total),
                reduction_worth=quotient(total, intact),
            )
            found.append(importance)
        return found

    @cached_property
    def cut_sets(self) -> CutSets:
        """The minimal cut sets of the diagram."""
        return CutSets(self.tree, self.assembler.scenario)

    def all_out(self, levels: Sequence[int]) -> float:
        """The probability that none of these components is intact."""
        out: dict[int, np.ndarray] = {}
        for block, up in (self._variables[level] for level in levels):
            out[block] = out.get(block, True) & ~up
        return math.prod(
            float(self.weights[block][patterns].sum()) for block, patterns in out.items()
        )

    def down_in(self, variant: Scenario, targets: Sequence[str]) -> list[float]:
        """The probability of each target being down at this moment, in another scenario."""
        spend(STEPS_PER_NODE * len(variant.logic.nodes))
        assembler = Assembler(simplified(variant), self.limits, targets)
        time, just_before = self.time
        systems = (assembler.system(target) for target in targets)
        if time is None:
            return [system.steady(False).value for system in systems]
        return [float(system.chance(False, np.array([time]), just_before)[0]) for system in systems]

    def down_with(self, failed: Collection[str]) -> float:
        """The probability of being down with these set failed, and all others as they are."""
        patterns = [block.patterns.copy() for block in self.system.blocks]
        names = iter(self.names)
        for block in patterns:
            block[:, [next(names) in failed for _ in range(block.shape[1])]] = False
        return self._down(self.tree.root, patterns)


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
