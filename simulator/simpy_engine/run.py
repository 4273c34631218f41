"""One run: starting its processes, and stepping through its instants."""

from collections.abc import Sequence

from shipmodel.model.parts import Hold
from simulator.sampling.chain_steps import Exits
from simulator.simpy_engine.checks import inspect, proof_test
from simulator.simpy_engine.chief_engineer import FlexibleTurns, review_turns
from simulator.simpy_engine.clock import SETTLED
from simulator.simpy_engine.plant import Disturbance, Plant
from simulator.simpy_engine.reactions import Reactions
from simulator.simpy_engine.recorder import Recorder
from simulator.simpy_engine.surroundings import Battery, follow_table, sail, take_hits, walk_chain
from simulator.simpy_engine.turns import Turns
from simulator.simpy_engine.unit import Unit


class Run:
    """A run at time 0, with its processes started and what fails at the start failed."""

    def __init__(self, plant: Plant, recorder: Recorder, exits: Sequence[Exits]) -> None:
        self.plant = plant
        self.recorder = recorder
        self.steps = 0
        env, scenario, logic = plant.env, plant.scenario, plant.logic

        self.units = {part.name: Unit(plant, recorder, part) for part in scenario.components}
        for unit in self.units.values():
            unit.other_modes = [self.units[name] for name in unit.part.served_with]
        flexible = self._start_upkeep()
        holds = [node for name in logic.order if isinstance(node := logic.nodes[name], Hold)]
        self.batteries = [Battery(plant, hold, place) for place, hold in enumerate(holds)]
        self.reactions = Reactions(plant, self.units)
        env.process(self.reactions.react())
        env.run(until=env.after(0, SETTLED))  # every life has begun

        failed = [name for name, unit in self.units.items() if unit.is_failed_at_start()]
        plant.disturbances.put(Disturbance(failed))
        env.run(until=env.after(0, SETTLED))

        for place, (function, table) in enumerate(plant.structure.tables.items()):
            env.process(follow_table(plant, function, table, place))
        if scenario.chain:
            env.process(walk_chain(plant, exits))
        if scenario.hits:
            env.process(take_hits(plant, scenario.hits))
        if scenario.voyage:
            env.process(sail(plant, scenario.voyage, self.units.values(), flexible))

    def _start_upkeep(self) -> list[FlexibleTurns]:
        """Start the calendars, tests and inspections. Returns the calendars that are flexible."""
        plant, env = self.plant, self.plant.env
        flexible: dict[str, FlexibleTurns] = {}  # by the first failure mode
        for unit in self.units.values():
            part, turns = unit.part, None
            if part.flexible_maintenance:
                leader = plant.logic.served_together(part.name)[0]
                if leader == part.name:
                    flexible[leader] = FlexibleTurns(unit)
                turns = flexible[leader]
            elif part.maintenance and part.duty:
                Turns(unit)
            if part.test:
                env.process(proof_test(unit, part.test))
            if part.inspection:
                env.process(inspect(unit, part.inspection, turns))
        calendars = list(flexible.values())
        if calendars:
            env.process(review_turns(plant, calendars))
        return calendars

    def finish(self, most_steps: int) -> bool:
        """Step to the end, and observe after each instant. False if that takes too many steps.

        `env.run(until)` would leave out the events at exactly that time, which count.
        """
        env, recorder = self.plant.env, self.recorder
        now = env.now
        for steps in range(most_steps):
            if (next_time := env.peek()) > now:
                if recorder.changed or recorder.sees_every_instant:
                    recorder.observe()
                if next_time > recorder.stop and not recorder.awaits_failure(next_time):
                    recorder.close_books()
                    self.steps = steps
                    return True
                now = next_time
            env.step()
        return False
