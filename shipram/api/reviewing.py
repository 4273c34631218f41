"""Running the studies that a report calls for. They share one effort."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from shipmodel.effort import Allowance, within
from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.api.capacity import capacity_in
from shipram.api.hits import reroute, vulnerability
from shipram.api.outages import costs_in, downtime_in, supply_in
from shipram.api.sensitivity import sweep, tornado_in
from shipram.api.tracing import traced
from shipram.api.uncertain import uncertainty_in
from shipram.api.weak_points import cutsets_in, rank_in, redundancy
from shipram.options import Running
from shipram.presentation.accounts.account import Account, question
from shipram.presentation.accounts.capacity import of_distribution
from shipram.presentation.accounts.outages import of_costs, of_downtime
from shipram.presentation.accounts.sensitivity import of_tornado
from shipram.presentation.accounts.uncertainty import of_uncertainty
from shipram.presentation.report.review import Review
from shipram.result_table import ResultTable
from shipram.results import StudyResult, Validation
from shipram.studies import outlook, over_time
from shipram.studies.capacity import constant_demand
from shipram.studies.costs import loss_queries, priced_tasks
from shipram.studies.questions import Focus, capacity_question, with_functions_in_phases
from shipram.studies.reconciliation import (
    reconciled_costs,
    reconciled_downtime,
    reconciled_levels,
    reconciled_tornado,
    reconciled_uncertainty,
)
from shipram.studies.single_changes import find_remedies
from shipram.studies.stated_targets import asking_its_targets
from shipram.studies.study import Study
from shipram.studies.sweep import Values
from shipram.studies.timeline import telling_run
from shipram.studies.tornado import ranges_of
from simulator.running.cluster import ClusterLost
from validation.verdicts import Comparison

D = TypeVar("D")
_EFFORT = 2.2  # of one study's, for all of them together
_CUT_SETS, _MOST_HITS, _SWEEP_RUNS = 10, 6, 2000


class _Step(NamedTuple):
    name: str
    weight: float  # its claim on the effort
    run: Callable[[Study], None]


def review_of(
    study: Study, as_given: Scenario, validation: Validation, vary: Values | None
) -> Review:
    """For a study that cannot be computed, the review has the reason."""
    scenario = asking_its_targets(as_given)
    leading = outlook.leading_query(scenario, _outcomes(validation))
    functions = outlook.functions_of_interest(scenario, leading)
    serving = [each for each in functions if outlook.is_in_service(scenario, each)]
    if serving[:1] != functions[:1]:
        serving = []
    answers = outlook.validated_answers(scenario, validation)
    review = Review(scenario, validation, leading, functions, serving, answers)
    study.events *= _EFFORT
    steps = list(_Studies(review, as_given, vary).called_for())
    for done, step in enumerate(steps):
        study.progress(step.name, done, len(steps))
        _run(step, study, step.weight / sum(each.weight for each in steps[done:]), review)
    study.progress("writing the page")
    return review


def _outcomes(validation: ResultTable[Comparison]) -> list[bool | None]:
    return [target["met"] for target in validation.about.get("targets", ())]


def _run(step: _Step, study: Study, share: float, review: Review) -> None:
    """Run a step on this share of the effort, and note whether it failed or ran out of time."""
    section = study.section(share)
    study.runner.ran_out_of_time = False
    try:
        if study.is_out_of_time:
            raise NotComputable("the time limit was reached")
        with within(Allowance(deadline=study.deadline)):
            step.run(section)
    except NotComputable as refusal:
        review.refusals[step.name] = str(refusal)
        study.runner.ran_out_of_time |= time.monotonic() > section.exact_deadline
    if study.runner.ran_out_of_time:
        review.cut_short.append(step.name)


def _restated(result: StudyResult[D], details: D, account: Account) -> StudyResult[D]:
    """Replace a result's figures with these. How it came about, and its notes, stay."""
    return StudyResult(tuple(account.rows), {**result.about, **account.about()}, details)


class _Studies:
    """Each step fills in its part of the review."""

    def __init__(self, review: Review, as_given: Scenario, vary: Values | None) -> None:
        self.as_given = as_given
        self.review = review
        self.scenario = review.scenario
        self.vary = vary
        self.serving = review.serving

    def called_for(self) -> Iterator[_Step]:
        scenario, parts = self.scenario, self.scenario.components
        fails = any(part.failure for part in parts)
        has_logic = bool(parts) and bool(scenario.logic.nodes[self.review.focus.target].inputs)
        if self.serving or outlook.resource_queries(scenario):
            yield _Step("answers", 2, self._answers)
        if parts and self.serving:
            yield _Step("downtime", 4, self._downtime)
        if has_logic and fails:
            yield _Step("rank", 1.5, self._rank)
        if fails:
            yield _Step("remedies", 7, self._remedies)
        if scenario.horizon and self.review.functions:
            yield _Step("over time", 1, self._over_time)
        if scenario.horizon and parts and (scenario.hits or any(p.fails_with_time for p in parts)):
            yield _Step("trace", 0.1, self._trace)
        if any(query.measure == "survival" for query in scenario.measures):
            yield _Step("vulnerability", 0.5, self._vulnerability)
            if scenario.layout and scenario.layout.routes:
                yield _Step("reroute", 0.5, self._reroute)
        if has_logic:
            yield _Step("redundancy", 0.3, self._redundancy)
        if has_logic and fails:
            yield _Step("cutsets", 1.5, self._cutsets)
        if any(part.repair for part in parts) and any(part.needs for part in parts):
            yield _Step("supply", 0.3, self._supply)
        if scenario.capacities and scenario.horizon:
            yield _Step("capacity", 1.5, self._capacity)
        if priced_tasks(scenario):
            yield _Step("costs", 2, self._costs)
        if any(parameter.range for parameter in scenario.parameters):
            yield _Step("tornado", 3, self._tornado)
        if self.vary:
            yield _Step("sweep", 3, self._sweep)
        if scenario.uncertain:
            yield _Step("uncertainty", 4, self._uncertainty)

    def _asking_the_leading_question(self) -> Scenario:
        """As it is read again, which is what studies do for each variant."""
        return self.scenario.with_measures([question(self.review.leading)])

    def _kept(self, result: StudyResult[D]) -> D:
        self.review.results[result.about["command"]] = result
        return result.details

    def _answers(self, study: Study) -> None:
        scenario = self.scenario
        queries = [q for focus in self.serving for q in outlook.service_queries(scenario, focus)]
        queries += outlook.resource_queries(scenario)
        self.review.answers |= outlook.further_answers(study, scenario, queries)

    def _downtime(self, study: Study) -> None:
        review, focus = self.review, self.review.focus
        result = downtime_in(study, self.scenario, focus.target, focus.during)
        hours = outages = None
        if service := review.service:
            periods = (self.scenario.horizon or service.period) / service.period
            hours = service.hours.scaled(periods)
            outages = service.outages.scaled(periods) if service.outages else None
        shortfall = review.answer(Query("shortfall", focus.target, during=focus.during))
        found = reconciled_downtime(result.details, hours, outages, shortfall)
        review.downtime = self._kept(
            _restated(result, found, of_downtime(found, self.scenario.name))
        )

    def _rank(self, study: Study) -> None:
        found = rank_in(study, self.scenario, self.review.focus, "criticality", None)
        self.review.ranking = self._kept(found)

    def _remedies(self, study: Study) -> None:
        review, query = self.review, self.review.leading
        if review.service:
            outcomes = zip(self.scenario.targets, _outcomes(review.validation), strict=True)
            is_wanting = any(each.query.key == query.key and not met for each, met in outcomes)
            query = outlook.remedy_query(self.scenario, review.focus, query, is_wanting)
        stores = [each.name for each in review.downtime.stores] if review.downtime else []
        blame = review.blame(query) or {review.focus.target: 1.0}
        hours = outlook.hours_query(self.scenario, review.focus) if review.service else None
        review.remedies = find_remedies(study, self.scenario, query, blame, stores, hours)

    def _over_time(self, study: Study) -> None:
        scenario, focus, found = self.scenario, self.review.focus, self.review.over_time
        asked = [query.measure for query in scenario.measures if query.of == focus.target]
        if self.serving or scenario.chain:
            found.append(over_time.availability_over_time(study.part(0.6), scenario, focus))
            asked = [measure for measure in asked if measure.endswith("reliability")]
        if scenario.chain or scenario.hits or any(p.fails_with_time for p in scenario.components):
            at_a_time = (
                m for m in asked if m.removeprefix("un") in ("availability", "reliability")
            )
            if measure := next(at_a_time, None):
                found.append(over_time.measure_over_time(study, scenario, measure, focus))

    def _trace(self, study: Study) -> None:
        focus, seed = self.review.focus, study.runner.seed
        run, until, events = telling_run(self.scenario, focus, seed, study.limits)
        self._kept(traced(self.scenario, focus, events, seed, run, until))

    def _hit_target(self) -> str | None:
        leading = self.review.leading
        return leading.of if leading.measure == "survival" else None

    def _vulnerability(self, study: Study) -> None:
        hits = min(max(query.hits or 1 for query in self.scenario.measures), _MOST_HITS)
        found = vulnerability(self.scenario, of=self._hit_target(), hits=hits, limits=study.limits)
        self.review.vulnerability = self._kept(found)

    def _reroute(self, study: Study) -> None:
        found = reroute(self.scenario, of=self._hit_target(), limits=study.limits)
        self.review.rerouting = self._kept(found)

    def _redundancy(self, study: Study) -> None:
        scenario = with_functions_in_phases(self.scenario, self.review.functions)
        self.review.redundancy = self._kept(redundancy(scenario, limits=study.limits))

    def _cutsets(self, study: Study) -> None:
        self._kept(cutsets_in(study, self.scenario, self.review.focus, _CUT_SETS))

    def _supply(self, study: Study) -> None:
        # A plant's long run takes centuries to settle.
        self._kept(supply_in(study, self.scenario, may_simulate=False))

    def _capacity(self, study: Study) -> None:
        scenario = self.scenario
        name, during = capacity_question(scenario, None, None)
        result = capacity_in(study, scenario, name, during)
        service = outlook.service_of(scenario, Focus(name, during=during), self.review.answers)
        if service and (demand := constant_demand(scenario, name, during)):
            found = reconciled_levels(result.details, demand, service.unavailability)
            result = _restated(result, found, of_distribution(found, scenario.name))
        self._kept(result)

    def _costs(self, study: Study) -> None:
        result = costs_in(study, self.scenario)
        answers = ((query.of, self.review.answer(query)) for query in loss_queries(self.scenario))
        found = reconciled_costs(result.details, {task: loss for task, loss in answers if loss})
        self._kept(_restated(result, found, of_costs(found, self.scenario.name)))

    def _tornado(self, study: Study) -> None:
        scenario = self._asking_the_leading_question()
        result = tornado_in(study, scenario, ranges_of(scenario, None))
        if base := self.review.answer(self.review.leading):
            found = reconciled_tornado(result.details, base)
            result = _restated(result, found, of_tornado(found, scenario.name))
        self._kept(result)

    def _uncertainty(self, study: Study) -> None:
        leading = self.review.leading
        stated = (
            each.value
            for each in self.scenario.targets
            if each.query.key == leading.key and each.is_least == leading.kind.higher_is_better
        )
        scenario = self._asking_the_leading_question()
        result = uncertainty_in(study, scenario, scenario.uncertain, None, next(stated, None))
        if nominal := self.review.answer(leading):
            found = reconciled_uncertainty(result.details, nominal)
            result = _restated(result, found, of_uncertainty(found, scenario))
        self.review.uncertainty = self._kept(result)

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
        found = sweep(self.as_given, self.vary or {}, runs=study.runs or _SWEEP_RUNS, **options)
        if lost := found.about.get("cluster_lost"):
            raise ClusterLost(lost)
        if found.about["interrupted"]:
            raise KeyboardInterrupt
        runner.ran_out_of_time |= study.is_out_of_time  # the sweep has a runner of its own
        self._kept(found)
