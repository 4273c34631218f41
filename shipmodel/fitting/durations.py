"""The downtimes of repairs, as a sample to which a distribution can be fitted."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from shipmodel.fitting.fit import Fit, p_in_words
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Form, Life, Records
from shipmodel.readers.tables.dates import DAY

_FEW_DAYS = 4 * DAY
_FEWEST_TO_COMPARE = 20
_LEVEL = 0.005  # for each test
_LEAST_RATIO = 1.25  # of two means; a smaller difference hardly matters


def repair_times(records: Records) -> list[float]:
    """Return the downtime of each failure that has one."""
    return [each.hours for each in records.downtimes if each.mode is not None]


def are_coarse(records: Records) -> bool:
    """Return whether totals or rounding hide the shape of the repair times."""
    if records.form is Form.TOTALS:
        return True
    times = repair_times(records)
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
    if are_coarse(records):
        return Sample([Life(statistics.fmean(times), statistics.fmean(times), len(times))])
    shortest = min(filter(None, times))
    return Sample(Life(hours, hours or shortest, n) for hours, n in Counter(times).items())


def keeps_mean(fit: Fit) -> bool:
    """Return whether the fitted mean is within 10 % of the sample's, on which availability rests.

    A few long waits among many short repairs can leave the most likely distribution far below it.
    """
    return abs(fit.family.mean(fit.values) * fit.sample.failures / fit.sample.exposure - 1) < 0.1


def differences_in_repairs(records: Records, pools_modes: bool = False) -> Iterator[str]:
    """Yield a warning if the repair times clearly differ among the ships, or over time.

    With `pools_modes` no failure mode gets a distribution of its own, so they are compared too.
    """
    jobs = [each for each in records.downtimes if each.mode is not None]
    if len(jobs) < _FEWEST_TO_COMPARE or records.form is Form.TOTALS:
        return
    if found := _compared((job.site, job.hours) for job in jobs if job.site):
        yield (
            f"the repair times differ among the ships {found}. One distribution suits none of "
            "them; fit those that differ from a table of their own"
        )
    if pools_modes and (found := _compared((job.mode or "", job.hours) for job in jobs)):
        yield (
            f"the repair times differ among the failure modes {found}. If their shares change with "
            "age, one distribution misjudges what an overhaul saves; fit each with --mode"
        )
    middle = statistics.median(job.time for job in jobs)
    halves = (("the later half" if j.time > middle else "the earlier half", j.hours) for j in jobs)
    if found := _compared(halves):
        clock = "date" if records.form.is_by_calendar else "reading"
        yield (
            f"the repair times change with the {clock} {found}. One distribution gives too much "
            "or too little downtime for each period; fit each failure mode, or each period, alone"
        )


def _compared(named_hours: Iterable[tuple[str, float]]) -> str | None:
    """Return the extreme means, if the Kruskal-Wallis test finds a clear difference."""
    groups = defaultdict(list)
    for name, hours in named_hours:
        groups[name].append(hours)
    means = {name: statistics.fmean(each) for name, each in groups.items() if len(each) >= 5}
    low, high = (pick(means, key=means.__getitem__, default="") for pick in (min, max))
    if not means or means[high] <= _LEAST_RATIO * means[low]:
        return None
    from scipy.stats import kruskal  # slow to import

    p_value = float(kruskal(*(groups[name] for name in means)).pvalue)
    if p_value >= _LEVEL:
        return None
    return (
        f"({p_in_words(p_value)}): their mean is {means[low]:,.4g} h for {low}, and "
        f"{means[high]:,.4g} h for {high}"
    )
