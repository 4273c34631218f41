"""Work on many points, each of which gives a row of numbers: on all cores, and resumable."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TypeVar

import numpy as np

from simulator.running import cluster, workers
from simulator.running.runner import Runner

T = TypeVar("T")
_WORTH_PROCESSES = 5.0  # seconds of work that repay starting them


def tabulate(
    runner: Runner,
    work: Callable[[Sequence[T]], np.ndarray],
    points: Sequence[T],
    batch: int,
    key: str,
    title: str,
    fewest: int,
) -> np.ndarray:
    """The rows that `work` gives for batches of the points, as far as the runner lets it go on.

    A point's row must not depend on its batch. A checkpoint keeps the rows under `key`. The
    `fewest` are done whatever the time limit.
    """
    checkpoint = runner.checkpoint
    rows = list(checkpoint.tables.get(key, ())) if checkpoint else []
    batches = [points[first : first + batch] for first in range(len(rows), len(points), batch)]
    try:
        with closing(_results(runner, work, batches)) as results:
            for result in results:
                rows += result.tolist()
                if checkpoint:
                    checkpoint.record_rows(key, result.tolist())
                if runner.progress:
                    runner.progress(title, len(rows), len(points))
                if runner.stopped and len(rows) >= fewest:
                    break
    except KeyboardInterrupt:
        runner.interrupted = True
    except cluster.ClusterLost as error:
        runner.note_loss(error, f"{len(rows):,} points of '{title}'")
    return np.array(rows)


def _results(
    runner: Runner, work: Callable[[Sequence[T]], np.ndarray], batches: list[Sequence[T]]
) -> Generator[np.ndarray, None, None]:
    """Processes take seconds to start, so batches are done here until the rest looks long."""
    if runner.client is not None:
        yield from cluster.on_cluster(work, batches, runner.client, runner.deadline)
        return
    for done, batch in enumerate(batches, 1):
        started = time.monotonic()
        result = work(batch)
        seconds_left = (time.monotonic() - started) * (len(batches) - done)
        yield result
        if runner.workers > 1 and seconds_left > _WORTH_PROCESSES:
            yield from workers.in_processes(work, batches[done:], runner.workers)
            return
