"""The top-level keys of a scenario, and the order in which its sections are read."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from shipmodel.derived.split_laws import has_split_probability, looks_beyond_missions
from shipmodel.errors import InputError
from shipmodel.format.capacities import CAPACITY, check_capacities, read_capacities, take_ratings
from shipmodel.format.chain import CHAIN, with_chain
from shipmodel.format.changes import apply_changes
from shipmodel.format.common_cause import COMMON_CAUSE, with_common_causes
from shipmodel.format.components import COMPONENT, read_component
from shipmodel.format.draft import Draft
from shipmodel.format.dynamics import (
    ANY_NODE,
    CONSTRAINT,
    DEPENDENCY,
    check_combinations,
    with_constraints,
    with_dependencies,
)
from shipmodel.format.error_factors import kinds_of_parts
from shipmodel.format.fitted import fitted_law
from shipmodel.format.fitted_uses import warn_of_fitted_lives
from shipmodel.format.fmea import FMEA, expand_fmea
from shipmodel.format.functions import FUNCTION, read_function
from shipmodel.format.gates import GATE, read_gate
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import ERROR_FACTOR
from shipmodel.format.layout import LAYOUT, expand_layout
from shipmodel.format.measures import QUERY, default_measures, read_measures
from shipmodel.format.modes import refuse_whole_components, split_into_modes, with_modes
from shipmodel.format.module_keys import MODULE, ComponentOrUse
from shipmodel.format.modules import Expansion
from shipmodel.format.network import NETWORK, expand_network
from shipmodel.format.parameters import PARAMETER
from shipmodel.format.running_hours import interval_warnings
from shipmodel.format.setting import (
    COMPARTMENTS,
    CREW,
    HITS,
    VOYAGE,
    read_compartments,
    read_crew,
    read_hits,
    read_voyage,
)
from shipmodel.format.stores import STORE, read_store
from shipmodel.format.targets import TARGET, read_targets
from shipmodel.format.tasks import DEMANDED, TASK, read_task
from shipmodel.format.units import split_into_units, with_units
from shipmodel.format.unmatched import missing_row, unmatched_entries
from shipmodel.format.upkeep import check_maintenance
from shipmodel.format.values import (
    AMOUNT,
    FILE,
    NODE,
    POSITIVE_TIME,
    TEXT,
    Count,
    ListOf,
    MapOf,
    Name,
    Text,
)
from shipmodel.model.names import is_helper, visible
from shipmodel.model.parts import AgeingRule, Component, Function, Origin
from shipmodel.model.scenario import FORMAT, Scenario
from shipmodel.readers.document import Node

_GENERAL = (
    Key("format", Count(FORMAT, FORMAT), "the version of this format", required=True),
    Key("name", TEXT, "a title; by default the file's name"),
    Key("notes", ListOf(TEXT), "remarks that are shown with every result", default=()),
    Key("horizon", POSITIVE_TIME, "the time over which means and counts are taken"),
    Key("parameters", MapOf(PARAMETER), "numbers with a name; `--set name=value` overrides one"),
    Key(
        "include",
        ListOf(FILE),
        "libraries of types, modules and parameters, relative to this file",
    ),
    Key("investment", AMOUNT, "what the design costs to build", default=Scenario.investment),
    Key(
        "measures",
        ListOf(QUERY),
        "what is asked; without it, a default set for the top functions",
    ),
    Key("targets", ListOf(TARGET), "values that measures must reach, which `validate` enforces"),
    Key(
        "no_exact",
        Text("a reason"),
        "why no exact method applies; `--strict` then allows rows without a second opinion",
    ),
    Key("chain", CHAIN, "a Markov chain of your own, in place of all the keys below"),
)
_SYSTEM = (
    Key("components", MapOf(ComponentOrUse()), "what fails"),
    Key("types", MapOf(COMPONENT), "keys that several components share"),
    Key("defaults", COMPONENT, "keys for every component, below those of its type"),
    replace(
        ERROR_FACTOR,
        meaning="for `uncertainty`: that of every life that has no uncertainty of its own",
    ),
    Key("modules", MapOf(MODULE), "parts and their logic, for use several times"),
    Key(
        "changes",
        MapOf(COMPONENT, "component"),
        "keys that go over those of single components, wherever these are written",
    ),
    Key("functions", MapOf(FUNCTION), "what must be up"),
    Key("capacities", MapOf(CAPACITY), "how much is given, and how much is asked"),
    Key("crews", MapOf(CREW), "who repairs"),
    Key("stores", MapOf(STORE), "spare parts"),
    Key("suspend_when_down", Name(NODE), "nothing ages while this is down; repairs go on"),
    Key("voyage", VOYAGE, "phases and port calls"),
    Key("compartments", COMPARTMENTS, "how many, named from 1; their names; or their weights"),
    Key("layout", LAYOUT, "makes the compartments from a grid instead"),
    Key("hits", HITS, "when the compartments are struck"),
    Key("tasks", MapOf(TASK), "degrees of function, and what losing them costs"),
    Key("fmea", FMEA, "components and functions from a table"),
    Key("network", NETWORK, "components from supply edges"),
    Key("gates", MapOf(GATE), "functions that are spelt by when they are down"),
    Key("dependencies", MapOf(DEPENDENCY), "failures that cause or hasten others"),
    Key("constraints", MapOf(CONSTRAINT), "failures that rule others out"),
    Key("common_cause", MapOf(COMMON_CAUSE), "components that may fail together"),
)
SCENARIO = Section("scenario", *_GENERAL, *_SYSTEM)


def read_scenario(entry: Entry, folder: Path, tables: dict[object, Any]) -> Scenario:
    """The checked scenario, without its name and parameters.

    Tables are looked for in `folder`, and kept in `tables` as they were first read.
    """
    expansion = Expansion(entry)
    entry = expansion.entry
    draft = Draft(
        folder,
        tables,
        entry.named_nodes("components"),
        entry.named_nodes("functions"),
        expansion.notes,
        origins=expansion.origins,
        warnings=entry.scope.warnings,
        ratings=expansion.ratings,
    )
    entry.scope.error_factor = entry["error_factor"]
    entry.scope.fit = partial(fitted_law, draft)
    scenario = Scenario(
        components=(),
        horizon=entry["horizon"],
        investment=entry["investment"],
        no_exact=entry["no_exact"],
    )
    if "chain" in entry:
        if other := next((key.name for key in _SYSTEM if key.name in entry), None):
            message = f"'{other}' together with 'chain' has no defined meaning"
            raise entry.error(f"{message}; use one or the other", other)
        scenario = with_chain(scenario, entry["chain"], draft)
    else:
        scenario = _with_setting(scenario, entry, draft)
        take_ratings(draft)
        split_into_units(entry, draft)
        draft.note_written_modes()
        split_into_modes(draft, entry.scope)
        places = _places(entry, draft)
        scenario = _with_logic(scenario, entry, draft, places)
        scenario = _with_interactions(scenario, entry, places)
        warn_of_fitted_lives(scenario, draft, entry.scope)
        draft.warnings += interval_warnings(scenario, places, entry.scope.quantities)
    if "measures" in entry:
        measures = read_measures(entry["measures"], scenario)
    else:
        measures = default_measures(scenario)
    if has_split_probability(scenario) and any(map(looks_beyond_missions, measures)):
        draft.notes.append(
            "for the MTTF and the long run, common causes split the hazard rate and not the "
            "probability, under which their members could last for ever"
        )
    targets = read_targets(entry["targets"] or (), scenario, draft)
    scenario = replace(scenario, measures=measures, targets=targets)
    unmatched = unmatched_entries(scenario, draft, entry.node)
    warnings = (*unmatched, *draft.warnings, *entry.scope.quantities.warnings)
    return replace(
        scenario,
        is_written_as_tree="gates" in entry,
        notes=(*entry["notes"], *draft.notes, *scenario.notes),
        warnings=tuple(dict.fromkeys(warnings)),
        unmatched=tuple(unmatched),
    )


def _with_setting(scenario: Scenario, entry: Entry, draft: Draft) -> Scenario:
    """All that components may refer to, and the components that tables and edges make."""
    layout = None
    compartments = read_compartments(entry)
    if "network" in entry:
        expand_network(entry["network"], draft)
    if "fmea" in entry:
        expand_fmea(entry["fmea"], draft, entry.node)
    apply_changes(entry, draft)
    if "layout" in entry:
        if compartments:
            raise entry.error("give either 'layout' or 'compartments'", "layout")
        layout, compartments = expand_layout(entry["layout"], draft)
    crews, stores = entry["crews"], entry["stores"]
    voyage = read_voyage(entry["voyage"]) if "voyage" in entry else None
    entry.scope.names |= {
        "crew": crews,
        "store": stores,
        "compartment": dict.fromkeys(compartment.name for compartment in compartments),
        "phase": [phase.name for phase in voyage.phases] if voyage else [],
    }
    return replace(
        scenario,
        crews=tuple(read_crew(name, crew) for name, crew in crews.items()),
        stores=tuple(read_store(name, store, voyage) for name, store in stores.items()),
        voyage=voyage,
        compartments=compartments,
        layout=layout,
        hits=read_hits(entry["hits"]) if "hits" in entry else None,
    )


def _places(entry: Entry, draft: Draft) -> dict[str, Node]:
    """Where each component, function, gate and capacity with a demand is written.

    They, the other capacities and the tasks need distinct names.
    """
    if not draft.components:
        raise entry.error("a scenario needs at least one entry under 'components'", "components")
    places = dict(draft.components)

    def refuse_if_taken(name: str, node: Node) -> None:
        if name in places:
            message = f"'{name}' already names a component, function or gate; rename one of them"
            raise node.error(message)

    for name, node in (*draft.functions.items(), *entry.named_nodes("gates").items()):
        refuse_if_taken(name, node)
        places[name] = node
    for name, capacity in entry["capacities"].items():
        refuse_if_taken(name, capacity.node)
        if "demand" in capacity:
            places[name] = capacity.node
    for name, node in entry.named_nodes("tasks").items():
        refuse_if_taken(name, node)
    return places


def _with_logic(setting: Scenario, entry: Entry, draft: Draft, places: dict[str, Node]) -> Scenario:
    scope, voyage = entry.scope, setting.voyage
    scope.names |= {NODE: places, "event": places}
    wholes = {mode: name for name, modes in draft.modes.items() for mode in modes}
    lives = kinds_of_parts(draft, entry["common_cause"].values())

    def component(name: str, node: Node) -> Component:
        whole = wholes.get(name, name)
        kind = draft.kinds.get(whole, wholes.get(name))
        origin = draft.origins.get(whole, Origin())
        try:
            return read_component(name, node, scope, kind, origin, lives[name])
        except InputError as error:
            # Keys that were meant for a row may be refused for want of the row's own.
            if hint := missing_row(whole, draft):
                error.args = (f"{error}. {hint}",)
            raise

    components = tuple(component(name, node) for name, node in draft.components.items())
    functions: list[Function] = []
    for name, node in draft.functions.items():
        functions += read_function(name, FUNCTION.read(node, scope), voyage)
    for name, gate in entry["gates"].items():
        functions += read_gate(name, gate)
    capacities, of_capacities = read_capacities(entry["capacities"], draft, voyage)
    scope.names[DEMANDED] = [each.name for each in capacities if each.demand]
    scenario = replace(
        setting,
        components=components,
        functions=(*functions, *of_capacities),
        tasks=tuple(read_task(name, task, voyage) for name, task in entry["tasks"].items()),
        capacities=capacities,
    )
    scenario = with_units(with_modes(scenario, draft.modes, draft.leaves), draft)
    if cycle := scenario.logic.forbidden_cycle():
        path = " -> ".join(name for name in cycle if not is_helper(name))
        message = f"cycle: {path}. Only components may depend on each other in a loop"
        raise places[visible(cycle[0])].error(message)
    check_maintenance(scenario, places)
    check_capacities(scenario, entry["capacities"])
    return scenario


def _with_interactions(scenario: Scenario, entry: Entry, places: dict[str, Node]) -> Scenario:
    """Common causes add components, to which the other rules may then refer."""
    entry.scope.names["component"] = scenario.logic.components
    for section, key in (("common_cause", "members"), ("dependencies", "fails")):
        for rule in entry[section].values():
            refuse_whole_components(rule, key, scenario)
    scenario = with_common_causes(scenario, entry["common_cause"])
    logic = scenario.logic
    entry.scope.names |= {"component": logic.components | logic.members, ANY_NODE: logic.nodes}
    if trigger := entry["suspend_when_down"]:
        suspension = AgeingRule(trigger, tuple(logic.components), 0.0)
        scenario = replace(scenario, ageing_rules=(*scenario.ageing_rules, suspension))
    scenario = with_dependencies(scenario, entry["dependencies"])
    check_combinations(scenario, places)
    return with_constraints(scenario, entry["constraints"])
