"""`types`: sets of a component's keys that have a name."""

from collections.abc import Iterable, Mapping
from functools import reduce

from shipmodel.format.components import COMPONENT
from shipmodel.format.layers import check_keys, laid_over
from shipmodel.readers.document import DEEPEST, Node


class Types:
    """The types of a scenario, and which of them were `used`."""

    def __init__(self, written: Mapping[str, Node]) -> None:
        self.written = {name: as_keys(node) for name, node in written.items()}
        self.used: set[str] = set()
        for node in self.written.values():
            check_keys(node, COMPONENT)

    def resolved(self, *layers: Node, defaults: Iterable[Node] = ()) -> Node:
        """A component's keys. Each layer goes over those before it, they over the type that the
        last of them names, and that over the `defaults`.
        """
        below, own = [as_keys(node) for node in defaults], [as_keys(node) for node in layers]
        names = [node.entries()["type"] for node in (*below, *own) if "type" in node.entries()]
        types = self._lineage(names[-1]) if names else []
        stack = [
            *below,
            *types,
            *own,
            *(Node({"type": name}, own[-1].where) for name in names[-1:]),
        ]
        return reduce(lambda base, over: laid_over(base, over, COMPONENT), stack)

    def _lineage(self, name: Node) -> list[Node]:
        """The keys of a type, after those of the types that it builds on."""
        path: list[str] = []
        parent: Node | None = name
        while parent:
            found = parent.choice("type", self.written)
            if found in path or len(path) > DEEPEST:
                raise parent.error(f"types build on each other: {' -> '.join([*path, found])}")
            path.append(found)
            parent = self.written[found].entries().get("type")
        self.used.update(path)
        return [self.written[each] for each in reversed(path)]


def as_keys(component: Node) -> Node:
    """A component as a mapping. A name alone is its type, and nothing at all has no keys."""
    if isinstance(component.value, str) and ":" not in component.value:
        return Node({"type": component}, component.where)
    return Node(component.entries(), component.where)
