"""The best values of parameters."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Unpack

from shipmodel.errors import InputError
from shipmodel.model.scenario import Scenario
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import Running, ScenarioLike, as_scenario
from shipram.presentation.accounts.optimum import of_optimum
from shipram.results import StudyResult
from shipram.studies.optimise import Optimum, find_optimum
from shipram.studies.optimising.goals import (
    objective_of,
    read_requirement,
    with_warning_of_other_costs,
)
from shipram.studies.optimising.problem import Axis, Problem
from shipram.studies.study import studying
from shipram.studies.sweep import Values, checked_values, study_digest
from shipram.studies.varied_parameters import with_idle_warnings, with_unit_warnings

_MOST_PARAMETERS = 5


@documented
def optimise(
    scenario: ScenarioLike,
    vary: Values,
    *,
    require: str | Sequence[str] = (),
    total: bool = False,
    runs: int | None = None,
    **options: Unpack[Running],
) -> StudyResult[Optimum]:
    """Find the values of some parameters that are best for the scenario's first measure.

    The search uses exact values where they are cheap, and else common random numbers;
    `about["method"]` says which. A parameter that stands for a count takes whole numbers.

    Parameters
    ----------
    {scenario}
    vary : mapping
        For each of up to five parameters, the two ends of its range. They may carry units.
    require : str or list of str, optional
        Limits on other measures, such as "mean_availability of power during sea >= 99 %".
    total : bool, default False
        Make the sum of the scenario's measures `upkeep`, `loss` and `holding` least instead. Its
        `investment` is added too, if the parameters change that. A warning names any cost that
        the measures leave out.
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each point of a curve along each parameter. Its `details` are an `Optimum`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> belt = {
    ...     "failure": {"weibull": {"shape": 2.5, "scale": 1000}},
    ...     "repair": {"fixed": 0},
    ...     "repair_cost": 5,
    ...     "maintenance": {"every": "$age", "reset_by_repair": True, "cost": 1},
    ... }
    >>> plant = shipram.build(parameters={"age": 300}, components={"belt": belt})
    >>> found = shipram.optimise(plant, {"age": [100, 2000]}).details
    >>> round(found.best.parameters["age"]), found.pays
    (493, True)
    """
    model, vary = with_unit_warnings(as_scenario(scenario), vary)
    ranges = _ranges(model, vary)
    limits = [require] if isinstance(require, str) else list(require)
    problem = Problem(
        model,
        tuple(Axis.of(model, name, ranges) for name in ranges),
        objective_of(model, total),
        tuple(read_requirement(text, model) for text in limits),
        with_investment=total and _moves_investment(model, ranges),
    )
    with studying(options, study_digest(model, (ranges, limits, total)), runs) as study:
        found = find_optimum(study, problem)
    best = model.with_parameters(found.best.parameters)
    asked = [*problem.objective, *(each.query for each in problem.requirements)]
    account = of_optimum(found, model.name)
    model = with_idle_warnings(model, found.idle)
    # A note about a fit's extrapolation becomes a warning at a setting that relies on it.
    of_best = [f"at the best setting, {text}" for text in best.warnings if text in model.notes]
    model = replace(model, warnings=(*model.warnings, *of_best))
    if total:
        model = with_warning_of_other_costs(model, problem.objective)
    return study_result("optimise", [model], found, account, study, asked, warned_of=[best])


def _moves_investment(scenario: Scenario, ranges: dict[str, tuple[float, float]]) -> bool:
    corners = (dict(zip(ranges, ends, strict=True)) for ends in product(*ranges.values()))
    return len({scenario.with_parameters(corner).investment for corner in corners}) > 1


def _ranges(scenario: Scenario, vary: Values) -> dict[str, tuple[float, float]]:
    if not 0 < len(vary) <= _MOST_PARAMETERS:
        raise InputError(f"vary from 1 to {_MOST_PARAMETERS} parameters, as in --vary age=100:2000")
    ranges = {}
    for name, ends in checked_values(scenario, vary).items():
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(
                f"give the two different ends of a range, as in --vary {name}=FROM:TO; "
                "`shipram sweep` takes a list of values"
            )
        ranges[name] = min(ends), max(ends)
    return ranges
