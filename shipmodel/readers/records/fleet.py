"""Which rows belong to which unit and part."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import chain, zip_longest
from typing import NamedTuple

from shipmodel.errors import InputError, Where, listed, unknown
from shipmodel.readers.records.ages import is_missing
from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.names import identity, plain_words
from shipmodel.readers.tables.table import Table, rows_in_words


class History(NamedTuple):
    """The `rows` of one part of a unit, and the `shared` rows that are about the whole unit.

    The rows of the unit's `other` parts show only that it was in service.
    """

    name: str
    rows: list[Row]
    shared: Sequence[Row] = ()
    other: Sequence[list[Row]] = ()
    unit: str = ""  # the name without that of the part


def has_serial_numbers(table: Table) -> bool:
    """Return whether the units are named by serial numbers, which no two ships share."""
    unit = table.columns.get("unit")
    return unit is not None and bool(re.search(r"serial|^s ?n\b", plain_words(unit.column.text)))


def names_models(table: Table) -> bool:
    """Return whether the column of parts says what a unit is, and not which part of it is meant."""
    part = table.columns.get("part")
    return part is not None and bool(re.search("model|make|equipment", part.column.text.lower()))


def _naming_roles(table: Table) -> list[str]:
    return [
        r
        for r in (("unit",) if has_serial_numbers(table) else ("site", "unit", "position"))
        if r in table.columns
    ]


def rows_by_unit(table: Table) -> dict[str, list[Row]]:
    """Return each unit's rows, under a name that includes its ship or site.

    A row that names no unit stands for one of its own.
    """
    if not (roles := _naming_roles(table)):
        return {"": list(table.rows)}
    rows: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    names: dict[tuple[str, ...], str] = {}
    for row, *texts in zip(table.rows, *(_names(table, role) for role in roles), strict=True):
        key = tuple(map(identity, texts)) if all(texts) else (f"row {row.number}",)
        if key not in names:
            names[key] = " ".join(texts if all(texts) else key)
        rows[key].append(row)
    return {names[key]: each for key, each in rows.items()}


def refuse_unnamed_units(table: Table) -> None:
    """Raise InputError at a row of a log that does not say which unit it is about."""
    for role in _naming_roles(table):
        if "" in (names := _names(table, role)):
            cell = table.rows[names.index("")].cells[role]
            message = f"does not name the {role}; fill it in"
            if role == "unit" and "site" in table.columns:
                message += ". If the row is about a whole ship, repeat it for each of its units"
            if role == "position":
                message += ". If the row is about the whole unit, repeat it for each position"
            raise cell.error(message)


def note_continued_names(table: Table) -> None:
    """Say which empty cells take their name from the row above."""
    for role in _naming_roles(table):
        empty = [i for i, row in enumerate(table.rows) if not row.text(role)]
        names = _names(table, role) if empty else []
        if rows := [table.rows[i].number for i in empty if names[i]]:
            table.notes.append(
                f"{table.file}: an empty '{table.columns[role].column.text}' continues the one "
                f"above in {rows_in_words(rows)}"
            )


def _names(table: Table, role: str) -> list[str]:
    """Return each row's name in that role, or "" if it is not known."""
    texts = [row.text(role) for row in table.rows]
    if not all(texts):
        texts = _filled_down(table, role, texts)
    unknown_names = {text for text in set(texts) if is_missing(text)}
    return ["" if text in unknown_names else text for text in texts] if unknown_names else texts


def _filled_down(table: Table, role: str, texts: Sequence[str]) -> list[str]:
    """Let an empty cell continue the one above, unless most rows repeat their names."""
    sites = [row.text("site") if role == "unit" else "" for row in table.rows]
    written = [(site, text) for site, text in zip(sites, texts, strict=True) if text]
    repeats_names = len(set(written)) < len(written) and (all(sites) or not any(sites))
    filled = list(texts)
    if repeats_names and 2 * len(written) > len(texts):
        return filled
    parent_role = {"unit": "site", "position": "unit"}.get(role, "")
    for i, row in enumerate(table.rows[1:], 1):
        parent = row.cells.get(parent_role)
        names_parent = parent is not None and parent.text and not parent.is_merged_down
        # A row that names only the ship or the unit may be about all of it, as an overhaul is.
        may_be_of_parent = role == "position" or repeats_names or sites[i] != sites[i - 1]
        if not (filled[i] or (names_parent and may_be_of_parent)):
            filled[i] = filled[i - 1]
    return filled


def _by_part(rows: Iterable[Row]) -> dict[str, list[Row]]:
    parts: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        parts["" if is_missing(text := row.text("part")) else identity(text)].append(row)
    return dict(parts)


def histories(table: Table) -> list[History]:
    """Return the history of each part of each unit."""
    units = {name: _by_part(rows) for name, rows in rows_by_unit(table).items()}
    if all(len(parts.keys() - {""}) <= 1 for parts in units.values()):
        return [_whole(name, parts) for name, parts in units.items()]
    return [
        _history(name, parts, part)
        for name, parts in units.items()
        for part in [each for each in parts if each] or [""]
    ]


def _whole(unit: str, parts: dict[str, list[Row]]) -> History:
    rows = sorted((row for each in parts.values() for row in each), key=lambda row: row.number)
    return History(unit or "the unit", rows)


def _history(unit: str, parts: dict[str, list[Row]], part: str) -> History:
    rows = parts.get(part, [])
    name = f"{unit} {rows[0].text('part')}".strip() if rows else unit
    # Without a column of units, each part is a machine of its own.
    other = [each for key, each in parts.items() if key not in (part, "")] if unit else []
    return History(name, rows, parts.get("", []) if part else [], other, unit)


def sites_of(table: Table, histories: Iterable[History]) -> dict[str, str]:
    """Return the ship or site of each history's first row, in its first spelling."""
    if "site" not in table.columns:
        return {}
    spellings: dict[str, str] = {}
    by_row = {
        row.number: spellings.setdefault(identity(site), site)
        for row, site in zip(table.rows, _names(table, "site"), strict=True)
    }
    firsts = ((h.name, next(chain(h.rows, h.shared, *h.other), None)) for h in histories)
    return {name: by_row[row.number] for name, row in firsts if row}


def names_alike(name: str, others: Iterable[str]) -> list[str]:
    """Return, in quotes, the other names that may be a longer, shorter or mistyped form of it."""
    return [repr(each) for each in others if _are_alike(name, each)]


def _are_alike(one: str, other: str) -> bool:
    short, long = sorted((identity(one), identity(other)), key=len)
    if short == long or len(short) < 3:
        return False
    if short in long:
        return True
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    words = zip_longest(plain_words(one).split(), plain_words(other).split(), fillvalue=" ")
    is_abbreviated = all(a.startswith(b) or b.startswith(a) for a, b in words)
    return is_abbreviated or SequenceMatcher(None, short, long).ratio() > 0.87


def names_of_parts(table: Table) -> list[str]:
    """Return each part's name in its first spelling."""
    return sorted(rows[0].text("part") for key, rows in _by_part(table.rows).items() if key)


def rows_of_part(table: Table, part: str | None) -> list[Row]:
    """Return the rows of the chosen part, or all rows."""
    if part is None:
        return table.rows
    parts, known = _by_part(table.rows), names_of_parts(table)
    if "part" not in table.columns:
        message = "has no column of parts; name it with 'columns' (--column part=HEADING)"
        raise InputError(message, Where(table.file))
    if not identity(part) or identity(part) not in parts:
        raise unknown("part", part, known, Where(table.file))
    others = [rows for key, rows in parts.items() if key not in (identity(part), "")]
    if counts := [f"'{r[0].text('part')}' ({len(r):,})" for r in sorted(others, key=len)[::-1]]:
        table.notes.append(f"{table.file}: the rows of other parts are {listed(counts, 20)}")
    if alike := names_alike(part, known):
        table.warnings.append(
            f"{table.file}: the rows of {listed(alike, 4)} do not count as '{part}'. If they are "
            "about the same part, spell them alike"
        )
    return parts[identity(part)]


def histories_of_part(table: Table, part: str) -> tuple[list[History], list[str]]:
    """Return the part's history on each unit that has it, and the units of which that is unclear.

    A unit may have the part without a row for it, since a log lists only what has happened.
    """
    part = identity(part)
    units = {name: _by_part(rows) for name, rows in rows_by_unit(table).items()}
    having = {name: parts for name, parts in units.items() if part in parts}
    kind_of = {name: _kind(parts) for name, parts in units.items()}
    kinds = {kind_of[name] for name in having}
    others = [name for name in units if name not in having]
    alike = [name for name in others if kind_of[name] in kinds]
    if names_models(table):  # a unit with rows of another model is not of this one
        alike = [name for name in alike if units[name].keys() == {""}]
    siblings = {key for parts in having.values() for key in parts} - {"", part}
    bare = [name for name in others if units[name].keys() == {""}]  # their rows name no part
    unlike = [name for name in bare if name not in alike]
    if all(len(parts.keys() - {""}) <= 1 for parts in units.values()):
        # Each unit has rows of one part only, so the column may say what kind of unit it is.
        repeats = sum(len(rows) - 1 for parts in units.values() for k, rows in parts.items() if k)
        counted = {*having, *bare} - {*unlike}
        doubtful = [name for name in alike if name not in bare and repeats < 5]
        return [_whole(n, parts) for n, parts in units.items() if n in counted], doubtful + unlike
    sharing = [name for name in others if name not in alike and siblings & units[name].keys()]
    counted = {*having, *(alike if siblings else bare)} - {*unlike}
    doubtful = sharing + unlike + [name for name in alike if name not in counted]
    return [
        _history(name, parts, part) for name, parts in units.items() if name in counted
    ], doubtful


def _kind(parts: dict[str, list[Row]]) -> str:
    """Return the same for the units DG1 and DG2, and for a tag of digits alone on two ships."""
    tag = next(filter(None, (row.text("unit") for rows in parts.values() for row in rows)), "")
    return re.sub(r"\d", "", identity(tag)).strip() or identity(tag)


def missing_sisters(table: Table, rows: Sequence[Row]) -> list[str]:
    """Return the tags that have no row on one ship but some on another, and likewise positions."""
    roles = _naming_roles(table)
    parts = {row.text("part") for row in rows} - {""}
    if len(parts) > 1 and len({re.sub(r"\d", "", part) for part in parts}) == 1:
        roles.append("part")  # parts that differ only in a number are positions, such as cylinders
    if len(roles) < 2:
        return []
    spellings: dict[object, str] = {}

    def name(*texts: str) -> str:
        key = tuple(map(identity, texts))
        return spellings.setdefault(key, " ".join(texts) if all(texts) else "")

    def distinct(rows: Sequence[Row], roles: Sequence[str]) -> Iterable[tuple[str, ...]]:
        return dict.fromkeys(zip(*([row.text(r) for row in rows] for r in roles), strict=True))

    places = {name(*texts) for texts in distinct(table.rows, roles[:-1])}
    pairs = {
        (name(*place), name(tag))
        for *place, tag in distinct(rows, roles)
        if tag or roles[-1] != "part"
    }
    tags = {tag for _, tag in pairs}
    if len(tags) == len(pairs) or "" in tags | places:  # no place shares a tag with another
        return []
    return sorted(f"{place} {tag}" for place in places for tag in tags if (place, tag) not in pairs)
