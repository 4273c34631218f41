"""The keys of a fault tree's gate: logic over failures, which becomes logic over what is up."""

from collections.abc import Sequence
from itertools import pairwise

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import Count, ListOf, Names
from shipmodel.model.names import helper_name
from shipmodel.model.parts import Function, Gate, Latch, Spare

_EVENTS = Names("event")
GATE = Section(
    "gate",
    Key("of", _EVENTS, "the inputs", required=True, only_with=("vote", "between")),
    forms=[
        Key("and", _EVENTS, "down when all of these are"),
        Key("or", _EVENTS, "down when one of these is"),
        Key("vote", Count(1), "down when at least so many of its inputs are"),
        Key("between", ListOf(Count()), "down when `[fewest, most]` of its inputs are"),
        Key("not", _EVENTS, "down when this one is up"),
        Key("nand", _EVENTS, "down unless all of these are"),
        Key("nor", _EVENTS, "down when none of these is"),
        Key("xor", _EVENTS, "down when an odd number of these are"),
        Key("iff", _EVENTS, "down when both of these two are, or neither"),
        Key("imply", _EVENTS, "down unless the first of these two is down and the second up"),
        Key("priority_and", _EVENTS, "down when all of these are, and went down in this order"),
        Key("priority_or", _EVENTS, "down when the first is, and no other went down before it"),
        Key("spare", _EVENTS, "uses these one after another, and is down when none is left"),
    ],
    shared=True,
)
_FIXED_NUMBER_OF_INPUTS = {"not": 1, "iff": 2, "imply": 2}


class Helpers:
    """Makes the hidden functions of one gate or constraint.

    Each method returns a new one's name.
    """

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.made: list[Function] = []

    def name(self) -> str:
        """The name for the next one."""
        return helper_name(self.owner, len(self.made))

    def add(self, function: Function) -> str:
        """Keep one that is ready."""
        self.made.append(function)
        return function.name

    def at_least(self, need: int, inputs: Sequence[str]) -> str:
        """One that is up when so many of the inputs are."""
        return self.add(Gate(self.name(), tuple(inputs), need))

    def negation(self, name: str) -> str:
        """One that is up when this node is down."""
        return self.add(Gate(self.name(), (name,), 1, negated=True))


def read_gate(name: str, entry: Entry) -> list[Function]:
    """The gate as a function, after any helpers that it needs."""
    form, helpers = entry.form, Helpers(name)
    inputs = entry["of"] or entry[form]
    if (wanted := _FIXED_NUMBER_OF_INPUTS.get(form, len(inputs))) != len(inputs):
        noun = "input" if wanted == 1 else "inputs"
        raise entry.error(f"'{form}' takes {wanted} {noun}, not {len(inputs)}", form)
    gate = _as_function(name, entry, inputs, helpers)
    return [*helpers.made, gate]


def _as_function(name: str, entry: Entry, inputs: tuple[str, ...], helpers: Helpers) -> Function:
    count = len(inputs)
    match entry.form:
        case "and":
            return _fails_between(name, inputs, count, count)
        case "or":
            return _fails_between(name, inputs, 1, count)
        case "vote":
            return _fails_between(name, inputs, entry.read_as("vote", Count(1, count)), count)
        case "between":
            ends = entry.read_as("between", ListOf(Count(0, count)))
            if len(ends) != 2 or ends[0] > ends[1]:
                raise entry.error("expected [fewest, most]", "between")
            return _fails_between(name, inputs, *ends)
        case "not" | "nor":
            return _fails_between(name, inputs, 0, 0)
        case "nand":
            return _fails_between(name, inputs, 0, count - 1)
        case "xor":
            odd = inputs[0]
            for other in inputs[1:]:
                odd = helpers.add(_fails_between(helpers.name(), (odd, other), 1, 1))
            return Gate(name, (odd,), 1)
        case "iff":
            return Gate(name, inputs, 1, most=1)
        case "imply":
            return Gate(name, (helpers.negation(inputs[0]), inputs[1]), 2)
        case "priority_and" | "priority_or":
            return _priority(name, entry.form, inputs, helpers)
        case "spare":
            return Spare(name, inputs)
    raise NotImplementedError(f"the gate '{entry.form}' is declared, but not read")


def _fails_between(name: str, inputs: Sequence[str], fewest: int, most: int) -> Gate:
    count = len(inputs)
    if most >= count:
        return Gate(name, tuple(inputs), count - fewest + 1)
    return Gate(
        name, tuple(inputs), count - most, most=count - fewest if fewest else None, negated=True
    )


def _priority(name: str, form: str, inputs: tuple[str, ...], helpers: Helpers) -> Gate:
    """Up while a needed input is, and for ever once the inputs have failed out of order."""
    if len(inputs) == 1:
        return Gate(name, inputs, 1)
    if form == "priority_and":
        needed, pairs = inputs, list(pairwise(inputs))
    else:
        needed = inputs[:1]
        pairs = [(inputs[0], other) for other in inputs[1:]]
    in_order = [helpers.at_least(1, (helpers.negation(earlier), later)) for earlier, later in pairs]
    so_far = helpers.at_least(len(in_order), in_order)
    always = helpers.add(Latch(helpers.name(), (so_far,)))
    return Gate(name, (*needed, helpers.negation(always)), 1)
