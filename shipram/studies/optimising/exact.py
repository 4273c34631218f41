"""The search on exact or numerical values: a grid for the valleys, and SciPy within the best.

A measure over a horizon jumps wherever one more turn fits into it, and port calls make steps too.
So the points just past the nearest jumps are tried too, and the best of all points wins.
"""

import math
from collections.abc import Iterable
from itertools import islice, pairwise, permutations, product

import numpy as np

from shipmodel.errors import NotComputable
from shipmodel.model.scenario import Scenario
from shipram.studies.contest import contest
from shipram.studies.estimate import Estimate, total
from shipram.studies.optimising.intervals import Intervals
from shipram.studies.optimising.problem import CURVE_POINTS, Found, Point, Problem, Trial
from shipram.studies.study import Study

_EFFORT = 4  # of one study's, for the whole search
_FEWEST_TRIALS = 50  # for each parameter, that the effort must be enough for
_MOST_GRID = 129
_VALLEYS = 3
_JUMPS = 3  # in a row that are no better, after which no further one is tried
_SHARPNESS = 1e-5  # of a range, to which exact values place a point


class NoExactSearch(Exception):
    """Some point has no exact value, or one that is too costly or too rough."""


class ExactSearch:
    """Raises NoExactSearch, after the study has been told why."""

    def __init__(self, study: Study, problem: Problem, intervals: Intervals) -> None:
        self.study = study
        self.problem = problem
        self.intervals = intervals
        self.trials: dict[Point, Trial] = {}
        self.share = _EFFORT / (_FEWEST_TRIALS * len(problem.axes))  # of a study, for one trial
        self.dearest = 0.0  # of the trials so far, in steps
        self.sharpness = _SHARPNESS

    def run(self) -> Found:
        """The best point, with the curves through it."""
        problem = self.problem
        self._try_all(problem.grid(3 ** len(problem.axes)))
        if not self.study.is_timed:
            affordable = int(_EFFORT * self.study.steps / max(self.dearest, 1.0) / 3)
        else:
            affordable = _MOST_GRID
        most = max(CURVE_POINTS, min(affordable, _MOST_GRID * len(problem.axes) ** 2))
        grid = self._try_all(problem.grid(most))
        if len(problem.axes) == 1:
            self._refine_valleys(grid)
        else:
            self._descend()
        best = None
        while best != self._best():  # a curve may show a better point
            best = self._best()
            for i, axis in enumerate(problem.axes):
                self._try_all(problem.along(best.point, i, axis.spaced(CURVE_POINTS)))
                self._try_jumps(i)
            if len(problem.axes) > 1 and best != self._best():
                self._descend()
        assert best
        curves = [self._curve(best, i) for i in range(len(problem.axes))]
        return self._with_baseline(best, curves)

    def _as_trial(self, point: Point, solved: list[Estimate] | None, invested: float) -> Trial:
        if solved is None:
            raise NoExactSearch
        values = dict(zip(self.problem.asked, solved, strict=True))
        required = tuple(values[each.query] for each in self.problem.requirements)
        value = total([values[query] for query in self.problem.objective])
        return Trial(point, value + Estimate.exactly(invested), required)

    def _trial(self, point: Point) -> Trial:
        return self._try_all([point])[0]

    def _try_all(self, points: Iterable[Point]) -> list[Trial]:
        """Those that are new are solved on all cores."""
        study, problem, points = self.study, self.problem, list(points)
        new = [point for point in dict.fromkeys(points) if point not in self.trials]
        each = study.solve_each(problem.at, new, study.allowance(self.share), numerically=True)
        for point, (solved, steps) in zip(new, each, strict=True):
            invested = problem.at(point).investment if problem.with_investment else 0.0
            found = self.trials[point] = self._as_trial(point, solved, invested)
            study.progress("searching", len(self.trials), 0)
            self.dearest = max(self.dearest, steps)
            # Near a smooth optimum, an error e in the value blurs the point by about its root.
            blur = found.value.margin / (100 * problem.tolerance(found.value) or math.inf)
            self.sharpness = max(self.sharpness, min(math.sqrt(blur) / 4, 0.01))
        return [self.trials[point] for point in points]

    def _best(self) -> Trial:
        return min(self.trials.values(), key=self.problem.standing)

    def _moved(self, point: Point, i: int, share: float) -> Trial:
        (moved,) = self.problem.along(point, i, [self.problem.axes[i].at(share)])
        return self._trial(moved)

    def _refine_valleys(self, grid: list[Trial]) -> None:
        """Along the one axis, between the neighbours of each of the deepest valleys of the grid."""
        from scipy.optimize import minimize_scalar

        problem, (axis,) = self.problem, self.problem.axes
        keys = [problem.standing(trial) for trial in grid]
        lowest = [i for i, key in enumerate(keys) if key <= min(keys[max(i - 1, 0) : i + 2])]
        is_cheap = len(grid) > 2 * CURVE_POINTS
        for i in sorted(lowest, key=keys.__getitem__)[: _VALLEYS if is_cheap else 1]:
            if not problem.meets(grid[i].required):
                continue
            sides = (grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)])
            ends = [self._last_allowed(grid[i], side, 0, math.inf).point[0] for side in sides]
            if axis.is_whole and ends[1] - ends[0] <= 2 * CURVE_POINTS:
                self._try_all((float(value),) for value in range(int(ends[0]), int(ends[1])))
            elif ends[0] < ends[1]:
                minimize_scalar(
                    lambda share: problem.badness(self._moved((0.0,), 0, share).value).value,
                    bounds=tuple(map(axis.share_of, ends)),
                    options={"xatol": self.sharpness},
                )

    def _try_jumps(self, i: int) -> None:
        """From the best point outwards along axis i, for as long as that finds better points."""
        for points in self.intervals.past_jumps(self._best().point, i):
            best = None
            while best != self._best():
                best = self._best()
                self._try_all(islice(points, _JUMPS))

    def _last_allowed(
        self, inside: Trial, outside: Trial, i: int, worst: float, best: Trial | None = None
    ) -> Trial:
        """On the way between two trials along axis i, the last that is no worse than `worst`.

        It must meet the requirements too. Halving also finds the edge of a step. The end of a
        range near the `best` trial need only be sharp beside its distance from that.
        """
        axis = self.problem.axes[i]
        if self._is_allowed(outside, worst):
            return outside
        while True:
            near, far = (axis.share_of(each.point[i]) for each in (inside, outside))
            sharpness = self.sharpness
            if best:
                width = abs(far - axis.share_of(best.point[i]))
                sharpness = max(sharpness, min(0.05 * width, 1e-3), 5e-5)
            if abs(far - near) < sharpness:
                return inside
            middle = self._moved(inside.point, i, (near + far) / 2)
            if middle.point in (inside.point, outside.point):
                return inside
            is_inside = self._is_allowed(middle, worst)
            inside, outside = (middle, outside) if is_inside else (inside, middle)

    def _is_allowed(self, trial: Trial, worst: float) -> bool:
        problem = self.problem
        return bool(problem.meets(trial.required)) and problem.badness(trial.value).value <= worst

    def _descend(self) -> None:
        """Polish the best point and each neighbour in the whole numbers, until none is better."""
        polished: set[Point] = set()
        axes, best = self.problem.axes, None
        while best != self._best():
            best = self._best()
            for point in (best.point, *self._whole_neighbours(best.point)):
                wholes = tuple(x for x, axis in zip(point, axes, strict=True) if axis.is_whole)
                if wholes not in polished:
                    polished.add(wholes)
                    self._polish(point)
            if best == self._best() and self.problem.requirements:
                for (i, axis), step in product(enumerate(axes), (-2, -1, 1, 2)):
                    if axis.is_whole and axis.low <= best.point[i] + step <= axis.high:
                        (moved,) = self.problem.along(best.point, i, [best.point[i] + step])
                        self._adjust_others(moved, i)

    def _adjust_others(self, point: Point, held: int) -> None:
        """Descend in the other whole numbers. At a limit, one more of one may save many others."""
        here, best = None, self._trial(point)
        while here is not best:
            here = best
            near = [
                each for each in self._whole_neighbours(here.point) if each[held] == point[held]
            ]
            best = min([here, *self._try_all(near)], key=self.problem.standing)

    def _whole_neighbours(self, point: Point) -> list[Point]:
        """One more or one fewer of anything, and one more of one for one fewer of another."""
        axes = self.problem.axes
        units = [row for row, axis in zip(np.eye(len(axes)), axes, strict=True) if axis.is_whole]
        steps = [*units, *(-unit for unit in units), *(a - b for a, b in permutations(units, 2))]
        moved = (tuple((point + step).tolist()) for step in steps)
        return [
            each
            for each in moved
            if all(axis.low <= x <= axis.high for x, axis in zip(each, axes, strict=True))
        ]

    def _polish(self, point: Point) -> None:
        """Move all that need not be whole, by Powell's COBYLA, which follows a limit's edge."""
        from scipy.optimize import minimize

        problem, start = self.problem, self._trial(point)
        free = [i for i, axis in enumerate(problem.axes) if not axis.is_whole]
        scale = 100 * problem.tolerance(start.value) or 1.0

        def trial(shares: np.ndarray) -> Trial:
            moved = list(point)
            for i, share in zip(free, shares.tolist(), strict=True):
                moved[i] = problem.axes[i].at(share)
            return self._trial(tuple(moved))

        def leads(shares: np.ndarray) -> np.ndarray:
            """It ends a little outside a limit, so it aims a little inside."""
            return np.array(problem.leads(trial(shares))) - 10 * self.sharpness

        if free and math.isfinite(start.value.value):
            minimize(
                lambda shares: problem.badness(trial(shares).value).value / scale,
                [problem.axes[i].share_of(point[i]) for i in free],
                method="COBYLA",
                bounds=[(0, 1)] * len(free),
                constraints=[{"type": "ineq", "fun": leads}] if problem.requirements else (),
                tol=10 * self.sharpness,
                options={"rhobeg": 0.1, "maxiter": 40 * len(free)},
            )

    def _curve(self, best: Trial, i: int) -> list[Trial]:
        """Evenly along axis i, with the best point and both ends of the range that is near it."""
        problem = self.problem
        values = sorted({*problem.axes[i].spaced(CURVE_POINTS), best.point[i]})
        curve = self._try_all(problem.along(best.point, i, values))
        if not problem.meets(best.required):
            return curve
        worst = problem.badness(best.value).value + problem.tolerance(best.value)
        middle, axis = curve.index(best), problem.axes[i]
        shown = set(curve)
        for side in (curve[middle::-1], curve[middle:]):
            edge = self._edge(side, i, worst)
            # A total over the horizon jumps wherever one more turn fits, so a peak may lie between.
            low, high = sorted((best.point[i], edge.point[i]))
            values = axis.spaced(CURVE_POINTS, axis.share_of(low), axis.share_of(high))
            inner = self._try_all(
                problem.along(best.point, i, [x for x in values if low < x < high])
            )
            closer = [best, *sorted(inner, key=lambda t: abs(t.point[i] - best.point[i])), edge]
            peak = next((each for each in closer if not self._is_allowed(each, worst)), edge)
            shown |= {self._edge(closer, i, worst), peak}
        return sorted(shown, key=lambda trial: trial.point[i])

    def _edge(self, side: list[Trial], i: int, worst: float) -> Trial:
        """From the first of these trials on, the last point before one is worse than `worst`."""
        for inside, outside in pairwise(side):
            if (edge := self._last_allowed(inside, outside, i, worst, side[0])) is not outside:
                return edge
        return side[-1]

    def _with_baseline(self, best: Trial, curves: list[list[Trial]]) -> Found:
        problem = self.problem
        baseline, why_not, beyond = None, None, []
        if scenario := self.intervals.running_to_failure(best.point):
            try:
                baseline = self._baseline(scenario)
            except NotComputable as refusal:
                why_not = str(refusal)
        saving = problem.badness(baseline.value - best.value) if baseline else None
        is_at_an_end = any(best.point[i] == problem.axes[i].high for i in self.intervals.axes)
        if is_at_an_end or (saving and saving.low <= 0):
            for point in self.intervals.beyond(best.point):
                try:
                    beyond.append(self._trial(point))
                except NoExactSearch:  # then nothing is claimed of it
                    break
        gaps = {
            point: problem.badness(each.value - best.value) for point, each in self.trials.items()
        }
        return Found(best, curves, gaps, beyond, baseline, saving, why_not, len(self.trials))

    def _baseline(self, scenario: Scenario) -> Trial:
        """Simulated, if it alone has no exact value."""
        try:
            allowance = self.study.allowance(5 * self.share)
            solved = self.study.solve(scenario, allowance, numerically=True)
            return self._as_trial((), solved, self.problem.invested(scenario))
        except NoExactSearch:
            contenders = self.problem.contenders(scenario)

        def is_precise(value: Estimate) -> bool:
            return value.margin <= self.problem.tolerance(value)

        runs = contest(
            self.study, contenders, [], lambda runs: is_precise(runs.value(0)), "running to failure"
        )
        value, *required = map(runs.value, range(len(contenders)))
        return Trial((), value, tuple(required))
