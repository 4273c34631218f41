"""Running statistics of batches of runs. Their size does not grow with the number of runs."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.statistics.histogram import Histogram

if TYPE_CHECKING:
    from scipy import sparse


def _same(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Runs that differ only by rounding must not pass for runs in which something happened."""
    with np.errstate(invalid="ignore"):
        return abs(a - b) <= 1e-12 * abs(b)


@dataclass(frozen=True)
class Tally:
    """Counts of yes-or-no outcomes, and the moments and extremes of each real outcome."""

    runs: int
    events: int
    cut: bool
    counts: np.ndarray
    mean: np.ndarray
    squares: np.ndarray  # sums of squared deviations
    products: np.ndarray  # sums of products with the next column's deviations, for ratios
    least: np.ndarray
    at_least: np.ndarray  # how many runs gave the least
    most: np.ndarray
    at_most: np.ndarray
    histograms: tuple[Histogram, ...] = ()  # of each real outcome, if percentiles are asked for
    pilot_counts: np.ndarray | None = None  # of other runs, so free to guide an interval

    @classmethod
    def of(cls, counts: np.ndarray, columns: np.ndarray, events: int, cut: bool) -> "Tally":
        """`columns` has a row for each outcome, and a column for each run."""
        with np.errstate(invalid="ignore", over="ignore"):  # a time to failure may be infinite
            mean = columns.mean(axis=1)
            least = columns.min(axis=1)
            most = columns.max(axis=1)
            deviations = columns - mean[:, None]
            squares = (deviations * deviations).sum(axis=1)
            products = (deviations[:-1] * deviations[1:]).sum(axis=1)
        at_least, at_most = (_same(columns, end[:, None]).sum(axis=1) for end in (least, most))
        return cls(
            columns.shape[1],
            events,
            cut,
            counts,
            mean,
            squares,
            products,
            least,
            at_least,
            most,
            at_most,
        )

    @classmethod
    def of_sparse(cls, columns: "sparse.csr_array", events: int, cut: bool) -> "Tally":
        """As `of`, for outcomes that are 0 in most runs and never negative.

        It keeps no `products`.
        """
        columns.eliminate_zeros()
        count, runs = columns.shape
        filled = np.diff(columns.indptr)
        outcome = np.repeat(np.arange(count), filled)
        zeros = runs - filled
        mean = np.bincount(outcome, columns.data, count) / runs
        squares = np.bincount(outcome, (columns.data - mean[outcome]) ** 2, count) + zeros * mean**2
        least, most = (end(axis=1).toarray().ravel() for end in (columns.min, columns.max))
        at_least, at_most = (
            np.bincount(outcome[_same(columns.data, end[outcome])], minlength=count)
            + zeros * (end == 0)
            for end in (least, most)
        )
        no_counts = np.zeros(0, np.int64)
        no_products = np.zeros(count - 1)
        return cls(
            runs, events, cut, no_counts, mean, squares, no_products, least, at_least, most, at_most
        )

    def part(self, counts: range, columns: range) -> "Tally":
        """The tally of these counts and columns alone."""
        kept = {
            name: getattr(self, name)[columns]
            for name in ("mean", "squares", "least", "at_least", "most", "at_most")
        }
        products = self.products[columns[:-1]]
        return replace(
            self, counts=self.counts[counts], products=products, pilot_counts=None, **kept
        )

    def to_dict(self) -> dict[str, Any]:
        """As a checkpoint stores it."""
        numbers = (f.name for f in fields(self) if f.name not in ("histograms", "pilot_counts"))
        saved = {name: np.asarray(getattr(self, name)).tolist() for name in numbers}
        if self.histograms:
            saved["histograms"] = [[each.tolist() for each in bins] for bins in self.histograms]
        return saved

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Tally":
        """The reverse of `to_dict`."""
        parts: dict[str, Any] = {
            name: np.array(value) if isinstance(value, list) else value
            for name, value in saved.items()
            if name != "histograms"
        }
        histograms = (Histogram(*map(np.array, each)) for each in saved.get("histograms", ()))
        return cls(**parts, histograms=tuple(histograms))


def merge(a: Tally | None, b: Tally) -> Tally:
    """The tally of both, by the pairwise update of Chan, Golub and LeVeque.

    With d the difference of the means, the sum of squared deviations is the two sums plus
    d^2 n_a n_b / (n_a + n_b), so no large numbers cancel. Batches are merged in the order of their
    runs, whoever computed them.
    """
    if a is None:
        return b
    runs = a.runs + b.runs
    least = np.minimum(a.least, b.least)
    most = np.maximum(a.most, b.most)
    with np.errstate(invalid="ignore", over="ignore"):
        step, weight = b.mean - a.mean, a.runs * b.runs / runs
        return Tally(
            runs=runs,
            events=a.events + b.events,
            cut=a.cut or b.cut,
            counts=a.counts + b.counts,
            mean=a.mean + step * (b.runs / runs),
            squares=a.squares + b.squares + step * step * weight,
            products=a.products + b.products + step[:-1] * step[1:] * weight,
            least=least,
            at_least=a.at_least * _same(a.least, least) + b.at_least * _same(b.least, least),
            most=most,
            at_most=a.at_most * _same(a.most, most) + b.at_most * _same(b.most, most),
            histograms=tuple(map(Histogram.merged, a.histograms, b.histograms)),
        )
