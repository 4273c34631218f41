"""`shipram uncertainty` with its start-up: on a public fault tree, and on the DP2 plant."""

import json
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.timing import WORKLOADS, line, medians, timed


def _first_row(command: str, file: Path, *options: str) -> dict:
    words = [sys.executable, "-m", "shipram", command, str(file), *options, "--json"]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["results"][0]


def uncertain_tree(folder: Path) -> None:
    """10,000 points on SCRAM's BSCU benchmark, beside SCRAM's 10,000 trials."""
    file = next(folder.rglob("BSCU.xml"))
    rivals = {"shipram": partial(_first_row, "uncertainty", file, "--samples", "10000")}
    if shutil.which("scram"):
        words = ["scram", "--uncertainty", "true", "--num-trials", "10000", str(file)]
        rivals["SCRAM"] = partial(subprocess.check_output, words, text=True)
    times, row = medians(rivals, 3), rivals["shipram"]()
    found = f"{times['shipram']:.1f} s, mean {row['mean']:.4f}, sd {row['sd']:.4f}"
    if "SCRAM" in rivals:
        mean = float(re.search(r'<mean value="([^"]+)"', rivals["SCRAM"]())[1])
        found += f"; SCRAM {times['SCRAM']:.2f} s, mean {mean:.4f}"
    is_right = abs(row["mean"] - 0.117) < 0.005 and abs(row["sd"] - 0.183) < 0.005
    line("BSCU, 10,000 points", found, "5 s", times["shipram"] < 5 and is_right)


def uncertain_plant() -> None:
    """All 14 measures at 200 points, with each of the 168 lives known within a factor of 3."""
    file = WORKLOADS / "dp2_plant.yaml"
    once = timed(partial(_first_row, "simulate", file))[0]
    options = "--error-factor", "3", "--samples", "200"
    time = timed(partial(_first_row, "uncertainty", file, *options))[0]
    found = f"{time:.0f} s, or {time / once:.0f} times `simulate`"
    line("DP2 plant, 200 points", found, "60 s", time < 60)
