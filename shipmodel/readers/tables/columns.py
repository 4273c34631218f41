"""Which column has each role, and in what unit: from its heading, or wherever else that stands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from shipmodel.errors import listed
from shipmodel.readers.tables.cells import Cell, cell_at
from shipmodel.readers.tables.header import Column, TableOptions
from shipmodel.readers.tables.headings import Holds, Role, as_unit, heading_key, read_heading
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.units import rate_unit, time_unit

_OF_UNITS = re.compile(r"(.*?) ?(?:units?|uom|units? of measure(?:ment)?)(?: of| for)? ?(.*)")
_IN_A_UNIT = re.compile(r"(?:\bin |[(\[]|[:=] ?|\b(?=per ))(?=([^()\[\]]+))", re.IGNORECASE)
_MAY_BE_A_UNIT = re.compile(
    r"(?<!\d )\b(minutes|days|weeks|months|years)\b(?! \d)|thousands|[x×] ?1,?000|\b1?000s\b",
    re.IGNORECASE,
)
# "Repair times" are not all times.
_OF_ONE_KIND = re.compile(r"\b(?!(all|the|and) )\w+ (times|values|rates)\b", re.IGNORECASE)


@dataclass
class UsedColumn:
    """A column with a role. Its `unit` may be "", and the column `of_units` may give each row's."""

    column: Column
    role: Role
    unit: str = ""
    of_units: Column | None = None

    @property
    def needs_unit(self) -> bool:
        """Whether it holds times or rates, and nothing has said in what."""
        return self.role.holds in (Holds.TIME, Holds.RATE) and not (self.unit or self.of_units)

    def fits(self, unit: str) -> bool:
        """Whether the unit is of its kind."""
        return bool((time_unit if self.role.holds is Holds.TIME else rate_unit)(unit))


def used_columns(columns: Sequence[Column], options: TableOptions) -> dict[str, UsedColumn]:
    """By the names of their roles, with the units that the header or the user gives."""
    used: dict[str, UsedColumn] = {}
    usual_first = sorted(columns, key=lambda each: not each.is_usual)
    for column in usual_first:
        if column.heading is None:
            continue
        role = column.heading.role
        if role.name not in used:
            used[role.name] = UsedColumn(column, role)
            used[role.name].unit = options.units.get(role.name) or _own_unit(used[role.name])
        elif column.heading.is_usual:
            first = used[role.name].column
            raise column.cell.error(
                f"'{column.text}' and '{first.text}' both mean {role.name}; rename one, or choose "
                f"with 'columns' (--column {role.name}=HEADING)"
            )
    return dict(sorted(used.items(), key=lambda item: item[1].column.index))


def _own_unit(used: UsedColumn) -> str:
    column = used.column
    assert column.heading
    if used.role.holds is Holds.TEXT:
        return ""
    unit = column.heading.unit
    for cell in column.units:
        if not (other := as_unit(cell.text)):
            raise cell.error(
                f"'{cell.text}' is a factor for '{column.text}' without a unit; write both into "
                "the heading, as in (x1000 h) or (x10^-6/h)"
            )
        if unit and not as_unit(unit):  # the heading has only a factor, or a remark
            other = f"{unit} {other}" if re.search(r"\d", unit) else other
        elif unit and (time_unit(unit), rate_unit(unit)) != (time_unit(other), rate_unit(other)):
            raise cell.error(
                f"'{column.text}' is said to be both in {unit} and in {other}; keep one"
            )
        unit = other
    return unit or (column.group_unit if used.fits(column.group_unit) else "")


def find_columns_of_units(
    columns: Sequence[Column], used: dict[str, UsedColumn], body: Sequence[list[Cell]]
) -> list[Column]:
    """Give each column of units to the column whose units it holds, and return them."""
    taken = {each.column.index for each in used.values()}
    found, unnamed = [], []
    for column in (column for column in columns if column.index not in taken):
        name = _OF_UNITS.fullmatch(plain_words(column.text))
        units = [text for row in body if (text := cell_at(row, column.index).text)]
        if not (name and any(map(as_unit, units))) and not (units and all(map(as_unit, units))):
            continue
        roles = tuple(each.role for each in used.values())
        heading = read_heading(name[1] or name[2], roles) if name else None
        if heading:
            used[heading.role.name].of_units = column
            found.append(column)
        elif (
            not column.text
            or as_unit(column.text)
            or (name and (name[1] or name[2]) in ("", "time"))
        ):
            unnamed.append((column, units))
    for column, units in unnamed:
        kind = [each for each in used.values() if each.role.holds in (Holds.TIME, Holds.RATE)]
        beside = [each for each in kind if each.column.index == column.index - 1]
        bare = [each for each in kind if each.needs_unit and any(map(each.fits, units))]
        others = {other.index - 1 for other, _ in unnamed if other is not column}
        candidates = [each for each in bare if each.column.index not in others] or beside
        if len(candidates) > 1 and any(time_unit(unit) != 1 for unit in units):
            names = [each.column.text for each in candidates]
            likely = next((each for each in beside if each in candidates), candidates[0])
            raise column.cell.error(
                f"these units may be those of {listed(names, last_word='or')}. Head the column "
                f"'{likely.column.text} unit' if they are its own, or give the other columns "
                "their units in their headings"
            )
        for each in candidates:
            each.of_units = column
        found += [column] if candidates else []
    return found


def take_units_from_remarks(used: dict[str, UsedColumn], remarks: Sequence[Cell]) -> Iterator[str]:
    """Apply a title or footnote such as "All times in years". Yields a warning for unclear ones."""
    for cell in remarks:
        for clause in re.split(r"[;,]|\. | and (?=\w+ in )", cell.text):
            if not (unit := _unit_in_clause(clause)):
                bare = [each for each in used.values() if each.needs_unit]
                if bare and (word := _MAY_BE_A_UNIT.search(clause)):
                    yield _unapplied(cell, word[0], bare[0])
                continue
            bare = [each for each in used.values() if each.needs_unit and each.fits(unit)]
            words = set(plain_words(clause).split())
            named = [each for each in used.values() if _is_mentioned(each, clause)]
            of_all = words & {"all", "times", "values", "unit", "units", "rates"}
            is_general = of_all and not (named or _OF_ONE_KIND.search(clause))
            for each in (each for each in bare if is_general or each in named):
                each.unit = unit
            if bare and not named and not is_general and time_unit(unit) != 1:
                yield _unapplied(cell, unit, bare[0])


def _unapplied(cell: Cell, unit: str, used: UsedColumn) -> str:
    return (
        f"{cell.where} speaks of '{unit}', but {used.column.text} is read without that unit; if it "
        "applies, put it into the heading"
    )


def _unit_in_clause(clause: str) -> str | None:
    if alone := as_unit(clause):
        return alone
    for match in _IN_A_UNIT.finditer(clause):
        words = match[1].rstrip(".").split()
        beginnings = (" ".join(words[:end]) for end in range(min(len(words), 6), 0, -1))
        if unit := next(filter(None, map(as_unit, beginnings)), None):
            return unit
    return None


def _is_mentioned(used: UsedColumn, clause: str) -> bool:
    names = (*used.role.headings, used.column.text, *(n for n in used.role.also if " " in n))
    return any(len(key := heading_key(name)) > 2 and key in heading_key(clause) for name in names)
