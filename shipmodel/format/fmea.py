"""The `fmea` key: components and systems from the rows of a table."""

import math
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from shipmodel.errors import InputError, nearest
from shipmodel.format.components import KEYS
from shipmodel.format.draft import TABLE_OPTIONS, Draft
from shipmodel.format.laws import read_life
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.fmea import FmeaRow, read_fmea
from shipmodel.readers.table import plain_words


def slug(text: str) -> str:
    return plain_words(text).replace(" ", "_")


def _matches(pattern: str, text: str) -> bool:
    return fnmatchcase(slug(text), "*".join(map(slug, pattern.split("*"))))


def expand_fmea(node: Node, draft: Draft) -> None:
    keys = node.fields(["table"], ["wear", "halve_intervals", "systems", "parts", *TABLE_OPTIONS])
    rows, notes = draft.table(keys, "table", read_fmea)
    draft.notes += notes
    if "wear" not in keys and (planned := next((row for row in rows if row.planned), None)):
        raise node.error(f"'{planned.part}' is planned, so give its law: wear: {{shape: 3, random_fraction: 0.7}}")
    patterns = keys["parts"].entries() if "parts" in keys else {}
    for pattern, extra in patterns.items():
        if not any(_matches(pattern, row.part) for row in rows):
            raise extra.error(f"no part matches '{pattern}'. {nearest(pattern, (row.part for row in rows))}")
    generated, functions = dict[str, Any](), dict[str, Node]()
    for system, members, copies, where in _systems(keys.get("systems"), rows, draft):
        parts = {name: (_component(row, keys, patterns, draft), row.where) for name, row in _named(members)}
        for copy in [f"{system}{i + 1}" for i in range(copies)] if copies else [system]:
            if copy in draft.functions or copy in functions:
                raise InputError(f"'{copy}' names both a system of the table and another function; rename one", where)
            functions[copy] = to_node({"all": [f"{copy}.{name}" for name in parts]}, where)
            generated |= {f"{copy}.{name}": part for name, part in parts.items()}
            draft.kinds |= {f"{copy}.{name}": f"{system}.{name}" for name in parts}
    draft.add_components(generated)
    draft.functions = functions | draft.functions


def _systems(node: Node | None, rows: list[FmeaRow], draft: Draft) -> Iterator[tuple]:
    """Each system's name, rows, number of copies (0 for just itself) and place."""
    if node is None:
        for name in dict.fromkeys(slug(row.system) for row in rows):
            members = [row for row in rows if slug(row.system) == name]
            yield name, members, 0, members[0].where
        return
    used = set()
    for name, entry in node.entries().items():
        keys = entry.fields(["from"], ["copies"])
        for item in keys["from"].items():
            if not any(_matches(item.text(), row.system) for row in rows):
                systems = dict.fromkeys(row.system for row in rows)
                raise item.error(f"no system of the table matches '{item.text()}'. {nearest(item.text(), systems)}")
        members = [row for row in rows if any(_matches(item.text(), row.system) for item in keys["from"].items())]
        used.update(members)
        yield name, members, draft.read.count(keys["copies"], 1, 1000) if "copies" in keys else 0, entry.where
    if left := list(dict.fromkeys(row.system for row in rows if row not in used)):
        draft.notes.append(f"{node.where}: no system takes the table's rows of: {', '.join(left)}")


def _named(rows: list[FmeaRow]) -> Iterator[tuple[str, FmeaRow]]:
    """A repeated part name gets a number: valve, valve_2."""
    taken, seen = {slug(row.part) for row in rows}, Counter[str]()
    for row in rows:
        for _ in range(row.quantity):
            name = base = slug(row.part)
            seen[base] += 1
            while seen[base] > 1 and (name := f"{base}_{seen[base]}") in taken:
                seen[base] += 1
            yield name, row


def _component(row: FmeaRow, keys: dict[str, Node], patterns: dict[str, Node], draft: Draft) -> dict[str, object]:
    wear = keys["wear"].fields(["shape", "random_fraction"], ["convention"]) if row.planned else {}
    part: dict[str, object] = {"failure": {"wear": {"mtbf": row.mtbf, **wear}} if wear else {"mean": row.mtbf}}
    part |= {key: value for key, value in (("duty", row.duty), ("cost", row.cost)) if value is not None}
    if row.mttr:
        part["repair"] = {"mean": row.mttr}
    plan: dict[str, object] = {}
    if row.interval:
        halving = keys.get("halve_intervals")
        plan["every"] = _halved(row, row.interval, wear, halving, draft) if halving else row.interval
    for pattern, extra in patterns.items():
        if _matches(pattern, row.part):
            entries = extra.fields(optional=KEYS)
            plan |= entries.pop("maintenance").entries() if "maintenance" in entries else {}
            part |= entries
    return part | ({"maintenance": plan} if plan else {})


def _halved(row: FmeaRow, interval: float, wear: dict[str, Node], node: Node, draft: Draft) -> float:
    """Halve it until the part reaches it with the wanted probability. A shape given here holds it still in sweeps."""
    keys = node.fields(["until"], ["shape", "random_fraction"])
    wanted = draft.read.number(keys.pop("until"), 0, 0.999999, positive=True)
    steepness = 1.0
    if wear:
        law = read_life(to_node({"wear": {"mtbf": row.mtbf, **wear, **keys}}, node.where), draft.read, row.mtbf)
        steepness = law.random_fraction + law.wear_at_interval  # type: ignore[union-attr]
    while math.exp(-steepness * interval / row.mtbf) < wanted:
        interval /= 2
    return interval
