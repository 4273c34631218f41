"""Variants of a scenario, simulated side by side on common random numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.studies.estimate import Estimate
from shipram.studies.study import Look, Study
from simulator.jobs.paired import MeasureSum, PairedJob
from simulator.planning.plans import Plan, Refusal

Pair = tuple[int, int]


@dataclass(frozen=True)
class Contender:
    """A scenario, and the measures of it whose sum is compared. Mostly that is one measure.

    `constant` is added to the sum.
    """

    scenario: Scenario
    queries: tuple[Query, ...]
    constant: float = 0.0


@dataclass(frozen=True)
class Standings:
    """Entries are known by their position. One that could not be simulated raises NotComputable."""

    job: PairedJob | None
    places: Sequence[int | str]  # each entry's place among the job's quantities, or why it has none
    look: Look | None
    constants: Sequence[float]

    def _find(self, *contenders: int) -> tuple[PairedJob, Look, list[int]]:
        places = [self.places[contender] for contender in contenders]
        for place in places:
            if isinstance(place, str):
                raise NotComputable(place)
        assert self.job and self.look
        return self.job, self.look, [int(place) for place in places]

    def value(self, contender: int, among: int = 1) -> Estimate:
        """`among` is the number of such intervals that must hold together."""
        job, look, (place,) = self._find(contender)
        found = job.value(look.tally, place, look.alpha / among)
        constant = Estimate.exactly(self.constants[contender])
        return Estimate.simulated(found, look.tally.runs) + constant

    def change(self, first: int, second: int, among: int = 1) -> Estimate:
        """The second entry's value less the first's."""
        job, look, (a, b) = self._find(first, second)
        forwards = (a, b) in job.pairs
        found = job.difference(look.tally, (a, b) if forwards else (b, a), look.alpha / among)
        change = Estimate.simulated(found, look.tally.runs).scaled(1.0 if forwards else -1.0)
        return change + Estimate.exactly(self.constants[second] - self.constants[first])

    def is_paired(self, first: int, second: int) -> bool:
        """Whether the difference of these two is taken run by run."""
        job, look, (a, b) = self._find(first, second)
        return job.is_paired(look.tally, (a, b))


def contest(
    study: Study,
    contenders: Sequence[Contender],
    pairs: Sequence[Pair],
    settled: Callable[[Standings], bool],
    title: str,
) -> Standings:
    """Run until `settled`.

    Only the differences of `pairs` can be asked for, in either direction.
    """
    plans, quantities, places = _arranged(study, contenders)
    placed = [
        (a, b)
        for a, b in ((places[a], places[b]) for a, b in pairs)
        if isinstance(a, int) and isinstance(b, int)
    ]
    constants = [contender.constant for contender in contenders]
    if not plans:
        return Standings(None, places, None, constants)
    for _ in range(3):  # a long run that still drifts is run again, later
        job = PairedJob(plans, quantities, placed, title)

        def may_stop(look: Look, job: PairedJob = job) -> bool:
            try:
                return job.drifts(look.tally) or settled(Standings(job, places, look, constants))
            except NotComputable:  # such as a mean down time while no run has seen a failure
                return False

        look = study.simulate(job, may_stop)
        if not job.drifts(look.tally) or study.is_out_of_time:
            break
        plans = [plan.later() if plan.experiment.warm_up else plan for plan in plans]
    return Standings(job, places, look, constants)


def _arranged(
    study: Study, contenders: Sequence[Contender]
) -> tuple[list[Plan], list[MeasureSum], list[int | str]]:
    """Entries of one scenario share its runs."""
    plans: list[Plan] = []
    homes: dict[tuple[int, Query], tuple[int, int] | str] = {}
    scenarios = {id(contender.scenario): contender.scenario for contender in contenders}
    for key, scenario in scenarios.items():
        queries = dict.fromkeys(
            query
            for contender in contenders
            if contender.scenario is scenario
            for query in contender.queries
        )
        for plan in study.plans(scenario, list(queries)):
            for i, query in enumerate(plan.asked):
                homes[key, query] = plan.reason if isinstance(plan, Refusal) else (len(plans), i)
            if isinstance(plan, Plan):
                plans.append(plan)
    quantities: list[MeasureSum] = []
    places: list[int | str] = []
    for contender in contenders:
        found = [homes[id(contender.scenario), query] for query in contender.queries]
        located = [home for home in found if not isinstance(home, str)]
        places.append(next((home for home in found if isinstance(home, str)), len(quantities)))
        if len(located) == len(found):
            quantities.append(MeasureSum(located[0][0], tuple(i for _, i in located)))
    return plans, quantities, places
