"""The order in which the sections of a document are read."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from shipmodel.format.chain import with_chain
from shipmodel.format.common_cause import with_common_causes
from shipmodel.format.components import read_components
from shipmodel.format.draft import Draft
from shipmodel.format.dynamics import check_combinations, with_constraints, with_dependencies
from shipmodel.format.fmea import expand_fmea
from shipmodel.format.functions import read_functions
from shipmodel.format.gates import read_gate
from shipmodel.format.layout import expand_layout
from shipmodel.format.measures import default_measures, read_measures
from shipmodel.format.network import expand_network
from shipmodel.format.setting import read_compartments, read_crews, read_hits, read_stores, read_voyage
from shipmodel.format.tasks import read_tasks
from shipmodel.model.names import is_allowed, is_helper, visible
from shipmodel.model.parts import AgeingRule
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities

_GENERAL = ("name", "notes", "horizon", "parameters", "investment", "measures", "no_exact", "chain")
_SYSTEM = (
    "crews", "stores", "components", "functions", "suspend_when_down", "voyage", "compartments", "hits", "tasks",
    "fmea", "network", "layout", "gates", "dependencies", "constraints", "common_cause",
)  # fmt: skip
KEYS = (*_GENERAL, *_SYSTEM)


def _entries(keys: dict[str, Node], key: str) -> dict[str, Node]:
    entries = keys[key].entries() if key in keys else {}
    for name, node in entries.items():
        if not is_allowed(name):
            raise node.error("a name cannot be empty or hold a NUL character")
    return entries


def read_scenario(document: Node, read: Quantities, folder: Path, tables: dict[object, Any]) -> Scenario:
    keys = document.entries()
    draft = Draft(read, folder, tables, _entries(keys, "components"), _entries(keys, "functions"))
    scenario = Scenario(
        components=(),
        horizon=read.time(keys["horizon"], positive=True) if "horizon" in keys else None,
        investment=read.number(keys["investment"], 0) if "investment" in keys else 0.0,
        no_exact=keys["no_exact"].text("the reason") if "no_exact" in keys else None,
    )
    if "chain" in keys:
        if other := next((key for key in _SYSTEM if key in keys), None):
            raise keys[other].error(f"'{other}' together with 'chain' has no defined meaning; use one or the other")
        scenario = with_chain(scenario, keys["chain"], draft)
    else:
        scenario = _with_system(_with_setting(scenario, keys, draft), keys, draft, document)
    measures = read_measures(keys["measures"], read, scenario) if "measures" in keys else default_measures(scenario)
    notes = [note.text("text") for note in keys["notes"].items()] if "notes" in keys else []
    return replace(scenario, measures=measures, notes=(*notes, *draft.notes))


def _with_setting(scenario: Scenario, keys: dict[str, Node], draft: Draft) -> Scenario:
    read, layout = draft.read, None
    compartments = read_compartments(keys["compartments"], read) if "compartments" in keys else ()
    if "network" in keys:
        expand_network(keys["network"], draft)
    if "fmea" in keys:
        expand_fmea(keys["fmea"], draft)
    if "layout" in keys:
        if compartments:
            raise keys["layout"].error("give either 'layout' or 'compartments'")
        layout, compartments = expand_layout(keys["layout"], draft)
    scenario = replace(
        scenario,
        crews=read_crews(_entries(keys, "crews"), read),
        stores=read_stores(_entries(keys, "stores"), read),
        voyage=read_voyage(keys["voyage"], read) if "voyage" in keys else None,
        compartments=compartments,
        layout=layout,
    )
    return replace(scenario, hits=read_hits(keys["hits"], read, scenario) if "hits" in keys else None)


def _with_system(setting: Scenario, keys: dict[str, Node], draft: Draft, document: Node) -> Scenario:
    read, gates, tasks = draft.read, _entries(keys, "gates"), _entries(keys, "tasks")
    if not draft.components:
        raise keys.get("components", document).error("a scenario needs at least one entry under 'components'")
    places = dict(draft.components)
    for name, node in (*draft.functions.items(), *gates.items(), *tasks.items()):
        if name in places:
            raise node.error(f"'{name}' already names a component, function or gate; rename one of them")
        if node is not tasks.get(name):
            places[name] = node
    parts = read_components(draft.components, read, places, setting)
    lowered = (function for name, node in gates.items() for function in read_gate(name, node, read, places))
    scenario = replace(
        setting,
        components=tuple(replace(p, kind=draft.kinds[p.name]) if p.name in draft.kinds else p for p in parts),
        functions=(*read_functions(draft.functions, read, places, setting.voyage), *lowered),
        tasks=read_tasks(tasks, read, places, setting.voyage),
    )
    if cycle := scenario.logic.forbidden_cycle():
        path = " -> ".join(name for name in cycle if not is_helper(name))
        raise places[visible(cycle[0])].error(f"cycle: {path}. Only components may depend on each other in a loop")
    scenario = with_common_causes(scenario, _entries(keys, "common_cause"), read)
    if "suspend_when_down" in keys:
        trigger = keys["suspend_when_down"].choice("component or function", places)
        scenario = replace(scenario, ageing_rules=(AgeingRule(trigger, tuple(scenario.logic.components), 0.0),))
    scenario = with_dependencies(scenario, _entries(keys, "dependencies"), read)
    check_combinations(scenario, places)
    return with_constraints(scenario, _entries(keys, "constraints"))
