"""`modes`: a component that fails in several ways, as one component for each of them.

The modes are in series, and none ages while one is out. The component's own name goes to that
series. If it has needs, it stays a component that needs its modes as well, since only components
pass a commodity on.
"""

from collections.abc import Mapping
from dataclasses import replace

from shipmodel.format.components import COMPONENT, MODE
from shipmodel.format.draft import Draft
from shipmodel.format.keys import Entry
from shipmodel.format.layers import laid_over
from shipmodel.format.values import Scope
from shipmodel.model.names import hidden_name, series_of_modes
from shipmodel.model.parts import AgeingRule, Component, Gate, Need
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node

_OF_EVERY_MODE = ("duty", "maintenance", "cost", "dormancy")
_BESIDE_A_REPAIR = ("delay", "crew", "store")
# What can fail the whole component becomes a mode of its own. It would else count once per mode.
_FURTHER_MODES = {"hit": ("in", "hit_repair"), "start": ("start_failure", "failed_at_start")}


def split_into_modes(draft: Draft, scope: Scope) -> None:
    """Put each component's modes in its place, and note them in `draft.modes`."""
    components: dict[str, Node] = {}
    gates = {}
    for name, node in draft.components.items():
        if "modes" not in node.entries():
            components[name] = node
            continue
        entry = COMPONENT.read(node, scope)
        modes = {f"{name}.{mode}": keys for mode, keys in _modes(entry).items()}
        for mode, keys in modes.items():
            if mode in draft.components or mode in components:
                raise keys.error(f"'{mode}' already names a component; rename one of them")
        components |= modes
        draft.modes[name] = tuple(modes)
        if "needs" in entry:
            components[name] = Node({"needs": entry.nodes["needs"]}, node.where)
        elif name in draft.functions:
            raise draft.functions[name].error(f"'{name}' already names a component; rename one")
        else:
            gates[name] = to_node({"all": list(modes)}, node.where)
    draft.components = components
    draft.functions = gates | draft.functions


def _modes(entry: Entry) -> dict[str, Node]:
    """The keys of each mode, with those that it inherits."""

    def keys_among(*names: str) -> dict[str, Node]:
        return {name: entry.nodes[name] for name in names if name in entry}

    handled = {"type", "modes", "needs", *MODE.keys, *_OF_EVERY_MODE, *_FURTHER_MODES["hit"]}
    if other := entry.nodes.keys() - handled - {"route", "copies"}:  # those two are refused later
        raise entry.error(f"'{min(other)}' has no defined meaning beside 'modes'", min(other))
    written = entry.named_nodes("modes")
    if not written:
        raise entry.error("name at least one mode, or give 'failure'", "modes")
    modes = {
        name: Node(node.fields(optional=MODE.keys), node.where) for name, node in written.items()
    }
    is_repaired = "repair" in entry or any("repair" in mode.entries() for mode in modes.values())
    for name, its_keys in _FURTHER_MODES.items():
        if further := keys_among(*its_keys):
            if name in modes:
                raise modes[name].error(
                    f"'{min(further)}' makes a mode of this name; rename this one"
                )
            modes[name] = Node(further, entry.node.where)
    if keys_among(*_FURTHER_MODES["start"]) and is_repaired and "repair" not in entry:
        raise entry.error(
            "nothing would repair a failure at the start; give the component a 'repair', or move "
            "'start_failure' and 'failed_at_start' into one of its modes"
        )
    inherited = Node(keys_among("repair", *_BESIDE_A_REPAIR), entry.node.where)
    found = {}
    for name, own in modes.items():
        keys = laid_over(inherited, own, COMPONENT).entries()
        if (is_repaired or "hit_repair" in entry) and not keys.keys() & {"repair", "hit_repair"}:
            idle = set(_BESIDE_A_REPAIR) - own.entries().keys()  # they serve the other modes
            keys = {key: node for key, node in keys.items() if key not in idle}
        found[name] = Node(keys | keys_among(*_OF_EVERY_MODE, "route", "copies"), own.where)
    return found


def with_modes(scenario: Scenario, modes: Mapping[str, tuple[str, ...]]) -> Scenario:
    """The scenario in which the modes of each component belong together."""
    if not modes:
        return scenario
    parts: dict[str, Component] = {part.name: part for part in scenario.components}
    gates, rules = [], []
    for name, its_modes in modes.items():
        series = name
        if name in parts:
            series = series_of_modes(name)
            gates.append(Gate(series, its_modes, len(its_modes)))
            own_modes = Need(hidden_name("modes"), (series,))
            parts[name] = replace(parts[name], needs=(*parts[name].needs, own_modes))
        if len(its_modes) > 1:
            rules.append(AgeingRule(series, its_modes, 0.0))
        is_repaired = any(parts[mode].is_repairable for mode in its_modes)
        for mode in its_modes:
            others = tuple(other for other in its_modes if other != mode)
            served_with = others if is_repaired and parts[mode].maintenance else ()
            parts[mode] = replace(parts[mode], mode_of=name, served_with=served_with)
    return replace(
        scenario,
        components=tuple(parts.values()),
        functions=(*gates, *scenario.functions),
        ageing_rules=(*scenario.ageing_rules, *rules),
    )


def refuse_whole_components(entry: Entry, key: str, scenario: Scenario) -> None:
    """What fails a component with modes must say in which."""
    for node in entry.nodes[key].items() if key in entry else ():
        if modes := scenario.logic.modes.get(node.text()):
            raise node.error(f"'{node.value}' has failure modes; name one, such as '{modes[0]}'")
