"""Python work on many points: here while that is quick, and else in processes or on a cluster."""

import math
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from simulator.running import cluster, workers
from simulator.running.runner import Runner

T = TypeVar("T")
R = TypeVar("R")
# Seconds of work that repay starting processes, and sending it to workers that run already.
_WORTH_STARTING, _WORTH_SENDING = 4.0, 0.5
_SECONDS_PER_TASK = 0.2


def each_result(
    runner: Runner, work: Callable[[T], R], points: Sequence[T]
) -> Generator[R, None, None]:
    """What `work` gives for each point, in order. That must not depend on where it is done."""
    before, libraries = math.inf, ThreadpoolController()
    for done, point in enumerate(points, 1):
        started = time.monotonic()
        # As in the workers. Threads on small matrices wait for each other if a core is busy.
        with libraries.limit(limits=1, user_api="blas"):
            result = work(point)
        seconds = time.monotonic() - started
        yield result
        # The first point also loads what the work needs, so the quicker of two counts.
        usual, before = min(seconds, before), seconds
        if done > 1 and _is_worth_spreading(runner, usual * (len(points) - done)):
            yield from _spread(runner, work, points[done:], math.ceil(_SECONDS_PER_TASK / usual))
            return


def _is_worth_spreading(runner: Runner, seconds: float) -> bool:
    if runner.client is not None:
        return seconds > _WORTH_SENDING
    least = _WORTH_SENDING if workers.have_been_started() else _WORTH_STARTING
    return runner.workers > 1 and seconds > least


def _spread(
    runner: Runner, work: Callable[[T], R], points: Sequence[T], size: int
) -> Generator[R, None, None]:
    tasks = (points[first : first + size] for first in range(0, len(points), size))
    on_all = partial(_on_all, work)
    if runner.client is not None:
        results = cluster.on_cluster(on_all, tasks, runner.client, runner.deadline)
    else:
        results = workers.in_processes(on_all, tasks, runner.workers)
    with closing(results):
        for some in results:
            yield from some


def _on_all(work: Callable[[T], R], points: Sequence[T]) -> list[R]:
    return [work(point) for point in points]
