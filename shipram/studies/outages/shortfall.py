"""What a capacity lacks in the states of a census, and which units that falls to.

A unit's part is its Shapley value: what its return makes good, on average over all orders in which
the units that are out could return. So the parts add up, a large generator bears more than a small
one, and two units that each stop the same flow bear half of it each.
"""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from analytic.amounts import amounts_given
from analytic.boolean import Words
from shipmodel.model.capacity import Capacity, Flows
from shipram.studies.outages.blame import suspects
from shipram.studies.outages.states import Returns, States

MOST_IN_ALL_ORDERS = 10  # units out; with more, the average is over `_ORDERS` of the orders
_ORDERS = 64
_MOST_AMOUNTS = 20_000_000  # for all flows together, at a time


class Shortage:
    """For a capacity with a demand. Amounts are in quanta."""

    def __init__(self, states: States, capacity: Capacity) -> None:
        assert capacity.demand
        self.states = states
        self.flows = capacity.flows
        self.asked = states.asked(capacity.demand)

    def lacking(self, flows: Flows | None = None) -> np.ndarray:
        """In each state; with other `flows` on the same conditions, if they are given."""
        return np.maximum(self.asked - amounts_given(flows or self.flows, self.states.up), 0.0)

    def lacking_if(self, states: np.ndarray, returns: Iterable[Returns]) -> np.ndarray:
        """For each word and bit, as in `States.up_if`."""
        found = np.empty((len(states), 64))
        most_words = _MOST_AMOUNTS // (64 * len(self.flows))
        for words, up in self.states.tried(states, returns, most_words=most_words):
            given = Words(len(words)).amounts(self.flows, up).reshape(-1, 64)
            found[words] = np.maximum(self.asked[states[words], None] - given, 0.0)
        return found

    def lacking_if_each_returned(
        self, keys: list[np.ndarray], count: int, always: np.ndarray | None = None
    ) -> np.ndarray:
        """For each state and number, as in `States.up_if_each_returned`."""
        found = self.lacking_if(*self.states.each_returned(keys, count, always))
        return found.reshape(len(self.states), 64 * math.ceil(count / 64))[:, :count]

    def shared_out(self) -> tuple[np.ndarray, np.ndarray]:
        """What falls to each item; and for each state, what would lack with all of them back."""
        states = self.states
        is_suspect = suspects(states)
        counts = np.bincount(states.state_of[is_suspect], minlength=len(states))
        parts, rest = np.zeros(len(states.items)), self.lacking()
        for count in np.unique(counts[counts > 0]).tolist():
            returned, weights = _combinations(count)
            items = np.flatnonzero(is_suspect & (counts[states.state_of] == count))
            by_state = items.reshape(-1, count)
            for some in np.array_split(by_state, 1 + len(by_state) * len(returned) // 4_000_000):
                lacking = self._lacking_in(some, returned)
                parts[some] = np.maximum(lacking @ weights, 0.0)
                rest[states.state_of[some[:, 0]]] = lacking[:, -1]
        return parts, rest

    def _lacking_in(self, items: np.ndarray, returned: np.ndarray) -> np.ndarray:
        """For each row of `items`, which are of one state, and each combination of returns."""
        width = math.ceil(len(returned) / 64)
        padded = np.pad(returned.T, ((0, 0), (0, 64 * width - len(returned))))
        bits = np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")
        words = np.arange(len(items) * width).reshape(-1, 1, width)
        by_word = np.broadcast_arrays(words, self.states.items["node"][items, None], bits)
        starts = np.repeat(self.states.state_of[items[:, 0]], width)
        found = self.lacking_if(starts, [Returns(*(each.ravel() for each in by_word))])
        return found.reshape(len(items), 64 * width)[:, : len(returned)]


@cache
def _combinations(count: int) -> tuple[np.ndarray, np.ndarray]:
    """By combination and unit: whether it has returned; and the weight in its Shapley value.

    In the last combination, all have returned.
    """
    if count <= MOST_IN_ALL_ORDERS:
        returned = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
        others = returned.sum(axis=1, keepdims=True) - returned
        # The chance that just these others return before it.
        chance = np.array([1 / (count * math.comb(count - 1, k)) for k in range(count)])[others]
        return returned, np.where(returned, -chance, chance)
    turns = np.argsort(np.random.default_rng(0).random((_ORDERS // 2, 1, count)))
    turns = np.concatenate([turns, count - 1 - turns])  # each order, and its reverse
    back = np.arange(count + 1)[:, None]
    weights = ((turns == back) * 1.0 - (turns == back - 1)) / _ORDERS
    return (turns < back).reshape(-1, count), weights.reshape(-1, count)
