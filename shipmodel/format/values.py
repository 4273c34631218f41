"""The types of value that a key can have. Each reads and checks a value, and describes itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from shipmodel.errors import Where
from shipmodel.format.uncertain_inputs import UncertainInputs
from shipmodel.model.names import is_allowed
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

Schema = dict[str, Any]
_SCALAR = ["number", "string"]  # a number may carry a unit or be $name, and a name may be 007


@dataclass
class FittedLife:
    """A life that is fitted to records, and the `components` that have it.

    `oldest` is the greatest age in the records. `extrapolation` is a remark, if much of the
    distribution lies beyond that age.
    """

    is_by_calendar: bool
    is_from_a_log: bool
    lacks_overhauls: bool
    oldest: float
    extrapolation: str | None
    components: list[str] = field(default_factory=list)


@dataclass
class Scope:
    """What a value may refer to: the parameters, and for each kind of name those defined so far.

    A law may also have uncertain `inputs`, the scenario's `error_factor`, and a table to which it
    is fitted. `fit` gives the keys of such a law, from its entry, the maintenance interval, and
    whether it is a duration. Whatever reads a value may add to the `warnings`.
    """

    quantities: Quantities = field(default_factory=Quantities)
    names: dict[str, Collection[str]] = field(default_factory=dict)
    inputs: UncertainInputs = field(default_factory=UncertainInputs)
    error_factor: float | None = None
    fit: Callable[[Any, float | None, bool], dict[str, Any]] | None = None
    fitted_lives: dict[Where, FittedLife] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class ValueType(ABC):
    """What the value of a key may be."""

    @abstractmethod
    def read(self, node: Node, scope: Scope) -> Any:
        """The value in Python, in hours where it is a time. Raises InputError at the node."""

    @abstractmethod
    def schema(self) -> Schema:
        """Its JSON Schema."""

    @abstractmethod
    def words(self) -> str:
        """Its type and unit, for the manual."""

    def inner(self) -> "Sequence[ValueType]":
        """The types that it is made of."""
        return ()


@dataclass(frozen=True)
class Number(ValueType):
    """A number without a unit, from `low` to `high`. It may be written as a percentage."""

    low: float = -math.inf
    high: float = math.inf
    positive: bool = False

    def read(self, node: Node, scope: Scope) -> float:
        return scope.quantities.number(node, self.low, self.high, self.positive)

    def schema(self) -> Schema:
        low = {"exclusiveMinimum": 0} if self.positive else {"minimum": self.low}
        bounds = low | {"maximum": self.high}
        return {"type": _SCALAR} | {key: end for key, end in bounds.items() if math.isfinite(end)}

    def words(self) -> str:
        if self.high < math.inf:
            return f"number, {'above 0' if self.positive else f'{self.low:g}'} to {self.high:g}"
        if self.positive:
            return "number above 0"
        return "number" if self.low == -math.inf else f"number from {self.low:g}"


@dataclass(frozen=True)
class Count(ValueType):
    """A whole number from `low` to `high`."""

    low: int = 0
    high: int = 10**9

    def read(self, node: Node, scope: Scope) -> int:
        return scope.quantities.count(node, self.low, self.high)

    def schema(self) -> Schema:
        return {"type": ["integer", "string"], "minimum": self.low, "maximum": self.high}

    def words(self) -> str:
        if self.low == self.high:
            return str(self.low)
        end = f" to {self.high:,}" if self.high < Count.high else ""
        return f"whole number from {self.low}{end}"


@dataclass(frozen=True)
class Time(ValueType):
    """Hours, or a number with a unit of time."""

    positive: bool = False
    shortest: float = 0.0

    def read(self, node: Node, scope: Scope) -> float:
        hours = scope.quantities.time(node, self.positive)
        if hours < self.shortest:
            raise node.error(f"must be at least {self.shortest:g} h, not {hours:g} h")
        return hours

    def schema(self) -> Schema:
        return Number(self.shortest, positive=self.positive).schema()

    def words(self) -> str:
        return "time (h)"


@dataclass(frozen=True)
class Rate(ValueType):
    """Per hour, or per another unit of time."""

    positive: bool = False

    def read(self, node: Node, scope: Scope) -> float:
        return scope.quantities.rate(node, self.positive)

    def schema(self) -> Schema:
        return Number(0, positive=self.positive).schema()

    def words(self) -> str:
        return "rate (per h)"


class Quantity(ValueType):
    """A number, a time or a rate, whichever its unit says."""

    def read(self, node: Node, scope: Scope) -> float:
        return scope.quantities.any_unit(node)

    def schema(self) -> Schema:
        return {"type": _SCALAR}

    def words(self) -> str:
        return "number, time or rate"


class Flag(ValueType):
    """True or false."""

    def read(self, node: Node, scope: Scope) -> bool:
        return node.flag()

    def schema(self) -> Schema:
        return {"type": "boolean"}

    def words(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Text(ValueType):
    """Any text that is not empty. An error says that `expected` was expected."""

    expected: str = "text"

    def read(self, node: Node, scope: Scope) -> str:
        return node.text(self.expected)

    def schema(self) -> Schema:
        return {"type": _SCALAR}

    def words(self) -> str:
        return self.expected.removeprefix("a ")


@dataclass(frozen=True)
class Choice(ValueType):
    """One of some fixed words. `kind` names them in an error."""

    kind: str
    options: tuple[str, ...]

    def read(self, node: Node, scope: Scope) -> str:
        return node.choice(self.kind, self.options)

    def schema(self) -> Schema:
        return {"enum": list(self.options)}

    def words(self) -> str:
        many = len(self.options) > 4
        return self.kind if many else " or ".join(f"`{option}`" for option in self.options)


@dataclass(frozen=True)
class Name(ValueType):
    """The name of something that the scenario defines, such as a "crew"."""

    kind: str

    def read(self, node: Node, scope: Scope) -> str:
        return node.choice(self.kind, scope.names[self.kind])

    def schema(self) -> Schema:
        return {"type": _SCALAR}

    def words(self) -> str:
        return self.kind


@dataclass(frozen=True)
class ListOf(ValueType):
    """A list that is not empty. One value alone counts as a list of one."""

    item: ValueType

    def read(self, node: Node, scope: Scope) -> tuple[Any, ...]:
        return tuple(self.item.read(item, scope) for item in node.items())

    def schema(self) -> Schema:
        item = self.item.schema()
        as_list = {"type": "array", "items": item, "minItems": 1}
        return as_list if self.item.inner() else {"anyOf": [item, as_list]}

    def words(self) -> str:
        return f"list: {self.item.words()}"

    def inner(self) -> Sequence[ValueType]:
        return (self.item,)


@dataclass(frozen=True)
class Names(ValueType):
    """A list of names without repeats. They are defined elsewhere or, if `new`, by this list."""

    kind: str
    new: bool = False

    def read(self, node: Node, scope: Scope) -> tuple[str, ...]:
        valid = {item.text() for item in node.items()} if self.new else scope.names[self.kind]
        return node.choices(self.kind, valid)

    def schema(self) -> Schema:
        return ListOf(Name(self.kind)).schema()

    def words(self) -> str:
        return f"list: {self.kind}"


@dataclass(frozen=True)
class MapOf(ValueType):
    """A value for each of some names, which the manual calls `kind`.

    If they are `known`, they must be names of that kind; otherwise this mapping defines them.
    """

    value: ValueType
    kind: str = "name"
    known: bool = False

    def nodes(self, node: Node, scope: Scope) -> dict[str, Node]:
        """The values as they were written, once their names are checked."""
        if self.known:
            return node.fields(optional=scope.names[self.kind])
        entries = node.entries()
        for name, entry in entries.items():
            if self.kind == MapOf.kind and not is_allowed(name):
                raise entry.error("a name cannot be empty or hold a NUL character")
        return entries

    def read(self, node: Node, scope: Scope) -> dict[str, Any]:
        entries = self.nodes(node, scope)
        return {name: self.value.read(entry, scope) for name, entry in entries.items()}

    def schema(self) -> Schema:
        return {"type": "object", "additionalProperties": self.value.schema()}

    def words(self) -> str:
        return f"{self.kind} → {self.value.words()}"

    def inner(self) -> Sequence[ValueType]:
        return (self.value,)


@dataclass(frozen=True)
class ByShape(ValueType):
    """One of several types, according to whether a single value, a list or a mapping is written."""

    single: ValueType | None = None
    listed: ValueType | None = None
    mapping: ValueType | None = None

    def read(self, node: Node, scope: Scope) -> Any:
        if node.is_mapping:
            chosen = self.mapping
        else:
            chosen = self.listed if node.is_list else self.single
        # If that shape is not allowed, the first that is gives the error.
        return (chosen or self.inner()[0]).read(node, scope)

    def schema(self) -> Schema:
        return {"anyOf": [each.schema() for each in self.inner()]}

    def words(self) -> str:
        return "; or ".join(each.words() for each in self.inner())

    def inner(self) -> Sequence[ValueType]:
        return [each for each in (self.single, self.listed, self.mapping) if each]


@dataclass(frozen=True)
class Converted(ValueType):
    """A value that is written as `written`, and that `convert(node, scope)` reads."""

    written: ValueType
    convert: Callable[[Node, Scope], Any]

    def read(self, node: Node, scope: Scope) -> Any:
        return self.convert(node, scope)

    def schema(self) -> Schema:
        return self.written.schema()

    def words(self) -> str:
        return self.written.words()

    def inner(self) -> Sequence[ValueType]:
        return (self.written,)


SHARE, AMOUNT = Number(0, 1), Number(0)
TIME = Time()
POSITIVE_TIME = Time(positive=True)
FLAG = Flag()
TEXT = Text()
NAME = Text("a name")
FILE = Text("a file name")
NODE = "component or function"  # the kind of name of all that can be up or down
