"""Differences between two designs, run by run on common random numbers."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from shipmodel.measures import Query
from shipmodel.results import Row
from simulator import intervals
from simulator.estimators import Estimator
from simulator.jobs import PlainJob
from simulator.planning import Plan, Refusal
from simulator.runner import Runner
from simulator.simulation import Settings, run_job
from simulator.tally import Tally

Pair = tuple[Query, Estimator, Estimator]


class PairedJob:
    in_python = False

    def __init__(self, first: Plan, second: Plan) -> None:
        self.jobs = PlainJob(first, "compiled"), PlainJob(second, "compiled")
        self.key, self.cost, self.title = (
            "+".join(job.key for job in self.jobs),
            first.cost + second.cost,
            "paired runs",
        )
        theirs = {query.key: each for query, each in zip(second.asked, self.jobs[1].estimators.each, strict=True)}
        self.pairs: list[Pair] = [
            (query, own, theirs[query.key])
            for query, own in zip(first.asked, self.jobs[0].estimators.each, strict=True)
            if query.key in theirs and own.kind in ("mean", "proportion")
        ]

    def __call__(self, seed: int, runs: range) -> Tally:
        (a, b), seen = (job.estimators for job in self.jobs), [job.engine.observe(seed, runs) for job in self.jobs]
        with np.errstate(invalid="ignore"):
            columns = np.array([b.per_run(theirs, seen[1]) - a.per_run(own, seen[0]) for _, own, theirs in self.pairs])
        return Tally.of(np.zeros(0, np.int64), columns, sum(s.events for s in seen), any(s.cut for s in seen))

    def rows(self, tally: Tally, alpha: float) -> list[Row]:
        rows = []
        for i, (query, own, _) in enumerate(self.pairs):
            if np.isfinite([tally.least[i], tally.most[i]]).all():
                bound = 1.0 if query.kind.is_probability else math.inf
                typical = self.jobs[0].estimators.outcomes[own.index].typical if own.kind == "mean" else 1.0
                found = intervals.mean(tally, i, alpha, -bound, bound, typical * abs(own.scaling[1]))
                rows.append(Row.answering(query, **found._asdict(), runs=tally.runs, method="paired"))
        return rows


def differences(
    first: Sequence[Plan | Refusal], second: Sequence[Plan | Refusal], settings: Settings, runner: Runner
) -> Iterator[Row]:
    """Second minus first, for the measures that are means over runs."""
    for a, b in ((a, b) for a in first for b in second if isinstance(a, Plan) and isinstance(b, Plan)):
        if {query.key for query in a.asked} & {query.key for query in b.asked} and (job := PairedJob(a, b)).pairs:
            tally, alpha = run_job(job, settings, runner)
            yield from job.rows(tally, alpha) if tally and not tally.cut else ()
