"""The exact methods: large chains beside Storm, and the sizes of the studies."""

import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import (
    WORKLOADS,
    in_own_process,
    line,
    median_seconds,
    medians,
    seconds,
    timed,
)


def million_ours() -> tuple[float, list[float | None]]:
    """Our seconds for the chain of a million states, and its two values."""
    import shipram

    shipram.solve(shipram.example("rankine_2"))  # start-up aside
    time, rows = timed(partial(shipram.solve, WORKLOADS / "million_states.yaml"))
    return time, [row.value for row in rows]


def _prism() -> str:
    import shipram

    parts = shipram.load(WORKLOADS / "million_states.yaml").components
    lines = ["ctmc"]
    for i, part in enumerate(parts):
        ahead = "+".join(f"f{j}" for j in range(i)) or "0"
        lines += [
            f"module m{i}",
            f"f{i} : [0..1];",
            f"[] f{i}=0 -> {part.failure.rate!r}:(f{i}'=1);",
        ]
        lines += [f"[] f{i}=1 & {ahead}<2 -> {part.repair.rate!r}:(f{i}'=0);", "endmodule"]
    return "\n".join(
        [
            *lines,
            f'label "down" = {" | ".join(f"f{i}+f{i + 1}=2" for i in range(0, len(parts), 2))};',
        ]
    )


def million_storm(file: str) -> tuple[float, list[float]]:
    """Storm's, for the same chain as a PRISM file."""
    import stormpy

    def solve() -> None:
        program = stormpy.parse_prism_program(file, prism_compatibility=True)
        formulas = stormpy.parse_properties('S=? ["down"]; P=? [F[1000,1000] "down"]', program)
        model = stormpy.build_model(program, formulas)
        values.extend(
            stormpy.model_checking(model, formula).get_value(model.initial_states[0])
            for formula in formulas
        )

    values: list[float] = []
    return seconds(solve), values


def million() -> None:
    """The two side by side, each in a process of its own."""
    (time, values), memory = min(in_own_process(__name__, "million_ours") for _ in range(2))
    line(
        "million_states: shipram",
        f"{time:.1f} s, {memory:.0f} MB, {values[0]:.11e}, {values[1]:.11e}",
    )
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "million.sm"
        file.write_text(_prism())
        try:
            (theirs, answers), their_memory = min(
                in_own_process(__name__, "million_storm", str(file)) for _ in range(2)
            )
        except RuntimeError as error:
            return line("million_states: Storm", str(error))
    line(
        "million_states: Storm",
        f"{theirs:.1f} s, {their_memory:.0f} MB, {answers[0]:.11e}, {answers[1]:.11e}",
    )
    met = theirs / time >= 4 and memory < their_memory
    line("million_states: Storm's time / ours", f"{theirs / time:.2f}", ">= 4, in less memory", met)
    # Storm iterates its long run only to 1e-6. The chain has settled by 1000 h, so that value is
    # the finer reference.
    line(
        "million_states: difference from Storm's long run", f"{abs(values[0] / answers[0] - 1):.1e}"
    )
    gap = max(abs(ours / answers[1] - 1) for ours in values)
    return line(
        "million_states: difference of both from Storm's at 1000 h",
        f"{gap:.1e}",
        "<= 1e-9",
        gap <= 1e-9,
    )


def chains() -> None:
    """A large chain that lumps, and one that only brackets reach."""
    import shipram
    from benchmarks import models

    time = median_seconds(partial(shipram.solve, models.identical_units(100)), 3)
    line("100 identical units, two crews", f"{time:.2f} s", "< 1 s", time < 1)
    time, rows = timed(lambda: shipram.solve(models.shared_crews(60, slower=10)))
    width = max((row.high - row.low) / row.low if row.bracket else math.inf for row in rows)
    line(
        "60 components, two crews: widest bracket",
        f"{100 * width:.2f} %, {time:.1f} s",
        "5 % in 30 s",
        width <= 0.05 and time < 30,
    )


def general() -> None:
    """Small groups with general laws. No peer solves them, so the yardstick is simulation."""
    import shipram

    for file in sorted(WORKLOADS.glob("general_*.yaml")):
        solve = partial(shipram.solve, file)
        times = medians(
            {"solve": solve, "runs": partial(shipram.simulate, file, precision=0.01)}, 3
        )
        error = max(row.error / row.value for row in solve())
        found = f"{times['solve']:.2f} s to ±{100 * error:.1g} %; "
        found += f"simulating to ±1 % takes {times['runs'] / times['solve']:.2g} times that"
        line(file.stem, found, "< 10 s", times["solve"] < 10)


def patrol() -> None:
    """The patrol vessel's hourly curve, and a sweep over its wear law."""
    import shipram

    for name in ("patrol_manned", "patrol_unmanned"):
        vessel = shipram.example(name)
        hourly = vessel.with_measures(
            [{"measure": "availability", "of": "mobility", "at": range(18_001)}]
        )
        time = median_seconds(partial(shipram.solve, hourly), 3)
        line(f"{name}: hourly curve over 750 days", f"{time:.2f} s", "< 1 s", time < 1)
        lowest = vessel.with_measures([{"measure": "lowest_availability", "of": "mobility"}])
        grid = {"shape": range(1, 11), "random_fraction": np.linspace(0, 1, 11)}
        time = seconds(partial(shipram.sweep, lowest, grid, exact_only=True))
        line(
            f"{name}: 110-point sweep of lowest availability", f"{time:.1f} s", "< 20 s", time < 20
        )


def survival() -> None:
    """The survival of hits, in ships of growing size."""
    import shipram
    from benchmarks import models

    small = shipram.example("fitted_conventional")
    time = median_seconds(partial(shipram.solve, small), 3)
    line("survival, 12 connections", f"{time:.3f} s", "< 0.1 s", time < 0.1)
    time, rows = timed(lambda: shipram.solve(models.tangled_ship()))
    line(
        "survival, 200 connections scattered at random",
        f"{'refused' if rows[0].value is None else 'solved'} in {time:.1f} s",
    )
    for seed in (1, 2, 3):
        ship = models.zonal_ship(5, seed)
        time, rows = timed(partial(shipram.solve, ship))
        runs = shipram.simulate(ship, runs=200_000, confidence=0.9999)
        inside = all(
            row.value and run.low <= row.value <= run.high
            for row, run in zip(rows, runs, strict=True)
        )
        size = f"{len(ship.layout.routes)} connections in {len(ship.compartments)} compartments"
        line(
            f"survival, {size}, ship {seed}",
            f"{time:.2f} s, {'' if inside else 'NOT '}confirmed by simulation",
            "< 5 s",
            time < 5 and inside,
        )
