"""States of the plant in which some components fail more often than usual.

If such a state is rare and lasts long, one run that has it holds many short outages and repairs.
"""

from collections.abc import Iterable
from typing import NamedTuple

from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario


class Stress(NamedTuple):
    """While one of the `triggers` is down, the `components` may be out more often or for longer."""

    triggers: tuple[str, ...]
    components: frozenset[str]


def stresses_of(scenario: Scenario) -> list[Stress]:
    """Return those of faster ageing, which includes a shared load, and of standby groups."""
    logic = scenario.logic
    found: list[tuple[tuple[str, ...], list[Component]]] = [
        ((rule.trigger,), [logic.components[name] for name in rule.components])
        for rule in scenario.ageing_rules
        # Under negation, a failure can end a pause in ageing.
        if rule.factor > 1 or logic.negation_below([rule.trigger])
    ]
    found += [(group.inputs, list(logic.components_under(group.name))) for group in logic.groups]
    users: dict[str, set[str]] = {}
    for part in scenario.components:
        for resource in (*part.crews, *part.stores):
            users.setdefault(resource, set()).add(part.name)
    failing = [(logic.support([rule.trigger]), rule.dependents) for rule in scenario.dependencies]

    def affected_by(parts: Iterable[Component]) -> frozenset[str]:
        """The parts, what they fail in turn, and what waits for the same crews and stores."""
        names = {name for part in parts for name in (part.name, *part.strikes)}
        for causes, dependents in failing:
            if not names.isdisjoint(causes):
                names.update(dependents)
        failed = [logic.components[name] for name in names]
        resources = {resource for part in failed for resource in (*part.crews, *part.stores)}
        return frozenset(names.union(*(users[resource] for resource in resources)))

    return [Stress(triggers, affected_by(parts)) for triggers, parts in found]
