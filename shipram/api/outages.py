"""Why a function is down, and what that costs."""

from collections.abc import Sequence
from typing import Unpack

from shipmodel.errors import InputError
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import Running, ScenarioLike, as_scenario
from shipram.presentation.accounts.outages import of_costs, of_downtime, of_supply
from shipram.presentation.copies import leading_modes
from shipram.results import StudyResult
from shipram.studies.costs import Costs, find_costs, priced_tasks, upkeep_queries
from shipram.studies.downtime import Downtime, find_downtime
from shipram.studies.questions import main_question, with_demand_on
from shipram.studies.study import Study, studying
from shipram.studies.supply import Supply, find_supply


@documented
def downtime(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    during: str | Sequence[str] | None = None,
    runs: int | None = None,
    confidence: float = 0.95,
    **options: Unpack[Running],
) -> StudyResult[Downtime]:
    """Share out a function's hours down and outages over components, phases and what was awaited.

    The figures are simulated, for the horizon or, without one, for a year of the long run. Of a
    capacity, the shortfall is shared out too.

    Parameters
    ----------
    {scenario}
    {of}
    {during}
    {runs}
    {confidence}
    {running}

    Returns
    -------
    StudyResult
        A row for each component, most hours first. Its `details` are a `Downtime`.

    Raises
    ------
    {errors}

    Examples
    --------
    The generator has no spare, and so causes most of the hours:

    >>> found = shipram.downtime(shipram.example("cooling")).details
    >>> found.leaders.names, found.waits[0].name
    (('dg',), 'repair work')
    """
    model = as_scenario(scenario)
    target, phases = main_question(with_demand_on(model, of)[0], of, during)
    with studying(options, model.digest, runs, confidence) as study:
        return downtime_in(study, model, target, phases)


def downtime_in(
    study: Study, model: Scenario, target: str, during: tuple[str, ...]
) -> StudyResult[Downtime]:
    """`downtime`, on the effort of a study that is under way."""
    demanded, notes = with_demand_on(model, target)
    found = find_downtime(study, demanded, target, during)
    account = of_downtime(found, model.name)
    shares = {each.name: each.shortfall_share or each.share for each in found.components}
    account.findings += leading_modes(model, shares, "a share")
    account.notes += notes
    asked = Query("downtime" if model.horizon else "steady_unavailability", target, during=during)
    return study_result("downtime", [model], found, account, study, [asked])


@documented
def costs(
    scenario: ScenarioLike, *, runs: int | None = None, **options: Unpack[Running]
) -> StudyResult[Costs]:
    """Break the expected loss down, and find what would be saved if a component never failed.

    The scenario needs a horizon, and tasks with costs. The values are exact where that is cheap,
    and else simulated; `about["method"]` says which.

    Parameters
    ----------
    {scenario}
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each task, phase and cause. Its `details` are `Costs`.

    Raises
    ------
    {errors}

    Examples
    --------
    A pump that is down from 60 h on, at 10 an hour:

    >>> plant = shipram.build(
    ...     horizon=100,
    ...     components={"pump": {"failure": {"fixed": 60}}},
    ...     tasks={"cool": {"levels": [{"when": "pump", "degree": 1}], "cost_per_hour": 10}},
    ... )
    >>> print(shipram.costs(plant).details.loss)
    400
    """
    model = as_scenario(scenario)
    if not priced_tasks(model):
        raise InputError(
            "this needs a 'horizon', and 'tasks' with a cost_per_loss or cost_per_hour"
        )
    with studying(options, model.digest, runs) as study:
        return costs_in(study, model)


def costs_in(study: Study, model: Scenario) -> StudyResult[Costs]:
    """`costs`, on the effort of a study that is under way."""
    found = find_costs(study, model)
    account = of_costs(found, model.name)
    savings = {each.component: each.share for each in found.savings if each.share}
    account.findings += leading_modes(model, savings, "a share")
    if upkeep_queries(model):
        account.notes.append("upkeep and holding are left out here; ask for them as measures")
    return study_result("costs", [model], found, account, study)


@documented
def supply(
    scenario: ScenarioLike, *, runs: int | None = None, **options: Unpack[Running]
) -> StudyResult[Supply]:
    """Find the long-run shares of time in which each component works, is failed, or lacks supply.

    They are exact where that is cheap, and else simulated; `about["method"]` says which.

    Parameters
    ----------
    {scenario}
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each component. Its `details` are a `Supply`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> dg = {"failure": {"mean": 90}, "repair": {"mean": 10}}
    >>> plant = shipram.build(components={"dg": dg, "radar": {"needs": {"power": "dg"}}})
    >>> print(shipram.supply(plant).details.nodes[1].unsupplied)
    0.1
    """
    model = as_scenario(scenario)
    with studying(options, model.digest, runs) as study:
        return supply_in(study, model)


def supply_in(study: Study, model: Scenario, may_simulate: bool = True) -> StudyResult[Supply]:
    """`supply`, on the effort of a study that is under way."""
    found = find_supply(study, model, may_simulate)
    return study_result("supply", [model], found, of_supply(found, model.name), study)
