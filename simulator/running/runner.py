"""Making runs in batches: on workers, with progress, a checkpoint, a deadline and Ctrl-C."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from shipmodel.results import Row
from simulator.running import cluster, workers
from simulator.running.checkpoint import Checkpoint
from simulator.statistics.tally import Tally, merge

T = TypeVar("T")
# What is being done, how much of it is, and how much there is.
Progress = Callable[[str, int, int], None]
# About 40 ms of compiled work or 0.2 s of SimPy's. Fixed, so that results do not depend on the
# workers.
_COMPILED_BATCH, _PYTHON_BATCH = 500_000, 30_000
_WORTH_PROCESSES = 500_000  # SimPy events that repay starting them


class Work(Protocol):
    """Runs that end in a tally."""

    title: str
    cost: float  # of one run, in events
    in_python: bool

    @property
    def key(self) -> str:
        """The same for the same work, in any process."""

    def __call__(self, seed: int, runs: range) -> Tally: ...


class Job(Work, Protocol):
    """Runs of one experiment, and the rows that their tally gives."""

    def rows(self, tally: Tally, alpha: float) -> list[Row]:
        """A row for each query, with an interval that misses at the rate `alpha`."""


@dataclass
class Runner:
    """Makes the runs of any work. The result does not depend on the workers."""

    seed: int
    workers: int
    client: Any = None
    checkpoint: Checkpoint | None = None
    progress: Progress | None = None
    deadline: float = math.inf
    interrupted: bool = False
    # Why the cluster can do no more. That counts as an interruption.
    cluster_lost: str | None = None
    pilot_events: float = math.inf  # the most for the runs that size an experiment
    ran_out_of_time: bool = False  # whether a deadline has stopped any work

    @property
    def stopped(self) -> bool:
        """Whether it was interrupted, or its time is up."""
        is_late = time.monotonic() > self.deadline
        self.ran_out_of_time |= is_late
        return self.interrupted or is_late

    def run(self, job: Work, runs: range) -> Tally | None:
        """The tally of `runs`, or of their first batches if stopped."""
        key = f"{job.key} {runs.start} {runs.stop}" if self.checkpoint else ""
        tally = self.checkpoint.tallies.get(key) if self.checkpoint else None
        if self.interrupted or (tally and tally.cut):
            return tally
        left = runs[tally.runs :] if tally else runs
        try:
            with closing(self.batches(job, left, job.cost, job.in_python)) as tallies:
                for batch in tallies:
                    tally = merge(tally, batch)
                    if self.checkpoint:
                        self.checkpoint.record(key, tally)
                    if self.progress:
                        self.progress(job.title, tally.runs, len(runs))
                    if tally.cut or self.stopped:
                        break
        except KeyboardInterrupt:
            self.interrupted = True
        except cluster.ClusterLost as error:
            self.note_loss(error, f"{tally.runs if tally else 0:,} runs of '{job.title}'")
        return tally

    def note_loss(self, error: cluster.ClusterLost, done: str) -> None:
        """The cluster was lost after the work that is `done`."""
        if self.checkpoint:
            kept = "the checkpoint has them"
        else:
            kept = "--checkpoint would let the work resume"
        self.interrupted = True
        self.cluster_lost = f"{error}; {done} were done, and {kept}"

    def stop_if_interrupted(self) -> None:
        """For work whose part is of no use."""
        if self.cluster_lost:
            raise cluster.ClusterLost(self.cluster_lost)
        if self.interrupted:
            raise KeyboardInterrupt

    def batches(
        self, job: Callable[[int, range], T], runs: range, cost: float, in_python: bool = False
    ) -> Generator[T, None, None]:
        """What `job(seed, batch)` gives for one batch of the runs after another.

        `cost` is that of one run.
        """
        events = _PYTHON_BATCH if in_python else _COMPILED_BATCH
        size = max(1, min(16384, int(events / cost)))
        starts = runs[::size]
        work = partial(job, self.seed)
        batches = (range(start, min(start + size, runs.stop)) for start in starts)
        if in_python and not workers.can_be_sent(work):
            return workers.on_threads(work, batches, 1)
        if self.client is not None:
            return cluster.on_cluster(work, batches, self.client, self.deadline)
        if in_python and self.workers > 1 and len(starts) * size * cost > _WORTH_PROCESSES:
            return workers.in_processes(work, batches, self.workers)
        return workers.on_threads(
            work, batches, 1 if in_python or len(starts) < 2 else self.workers
        )
