"""The processes around the components: the voyage, demands, hits, holds, and a user's chain."""

import math
from bisect import bisect_right
from collections.abc import Collection, Sequence
from itertools import accumulate, count

import simpy

from shipmodel.model.capacity import Demand
from shipmodel.model.laws import Exponential
from shipmodel.model.parts import Hits, Hold, OutsidePhases, Voyage, on_calendar
from simulator import events
from simulator.sampling.chain_steps import Exits
from simulator.sampling.variates import CHANCE
from simulator.simpy_engine.chief_engineer import FlexibleTurns
from simulator.simpy_engine.clock import SETTLED, Process
from simulator.simpy_engine.plant import LOSS, Disturbance, Plant
from simulator.simpy_engine.unit import Unit


def sail(
    plant: Plant, voyage: Voyage, units: Collection[Unit], flexible: Collection[FlexibleTurns]
) -> Process:
    """Go through the phases, again and again."""
    switches = [node for node in plant.scenario.functions if isinstance(node, OutsidePhases)]
    repairable = [unit for unit in units if unit.part.is_repairable]
    period, offsets = voyage.period, voyage.offsets
    for voyages_done in count():
        for number, phase in enumerate(voyage.phases):
            start = on_calendar(voyages_done * period + offsets[number])
            yield from plant.env.until(start, events.PHASE)
            plant.log(events.PHASE_STARTS, number)
            plant.phase = number
            if phase.ageing != plant.ageing:
                plant.ageing = phase.ageing
                for unit in units:
                    unit.check_ageing_pace()
            if phase.repairs != plant.phase_allows_repairs:
                plant.phase_allows_repairs = phase.repairs
                for unit in repairable:
                    unit.check_repair_pace()
            plant.set_in_port(phase.port)
            if phase.port:
                plant.last_port_call = plant.env.now
                for store in plant.stores.values():
                    store.call_at_port()
                for turns in flexible:
                    if turns.is_due:  # so one that an inspection called for at sea may start
                        turns.make_due(plant.env.now)
            plant.tell_chief()
            if switches:
                yield plant.env.after(0, SETTLED)
                _make_demands(plant, switches, number)


def _make_demands(plant: Plant, switches: Sequence[OutsidePhases], phase: int) -> None:
    """The new phase's demands come before the old one's go, so no hold recharges in between."""
    for switch in switches:
        if phase in switch.phases:
            plant.set_own(switch.name, False)
    for switch in switches:
        if phase not in switch.phases:
            plant.set_own(switch.name, True)
    if plant.logic.hiding:
        plant.is_unsettled = True  # a member with a hidden failure may now seem up
    plant.disturb(LOSS)


def follow_table(plant: Plant, function: str, table: Demand, place: int) -> Process:
    """Ask one amount of the table after another. The first is asked already."""
    for position in count(1):
        yield from plant.env.until(on_calendar(position * table.step), events.DEMAND, place)
        plant.set_own(function, table.amounts[position % len(table.amounts)])
        plant.disturb(LOSS)


def take_hits(plant: Plant, hits: Hits) -> Process:
    """Each hit picks a compartment by its weight, and fails all that is intact in it."""
    scenario = plant.scenario
    gaps = plant.stream("hit", Exponential(hits.rate))
    picks = plant.stream("compartment", CHANCE)
    weights = list(accumulate(compartment.weight for compartment in scenario.compartments))
    for number in range(len(hits.times)) if hits.times else count():
        if hits.times:
            yield from plant.env.until(hits.times[number], events.HIT)
        else:
            yield plant.env.after(next(gaps), events.HIT)
        place = _pick(weights, next(picks))
        plant.log(events.IS_HIT, place)
        struck = scenario.compartments[place].name
        inside = [part.name for part in scenario.components if struck in part.compartments]
        plant.disturb(Disturbance(inside, events.DAMAGED))


def walk_chain(plant: Plant, exits: Sequence[Exits]) -> Process:
    """Go from state to state. The last of the `exits` are those that lead to the first state."""
    chain = plant.scenario.chain
    assert chain
    stays = plant.stream("stay", Exponential(1))
    picks = plant.stream("next state", CHANCE)
    here = exits[-1]
    while True:
        state = here.targets[_pick(here.cumulative, next(picks))]
        plant.log(events.ENTERED, state)
        plant.set_own(chain.states[state], True)
        here = exits[state]
        stay = next(stays) * here.scale
        if chain.discrete and stay < math.inf:
            stay = math.ceil(stay)
        yield plant.env.after(stay, events.STEP)
        plant.set_own(chain.states[state], False)


def _pick(cumulative_weights: Sequence[float], uniform: float) -> int:
    chosen = bisect_right(cumulative_weights, uniform * cumulative_weights[-1])
    return min(chosen, len(cumulative_weights) - 1)


class Battery:
    """A `hold` function: it stays up for a while after its input has gone down."""

    def __init__(self, plant: Plant, hold: Hold, place: int) -> None:
        self.plant = plant
        self.hold = hold
        self.place = place
        self.runs_out_at = math.inf
        self.input_restored_at = -1.0
        self.process = plant.env.process(self.bridge())
        plant.listen(hold.input, self.input_changed)
        if not plant.up[hold.input]:  # a supply loop without a source
            self.input_changed(hold.input)

    def bridge(self) -> Process:
        """Run out when the time is over. Each change of the input interrupts the wait."""
        plant = self.plant
        while True:
            try:
                if not plant.up[self.hold.input]:
                    yield from plant.env.until(self.runs_out_at, events.HOLD_ENDS, self.place)
                    plant.set_own(self.hold.name, False)
                    plant.disturb(LOSS)
                yield plant.env.event()
            except simpy.Interrupt:
                continue

    def input_changed(self, name: str) -> None:
        """It is up again as soon as its input is.

        An input that is up for no time charges nothing.
        """
        now = self.plant.env.now
        if self.plant.up[name]:
            self.input_restored_at = now
            self.plant.set_own(self.hold.name, True)
        elif self.input_restored_at != now:
            self.runs_out_at = now + self.hold.time
        self.process.interrupt()
