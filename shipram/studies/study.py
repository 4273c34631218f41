"""The effort of a study: exact methods while they are cheap, and else runs until the question is settled.

Effort is counted in events and steps, so that a result depends on the seed alone. A time limit takes their place.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from analytic.solver import solve_rows
from shipmodel.effort import Allowance, within
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram import wording
from shipram.options import Running, about, fraction, limits_of, running, whole
from shipram.studies.estimate import BRACKET, EXACT, SIMULATED, Estimate
from simulator.planning.plans import BRIEF_PILOT, Plan, Refusal
from simulator.running.runner import Runner, Work
from simulator.running.stopping import relative_width
from simulator.simulation import Settings, make_plans
from simulator.statistics.tally import Tally, merge

EVENTS, STEPS = 2.4e8, 1.5e10  # each takes ten to twenty seconds on two cores
_FIRST_LOOK, _FEWEST, _MOST = 10_000, 30, 10**12  # runs
_FIRST_LOOK_EVENTS = 4e7
_HOPELESS = 1000  # times the runs that were made
_WIDEST_BRACKET = 0.05


class StudyJob(Work, Protocol):
    work: float  # of one run, in events, with all that is done with it


@dataclass(frozen=True)
class Look:
    """The runs so far, and the error rate at which their intervals must be read."""

    tally: Tally
    alpha: float


@dataclass
class Record:
    """What all parts of a study did, for its notes."""

    methods: set[str] = field(default_factory=set)
    why_not_exact: str | None = None
    runs: int = 0


@dataclass
class Study:
    """`runs` is the user's number of runs, if any. `events` is what may still be spent without one."""

    runner: Runner
    limits: Limits
    runs: int | None
    alpha: float
    deadline: float
    events: float = EVENTS
    steps: float = STEPS
    record: Record = field(default_factory=Record)
    whole: "Study | None" = None

    def __post_init__(self) -> None:
        self.exact_deadline = self._time_share(0.5)

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def is_out_of_time(self) -> bool:
        return time.monotonic() > self.deadline

    def _time_share(self, share: float) -> float:
        now = time.monotonic()
        return now + share * (self.deadline - now)

    def part(self, share: float) -> "Study":
        """A stage of the study, with this share of the effort that is left."""
        return replace(self, deadline=self._time_share(share), events=share * self.events, whole=self)

    def section(self, share: float) -> "Study":
        """As `part`, for a study with a result of its own."""
        return replace(self.part(share), record=Record())

    def charge(self, runs: int, work: float) -> None:
        self.events = max(self.events - runs * work, 0.0)
        if self.whole:
            self.whole.charge(runs, work)

    def progress(self, title: str, done: int = 0, total: int = 0) -> None:
        if self.runner.progress:
            self.runner.progress(title, done, total)

    def allowance(self, share: float = 1.0) -> Allowance:
        return Allowance(math.inf if self.is_timed else share * self.steps, self.exact_deadline)

    def solve(self, scenario: Scenario, allowance: Allowance) -> list[Estimate] | None:
        """Every measure, exactly or in a tight bracket. None if one has no such method, or it costs too much."""
        with within(allowance):
            rows = solve_rows(scenario, self.limits)
        for row in rows:
            if row.value is None or (row.bracket and relative_width(row) > _WIDEST_BRACKET):
                self.give_up_exact(row.reason or "the exact method gives only a wide bracket")
                return None
        found = [Estimate.of(row) for row in rows]
        self.record.methods.update(each.method for each in found)
        return found

    def solve_all(self, scenarios: Iterable[Scenario], count: int, title: str) -> list[list[Estimate]] | None:
        """As `solve`, for `count` scenarios that share the allowance evenly. It is all of them or none."""
        found = []
        for done, scenario in enumerate(scenarios):
            self.progress(title, done, count)
            if (estimates := self.solve(scenario, self.allowance(1 / count))) is None:
                self.record.methods.clear()
                return None
            found.append(estimates)
        return found

    def give_up_exact(self, reason: str) -> None:
        self.record.why_not_exact = self.record.why_not_exact or reason

    def plans(self, scenario: Scenario, queries: Sequence[Query]) -> list[Plan | Refusal]:
        return make_plans(replace(scenario, measures=tuple(queries)), Settings(limits=self.limits), self.runner)

    def plan(self, scenario: Scenario, queries: Sequence[Query]) -> Plan:
        """For measures that the same runs answer."""
        for found in (plans := self.plans(scenario, queries)):
            if isinstance(found, Refusal):
                raise NotComputable(found.reason)
        assert isinstance(plans[0], Plan)
        return plans[0]

    def most_runs(self, work: float) -> int:
        """How many runs of this much work may be made."""
        return self.runs or (_MOST if self.is_timed else max(_FEWEST, int(self.events / work)))

    def simulate(self, job: StudyJob, settled: Callable[[Look], bool]) -> Look:
        """Make four times as many runs after each look, until `settled` or the effort is spent.

        The early looks spend a quarter, an eighth and so on of the error rate, and the last one half. So the
        intervals hold wherever it stops.
        """
        most, tally, share = self.most_runs(job.work), None, 1.0
        runs = self.runs or max(_FEWEST, min(_FIRST_LOOK, int(_FIRST_LOOK_EVENTS / job.work)))
        while True:
            runs = most if 2 * runs > most else runs
            self.runner.deadline = self.deadline
            more = self.runner.run(job, range(tally.runs if tally else 0, runs))
            self.runner.stop_if_interrupted()
            assert more
            if more.cut:
                raise self.limits.exceeded("events", "a run", "shorten the horizon or use `shipram solve`")
            is_first, tally = tally is None, merge(tally, more)
            self.charge(more.runs, job.work)
            self.record.methods.add(SIMULATED)
            self.record.runs = max(self.record.runs, tally.runs)
            if runs == most or self.is_out_of_time:
                return Look(tally, self.alpha if is_first else self.alpha / 2)
            share = 0.25 if is_first else share / 2
            if settled(look := Look(tally, self.alpha * share)):
                return look
            runs *= 4

    @property
    def method(self) -> str:
        return next((each for each in (SIMULATED, BRACKET) if each in self.record.methods), EXACT)

    def about(self, command: str, scenarios: Sequence[Scenario], **more: Any) -> dict[str, Any]:
        """The facts of a result, among them which method gave it."""
        notes, facts = list(more.pop("notes", ())), dict[str, Any](method=self.method)
        if self.method == SIMULATED:
            facts |= {"runs": self.record.runs, "confidence": 1 - self.alpha}
            how = f"simulated with up to {self.record.runs:,} runs; intervals hold at {100 * (1 - self.alpha):.10g} %"
            notes.insert(0, f"{how} ({why})" if (why := self.record.why_not_exact) else how)
        else:
            notes.insert(0, "solved exactly" + (", in part within brackets" if self.method == BRACKET else ""))
        return about(command, scenarios, self.runner, notes=notes, **(facts | more))


@contextmanager
def studying(options: Running, digest: str, runs: int | None, confidence: float = 0.95) -> Iterator[Study]:
    given = None if runs is None else whole("runs", runs, 2)
    alpha = 1 - fraction("confidence", confidence, "0.95")
    with running(options, digest) as runner:
        runner.pilot_events = BRIEF_PILOT
        yield Study(runner, limits_of(options), given, alpha, runner.deadline)


def runs_to_tell(gap: Estimate) -> int | None:
    """About how many runs would show the sign of a difference, if it is as large as it looks. None if it looks 0."""
    if not gap.value or not gap.runs or not math.isfinite(gap.value - gap.margin):
        return None
    # Half the margin leaves room for the estimate to move.
    return int(float(f"{min(gap.runs * (2 * gap.margin / gap.value) ** 2, 1e18):.0e}"))


def cannot_tell(what: str, gap: Estimate) -> str:
    """The sentence for a question that stayed open, because the interval of `gap` holds 0."""
    if gap.method != SIMULATED:
        remedy = "; raise --limit states=N for tighter brackets" if gap.method == BRACKET else ""
        return f"Cannot tell {what}: the difference is within the error of the method{remedy}."
    runs, opening = runs_to_tell(gap), f"Cannot tell {what} after {wording.plural(gap.runs, 'run')}"
    if runs is None:
        return f"{opening}: no run showed a difference, and one above {wording.number(gap.margin, 2)} is ruled out."
    if runs > _HOPELESS * gap.runs:
        return (
            f"{opening}: it looks like a tie, and a difference above {wording.number(abs(gap).high, 2)} is ruled out."
        )
    return f"{opening}. If the difference is as it looks, that takes about {runs:,} runs; give --runs or --time-limit."


def decision(open_gaps: Sequence[Estimate]) -> dict[str, Any]:
    """The fields that say whether a study could decide, and else what the easiest open question would take."""
    needed = [runs for gap in open_gaps if (runs := runs_to_tell(gap))]
    return {"decided": not open_gaps, "runs_needed": min(needed, default=None)}
