"""A Dask cluster on this machine's loopback, which loses its parts or has other code."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

import shipram
from shipram.examples import example_files

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="sends signals")]
COOLING = shipram.example("cooling")


class Cluster:
    """A scheduler and its workers, each a process of its own that nothing restarts."""

    def __init__(self, folder, stack):
        self.file, self.stack = folder / "scheduler.json", stack
        loopback = [
            "--host",
            "127.0.0.1",
            "--port",
            "0",
            "--dashboard-address",
            "127.0.0.1:0",
            "--no-dashboard",
        ]
        self.scheduler = self._start("scheduler", *loopback)
        with distributed.Client(
            scheduler_file=self.file, timeout=60, set_as_default=False
        ) as client:
            self.address = client.scheduler.address
        self.workers = []

    def _start(self, kind, *words):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{kind}",
            "--scheduler-file",
            self.file,
            *words,
        ]
        process = self.stack.enter_context(
            subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=self.file.parent)
        )
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count, *words):
        loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        self.workers += [
            self._start("worker", *loopback, "--no-nanny", "--nthreads", "1", *words)
            for _ in range(count)
        ]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(len(self.workers), timeout=60)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def killing(process):
    """A progress function that ends the process once some work is done."""

    def progress(title, done, total):
        if done:
            process.kill()

    return progress


def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster, command):
    cluster.add_workers(2)
    remote = shipram.simulate(
        COOLING, runs=100_000, scheduler=cluster.address, progress=killing(cluster.workers[0])
    )
    assert cluster.workers[0].poll() == -signal.SIGKILL
    assert remote.rows == shipram.simulate(COOLING, runs=100_000).rows
    words = [
        "sweep",
        example_files()["network_1"],
        "--vary",
        "failure_rate=1e-4,2e-4",
        "--runs",
        500,
        "--json",
    ]
    assert command(*words, "--scheduler", cluster.address)[1] == command(*words)[1]


@pytest.mark.parametrize(
    ("victim", "message"), [("worker", "no worker left"), ("scheduler", "scheduler is gone")]
)
def test_a_lost_cluster_ends_the_work_and_keeps_what_was_done(
    cluster, monkeypatch, tmp_path, victim, message
):
    # So that only the time limit can end the wait.
    monkeypatch.setattr("simulator.running.cluster.PATIENCE", 1e9)
    cluster.add_workers(1)
    shipram.simulate(COOLING, runs=10, scheduler=cluster.address)  # the worker loads the engine
    process = cluster.scheduler if victim == "scheduler" else cluster.workers[0]
    found = shipram.simulate(
        COOLING, runs=10**7, scheduler=cluster.address, progress=killing(process), time_limit=8
    )
    assert message in found.about["cluster_lost"] and "were done" in found.about["cluster_lost"]
    assert found[0].value == shipram.simulate(COOLING, runs=found[0].runs)[0].value


def test_a_worker_with_another_version_is_refused(cluster, command):
    cluster.add_workers(1, "--preload", "import shipram; shipram.__version__ = '0.0.1'")
    status, _, err = command("simulate", example_files()["cooling"], "--scheduler", cluster.address)
    assert status == 2 and "has shipram 0.0.1" in err and "install the same" in err
