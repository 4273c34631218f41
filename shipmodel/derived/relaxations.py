"""Ways to untie the components of a plant that is too large to be solved as it is."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from shipmodel.derived.variants import with_enough_parts, without_crews
from shipmodel.model.parts import AgeingRule, Component, Function, Gate, Hold, Standby
from shipmodel.model.scenario import Scenario

FEW = 3  # components, of which a group is quickly solved whatever its laws


class Relaxation(NamedTuple):
    """`cause` is what is left out, and `assumption` what the plant is then like.

    `apply` takes the scenario, and the size up to which a group may keep its ties.
    """

    cause: str
    assumption: str
    apply: Callable[[Scenario, int], Scenario]


def _with_parts(scenario: Scenario, change: Callable[[Component], Component]) -> Scenario:
    return replace(scenario, components=tuple(map(change, scenario.components)))


def _with_functions(scenario: Scenario, change: Callable[[Function], Function]) -> Scenario:
    return replace(scenario, functions=tuple(map(change, scenario.functions)))


def _components_under(scenario: Scenario, names: Iterable[str]) -> set[str]:
    return scenario.logic.support(names) & scenario.logic.components.keys()


def _enough_crew(scenario: Scenario, _: int) -> Scenario:
    return replace(_with_parts(scenario, without_crews), crews=())


def _enough_parts(scenario: Scenario, _: int) -> Scenario:
    return replace(with_enough_parts(scenario, [each.name for each in scenario.stores]), stores=())


def _on_the_calendar(scenario: Scenario, _: int) -> Scenario:
    def unplanned(part: Component) -> Component:
        if plan := part.maintenance:
            return replace(part, maintenance=replace(plan, keep_up=None, opportunity=None))
        return part

    return _with_parts(scenario, unplanned)


def _as_new_and_uninspected(scenario: Scenario, _: int) -> Scenario:
    def plain(part: Component) -> Component:
        part = replace(part, restores=1.0, inspection=None)
        if (plan := part.maintenance) and plan.every < math.inf:
            return replace(part, maintenance=replace(plan, restores=1.0, on_condition=False))
        return replace(part, maintenance=None, served_with=())

    return _with_parts(scenario, plain)


def _without(kind: type[Hold | Standby], scenario: Scenario, most: int) -> Scenario:
    def as_gate(function: Function) -> Function:
        if isinstance(function, kind) and len(_components_under(scenario, [function.name])) > most:
            need = function.need if isinstance(function, Standby) else 1
            return Gate(function.name, function.inputs, need)
        return function

    return _with_functions(scenario, as_gate)


def _is_of_modes(scenario: Scenario, rule: AgeingRule) -> bool:
    whole = scenario.logic.components[rule.components[0]].mode_of
    return whole is not None and rule.trigger == scenario.logic.series_of(whole)


def _steady_ageing(scenario: Scenario, most: int) -> Scenario:
    def stays(rule: AgeingRule) -> bool:
        tied = _components_under(scenario, [rule.trigger]) | set(rule.components)
        return len(tied) <= most or _is_of_modes(scenario, rule)

    return replace(scenario, ageing_rules=tuple(filter(stays, scenario.ageing_rules)))


def _modes_apart(scenario: Scenario, most: int) -> Scenario:
    def apart(part: Component) -> Component:
        return replace(part, served_with=()) if len(part.served_with) >= most else part

    rules = (
        rule
        for rule in scenario.ageing_rules
        if len(rule.components) <= most or not _is_of_modes(scenario, rule)
    )
    return replace(_with_parts(scenario, apart), ageing_rules=tuple(rules))


def _no_dependent_failures(scenario: Scenario, most: int) -> Scenario:
    def harmless(part: Component) -> Component:
        return replace(part, failure=None, strikes=()) if len(part.strikes) > most else part

    rules = (
        rule
        for rule in scenario.dependencies
        if len(_components_under(scenario, [rule.trigger]) | set(rule.dependents)) <= most
    )
    return replace(_with_parts(scenario, harmless), dependencies=tuple(rules))


def _no_hits(scenario: Scenario, _: int) -> Scenario:
    return replace(scenario, hits=None)


# Those that change a plant least come first.
RELAXATIONS = {
    "crew": Relaxation("waiting for the crew", "enough repairers", _enough_crew),
    "parts": Relaxation("waiting for parts", "enough spare parts", _enough_parts),
    "planning": Relaxation(
        "maintenance that waits for a function or comes early",
        "maintenance when it is due",
        _on_the_calendar,
    ),
    "modes": Relaxation(
        "what a repair does to the other failure modes",
        "failure modes that age and are maintained each by itself",
        _modes_apart,
    ),
    "holds": Relaxation(
        "what holds bridge",
        "holds that fail with their input",
        lambda scenario, most: _without(Hold, scenario, most),
    ),
    "ageing": Relaxation(
        "ageing that depends on what is down", "a steady pace of ageing", _steady_ageing
    ),
    "standby": Relaxation(
        "standing by, and failing to start",
        "standby members that all run",
        lambda scenario, most: _without(Standby, scenario, most),
    ),
    "dependence": Relaxation(
        "common causes and dependent failures", "none of those", _no_dependent_failures
    ),
    "hits": Relaxation("damage by hits", "no hits", _no_hits),
    "condition": Relaxation(
        "inspections, and the age that repairs and maintenance leave",
        "no inspections, and all restored as new",
        _as_new_and_uninspected,
    ),
}


def relaxed(scenario: Scenario, chosen: Mapping[str, int]) -> Scenario:
    """With the relaxations of these names, each sparing groups of up to so many components."""
    for name, most in chosen.items():
        scenario = RELAXATIONS[name].apply(scenario, most)
    return scenario
