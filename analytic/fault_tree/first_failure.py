"""Reliability and MTTF.

The reliabilities of independent parts in series multiply, so each part gets the cheapest method
that fits it: its life law; its availability, if nothing restores it; the diagram of a phased
mission; or a chain in which down is absorbing. The MTTF is the area under the product, or the
mean time to absorption where one chain holds everything.
"""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analytic.answer import Answer, below_one
from analytic.block import DOWN, UP, Block
from analytic.calendar import MaintenanceSchedule
from analytic.ctmc import steady
from analytic.ctmc.block import MarkovBlock
from analytic.ctmc.explore import STOPPED, explore
from analytic.ctmc.process import ScenarioProcess
from analytic.ctmc.states import StateEncoding
from analytic.disjoint_sets import DisjointSets
from analytic.fault_tree.assembly import Assembler
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.fault_tree.memo import remembered
from analytic.fault_tree.phased_mission import PHASED_MISSION, PhasedMission
from analytic.fault_tree.renewed_parts import RENEWED_PARTS, RenewedParts
from analytic.fault_tree.system import System
from analytic.numerical.block import NumericalBlock
from analytic.numerical.refinement import Resolution
from analytic.partition import Influences, simplified
from analytic.quadrature import integrate
from analytic.renewal.lifetime import LIFETIME, Lifetime
from shipmodel.derived.phases import phase_switches
from shipmodel.effort import Allowance, within
from shipmodel.errors import NotComputable, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.features import (
    CORE_AND_CAPACITY,
    Method,
    Unsupported,
    all_obstacles,
)
from shipmodel.model.laws import Fixed
from shipmodel.model.logic import Logic
from shipmodel.model.names import hidden_name
from shipmodel.model.parts import Component, Gate, OutsidePhases, Standby
from shipmodel.model.scenario import Scenario

_FEW_PARTS = 3
_ONE_SIGNAL = LayeredDiagram(2, 3, [np.array([2])], [np.array([[0], [1]])])


FIRST_FAILURE = Method("the exact methods for reliability", CORE_AND_CAPACITY)


class _Factor(NamedTuple):
    system: System
    chances: Callable[[np.ndarray], np.ndarray]  # of having been down, and of not
    chain: MarkovBlock | NumericalBlock | None = None
    mission: PhasedMission | None = None
    renewed: RenewedParts | None = None

    @property
    def method(self) -> str:
        return self.renewed.method if self.renewed else self.system.method


def alone(block: Block, limits: Limits) -> System:
    """The system of one block with one signal."""
    return System([block], _ONE_SIGNAL, True, limits)


def _in_series(logic: Logic, target: str) -> list[str]:
    found, pending, seen = [], [target], set()
    while pending:
        node = logic.nodes[pending.pop()]
        if node.name not in seen:
            seen.add(node.name)
            plain = isinstance(node, Gate) and not isinstance(node, Standby) and node.is_monotone
            if plain and isinstance(node, Gate) and node.need == len(node.inputs):
                pending.extend(reversed(node.inputs))
            else:
                found.append(node.name)
    return found


def _phases_inside_series(scenario: Scenario, target: str) -> Scenario:
    """Rewrite "outside these phases, or a and b" as "(outside, or a) and (outside, or b)"."""
    logic = scenario.logic
    gates: dict[str, Gate] = {}
    for name in _in_series(logic, target):
        inputs = logic.nodes[name].inputs
        if len(inputs) == 2 and isinstance(logic.nodes[inputs[0]], OutsidePhases):
            members = _in_series(logic, inputs[1])
            apart = [
                Gate(hidden_name(f"{name}:{i}"), (inputs[0], member), 1)
                for i, member in enumerate(members)
            ]
            if len(apart) > 1:
                gates |= {gate.name: gate for gate in apart}
                gates[name] = Gate(name, tuple(gate.name for gate in apart), len(apart))
    if gates:
        return replace(scenario, functions=tuple((logic.functions | gates).values()))
    return scenario


class FirstFailure:
    """One target, split into `factors`: the names of its independent parts in series."""

    def __init__(
        self, scenario: Scenario, target: str, limits: Limits, distinct: Collection[str]
    ) -> None:
        FIRST_FAILURE.require(scenario)
        scenario = _phases_inside_series(scenario, target)
        self.target = target
        self.limits = limits
        series = _in_series(scenario.logic, target)
        fatal = {target, *series}
        logic = scenario.logic
        fatal |= {
            logic.series_of(name) for name, modes in logic.modes.items() if fatal >= set(modes)
        }
        scenario = self._until_first_down(scenario, fatal)
        influences = Influences(scenario)
        sets = DisjointSets(series)
        owners: dict[str, str] = {}
        group_of = {
            name: group[0]
            for group in influences.groups(influences.closure(series))
            for name in group
        }
        for name in series:
            for part in influences.closure([name]) & group_of.keys():
                sets.merge(name, owners.setdefault(group_of[part], name))
        parts = sorted(scenario.logic.in_file_order(subset) for subset in sets.sets())
        gates = [
            Gate(hidden_name(f"series {i}"), names, len(names))
            for i, names in enumerate(parts)
            if len(names) > 1
        ]
        if len(parts) == 1:
            gates, parts = [], [(target,)]
        self.factors = [gate.name for gate in gates]
        self.factors += [names[0] for names in parts if len(names) == 1]
        if gates:
            scenario = replace(scenario, functions=(*scenario.functions, *gates))
        self.assembler = Assembler(scenario, limits, distinct)
        self.absorbing_chain = remembered(self._absorbing_chain)
        self.renewed_parts = remembered(partial(RenewedParts, scenario, limits=limits))

    @staticmethod
    def _until_first_down(scenario: Scenario, fatal: set[str]) -> Scenario:
        """What happens only after the target is down makes no difference."""
        # A renewal at the same instant could hide a failure.
        if any(part.maintenance for part in scenario.components):
            fatal = fatal - {
                part.name
                for part in scenario.components
                if part.maintenance and (part.initial_failure or (part.test and part.test.breaks))
            }
        ageing_rules = tuple(
            ageing_rule for ageing_rule in scenario.ageing_rules if ageing_rule.trigger not in fatal
        )
        parts = tuple(
            replace(part, repair=None, hit_repair=None)
            if part.name in fatal and _takes_time(part)
            else part
            for part in scenario.components
        )
        if ageing_rules == scenario.ageing_rules and parts == scenario.components:
            return scenario
        return simplified(replace(scenario, components=parts, ageing_rules=ageing_rules))

    def _factors(self, until: float, resolution: Resolution | None) -> list[_Factor]:
        """A method for each part in series. A refusal names the obstacles in all of them."""
        factors = []
        for i, name in enumerate(self.factors):
            try:
                factors.append(self._factor(name, until, resolution))
            except Unsupported as refusal:
                if resolution:
                    raise
                raise all_obstacles(
                    [refusal, *self._refusals(self.factors[i + 1 :], until)]
                ) from None
        return factors

    def _refusals(self, names: list[str], until: float) -> list[Unsupported]:
        """Features are checked before any work is done, so with no allowance only that happens."""
        refusals = []
        for name in names:
            with suppress(NotComputable), within(Allowance(steps=0)):
                try:
                    self._factor(name, until, None)
                except Unsupported as refusal:
                    refusals.append(refusal)
        return refusals

    def _factor(self, name: str, until: float, resolution: Resolution | None) -> _Factor:
        assembler = self.assembler
        logic = assembler.logic
        relevant = assembler.influences.closure([name])
        parts = [logic.components[each] for each in relevant & logic.components.keys()]
        is_alone = len(relevant) == 1 and not assembler.influences.interacts(name)
        if is_alone and not LIFETIME.obstacles(parts[0], assembler.scenario.voyage):
            life = Lifetime(parts[0], assembler.scenario.voyage, self.limits)
            return _Factor(alone(life, self.limits), life.never_down)
        schedules = {MaintenanceSchedule.of(part, assembler.scenario.voyage) for part in parts}
        renewal = min(
            (next(schedule.turns())[1] for schedule in schedules if schedule), default=math.inf
        )
        only_worsens = not logic.negation_below([name]) and not any(
            map(_comes_back_between_turns, parts)
        )
        one_chain = len(parts) > 1 and len(assembler.influences.groups(relevant)) == 1
        nodes = [logic.nodes[each] for each in relevant]
        is_static = only_worsens and not any(assembler.influences.interacts(p.name) for p in parts)
        if any(phase_switches(assembler.scenario, relevant)):
            if is_static and not PHASED_MISSION.obstacles(*nodes):
                mission = PhasedMission(assembler.scenario, name, self.limits)
                if mission.reaches(until, renewal):
                    return _Factor(assembler.system(name), mission.chances, mission=mission)
        elif only_worsens and until <= renewal and renewal > 0 and not one_chain:
            system = assembler.system(name, resolution)
            return _Factor(system, lambda times: _up_to_first_renewal(system, times, renewal))
        block: MarkovBlock | NumericalBlock
        try:
            block = self.absorbing_chain(name)
        except (Unsupported, TooLarge) as refusal:
            # The area under a few parts' reliability can span more renewals than can be followed.
            is_for_stages = until == math.inf and len(parts) <= _FEW_PARTS
            if is_static and not is_for_stages and not RENEWED_PARTS.obstacles(*nodes):
                renewed = self.renewed_parts(name)
                return _Factor(assembler.system(name), renewed.chances, renewed=renewed)
            if resolution is None or isinstance(refusal, TooLarge):
                raise
            block = assembler.numerical.until_down(self._bearing_on(name), name, resolution)
        return _Factor(alone(block, self.limits), block.never_down, block)

    def _bearing_on(self, name: str) -> tuple[str, ...]:
        """The components on which a node's history depends."""
        logic = self.assembler.logic
        return logic.in_file_order(
            self.assembler.influences.closure([name]) & logic.components.keys()
        )

    def _absorbing_chain(self, name: str) -> MarkovBlock:
        assembler = self.assembler
        encoding = StateEncoding(assembler.scenario, self._bearing_on(name), [name])
        chain = explore(encoding, self.limits, assembler.distinct, stop_when_down=name)
        if chain.transitions.has_jumps:
            process = ScenarioProcess(chain, self.limits, absorbing=~encoding.up(chain.rows)[name])
            up = np.arange(process.size) < chain.size
        else:
            process = ScenarioProcess(chain, self.limits)
            up = ~chain.marked(STOPPED)
        return MarkovBlock(process, up[:, None], f"absorbing {process.name}")

    def _method(self, factors: list[_Factor]) -> str:
        roughest_first = sorted(factors, key=lambda factor: not factor.system.is_numerical)
        methods = list(dict.fromkeys(factor.method for factor in roughest_first))
        if len(factors) == 1:
            return methods[0]
        return f"product of {len(factors)} parts in series ({'; '.join(methods[:3])})"

    def chance(
        self, reliable: bool, times: np.ndarray, resolution: Resolution | None = None
    ) -> list[Answer]:
        """The reliability at each time or, unless `reliable`, the unreliability."""
        factors = self._factors(times.max(), resolution)
        ever = np.zeros(len(times))
        never = np.ones(len(times))
        for factor in factors:
            down, up = factor.chances(times)
            ever, never = ever + never * down, never * up
        floor = sum(factor.system.answer(0).error for factor in factors)
        method = self._method(factors)
        relative = sum(factor.system.answer(1).error for factor in factors) - floor
        answers = [
            Answer(float(v), floor + relative * v, method)
            for v in np.minimum(never if reliable else ever, 1)
        ]
        return list(map(below_one, answers, ever)) if reliable else answers

    def mttf(self, resolution: Resolution | None = None) -> Answer:
        """The mean time until it is first down. Infinite if that may never happen."""
        factors = self._factors(math.inf, resolution)
        if len(factors) == 1 and isinstance(only := factors[0].chain, NumericalBlock):
            return Answer(only.mean_time_up(), 0.0, only.method)
        chains = [factor.chain for factor in factors if isinstance(factor.chain, MarkovBlock)]
        if len(factors) == len(chains) == 1:
            return mean_absorption_time(chains[0], self.limits)
        if any(chain.process.size > 2500 or not chain.process.is_homogeneous for chain in chains):
            try:
                return mean_absorption_time(self.absorbing_chain(self.target), self.limits)
            except NotComputable:
                pass  # the product of the parts' curves may still be within reach
        return self._area(factors)

    def _area(self, factors: list[_Factor]) -> Answer:
        def reliability(times: np.ndarray) -> np.ndarray:
            return np.prod([factor.chances(times)[1] for factor in factors], axis=0)

        if all(_may_last(factor) for factor in factors):
            return Answer(math.inf, 0.0, self._method(factors))
        blocks = [block for factor in factors for block in factor.system.distinct]
        together = System(blocks, _ONE_SIGNAL, True, self.limits)
        # An approximation's tail is lost in its errors much sooner.
        faint, negligible, tolerance = (
            (1e-7, 1e-5, 1e-6) if together.is_numerical else (1e-18, 1e-13, 1e-10)
        )
        end = 1.0 if together.is_numerical else 1e-6
        while (last := reliability(np.array([end]))[0]) > faint:
            end *= 4
            if end > 1e250:
                raise NotComputable("the reliability falls too slowly for its area to be computed")
        area, error = integrate(reliability, together.panels(0.0, end), tolerance)
        while last * end > negligible * area and end < 1e250:  # a heavy tail
            end *= 4 if together.is_numerical else 100
            last = reliability(np.array([end]))[0]
            area, error = integrate(reliability, together.panels(0.0, end), tolerance)
        return Answer(area, error + 1e-12 * area, f"area under {self._method(factors)}")


def mean_absorption_time(block: MarkovBlock, limits: Limits) -> Answer:
    """The mean time until a block is down, if that is absorbing.

    With constant rates it is the sum of the expected times in the up states. With a calendar, the
    chain seen once in each period gives the expected visits to them.
    """
    up = block.pattern_of == UP
    cycle = block.cycle()
    path = block.path
    if cycle.period:  # start between instants, so that rounding cannot put one on both sides
        instants = alone(block, limits).instants(cycle.start, cycle.start + cycle.period)
        cycle = cycle._replace(start=float(instants[:2].mean()))
    homogeneous = block.process.is_homogeneous
    start = block.process.initial if homogeneous else path.distribution(cycle.start)
    found = steady.until_leaving(
        path.one_period(cycle) if cycle.period else block.process.generators[0], start, up
    )
    if found is None:
        return Answer(math.inf, 0.0, block.name)
    value, error = float(found.vector.sum()), 0.0
    # By linearity, all periods at once, starting from the expected visits.
    if cycle.period and value:
        later = alone(block.starting(found.vector, cycle.start), limits)
        edges = later.panels(cycle.start, cycle.start + cycle.period)
        value, error = integrate(lambda times: later.blocks[0].probabilities(times)[UP], edges)
    if cycle.start:
        early = alone(block, limits).time_in(True, 0.0, cycle.start)
        value, error = value + early.value, error + early.error
    return Answer(value, error + value * found.error, f"{block.name}, {found.method}")


def _comes_back_between_turns(part: Component) -> bool:
    """Whether anything but the turns of a fixed calendar can bring it up again."""
    is_taken_out = part.test and part.test.takes_out
    return part.is_repairable or bool(is_taken_out or part.flexible_maintenance)


def _takes_time(part: Component) -> bool:
    """A repair that takes no time is never seen, so it cannot be left out."""
    return part.is_repairable and Fixed(0) not in (part.repair, part.hit_repair)


def _up_to_first_renewal(system: System, times: np.ndarray, renewal: float) -> np.ndarray:
    chances = np.array([system.chance(up, times) for up in (False, True)])
    # Those up just before, less those that go down at that very instant.
    if (at := times == renewal).any():
        lost = system.drop_masses(times[at])
        chances[:, at] = [
            system.chance(False, times[at], True) + lost,
            system.chance(True, times[at], True) - lost,
        ]
    return chances


def _may_last(factor: _Factor) -> bool:
    if factor.renewed:
        return False  # if it did, its area would be refused as too long to follow
    if factor.mission:
        return factor.mission.may_last()
    (block, *others) = factor.system.blocks
    if not others and isinstance(block, Lifetime) and block.schedule:
        cycle = block.cycle()
        early, late = factor.chances(cycle.start + cycle.period * np.array([1, 2]))[DOWN]
        return bool(early == late < 1)
    return factor.system.steady(True).value > (1e-7 if factor.system.is_numerical else 0)
