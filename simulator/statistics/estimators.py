"""From what runs observed to a value and an interval for each measure."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shipmodel.derived.capacity import steps_of
from shipmodel.derived.phases import counted_hours
from shipmodel.errors import NotComputable
from shipmodel.model.measures import UPKEEP_MEASURES, Kind, Query, Span
from shipmodel.model.parts import Component
from shipmodel.results import Row
from simulator import experiment as columns
from simulator.experiment import Experiment, Observations
from simulator.planning.allowances import Allowance, Allowances, largest
from simulator.planning.timescales import longest_outage
from simulator.statistics import intervals
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally

# These are estimated as 1 less their bad side, which is small.
COMPLEMENTS = {
    "availability",
    "reliability",
    "survival",
    "mean_availability",
    "lowest_availability",
    "steady_availability",
    "effectiveness",
    "production_availability",
}
_DRIFT = 5.0  # standard errors between the halves of a long run


@dataclass(frozen=True)
class Outcome:
    """A real number per run: offset + a weighted sum of observed columns, from 0 to `ceiling`."""

    terms: tuple[tuple[int, float], ...]
    ceiling: float = math.inf
    typical: float = 1.0  # what one failure could add
    offset: float = 0.0
    unseen: float = 0.0  # what a rare event may add, though common ones make the runs differ
    allowances: tuple[Allowance, ...] = ()  # the same for long outages, by the number of runs
    allowances_below: tuple[Allowance, ...] = ()  # for what those may take away

    def unseen_after(self, runs: int) -> float:
        """Return what one event that so many runs have not seen could add to a run."""
        return max(self.unseen, largest(self.allowances, runs))

    def values(self, seen: Observations) -> np.ndarray:
        """Its value in each run."""
        return self.offset + np.sum(
            [seen.values[:, column] * weight for column, weight in self.terms], axis=0
        )


def _one_column(
    column: int,
    weight: float = 1.0,
    ceiling: float = math.inf,
    typical: float = 1.0,
    allowances: tuple[Allowance, ...] = (),
) -> Outcome:
    return Outcome(((column, weight),), ceiling, typical, allowances=allowances)


def _cost_of_wear(part: Component) -> float:
    """What one life costs: a repair, or the maintenance that its condition calls for."""
    plan = part.maintenance
    return max(part.repair_cost, plan.cost if plan and plan.on_condition else 0.0)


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
        """The offset and slope that turn what is estimated into the measure."""
        return self.line or ((1.0, -1.0) if self.query.measure in COMPLEMENTS else (0.0, 1.0))


class Estimators:
    """The estimators of some queries that one experiment answers."""

    def __init__(self, experiment: Experiment, queries: Sequence[Query]) -> None:
        self.experiment = experiment
        self.watches = {name: i for i, name in enumerate(experiment.watched)}
        self.allowances = Allowances(experiment)
        self.outcomes: list[Outcome] = []
        # Counted when (column <= threshold) is as given.
        self.thresholds: list[tuple[int, float, bool]] = []
        self.each = [self._estimator(query) for query in queries]

    def tally(self, seen: Observations) -> Tally:
        """The statistics of a batch of runs."""
        return Tally.of(*self.counts_and_columns(seen), seen.events, seen.cut)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of counts and of columns in a tally."""
        return self.experiment.first_points[-1] + len(self.thresholds), len(self.outcomes)

    def counts_and_columns(self, seen: Observations) -> tuple[np.ndarray, np.ndarray]:
        """The counts of yes-or-no outcomes, and each real outcome in each run."""
        crossed = [np.count_nonzero(self._crossed(seen, i)) for i in range(len(self.thresholds))]
        counts = np.concatenate(
            [seen.down.sum(axis=0, dtype=np.int64), np.array(crossed, np.int64)]
        )
        outcomes = np.array([outcome.values(seen) for outcome in self.outcomes])
        return counts, outcomes.reshape(-1, len(seen.values))

    def per_run(self, estimator: Estimator, seen: Observations) -> np.ndarray:
        """Each run's own value of a proportion or a mean."""
        return estimator.scaling[0] + estimator.scaling[1] * self.unscaled(estimator, seen)

    def unscaled(self, estimator: Estimator, seen: Observations) -> np.ndarray:
        """The same for what is estimated, such as the unavailability for an availability."""
        points = self.experiment.first_points[-1]
        if estimator.kind == "mean":
            return self.outcomes[estimator.index].values(seen)
        if estimator.index < points:
            return seen.down[:, estimator.index].astype(float)
        return self._crossed(seen, estimator.index - points).astype(float)

    def typical(self, estimator: Estimator) -> float:
        """What one failure could add to a run's own value."""
        size = self.outcomes[estimator.index].typical if estimator.kind == "mean" else 1.0
        return size * abs(estimator.scaling[1])

    def unseen(self, estimator: Estimator, runs: int) -> float:
        """What one event that so many runs have not seen could add to a run's own value."""
        if estimator.kind != "mean":
            return 0.0
        return self.outcomes[estimator.index].unseen_after(runs) * abs(estimator.scaling[1])

    def unseen_below(self, index: int, tally: Tally) -> float:
        """What one long outage that the runs have not seen could take from a run's outcome.

        While a component is out, it may stop others or hide their outages. So its share of the run
        may take the same share of the outcome.
        """
        below = largest(self.outcomes[index].allowances_below, tally.runs)
        window = self.experiment.window
        if not (tally.least[index] > 0 and 0 < window < math.inf):
            return below  # A run with 0 is as low as any can be.
        share = largest(self.allowances.of_any_component(1 / window), tally.runs)
        return max(below, share * float(tally.most[index]))

    def rows(self, tally: Tally, alpha: float, engine: str) -> list[Row]:
        """A row for each query, with an interval that misses at the rate `alpha`."""
        return [self._row(estimator, tally, alpha, engine) for estimator in self.each]

    def drifts(self, tally: Tally) -> bool:
        """Whether the two halves of any long run's window differ by more than noise."""
        return any(self._drifts(estimator, tally) for estimator in self.each)

    def _drifts(self, estimator: Estimator, tally: Tally) -> bool:
        if tally.runs < 30:
            return False
        return any(
            abs(tally.mean[i]) > _DRIFT * math.sqrt(tally.squares[i]) / tally.runs + 1e-12
            for i in estimator.drifts
        )

    def _crossed(self, seen: Observations, index: int) -> np.ndarray:
        column, threshold, below = self.thresholds[index]
        return (seen.values[:, column] <= threshold) == below

    def _row(self, estimator: Estimator, tally: Tally, alpha: float, engine: str) -> Row:
        query = estimator.query
        if self._drifts(estimator, tally):
            reason = (
                f"the long run had not settled after a warm-up of {self.experiment.warm_up:.3g} h"
            )
            return Row.answering(query, reason=reason)
        found, method = self._interval(estimator, tally, alpha)
        found = found.scaled(*estimator.scaling)
        answer: dict[str, Any] = {key: float(number) for key, number in found._asdict().items()}
        if estimator.kind == "ratio" and not tally.mean[estimator.index + 1]:
            answer |= {"value": None, "reason": "no run saw a failure to average over"}
        return Row.answering(query, **answer, runs=tally.runs, method=self.method(engine, method))

    def method(self, engine: str, interval: str) -> str:
        """A row's method in words, with the window of a long run."""
        window, warm_up = self.experiment.window, self.experiment.warm_up
        lengths = f", {window:.3g} h after a warm-up of {warm_up:.3g} h or more" if warm_up else ""
        return f"{engine}; {interval}{lengths}"

    def _interval(self, estimator: Estimator, tally: Tally, alpha: float) -> tuple[Interval, str]:
        index = estimator.index
        if estimator.kind == "proportion":
            found = intervals.proportion(int(tally.counts[index]), tally.runs, alpha)
            return found, "Clopper-Pearson interval"
        if estimator.kind == "worst":
            instants = slice(index, estimator.end)
            pilot = None if tally.pilot_counts is None else tally.pilot_counts[instants]
            found = intervals.highest_proportion(tally.counts[instants], tally.runs, alpha, pilot)
            return found, f"simultaneous Clopper-Pearson band over {estimator.end - index} instants"
        if estimator.kind == "mean":
            return self._mean(tally, index, alpha), "gamma interval"
        effective = min(intervals.effective_runs(tally, i) for i in (index, index + 1))
        if effective >= 100:
            unseen = (self.outcomes[i].unseen_after(tally.runs) for i in (index, index + 1))
            return intervals.ratio(tally, index, alpha, effective, *unseen), "delta-method interval"
        ends = (self._mean(tally, i, alpha / 2) for i in (index, index + 1))
        return intervals.quotient(*ends), "quotient of gamma intervals"

    def _mean(self, tally: Tally, index: int, alpha: float) -> Interval:
        outcome = self.outcomes[index]
        typical = outcome.typical or float(tally.mean[index])
        unseen = outcome.unseen_after(tally.runs), self.unseen_below(index, tally)
        return intervals.mean(tally, index, alpha, 0.0, outcome.ceiling, typical, *unseen)

    def _hours(self, query: Query) -> float:
        """The hours of the window that count."""
        return counted_hours(self.experiment.scenario, query.during, self.experiment.window)

    def _add(self, *outcomes: Outcome) -> int:
        self.outcomes += outcomes
        return len(self.outcomes) - len(outcomes)

    def _threshold(self, query: Query, column: int, threshold: float, below: bool) -> Estimator:
        self.thresholds.append((column, threshold, below))
        return Estimator(
            query, "proportion", self.experiment.first_points[-1] + len(self.thresholds) - 1
        )

    def _estimator(self, query: Query) -> Estimator:
        by_target = {
            Kind.target: self._of_node,
            "task": self._of_task,
            "capacity": self._of_capacity,
            "crew": self._of_crew,
            "store": self._of_store,
            "reward": self._of_reward,
        }
        if estimator := by_target[query.kind.target](query):
            return estimator
        raise NotComputable(f"no estimator gives {query.measure}; use `shipram solve`")

    def _mean_of(self, query: Query, outcome: Outcome) -> Estimator:
        return Estimator(query, "mean", self._add(outcome))

    def _of_upkeep(self, query: Query) -> Estimator:
        """In the long run, one more outcome shows drift: the late half less the early one."""
        experiment = self.experiment
        column = experiment.bill_column(experiment.billed.index(query.of))
        early, late = column + columns.SPENT, column + columns.LATE_SPENT
        parts = experiment.scenario.logic.billed_to(query.of)
        # Cheap work that is common must not hide a dear repair that is rare.
        dearest = max(
            (max(p.repair_cost, p.maintenance.cost if p.maintenance else 0.0) for p in parts),
            default=0.0,
        )
        per_hour = 1.0 if query.measure == "upkeep" else 1 / experiment.window
        long = self.allowances.of_repairs({p.name: _cost_of_wear(p) * per_hour for p in parts})
        if query.measure == "upkeep":
            spent = Outcome(((early, 1.0),), typical=dearest, unseen=dearest, allowances=long)
            return self._mean_of(query, spent)
        drift = self._add(Outcome(((early, -per_hour), (late, per_hour))))
        one_more = dearest * per_hour
        terms = (early, per_hour), (late, per_hour)
        rate = Outcome(terms, typical=one_more, unseen=one_more, allowances=long)
        return Estimator(query, "mean", self._add(rate), drifts=(drift,))

    def _of_node(self, query: Query) -> Estimator | None:
        if query.measure in UPKEEP_MEASURES:
            return self._of_upkeep(query)
        experiment, watch = self.experiment, self.watches[query.of]
        column = experiment.node_column(watch)
        first = experiment.first_points[watch]
        match query.measure:
            case "availability" | "unavailability" | "survival":
                time = query.at if query.hits is None else query.hits
                point = bisect_left(experiment.points[watch], time or 0)
                return Estimator(query, "proportion", first + point)
            case "reliability" | "unreliability":
                return self._threshold(query, column + columns.FIRST_DOWN, query.at or 0.0, True)
            case "lowest_availability":
                within = bisect_right(experiment.points[watch], experiment.window)
                return Estimator(query, "worst", first, first + within)
            case "mean_availability" | "mean_unavailability":
                per_hour = 1 / self._hours(query)
                long = self.allowances.of_node(query.of, query.during, per_hour)
                share = _one_column(column + columns.DOWN_TIME, per_hour, 1.0, allowances=long)
                return self._mean_of(query, share)
            case "downtime":
                hours = self._hours(query)
                long = self.allowances.of_node(query.of, query.during)
                down = _one_column(column + columns.DOWN_TIME, 1.0, hours, hours, long)
                return self._mean_of(query, down)
            case "failures":
                long = self.allowances.of_node(query.of, query.during, 0.0, per_outage=1.0)
                return self._mean_of(query, _one_column(column + columns.FAILURES, allowances=long))
            case "mttf":
                return self._mean_of(query, _one_column(column + columns.FIRST_DOWN, typical=0.0))
        return self._of_long_run(query, column) if query.kind.span is Span.LONG_RUN else None

    def _of_long_run(self, query: Query, column: int) -> Estimator | None:
        """Two more outcomes, the late half of the window less the early one, show drift."""
        per_hour = 1 / self._hours(query)
        hours_down = column + columns.DOWN_TIME, column + columns.LATE_DOWN_TIME
        failures = column + columns.FAILURES, column + columns.LATE_FAILURES

        def halves(
            both: tuple[int, int], early: float, late: float
        ) -> tuple[tuple[int, float], ...]:
            return (both[0], early * per_hour), (both[1], late * per_hour)

        in_hours = self.allowances.of_node(query.of, query.during, per_hour)
        in_outages = self.allowances.of_node(query.of, query.during, 0.0, per_outage=per_hour)
        down = Outcome(halves(hours_down, 1, 1), ceiling=1.0, allowances=in_hours)
        up = Outcome(halves(hours_down, -1, -1), ceiling=1.0, offset=1.0)
        frequency = Outcome(halves(failures, 1, 1), typical=per_hour, allowances=in_outages)
        outcomes = {
            "steady_availability": [down],
            "steady_unavailability": [down],
            "failure_frequency": [frequency],
            "mean_up_time": [up, frequency],
            "mean_down_time": [down, frequency],
        }.get(query.measure)
        if outcomes is None:
            return None
        drift = self._add(Outcome(halves(hours_down, -1, 1)), Outcome(halves(failures, -1, 1)))
        kind = "ratio" if len(outcomes) == 2 else "mean"
        return Estimator(query, kind, self._add(*outcomes), drifts=(drift, drift + 1))

    def _of_task(self, query: Query) -> Estimator | None:
        tasks = self.experiment.scenario.tasks
        hours = self._hours(query)
        i = [task.name for task in tasks].index(query.of)
        column = self.experiment.task_column(i)
        unseen = self._one_outage(query, tasks[i].share_of)
        match query.measure:
            case "effectiveness":
                long = self.allowances.of_task(tasks[i], query.during, (1 / hours,))
                gains = self.allowances.of_task_gains(tasks[i], query.during, (1 / hours,))
                terms = ((column + columns.LOST_HOURS, 1 / hours),)
                lost = Outcome(terms, 1.0, unseen=unseen, allowances=long, allowances_below=gains)
                return self._mean_of(query, lost)
            case "loss":
                worst = max(tasks[i].cost_per_loss) + max(tasks[i].cost_per_hour) * hours
                long = self.allowances.of_task(
                    tasks[i], query.during, tasks[i].cost_per_hour, max(tasks[i].cost_per_loss)
                )
                terms = ((column + columns.LOSS, 1.0),)
                gains = self.allowances.of_task_gains(
                    tasks[i], query.during, tasks[i].cost_per_hour
                )
                # Small drops that are common must not hide a full one that is rare.
                unseen = max(unseen * worst, *tasks[i].cost_per_loss)
                loss = Outcome(
                    terms, typical=worst, unseen=unseen, allowances=long, allowances_below=gains
                )
                return self._mean_of(query, loss)
        return None

    def _one_outage(self, query: Query, capacity: str | None) -> float:
        """The share of a run that one failure under this capacity, if any, may take all of it for.

        Small losses that are common must not hide a large one that is rare.
        """
        scenario = self.experiment.scenario
        if capacity is None:
            return 0.0
        outage = longest_outage(scenario, scenario.capacity(capacity).node)
        return min(outage / self._hours(query), 1.0)

    def _of_capacity(self, query: Query) -> Estimator | None:
        """Each is estimated as a share that is missed: of the demand, or of the full capacity."""
        scenario = self.experiment.scenario
        capacity = scenario.capacity(query.of)
        column = self.experiment.capacity_column(scenario.capacities.index(capacity))
        unseen = self._one_outage(query, capacity.name)
        if query.measure in ("mean_capacity", "surviving_capacity"):
            full = capacity.full * capacity.quantum
            per_share = capacity.full * self._hours(query)
            long = self.allowances.of_lost_capacity(capacity, query.during, 1 / per_share)
            terms = ((column + columns.LOST, 1 / per_share),)
            lost = Outcome(terms, 1.0, unseen=unseen, allowances=long)
            return Estimator(query, "mean", self._add(lost), line=(full, -full))
        demanded = steps_of(scenario, capacity, query.during).demanded
        long = self.allowances.of_shortfall(capacity, query.during, 1 / demanded)
        terms = ((column + columns.LACKING, 1 / demanded),)
        lacking = self._add(Outcome(terms, 1.0, unseen=unseen, allowances=long))
        match query.measure:
            case "production_availability":
                return Estimator(query, "mean", lacking)
            case "shortfall":
                return Estimator(query, "mean", lacking, line=(0.0, demanded * capacity.quantum))
        return None

    def _of_crew(self, query: Query) -> Estimator | None:
        crews = self.experiment.scenario.crews
        hours = self._hours(query)
        i = [crew.name for crew in crews].index(query.of)
        column = self.experiment.crew_column(i)
        match query.measure:
            case "crew_utilisation":
                per_hour = 1 / hours / crews[i].size
                long = self.allowances.of_work(query.of, query.during, per_hour)
                share = _one_column(column + columns.WORKED, per_hour, 1.0, allowances=long)
                return self._mean_of(query, share)
            case "crew_waiting_time":
                long = self.allowances.of_queue(query.of, query.during)
                waited = _one_column(column + columns.WAITED, typical=hours, allowances=long)
                return Estimator(
                    query, "ratio", self._add(waited, _one_column(column + columns.JOBS))
                )
        return None

    def _of_store(self, query: Query) -> Estimator | None:
        stores = self.experiment.scenario.stores
        i = [store.name for store in stores].index(query.of)
        column = self.experiment.store_column(i)
        match query.measure:
            case "stockout_probability":
                return self._threshold(query, column + columns.RAN_OUT, 0.0, False)
            case "parts_used":
                parts = self.experiment.scenario.components
                users = {part.name: 1.0 for part in parts if query.of in part.stores}
                long = self.allowances.of_repairs(users)
                return self._mean_of(query, _one_column(column + columns.USED, allowances=long))
            case "holding":
                cost = stores[i].holding_cost
                # While a component is out for long, the store may stay full.
                long = self.allowances.of_any_component(cost * stores[i].stock)
                typical = cost * self._hours(query)
                held = _one_column(column + columns.HELD, cost, typical=typical, allowances=long)
                return self._mean_of(query, held)
        return None

    def _of_reward(self, query: Query) -> Estimator | None:
        """A reward is a task whose degree runs from 0 at the lowest value to 1 at the highest."""
        chain = self.experiment.scenario.chain
        hours = self._hours(query)
        scale = {"total_reward": hours, "steady_reward": 1.0}.get(query.measure)
        if chain is None or scale is None:
            return None
        i = [reward.name for reward in chain.rewards].index(query.of)
        column = self.experiment.task_column(i) + columns.LOST_HOURS
        values = np.array(chain.rewards[i].values)
        above, below = (self.allowances.of_states(each, 1 / hours) for each in (-values, values))
        terms = ((column, 1 / hours),)
        lost = self._add(Outcome(terms, 1.0, allowances=above, allowances_below=below))
        best = max(chain.rewards[i].values) * scale
        worst = min(chain.rewards[i].values) * scale
        return Estimator(query, "mean", lost, line=(best, worst - best))
