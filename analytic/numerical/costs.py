"""What the repairs and turns of a group with any laws cost, as a reward on its moves."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from analytic.answer import Answer
from analytic.numerical import long_run
from analytic.numerical.block import method_name
from analytic.numerical.expansion import Expansion
from analytic.numerical.fixed_times import phase_factor
from analytic.numerical.group import Group
from analytic.numerical.history import History, Watch
from analytic.numerical.skeleton import RATES


def numerical_cost(group: Group, count: int, horizon: float | None) -> Answer:
    """With `count` stages for each law: up to `horizon` or, with None, per hour in the long run."""
    skeleton = group.skeleton
    at_instants = [move.weight * move.cost for move in skeleton.initial]

    def costs(expansion: Expansion, kind: Hashable) -> sparse.csr_array:
        paid = (move for move in skeleton.moves.get(kind, ()) if move.cost)
        weighed = ((0, move._replace(weight=move.weight * move.cost)) for move in paid)
        return expansion.of_moves(kind, weighed, 1)

    def hourly(expansion: Expansion, regime: int) -> sparse.csr_array:
        rows = (phase_factor(skeleton, kind, regime) * costs(expansion, kind) for kind in RATES)
        return sum(rows, sparse.csr_array((1, expansion.size)))

    rows: dict[tuple[Hashable, int], sparse.csr_array] = {}  # an expansion may grow on the way

    def on_jump(expansion: Expansion, kind: Hashable, x: np.ndarray, _: Sequence[Hashable]) -> None:
        if (kind, expansion.size) not in rows:
            rows[kind, expansion.size] = costs(expansion, kind)
        at_instants.append((rows[kind, expansion.size] @ x)[0].real)

    watch = Watch(np.zeros(skeleton.size, int), 1, hourly, on_jump)
    history = History(group, count, horizon or math.inf, watch)
    if horizon is not None:
        (between,) = history.integrals(horizon)
        return Answer(between + sum(at_instants), 0.0, method_name(count))
    start, period = long_run.until_it_repeats(history)
    if not period:
        row = hourly(history.expansion, 0)[:, : history.expansion.lasting]
        return Answer((row @ long_run.limit(history))[0].real, 0.0, method_name(count))
    settled = history.restarted(long_run.periodic_limit(history))
    at_instants.clear()
    (between,) = settled.integrals(start + period)
    return Answer((between + sum(at_instants)) / period, 0.0, method_name(count))
