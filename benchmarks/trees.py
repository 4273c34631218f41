"""Public fault trees beside SCRAM and Storm.

The files are other people's, so their folder must be given.
"""

import random
import re
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.timing import in_own_process, line, median_seconds, medians, seconds, timed

_PATIENCE, _SCRAMS_TIME = 20, 60  # seconds


def _scram(file: Path) -> float | None:
    """SCRAM's probability. None if it takes too long, or runs out of memory."""
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(file)]
    try:
        report = subprocess.run(
            command, capture_output=True, text=True, timeout=_SCRAMS_TIME
        ).stdout
    except subprocess.TimeoutExpired:
        return None
    found = re.search(r'<sum-of-products[^>]*probability="([^"]+)"', report)
    return float(found[1]) if found else None


def aralia(folder: Path) -> None:
    """The static trees of the Aralia set, beside SCRAM."""
    import shipram

    if not shutil.which("scram"):
        return line("Aralia: SCRAM", "not installed; it is Debian's package scram")
    shipram.solve(shipram.example("cooling"))
    start_up = median_seconds(lambda: subprocess.run(["scram", "--version"], capture_output=True))
    times, unsolved = {}, []
    for file in sorted(folder.rglob("Aralia/*.xml")):
        scrams_time, theirs = timed(partial(_scram, file))
        our_time, (ours,) = timed(partial(shipram.solve, file))
        if theirs is None:
            outcome = f"shipram {'solves' if ours.value else 'refuses'} in {our_time:.1f} s"
            line(f"  {file.stem}", f"SCRAM has no answer after {scrams_time:.0f} s; {outcome}")
            continue
        if scrams_time < 5:
            rivals = {"ours": partial(shipram.solve, file), "theirs": partial(_scram, file)}
            our_time, scrams_time = medians(rivals, 2).values()
        if ours.value is None or abs(ours.value / theirs - 1) > 1e-5:
            unsolved.append(file.stem)
        times[file.stem] = our_time, scrams_time - start_up
        line(f"  {file.stem}", "shipram {:.2f} s, SCRAM {:.2f} s".format(*times[file.stem]))
    ours, theirs = map(sum, zip(*times.values(), strict=True))
    found = f"shipram {ours:.1f} s, SCRAM {theirs:.1f} s: {theirs / ours:.1f} times"
    return line(
        f"Aralia: total of {len(times)}, start-up aside",
        f"{found}; unsolved: {unsolved}" if unsolved else found,
        "twice SCRAM's speed",
        not unsolved and 2 * ours <= theirs,
    )


def shuffled(folder: Path) -> None:
    """The same trees with their gates, and each gate's inputs, in other orders."""
    import shipram

    worst = 0.0, ""
    with tempfile.TemporaryDirectory() as scratch:
        for file in sorted(folder.rglob("Aralia/*.xml")):
            copies = [file, *(_shuffled(file, Path(scratch), seed) for seed in range(3))]
            time, (row,) = timed(partial(shipram.solve, file))
            if row.value is not None:
                rounds = 1 if time > 1 else 3
                times = [
                    min(seconds(partial(shipram.solve, copy)) for _ in range(rounds))
                    for copy in copies
                ]
                line(f"  {file.stem}", ", ".join(f"{each:.3f} s" for each in times))
                worst = max(worst, (max(times) / min(times), file.stem))
    line("Aralia, shuffled: slowest / quickest", "{:.1f} on {}".format(*worst), "3", worst[0] <= 3)


def _shuffled(file: Path, folder: Path, seed: int) -> Path:
    tree, rng = ElementTree.parse(file), random.Random(seed)
    for element in list(tree.iter()):
        if element.tag in ("define-fault-tree", "model-data", "and", "or", "atleast"):
            element[:] = rng.sample(list(element), len(element))
    tree.write(folder / f"{seed}.xml")
    return folder / f"{seed}.xml"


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
