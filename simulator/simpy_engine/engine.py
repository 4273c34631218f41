"""Running the SimPy model for a range of runs."""

from collections.abc import Iterator, Sequence

import numpy as np

from simulator.events import Entry
from simulator.experiment import Experiment, Observations
from simulator.simpy_engine.run import Model, Run
from simulator.simpy_engine.ship import Ship, UserProcess
from simulator.simpy_engine.variates import Variates


class SimpyEngine:
    def __init__(self, experiment: Experiment, processes: Sequence[UserProcess] = ()) -> None:
        self.experiment, self.processes = experiment, processes
        self.model = Model(experiment)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return SimpyEngine, (self.experiment, self.processes)

    def observe(self, seed: int, runs: range) -> Observations:
        values, down = Observations.room(self.experiment, len(runs))
        events = 0
        for run in self._runs(seed, runs, values, down):
            if not self._carry_out(run):
                return Observations(values, down, events, cut=True)
            events += run.events
        return Observations(values, down, events, cut=False)

    def history(self, seed: int, run: int) -> tuple[list[Entry], bool]:
        """One run's events, and whether it was cut off."""
        (only,) = self._runs(seed, range(run, run + 1), *Observations.room(self.experiment, 1))
        only.tracing = True
        return only.history, not self._carry_out(only)

    def _runs(self, seed: int, runs: range, values: np.ndarray, down: np.ndarray) -> Iterator[Run]:
        variates, marks = Variates(seed, runs), self.experiment.marks(seed, runs).tolist()
        for row, number in enumerate(runs):
            yield Run(self.model, variates, number, marks[row], values[row], down[row])

    def _carry_out(self, run: Run) -> bool:
        run.begin()
        for number, process in enumerate(self.processes):
            run.env.process(process(Ship(run, number)))
        return run.finish()
