"""The `functions` of a scenario."""

from collections.abc import Collection

from shipmodel.document import Node
from shipmodel.parts import Function, Gate, Hold, Standby
from shipmodel.quantities import Quantities

# form -> its other required keys, its optional keys
FORMS: dict[str, tuple[list[str], list[str]]] = {
    "all": ([], []),
    "any": ([], []),
    "at_least": (["of"], []),
    "standby": ([], ["need", "dormancy"]),
    "hold": (["for"], []),
    "not": ([], []),
}
_INPUT = "component or function"


def read_functions(entries: dict[str, Node], read: Quantities, names: Collection[str]) -> tuple[Function, ...]:
    return tuple(_read_function(name, node, read, names) for name, node in entries.items())


def _read_function(name: str, node: Node, read: Quantities, names: Collection[str]) -> Function:
    every_key = [*FORMS, *(key for required, optional in FORMS.values() for key in required + optional)]
    forms = [key for key in node.fields(optional=every_key) if key in FORMS]
    if len(forms) != 1:
        raise node.error(f"give exactly one of: {', '.join(FORMS)}")
    form = forms[0]
    keys = node.fields([form, *FORMS[form][0]], FORMS[form][1])
    if form == "hold":
        source, time = keys["hold"].choice(_INPUT, names), read.time(keys["for"])
        return Hold(name, source, time) if time else Gate(name, (source,), 1)
    if form == "not":
        return Gate(name, (keys["not"].choice(_INPUT, names),), 1, negated=True)
    inputs = keys.get("of", keys[form]).choices(_INPUT, names)
    if form == "at_least":
        return Gate(name, inputs, read.count(keys[form], 1, len(inputs)))
    if form == "standby":
        need = read.count(keys["need"], 1, len(inputs)) if "need" in keys else 1
        return Standby(name, inputs, need, read.probability(keys["dormancy"]) if "dormancy" in keys else 0.0)
    return Gate(name, inputs, len(inputs) if form == "all" else 1)
