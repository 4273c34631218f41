"""What downtime costs and where it arises, and how many spare parts to carry."""

from dataclasses import replace
from typing import Any, Unpack

from shipmodel.errors import InputError, unknown
from shipmodel.measures import Query
from shipmodel.parts import Store, Task
from shipmodel.results import Row, label
from shipmodel.scenario import Scenario
from shipram.options import Running, ScenarioLike, about, as_scenario, limits_of, running, whole
from shipram.results import Sheet
from shipram.studies.answers import (
    best_rows,
    fallback_note,
    meets,
    question,
    study_settings,
    value_of,
    with_interval,
    with_progress,
)


def _losses_of(scenario: Scenario, tasks: list[Task]) -> Scenario:
    return replace(scenario, tasks=tuple(tasks), measures=tuple(Query("loss", task.name) for task in tasks))


def _shares(task: Task, phases: list[str]) -> dict[tuple[str, str], Task]:
    """The task with one kind of cost in one phase, and no other."""
    shares: dict[tuple[str, str], Task] = {}
    for phase in dict.fromkeys(phases):
        for cause, key in (("drops", "cost_per_loss"), ("hours", "cost_per_hour")):
            kept = tuple(cost * (name == phase) for cost, name in zip(getattr(task, key), phases, strict=True))
            per_loss, per_hour = (kept, (0.0,) * len(phases))[:: 1 if cause == "drops" else -1]
            if any(kept):
                shares[phase, cause] = Task(f"{task.name} {len(shares)}", task.levels, per_loss, per_hour)
    return shares


def costs(scenario: ScenarioLike, *, runs: int = 10_000, **options: Unpack[Running]) -> Sheet:
    """The expected loss by task, phase and cause; and for each component, what would be saved if it never failed."""
    model, settings = as_scenario(scenario), study_settings(runs, limits_of(options))
    phases = [phase.name for phase in model.voyage.phases] if model.voyage else ["all"]
    shares = {(task.name, *key): share for task in model.tasks for key, share in _shares(task, phases).items()}
    if not shares or not model.horizon:
        raise InputError("this needs a 'horizon', and 'tasks' with a cost_per_loss or cost_per_hour")
    with running(options, model.digest) as runner:
        progress, runner.progress = runner.progress, None

        def total(variant: Scenario) -> float:
            return sum(map(value_of, best_rows(_losses_of(variant, list(model.tasks)), settings, runner)))

        found, loss, savings = best_rows(_losses_of(model, list(shares.values())), settings, runner), total(model), []
        for part in with_progress([c for c in model.components if c.failure or c.compartments], "causes", progress):
            perfect = replace(
                part, failure=None, compartments=(), hit_repair=None, start_failure=0.0, failed_at_start=0.0
            )
            saving = loss - total(
                replace(model, components=tuple(perfect if c is part else c for c in model.components))
            )
            savings.append({"component": part.name, "saving": saving, "share": saving / loss if loss else None})
    rows = tuple(
        {"task": task, "phase": phase, "cause": cause, **with_interval("loss", row)}
        for (task, phase, cause), row in zip(shares, found, strict=True)
    )
    savings.sort(key=lambda row: -row["saving"])  # type: ignore[operator]
    findings = [f"Expected loss {loss:,.6g} + investment {model.investment:,.6g} = {loss + model.investment:,.6g}."]
    facts: dict[str, Any] = {
        "loss": loss,
        "investment": model.investment,
        "components": savings,
        "notes": fallback_note(found),
    }
    tables = {"components": "Saving if a component never failed (savings can overlap)"}
    title = f"{model.name}: expected loss over {model.horizon:g} h"
    return Sheet(rows, about("costs", [model], runner, title=title, tables=tables, findings=findings, **facts))


def spares(
    scenario: ScenarioLike,
    *,
    target: float,
    store: str | None = None,
    most: int = 50,
    runs: int = 20_000,
    **options: Unpack[Running],
) -> Sheet:
    """The smallest stock with which the scenario's first measure, or its whole interval, meets `target`."""
    model, settings = as_scenario(scenario), study_settings(runs, limits_of(options))
    names, query = [each.name for each in model.stores], model.measures[0]
    if store is None and len(names) != 1:
        raise InputError(
            f"choose a store with --store: {', '.join(names)}" if names else "the scenario has no 'stores'"
        )
    if (store := store or names[0]) not in names:
        raise unknown("store", store, names)
    enough, found, stock = meets(query, target), list[Row](), None
    with running(options, model.digest) as runner:
        for size in range(whole("most", most, 0, 1000) + 1):
            stores = tuple(Store(store, size) if each.name == store else each for each in model.stores)
            found += best_rows(replace(model, stores=stores, measures=(query,)), settings, runner)
            if all(enough(end) for end in (value_of(found[-1]), found[-1].low, found[-1].high) if end is not None):
                stock = size
                break
            first, *_, previous, last = map(value_of, [found[0], found[0], *found])
            if abs(last - previous) < 1e-12 * abs(last - first):
                break  # more parts no longer help
    rows = tuple({"stock": size, **with_interval("value", row)} for size, row in enumerate(found))
    finding = (
        f"No stock up to {len(found) - 1} meets {target:g}."
        if stock is None
        else f"A stock of {stock} is the smallest that meets {target:g}."
    )
    facts: dict[str, Any] = {
        "title": f"{model.name}: {label(query)} by stock of {store}",
        "store": store,
        "stock": stock,
        "target": target,
    }
    return Sheet(
        rows,
        about("spares", [model], runner, findings=[finding], notes=fallback_note(found), **facts, **question(query)),
    )
