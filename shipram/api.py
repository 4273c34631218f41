"""The main job: solve, simulate, validate, and look into one run."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Unpack

from analytic.solver import solve_rows
from shipmodel.errors import InputError, NotComputable, Where, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Scenario
from shipmodel.readers.any_file import SUFFIXES
from shipmodel.results import Row
from shipmodel.source import load
from shipram.options import (
    DEFAULT_SEED,
    Running,
    ScenarioLike,
    about,
    as_scenario,
    fraction,
    hours,
    limits_of,
    running,
    whole,
)
from shipram.results import Results, Sheet, Validation
from simulator.jobs.plain import ENGINES
from simulator.running.runner import Progress
from simulator.running.stopping import Goal
from simulator.running.workers import can_be_sent
from simulator.simpy_engine.ship import UserProcess
from simulator.simulation import Settings, share_of_time, simulate_rows
from simulator.tracing import trace_run
from validation.harness import Standard, compare
from validation.junit import fails

_PRECISION_BUDGET = {"compiled": 3e9, "simpy": 3e7}  # events; a few minutes


def solve(scenario: ScenarioLike, *, limits: Limits = DEFAULT_LIMITS, progress: Progress | None = None) -> Results:
    """Each measure by the cheapest exact method. Where none applies, the row has a `reason` instead of a value."""
    model = as_scenario(scenario)
    return Results(tuple(solve_rows(model, limits, progress)), about("solve", [model]))


def simulate(
    scenario: ScenarioLike,
    *,
    engine: str | None = None,
    runs: int | None = None,
    precision: float | None = None,
    confidence: float = 0.95,
    rare: bool = False,
    processes: Sequence[UserProcess] = (),
    **options: Unpack[Running],
) -> Results:
    """Each measure with a confidence interval, from `runs` runs or from as many as reach a relative `precision`.

    `engine` is "compiled" or "simpy". `processes` are the user's own SimPy processes; each takes a `Ship`.
    """
    model, engine = as_scenario(scenario), engine or ("simpy" if processes else "compiled")
    _check_engine(engine)
    if runs is not None and precision is not None:
        raise InputError("give either a number of runs or a precision")
    if (rare and engine != "compiled") or (processes and engine != "simpy"):
        raise InputError("importance sampling needs the compiled engine, and your own processes the SimPy engine")
    if processes and any(query.hits is not None for query in model.measures):
        raise InputError("survival has no time in which your own processes could act; leave it out of the measures")
    if processes and options.get("checkpoint"):
        raise InputError("a checkpoint cannot tell whether your own processes changed; leave one of them out")
    budget = math.inf if options.get("time_limit") else _PRECISION_BUDGET[engine]
    settings = Settings(
        engine=engine,
        runs=None if runs is None else whole("runs", runs, 2),
        goal=None if precision is None else Goal(fraction("precision", precision, "0.01 or 1%"), min(budget, 1e18)),
        alpha=1 - fraction("confidence", confidence, "0.95 or 95%"),
        rare=rare,
        processes=tuple(processes),
        limits=limits_of(options),
    )
    with running(options, model.digest) as runner:
        rows = simulate_rows(model, settings, runner)
    notes = ["your own processes took part, so this result has no exact counterpart"] * bool(processes)
    if processes and not can_be_sent(settings.processes):
        notes.append("your own processes cannot be pickled, so all runs were made in this process")
    if rare and any(row.runs and row.effective_runs is None for row in rows):
        notes.append("rows without an effective sample size are from plain runs, as the bias does not apply to them")
    facts = about("simulate", [model], runner, engine=engine, runs=most_runs(rows), confidence=confidence, notes=notes)
    return Results(tuple(rows), facts)


def _check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)


def most_runs(rows: Sequence[Row]) -> int:
    return max((row.runs or 0 for row in rows), default=0)


def files_in(path: Path) -> list[Path]:
    """The file itself, or the scenario files in and below a folder."""
    if not path.is_dir():
        return [path]
    found = (file for file in sorted(path.rglob("*")) if file.suffix.lower() in SUFFIXES and file.is_file())
    files = [file for file in found if not any(part.startswith(".") for part in file.relative_to(path).parts)]
    if not files:
        raise InputError(f"holds no scenario files ({', '.join(SUFFIXES)})", Where(str(path)))
    return files


def load_all(
    given: Sequence[ScenarioLike], parameters: Mapping[str, float | str] | None = None, time: float | str | None = None
) -> list[Scenario]:
    """If any file is bad, the error lists every one that is."""
    models, errors = [], []
    for each in given:
        try:
            models.append(each if isinstance(each, Scenario) else load(each, parameters, time=time))
        except InputError as error:
            if len(given) == 1:
                raise
            errors.append(str(error) if str(each) in str(error) else f"{each}: {error}")
    if errors:
        raise InputError("\n".join([f"errors in {len(errors)} of {len(given)} files:", *errors]))
    return models


def with_distinct_names(scenarios: Sequence[Scenario]) -> list[Scenario]:
    names, seen, renamed = Counter(scenario.name for scenario in scenarios), Counter[str](), []
    for each in scenarios:
        seen[each.name] += 1
        renamed.append(replace(each, name=f"{each.name} ({seen[each.name]})") if names[each.name] > 1 else each)
    return renamed


def validate(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    **options: Unpack[Running],
) -> Validation:
    """Compare the exact values with both engines, for scenarios, files or folders.

    `tolerance` is how tight an interval must be to agree. `false_alarm` bounds the chance that any right row of the
    whole table is said to disagree. Without `runs`, as many are made as the verdicts need.
    """
    given: Sequence[Any] = scenario if isinstance(scenario, list | tuple) else [scenario]
    found = (each for item in given for each in ([item] if isinstance(item, Scenario) else files_in(Path(item))))
    models = with_distinct_names(load_all(list(found)))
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
            runner.deadline = share_of_time(deadline, len(models) - done)
            rows += compare(model, standard, runner) if not runner.interrupted else []
    made = most_runs([row.compiled for row in rows])
    return Validation(
        tuple(rows), about("validate", models, runner, runs=made, tolerance=tolerance, false_alarm=false_alarm)
    )


def assert_agrees(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    strict: bool = True,
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    **options: Unpack[Running],
) -> Validation:
    """For test suites: raise AssertionError unless every row agrees or, if not `strict`, none disagrees."""
    __tracebackhide__ = True
    result = validate(scenario, tolerance=tolerance, false_alarm=false_alarm, runs=runs, **options)
    if lost := result.about.get("cluster_lost"):
        raise NotComputable(lost)
    if result.about["interrupted"]:
        raise KeyboardInterrupt
    if not result.passed(strict):
        failing = Validation(tuple(row for row in result if fails(row, strict)), result.about)
        raise AssertionError(
            f"{len(failing)} of {len(result)} rows do not agree (seed {result.about['seed']}; a right model is said "
            f"to disagree at most once in {1 / false_alarm:,.0f} validations).\n\n{failing}"
        )
    return result


def trace(
    scenario: ScenarioLike,
    *,
    seed: int = DEFAULT_SEED,
    run: int = 0,
    until: float | str | None = None,
    engine: str = "simpy",
    limits: Limits = DEFAULT_LIMITS,
) -> Sheet:
    """The events of one run, up to `until` or the horizon. Runs count from 0; both engines give the same list."""
    model = as_scenario(scenario)
    _check_engine(engine)
    end = model.horizon if until is None else hours("until", until)
    if end is None:
        raise InputError("the scenario has no horizon; say how far to trace with --until")
    events = trace_run(model, engine, whole("seed", seed, 0, 4e18), whole("run", run, 0), end, limits)
    title = f"{model.name}: run {run} of seed {seed}, up to {end:g} h"
    facts = about(
        "trace",
        [model],
        asked=(),
        title=title,
        seed=seed,
        run=run,
        until=end,
        findings=["Nothing happens."] * (not events),
    )
    return Sheet(tuple(map(asdict, events)), facts)
