"""Work on many points, each of which gives a row of numbers: on all cores, and resumable."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TypeVar

import numpy as np

from simulator.running import cluster
from simulator.running.runner import Runner
from simulator.running.spreading import each_result

T = TypeVar("T")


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
        with closing(each_result(runner, work, batches)) as results:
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
