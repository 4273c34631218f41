"""The distinct states in a census, and what would be up in them had some units not been out.

Only the logic is worked out again. Everything else stays as it was in the run: who else is out, and
the phase. A question is one bit of a 64-bit word, so that a whole batch of them takes one pass
through the logic.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.boolean import Arrays, Words, evaluate
from shipmodel.derived.capacity import demands_at
from shipmodel.model.capacity import Demand
from shipmodel.model.parts import Hold, OutsidePhases, Spare
from shipmodel.model.scenario import Scenario

EVERY_BIT = ~np.uint64(0)
_MOST_WORDS = 2_000_000  # for all nodes together, at a time


class Returns(NamedTuple):
    """In `word`, the component `node` is intact in these `bits`.

    No word and node may occur together twice.
    """

    word: np.ndarray
    node: np.ndarray
    bits: np.ndarray


def ranges(first: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All members of many ranges: for each, which range it is of, and its own number."""
    sizes = end - first
    owner = np.repeat(np.arange(len(first)), sizes)
    return owner, np.arange(len(owner)) + (first - (np.cumsum(sizes) - sizes))[owner]


def bit(number: np.ndarray) -> np.ndarray:
    """The word in which just each number's own bit is set."""
    return np.uint64(1) << (number % 64).astype(np.uint64)


def as_words(truths: np.ndarray) -> np.ndarray:
    """Each truth in all the bits of a word."""
    return np.where(truths, EVERY_BIT, np.uint64(0))


def as_truths(words: np.ndarray) -> np.ndarray:
    """The last axis becomes 64 times as long."""
    as_bytes = np.ascontiguousarray(words, "<u8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, bitorder="little").view(bool)


class States:
    """`spells` and `items` are one example of each state, in the form of a census.

    `state_of` is each item's state.
    """

    def __init__(
        self, scenario: Scenario, targets: Sequence[str], spells: np.ndarray, items: np.ndarray
    ) -> None:
        self.scenario = scenario
        self.logic = scenario.logic
        self.targets = tuple(targets)
        _, examples, self.of_spell = np.unique(
            spells["key"], return_index=True, return_inverse=True
        )
        self.spells = spells[examples]
        self.state_of, rows = ranges(self.spells["items"], self.spells["items_end"])
        self.items = items[rows]
        sizes = self.spells["items_end"] - self.spells["items"]
        self.spells["items_end"] = np.cumsum(sizes)
        self.spells["items"] = self.spells["items_end"] - sizes
        below = self.logic.support(targets)
        self.steps = [step for step in self.logic.steps if step[0] in below]

    def __len__(self) -> int:
        return len(self.spells)

    @cached_property
    def is_unit(self) -> np.ndarray:
        """For each item, whether it is a component that could return. A house event is given."""
        units = [
            name in self.logic.components and not self.logic.components[name].is_house_event
            for name in self.logic.nodes
        ]
        return np.array(units)[self.items["node"]]

    @cached_property
    def own(self) -> np.ndarray:
        """For each node and state, whether it is intact, not run out, or outside its phases."""
        own = np.ones((len(self.logic.nodes), len(self)), bool)
        own[self.items["node"], self.state_of] = False
        for node in self.scenario.functions:
            if isinstance(node, OutsidePhases):
                own[self.logic.position[node.name]] = ~np.isin(self.spells["phase"], node.phases)
        return own

    @cached_property
    def up(self) -> dict[str, np.ndarray]:
        """For each node under the targets, whether it is up in each state."""
        return evaluate(
            self.logic,
            self.steps,
            Arrays(len(self)),
            lambda name: self.own[self.logic.position[name]],
            {},
            self.asked,
        )

    def asked(self, demand: Demand) -> np.ndarray:
        """The quanta that it asks in each state."""
        return demands_at(demand, self.spells["start"], self.spells["phase"])

    def up_if(
        self, states: np.ndarray, returns: Iterable[Returns], losses: np.ndarray | None = None
    ) -> np.ndarray:
        """For each target and word, the bits in which it is up.

        Word i starts from the state `states[i]`.

        `losses` has a row for each node, of the bits in which it is failed. Its columns repeat
        along the words.
        """
        found = np.empty((len(self.targets), len(states)), np.uint64)
        for words, up in self.tried(states, returns, losses):
            found[:, words] = [up[target] for target in self.targets]
        return found

    def tried(
        self,
        states: np.ndarray,
        returns: Iterable[Returns],
        losses: np.ndarray | None = None,
        most_words: int = _MOST_WORDS,
    ) -> Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]:
        """As `up_if`, for some words at a time: their positions, and the bits of every node."""
        returns = list(returns)
        size = max(1, min(most_words, _MOST_WORDS // len(self.logic.nodes)))
        for first in range(0, len(states), size):
            words = np.arange(first, min(first + size, len(states)))
            own = as_words(self.own[:, states[words]])
            for each in returns:
                here = (each.word >= first) & (each.word < first + size)
                own[each.node[here], each.word[here] - first] |= each.bits[here]
            if losses is not None:
                own &= ~losses[:, words % losses.shape[1]]
            yield words, self._evaluate(states[words], own)

    def _evaluate(self, states: np.ndarray, own: np.ndarray) -> dict[str, np.ndarray]:
        algebra = Words(len(states))
        up: dict[str, np.ndarray] = {}

        def was_up(name: str) -> np.ndarray:
            return as_words(self.up[name][states])

        def condition(name: str) -> np.ndarray:
            node = self.logic.nodes[name]
            # One that is bridging a loss goes on doing so; a new loss outlasts it.
            if isinstance(node, Hold):
                return up[node.input] | (was_up(name) & ~was_up(node.input))
            if isinstance(node, Spare):  # it would have kept a unit that had not failed
                returned = algebra.any(up[member] & ~was_up(member) for member in node.inputs)
                return returned | (was_up(name) & algebra.any(up[member] for member in node.inputs))
            return own[self.logic.position[name]]

        def asked(demand: Demand) -> np.ndarray:
            return np.repeat(self.asked(demand)[states], 64)

        return evaluate(self.logic, self.steps, algebra, condition, up, asked)

    def up_if_each_returned(
        self, keys: Sequence[np.ndarray], count: int, always: np.ndarray | None = None
    ) -> np.ndarray:
        """For each target, state and number below `count`: is it up, with those items back?

        Each array in `keys` gives every item a number, or -1. The items in the mask `always` return
        in any case.
        """
        up = self.up_if(*self.each_returned(keys, count, always))
        return self._by_number(up, math.ceil(count / 64), count)

    def each_returned(
        self, keys: Sequence[np.ndarray], count: int, always: np.ndarray | None = None
    ) -> tuple[np.ndarray, list[Returns]]:
        """The words and returns that ask that. A state has a bit for each number."""
        width, returns = math.ceil(count / 64), []
        for numbers in keys:
            has = numbers >= 0
            returns.append(
                Returns(
                    self.state_of[has] * width + numbers[has] // 64,
                    self.items["node"][has],
                    bit(numbers[has]),
                )
            )
        if always is not None:
            nodes = self.items["node"][always]
            for column in range(width):
                words = self.state_of[always] * width + column
                returns.append(Returns(words, nodes, np.full(len(words), EVERY_BIT)))
        return np.repeat(np.arange(len(self)), width), returns

    def up_if_each_lost(self, losses: Sequence[Iterable[str]]) -> np.ndarray:
        """For each target, state and set of components: is it up, with those failed as well?"""
        width = math.ceil(len(losses) / 64)
        masks = np.zeros((len(self.logic.nodes), width), np.uint64)
        for number, names in enumerate(losses):
            nodes = [self.logic.position[name] for name in names]
            masks[nodes, number // 64] |= np.uint64(1 << number % 64)
        return self._by_number(
            self.up_if(np.repeat(np.arange(len(self)), width), [], masks), width, len(losses)
        )

    def _by_number(self, words: np.ndarray, width: int, count: int) -> np.ndarray:
        return as_truths(words.reshape(len(self.targets), len(self), width))[:, :, :count]

    def numbered(self, numbers: Mapping[str, int], field: str) -> np.ndarray:
        """For each item, the number of its "node" or of its "cause"; or -1."""
        table = np.array([numbers.get(name, -1) for name in self.logic.nodes])
        return np.where(self.is_unit, table[self.items[field]], -1)
