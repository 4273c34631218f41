"""A first scenario for an FMEA table, for the user to edit."""

import json
import re
from pathlib import Path

from shipmodel.format.fmea_names import Spelling
from shipmodel.model.scenario import FORMAT
from shipmodel.readers.fmea.sheet import FmeaSheet
from shipmodel.readers.tables.header import TableOptions
from shipmodel.writers.document import relative_name


def starter_scenario(sheet: FmeaSheet, options: TableOptions, output: Path) -> str:
    """The text for the file `output`. `options` are those with which the sheet was read."""
    parts, table = sheet.parts, Path(sheet.table.file)
    systems = list(dict.fromkeys(map(Spelling(parts).system, parts)))
    tops = ("plant", "whole_plant", "_".join(systems) + "_all")
    top = next(name for name in tops if name not in systems)
    is_planned = any(mode.needs_wear_law for part in parts for mode in part.modes)
    lines = [
        f"# A starter scenario for the table's {len(parts)} parts. The values "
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
    for key, value in {"table": relative_name(table, output), **vars(options)}.items():
        if value:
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


def _quoted(value: object) -> str:
    """In quotes, unless it is a plain word that is too long for YAML to take it for `null`."""
    is_plain = isinstance(value, str) and re.fullmatch(r"[a-z][a-z_.0-9]{4,}", value)
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)
