"""The processes that follow the calendar: the voyage with its port calls, hits, and the steps of a user's chain."""

import math
from bisect import bisect_right
from collections.abc import Generator, Iterable
from itertools import accumulate, count
from typing import TYPE_CHECKING, Any

from shipmodel.model.laws import Exponential
from shipmodel.model.parts import PORT_SLACK, Hits, Phase, Voyage, on_calendar
from simulator import events
from simulator.sampling.variates import CHANCE

if TYPE_CHECKING:
    from simulator.simpy_engine.run import Run
    from simulator.simpy_engine.units import Unit

Process = Generator[Any, Any, None]


class Calendar:
    def __init__(self, run: "Run") -> None:
        self.run, self.voyage = run, run.scenario.voyage
        self.ports = self.voyage.port_offsets if self.voyage else ()
        self.port_call, self.last_due = -math.inf, -math.inf  # the latest call, and the latest due time that it serves

    def start(self) -> None:
        if self.run.scenario.chain:
            self.run.env.process(self._walk(self.run.scenario.chain.discrete))
        if self.run.scenario.hits:
            self.run.env.process(self._hits(self.run.scenario.hits))
        if self.voyage:
            self.run.env.process(self._sail(self.voyage))

    def maintenance_planned(self, unit: "Unit") -> None:
        unit.book_maintenance(math.inf if self.ports else max(unit.maintenance_due, self.run.now))
        if self.port_call == self.run.now > unit.last_maintenance:
            self._book_if_due([unit])

    def _book_if_due(self, units: Iterable["Unit"]) -> None:
        now, last_due = self.run.now, self.last_due
        for unit in units:
            if unit.maintenance_due <= last_due and unit.maintenance_end <= now > unit.last_maintenance:
                unit.book_maintenance(now)

    def _sail(self, voyage: Voyage) -> Process:
        calls = (on_calendar(cycle * voyage.period + offset) for cycle in count() for offset in self.ports)
        next_call = next(calls) if self.ports else math.inf
        for cycle in count():
            for number, (phase, offset) in enumerate(zip(voyage.phases, voyage.offsets, strict=False)):
                yield self.run.env.at(on_calendar(cycle * voyage.period + offset), events.PHASE)
                self._enter(number, phase)
                if phase.port and next_call <= self.run.now:
                    self.port_call, next_call = self.run.now, next(calls)
                    strictly_before_next = math.nextafter(next_call - PORT_SLACK, 0)
                    self.last_due = strictly_before_next if voyage.before_due else self.run.now + PORT_SLACK
                    self._book_if_due(self.run.maintained)

    def _enter(self, number: int, phase: Phase) -> None:
        run = self.run
        run.log(events.PHASE_STARTS, number)
        run.phase = number
        if phase.ageing != run.ageing:
            run.ageing = phase.ageing
            for unit in run.units:
                unit.repace()
        run.allow_repairs(phase.repairs, run.halts)
        if phase.port and run.stores:
            for shelf in run.stores.values():
                shelf.stock = shelf.full
            for unit in run.units:
                if unit.status == events.AWAITING_PART and unit.store and unit.store.stock:
                    unit.order_repair()
        # The new phase's demands are made before the old one's are lifted, so that no hold recharges in between.
        for outside in (False, True):
            for node, switch in run.model.structure.switches.items():
                if (number not in switch.phases) == outside:
                    run.set_own(node, outside)
        run.settle(True)

    def _hits(self, hits: Hits) -> Process:
        run, compartments = self.run, self.run.scenario.compartments
        totals = list(accumulate(compartment.weight for compartment in compartments))
        pick, gap = run.stream(CHANCE, "", "compartment"), run.stream(Exponential(hits.rate), "", "hit")
        for time in hits.times or (run.now + gap() for _ in count()):
            yield run.env.at(time, events.HIT)
            place = min(bisect_right(totals, pick() * totals[-1]), len(totals) - 1)
            run.log(events.IS_HIT, place)
            run.fail_all(run.model.inside[compartments[place].name], events.DAMAGED)
            run.settle(True)

    def _walk(self, discrete: bool) -> Process:
        run, here, state = self.run, self.run.model.places[-1], None
        pick, stay = run.stream(CHANCE, "", "next state"), run.stream(Exponential(1), "", "stay")
        while True:
            if state is not None:
                run.set_own(state, False)
            state = here.targets[
                min(bisect_right(here.cumulative, pick() * here.cumulative[-1]), len(here.targets) - 1)
            ]
            run.log(events.ENTERED, state)
            run.set_own(state, True)
            here = run.model.places[state]
            time = stay() * here.scale
            yield run.env.at(run.now + (math.ceil(time) if discrete and time < math.inf else time), events.STEP)
