"""Warnings for intervals that are counted in other hours than their author probably means.

A maintenance interval counts clock time × duty, also while the component is idle. The interval of
a test or inspection counts clock time alone.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from shipmodel.errors import Where, listed
from shipmodel.model.parts import Component, Standby
from shipmodel.model.scenario import Scenario
from shipmodel.readers.document import Node
from shipmodel.readers.quantities import Quantities
from shipmodel.readers.units import TimeBasis, time_basis

_NEGLIGIBLE = 0.1  # a relative difference, for an interval that does not say which hours it means


def interval_warnings(
    scenario: Scenario, places: Mapping[str, Node], quantities: Quantities
) -> Iterator[str]:
    """Yield one warning for all components with the same problem, at the first of their places."""
    found: dict[tuple[str, str], dict[str, Where]] = defaultdict(dict)
    ageing, idle = _mean_ageing(scenario), idle_in_standby(scenario)
    for part in scenario.components:
        for key in ("maintenance", "test", "inspection"):
            plan = places[part.name].entries()[key].entries() if getattr(part, key) else {}
            if every := plan.get("every"):
                basis = time_basis(quantities.as_written(every))
                if problem := _problem(part, key, basis, ageing, part.name in idle):
                    found[key, problem].setdefault(part.whole, every.where)
    for (key, problem), parts in found.items():
        first = next(iter(parts.values()))
        yield f"{first}: the {key} interval of {listed(list(parts), 3)} {problem}"


def _problem(
    part: Component, key: str, basis: TimeBasis | None, ageing: float, is_idle: bool
) -> str | None:
    """The end of a sentence about the interval under `key`, if it is counted in other hours."""
    is_maintenance = key == "maintenance"
    if basis is TimeBasis.CALENDAR and is_maintenance and 0 < part.duty < 1:
        return (
            f"is written as calendar time, but counts clock time × duty, so it lasts "
            f"{1 / part.duty:.3g} times as long. For calendar time, multiply it by the duty of "
            f"{part.duty:g}. In either case, write it in hours."
        )
    is_stated = basis is TimeBasis.RUNNING
    if not is_stated and not (basis is None and is_maintenance):
        return None
    counts = "counts clock hours" + (" × duty" if is_maintenance else "")
    to_confirm = "To keep it as it is counted, write its unit as 'clock hours'."
    if is_stated and is_idle:
        return (
            f"{counts}, not running hours: it also runs on in standby. Give the interval that "
            f"you expect on the clock. {to_confirm}"
        )
    share = ageing if is_maintenance else ageing * part.duty
    if math.isclose(share, 1) or (not is_stated and abs(share - 1) <= _NEGLIGIBLE) or not share:
        return None
    cause = "the phases' `ageing`" if share == ageing else "its duty and any phases' `ageing`"
    return (
        f"{counts}, not running hours: with {cause}, each hour of it is {share:.3g} h of running. "
        f"For running hours, divide it by {share:.3g}. {to_confirm}"
    )


def _mean_ageing(scenario: Scenario) -> float:
    if not (voyage := scenario.voyage):
        return 1.0
    return sum(phase.duration * phase.ageing for phase in voyage.phases) / voyage.period


def idle_in_standby(scenario: Scenario, dormancy_below: float = math.inf) -> set[str]:
    """Return the nodes that may wait as a spare, or in standby with so low a dormancy."""
    logic = scenario.logic
    return {
        name
        for group in logic.groups
        if not isinstance(group, Standby)
        or (group.need < len(group.inputs) and group.dormancy < dormancy_below)
        for name in logic.under[group.name]
    }
