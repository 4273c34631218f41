"""Batches on a Dask cluster, which may lose its workers, or have other code on them."""

import math
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from shipmodel.errors import InputError, NotComputable
from simulator.running.workers import in_order

T = TypeVar("T")
# Seconds that a cluster may be without a worker or a scheduler, as while one restarts.
PATIENCE = 30.0
_POLL, _FETCH = 0.5, 3.0  # seconds between looks at the cluster, and for a result to travel
_SENT_CODE = ("shipmodel", "simulator", "analytic", "shipram")


class ClusterLost(NotComputable):
    """The cluster can do no more of the work."""


@cache
def fingerprint() -> str:
    """A hash of the code. Two installations with the same version number may still differ."""
    root = Path(__file__).parents[2]
    digest = sha256()
    for file in sorted(file for package in _SENT_CODE for file in (root / package).rglob("*.py")):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


def _identifier() -> Callable[[], str]:
    """A local function is sent whole, so it also runs on a worker whose shipram lacks it."""

    def identify() -> str:
        from importlib import import_module

        try:
            version = import_module("shipram").__version__
        except ImportError:
            return "no shipram"
        try:
            return f"shipram {version} ({import_module('simulator.running.cluster').fingerprint()})"
        except ImportError:
            return f"shipram {version}"

    return identify


def _refuse_other_code(client: Any) -> None:
    ours = _identifier()()
    for address, theirs in client.run(_identifier()).items():
        if theirs != ours:
            raise InputError(
                f"the Dask worker at {address} has {theirs}, and this is "
                f"{ours}; install the same on both"
            )


def on_cluster(
    work: Callable[[Any], T], tasks: Iterable[Any], client: Any, deadline: float
) -> Generator[T, None, None]:
    """Dask gives the task of a lost worker to another. Raises ClusterLost if there is none."""
    import cloudpickle

    identify = _identifier()
    sent = cloudpickle.dumps(work)
    ours = identify()

    def checked(task: Any) -> Any:
        """For workers that join later.

        The work stays packed until the code is known to be the same.
        """
        import pickle

        return (ours, pickle.loads(sent)(task)) if identify() == ours else (identify(), None)

    def submit(task: Any) -> Any:
        if client.status != "running":
            raise ClusterLost("the Dask scheduler is gone")
        return client.submit(checked, task, pure=False)

    def wait(future: Any) -> Any:
        theirs, result = _result(future, client, deadline)
        if theirs != ours:
            raise ClusterLost(f"a Dask worker joined that has {theirs}, and this is {ours}")
        return result

    threads = sum(_threads(client).values())
    yield from in_order(submit, tasks, 4 * max(threads, 2), wait)


def _threads(client: Any) -> dict[str, int]:
    """Of each worker; none if the scheduler does not answer at once."""
    if client.status == "running":
        with suppress(OSError, TimeoutError):
            return dict(client.sync(client.scheduler.ncores, callback_timeout=2))
    return {}


def _result(future: Any, client: Any, deadline: float) -> Any:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    alone_since = math.inf
    while True:
        try:
            return future.result(timeout=_FETCH if future.status == "finished" else _POLL)
        except TimeoutError:
            pass
        except KilledWorker:
            raise ClusterLost("Dask's workers keep dying; see their logs") from None
        except (CancelledError, OSError):
            raise ClusterLost("the Dask scheduler is gone") from None
        now = time.monotonic()
        alone_since = math.inf if _threads(client) else min(alone_since, now)
        if alone_since < math.inf and now + _POLL > min(alone_since + PATIENCE, deadline):
            raise ClusterLost(
                "Dask has no worker left"
                if client.status == "running"
                else "the Dask scheduler is gone"
            )
        if now > deadline + PATIENCE:  # a first batch may take that long, as it compiles
            raise ClusterLost("no Dask worker answered within the time limit")


@contextmanager
def connected(scheduler: Any) -> Generator[Any, None, None]:
    """A Dask client for an address. A client, or None, is passed through and left open."""
    if not isinstance(scheduler, str):
        if scheduler is not None:
            _refuse_other_code(scheduler)
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install shipram with its extra: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            message = (
                f"the Dask scheduler at {scheduler} has no workers; start one with `dask worker`"
            )
            raise InputError(message) from None
        _refuse_other_code(client)
        yield client
    finally:
        with suppress(OSError, TimeoutError):
            client.close(timeout=2)
