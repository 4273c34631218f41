"""Open-PSA Model Exchange Format, static fault trees, as scenario documents.

A true event is a failed one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shipmodel.errors import InputError, Where, unknown
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.openpsa_expressions import Expressions, Scoped, is_true
from shipmodel.readers.quantities import Quantities
from shipmodel.readers.xml_file import Element, read_xml

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "not", "nand", "nor", "xor", "iff", "imply")
_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_DEFAULT_TIME = "8760"


@dataclass(eq=False)
class _Definition:
    name: str  # the full path if it is private
    kind: str
    element: Element
    scope: str


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in ("label", "attributes")]


def _only_child(element: Element, what: str) -> Element:
    if len(content := _content(element)) != 1:
        raise element.error(f"<{element.tag}> needs exactly one {what}")
    return content[0]


class _Model:
    def __init__(self, time: float) -> None:
        # Events and parameters have names of their own, so each has its table.
        self.names: dict[str, dict[str, _Definition]] = {"event": {}, "parameter": {}}
        self.paths: dict[str, dict[str, _Definition]] = {"event": {}, "parameter": {}}
        self.groups: list[tuple[Element, str]] = []
        self.expressions = Expressions(time, self._parameter)
        self.sections: dict[str, dict[str, Node]] = {
            "components": {},
            "gates": {},
            "common_cause": {},
        }
        self.used: set[tuple[str, str]] = set()  # (tree, gate that one of its gates uses)
        self.frozen = 0  # expressions that stand as their value at the mission time

    def declare(self, container: Element, scope: str, private: bool) -> None:
        for element in _content(container):
            hidden = element.attributes.get("role", "private" if private else "public") == "private"
            kind = element.tag.removeprefix("define-")
            if kind in ("fault-tree", "component"):
                self.declare(element, f"{scope}.{element.get('name')}".lstrip("."), hidden)
            elif kind == "model-data":
                self.declare(element, scope, private)
            elif (
                kind in ("gate", "basic-event", "house-event", "parameter") and kind != element.tag
            ):
                self._define(element, kind, scope, hidden)
            elif kind == "CCF-group":
                self.groups.append((element, scope))
                for member in self._part(element, "members").children:
                    self._define(member, "member", scope, hidden)
            else:
                raise element.error(
                    f"<{element.tag}> is not supported: only static fault trees "
                    "and their data are read"
                )

    def _define(self, element: Element, kind: str, scope: str, private: bool) -> None:
        path = f"{scope}.{element.get('name')}".lstrip(".")
        table = "parameter" if kind == "parameter" else "event"
        new = _Definition(path if private else element.get("name"), kind, element, scope)
        if (first := self.names[table].setdefault(new.name, new)) is not new:
            raise element.error(
                f"is defined twice; first at {first.element.file}:{first.element.line}"
            )
        self.paths[table][path] = new

    def _find(self, reference: Element, scope: str) -> _Definition:
        name = reference.get("name")
        table = "parameter" if reference.tag == "parameter" else "event"
        found = (
            self.paths[table].get(f"{scope}.{name}")
            or self.names[table].get(name)
            or self.paths[table].get(name)
        )
        wanted = reference.attributes.get("type", reference.tag)
        if found is None:
            near = [
                each.element.get("name")
                for each in self.names[table].values()
                if each.scope == scope
            ]
            raise unknown(
                wanted.replace("-", " "), name, [*near, *self.names[table]], reference.where
            )
        if wanted not in ("event", found.kind.replace("member", "basic-event")):
            raise reference.error(f"is a {found.kind}, not a {wanted}")
        return found

    def _parameter(self, reference: Element, scope: str) -> Scoped:
        found = self._find(reference, scope)
        return _only_child(found.element, "expression"), found.scope

    @staticmethod
    def _part(element: Element, tag: str) -> Element:
        found = [child for child in element.children if child.tag == tag]
        if len(found) != 1:
            raise element.error(f"needs one <{tag}>")
        return found[0]

    def _add(self, section: str, name: str, entry: Any, element: Element) -> str:
        self.sections[section][name] = to_node(entry, Where(element.file, element.line, name))
        return name

    def _keys(self, expression: Element, scope: str, plain: bool = False) -> dict[str, Any]:
        keys = self.expressions.component(expression, scope)
        if plain and len(keys) > 1:
            keys = {"failure": {"probability": self.expressions.value(expression, scope)}}
        if "probability" in keys["failure"] and expression.tag != "float":
            self.frozen += 1
        return keys

    def translate(self) -> None:
        for each in self.names["event"].values():
            element = each.element
            if each.kind == "gate":
                self._gate(each.name, _only_child(element, "formula"), each.scope)
            elif each.kind == "basic-event":
                keys = self._keys(_only_child(element, "probability"), each.scope)
                self._add("components", each.name, keys, element)
            elif each.kind == "house-event":
                true = bool(_content(element)) and is_true(_only_child(element, "constant"))
                self._constant(each.name, true, element)
        for element, scope in self.groups:
            self._common_cause(element, scope)

    def _constant(self, name: str, true: bool, element: Element) -> str:
        return self._add("components", name, {"failure": {"house": true}}, element)

    def _argument(self, element: Element, name: str, scope: str) -> str:
        if element.tag in _REFERENCES:
            found = self._find(element, scope).name
            self.used.add((scope.partition(".")[0], found))
            return found
        if name in self.names["event"]:
            raise element.error(f"the name '{name}' is needed for this formula; rename that event")
        if element.tag == "constant":
            return self._constant(name, is_true(element), element)
        return self._gate(name, element, scope)

    def _gate(self, name: str, formula: Element, scope: str) -> str:
        tag = formula.tag
        if tag not in (*_REFERENCES, *_CONNECTIVES, "constant", "atleast", "cardinality"):
            raise unknown(
                "connective", tag, [*_CONNECTIVES, "atleast", "cardinality"], formula.where
            )
        arguments = [formula] if tag in (*_REFERENCES, "constant") else formula.children
        inputs = [
            self._argument(each, f"{name}/{i + 1}", scope) for i, each in enumerate(arguments)
        ]
        entry: dict[str, Any] = {tag if tag in _CONNECTIVES else "or": inputs}
        if tag in ("and", "or", "nand", "nor"):
            entry = {tag: list(dict.fromkeys(inputs))}
        elif tag == "atleast":
            entry = {"vote": formula.get("min"), "of": inputs}
        elif tag == "cardinality":
            entry = {"between": [formula.get("min"), formula.get("max")], "of": inputs}
        return self._add("gates", name, entry, formula)

    def _common_cause(self, element: Element, scope: str) -> None:
        if (model := _MODELS.get(element.get("model"))) is None:
            raise unknown("model", element.get("model"), _MODELS, element.where)
        members = [
            self._find(member, scope).name for member in self._part(element, "members").children
        ]
        keys = self._keys(
            _only_child(self._part(element, "distribution"), "expression"), scope, plain=True
        )
        for member in members:
            self._add("components", member, keys, element)
        inside = []
        for child in element.children:
            inside += child.children if child.tag == "factors" else [child]
        listed = [each for each in inside if each.tag == "factor"]
        lowest = {"beta": len(members), "mgl": 2}.get(model, 1)
        factors: dict[int, float] = {}
        level = lowest - 1
        for factor in listed:
            given = factor.attributes.get("level", str(level + 1)).strip()
            level = int(given) if given.isdecimal() and len(given) < 6 else -1
            factors[level] = self.expressions.value(_only_child(factor, "expression"), scope)
        if sorted(factors) != list(range(lowest, lowest + len(listed))):
            raise element.error(f"the levels of its factors must run from {lowest}, each once")
        entry = {
            "members": members,
            model: [factors[level] for level in sorted(factors)],
            "splits": "probability",
        }
        self._add("common_cause", f"{scope}.{element.get('name')}".lstrip("."), entry, element)

    def tops(self) -> list[str]:
        """The gates that no other gate of their own fault tree uses."""
        gates = (each for each in self.names["event"].values() if each.kind == "gate")
        return [
            each.name
            for each in gates
            if (each.scope.partition(".")[0], each.name) not in self.used
        ]


def read_openpsa(paths: Sequence[Path], time: Node | None) -> Node:
    """The document for a model's files. It asks for each top gate's unavailability at `time`."""
    where = Where(str(paths[0]))
    horizon = time or Node(_DEFAULT_TIME, where)
    hours = Quantities().time(horizon)
    model = _Model(hours)
    for root in map(read_xml, paths):
        if root.tag != "opsa-mef":
            raise root.error("an Open-PSA model starts with <opsa-mef>")
        model.declare(root, "", False)
    try:
        model.translate()
    except RecursionError:
        raise InputError("its parameters or formulas are nested too deeply", where) from None
    if not (tops := model.tops()):
        raise InputError(
            "has no top gate. Give all files of the model together, and check for a cycle", where
        )
    notes = []
    if not time and model.expressions.uses_time:
        notes.append(f"the mission time is {_DEFAULT_TIME} h; choose another with --time")
    if model.expressions.deviates == 1:
        notes.append("1 random deviate counts as its mean")
    elif model.expressions.deviates:
        notes.append(f"{model.expressions.deviates} random deviates count as their mean")
    if model.frozen and model.expressions.uses_time:
        notes.append(
            f"{model.frozen} expressions are no law over time, and stand as "
            f"their probability at {hours:g} h"
        )
    document: dict[str, Any] = {"format": 1}
    if hours:
        document["horizon"] = horizon
    if notes:
        document["notes"] = notes
    document |= {key: entries for key, entries in model.sections.items() if entries}
    return to_node(
        document | {"measures": [{"measure": "unavailability", "of": tops, "at": horizon}]}, where
    )
