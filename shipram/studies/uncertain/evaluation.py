"""Every measure at every point, each by the cheapest method that serves it.

Measures at an instant of a tree of lone components share one diagram. Others are solved point by
point if that is cheap, and else simulated. Each point then has runs of its own, in two halves whose
difference shows the noise.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from analytic.fault_tree.many_points import OneDiagram
from analytic.solver import solve_rows
from shipmodel.digest import digest
from shipmodel.effort import Allowance, within
from shipmodel.errors import InputError, NotComputable
from shipmodel.limits import Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import UncertainInput
from shipmodel.results import Row
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.study import EVENTS, STEPS, Study
from shipram.studies.uncertain.inputs import draw_points, scenario_at
from shipram.studies.uncertain.rates import rates_at
from simulator.jobs.plain import PlainJob
from simulator.planning.pilots import BRIEF_PILOT
from simulator.planning.plans import Plan, Refusal
from simulator.running.runner import Runner
from simulator.running.tables import tabulate
from simulator.simulation import Settings, make_plans, rows_of, run_job, run_plan, simulate_rows

FEWEST_POINTS, MOST_POINTS = 16, 2**22
_USUAL_POINTS, _CHEAP_POINTS, _POINTS_ON_A_DIAGRAM = 256, 1024, 16384
_MOST_VALUES = 10**8  # of all inputs at all points
# Of one study's effort. Hundreds of exact values are far better than hundreds of noisy ones.
_EXACT_EFFORT, _SIMULATED_EFFORT = 20, 1.5
_NOMINAL_EFFORT = 8  # times the runs at one point
_STEPS_TO_READ = 500_000  # for each component
_STEPS_PER_BATCH = 1e9
_FEWEST_RUNS, _MOST_RUNS = 16, 20_000


class Point(NamedTuple):
    """Its position among all points, and the value of each input."""

    number: int
    values: np.ndarray


@dataclass
class Evaluation:
    """`values` has two for each point and measure: equal if exact, and else one from each half.

    A measure with one of the `reasons` has none.
    """

    points: np.ndarray
    values: np.ndarray
    planned: int
    runs: int
    simulated: list[int]
    nominal: dict[int, Estimate]
    reasons: dict[int, str]


@dataclass
class _Work:
    """What is done at each point. Measures are known by their positions."""

    scenario: Scenario
    inputs: Sequence[UncertainInput]
    limits: Limits
    seed: int
    diagrams: dict[tuple[int, ...], OneDiagram] = field(default_factory=dict)
    solved: list[int] = field(default_factory=list)
    simulated: list[int] = field(default_factory=list)
    runs: int = 0

    def __call__(self, points: Sequence[Point]) -> np.ndarray:
        variants = [scenario_at(self.scenario, self.inputs, point.values) for point in points]
        values = np.full((len(points), len(self.scenario.measures), 2), np.nan)
        for positions, diagram in self.diagrams.items():
            values[:, positions] = diagram.of_scenarios(variants)[..., None]
        exact = [*self.solved, *(position for each in self.diagrams for position in each)]
        for point, variant, own in zip(points, variants, values, strict=True):
            if open_ones := [i for i in exact if math.isnan(own[i, 0])]:
                rows = solve_rows(self.asking(variant, open_ones), self.limits, numerically=False)
                for position, row in zip(open_ones, rows, strict=True):
                    own[position] = math.nan if row.value is None or row.bracket else row.value
            if self.simulated:
                own[self.simulated] = self._halves(variant, point.number)
        return values.reshape(len(points), -1)

    def asking(self, variant: Scenario, positions: Sequence[int]) -> Scenario:
        """The variant with some of the measures."""
        return replace(variant, measures=tuple(self.scenario.measures[i] for i in positions))

    def _halves(self, variant: Scenario, number: int) -> list[list[float]]:
        asked = self.asking(variant, self.simulated)
        settings = Settings(runs=self.runs // 2, limits=self.limits)
        seeds = np.random.SeedSequence([self.seed, number]).generate_state(2, np.uint64) >> 2
        runners = [Runner(int(seed), workers=1, pilot_events=BRIEF_PILOT / 100) for seed in seeds]
        found: dict[Query, list[float]] = defaultdict(list)
        for plan in make_plans(asked, settings, runners[0]):
            for rows in _rows_of_each(runners, plan, settings):
                for query, row in zip(plan.asked, rows, strict=True):
                    found[query].append(math.nan if row.value is None else row.value)
        return [found[query] for query in asked.measures]


def _rows_of_each(
    runners: Sequence[Runner], plan: Plan | Refusal, settings: Settings
) -> Iterator[list[Row]]:
    """As from `run_plan`, but with one engine for all, since setting it up takes a while."""
    job = PlainJob(plan, settings.engine) if isinstance(plan, Plan) else None
    for runner in runners:
        tally = run_job(job, settings, runner)[0] if job else None
        runner.stop_if_interrupted()
        if job and tally and not job.estimators.drifts(tally):
            yield rows_of(job, job.plan, tally, settings.alpha, settings)
        else:
            yield run_plan(plan, settings, runner)[1]
            runner.stop_if_interrupted()


def evaluate(
    study: Study, scenario: Scenario, inputs: Sequence[UncertainInput], count: int | None
) -> Evaluation:
    """At so many points, or as many as the methods make affordable."""
    work = _Work(scenario, inputs, study.limits, study.runner.seed)
    work.diagrams = _diagrams(study, scenario)
    on_diagrams = {position for positions in work.diagrams for position in positions}
    nominal: dict[int, Estimate] = {}
    for positions, diagram in work.diagrams.items():
        nominal |= zip(
            positions, map(Estimate.exactly, diagram.of_rates({}, 1)[0].tolist()), strict=True
        )
    if len(on_diagrams) == len(scenario.measures):
        if together := _all_at_once(work, count):
            study.ledger.methods.add(EXACT)
            return Evaluation(*together, len(together[0]), 0, [], nominal, {})
    others = [i for i in range(len(scenario.measures)) if i not in on_diagrams]
    solved, steps = _solved_cheaply(study, work, others, count or _USUAL_POINTS)
    work.solved, work.simulated = list(solved), [i for i in others if i not in solved]
    steps += _STEPS_TO_READ * (len(scenario.components) + 2)
    steps += sum(diagram.steps for diagram in work.diagrams.values())
    is_cheap = not work.simulated and steps * _CHEAP_POINTS <= STEPS
    points = _drawn(work, count or (_CHEAP_POINTS if is_cheap else _USUAL_POINTS))
    values, reasons = _at_each(study, work, points, steps)
    # An exact method that serves the point values may fail at others.
    if failed := [i for i in (*solved, *on_diagrams) if np.isnan(values[:, i]).any()]:
        study.give_up_exact("no exact method serves all the values that were drawn")
        again = replace(work, diagrams={}, solved=[], simulated=failed)
        more, more_reasons = _at_each(study, again, points[: len(values)], steps)
        values = values[: len(more)]
        values[:, failed] = more[:, failed]
        work.simulated += failed
        work.runs, reasons = max(work.runs, again.runs), reasons | more_reasons
    study.ledger.methods.add(EXACT)
    nominal = _simulated_at_point_values(study, work) | nominal
    found = points[: len(values)], values, len(points)
    return Evaluation(*found, work.runs, work.simulated, nominal | solved, reasons)


def _diagrams(study: Study, scenario: Scenario) -> dict[tuple[int, ...], OneDiagram]:
    by_target = defaultdict(list)
    for position, query in enumerate(scenario.measures):
        if OneDiagram.takes(scenario, query):
            by_target[query.of, "reliability" in query.measure].append(position)
    found = {}
    for positions in by_target.values():
        queries = [scenario.measures[position] for position in positions]
        with suppress(NotComputable), within(study.allowance(_EXACT_EFFORT)):
            found[tuple(positions)] = OneDiagram(scenario, queries, study.limits)
    return found


def _drawn(work: _Work, count: int) -> np.ndarray:
    if count * len(work.inputs) > _MOST_VALUES:
        most = _MOST_VALUES // len(work.inputs)
        raise InputError(f"with {len(work.inputs):,} inputs, samples can be at most {most:,}")
    return draw_points(work.inputs, count, work.seed)


def _all_at_once(work: _Work, count: int | None) -> tuple[np.ndarray, np.ndarray] | None:
    """The points and the values, if the rates can be worked out for all points together."""
    if count is None:
        steps = sum(diagram.steps for diagram in work.diagrams.values()) + 500 * len(work.inputs)
        affordable = 2 ** math.floor(math.log2(STEPS / steps))
        count = max(_USUAL_POINTS, min(_POINTS_ON_A_DIAGRAM, affordable))
    points = _drawn(work, count)
    if (rates := rates_at(work.scenario, work.inputs, points)) is None:
        return None
    values = np.zeros((count, len(work.scenario.measures), 2))
    for positions, diagram in work.diagrams.items():
        values[:, positions] = diagram.of_rates(rates, count)[..., None]
    return points, values


def _solved_cheaply(
    study: Study, work: _Work, positions: list[int], count: int
) -> tuple[dict[int, Estimate], float]:
    """The exact value of each measure that has a cheap one, and the steps that they all took."""
    steps = _EXACT_EFFORT * STEPS / count
    allowance = Allowance(steps, study.exact_deadline)
    with within(allowance):
        rows = solve_rows(work.asking(work.scenario, positions), study.limits, numerically=False)
    found = {}
    for position, row in zip(positions, rows, strict=True):
        if row.value is None or row.bracket:
            study.give_up_exact(row.reason or "the exact method gives only a bracket")
        else:
            found[position] = Estimate.of(row)
    return found, min(allowance.spent, steps)


def _simulated_at_point_values(study: Study, work: _Work) -> dict[int, Estimate]:
    if not work.simulated or study.runner.interrupted:
        return {}
    settings = Settings(runs=_NOMINAL_EFFORT * work.runs, alpha=study.alpha, limits=study.limits)
    rows = simulate_rows(work.asking(work.scenario, work.simulated), settings, study.runner)
    answered = zip(work.simulated, rows, strict=True)
    return {position: Estimate.of(row) for position, row in answered if row.value is not None}


def _at_each(
    study: Study, work: _Work, points: np.ndarray, steps: float
) -> tuple[np.ndarray, dict[int, str]]:
    """The values at as many points as there is time for, and why measures cannot be simulated."""
    reasons: dict[int, str] = {}
    if work.simulated:
        queries = work.asking(work.scenario, work.simulated).measures
        events = 0.0
        for plan in study.plans(work.scenario, queries):
            if isinstance(plan, Plan):
                events += plan.work
            else:
                reasons |= {work.scenario.measures.index(q): plan.reason for q in plan.asked}
        work.simulated = [position for position in work.simulated if position not in reasons]
        if work.simulated:
            affordable = int(_SIMULATED_EFFORT * EVENTS / len(points) / events)
            work.runs = (study.runs or max(_FEWEST_RUNS, min(_MOST_RUNS, affordable))) // 2 * 2
            study.ledger.note_runs(work.runs)
            steps += work.runs * events * STEPS / EVENTS
    key = digest((len(points), work.runs, work.solved, work.simulated, list(work.diagrams)))
    numbered = [Point(*each) for each in enumerate(points)]
    batch = max(1, min(64, int(_STEPS_PER_BATCH / steps)))
    rows = tabulate(study.runner, work, numbered, batch, key, "uncertain inputs", FEWEST_POINTS)
    if len(rows) < FEWEST_POINTS:
        study.runner.stop_if_interrupted()
    return rows.reshape(len(rows), -1, 2), reasons
