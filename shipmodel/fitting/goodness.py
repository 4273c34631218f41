"""Testing whether a fitted distribution describes its sample.

The ages are divided into ranges with about equally many failures. The failures in each are compared
with the fitted hazard of all units that were at risk there. This is Akritas's chi-square test,
which allows for suspensions and late entry. Fitted parameters make it a little conservative.
"""

import math

import numpy as np
from scipy import special

from shipmodel.fitting.fit import Fit

_LEVEL = 0.005
_FEWEST_FAILURES = 20
_MOST_RANGES = 8
_LEAST_ERROR = 0.2  # the relative error of the hazard, below which a misfit hardly matters


def misfit(fit: Fit, unit: str) -> str | None:
    """Return a warning if the fit is clearly poor. Failures within intervals are not tested."""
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
    values = fit.values[-len(fit.family.parameters) :]
    logs = (fit.family.log_survival(values, np.minimum(sample.ages, edge)) for edge in edges[1:])
    expected = np.maximum(-np.diff([0.0, *(sample.counts @ each for each in logs)]), 1e-9)
    found = np.histogram(exact.failed, edges, weights=exact.counts)[0]
    deviances = 2 * (special.xlogy(found, found / expected) - found + expected)
    p_value = special.chdtrc(len(found) - 1, deviances.sum())
    if p_value >= _LEVEL or deviances.sum() - len(found) < _LEAST_ERROR**2 * sample.failures:
        return None
    worst = int(np.argmax(deviances))
    ages = f"from {edges[worst]:,.6g} to {min(edges[worst + 1], sample.oldest):,.6g} {unit}"
    chance = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    return (
        f"the {fit.family.name} distribution does not fit the records ({chance}): {ages} they have "
        f"{found[worst]:,.0f} cases, where it gives {expected[worst]:,.1f}. Try another "
        "distribution, or fit each cause alone. Do not choose an interval or a time limit by it"
    )
