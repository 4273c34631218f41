"""A first scenario for an FMEA table, for the user to edit."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from shipmodel.format.fmea import slug
from shipmodel.model.scenario import FORMAT
from shipmodel.readers.fmea import read_fmea
from shipmodel.writers.document import relative_name


def starter_scenario(table: Path, output: Path, options: Mapping[str, str]) -> str:
    """The text for the file `output`. `options` are the table's sheet, encoding and decimal."""
    rows, _ = read_fmea(table, options)
    systems = list(dict.fromkeys(slug(row.system) for row in rows))
    tops = ("plant", "whole_plant", "_".join(systems) + "_all")
    top = next(name for name in tops if name not in systems)
    is_planned = any(row.planned for row in rows)
    lines = [
        f"# A starter scenario for the table's {len(rows)} rows. The values "
        "marked 'assumed' are yours to change.",
        f"format: {FORMAT}",
        "horizon: 1 y  # assumed",
    ]
    if is_planned:
        lines += [
            "parameters:",
            "  shape: {value: 3, range: [1, 10]}  # assumed",
            "  random_fraction: {value: 0.7, range: [0, 1]}  # assumed",
        ]
    lines.append("fmea:")
    for key, value in {"table": relative_name(table, output), **options}.items():
        lines.append(f"  {key}: {_quoted(value)}")
    if is_planned:
        wear = "{shape: $shape, random_fraction: $random_fraction}"
        lines.append(f"  wear: {wear}  # the law of planned parts")
    lines += [
        "  systems:  # a system's parts are in series; add 'copies: 2' to get name1 and name2",
        *(f"    {_quoted(name)}: {{from: {_quoted(name)}}}" for name in systems),
        "functions:",
        f"  {top}:  # assumed: every system is needed",
        f"    all: [{', '.join(map(_quoted, systems))}]",
        "measures:",
        f"  - {{measure: mean_availability, of: {top}}}",
        f"  - {{measure: lowest_availability, of: {top}}}",
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """In quotes, unless it is a plain word that is too long for YAML to take it for `null`."""
    is_plain = re.fullmatch(r"[a-z][a-z_.0-9]{4,}", text)
    return text if is_plain else json.dumps(text, ensure_ascii=False)
