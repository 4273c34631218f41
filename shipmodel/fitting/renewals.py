"""Testing what a repair in a log renews: the whole unit, one failure mode, or a part of its age.

The models that are compared describe the same failures, so their likelihoods can be compared.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from shipmodel.fitting.families import Weibull
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.repairs import Repairs, fit_of_repairs
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Cycle, Records

CLEARLY = 3.0  # in log likelihood: one reading makes the records 20 times as probable
_CLEAR_LEAD = 8.0  # in Akaike's criterion
_FAILURES_TO_TEST = range(20, 5000)  # with more, the test for a trend has power enough


class Readings(NamedTuple):
    """How the renewal of the whole unit compares with that of one mode.

    `support` is its lead in log likelihood, and `scale_ratio` the ratio of the Weibull scales.
    """

    support: float
    scale_ratio: float


def compare_readings(cycles: Sequence[Cycle], mode: str) -> Readings | None:
    """Return the comparison for one mode, or None if its failures do not allow one."""
    cycles = [cycle.from_known_age(mode) for cycle in cycles]
    whole = [life if life.mode == mode else life.suspended() for c in cycles for life in c.lives()]
    alone = [life for cycle in cycles for life in cycle.of_mode(mode).lives()]
    if not any(life.is_failure for life in alone):
        return None
    replaced, repaired = (Fit(Weibull(), Sample(lives)) for lives in (whole, alone))
    if replaced.refusal or repaired.refusal:
        return None
    support = replaced.peak.log_likelihood - repaired.peak.log_likelihood
    return Readings(support, replaced.values[1] / repaired.values[1])


def partial_renewal(fit: Fit, records: Records) -> str | None:
    """Return a warning if Kijima II fits clearly better than this distribution of lives.

    Where a repair renews one of several parts that wear, the failures soon come at a steady rate.
    The log then has hardly any trend, and its lives look random, although an overhaul would help.
    """
    if not records.cycles or fit.refusal or fit.sample.failures not in _FAILURES_TO_TEST:
        return None
    cycles = [cycle.from_known_age() for cycle in records.cycles]
    renewal = fit_of_repairs(Repairs.NEW, Weibull(), cycles, None)
    partial = fit_of_repairs(Repairs.KIJIMA_2, Weibull(), cycles, None)
    lead = min(fit.criterion, renewal.criterion) - partial.criterion
    if not lead > _CLEAR_LEAD or partial.values[1] <= 1:
        return None
    return (
        "the log fits clearly better if a repair does not make the unit as new, as when it renews "
        "only one of several parts. One distribution of lives then hides the wear, and the gain "
        "from an overhaul. Use --repairs kijima2, or add a column of failure modes"
    )


def seem_renewed(records: Records, law: str) -> bool:
    """Return whether renewal fits clearly better than minimal repair.

    It serves where the four models are not ranked: for a `law` other than Weibull's, and for units
    that are older than their records, whose lives count from their first failure.
    """
    is_ranked = law == Weibull.name and not any(cycle.age for cycle in records.cycles)
    if is_ranked or law == "exponential":  # the latter makes both models the same
        return False
    known = [(cycle, cycle.from_known_age()) for cycle in records.cycles if cycle.age is not None]
    aged = [replace(rest, age=(c.age or 0.0) + c.length - rest.length) for c, rest in known]
    renewal = fit_of_repairs(Repairs.NEW, Weibull(), [rest for _, rest in known], None)
    minimal = fit_of_repairs(Repairs.MINIMAL, Weibull(), aged, None)
    if renewal.refusal:
        return False
    return renewal.peak.log_likelihood - minimal.peak.log_likelihood > CLEARLY
