"""Linear systems in an expansion's A, which is too large to factorise.

With the stages in the Schur basis, and each face put just before its target, only the moves back to
an earlier state keep A from being triangular. So given the flows y of those moves, one forward
substitution, a *sweep*, gives x and from it the next y. GMRES finds the y that a sweep leaves as it
is. How many sweeps that takes does not depend on how stiff the rates are.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from analytic.ctmc.kernels import substitute
from analytic.numerical.expansion import Rates
from shipmodel.effort import spend
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable

Map = Callable[[np.ndarray], np.ndarray]
_MOST_VECTORS, _RESTARTS = 200, 4
_MOST_STEPS = 80


class Sweeps:
    """For the part of the system that `inside` marks. `state_of` has the state of each unknown."""

    def __init__(
        self, rates: Rates, state_of: np.ndarray, inside: np.ndarray | None = None
    ) -> None:
        within, leaving, entering, owners = rates
        if inside is not None:
            faces = np.isin(owners, state_of[inside])
            within, leaving = within[inside][:, inside], leaving[faces][:, inside]
            entering, owners, state_of = entering[inside][:, faces], owners[faces], state_of[inside]
        spend(200 * (within.nnz + leaving.nnz + entering.nnz))
        order = np.argsort(np.concatenate([2 * state_of + 1, 2 * owners]), kind="stable")
        position = np.argsort(order).astype(np.int32)
        self.of_x, of_faces = np.split(position, [len(state_of)])
        self.diagonal = within.diagonal()
        within, leaving, entering = (each.tocoo() for each in (within, leaving, entering))
        feeds = within.row != within.col
        forward = owners[leaving.row] > state_of[leaving.col]
        pieces = [
            (self.of_x[within.row[feeds]], self.of_x[within.col[feeds]], within.data[feeds]),
            (self.of_x[entering.row], of_faces[entering.col], entering.data),
            (
                of_faces[leaving.row[forward]],
                self.of_x[leaving.col[forward]],
                leaving.data[forward],
            ),
        ]
        rows, columns, values = (np.concatenate(field) for field in zip(*pieces, strict=True))
        self.feeds = sparse.csr_array((values.astype(complex), (rows, columns)), (len(order),) * 2)
        fed_back, rows = np.unique(leaving.row[~forward], return_inverse=True)
        self.of_y = of_faces[fed_back]
        cells = leaving.data[~forward], (rows, leaving.col[~forward])
        self.back = sparse.csr_array(cells, (len(fed_back), len(state_of)))

    def sweep(self, shift: float) -> Callable[[np.ndarray | float, np.ndarray | float], np.ndarray]:
        """The function of b and y that gives the x with (shift - A) x = b, if y were right."""
        pivots = shift - self.diagonal
        scale = np.ones(self.feeds.shape[0], complex)
        # Only an empty place of a booked clock has no pivot.
        scale[self.of_x] = np.divide(1, pivots, out=np.zeros_like(pivots), where=pivots != 0)
        feeds = self.feeds

        def solve(b: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
            spend(3 * (feeds.nnz + self.back.nnz) + 30 * len(scale) + 150_000)
            z = np.zeros(len(scale), complex)
            z[self.of_x] = b
            z[self.of_y] = y
            substitute(feeds.indptr, feeds.indices, feeds.data, scale, z)
            return z[self.of_x]

        return solve

    def resolvent(self, shift: float, tolerance: float) -> Map:
        """The function that gives the x with (shift - A) x = b, for a shift above 0."""
        sweep = self.sweep(shift)

        def solve(b: np.ndarray) -> np.ndarray:
            x = sweep(b, 0.0)
            first = self.back @ x
            if not first.any():
                return x
            allowed = tolerance * float(np.linalg.norm(first))
            return sweep(b, _solved(lambda y: self.back @ sweep(0.0, y), first, allowed))

        return solve


def fixed_point(step: Map, start: np.ndarray) -> np.ndarray:
    """The mean of start, step(start), step(step(start))... for a step that conserves probability.

    GMRES changes `start` only by differences z - step(z), which leaves that mean as it is.
    """
    tolerance = 1e-12 * float(np.linalg.norm(start))
    found = start + _solved(step, step(start) - start, tolerance)
    for _ in range(3):  # so that what is rare is worked out from what is common, with all digits
        found = step(found)
    return found


def rough_fixed_point(step: Map, start: np.ndarray, tolerance: float) -> np.ndarray:
    """The same for a step that is only linear to the relative `tolerance`, by Anderson's method.

    Each step starts from the mixture of the earlier results whose changes cancel best. So it is
    always given nearly a distribution, in which what is rare keeps its relative accuracy.
    """
    results, changes = [], []
    x, calm_steps = start, 0
    for _ in range(_MOST_STEPS):
        results.append(step(x))
        changes.append(results[-1] - x)
        spend(4 * len(changes) ** 2 * len(x))
        weights = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-10)[0]
        mixed = results[-1] - weights @ np.diff(results, axis=0)
        moved = max(np.linalg.norm(mixed - x), np.linalg.norm(changes[-1]))
        calm_steps = calm_steps + 1 if moved <= tolerance * np.linalg.norm(x) else 0
        if calm_steps == 2:
            return results[-1]
        x = mixed
    raise _unsettled()


def _solved(step: Map, b: np.ndarray, tolerance: float) -> np.ndarray:
    """The z with z - step(z) = b."""
    system = LinearOperator((len(b), len(b)), lambda z: z - step(z), dtype=b.dtype)
    z, is_unsettled = gmres(
        system, b, rtol=0.0, atol=tolerance, restart=_MOST_VECTORS, maxiter=_RESTARTS
    )
    if is_unsettled and np.linalg.norm(system @ z - b) > 1e3 * tolerance:
        raise _unsettled()
    return z


def _unsettled() -> NotComputable:
    return NotComputable(f"the numerical method's iteration does not settle; {SIMULATE_INSTEAD}")
