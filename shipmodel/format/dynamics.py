"""`dependencies` and `constraints`, and the refusal of combinations without a defined meaning."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from shipmodel.format.gates import Helpers
from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.values import AMOUNT, SHARE, Name, Names
from shipmodel.model.logic import Logic
from shipmodel.model.names import is_helper, visible
from shipmodel.model.parts import (
    AgeingRule,
    Component,
    Dependency,
    Gate,
    Hold,
    Latch,
    OutsidePhases,
    Spare,
    Standby,
)
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node

ANY_NODE = "component, function or gate"

DEPENDENCY = Section(
    "dependency",
    Key("trigger", Name(ANY_NODE), "what sets it off by going down", required=True),
    Key(
        "probability",
        SHARE,
        "the chance that they fail; one draw decides for all",
        default=Dependency.probability,
        only_with=("fails",),
    ),
    Key("factor", AMOUNT, "how many times as fast they age", required=True, only_with=("speeds",)),
    forms=[
        Key("fails", Names("component"), "these fail each time the trigger goes down"),
        Key("speeds", Names("component"), "these age at another pace while the trigger is down"),
    ],
    shared=True,
)
CONSTRAINT = Section(
    "constraint",
    forms=[
        Key("sequence", Names(ANY_NODE), "these can go down only in this order"),
        Key("mutex", Names(ANY_NODE), "at most one of these can be down"),
    ],
    shared=True,
)


def with_dependencies(scenario: Scenario, entries: Mapping[str, Entry]) -> Scenario:
    """The scenario with these `dependencies`: those that fail units, and those that speed them."""
    if not entries:
        return scenario
    dependencies = []
    ageing_rules = list(scenario.ageing_rules)
    for name, entry in entries.items():
        trigger = entry["trigger"]
        if "speeds" in entry:
            members = scenario.logic.members
            sped = (each for whole in entry["speeds"] for each in members.get(whole, (whole,)))
            ageing_rules.append(AgeingRule(trigger, tuple(dict.fromkeys(sped)), entry["factor"]))
        else:
            _refuse_negation(scenario.logic, [trigger], entry.node, "the trigger of a dependency")
            dependencies.append(Dependency(name, trigger, entry["fails"], entry["probability"]))
    return replace(scenario, dependencies=tuple(dependencies), ageing_rules=tuple(ageing_rules))


def with_constraints(scenario: Scenario, entries: Mapping[str, Entry]) -> Scenario:
    """A component does not age while its failure would break a constraint."""
    logic = scenario.logic
    functions = list(scenario.functions)
    ageing_rules = list(scenario.ageing_rules)
    forced = {name for rule in scenario.dependencies for name in rule.dependents}
    forced |= {name for part in scenario.components for name in part.strikes}
    for name, entry in entries.items():
        node, form, inputs = entry.node, entry.form, entry[entry.form]
        helpers = Helpers(f"constraint {name}")
        _refuse_negation(logic, inputs, node, "a constraint")
        _refuse_restoration(logic, inputs, node, "a constraint")
        if len(inputs) == 1:
            continue
        held_back = logic.support(inputs[1:] if form == "sequence" else inputs)
        for each in logic.in_file_order(held_back & logic.components.keys()):
            part = logic.components[each]
            if each in forced or part.initial_failure or part.start_failure or part.compartments:
                raise node.error(
                    f"'{each}' can be failed from outside, which has no defined "
                    "meaning under a constraint"
                )
            guard = _guard(logic, form, inputs, part, helpers, node)
            ageing_rules.append(AgeingRule(guard, (each,), 0.0))
        functions += helpers.made
    if entries:
        return replace(scenario, functions=tuple(functions), ageing_rules=tuple(ageing_rules))
    return scenario


def _guard(
    logic: Logic, form: str, inputs: tuple[str, ...], part: Component, helpers: Helpers, node: Node
) -> str:
    """A function that is up while the constraint would still hold with `part` failed."""
    # A copy of the logic above it, in which it is a gate that is never up.
    failed = {part.name: helpers.at_least(2, [part.name])}
    below = logic.support(inputs)
    for name in (name for name in logic.order if name in below):
        above = logic.nodes[name]
        if name != part.name and failed.keys() & set(above.inputs) and not isinstance(above, Latch):
            if not isinstance(above, Gate) or isinstance(above, Standby):
                raise node.error(
                    f"a constraint over '{name}' has no defined meaning; use "
                    "plain or priority gates under it"
                )
            copied = tuple(failed.get(source, source) for source in above.inputs)
            failed[name] = helpers.add(replace(above, name=helpers.name(), inputs=copied))
    after = [failed.get(name, name) for name in inputs]
    if form == "mutex":
        return helpers.at_least(len(after) - 1, after)
    allowed = [
        helpers.at_least(1, (after[i], helpers.negation(after[i - 1])))
        for i in range(1, len(after))
        if inputs[i] in failed
    ]
    return helpers.at_least(len(allowed), allowed)


def _refuse_negation(logic: Logic, names: Iterable[str], node: Node, what: str) -> None:
    if negation := logic.negation_below(names):
        raise node.error(f"negation ('{visible(negation)}') under {what} has no defined meaning")


def _refuse_restoration(logic: Logic, names: Iterable[str], node: Node, what: str) -> None:
    for name in logic.in_file_order(logic.support(names) & logic.components.keys()):
        if logic.components[name].is_restored:
            raise node.error(
                f"'{name}' is repaired or maintained, which has no defined meaning under {what}"
            )
    for name in logic.in_file_order(logic.support(names)):
        if isinstance(logic.nodes[name], OutsidePhases):
            raise node.error(
                f"'{visible(name)}' follows the phase, which has no defined meaning under {what}"
            )


def check_combinations(scenario: Scenario, places: Mapping[str, Node]) -> None:
    """Refuse what has no defined meaning together. `places` has where each node is written."""
    logic = scenario.logic
    primaries: dict[str, str] = {}
    negations = logic.negation_below(logic.functions)
    for name, part in logic.nodes.items():
        place = places.get(visible(name))
        if place is None:
            continue
        has_needs = isinstance(part, Component) and part.needs
        if negations and (has_needs or isinstance(part, Standby | Spare | Hold)):
            _refuse_negation(
                logic, part.inputs, place, "needs, a hold, a standby function or a spare gate"
            )
        if isinstance(part, Latch):
            inputs = [each for each in logic.support(part.inputs) if visible(each) != visible(name)]
            _refuse_negation(
                logic, [each for each in inputs if not is_helper(each)], place, "a priority gate"
            )
            _refuse_restoration(logic, part.inputs, place, "a priority gate")
        if isinstance(part, Standby) and logic.spares & {name, *logic.under[name]}:
            raise place.error(
                "a standby function that shares parts with a spare gate has no defined meaning"
            )
        if isinstance(part, Spare):
            _refuse_restoration(logic, part.inputs, place, "a spare gate")
            if primaries.setdefault(part.inputs[0], name) != name:
                raise place.error(
                    f"'{part.inputs[0]}' is also the first input of '{primaries[part.inputs[0]]}'"
                )
        if isinstance(part, Component) and part.dormancy != 1 and name not in logic.spares:
            raise place.error(
                "'dormancy' applies only under a spare gate; for standby, give it on the function"
            )
        if isinstance(part, Component) and part.start_failure and name in logic.spares:
            raise place.error(
                "'start_failure' under a spare gate has no defined meaning; use a standby function"
            )
