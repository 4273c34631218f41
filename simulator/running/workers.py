"""Where batches run: on threads or in processes. Results always come back in order."""

import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller
from typing import Any, TypeVar

T = TypeVar("T")
_KEPT_IDLE = 300  # seconds; a process takes a few to start, which a script should pay only once
_ONE_THREAD_EACH = {f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "MKL", "OMP")}


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    submit: Callable[[Any], Any],
    tasks: Iterable[Any],
    ahead: int,
    wait: Callable[[Any], Any] = methodcaller("result"),
) -> Generator[Any, None, None]:
    """Only `ahead` tasks are out at a time, so memory does not grow with the number of tasks."""
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) >= ahead:
                yield wait(pending.popleft())
        while pending:
            yield wait(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def on_threads(
    work: Callable[[Any], T], tasks: Iterable[Any], workers: int
) -> Generator[T, None, None]:
    """The work's result for each task. Threads suit work that releases the interpreter lock."""
    if workers == 1:
        yield from map(work, tasks)
        return
    with ThreadPoolExecutor(workers) as pool:
        yield from in_order(lambda task: pool.submit(work, task), tasks, 4 * workers)


def in_processes(
    work: Callable[[Any], T], tasks: Iterable[Any], workers: int
) -> Generator[T, None, None]:
    """The work's result for each task, from processes that are kept for later calls."""
    # loky, unlike multiprocessing, needs no `if __name__ == "__main__"` in the user's script.
    from loky import get_reusable_executor

    pool = get_reusable_executor(
        workers, timeout=_KEPT_IDLE, initializer=_ignore_interrupts, env=_ONE_THREAD_EACH
    )
    yield from in_order(lambda task: pool.submit(work, task), tasks, 2 * workers)


def have_been_started() -> bool:
    """Whether `in_processes` has been used, so that its processes are likely to be waiting."""
    return "loky" in sys.modules


def _ignore_interrupts() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports what is done


def can_be_sent(work: object) -> bool:
    """Whether it can go to another process.

    A user's own SimPy process may hold an open file or a lock.
    """
    import cloudpickle

    try:
        cloudpickle.loads(cloudpickle.dumps(work))
    except Exception:  # the objects' own methods may raise anything
        return False
    return True
