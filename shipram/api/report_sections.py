"""The sections of a report that follow the verdicts. They share one effort."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from analytic.solver import solve_rows
from shipmodel.effort import Allowance, within
from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.api.capacity import capacity_in
from shipram.api.drawing import draw
from shipram.api.hits import reroute, vulnerability
from shipram.api.outages import costs_in, downtime_in, supply_in
from shipram.api.sensitivity import sweep, tornado_in
from shipram.api.tracing import trace
from shipram.api.weak_points import cutsets_in, rank_in, redundancy
from shipram.options import Running
from shipram.presentation.figures.pictures import picture_of
from shipram.presentation.page import Page
from shipram.presentation.pages import add_curves, add_study, with_fields
from shipram.presentation.views import views
from shipram.result_table import ResultTable
from shipram.results import Validation
from shipram.studies.costs import priced_tasks
from shipram.studies.questions import Focus, capacity_question
from shipram.studies.study import Study
from shipram.studies.sweep import Values
from shipram.studies.tornado import ranges_of
from simulator.planning.timescales import telling_instants
from simulator.running.cluster import ClusterLost
from simulator.simulation import Settings, simulate_rows

_EFFORT = 1.6  # of one study's, for all sections together
_CURVE_POINTS, _CURVE_RUNS = 400, 10_000


@dataclass(frozen=True)
class _Section:
    heading: str
    weight: float  # its claim on the effort
    write: Callable[[Study], None]


def add_sections(
    page: Page, study: Study, scenario: Scenario, validation: Validation, vary: Values | None
) -> None:
    """Write those that the scenario calls for. One that cannot be computed says why."""
    study.events *= _EFFORT
    sections = list(_Sections(page, scenario, validation, vary).called_for())
    for done, section in enumerate(sections):
        page.heading(section.heading)
        study.progress(section.heading.lower(), done, len(sections))
        with page.optional(), within(Allowance(deadline=study.deadline)):
            if study.is_out_of_time:
                raise NotComputable("the time limit was reached")
            share = section.weight / sum(each.weight for each in sections[done:])
            section.write(study.section(share))
    study.progress("writing the page")


class _Sections:
    def __init__(
        self, page: Page, scenario: Scenario, validation: Validation, vary: Values | None
    ) -> None:
        self.page = page
        self.scenario = scenario
        self.validation = validation
        self.vary = vary
        measured = (
            (query.of, query.during)
            for query in scenario.measures
            if query.of_node and query.hits is None
        )
        self.targets = list(dict.fromkeys(measured))[:4]

    def called_for(self) -> Iterator[_Section]:
        scenario, parts = self.scenario, self.scenario.components
        wears = any(part.failure for part in parts)
        repaired = any(part.repair for part in parts)
        has_logic = bool(parts) and bool(scenario.logic.nodes[self._focus().target].inputs)
        if has_logic and wears and any(part.is_restored for part in parts):
            yield _Section("Why it is down", 4, self._downtime)
        if scenario.capacities and scenario.horizon:
            yield _Section("Capacity", 1.5, self._capacity)
        if has_logic:
            yield _Section("Single failures", 0.3, self._redundancy)
        if scenario.horizon and self.targets:
            yield _Section("Over time", 1, self._curves)
        yield _Section("The system", 0.3, self._system)
        if repaired and any(part.needs for part in parts):
            yield _Section("Supply", 0.3, self._supply)
        if any(query.measure == "survival" for query in scenario.measures):
            yield _Section("Hits", 1, self._hits)
        if has_logic and wears:
            yield _Section("Weak points", 2, self._rank)
            yield _Section("Cut sets", 2, self._cutsets)
        if priced_tasks(scenario):
            yield _Section("Costs", 2, self._costs)
        if self.vary:
            yield _Section("Sweep", 3, self._sweep)
        if any(parameter.range for parameter in scenario.parameters):
            yield _Section("Sensitivity", 4, self._tornado)
        if scenario.horizon and parts and (scenario.hits or wears):
            yield _Section("One run", 0.3, self._timeline)

    def _focus(self) -> Focus:
        return Focus.of(self.scenario, None, None, None)

    def _add(self, result: ResultTable, caption: str | None, most_rows: int = 300) -> None:
        add_study(self.page, self.scenario, result, caption, most_rows)

    def _downtime(self, study: Study) -> None:
        found = downtime_in(study, self.scenario, self._focus().target, self._focus().during)
        caption = "Each hour down is shared equally among the units to blame for it."
        if found.details.shortfall:
            caption = "Each unit bears what its return would make good, on average over all orders."
        self._add(found, caption)

    def _capacity(self, study: Study) -> None:
        found = capacity_in(study, self.scenario, *capacity_question(self.scenario, None, None))
        self._add(found, "The duration curve.")

    def _redundancy(self, study: Study) -> None:
        found = redundancy(self.scenario, limits=study.limits)
        self._add(with_fields(found, most_shown=12), None)

    def _rank(self, study: Study) -> None:
        found = rank_in(study, self.scenario, self._focus(), "criticality", 20)
        self._add(found, "Criticality: the share of outages that a component decides.")

    def _cutsets(self, study: Study) -> None:
        self._add(cutsets_in(study, self.scenario, self._focus(), 10), None)

    def _costs(self, study: Study) -> None:
        self._add(costs_in(study, self.scenario), "Where the loss arises.")

    def _supply(self, study: Study) -> None:
        # A plant's long run takes centuries to settle.
        found = supply_in(study, self.scenario, may_simulate=False)
        linked = {name for edge in found.details.edges for name in edge[:2]}
        self._add(
            replace(found, rows=tuple(row for row in found if row["component"] in linked)), None
        )

    def _tornado(self, study: Study) -> None:
        found = tornado_in(study, self.scenario, ranges_of(self.scenario, None))
        self._add(found, "Each parameter at the ends of its range.")

    def _sweep(self, study: Study) -> None:
        runner = study.runner
        options = Running(
            seed=runner.seed,
            workers=runner.workers,
            scheduler=runner.client,
            progress=runner.progress,
            limits=study.limits,
            time_limit=max(study.deadline - time.monotonic(), 1e-9) if study.is_timed else None,
        )
        found = sweep(self.scenario, self.vary or {}, runs=study.runs or 2000, **options)
        if lost := found.about.get("cluster_lost"):
            raise ClusterLost(lost)
        if found.about["interrupted"]:
            raise KeyboardInterrupt
        self._add(found, "Lines are exact and bands simulated.", 40)

    def _system(self, study: Study) -> None:
        caption = "The layout and its routes." if self.scenario.layout else "What depends on what."
        self.page.figure("system", draw(self.scenario).figure, caption)

    def _hits(self, study: Study) -> None:
        scenario = self.scenario
        most = max(query.hits or 1 for query in scenario.measures)
        found = vulnerability(scenario, hits=min(most, 10), limits=study.limits)
        self.page.figure(
            "survival", picture_of(found), "The probability of keeping each capability."
        )
        for view in views(found)[1:-1]:
            self.page.table(view, 12)
        if scenario.layout and scenario.layout.routes:
            self._add(reroute(scenario, limits=study.limits), None)

    def _timeline(self, study: Study) -> None:
        seed = study.runner.seed
        run = trace(self.scenario, seed=seed, engine="compiled", limits=study.limits)
        self.page.figure(
            "timeline", picture_of(run), f"Run 0 of seed {seed}: whatever is down at some time."
        )

    def _curves(self, study: Study) -> None:
        scenario = self.scenario
        asked = {query.measure for query in self.scenario.measures}
        assert scenario.horizon
        grid = np.linspace(0, scenario.horizon, _CURVE_POINTS + 1).tolist()
        if any(part.maintenance or part.test for part in scenario.components):  # the saw's teeth
            tips = telling_instants(scenario, scenario.horizon, study.limits)
            grid = sorted({*grid, *tips}) if len(tips) < 4000 else grid
        if asked & {"reliability", "unreliability", "mttf"}:
            kinds = ["availability", "reliability"]
        else:
            kinds = ["availability"]
        for done, kind in enumerate(kinds):
            measure = f"un{kind}" if f"un{kind}" in asked and kind not in asked else kind
            queries = tuple(
                Query(measure, name, time, during=during)
                for name, during in self.targets
                for time in grid
            )
            self._curve(study.part(1 / (len(kinds) - done)), replace(scenario, measures=queries))

    def _curve(self, study: Study, fine: Scenario) -> None:
        with within(study.allowance()):
            exact = solve_rows(fine, study.limits)
        runs = study.runs or min(_CURVE_RUNS, study.most_runs(study.plan(fine, fine.measures).work))
        study.runner.deadline = study.deadline
        band = simulate_rows(
            fine,
            Settings(runs=runs, alpha=0.05 / len(fine.measures), limits=study.limits),
            study.runner,
        )
        study.runner.stop_if_interrupted()
        add_curves(self.page, exact, band, self.validation)
