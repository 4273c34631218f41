"""How the variance of a measure divides over its parameters: Sobol indices, with intervals.

Each *sample* is two points A and B of a scrambled Sobol sequence, and for each parameter i the
point A_i, which is A with that parameter taken from B. With f the centred measure and V its
variance, the estimators are Saltelli's and Jansen's, as in `scipy.stats.sobol_indices`:

    first order = mean of f(B) (f(A_i) - f(A)) / V,    total = mean of (f(A_i) - f(A))^2 / (2 V).

They multiply two values at a time, so simulation noise would add to the variance. To keep it
out, every point is simulated twice on independent runs, and each product takes one factor from
each. Samples have runs of their own, so that a bootstrap over the samples sees the noise too.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import UncertainInput
from shipmodel.results import label
from shipram.studies.decisions import Leaders, runs_to_tell
from shipram.studies.estimate import Estimate
from shipram.studies.questions import first_measure
from shipram.studies.study import Study
from shipram.studies.uncertain.inputs import scenario_at, values_at
from simulator.jobs.plain import PlainJob
from simulator.statistics.intervals import Interval

FEWEST_SAMPLES, MOST_SAMPLES = 8, 2**20
_USUAL_RUNS, _RESAMPLES = 2000, 999
# Of one study's; hundreds of exact values are still far better than hundreds of noisy ones.
_EXACT_EFFORT = 20
# For each point of a sample: its two values, and a bound on their error if that is not noise.
Build = Callable[[list[float]], Scenario]  # the variant at a point
Sample = list[tuple[float, float, float]]
Inputs = Sequence[UncertainInput]
_MOST_INPUTS = 500  # the points of all samples grow as its square


@dataclass(frozen=True)
class SobolIndex:
    """The share of the variance that a `parameter` explains alone, and with all interactions."""

    parameter: str
    first_order: Estimate
    total_order: Estimate


@dataclass(frozen=True)
class Sobol:
    """What `sobol` found.

    Attributes
    ----------
    query, indices
        The measure, and each parameter's indices.
    samples, planned
        How many samples were made, and how many were asked for.
    leaders
        The parameters that may have the largest total index.
    """

    query: Query
    indices: tuple[SobolIndex, ...]
    samples: int
    planned: int
    leaders: Leaders

    @property
    def evaluations(self) -> int:
        """At how many points the measure was found."""
        return self.samples * (len(self.indices) + 2)

    @property
    def samples_needed(self) -> int | None:
        """About how many would tell the leaders apart; None if they are."""
        if self.leaders.is_decided:
            return None
        needed = min(runs_to_tell(self.leaders.gap) or 4 * self.samples, MOST_SAMPLES)
        return 2 ** math.ceil(math.log2(needed))


def find_sobol(study: Study, model: Scenario, inputs: Inputs, samples: int) -> Sobol:
    """The indices of the scenario's first measure, from exact values if they are cheap."""
    if len(inputs) > _MOST_INPUTS:
        raise NotComputable(
            f"{len(inputs):,} inputs are too many for Sobol indices; `shipram uncertainty` ranks "
            "them, and --range chooses some"
        )
    query = model.measures[0]
    points = _points(inputs, samples, study.runner.seed)
    build = partial(_variant, model, inputs)
    values = _evaluated(study, _exactly(study, build, points), samples)
    if values is None:
        variants = ([build(point) for point in sample] for sample in points.tolist())
        simulated = (_simulated(study, each, i, samples) for i, each in enumerate(variants))
        values = _evaluated(study, simulated, samples)
    assert values is not None
    if not np.isfinite(values).all():
        raise NotComputable(
            f"{label(query)} is infinite somewhere in the ranges, so it has no variance"
        )
    first, total = _with_intervals(values, study.alpha, study.runner.seed)
    names = [each.name for each in inputs]
    indices = tuple(SobolIndex(*each) for each in zip(names, first, total, strict=True))
    leaders = Leaders.among(dict(zip(names, total, strict=True)))
    return Sobol(query, indices, len(values), samples, leaders)


def _points(inputs: Inputs, samples: int, seed: int) -> np.ndarray:
    """By sample, by point (A, B, then A with each parameter from B), and by parameter."""
    from scipy.stats import qmc

    count = len(inputs)
    a, b = np.hsplit(
        qmc.Sobol(2 * count, bits=64, rng=np.random.default_rng(seed)).random(samples), 2
    )
    mixed = np.where(np.eye(count, dtype=bool), b[:, None], a[:, None])
    return values_at(inputs, np.concatenate([a[:, None], b[:, None], mixed], axis=1))


def _variant(model: Scenario, inputs: Inputs, point: list[float]) -> Scenario:
    return first_measure(scenario_at(model, inputs, point))


def _evaluated(study: Study, samples: Iterator[Sample | None], count: int) -> np.ndarray | None:
    """As many as there is time for. None if one has no values, unless only time ended it."""
    found: list[Sample] = []
    study.progress("Sobol indices", 0, count)
    for values in samples:
        if values is not None:
            found.append(values)
            study.progress("Sobol indices", len(found), count)
        if len(found) >= FEWEST_SAMPLES and study.is_out_of_time:
            break
        if values is None:
            return None
    return np.array(found)


def _exactly(study: Study, build: Build, points: np.ndarray) -> Iterator[Sample | None]:
    samples, per_sample, inputs = points.shape
    for some in (points[:1], points[1:]):
        allowance = study.allowance(_EXACT_EFFORT / samples / per_sample)
        found: Sample = []
        for solved, _ in study.solve_each(build, some.reshape(-1, inputs).tolist(), allowance):
            if solved is None:
                yield None
                return
            found.append((solved[0].value, solved[0].value, solved[0].margin))
            if len(found) == per_sample:
                yield found
                found = []
        study.exact_deadline = study.deadline  # the method works, so it may have all the time


def _simulated(study: Study, variants: list[Scenario], number: int, samples: int) -> Sample:
    jobs = [PlainJob(study.plan(variant, variant.measures), "compiled") for variant in variants]
    work = sum(job.plan.work for job in jobs)
    affordable = _USUAL_RUNS if study.is_timed else int(study.events / (samples - number) / work)
    half = max(1, (study.runs or max(4, min(_USUAL_RUNS, affordable))) // 2)
    study.charge(2 * half, work)
    study.ledger.note_runs(2 * half)
    runner = replace(study.runner, progress=None, deadline=study.deadline)
    first = number * (study.runs or _USUAL_RUNS)

    def value(job: PlainJob, start: int) -> float:
        tally = runner.run(job, range(start, start + half))
        runner.stop_if_interrupted()
        assert tally
        if tally.cut:
            raise study.limits.exceeded("events", "a run", "shorten the horizon")
        return Estimate.of(job.rows(tally, study.alpha)[0]).value

    return [(value(job, first), value(job, first + half), 0.0) for job in jobs]


def _indices(values: np.ndarray) -> tuple[np.ndarray, float]:
    """The first-order and the total indices, a row for each; and the variance.

    Without any variance they are NaN.
    """
    centred = values[..., :2] - values[:, :2, :2].mean()
    own, other = centred, centred[..., ::-1]
    variance = float((own[:, :2] * other[:, :2]).mean())
    step, other_step = (each[:, 2:] - each[:, :1] for each in (own, other))
    shares = np.array(
        [(own[:, 1:2] * other_step).mean(axis=(0, 2)), (step * other_step).mean(axis=(0, 2)) / 2]
    )
    return shares / variance if variance > 0 else np.full_like(shares, np.nan), variance


def _with_intervals(values: np.ndarray, alpha: float, seed: int) -> list[list[Estimate]]:
    """Percentile bootstrap.

    A resample without variance says nothing, and so counts as 0 and as 1.
    """
    rng = np.random.default_rng(seed)
    found, variance = _indices(values)
    # The exact value does not vary at all.
    if np.ptp(values[..., :2]) == 0 and values[..., 2].max() > 0:
        zeros = [Estimate.simulated(Interval(0.0, 0.0, 0.0), len(values))] * found.shape[1]
        return [zeros, zeros]
    again = np.array(
        [
            _indices(values[rng.integers(len(values), size=len(values))])[0]
            for _ in range(_RESAMPLES)
        ]
    )
    low = np.quantile(np.nan_to_num(again, nan=0.0), alpha / 2, axis=0)
    high = np.quantile(np.nan_to_num(again, nan=1.0), 1 - alpha / 2, axis=0)
    # Errors of the values, as a share e of their spread, move a ratio of such products by about 4 e
    # at most.
    slack = 4 * math.sqrt((values[..., 2] ** 2).mean() / variance) if variance > 0 else 1.0
    found = np.nan_to_num(found, nan=0.0)
    low = np.minimum(np.maximum(low - slack, 0.0), found)
    high = np.maximum(np.minimum(high + slack, 1.0), found)
    return [
        [Estimate.simulated(Interval(*ends), len(values)) for ends in zip(*kind, strict=True)]
        for kind in zip(found, low, high, strict=True)
    ]
