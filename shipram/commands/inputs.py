"""From the words of a command to scenarios and Python arguments."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from shipmodel.document import Node
from shipmodel.errors import InputError, Where, unknown
from shipmodel.limits import Limits
from shipmodel.measures import MEASURES
from shipmodel.quantities import Quantities
from shipmodel.scenario import Scenario
from shipmodel.source import load
from shipram.api import files_in
from shipram.options import main_target


def read_scenarios(given: dict[str, Any], several: bool, asks: bool, joins_xml: bool = True) -> list[Scenario]:
    """Open-PSA files that are named together are one model. Takes the options that it uses out of `given`."""
    paths, parameters, time = (
        [Path(file) for file in given.pop("files")],
        dict(given.pop("set", ())),
        given.pop("time", None),
    )
    if several and not (joins_xml and all(path.suffix.lower() == ".xml" for path in paths)):
        models = [load(file, parameters, time=time) for path in paths for file in files_in(path)]
    else:
        models = [load(paths, parameters, time=time)]
    asked: dict[str, Any] = {key: given.pop(key) for key in ("measure", "of", "at", "hits") if asks and key in given}
    return [_asking(model, asked) for model in models] if asked else models


def _asking(scenario: Scenario, asked: dict[str, Any]) -> Scenario:
    """What is left out is taken from the file's own measures."""
    if "measure" not in asked:
        kinds = dict.fromkeys(query.measure for query in scenario.measures if query.of_node)
        timed = [kind for kind in kinds if any(q.measure == kind and q.at is not None for q in scenario.measures)]
        measures = ["survival"] if "hits" in asked else (timed or ["availability"]) if "at" in asked else list(kinds)
    else:
        measures = [asked["measure"]]
    entries = []
    for measure in measures:
        if measure not in MEASURES:
            raise unknown("measure", measure, MEASURES)
        like = [query for query in scenario.measures if query.measure == measure]
        targets = [query.of for query in like or scenario.measures if query.kind.target == MEASURES[measure].target]
        entry: dict[str, Any] = {"measure": measure, "of": list(dict.fromkeys(targets)) or main_target(scenario, None)}
        for key in ("at", "hits"):
            if values := list(dict.fromkeys(getattr(q, key) for q in like if getattr(q, key) is not None)):
                entry[key] = values
        entries.append(entry | {key: Node(str(value), Where(path=f"--{key}")) for key, value in asked.items()})
    return scenario.with_measures(entries)


def _values(name: str, text: str, needs_count: bool) -> list[float]:
    read, where = Quantities(), Where(path=f"{name}={text}")
    parts = [Node(part, where) for part in text.split(":" if ":" in text else ",")]
    if ":" not in text or (len(parts) == 2 and not needs_count):
        return [read.any_unit(part) for part in parts]
    if len(parts) < 3 or [part.value for part in parts[3:]] not in ([], ["log"]):
        raise InputError("expected FROM:TO:COUNT, FROM:TO:COUNT:log or A,B,C", where)
    first, last = map(read.any_unit, parts[:2])
    if parts[3:] and min(first, last) <= 0:
        raise InputError("a logarithmic range must stay above 0", where)
    spaced = (np.geomspace if parts[3:] else np.linspace)(first, last, read.count(parts[2], 2, 100_000))
    return [float(f"{value:.15g}") for value in spaced]


def python_arguments(given: dict[str, Any]) -> dict[str, Any]:
    arguments = dict(given)
    if "limit" in arguments:
        limits = {}
        for name, text in arguments.pop("limit"):
            if name not in Limits.__dataclass_fields__:
                raise unknown("limit", name, Limits.__dataclass_fields__)
            limits[name] = Quantities().count(Node(text, Where(path=f"--limit {name}")), 1, 2 * 10**9)
        arguments["limits"] = Limits(**limits)
    if text := arguments.get("time_limit"):
        with_unit = text if text[-1].isalpha() else f"{text} s"
        arguments["time_limit"] = 3600 * Quantities().time(Node(with_unit, Where(path="--time-limit")), positive=True)
    for option, key in (("vary", "vary"), ("range", "ranges")):
        if pairs := arguments.pop(option, None):
            arguments[key] = {name: _values(name, text, option == "vary") for name, text in pairs}
            if len(arguments[key]) < len(pairs):
                raise InputError(f"a parameter is named twice with --{option}")
    return arguments


def check_outputs(outputs: list[str], inputs: list[str], suffixes: tuple[str, ...] | None) -> None:
    """Before the work starts, so that no result is lost for want of a place to put it."""
    for output in map(Path, outputs):
        where = Where(str(output))
        if suffixes and output.suffix.lower() not in suffixes:
            raise InputError(f"the name must end in {', '.join(suffixes)}", where)
        if output.is_dir() or not output.parent.is_dir() or not os.access(output.parent, os.W_OK):
            raise InputError("cannot be written; name a file in a folder that exists and is writable", where)
        if output.resolve() in (Path(file).resolve() for file in inputs):
            raise InputError("is also an input, so it is not overwritten; name another file", where)
