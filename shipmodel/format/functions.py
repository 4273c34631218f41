"""The `functions` of a scenario."""

from collections.abc import Collection

from shipmodel.derived.phases import positions
from shipmodel.format.gates import Helpers
from shipmodel.format.setting import read_phase_name
from shipmodel.model.parts import Function, Gate, Hold, OutsidePhases, Standby, Voyage
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

# form -> its other required keys, its optional keys
FORMS: dict[str, tuple[list[str], list[str]]] = {
    "all": ([], []),
    "any": ([], []),
    "at_least": (["of"], []),
    "standby": ([], ["need", "dormancy"]),
    "hold": (["for"], []),
    "not": ([], []),
    "by_phase": ([], []),
}
_INPUT = "component or function"


def read_functions(
    entries: dict[str, Node], read: Quantities, names: Collection[str], voyage: Voyage | None
) -> tuple[Function, ...]:
    functions: list[Function] = []
    for name, node in entries.items():
        form, keys = _read_form(node)
        if form == "by_phase":
            functions += _read_by_phase(name, keys[form], names, voyage)
        else:
            functions.append(_read_function(name, form, keys, read, names))
    return tuple(functions)


def _read_form(node: Node) -> tuple[str, dict[str, Node]]:
    every_key = [*FORMS, *(key for required, optional in FORMS.values() for key in required + optional)]
    forms = [key for key in node.fields(optional=every_key) if key in FORMS]
    if len(forms) != 1:
        raise node.error(f"give exactly one of: {', '.join(FORMS)}")
    form = forms[0]
    return form, node.fields([form, *FORMS[form][0]], FORMS[form][1])


def _read_by_phase(name: str, node: Node, names: Collection[str], voyage: Voyage | None) -> list[Function]:
    """Up when, for each node that is named, that node is up or the voyage is in none of its phases."""
    phases_of: dict[str, list[str]] = {}
    for phase, needed in node.entries().items():
        read_phase_name(Node(phase, needed.where), voyage)
        phases_of.setdefault(needed.choice(_INPUT, names), []).append(phase)
    if not phases_of:
        raise node.error("name what each phase needs, as in {transit: one_engine, station: two_engines}")
    assert voyage
    helpers, satisfied = Helpers(name), []
    for source, phases in phases_of.items():
        outside = helpers.add(OutsidePhases(helpers.name(), positions(voyage, phases)))
        satisfied.append(helpers.at_least(1, (outside, source)))
    return [*helpers.made, Gate(name, tuple(satisfied), len(satisfied))]


def _read_function(name: str, form: str, keys: dict[str, Node], read: Quantities, names: Collection[str]) -> Function:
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
