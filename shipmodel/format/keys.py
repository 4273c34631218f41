"""Declaring keys and the sections that hold them, and reading a section by its declaration."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeVar

from shipmodel.errors import InputError
from shipmodel.format.values import MapOf, Schema, Scope, ValueType
from shipmodel.readers.document import Node

T = TypeVar("T")


@dataclass(frozen=True)
class Key:
    """One key of the format.

    Attributes
    ----------
    name, type, meaning
        As the manual and editors show them. The type has the unit and the range.
    default
        Its value if it is left out. Take it from the model's class, where that has one.
    required
        Whether it must be given; with `only_with`, whenever one of those is.
    only_with
        The forms of its section beside which it may stand, if not all.
    field
        Its name in the model's class, if that is another.
    """

    name: str
    type: ValueType
    meaning: str
    _: KW_ONLY
    default: Any = None
    required: bool = False
    only_with: tuple[str, ...] = ()
    field: str | None = None

    def schema(self) -> Schema:
        """The JSON Schema of its value."""
        about = {"description": f"{self.meaning} ({self.type.words()})"}
        default = {} if self.default in (None, ()) else {"default": self.default}
        return self.type.schema() | about | default


class Section(ValueType):
    """A mapping with fixed keys.

    Parameters
    ----------
    title
        What the manual calls it. A `shared` one is defined once in the schema, under this name.
    keys
        Those that may be given.
    forms
        Keys of which exactly one must be given.
    one_of, at_most_one
        Groups of its other keys that say the same in different ways.
    shorthand
        The key for which a single value in place of the mapping stands.
    may_be_partial
        Whether a type or a table may supply required keys, so that an editor cannot ask for them.
    """

    def __init__(
        self,
        title: str,
        *keys: Key,
        forms: Sequence[Key] = (),
        one_of: Sequence[tuple[str, ...]] = (),
        at_most_one: Sequence[tuple[str, ...]] = (),
        shorthand: str | None = None,
        shared: bool = False,
        may_be_partial: bool = False,
    ) -> None:
        self.title = title
        self.shorthand = shorthand
        self.shared = shared
        self.keys = {key.name: key for key in (*forms, *keys)}
        self.forms = [key.name for key in forms]
        self.one_of = one_of
        self.at_most_one = at_most_one
        self.required = [key.name for key in keys if key.required and not key.only_with]
        self.dependent = [key for key in keys if key.only_with]
        self.may_be_partial = may_be_partial

    def read(self, node: Node, scope: Scope) -> "Entry":
        """Check which keys are given. Their values are read when they are asked for."""
        if self.shorthand and not node.is_mapping:
            return Entry(self, node, {self.shorthand: node}, scope)
        entry = Entry(self, node, node.fields(self.required, self.keys), scope)
        if self.forms:
            self._check_form(entry)
        for names in self.one_of:
            _require_one(entry, names)
        for names in self.at_most_one:
            if any(name in entry for name in names):
                _require_one(entry, names)
        return entry

    def _check_form(self, entry: "Entry") -> None:
        _require_one(entry, self.forms)
        for key in self.dependent:
            if key.name in entry and entry.form not in key.only_with:
                forms = " or ".join(f"'{form}'" for form in key.only_with)
                raise entry.error(f"'{key.name}' goes only with {forms}; remove it", key.name)
            if key.required and entry.form in key.only_with and key.name not in entry:
                raise entry.error(f"'{key.name}' is missing")

    def definition(self) -> Schema:
        """Its JSON Schema in full, also if it is `shared`."""
        schema: Schema = {
            "type": "object" if self.required or self.forms else ["object", "null"],
            "properties": {name: key.schema() for name, key in self.keys.items()},
            "additionalProperties": False,
        }
        if self.required and not self.may_be_partial:
            schema["required"] = self.required
        if self.forms:
            schema["oneOf"] = [{"required": [form]} for form in self.forms]
        if self.shorthand:
            return {"anyOf": [self.keys[self.shorthand].type.schema(), schema]}
        return schema

    def schema(self) -> Schema:
        return {"$ref": f"#/definitions/{self.title}"} if self.shared else self.definition()

    def words(self) -> str:
        if self.shorthand:
            return f"{self.shorthand}, or {self.title}"
        return self.title

    def inner(self) -> Sequence[ValueType]:
        return [key.type for key in self.keys.values()]


@dataclass(frozen=True, slots=True)
class Entry:
    """A section as one document gives it. `entry[key]` is the checked value, or the default."""

    section: Section
    node: Node
    nodes: dict[str, Node]
    scope: Scope

    def __contains__(self, key: str) -> bool:
        return key in self.nodes

    def __getitem__(self, key: str) -> Any:
        declared = self.section.keys[key]
        if key not in self.nodes:
            return {} if isinstance(declared.type, MapOf) else declared.default
        return declared.type.read(self.nodes[key], self.scope)

    @property
    def form(self) -> str:
        """Which of its section's forms it has."""
        return next(name for name in self.nodes if name in self.section.forms)

    def read_as(self, key: str, narrower: ValueType) -> Any:
        """The value of a key whose range or names depend on the other keys."""
        return narrower.read(self.nodes[key], self.scope) if key in self.nodes else self[key]

    def named_nodes(self, key: str) -> dict[str, Node]:
        """The values of a mapping as they were written, for reading them later or elsewhere."""
        mapping = self.section.keys[key].type
        assert isinstance(mapping, MapOf)
        return mapping.nodes(self.nodes[key], self.scope) if key in self.nodes else {}

    def build(self, make: Callable[..., T], /, **known: Any) -> T:
        """An object with a field for each key that is given. Those in `known` are not read."""
        fields = {self.section.keys[key].field or key: key for key in self.nodes}
        given = {field: self[key] for field, key in fields.items() if field not in known}
        return make(**given, **known)

    def error(self, message: str, key: str | None = None) -> InputError:
        """An error at the value of this key if it is given, and else at the entry."""
        return self.nodes.get(key or "", self.node).error(message)


def _require_one(entry: Entry, names: Sequence[str]) -> None:
    if sum(name in names for name in entry.nodes) != 1:
        if len(names) == 2:
            raise entry.error(f"give either '{names[0]}' or '{names[1]}'")
        raise entry.error(f"give exactly one of: {', '.join(names)}")


def sections_in(value_type: ValueType) -> Iterator[Section]:
    """The sections in and below a type, outer ones first. One may come more than once."""
    if isinstance(value_type, Section):
        yield value_type
    for inner in value_type.inner():
        yield from sections_in(inner)
