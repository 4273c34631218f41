"""The components for which the scenario does not say how a further unit would behave."""

from collections.abc import Iterator

from shipmodel.model.capacity import Reaches
from shipmodel.model.names import helper_name, is_helper, visible
from shipmodel.model.parts import Standby
from shipmodel.model.scenario import Scenario


def units_installed(scenario: Scenario, name: str) -> tuple[str | None, int]:
    """Return the arrangement and the number of a component's units. One alone has none."""
    logic = scenario.logic
    members = logic.members.get(name, ())
    if not members or logic.components[members[0]].unit_of != name:
        return None, 1
    group = logic.functions[logic.series_of(name)]
    if isinstance(group, Standby):
        return "standby", len(group.inputs)
    is_shared = helper_name(name, "above:1") in logic.functions
    return "shared" if is_shared else "parallel", len(group.inputs)


def not_duplicable(scenario: Scenario, arrangement: str) -> set[str]:
    """Return the components, as they are written, that can get no unit in this arrangement."""
    logic = scenario.logic
    names = {*_named_by_rules(scenario), *_modes_named_alone(scenario)}
    if arrangement == "standby":
        names.update(_calling_no_standby(scenario))
    found = {name for name in names if name in logic.members}
    found |= {logic.components[name].written_as for name in names if name in logic.components}
    return found | {
        name
        for name in logic.members
        if units_installed(scenario, name)[0] not in (None, arrangement)
    }


def _calling_no_standby(scenario: Scenario) -> Iterator[str]:
    """A derated unit stays up. In a standby group, a hidden failure would count as noticed."""
    logic = scenario.logic
    groups = (group for group in logic.groups if isinstance(group, Standby))
    in_standby = {name for group in groups for name in logic.under[group.name]}
    for name, part in logic.components.items():
        starts_to_show = part.hiding_chances[0] > 0 and name not in in_standby
        if starts_to_show or helper_name(name, "derates") in logic.functions:
            yield name


def _named_by_rules(scenario: Scenario) -> Iterator[str]:
    """Nothing says whether a common cause, dependency or constraint would cover the new unit."""
    logic = scenario.logic
    yield from logic.spares
    for rule in scenario.dependencies:
        yield from rule.dependents
        yield rule.trigger  # a second pipe is one more that can flood
    for part in scenario.components:
        if part.strikes or part.shared_by:
            yield from (part.name, *part.strikes)
    of_modes = set(map(logic.series_of, logic.modes))
    for ageing in scenario.ageing_rules:
        if is_helper(ageing.trigger) and not ageing.factor and ageing.trigger not in of_modes:
            yield from ageing.components  # they are under a constraint


def _modes_named_alone(scenario: Scenario) -> Iterator[str]:
    """A failure mode that anything names by itself would no longer exist under that name."""
    logic = scenario.logic
    named = {query.of for query in scenario.measures}
    named |= {rule.trigger for rule in scenario.ageing_rules}
    plans = (part.maintenance for part in scenario.components if part.maintenance)
    named |= {name for plan in plans for name in plan.watched}
    named |= {name for task in scenario.tasks for name in task.inputs}
    for capacity in scenario.capacities:
        flows = {flow.name: flow for flow in capacity.flows}
        own = [flow for flow in capacity.flows if not is_helper(flow.name)]
        named |= {flow.when for flow in own if flow.when}
        named |= {flows[name].when or "" for flow in own for name in flow.inputs}
    for whole, modes in logic.modes.items():
        for mode in modes:
            users = (logic.nodes[user] for user in logic.users[mode])
            others = (user for user in users if visible(user.name) not in (whole, mode))
            if mode in named or any(not isinstance(user, Reaches) for user in others):
                yield mode


def on_a_calendar(scenario: Scenario) -> list[str]:
    """Return the components that are tested, or taken out of service by planned maintenance.

    An added unit has the same calendar, and so may gain less than it could.
    """
    planned = (
        part.written_as
        for part in scenario.components
        if part.test or (part.maintenance and part.maintenance.duration)
    )
    return list(dict.fromkeys(planned))
