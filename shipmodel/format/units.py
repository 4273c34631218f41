"""`units`: a component that is installed several times, as one component for each unit.

The component's own name goes to the group, which is up while one unit is. If it has needs, it stays
a component that needs the group as well, since only components pass a commodity on.
"""

from collections.abc import Iterator
from dataclasses import replace

from shipmodel.format.components import UNITS
from shipmodel.format.draft import Draft, UnitGroup
from shipmodel.format.keys import Entry
from shipmodel.model.names import helper_name, hidden_name, series_of_modes
from shipmodel.model.parts import AgeingRule, Function, Gate, Need, Standby
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node


def split_into_units(scenario: Entry, draft: Draft) -> None:
    """Put each component's units in its place, and note them in `draft.units`."""
    questions = (scenario.nodes[key] for key in ("measures", "targets") if key in scenario)
    asked = {text for node in questions for text in node.texts()}
    components: dict[str, Node] = {}
    groups = {}
    for name, node in draft.components.items():
        keys = node.entries()
        entry = UNITS.read(keys.pop("units"), scenario.scope) if "units" in keys else None
        if entry is None or entry[entry.form] == 1:
            components[name] = Node(keys, node.where)
            continue
        units = tuple(f"{name}.unit{i + 1}" for i in range(entry[entry.form]))
        needs = keys.pop("needs", None)
        for unit in units:
            if unit in draft.components:
                raise entry.error(f"'{unit}' already names a component; rename that")
            components[unit] = Node(keys, node.where)
            if name in draft.origins:
                draft.origins[unit] = draft.origins[name]
        draft.units[name] = UnitGroup(entry.form, units)
        for mode in keys["modes"].entries() if "modes" in keys else ():
            if f"{name}.{mode}" in asked:  # it is down while all units have failed in that mode
                of_units = [f"{unit}.{mode}" for unit in units]
                groups[f"{name}.{mode}"] = to_node({"any": of_units}, node.where)
        if needs:
            components[name] = Node({"needs": needs}, node.where)
        elif name in draft.functions:
            raise draft.functions[name].error(f"'{name}' already names a component; rename one")
        else:
            form = "standby" if entry.form == "standby" else "any"
            groups[name] = to_node({form: units}, node.where)
    draft.components = components
    draft.functions = groups | draft.functions


def with_units(scenario: Scenario, draft: Draft) -> Scenario:
    """Return the scenario in which the units of each component belong together."""
    if not draft.units:
        return scenario
    parts = dict(scenario.logic.components)
    functions: list[Function] = []
    rules: list[AgeingRule] = []
    for name, (arrangement, units) in draft.units.items():
        members = [mode for unit in units for mode in scenario.logic.modes.get(unit, (unit,))]
        for member in members:
            part = parts[member]
            parts[member] = replace(
                part,
                unit_of=name,
                kind=draft.kinds.get(name, name),
                duty=part.duty / (len(units) if arrangement == "shared" else 1),
                # The first unit keeps the random numbers of the lone component, so that designs
                # differ by what is added and not by luck.
                draws_as=name + member.removeprefix(units[0]) if part.whole == units[0] else None,
            )
        if arrangement == "standby" and any(parts[each].hiding_chances[0] for each in members):
            draft.warnings.append(
                f"{draft.components[members[0]].where}: with standby 'units', a failure of the "
                f"running unit of '{name}' is noticed at once, and only an idle unit's can hide. "
                "If they all wait for a demand, make them parallel."
            )
        if name in parts:
            group = series_of_modes(name)
            functions.append((Standby if arrangement == "standby" else Gate)(group, units, 1))
            own_units = Need(hidden_name("units"), (group,))
            parts[name] = replace(parts[name], needs=(*parts[name].needs, own_units))
        if arrangement == "shared":
            for gate, factor in _load_steps(name, units):
                functions.append(gate)
                rules.append(AgeingRule(gate.name, tuple(members), factor))
    return replace(
        scenario,
        components=tuple(parts.values()),
        functions=(*functions, *scenario.functions),
        ageing_rules=(*scenario.ageing_rules, *rules),
    )


def _load_steps(name: str, units: tuple[str, ...]) -> Iterator[tuple[Gate, float]]:
    """Each time a unit goes down, those that are left share its running hours."""
    for left in range(1, len(units)):
        yield Gate(helper_name(name, f"above:{left}"), units, left + 1), (left + 1) / left
