"""Capacity: the IEEE reliability test system, and ten of it on one grid."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from benchmarks.timing import line, median_seconds
from shipram.examples import example_files


def _test_system(times: int, is_repaired: bool) -> dict:
    """With so many times the units and the load. Unless repaired, a unit has a fixed chance."""
    file = example_files()["ieee_rts"]
    document = yaml.safe_load(file.read_text(encoding="utf-8"))
    names = []
    for name, unit in document["components"].items():
        unit["copies"] = times * unit.get("copies", 1)
        names += [f"{name}{i + 1}" for i in range(unit["copies"])]
        if not is_repaired:
            unit["failure"] = {"probability": unit.pop("failed_at_start")}
            del unit["repair"]
    load = times * np.loadtxt(file.with_name("rts_load.csv"), skiprows=1)
    demand = {"table": load.tolist(), "unit": "MW", "step": 1}
    document["capacities"] = {"grid": {"sum": names, "demand": demand}}
    return document | {"measures": [{"measure": ["downtime", "shortfall"], "of": "grid"}]}


def _by_outage_table(document: dict) -> list[float]:
    """The textbook's recursion, written for this one model: hours short, and energy not served."""
    chances = np.ones(1)
    for unit in document["components"].values():
        size, failed = int(unit["capacity"].split()[0]), unit["failure"]["probability"]
        for _ in range(unit["copies"]):
            chances = failed * np.pad(chances, (0, size)) + (1 - failed) * np.pad(
                chances, (size, 0)
            )
    load = np.array(document["capacities"]["grid"]["demand"]["table"])
    highest_short = np.ceil(load).astype(int) - 1
    short = np.cumsum(chances)[highest_short]
    given = np.cumsum(chances * np.arange(len(chances)))[highest_short]
    return [short.sum(), (load * short - given).sum()]


def _solved(file: Path) -> list[float]:
    command = [sys.executable, "-m", "shipram", "solve", str(file), "--json"]
    rows = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["results"]
    return [row["value"] for row in rows]


def capacity() -> None:
    """`shipram solve` with its start-up, held against a recursion that knows only this model."""
    for times, target in ((1, 3), (10, 30)):
        plain = _test_system(times, is_repaired=False)
        truth = _by_outage_table(plain)
        floor = median_seconds(partial(_by_outage_table, plain))
        for is_repaired in (False, True):
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder) / "grid.json"
                file.write_text(json.dumps(_test_system(times, is_repaired)))
                error = np.abs(np.array(_solved(file)) / truth - 1).max()
                time = median_seconds(partial(_solved, file))
            line(
                f"{32 * times} units, {'repaired' if is_repaired else 'fixed chances'}",
                f"{time:.1f} s (the recursion alone {floor:.3f} s); they differ by {error:.0e}",
                f"{target} s",
                time < target and error < 1e-9,
            )
