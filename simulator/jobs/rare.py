"""Estimates for highly reliable repairable systems, by importance sampling."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from shipmodel.derived.long_run import is_restored_for_ever, refuse_endless_ageing
from shipmodel.derived.phases import counted_hours, with_counted_phases
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Feature, Method
from shipmodel.model.measures import Query, Span
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.compiled import rare as kernel
from simulator.compiled.engine import CompiledEngine
from simulator.compiled.state import MEMORY
from simulator.experiment import Experiment
from simulator.jobs.blind_spots import BlindSpots, longest_unsampled
from simulator.jobs.plain import job_key
from simulator.planning.allowances import Allowances, largest
from simulator.planning.guide import guide_for
from simulator.planning.pilots import PILOT
from simulator.planning.plans import Plan, Refusal, settling_time
from simulator.statistics import intervals
from simulator.statistics.estimators import COMPLEMENTS
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally

FEWEST_EFFECTIVE = 100
_MEASURES = {
    "availability",
    "unavailability",
    "reliability",
    "unreliability",
    "mean_availability",
    "mean_unavailability",
    "downtime",
    "failures",
    "mttf",
    "steady_availability",
    "steady_unavailability",
    "failure_frequency",
    "mean_up_time",
    "mean_down_time",
}


# An inspection sees the life that was drawn, which an extra failure would belie. A faulty repair
# comes at no event that starts a branch, so nothing would make it likelier.
RARE = Method(
    "importance sampling",
    CORE_AND_CAPACITY - {Feature.INSPECTION, Feature.FAULTY_REPAIR, Feature.DEMAND_TABLE},
    "leave out --rare",
)


def applies(scenario: Scenario, query: Query) -> bool:
    """Whether importance sampling can give this measure: it needs something to be repaired."""
    return query.measure in _MEASURES and any(part.repair for part in scenario.components)


def by_target(queries: Sequence[Query]) -> dict[tuple[str, tuple[str, ...], Span], list[Query]]:
    """The queries that can share their runs."""
    groups = defaultdict(list)
    for query in queries:
        span = Span.LONG_RUN if query.measure == "mttf" else query.kind.span
        groups[query.of, query.during, span].append(query)
    return groups


def plan_rare(
    scenario: Scenario, queries: Sequence[Query], seed: int, limits: Limits
) -> Iterator[Plan | Refusal]:
    """The bias aims at one target, so each has its own runs."""
    if queries and (obstacles := RARE.obstacles(scenario)):
        yield Refusal(tuple(queries), RARE.refusal(obstacles))
        return
    refused = [query for query in queries if query.measure == "mttf" and not _forgets(scenario)]
    for query in refused:
        yield Refusal(
            (query,), "--rare estimates an MTTF only where every failure is repaired for ever"
        )
    for (_, _, span), asked in by_target([q for q in queries if q not in refused]).items():
        try:
            refuse_endless_ageing(scenario, asked[0])
        except NotComputable as refusal:
            yield Refusal(tuple(asked), str(refusal))
            continue
        variant, aimed = with_counted_phases(scenario, asked)
        times = sorted({query.at for query in asked if query.at is not None})
        window = times[-1] if times else scenario.horizon or 0.0
        experiment = Experiment(
            variant, (aimed[0].of,), (tuple(times),), window, most_events=limits.events
        )
        if span is Span.LONG_RUN:
            experiment = _long_run(experiment, settling_time(variant, aimed), seed)
        found = Plan(experiment, tuple(asked), aimed, 0.0, biased=True)
        pilot = RareJob(found)(seed, PILOT)
        if pilot.cut:
            yield Refusal(
                found.asked, str(limits.exceeded("events", "a run", "shorten the horizon"))
            )
        else:
            yield replace(found, events_per_run=pilot.events / pilot.runs)


def _forgets(scenario: Scenario) -> bool:
    mortal = (
        part
        for part in scenario.components
        if not part.strikes and (part.failure or part.compartments)
    )
    return all(is_restored_for_ever(scenario, part) for part in mortal)


def _long_run(experiment: Experiment, settling: float, seed: int) -> Experiment:
    experiment = replace(experiment, warm_up=settling, window=4 * settling)
    for _ in range(40):
        seen = CompiledEngine(experiment).observe(seed, PILOT)
        if seen.cut or seen.events > 200 * len(PILOT):
            break
        experiment = replace(experiment, window=2 * experiment.window)
    return experiment


# The first columns of a tally. Each ratio's numerator stands before its denominator.
_FIRST_POINT = 6
_SHARE_DOWN, _DROPS, _SHARE_UP, _DROPS_AGAIN, _SHARE_BEFORE_DROP, _BAD_EXCURSIONS = range(
    _FIRST_POINT
)
_RATIOS = {
    "mean_down_time": (_SHARE_DOWN, _DROPS),
    "mean_up_time": (_SHARE_UP, _DROPS_AGAIN),
    "mttf": (_SHARE_BEFORE_DROP, _BAD_EXCURSIONS),
}


class RareJob:
    """Branching runs of a plan.

    The tally has six columns for the means and ratios, two for each point, the branches, and the
    sightings. The MTTF is the time until an excursion's first drop over the excursions that drop.
    """

    in_python = False

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.experiment = plan.experiment
        self.fresh = CompiledEngine(plan.experiment).fresh
        self.key = job_key("branching", plan)
        self.cost = plan.cost
        self.title = f"importance sampling, {plan.asked[0].of}"
        scenario = self.experiment.scenario
        self.hours = counted_hours(scenario, plan.asked[0].during, self.experiment.window) or 1.0
        self.blind_spots = BlindSpots(scenario, self.experiment.watched[0])
        self.allowances = Allowances(self.experiment)
        self.guide = guide_for(scenario, self.experiment.watched[0], self.experiment.window or 1.0)
        uncertain = sum(0 < part.initial_failure < 1 for part in scenario.components)
        self.initial_chance = min(0.3, 1 / (uncertain + 1))  # about one in a run

    def __call__(self, seed: int, runs: range) -> Tally:
        experiment = self.experiment
        block = self.fresh.copy()
        header = MEMORY.header_of(block)
        causes = len(experiment.scenario.components) + 1
        points = 2 * experiment.first_points[-1]
        outcomes = np.zeros((len(runs), kernel.FIXED_COLUMNS + points + self.blind_spots.columns))
        saved = np.empty((kernel.DEEPEST + 1, header["changing_words"][0]), np.int64)
        scratch = (
            saved,
            np.zeros((kernel.DEEPEST + 2, causes), np.int64),
            np.zeros((kernel.DEEPEST + 1, causes)),
        )
        # Threads share the job, so each needs its own room to work in.
        guide = self.guide._replace(scratch=self.guide.scratch.copy(), stakes=np.zeros(2))
        # Seeds above 2^62 are the rare runs' own, so these runs are independent of the plain ones.
        which = seed + 2**62, runs.start, experiment.marks(seed, runs)
        events, cut = kernel.simulate_rare(
            self.fresh, block, header, *scratch, guide, self.initial_chance, *which, outcomes
        )
        down, drops, bad, after, branches, _, *more = outcomes.T
        window = experiment.window or 1.0
        columns = [down / self.hours, drops, 1 - down / self.hours, drops, 1 - after / window, bad]
        return Tally.of(
            np.zeros(0, np.int64),
            np.array([*columns, *more[:points], branches, *more[points:]]),
            events,
            cut,
        )

    def rows(self, tally: Tally, alpha: float) -> list[Row]:
        """A row for each query, with an interval that misses at the rate `alpha`."""
        return [self._row(query, tally, alpha) for query in self.plan.asked]

    def _row(self, query: Query, tally: Tally, alpha: float) -> Row:
        columns = self._columns(query)
        is_ratio = len(columns) == 2
        effective = min(intervals.effective_runs(tally, column) for column in columns)
        unseen = self._unseen(query, tally) if columns[0] == _SHARE_DOWN else 0.0
        found = _interval(tally, columns, alpha, effective, unseen)
        missed = self.blind_spots.missed(tally)
        slack = _slack(tally, columns, alpha) if missed else 0.0
        if slack <= 1:
            low = found.low / (1 + slack) if is_ratio else found.low
            found = Interval(found.value, low, found.high * (1 + slack))
        found = self._as_measure(query, found)
        method = "compiled engine; importance sampling by branching"
        row = Row.answering(query, runs=tally.runs, effective_runs=effective, method=method)
        row = replace(row, value=float(found.value), low=float(found.low), high=float(found.high))
        if slack > 1:
            warning = (
                "no interval, as the runs seldom or never reach a way down: "
                f"{missed}; the value may be far off"
            )
            row = replace(row, low=None, high=None, warning=warning)
        elif effective < FEWEST_EFFECTIVE:
            warning = (
                f"the effective sample size is only {effective:.0f}; do not trust the interval"
            )
            row = replace(row, warning=warning)
        if is_ratio and not tally.mean[columns[1]]:
            row = replace(row, value=None, reason="no run saw a failure to average over")
        return row

    def _unseen(self, query: Query, tally: Tally) -> float:
        """What a rarely long repair may add to a run's share down, at the largest weight seen."""
        target = self.experiment.watched[0]
        if not (longest := longest_unsampled(self.allowances.outages.lengths, target)):
            return 0.0
        weight = min(float(tally.most[_DROPS]), 1.0)
        allowances = self.allowances.of_node(target, query.during, 1 / self.hours)
        return min(largest(allowances, tally.runs, weight), weight * longest / self.hours)

    def _columns(self, query: Query) -> tuple[int, ...]:
        """The column whose mean gives the measure, or the two whose ratio does."""
        if query.at is not None:
            ever_down = _FIRST_POINT + 2 * self.experiment.points[0].index(query.at)
            is_at_instant = query.measure in ("availability", "unavailability")
            return (ever_down + 1 if is_at_instant else ever_down,)
        if query.measure in _RATIOS:
            return _RATIOS[query.measure]
        return (_DROPS if query.measure in ("failures", "failure_frequency") else _SHARE_DOWN,)

    def _as_measure(self, query: Query, found: Interval) -> Interval:
        """From shares of the window and counts in it, to the measure's own unit and side."""
        scale = {
            "mean_down_time": self.hours,
            "mean_up_time": self.hours,
            "downtime": self.hours,
            "mttf": self.experiment.window,
            "failure_frequency": 1 / self.hours,
        }.get(query.measure, 1.0)
        ceiling = 1.0 if query.kind.is_probability else math.inf
        found = Interval(*(min(end * scale, ceiling) for end in found))
        if query.measure == "mttf":
            # It is from the long-run rate. The start from new shifts it by less than the warm-up.
            shift = self.experiment.warm_up
            return Interval(found.value, max(0.0, found.low - shift), found.high + shift)
        return found.scaled(1, -1) if query.measure in COMPLEMENTS else found


def _interval(
    tally: Tally, columns: tuple[int, ...], alpha: float, effective: float, unseen: float
) -> Interval:
    if len(columns) == 1:
        return intervals.mean(tally, columns[0], alpha, 0, math.inf, 1, unseen)
    if effective >= FEWEST_EFFECTIVE:
        return intervals.ratio(tally, columns[0], alpha, effective, unseen)
    top = intervals.mean(tally, columns[0], alpha / 2, 0, math.inf, 1, unseen)
    bottom = intervals.mean(tally, columns[1], alpha / 2, 0, math.inf, 1)
    return intervals.quotient(top, bottom)


def _slack(tally: Tally, columns: tuple[int, ...], alpha: float) -> float:
    """What the branches did not reach may add this much, relative to the estimate.

    Something that no run showed has a chance of at most -log(alpha / 2) / runs in each.
    """
    least = min(float(tally.mean[column]) for column in columns)
    return -math.log(alpha / 2) / tally.runs / least if least > 0 else math.inf
