"""Public fault trees beside SCRAM and Storm.

The files are other people's, so their folder must be given.
"""

import re
import shutil
import subprocess
from functools import partial
from pathlib import Path

from benchmarks.timing import in_own_process, line, median_seconds, medians, seconds, timed

_PATIENCE = 20


def aralia(folder: Path) -> None:
    """The static trees of the Aralia set, beside SCRAM."""
    import shipram

    if not shutil.which("scram"):
        return line("Aralia: SCRAM", "not installed; it is Debian's package scram")
    totals, unsolved = {"shipram": 0.0, "SCRAM": 0.0}, []
    version = ["scram", "--version"]
    start_up = median_seconds(lambda: subprocess.run(version, capture_output=True))
    for file in sorted(folder.rglob("Aralia/*.xml")):
        command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(file)]
        try:
            report = subprocess.run(
                command, capture_output=True, text=True, timeout=_PATIENCE
            ).stdout
        except subprocess.TimeoutExpired:
            time, rows = timed(partial(shipram.solve, file))
            line(
                f"  {file.stem}",
                f"SCRAM over {_PATIENCE} s; shipram "
                f"{'solves' if rows[0].value else 'refuses'} in {time:.1f} s",
            )
            continue
        rivals = {
            "shipram": partial(shipram.solve, file),
            "SCRAM": partial(subprocess.run, command, capture_output=True),
        }
        times = medians(rivals, 2)
        theirs = float(re.search(r'<sum-of-products[^>]*probability="([^"]+)"', report)[1])
        ours = shipram.solve(file)[0].value
        if ours is None or abs(ours / theirs - 1) > 1e-5:
            unsolved.append(file.stem)
        totals = {
            "shipram": totals["shipram"] + times["shipram"],
            "SCRAM": totals["SCRAM"] + times["SCRAM"] - start_up,
        }
        line(
            f"  {file.stem}",
            f"shipram {times['shipram']:.2f} s, SCRAM {times['SCRAM'] - start_up:.2f} s",
        )
    found = f"shipram {totals['shipram']:.1f} s, SCRAM {totals['SCRAM']:.1f} s"
    if unsolved:
        found += f"; unsolved: {unsolved}"
    return line(
        "Aralia: total, start-up aside",
        found,
        "no more than SCRAM",
        not unsolved and totals["shipram"] <= totals["SCRAM"],
    )


def storm_on(file: str) -> float:
    """Storm's seconds for one Galileo tree."""
    import stormpy
    import stormpy.dft

    def solve() -> None:
        tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(file))
        stormpy.dft.analyze_dft(
            tree, stormpy.parse_properties('Pmin=? [F<=1 "failed"]; Tmin=? [F "failed"]')
        )

    return seconds(solve)


def galileo(folder: Path) -> None:
    """The dynamic trees, beside Storm."""
    import shipram

    shipram.solve(shipram.example("steering_tree"))
    both = []
    for file in sorted(folder.rglob("*.dft")):
        ours, rows = timed(lambda file=file: shipram.solve(shipram.load(file, time=1)))
        solved = all(row.value is not None for row in rows)
        try:
            theirs = in_own_process(__name__, "storm_on", str(file), timeout=_PATIENCE)[0]
            if solved:
                both.append((ours, theirs))
            storm = f"{theirs:.2f} s"
        except (subprocess.TimeoutExpired, RuntimeError) as error:
            storm = str(error) if isinstance(error, RuntimeError) else f"over {_PATIENCE} s"
        line(
            f"  {file.parent.name}/{file.stem}",
            f"shipram {'' if solved else 'refuses in '}{ours:.2f} s, Storm {storm}",
        )
    line(
        f"Galileo: total over the {len(both)} that both solve",
        f"shipram {sum(a for a, _ in both):.1f} s, Storm {sum(b for _, b in both):.1f} s",
    )
