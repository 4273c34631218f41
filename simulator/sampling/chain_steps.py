"""A user's chain as both engines walk it."""

import math
from itertools import accumulate
from typing import NamedTuple

from shipmodel.model.markov import MarkovChain


class Exits(NamedTuple):
    """Where a state leads, and for how long it is kept.

    A stay lasts `scale` times a standard exponential variate; in discrete time, rounded up to whole
    steps.
    """

    targets: list[int]
    cumulative: list[float]
    scale: float


def exits_by_state(chain: MarkovChain) -> list[Exits]:
    """One for each state, and last one that leads to the start."""
    exits: list[list[tuple[int, float]]] = [[] for _ in chain.states]
    for source, target, rate in chain.transitions:
        exits[source].append((target, rate))
    exits.append([(state, chance) for state, chance in enumerate(chain.start) if chance])
    found = []
    for state, moves in enumerate(exits):
        cumulative = list(accumulate(rate for _, rate in moves))
        rate = cumulative[-1] if moves else 0.0
        if chain.discrete:
            rate = -math.log1p(-rate) if rate < 1 else 1e100
        scale = 0.0 if state < chain.instantaneous else 1 / rate if rate else math.inf
        found.append(Exits([target for target, _ in moves], cumulative, scale))
    return found
