"""Open-PSA Model Exchange Format, static fault trees, as scenario documents.

A true event is a failed one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shipmodel.errors import InputError, Where, listed, unknown
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.openpsa_expressions import Expressions, Scoped, is_true
from shipmodel.readers.openpsa_periodic import TEST_DELAY
from shipmodel.readers.quantities import Quantities
from shipmodel.readers.xml_file import ROOTS, Element, read_xml

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = ("and", "or", "not", "nand", "nor", "xor", "iff", "imply")
_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_DEFAULT_TIME = "8760"
# They make up the event trees, which use the fault trees and do not define them.
_OF_EVENT_TREES = (
    "event-tree",
    "initiating-event",
    "initiating-event-group",
    "consequence",
    "consequence-group",
    "rule",
)


@dataclass(eq=False)
class _Definition:
    name: str  # the full path if it is private
    kind: str
    element: Element
    scope: str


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
        self.passed_over: list[str] = []

    def declare(self, container: Element, scope: str, private: bool) -> None:
        for element in container.content:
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
            elif kind in _OF_EVENT_TREES:
                self.passed_over.append(f"{kind.replace('-', ' ')} '{element.get('name')}'")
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
        return found.element, found.scope

    @staticmethod
    def _part(element: Element, tag: str) -> Element:
        found = [child for child in element.children if child.tag == tag]
        if len(found) != 1:
            raise element.error(f"needs one <{tag}>")
        return found[0]

    def _add(self, section: str, name: str, entry: Any, element: Element) -> str:
        written = self.expressions.deviates.written(entry)
        self.sections[section][name] = to_node(written, Where(element.file, element.line, name))
        return name

    def _keys(self, expression: Element, scope: str, plain: bool = False) -> dict[str, Any]:
        keys = self.expressions.component(expression, scope)
        if plain and len(keys) > 1:
            value = self.expressions.value(expression, scope)
            self.expressions.deviates.follow([keys], value)
            keys = {"failure": {"probability": value}}
        if "probability" in keys["failure"] and expression.tag != "float":
            self.frozen += 1
        return keys

    def translate(self) -> None:
        for each in self.names["event"].values():
            element = each.element
            if each.kind == "gate":
                self._gate(each.name, element.only_child("formula"), each.scope)
            elif each.kind == "basic-event":
                self.expressions.owner = each.name
                keys = self._keys(element.only_child("probability"), each.scope)
                self._add("components", each.name, keys, element)
            elif each.kind == "house-event":
                true = bool(element.content) and is_true(element.only_child("constant"))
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
            entry = self._cardinality(name, formula, inputs)
        return self._add("gates", name, entry, formula)

    def _cardinality(self, name: str, formula: Element, inputs: list[str]) -> dict[str, Any]:
        """Its bounds may lie above the number of inputs."""
        fewest, most = (
            Quantities().count(Node(formula.get(bound), formula.where)) for bound in ("min", "max")
        )
        if fewest > most:
            raise formula.error(f"min={fewest} is above max={most}; swap them")
        if fewest > len(inputs):
            return {"and": [*inputs, self._constant(f"{name}/never", False, formula)]}
        return {"between": [fewest, min(most, len(inputs))], "of": inputs}

    def _common_cause(self, element: Element, scope: str) -> None:
        if (model := _MODELS.get(element.get("model"))) is None:
            raise unknown("model", element.get("model"), _MODELS, element.where)
        self.expressions.owner = element.get("name")
        members = [
            self._find(member, scope).name for member in self._part(element, "members").children
        ]
        keys = self._keys(
            self._part(element, "distribution").only_child("expression"), scope, plain=True
        )
        for member in members:
            self._add("components", member, keys, element)
        inside = []
        for child in element.children:
            inside += child.children if child.tag == "factors" else [child]
        written = [each for each in inside if each.tag == "factor"]
        lowest = {"beta": len(members), "mgl": 2}.get(model, 1)
        factors: dict[int, float] = {}
        level = lowest - 1
        for factor in written:
            given = factor.attributes.get("level", str(level + 1)).strip()
            level = int(given) if given.isdecimal() and len(given) < 6 else -1
            factors[level] = self.expressions.value(factor.only_child("expression"), scope)
        if sorted(factors) != list(range(lowest, lowest + len(written))):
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
        if root.tag not in ROOTS:
            raise root.error("an Open-PSA model starts with <opsa-mef> or <open-psa>")
        model.declare(root, "", False)
    try:
        model.translate()
    except RecursionError:
        raise InputError("its parameters or formulas are nested too deeply", where) from None
    if not (tops := model.tops()):
        raise InputError(
            "has no top gate. Give all files of the model together, and check for a cycle", where
        )
    notes = list(_notes(model, hours, is_time_given=time is not None))
    document: dict[str, Any] = {"format": 1}
    if hours:
        document["horizon"] = horizon
    if notes:
        document["notes"] = notes
    if parameters := model.expressions.deviates.parameters:
        document["parameters"] = parameters
    document |= {key: entries for key, entries in model.sections.items() if entries}
    return to_node(
        document | {"measures": [{"measure": "unavailability", "of": tops, "at": horizon}]}, where
    )


def _notes(model: _Model, hours: float, is_time_given: bool) -> Iterator[str]:
    seen = model.expressions
    if seen.uses_time and not is_time_given:
        yield f"the mission time is {_DEFAULT_TIME} h; choose another with --time"
    if model.passed_over:
        yield f"only the fault trees are solved; passed over: {listed(model.passed_over, 4)}"
    if seen.converted:
        yield f"values declared in {listed(list(seen.converted))} are converted, unlike in SCRAM"
    if count := len(seen.deviates.parameters):
        many = f"{count} random deviates count as their mean"
        drawn = ", except in `uncertainty` and `sobol`"
        if seen.deviates.is_cut:
            drawn += ", which cut a drawn probability off at 0 and 1, and a rate at 0"
        yield (many if count > 1 else "1 random deviate counts as its mean") + drawn
    if frozen := seen.frozen_deviates:
        yield (
            f"no draw of {listed(frozen, 4)} passes through a condition, a trigonometric function, "
            "another deviate, a periodic test that is no law over time, or a very long formula; "
            "there the mean is used"
        )
    if seen.histograms:
        yield (
            "histograms follow SCRAM and not the specification: each bin gives its upper bound "
            "and then its weight"
        )
    if seen.delayed_tests:
        yield (
            f"the mission ends on a periodic test; such tests are made {TEST_DELAY:g} h late, so "
            "that the value at the end is that just before, as Open-PSA means it"
        )
    if model.frozen and seen.uses_time:
        yield (
            f"{model.frozen} expressions are no law over time, and stand as "
            f"their probability at {hours:g} h"
        )
