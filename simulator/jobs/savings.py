"""What each component's failures cost: the same runs again, with that component never failing.

Random numbers are keyed by component, so a run in which it did not fail would be the very same run.
Only the others are made again. The work thus grows with the failures in a run, and not with the
components in the plant.
"""

import math
from collections.abc import Sequence

import numpy as np

from shipmodel.digest import digest
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from simulator.census import EACH_FAILURE, CensusEngine
from simulator.experiment import Observations
from simulator.planning.pilots import pilot_runs
from simulator.planning.plans import Plan
from simulator.statistics import intervals
from simulator.statistics.estimators import Estimators
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally

SAVINGS = Method("repeating runs without a cause", CORE_AND_CAPACITY, "simulate the measure `loss`")


class SavingsJob:
    """The plan's measures are losses.

    The tally has those, their sum, and each component's savings and extra costs.
    """

    in_python = False
    title = "the runs again, without each cause"

    def __init__(self, plan: Plan, components: Sequence[int], seed: int) -> None:
        SAVINGS.require(plan.experiment.scenario)
        self.plan = plan
        self.components = list(components)
        self.engine = CensusEngine(plan.experiment, EACH_FAILURE)
        self.estimators = Estimators(plan.experiment, plan.queries)
        self.key = digest(("savings", plan, self.components))
        pilot = pilot_runs(plan.cost)
        repeats = 1 + float(self._first_pass(seed, pilot)[1][self.components].sum()) / len(pilot)
        # Larger batches save calls.
        self.cost = plan.cost * repeats / 2
        self.work = plan.work * repeats

    def _first_pass(self, seed: int, runs: range) -> tuple[Observations, np.ndarray]:
        """What the runs observed, and for each component and run whether it failed."""
        census = self.engine.census(seed, runs)
        failed = np.zeros((len(self.plan.experiment.scenario.components), len(runs)), bool)
        failed[census.items["node"], census.spells["run"]] = True
        return census.seen, failed

    def _losses(self, seen: Observations) -> np.ndarray:
        return np.array([self.estimators.per_run(each, seen) for each in self.estimators.each])

    def __call__(self, seed: int, runs: range) -> Tally:
        seen, failed = self._first_pass(seed, runs)
        losses = self._losses(seen)
        events = seen.events
        cut = seen.cut
        whole = losses.sum(axis=0)
        without = np.tile(whole, (len(self.components), 1))
        for row, component in zip(without, self.components, strict=True):
            if failed[component].any():
                again = self.engine.observe_without(component, seed, runs, failed[component])
                row[failed[component]] = self._losses(again).sum(axis=0)
                events, cut = events + again.events, cut or again.cut
        columns = np.vstack([losses, whole, *intervals.rises_and_falls(without, whole)])
        return Tally.of(np.zeros(0, np.int64), columns, events, cut)

    def _typical(self, measure: int | None) -> float:
        chosen = self.estimators.each if measure is None else [self.estimators.each[measure]]
        return sum(map(self.estimators.typical, chosen))

    def _unseen(self, measure: int | None, runs: int) -> float:
        chosen = self.estimators.each if measure is None else [self.estimators.each[measure]]
        return sum(self.estimators.unseen(each, runs) for each in chosen)

    def loss(self, tally: Tally, measure: int | None, alpha: float) -> Interval:
        """One of the losses or, with None, their sum."""
        column = len(self.plan.queries) if measure is None else measure
        unseen = self._unseen(measure, tally.runs)
        return intervals.mean(tally, column, alpha, 0.0, math.inf, self._typical(measure), unseen)

    def saving(self, tally: Tally, place: int, alpha: float) -> Interval:
        """What is saved if the component at this place in `components` never fails."""
        whole = len(self.plan.queries)
        extreme = max(
            intervals.extreme_run(tally, whole, self._typical(None)),
            float(tally.most[whole]),
            self._unseen(None, tally.runs),
        )
        saved = whole + 1 + place
        return intervals.difference(tally, saved, saved + len(self.components), alpha, extreme)
