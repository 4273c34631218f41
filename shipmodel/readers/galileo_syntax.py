"""The statements of a Galileo file, as gates and basic events with their attributes."""

import re
from dataclasses import dataclass, field

from shipmodel.errors import InputError, Where, unknown
from shipmodel.readers.arithmetic import NUMBER
from shipmodel.readers.document import Node

_TOKEN = re.compile(
    r"""
    \s+ | //[^\n]* | /\*.*?\*/                      # space and comments
    | (?P<end>;)
    | "(?P<name>[^"\n]*)"
    | (?P<word>(?:[^\s;"=/] | \s*=\s* | /(?![/*]))+)  # spaces may stand around =
    """,
    re.DOTALL | re.VERBOSE,
)
GATES = {"and": "and", "or": "or", **dict.fromkeys(("wsp", "csp", "hsp", "spare"), "spare")}
GATES |= {
    f"{kind}{end}": f"priority_{kind[1:]}"
    for kind in ("pand", "por")
    for end in ("", "-incl", "<=")
}
RULES = ("fdep", "pdep", "seq", "mutex")
_ATTRIBUTES = ("lambda", "phases", "prob", "shape", "rate", "scale", "dorm", "repair")
# The ways to give a law.
_LAWS = [{"lambda"}, {"lambda", "phases"}, {"prob"}, {"prob", "phases"}]
_LAWS += [{"shape", "rate"}, {"shape", "scale"}]
# Attributes that are read only with the values at which they change nothing.
_NEUTRAL = {
    "cov": ("imperfect coverage", (0, 1)),
    "res": ("restoration from transient failures", (0,)),
    "repl": ("replication", (1,)),
}


@dataclass
class Definition:
    """A gate, dependency or constraint with its inputs; or a basic event."""

    where: Where
    kind: str = ""  # empty for a basic event
    inputs: list[str] = field(default_factory=list)
    attributes: dict[str, float] = field(default_factory=dict)

    def error(self, message: str) -> InputError:
        """An error at its statement."""
        return InputError(message, self.where)

    @property
    def is_spare_gate(self) -> bool:
        """Whether it is one, under any of its names."""
        return GATES.get(self.kind) == "spare"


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


def _number(text: str, element: Definition) -> float:
    if not re.fullmatch(NUMBER, text):
        raise element.error(
            f"expected a number, found '{text}'; parameters and expressions are not supported"
        )
    return float(text)


def _read_attributes(words: list[str], event: Definition) -> None:
    given = event.attributes
    for key, _, value in (word.lower().partition("=") for word in words):
        if key in given or key not in (*_ATTRIBUTES, *_NEUTRAL):
            raise event.error(
                f"the attribute '{key}' is repeated or not supported; use {', '.join(_ATTRIBUTES)}"
            )
        given[key] = _number(value, event)
    for key, (meaning, neutral) in _NEUTRAL.items():
        if given.pop(key, neutral[0]) not in neutral:
            raise event.error(
                f"{meaning} is not supported; model it with gates, and write {key}={neutral[0]}"
            )
    if given.keys() - {"dorm", "repair"} not in _LAWS:
        raise event.error("a basic event needs one of: lambda=; prob=; shape= with rate= or scale=")
    if not 0 <= given.get("dorm", 1) <= 1:
        raise event.error(f"dorm must be between 0 and 1, not {given['dorm']:g}")
    phases = given.get("phases", 1.0)
    if not (phases >= 1 and phases.is_integer()):
        raise event.error(f"phases must be a whole number above 0, not {phases:g}")


def _definition(words: list[str], where: Where) -> Definition:
    if len(words) < 2:
        raise InputError("expected a gate type or attributes after the name", where)
    kind = words[1].lower()
    element = Definition(where)
    if "=" in kind and not kind.startswith("pdep=") and kind not in GATES:
        _read_attributes(words[1:], element)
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
    elif kind not in GATES and kind not in ("fdep", "seq", "mutex"):
        raise element.error(
            f"the gate type '{kind}' is not supported; use {', '.join([*GATES, 'KofN', *RULES])}"
        )
    return element


def parse_galileo(text: str, file: str) -> tuple[Node, dict[str, Definition]]:
    """The top event, and all elements by name. A dependency or constraint is no gate's input."""
    elements: dict[str, Definition] = {}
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
    events = {name: element for name, element in elements.items() if element.kind not in RULES}
    for element in elements.values():
        if missing := [name for name in element.inputs if name not in elements]:
            raise unknown("event", missing[0], elements, element.where)
        if element.kind not in RULES:
            element.inputs = [name for name in element.inputs if name in events]
    top.choice("event", events)
    return top, elements
