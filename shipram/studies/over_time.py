"""How a function fares over the horizon: a curve, or averages where a curve would be a blur."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from analytic.solver import solve_rows
from shipmodel.derived.phases import counted_hours
from shipmodel.effort import within
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.studies.estimate import Estimate
from shipram.studies.outages.watch import YEAR, CensusJob, Watch
from shipram.studies.questions import Focus
from shipram.studies.study import Look, Study
from simulator.planning.allowances import largest
from simulator.planning.timescales import telling_instants
from simulator.simulation import Settings, simulate_rows
from simulator.statistics import intervals
from simulator.statistics.tally import Tally

_POINTS, _BAND_POINTS, _BAND_RUNS = 300, 60, 10_000
_MOST_TEETH = 30  # of a saw that can still be read
_MOST_PERIODS = 16
_PERIODS = (1.0, 6.0, 24.0, 168.0, YEAR / 12, YEAR / 4, YEAR)
_PRECISION = 0.05


@dataclass(frozen=True)
class Curve:
    """One measure at many times: solved, or else with a band that holds for all of them at once."""

    rows: tuple[Row, ...]


@dataclass(frozen=True)
class PeriodMeans:
    """The mean unavailability in each period, by its start and end."""

    focus: Focus
    unavailability: dict[tuple[float, float], Estimate]


def availability_over_time(study: Study, scenario: Scenario, focus: Focus) -> Curve | PeriodMeans:
    """The solved curve if it is legible. A simulated one would be mostly noise."""
    if not focus.during and _teeth(scenario, focus) <= _MOST_TEETH:
        if curve := _solved_curve(study, scenario, "availability", focus):
            return curve
    edges = _edges(scenario)
    hours = np.diff([counted_hours(scenario, focus.during, edge) for edge in edges])
    down = _solved_hours(study, scenario, focus, edges) or _simulated_hours(
        study, scenario, focus, edges
    )
    periods = zip(pairwise(edges), down, hours, strict=True)
    return PeriodMeans(focus, {ends: each.scaled(1 / h) for ends, each, h in periods if h > 0})


def measure_over_time(study: Study, scenario: Scenario, measure: str, focus: Focus) -> Curve:
    """For a measure that changes smoothly, such as the reliability."""
    if curve := _solved_curve(study, scenario, measure, focus):
        return curve
    asked = _at_times(scenario, measure, focus, _grid(scenario, _BAND_POINTS))
    runs = study.runs or min(_BAND_RUNS, study.most_runs(study.plan(asked, asked.measures).work))
    study.runner.deadline = study.deadline
    settings = Settings(runs=runs, alpha=study.alpha / len(asked.measures), limits=study.limits)
    rows = simulate_rows(asked, settings, study.runner)
    study.runner.stop_if_interrupted()
    return Curve(tuple(rows))


def _grid(scenario: Scenario, points: int) -> list[float]:
    times = np.linspace(0, scenario.horizon or 0.0, points + 1)
    is_discrete = scenario.chain and scenario.chain.discrete
    return (np.unique(np.floor(times)) if is_discrete else times).tolist()


def _at_times(scenario: Scenario, measure: str, focus: Focus, times: list[float]) -> Scenario:
    queries = tuple(Query(measure, focus.target, time, during=focus.during) for time in times)
    return replace(scenario, measures=queries)


def _teeth(scenario: Scenario, focus: Focus) -> float:
    """About how often the calendar makes the availability jump."""
    horizon = scenario.horizon or 0.0
    parts = scenario.logic.components_under(focus.target)
    tests = {(part.test.first, part.test.every) for part in parts if part.test}
    turns = {(part.first_maintenance, part.maintenance_interval) for part in parts}
    from_tests, from_turns = (sum(horizon / every for _, every in each) for each in (tests, turns))
    steps = [each.demand.step for each in scenario.capacities if each.demand and each.demand.step]
    if voyage := scenario.voyage:
        from_turns = horizon / voyage.period + (0.0 if voyage.port_offsets else from_turns)
    return from_tests + from_turns + sum(horizon / step for step in steps)


def _solved_curve(study: Study, scenario: Scenario, measure: str, focus: Focus) -> Curve | None:
    times = _grid(scenario, _POINTS)
    has_calendar = scenario.voyage or any(p.maintenance or p.test for p in scenario.components)
    if has_calendar and measure.endswith("availability") and _teeth(scenario, focus) < _POINTS:
        times = sorted({*times, *telling_instants(scenario, times[-1], study.limits)})
    with within(study.allowance(0.3)):
        asked = _at_times(scenario, measure, focus, times)
        rows = solve_rows(asked, study.limits, numerically=False)
    is_solved = all(row.value is not None and not row.bracket for row in rows)
    return Curve(tuple(rows)) if is_solved else None


def _edges(scenario: Scenario) -> list[float]:
    """Of whole voyages if there are several, and else of days, months or the like."""
    horizon, voyage = scenario.horizon or 0.0, scenario.voyage
    unit = max((each for each in _PERIODS if 6 * each <= horizon), default=horizon / 10)
    if voyage and 4 * voyage.period <= horizon:
        unit = voyage.period
    length = unit * math.ceil(horizon / unit / _MOST_PERIODS)
    # A short rest joins the last period.
    return [*(length * k for k in range(max(round(horizon / length), 1))), horizon]


def _solved_hours(
    study: Study, scenario: Scenario, focus: Focus, edges: list[float]
) -> list[Estimate] | None:
    asked = (Query("downtime", focus.target, during=focus.during),)
    if not counted_hours(scenario, focus.during, edges[1]):
        return None
    shortened = (replace(scenario, horizon=end, measures=asked) for end in reversed(edges[1:]))
    solved = study.solve_all(shortened, len(edges) - 1, "averages over periods")
    if solved is None:
        return None
    so_far = [Estimate.exactly(0.0), *(hours for (hours,) in reversed(solved))]
    return [later - earlier for earlier, later in pairwise(so_far)]


class _PeriodsJob(CensusJob):
    """The hours down of each run in each period."""

    def __init__(self, watch: Watch, seed: int, edges: list[float]) -> None:
        super().__init__(watch, seed, "averages over periods", identity=edges)
        self.edges = edges

    def __call__(self, seed: int, runs: range) -> Tally:
        census = self.engine.census(seed, runs)
        spells = census.spells
        columns = []
        for period in pairwise(self.edges):
            hours = spells["end"].clip(*period) - spells["start"].clip(*period)
            columns.append(np.bincount(spells["run"], hours, census.runs))
        no_counts = np.zeros(0, np.int64)
        return Tally.of(no_counts, np.array(columns, float), census.seen.events, census.seen.cut)


def _simulated_hours(
    study: Study, scenario: Scenario, focus: Focus, edges: list[float]
) -> list[Estimate]:
    watch = Watch.of(study, scenario, [focus.target], focus.during)

    def hours(look: Look) -> list[Estimate]:
        unseen = largest(watch.unseen(), look.tally.runs)
        found = (
            intervals.mean(look.tally, i, look.alpha, 0.0, length, length, min(unseen, length))
            for i, length in enumerate(np.diff(edges).tolist())
        )
        return [Estimate.simulated(each, look.tally.runs) for each in found]

    def is_settled(look: Look) -> bool:
        periods = hours(look)
        return max(h.margin for h in periods) <= _PRECISION * max(h.value for h in periods)

    return hours(study.simulate(_PeriodsJob(watch, study.runner.seed, edges), is_settled))
