"""Running the SimPy model for a range of runs."""

from collections.abc import Iterator, Sequence

import numpy as np

from shipmodel.model.features import (
    SIMULATED,
    Method,
)
from simulator.events import HistoryEntry
from simulator.experiment import Experiment, Observations
from simulator.sampling.chain_steps import exits_by_state
from simulator.simpy_engine.plant import Plant
from simulator.simpy_engine.port_calls import PortCalls
from simulator.simpy_engine.recorder import Recorder
from simulator.simpy_engine.run import Run
from simulator.simpy_engine.ship import Ship, UserProcess
from simulator.simpy_engine.structure_function import StructureFunction
from simulator.simpy_engine.variates import Variates

# Interrupts, grants and timeouts that are no longer waited for are all steps to SimPy.
_STEPS_PER_EVENT = 20


SIMPY_ENGINE = Method("the SimPy engine", SIMULATED, "use `--engine compiled`")


class SimpyEngine:
    """Makes the runs of one experiment, each with the user's own `processes` in it."""

    def __init__(self, experiment: Experiment, processes: Sequence[UserProcess] = ()) -> None:
        scenario = experiment.scenario
        SIMPY_ENGINE.require(scenario)
        self.experiment = experiment
        self.processes = processes
        self.structure = StructureFunction(scenario.logic)
        self.port_calls = PortCalls(scenario.voyage)
        self.exits = exits_by_state(scenario.chain) if scenario.chain else []
        self.most_steps = _STEPS_PER_EVENT * experiment.most_events

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return SimpyEngine, (self.experiment, self.processes)

    def observe(self, seed: int, runs: range) -> Observations:
        """What these runs observe. Its `events` are SimPy's steps."""
        values, down = Observations.room(self.experiment, len(runs))
        steps = 0
        for run in self._runs(seed, runs, values, down):
            if not run.finish(self.most_steps):
                return Observations(values, down, steps, cut=True)
            steps += run.steps
        return Observations(values, down, steps, cut=False)

    def history(self, seed: int, run: int) -> tuple[list[HistoryEntry], bool]:
        """One run's events, and whether it was cut off."""
        history: list[HistoryEntry] = []
        values, down = Observations.room(self.experiment, 1)
        (only,) = self._runs(seed, range(run, run + 1), values, down, history)
        return history, not only.finish(self.most_steps)

    def _runs(
        self,
        seed: int,
        runs: range,
        values: np.ndarray,
        down: np.ndarray,
        history: list[HistoryEntry] | None = None,
    ) -> Iterator[Run]:
        variates = Variates(seed, runs)
        marks = self.experiment.marks(seed, runs).tolist()
        for row, number in enumerate(runs):
            plant = Plant(
                self.experiment.scenario, self.structure, self.port_calls, variates, number
            )
            plant.history = history
            recorder = Recorder(plant, self.experiment, marks[row], values[row], down[row])
            run = Run(plant, recorder, self.exits)
            for position, process in enumerate(self.processes):
                plant.env.process(process(Ship(run, position)))
            yield run
