"""The availabilities by which a drawing of the logic is coloured."""

from collections.abc import Iterable
from dataclasses import replace

from analytic.solver import solve_rows
from shipmodel.limits import Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario

_QUICK = Limits(states=5000, nodes=200_000)


def quick_availabilities(scenario: Scenario, names: Iterable[str]) -> dict[str, float]:
    """In the long run if things are repaired, else over the horizon; none where that takes long."""
    repaired = any(part.repair for part in scenario.components) and not scenario.voyage
    if not (repaired or scenario.horizon) or not any(part.failure for part in scenario.components):
        return {}
    measure = "steady_availability" if repaired else "mean_availability"
    asked = replace(scenario, measures=tuple(Query(measure, name) for name in names))
    rows = solve_rows(asked, _QUICK, numerically=False)
    return {row.of: row.value for row in rows if row.value is not None}
