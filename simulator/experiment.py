"""What an engine is asked to observe, and what it hands back."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from shipmodel.model.scenario import Scenario
from simulator.sampling.variates import CHANCE, sample

# The quantities kept per run, compiled into the numba kernels.
# A window has two halves, so that drift in a long run can be seen.
PER_NODE = 5
DOWN_TIME, LATE_DOWN_TIME, FAILURES, LATE_FAILURES, FIRST_DOWN = range(PER_NODE)
PER_TASK = 2
LOST_HOURS, LOSS = range(PER_TASK)
PER_CREW = 3
WORKED, WAITED, JOBS = range(PER_CREW)
PER_STORE = 3
USED, RAN_OUT, HELD = range(PER_STORE)
PER_BILL = 2
SPENT, LATE_SPENT = range(PER_BILL)
PER_CAPACITY = 2
# In quanta times hours: of the demand, and of the full capacity.
LACKING, LOST = range(PER_CAPACITY)
# The corrections that probes make to a target, and what they cost in events. Two more follow for
# each of its instants.
PER_TARGET = 3
HOURS_DOWN, OUTAGES, PROBE_WORK = range(PER_TARGET)
PER_INSTANT = 2
DOWN_THEN, EVER_DOWN = range(PER_INSTANT)


@dataclass(frozen=True)
class Target:
    """A watched node that is probed, and the times at which its chances are asked for."""

    watch: int
    instants: tuple[float, ...]
    follows_outages: bool  # whether it matters how long they last


@dataclass(frozen=True)
class Probing:
    """Each of the `stages` lasts until so long after the window's start, and has so many probes.

    With `redraws`, each probe's branch has random numbers of its own, and so samples rare draws
    such as an undetected failure. Otherwise it takes the run's next numbers, which is quicker.
    """

    stages: tuple[tuple[float, int], ...]
    targets: tuple[Target, ...]
    redraws: bool = False


@dataclass(frozen=True)
class Experiment:
    """Runs of one scenario, watched through a window of time.

    Without `warm_up` the window starts at 0 and has no late half. With it, the window starts at a
    random time between one and two warm-ups, so that a periodic system is seen at every point of
    its cycle.
    """

    scenario: Scenario
    watched: tuple[str, ...] = ()
    # For each watched node, sorted times at which its state is noted.
    points: tuple[tuple[float, ...], ...] = ()
    window: float = 0.0
    warm_up: float = 0.0
    until: float = 0.0  # runs last at least this long
    await_failure: bool = False  # and then until every watched node has been down
    tasks: bool = False
    resources: bool = False
    most_events: int = 5_000_000
    counted_phases: tuple[int, ...] = ()  # if any, only these count for crews, stores, capacities
    billed: tuple[str, ...] = ()  # the nodes whose upkeep is added up
    capacities: bool = False
    probing: Probing | None = None  # only for the compiled engine

    def marks(self, seed: int, runs: range) -> np.ndarray:
        """For each run: the window's start, middle and end, and the run's end."""
        if not self.warm_up:
            return np.tile(
                [0.0, self.window, self.window, max(self.window, self.until)], (len(runs), 1)
            )
        start = self.warm_up * (1 + sample(CHANCE, "", "window", seed, runs, 3).mean(axis=1))
        return start[:, None] + np.array([0, 0.5, 1, 1]) * self.window

    def counts_phase(self, phase: int) -> bool:
        """Whether crews, stores and capacities are watched in this phase."""
        return not self.counted_phases or phase in self.counted_phases

    @cached_property
    def first_points(self) -> tuple[int, ...]:
        """Where each watched node's points start among all points, and last their number."""
        return tuple(accumulate(map(len, self.points or [()] * len(self.watched)), initial=0))

    def node_column(self, watch: int) -> int:
        """The first column of the watched node at this position."""
        return PER_NODE * watch

    def task_column(self, task: int) -> int:
        """The first column of the task at this position."""
        return self.node_column(len(self.watched)) + PER_TASK * task

    def crew_column(self, crew: int) -> int:
        """The first column of the crew at this position."""
        return self.task_column(len(self.scenario.tasks)) + PER_CREW * crew

    def store_column(self, store: int) -> int:
        """The first column of the store at this position."""
        return self.crew_column(len(self.scenario.crews)) + PER_STORE * store

    def bill_column(self, bill: int) -> int:
        """The first column of the billed node at this position."""
        return self.store_column(len(self.scenario.stores)) + PER_BILL * bill

    def capacity_column(self, capacity: int) -> int:
        """The first column of the capacity at this position."""
        return self.bill_column(len(self.billed)) + PER_CAPACITY * capacity

    def target_column(self, target: int) -> int:
        """The first column of the probed node at this position."""
        before = self.probing.targets[:target] if self.probing else ()
        own = sum(PER_TARGET + PER_INSTANT * len(each.instants) for each in before)
        return self.capacity_column(len(self.scenario.capacities)) + own

    @property
    def columns(self) -> int:
        """The number of quantities kept per run."""
        return self.target_column(len(self.probing.targets) if self.probing else 0)


@dataclass(frozen=True)
class Observations:
    """A row for each run.

    If a run reaches the limit on events, `cut` is set and later rows mean nothing.
    """

    values: np.ndarray  # runs x columns
    down: np.ndarray  # runs x points
    events: int
    cut: bool

    @classmethod
    def room(cls, experiment: Experiment, runs: int) -> tuple[np.ndarray, np.ndarray]:
        """Zeroed `values` and `down` for so many runs."""
        values = np.zeros((runs, experiment.columns))
        return values, np.zeros((runs, experiment.first_points[-1]), np.uint8)
