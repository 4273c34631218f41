"""Designs side by side, on common random numbers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any, Unpack

from analytic.solver import solve_rows
from shipmodel.effort import within
from shipmodel.errors import InputError, NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row, label
from shipram import wording
from shipram.api import with_distinct_names
from shipram.options import Running, ScenarioLike, as_scenario, question
from shipram.results import Sheet
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.costs import loss_queries, priced_tasks
from shipram.studies.estimate import EXACT, SIMULATED, Estimate, total
from shipram.studies.study import Study, cannot_tell, decision, studying
from shipram.studies.targets import merit
from simulator.planning.plans import by_experiment

Findings = tuple[list[str], list[Estimate]]  # sentences, and the differences whose sign stayed open


def compare(
    scenarios: Sequence[ScenarioLike], *, runs: int | None = None, confidence: float = 0.95, **options: Unpack[Running]
) -> Sheet:
    """The measures that all designs share, with each design's difference from the first, and their total costs.

    Without `runs`, runs go on until the first measure and the total cost tell the designs apart, or the effort is
    spent. A design is called better only if the interval of the difference says so.
    """
    models = with_distinct_names([as_scenario(each) for each in scenarios])
    if len(models) < 2:
        raise InputError("give at least two designs to compare")
    keys = set.intersection(*({query.key for query in model.measures} for model in models))
    if not (shared := [replace(query, printed=None) for query in models[0].measures if query.key in keys]):
        raise InputError("the designs have no measure in common; choose one with --measure and --of")
    with studying(options, ", ".join(model.digest for model in models), runs, confidence) as study:
        comparison = _Comparison(study, models, shared)
    costs, (cost_findings, open_costs) = comparison.costs()
    findings, open_gaps = comparison.on_the_first_measure()
    facts: dict[str, Any] = {
        "title": f"Designs compared with {models[0].name}",
        "tables": {"costs": "Total cost over the horizon"},
        "costs": costs,
        "findings": findings + cost_findings,
        **decision(open_gaps + open_costs),
    }
    rows = tuple(comparison.row(query, design) for query in shared for design in range(len(models)))
    return Sheet(rows, study.about("compare", models, asked=shared, notes=comparison.notes(), **facts))


class _Comparison:
    """Designs are known by their position. A *figure* is a shared measure, or None for the sum of the losses."""

    def __init__(self, study: Study, models: Sequence[Scenario], shared: Sequence[Query]) -> None:
        self.models, self.shared = models, shared
        # A design that lacks a task would lose nothing by it, and so win for no reason.
        self.tasks = [priced_tasks(model) for model in models]
        self.priced = all(tasks and tasks == self.tasks[0] for tasks in self.tasks)
        self.losses = [loss_queries(model) if self.priced else () for model in models]
        self.exact: list[dict[Query, Row]] = []
        for model, losses in zip(models, self.losses, strict=True):
            study.progress("solving the designs", len(self.exact), len(models))
            queries = tuple(dict.fromkeys((*shared, *losses)))
            with within(study.allowance(1 / len(models))):
                self.exact.append(
                    dict(zip(queries, solve_rows(replace(model, measures=queries), study.limits), strict=True))
                )
        self.runs: dict[Query | None, tuple[Standings, int]] = {}  # a figure's runs, and its first entry in them
        figures = {key: list[Query | None](group) for key, group in by_experiment(shared).items()}
        if self._exact_totals() is None:
            (with_losses,) = by_experiment(self.losses[0])
            figures.setdefault(with_losses, []).append(None)
        # The figures that decide come last, and so get all the effort that is left.
        groups = sorted(figures.values(), key=lambda group: None in group or shared[0] in group)
        for done, group in enumerate(groups):
            self._simulate(study.part(1 / (len(groups) - done)), group)

    def _simulate(self, study: Study, figures: Sequence[Query | None]) -> None:
        count = len(self.models)
        contenders = [
            Contender(model, (figure,) if figure else losses)
            for figure in figures
            for model, losses in zip(self.models, self.losses, strict=True)
        ]
        pairs = [
            (i * count + a, i * count + b)
            for i, figure in enumerate(figures)
            for a, b in combinations(range(count), 2)
            if a == 0 or figure is None
        ]

        def settled(standings: Standings) -> bool:
            self.runs |= {figure: (standings, i * count) for i, figure in enumerate(figures)}
            open_measure = self.shared[0] in figures and any(gap.runs for gap in self.on_the_first_measure()[1])
            return not (open_measure or (None in figures and self.costs()[1][1]))

        standings = contest(study, contenders, pairs, settled, "paired runs")
        self.runs |= {figure: (standings, i * count) for i, figure in enumerate(figures)}

    def _exact(self, design: int, query: Query) -> Estimate | None:
        row = self.exact[design][query]
        return None if row.value is None else Estimate.of(row)

    def _exact_change(self, design: int, query: Query) -> Estimate | None:
        first, own = self._exact(0, query), self._exact(design, query)
        return own - first if first and own and first.method == own.method == EXACT else None

    def row(self, query: Query, design: int) -> dict[str, Any]:
        exact, (standings, first) = self._exact(design, query), self.runs[query]
        row = {
            **question(query),
            "design": self.models[design].name,
            **(exact.columns("exact") if exact else {"exact": None}),
        }
        row["simulated"] = None
        if design:
            change = self._exact_change(design, query)
            row |= {"exact_difference": change.value if change else None, "difference": None}
        try:
            row |= standings.value(first + design).columns("simulated")
            row |= standings.change(first, first + design).columns("difference") if design else {}
        except NotComputable as error:
            row["reason"] = str(error)
        return row

    def on_the_first_measure(self) -> Findings:
        query, findings, open_gaps = self.shared[0], [], []
        standings, first = self.runs[query]
        for design, model in enumerate(self.models[1:], 1):
            with suppress(NotComputable):  # the row gives the reason
                change = self._exact_change(design, query) or standings.change(
                    first, first + design, len(self.models) - 1
                )
                against = f"{self.models[0].name} in {label(query)}"
                if change.has_sign:
                    word = "better" if merit(query, change).value > 0 else "worse"
                    findings.append(f"{model.name} is {word} than {against}, by {abs(change)}.")
                elif change.method == EXACT:
                    findings.append(f"{model.name} equals {against}.")
                else:
                    findings.append(cannot_tell(f"{model.name} from {against}", change))
                    open_gaps.append(change)
        return findings, open_gaps

    def _exact_totals(self) -> list[Estimate] | None:
        found = [[self._exact(design, query) for query in losses] for design, losses in enumerate(self.losses)]
        known = [[each for each in design if each and each.method == EXACT] for design in found]
        return [total(each) for each in known] if known == found else None

    def costs(self) -> tuple[list[dict[str, Any]], Findings]:
        if not self.priced:
            return [], ([], [])
        models, exact = self.models, self._exact_totals()
        try:
            losses = exact or [self.runs[None][0].value(self.runs[None][1] + design) for design in range(len(models))]
        except NotComputable as error:
            return [], ([f"The total costs could not be found: {error}."], [])
        totals = [loss + Estimate.exactly(model.investment) for loss, model in zip(losses, models, strict=True)]
        best, *others = order = sorted(range(len(models)), key=lambda design: totals[design].value)
        extra = {design: totals[design] - totals[best] for design in others}
        for design in others if exact is None else ():
            standings, first = self.runs[None]
            change = standings.change(first + best, first + design, len(models) * (len(models) - 1) // 2)
            extra[design] = change + Estimate.exactly(models[design].investment - models[best].investment)
        rows = [
            {
                "design": models[i].name,
                "investment": models[i].investment,
                **losses[i].columns("loss"),
                **totals[i].columns("total"),
            }
            | (extra[i].columns("above_lowest") if i != best else {})
            | {"method": EXACT if exact else SIMULATED}
            for i in order
        ]
        rivals = [design for design in others if extra[design].low <= 0]
        names = wording.listed([models[design].name for design in (best, *rivals)])
        if rivals and exact is None:
            gaps = [extra[design] for design in rivals]
            return rows, ([cannot_tell(f"which of {names} has the lowest total cost", gaps[0])], gaps)
        return rows, ([f"{names} {'have' if rivals else 'has'} the lowest total cost, {totals[best]}."], [])

    def notes(self) -> list[str]:
        notes = []
        if any(len(model.measures) > len(self.shared) for model in self.models):
            notes.append("only the measures that all designs share are shown")
        if len({model.horizon for model in self.models}) > 1:
            notes.append("the designs have different horizons")
        every = set[str]().union(*self.tasks)
        for model, tasks in zip(self.models, self.tasks, strict=True):
            if lacking := wording.listed(sorted(every - tasks)):
                notes.append(f"total costs are not compared, as {model.name} has no costs for the task {lacking}")
        if not every and any(model.investment for model in self.models):
            notes.append("total costs are not compared, as no design has a horizon and 'tasks' with costs")
        for query in self.shared:
            standings, first = self.runs[query]
            with suppress(NotComputable):
                if not standings.is_paired(first, first + 1):
                    notes.append(f"{label(query)} is no mean over runs, so its difference gains nothing from pairing")
        return notes
