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
        return np.bincount(places, weights, len(self.codes))

    def places(self, signal: int, state: bool) -> np.ndarray:
        """Which pattern each shown one becomes."""
        return np.searchsorted(self.codes, self._forced(signal, state))


def down_when_forced(
    bdd: BddManager, root: int, patterns: Sequence[np.ndarray], weights: Weights
) -> list[tuple[float, float]]:
    """For each level: the chance of down with its signal down, and with it up.

    All else stays as it is, within the signal's own block too. `weights` has one column.
    """
    blocks = [_Forcings(each) for each in patterns]
    diagram = LayeredDiagram.of(bdd, root, [block.patterns for block in blocks])
    chances = [each[:, 0] for each in weights]
    spread = [block.spread(own) for block, own in zip(blocks, chances, strict=True)]
    found = []
    for block, own, down in zip(blocks, chances, diagram.down_given_pattern(spread), strict=True):
        for signal in range(block.shown.shape[1]):
            failed, intact = (float(own @ down[block.places(signal, up)]) for up in (False, True))
            found.append((failed, intact))
    return found
