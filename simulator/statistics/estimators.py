"""From what runs observed to a value and an interval for each measure."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shipmodel.derived.phases import counted_hours
from shipmodel.model.measures import Query
from shipmodel.results import Row
from simulator import experiment as at
from simulator.experiment import Experiment, Observations
from simulator.statistics import intervals
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally

COMPLEMENTS = {"availability", "reliability", "survival", "mean_availability", "steady_availability", "effectiveness"}
COMPLEMENTS |= {"lowest_availability"}
_DRIFT = 5.0  # standard errors between the halves of a long run


@dataclass(frozen=True)
class Outcome:
    """A real number per run: offset + a weighted sum of observed columns, from 0 to `ceiling`."""

    terms: tuple[tuple[int, float], ...]
    ceiling: float = math.inf
    typical: float = 1.0  # what one failure could add
    offset: float = 0.0

    def values(self, seen: Observations) -> np.ndarray:
        return self.offset + np.sum([seen.values[:, column] * weight for column, weight in self.terms], axis=0)


@dataclass(frozen=True)
class Estimator:
    """`kind` says how to read `index`, a place among the counts or among the outcomes."""

    query: Query
    kind: str  # proportion, worst, mean or ratio
    index: int
    end: int = 0
    drifts: tuple[int, ...] = ()
    line: tuple[float, float] | None = None  # the measure is line[0] + line[1] * what is estimated

    @property
    def scaling(self) -> tuple[float, float]:
        return self.line or ((1.0, -1.0) if self.query.measure in COMPLEMENTS else (0.0, 1.0))


class Estimators:
    """The estimators of some queries that one experiment answers."""

    def __init__(self, experiment: Experiment, queries: Sequence[Query]) -> None:
        self.experiment = experiment
        self.watches = {name: i for i, name in enumerate(experiment.watched)}
        self.outcomes: list[Outcome] = []
        self.thresholds: list[tuple[int, float, bool]] = []  # counted when (column <= threshold) is as given
        self.each = [self._estimator(query) for query in queries]

    def tally(self, seen: Observations) -> Tally:
        return Tally.of(*self.counts_and_columns(seen), seen.events, seen.cut)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of counts and of columns in a tally."""
        return self.experiment.first_points[-1] + len(self.thresholds), len(self.outcomes)

    def counts_and_columns(self, seen: Observations) -> tuple[np.ndarray, np.ndarray]:
        crossed = [np.count_nonzero(self._crossed(seen, i)) for i in range(len(self.thresholds))]
        counts = np.concatenate([seen.down.sum(axis=0, dtype=np.int64), np.array(crossed, np.int64)])
        columns = np.array([outcome.values(seen) for outcome in self.outcomes]).reshape(-1, len(seen.values))
        return counts, columns

    def per_run(self, estimator: Estimator, seen: Observations) -> np.ndarray:
        """Each run's own value of a proportion or a mean."""
        points = self.experiment.first_points[-1]
        if estimator.kind == "mean":
            values = self.outcomes[estimator.index].values(seen)
        else:
            index = estimator.index
            values = (seen.down[:, index] if index < points else self._crossed(seen, index - points)).astype(float)
        return estimator.scaling[0] + estimator.scaling[1] * values

    def typical(self, estimator: Estimator) -> float:
        """What one failure could add to a run's own value."""
        size = self.outcomes[estimator.index].typical if estimator.kind == "mean" else 1.0
        return size * abs(estimator.scaling[1])

    def rows(self, tally: Tally, alpha: float, engine: str) -> list[Row]:
        return [self._row(estimator, tally, alpha, engine) for estimator in self.each]

    def drifts(self, tally: Tally) -> bool:
        return any(self._drifts(estimator, tally) for estimator in self.each)

    def _drifts(self, estimator: Estimator, tally: Tally) -> bool:
        if tally.runs < 30:
            return False
        return any(
            abs(tally.mean[i]) > _DRIFT * math.sqrt(tally.squares[i]) / tally.runs + 1e-12 for i in estimator.drifts
        )

    def _crossed(self, seen: Observations, index: int) -> np.ndarray:
        column, threshold, below = self.thresholds[index]
        return (seen.values[:, column] <= threshold) == below

    def _row(self, estimator: Estimator, tally: Tally, alpha: float, engine: str) -> Row:
        query = estimator.query
        if self._drifts(estimator, tally):
            reason = f"the long run had not settled after a warm-up of {self.experiment.warm_up:.3g} h"
            return Row.answering(query, reason=reason)
        found, method = self._interval(estimator, tally, alpha)
        found = found.scaled(*estimator.scaling)
        if self.experiment.warm_up:
            method += f", {self.experiment.window:.3g} h after a warm-up of {self.experiment.warm_up:.3g} h or more"
        answer: dict[str, Any] = {key: float(number) for key, number in found._asdict().items()}
        if estimator.kind == "ratio" and not tally.mean[estimator.index + 1]:
            answer |= {"value": None, "reason": "no run saw a failure to average over"}
        return Row.answering(query, **answer, runs=tally.runs, method=f"{engine}; {method}")

    def _interval(self, estimator: Estimator, tally: Tally, alpha: float) -> tuple[Interval, str]:
        index = estimator.index
        if estimator.kind == "proportion":
            return intervals.proportion(int(tally.counts[index]), tally.runs, alpha), "Clopper-Pearson interval"
        if estimator.kind == "worst":
            # Picking the worst of many instants can only inflate the count, so only the low end pays for the choice.
            count, instants = int(tally.counts[index : estimator.end].max()), estimator.end - index
            worst = intervals.proportion(count, tally.runs, alpha)
            low = intervals.proportion(count, tally.runs, alpha / instants).low
            return worst._replace(low=low), f"simultaneous Clopper-Pearson band over {instants} instants"
        if estimator.kind == "mean":
            return self._mean(tally, index, alpha), "gamma interval"
        effective = min(intervals.effective_runs(tally, i) for i in (index, index + 1))
        if effective >= 100:
            return intervals.ratio(tally, index, alpha, effective), "delta-method interval"
        ends = (self._mean(tally, i, alpha / 2) for i in (index, index + 1))
        return intervals.quotient(*ends), "quotient of gamma intervals"

    def _mean(self, tally: Tally, index: int, alpha: float) -> Interval:
        outcome = self.outcomes[index]
        typical = outcome.typical or float(tally.mean[index])
        return intervals.mean(tally, index, alpha, 0.0, outcome.ceiling, typical)

    def _hours(self, query: Query) -> float:
        """The hours of the window that count."""
        return counted_hours(self.experiment.scenario, query.during, self.experiment.window)

    def _add(self, *outcomes: Outcome) -> int:
        self.outcomes += outcomes
        return len(self.outcomes) - len(outcomes)

    def _threshold(self, query: Query, column: int, threshold: float, below: bool) -> Estimator:
        self.thresholds.append((column, threshold, below))
        return Estimator(query, "proportion", self.experiment.first_points[-1] + len(self.thresholds) - 1)

    def _estimator(self, query: Query) -> Estimator:
        if not query.of_node:
            return self._other_estimator(query)
        experiment, watch = self.experiment, self.watches[query.of]
        column, (first, end) = experiment.node_column(watch), experiment.first_points[watch : watch + 2]
        match query.measure:
            case "availability" | "unavailability" | "survival":
                time = query.at if query.hits is None else query.hits
                return Estimator(query, "proportion", first + bisect_left(experiment.points[watch], time or 0))
            case "reliability" | "unreliability":
                return self._threshold(query, column + at.FIRST_DOWN, query.at or 0.0, True)
            case "lowest_availability":
                end = first + bisect_left(experiment.points[watch], math.nextafter(experiment.window, math.inf))
                return Estimator(query, "worst", first, end)
            case "mean_availability" | "mean_unavailability":
                share = Outcome(((column + at.DOWN_TIME, 1 / self._hours(query)),), 1)
                return Estimator(query, "mean", self._add(share))
            case "downtime":
                hours = self._hours(query)
                return Estimator(query, "mean", self._add(Outcome(((column + at.DOWN_TIME, 1.0),), hours, hours)))
            case "failures":
                return Estimator(query, "mean", self._add(Outcome(((column + at.FAILURES, 1.0),))))
            case "mttf":
                return Estimator(query, "mean", self._add(Outcome(((column + at.FIRST_DOWN, 1.0),), typical=0.0)))
        return self._long_run_estimator(query, column)

    def _long_run_estimator(self, query: Query, column: int) -> Estimator:
        per_hour = 1 / self._hours(query)

        def halves(early: int, late: int, a: float = per_hour, b: float = per_hour) -> tuple[tuple[int, float], ...]:
            return (column + early, a), (column + late, b)

        time, count = (at.DOWN_TIME, at.LATE_DOWN_TIME), (at.FAILURES, at.LATE_FAILURES)
        down, frequency = Outcome(halves(*time), 1.0), Outcome(halves(*count), typical=per_hour)
        up = Outcome(halves(*time, -per_hour, -per_hour), 1.0, offset=1.0)
        drift = self._add(Outcome(halves(*time, -per_hour)), Outcome(halves(*count, -per_hour)))
        parts = {"failure_frequency": [frequency], "mean_up_time": [up, frequency], "mean_down_time": [down, frequency]}
        outcomes = parts.get(query.measure, [down])
        return Estimator(query, "ratio" if outcomes[1:] else "mean", self._add(*outcomes), drifts=(drift, drift + 1))

    def _other_estimator(self, query: Query) -> Estimator:
        experiment, scenario = self.experiment, self.experiment.scenario
        horizon = self._hours(query)
        if scenario.chain:
            i, reward = next((i, reward) for i, reward in enumerate(scenario.chain.rewards) if reward.name == query.of)
            lost = self._add(Outcome(((experiment.task_column(i) + at.LOST_HOURS, 1 / horizon),), 1.0))
            best, worst = (
                end(reward.values) * (horizon if query.measure == "total_reward" else 1) for end in (max, min)
            )
            return Estimator(query, "mean", lost, line=(best, worst - best))
        if query.kind.target == "task":
            i, task = next((i, task) for i, task in enumerate(scenario.tasks) if task.name == query.of)
            column, worst = experiment.task_column(i), max(task.cost_per_loss) + max(task.cost_per_hour) * horizon
            outcome = Outcome(((column + at.LOSS, 1.0),), typical=worst)
            if query.measure == "effectiveness":
                outcome = Outcome(((column + at.LOST_HOURS, 1 / horizon),), 1.0)
        elif query.kind.target == "crew":
            i, crew = next((i, crew) for i, crew in enumerate(scenario.crews) if crew.name == query.of)
            column = experiment.crew_column(i)
            outcome = Outcome(((column + at.WORKED, 1 / horizon / crew.size),), 1.0)
            if query.measure == "crew_waiting_time":
                waited, jobs = (
                    Outcome(((column + at.WAITED, 1.0),), typical=horizon),
                    Outcome(((column + at.JOBS, 1.0),)),
                )
                return Estimator(query, "ratio", self._add(waited, jobs))
        else:
            column = experiment.store_column([store.name for store in scenario.stores].index(query.of))
            if query.measure == "stockout_probability":
                return self._threshold(query, column + at.RAN_OUT, 0.0, False)
            outcome = Outcome(((column + at.USED, 1.0),))
        return Estimator(query, "mean", self._add(outcome))
