"""The cheapest exact model for each independent part of a target, joined by a diagram."""

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytic.block import Block
from analytic.calendar import phases_are_alike
from analytic.ctmc.block import MarkovBlock
from analytic.ctmc.explore import explore
from analytic.ctmc.process import ScenarioProcess
from analytic.ctmc.states import StateEncoding
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.fault_tree.bdd.manager import BddManager
from analytic.fault_tree.bdd.ordering import depth_first, rankings
from analytic.fault_tree.diagrams import Group, Signal, Signals, diagrams
from analytic.fault_tree.folding import certain_nodes
from analytic.fault_tree.memo import remembered
from analytic.fault_tree.mode_blocks import block_of_modes
from analytic.fault_tree.phase_switch import PhaseSwitch
from analytic.fault_tree.system import System
from analytic.numerical.library import NumericalBlocks
from analytic.numerical.refinement import Resolution
from analytic.partition import Influences
from analytic.renewal.alternating import Renewal, starts_afresh
from analytic.renewal.lifetime import LIFETIME, RECOVERY, Lifetime, Recovery
from analytic.renewal.modes import RepairedModes
from analytic.renewal.two_state import TWO_STATE, TwoState
from shipmodel.limits import Limits
from shipmodel.model.features import (
    Unsupported,
    all_obstacles,
    uses,
)
from shipmodel.model.laws import constant_rate
from shipmodel.model.parts import Component, Gate, Hold, Latch, OutsidePhases, Spare, Voyage
from shipmodel.model.scenario import Scenario


def lone_block(
    part: Component, hold: Hold | None, voyage: Voyage | None, limits: Limits
) -> Block | None:
    """The first method that handles the component; None if it takes a chain."""
    used = {use.feature for use in uses(part, hold, voyage)}
    if used <= LIFETIME.handles:
        return Lifetime(part, voyage, limits)
    if not phases_are_alike(voyage):
        return None  # the methods below take no other voyage
    failure = constant_rate(part.failure)
    repair = constant_rate(part.repair)
    if used <= TWO_STATE.handles:
        assert failure is not None and repair is not None
        held_for = hold.time if hold else 0.0
        return TwoState(failure * part.duty, repair, part.initial_failure, held_for)
    if used <= RECOVERY.handles and part.repair and failure == 0:
        return Recovery(part.initial_failure, part.repair)
    # With constant rates alone, a chain is more accurate.
    needs_it = part.maintenance or None in (failure, repair, constant_rate(part.delay))
    suits = needs_it and hold is None and starts_afresh(part, voyage)
    return Renewal(part, limits) if suits else None


class FaultTree(NamedTuple):
    """A target's diagram, whose levels are the signals of the groups in turn."""

    bdd: BddManager
    root: int
    signals: Signals
    monotone: bool


class Forest(NamedTuple):
    """The diagrams of several nodes, and the nodes that were `opened` to make them."""

    bdd: BddManager
    up: dict[str, int]
    signals: Signals
    opened: set[str]


class Assembler:
    """Takes a simplified scenario.

    `distinct` are the components that measures look at, which must not be lumped.
    """

    def __init__(self, scenario: Scenario, limits: Limits, distinct: Collection[str]) -> None:
        self.scenario = scenario
        self.logic = scenario.logic
        self.limits = limits
        self.distinct = distinct
        self.influences = Influences(scenario)
        self.blocks: dict[Hashable, Block] = {}
        self.processes: dict[Hashable, ScenarioProcess] = {}
        self.numerical = NumericalBlocks(scenario, limits, distinct)
        self._trees = remembered(self.tree)
        self._systems = remembered(self._system)

    def system(self, target: str, resolution: Resolution | None = None) -> System:
        """With a `resolution`, groups that have no exact method are solved numerically."""
        return self._systems((target, resolution))

    def _system(self, asked: tuple[str, Resolution | None]) -> System:
        target, resolution = asked
        return self.join(self._trees(target), resolution)

    def join(self, tree: FaultTree, resolution: Resolution | None = None) -> System:
        """The tree with a block for each group."""
        [blocks] = self.blocks_of([tree.signals], resolution)
        diagram = LayeredDiagram.of(tree.bdd, tree.root, [block.patterns for block in blocks])
        return System(blocks, diagram, tree.monotone, self.limits)

    def blocks_of(
        self, diagrams: Sequence[Signals], resolution: Resolution | None
    ) -> list[list[Block]]:
        """For each diagram, a block for each group. A refusal names the obstacles in all."""
        makers: list[list[Callable[[], Block]]] = [[] for _ in diagrams]
        refusals = []
        for its_makers, its_signals in zip(makers, diagrams, strict=True):
            for group, signals in its_signals.items():
                try:
                    its_makers.append(self._block_maker(group, signals, resolution))
                except Unsupported as refusal:
                    refusals.append(refusal)
        if refusals:
            raise all_obstacles(refusals)
        # A target that is certain has no groups, but a system needs a block to count the times.
        certain = Lifetime(Component(""), None, self.limits)
        return [[make() for make in its_makers] or [certain] for its_makers in makers]

    def tree(
        self,
        target: str,
        by_component: bool = False,
        phases: Collection[int] = (),
        folding: bool = True,
    ) -> FaultTree:
        """The target's diagram, with as few signals from each group as will do.

        With `by_component`, each component is a signal, even within a chain. House events are then
        constants, and so is the phase: the logic asks for all that it does in any of `phases`.
        With `folding`, so is all that events of probability 0 and 1 decide.
        """
        bdd, up, signals, opened = self.forest([target], by_component, phases, folding)
        # Negation inside one signal does no harm, unless other signals can change with it.
        alone = all(len(each) == 1 for each in signals.values())
        nodes = (self.logic.nodes[name] for name in opened)
        plain = all(node.is_monotone for node in nodes if isinstance(node, Gate))
        monotone = plain if alone else not self.logic.negation_below([target])
        return FaultTree(bdd, up[target], signals, monotone)

    def forest(
        self,
        targets: Sequence[str],
        by_component: bool = False,
        phases: Collection[int] = (),
        folding: bool = True,
    ) -> Forest:
        """As `tree`, for several targets in one order of variables."""
        logic = self.logic
        relevant = self.influences.closure(targets)
        group_of = {name: group for group in self.influences.groups(relevant) for name in group}
        home = self._homes(relevant, group_of)
        if by_component:
            home = {
                name: group
                for name, group in home.items()
                if isinstance(logic.nodes[name], Hold | Spare | Latch)
            }

        given = self._conditions(phases) if by_component else {}
        folded = certain_nodes(self.influences, relevant) if folding else {}

        def is_open(name: str) -> bool:
            return not home.get(name) and name not in folded

        def ordered(rank: Callable[[str], float]) -> Signals:
            signals: Signals = {}
            for name in depth_first(logic, targets, is_open, rank):
                is_constant = name in given or name in folded
                if not is_constant and (group := home.get(name) or group_of.get(name)):
                    signals.setdefault(group, []).append(Signal(name, is_open(name)))
            for group, shown in signals.items():
                if by_component and len(group) > 1:
                    shown += [Signal(name, True) for name in group if name not in opened]
            return signals

        opened = set(filter(is_open, depth_first(logic, targets, is_open, lambda name: 0)))
        steps = [step for step in logic.steps if step[0] in opened]
        orders = map(ordered, rankings(logic, logic.order))
        return Forest(*diagrams(logic, steps, targets, orders, given, folded, self.limits), opened)

    def _conditions(self, phases: Collection[int]) -> dict[str, int]:
        """Whether each condition on the phase is up, and each fixed house event."""
        switches = (node for node in self.scenario.functions if isinstance(node, OutsidePhases))
        up = {switch.name: int(set(phases).isdisjoint(switch.phases)) for switch in switches}
        for part in self.scenario.components:
            if part.is_house_event and not self.influences.interacts(part.name):
                up[part.name] = int(not part.initial_failure)
        return up

    def _homes(self, relevant: set[str], group_of: dict[str, Group]) -> dict[str, Group | None]:
        """The group that alone decides each node.

        Logic over a lone component is left to the diagram.
        """
        home: dict[str, Group | None] = {}
        for step in (step for step in self.logic.steps if step[0] in relevant):
            node = self.logic.nodes[step[0]]
            if isinstance(node, OutsidePhases):
                home[node.name] = (node.name,)
                continue
            sources = [
                home.get(s, group_of.get(s)) for name in step for s in self.logic.nodes[name].inputs
            ]
            sources += [group_of[name] for name in step if name in group_of]
            group = sources[0] if all(source is sources[0] for source in sources) else None
            if isinstance(node, Spare | Latch | Hold):
                group = next(
                    group_of[name] for name in self.logic.support(step) if name in group_of
                )
            elif group and len(group) == 1 and node.inputs:
                group = None
            home.update(dict.fromkeys(step, group))
        return home

    def _block_maker(
        self, group: Group, signals: list[Signal], resolution: Resolution | None
    ) -> Callable[[], Block]:
        """Choose the method for a group, or raise Unsupported.

        A chain is built only on the call.
        """
        if block := self._closed_form(group, signals):
            # Where stages are refined anyway, they are quicker over time, and take more.
            is_over_time = resolution is not None and resolution.until < math.inf
            if resolution and is_over_time and isinstance(block, Renewal | RepairedModes):
                with suppress(Unsupported):
                    return self.numerical.showing(group, signals, resolution)
            return lambda: block
        if (group, *signals) in self.blocks:
            return lambda: self.blocks[group, *signals]
        observed = [signal.name for signal in signals if not signal.own]
        try:
            encoding = StateEncoding(self.scenario, group, observed)
        except Unsupported:
            if resolution is None:
                raise
            return self.numerical.showing(group, signals, resolution)
        return partial(self._markov, encoding, group, signals)

    def _closed_form(self, group: Group, signals: list[Signal]) -> Block | None:
        """For the phase, and for a component that stands alone, with or without failure modes.

        Identical ones share their block.
        """
        node = self.logic.nodes[signals[0].name]
        if isinstance(node, OutsidePhases):
            assert self.scenario.voyage
            switch = PhaseSwitch(node, self.scenario.voyage, self.limits)
            return self.blocks.setdefault(node.phases, switch)
        if len(group) > 1:
            names = [signal.name for signal in signals]
            return block_of_modes(self.influences, group, names, self.limits)
        part = self.logic.components[group[0]]
        if len(signals) > 1 or self.influences.interacts(part.name):
            return None
        hold = node if isinstance(node, Hold) and node.input == part.name else None
        if node is not part and hold is None:
            return None
        key = (replace(part, name="", needs=()), hold.time if hold else 0.0)
        if key not in self.blocks and (
            block := lone_block(part, hold, self.scenario.voyage, self.limits)
        ):
            self.blocks[key] = block
        return self.blocks.get(key)

    def _markov(self, encoding: StateEncoding, group: Group, signals: list[Signal]) -> Block:
        # Other targets share the chain unless they add state to it.
        key = (group, *encoding.tripped)
        if key not in self.processes:
            chain = explore(encoding, self.limits, self.distinct)
            self.processes[key] = ScenarioProcess(chain, self.limits)
        process = self.processes[key]
        rows = process.chain.rows
        up = encoding.up(rows)
        shown = [encoding.own(rows, each.name) if each.own else up[each.name] for each in signals]
        name = f"{process.name}, lumped" if process.chain.lumped else process.name
        block = self.blocks[group, *signals] = MarkovBlock(process, np.column_stack(shown), name)
        return block
