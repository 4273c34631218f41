"""Writing modules and types out, as the plain components and functions that they stand for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from shipmodel.errors import listed
from shipmodel.format.component_types import Types, as_keys
from shipmodel.format.components import COMPONENT
from shipmodel.format.keys import Entry
from shipmodel.format.layers import check_keys
from shipmodel.format.module_binding import Binding
from shipmodel.format.module_keys import MODULE, SECTIONS, USE, copies_of, is_use
from shipmodel.model.parts import Origin
from shipmodel.readers.document import DEEPEST, Node

_MOST_COMPONENTS = 200_000


@dataclass
class _Part:
    """A component while it is put together. Its `layers` are its own keys, then those of uses."""

    layers: list[Node]
    defaults: tuple[Node, ...] = ()
    place: Node | None = None
    origin: Origin = field(default_factory=Origin)


class Expansion:
    """A scenario's `entry` without modules and types; its components' `origins`; and `notes`.

    `ratings` has the `capacity` of each use with one.
    """

    def __init__(self, entry: Entry) -> None:
        self.scope = entry.scope
        self.types = Types(entry.named_nodes("types"))
        self.modules: dict[str, Entry] = entry["modules"]
        self.defaults = _defaults(entry)
        self.used: set[str] = set()
        self.parts: dict[str, _Part] = {}
        self.ratings: dict[str, Node] = {}
        self.sections: dict[str, dict[str, Node]] = {key.name: {} for key in SECTIONS}
        for module in self.modules.values():
            _check_module(module)
        self._add(entry, "", [])
        self.sections["components"] = {name: self._keys(part) for name, part in self.parts.items()}
        self.origins = {name: self._origin(name, part) for name, part in self.parts.items()}
        written_out = {
            key: Node(nodes, entry.nodes.get(key, entry.node).where)
            for key, nodes in self.sections.items()
            if nodes
        }
        self.entry = replace(entry, nodes=entry.nodes | written_out | self._typed_patterns(entry))
        self.notes = list(self._unused(entry.node.where.file))

    def _add(self, body: Entry, prefix: str, within: list[str]) -> None:
        """The sections of a scenario or of one use. Those of its inner uses come first."""
        defaults = (
            (*self.defaults, body.nodes["defaults"])
            if within and "defaults" in body
            else self.defaults
        )
        for written, entry in body.named_nodes("components").items():
            copies = copies_of(prefix + written, entry, self.scope)
            kind = ".".join([*within[-1:], written]) if within or len(copies) > 1 else None
            for name, node in copies.items():
                if is_use(node):
                    self._use(name, USE.read(node, self.scope), prefix, within)
                else:
                    _refuse_repeat(name, node, self.parts)
                    self.parts[name] = _Part([node], defaults, origin=Origin(kind))
            if len(self.parts) > _MOST_COMPONENTS:
                raise entry.error(f"this makes more than {_MOST_COMPONENTS:,} components")
        for key in (key.name for key in SECTIONS if key.name != "components"):
            for own_name, node in body.named_nodes(key).items():
                _refuse_repeat(prefix + own_name, node, self.sections[key])
                self.sections[key][prefix + own_name] = node

    def _use(self, name: str, use: Entry, outer_prefix: str, within: list[str]) -> None:
        kind = use.nodes["module"].choice("module", self.modules)
        if kind in within or len(within) > DEEPEST:
            raise use.error(f"a module holds itself: {' -> '.join([*within, kind])}", "module")
        self.used.add(kind)
        prefix = outer_prefix + use["prefix"] if "prefix" in use else f"{name}."
        body = Binding(self.modules[kind], use, prefix).body()
        before = len(self.parts)
        self._add(body, prefix, [*within, kind])
        new = list(islice(reversed(self.parts), len(self.parts) - before))
        for part in (self.parts[each] for each in new):
            part.place = part.place or use.nodes.get("in")
            part.origin = replace(part.origin, module=kind, use=name)
        own_names = [each.removeprefix(prefix) for each in reversed(new)]
        if "components" in use:
            for own_name, keys in use.nodes["components"].fields(optional=own_names).items():
                self.parts[prefix + own_name].layers.append(keys)
        _refuse_repeat(name, use.node, self.sections["functions"])
        self.sections["functions"][name] = body.nodes["up"]
        if "capacity" in use:
            self.ratings[name] = use.nodes["capacity"]

    def _keys(self, part: _Part) -> Node:
        node = self.types.resolved(*part.layers, defaults=part.defaults)
        keys = node.entries()
        if part.place and "in" not in keys and "route" not in keys:
            return Node(keys | {"in": part.place}, node.where)
        return node

    def _origin(self, name: str, part: _Part) -> Origin:
        named = self.sections["components"][name].entries().get("type")
        return replace(part.origin, type=named.text()) if named else part.origin

    def _typed_patterns(self, entry: Entry) -> dict[str, Node]:
        """The `parts` of an FMEA table may have types too."""
        if "fmea" not in entry or "parts" not in (fmea := entry["fmea"]):
            return {}
        typed = {key: self.types.resolved(node) for key, node in fmea.named_nodes("parts").items()}
        parts = Node(typed, fmea.nodes["parts"].where)
        return {"fmea": Node(fmea.nodes | {"parts": parts}, fmea.node.where)}

    def _unused(self, file: str) -> Iterator[str]:
        """A library may well hold more than is needed, but the scenario's own file should not."""
        modules = {name: module.node for name, module in self.modules.items()}
        for kind, written, used in (
            ("types", self.types.written, self.types.used),
            ("modules", modules, self.used),
        ):
            own = (name for name, node in written.items() if node.where.file == file)
            if idle := [name for name in own if name not in used]:
                yield f"{kind} that are not used: {listed(idle)}"


def _defaults(scenario: Entry) -> tuple[Node, ...]:
    if "defaults" not in scenario:
        return ()
    for key in ("fmea", "network"):
        if key in scenario:
            message = f"'defaults' would not reach the components of '{key}'; give them types"
            raise scenario.error(message, "defaults")
    check_keys(scenario.nodes["defaults"], COMPONENT)
    return (scenario.nodes["defaults"],)


def _refuse_repeat(name: str, node: Node, taken: Mapping[str, object]) -> None:
    if name in taken:
        raise node.error(
            f"'{name}' is defined twice, once by a module or as a copy. Rename one; or, to change "
            "a part of a use, give the keys under that use's 'components'"
        )


def _check_module(module: Entry) -> None:
    check_keys(module.node, MODULE)
    parts = module.named_nodes("components")
    for node in parts.values():
        check_keys(as_keys(node), USE if is_use(node) else COMPONENT)
    if not parts:
        raise module.error("a module needs at least one entry under 'components'")
