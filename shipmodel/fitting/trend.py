"""Testing a log for a trend: whether successive lives of a unit grow shorter or longer.

Without a trend, the completed lives between two overhauls could have come in any order, and so
could the stretches between a unit's overhauls. Each of the two is tested by the covariance of order
and score, against its variance over all permutations. That holds for any distribution of lives, and
for units that differ. It has little power in a short log, so a third test asks whether the
power-law process is much more likely than a Weibull renewal process. Units that are older than
their records may hardly change within them, so a fourth test compares the young with the old. The
Laplace test assumes a constant failure rate, and is only reported.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shipmodel.fitting.families import Weibull
from shipmodel.fitting.fit import Fit, p_in_words
from shipmodel.fitting.ranks import nelson_aalen
from shipmodel.fitting.repairs import Gaps
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Cycle, Failure

_CLEAR, _LIKELY = 0.01, 0.05
# With fewer failures the chi-square distribution does not hold. With more, the third test would
# also notice that the lives are not Weibull, and the other two have power enough.
_SHORT_LOG = range(6, 41)
_FEWEST_OF_OLD_UNITS = 10


@dataclass(frozen=True)
class Trend:
    """The outcome of the test for a trend.

    Attributes
    ----------
    p_value
        The probability of so strong a trend in a log that has none.
    is_worsening
        Whether the lives grow shorter, and not longer.
    is_across_renewals
        Whether the trend is one from overhaul to overhaul, and not from repair to repair.
    laplace
        The Laplace statistic, which is standard normal if the failure rate is constant.
    """

    p_value: float
    is_worsening: bool
    is_across_renewals: bool
    laplace: float | None

    @property
    def is_clear(self) -> bool:
        """Whether no single distribution of lives should be offered for these records."""
        return self.p_value < _CLEAR

    def warning(self) -> str | None:
        """Return the warning that the trend calls for, if it does."""
        if self.p_value >= _LIKELY:
            return None
        event = "renewal" if self.is_across_renewals else "repair"
        chance = p_in_words(self.p_value)
        remedy = (
            "`shipram fit --repairs minimal` allows for that, and ranks other models. But check "
            "first that the log has all failures since the units were new"
        )
        if not self.is_worsening:
            remedy = (
                "Check that the units were new at the start, and that the later records are "
                "complete. After a change of design, fit the later lives alone; "
                "`shipram fit --repairs minimal` fits a steady improvement"
            )
        elif self.is_across_renewals:
            remedy = (
                "If an overhaul does not renew the unit, give its word the meaning 'suspension' "
                "(--event), and use --repairs"
            )
        return (
            f"the log {'shows' if self.is_clear else 'may have'} a trend: the lives grow "
            f"{'shorter' if self.is_worsening else 'longer'} from {event} to {event} ({chance}), "
            f"but the fit takes each {event} to leave the unit as new. {remedy}"
        )


def find_trend(cycles: Sequence[Cycle]) -> Trend | None:
    """Return the outcome of the test, or None if no unit has two lives to compare."""
    within, across = _from_repair_to_repair(cycles), _from_renewal_to_renewal(cycles)
    scores = [within, across, None if within is None else _against_the_power_law(cycles)]
    scores.append(_among_old_units(cycles))
    tested = [score for score in scores if score is not None]
    if not tested:
        return None
    strongest = max(tested, key=abs)
    p_value = min(len(tested) * math.erfc(abs(strongest) / math.sqrt(2)), 1.0)
    return Trend(p_value, strongest > 0, strongest == across, _laplace(cycles))


def trend_across_renewals(cycles: Sequence[Cycle]) -> Trend | None:
    """Return the test from overhaul to overhaul alone, for a fit that allows for the repairs."""
    score = _from_renewal_to_renewal(cycles)
    if score is None:
        return None
    return Trend(math.erfc(abs(score) / math.sqrt(2)), score > 0, True, _laplace(cycles))


def _against_the_power_law(cycles: Sequence[Cycle]) -> float | None:
    """Return the root of the deviance by which minimal repair beats renewal, signed by its trend.

    Both models contain the Poisson process, so the deviance is at most chi-square with one degree.
    """
    if sum(len(cycle.failures) for cycle in cycles) > 2 * _SHORT_LOG.stop:
        return None
    known = [cycle.from_known_age() for cycle in cycles]
    count = sum(len(cycle.failures) for cycle in known)
    shortest = 0.03 * sum(cycle.length for cycle in known) / max(count, 1)
    gaps = Gaps([_without_rework(cycle, shortest) for cycle in known])
    renewal, minimal = (Fit(Weibull(), gaps.sample(restores, 1)) for restores in (1.0, 0.0))
    if renewal.sample.failures not in _SHORT_LOG:
        return None
    deviance = 2 * (minimal.peak.log_likelihood - renewal.peak.log_likelihood)
    return math.copysign(math.sqrt(max(deviance, 0.0)), minimal.values[0] - 1)


def _among_old_units(cycles: Sequence[Cycle]) -> float | None:
    """Return how much older the units are at their failures than on average, in standard errors.

    This is the score test of the power-law process. Under renewal, the rate of failures is steady
    from an age of about two lives on, so younger ages are left out.
    """
    old = [(cycle.age, cycle) for cycle in cycles if cycle.age]
    gaps = [b.found - a.found for _, cycle in old for a, b in pairwise(cycle.failures)]
    if len(gaps) < _FEWEST_OF_OLD_UNITS or not any(gaps):
        return None
    steady = 2 * sum(c.length for _, c in old) / sum(len(c.failures) for _, c in old)
    old = [(age, cycle) for age, cycle in old if age + cycle.length > max(age, steady)]
    # A failure that begins or ends the watch says nothing about where failures fall within it.
    failed = [
        np.log(
            [age + f.found for f in cycle.failures if max(steady - age, 0) < f.found < cycle.length]
        )
        for age, cycle in old
    ]
    counts = np.array([len(each) for each in failed])
    if counts.sum() < _FEWEST_OF_OLD_UNITS:
        return None
    spans = np.maximum([(age, age + cycle.length) for age, cycle in old], steady)
    # Each unit's time, and its integrals of the logarithm of the age and of the square of that.
    logs = np.log(spans) - 1
    time, first, second = (np.diff(spans * each).ravel() for each in (1, logs, logs**2 + 1))
    mean = first.sum() / time.sum()
    variance = counts.sum() * (second.sum() / time.sum() - mean**2)
    if variance < 1e-9:
        return None
    score = np.sum(np.concatenate(failed) - mean)
    # Units that differ, and lives that scatter widely, make the counts scatter more than by chance.
    even = counts.sum() * time / time.sum()
    residuals = counts - even * (1 + score / variance * (first / time - mean))
    scatter = np.sum(residuals**2 / even) / max(len(old) - 2, 1)
    return float(score / math.sqrt(variance * max(scatter, np.var(gaps) / np.mean(gaps) ** 2, 1)))


def _without_rework(cycle: Cycle, shortest: float) -> Cycle:
    """Very short lives among long ones suit no Weibull distribution, and would count as a trend."""
    kept: list[Failure] = []
    for failure in cycle.failures:
        if failure.found > shortest + (kept[-1].found if kept else 0.0):
            kept.append(failure)
    return replace(cycle, failures=kept)


def _from_repair_to_repair(cycles: Sequence[Cycle]) -> float | None:
    """Score each life by its rank among all, as the log-rank test does; the shortest is highest."""
    gaps = []
    for cycle in cycles:
        times = [0.0] * (cycle.age == 0) + [failure.found for failure in cycle.failures]
        gaps += [np.round(np.diff(times), 6)] if len(times) > 2 else []
    if not gaps:
        return None
    joined = np.concatenate(gaps)
    ordered = np.sort(joined)
    ranks = np.searchsorted(ordered, joined) + np.searchsorted(ordered, joined, side="right")
    return _standard_score(np.log1p(-ranks / (2 * len(ranks))), map(len, gaps))


def _from_renewal_to_renewal(cycles: Sequence[Cycle]) -> float | None:
    """A cycle's score is its number of failures, less the cumulative hazard of its lives."""
    units = defaultdict(list)
    for cycle in cycles:
        if cycle.age == 0 and cycle.ends_in_renewal:
            units[cycle.unit].append(cycle)
    runs = [run for run in units.values() if len(run) > 1]
    whole = [cycle for run in runs for cycle in run]
    lives = [(i, life) for i, cycle in enumerate(whole) for life in cycle.lives()]
    has_failed = np.array([life.is_failure for _, life in lives])
    if not has_failed.any():
        return None
    ends = np.round([life.failed if life.is_failure else life.survived for _, life in lives], 6)
    rows = (ends, np.where(has_failed, ends, math.inf), np.ones(len(ends)), np.zeros(len(ends)))
    sample = Sample(np.column_stack(rows))
    residuals = has_failed - nelson_aalen(sample, ends)
    scores = np.bincount([i for i, _ in lives], residuals, len(whole))
    return _standard_score(scores, map(len, runs))


def _standard_score(scores: np.ndarray, lengths: Iterable[int]) -> float | None:
    """Return the covariance of order and score within runs of these lengths, in standard errors.

    The order enters by its logarithm, since the first lives of an ageing unit differ most.
    """
    sizes = np.fromiter(lengths, int)
    runs = np.repeat(np.arange(len(sizes)), sizes)
    order = np.log1p(np.arange(len(runs)) - (np.cumsum(sizes) - sizes)[runs])
    places, centred = (each - (np.bincount(runs, each) / sizes)[runs] for each in (order, scores))
    variance = np.bincount(runs, places**2) * np.bincount(runs, centred**2) @ (1 / (sizes - 1))
    return float(places @ centred / math.sqrt(variance)) if variance > 1e-12 else None


def _laplace(cycles: Sequence[Cycle]) -> float | None:
    """A failure that begins or ends the watch says nothing about where failures fall within it."""
    excess = variance = 0.0
    for cycle in cycles:
        times = [each.found for each in cycle.failures if 0 < each.found < cycle.length]
        excess += sum(times) - len(times) * cycle.length / 2
        variance += len(times) * cycle.length**2 / 12
    return excess / math.sqrt(variance) if variance else None
