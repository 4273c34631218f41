"""Components and functions while tables, networks and layouts add to those that the file spells out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from shipmodel.errors import Where
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities

T = TypeVar("T")
TABLE_OPTIONS = ("sheet", "encoding", "decimal")


@dataclass
class Draft:
    read: Quantities
    folder: Path
    tables: dict[object, Any]  # as first read, so that a scenario does not change when its files do
    components: dict[str, Node]
    functions: dict[str, Node]
    notes: list[str] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)  # the part of which a component is a copy

    def table(self, keys: Mapping[str, Node], key: str, reader: Callable[[Path, dict[str, str]], T]) -> T:
        options = {name: keys[name].text("text") for name in TABLE_OPTIONS if name in keys}
        if "decimal" in keys:
            keys["decimal"].choice("decimal mark", (".", ","))
        path = self.folder / keys[key].text("a file name")
        if (key, path) not in self.tables:
            self.tables[key, path] = reader(path, options)
        return self.tables[key, path]

    def add_components(self, generated: Mapping[str, tuple[Mapping[str, object], Where]]) -> None:
        """Generated components come first. An entry of the same name in the file adds keys, or overrides them."""
        added = {}
        for name, (keys, where) in generated.items():
            own = self.components.pop(name).entries() if name in self.components else {}
            added[name] = to_node({**keys, **own}, where)
        self.components = added | self.components
