"""Simulated answers."""

from collections.abc import Sequence
from typing import Unpack

from shipmodel.errors import InputError, unknown
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.api.about import about
from shipram.api.documenting import documented
from shipram.options import (
    Running,
    ScenarioLike,
    as_scenario,
    fraction,
    limits_of,
    running,
    whole,
)
from shipram.presentation.accounts.uncertainty import what_percentiles_show
from shipram.results import Results
from simulator.jobs.plain import ENGINES
from simulator.running.stopping import Goal
from simulator.running.workers import can_be_sent
from simulator.simpy_engine.ship import UserProcess
from simulator.simulation import Settings, simulate_rows
from simulator.statistics.percentiles import has_percentiles

_PRECISION_BUDGET = {"compiled": 3e9, "simpy": 3e7}  # events; a few minutes
_BUDGET_UNDER_TIME_LIMIT = 1e18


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
    plain: bool = False,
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
    plain : bool, default False
        Only count what happens in the runs. By default, rare outages are conditioned on hazard
        rates where that gives more precision per second; but not with `percentiles` or `processes`.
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
    check_engine(engine)
    if runs is not None and precision is not None:
        raise InputError("give either a number of runs or a precision")
    if (rare and engine != "compiled") or (processes and engine != "simpy"):
        raise InputError(
            "importance sampling needs the compiled engine, and your own processes the SimPy engine"
        )
    if rare and plain:
        raise InputError("give either --rare or --plain")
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
        probes=not (plain or percentiles or processes),
    )
    with running(options, model.digest) as runner:
        rows = simulate_rows(model, settings, runner)
    fields = {"engine": engine, "runs": most_runs(rows), "confidence": confidence}
    notes = _simulation_notes(settings, rows)
    if percentiles:
        notes += what_percentiles_show(model)
    return Results(tuple(rows), about("simulate", [model], runner, notes=notes, fields=fields))


def check_engine(engine: str) -> None:
    """Raises InputError for a name that is no engine's."""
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


def most_runs(rows: Sequence[Row]) -> int:
    """The runs of the row that had most."""
    return max((row.runs or 0 for row in rows), default=0)
