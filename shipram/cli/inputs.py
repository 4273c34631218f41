"""From the words of a command to scenarios and Python arguments."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from shipmodel.derived.capacity import main_capacities
from shipmodel.errors import InputError, Where, unknown
from shipmodel.limits import Limits
from shipmodel.model.measures import DEMAND_MEASURES, MEASURES, UPKEEP_MEASURES
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities
from shipmodel.results import significant
from shipmodel.source import load
from shipram.scenario_files import files_in, load_all
from shipram.studies.questions import main_target

_QUESTION: tuple[str, ...] = ("measure", "of", "at", "hits", "during")
_WHEN = ("at", "hits")
_NOT_OVER_PHASES = ("availability", "unavailability", "survival", "surviving_capacity")


def read_scenarios(
    given: dict[str, Any], several: bool, asks: bool, joins_xml: bool = True, judges: bool = False
) -> list[Scenario]:
    """Open-PSA files that are named together are one model.

    Takes the options that it uses out of `given`. `judges` says that targets will be checked.
    """
    paths = [Path(file) for file in given.pop("files")]
    parameters = dict(given.pop("set", ()))
    time = given.pop("time", None)
    if several and not (joins_xml and all(path.suffix.lower() == ".xml" for path in paths)):
        models = load_all([file for path in paths for file in files_in(path)], parameters, time)
    else:
        models = [load(paths, parameters, time=time)]
    asked = {key: given.pop(key) for key in _QUESTION if asks and key in given}
    if not asked:
        return models
    models = [_asking(model, asked) for model in models]
    return list(map(_with_only_asked_targets, models)) if judges else models


def _asking(scenario: Scenario, asked: dict[str, Any]) -> Scenario:
    """What is left out is taken from the file's own measures, and so are their printed values."""
    given = {key: to_node(value, Where(path=f"--{key}")) for key, value in asked.items()}
    entries = []
    for measure in _measures_meant(scenario, asked):
        like = [query for query in scenario.measures if query.measure == measure]
        kind = MEASURES[measure]
        related = like or [query for query in scenario.measures if query.kind.target == kind.target]
        when = {
            key: [getattr(query, key) for query in like if getattr(query, key) is not None]
            for key in _WHEN
        }
        when = {key: list(dict.fromkeys(values)) for key, values in when.items() if values}
        if "of" in asked:
            targets = [asked["of"]]
        else:
            targets = [query.of for query in related] or [_usual_target(scenario, measure)]
        for target in dict.fromkeys(targets):
            for during in _phases_meant(scenario, measure, target):
                entry = {"measure": measure, "of": target, **when}
                if during and measure in _NOT_OVER_PHASES:  # it holds only at the file's own times
                    own = [
                        query.at for query in like if (query.of, query.during) == (target, during)
                    ]
                    if "at" not in asked:
                        entry |= {"at": own, "during": during}
                elif during:
                    entry["during"] = during
                entries.append(entry | given)
    narrowed = scenario.with_measures(entries)
    pinned = {query.key: query for query in scenario.measures if query.printed}
    measures = tuple(pinned.get(query.key, query) for query in narrowed.measures)
    # A component that only the file's own measures name has not become an unmatched entry.
    unmatched = scenario.unmatched
    return replace(narrowed, measures=measures, warnings=scenario.warnings, unmatched=unmatched)


def _with_only_asked_targets(scenario: Scenario) -> Scenario:
    """For a question that the user has narrowed. A note says how many targets are passed over."""
    asked = {query.key for query in scenario.measures}
    kept = tuple(target for target in scenario.targets if target.query.key in asked)
    if len(kept) == len(scenario.targets):
        return scenario
    left = len(scenario.targets) - len(kept)
    note = f"targets that are not checked, as they are about other questions: {left}"
    return replace(scenario, targets=kept, notes=(*scenario.notes, note))


def _usual_target(scenario: Scenario, measure: str) -> str:
    if MEASURES[measure].target == "capacity" and scenario.capacities:
        return main_capacities(scenario)[0].name
    return main_target(scenario, None)


def _measures_meant(scenario: Scenario, asked: dict[str, Any]) -> list[str]:
    if "measure" in asked:
        if asked["measure"] not in MEASURES:
            raise unknown("measure", asked["measure"], MEASURES)
        return [asked["measure"]]
    capacity = next((each for each in scenario.capacities if each.name == asked.get("of")), None)
    if "hits" in asked:
        return ["surviving_capacity" if capacity else "survival"]
    if "at" in asked:
        timed = [query.measure for query in scenario.measures if query.at is not None]
        return list(dict.fromkeys(timed)) or ["availability"]
    queries = [query for query in scenario.measures if query.of_node or "of" not in asked]
    if capacity:
        queries = [query for query in scenario.measures if query.of == capacity.name]
        if not queries:
            return [*DEMAND_MEASURES, "mean_capacity"] if capacity.demand else ["mean_capacity"]
    # What holds at an instant, or at no time at all, is not counted over phases.
    if "during" in asked:
        queries = [
            query for query in queries if query.measure not in (*_NOT_OVER_PHASES, *UPKEEP_MEASURES)
        ]
    return list(dict.fromkeys(query.measure for query in queries)) or ["mean_availability"]


def _phases_meant(scenario: Scenario, measure: str, target: str) -> list[tuple[str, ...]]:
    """The phases that the file counts for this measure and target, or else for one of them."""
    of_target = [query for query in scenario.measures if query.of == target]
    of_measure = [query for query in scenario.measures if query.measure == measure]
    like = [query for query in of_target if query.measure == measure]
    if measure not in (*_NOT_OVER_PHASES, *UPKEEP_MEASURES):
        like = like or of_target[:1] or of_measure[:1]
    return list(dict.fromkeys(query.during for query in like)) or [()]


def _values(name: str, text: str, needs_count: bool) -> list[float | str]:
    read = Quantities()
    where = Where(path=f"{name}={text}")
    parts = [Node(part, where) for part in text.split(":" if ":" in text else ",")]
    if ":" not in text or (len(parts) == 2 and not needs_count):
        return [_keeping_unit(read.any_unit(part), part) for part in parts]
    if len(parts) < 3 or [part.value for part in parts[3:]] not in ([], ["log"]):
        raise InputError("expected FROM:TO:COUNT, FROM:TO:COUNT:log or A,B,C", where)
    first, last = map(read.any_unit, parts[:2])
    is_logarithmic = len(parts) == 4
    if is_logarithmic and min(first, last) <= 0:
        raise InputError("a logarithmic range must stay above 0", where)
    count = read.count(parts[2], 2, 100_000)
    spaced = np.geomspace(first, last, count) if is_logarithmic else np.linspace(first, last, count)
    low, *inner, high = (significant(value, 15) for value in spaced)  # not 0.30000000000000004
    return [_keeping_unit(low, parts[0]), *inner, _keeping_unit(high, parts[1])]


def _keeping_unit(value: float, written: Node) -> float | str:
    """With a unit if it was written with one, since a study warns of values that lack theirs."""
    unit = {1: "h", -1: "/ h"}.get(Quantities().power_of_time(written))
    return f"{float(value)!r} {unit}" if unit else value


def python_arguments(given: dict[str, Any], varies_on_a_grid: bool = True) -> dict[str, Any]:
    """The options as the Python function takes them: limits, seconds, and values to vary.

    Unless it `varies_on_a_grid`, --vary gives ranges.
    """
    arguments = dict(given)
    if "limit" in arguments:
        limits = {}
        for name, text in arguments.pop("limit"):
            if name not in Limits.__dataclass_fields__:
                raise unknown("limit", name, Limits.__dataclass_fields__)
            limits[name] = Quantities().count(
                Node(text, Where(path=f"--limit {name}")), 1, 2 * 10**9
            )
        arguments["limits"] = Limits(**limits)
    if text := arguments.get("time_limit"):
        with_unit = text if text[-1].isalpha() else f"{text} s"
        written = Node(with_unit, Where(path="--time-limit"))
        arguments["time_limit"] = 3600 * Quantities().time(written, positive=True)
    for option, key in (("vary", "vary"), ("range", "ranges")):
        if pairs := arguments.pop(option, None):
            needs_count = option == "vary" and varies_on_a_grid
            arguments[key] = {name: _values(name, text, needs_count) for name, text in pairs}
            if len(arguments[key]) < len(pairs):
                raise InputError(f"a parameter is named twice with --{option}")
    return arguments


def check_outputs(
    outputs: list[str], suffixes: tuple[str, ...] | None, other_files: list[str]
) -> None:
    """Before the work starts, so that no result is lost for want of a place to put it."""
    for output in outputs:
        if suffixes and Path(output).suffix.lower() not in suffixes:
            raise InputError(f"the name must end in {', '.join(suffixes)}", Where(output))
    seen = {Path(output).resolve() for output in outputs}
    for other in other_files:
        if Path(other).resolve() in seen:
            raise InputError(
                "is named for two different outputs; name another file for one", Where(other)
            )
        seen.add(Path(other).resolve())
    for file in map(Path, (*outputs, *other_files)):
        if file.is_dir() or not file.parent.is_dir() or not os.access(file.parent, os.W_OK):
            raise InputError(
                "cannot be written; name a file in a folder that exists and is writable",
                Where(str(file)),
            )
