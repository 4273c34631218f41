"""Variates for the SimPy engine. The compiled samplers draw them, many at a time."""

import math
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

from shipmodel.model.laws import Law
from simulator.sampling.streams import stream_key
from simulator.sampling.variates import encode, fill

_FIRST_BLOCK, _LARGEST_BLOCK = 16, 4096
_NEVER = repeat(math.inf)  # the time that something without a law takes


class Variates:
    """The streams of a range of runs. One call draws the start of a stream for them all."""

    def __init__(self, seed: int, runs: range) -> None:
        self.seed = seed
        self.runs = runs
        self._starts: dict[tuple[str, str], np.ndarray] = {}

    def stream(self, run: int, owner: str, purpose: str, law: Law | None) -> Iterator[float]:
        """The endless variates of one owner and purpose in one run, as in the compiled engine."""
        if law is None:
            return _NEVER
        if (owner, purpose) not in self._starts:
            start = self._block(self.runs, owner, purpose, law, 0, _FIRST_BLOCK)
            self._starts[owner, purpose] = start
        start = self._starts[owner, purpose][run - self.runs.start]
        return chain(start.data, self._rest(run, owner, purpose, law))

    def _rest(self, run: int, owner: str, purpose: str, law: Law) -> Iterator[float]:
        drawn = _FIRST_BLOCK
        while True:
            count = min(3 * drawn, _LARGEST_BLOCK)
            yield from self._block(range(run, run + 1), owner, purpose, law, drawn, count)[0].data
            drawn += count

    def _block(
        self, runs: range, owner: str, purpose: str, law: Law, first: int, count: int
    ) -> np.ndarray:
        block = np.empty((len(runs), count))
        fill(block, self.seed, runs.start, first, stream_key(owner, purpose), encode(law))
        return block
