"""Where a history settles, and how long it takes to stop.

Once nothing more is known in advance, these are linear systems in A. Under a calendar that repeats,
they are the same for the step of one whole period. The times before leaving a set of states come
from the chain that starts afresh whenever it leaves, so that a rare way out keeps its digits.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from analytic.calendar import BETWEEN_INSTANTS, Cycle
from analytic.numerical.expansion import Expansion, Rates
from analytic.numerical.history import History, Stretch
from analytic.numerical.sweeps import Map, Sweeps, fixed_point, rough_fixed_point
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable

_MOST_INSTANTS = 20_000


def until_it_repeats(history: History) -> Cycle:
    """Extend it until its booked ends repeat too. Returns that time, and the period.

    With a period, its `steps` are then those of the period before.
    """
    start, period = history.group.cycle()
    history.extend(start + BETWEEN_INSTANTS * period)
    while len(history.instants) < _MOST_INSTANTS:
        ends = [end for ends in history.booked.values() for end in ends if end < math.inf]
        if not period and not ends:
            return Cycle(history.time, 0.0)
        before = _layout(history)
        history.steps = []
        history.extend(history.time + period if period else min(ends))
        if period and _layout(history) == before:
            return Cycle(history.time, period)
    raise NotComputable(
        f"the fixed times and calendars of '{history.group.encoding.parts[0].whole}' do not come "
        f"to repeat, so there is no long run to solve for; {SIMULATE_INSTEAD}"
    )


def _layout(history: History) -> object:
    """What the positions of x mean."""
    waits = [[round(end - history.time, 6) for end in ends] for ends in history.booked.values()]
    return history.expansion.size, waits


def _one_period(history: History) -> Map:
    expansion, steps = history.expansion, list(history.steps)
    lasting, usual = expansion.lasting, history.x

    def step(x: np.ndarray) -> np.ndarray:
        mass = expansion.total @ x
        for each in steps:
            if isinstance(each, Stretch):
                later = history.propagator(each.regime).follow(x[:lasting], None, each.duration)
                x = np.append(later, x[lasting:])
            else:
                x = expansion.jump(each) @ x
        # What rounding loses is put back, or no x would be left quite as it is.
        return x + usual * (mass - expansion.total @ x)

    return step


def _left_as_it_is(history: History, step: Map, start: np.ndarray) -> np.ndarray:
    if history.is_dense:
        return fixed_point(step, start)
    return rough_fixed_point(step, start, history.tolerance)


def periodic_limit(history: History) -> np.ndarray:
    """The x that one more period leaves as it is, for a history that repeats."""
    return _left_as_it_is(history, _one_period(history), history.x)


def visits_before_stopping(history: History) -> np.ndarray | None:
    """The sum of x over all periods from now, without the sink. None if it may never stop."""
    expansion, sink = history.expansion, history.group.skeleton.sink
    is_going = expansion.state_of != sink
    period, start = _one_period(history), history.x * is_going
    mass = (expansion.total @ start).real
    if not mass:
        return start

    def afresh(x: np.ndarray) -> np.ndarray:
        later = period(x)
        return later * is_going + later[~is_going].sum() * start / mass

    settled = _left_as_it_is(history, afresh, start)
    stopping = period(settled)[~is_going].sum().real
    return settled * mass / stopping if stopping else None


def limit(history: History) -> np.ndarray:
    """The x that constant rates lead to, for the states that last.

    Each closed class of states has its stationary x, times the chance of ending in that class.
    """
    expansion, rates, x = _with_constant_rates(history)
    state_of = expansion.state_of[: expansion.lasting]
    total = expansion.total[: expansion.lasting]
    labels, is_closed, can_leave = _classes(rates, state_of, x)
    arriving = x * is_closed[state_of]
    passing = (labels >= 0) & ~is_closed
    if passing.any():
        hours = _hours_inside(rates, state_of, total, passing[state_of], x)
        arriving = arriving + rates.entering @ (rates.leaving @ hours) * is_closed[state_of]
    for label in np.unique(labels[is_closed & can_leave]):
        inside = labels[state_of] == label
        if chance := (total[inside] @ arriving[inside]).real:
            sweeps = Sweeps(rates, state_of, inside)
            sweep = sweeps.sweep(0.0)
            first = sweeps.back @ sweep(arriving[inside] / chance, 0.0)
            flows = fixed_point(lambda y, s=sweeps, f=sweep: s.back @ f(0.0, y), first)  # type: ignore[misc]
            hours = sweep(0.0, flows)
            arriving[inside] = hours * chance / (total[inside] @ hours)
    return arriving / (total @ arriving)


def hours_before_stopping(history: History) -> float:
    """From now on and with constant rates. Infinite if it may never stop."""
    expansion, rates, x = _with_constant_rates(history)
    state_of = expansion.state_of[: expansion.lasting]
    total = expansion.total[: expansion.lasting]
    labels, is_closed, _ = _classes(rates, state_of, x)
    is_going = (labels >= 0) & (np.arange(len(labels)) != history.group.skeleton.sink)
    if (is_going & is_closed).any():
        return math.inf
    return float((total @ _hours_inside(rates, state_of, total, is_going[state_of], x)).real)


def _with_constant_rates(history: History) -> tuple[Expansion, Rates, np.ndarray]:
    expansion = history.expansion
    return expansion, expansion.rates(0), history.x[: expansion.lasting].astype(complex)


def _classes(
    rates: Rates, state_of: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each state's class, or -1 if x cannot reach it; if that is closed; if it has a move."""
    size = state_of.max() + 1
    cells = rates.leaving.tocoo()
    sources, targets = state_of[cells.col], rates.owners[cells.row]
    graph = sparse.csr_array((np.ones(cells.nnz, bool), (sources, targets)), (size, size))
    count, labels = csgraph.connected_components(graph, connection="strong")
    is_closed = np.ones(count, bool)
    is_closed[labels[sources[labels[sources] != labels[targets]]]] = False
    occupied = np.unique(state_of[x != 0])
    steps = csgraph.dijkstra(graph, indices=occupied, unweighted=True, min_only=True)
    is_reached = np.isfinite(steps)
    can_leave = np.bincount(sources, minlength=size) > 0
    return np.where(is_reached, labels, -1), is_closed[labels] & is_reached, can_leave


def _hours_inside(
    rates: Rates, state_of: np.ndarray, total: np.ndarray, inside: np.ndarray, x: np.ndarray
) -> np.ndarray:
    """The integral of x over all time, in a set of states that is surely left."""
    hours = np.zeros_like(x)
    mass = total[inside] @ x[inside]
    if not mass:
        return hours
    start = x[inside] / mass
    exits = ((total * ~inside) @ rates.entering @ rates.leaving)[inside]
    sweeps = Sweeps(rates, state_of, inside)
    sweep = sweeps.sweep(0.0)

    def afresh(flows: np.ndarray) -> np.ndarray:
        """The last flow is that of starting again."""
        stay = sweep(flows[-1] * start, flows[:-1])
        return np.append(sweeps.back @ stay, exits @ stay)

    flows = fixed_point(afresh, np.append(np.zeros(len(sweeps.of_y), complex), 1.0))
    stay = sweep(flows[-1] * start, flows[:-1])
    if not exits @ stay:
        raise NotComputable(f"the numerical method finds no way out of a state; {SIMULATE_INSTEAD}")
    hours[inside] = stay * mass / (exits @ stay)
    return hours
