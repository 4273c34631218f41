"""Warnings where a scenario uses a fitted life in a way that its records do not support."""

import math

from shipmodel.format.draft import Draft
from shipmodel.format.running_hours import idle_in_standby
from shipmodel.format.values import Scope
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node

_NEAR = 1.1  # up to this multiple of the greatest age, a fit still counts as within its records


def note_fitted_life(component: str, written: Node, scope: Scope) -> None:
    """Record that the component has this life, if it is a fitted one."""
    fitted = written.entries().get("fitted")
    if fitted and fitted.where in scope.fitted_lives:
        scope.fitted_lives[fitted.where].components.append(component)


def warn_of_fitted_lives(scenario: Scenario, draft: Draft, scope: Scope) -> None:
    """Add a warning for each fitted life that does not suit its components."""
    slowed = _slowed(scenario) if scope.fitted_lives else {}
    for where, life in scope.fitted_lives.items():
        known = scenario.logic.components
        parts = [known[name] for name in life.components if name in known]
        if life.is_from_a_log and any(part.restores < 1 for part in parts):
            draft.warnings.append(
                f"{where}: `fitted` takes every repair in its log to be as new, which does not "
                "go with `restores`; paste the block from `shipram fit --repairs` instead"
            )
        if life.lacks_overhauls and any(part.maintenance for part in parts):
            draft.warnings.append(
                f"{where}: its records have no overhaul. If the units were overhauled, the fit "
                "already includes that, and `maintenance` counts it again; add those rows"
            )
        draft.warnings += [
            f"{where}: by its dates or its unit, this life is fitted in calendar hours, which "
            f"include the times of rest. Because of {cause}, it does not fail as often as "
            "its records show. Let it age at the full rate, or fit it to running hours"
            for cause, names in slowed.items()
            if life.is_by_calendar and not names.isdisjoint(life.components)
        ]
        if life.extrapolation:
            is_used = any(_greatest_age(part, scenario) > _NEAR * life.oldest for part in parts)
            (draft.warnings if is_used else draft.notes).append(f"{where}: {life.extrapolation}")


def _greatest_age(part: Component, scenario: Scenario) -> float:
    return min(
        part.maintenance.every if part.maintenance else math.inf, scenario.horizon or math.inf
    )


def _slowed(scenario: Scenario) -> dict[str, set[str]]:
    """Return each cause of another ageing rate than the clock's, and the components under it."""
    logic, phases = scenario.logic, scenario.voyage.phases if scenario.voyage else ()
    return {
        "its `duty`, or `shared` units": {c.name for c in scenario.components if c.duty != 1},
        "standby with a `dormancy` below 1": idle_in_standby(scenario, dormancy_below=1),
        "the phases' `ageing`": set(logic.components if any(p.ageing != 1 for p in phases) else ()),
    }
