"""How much each component's failure would bring the watched node nearer to being down (numba).

Each intact component is taken to be out with a small chance, its hazard rate times the hours for
which it would matter, and the inputs of a gate to be independent. A train's *importance* is how
much its loss would raise the chance of the last gate. Failures in proportion to hazard times
importance approximate the scheme of zero variance.
"""

import math
from typing import NamedTuple

import numpy as np

from shipmodel.jit import inline, routine
from simulator.compiled.state import Run, component, node
from simulator.events import INTACT

_CHANCES, _USUAL, _IMPORTANCES, _COUNTS = range(4)  # the rows of the scratch space
_LIKELIEST = 0.3  # that a train goes out, so that it never passes for one that is
_USUAL_TRIES, _MOST_TRIES = 0.5, 4.0  # in a branch


class Guide(NamedTuple):
    """Its nodes are the trains of components in series, then the `switches`, then the `gates`.

    Attributes
    ----------
    train_of, outages, rates
        For each component: its train or -1, its typical hours out, and its mean failure rate.
    switches
        The run's nodes that say which phase it is.
    gates
        Each row has the number of inputs whose loss is fatal, and its range of the `inputs`.
    above_ends, above
        For each train, the range of the gates that it bears on, in order.
    scratch, stakes
        Room to work in; and the sum and number of the stakes of this run's first branches so far.
    """

    train_of: np.ndarray
    outages: np.ndarray
    rates: np.ndarray
    switches: np.ndarray
    gates: np.ndarray
    inputs: np.ndarray
    above_ends: np.ndarray
    above: np.ndarray
    scratch: np.ndarray
    stakes: np.ndarray


@routine
def _work_out(guide: Guide, g: int) -> None:
    """The chance of one gate. That of exactly j inputs being down is summed up input by input."""
    scratch, fatal = guide.scratch, guide.gates[g, 0]
    for j in range(fatal):
        scratch[_COUNTS, j] = j == 0
    down = 0.0
    for i in range(guide.gates[g, 1], guide.gates[g, 2]):
        chance = scratch[_CHANCES, guide.inputs[i]]
        down += scratch[_COUNTS, fatal - 1] * chance
        for j in range(fatal - 1, 0, -1):
            scratch[_COUNTS, j] += (scratch[_COUNTS, j - 1] - scratch[_COUNTS, j]) * chance
        scratch[_COUNTS, 0] *= 1 - chance
    scratch[_CHANCES, _first_gate(guide) + g] = down


@inline
def _first_gate(guide: Guide) -> int:
    return len(guide.above_ends) - 1 + len(guide.switches)


@inline
def _overlap(guide: Guide, c: int, hours: float) -> float:
    """About how long the component would be out within so many hours."""
    return guide.outages[c] * hours / (guide.outages[c] + hours)


@routine
def _set_leaves(s: Run, guide: Guide, hazards: np.ndarray, hours: float) -> None:
    scratch, trains = guide.scratch, len(guide.above_ends) - 1
    for t in range(trains):
        scratch[_CHANCES, t] = 0.0
    for c in range(s.components):
        t, part = guide.train_of[c], component(s, c)
        if t < 0 or scratch[_CHANCES, t] == 1.0:
            continue
        if part.status != INTACT:
            scratch[_CHANCES, t] = 1.0
            continue
        chance = hazards[c] * _overlap(guide, c, hours)
        if part.pace == 0.0:  # it may yet be called
            chance = guide.rates[c] * _overlap(guide, c, hours) + part.start_failure
        scratch[_CHANCES, t] = min(scratch[_CHANCES, t] + chance, _LIKELIEST)
    for i in range(len(guide.switches)):
        scratch[_CHANCES, trains + i] = 1 - node(s, guide.switches[i]).up


@routine
def _find_importances(guide: Guide) -> None:
    scratch, first = guide.scratch, _first_gate(guide)
    top = first + len(guide.gates) - 1
    for g in range(len(guide.gates)):
        _work_out(guide, g)
    for n in range(top + 1):
        scratch[_USUAL, n] = scratch[_CHANCES, n]
    for t in range(len(guide.above_ends) - 1):
        scratch[_CHANCES, t] = 1.0
        for i in range(guide.above_ends[t], guide.above_ends[t + 1]):
            _work_out(guide, guide.above[i])
        scratch[_IMPORTANCES, t] = max(scratch[_CHANCES, top] - scratch[_USUAL, top], 0.0)
        scratch[_CHANCES, t] = scratch[_USUAL, t]
        for i in range(guide.above_ends[t], guide.above_ends[t + 1]):
            scratch[_CHANCES, first + guide.above[i]] = scratch[_USUAL, first + guide.above[i]]


@inline
def merit(guide: Guide, c: int, hazard: float, hours: float) -> float:
    """What trying a failure of this component is worth, as last aimed.

    Counts of outages ask for no weight on its duration, and hours down for all of it. The root
    serves both.
    """
    t = guide.train_of[c]
    if t < 0 or hazard == math.inf:
        return 0.0
    return hazard * guide.scratch[_IMPORTANCES, t] * math.sqrt(_overlap(guide, c, hours))


@routine
def aim(s: Run, guide: Guide, hazards: np.ndarray, hours: float) -> float:
    """Find the importances for a stretch of so many hours. Returns the sum of all merits."""
    _set_leaves(s, guide, hazards, hours)
    _find_importances(guide)
    total = 0.0
    for c in range(s.components):
        total += merit(guide, c, hazards[c], hours)
    return total


@routine
def tries_for(guide: Guide, stake: float, first: bool) -> float:
    """How many aimed failures a branch gets. Its `stake` is its weight times merits times hours.

    They are in proportion to that, so that all outages that are reached weigh about alike. The
    yardstick is the mean stake with which this run's branches have left the trunk, of which
    this may be the `first` look at one.
    """
    if first:
        guide.stakes[0] += stake
        guide.stakes[1] += 1.0
    share = stake * guide.stakes[1] / guide.stakes[0] if guide.stakes[0] > 0.0 else 1.0
    # The root keeps some for a branch that the guide underrates.
    return min(_USUAL_TRIES * max(share, 0.3 * math.sqrt(share)), _MOST_TRIES)
