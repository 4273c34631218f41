"""Mooren 2018: availability of a ship's supply network."""

import csv
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import shipram
from scenarios.study import Figure
from shipmodel.files import csv_text, write_atomically

HERE = Path(__file__).parent
_SETTING = (
    "configuration",
    "rates",
    "failure_worst",
    "failure_best",
    "repair_worst",
    "repair_best",
)
_LABEL = ("rates", "failure_worst", "repair_worst")


def recomputed() -> list[tuple[dict[str, str], float]]:
    """Each row of network_published.csv, with our availability in per cent."""
    with open(HERE / "network_published.csv", newline="") as table:
        rows, found = list(csv.DictReader(table)), []
    by_setting = groupby(rows, lambda row: [row[key] for key in _SETTING])
    for (configuration, score, *rates), group in by_setting:
        failure, repair = ({"worst": worst, "best": best} for worst, best in (rates[:2], rates[2:]))
        laws: dict[str, object] = {"focus": {"score": score, "failure": failure, "repair": repair}}
        if score == "fixed":
            laws = {"failure": {"rate": rates[0]}, "repair": {"rate": rates[2]}}
        edges = {"edges": HERE / "network_edges.csv", "where": {"configuration": configuration}}
        shares = shipram.supply(shipram.build(network=edges | laws))
        found += [(row, 100 * shares.row(component=row["node"])["working"]) for row in group]
    return found


def as_printed(row: dict[str, str], ours: float) -> bool:
    """Whether our value rounds to the row's printed one."""
    return f"{ours:.2f}" == row["published_percent"]


def study(folder: Path) -> Iterator[Figure]:
    """All 457 printed availabilities, a report on configuration 4, and pictures of all nine."""
    found = recomputed()
    lines = ([*row.values(), ours] for row, ours in found)
    write_atomically(folder / "recomputed.csv", csv_text([*found[0][0], "shipram_percent"], lines))
    shipram.report(shipram.example("network_4"), folder / "network_4.html")
    names = list(dict.fromkeys(row["configuration"] for row, _ in found))
    weapon = [{"measure": "steady_availability", "of": "wps2"}]
    shipram.compare(
        [shipram.example(f"network_{n}").with_measures(weapon) for n in names[:4]]
    ).save(folder / "configurations.html")
    for name in names:
        shipram.draw(shipram.example(f"network_{name}"), folder / f"network_{name}.png")
    for table in dict.fromkeys(row["table"] for row, _ in found):
        matches = [as_printed(row, ours) for row, ours in found if row["table"] == table]
        yield Figure(
            f"Table {table}: availabilities", f"{len(matches)} values", f"{sum(matches)} as printed"
        )
    for row, ours in found:
        if not as_printed(row, ours) and row["node"] == "wps1":
            what = (
                f"Table {row['table']}, configuration 4, both weapons "
                f"({', '.join(row[key] for key in _LABEL)})"
            )
            yield Figure(
                what,
                f"{row['published_percent']} %",
                f"{ours:.2f} %",
                "printed as if power could stand in for data",
            )
