"""Galileo dynamic fault trees as scenario documents, with Storm's meanings."""

import re
from dataclasses import dataclass, field

import networkx as nx

from shipmodel.errors import InputError, Where, unknown
from shipmodel.readers.document import Node, to_node
from shipmodel.readers.quantities import NUMBER

_TOKEN = re.compile(
    r"""
    \s+ | //[^\n]* | /\*.*?\*/                      # space and comments
    | (?P<end>;)
    | "(?P<name>[^"\n]*)"
    | (?P<word>(?:[^\s;"=/] | \s*=\s* | /(?![/*]))+)  # spaces may stand around =
    """,
    re.DOTALL | re.VERBOSE,
)
_GATES = {"and": "and", "or": "or", "wsp": "spare", "csp": "spare", "hsp": "spare"}
_GATES |= {
    f"{kind}{end}": f"priority_{kind[1:]}"
    for kind in ("pand", "por")
    for end in ("", "-incl", "<=")
}
_RULES = ("fdep", "pdep", "seq", "mutex")
_ATTRIBUTES = ("lambda", "prob", "dorm", "phases")


@dataclass
class _Definition:
    where: Where
    kind: str = ""  # empty for a basic event
    inputs: list[str] = field(default_factory=list)
    attributes: dict[str, float] = field(default_factory=dict)

    def error(self, message: str) -> InputError:
        return InputError(message, self.where)


def _statements(text: str, file: str) -> list[tuple[list[str], Where]]:
    statements = []
    words: list[str] = []
    line = 1
    start = 1
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            raise InputError("a quote or a comment is never closed", Where(file, line))
        start = start if words else line
        if token.lastgroup == "end" and words:
            statements.append((words, Where(file, start, words[0])))
            words = []
        elif token.lastgroup in ("name", "word"):
            words.append(
                token["name"] if token.lastgroup == "name" else "".join(token["word"].split())
            )
        line += token[0].count("\n")
        position = token.end()
    if words:
        raise InputError("this statement has no ';' at its end", Where(file, start))
    return statements


def _number(text: str, element: _Definition) -> float:
    if not re.fullmatch(NUMBER, text):
        raise element.error(
            f"expected a number, found '{text}'; parameters and expressions are not supported"
        )
    return float(text)


def _definition(words: list[str], where: Where) -> _Definition:
    if len(words) < 2:
        raise InputError("expected a gate type or attributes after the name", where)
    kind = words[1].lower()
    element = _Definition(where)
    if "=" in kind and not kind.startswith("pdep=") and kind not in _GATES:
        for key, _, value in (word.partition("=") for word in words[1:]):
            if key.lower() in element.attributes or key.lower() not in _ATTRIBUTES:
                raise element.error(
                    f"the attribute '{key}' is repeated or not supported; use "
                    f"{', '.join(_ATTRIBUTES)}"
                )
            element.attributes[key.lower()] = _number(value, element)
        if ("lambda" in element.attributes) == ("prob" in element.attributes):
            raise element.error("a basic event needs either lambda= or prob=")
        return element
    element.kind = kind
    element.inputs = words[2:]
    if kind.startswith("pdep="):
        element.kind = "pdep"
        element.attributes = {"probability": _number(kind[5:], element)}
    elif vote := re.fullmatch(r"([0-9]{1,6})of([0-9]{1,6})|vot([0-9]{1,6})", kind):
        if vote[2] and int(vote[2]) != len(element.inputs):
            raise element.error(f"'{kind}' needs {vote[2]} inputs, not {len(element.inputs)}")
        element.kind = "vote"
        element.attributes = {"vote": int(vote[1] or vote[3])}
    elif kind not in _GATES and kind not in ("fdep", "seq", "mutex"):
        raise element.error(
            f"the gate type '{kind}' is not supported; use {', '.join([*_GATES, 'KofN', *_RULES])}"
        )
    return element


def read_galileo(text: str, file: str, time: Node | None) -> Node:
    """The document for a tree's text. It asks for the MTTF, and the unreliability at `time`."""
    elements: dict[str, _Definition] = {}
    top = None
    for words, where in _statements(text, file):
        if words[0].lower() == "toplevel":
            if top or len(words) != 2:
                raise InputError('give one top event, as: toplevel "name";', where)
            top = Node(words[1], where)
        elif words[0] in elements:
            raise InputError(
                f"is defined twice (first on line {elements[words[0]].where.line})", where
            )
        else:
            elements[words[0]] = _definition(words, where)
    if top is None:
        raise InputError('has no top event; add: toplevel "name";', Where(file))
    events = {name: element for name, element in elements.items() if element.kind not in _RULES}
    for element in elements.values():
        if missing := [name for name in element.inputs if name not in elements]:
            raise unknown("event", missing[0], elements, element.where)
        if element.kind not in _RULES:
            element.inputs = [name for name in element.inputs if name in events]
    top.choice("event", events)
    document: dict[str, dict] = {
        "components": {},
        "gates": {},
        "dependencies": {},
        "constraints": {},
    }
    dormant = _dormant(events, top.text())
    for name, element in elements.items():
        section, entry = _entry(element, name in dormant)
        document[section][name] = to_node(entry, element.where)
    whole: dict[str, object] = {"format": 1}
    measures = [{"measure": "mttf", "of": top}]
    if time:
        whole["horizon"] = time
        measures.insert(0, {"measure": "unreliability", "of": top})
    whole |= {key: entries for key, entries in document.items() if entries}
    return to_node(whole | {"measures": measures}, Where(file))


def _dormant(events: dict[str, _Definition], top: str) -> set[str]:
    """The events in spare modules.

    A module that is also joined to the top by ordinary gates is active throughout.
    """
    spares = {
        name: element for name, element in events.items() if _GATES.get(element.kind) == "spare"
    }
    joined, below = nx.Graph(), nx.DiGraph()
    for name, element in events.items():
        below.add_edges_from((name, each) for each in element.inputs)
        joined.add_node(name)
        joined.add_edges_from((name, each) for each in element.inputs if name not in spares)
    active = nx.node_connected_component(joined, top)
    governed = {name for gate in spares if gate in below for name in nx.descendants(below, gate)}
    if nested := governed & active & spares.keys():
        raise spares[min(nested)].error(
            "a spare gate that is both a spare and used outside has no defined meaning"
        )
    return governed - active


def _entry(element: _Definition, dormant: bool) -> tuple[str, dict]:
    given, inputs = element.attributes, element.inputs
    if element.kind in ("fdep", "pdep"):
        if len(inputs) < 2:
            raise element.error("a dependency needs a trigger and at least one dependent")
        return "dependencies", {"trigger": inputs[0], "fails": inputs[1:], **given}
    if element.kind in _RULES:
        return "constraints", {"sequence" if element.kind == "seq" else "mutex": inputs}
    if element.kind:
        if element.kind in ("and", "or"):
            inputs = list(dict.fromkeys(inputs))
        if element.kind == "vote":
            return "gates", {"vote": int(given["vote"]), "of": inputs}
        return "gates", {_GATES[element.kind]: inputs}
    phases = given.get("phases", 1)
    if not (phases >= 1 and float(phases).is_integer()):
        raise element.error(f"phases must be a whole number above 0, not {phases:g}")
    law: dict = {"probability": given["prob"]} if "prob" in given else {"rate": given["lambda"]}
    if phases > 1 and given.get("lambda"):
        law = {"gamma": {"shape": int(phases), "scale": 1 / given["lambda"]}}
    if dormant and "dorm" in given:
        return "components", {"failure": law, "dormancy": given["dorm"]}
    return "components", {"failure": law}
