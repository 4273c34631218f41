"""The search on common random numbers: ever finer grids, and then fresh runs along the curves.

The best of many noisy values looks better than it is. So all that is reported comes from runs that
had no part in the search.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from shipmodel.errors import NotComputable
from shipmodel.model.scenario import Scenario
from shipram.studies.contest import Standings, contest
from shipram.studies.estimate import Estimate
from shipram.studies.optimising.intervals import Intervals
from shipram.studies.optimising.problem import Found, Point, Problem, Trial
from shipram.studies.study import Study

_EFFORT = 2.5  # of one study's
_CURVE_POINTS = 11
_NEARBY = (0.025, 0.05)  # shares of a range, at which a curve has more points beside the best


class SimulatedSearch:
    """Raises NotComputable if the measures cannot be simulated."""

    def __init__(self, study: Study, problem: Problem, intervals: Intervals) -> None:
        self.study = study
        self.problem = problem
        self.intervals = intervals
        self.per_point = 1 + len(problem.requirements)  # contenders
        self.tried: set[Point] = set()
        study.events *= _EFFORT

    def run(self) -> Found:
        """The best point, with the curves through it."""
        problem, count = self.problem, len(self.problem.axes)
        most = 9 if count == 1 else 5 * 2**count
        best = self._best_of(problem.grid(most), self.study.part(0.15))
        reach = 1 / (most ** (1 / count) - 1)
        for share in (0.2, 0.25):
            points = [best, *problem.grid(most, best, reach)]
            best, reach = self._best_of(points, self.study.part(share)), reach / 2
        found = self._along_curves(best, self.study.part(0.7))
        if (better := self._surely_better(found)) and not self.study.is_out_of_time:
            found = self._along_curves(better, self.study)
        if not problem.meets(found.best.required) and (safe := self._surely_better(found)):
            return self._moved_to(safe, found)
        return found

    def _moved_to(self, point: Point, found: Found) -> Found:
        """Make a point of one curve the best, when no runs are left for new curves through it."""
        i = next(i for i, x in enumerate(point) if x != found.best.point[i])
        best = next(each for each in found.curves[i] if each.point == point)
        curves = [curve if k == i else [best] for k, curve in enumerate(found.curves)]
        gaps = {each: gap - found.gaps[point] for each, gap in found.gaps.items()}
        gaps[point] = Estimate.exactly(0.0)
        moved = found._replace(best=best, curves=curves, gaps=gaps, beyond=[])
        if found.saving is None:
            return moved
        if i in self.intervals.axes:
            return moved._replace(saving=found.saving - found.gaps[point])
        return moved._replace(baseline=None, saving=None, why_no_baseline="no runs were left")

    def _contest(
        self,
        study: Study,
        scenarios: Sequence[Scenario],
        settled: Callable[[Standings], bool],
        is_paired: bool,
    ) -> Standings:
        """If it `is_paired`, each scenario's objective can be compared with the first's."""
        contenders = [each for plant in scenarios for each in self.problem.contenders(plant)]
        others = range(self.per_point, len(contenders), self.per_point) if is_paired else ()
        title = "confirming the best" if is_paired else "searching"
        return contest(study, contenders, [(0, other) for other in others], settled, title)

    def _trial(self, runs: Standings, place: int, point: Point) -> Trial:
        first = place * self.per_point
        value, *required = map(runs.value, range(first, first + self.per_point))
        return Trial(point, value, tuple(required))

    def _gap(self, runs: Standings, place: int) -> Estimate:
        return self.problem.badness(runs.change(0, place * self.per_point))

    def _best_of(self, points: list[Point], stage: Study) -> Point:
        points = list(dict.fromkeys(points))
        self.tried.update(points)
        stage.runner = replace(stage.runner, seed=stage.runner.seed + 1)

        def best(runs: Standings) -> Trial:
            trials = (self._trial(runs, place, point) for place, point in enumerate(points))
            return min(trials, key=self.problem.standing)

        def is_precise(runs: Standings) -> bool:
            value = best(runs).value
            return value.margin <= self.problem.tolerance(value) / 4

        return best(
            self._contest(stage, list(map(self.problem.at, points)), is_precise, False)
        ).point

    def _curve(self, best: Point, i: int) -> list[Point]:
        axis = self.problem.axes[i]
        here = axis.share_of(best[i])
        values = {best[i], *axis.spaced(_CURVE_POINTS)}
        for reach in _NEARBY:
            reach = max(reach, 1 / (axis.high - axis.low)) if axis.is_whole else reach
            values.update(axis.spaced(2, here - reach, here + reach))
        return list(self.problem.along(best, i, sorted(values)))

    def _along_curves(self, best: Point, stage: Study) -> Found:
        problem = self.problem
        curves = [self._curve(best, i) for i in range(len(problem.axes))]
        axes = problem.axes
        is_near_an_end = any(axes[i].share_of(best[i]) > 0.9 for i in self.intervals.axes)
        beyond = self.intervals.beyond(best)[:3] if is_near_an_end else []
        points = list(dict.fromkeys([best, *(each for curve in curves for each in curve), *beyond]))
        self.tried.update(points)
        scenarios = list(map(problem.at, points))
        left_alone = self.intervals.running_to_failure(best)

        def is_settled(runs: Standings) -> bool:
            """Once the best is sure to meet the requirements or not, and the noise is below 1 %."""
            first = self._trial(runs, 0, best)
            noise = max(self._gap(runs, place).margin for place in range(1, len(points)))
            return problem.meets(first.required) is not None and noise <= problem.tolerance(
                first.value
            )

        runs = self._contest(stage, [*scenarios, *filter(None, [left_alone])], is_settled, True)
        trials = {point: self._trial(runs, place, point) for place, point in enumerate(points)}
        gaps = {point: self._gap(runs, place) for place, point in enumerate(points) if place}
        gaps[best] = Estimate.exactly(0.0)
        baseline, saving, why_not = None, None, None
        if left_alone:
            try:
                baseline, saving = self._trial(runs, len(points), ()), self._gap(runs, len(points))
            except NotComputable as refusal:
                why_not = str(refusal)
        on_curves = [[trials[point] for point in curve] for curve in curves]
        further = [trials[point] for point in beyond]
        return Found(
            trials[best], on_curves, gaps, further, baseline, saving, why_not, len(self.tried)
        )

    def _surely_better(self, found: Found) -> Point | None:
        """A point of the curves that the fresh runs prefer beyond doubt."""
        problem = self.problem
        allowed = [each for curve in found.curves for each in curve if problem.meets(each.required)]
        if problem.meets(found.best.required):
            allowed = [each for each in allowed if found.gaps[each.point].high < 0]
        return min(allowed, key=problem.standing).point if allowed else None
