"""Testing whether a fitted distribution describes its sample.

The ages are divided into ranges with about equally many failures. The failures in each are compared
with the fitted hazard of all units that were at risk there. This is Akritas's chi-square test,
which allows for suspensions and late entry. Fitted parameters make it a little conservative.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from shipmodel.fitting.fit import Fit, p_in_words
from shipmodel.fitting.repairs import Gaps, Repairs
from shipmodel.readers.records.records import Cycle

_LEVEL = 0.005
_FEWEST_FAILURES = 20
_MOST_RANGES = 8
_LEAST_ERROR = 0.2  # the relative error of the hazard, below which a misfit hardly matters


def misfit(fit: Fit, unit: str) -> str | None:
    """Return a warning if the distribution is clearly a poor fit."""
    sample = fit.sample

    def hazard_until(age: float) -> float:
        return float(sample.counts @ _hazard(fit, np.minimum(sample.ages, age)))

    found = _worst_range(fit, hazard_until, unit)
    return found and (
        f"the {fit.family.name} distribution does not fit the records {found}. Try another "
        "distribution, or fit each cause alone. Do not choose an interval or a time limit by it"
    )


def misfit_of_repairs(fit: Fit, model: Repairs, cycles: Sequence[Cycle], unit: str) -> str | None:
    """Return a warning if the model of repairs misses how the failures go with the real age."""
    if fit.refusal:
        return None
    gaps = Gaps([cycle for cycle in cycles if model.can_use(cycle)])
    restores = model.restores_in(fit)
    virtual = gaps.virtual_ages(restores, model.kijima)

    def hazard_until(age: float) -> float:
        run = np.clip(age - gaps.ages, 0, gaps.survived)
        return float((_hazard(fit, virtual + run) - _hazard(fit, virtual)).sum())

    found = _worst_range(fit, hazard_until, unit)
    return found and (
        f"the model {model} does not fit the records {found}. Early failures and wear may be "
        "mixed; look at the plot, and fit each cause alone. Do not plan overhauls by this model"
    )


def _hazard(fit: Fit, ages: np.ndarray) -> np.ndarray:
    """Return the cumulative hazard at each age."""
    return -fit.family.log_survival(fit.family_values, np.maximum(ages, 1e-12))


def _worst_range(fit: Fit, hazard_until: Callable[[float], float], unit: str) -> str | None:
    """Describe where a poor fit is worst. A sample with failures within intervals is not tested.

    `hazard_until` gives the number of failures that the fit expects up to an age.
    """
    sample, exact = fit.sample, fit.sample.exact
    if fit.refusal or sample.has_intervals or sample.failures < _FEWEST_FAILURES:
        return None
    ranges = min(sample.failures // 5, _MOST_RANGES)
    shares = np.arange(1, ranges) / ranges
    lasts = np.unique(np.searchsorted(np.cumsum(exact.counts), shares * sample.failures))
    lasts = lasts[lasts < len(exact.failed) - 1]
    # An edge lies between two ages, so that rounded ages fall on the right side of it.
    edges = np.concatenate(([0], (exact.failed[lasts] + exact.failed[lasts + 1]) / 2, [math.inf]))
    if len(edges) < 4:
        return None
    expected = np.maximum(np.diff([0.0, *map(hazard_until, edges[1:])]), 1e-9)
    found = np.histogram(exact.failed, edges, weights=exact.counts)[0]
    deviances = 2 * (special.xlogy(found, found / expected) - found + expected)
    p_value = special.chdtrc(len(found) - 1, deviances.sum())
    if p_value >= _LEVEL or deviances.sum() - len(found) < _LEAST_ERROR**2 * sample.failures:
        return None
    worst = int(np.argmax(deviances))
    ages = f"from {edges[worst]:,.6g} to {min(edges[worst + 1], sample.oldest):,.6g} {unit}"
    chance = p_in_words(p_value)
    return (
        f"({chance}): {ages}, {found[worst]:,.0f} are observed and {expected[worst]:,.1f} expected"
    )
