"""Runs with probes, whose corrections take most of the noise out of rare outages.

`simulator.compiled.probes` has the method. Pilot runs, which do not enter the estimate, decide how
many probes to make, and which measures gain from them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from shipmodel.digest import digest
from shipmodel.model.measures import Query
from shipmodel.results import Row
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import (
    HOURS_DOWN,
    PER_INSTANT,
    PER_TARGET,
    PROBE_WORK,
    Observations,
)
from simulator.jobs.plain import PlainJob
from simulator.planning.allowances import largest
from simulator.planning.pilots import PROBING_PILOT
from simulator.planning.probing import (
    AT_AN_INSTANT,
    OVER_THE_WINDOW,
    can_be_sharpened,
    probing_for,
    weight_limits,
)
from simulator.planning.timescales import outage_bound
from simulator.running.runner import Runner
from simulator.statistics import intervals
from simulator.statistics.estimators import Estimator
from simulator.statistics.tally import Tally

_PILOT_EVENTS, _FEWEST_PILOT_RUNS = 2e5, 16
_FIRST_PROBES, _FEWEST_PROBES, _MOST_PROBES = 16, 2, 2000
_FULL_SHARE, _SMALL_SHARE = 1.5, 0.5  # the work of probes, over that of the run itself
_ENOUGH_SEEN = 10  # pilot runs with an outage, from which their variance can be judged
_WORTHWHILE = 1.5  # the least gain in precision per second
# Rare long outages get more probes. These are planned for so many runs, until the allowance for an
# unseen outage adds only this share of the value, or is within this factor of its least.
_USUAL_RUNS, _NEGLIGIBLE, _NEARLY_LEAST = 10_000, 0.015, 1.3
_LONG_OUTAGE_WORK = 1000  # the most events that those probes may take in one run
_METHOD = "conditioned on hazard rates, gamma interval"


class ConditionedJob:
    """The runs of a plain job, with so many probes for the `sharpened` ones of its queries.

    Its tally has the plain job's columns, and then one for each of those. The corrections always
    come from the compiled engine. Their mean is 0, so they hide no difference between the engines.
    """

    def __init__(
        self, plain: PlainJob, sharpened: Sequence[Query], probes: int, redraws: bool = False
    ) -> None:
        self.plain = plain
        self.estimators = plain.estimators
        self.queries = sharpened
        self.sharpened = {
            i: each for i, each in enumerate(self.estimators.each) if each.query in sharpened
        }
        self.probing = probing_for(plain.plan.experiment, sharpened, probes, redraws)
        self.experiment = replace(plain.plan.experiment, probing=self.probing)
        self.engine = CompiledEngine(self.experiment)
        self.title, self.in_python, self.cost = plain.title, plain.in_python, plain.cost

    @cached_property
    def key(self) -> str:
        """Its name in a checkpoint."""
        return f"{probed_key(self.plain)}{digest((self.probing, list(self.sharpened)))}"

    def __call__(self, seed: int, runs: range) -> Tally:
        probed = self.engine.observe(seed, runs)
        seen = self.plain.engine.observe(seed, runs) if self.in_python else probed
        counts, plain_columns = self.estimators.counts_and_columns(seen)
        corrected = [self.corrected(each, seen, probed) for each in self.sharpened.values()]
        columns = np.vstack([plain_columns, *corrected])
        return Tally.of(counts, columns, seen.events, seen.cut or probed.cut)

    def corrected(self, each: Estimator, seen: Observations, probed: Observations) -> np.ndarray:
        """Each run's own value of what is estimated, with its correction."""
        query, watch = each.query, self.experiment.watched.index(each.query.of)
        position = [target.watch for target in self.probing.targets].index(watch)
        column, scale = self.experiment.target_column(position), 1.0
        if query.measure in AT_AN_INSTANT:
            instant = self.probing.targets[position].instants.index(query.at)
            column += PER_TARGET + PER_INSTANT * instant + AT_AN_INSTANT[query.measure]
        else:
            column += OVER_THE_WINDOW[query.measure]
            _, scale = self.estimators.outcomes[each.index].terms[0]
        values = self.estimators.unscaled(each, seen) + scale * probed.values[:, column]
        return np.maximum(values, 0.0)  # only rounding takes it below

    def work_of_probes(self, probed: Observations) -> float:
        """In one run, in events."""
        firsts = map(self.experiment.target_column, range(len(self.probing.targets)))
        return float(sum(probed.values[:, first + PROBE_WORK].mean() for first in firsts))

    def rows(self, tally: Tally, alpha: float) -> list[Row]:
        """A row for each query, with an interval that misses at the rate `alpha`."""
        rows = self.plain.rows(tally, alpha)
        for column, (i, each) in enumerate(self.sharpened.items(), len(self.estimators.outcomes)):
            if rows[i].value is not None:
                found = self._interval(each, tally, column, alpha).scaled(*each.scaling)
                method = self.estimators.method(self.plain.name, _METHOD)
                rows[i] = replace(rows[i], **found._asdict(), method=method)
        return rows

    @cached_property
    def _outage_bounds(self) -> dict[str, float]:
        scenario = self.experiment.scenario
        return {name: outage_bound(scenario, name) for name in self.experiment.watched}

    @cached_property
    def _weight_limits(self) -> dict[str, np.ndarray]:
        lengths = self.estimators.allowances.outages.lengths
        names = {query.of for query in self.queries}
        return {name: weight_limits(self.probing, name, lengths) for name in names}

    def _interval(
        self, each: Estimator, tally: Tally, column: int, alpha: float
    ) -> intervals.Interval:
        """Probes do not see every way down, so it allows for one more run as the plain one does.

        But that run need not have more hours down than the laws let an outage last. And where the
        probes do see every way down, it counts only with the weight that they leave it.
        """
        ceiling = unseen = 1.0
        below = 0.0
        if each.kind == "mean":
            outcome = self.estimators.outcomes[each.index]
            ceiling = outcome.ceiling
            typical, per_hour = outcome.typical, 0.0
            if OVER_THE_WINDOW[each.query.measure] == HOURS_DOWN:
                _, per_hour = outcome.terms[0]
                typical = min(typical, per_hour * self._outage_bounds[each.query.of])
            unseen = intervals.extreme_run(tally, each.index, typical)
            hours = self.estimators.allowances.outages.lengths.hours
            length = unseen / per_hour if per_hour else math.inf
            weights = self._weight_limits[each.query.of]
            unseen *= float(np.interp(length, hours, weights))
            unseen = max(unseen, largest(outcome.allowances, tally.runs, weights))
            below = self.estimators.unseen_below(each.index, tally)
        found = intervals.mean(tally, column, alpha, 0.0, math.inf, 0.0, unseen, below)
        return intervals.Interval(*(min(float(end), ceiling) for end in found))


def probed_key(plain: PlainJob) -> str:
    """How the name of any conditioned form of this job begins."""
    return f"{plain.key}+"


def conditioned(plain: PlainJob, runner: Runner, by_effort: bool = False) -> ConditionedJob | None:
    """The job with probes, if they pay. A checkpoint of the plain job goes on without them.

    `by_effort` says that the work is limited and not the runs, so more probes mean fewer runs.
    """
    plan, checkpoint = plain.plan, runner.checkpoint
    if checkpoint and checkpoint.has(f"{plain.key} ") and not checkpoint.has(probed_key(plain)):
        return None
    if not (queries := can_be_sharpened(plan.experiment, plan.queries)):
        return None
    affordable = int(min(_PILOT_EVENTS, runner.pilot_events) / plan.work)
    runs = PROBING_PILOT[: max(affordable, _FEWEST_PILOT_RUNS)]
    trial = ConditionedJob(plain, queries, _FIRST_PROBES)
    made = sum(count for _, count in trial.probing.stages)
    seen = trial.engine.observe(runner.seed, runs[: len(runs) // 4])
    work = trial.work_of_probes(seen)
    # They get less if other measures gain nothing from them, or if outages are so rare that the
    # ways down which they miss will bound the gain.
    are_seen = any(trial.estimators.unscaled(e, seen).any() for e in trial.sharpened.values())
    budget = plan.work * (
        _FULL_SHARE if are_seen and queries == list(plan.queries) else _SMALL_SHARE
    )
    probes = int(min(max(budget * made / max(work, 1.0), _FEWEST_PROBES), _MOST_PROBES))
    job = ConditionedJob(plain, queries, probes)
    seen = job.engine.observe(runner.seed, runs)
    slowing = 1 + job.work_of_probes(seen) / plan.work
    if seen.cut:
        return None
    usual = None
    if any(_gains(job, each, seen, slowing) for each in job.sharpened.values()):
        gaining = [each.query for each in job.sharpened.values() if _gains(job, each, seen, 1.0)]
        usual = job if gaining == queries else ConditionedJob(plain, gaining, probes)
        usual.cost = plain.cost * slowing
    if usual and checkpoint and checkpoint.has(usual.key):
        return usual
    if not (more := _for_long_outages(job, seen, probes, by_effort)):
        return usual
    denser = ConditionedJob(plain, queries, more, redraws=True)
    denser.cost = plain.cost * (1 + (slowing - 1) * more / probes)
    return denser


def _gains(job: ConditionedJob, each: Estimator, seen: Observations, slowing: float) -> bool:
    """Whether its precision rises by more than the runs are slowed."""
    plain, corrected = job.estimators.unscaled(each, seen), job.corrected(each, seen, seen)
    with_outages = np.count_nonzero(plain)
    if with_outages < _ENOUGH_SEEN:
        return bool(np.count_nonzero(corrected) > 2 * slowing * with_outages)
    return bool(plain.var() > _WORTHWHILE * slowing * corrected.var())


def _for_long_outages(
    job: ConditionedJob, seen: Observations, probes: int, by_effort: bool
) -> int | None:
    """The number of probes that samples rare long outages, or None if no measure needs that.

    Pilot runs are too few to show such outages, so this goes by the allowance for them. It takes
    the fewest probes that make the allowance negligible, or nearly as small as it can be made
    with the same number of runs or, `by_effort`, with the same work.
    """
    per_probe = max(job.work_of_probes(seen), 1.0) / probes
    most = max(probes, int(min(_MOST_PROBES, _LONG_OUTAGE_WORK / per_probe)))
    counts = most // 2 ** np.arange((most // probes).bit_length())
    slowing = 1 + counts * per_probe / job.plain.plan.work if by_effort else 1.0

    def allowance(each: Estimator, count: int) -> float:
        probing = probing_for(job.experiment, job.queries, count, redraws=True)
        weights = weight_limits(probing, each.query.of, job.estimators.allowances.outages.lengths)
        return largest(job.estimators.outcomes[each.index].allowances, _USUAL_RUNS, weights)

    needed = []
    for each in (each for each in job.sharpened.values() if each.kind == "mean"):
        negligible = _NEGLIGIBLE * _USUAL_RUNS * job.corrected(each, seen, seen).mean()
        without = job.estimators.unseen(each, _USUAL_RUNS)
        if without <= negligible:
            continue
        sizes = np.array([allowance(each, count) for count in counts.tolist()]) * slowing
        if 2 * sizes.min() < without:
            needed.append(int(counts[sizes <= max(negligible, _NEARLY_LEAST * sizes.min())].min()))
    return max(needed, default=None)
