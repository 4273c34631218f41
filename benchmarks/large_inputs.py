"""Generated inputs that are large in one way each. All their data is illustrative."""

import random
from pathlib import Path

from benchmarks.models import pairs
from shipmodel.files import csv_text
from shipmodel.readers.yaml_file import yaml_text

WEEKLY_PARTS = {
    "wearing": lambda life: {"failure": {"weibull": {"shape": 2, "scale": life}}},
    "repaired": lambda life: {"failure": {"mean": life}, "repair": {"mean": 10}},
    "wearing and repaired": lambda life: WEEKLY_PARTS["wearing"](life) | {"repair": {"mean": 10}},
}


def fmea_sheet(folder: Path, rows: int) -> Path:
    """A scenario that takes so many repairable parts, all in series, from a sheet."""
    rng = random.Random(1)
    parts = (
        [f"system {i // 20}", f"part {i}", rng.randint(10**6, 10**7), rng.randint(2, 48)]
        for i in range(rows)
    )
    sheet = folder / f"sheet_{rows}.csv"
    sheet.write_text(csv_text(["System", "Part", "MTBF (h)", "MTTR (h)"], parts))
    return _written(sheet.with_suffix(".yaml"), horizon=8760, fmea={"table": sheet.name})


def unlike_pairs(folder: Path, count: int) -> Path:
    """So many repairable components, each written out with rates of its own, in pairs."""
    rng = random.Random(1)
    components = {
        f"c{i}": {
            "failure": {"mean": rng.randint(2000, 50_000)},
            "repair": {"mean": rng.randint(2, 48)},
        }
        for i in range(count)
    }
    return _written(
        folder / f"pairs_{count}.yaml", **pairs(count, horizon=8760, components=components)
    )


def long_table(folder: Path, rows: int) -> Path:
    """One pump, whose availability is asked at so many times."""
    return _written(
        folder / f"table_{rows}.yaml",
        components={"pump": {"failure": {"mean": 1000}, "repair": {"mean": 10}}},
        measures=[{"measure": "availability", "of": "pump", "at": list(range(1, rows + 1))}],
    )


def weekly_maintenance(folder: Path, kind: str) -> Path:
    """Ten unlike parts of this kind in pairs, each served once a week for 30 years."""
    components = {
        f"c{i}": WEEKLY_PARTS[kind](2000 + 100 * i)
        | {"maintenance": {"every": 166, "first": 8 + 16 * i, "duration": 2}}
        for i in range(10)
    }
    return _written(folder / "weekly.yaml", **pairs(10, horizon="30 y", components=components))


def _written(file: Path, **keys: object) -> Path:
    file.write_text(yaml_text({"format": 1, **keys}))
    return file
