"""What can bring a failure about, and what a failure brings about."""

from collections import defaultdict

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.names import helper_name, visible
from shipmodel.model.parts import Component, Gate, Need, Standby
from shipmodel.model.scenario import Scenario


def can_fail(scenario: Scenario) -> list[str]:
    """The components and common causes that can fail, for any reason. House events do not."""
    forced = {name for rule in scenario.dependencies for name in rule.dependents}
    forced |= {name for part in scenario.components for name in part.strikes}
    found = []
    for part in scenario.components:
        by_itself = part.failure or part.start_failure or part.failed_at_start
        by_test = part.test and part.test.breaks
        from_outside = (part.compartments and scenario.hits) or part.name in forced
        if (by_itself or by_test or from_outside) and not part.is_house_event:
            found.append(part.name)
    return found


def causes_of(scenario: Scenario, target: str) -> tuple[str, ...]:
    """The components under the target, and the common causes and triggers that can fail them."""
    logic = scenario.logic
    found: set[str] = set()
    new = {target}
    while new:
        found |= logic.support(new)
        new = {
            rule.trigger for rule in scenario.dependencies if not found.isdisjoint(rule.dependents)
        }
        new |= {part.name for part in scenario.components if not found.isdisjoint(part.strikes)}
        new -= found
    return tuple(
        part.name for part in scenario.components if part.name in found and not part.is_house_event
    )


def read_by(scenario: Scenario, query: Query) -> list[str]:
    """Return the nodes whose states a measure reads. For a crew or a store, that may be any."""
    if query.of_node:
        return [query.of]
    if query.kind.target == "capacity":
        return [scenario.capacity(query.of).node]
    if query.kind.target == "task":
        task = next(each for each in scenario.tasks if each.name == query.of)
        return [*task.inputs, *([scenario.capacity(task.share_of).node] if task.share_of else [])]
    return list(scenario.logic.nodes)


def bearing_on(scenario: Scenario, query: Query) -> set[str]:
    """Return the nodes that can change a measure, other than by taking a crew or a spare part.

    Those are the nodes that it reads, and whatever fails them, changes their ageing, calls them
    from standby or decides when they are maintained.
    """
    logic = scenario.logic
    ties = [([rule.trigger], rule.dependents) for rule in scenario.dependencies]
    ties += [([rule.trigger], rule.components) for rule in scenario.ageing_rules]
    ties += [([group.name], logic.under[group.name]) for group in logic.groups]
    for part in scenario.components:
        watched = part.maintenance.watched if part.maintenance else ()
        ties += [([part.name], part.strikes), ([*watched, *part.served_with], (part.name,))]
    found: set[str] = set()
    new = set(read_by(scenario, query))
    while new:
        found |= logic.support(new)
        new = {name for names, tied in ties if not found.isdisjoint(tied) for name in names} - found
    return found


def indirect_causes(scenario: Scenario, target: str, of_wear_too: bool = False) -> tuple[str, ...]:
    """The target's causes that fail others: common causes, and what is under triggers.

    With `of_wear_too`, also the components under triggers that make others age faster.
    """
    causes = set(causes_of(scenario, target))
    triggers = [
        rule.trigger for rule in scenario.dependencies if not causes.isdisjoint(rule.dependents)
    ]
    if of_wear_too:
        triggers += [
            p.trigger
            for p in scenario.ageing_rules
            if p.factor > 1 and not causes.isdisjoint(p.components)
        ]
    below = scenario.logic.support(triggers)
    found = (
        part
        for part in scenario.components
        if part.name in below or not causes.isdisjoint(part.strikes)
    )
    return tuple(part.name for part in found if not part.is_house_event)


def failed_in_turn(scenario: Scenario, name: str) -> list[str]:
    """The components that a failure of this one can help to fail, directly."""
    rules = (
        rule for rule in scenario.dependencies if name in scenario.logic.support([rule.trigger])
    )
    struck = (
        *scenario.logic.components[name].strikes,
        *(other for rule in rules for other in rule.dependents),
    )
    return list(dict.fromkeys(struck))


def with_causes_in_logic(scenario: Scenario, target: str) -> Scenario:
    """The bare logic, in which a component also needs its causes not to have struck."""
    relevant = set(causes_of(scenario, target))
    more: dict[str, list[str]] = defaultdict(list)
    for part in scenario.components:
        for name in part.strikes:
            more[name].append(part.name)
    for rule in scenario.dependencies:
        if rule.probability:
            for name in rule.dependents:
                more[name].append(rule.trigger)

    def bare(part: Component) -> Component:
        if part.name in relevant:
            causes = [cause for cause in more[part.name] if cause != part.name]
        else:
            causes = []
        # Each need has a commodity of its own, so that no cause merely passes one on.
        needs = (Need(helper_name(part.name, i), (cause,)) for i, cause in enumerate(causes))
        return Component(
            part.name, part.failure if part.is_house_event else None, needs=(*part.needs, *needs)
        )

    functions = tuple(
        Gate(f.name, f.inputs, f.need) if isinstance(f, Standby) else f for f in scenario.functions
    )
    logic = Scenario(tuple(map(bare, scenario.components)), functions)
    if cycle := logic.logic.forbidden_cycle():
        raise NotComputable(
            f"'{visible(cycle[0])}' triggers the failure of its own inputs, "
            "which logic cannot express"
        )
    return logic


def with_competitors(scenario: Scenario, nodes: set[str]) -> set[str]:
    """Return these nodes, and the components that compete with them for a crew or a store."""
    found, before = set(nodes), 0
    while len(found) > before:
        before = len(found)
        own = [part for part in scenario.components if part.name in found]
        crews = {name for part in own for name in part.crews}
        stores = {name for part in own for name in part.stores}
        found.update(p.name for p in scenario.components if p.crews & crews or p.stores & stores)
    return found
