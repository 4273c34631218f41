"""The downtimes of repairs, as a sample to which a distribution can be fitted."""

import statistics
from collections import Counter
from collections.abc import Sequence

from shipmodel.fitting.fit import Fit
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Life, Records
from shipmodel.readers.tables.dates import DAY

_FEW_DAYS = 4 * DAY


def repair_times(records: Records) -> list[float]:
    """Return the downtime of each failure that has one."""
    return [each.hours for each in records.downtimes if each.mode is not None]


def are_coarse(times: Sequence[float]) -> bool:
    """Return whether rounding hides their shape, as when repairs of hours are given in days."""
    if times and not any(time % DAY for time in times) and statistics.median(times) < _FEW_DAYS:
        return True
    return 5 * times.count(0.0) > len(times) or 2 * len(set(times)) <= min(len(times), 7)


def sample_of_repairs(records: Records) -> Sample:
    """Return the sample. A downtime of 0 was shorter than the shortest that the log records.

    Coarse times keep only their mean, and so serve only the exponential distribution.
    """
    times = repair_times(records)
    if not any(times):
        return Sample([])
    if are_coarse(times):
        return Sample([Life(statistics.fmean(times), statistics.fmean(times), len(times))])
    shortest = min(filter(None, times))
    return Sample(Life(hours, hours or shortest, n) for hours, n in Counter(times).items())


def keeps_mean(fit: Fit) -> bool:
    """Return whether the fitted mean is within 10 % of the sample's, on which availability rests.

    A few long waits among many short repairs can leave the most likely distribution far below it.
    """
    return abs(fit.family.mean(fit.values) * fit.sample.failures / fit.sample.exposure - 1) < 0.1
