"""Looking into one run."""

from dataclasses import asdict

from shipmodel.errors import InputError
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Scenario
from shipram.api.documenting import documented
from shipram.api.simulating import check_engine
from shipram.api.wrapping import study_result
from shipram.options import (
    DEFAULT_SEED,
    ScenarioLike,
    as_scenario,
    hours,
    whole,
)
from shipram.presentation.accounts.account import Account
from shipram.results import StudyResult
from shipram.studies.questions import Focus, main_question
from shipram.studies.timeline import mattered
from simulator.events import Event
from simulator.tracing import trace_run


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
    check_engine(engine)
    end = model.horizon if until is None else hours("until", until)
    if end is None:
        raise InputError("the scenario has no horizon; say how far to trace with --until")
    events = trace_run(
        model, engine, whole("seed", seed, 0, 4e18), whole("run", run, 0), end, limits
    )
    target, during = main_question(model, None, None)
    return traced(model, Focus(target, during=during), events, seed, run, end)


def traced(
    model: Scenario, focus: Focus, events: list[Event], seed: int, run: int, end: float
) -> StudyResult[tuple[Event, ...]]:
    """The result for the events of one run. Its picture has the `focus` on top."""
    system = {"of": focus.target, "during": list(focus.during)}
    causes = mattered(model.logic, events, end, focus.target, focus.during)
    account = Account(
        title=f"{model.name}: run {run} of seed {seed}, up to {end:g} h",
        rows=[asdict(event) for event in events],
        fields={"seed": seed, "run": run, "until": end, **system, "mattered": causes},
        findings=[] if events else ["Nothing happens."],
    )
    return study_result("trace", [model], tuple(events), account)
