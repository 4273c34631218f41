"""Exact answers."""

from analytic.solver import solve_rows
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipram.api.about import about
from shipram.api.documenting import documented
from shipram.options import (
    ScenarioLike,
    as_scenario,
)
from shipram.results import Results
from simulator.running.runner import Progress


@documented
def solve(
    scenario: ScenarioLike, *, limits: Limits = DEFAULT_LIMITS, progress: Progress | None = None
) -> Results:
    """Compute each measure by the cheapest exact method.

    Parameters
    ----------
    {scenario}
    {limits}
    {progress}

    Returns
    -------
    Results
        A `Row` for each measure. Where no method applies, its `value` is None and its `reason`
        says why.

    Raises
    ------
    {bad_input}

    Examples
    --------
    A pump that runs for 990 h and is repaired in 10 h:

    >>> pump = {"failure": {"mean": 990}, "repair": {"mean": 10}}
    >>> answers = shipram.solve(shipram.build(components={"pump": pump}))
    >>> round(answers.row("steady_availability").value, 9)
    0.99
    """
    model = as_scenario(scenario)
    return Results(tuple(solve_rows(model, limits, progress)), about("solve", [model]))
