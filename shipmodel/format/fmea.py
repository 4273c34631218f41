"""The `fmea` key: components and systems from the rows of a table."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple

from shipmodel.errors import InputError, Where, nearest
from shipmodel.format.components import COMPONENT
from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import CONVENTION, RANDOM_FRACTION, WEAR_SHAPE, read_life
from shipmodel.format.values import FILE, NAME, Count, ListOf, MapOf, Number
from shipmodel.model.laws import Wear
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.fmea import FmeaRow, read_fmea
from shipmodel.readers.table import plain_words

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
    Key("from", ListOf(NAME), "the table's systems, where * stands for any text", required=True),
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
    rows: list[FmeaRow]
    copies: list[str]  # their names
    where: Where


def slug(text: str) -> str:
    """A name from a table as a scenario spells it: in lower case, with underscores."""
    return plain_words(text).replace(" ", "_")


def _matches(pattern: str, text: str) -> bool:
    return fnmatchcase(slug(text), "*".join(map(slug, pattern.split("*"))))


def expand_fmea(entry: Entry, draft: Draft) -> None:
    """Add a function for each system of the table, and a component for each of its parts."""
    rows, notes = draft.table(entry, "table", read_fmea)
    draft.notes += notes
    if "wear" not in entry and (planned := next((row for row in rows if row.planned), None)):
        example = "wear: {shape: 3, random_fraction: 0.7}"
        raise entry.error(f"'{planned.part}' is planned, so give its law: {example}")
    extras = entry["parts"]
    for pattern, extra in extras.items():
        if not any(_matches(pattern, row.part) for row in rows):
            hint = nearest(pattern, (row.part for row in rows))
            raise extra.error(f"no part matches '{pattern}'. {hint}")
    generated: dict[str, tuple[dict[str, object], Where]] = {}
    functions: dict[str, Node] = {}
    for system in _systems(entry, rows, draft):
        parts = {
            name: (_component(row, entry, extras), row.where) for name, row in _named(system.rows)
        }
        for copy in system.copies:
            if copy in draft.functions or copy in functions:
                clash = f"'{copy}' names both a system of the table and another function"
                raise InputError(f"{clash}; rename one", system.where)
            functions[copy] = to_node({"all": [f"{copy}.{name}" for name in parts]}, system.where)
            generated |= {f"{copy}.{name}": part for name, part in parts.items()}
            draft.kinds |= {f"{copy}.{name}": f"{system.name}.{name}" for name in parts}
    draft.add_components(generated)
    draft.functions = functions | draft.functions


def _systems(entry: Entry, rows: list[FmeaRow], draft: Draft) -> Iterator[_System]:
    if "systems" not in entry:
        for name in dict.fromkeys(slug(row.system) for row in rows):
            members = [row for row in rows if slug(row.system) == name]
            yield _System(name, members, [name], members[0].where)
        return
    used = set()
    for name, system in entry["systems"].items():
        patterns = system["from"]
        for pattern, item in zip(patterns, system.nodes["from"].items(), strict=True):
            if not any(_matches(pattern, row.system) for row in rows):
                hint = nearest(pattern, (row.system for row in rows))
                raise item.error(f"no system of the table matches '{pattern}'. {hint}")
        members = [row for row in rows if any(_matches(each, row.system) for each in patterns)]
        used.update(members)
        copies = [f"{name}{i + 1}" for i in range(system["copies"] or 0)] or [name]
        yield _System(name, members, copies, system.node.where)
    if left := ", ".join(dict.fromkeys(row.system for row in rows if row not in used)):
        where = entry.nodes["systems"].where
        draft.notes.append(f"{where}: no system takes the table's rows of: {left}")


def _named(rows: list[FmeaRow]) -> Iterator[tuple[str, FmeaRow]]:
    """A repeated part name gets a number: valve, valve_2."""
    taken = {slug(row.part) for row in rows}
    seen: Counter[str] = Counter()
    for row in rows:
        for _ in range(row.quantity):
            name = base = slug(row.part)
            seen[base] += 1
            while seen[base] > 1 and (name := f"{base}_{seen[base]}") in taken:
                seen[base] += 1
            yield name, row


def _component(row: FmeaRow, entry: Entry, extras: dict[str, Entry]) -> dict[str, object]:
    """The keys of a row's component, as a scenario would spell them."""
    wear = entry["wear"].nodes if row.planned else {}
    failure = {"wear": {"mtbf": row.mtbf, **wear}} if wear else {"mean": row.mtbf}
    part: dict[str, object] = {"failure": failure}
    if row.duty is not None:
        part["duty"] = row.duty
    if row.cost is not None:
        part["cost"] = row.cost
    if row.mttr:
        part["repair"] = {"mean": row.mttr}
    plan: dict[str, object] = {}
    if row.interval:
        halving = entry["halve_intervals"]
        plan["every"] = _halved(row.interval, row.mtbf, wear, halving) if halving else row.interval
    for pattern, extra in extras.items():
        if _matches(pattern, row.part):
            keys = dict(extra.nodes)
            if "maintenance" in keys:
                plan |= keys.pop("maintenance").entries()
            part |= keys
    if plan:
        part["maintenance"] = plan
    return part


def _halved(interval: float, mtbf: float, wear: dict[str, Node], halving: Entry) -> float:
    """Halve the interval until the part reaches it with the wanted probability."""
    hazard_per_mtbf = 1.0  # the cumulative hazard at the interval, over interval / MTBF
    if wear:
        held = {key: node for key, node in halving.nodes.items() if key != "until"}
        written = to_node({"wear": {"mtbf": mtbf, **wear, **held}}, halving.node.where)
        law = read_life(written, halving.scope, interval=mtbf)
        assert isinstance(law, Wear)
        hazard_per_mtbf = law.random_fraction + law.wear_at_interval
    wanted = halving["until"]
    while math.exp(-hazard_per_mtbf * interval / mtbf) < wanted:
        interval /= 2
    return interval
