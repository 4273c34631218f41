"""Percentiles of what single runs give: the good year and the bad one, and not their mean."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from shipmodel.model.measures import Query, Span
from shipmodel.results import PERCENTILES, Percentile, Row
from simulator.experiment import Observations
from simulator.statistics.estimators import Estimators
from simulator.statistics.histogram import Histogram
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally

# A run only says yes or no to these, or they are a ratio of means.
_NO_AMOUNT = ("lowest_availability", "stockout_probability", "crew_waiting_time")


def has_percentiles(query: Query) -> bool:
    """Whether the measure is the mean of an amount that each run has."""
    if query.kind.span is Span.HORIZON:
        return query.measure not in _NO_AMOUNT
    return query.measure in ("mttf", "surviving_capacity")


def with_histograms(tally: Tally, estimators: Estimators, seen: Observations) -> Tally:
    """The tally of a batch, with a histogram of each real outcome."""
    histograms = (Histogram.of(outcome.values(seen)) for outcome in estimators.outcomes)
    return replace(tally, histograms=tuple(histograms))


def with_percentiles(
    rows: Sequence[Row], estimators: Estimators, tally: Tally, alpha: float
) -> list[Row]:
    """The estimators' rows, with percentiles wherever the measure has them."""
    found = []
    for row, estimator in zip(rows, estimators.each, strict=True):
        percentiles: dict[str, Any] = {}
        if has_percentiles(estimator.query):
            histogram = tally.histograms[estimator.index]
            ceiling = estimators.outcomes[estimator.index].ceiling
            offset, slope = estimator.scaling
            for name, share in PERCENTILES.items():
                # Availability is kept as the time down, whose high percentile is its low one.
                own = histogram.percentile(share if slope >= 0 else 1 - share, alpha, ceiling)
                percentiles[name] = Percentile(*Interval(*own).scaled(offset, slope))
        found.append(replace(row, **percentiles))
    return found
