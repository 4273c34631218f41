"""A scenario before it is checked: nested text in which every value knows its place."""

import numbers
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from shipmodel.errors import InputError, Where, unknown

DEEPEST = 50


@dataclass(frozen=True, slots=True)
class Node:
    """A value and its place. A method that finds another shape raises InputError there.

    Scalars stay text until their key says what they are, so a component may be called `no` or
    `007`.
    """

    value: "str | tuple[Node, ...] | dict[str, Node] | None"
    where: Where

    def error(self, message: str) -> InputError:
        """An error at this place."""
        return InputError(message, self.where)

    def _expected(self, what: str) -> InputError:
        shapes = {dict: "a mapping", tuple: "a list", type(None): "nothing"}
        found = shapes.get(type(self.value), f"'{self.value}'")
        message = f"expected {what}, found {found}"
        if isinstance(self.value, str) and ":" in self.value and "mapping" in what:
            message += ". Put a space after the colon"
        return self.error(message)

    @property
    def is_mapping(self) -> bool:
        """Whether it has keys."""
        return isinstance(self.value, dict)

    @property
    def is_list(self) -> bool:
        """Whether it has items."""
        return isinstance(self.value, tuple)

    def text(self, what: str = "a name") -> str:
        """A scalar that is not blank. An error says that `what` was expected."""
        if not isinstance(self.value, str) or not self.value.strip():
            raise self._expected(what)
        return self.value

    def entries(self) -> "dict[str, Node]":
        """A copy of a mapping. Nothing at all counts as an empty one."""
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self._expected("a mapping such as {key: value}")
        return dict(self.value)

    def fields(
        self, required: Collection[str] = (), optional: Collection[str] = ()
    ) -> "dict[str, Node]":
        """As `entries`, with all of the required keys and none but those and the optional ones."""
        entries = self.entries()
        for key, node in entries.items():
            if key not in required and key not in optional:
                if key.isdigit() and node.value is None:
                    raise node.error(
                        f"a comma split the number before '{key}'. Write 5000 "
                        "or 0.5, without commas"
                    )
                if ":" in key:
                    raise node.error(f"unknown key '{key}'. Put a space after the colon")
                raise unknown("key", key, [*required, *optional], node.where)
        for key in required:
            if key not in entries:
                raise self.error(f"'{key}' is missing")
        return entries

    def items(self) -> "tuple[Node, ...]":
        """The items of a list that is not empty. One value alone counts as a list of one."""
        if isinstance(self.value, str):
            return (self,)
        if not isinstance(self.value, tuple):
            raise self._expected("a list such as [a, b]")
        if not self.value:
            raise self.error("the list is empty; give at least one item")
        return self.value

    def choice(self, kind: str, valid: Collection[str]) -> str:
        """One of the valid names of this kind."""
        name = self.text(f"a {kind}")
        if name not in valid:
            raise unknown(kind, name, valid, self.where)
        return name

    def choices(self, kind: str, valid: Collection[str]) -> tuple[str, ...]:
        """A list of such names, without repeats."""
        names: dict[str, None] = {}
        for item in self.items():
            name = item.choice(kind, valid)
            if name in names:
                raise item.error(f"'{name}' is listed twice; remove one")
            names[name] = None
        return tuple(names)

    def texts(self) -> Iterator[str]:
        """Every key and scalar in it."""
        if isinstance(self.value, str):
            yield self.value
        elif isinstance(self.value, dict):
            yield from self.value
            for node in self.value.values():
                yield from node.texts()
        else:
            for node in self.value or ():
                yield from node.texts()

    def flag(self) -> bool:
        """True or false, in any letter case."""
        text = self.text("true or false").lower()
        if text not in ("true", "false"):
            raise self._expected("true or false")
        return text == "true"


def to_node(value: object, where: Where, depth: int = 0) -> Node:
    """A document from Python data. Nodes within the data keep their own places."""
    if isinstance(value, Node):
        return value
    if depth > DEEPEST:
        raise InputError("is nested too deeply, or contains itself", Where(where.file, where.line))
    if value is None or isinstance(value, str):
        return Node(value, where)
    if isinstance(value, bool | numbers.Integral):
        return Node(str(value).lower(), where)
    if isinstance(value, numbers.Real):
        return Node(repr(float(value)), where)
    if isinstance(value, os.PathLike):
        return Node(os.fspath(value), where)
    if hasattr(value, "is_directed"):  # a networkx graph
        return to_node(_edges(value, where), where, depth + 1)
    if hasattr(value, "tolil"):  # a SciPy sparse matrix
        rows = value.tolil()
        return to_node(
            [dict(zip(*row, strict=True)) for row in zip(rows.rows, rows.data, strict=True)],
            where,
            depth + 1,
        )
    if isinstance(value, Mapping):
        entries = {
            str(key): to_node(item, where.child(str(key)), depth + 1) for key, item in value.items()
        }
        if len(entries) < len(value):
            raise InputError("two keys are the same when read as text; remove one", where)
        return Node(entries, where)
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset | bytes):
        return Node(
            tuple(to_node(item, where.child(i), depth + 1) for i, item in enumerate(value)), where
        )
    raise InputError(
        f"a {type(value).__name__} cannot be part of a scenario; use text, numbers, lists or dicts",
        where,
    )


def _edges(graph: Any, where: Where) -> list[list[object]]:
    edges = [list(edge) for edge in graph.to_directed().edges(data="commodity")]
    if unnamed := next((edge for edge in edges if edge[2] is None), None):
        raise InputError(
            f"the edge from '{unnamed[0]}' to '{unnamed[1]}' needs the attribute 'commodity'", where
        )
    return [[node] for node in graph] + edges
