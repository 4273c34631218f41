"""The chance of being down with each signal in turn set up or down, all in one pass."""

from collections.abc import Sequence

import numpy as np

from analytic.block import pattern_codes
from analytic.fault_tree.bdd.layered import LayeredDiagram, Weights
from analytic.fault_tree.bdd.manager import BddManager


class _Forcings:
    """A block's patterns, with all those that setting one signal makes of them."""

    def __init__(self, shown: np.ndarray) -> None:
        self.shown = shown
        self.codes = np.unique(pattern_codes(shown))
        for signal in range(shown.shape[1]):
            for state in (False, True):
                self.codes = np.union1d(self.codes, self._forced(signal, state))
        packed = self.codes.view(np.uint8).reshape(len(self.codes), -1)
        self.patterns = np.unpackbits(packed, axis=1, count=shown.shape[1]).astype(bool)

    def _forced(self, signal: int, state: bool) -> np.ndarray:
        forced = self.shown.copy()
        forced[:, signal] = state
        return pattern_codes(forced)

    def spread(self, weights: np.ndarray) -> np.ndarray:
        """The weights of all patterns, from those of the ones that the block shows."""
        places = np.searchsorted(self.codes, pattern_codes(self.shown))
        spread = np.zeros((len(self.codes), weights.shape[1]))
        np.add.at(spread, places, weights)
        return spread

    def places(self, signal: int, state: bool) -> np.ndarray:
        """Which pattern each shown one becomes."""
        return np.searchsorted(self.codes, self._forced(signal, state))


class ForcedDiagram:
    """A diagram that also takes the patterns in which one signal is set up or down."""

    def __init__(self, bdd: BddManager, root: int, patterns: Sequence[np.ndarray]) -> None:
        self.blocks = [_Forcings(each) for each in patterns]
        self.diagram = LayeredDiagram.of(bdd, root, [block.patterns for block in self.blocks])

    def down(self, weights: Weights) -> np.ndarray:
        """Return the chance of down, by the signal's state (down, then up), its level and the time.

        All else stays as it is, within the signal's own block too.
        """
        spread = [block.spread(own) for block, own in zip(self.blocks, weights, strict=True)]
        given = self.diagram.down_given_pattern(spread)
        found = [
            [(own * down[block.places(signal, up)]).sum(axis=0) for up in (False, True)]
            for block, own, down in zip(self.blocks, weights, given, strict=True)
            for signal in range(block.shown.shape[1])
        ]
        return np.array(found).swapaxes(0, 1)
