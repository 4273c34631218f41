"""Importance measures and minimal cut sets of a target, at one moment."""

import heapq
import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from analytic import distributions
from analytic.assembly import Assembler, Structure
from analytic.blocks.lifetime import Lifetime
from analytic.diagrams.layered import Layered
from analytic.memo import remembered
from analytic.partition import simplified
from analytic.system import System
from shipmodel.errors import NotComputable
from shipmodel.laws import Wear, constant_rate
from shipmodel.limits import Limits
from shipmodel.parts import Component, Function, Hold, Latch, Spare
from shipmodel.phases import phase_at, phase_switches
from shipmodel.scenario import Scenario


class Importance(NamedTuple):
    component: str
    probability: float  # of the component not being intact
    birnbaum: float | None
    criticality: float | None
    fussell_vesely: float | None
    achievement_worth: float | None
    reduction_worth: float | None


def _quotient(top: float, bottom: float) -> float | None:
    return top / bottom if bottom > 0 else math.inf if top > 0 else None


class WeakPoints:
    """Without `at`: when availability is lowest if maintenance or phases matter; else the horizon or the long run.

    The logic is that of the phase at that moment, unless `phases` are given.
    """

    def __init__(
        self, scenario: Scenario, target: str, at: float | None, limits: Limits, phases: Collection[int] | None = None
    ) -> None:
        self.assembler = Assembler(simplified(scenario), limits, scenario.logic.nodes)
        self.scenario, self.target, self.at, self.limits, self.phases = scenario, target, at, limits, phases
        self.follows_phases = any(phase_switches(scenario, [target]))
        self._structure = remembered(self._build)

    def in_all_phases(self, phases: Collection[int]) -> "WeakPoints":
        """For the cut sets that take the target down in any of these phases."""
        return WeakPoints(self.scenario, self.target, self.at, self.limits, phases) if self.follows_phases else self

    @property
    def structure(self) -> Structure:
        return self._structure(self.target)

    def _build(self, target: str) -> Structure:
        phases = [self._phase] if self.follows_phases and self.phases is None else self.phases or ()
        return self.assembler.structure(target, by_component=True, phases=phases)

    @cached_property
    def _nodes(self) -> list[Component | Function]:
        return [self.assembler.logic.nodes[s.name] for shown in self.structure.signals.values() for s in shown]

    @cached_property
    def names(self) -> list[str]:
        return [node.input if isinstance(node, Hold) else node.name.removeprefix("\0") for node in self._nodes]

    @property
    def is_dynamic(self) -> bool:
        return any(isinstance(node, Spare | Latch) for node in self._nodes)

    @cached_property
    def independent(self) -> bool:
        return all(len(group) == 1 for group in self.structure.signals)

    @cached_property
    def system(self) -> System:
        return self.assembler.join(self.structure)

    @cached_property
    def _time(self) -> tuple[float | None, bool]:
        """The time, if it is not the long run; and whether the moment is just before it."""
        scenario = self.scenario
        varies = self.follows_phases or any(part.maintenance for part in scenario.components)
        if self.at is not None or not (scenario.horizon and varies):
            return scenario.horizon if self.at is None else self.at, False
        system = self.assembler.system(self.target) if self.follows_phases else self.system
        lowest, time = system.lowest(scenario.horizon)
        return time, bool(system.chance(True, np.array([time]))[0] > lowest.value)

    @property
    def _phase(self) -> int:
        time, just_before = self._time
        if time is None:
            raise NotComputable("the long run is periodic; choose a time with --at")
        assert self.scenario.voyage
        return phase_at(self.scenario.voyage, time, just_before)

    @cached_property
    def moment(self) -> tuple[str, list[np.ndarray]]:
        """The moment in words, and each block's probabilities then."""
        time, just_before = self._time
        if time is not None:
            words = f"just before {time:g} h, when availability is lowest" if just_before else f"at {time:g} h"
            if self.scenario.voyage and self.follows_phases:
                words += f" (phase {self.scenario.voyage.phases[self._phase].name})"
            return words, self.system.weights(np.array([time]), just_before)
        settled, _, period = self.system.long_run
        if period:
            raise NotComputable("the long run is periodic; choose a time with --at")
        return "in the long run", settled.weights(np.zeros(1))

    @cached_property
    def unavailability(self) -> float:
        return float(self.system.diagram.chances(self.moment[1], 0)[self.system.diagram.root, 0])

    @cached_property
    def _variables(self) -> list[tuple[int, np.ndarray]]:
        """For each level, its block and the patterns in which it is up."""
        return [(i, signal) for i, block in enumerate(self.system.blocks) for signal in block.patterns.T]

    @cached_property
    def probabilities(self) -> list[float]:
        return [float(self.moment[1][block][~up].sum()) for block, up in self._variables]

    def _forced(self, intact: bool) -> np.ndarray:
        """For each level, P(target down) were it set to that state, with all others as they are."""
        diagram, blocks, found = self.system.diagram, self.system.blocks, []
        for levels in np.array_split(range(len(self.names)), 1 + len(self.names) * diagram.width // 8_000_000):
            weights = [np.repeat(weight, len(levels), axis=1) for weight in self.moment[1]]
            for column, (block, up) in enumerate(self._variables[level] for level in levels):
                weights[block][:, column] = up == intact
            found += diagram.chances(weights, 0)[diagram.root].tolist()
        places = [(i, j) for i, block in enumerate(blocks) for j in range(block.patterns.shape[1])]
        for level, (i, j) in enumerate(places):
            if blocks[i].patterns.shape[1] > 1:  # within a chain, the signal is overwritten in every pattern
                patterns = [block.patterns.copy() for block in blocks]
                patterns[i][:, j] = intact
                found[level] = self._down(self.structure.root, patterns)
        return np.array(found)

    def _down(self, root: int, patterns: list[np.ndarray]) -> float:
        diagram = Layered.of(self.structure.diagrams, root, patterns)
        return float(diagram.chances(self.moment[1], 0)[diagram.root, 0])

    def importances(self) -> list[Importance]:
        if self.is_dynamic:
            raise NotComputable("importance is not defined under spare and priority gates")
        if not self.names:
            raise NotComputable(f"'{self.target}' depends on house events alone, so there is nothing to rank")
        total, found, patterns = self.unavailability, [], [block.patterns for block in self.system.blocks]
        shares: list[float | None] = [None] * len(self.names)
        if self.structure.monotone:
            roots = self.structure.diagrams.no_cut_with(self._cuts, range(len(self.names)))
            shares = [_quotient(self._down(root, patterns), total) for root in roots]
        columns = (self.names, self.probabilities, self._forced(False).tolist(), self._forced(True).tolist(), shares)
        for name, chance, failed, intact, share in zip(*columns, strict=True):
            decides = (failed - intact) * chance if self.independent else total - intact
            ratios = _quotient(decides, total), share, _quotient(failed, total), _quotient(total, intact)
            found.append(Importance(name, chance, failed - intact, *ratios))
        return found

    @cached_property
    def _cuts(self) -> int:
        if self.is_dynamic or not self.structure.monotone:
            raise NotComputable("minimal cut sets are defined only without negation, spare gates and priority gates")
        return self.structure.diagrams.minimal_cuts(self.structure.root)

    @cached_property
    def _families(self) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """The cut sets' diagram, renumbered: its children, its levels, and its nodes level by level from below."""
        inner = self.structure.diagrams.below(self._cuts)
        kept = np.append([0, 1], inner)
        levels, *children = self.structure.diagrams.nodes[kept].T
        order = np.argsort(-levels[2:], kind="stable") + 2
        return np.searchsorted(kept, children), levels, np.split(order, np.flatnonzero(np.diff(levels[order])) + 1)

    def count_cuts(self) -> dict[int, int]:
        """The number of minimal cut sets of each order that has any."""
        (without, having), _, layers = self._families
        root, total = -1 if self._cuts > 1 else self._cuts, np.zeros(len(without))
        total[1] = 1
        for nodes in layers:
            total[nodes] = np.minimum(total[without[nodes]] + total[having[nodes]], 1e30)
        # A node's sets of one order are those without its component, and those one smaller that it joins.
        smaller, found = np.zeros(len(without), np.int64 if total[root] < 2**62 else object), {}
        for order in count():
            counts = np.zeros_like(smaller)
            counts[1] = int(order == 0)
            for nodes in layers:
                counts[nodes] = counts[without[nodes]] + smaller[having[nodes]]
            if not counts.any():
                break
            found[order], smaller = int(counts[root]), counts
        return {order: number for order, number in found.items() if number}

    def likeliest_cuts(self, chances: list[float]) -> Iterator[list[int]]:
        """The levels of each cut set, by falling product of `chances`: a best-first search with exact estimates."""
        (without, having), levels, layers = self._families
        prices = -np.log(np.maximum(chances, 1e-300)) + 1e-12
        best = np.zeros(len(without))
        best[0] = math.inf
        for nodes in layers:
            best[nodes] = np.minimum(best[without[nodes]], prices[levels[nodes]] + best[having[nodes]])
        root = len(best) - 1 if self._cuts > 1 else self._cuts
        frontier: list[tuple[float, float, int, tuple[int, ...]]] = [(best[root], 0.0, root, ())] if root else []
        while frontier:
            _, paid, node, chosen = heapq.heappop(frontier)
            while node > 1:  # follow the best way down, and keep the turnings for later
                level = int(levels[node])
                ways = [(paid + prices[level], having[node], (*chosen, level)), (paid, without[node], chosen)]
                (paid, node, chosen), other = sorted(ways, key=lambda way: way[0] + best[way[1]])
                if other[1]:
                    heapq.heappush(frontier, (other[0] + best[other[1]], *other))
            yield list(chosen)


def peak_hazard(part: Component, scenario: Scenario, limits: Limits) -> float | None:
    """The highest failure rate per hour of age that the component can reach within the horizon.

    Under `hazard_times_age` it is the hazard that the convention multiplies by the age, as van Zuijlen tabulates it.
    """
    if (rate := constant_rate(part.failure)) is not None or not scenario.horizon:
        return rate
    life = Lifetime(part, scenario.voyage, limits)
    births, stops = (np.minimum(times, scenario.horizon) for times in life.turns(scenario.horizon))
    oldest = float((life.clock.age(stops) - life.clock.age(births)).max()) * part.duty
    law = replace(part.failure, hazard_times_age=False) if isinstance(part.failure, Wear) else part.failure
    return float(distributions.hazard(law, np.linspace(0, oldest, 2001)).max())
