"""What to change: units to add, spares to carry, and designs side by side."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Unpack

from shipmodel.errors import InputError, listed, unknown
from shipmodel.format.targets import target_value
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import Running, ScenarioLike, Simulating, as_scenario, whole
from shipram.presentation.accounts.remedies import of_comparison, of_improvement
from shipram.presentation.accounts.stores import of_spares, of_store_mix
from shipram.results import StudyResult
from shipram.scenario_files import with_distinct_names
from shipram.studies.compare import DesignComparison, compare_designs, shared_measures
from shipram.studies.duplication.designs import ARRANGEMENTS, Catalogue, Standing
from shipram.studies.edits import require_as_read
from shipram.studies.estimate import SIMULATED
from shipram.studies.improve import Improvement, find_improvement
from shipram.studies.spares import Spares, chosen_stores, find_spares
from shipram.studies.store_mix import StoreMix, find_store_mix
from shipram.studies.study import studying
from shipram.studies.varied_parameters import stretched_wear, stretched_wear_in_words
from simulator.running.runner import Progress


@documented
def improve(
    scenario: ScenarioLike,
    *,
    target: float | str | None = None,
    budget: float | None = None,
    arrangement: str = "parallel",
    most: int = 1,
    runs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
    **options: Unpack[Simulating],
) -> StudyResult[Improvement]:
    """Find which components to duplicate, to improve the scenario's first measure.

    The search uses exact values where they are cheap, and else simulation; `about["method"]` says
    which. Simulated, it buys only what surely gains.

    Parameters
    ----------
    {scenario}
    target : float or str, optional
        The value to reach most cheaply. A time or a rate may carry a unit.
    budget : float, optional
        In place of `target`: the most to spend, in the units of the components' `cost`.
    arrangement : "parallel", "standby" or "shared", default "parallel"
        Added units run too, wait in cold standby, or share the running hours.
    most : int, default 1
        The most units to add to any one component.
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each unit that is added, with the value of all so far where that design was tried.
        Its `details` are an `Improvement`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> parts = {"a": {"failure": {"probability": 0.1}}, "b": {"failure": {"probability": 0.5}}}
    >>> plant = shipram.build(
    ...     components=parts,
    ...     functions={"both": {"all": ["a", "b"]}},
    ...     measures=[{"measure": "availability", "of": "both", "at": 0}],
    ... )
    >>> found = shipram.improve(plant, budget=1).details
    >>> print(found.units, found.chosen.value, found.proven)
    ('b',) 0.675 True
    """
    if (target is None) == (budget is None) or (budget is not None and not budget >= 0):
        raise InputError("give either a target or a budget of at least 0")
    if arrangement not in ARRANGEMENTS:
        raise unknown("arrangement", arrangement, ARRANGEMENTS)
    model = as_scenario(scenario)
    require_as_read(model)
    if target is not None:
        target = target_value(model, target)
    catalogue = Catalogue(model, arrangement, whole("most", most, 1, 20))
    with studying({**options, "limits": limits, "progress": progress}, model.digest, runs) as study:
        found = find_improvement(study, catalogue, target, budget or 0.0)
    account = of_improvement(found, model.name, is_simulated=study.method == SIMULATED)
    if catalogue.on_a_calendar:
        account.notes.append(
            "an added unit is maintained and tested at the same times as the first, and may gain "
            "more at other times; write such a design out and use `shipram compare`: "
            + listed(catalogue.on_a_calendar, 6)
        )
    if found.standing is Standing.SCREENED and catalogue.indirect:
        account.notes.append(
            "the screening passes over parts that matter only by what they do to others; try a "
            f"second unit of these with `shipram compare`: {', '.join(catalogue.indirect)}"
        )
    if found.units and model.investment:
        account.notes.append("--apply does not add the cost of these units to the `investment`")
    return study_result("improve", [model], found, account, study, [found.query])


@documented
def spares(
    scenario: ScenarioLike,
    *,
    target: float | str,
    store: str | Sequence[str] | None = None,
    most: int = 50,
    runs: int | None = None,
    **options: Unpack[Running],
) -> StudyResult[Spares | StoreMix]:
    """Find the smallest stock with which the scenario's first measure surely meets a target.

    A stock whose interval holds the target is neither accepted nor ruled out, but is `undecided`.
    Several stores are sized together, for the least cost of holding their stocks. A `reorder_at`
    stays as it is written. A store that serves nothing that the measure depends on keeps its stock.

    Parameters
    ----------
    {scenario}
    target : float or str
        The value to reach. A time or a rate may carry a unit.
    store : str or list of str, optional
        The stores to size. By default all.
    most : int, default 50
        The largest stock to try in a store.
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each stock that was tried. Its `details` are `Spares`. For several stores, a row
        for each mix that was tried, and a `StoreMix`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> found = shipram.spares(shipram.example("spare_parts"), target=0.9).details
    >>> [each.meets for each in found.stocks[found.stock - 1 :]]
    [False, True]
    """
    model = as_scenario(scenario)
    require_as_read(model)
    most = whole("most", most, 0, 1000)
    target = target_value(model, target)
    stores = chosen_stores(model, store)
    found: Spares | StoreMix
    with studying(options, model.digest, runs) as study:
        if len(stores) == 1:
            found = find_spares(study, model, stores[0], target, most)
            account = of_spares(found, model.name)
        else:
            found = find_store_mix(study, model, stores, target, most)
            account = of_store_mix(found, model.name)
    if model.investment and "stores" in (found.edit or {}):
        account.notes.append("--apply does not add the cost of these parts to the `investment`")
    return study_result("spares", [model], found, account, study, [found.query])


@documented
def compare(
    scenarios: Sequence[ScenarioLike],
    *,
    runs: int | None = None,
    confidence: float = 0.95,
    **options: Unpack[Running],
) -> StudyResult[DesignComparison]:
    """Set designs side by side, on common random numbers, in all the measures that they share.

    A design is called better only if the interval of the difference says so.

    Parameters
    ----------
    scenarios : list of Scenario or path
        At least two designs. The others are compared with the first.
    {runs}
    {confidence}
    {running}

    Returns
    -------
    StudyResult
        A row for each measure and design. Its `details` are a `DesignComparison`, which also has
        the total costs.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> asked = [{"measure": "mttf", "of": "pump"}]
    >>> def design(name, life):
    ...     pump = {"failure": {"mean": life}}
    ...     return shipram.build(name=name, components={"pump": pump}, measures=asked)
    >>> designs = [design("cheap", 1000), design("sturdy", 1500)]
    >>> (advantage,) = shipram.compare(designs, runs=100).details.advantages
    >>> print(advantage.design, advantage.lead)
    sturdy 500
    """
    models = with_distinct_names([as_scenario(each) for each in scenarios])
    shared = shared_measures(models)
    if names := [name for pair in combinations(models, 2) for name in stretched_wear(*pair)]:
        warning = stretched_wear_in_words(list(dict.fromkeys(names)), "where that is longer")
        models[0] = replace(models[0], warnings=(*models[0].warnings, warning))
    with studying(options, ", ".join(model.digest for model in models), runs, confidence) as study:
        found = compare_designs(study, models, shared)
    account = of_comparison(found)
    has_one_investment = len({model.investment for model in models}) == 1
    if found.costs and has_one_investment and len({len(model.equipment) for model in models}) > 1:
        account.findings.append(
            "These totals leave out the price of the further components, as all designs have the "
            "same `investment`."
        )
    return study_result("compare", models, found, account, study, shared)
