"""Components and functions while tables, networks and layouts add to those in the file."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from shipmodel.errors import Where
from shipmodel.files import no_such_file
from shipmodel.format.keys import Entry, Key
from shipmodel.format.values import TEXT, Choice, ListOf, MapOf
from shipmodel.model.parts import Origin
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.tables.header import TableOptions
from shipmodel.readers.tables.table import Table

T = TypeVar("T")
# They stand beside every key that names a table.
TABLE_OPTIONS = (
    Key("sheet", TEXT, "the workbook's sheet, if several fit"),
    Key("encoding", TEXT, "of a CSV file that is not UTF-8 or UTF-16, such as cp1250"),
    Key("decimal", Choice("decimal mark", (".", ",")), "the table's decimal mark"),
    Key("columns", MapOf(TEXT, "kind of column"), "its heading, where that is not a usual one"),
    Key("units", MapOf(TEXT, "kind of column"), "its unit, in place of any in the header"),
    Key("ignore", ListOf(TEXT), "the headings of columns not to use or warn about", default=()),
)


def table_options(entry: Entry) -> TableOptions:
    """Those that the entry gives."""
    names = (each.name for each in TABLE_OPTIONS if each.name in entry.section.keys)
    return TableOptions(**{name: entry[name] for name in names})


class UnitGroup(NamedTuple):
    """The `units` of a component, and their `arrangement`: parallel, standby or shared."""

    arrangement: str
    units: tuple[str, ...]


@dataclass
class Draft:
    """The nodes of the components and functions so far, and notes for the user."""

    folder: Path
    tables: dict[object, Any]  # as first read, so that a scenario does not change when its files do
    components: dict[str, Node]
    functions: dict[str, Node]
    notes: list[str] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)  # the part of which a component is a copy
    origins: dict[str, Origin] = field(default_factory=dict)
    modes: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each component with them
    units: dict[str, UnitGroup] = field(default_factory=dict)  # of each component with several
    warnings: list[str] = field(default_factory=list)
    ratings: dict[str, Node] = field(default_factory=dict)  # the `capacity` of components and uses
    mixed_units: set[str] = field(default_factory=set)  # the capacities written in several units
    leaves: dict[str, float] = field(default_factory=dict)  # by mode, the share of that
    places_of_modes: dict[str, Where] = field(default_factory=dict)  # where each `modes` stands
    rows: dict[str, Where] = field(default_factory=dict)  # the components made from tables
    written: dict[str, Where] = field(init=False)  # those that the scenario has an entry for
    written_modes: dict[str, Where] = field(default_factory=dict)  # not those that keys imply

    def __post_init__(self) -> None:
        self.written = {name: node.where for name, node in self.components.items()}

    def table(
        self,
        entry: Entry,
        key: str,
        reader: Callable[[Path, TableOptions], T],
        part: str = "",
        folder: Path | None = None,
    ) -> T:
        """What `reader` makes of the file that `key` names, with the entry's table options.

        `part` tells apart several readings of one sheet. `folder` is by default the scenario's.
        """
        options = table_options(entry)
        path = (folder or self.folder) / entry[key]
        reading = key, path, options.sheet, part
        if reading not in self.tables:
            if not os.path.exists(path):
                raise entry.error(f"{path}: {no_such_file(path)}", key)
            self.tables[reading] = reader(path, options)
        return self.tables[reading]

    def take_remarks(self, table: Table) -> None:
        """Pass on what the reader of a table noted, and warned about, but only once."""
        self.notes += [note for note in table.all_notes() if note not in self.notes]
        self.warnings += [warning for warning in table.warnings if warning not in self.warnings]

    def note_written_modes(self) -> None:
        """Record the place of each failure mode, before the modes become components."""
        for name, node in self.components.items():
            modes = node.entries().get("modes")
            for mode, keys in modes.entries().items() if modes else ():
                self.written_modes[f"{name}.{mode}"] = keys.where

    def add_components(self, generated: Mapping[str, tuple[Mapping[str, object], Where]]) -> None:
        """They come first. An entry of the same name in the file adds keys, or overrides them."""
        added = {}
        for name, (keys, where) in generated.items():
            own = self.components.pop(name).entries() if name in self.components else {}
            added[name] = to_node(with_own_keys(keys, own), where)
            self.rows[name] = where
        self.components = added | self.components


def with_own_keys(generated: Mapping[str, Any], own: Mapping[str, Node]) -> dict[str, Any]:
    """A generated component's keys, under those that the user gives it.

    The user's `repair` holds for all its modes, and the user's `modes` add keys to them by name.
    """
    keys = {**generated, **own}
    for given, displaced in (("failure", "modes"), ("modes", "failure")):
        if given in own and displaced not in own:
            keys.pop(displaced, None)
    if "modes" in generated and "modes" in keys:
        modes = {name: _keys_of(mode) for name, mode in _keys_of(generated["modes"]).items()}
        for mode in modes.values() if "repair" in own else ():
            mode.pop("repair", None)
        for name, node in own["modes"].entries().items() if "modes" in own else ():
            modes[name] = modes[name] | node.entries() if name in modes else node
        keys["modes"] = modes
    return keys


def _keys_of(mapping: Mapping[str, Any] | Node) -> Any:
    return mapping.entries() if isinstance(mapping, Node) else dict(mapping)
