"""A module's text as one use means it: with that use's names, inputs and parameter values."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from shipmodel.errors import InputError, listed
from shipmodel.format.components import COMPONENT
from shipmodel.format.functions import FUNCTION
from shipmodel.format.gates import GATE
from shipmodel.format.keys import Entry, Section
from shipmodel.format.layers import as_written, type_within
from shipmodel.format.missing_units import missing_unit_warnings
from shipmodel.format.module_keys import MODULE, USE, ComponentOrUse, copies_of, is_use
from shipmodel.format.values import ListOf, Name, Names, Quantity, ValueType
from shipmodel.readers.arithmetic import PARAMETER
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import Quantities

_LONGEST_VALUE = 2000  # characters, once parameters are put in
_KEYS_OF_A_SERIES = {FUNCTION.title: "all", GATE.title: "or"}


class Binding:
    """The declarations of the keys say where names stand, so a new key needs nothing here.

    A name that is neither the module's own nor an input is the scenario's.
    """

    def __init__(self, module: Entry, use: Entry, prefix: str) -> None:
        self.prefix = prefix
        self.warnings = module.scope.warnings
        nothing = Node(None, use.node.where)
        self.inputs = use.nodes.get("inputs", nothing).fields(optional=module["inputs"])
        if missing := [name for name in module["inputs"] if name not in self.inputs]:
            raise use.error(f"the module needs its input, as in: inputs: {{{missing[0]}: ...}}")
        self.values: dict[str, Node] = {}
        self.used_parameters: set[str] = set()
        self.mentioned: list[str] = []  # its own names and its inputs, as they are met
        self.module = self._with_parameters(module, use.nodes.get("parameters", nothing))
        self.parts = {
            name: node
            for written, entry in self.module.named_nodes("components").items()
            for name, node in copies_of(written, entry, module.scope).items()
        }
        logic = (*self.module.named_nodes("functions"), *self.module.named_nodes("gates"))
        self.local = dict.fromkeys((*self.parts, *logic))
        if clash := self.local.keys() & self.inputs.keys():
            message = f"'{min(clash)}' names both an input and a part; rename one"
            raise module.error(message, "inputs")
        uses = (node.entries() for node in self.parts.values() if is_use(node))
        # What the names of modes, and of the parts of inner uses, start with.
        self.inner_prefixes = (
            *(f"{name}." for name in self.parts),
            *(keys["prefix"].text() for keys in uses if "prefix" in keys),
        )

    def _with_parameters(self, module: Entry, written: Node) -> Entry:
        usual = module.named_nodes("parameters")
        given = written.fields(optional=usual)
        for name, node in usual.items():  # a usual value may be made of those before it
            value = self._with_values(node)
            self.values[name] = given.get(name, value)
            Quantity().read(self.values[name], module.scope)
            if name in given:
                # Read apart, so that a usual value that is replaced does not count as a use.
                quantities = Quantities(module.scope.quantities.parameters)
                with suppress(InputError):  # nor need it be valid
                    self.warnings += missing_unit_warnings(value, given[name], quantities)
        nodes = {
            key: self._with_values(node)
            for key, node in module.nodes.items()
            if key not in ("inputs", "parameters")
        }
        if idle := self.values.keys() - self.used_parameters:
            message = f"nothing in the module uses ${min(idle)}; use it there, or remove it"
            raise module.error(message, "parameters")
        return replace(module, nodes=nodes)

    def body(self) -> Entry:
        """The module's sections and its `up`. The names that they define still lack the prefix."""
        nodes, mentions = {}, {}
        for key, node in self.module.nodes.items():
            self.mentioned = []
            nodes[key] = self._renamed(node, MODULE.keys[key].type)
            mentions[key] = set(self.mentioned)
        mentioned: set[str] = set().union(*mentions.values())
        idle = [name for name in self.inputs if name not in mentioned]
        if "up" not in nodes:
            nodes["up"] = self._usual_up(mentions, idle)
        elif idle:
            message = f"nothing in the module uses the input '{idle[0]}'; use it, or remove it"
            raise self.module.error(message)
        return replace(self.module, nodes=nodes)

    def _usual_up(self, mentions: dict[str, set[str]], idle_inputs: list[str]) -> Node:
        if mentions["components"] - self.inputs.keys():
            raise self.module.error(
                "its parts supply each other, so not all may be needed. Say when the module is up, "
                "as in: up: {all: [...]}"
            )
        used = mentions.get("functions", set()) | mentions.get("gates", set())
        needed: list[object] = [self.prefix + name for name in self.local if name not in used]
        needed += [supplier for name in idle_inputs for supplier in self.inputs[name].items()]
        self._warn_of_suppliers(idle_inputs)
        return to_node({"all": needed}, self.module.node.where)

    def _warn_of_suppliers(self, names: Iterable[str], reading: str = "needs all") -> None:
        """Under `needs`, the same list of suppliers would mean that one of them is enough."""
        for name in (name for name in names if name in self.inputs):
            given = self.inputs[name]
            if len(suppliers := [item.text() for item in given.items()]) > 1:
                self.warnings.append(
                    f"{given.where}: the module {reading} of {listed(suppliers)} for its input "
                    f"'{name}', whereas under 'needs' one of them would be enough. To say which "
                    f"is meant, give the input one function: {{any: [{', '.join(suppliers)}]}} or "
                    "{all: [...]}."
                )

    def _with_values(self, node: Node) -> Node:
        if isinstance(node.value, dict):
            return Node({key: self._with_values(n) for key, n in node.value.items()}, node.where)
        if isinstance(node.value, tuple):
            return Node(tuple(map(self._with_values, node.value)), node.where)
        if node.value is None or "$" not in node.value:
            return node
        if (name := node.value.strip().removeprefix("$")) in self.values:
            self.used_parameters.add(name)
            return self.values[name]
        text = re.sub(PARAMETER, self._in_brackets, node.value)
        if len(text) > _LONGEST_VALUE:
            raise node.error("is too long once the module's parameters are put in")
        return Node(text, node.where)

    def _in_brackets(self, mention: re.Match[str]) -> str:
        if mention[1] not in self.values:
            return mention[0]
        self.used_parameters.add(mention[1])
        return f"({self.values[mention[1]].text('a number')})"

    def _renamed(self, node: Node, kind: ValueType | None) -> Node:
        if kind is None or node.value is None:
            return node
        kind = as_written(kind)
        if isinstance(kind, ComponentOrUse):
            kind = USE if is_use(node) else COMPONENT
        if isinstance(kind, ListOf) and isinstance(kind.item, Name):
            kind = Names(kind.item.kind)
        if isinstance(kind, Names):
            meant = (each for item in node.items() for each in self._meant(item, kind.kind))
            return Node(tuple(meant), node.where)
        if isinstance(kind, Name):
            only, *more = self._meant(node, kind.kind)
            if more:
                raise more[0].error(f"the input '{node.value}' must be one name, at {node.where}")
            return only
        if isinstance(node.value, dict):
            series = _KEYS_OF_A_SERIES.get(kind.title, "") if isinstance(kind, Section) else ""
            if series in node.value:
                self._warn_of_suppliers(item.text() for item in node.value[series].items())
            # An input that is voted on alone is plainly meant as a list.
            if series and "of" in node.value and len(voters := node.value["of"].items()) > 1:
                self._warn_of_suppliers((item.text() for item in voters), "counts a vote for each")
            inner = {key: self._renamed(n, type_within(kind, key)) for key, n in node.value.items()}
            return Node(inner, node.where)
        return node

    def _meant(self, node: Node, kind: str) -> tuple[Node, ...]:
        name = node.text()
        if name in self.inputs and kind not in ("type", "module", "letter"):
            self.mentioned.append(name)
            return self.inputs[name].items()
        is_of_nodes = "component" in kind or kind == "event"
        if is_of_nodes and (name in self.local or name.startswith(self.inner_prefixes)):
            self.mentioned.append(name)
            return (Node(self.prefix + name, node.where),)
        return (node,)
