"""A decision diagram with a level for each component, read at one moment or as a time average."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from analytic.calendar import phase_at, phase_starts, round_up
from analytic.fault_tree.assembly import Assembler, FaultTree
from analytic.fault_tree.bdd.layered import LayeredDiagram, Weights
from analytic.fault_tree.cut_sets import CutSets
from analytic.fault_tree.folding import certain_nodes
from analytic.fault_tree.forcing import ForcedDiagram
from analytic.fault_tree.system import System
from analytic.quadrature import gauss, gauss_points, integrate_by
from shipmodel.effort import spend
from shipmodel.errors import NotComputable, TooLarge
from shipmodel.model.names import unhidden
from shipmodel.model.parts import Component, Function, Hold, Latch, Spare

_READ_AT_ONCE = 2_000_000  # nodes times patterns, or times moments
_MOST_WEIGHTS = 30_000_000  # patterns times moments


class Moments(NamedTuple):
    """The `times` at which a diagram is read, and the share of the mean that each one has."""

    times: np.ndarray
    shares: np.ndarray
    just_before: bool = False


class ComponentDiagram:
    """The target's logic in some `phases`, which all ask the same of it.

    It is read at the moment `at`. Without one, it gives its phases' part of a mean over the
    horizon, in which the phases `counted` count; and without those, the long run.
    """

    def __init__(
        self,
        assembler: Assembler,
        target: str,
        phases: tuple[int, ...],
        at: Moments | None = None,
        counted: tuple[int, ...] | None = None,
    ) -> None:
        self.assembler = assembler
        self.target = target
        self.phases = phases
        self.at = at
        self.counted = counted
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
        nodes = self.assembler.logic.nodes
        return [nodes[signal.name] for shown in self.tree.signals.values() for signal in shown]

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
    def cut_sets(self) -> CutSets:
        """The minimal cut sets of the diagram."""
        return CutSets(self.tree, self.assembler.scenario)

    @cached_property
    def system(self) -> System:
        """The diagram with its blocks."""
        return self.assembler.join(self.tree)

    @cached_property
    def moments(self) -> Moments:
        """When it is read. The long run is the one moment of the settled blocks."""
        if self.at is None and self.counted is not None:
            return self._over_horizon(self.counted)
        return self.at or Moments(np.zeros(1), np.ones(1))

    def _over_horizon(self, counted: tuple[int, ...]) -> Moments:
        """Gauss points, on panels that are fine enough for the target's own mean."""
        system, scenario, limits = self.system, self.assembler.scenario, self.assembler.limits
        horizon, voyage = scenario.horizon or 0.0, scenario.voyage if self.phases else None
        starts = phase_starts(voyage, round_up(horizon), limits)[0] if voyage else None
        rule = partial(gauss, partial(system.chance, False))
        edges = integrate_by(rule, system.panels(0.0, horizon, starts), system.tolerance).edges
        times, hours = gauss_points(edges)
        if voyage is None:
            return Moments(times, hours / horizon)
        phase = phase_at(voyage, times, limits)
        if not (all_hours := hours[np.isin(phase, counted)].sum()):
            raise NotComputable("the horizon ends before any of these phases begins; lengthen it")
        own = np.isin(phase, self.phases)
        return Moments(times[own], hours[own] / all_hours)

    @cached_property
    def weights(self) -> list[np.ndarray]:
        """Each block's probabilities at the moments."""
        times, _, just_before = self.moments
        system = self.system
        if self.at is None and self.counted is None:
            system, _, period = system.long_run
            if period:
                raise NotComputable("the long run is periodic; choose a time with --at")
        if len(times) * sum(len(block.patterns) for block in system.distinct) > _MOST_WEIGHTS:
            raise NotComputable("the calendar has too many instants for an exact mean")
        if not len(times):  # the horizon ends before these phases
            return [np.zeros((len(block.patterns), 0)) for block in system.blocks]
        return system.weights(times, just_before)

    def _mean(self, read: Callable[[Weights], np.ndarray], width: int) -> np.ndarray:
        """Average the last axis of what `read` gives. It needs `width` numbers for each moment."""
        shares, size = self.moments.shares, max(1, _READ_AT_ONCE // width)
        spend(5 * width * (len(shares) - 1))
        chunks = (slice(first, first + size) for first in range(0, max(len(shares), 1), size))
        means = (
            read([each[:, chunk] for each in self.weights]) @ shares[chunk] for chunk in chunks
        )
        return np.sum(list(means), axis=0)

    @cached_property
    def _variables(self) -> list[tuple[int, np.ndarray]]:
        """For each level, its block and the patterns in which it is up."""
        return [
            (i, signal) for i, block in enumerate(self.system.blocks) for signal in block.patterns.T
        ]

    @cached_property
    def _levels(self) -> dict[str, int]:
        return {name: level for level, name in enumerate(self.names)}

    def all_out(self, names: Sequence[str]) -> float:
        """Return the probability that none of these components is intact."""
        out: dict[int, np.ndarray] = {}
        for block, up in (self._variables[self._levels[name]] for name in names):
            out[block] = out.get(block, True) & ~up
        chances = (self.weights[block][patterns].sum(axis=0) for block, patterns in out.items())
        return float(np.sum(math.prod(chances) * self.moments.shares))

    def down_with(self, failed: Collection[str]) -> float:
        """Return the probability of being down with these set failed, and the rest as it is."""
        patterns = [block.patterns.copy() for block in self.system.blocks]
        names = iter(self.names)
        for block in patterns if failed else ():
            block[:, [next(names) in failed for _ in range(block.shape[1])]] = False
        return self._down([self.tree.root], patterns)[0]

    def _down(self, roots: Sequence[int], patterns: list[np.ndarray]) -> list[float]:
        diagram, nodes = LayeredDiagram.of_several(self.tree.bdd, roots, patterns)
        return self._mean(
            lambda weights: diagram.chances(weights, 0)[nodes], diagram.width
        ).tolist()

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
                yield from self._down(roots, patterns)
                roots, size_before = [], bdd.size

    def conditional_chances(self, names: Sequence[str]) -> np.ndarray:
        """Return a row of four probabilities for each of these components.

        The target is down with it set failed; down with it set intact; down because of it; and down
        by a minimal cut set that holds it, which under negation is left at 0.
        """
        patterns = [block.patterns for block in self.system.blocks]
        forced, whole = ForcedDiagram(self.tree.bdd, self.tree.root, patterns), self.system.diagram

        def read(weights: Weights) -> np.ndarray:
            failed, intact = forced.down(weights)
            if self.independent:
                out = np.array([weights[block][~up].sum(axis=0) for block, up in self._variables])
                return np.array([failed, intact, (failed - intact) * out])
            return np.array([failed, intact, whole.chances(weights, 0)[whole.root] - intact])

        # Each level adds up the ways down that pass it by.
        width = 8 * forced.diagram.width + len(patterns) ** 2 // 20
        in_cut_set = list(self._with_a_cut_set()) if self.tree.monotone else [0.0] * len(self.names)
        by_level = np.vstack([self._mean(read, width), in_cut_set]).T
        return by_level[[self._levels[name] for name in names]]
