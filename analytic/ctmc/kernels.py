"""The inner loops of the chain methods (numba). Sparse matrices come as the three arrays of CSR."""

import numpy as np

from shipmodel.jit import inline, kernel

_ROWS_AT_ONCE = 128


@inline
def _same(a: np.ndarray, i: int, b: np.ndarray, j: int) -> bool:
    for word in range(a.shape[1]):
        if a[i, word] != b[j, word]:
            return False
    return True


@kernel
def intern(
    known: np.ndarray, count: int, table: np.ndarray, rows: np.ndarray, numbers: np.ndarray
) -> int:
    """Number each row, appending new ones to `known`.

    `table` holds number + 1. Returns the new count.
    """
    for i in range(len(rows)):
        key = 0
        for word in range(rows.shape[1]):
            key = (key ^ rows[i, word]) * 0x2545F4914F6CDD1D
            key ^= (key >> 32) & 0xFFFFFFFF
        slot = (key * 0x5851F42D4C957F2D >> 32) & (len(table) - 1)
        while table[slot] and not _same(known, table[slot] - 1, rows, i):
            slot = (slot + 1) & (len(table) - 1)
        if not table[slot]:
            for word in range(rows.shape[1]):
                known[count, word] = rows[i, word]
            count += 1
            table[slot] = count
        numbers[i] = table[slot] - 1
    return count


@kernel
def gth(rates: np.ndarray, out: np.ndarray) -> None:
    """The unnormalised stationary vector of an irreducible chain, by GTH elimination.

    The states are taken out from the last to the first. With s_k the sum of q_kj over j < k, taking
    out state k leaves the chain watched only in the others, whose rates are

        q_ij + q_ik q_kj / s_k    for i, j < k.

    Balance at k then gives x_k as the sum of x_i q_ik / s_k over i < k, from x_0 = 1. This is
    Gaussian elimination in which the pivot is a sum of rates. It never subtracts, so tiny
    probabilities keep their relative accuracy.

    Parameters
    ----------
    rates : (n, n) array
        q_ij; the diagonal is not read. It is overwritten.
    out : (n,) array
        Receives x.

    References
    ----------
    The method is Grassmann, Taksar and Heyman's (1985), as `quantecon.markov.gth_solve` gives it.
    """
    for k in range(len(out) - 1, 0, -1):
        leaving, first = 0.0, k
        for j in range(k - 1, -1, -1):
            if rates[k, j] != 0.0:
                leaving += rates[k, j]
                first = j
        for i in range(k):
            if rates[i, k] != 0.0:
                share = rates[i, k] = rates[i, k] / leaving
                for j in range(np.uint64(first), np.uint64(k)):
                    rates[i, j] += share * rates[k, j]
    out[0] = 1.0
    for k in range(1, len(out)):
        total = 0.0
        for i in range(k):
            total += out[i] * rates[i, k]
        out[k] = total
        if total > 1e100:
            for i in range(k + 1):
                out[i] /= total


@kernel
def sweep(
    starts: np.ndarray,
    sources: np.ndarray,
    rates: np.ndarray,
    keep: np.ndarray,
    scale: np.ndarray,
    x: np.ndarray,
    out: np.ndarray,
    first: int,
    end: int,
) -> None:
    """out[i] = keep[i] * x[i] + scale[i] * (inflow of i).

    With `out` = `x`, this is a Gauss-Seidel sweep.
    """
    for i in range(np.uint64(first), np.uint64(end)):
        inflow = 0.0
        for k in range(np.uint64(starts[i]), np.uint64(starts[i + np.uint64(1)])):
            inflow += rates[k] * x[np.uint32(sources[k])]
        value = keep[i] * x[i] + scale[i] * inflow
        out[i] = value if value > 1e-290 else 0.0  # subnormal numbers are very slow


@kernel
def substitute(
    starts: np.ndarray, sources: np.ndarray, rates: np.ndarray, scale: np.ndarray, z: np.ndarray
) -> None:
    """z[i] = (z[i] + inflow of i) * scale[i], in order, for a strictly lower triangular CSR."""
    for i in range(len(z)):
        inflow = z[i]
        for k in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            inflow += rates[k] * z[np.uint32(sources[k])]
        z[i] = inflow * scale[i]


@kernel
def transpose(rows: np.ndarray, columns: np.ndarray) -> None:
    """columns = rows.T, a few rows at a time so that they stay in the cache."""
    for first in range(0, rows.shape[0], _ROWS_AT_ONCE):
        for j in range(np.uint64(rows.shape[1])):
            for i in range(np.uint64(first), np.uint64(min(first + _ROWS_AT_ONCE, rows.shape[0]))):
                columns[j, i] = rows[i, j]
