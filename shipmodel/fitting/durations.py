"""The downtimes of repairs, as a sample to which a distribution can be fitted."""

from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Life, Records


def repair_times(records: Records) -> list[float]:
    """Return the downtime of each failure that has one."""
    return [each.hours for each in records.downtimes if each.mode is not None]


def sample_of_repairs(records: Records) -> Sample:
    """Return the sample. A downtime of 0 was shorter than the shortest that the log records."""
    times = repair_times(records)
    shortest = min(filter(None, times), default=0.0)
    return Sample(Life(hours, hours or shortest) for hours in times if shortest)
