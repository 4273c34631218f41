"""What follows an event at once: calls, claims, latches, dependent failures and new paces."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from shipmodel.model.parts import Dependency, Latch, Spare, Standby
from simulator import events
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.clock import REACTION, Process
from simulator.simpy_engine.plant import Disturbance, Plant
from simulator.simpy_engine.unit import Unit

_HARMLESS_STEP = Disturbance()


class Reactions:
    """The rules by which the plant settles after an event.

    A rule that applies takes one step, and returns the failures that this causes. One that does
    not apply returns None. The first rule that applies always goes first.
    """

    def __init__(self, plant: Plant, units: Mapping[str, Unit]) -> None:
        self.plant = plant
        self.units = units
        self.logic = plant.logic
        nodes = (self.logic.nodes[name] for name in self.logic.order)
        self.latches = [node for node in nodes if isinstance(node, Latch)]
        # For each standby function its active members; for each spare gate all that it has taken.
        self.active = {
            group.name: list(group.inputs[: group.need if isinstance(group, Standby) else 1])
            for group in self.logic.groups
        }
        self.shares: dict[str, float] = {}  # of its pace, for each node under a group
        self.running = plant.running
        self.yet_to_fail: dict[str, list[str]] = {}  # for each dependency whose trigger is down
        self.chances = {
            rule.name: plant.stream("dependency", CHANCE, rule.name)
            for rule in plant.scenario.dependencies
        }
        self.paces_to_check: set[str] = set()
        for group in reversed(self.logic.groups):
            self._update_shares(group)
        self._listen()

    def _listen(self) -> None:
        scenario = self.plant.scenario
        sources = {name for node in (*self.logic.groups, *self.latches) for name in node.inputs}
        sources.update(rule.trigger for rule in scenario.dependencies)
        sources.update(rule.trigger for rule in scenario.ageing_rules)
        for name in sources:
            self.plant.listen(name, self._source_changed)

    def _source_changed(self, name: str) -> None:
        self.plant.is_unsettled = True
        for rule in self.plant.scenario.ageing_rules:
            if rule.trigger == name:
                self.paces_to_check.update(rule.components)

    def react(self) -> Process:
        """The process. Each unit that fails orders its repair before the next step is taken."""
        while True:
            disturbance = yield self.plant.disturbances.get()
            yield self.plant.env.after(0, REACTION)
            for _ in self.failures_from(disturbance):
                yield self.plant.env.after(0, REACTION)

    def failures_from(self, disturbance: Disturbance) -> Iterator[Unit]:
        """Settle the plant, and yield each unit that fails on the way, or is found failed."""
        step: Disturbance | None = disturbance
        while step is not None:
            for name in step.found:
                self.units[name].find_failure()
                yield self.units[name]
            for name in step.victims:
                if self.units[name].is_intact:
                    self.units[name].fail(step.cause, step.hiding_level)
                    yield self.units[name]
            step = self._next_step(disturbance.is_restoration)
        for name in self.logic.in_file_order(self.paces_to_check):
            self.units[name].check_ageing_pace()
        self.paces_to_check.clear()
        self.plant.is_unsettled = False

    def _next_step(self, is_restoration: bool) -> Disturbance | None:
        for group in self.logic.groups:
            if isinstance(group, Standby):
                step = self._call_standby(group, is_restoration)
            else:
                step = self._claim_spare(group)
            if step:
                return step
        for latch in self.latches:
            if step := self._trip(latch):
                return step
        for dependency in self.plant.scenario.dependencies:
            if step := self._fail_dependent(dependency):
                return step
        return None

    def _call_standby(self, group: Standby, is_restoration: bool) -> Disturbance | None:
        """Members that are down stop being active, and the first idle one fills a vacancy."""
        up, before = self.plant.up, self.active[group.name]
        active = self.active[group.name] = [member for member in before if up[member]]
        idle = [member for member in group.inputs if up[member] and member not in active]
        is_short = len(active) < group.need
        in_vain = self._call_in_vain(group, idle) if is_short and self.plant.hidden else None
        if in_vain or not (is_short and idle):
            if len(active) < len(before):
                self._update_shares(group)
            return in_vain
        resting = [name for name in self.logic.under[group.name] if not self.running[name]]
        self._activate(group, idle[0])
        started = [
            self.units[name]
            for name in self.logic.in_file_order(resting)
            if name in self.units and self.running[name]
        ]
        found = [unit.name for unit in started if unit.has_failed_unseen]
        may_stall = () if is_restoration else (unit for unit in started if unit.is_intact)
        stalled = [unit.name for unit in may_stall if unit.fails_to_start()]
        return Disturbance(stalled, events.FAILS_TO_START, found=found)

    def _call_in_vain(self, group: Standby, idle: Sequence[str]) -> Disturbance | None:
        """A member that only seems up is called in its turn, which finds its hidden failures."""
        if not self.running.get(group.name, True):
            return None
        for member in takewhile(lambda member: member not in idle, group.inputs):
            tested = self.logic.hiding.get((group.name, member), ())
            hidden = [name for name in tested if name in self.plant.hidden]
            if not self.plant.up[member] and self.plant.would_be_up(member, hidden):
                self.plant.log(events.CALLED, member)
                return Disturbance(found=hidden)
        return None

    def _claim_spare(self, gate: Spare) -> Disturbance | None:
        """Take the next input that is up and that no gate has taken. With none, go down."""
        up, in_use = self.plant.up, self.active[gate.name][-1]
        if up[in_use] or not up[gate.name]:
            return None
        for member in gate.inputs[gate.inputs.index(in_use) + 1 :]:
            if up[member] and not any(member in taken for taken in self.active.values()):
                self._activate(gate, member)
                return _HARMLESS_STEP
        self.plant.set_own(gate.name, False)
        return _HARMLESS_STEP

    def _trip(self, latch: Latch) -> Disturbance | None:
        if not self.plant.up[latch.name] or self.plant.up[latch.inputs[0]]:
            return None
        self.plant.set_own(latch.name, False)
        return _HARMLESS_STEP

    def _fail_dependent(self, rule: Dependency) -> Disturbance | None:
        """One draw each time the trigger goes down; then the dependents fail, one in each step."""
        if self.plant.up[rule.trigger]:
            self.yet_to_fail.pop(rule.name, None)
            return None
        if rule.name not in self.yet_to_fail:
            strikes = next(self.chances[rule.name]) < rule.probability
            self.yet_to_fail[rule.name] = list(rule.dependents) if strikes else []
        if not self.yet_to_fail[rule.name]:
            return None
        return Disturbance([self.yet_to_fail[rule.name].pop(0)], events.FAILS_IN_TURN)

    def _activate(self, group: Standby | Spare, member: str) -> None:
        self.active[group.name].append(member)
        self.plant.log(events.CALLED, member)
        self._update_shares(group)

    def _update_shares(self, group: Standby | Spare) -> None:
        """A node ages at the fastest pace that any function above it asks for."""
        for name in self.logic.under[group.name]:
            share, running = 0.0, False
            for above in self.logic.governors[name]:
                is_idle = above in self.active and name not in self.active[above]
                dormancy = getattr(self.logic.nodes[above], "dormancy", 0.0) if is_idle else 1.0
                share = max(share, self.shares.get(above, 1.0) * dormancy)
                running = running or (self.running.get(above, True) and not is_idle)
            self.shares[name], self.running[name] = share, running
            if part := self.logic.components.get(name):
                waits_as_spare = name in self.logic.spares and not running
                self.plant.standby_shares[name] = part.dormancy if waits_as_spare else share
                self.paces_to_check.add(name)
