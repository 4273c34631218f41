"""Running the kernel from Python."""

import numpy as np

from shipmodel.model.features import (
    SIMULATED,
    Method,
)
from simulator.compiled.flatten import flatten
from simulator.compiled.runs import simulate
from simulator.compiled.state import MEMORY
from simulator.events import HistoryEntry
from simulator.experiment import Experiment, Observations
from simulator.sampling.variates import NEVER

_ALL = slice(None)


COMPILED_ENGINE = Method("the compiled engine", SIMULATED, "use `shipram solve`")


class CompiledEngine:
    """Makes the runs of one experiment.

    Threads may share it: each call works on its own copy, without the interpreter lock.
    """

    def __init__(self, experiment: Experiment, census: int = 0) -> None:
        COMPILED_ENGINE.require(experiment.scenario)
        self.experiment = experiment
        self.fresh = flatten(experiment, census=census)

    def observe(self, seed: int, runs: range) -> Observations:
        """What these runs observe."""
        return self.run_in(self.fresh.copy(), seed, runs)

    def observe_without(
        self, component: int, seed: int, runs: range, chosen: np.ndarray
    ) -> Observations:
        """The `chosen` ones of these runs, had this component never failed, for any reason."""
        block = self.fresh.copy()
        parts = len(self.experiment.scenario.components)
        header = MEMORY.header_of(block)
        part = MEMORY.table_of(block, "component", parts)[component]
        part["immune"] = 1
        part["start_failure"] = 0.0
        part["initial_failure"] = 0.0
        if part["care"] >= 0:  # a life without an end has no age
            MEMORY.table_of(block, "care", part["care"] + 1)[part["care"]]["keeps_age"] = 0
        streams = MEMORY.table_of(block, "stream", int(header["streams"][0]))
        streams[part["life_stream"]]["kind"] = NEVER
        header["census"] = header["logging"] = 0
        header["resources"] = self.experiment.resources
        return self.run_in(block, seed, runs, chosen)

    def run_in(
        self, block: np.ndarray, seed: int, runs: range, chosen: np.ndarray | slice = _ALL
    ) -> Observations:
        """Every run starts from what `block` holds now. The last one leaves its state in it."""
        header = MEMORY.header_of(block)
        numbers = np.arange(runs.start, runs.stop)[chosen]
        fresh = block[: header["changing_words"][0]].copy()
        marks = self.experiment.marks(seed, runs)[chosen]
        values, down = Observations.room(self.experiment, len(numbers))
        branch = block.copy() if self.experiment.probing else block
        blocks = fresh, block, header, branch, MEMORY.header_of(branch)
        events, cut = simulate(*blocks, seed, numbers, marks, values, down)
        return Observations(values, down, events, cut)

    def history(self, seed: int, run: int) -> tuple[list[HistoryEntry], bool]:
        """One run's events, and whether it was cut off."""
        room = 4096
        while True:
            block = flatten(self.experiment, room)
            cut = self.run_in(block, seed, range(run, run + 1)).cut
            logged = int(MEMORY.header_of(block)["logged"][0])
            if logged <= room:
                entries = MEMORY.table_of(block, "entry", logged)
                return entries[["time", "kind", "index"]].tolist(), cut
            room = logged
