"""A study's effort: exact methods while they are cheap, and else runs until it is settled.

Effort is counted in events and steps, so that a result depends on the seed alone. A time limit
takes their place.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Protocol, TypeVar

from analytic.answer import Answer
from analytic.numerical.refinement import relative_error
from analytic.solver import solve_rows
from shipmodel.effort import Allowance, within
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.limits import Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.options import Running, fraction, limits_of, running, whole
from shipram.studies.estimate import BRACKET, EXACT, SIMULATED, Estimate
from shipram.studies.exact_points import solve_each
from simulator.planning.pilots import BRIEF_PILOT
from simulator.planning.plans import Plan, Refusal
from simulator.running.runner import Runner, Work
from simulator.running.stopping import relative_width
from simulator.simulation import Settings, make_plans
from simulator.statistics.tally import Tally, merge

T = TypeVar("T")
EVENTS, STEPS = 2.4e8, 1.5e10  # each takes ten to twenty seconds on two cores
_FIRST_LOOK, _FEWEST, _MOST = 10_000, 30, 10**12  # runs
_FIRST_LOOK_EVENTS = 4e7
_WIDEST_BRACKET = 0.05
_ROUGHEST_NUMERICAL = 0.003


class StudyJob(Work, Protocol):
    """Runs that a study can charge to its effort."""

    work: float  # of one run, in events, with all that is done with it


@dataclass(frozen=True)
class Look:
    """The runs so far, and the error rate at which their intervals must be read."""

    tally: Tally
    alpha: float


@dataclass
class Ledger:
    """What all parts of a study did: the methods used, why not an exact one, and the most runs."""

    methods: set[str] = field(default_factory=set)
    why_not_exact: str | None = None
    runs: int = 0
    is_numerical: bool = False  # whether an exact value's error is only estimated

    def note_runs(self, runs: int) -> None:
        """A figure was simulated, with so many runs."""
        self.methods.add(SIMULATED)
        self.runs = max(self.runs, runs)


@dataclass
class Study:
    """What a study may still spend, and the means to spend it.

    `runs` is the user's number of runs, if any, and `events` what may be spent without one. A stage
    also charges the `whole` of which it is a part.
    """

    runner: Runner
    limits: Limits
    runs: int | None
    alpha: float
    deadline: float
    events: float = EVENTS
    steps: float = STEPS
    ledger: Ledger = field(default_factory=Ledger)
    whole: "Study | None" = None

    def __post_init__(self) -> None:
        self.exact_deadline = self._time_share(0.5)

    @property
    def is_timed(self) -> bool:
        """Whether the user gave a time limit."""
        return self.deadline < math.inf

    @property
    def is_out_of_time(self) -> bool:
        """Whether that has passed."""
        return time.monotonic() > self.deadline

    def _time_share(self, share: float) -> float:
        now = time.monotonic()
        return now + share * (self.deadline - now)

    def part(self, share: float) -> "Study":
        """A stage of the study, with this share of the effort that is left."""
        return replace(
            self, deadline=self._time_share(share), events=share * self.events, whole=self
        )

    def section(self, share: float) -> "Study":
        """As `part`, for a study with a result of its own."""
        return replace(self.part(share), ledger=Ledger())

    def charge(self, runs: int, work: float) -> None:
        """Take so many runs of this much work off the effort that is left."""
        self.events = max(self.events - runs * work, 0.0)
        if self.whole:
            self.whole.charge(runs, work)

    def progress(self, title: str, done: int = 0, total: int = 0) -> None:
        """Report progress, if anyone listens."""
        if self.runner.progress:
            self.runner.progress(title, done, total)

    def allowance(self, share: float = 1.0) -> Allowance:
        """This share of the steps that exact methods may take; under a time limit, any number."""
        return Allowance(math.inf if self.is_timed else share * self.steps, self.exact_deadline)

    def solve(
        self, scenario: Scenario, allowance: Allowance, numerically: bool = False
    ) -> list[Estimate] | None:
        """Every measure: exactly, in a tight bracket or, if that is allowed, `numerically`.

        None if one has no such method, or it costs too much.
        """
        with within(allowance):
            rows = solve_rows(scenario, self.limits, numerically=numerically)
        return self._accepted(rows, numerically)

    def solve_each(
        self,
        build: Callable[[T], Scenario],
        points: Sequence[T],
        allowance: Allowance,
        numerically: bool = False,
    ) -> Iterator[tuple[list[Estimate] | None, float]]:
        """As `solve` for the variant at each point, on all cores; and the steps that it took.

        Each may take all that the allowance has left.
        """
        for rows, steps in solve_each(
            self.runner, build, points, self.limits, allowance, numerically
        ):
            yield self._accepted(rows, numerically), steps

    def _accepted(self, rows: Sequence[Row], numerically: bool) -> list[Estimate] | None:
        for row in rows:
            if row.value is None or (row.bracket and relative_width(row) > _WIDEST_BRACKET):
                self.give_up_exact(row.reason or "the exact method gives only a wide bracket")
                return None
            answer = Answer(row.value, row.error or 0.0, "")
            if row.numerical and relative_error(answer, row.is_probability) > _ROUGHEST_NUMERICAL:
                self.give_up_exact("the numerical method would take long to be precise enough")
                return None
        found = [Estimate.of(row) for row in rows]
        self.ledger.methods.update(each.method for each in found)
        self.ledger.is_numerical |= numerically and any(row.numerical for row in rows)
        return found

    def solve_all(
        self, scenarios: Iterable[Scenario], count: int, title: str
    ) -> list[list[Estimate]] | None:
        """As `solve`, for `count` scenarios that share the allowance evenly.

        It is all of them or none.
        """
        found = []
        for done, scenario in enumerate(scenarios):
            self.progress(title, done, count)
            if (estimates := self.solve(scenario, self.allowance(1 / count))) is None:
                self.ledger.methods.clear()
                return None
            found.append(estimates)
        return found

    def give_up_exact(self, reason: str) -> None:
        """Keep the first reason for the result's notes."""
        # The study goes on to simulate, so the advice to do that would only puzzle.
        reason = reason.replace(f"; {SIMULATE_INSTEAD}, or ", "; ")
        reason = reason.partition(f"; {SIMULATE_INSTEAD}")[0]
        self.ledger.why_not_exact = self.ledger.why_not_exact or reason

    def plans(self, scenario: Scenario, queries: Sequence[Query]) -> list[Plan | Refusal]:
        """The plans that answer these queries, or their refusals."""
        return make_plans(
            replace(scenario, measures=tuple(queries)), Settings(limits=self.limits), self.runner
        )

    def plan(self, scenario: Scenario, queries: Sequence[Query]) -> Plan:
        """For measures that the same runs answer."""
        plans = self.plans(scenario, queries)
        for found in plans:
            if isinstance(found, Refusal):
                raise NotComputable(found.reason)
        assert isinstance(plans[0], Plan)
        return plans[0]

    def most_runs(self, work: float) -> int:
        """How many runs of this much work may be made."""
        return self.runs or (_MOST if self.is_timed else max(_FEWEST, int(self.events / work)))

    def simulate(self, job: StudyJob, settled: Callable[[Look], bool]) -> Look:
        """Make four times as many runs after each look, until `settled` or the effort is spent.

        The early looks spend a quarter, an eighth and so on of the error rate, and the last one
        half. So the intervals hold wherever it stops.
        """
        most = self.most_runs(job.work)
        tally = None
        share = 1.0
        runs = self.runs or max(_FEWEST, min(_FIRST_LOOK, int(_FIRST_LOOK_EVENTS / job.work)))
        while True:
            runs = most if 2 * runs > most else runs
            self.runner.deadline = self.deadline
            more = self.runner.run(job, range(tally.runs if tally else 0, runs))
            self.runner.stop_if_interrupted()
            assert more
            if more.cut:
                raise self.limits.exceeded(
                    "events", "a run", "shorten the horizon or use `shipram solve`"
                )
            is_first = tally is None
            tally = merge(tally, more)
            self.charge(more.runs, job.work)
            self.ledger.note_runs(tally.runs)
            if runs == most or self.is_out_of_time:
                return Look(tally, self.alpha if is_first else self.alpha / 2)
            share = 0.25 if is_first else share / 2
            if settled(look := Look(tally, self.alpha * share)):
                return look
            runs *= 4

    @property
    def method(self) -> str:
        """The least exact method that went into the result."""
        return next((each for each in (SIMULATED, BRACKET) if each in self.ledger.methods), EXACT)


@contextmanager
def studying(
    options: Running, digest: str, runs: int | None, confidence: float = 0.95
) -> Iterator[Study]:
    """A study with its full effort, from the user's arguments."""
    given = None if runs is None else whole("runs", runs, 2)
    alpha = 1 - fraction("confidence", confidence, "0.95")
    with running(options, digest) as runner:
        runner.pilot_events = BRIEF_PILOT
        yield Study(runner, limits_of(options), given, alpha, runner.deadline)
