"""The rates of a continuous-time chain, in the forms that its solvers need."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.ctmc import kernels
from shipmodel.effort import spend


class Generator:
    """`rates[i, j]` is the rate from state i to state j.

    The diagonal is dropped, never subtracted.
    """

    def __init__(self, rates: sparse.csr_array) -> None:
        loops = rates.diagonal()
        self.rates = (rates - sparse.diags_array(loops)).tocsr() if loops.any() else rates
        self.size = rates.shape[0]
        self.leaving = self.rates @ np.ones(self.size)

    @cached_property
    def _inflows(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        inward = self.rates.tocsc()
        return (
            inward.indptr.astype(np.int64),
            inward.indices.astype(np.int32, copy=False),
            inward.data,
        )

    def sweep(self, keep: np.ndarray, scale: np.ndarray, x: np.ndarray, out: np.ndarray) -> None:
        """out = keep * x + scale * inflow; in place, by Gauss-Seidel, when `out` is `x`."""
        starts = self._inflows[0]
        spend(int(starts[-1]) + 5 * self.size + 10_000)
        if out is x or starts[-1] < 1_000_000:
            kernels.sweep(*self._inflows, keep, scale, x, out, 0, self.size)
            return
        middle = int(np.searchsorted(starts, starts[-1] // 2))
        with ThreadPoolExecutor(1) as helper:
            half = helper.submit(kernels.sweep, *self._inflows, keep, scale, x, out, 0, middle)
            kernels.sweep(*self._inflows, keep, scale, x, out, middle, self.size)
            half.result()
