"""Where batches run: on threads, in processes, or on a Dask cluster. Results always come back in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from shipmodel.errors import InputError

T = TypeVar("T")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(submit: Callable[[Any], Any], tasks: Iterable[Any], ahead: int) -> Generator[Any, None, None]:
    """Only `ahead` tasks are out at a time, so memory does not grow with the number of tasks."""
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def on_threads(work: Callable[[Any], T], tasks: Iterable[Any], workers: int) -> Generator[T, None, None]:
    if workers == 1:
        yield from map(work, tasks)
        return
    with ThreadPoolExecutor(workers) as pool:
        yield from in_order(lambda task: pool.submit(work, task), tasks, 4 * workers)


def in_processes(work: Callable[[Any], T], tasks: Iterable[Any], workers: int) -> Generator[T, None, None]:
    # loky, unlike multiprocessing, needs no `if __name__ == "__main__"` in the user's script.
    from loky import get_reusable_executor

    pool = get_reusable_executor(workers, initializer=_ignore_interrupts)
    yield from in_order(lambda task: pool.submit(work, task), tasks, 2 * workers)


def _ignore_interrupts() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports what is done


def on_cluster(work: Callable[[Any], T], tasks: Iterable[Any], client: Any) -> Generator[T, None, None]:
    """Dask gives the task of a lost worker to another."""
    threads = sum(client.nthreads().values())
    yield from in_order(lambda task: client.submit(work, task, pure=False), tasks, 4 * max(threads, 2))


@contextmanager
def connected(scheduler: Any) -> Generator[Any, None, None]:
    """A Dask client for an address. A client, or None, is passed through and left open."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install shipram with its extra: pip install '.[cluster]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler at {scheduler} has no workers; start one with `dask worker`"
            ) from None
        yield client
