"""How the time grows with the input, and how soon a limit refuses."""

import tempfile
from functools import partial
from pathlib import Path

import shipram
from benchmarks import large_inputs, models
from benchmarks.timing import line, median_seconds, run_command, timed
from shipram.examples import example_files


def _seconds(*words: object) -> float:
    return median_seconds(partial(run_command, *words), 1)


def growth() -> None:
    """Commands on large inputs, start-up included, each beside one of a tenth of the size."""
    cases = (
        ("rank", large_inputs.fmea_sheet, 2000, "rows of a sheet", 10),
        ("rank", large_inputs.unlike_pairs, 2000, "components", 10),
        ("check", large_inputs.fmea_sheet, 20_000, "rows of a sheet", 5),
        ("check", large_inputs.unlike_pairs, 20_000, "components", 5),
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for command, make, size, what, target in cases:
            tenth, whole = (_seconds(command, make(folder, n)) for n in (size // 10, size))
            found = f"{whole:.1f} s; a tenth as many {tenth:.1f} s"
            line(f"{command}, {size:,} {what}", found, f"{target} s", whole < target)
        table = shipram.solve(large_inputs.long_table(folder, 10_000))
        printing = median_seconds(partial(str, table))
        line("printing 10,000 rows", f"{printing:.2f} s", "1 s", printing < 1)
        for kind in large_inputs.WEEKLY_PARTS:
            time = _seconds("solve", large_inputs.weekly_maintenance(folder, kind))
            line(f"solve, weekly for 30 years: {kind}", f"{time:.1f} s", "3 s", time < 3)


def refusals() -> None:
    """At the limits on nodes, states and events. `aralia` and `galileo` have two more."""
    never_down = shipram.build(
        components={"a": {"failure": {"mean": 1}, "repair": {"mean": 1}}, "b": {}},
        functions={"system": {"any": ["a", "b"]}},
        measures=[{"measure": "mttf", "of": "system"}],
    )
    crowded = models.shared_crews(40, 1).with_measures(
        [{"measure": "crew_utilisation", "of": "yard"}]
    )
    for limit, work in (
        ("nodes", partial(shipram.solve, models.tangled_ship())),
        ("states", partial(shipram.solve, crowded)),
        ("events", partial(shipram.simulate, never_down)),
    ):
        time, (row,) = timed(work)
        assert f"--limit {limit}" in row.reason
        line(f"refusal at the limit on {limit}", f"{time:.1f} s", "10 s", time < 10)


def exact_points() -> None:
    """A sweep of exact values on two cores and on one, start-up included."""
    patrol = example_files()["patrol_manned"]
    sweep = "sweep", patrol, "--vary", "shape=1:10:60", "--exact-only", "--workers"
    one, two = (timed(partial(run_command, *sweep, workers))[0] for workers in (1, 2))
    line("exact sweep of the patrol vessel, one core / two", f"{one:.1f} s / {two:.1f} s")
