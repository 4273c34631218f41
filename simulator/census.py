"""Runs of the compiled engine that record who is out of service, for how long and why."""

from dataclasses import dataclass

import numpy as np

from shipmodel.model.features import CORE_AND_CAPACITY, Method
from simulator.compiled.census import ALWAYS, EACH_FAILURE, WHILE_DOWN
from simulator.compiled.engine import CompiledEngine
from simulator.compiled.state import MEMORY
from simulator.experiment import Experiment, Observations

__all__ = ["ALWAYS", "EACH_FAILURE", "WHILE_DOWN", "Census", "CensusEngine"]


CENSUS = Method(
    "sharing out simulated outages", CORE_AND_CAPACITY, "use `shipram simulate` for the totals"
)


@dataclass(frozen=True)
class Census:
    """The spells of some runs, in order of run and time.

    A spell has the fields `run` (from 0), `phase`, `opens_phase`, `start`, `end`, the range `items`
    to `items_end`, and a `key` that is the same for the same state. An item has `node`, `status`,
    `cause` (a node) and `since`. `windows` has a row for each run: when its window starts and ends.
    """

    seen: Observations
    spells: np.ndarray
    items: np.ndarray
    windows: np.ndarray

    @property
    def runs(self) -> int:
        """How many runs it is of."""
        return len(self.windows)

    def hours(self) -> np.ndarray:
        """How much of each spell lies in the window."""
        start, end = self.windows[self.spells["run"]].T
        return np.maximum(
            np.minimum(self.spells["end"], end) - np.maximum(self.spells["start"], start), 0.0
        )

    def covers(self, time: float) -> np.ndarray:
        """Whether each spell holds this time."""
        return (self.spells["start"] <= time) & (time < self.spells["end"])

    def begins_outage(self, down: np.ndarray) -> np.ndarray:
        """Whether a change from up to down opens each spell, given which spells are down ones."""
        run = self.spells["run"]
        start = self.spells["start"]
        end = self.spells["end"]
        goes_on = np.zeros(len(run), bool)
        goes_on[1:] = down[:-1] & (run[:-1] == run[1:]) & (end[:-1] == start[1:])
        return down & ~goes_on & (start > self.windows[run, 0])


class CensusEngine(CompiledEngine):
    """`kind` is WHILE_DOWN, ALWAYS (in the phases that count) or EACH_FAILURE."""

    def __init__(self, experiment: Experiment, kind: int) -> None:
        CENSUS.require(experiment.scenario)
        super().__init__(experiment, census=kind)
        # A guess at the room needed, which changes no result.
        self.spells_per_run = self.items_per_run = 4.0

    def census(self, seed: int, runs: range) -> Census:
        """The spells of these runs.

        They are made again if the first guess at the room was short.
        """
        spells = int(1.3 * self.spells_per_run * len(runs)) + 1000
        items = int(1.3 * self.items_per_run * len(runs)) + 1000
        while True:
            block = MEMORY.with_room(self.fresh, spell=spells, item=items)
            cursor = MEMORY.table_of(block, "cursor", 1)[0]
            cursor["spell_room"], cursor["item_room"] = spells, items
            seen = self.run_in(block, seed, runs)
            if cursor["spells"] <= spells and cursor["items"] <= items:
                break
            spells = max(spells, 2 * int(cursor["spells"]))
            items = max(items, 2 * int(cursor["items"]))
        self.spells_per_run = cursor["spells"] / len(runs)
        self.items_per_run = cursor["items"] / len(runs)
        return Census(
            seen,
            spells=MEMORY.table_of(block, "spell", int(cursor["spells"])),
            items=MEMORY.table_of(block, "item", int(cursor["items"])),
            windows=self.experiment.marks(seed, runs)[:, [0, 2]],  # start and end
        )
