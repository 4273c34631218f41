"""What downtime costs, where that arises, and what each component's failures add to it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from shipmodel.derived.causes import can_fail
from shipmodel.derived.variants import never_failing
from shipmodel.errors import InputError
from shipmodel.model.measures import Query
from shipmodel.model.parts import Task
from shipmodel.model.scenario import Scenario
from shipram.options import Running, ScenarioLike, as_scenario
from shipram.results import Sheet
from shipram.studies.estimate import SIMULATED, Estimate, total
from shipram.studies.ranking import Leaders
from shipram.studies.study import Look, Study, studying
from simulator.jobs.savings import SavingsJob

Source = tuple[str, str, str]  # a task, a phase, and "drops" or "hours"
# The loss of each source, the whole loss, and each component's saving with its share of the loss.
Found = tuple[list[Estimate], Estimate, dict[str, tuple[Estimate, Estimate | None]]]


def loss_queries(scenario: Scenario) -> tuple[Query, ...]:
    """The loss of each task, in the phases that the scenario's own measure of it counts."""
    measured = {query.of: query.during for query in reversed(scenario.measures) if query.measure == "loss"}
    tasks = scenario.tasks if scenario.horizon and not scenario.chain else ()
    return tuple(Query("loss", task.name, during=measured.get(task.name, ())) for task in tasks)


def priced_tasks(scenario: Scenario) -> set[str]:
    """The tasks that can lose anything within a horizon."""
    tasks = scenario.tasks if loss_queries(scenario) else ()
    return {task.name for task in tasks if any(task.cost_per_loss + task.cost_per_hour)}


def _by_source(scenario: Scenario) -> tuple[list[Source], Scenario]:
    """A scenario whose measures are the losses of tasks that each have one kind of cost, in one phase."""
    phases = [phase.name for phase in scenario.voyage.phases] if scenario.voyage else ["all"]
    sources, tasks, queries, free = [], list[Task](), [], (0.0,) * len(phases)
    for task, query in zip(scenario.tasks, loss_queries(scenario), strict=True):
        for phase in dict.fromkeys(phases):
            for cause, prices in (("drops", task.cost_per_loss), ("hours", task.cost_per_hour)):
                kept = tuple(price if name == phase else 0.0 for price, name in zip(prices, phases, strict=True))
                if any(kept):
                    per_loss, per_hour = (kept, free) if cause == "drops" else (free, kept)
                    sources.append((task.name, phase, cause))
                    tasks.append(Task(f"{task.name} {len(tasks)}", task.levels, per_loss, per_hour))
                    queries.append(replace(query, of=tasks[-1].name))
    return sources, replace(scenario, tasks=tuple(tasks), measures=tuple(queries))


def costs(scenario: ScenarioLike, *, runs: int | None = None, **options: Unpack[Running]) -> Sheet:
    """The expected loss by task, phase and cause; and for each component, what would be saved if it never failed.

    The values are exact where that is cheap, and else simulated, with intervals. `about["method"]` says which.
    """
    model = as_scenario(scenario)
    if not priced_tasks(model):
        raise InputError("this needs a 'horizon', and 'tasks' with a cost_per_loss or cost_per_hour")
    with studying(options, model.digest, runs) as study:
        return costs_in(study, model)


def costs_in(study: Study, model: Scenario) -> Sheet:
    (sources, split), names = _by_source(model), can_fail(model)
    losses, loss, savings = _exact(study, model, split, names) or _simulated(study, split, names)
    rows = tuple(
        {"task": task, "phase": phase, "cause": cause, **found.columns("loss")}
        for (task, phase, cause), found in zip(sources, losses, strict=True)
    )
    components = [
        {"component": name, **saving.columns("saving"), **(share.columns("share") if share else {"share": None})}
        for name, (saving, share) in sorted(savings.items(), key=lambda item: -item[1][0].value)
    ]
    whole = loss + Estimate.exactly(model.investment)
    facts: dict[str, Any] = {
        "title": f"{model.name}: expected loss over {model.horizon:g} h",
        "tables": {"components": "Saving if a component never failed (savings can overlap)"},
        "findings": [f"Expected loss {loss} + investment {model.investment:,.6g} = {whole}."],
        **loss.columns("loss"),
        "investment": model.investment,
        "components": components,
    }
    if study.method == SIMULATED and savings:
        leaders = Leaders({name: saving for name, (saving, _) in savings.items()})
        facts["findings"].append(leaders.sentence())
        facts |= leaders.facts() | {"most_shown": 25}
    return Sheet(rows, study.about("costs", [model], asked=(), **facts))


def _exact(study: Study, model: Scenario, split: Scenario, names: Sequence[str]) -> Found | None:
    priced = priced_tasks(model)
    whole = replace(model, measures=tuple(query for query in loss_queries(model) if query.of in priced))
    variants = (never_failing(whole, name) for name in names)
    if (solved := study.solve_all((whole, *variants), len(names) + 1, "solving without each cause")) is None:
        return None
    if (losses := study.solve(split, study.allowance())) is None:
        return None
    loss, savings = total(solved[0]), {}
    for name, found in zip(names, solved[1:], strict=True):
        saving = loss - total(found)
        savings[name] = saving, saving.over(loss) if loss.value else None
    return losses, loss, savings


def _simulated(study: Study, split: Scenario, names: Sequence[str]) -> Found:
    job = SavingsJob(
        study.plan(split, split.measures), [split.logic.position[name] for name in names], study.runner.seed
    )

    def saving(look: Look, i: int, among: int = 1) -> Estimate:
        return Estimate.simulated(job.saving(look.tally, i, look.alpha / among), look.tally.runs)

    def loss(look: Look, measure: int | None = None, among: int = 1) -> Estimate:
        return Estimate.simulated(job.loss(look.tally, measure, look.alpha / among), look.tally.runs)

    def settled(look: Look) -> bool:
        leaders = Leaders({name: saving(look, i) for i, name in enumerate(names)})
        return loss(look).margin <= 0.05 * loss(look).value and leaders.is_decided

    look = study.simulate(job, settled)
    whole = loss(look, among=2)
    savings = {
        name: (saving(look, i), _at_most_all(saving(look, i, 2).over(whole)) if whole.value else None)
        for i, name in enumerate(names)
    }
    return [loss(look, i) for i in range(len(split.measures))], loss(look), savings


def _at_most_all(share: Estimate) -> Estimate:
    return replace(share, high=min(share.high, 1.0))
