"""What follows from a set of independent blocks, whatever logic joins them."""

from collections.abc import Callable, Sequence

import numpy as np

from analytic.answer import Answer
from analytic.block import Block
from analytic.calendar import Cycle, common_cycle
from analytic.quadrature import graded
from analytic.repetition import is_long
from shipmodel.limits import Limits


class BlockSet:
    """The blocks' probabilities, their errors, and the times that an integral must heed."""

    def __init__(self, blocks: Sequence[Block], limits: Limits) -> None:
        self.blocks = blocks
        self.limits = limits
        # Identical components share a block.
        self.distinct = list({id(block): block for block in blocks}.values())

    @property
    def joined_by(self) -> str:
        """What joins the blocks, in words."""
        return "decision diagram"

    @property
    def method(self) -> str:
        """The blocks' methods in words."""
        roughest_first = sorted(self.distinct, key=lambda block: not block.is_numerical)
        methods = list(dict.fromkeys(block.method for block in roughest_first))
        if len(self.blocks) == 1:
            return methods[0]
        listed = "; ".join(methods[:3]) + ("; ..." if len(methods) > 3 else "")
        return f"{self.joined_by} over {len(self.blocks)} independent parts ({listed})"

    @property
    def is_numerical(self) -> bool:
        """Whether any of its blocks is an approximation."""
        return any(block.is_numerical for block in self.distinct)

    @property
    def tolerance(self) -> float:
        """The relative error of an integral that the blocks' own errors make worth reaching."""
        rough = any(
            block.error > 1e-12 or block.method == "renewal equation" for block in self.distinct
        )
        return 1e-6 if self.is_numerical else 1e-8 if rough else 1e-10

    def answer(self, value: float, error: float = 0.0, scale: float = 1.0) -> Answer:
        """The value, with the blocks' errors times `scale`: its sensitivity to a probability."""
        relative = 1e-15 + sum(block.relative_error + 2e-16 for block in self.blocks)
        error += scale * sum(block.error for block in self.blocks) + relative * abs(value)
        return Answer(float(value), float(error), self.method)

    def _each(self, read: Callable[[Block], np.ndarray]) -> list[np.ndarray]:
        found = {id(block): read(block) for block in self.distinct}
        return [found[id(block)] for block in self.blocks]

    def weights(self, times: np.ndarray, left: bool = False) -> list[np.ndarray]:
        """Each block's probabilities."""
        return self._each(lambda block: block.probabilities(times, left))

    def repetition(self, until: float) -> Cycle | None:
        """The cycle in which all blocks' chances repeat, if many of its periods pass by `until`."""
        cycles = []
        for block in self.distinct:
            if (own := block.repetition(until)) is None:
                return None
            cycles.append(own)
        return cycle if is_long(cycle := common_cycle(cycles), until) else None

    def instants(self, start: float, end: float, extra: np.ndarray | None = None) -> np.ndarray:
        """The two ends, and the times between them at which a curve jumps or turns."""
        found = [block.instants(end) for block in self.distinct]
        if extra is not None:
            found.append(extra)
        times = np.unique(np.concatenate([[start, end], *found]))
        times = times[(times >= start) & (times <= end)]
        if len(times) > self.limits.points:
            raise self.limits.exceeded("points", "the calendar")
        return times

    def panels(self, start: float, end: float, extra: np.ndarray | None = None) -> np.ndarray:
        """Edges between which the curves are smooth and hold no narrow feature."""
        edges = graded(
            self.instants(start, end, extra), min(block.timescale for block in self.distinct)
        )
        marks = np.concatenate([block.landmarks(end) for block in self.distinct])
        return np.union1d(edges, _thinned(marks[(marks > start) & (marks < end)], edges))


def _thinned(marks: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Of many landmarks, one for each 2 % step of the distance from the last edge."""
    panel = np.searchsorted(edges, marks) - 1
    scale = np.floor(np.log(marks - edges[panel]) * 50).astype(np.int64)
    if len(marks) > 200:
        return marks[np.unique(panel * 2**20 + scale, return_index=True)[1]]
    return marks
