"""van Zuijlen 2021: can a patrol vessel sail 50 days without a crew?"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import shipram
from scenarios.study import Figure
from shipmodel.files import csv_text, write_atomically
from shipram.digits import interval
from shipram.presentation.style import save_figure
from shipram.studies.duplication.designs import Catalogue
from simulator.statistics.intervals import proportion

KINDS = ("manned", "unmanned", "predictive")
_LOWEST = [{"measure": "lowest_availability", "of": "mobility"}]
# By strategy and number of weakest parts that are duplicated: the printed lowest availability.
_REMEDIES = {("unmanned", 20): "47.53 %", ("predictive", 5): "56.23 %"}
# Uniform on the ranges of the thesis's own sweeps, and on illustrative ones around its values.
_UNCERTAIN: dict[str, dict[str, tuple[float, float]]] = {
    "wide": {"shape": (1, 10), "random_fraction": (0, 1)},
    "narrow": {"shape": (2, 4), "random_fraction": (0.5, 0.9)},
}
_OTHER_TREE = "the tree is rebuilt from the text"
_MISALIGNED = "the printed row does not follow from its own MTBF and interval"
# Table 7.1, with parts that repeat listed once: the printed peak hazard, and why ours differs.
_PEAKS = {
    "mde1.duplex_fuel_filter": ("0.0012295", ""),
    "dg1.duplex_pressure_filter": ("0.00114424", ""),
    "mde1.oil_filter": ("0.00039256", ""),
    "mde1.fuel_oil_cooler": ("0.00039256", _MISALIGNED),
    "mde1.engine_powered_centrifugal_pump_3": ("0.00012954", _MISALIGNED),
    "mde1.temp_control_valve": ("0.0001", ""),
    "dg1.three_way_temperature_controlled_valve": ("0.0001", _MISALIGNED),
    "mde1.turbocharger": ("0.00009814", ""),
    "mde1.exhaust_damper": ("0.0000953073", ""),
    "mde1.engine_powered_centrifugal_pump": ("0.000078512", ""),
    "mde1.piping": ("0.00005", ""),
    "mde1.lubrication_oil_cooler": ("0.00004907", ""),
    "mde1.transfer_pump": ("0.00004907", ""),
    "mde1.engine_powered_lubrication_pump": ("0.0000479905", ""),
}


def _lowest(vessel: shipram.Scenario) -> float:
    return shipram.solve(replace(vessel, measures=vessel.measures[:1]))[0].value or 0.0


def _curves(vessels: dict[str, shipram.Scenario], file: Path) -> None:
    rows: list[shipram.Row] = []
    times = np.sort(np.append(np.arange(0, 18_001, 24), np.arange(24, 18_001, 24) - 1e-3))
    asked = (
        next(iter(vessels.values()))
        .with_measures([{"measure": "availability", "of": "mobility", "at": times}])
        .measures
    )
    for name, vessel in vessels.items():
        rows += [replace(row, of=name) for row in shipram.solve(replace(vessel, measures=asked))]
    save_figure(shipram.Results(tuple(rows), {"command": "solve"}).plot().figure, file)


def _weakest_kinds(vessel: shipram.Scenario) -> list[str]:
    kinds = {part.name: part.kind or part.name for part in vessel.components}
    ranking = shipram.rank(vessel, by="peak_hazard")
    return list(dict.fromkeys(kinds[row["component"]] for row in ranking))


def _duplicated(vessel: shipram.Scenario, kinds: list[str]) -> shipram.Scenario:
    return Catalogue(vessel, "parallel", 1).build(tuple(kinds))


def _remedies(vessels: dict[str, shipram.Scenario], folder: Path) -> Iterator[Figure]:
    ranking = shipram.rank(vessels["unmanned"], by="peak_hazard")
    ranking.save(folder / "weakest_parts.html")
    for part, (printed, remark) in _PEAKS.items():
        ours = ranking.row(component=part)["peak_hazard"]
        yield Figure(
            f"Peak hazard of {part.partition('.')[2].replace('_', ' ')}",
            printed,
            np.format_float_positional(ours, 6, fractional=False),
            remark,
        )
    weakest = _weakest_kinds(vessels["unmanned"])
    improved = {"manned": vessels["manned"]}
    for (kind, count), printed in _REMEDIES.items():
        vessel = improved[f"{kind} + {count}"] = _duplicated(vessels[kind], weakest[:count])
        yield Figure(
            f"Lowest, {kind}, {count} weakest parts duplicated",
            printed,
            f"{100 * _lowest(vessel):.2f} %",
            _OTHER_TREE,
        )
        cheapest = shipram.improve(vessels[kind], target=_lowest(vessels["manned"]))
        cheapest.save(folder / f"improve_{kind}.html")
        print(cheapest, end="\n\n")
    _curves(improved, folder / "remedies.png")


def _beyond_the_thesis(folder: Path) -> None:
    """Repair by one engineer, inspections (both illustrative), and a leg without loss."""
    designs = [shipram.example(f"patrol_{kind}_repaired") for kind in KINDS]
    repaired = shipram.compare(designs, runs=2000)
    repaired.save(folder / "with_repair.html")
    first_leg = [{"measure": "reliability", "of": "mobility", "at": "50 d"}]
    legs = shipram.compare(
        [shipram.example(f"patrol_{kind}").with_measures(first_leg) for kind in KINDS]
        + [d.with_measures(first_leg) for d in designs[:1]]
    )
    legs.save(folder / "first_leg.html")
    strategies = shipram.compare(
        [shipram.example(f"patrol_{kind}") for kind in (*KINDS, "condition")], runs=4000
    )
    strategies.save(folder / "on_condition.html")
    print(repaired, legs, strategies, sep="\n\n")


def _under_uncertainty(vessels: dict[str, shipram.Scenario], folder: Path) -> None:
    """How likely each strategy is to match the manned ship, on the same points for all."""
    strategies = {"unmanned": ("unmanned", 0), "predictive": ("predictive", 0)}
    strategies |= {f"{kind} + {count}": (kind, count) for kind, count in _REMEDIES}
    weakest = _weakest_kinds(vessels["unmanned"])
    rows = []
    for name, ranges in _UNCERTAIN.items():
        manned = shipram.uncertainty(vessels["manned"].with_measures(_LOWEST), ranges, samples=128)
        manned.save(folder / f"uncertainty_{name}.html")
        points = [dict(zip(ranges, each, strict=True)) for each in manned.details.points]
        for strategy, (kind, count) in strategies.items():
            designs = (vessels[kind].with_parameters(point) for point in points)
            values = np.array([_lowest(_duplicated(each, weakest[:count])) for each in designs])
            matches = int((values >= manned.details.spreads[0].values).sum())
            chance = proportion(matches, len(points), 0.05).scaled(0, 100)
            percentiles = (f"{each:.1f}" for each in 100 * np.quantile(values, [0.1, 0.5, 0.9]))
            rows.append([name, strategy, *percentiles, interval(*chance)])
        own = (f"{100 * manned[0][key]:.1f}" for key in ("p10", "p50", "p90"))
        rows.append([name, "manned", *own, ""])
    header = ["ranges", "strategy", "P10", "P50", "P90", "chance of matching (%)"]
    write_atomically(folder / "uncertainty.csv", csv_text(header, rows))
    print("", *(f"| {' | '.join(row)} |" for row in (header, ["---"] * 6, *rows)), sep="\n")


def study(folder: Path) -> Iterator[Figure]:
    """The three curves, the weakest parts, both remedies and sweeps, and what the thesis omits."""
    vessels = {kind: shipram.example(f"patrol_{kind}") for kind in KINDS}
    pump = shipram.solve(shipram.example("cooling_pump"))
    remark = f"{100 * (pump[1].value or 0):.1f} % with the hazard integrated"
    yield Figure("Cooling pump at 8,000 h", "60.3 %", f"{100 * (pump[0].value or 0):.2f} %", remark)
    for kind, vessel in vessels.items():
        assert vessel.measures[0].printed
        printed = f"{100 * vessel.measures[0].printed.value:.2f} %"
        yield Figure(
            f"Lowest availability, {kind}", printed, f"{100 * _lowest(vessel):.2f} %", _OTHER_TREE
        )
    _curves(vessels, folder / "three_curves.png")
    shipram.report(vessels["unmanned"], folder / "patrol_unmanned.html")
    yield from _remedies(vessels, folder)
    lowest = vessels["unmanned"].with_measures(_LOWEST)
    grid = {"shape": np.arange(1, 11), "random_fraction": np.linspace(0, 1, 11)}
    for name, values in grid.items():
        shipram.sweep(lowest, {name: values}).save(folder / f"sweep_{name}.html")
    shipram.sweep(lowest, grid, exact_only=True).save(folder / "sweep_both.html")
    _beyond_the_thesis(folder)
    _under_uncertainty(vessels, folder)
