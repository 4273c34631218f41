"""Galileo dynamic fault trees as scenario documents.

The meanings are Storm's. Where they are not, a note says so.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import networkx as nx

from shipmodel.errors import Where, listed
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.galileo_syntax import GATES, RULES, Definition, parse_galileo


def read_galileo(text: str, file: str, time: Node | None) -> Node:
    """The document for a tree's text. It asks for the MTTF, and the unreliability at `time`.

    With repairs it also asks for the unavailability, then and in the long run.
    """
    top, elements = parse_galileo(text, file)
    tree = _Tree(elements, top.text())
    tree.refuse_what_has_no_meaning()
    sections: dict[str, dict[str, Node]] = {
        key: {} for key in ("components", "gates", "dependencies", "constraints")
    }
    for name, element in elements.items():
        section, entry = _entry(element, name in tree.dormant)
        sections[section][name] = to_node(entry, element.where)
    document: dict[str, object] = {"format": 1}
    if time:
        document["horizon"] = time
    if notes := [*tree.notes_on_spare_gates(), *tree.differences_from_storm(), *_scales(elements)]:
        document["notes"] = notes
    measures = ["unreliability", "mttf"] if time else ["mttf"]
    if tree.repaired:
        measures += (
            ["unavailability", "steady_unavailability"] if time else ["steady_unavailability"]
        )
    document |= {key: entries for key, entries in sections.items() if entries}
    document["measures"] = [{"measure": measure, "of": top} for measure in measures]
    return to_node(document, Where(file))


class _Tree:
    """The spare modules of a tree, and the events that are `dormant` in them.

    As in Storm, a module is all that ordinary gates join to an input of a spare gate, upwards as
    well as downwards. One that is joined to the top event is active throughout.
    """

    def __init__(self, elements: dict[str, Definition], top: str) -> None:
        self.elements = elements
        self.spare_gates = {name: each for name, each in elements.items() if each.is_spare_gate}
        self.repaired = {name for name, each in elements.items() if each.attributes.get("repair")}
        self.below, self.joined = nx.DiGraph(), nx.Graph()
        for name, element in elements.items():
            self.below.add_node(name)
            self.below.add_edges_from((name, each) for each in element.inputs)
            self.joined.add_node(name)
            if not element.is_spare_gate and element.kind not in RULES:
                self.joined.add_edges_from((name, each) for each in element.inputs)
        self.active = nx.node_connected_component(self.joined, top)
        self.governed = {name for gate in self.spare_gates for name in self._under(gate)}
        self.dormant = self.governed - self.active

    def _under(self, name: str) -> set[str]:
        return nx.descendants(self.below, name)

    def _in_order(self, names: set[str]) -> list[str]:
        return [name for name in self.elements if name in names]

    def _rests(self, name: str) -> bool:
        return self.elements[name].attributes.get("dorm", 1) < 1

    def refuse_what_has_no_meaning(self) -> None:
        if nested := self.governed & self.active & self.spare_gates.keys():
            raise self.spare_gates[min(nested)].error(
                "a spare gate that is both a spare and used outside has no defined meaning"
            )
        for name, element in self.elements.items():
            is_static = element.kind in ("", "and", "or", "vote")
            if self.repaired and not is_static and (found := self._under(name) & self.repaired):
                raise self.elements[min(found)].error(
                    f"repair= has a defined meaning only under and, or and voting gates, but this "
                    f"event lies under the {element.kind} '{name}'"
                )
            dependents = element.inputs[1:] if element.kind in ("fdep", "pdep") else []
            if gate := next((each for each in dependents if self.elements[each].kind), None):
                raise element.error(
                    f"the dependent '{gate}' is a gate, and only basic events can be dependents. "
                    f"List the events that fail, or put '{gate}' and a new dependent event with "
                    "lambda=0 under an or gate"
                )

    def notes_on_spare_gates(self) -> Iterator[str]:
        """Only `dorm=` sets dormancy, whatever the gate is called."""
        hot, resting = set(), set()
        for gate in self.spare_gates.values():
            spares = {name for each in gate.inputs[1:] for name in (each, *self._under(each))}
            for name in (name for name in spares if not self.elements[name].kind):
                pace = self.elements[name].attributes.get("dorm", 1) if name in self.dormant else 1
                if gate.kind == "csp" and pace and "prob" not in self.elements[name].attributes:
                    hot.add(name)
                if gate.kind == "hsp" and pace < 1:
                    resting.add(name)
        if hot:
            yield (
                f"a csp gate has spares that age while they wait ({listed(self._in_order(hot), 4)})"
                ": as in Storm, a spare is cold only with dorm=0, and if it is not used elsewhere"
            )
        if resting:
            yield (
                f"an hsp gate has spares that are not hot ({listed(self._in_order(resting), 4)}): "
                "as in Storm, dorm= decides, and not the gate's name"
            )

    def differences_from_storm(self) -> Iterator[str]:
        inputs = {name for gate in self.spare_gates.values() for name in gate.inputs}
        heads: dict[frozenset[str], list[str]] = defaultdict(list)
        for name in self._in_order(inputs - self.active):
            heads[frozenset(nx.node_connected_component(self.joined, name))].append(name)
        for module, names in heads.items():
            if len(names) > 1:
                yield (
                    f"the spare modules {listed(names, 4)} overlap, which Storm refuses; here an "
                    "event runs as soon as any module that it lies under is in use"
                )
            elif beside := set(filter(self._rests, module - {*names, *self._under(names[0])})):
                yield (
                    f"unlike in Storm, the spare module '{names[0]}' ends at that input: what a "
                    f"parent gate joins to it ({listed(self._in_order(beside), 4)}) does not wait "
                    "with it"
                )
        staged = {n for n in self.dormant if self.elements[n].attributes.get("phases", 1) > 1}
        if erlang := set(filter(self._rests, staged)):
            yield (
                "unlike in Storm, dorm= slows all phases of a waiting Erlang event "
                f"({listed(self._in_order(erlang), 4)}); Storm lets it age faster"
            )


def _scales(elements: dict[str, Definition]) -> Iterator[str]:
    if any("rate" in element.attributes for element in elements.values()):
        yield (
            "as in Storm, rate= of a Weibull event is its scale, a time: it has failed by t with "
            "the probability 1 - exp(-(t / rate)^shape)"
        )


def _entry(element: Definition, is_dormant: bool) -> tuple[str, dict[str, Any]]:
    """The section of a scenario that an element belongs in, and its keys."""
    given, inputs = element.attributes, element.inputs
    if element.kind in ("fdep", "pdep"):
        if len(inputs) < 2:
            raise element.error("a dependency needs a trigger and at least one dependent")
        return "dependencies", {"trigger": inputs[0], "fails": inputs[1:], **given}
    if element.kind in RULES:
        return "constraints", {"sequence" if element.kind == "seq" else "mutex": inputs}
    if element.kind:
        if element.kind in ("and", "or"):
            inputs = list(dict.fromkeys(inputs))
        if element.kind == "vote":
            return "gates", {"vote": int(given["vote"]), "of": inputs}
        return "gates", {GATES[element.kind]: inputs}
    keys: dict[str, Any] = {"failure": _law(given)}
    if is_dormant and "dorm" in given:
        keys["dormancy"] = given["dorm"]
    if given.get("repair"):
        keys["repair"] = {"rate": given["repair"]}
    return "components", keys


def _law(given: dict[str, float]) -> dict[str, Any]:
    if "prob" in given:
        return {"probability": given["prob"]}
    if "shape" in given:
        return {
            "weibull": {"shape": given["shape"], "scale": given.get("scale", given.get("rate"))}
        }
    if given.get("phases", 1) > 1 and given["lambda"]:
        return {"gamma": {"shape": int(given["phases"]), "scale": 1 / given["lambda"]}}
    return {"rate": given["lambda"]}
