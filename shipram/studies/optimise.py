"""The best values of parameters for a measure, under limits on others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Edit
from shipram.studies.decisions import Decision
from shipram.studies.estimate import Estimate
from shipram.studies.optimising.exact import ExactSearch, NoExactSearch
from shipram.studies.optimising.goals import Requirement
from shipram.studies.optimising.intervals import Intervals
from shipram.studies.optimising.problem import NEAR, Found, Problem, Trial
from shipram.studies.optimising.simulated import SimulatedSearch
from shipram.studies.study import Study
from shipram.studies.sweep import is_unmoved


@dataclass(frozen=True)
class Setting:
    """Values of the `parameters`, and what they give.

    Attributes
    ----------
    value, required
        The objective, and the measure of each requirement.
    meets
        Whether the requirements are met. None if an interval holds a limit.
    gap
        How much worse than the best it is.
    """

    parameters: dict[str, float]
    value: Estimate
    required: tuple[Estimate, ...]
    meets: bool | None
    gap: Estimate


@dataclass(frozen=True)
class Optimum:
    """What `optimise` found.

    Attributes
    ----------
    objective, requirements
        The measures whose sum was made best, and the limits on others.
    with_investment
        Whether the sum has the scenario's `investment` too.
    best
        The best setting that surely meets the requirements; failing that, the nearest to it.
    curves
        For each parameter, the settings along its range, with the others held at the best point.
    near_best
        For each, the ends of the stretch around the best that is within 1 % of it, or its noise.
    run_to_failure
        Without the maintenance, inspections or tests whose interval is varied. Its `gap` is the
        saving. None if no interval is varied, or for the reason `why_no_saving`.
    beyond
        Settings with longer intervals than the ranges, if the best might lie there.
    evaluations
        At how many settings the measures were found.
    tolerance
        The difference in the objective that counts as none.
    is_exhaustive
        Whether the parameters are whole numbers, and all their combinations were tried.
    """

    objective: tuple[Query, ...]
    requirements: tuple[Requirement, ...]
    with_investment: bool
    best: Setting
    curves: dict[str, tuple[Setting, ...]]
    near_best: dict[str, tuple[float, float]]
    run_to_failure: Setting | None
    why_no_saving: str | None
    beyond: tuple[Setting, ...]
    evaluations: int
    tolerance: float
    is_exhaustive: bool

    @property
    def edit(self) -> Edit | None:
        """The change of the scenario that gives it the best setting, if that meets the limits."""
        return {"parameters": self.best.parameters} if self.best.meets else None

    @property
    def idle(self) -> list[str]:
        """The parameters along whose curves neither the objective nor a requirement moves."""
        return [
            name
            for name, curve in self.curves.items()
            if len(curve) > 1
            and all(map(is_unmoved, zip(*((s.value, *s.required) for s in curve), strict=True)))
        ]

    @property
    def may_be_better(self) -> Setting | None:
        """The nearest setting that is clearly better, but may or may not meet the requirements."""
        settings = (each for curve in self.curves.values() for each in curve)
        better = [s for s in settings if s.meets is None and s.gap.high < -self.tolerance]
        return max(better, key=lambda each: each.gap.value, default=None)

    @property
    def better_beyond(self) -> Setting | None:
        """The best setting beyond the ranges, if it is surely better than all within them."""
        better = [each for each in self.beyond if each.meets and each.gap.high < 0]
        return min(better, key=lambda each: each.gap.value, default=None)

    @property
    def has_tried_long_enough(self) -> bool:
        """Whether the longest intervals that were tried give the same as running to failure."""
        if self.run_to_failure is None or len(self.beyond) < 2:
            return False
        baseline = self.run_to_failure.value.value
        return all(abs(s.value.value - baseline) <= NEAR * abs(baseline) for s in self.beyond[-2:])

    @property
    def pays(self) -> bool | None:
        """Whether the best setting is better than running to failure. None if that is not known.

        It is, if only it meets the requirements. A saving within an exact method's error is none.
        """
        if self.run_to_failure is None or not self.best.meets:
            return None
        saving = self.run_to_failure.gap
        if saving.low > 0 or self.run_to_failure.meets is False:
            return True
        is_open = saving.runs and saving.high > 0
        return None if is_open or self.run_to_failure.meets is None else False

    @property
    def decision(self) -> Decision:
        """Whether the requirements and the saving were decided, and else what that would take."""
        doubtful = self.best.meets and self.may_be_better or self.best
        limits = zip(self.requirements, doubtful.required, strict=True)
        gaps = [each.lead(value) for each, value in limits if each.verdict(value) is None]
        if self.run_to_failure and self.best.meets and self.pays is None:
            gaps.append(self.run_to_failure.gap)
        return Decision.given(gaps)


def find_optimum(study: Study, problem: Problem) -> Optimum:
    """On exact values where they are cheap, and else on common random numbers."""
    intervals = Intervals(problem)
    try:
        found = ExactSearch(study, problem, intervals).run()
    except NoExactSearch:
        study.ledger.methods.clear()
        found = SimulatedSearch(study, problem, intervals).run()

    def setting(trial: Trial, gap: Estimate | None = None) -> Setting:
        return Setting(
            problem.named(trial.point) if trial.point else {},
            trial.value,
            trial.required,
            problem.meets(trial.required),
            gap or found.gaps[trial.point],
        )

    names = [axis.name for axis in problem.axes]
    curves = {
        name: tuple(map(setting, each)) for name, each in zip(names, found.curves, strict=True)
    }
    best = setting(found.best)
    return Optimum(
        objective=problem.objective,
        requirements=problem.requirements,
        with_investment=problem.with_investment,
        best=best,
        curves=curves,
        near_best={name: _near(problem, found, name, curves[name]) for name in names if best.meets},
        run_to_failure=setting(found.baseline, found.saving) if found.baseline else None,
        why_no_saving=found.why_no_baseline,
        beyond=tuple(map(setting, found.beyond)),
        evaluations=found.evaluations,
        tolerance=problem.tolerance(found.best.value),
        is_exhaustive=found.evaluations >= math.prod(axis.size for axis in problem.axes),
    )


def _near(
    problem: Problem, found: Found, name: str, curve: tuple[Setting, ...]
) -> tuple[float, float]:
    tolerance = problem.tolerance(found.best.value)
    middle = [each.parameters for each in curve].index(problem.named(found.best.point))

    def is_near(each: Setting) -> bool:
        return bool(each.meets) and (each.gap.value <= tolerance * (1 + 1e-9) or each.gap.low <= 0)

    def last_near(side: Iterable[Setting]) -> float:
        return [curve[middle], *takewhile(is_near, side)][-1].parameters[name]

    return last_near(curve[middle::-1]), last_near(curve[middle:])
