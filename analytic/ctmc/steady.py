"""Long-run probabilities and times to absorption, for stiff, periodic and reducible chains too.

All comes down to the stationary vector x of an irreducible chain with the rates q, for which the
flow out of each state equals the flow into it:

    x_j (sum of q_jk over k) = sum of x_i q_ij over i.

Small chains solve this by elimination (`kernels.gth`), and large ones by iteration.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from analytic.ctmc import kernels
from analytic.ctmc.generator import Generator
from shipmodel.effort import spend
from shipmodel.errors import NotComputable

# States up to which elimination is used first, and after iteration fails.
_DIRECT, _LAST_RESORT = 1200, 9000
_TOLERANCE = 1e-12


class Solution(NamedTuple):
    """A value for each state, their relative error, and the method in words."""

    vector: np.ndarray
    error: float  # relative
    method: str


def _eliminate(chain: Generator) -> Solution:
    spend(chain.size**3 / 10)
    vector = np.empty(chain.size)
    kernels.gth(chain.rates.toarray(), vector)
    return Solution(vector / vector.sum(), chain.size * 4e-16, "GTH elimination")


def _iterate(chain: Generator) -> Solution | None:
    """Gauss-Seidel: set each x_j in turn to its inflow over its rate of leaving.

    Let d be the largest change of any x_j relative to itself, and r its ratio to the one before. If
    the changes go on shrinking so, the error is at most d / (1 - r). That is an estimate, and no
    bound. Returns None if it does not settle.
    """
    x = np.zeros(chain.size)
    x[0] = 1.0
    keep = np.zeros(chain.size)
    scale = 1 / chain.leaving
    keep[0], scale[0] = 0.5, scale[0] / 2  # else the first sweep would empty the start
    if chain.size <= _LAST_RESORT:
        most = 3000
    else:
        most = int(max(500, 4e10 / (chain.rates.nnz + 10 * chain.size)))
    change = math.inf
    for done in range(0, most, 4):
        if done == 60:  # damping breaks the cycles in which plain sweeps can be caught
            keep = np.full(chain.size, 0.1)
            scale = 0.9 / chain.leaving
        before = x.copy()
        for _ in range(4):
            chain.sweep(keep, scale, x, x)
        x /= x.sum()
        earlier = change
        change = float(np.max(abs(x - before) / (x + 1e-200)))
        error = change / (1 - change / earlier) if change < earlier else math.inf
        if change < 2e-15 or error < _TOLERANCE:
            return Solution(x, min(error, _TOLERANCE) + 1e-14, "Gauss-Seidel")
    return None


def stationary(chain: Generator) -> Solution:
    """The stationary distribution of an irreducible chain."""
    found = _iterate(chain) if chain.size > _DIRECT else None
    if found is None and chain.size > _LAST_RESORT:
        raise NotComputable(
            f"Gauss-Seidel does not converge on this chain of {chain.size:,} states; simulate it"
        )
    return found or _eliminate(chain)


def _reachable(rates: sparse.csr_array, start: np.ndarray) -> np.ndarray:
    steps = csgraph.dijkstra(rates, indices=np.flatnonzero(start), unweighted=True, min_only=True)
    return np.isfinite(steps)


def _classes(chain: Generator) -> tuple[np.ndarray, np.ndarray]:
    """The class of each state, and whether each state's class is closed."""
    count, labels = csgraph.connected_components(chain.rates, connection="strong")
    closed = np.ones(count, bool)
    if count > 1:
        sources = np.repeat(labels, np.diff(chain.rates.indptr))
        closed[sources[sources != labels[chain.rates.indices]]] = False
    return labels, closed[labels]


def _sojourns(chain: Generator, start: np.ndarray, inside: np.ndarray) -> Solution:
    """The expected time in each state of a set that is surely left.

    Leaving leads to one more state 0, which returns to the start at rate 1. That chain is
    irreducible, and spends on average 1 h of each cycle in 0. So the times are x_j / x_0.
    """
    times = np.zeros(chain.size)
    mass = start[inside].sum()
    if not mass:
        return Solution(times, 0.0, "GTH elimination")
    rows = chain.rates[inside]
    exits = rows @ (~inside).astype(float)
    back = sparse.csr_array(start[None, inside] / mass)
    closed = sparse.block_array(
        [[None, back], [sparse.csr_array(exits[:, None]), rows[:, inside]]], format="csr"
    )
    found = stationary(Generator(closed))
    times[inside] = found.vector[1:] / found.vector[0] * mass
    return found._replace(vector=times)


def long_run(chain: Generator, start: np.ndarray) -> Solution:
    """The long-run share of time in each state.

    Each closed class has its stationary vector, times the chance of ending in that class: its share
    of the start, plus the flow into it over the expected times in the passing states.
    """
    labels, closed = _classes(chain)
    if labels.max() == 0:
        return stationary(chain)
    passing = _sojourns(chain, start, ~closed & _reachable(chain.rates, start))
    vector = (start + passing.vector @ chain.rates) * closed
    error, method = passing.error, passing.method
    order = np.argsort(labels, kind="stable")
    bounds = np.append(0, np.cumsum(np.bincount(labels)))
    for label in np.unique(labels[(vector > 0) & (chain.leaving > 0)]):
        members = order[bounds[label] : bounds[label + 1]]
        found = stationary(Generator(chain.rates[members][:, members]))
        vector[members] = found.vector * vector[members].sum()
        error = max(error, passing.error + found.error)
        method = found.method
    return Solution(vector, error, method)


def until_leaving(chain: Generator, start: np.ndarray, inside: np.ndarray) -> Solution | None:
    """The expected time in each state before the chain first leaves `inside`.

    None if it may never leave.
    """
    stopped = Generator((sparse.diags_array(inside.astype(float)) @ chain.rates).tocsr())
    stopped.rates.eliminate_zeros()
    visited = inside & _reachable(stopped.rates, start)
    return None if (visited & _classes(stopped)[1]).any() else _sojourns(stopped, start, visited)
