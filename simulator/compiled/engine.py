"""Running the kernel from Python."""

from simulator.compiled.flatten import flatten
from simulator.compiled.kernel import simulate
from simulator.compiled.state import LAYOUT
from simulator.events import Entry
from simulator.experiment import Experiment, Observations


class CompiledEngine:
    """Safe to share between threads: each call works on its own copy, without the interpreter lock."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.fresh = flatten(experiment)

    def observe(self, seed: int, runs: range) -> Observations:
        block = self.fresh.copy()
        values, down = Observations.room(self.experiment, len(runs))
        marks = self.experiment.marks(seed, runs)
        events, cut = simulate(self.fresh, block, LAYOUT.header_of(block), seed, runs.start, marks, values, down)
        return Observations(values, down, events, cut)

    def history(self, seed: int, run: int) -> tuple[list[Entry], bool]:
        """One run's events, and whether it was cut off."""
        room = 4096
        while True:
            fresh = flatten(self.experiment, room)
            block, marks = fresh.copy(), self.experiment.marks(seed, range(run, run + 1))
            header = LAYOUT.header_of(block)
            _, cut = simulate(fresh, block, header, seed, run, marks, *Observations.room(self.experiment, 1))
            logged = int(header["logged"][0])
            if logged <= room:
                return LAYOUT.table_of(block, "entry", logged)[["time", "kind", "index"]].tolist(), cut
            room = logged
