"""The main job: solve, simulate, validate, and look into one run."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

from analytic.solver import solve_rows
from shipmodel.errors import InputError, NotComputable, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.api.documenting import documented
from shipram.api.wrapping import about, study_result
from shipram.options import (
    DEFAULT_SEED,
    Running,
    ScenarioLike,
    as_scenario,
    fraction,
    hours,
    limits_of,
    running,
    whole,
)
from shipram.presentation.accounts.account import Account
from shipram.presentation.accounts.uncertainty import what_percentiles_show
from shipram.results import Results, StudyResult, Validation
from shipram.scenario_files import files_in, load_all, with_distinct_names
from simulator.events import Event
from simulator.jobs.plain import ENGINES
from simulator.running.runner import Progress
from simulator.running.stopping import Goal
from simulator.running.workers import can_be_sent
from simulator.simpy_engine.ship import UserProcess
from simulator.simulation import Settings, share_of_time, simulate_rows
from simulator.statistics.percentiles import has_percentiles
from simulator.tracing import trace_run
from validation.harness import Standard, compare

_PRECISION_BUDGET = {"compiled": 3e9, "simpy": 3e7}  # events; a few minutes
_BUDGET_UNDER_TIME_LIMIT = 1e18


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


@documented
def simulate(
    scenario: ScenarioLike,
    *,
    engine: str | None = None,
    runs: int | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
    rare: bool = False,
    percentiles: bool = False,
    processes: Sequence[UserProcess] = (),
    **options: Unpack[Running],
) -> Results:
    """Estimate each measure by simulation, with a confidence interval.

    Parameters
    ----------
    {scenario}
    engine : "compiled" or "simpy", optional
        Both give the same numbers. By default the compiled one, unless there are `processes`.
    runs : int, optional
        By default 10,000 (400 in SimPy), or fewer if runs are very long.
    precision : float, optional
        In place of `runs`: go on until every interval is this tight, relative to its value.
    {confidence}
    rare : bool, default False
        Use importance sampling, for highly reliable systems with repairs.
    percentiles : bool, default False
        Also give P10, P50 and P90 of single runs, such as the hours down in a good and a bad year.
    processes : list of generator functions, optional
        Your own SimPy processes. Each is started in every run, and is given a `Ship`.
    {running}

    Returns
    -------
    Results
        A `Row` for each measure, with the interval `low` to `high`. After Ctrl-C they hold the
        runs that were done, and `about["interrupted"]` is set.

    Raises
    ------
    {bad_input}

    Examples
    --------
    >>> pump = {"failure": {"mean": 990}, "repair": {"mean": 10}}
    >>> plant = shipram.build(components={"pump": pump})
    >>> row = shipram.simulate(plant, confidence=0.999999).row("steady_availability")
    >>> row.low < 0.99 < row.high
    True
    """
    model = as_scenario(scenario)
    engine = engine or ("simpy" if processes else "compiled")
    _check_engine(engine)
    if runs is not None and precision is not None:
        raise InputError("give either a number of runs or a precision")
    if (rare and engine != "compiled") or (processes and engine != "simpy"):
        raise InputError(
            "importance sampling needs the compiled engine, and your own processes the SimPy engine"
        )
    if percentiles:
        _check_percentiles(model, rare)
    if processes:
        _check_processes(model, options)
    goal = None
    if precision is not None:
        if options.get("time_limit"):
            budget = _BUDGET_UNDER_TIME_LIMIT
        else:
            budget = _PRECISION_BUDGET[engine]
        goal = Goal(fraction("precision", precision, "0.01 or 1%"), budget)
    settings = Settings(
        engine=engine,
        runs=None if runs is None else whole("runs", runs, 2),
        goal=goal,
        alpha=1 - fraction("confidence", confidence, "0.95 or 95%"),
        rare=rare,
        processes=tuple(processes),
        limits=limits_of(options),
        percentiles=percentiles,
    )
    with running(options, model.digest) as runner:
        rows = simulate_rows(model, settings, runner)
    fields = {"engine": engine, "runs": _most_runs(rows), "confidence": confidence}
    notes = _simulation_notes(settings, rows)
    if percentiles:
        notes += what_percentiles_show(model)
    return Results(tuple(rows), about("simulate", [model], runner, notes=notes, fields=fields))


def _check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)


def _check_percentiles(scenario: Scenario, rare: bool) -> None:
    if rare:
        raise InputError("percentiles need plain runs; leave out importance sampling (--rare)")
    if not any(map(has_percentiles, scenario.measures)):
        raise InputError(
            "none of the measures is an amount that a single run has; ask for one such as "
            "downtime, failures, loss, parts_used or mttf"
        )


def _check_processes(scenario: Scenario, options: Running) -> None:
    if any(query.hits is not None for query in scenario.measures):
        raise InputError(
            "survival has no time in which your own processes could act; leave "
            "it out of the measures"
        )
    if options.get("checkpoint"):
        raise InputError(
            "a checkpoint cannot tell whether your own processes changed; leave one of them out"
        )


def _simulation_notes(settings: Settings, rows: Sequence[Row]) -> list[str]:
    notes = []
    if settings.processes:
        notes.append("your own processes took part, so this result has no exact counterpart")
    if settings.processes and not can_be_sent(settings.processes):
        notes.append("your own processes cannot be pickled, so all runs were made in this process")
    if settings.rare and any(row.runs and row.effective_runs is None for row in rows):
        notes.append(
            "rows without an effective sample size are from plain runs, as the "
            "bias does not apply to them"
        )
    return notes


def _most_runs(rows: Sequence[Row]) -> int:
    return max((row.runs or 0 for row in rows), default=0)


@documented
def validate(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    neighbours: bool = True,
    **options: Unpack[Running],
) -> Validation:
    """Compare the exact values with both engines, and give a verdict on each measure.

    Parameters
    ----------
    scenario : Scenario, path, or list of those
        A folder stands for all scenario files in and below it.
    {standard}
    {running}

    Returns
    -------
    Validation
        A `Comparison` for each measure. After Ctrl-C it holds what was done, and has not `passed`.

    Raises
    ------
    {bad_input}

    Examples
    --------
    >>> found = shipram.validate(shipram.example("three_by_three"))
    >>> found.verdict, len(found)
    ('agrees', 9)
    """
    given: list[ScenarioLike] = []
    items: Sequence[Any] = scenario if isinstance(scenario, list | tuple) else [scenario]
    for item in items:
        given += [item] if isinstance(item, Scenario) else files_in(Path(item))
    models = with_distinct_names(load_all(given))
    standard = Standard(
        tolerance=fraction("tolerance", tolerance, "0.05 or 5%"),
        false_alarm=fraction("the false-alarm rate", false_alarm, "0.001"),
        rows=sum(len(model.measures) for model in models),
        runs=None if runs is None else whole("runs", runs, 2),
        limits=limits_of(options),
    )
    if not models:
        raise InputError("give at least one scenario")
    rows = []
    with running(options, ", ".join(model.digest for model in models)) as runner:
        deadline = runner.deadline
        for done, model in enumerate(models):
            if runner.interrupted:
                break
            runner.deadline = share_of_time(deadline, len(models) - done)
            rows += compare(model, standard, runner, neighbours)
    made = _most_runs([row.compiled for row in rows])
    fields = {"runs": made, "tolerance": tolerance, "false_alarm": false_alarm}
    return Validation(tuple(rows), about("validate", models, runner, fields=fields))


@documented
def assert_agrees(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    strict: bool = True,
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    neighbours: bool = True,
    **options: Unpack[Running],
) -> Validation:
    """Validate, for a test suite: fail unless simulation confirms the exact values.

    Parameters
    ----------
    scenario : Scenario, path, or list of those
        A folder stands for all scenario files in and below it.
    strict : bool, default True
        Whether every row must agree. If not, it is enough that none disagrees.
    {standard}
    {running}

    Returns
    -------
    Validation
        As from `validate`, if it passed.

    Raises
    ------
    AssertionError
        If it did not pass. The message has the rows that failed.
    InputError
        If the scenario or an argument is wrong.
    NotComputable
        If a cluster was lost.

    Examples
    --------
    >>> def test_the_layout():
    ...     shipram.assert_agrees(shipram.example("three_by_three"))
    >>> test_the_layout()
    """
    __tracebackhide__ = True  # pytest then points at the caller
    result = validate(
        scenario,
        tolerance=tolerance,
        false_alarm=false_alarm,
        runs=runs,
        neighbours=neighbours,
        **options,
    )
    if lost := result.about.get("cluster_lost"):
        raise NotComputable(lost)
    if result.about["interrupted"]:
        raise KeyboardInterrupt
    if not result.passed(strict):
        failing = Validation(tuple(row for row in result if row.fails(strict)), result.about)
        raise AssertionError(
            f"{len(failing)} of {len(result)} rows do not agree (seed {result.about['seed']}; a "
            f"right model is said to disagree at most once in {1 / false_alarm:,.0f} "
            f"validations).\n\n{failing}"
        )
    return result


@documented
def trace(
    scenario: ScenarioLike,
    *,
    seed: int = DEFAULT_SEED,
    run: int = 0,
    until: float | str | None = None,
    engine: str = "simpy",
    limits: Limits = DEFAULT_LIMITS,
) -> StudyResult[tuple[Event, ...]]:
    """List the events of one run.

    Parameters
    ----------
    {scenario}
    seed : int, default 1
        Of all random numbers.
    run : int, default 0
        Which of that seed's runs. `simulate` makes them from 0 upwards.
    until : float or str, optional
        How far, in hours or with a unit. By default to the horizon.
    engine : "simpy" or "compiled", default "simpy"
        Both give the same list.
    {limits}

    Returns
    -------
    StudyResult
        Its `details` are the events in order, each with `time`, `name` and `event`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> pump = {"failure": {"fixed": 100}, "repair": {"fixed": 8}}
    >>> for each in shipram.trace(shipram.build(components={"pump": pump}), until=150).details:
    ...     print(each.time, each.name, each.event)
    100.0 pump fails
    100.0 pump repair starts
    108.0 pump is repaired
    """
    model = as_scenario(scenario)
    _check_engine(engine)
    end = model.horizon if until is None else hours("until", until)
    if end is None:
        raise InputError("the scenario has no horizon; say how far to trace with --until")
    events = trace_run(
        model, engine, whole("seed", seed, 0, 4e18), whole("run", run, 0), end, limits
    )
    account = Account(
        title=f"{model.name}: run {run} of seed {seed}, up to {end:g} h",
        rows=[asdict(event) for event in events],
        fields={"seed": seed, "run": run, "until": end},
        findings=[] if events else ["Nothing happens."],
    )
    return study_result("trace", [model], tuple(events), account)
