"""Timing on a machine whose speed drifts: rivals take turns, and ratios are the median
over rounds.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

WORKLOADS = Path(__file__).parent / "workloads"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(rivals: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, np.ndarray]:
    """Each rival's seconds in each round, after one round of warming up."""
    turns = [[seconds(work) for work in rivals.values()] for _ in range(rounds + 1)]
    return dict(zip(rivals, np.array(turns[1:]).T, strict=True))


def medians(rivals: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    return {name: float(np.median(times)) for name, times in in_turns(rivals, rounds).items()}


def median_seconds(work: Callable[[], object], rounds: int = 3) -> float:
    return medians({"": work}, rounds)[""]


def in_own_process(
    module: str, function: str, *arguments: object, timeout: float | None = None
) -> tuple[Any, float]:
    """A function's result, and the peak memory of its process in MB (Linux)."""
    code = (
        f"import json, re; from {module} import {function}; result = {function}(*{arguments!r}); "
        r"print(json.dumps([result, int(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1]) / 1024]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=timeout
    )
    if done.returncode:
        raise RuntimeError(done.stderr.strip().splitlines()[-1])
    return tuple(json.loads(done.stdout.splitlines()[-1]))


def line(what: str, found: str, target: str = "", met: bool = True) -> None:
    print(
        f"{what:<66} {found}"
        + f"   [target {target}: {'met' if met else 'MISSED'}]" * bool(target),
        flush=True,
    )
