"""The keys of a module, and of a use of one."""

from collections.abc import Sequence

from shipmodel.format.common_cause import COMMON_CAUSE
from shipmodel.format.components import COMPONENT, COPIES
from shipmodel.format.dynamics import CONSTRAINT, DEPENDENCY
from shipmodel.format.functions import FUNCTION
from shipmodel.format.gates import GATE
from shipmodel.format.keys import Key, Section
from shipmodel.format.ratings import RATING
from shipmodel.format.values import (
    NAME,
    NODE,
    TEXT,
    MapOf,
    Name,
    Names,
    Quantity,
    Schema,
    Scope,
    ValueType,
)
from shipmodel.readers.document import Node

USE = Section(
    "use",
    Key("module", Name("module"), "what it is a use of", required=True),
    COPIES,
    Key(
        "inputs",
        MapOf(Names(NODE), "input"),
        "what each of the module's inputs stands for: suppliers, or a crew, store or compartment",
    ),
    Key("parameters", MapOf(Quantity(), "parameter"), "other values for the module's parameters"),
    Key("in", Names("compartment"), "where those of its parts lie that have no place of their own"),
    Key("capacity", RATING, "what it gives while it is up, for `capacities`"),
    Key("components", MapOf(COMPONENT, "part"), "keys that go over those of some of its parts"),
    Key("prefix", TEXT, "what the names of its parts start with; by default its name and a dot"),
    shared=True,
)


def is_use(node: Node) -> bool:
    """Whether an entry under `components` is a use of a module."""
    return node.is_mapping and "module" in node.entries()


def copies_of(name: str, node: Node, scope: Scope) -> dict[str, Node]:
    """What an entry under `components` makes: itself, or its `copies`."""
    keys = node.entries() if node.is_mapping else {}
    if "copies" not in keys:
        return {name: node}
    copies = COPIES.type.read(keys.pop("copies"), scope)
    if isinstance(copies, int):
        return {f"{name}{i + 1}": Node(keys, node.where) for i in range(copies)}
    return {f"{name}_{letter}": Node(keys, node.where) for letter in copies}


class ComponentOrUse(ValueType):
    """An entry under `components`. It is read once modules and types are written out."""

    def read(self, node: Node, scope: Scope) -> Node:
        return node

    def schema(self) -> Schema:
        return {"anyOf": [COMPONENT.schema(), USE.schema(), NAME.schema()]}

    def words(self) -> str:
        return "component, type or use"

    def inner(self) -> Sequence[ValueType]:
        return (COMPONENT, USE)


# The sections that a module shares with a scenario, and adds to.
SECTIONS = (
    Key("components", MapOf(ComponentOrUse()), "its parts, which may be uses of other modules"),
    Key("functions", MapOf(FUNCTION), "its inner logic"),
    Key("gates", MapOf(GATE), "the same, spelt by when it is down"),
    Key("dependencies", MapOf(DEPENDENCY), "as in a scenario, once for each use"),
    Key("constraints", MapOf(CONSTRAINT), "likewise"),
    Key("common_cause", MapOf(COMMON_CAUSE), "likewise"),
)
MODULE = Section(
    "module",
    Key("inputs", Names("input", new=True), "names that each use must give a meaning", default=()),
    Key("parameters", MapOf(Quantity()), "its own `$name`s, with their usual values"),
    Key(
        "defaults", COMPONENT, "keys for each of its own components, over the scenario's `defaults`"
    ),
    *SECTIONS,
    Key(
        "up",
        FUNCTION,
        "the function that bears a use's name. By default it needs all parts and functions that no "
        "function of the module uses, and all inputs that nothing there uses",
    ),
)
