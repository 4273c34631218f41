"""One run: the state of the ship, and the loop over its events."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from shipmodel.model.laws import Law
from shipmodel.model.parts import Hold, Latch
from simulator import events
from simulator.experiment import Experiment
from simulator.sampling.chain_steps import exits_by_state
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.calendar import Calendar
from simulator.simpy_engine.clock import Clock
from simulator.simpy_engine.reactions import Battery, Reactions
from simulator.simpy_engine.recorder import Recorder
from simulator.simpy_engine.resources import Shelf, Team
from simulator.simpy_engine.structure import Structure
from simulator.simpy_engine.units import Unit
from simulator.simpy_engine.variates import Draw, Variates


class Model:
    """What all runs of an experiment share."""

    def __init__(self, experiment: Experiment) -> None:
        scenario = experiment.scenario
        self.experiment, self.logic = experiment, scenario.logic
        index, ordered = self.logic.position, [self.logic.nodes[name] for name in self.logic.order]
        self.structure = Structure(self.logic)
        self.watches = {index[name]: i for i, name in enumerate(experiment.watched)}
        self.holds = [node for node in ordered if isinstance(node, Hold)]
        self.latches = [node for node in ordered if isinstance(node, Latch)]
        self.inside: dict[str, list[str]] = defaultdict(list)
        for part in scenario.components:
            for compartment in part.compartments:
                self.inside[compartment].append(part.name)
        self.ageing_factors: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self.paced_by: dict[int, set[int]] = {}
        for ageing_rule in scenario.ageing_rules:
            self.paced_by.setdefault(index[ageing_rule.trigger], set()).update(
                index[name] for name in ageing_rule.components
            )
            for name in ageing_rule.components:
                self.ageing_factors[index[name]].append((index[ageing_rule.trigger], ageing_rule.factor))
        self.places = exits_by_state(scenario.chain) if scenario.chain else []
        self.noticed = {*self.watches, *self.paced_by, *(index[hold.input] for hold in self.holds)}
        self.update = self.structure.update


class Run:
    def __init__(
        self, model: Model, variates: Variates, number: int, marks: list[float], values: np.ndarray, down: np.ndarray
    ) -> None:
        self.model, self.variates, self.number = model, variates, number
        scenario = self.scenario = model.experiment.scenario
        self.env, self.now, self.events = Clock(), 0.0, 0
        self.tracing, self.history = False, list[events.Entry]()
        self.up, self.own = list(model.structure.start), list(model.structure.own)
        first = scenario.voyage.phases[0] if scenario.voyage else None
        self.phase, self.ageing, self.halts = 0, first.ageing if first else 1.0, 0
        self.repairing = self.phase_repairs = first.repairs if first else True
        self.repaced: set[int] = set()
        self.recorder = Recorder(self, marks, values, down)
        self.crews = {c.name: Team(self, c, model.experiment.crew_column(i)) for i, c in enumerate(scenario.crews)}
        self.stores = {s.name: Shelf(self, s, model.experiment.store_column(i)) for i, s in enumerate(scenario.stores)}
        self.units = [Unit(self, i, part) for i, part in enumerate(scenario.components)]
        self.repairable = [unit for unit in self.units if unit.hit_repair]
        self.maintained = [unit for unit in self.units if unit.part.maintenance and unit.part.duty]
        self.batteries: dict[int, list[Battery]] = {}
        for i, hold in enumerate(model.holds):
            self.batteries.setdefault(model.logic.position[hold.input], []).append(Battery(self, i, hold))
        self.reactions, self.calendar = Reactions(self), Calendar(self)
        self.reacts = bool(self.reactions.rules or scenario.ageing_rules)

    def stream(self, law: Law | None, owner: str, purpose: str) -> Draw:
        return self.variates.stream(law, owner, purpose, self.number)

    def unit(self, name: str) -> Unit:
        return self.units[self.model.logic.position[name]]

    def is_up(self, name: str) -> bool:
        return self.up[self.model.logic.position[name]]

    def log(self, kind: int, index: int) -> None:
        if self.tracing:
            self.history.append((self.now, kind, index))

    def set_own(self, node: int, condition: bool) -> None:
        model = self.model
        self.own[node] = condition
        for changed in model.update(node, self.up, self.own):
            if changed not in model.noticed:
                continue
            if changed in model.watches:
                self.recorder.changed.add(changed)
            if changed in model.paced_by:
                self.repaced.update(model.paced_by[changed])
            if changed in self.batteries:
                for battery in self.batteries[changed]:
                    battery.input_changed()

    def fail_all(self, names: Iterable[str], cause: int) -> None:
        """Fail the intact ones, as one event."""
        for unit in map(self.unit, names):
            if unit.status == events.INTACT:
                unit.fail(cause)

    def settle(self, calling: bool) -> None:
        if self.reactions.rules:
            self.reactions.settle(calling)
        while self.repaced:
            self.units[self.repaced.pop()].repace()

    def allow_repairs(self, phase_repairs: bool, halts: int) -> None:
        self.phase_repairs, self.halts = phase_repairs, halts
        if self.repairing != (phase_repairs and not halts):
            self.repairing = not self.repairing
            for unit in self.repairable:
                if unit.status == events.IN_REPAIR:
                    unit.pause()
                    unit.work()

    def begin(self) -> None:
        for source, batteries in self.batteries.items():
            for battery in batteries if not self.up[source] else ():  # a loop without a source
                battery.input_changed()
        for unit in self.units:
            unit.start_life()
        for unit in self.maintained:
            unit.plan_maintenance(0.0, unit.part.first_maintenance)
        for unit in self.units:
            chance = unit.part.initial_failure
            if chance and self.stream(CHANCE, unit.part.stream_owner, "initial")() < chance:
                unit.fail(events.FAILS)
        self.settle(True)
        self.calendar.start()

    def finish(self) -> bool:
        """Step to the end, since `env.run(until)` would skip events at exactly that time. False at the event limit."""
        agenda, step, recorder = self.env.agenda, self.env.step, self.recorder
        # Cancelled alarms and the steps of processes count here too, so this engine allows more.
        for steps in range(10 * self.model.experiment.most_events):
            time = agenda[0][0] if agenda else math.inf
            if time > self.now:
                if recorder.changed or recorder.every_instant:
                    recorder.observe()
                if time > recorder.stop and (not recorder.awaited or time == math.inf):
                    recorder.close_books()
                    self.events = steps
                    return True
                self.now = time
            step()
        return False
