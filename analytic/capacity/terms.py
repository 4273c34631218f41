"""The chance of each level of a flow, from those of its independent parts.

A term has `levels`, the quanta that it can give in rising order. Its chances have a row for each
level and a column for each time. They are sums of positive terms, so small ones keep their digits.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from analytic.fault_tree.bdd.layered import LayeredDiagram, Weights
from shipmodel.derived.capacity import levels_together
from shipmodel.effort import check_time
from shipmodel.limits import Limits
from shipmodel.model.capacity import MIN, SUM

_Spread = tuple[np.ndarray, np.ndarray]  # levels, and their chances


class Term(Protocol):
    """`steps` is the work for one time, and `width` the most numbers that are held for it."""

    levels: np.ndarray
    steps: float
    width: int

    def chances(self, weights: Weights) -> np.ndarray:
        """From the probabilities of all blocks."""


class FromDiagram:
    """Node `roots[i]` of the diagram is up while the flow is at `levels[i]`.

    The diagram's layers are the blocks at these `positions`.
    """

    def __init__(
        self, levels: np.ndarray, diagram: LayeredDiagram, roots: np.ndarray, positions: slice
    ) -> None:
        self.levels = levels
        self.diagram = diagram
        self.roots = roots
        self.positions = positions
        self.steps = 5.0 * diagram.width
        self.width = diagram.width

    def chances(self, weights: Weights) -> np.ndarray:
        """From the probabilities of all blocks."""
        return self.diagram.chances(weights[self.positions], 1)[self.roots]


class Combined:
    """The sum, least or most of independent `terms`."""

    def __init__(self, form: str, terms: Sequence[Term], limits: Limits) -> None:
        self.form = form
        # Small steps first keep the number of levels low for longest.
        self.terms = sorted(terms, key=lambda term: term.levels[-1])
        self.stages = [self.terms[0].levels]  # the levels of the first, the first two, and so on
        self.steps = sum(term.steps for term in terms)
        for term in self.terms[1:]:
            pairs = len(self.stages[-1]) * len(term.levels)
            self.steps += 3.0 * pairs
            if pairs > 20 * limits.states or len(self.stages[-1]) > limits.states:
                advice = "round the ratings, or use `shipram simulate`"
                raise limits.exceeded("states", "the distribution of the capacity", advice)
            self.stages.append(levels_together(form, self.stages[-1], term.levels))
        self.levels = self.stages[-1]
        self.width = 3 * max(map(len, self.stages)) + max(term.width for term in terms)

    def chances(self, weights: Weights) -> np.ndarray:
        """From the probabilities of all blocks."""
        first, *others = self.terms
        chances = first.chances(weights)
        for term, before, after in zip(others, self.stages, self.stages[1:], strict=False):
            check_time()
            both = (before, chances), (term.levels, term.chances(weights))
            chances = _convolved(after, *both) if self.form == SUM else self._extreme(after, *both)
        return chances

    def _extreme(self, levels: np.ndarray, a: _Spread, b: _Spread) -> np.ndarray:
        """One of the two is at the level, and the other on the far side of it or also there."""
        every = np.union1d(a[0], b[0])
        order = slice(None, None, -1 if self.form == MIN else 1)
        at_a, at_b = (_spread_over(every, *each)[order] for each in (a, b))
        chances = at_a * np.cumsum(at_b, axis=0)
        chances[1:] += at_b[1:] * np.cumsum(at_a, axis=0)[:-1]
        return chances[order][np.searchsorted(every, levels)]


def _spread_over(every: np.ndarray, levels: np.ndarray, chances: np.ndarray) -> np.ndarray:
    spread = np.zeros((len(every), chances.shape[1]))
    spread[np.searchsorted(every, levels)] = chances
    return spread


def _convolved(levels: np.ndarray, a: _Spread, b: _Spread) -> np.ndarray:
    (many, of_many), (few, of_few) = sorted((a, b), key=lambda each: -len(each[0]))
    chances = np.zeros((len(levels), of_many.shape[1]))
    for level, chance in zip(few, of_few, strict=True):
        chances[np.searchsorted(levels, many + level)] += of_many * chance
    return chances
