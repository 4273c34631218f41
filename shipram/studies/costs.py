"""What downtime costs, where that arises, and what each component's failures add to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from shipmodel.derived.causes import can_fail
from shipmodel.derived.variants import never_failing
from shipmodel.model.measures import Query
from shipmodel.model.parts import Task
from shipmodel.model.scenario import Scenario
from shipram.studies.decisions import Leaders, is_precise
from shipram.studies.estimate import SIMULATED, Estimate, total
from shipram.studies.study import Look, Study
from simulator.jobs.savings import SavingsJob


@dataclass(frozen=True)
class LossSource:
    """The `loss` of a `task` in a `phase`, by `cause`: its "drops" in degree, or its "hours"."""

    task: str
    phase: str
    cause: str
    loss: Estimate


@dataclass(frozen=True)
class Saving:
    """What would be saved if a `component` never failed; and its `share` of the loss, if any."""

    component: str
    saving: Estimate
    share: Estimate | None


@dataclass(frozen=True)
class Costs:
    """What `costs` found.

    Attributes
    ----------
    horizon, loss, investment
        The expected loss within so many hours, and what the design costs to build.
    sources
        The parts of the loss.
    savings
        The largest first. They can overlap.
    leaders
        If simulated, the components that may save most.
    """

    horizon: float
    loss: Estimate
    investment: float
    sources: tuple[LossSource, ...]
    savings: tuple[Saving, ...]
    leaders: Leaders | None

    @property
    def total(self) -> Estimate:
        """The loss and the investment."""
        return self.loss + Estimate.exactly(self.investment)


class _Figures(NamedTuple):
    by_source: list[Estimate]
    loss: Estimate
    savings: list[Saving]


def loss_queries(scenario: Scenario) -> tuple[Query, ...]:
    """The loss of each task, in the phases that the scenario's own measure of it counts."""
    measured = {
        query.of: query.during for query in reversed(scenario.measures) if query.measure == "loss"
    }
    tasks = scenario.tasks if scenario.horizon and not scenario.chain else ()
    return tuple(Query("loss", task.name, during=measured.get(task.name, ())) for task in tasks)


def upkeep_queries(scenario: Scenario) -> tuple[Query, ...]:
    """Return measures that add up to all the maintenance cost within a horizon, each cost once."""
    if not scenario.horizon or scenario.chain:
        return ()
    logic = scenario.logic
    priced = [part for part in scenario.components if part.has_upkeep_costs]
    whole = (top for top in logic.tops if priced and set(priced) <= set(logic.billed_to(top)))
    names = list(islice(whole, 1)) or dict.fromkeys(part.written_as for part in priced)
    return tuple(Query("upkeep", name) for name in names)


def holding_queries(scenario: Scenario) -> tuple[Query, ...]:
    """Return the holding cost within a horizon, of each store that has one."""
    stores = scenario.stores if scenario.horizon else ()
    return tuple(Query("holding", store.name) for store in stores if store.holding_cost)


def priced_tasks(scenario: Scenario) -> set[str]:
    """The tasks that can lose anything within a horizon."""
    tasks = scenario.tasks if loss_queries(scenario) else ()
    return {task.name for task in tasks if any(task.cost_per_loss + task.cost_per_hour)}


def find_costs(study: Study, scenario: Scenario) -> Costs:
    """Exact where that is cheap, and else simulated. The scenario must have priced tasks."""
    assert scenario.horizon
    sources, split = _by_source(scenario)
    names = can_fail(scenario)
    found = _exact(study, scenario, split, names) or _simulated(study, split, names)
    leaders = None
    if study.method == SIMULATED and found.savings:
        leaders = Leaders.among({each.component: each.saving for each in found.savings})
    return Costs(
        horizon=scenario.horizon,
        loss=found.loss,
        investment=scenario.investment,
        sources=tuple(
            LossSource(*source, loss) for source, loss in zip(sources, found.by_source, strict=True)
        ),
        savings=tuple(sorted(found.savings, key=lambda each: -each.saving.value)),
        leaders=leaders,
    )


def _by_source(scenario: Scenario) -> tuple[list[tuple[str, str, str]], Scenario]:
    """The sources, and a scenario with a task for each: one kind of cost, in one phase."""
    phases = [phase.name for phase in scenario.voyage.phases] if scenario.voyage else ["all"]
    free = (0.0,) * len(phases)
    sources, queries = [], []
    tasks: list[Task] = []
    for task, query in zip(scenario.tasks, loss_queries(scenario), strict=True):
        for phase in dict.fromkeys(phases):
            for cause, prices in (("drops", task.cost_per_loss), ("hours", task.cost_per_hour)):
                kept = tuple(
                    price if name == phase else 0.0
                    for price, name in zip(prices, phases, strict=True)
                )
                if any(kept):
                    per_loss, per_hour = (kept, free) if cause == "drops" else (free, kept)
                    sources.append((task.name, phase, cause))
                    name = f"{task.name} {len(tasks)}"
                    tasks.append(Task(name, task.levels, per_loss, per_hour, task.share_of))
                    queries.append(replace(query, of=tasks[-1].name))
    return sources, replace(scenario, tasks=tuple(tasks), measures=tuple(queries))


def _exact(
    study: Study, scenario: Scenario, split: Scenario, names: Sequence[str]
) -> _Figures | None:
    priced = priced_tasks(scenario)
    losses = tuple(query for query in loss_queries(scenario) if query.of in priced)
    whole = replace(scenario, measures=losses)
    variants = (whole, *(never_failing(whole, name) for name in names))
    solved = study.solve_all(variants, len(variants), "solving without each cause")
    if solved is None or (by_source := study.solve(split, study.allowance())) is None:
        return None
    loss, savings = total(solved[0]), []
    for name, without in zip(names, solved[1:], strict=True):
        saving = loss - total(without)
        savings.append(Saving(name, saving, saving.over(loss) if loss.value else None))
    return _Figures(by_source, loss, savings)


def _simulated(study: Study, split: Scenario, names: Sequence[str]) -> _Figures:
    positions = [split.logic.position[name] for name in names]
    job = SavingsJob(study.plan(split, split.measures), positions, study.runner.seed)

    def saving(look: Look, i: int, among: int = 1) -> Estimate:
        return Estimate.simulated(job.saving(look.tally, i, look.alpha / among), look.tally.runs)

    def loss(look: Look, source: int | None = None, among: int = 1) -> Estimate:
        return Estimate.simulated(job.loss(look.tally, source, look.alpha / among), look.tally.runs)

    def settled(look: Look) -> bool:
        leaders = Leaders.among({name: saving(look, i) for i, name in enumerate(names)})
        return is_precise(loss(look)) and leaders.is_decided

    look = study.simulate(job, settled)
    whole = loss(look, among=2)

    def share(i: int) -> Estimate:
        found = saving(look, i, among=2).over(whole)
        return replace(found, high=min(found.high, 1.0))

    savings = [
        Saving(name, saving(look, i), share(i) if whole.value else None)
        for i, name in enumerate(names)
    ]
    return _Figures([loss(look, i) for i in range(len(split.measures))], loss(look), savings)
