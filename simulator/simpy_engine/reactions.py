"""What follows an event at once: standby calls, spare claims, latches, dependent failures, and new paces."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from shipmodel.model.parts import Component, Dependency, Hold, Latch, Spare, Standby
from simulator import events
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.clock import Alarm

if TYPE_CHECKING:
    from simulator.simpy_engine.run import Run


class Reactions:
    """Each rule takes one step if it can, and says so. The first rule that can always goes first."""

    def __init__(self, run: "Run") -> None:
        self.run, self.logic = run, run.model.logic
        groups, dependencies = self.logic.groups, run.scenario.dependencies
        self.active = {g.name: list(g.inputs[: g.need if isinstance(g, Standby) else 1]) for g in groups}
        self.waiting: dict[str, list[str]] = {}  # for each dependency that fired, the dependents yet to fail
        self.chances = {rule.name: run.stream(CHANCE, rule.name, "dependency") for rule in dependencies}
        self.shares: dict[str, float] = {}
        self.running: dict[str, bool] = {}
        self.calling = False
        self.rules: list[Callable[[], bool]] = [
            *(partial(self._standby, g) if isinstance(g, Standby) else partial(self._spare, g) for g in groups),
            *(partial(self._latch, latch) for latch in run.model.latches),
            *(partial(self._dependency, rule) for rule in dependencies),
        ]
        for group in reversed(groups):
            self._update_shares(group)

    def settle(self, calling: bool) -> None:
        """After a loss, idle members are called and may fail to start; after a restoration they only fill vacancies."""
        self.calling = calling
        while any(rule() for rule in self.rules):
            pass

    def share(self, part: Component) -> float:
        waits_as_spare = part.name in self.logic.spares and not self.running[part.name]
        return part.dormancy if waits_as_spare else self.shares[part.name]

    def _update_shares(self, group: Standby | Spare) -> None:
        """A node ages at the fastest pace that any function above it asks for."""
        for name in self.logic.under[group.name]:
            share, running = 0.0, False
            for above in self.logic.governors[name]:
                idle = above in self.active and name not in self.active[above]
                dormancy = getattr(self.logic.nodes[above], "dormancy", 0.0) if idle else 1.0
                share = max(share, self.shares.get(above, 1.0) * dormancy)
                running |= self.running.get(above, True) and not idle
            self.shares[name], self.running[name] = share, running
            if name in self.logic.components:
                self.run.repaced.add(self.logic.position[name])

    def _activate(self, group: Standby | Spare, member: str) -> None:
        self.active[group.name].append(member)
        self.run.log(events.CALLED, self.logic.position[member])
        self._update_shares(group)

    def _standby(self, group: Standby) -> bool:
        is_up, before = self.run.is_up, self.active[group.name]
        active = self.active[group.name] = [member for member in before if is_up(member)]
        idle = [member for member in group.inputs if is_up(member) and member not in active]
        if len(active) == group.need or not idle:
            if len(active) < len(before):
                self._update_shares(group)
            return False
        resting = [name for name in self.logic.under[group.name] if not self.running[name]]
        self._activate(group, idle[0])
        for name in self.logic.in_file_order(resting) if self.calling else ():
            if name in self.logic.components and self.running[name]:
                unit = self.run.unit(name)
                if unit.start_draw and unit.status == events.INTACT and unit.start_draw() < unit.part.start_failure:
                    unit.fail(events.FAILS_TO_START)
        return True

    def _spare(self, gate: Spare) -> bool:
        is_up, current = self.run.is_up, self.active[gate.name][-1]
        if is_up(current) or not is_up(gate.name):
            return False
        for member in gate.inputs[gate.inputs.index(current) + 1 :]:
            if is_up(member) and not any(member in taken for taken in self.active.values()):
                self._activate(gate, member)
                return True
        self.run.set_own(self.logic.position[gate.name], False)
        return True

    def _latch(self, latch: Latch) -> bool:
        trips = self.run.is_up(latch.name) and not self.run.is_up(latch.inputs[0])
        if trips:
            self.run.set_own(self.logic.position[latch.name], False)
        return trips

    def _dependency(self, rule: Dependency) -> bool:
        if self.run.is_up(rule.trigger):
            self.waiting.pop(rule.name, None)
            return False
        if rule.name not in self.waiting:
            self.waiting[rule.name] = list(rule.dependents) if self.chances[rule.name]() < rule.probability else []
        while self.waiting[rule.name]:
            unit = self.run.unit(self.waiting[rule.name].pop(0))
            if unit.status == events.INTACT:
                unit.fail(events.FAILS_IN_TURN)
                return True
        return False


class Battery:
    """A `hold` function during one run."""

    def __init__(self, run: "Run", number: int, hold: Hold) -> None:
        self.run, self.hold = run, hold
        self.node = run.model.logic.position[hold.name]
        self.alarm = Alarm(run.env, number)
        self.restored, self.deadline = -1.0, math.inf

    def input_changed(self) -> None:
        run = self.run
        if run.is_up(self.hold.input):
            self.alarm.set()
            self.restored = run.now
            run.set_own(self.node, True)
            return
        if self.restored != run.now:  # an input that was up for no time has not recharged it
            self.deadline = run.now + self.hold.time
        self.alarm.set(max(run.now, self.deadline), events.HOLD_ENDS, self._run_out)

    def _run_out(self, _: Any) -> None:
        self.run.set_own(self.node, False)
        self.run.settle(True)
