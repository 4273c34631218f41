"""Several designs on common random numbers, and the differences between them, run by run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from shipmodel.digest import digest
from shipmodel.errors import NotComputable
from shipmodel.results import label
from simulator.jobs.plain import PlainJob
from simulator.planning.plans import Plan
from simulator.statistics import intervals
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally


@dataclass(frozen=True)
class MeasureSum:
    """The sum of some measures of one plan, both given by position. Mostly it is one measure."""

    plan: int
    measures: tuple[int, ...]


class PairedJob:
    """Runs of several plans on the same random numbers.

    `pairs` are positions (first, second) among the quantities; a difference is second minus first.
    The tally holds each plan's own columns, then a column for each quantity, then two for each
    pair.
    """

    in_python = False

    def __init__(
        self,
        plans: Sequence[Plan],
        quantities: Sequence[MeasureSum],
        pairs: Sequence[tuple[int, int]],
        title: str,
    ) -> None:
        self.jobs = [PlainJob(plan, "compiled") for plan in plans]
        self.quantities = list(quantities)
        self.pairs = list(pairs)
        self.title = title
        self.key = digest(("paired", [job.key for job in self.jobs], self.quantities, self.pairs))
        self.cost = sum(plan.cost for plan in plans) + len(pairs)
        self.work = sum(plan.work for plan in plans) + len(pairs)
        self.first_counts, self.first_columns = (
            list(accumulate((job.estimators.shape[side] for job in self.jobs), initial=0))
            for side in (0, 1)
        )

    def _is_mean(self, quantity: MeasureSum) -> bool:
        """Ratios and lowest values are no means over runs, so they cannot be paired."""
        estimators = self.jobs[quantity.plan].estimators.each
        return all(estimators[i].kind in ("mean", "proportion") for i in quantity.measures)

    def __call__(self, seed: int, runs: range) -> Tally:
        seen = [job.engine.observe(seed, runs) for job in self.jobs]
        own = [
            job.estimators.counts_and_columns(each)
            for job, each in zip(self.jobs, seen, strict=True)
        ]
        values = np.zeros((len(self.quantities), len(runs)))
        for row, quantity in zip(values, self.quantities, strict=True):
            estimators = self.jobs[quantity.plan].estimators
            if self._is_mean(quantity):
                for i in quantity.measures:
                    row += estimators.per_run(estimators.each[i], seen[quantity.plan])
        changes = [
            part for a, b in self.pairs for part in intervals.rises_and_falls(values[a], values[b])
        ]
        counts = np.concatenate([counts for counts, _ in own])
        columns = [columns for _, columns in own]
        events = sum(each.events for each in seen)
        cut = any(each.cut for each in seen)
        return Tally.of(counts, np.vstack([*columns, values, *changes]), events, cut)

    def _own(self, tally: Tally, plan: int) -> Tally:
        return tally.part(
            range(*self.first_counts[plan : plan + 2]), range(*self.first_columns[plan : plan + 2])
        )

    def drifts(self, tally: Tally) -> bool:
        """Whether any plan's long run had not settled."""
        return any(job.estimators.drifts(self._own(tally, i)) for i, job in enumerate(self.jobs))

    def _typical(self, tally: Tally, index: int) -> float:
        quantity = self.quantities[index]
        estimators = self.jobs[quantity.plan].estimators
        typical = sum(estimators.typical(estimators.each[i]) for i in quantity.measures)
        return typical or float(tally.mean[self.first_columns[-1] + index])

    def _unseen(self, tally: Tally, index: int) -> float:
        quantity = self.quantities[index]
        estimators = self.jobs[quantity.plan].estimators
        return max(estimators.unseen(estimators.each[i], tally.runs) for i in quantity.measures)

    def _unseen_below(self, tally: Tally, index: int) -> float:
        quantity = self.quantities[index]
        estimators, own = self.jobs[quantity.plan].estimators, self._own(tally, quantity.plan)
        return sum(
            estimators.unseen_below(each.index, own) * abs(each.scaling[1])
            for each in (estimators.each[i] for i in quantity.measures)
            if each.kind == "mean"
        )

    def value(self, tally: Tally, index: int, alpha: float) -> Interval:
        """The quantity at this position."""
        quantity = self.quantities[index]
        if len(quantity.measures) > 1:
            column = self.first_columns[-1] + index
            typical, unseen = self._typical(tally, index), self._unseen(tally, index)
            return intervals.mean(tally, column, alpha, 0.0, math.inf, typical, unseen)
        rows = self.jobs[quantity.plan].rows(self._own(tally, quantity.plan), alpha)
        row = rows[quantity.measures[0]]
        if row.value is None or row.low is None or row.high is None:
            raise NotComputable(f"{label(row)}: {row.reason}")
        return Interval(row.value, row.low, row.high)

    def is_paired(self, tally: Tally, pair: tuple[int, int]) -> bool:
        """Whether the pair's difference can be taken run by run."""
        finite = all(math.isfinite(tally.most[self.first_columns[-1] + index]) for index in pair)
        return finite and all(self._is_mean(self.quantities[index]) for index in pair)

    def difference(self, tally: Tally, pair: tuple[int, int], alpha: float) -> Interval:
        """By pairs of runs where that is possible, and else from the two values' own intervals."""
        first, second = (self.value(tally, index, alpha / 2) for index in pair)
        if not self.is_paired(tally, pair):
            return second.minus(first)
        values = self.first_columns[-1]
        extreme = max(
            intervals.extreme_run(tally, values + index, self._typical(tally, index))
            for index in pair
        )
        for index in pair:
            extreme = max(extreme, self._unseen(tally, index), self._unseen_below(tally, index))
        rises = values + len(self.quantities) + 2 * self.pairs.index(pair)
        return intervals.difference(tally, rises, rises + 1, alpha, extreme)
