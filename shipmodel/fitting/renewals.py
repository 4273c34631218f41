"""Whether a failure in a log renews only the mode that failed, or the whole unit.

Both readings describe the same failures of a mode, so their likelihoods can be compared.
"""

from collections.abc import Sequence
from typing import NamedTuple

from shipmodel.fitting.families import Weibull
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Records

CLEARLY = 3.0  # in log likelihood: one reading makes the records 20 times as probable


class Readings(NamedTuple):
    """How the renewal of the whole unit compares with that of one mode.

    `support` is its lead in log likelihood, and `scale_ratio` the ratio of the Weibull scales.
    """

    support: float
    scale_ratio: float


def compare_readings(records: Records, mode: str) -> Readings | None:
    """Return the comparison for one mode, or None if its failures do not allow one."""
    cycles = [cycle.from_known_age(mode) for cycle in records.cycles]
    whole = [life if life.mode == mode else life.suspended() for c in cycles for life in c.lives()]
    alone = [life for cycle in cycles for life in cycle.of_mode(mode).lives()]
    if not any(life.is_failure for life in alone):
        return None
    replaced, repaired = (Fit(Weibull(), Sample(lives)) for lives in (whole, alone))
    if replaced.refusal or repaired.refusal:
        return None
    support = replaced.peak.log_likelihood - repaired.peak.log_likelihood
    return Readings(support, replaced.values[1] / repaired.values[1])


def seem_replaced_whole(records: Records, modes: Sequence[str]) -> bool:
    """Return whether these modes together clearly fit better if each failure renews them all."""
    compared = filter(None, (compare_readings(records, mode) for mode in modes))
    return sum(each.support for each in compared) > CLEARLY
