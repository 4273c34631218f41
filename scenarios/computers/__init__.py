"""Bøe, Heimly and Mathiesen: what a ship's computer system is worth."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import shipram
from scenarios.study import Figure

# The paper leaves the display, the battery and the duplicated halves of the I/O system without
# spares.
_NO_SPARES = ("display", "battery", "io_a", "io_b")


def without_spares(system: shipram.Scenario) -> shipram.Scenario:
    """The system in which the parts that have no spares are not repaired."""
    parts = tuple(
        replace(part, repair=None) if part.name in _NO_SPARES else part
        for part in system.components
    )
    return replace(system, components=parts, name=f"{system.name}, no spares")


def settling_time(system: shipram.Scenario, within: float) -> float:
    """When the availability of the whole system has come `within` so much of its long-run value."""
    times = np.arange(0, 48, 0.25)
    asked: list[dict] = [
        {"measure": "steady_availability", "of": "intact"},
        {"measure": "availability", "of": "intact", "at": times},
    ]
    final, *curve = shipram.solve(system.with_measures(asked)).to_arrays()["value"]
    return float(times[np.argmax(np.array(curve) - final < within)])


def study(folder: Path) -> Iterator[Figure]:
    """Systems A to D compared by total cost, repairable and without spares.

    Degrees and costs are illustrative.
    """
    systems = [shipram.example(f"computer_{letter}") for letter in "abcd"]
    shipram.report(systems[0], folder / "computer_a.html")
    repairable = shipram.compare(systems)
    repairable.save(folder / "repairable.html")
    over_the_horizon = [replace(system, measures=system.measures[:3]) for system in systems]
    unspared = shipram.compare([without_spares(system) for system in over_the_horizon])
    unspared.save(folder / "without_spares.html")
    print(repairable, unspared, sep="\n\n")
    roughly, closely = (settling_time(systems[0], within) for within in (0.002, 0.001))
    remark = (
        f"to within 0.002 of the long run; {closely:g} h to within 0.001. The "
        "paper gives no criterion"
    )
    yield Figure("System A settles after", "8 to 12 h", f"{roughly:g} h", remark)
    yield Figure("System A: states", "128", str(len(shipram.export(systems[0]).states)))
    yield Figure("System D: units", "13", str(len(systems[3].components)))
    losses = {row["design"]: row["loss"] for row in repairable.about["costs"]}
    gain = losses[systems[0].name] / losses[systems[3].name]
    yield Figure(
        "Gain from A to D",
        "2.5",
        f"{gain:.1f}",
        "not comparable: the paper's decision tables and costs are illegible",
    )
