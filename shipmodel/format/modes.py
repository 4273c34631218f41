"""`modes`: a component that fails in several ways, as one component for each of them.

The modes are in series, and none ages while one is out. The component's own name goes to that
series. If it has needs, it stays a component that needs its modes as well, since only components
pass a commodity on.

A mode that `leaves` some capacity takes nothing down. It joins the series through a gate that is
always up, so that all which follows the logic, such as standby, still finds it there.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from shipmodel.format.components import BESIDE_A_REPAIR, COMPONENT, MODE
from shipmodel.format.draft import Draft
from shipmodel.format.keys import Entry
from shipmodel.format.layers import laid_over
from shipmodel.format.values import Scope
from shipmodel.model.names import helper_name, hidden_name, series_of_modes
from shipmodel.model.parts import AgeingRule, Component, Gate, Need
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node, to_node

_OF_EVERY_MODE = ("duty", "cost", "dormancy", "route", "copies")  # the last two are refused later
_BESIDE_A_FAILURE = ("inspection", "error_factor")
_INHERITED = ("repair", *BESIDE_A_REPAIR, "maintenance", "test", "detected", *_BESIDE_A_FAILURE)
# One turn, test or inspection serves all modes, so only the first mode that has it gets these.
_ONCE_FOR_ALL = {"maintenance": ("cost",), "test": ("cost", "breaks"), "inspection": ("cost",)}
# What can fail the whole component becomes a mode of its own. It would else count once per mode.
_FURTHER_MODES = {"hit": ("in", "hit_repair"), "start": ("start_failure", "failed_at_start")}
_OUT = "upkeep"  # the mode that maintenance and tests take out, where no failure would
ADDED_MODES = (*_FURTHER_MODES, _OUT)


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
        for mode, keys in entry["modes"].items():
            if "leaves" in keys:
                draft.leaves[f"{name}.{mode}"] = keys["leaves"]
        for mode, keys in modes.items():
            if mode in draft.components or mode in components:
                raise keys.error(f"'{mode}' already names a component; rename one of them")
        components |= modes
        draft.modes[name] = tuple(modes)
        draft.places_of_modes[name] = entry.nodes["modes"].where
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

    handled = {"type", "modes", "needs", "maintenance", *MODE.keys, *_OF_EVERY_MODE}
    if other := entry.nodes.keys() - handled - set(_FURTHER_MODES["hit"]):
        raise entry.error(f"'{min(other)}' has no defined meaning beside 'modes'", min(other))
    written = entry.named_nodes("modes")
    if not written:
        raise entry.error("name at least one mode, or give 'failure'", "modes")
    modes = {name: _without_leaves(node) for name, node in written.items()}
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
    if keys_among("maintenance", "test") and all(map(_leaves_some, written.values())):
        modes.setdefault(_OUT, Node({}, entry.node.where))
    inherited = keys_among(*_INHERITED)
    laid = {}
    for name, own in modes.items():
        offered = inherited
        if name not in written:  # nothing warns of a hit or a bad start, and a hit is never hidden
            unfit = {"inspection", "test"} if name == "hit" else {"inspection"}
            offered = {key: node for key, node in inherited.items() if key not in unfit}
        laid[name] = laid_over(Node(offered, entry.node.where), own, COMPONENT).entries()
        inherited = _without_what_was_taken(inherited, laid[name], own)
    return {
        name: Node(
            _with_effect(keys, modes[name], laid) | keys_among(*_OF_EVERY_MODE), modes[name].where
        )
        for name, keys in laid.items()
    }


def _leaves_some(mode: Node) -> bool:
    return "leaves" in mode.entries()


def _without_leaves(mode: Node) -> Node:
    keys = mode.fields(optional=MODE.keys)
    return Node({key: node for key, node in keys.items() if key != "leaves"}, mode.where)


def _without_what_was_taken(
    inherited: dict[str, Node], taken: dict[str, Node], own: Node
) -> dict[str, Node]:
    """What is left for the later modes of the keys that count once for all of them."""
    left = dict(inherited)
    for key, once in _ONCE_FOR_ALL.items():
        if key in left and key in taken and left[key].is_mapping:
            own_keys = own.entries()[key].entries() if key in own.entries() else {}
            used = set(once) - own_keys.keys()
            kept = {name: node for name, node in left[key].entries().items() if name not in used}
            left[key] = Node(kept, left[key].where)
    return left


def _with_effect(
    keys: dict[str, Node], own: Node, all_modes: Mapping[str, dict[str, Node]]
) -> dict[str, Node]:
    """A mode's keys, without those that it inherited and that serve only other modes."""
    idle: set[str] = set()
    for needed, served in (
        ({"repair", "hit_repair"}, BESIDE_A_REPAIR),
        ({"test"}, ("detected", "faulty_repair")),
        ({"restores"}, ("kijima",)),
        ({"failure"}, _BESIDE_A_FAILURE),
    ):
        if not needed & keys.keys() and any(needed & other.keys() for other in all_modes.values()):
            idle |= set(served) - own.entries().keys()
    return {key: node for key, node in keys.items() if key not in idle}


def with_modes(
    scenario: Scenario, modes: Mapping[str, tuple[str, ...]], partial: Collection[str]
) -> Scenario:
    """The scenario in which the modes of each component belong together.

    Those in `partial` leave it up.
    """
    if not modes:
        return scenario
    parts: dict[str, Component] = {part.name: part for part in scenario.components}
    functions = {function.name: function for function in scenario.functions}
    gates: list[Gate] = []
    rules = []
    for name, its_modes in modes.items():
        always_up = {
            mode: Gate(helper_name(mode, "derates"), (mode,), 0)
            for mode in its_modes
            if mode in partial
        }
        gates += always_up.values()
        inputs = tuple(always_up[mode].name if mode in partial else mode for mode in its_modes)
        series = name
        if name not in parts:
            functions[name] = Gate(name, inputs, len(inputs))
        else:
            series = series_of_modes(name)
            gates.append(Gate(series, inputs, len(inputs)))
            own_modes = Need(hidden_name("modes"), (series,))
            parts[name] = replace(parts[name], needs=(*parts[name].needs, own_modes))
        if len(its_modes) > 1:
            rules.append(AgeingRule(series, its_modes, 0.0))
        is_repaired = any(parts[mode].is_repairable for mode in its_modes)
        is_inspected = any(parts[mode].inspection for mode in its_modes)
        for mode in its_modes:
            part = replace(parts[mode], mode_of=name)
            if part.maintenance:
                plan = replace(part.maintenance, on_condition=is_inspected)
                others = tuple(other for other in its_modes if other != mode)
                served_with = others if is_repaired or plan.is_flexible else ()
                part = replace(part, maintenance=plan, served_with=served_with)
            parts[mode] = part
    return replace(
        scenario,
        components=tuple(parts.values()),
        functions=(*gates, *functions.values()),
        ageing_rules=(*scenario.ageing_rules, *rules),
    )


def refuse_whole_components(entry: Entry, key: str, scenario: Scenario) -> None:
    """What fails a component with modes or units must say in which."""
    for node in entry.nodes[key].items() if key in entry else ():
        if modes := scenario.logic.modes.get(node.text()):
            raise node.error(f"'{node.value}' has failure modes; name one, such as '{modes[0]}'")
        if members := scenario.logic.members.get(node.text()):
            raise node.error(f"'{node.value}' has several units; name each, as in '{members[0]}'")
