"""Variates for the SimPy engine, drawn in blocks by the compiled samplers."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from shipmodel.model.laws import Law
from simulator.sampling.streams import stream_key
from simulator.sampling.variates import encode, fill

Draw = Callable[[], float]


class Variates:
    """The streams of a range of runs. One call fills the start of a stream for them all."""

    def __init__(self, seed: int, runs: range) -> None:
        self.seed, self.runs = seed, runs
        self.starts: dict[tuple[str, str], np.ndarray] = {}

    def stream(self, law: Law | None, owner: str, purpose: str, run: int) -> Draw:
        if (owner, purpose) not in self.starts:
            self.starts[owner, purpose] = self._block(law, owner, purpose, self.runs, 0, 16)
        start = self.starts[owner, purpose][run - self.runs.start].data
        return chain(start, self._rest(law, owner, purpose, run, len(start))).__next__

    def _rest(self, law: Law | None, owner: str, purpose: str, run: int, drawn: int) -> Iterator[float]:
        while True:
            count = min(3 * drawn, 4096)
            yield from self._block(law, owner, purpose, range(run, run + 1), drawn, count)[0].tolist()
            drawn += count

    def _block(self, law: Law | None, owner: str, purpose: str, runs: range, first: int, count: int) -> np.ndarray:
        block = np.empty((len(runs), count))
        fill(block, self.seed, runs.start, first, stream_key(owner, purpose), encode(law))
        return block
