"""A target as a decision diagram over independent blocks, and the measures read from it."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.answer import Answer, below_one, per
from analytic.block import Block
from analytic.block_set import BlockSet
from analytic.calendar import common_cycle
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.quadrature import Curve, integrate
from analytic.repetition import folded
from shipmodel.effort import spend
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.parts import on_calendar


class System(BlockSet):
    """Gives two curves: the chance of being up, and the rate of going down.

    Time down is the integral of the first, and the number of outages that of the second plus the
    chances of going down at the calendar's instants. Long-run values are the same for the settled
    blocks, averaged over the calendar's period if it has one.
    """

    def __init__(
        self, blocks: Sequence[Block], diagram: LayeredDiagram, monotone: bool, limits: Limits
    ) -> None:
        super().__init__(blocks, limits)
        self.diagram = diagram
        self.monotone = monotone

    def _in_chunks(self, curve: Curve, times: np.ndarray, diagram: LayeredDiagram) -> np.ndarray:
        if len(times) > 16 * self.limits.points:
            raise self.limits.exceeded("points", "the time grid")
        size = max(1, 3_000_000 // (diagram.width + 2 * len(self.blocks)))
        values = []
        for chunk in (times[first : first + size] for first in range(0, len(times), size)):
            spend(
                len(chunk) * (5 * diagram.size + 100 * len(self.distinct))
                + 30_000 * len(self.blocks)
            )
            values.append(curve(chunk))
        return np.concatenate(values or [times])

    def chance(self, up: bool, times: np.ndarray, left: bool = False) -> np.ndarray:
        """The probability of being up, or down."""

        def curve(chunk: np.ndarray) -> np.ndarray:
            return self.diagram.chances(self.weights(chunk, left), int(up))[self.diagram.root]

        return np.minimum(self._in_chunks(curve, times, self.diagram), 1.0)

    def chances(self, up: bool, times: np.ndarray) -> list[Answer]:
        """The probability of being up, or down, at each time, with its error."""
        if cycle := self.repetition(times.max(initial=0)):
            times, _ = folded(times, cycle)
        answers = [self.answer(value) for value in self.chance(up, times)]
        certain = [i for i, answer in enumerate(answers) if up and answer.value >= 1]
        for i, complement in zip(certain, self.chance(False, times[certain]), strict=True):
            answers[i] = below_one(answers[i], complement)
        return answers

    def drop_rate(self, times: np.ndarray) -> np.ndarray:
        """Expected changes from up to down per hour, between instants."""

        def curve(chunk: np.ndarray) -> np.ndarray:
            weights = self.weights(chunk)
            flows = self._each(lambda block: block.flows(chunk))
            if self.monotone:
                return self.diagram.drop_rate(
                    weights, [block.pairs for block in self.blocks], flows
                )
            staying = [np.vstack([w, 0 * f]) for w, f in zip(weights, flows, strict=True)]
            moving = [np.vstack([0 * w, f]) for w, f in zip(weights, flows, strict=True)]
            return self._drops.derivative(staying, moving)

        return self._in_chunks(curve, times, self.diagram if self.monotone else self._drops)

    def _moves(self, block: Block) -> bool:
        return block.jumps or not self.monotone

    @cached_property
    def _drops(self) -> LayeredDiagram:
        pairs = []
        for block in self.blocks:
            staying = np.column_stack([np.arange(len(block.patterns))] * 2)
            pairs.append(np.vstack([staying, block.pairs]) if self._moves(block) else staying)
        return self.diagram.drops(pairs, self.limits)

    def drop_masses(self, times: np.ndarray) -> np.ndarray:
        """The probability of going down at exactly these times."""

        def joint(block: Block, chunk: np.ndarray) -> np.ndarray:
            staying = np.array(block.probabilities(chunk, left=True))
            if not self._moves(block):
                return staying
            masses = block.jump_masses(chunk)
            np.subtract.at(staying, block.pairs[:, 0], masses)
            return np.vstack([np.maximum(staying, 0), masses])

        def can_worsen(block: Block) -> bool:
            before, after = block.patterns[block.pairs.T]
            masses = block.jump_masses(times)
            if self.monotone:
                masses = masses[(before & ~after).any(axis=1)]
            return bool(masses.any())

        def curve(chunk: np.ndarray) -> np.ndarray:
            weights = self._each(lambda block: joint(block, chunk))
            return self._drops.chances(weights, 1)[self._drops.root]

        if not any(block.jumps and can_worsen(block) for block in self.distinct):
            return np.zeros(len(times))
        return self._in_chunks(curve, times, self._drops)

    def _integrate(
        self, curve: Curve, start: float, end: float, cost: "TimeWeight | None"
    ) -> tuple[float, float]:
        edges = self.panels(start, end, cost.changes if cost else None)
        return integrate(
            (lambda t: curve(t) * cost.at(t)) if cost else curve, edges, self.tolerance
        )

    def time_in(
        self, up: bool, start: float, end: float, cost: "TimeWeight | None" = None
    ) -> Answer:
        """The expected hours up, or down; each hour weighed by `cost`."""

        def hours(start: float, end: float) -> tuple[float, float]:
            return self._integrate(lambda times: self.chance(up, times), start, end, cost)

        value, error = hours(start, end) if cost else self._by_periods(hours, start, end)
        return self.answer(value, error, (end - start) * (cost.largest if cost else 1))

    def failures(self, start: float, end: float, cost: "TimeWeight | None" = None) -> Answer:
        """The expected changes from up to down after `start`, up to and including `end`."""

        def drops(start: float, end: float) -> tuple[float, float]:
            value, error = self._integrate(self.drop_rate, start, end, cost)
            times = self.instants(start, end)[1:]
            masses = self.drop_masses(times) * (cost.at(times) if cost else 1)
            return value + float(masses.sum()), error

        value, error = drops(start, end) if cost else self._by_periods(drops, start, end)
        return self.answer(value, error, value)

    def _by_periods(
        self, total: Callable[[float, float], tuple[float, float]], start: float, end: float
    ) -> tuple[float, float]:
        """A total with its error. Of periods that are all alike, only one is worked out."""
        if start or (cycle := self.repetition(end)) is None:
            return total(start, end)
        (early_end,), (periods,) = folded(np.array([end]), cycle)
        early, one = total(0.0, early_end), total(early_end, on_calendar(early_end + cycle.period))
        return early[0] + periods * one[0], early[1] + periods * one[1]

    def lowest(self, end: float) -> tuple[Answer, float]:
        """The infimum of availability up to `end`, and where it is approached.

        Both sides of each instant are looked at. If it can rise in between, so are its dips there.
        """
        if cycle := self.repetition(end):
            end = on_calendar(cycle.start + 2 * cycle.period)
        instants = self.instants(0.0, end)
        times = np.append(instants, instants[1:])
        values = np.append(self.chance(True, instants), self.chance(True, instants[1:], left=True))
        if not self.monotone or any(block.recovers_between_instants for block in self.distinct):
            for zoom, seen in self._around_dips(end):
                times = np.append(times, zoom)
                values = np.append(values, seen)
        highest_down = self.chance(False, times).max() if values.min() >= 1 else 0.0
        return below_one(self.answer(values.min()), highest_down), float(times[values.argmin()])

    def _around_dips(self, end: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Times and availabilities on ever finer grids around the 30 deepest local minima."""
        edges = self.panels(0.0, end)
        grid = np.unique(np.linspace(edges[:-1], edges[1:], max(6, 2000 // len(edges))))
        seen = self.chance(True, grid)
        padded = np.pad(seen, 1, constant_values=math.inf)
        dips = np.flatnonzero((seen <= padded[:-2]) & (seen <= padded[2:]))
        dips = dips[np.argsort(seen[dips])[:30]]
        low = grid[np.maximum(dips - 1, 0)]
        high = grid[np.minimum(dips + 1, len(grid) - 1)]
        for _ in range(9):
            zoom = np.linspace(low, high, 11)
            seen = self.chance(True, zoom.ravel()).reshape(zoom.shape)
            yield zoom, seen
            best, each_dip = seen.argmin(axis=0), range(len(dips))
            low = zoom[np.maximum(best - 1, 0), each_dip]
            high = zoom[np.minimum(best + 1, len(zoom) - 1), each_dip]

    @cached_property
    def long_run(self) -> tuple["System", float, float]:
        """The settled system, and the start and length of the period over which it is averaged."""
        cycle = common_cycle(block.cycle() for block in self.distinct)
        shortest = min(
            (block.cycle().period or math.inf for block in self.distinct), default=math.inf
        )
        if cycle.period / shortest > self.limits.points / 20:
            raise NotComputable(
                f"the calendars repeat only after {cycle.period:.3g} h, too "
                "long to average; simulate it"
            )
        if cycle.period:  # start between instants, so that rounding cannot put one on both sides
            instants = self.instants(cycle.start, cycle.start + shortest)
            widest = int(np.diff(instants).argmax())
            cycle = cycle._replace(start=float(instants[widest : widest + 2].mean()))
        settled = {id(block): block.settled(cycle) for block in self.distinct}
        system = System(
            [settled[id(block)] for block in self.blocks], self.diagram, self.monotone, self.limits
        )
        return system, cycle.start, cycle.period

    def steady(self, up: bool) -> Answer:
        """The long-run share of time up, or down."""
        system, start, period = self.long_run
        if not period:
            return system.answer(system.chance(up, np.zeros(1))[0])
        return per(system.time_in(up, start, start + period), period)

    def frequency(self) -> Answer:
        """The long-run number of outages per hour."""
        system, start, period = self.long_run
        if not period:
            return system.answer(system.drop_rate(np.zeros(1))[0])
        return per(system.failures(start, start + period), period)


class TimeWeight(NamedTuple):
    """A weight that changes only at `changes`."""

    at: Curve
    changes: np.ndarray
    largest: float
