"""What can bring a failure about, and what a failure brings about."""

from shipmodel.scenario import Scenario


def can_fail(scenario: Scenario) -> list[str]:
    """The components and common causes that can fail, for any reason. House events are given, and do not."""
    forced = {name for rule in scenario.dependencies for name in rule.dependents}
    forced |= {name for part in scenario.components for name in part.strikes}
    found = []
    for part in scenario.components:
        by_itself = part.failure or part.start_failure or part.failed_at_start
        from_outside = (part.compartments and scenario.hits) or part.name in forced
        if (by_itself or from_outside) and not part.is_house_event:
            found.append(part.name)
    return found


def causes_of(scenario: Scenario, target: str) -> tuple[str, ...]:
    """The components under the target, with the common causes and the triggers' components that can fail them."""
    logic, found, new = scenario.logic, set[str](), {target}
    while new:
        found |= logic.support(new)
        new = {rule.trigger for rule in scenario.dependencies if not found.isdisjoint(rule.dependents)}
        new |= {part.name for part in scenario.components if not found.isdisjoint(part.strikes)}
        new -= found
    return tuple(part.name for part in scenario.components if part.name in found and not part.is_house_event)


def failing_with(scenario: Scenario, name: str) -> list[str]:
    """A component, and those that surely fail in turn because they name it as their common cause or trigger."""
    found = [name]
    for each in found:  # it grows
        rules = (rule for rule in scenario.dependencies if rule.trigger == each and rule.probability == 1)
        struck = (*scenario.logic.components[each].strikes, *(other for rule in rules for other in rule.dependents))
        found += [other for other in dict.fromkeys(struck) if other not in found]
    return found
