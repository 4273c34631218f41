"""Designs side by side, on common random numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from analytic.solver import solve_rows
from shipmodel.errors import InputError
from shipmodel.measures import Query
from shipmodel.results import Row, label
from shipmodel.scenario import Scenario
from shipram.api import with_distinct_names
from shipram.options import Running, ScenarioLike, about, as_scenario, fraction, limits_of, running
from shipram.results import Sheet
from shipram.studies.answers import question, study_settings, with_interval
from simulator.paired import differences
from simulator.runner import Runner
from simulator.simulation import Settings, carry_out, make_plans

Rows = dict[tuple, Row]


class _Design:
    def __init__(self, scenario: Scenario, shared: Sequence[Query], settings: Settings, runner: Runner) -> None:
        losses = [Query("loss", task.name) for task in scenario.tasks if scenario.horizon and not scenario.chain]
        queries = {query.key: replace(query, printed=None) for query in (*shared, *losses)}
        self.scenario = replace(scenario, measures=tuple(queries.values()))
        self.exact: Rows = dict(zip(queries, solve_rows(self.scenario, settings.limits), strict=True))
        done = [carry_out(plan, settings, runner) for plan in make_plans(self.scenario, settings, runner.seed)]
        self.plans = [plan for plan, _ in done]
        self.simulated: Rows = {q.key: row for plan, rows in done for q, row in zip(plan.asked, rows, strict=True)}
        self.losses = [(self.simulated if self.exact[q.key].value is None else self.exact)[q.key] for q in losses]


def compare(
    scenarios: Sequence[ScenarioLike], *, runs: int = 10_000, confidence: float = 0.95, **options: Unpack[Running]
) -> Sheet:
    """The measures that all designs share, with each design's difference from the first, and their total costs."""
    models = with_distinct_names([as_scenario(each) for each in scenarios])
    if len(models) < 2:
        raise InputError("give at least two designs to compare")
    keys = set.intersection(*({query.key for query in model.measures} for model in models))
    if not (shared := [query for query in models[0].measures if query.key in keys]):
        raise InputError("the designs have no measure in common; choose one with --measure and --of")
    settings = study_settings(runs, limits_of(options), 1 - fraction("confidence", confidence, "0.95"))
    with running(options, ", ".join(model.digest for model in models)) as runner:
        designs = [_Design(model, shared, settings, runner) for model in models]
        paired = [{label(r): r for r in differences(designs[0].plans, d.plans, settings, runner)} for d in designs[1:]]
    rows = []
    for query in shared:
        for design, pairs in zip(designs, [None, *paired], strict=True):
            row = {**question(query), "design": design.scenario.name, **with_interval("exact", design.exact[query.key])}
            row |= with_interval("simulated", design.simulated[query.key])
            rows.append(row if pairs is None else row | _difference(designs[0], design, query, pairs.get(label(query))))
    notes = ["only the measures that all designs share are shown"] * any(len(m.measures) > len(shared) for m in models)
    notes += ["the designs have different horizons"] * (len({model.horizon for model in models}) > 1)
    if any("difference" in row and "difference_low" not in row for row in rows):
        notes.append(
            "ratios and lowest availabilities are no means over runs, so their differences have no paired interval"
        )
    costs = _ranked_by_cost(designs)
    findings = [f"{costs[0]['design']} has the lowest total cost, {costs[0]['total']:,.6g}."] if costs else []
    facts: dict[str, Any] = {
        "title": f"Designs compared with {models[0].name}",
        "tables": {"costs": "Total cost over the horizon"},
        "costs": costs,
    }
    return Sheet(
        tuple(rows),
        about("compare", models, runner, runs=runs, confidence=confidence, notes=notes, findings=findings, **facts),
    )


def _difference(first: _Design, design: _Design, query: Query, paired: Row | None) -> dict[str, Any]:
    def change(a: Row, b: Row) -> float | None:
        return None if a.value is None or b.value is None or a.bracket or b.bracket else b.value - a.value

    plain = {"difference": change(first.simulated[query.key], design.simulated[query.key])}
    exact = {"exact_difference": change(first.exact[query.key], design.exact[query.key])}
    return exact | (with_interval("difference", paired) if paired else plain)


def _ranked_by_cost(designs: Sequence[_Design]) -> list[dict[str, Any]]:
    rows = []
    for design in designs:
        if any(row.value is None for row in design.losses):
            return []
        loss, investment = float(sum(row.value or 0.0 for row in design.losses)), design.scenario.investment
        how = "simulated" if any(row.runs for row in design.losses) else "exact"
        rows.append(
            {
                "design": design.scenario.name,
                "investment": investment,
                "loss": loss,
                "total": investment + loss,
                "method": how,
            }
        )
    return sorted(rows, key=lambda row: row["total"]) if any(row["total"] for row in rows) else []
