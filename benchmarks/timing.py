"""Timing on a machine whose speed drifts: rivals take turns, and each keeps its best."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

WORKLOADS = Path(__file__).parent / "workloads"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_seconds(rivals: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    for work in rivals.values():
        work()
    turns = [{name: seconds(work) for name, work in rivals.items()} for _ in range(rounds)]
    return {name: min(turn[name] for turn in turns) for name in rivals}


def in_own_process(module: str, function: str, *arguments: object, timeout: float | None = None) -> tuple[Any, float]:
    """A function's result, and the peak memory of its process in MB (Linux)."""
    code = (
        f"import json, re; from {module} import {function}; result = {function}(*{arguments!r}); "
        r"print(json.dumps([result, int(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1]) / 1024]))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=timeout)
    if done.returncode:
        raise RuntimeError(done.stderr.strip().splitlines()[-1])
    return tuple(json.loads(done.stdout.splitlines()[-1]))


def line(what: str, found: str, target: str = "", met: bool = True) -> None:
    print(f"{what:<66} {found}" + f"   [target {target}: {'met' if met else 'MISSED'}]" * bool(target), flush=True)
