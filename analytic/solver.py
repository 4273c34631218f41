"""Answering each measure of a scenario by the cheapest exact method, or saying why none applies."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from analytic.answer import Answer, below_one, complement, per
from analytic.block import NoCurve
from analytic.capacity import measures as capacity_measures
from analytic.capacity.distribution import Decomposition
from analytic.ctmc import brackets, resources
from analytic.ctmc.states import CTMC
from analytic.dtmc import survival
from analytic.dtmc.surviving_capacity import surviving_capacity
from analytic.fault_tree import tasks
from analytic.fault_tree.assembly import Assembler
from analytic.fault_tree.first_failure import FirstFailure
from analytic.fault_tree.memo import remembered
from analytic.fault_tree.system import System
from analytic.numerical.refinement import Resolution, refined, relative_error
from analytic.numerical.resolution import least_error
from analytic.numerical.resources import ResourceUse
from analytic.partition import simplified
from analytic.upkeep import Upkeep
from analytic.user_chain import UserChain
from shipmodel.derived.capacity import with_share_as_levels
from shipmodel.derived.long_run import refuse_endless_ageing
from shipmodel.derived.phases import counted_hours, counted_share, with_counted_phases
from shipmodel.derived.split_laws import refuse_split_probability
from shipmodel.derived.variants import in_plain_terms
from shipmodel.effort import STEPS_PER_NODE, TooCostly, spend
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.features import Unsupported
from shipmodel.model.measures import MEASURES, UPKEEP_MEASURES, Query, Span
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row

_RESOURCE_MEASURES = {name for name, kind in MEASURES.items() if kind.target in ("crew", "store")}
_WORST_NUMERICAL = 0.05  # the relative error beyond which a numerical value is withheld


def solve_rows(
    scenario: Scenario,
    limits: Limits,
    progress: Callable[[str, int, int], None] | None = None,
    numerically: bool = True,
) -> list[Row]:
    """A row for each measure, with its value or the reason why it has none.

    Queries that differ only in their time or number of hits are answered together. Unless
    `numerically`, a measure that only the numerical method could give has no value.
    """
    whole, aimed = with_counted_phases(scenario, scenario.measures)
    batches: dict[tuple[object, ...], list[Query]] = defaultdict(list)
    for query in aimed:
        batches[query.measure, query.of, query.during].append(query)
    found: dict[Query, Row] = {}
    solver = Solver(whole, limits, numerically)
    for done, asked in enumerate(batches.values()):
        if progress:
            progress(f"exact, {asked[0].measure}", done, len(batches))
        variant, first = (whole, asked[0]) if whole.chain else in_plain_terms(whole, asked[0])
        its_solver = solver if variant is whole else Solver(variant, limits, numerically)
        rows = its_solver.rows(first.measure, asked)
        found |= zip(asked, rows, strict=True)
    return [
        replace(found[query], of=asked.of)
        for query, asked in zip(aimed, scenario.measures, strict=True)
    ]


class Solver:
    """Answers the queries of one scenario, which share its diagrams and chains."""

    def __init__(self, scenario: Scenario, limits: Limits, numerically: bool = True) -> None:
        self.original = scenario
        self.limits = limits
        self.numerically = numerically
        self.distinct = {query.of for query in scenario.measures}
        self.first_failure = cache(
            lambda target: FirstFailure(self.scenario, target, limits, self.distinct)
        )
        self.upkeep = cache(lambda target, until: Upkeep(scenario, target, until, limits))
        self.decomposition = remembered(self._decomposition)
        self.share_assembler = cache(
            lambda task: self._task_assembler(with_share_as_levels(self.scenario, task))
        )
        self.bracket = cache(
            lambda target: brackets.Bracket(self.scenario, target, limits, self.distinct)
        )

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario without the keys that have no effect."""
        return simplified(self.original)

    @cached_property
    def assembler(self) -> Assembler:
        """Makes the system of a component or function."""
        return Assembler(self.scenario, self.limits, self.distinct)

    @cached_property
    def task_assembler(self) -> Assembler:
        """Makes the systems of the tasks' thresholds."""
        return self._task_assembler(self.scenario)

    def _decomposition(self, capacity: str) -> Decomposition:
        return Decomposition(self.assembler, self.original.capacity(capacity).flows)

    def _task_assembler(self, scenario: Scenario) -> Assembler:
        return Assembler(tasks.with_thresholds(scenario), self.limits, self.distinct)

    @cached_property
    def user_chain(self) -> UserChain:
        """The chain that the user brought."""
        return UserChain(self.original, self.limits)

    def rows(self, measure: str, asked: Sequence[Query]) -> list[Row]:
        """Rows for queries of one measure and target: exact, bracketed, or with a reason."""
        try:
            spend(STEPS_PER_NODE * len(self.original.logic.nodes))
            answers = self.answers(measure, asked)
        except TooLarge as error:
            return self._bracketed(measure, asked, error)
        except NotComputable as error:
            if (
                measure in ("reliability", "unreliability")
                and len(asked) > 1
                and not isinstance(error, TooCostly)
            ):
                return self._as_far_as_it_reaches(measure, asked)
            return [Row.answering(query, reason=str(error)) for query in asked]
        return [_row(query, answer) for query, answer in zip(asked, answers, strict=True)]

    def _as_far_as_it_reaches(self, measure: str, asked: Sequence[Query]) -> list[Row]:
        """A method for reliability may hold up to some time, such as the first renewal.

        Halving finds which.
        """
        ordered = sorted(asked, key=lambda query: query.at or 0.0)
        early = ordered[: len(ordered) // 2]
        late = ordered[len(ordered) // 2 :]
        rows = self.rows(measure, early)
        reason = rows[-1].reason
        if reason:
            rows += [Row.answering(query, reason=reason) for query in late]
        else:
            rows += self.rows(measure, late)
        found = dict(zip(ordered, rows, strict=True))
        return [found[query] for query in asked]

    def _bracketed(self, measure: str, asked: Sequence[Query], too_large: TooLarge) -> list[Row]:
        try:
            if measure in UPKEEP_MEASURES or not asked[0].of_node:
                raise too_large
            return [self.bracket(query.of).row(measure, query) for query in asked]
        except NotComputable:
            return [Row.answering(query, reason=str(too_large)) for query in asked]

    def answers(self, measure: str, asked: Sequence[Query]) -> list[Answer]:
        """The values for those queries, exact if they can be. Else raises NotComputable."""
        try:
            return self._answers(measure, asked, None)
        except (Unsupported, NoCurve) as refusal:
            is_of_a_block = isinstance(refusal, NoCurve) or refusal.method is CTMC
            if not (self.numerically and is_of_a_block):
                raise
        return self._refined(measure, asked)

    def _refined(self, measure: str, asked: Sequence[Query]) -> list[Answer]:
        """By the numerical method. Early times get stages of their own, if they need them."""
        first = asked[0]
        are_chances, least = first.kind.is_probability, least_error(self.original)
        if measure in _RESOURCE_MEASURES:
            use = ResourceUse(self.original, measure, first.of, first.during, self.limits)
            return refined(lambda count: [use.answer(count)], are_chances, least)
        until = {
            Span.INSTANT: max(query.at or 0.0 for query in asked) or 1.0,
            Span.HORIZON: self.original.horizon or 1.0,
        }.get(first.kind.span, math.inf)
        found = refined(
            lambda count: self._answers(measure, asked, Resolution(count, until)),
            are_chances,
            least,
        )
        early = [
            i
            for i, query in enumerate(asked)
            if query.at and query.at <= until / 4 and relative_error(found[i], are_chances) > 0.01
        ]
        if early:
            for i, again in zip(
                early, self._refined(measure, [asked[i] for i in early]), strict=True
            ):
                found[i] = min(found[i], again, key=lambda answer: answer.error)
        return found

    def _answers(
        self, measure: str, asked: Sequence[Query], resolution: Resolution | None
    ) -> list[Answer]:
        target = asked[0].of
        during = asked[0].during
        times = np.array([query.at or 0.0 for query in asked])
        if self.original.chain:
            return self._of_chain(measure, target, times, asked[0].kind.span is Span.LONG_RUN)
        refuse_split_probability(self.original, asked[0])
        refuse_endless_ageing(self.original, asked[0])
        if capacity := capacity_measures.read_from(self.original, measure, target):
            distribution = self.decomposition(capacity.name).distribution(resolution)
            return capacity_measures.answers(self.original, capacity, distribution, measure, asked)
        match measure:
            case "upkeep" | "upkeep_rate":
                until = self.original.horizon if measure == "upkeep" else None
                return [
                    self.upkeep(target, until).answer(resolution.stages if resolution else None)
                ]
            case "availability" | "unavailability":
                system = self.assembler.system(target, resolution)
                return system.chances(measure == "availability", times)
            case "reliability" | "unreliability":
                return self.first_failure(target).chance(
                    measure == "reliability", times, resolution
                )
            case "mttf":
                return [self.first_failure(target).mttf(resolution)]
            case "survival":
                return survival.answers(
                    self.original, target, [query.hits or 0 for query in asked], self.limits
                )
            case "surviving_capacity":
                hits = [query.hits or 0 for query in asked]
                return surviving_capacity(self.original, target, hits, self.limits)
            case "effectiveness" | "loss":
                assembler = self.task_assembler
                if any(task.share_of for task in self.original.tasks if task.name == target):
                    assembler = self.share_assembler(target)
                return [tasks.answer(assembler, measure, target, during, resolution)]
        if measure in _RESOURCE_MEASURES:
            return [resources.answer(self.original, measure, target, during, self.limits)]
        if not asked[0].of_node:
            raise NotComputable(f"no exact method gives {measure}; {SIMULATE_INSTEAD}")
        system = self.assembler.system(target, resolution)
        return [_of_system(system, measure, self.scenario, during)]

    def _of_chain(
        self, measure: str, target: str, times: np.ndarray, long_run: bool
    ) -> list[Answer]:
        chain = self.user_chain
        match measure:
            case "availability" | "unavailability" | "reliability" | "unreliability":
                if measure in ("reliability", "unreliability"):
                    system = chain.never_leaving(target)
                else:
                    system = chain.system(target, long_run)
                return system.chances(measure in ("availability", "reliability"), times)
            case "mttf":
                return [chain.mttf(target)]
            case "waiting_time":
                return [chain.waiting_time(target)]
            case "total_reward" | "steady_reward":
                return [chain.reward(target, long_run)]
            case "inherent_availability" | "achieved_availability" | "operational_availability":
                measure = "mean_availability"
        return [_of_system(chain.system(target, long_run), measure, self.original, ())]


def _of_system(system: System, measure: str, scenario: Scenario, during: Sequence[str]) -> Answer:
    """With `during`, the system is up outside those phases, and means are over their hours."""
    horizon = scenario.horizon or 0.0
    counted = counted_share(scenario, during)

    def steady(up: bool) -> Answer:
        if not during:
            found = system.steady(up)
            if up and found.value >= 1:
                return below_one(found, system.steady(False).value)
            return found
        down = per(system.steady(False), counted)
        return complement(down) if up else down._replace(value=min(down.value, 1.0))

    match measure:
        case "downtime":
            return system.time_in(False, 0.0, horizon)
        case "mean_availability" | "mean_unavailability":
            down = per(
                system.time_in(False, 0.0, horizon), counted_hours(scenario, during, horizon)
            )
            if measure == "mean_unavailability":
                return down._replace(value=min(down.value, 1.0))
            if down.value < 0.5 or during:
                return complement(down)
            return per(system.time_in(True, 0, horizon), horizon)
        case "lowest_availability":
            return system.lowest(horizon)[0]
        case "failures":
            return system.failures(0.0, horizon)
        case "steady_availability" | "steady_unavailability":
            return steady(measure == "steady_availability")
        case "failure_frequency":
            return per(system.frequency(), counted)
        case "mean_up_time" | "mean_down_time":
            up = measure == "mean_up_time"
            return _mean_spell(steady(up), per(system.frequency(), counted), up)
    raise NotComputable(f"no exact method gives {measure}; {SIMULATE_INSTEAD}")


def _mean_spell(share: Answer, frequency: Answer, up: bool) -> Answer:
    """The mean length of a spell up, or down: its share of the time over its frequency."""
    if not frequency.value:
        if not share.value:
            raise NotComputable(f"undefined: in the long run it is never {'up' if up else 'down'}")
        return Answer(math.inf, 0.0, share.method)
    value = share.value / frequency.value
    return Answer(value, (share.error + value * frequency.error) / frequency.value, share.method)


def _row(query: Query, answer: Answer) -> Row:
    value = float(answer.value)
    error = float(answer.error)
    if answer.is_numerical:
        is_too_rough = (
            relative_error(answer, query.kind.is_probability) > _WORST_NUMERICAL and error > 1e-9
        )
    else:
        is_too_rough = error > 1e-3 * abs(value) + (2e-4 if query.kind.is_probability else 1e-9)
    if math.isnan(value) or is_too_rough:
        return Row.answering(
            query, reason=f"{answer.method} reached only {value:.4g} ± {error:.1g}; simulate it"
        )
    return Row.answering(
        query, value=value, error=error, method=answer.method, numerical=answer.is_numerical
    )
