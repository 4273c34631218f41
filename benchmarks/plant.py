"""Every command on the DP2 plant, at default settings and in a process of its own."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

from benchmarks.timing import WORKLOADS, in_own_process, line
from shipram.examples import example_files

SECONDS = {
    "validate": 30,
    "validate --no-neighbours": 30,
    "downtime": 30,
    "rank": 30,
    "cutsets": 30,
    "redundancy": 5,
    "costs": 30,
    "improve --budget 100": 60,
    "tornado": 30,
    "report": 60,
}
MEGABYTES = 1000


def command(*words: str) -> None:
    """Run a command line without its output. Raises RuntimeError if it fails."""
    from shipram.cli import main

    with contextlib.redirect_stdout(io.StringIO()):
        if status := main(words):
            raise RuntimeError(f"shipram {' '.join(words)} exited with {status}")


def _measured(words: str, file: Path, *more: str) -> tuple[float, float]:
    """Seconds, start-up included, and peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        page = ["-o", str(Path(folder, "report.html"))] if words == "report" else []
        start = time.perf_counter()
        _, memory = in_own_process(
            "benchmarks.plant", "command", *words.split(), str(file), *page, *more
        )
        return time.perf_counter() - start, memory


def plant() -> None:
    """No peer runs these studies, so each is set against `simulate` of the same file."""
    files = {"offshore": example_files()["dp2_plant"], "all phases": WORKLOADS / "dp2_plant.yaml"}
    _measured("report", files["offshore"], "--runs", "30")  # compiles what has not been
    for name, file in files.items():
        unit, _ = _measured("simulate", file)
        line(f"simulate, {name}", f"{unit:.1f} s")
        for words, target in SECONDS.items():
            seconds, memory = _measured(words, file)
            found = f"{seconds:.1f} s ({seconds / unit:.1f} x simulate), {memory:.0f} MB"
            line(
                f"{words}, {name}",
                found,
                f"{target} s, 1 GB",
                seconds < target and memory < MEGABYTES,
            )


def rare_in_plant() -> None:
    """Importance sampling beside the default runs for as long, on the outages of whole plants."""
    import shipram

    for name, asked in (
        ("patrol_manned_repaired", {"of": "mobility"}),
        ("dp2_plant", {"of": "position", "during": "offshore"}),
    ):
        plant = shipram.example(name).with_measures([{"measure": "failures", **asked}])
        found = []
        for rare in (True, False):
            shipram.simulate(plant, rare=rare, runs=10)  # compiles what has not been
            (row,) = shipram.simulate(plant, rare=rare, time_limit=20)
            found.append(f"{row.value:.3g} [{row.low:.3g}, {row.high:.3g}]")
        line(f"failures in 20 s, --rare and default: {name}", " and ".join(found))
