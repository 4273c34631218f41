"""How the answers hang on parameters."""

import math
from typing import Unpack

from shipmodel.errors import InputError
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import InputKind
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import (
    Running,
    ScenarioLike,
    as_scenario,
    fraction,
    limits_of,
    running,
    whole,
)
from shipram.presentation.accounts.sensitivity import of_sobol, of_sweep, of_tornado
from shipram.results import StudyResult
from shipram.studies.estimate import SIMULATED
from shipram.studies.sobol import FEWEST_SAMPLES, MOST_SAMPLES, Sobol, find_sobol
from shipram.studies.study import Study, studying
from shipram.studies.sweep import (
    Sweep,
    Values,
    grid_of,
    idle_parameters,
    is_unmoved,
    run_sweep,
    study_digest,
)
from shipram.studies.tornado import Ranges, Tornado, find_tornado, ranges_of
from shipram.studies.uncertain.inputs import inputs_digest, with_uniform
from shipram.studies.varied_parameters import (
    with_idle_warnings,
    with_unit_warnings,
    with_wear_warnings,
)
from simulator.simulation import Settings

_NO_VARIANCE = 1e-20  # a share of the variance that only rounding makes


@documented
def sweep(
    scenario: ScenarioLike,
    vary: Values,
    *,
    runs: int = 2000,
    confidence: float = 0.95,
    exact_only: bool = False,
    **options: Unpack[Running],
) -> StudyResult[Sweep]:
    """Find every measure at every combination of values: exact, and on common random numbers.

    Parameters
    ----------
    {scenario}
    vary : mapping
        For each parameter, its values. They may carry units.
    runs : int, default 2000
        At each point.
    {confidence}
    exact_only : bool, default False
        Do not simulate.
    {running}

    Returns
    -------
    StudyResult
        A row for each point and measure. Its `details` are a `Sweep`. After Ctrl-C it holds what
        was done, and `about["interrupted"]` is set.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> pump = {"failure": {"mean": "$life"}, "repair": {"mean": 10}}
    >>> plant = shipram.build(parameters={"life": 990}, components={"pump": pump})
    >>> found = shipram.sweep(plant, {"life": [90, 990]}, exact_only=True)
    >>> round(found.row("steady_availability", life=90)["exact"], 9)
    0.9
    """
    model, vary = with_unit_warnings(as_scenario(scenario), vary)
    limits = limits_of(options)
    grid = grid_of(model, vary, limits)
    alpha = 1 - fraction("confidence", confidence, "0.95")
    settings = Settings(runs=whole("runs", runs, 2), alpha=alpha, limits=limits)
    with running(options, study_digest(model, grid)) as runner:
        found = run_sweep(runner, model, grid, settings, exact_only)
    account = of_sweep(found, model.name, 0 if exact_only else runs, confidence)
    model = with_idle_warnings(with_wear_warnings(model, grid), idle_parameters(found))
    return study_result("sweep", [model], found, account, runner, asked=None)


@documented
def tornado(
    scenario: ScenarioLike,
    ranges: Values | None = None,
    *,
    runs: int | None = None,
    **options: Unpack[Running],
) -> StudyResult[Tornado]:
    """Find the scenario's first measure with each parameter in turn at the ends of its range.

    The values are exact where that is cheap, and else simulated; `about["method"]` says which.

    Parameters
    ----------
    {scenario}
    {ranges}
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each parameter, the largest swing first. Its `details` are a `Tornado`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> plant = shipram.build(
    ...     parameters={"life": 990, "work": 10},
    ...     components={"pump": {"failure": {"mean": "$life"}, "repair": {"mean": "$work"}}},
    ...     measures=[{"measure": "steady_availability", "of": "pump"}],
    ... )
    >>> first, _ = shipram.tornado(plant, {"life": [90, 990], "work": [5, 10]}).details.swings
    >>> print(first.parameter, first.swing)
    life 0.09
    """
    model, ranges = with_unit_warnings(as_scenario(scenario), ranges)
    spans = ranges_of(model, ranges)
    with studying(options, study_digest(model, spans), runs) as study:
        return tornado_in(study, model, spans)


def tornado_in(study: Study, model: Scenario, ranges: Ranges) -> StudyResult[Tornado]:
    """`tornado`, on the effort of a study that is under way."""
    found = find_tornado(study, model, ranges)
    account = of_tornado(found, model.name)
    if any(each.kind is not InputKind.PARAMETER for each in model.uncertain):
        account.notes.append("error factors and fitted laws stay fixed; `uncertainty` ranks them")
    idle = (each for each in found.swings if is_unmoved([found.base, each.first, each.last]))
    model = with_idle_warnings(with_wear_warnings(model, ranges), (each.parameter for each in idle))
    return study_result("tornado", [model], found, account, study, [found.query])


@documented
def sobol(
    scenario: ScenarioLike,
    ranges: Values | None = None,
    *,
    samples: int = 128,
    runs: int | None = None,
    **options: Unpack[Running],
) -> StudyResult[Sobol]:
    """Share out the variance of the scenario's first measure over its parameters.

    Each uncertain input follows its law, as in `uncertainty`, and any other parameter with a range
    is uniform on that. If `ranges` are given, only those vary. The intervals cover both the choice
    of the points and the noise of any runs.

    Parameters
    ----------
    {scenario}
    {ranges}
    samples : int, default 128
        A power of 2. Each takes two evaluations, and one more for each parameter.
    runs : int, optional
        At each point, if the measure is simulated. By default 2,000, or fewer if runs are long.
    {running}

    Returns
    -------
    StudyResult
        A row for each parameter, with its first-order and total index. Its `details` are a `Sobol`.

    Raises
    ------
    {errors}

    Examples
    --------
    The mean time to failure does not depend on the repair time:

    >>> plant = shipram.build(
    ...     parameters={"life": 990, "work": 10},
    ...     components={"pump": {"failure": {"mean": "$life"}, "repair": {"mean": "$work"}}},
    ...     measures=[{"measure": "mttf", "of": "pump"}],
    ... )
    >>> found = shipram.sobol(plant, {"life": [90, 990], "work": [5, 10]}, samples=16).details
    >>> found.leaders.names, found.indices[1].total_order.value
    (('life',), 0.0)
    """
    model, ranges = with_unit_warnings(as_scenario(scenario), ranges)
    if ranges or not model.uncertain:
        spans = ranges_of(model, ranges)
        inputs, key = with_uniform((), spans), study_digest(model, spans)
    else:
        with_law = {each.name for each in model.uncertain}
        spans = {p.name: p.range for p in model.parameters if p.range and p.name not in with_law}
        inputs = with_uniform(model.uncertain, spans and ranges_of(model, spans))
        key = study_digest(model, inputs_digest(model, inputs))
    samples = whole("samples", samples, FEWEST_SAMPLES, MOST_SAMPLES)
    if samples.bit_count() != 1:
        raise InputError(f"samples must be a power of 2, such as {2 ** round(math.log2(samples))}")
    with studying(options, key, runs) as study:
        found = find_sobol(study, model, inputs, samples)
    account = of_sobol(found, model.name, is_simulated=study.method == SIMULATED)
    parameters = {each.name for each in model.parameters}
    idle = (each.parameter for each in found.indices if each.total_order.value < _NO_VARIANCE)
    model = with_idle_warnings(
        with_wear_warnings(model, spans), (name for name in idle if name in parameters)
    )
    return study_result("sobol", [model], found, account, study, [found.query])
