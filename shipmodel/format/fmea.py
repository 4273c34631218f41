"""The `fmea` key: components and systems from the rows of a table."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from shipmodel.errors import InputError, Where, nearest
from shipmodel.format.components import COMPONENT
from shipmodel.format.draft import TABLE_OPTIONS, Draft, with_own_keys
from shipmodel.format.fmea_names import Spelling, numbered
from shipmodel.format.fmea_slips import table_slips
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import CONVENTION, ERROR_FACTOR, RANDOM_FRACTION, WEAR_SHAPE, read_life
from shipmodel.format.values import FILE, NAME, Count, ListOf, MapOf, Number
from shipmodel.model.laws import Wear
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.fmea.parts import read_fmea
from shipmodel.readers.fmea.sheet import FmeaMode, FmeaPart

_HELD_STILL = "in place of that of `wear`, to keep the intervals still in a sweep"
_HALVING = Section(
    "mapping",
    Key(
        "until",
        Number(0, 0.999999, positive=True),
        "the probability with which a part must reach its interval",
        required=True,
    ),
    replace(WEAR_SHAPE, meaning=_HELD_STILL, required=False),
    replace(RANDOM_FRACTION, meaning=_HELD_STILL, required=False),
)
_SYSTEM = Section(
    "system",
    Key(
        "from",
        ListOf(NAME),
        "the table's systems or subsystems, where * stands for any text",
        required=True,
    ),
    Key("copies", Count(1, 1000), "makes so many, numbered from 1"),
)
FMEA = Section(
    "FMEA",
    Key("table", FILE, "a .csv or .xlsx file, relative to the scenario", required=True),
    Key(
        "wear",
        Section("mapping", WEAR_SHAPE, RANDOM_FRACTION, CONVENTION),
        "the law of the planned rows; the others are exponential",
    ),
    replace(ERROR_FACTOR, meaning="for `uncertainty`: that of the rows that give none"),
    Key("halve_intervals", _HALVING, "halves each maintenance interval as often as it takes"),
    Key(
        "systems",
        MapOf(_SYSTEM),
        "each becomes a function with its parts in series; by default those of the table",
    ),
    Key("parts", MapOf(COMPONENT, "pattern"), "more keys for the parts whose names match"),
    *TABLE_OPTIONS,
)


class _System(NamedTuple):
    name: str
    parts: list[FmeaPart]
    copies: list[str]  # their names
    where: Where


def expand_fmea(entry: Entry, draft: Draft, document: Node) -> None:
    """Add a function for each system of the table, and a component for each of its parts."""
    sheet = draft.table(entry, "table", read_fmea)
    draft.take_remarks(sheet.table)
    mentions = {word for text in document.texts() for word in re.split(r"[.*]", text)}
    parts, spelling = sheet.parts, Spelling(sheet.parts, mentions)
    for part in parts:
        if "wear" not in entry and any(mode.needs_wear_law for mode in part.modes):
            example = "wear: {shape: 3, random_fraction: 0.7}"
            raise entry.error(f"'{part.name}' is planned, so give its law: {example}")
    extras = entry["parts"]
    for pattern, extra in extras.items():
        if not any(spelling.matches(pattern, part.name) for part in parts):
            hint = nearest(pattern, (part.name for part in parts))
            raise extra.error(f"no part matches '{pattern}'. {hint}")
    known = {*mentions, *(spelling.system(part) for part in _taken_by_name(entry, parts, spelling))}
    draft.warnings.extend(table_slips(parts, spelling, extras, known))
    generated: dict[str, tuple[dict[str, object], Where]] = {}
    functions: dict[str, Node] = {}
    for system in _systems(entry, parts, spelling, draft):
        named = _named(system.parts, spelling)
        components = {
            name: (_component(part, entry, extras, spelling), part.where)
            for name, part in named.items()
        }
        for copy in system.copies:
            for name, inputs in _series(copy, named).items():
                if name in draft.functions or name in functions:
                    clash = f"'{name}' names both a system of the table and another function"
                    raise InputError(f"{clash}; rename one", system.where)
                functions[name] = to_node({"all": inputs}, system.where)
            generated |= {f"{copy}.{name}": each for name, each in components.items()}
            draft.kinds |= {f"{copy}.{name}": f"{system.name}.{name}" for name in named}
    draft.add_components(generated)
    draft.functions = functions | draft.functions


def _taken_by_name(entry: Entry, parts: list[FmeaPart], spelling: Spelling) -> list[FmeaPart]:
    """Return a part of each of the table's systems that `from` names."""
    patterns = [pattern for system in entry["systems"].values() for pattern in system["from"]]
    firsts = {part.levels[0]: part for part in parts}
    return [
        part
        for text, part in firsts.items()
        if any(spelling.matches(pattern, text) for pattern in patterns)
    ]


def _systems(
    entry: Entry, parts: list[FmeaPart], spelling: Spelling, draft: Draft
) -> Iterator[_System]:
    if "systems" not in entry:
        by_system = defaultdict(list)
        for part in parts:
            by_system[spelling.system(part)].append(part)
        for name, members in by_system.items():
            yield _System(name, members, [name], members[0].where)
        return
    all_levels = dict.fromkeys(part.levels for part in parts)
    used: set[tuple[str, ...]] = set()
    for name, system in entry["systems"].items():
        taken = set()
        for pattern, item in zip(system["from"], system.nodes["from"].items(), strict=True):
            # A subsystem counts only if no system fits, as one may bear the name of another system.
            found = {levels for levels in all_levels if spelling.matches(pattern, levels[0])} or {
                levels for levels in all_levels if any(spelling.matches(pattern, t) for t in levels)
            }
            if not found:
                hint = nearest(pattern, (text for levels in all_levels for text in levels))
                raise item.error(f"no system of the table matches '{pattern}'. {hint}")
            taken |= found
        used |= taken
        copies = [f"{name}{i + 1}" for i in range(system["copies"] or 0)] or [name]
        members = [part for part in parts if part.levels in taken]
        yield _System(name, members, copies, system.node.where)
    if left := ", ".join(" / ".join(levels) for levels in all_levels if levels not in used):
        where = entry.nodes["systems"].where
        draft.notes.append(f"{where}: no system takes the table's rows of: {left}")


def _named(parts: list[FmeaPart], spelling: Spelling) -> dict[str, FmeaPart]:
    """Each unit by its name within the system, such as sea_water.pump_2."""
    units = [part for part in parts for _ in range(part.quantity)]
    paths = [".".join(map(spelling.of, (*part.levels[1:], part.name))) for part in units]
    subsystems = {path[:i] for path in paths for i, mark in enumerate(path) if mark == "."}
    # A part may bear the name of a subsystem beside it, which then counts as the first.
    names = list(numbered([*subsystems, *paths]))[len(subsystems) :]
    return dict(zip(names, units, strict=True))


def _series(system: str, names: Iterable[str]) -> dict[str, list[str]]:
    """The inputs of the system's function, and of one for each subsystem."""
    inputs: dict[str, dict[str, None]] = defaultdict(dict)
    for name in names:
        above = system
        for step in name.split("."):
            inputs[above][f"{above}.{step}"] = None
            above = f"{above}.{step}"
    return {name: list(members) for name, members in inputs.items()}


def _component(
    part: FmeaPart, entry: Entry, extras: dict[str, Entry], spelling: Spelling
) -> dict[str, object]:
    """The keys of a part's component, as a scenario would spell them."""
    keys: dict[str, Any] = _failure(part.modes[0], entry)
    if len(part.modes) > 1:
        names = numbered(spelling.of(mode.name) or "mode" for mode in part.modes)
        modes = (_failure(mode, entry) for mode in part.modes)
        keys = {"modes": dict(zip(names, modes, strict=True))}
    if part.duty is not None:
        keys["duty"] = part.duty
    if part.cost is not None:
        keys["cost"] = part.cost
    plan: dict[str, object] = {}
    if part.interval:
        hours = _halved(part, entry) if "halve_intervals" in entry else part.interval
        plan["every"] = Node(f"{hours!r} {part.interval_basis or 'h'}", part.where)
    for pattern, extra in extras.items():
        if spelling.matches(pattern, part.name):
            own = dict(extra.nodes)
            if "maintenance" in own:
                plan |= own.pop("maintenance").entries()
            keys = with_own_keys(keys, own)
    if plan:
        keys["maintenance"] = plan
    return keys


def _failure(mode: FmeaMode, entry: Entry) -> dict[str, Any]:
    life = mode.life
    law: dict[str, object] = {"mean": life.mean} if life.rate else {"rate": 0}
    if mode.needs_wear_law:
        law = {"wear": {"mtbf": life.mean, **entry["wear"].nodes}}
    elif life.shape and life.rate:
        law = {"weibull": {"shape": life.shape, "mean": life.mean}}
    keys: dict[str, Any] = {"failure": law}
    if factor := mode.error_factor or entry.nodes.get("error_factor"):
        keys["error_factor"] = factor
    return keys | ({"repair": {"mean": mode.mttr}} if mode.mttr else {})


def _halved(part: FmeaPart, entry: Entry) -> float:
    """Halve the interval until the part reaches it with the wanted probability."""
    halving, interval = entry["halve_intervals"], part.interval
    assert interval
    while math.exp(-sum(_hazard(mode, interval, entry) for mode in part.modes)) < halving["until"]:
        interval /= 2
    return interval


def _hazard(mode: FmeaMode, interval: float, entry: Entry) -> float:
    """The cumulative hazard at the end of this interval."""
    life, halving = mode.life, entry["halve_intervals"]
    if life.shape:
        in_scales = interval * math.gamma(1 + 1 / life.shape) / life.mean
        return math.exp(min(life.shape * math.log(in_scales), 700)) if in_scales else 0.0
    if not mode.needs_wear_law:
        return interval / life.mean
    held = {key: node for key, node in halving.nodes.items() if key != "until"}
    written = {"wear": {"mtbf": life.mean, **entry["wear"].nodes, **held}}
    law = read_life(to_node(written, halving.node.where), halving.scope, interval=life.mean)
    assert isinstance(law, Wear)
    return (law.random_fraction + law.wear_at_interval) * interval / life.mean
