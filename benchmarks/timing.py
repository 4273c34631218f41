"""Timing on a machine whose speed drifts: rivals take turns, and medians are over rounds."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
WORKLOADS = Path(__file__).parent / "workloads"


def seconds(work: Callable[[], object]) -> float:
    """How long the work takes."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(rivals: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, np.ndarray]:
    """Each rival's seconds in each round, after one round of warming up."""
    turns = [[seconds(work) for work in rivals.values()] for _ in range(rounds + 1)]
    return dict(zip(rivals, np.array(turns[1:]).T, strict=True))


def medians(rivals: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each rival's median seconds."""
    return {name: float(np.median(times)) for name, times in in_turns(rivals, rounds).items()}


def median_seconds(work: Callable[[], object], rounds: int = 3) -> float:
    """The median seconds of one piece of work."""
    return medians({"": work}, rounds)[""]


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds that the work takes, and its result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def run_command(*words: object, **environment: str) -> None:
    """Run `shipram` as a user would. Raises CalledProcessError if it fails."""
    # An installed package has its bytecode, which a source tree must be allowed to keep.
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment
    command = [sys.executable, "-m", "shipram", *map(str, words)]
    subprocess.run(command, env=settings, check=True, capture_output=True)


_IN_OWN_PROCESS = r"""
import json, re
from {module} import {function}
result = {function}(*{arguments!r})
kilobytes = re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1]
print(json.dumps([result, int(kilobytes) / 1024]))
"""


def in_own_process(
    module: str, function: str, *arguments: object, timeout: float | None = None
) -> tuple[Any, float]:
    """A function's result, and the peak memory of its process in MB (Linux)."""
    code = _IN_OWN_PROCESS.format(module=module, function=function, arguments=arguments)
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=timeout
    )
    if done.returncode:
        raise RuntimeError(done.stderr.strip().splitlines()[-1])
    return tuple(json.loads(done.stdout.splitlines()[-1]))


def line(what: str, found: str, target: str = "", met: bool = True) -> None:
    """Print one result, and whether it met its target if it has one."""
    judged = f"   [target {target}: {'met' if met else 'MISSED'}]" if target else ""
    print(f"{what:<66} {found}{judged}", flush=True)
