"""The `gates` of a fault tree: logic over failures, turned into the functions that say what is up."""

from collections.abc import Collection, Sequence

from shipmodel.model.names import helper_name
from shipmodel.model.parts import Function, Gate, Latch, Spare
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

COUNTING = ("vote", "between")
FORMS = ("and", "or", *COUNTING, "not", "nand", "nor", "xor", "iff", "imply", "priority_and", "priority_or", "spare")


class Helpers:
    """Makes the hidden functions of one gate or constraint."""

    def __init__(self, owner: str) -> None:
        self.owner, self.made = owner, list[Function]()

    def name(self) -> str:
        return helper_name(self.owner, len(self.made))

    def add(self, function: Function) -> str:
        self.made.append(function)
        return function.name

    def at_least(self, need: int, inputs: Sequence[str]) -> str:
        return self.add(Gate(self.name(), tuple(inputs), need))

    def negation(self, name: str) -> str:
        return self.add(Gate(self.name(), (name,), 1, negated=True))


def _fails_between(name: str, inputs: Sequence[str], fewest: int, most: int) -> Gate:
    count = len(inputs)
    if most >= count:
        return Gate(name, tuple(inputs), count - fewest + 1)
    return Gate(name, tuple(inputs), count - most, most=count - fewest if fewest else None, negated=True)


def read_gate(name: str, node: Node, read: Quantities, names: Collection[str]) -> list[Function]:
    forms = [key for key in node.fields(optional=[*FORMS, "of"]) if key in FORMS]
    if len(forms) != 1:
        raise node.error(f"give exactly one of: {', '.join(FORMS)}")
    form, helpers = forms[0], Helpers(name)
    keys = node.fields([form, "of"] if form in COUNTING else [form])
    inputs = keys.get("of", keys[form]).choices("event", names)
    count = len(inputs)
    if count != (wanted := {"not": 1, "iff": 2, "imply": 2}.get(form, count)):
        raise keys[form].error(f"'{form}' takes {wanted} input{'s' * (wanted > 1)}, not {count}")
    spans = {"and": (count, count), "or": (1, count), "not": (0, 0), "nor": (0, 0), "nand": (0, count - 1)}
    gate: Function
    if form == "vote":
        gate = _fails_between(name, inputs, read.count(keys[form], 1, count), count)
    elif form == "between":
        ends = [read.count(end, 0, count) for end in keys[form].items()]
        if len(ends) != 2 or ends[0] > ends[1]:
            raise keys[form].error("expected [fewest, most]")
        gate = _fails_between(name, inputs, *ends)
    elif form == "xor":  # an odd number have failed
        odd = inputs[0]
        for other in inputs[1:]:
            odd = helpers.add(_fails_between(helpers.name(), (odd, other), 1, 1))
        gate = Gate(name, (odd,), 1)
    elif form == "iff":
        gate = Gate(name, inputs, 1, most=1)
    elif form == "imply":
        gate = Gate(name, (helpers.negation(inputs[0]), inputs[1]), 2)
    elif form == "spare":
        gate = Spare(name, inputs)
    else:
        gate = _fails_between(name, inputs, *spans[form]) if form in spans else _priority(name, form, inputs, helpers)
    return [*helpers.made, gate]


def _priority(name: str, form: str, inputs: tuple[str, ...], helpers: Helpers) -> Gate:
    """Up while a needed input is, and for ever once a later input has failed before an earlier one."""
    if len(inputs) == 1:
        return Gate(name, inputs, 1)
    if form == "priority_and":
        needed, pairs = inputs, list(zip(inputs, inputs[1:], strict=False))
    else:
        needed, pairs = inputs[:1], [(inputs[0], other) for other in inputs[1:]]
    in_order = [helpers.at_least(1, (helpers.negation(earlier), later)) for earlier, later in pairs]
    so_far = helpers.at_least(len(in_order), in_order)
    always = helpers.add(Latch(helpers.name(), (so_far,)))
    return Gate(name, (*needed, helpers.negation(always)), 1)
