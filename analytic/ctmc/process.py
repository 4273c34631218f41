"""A chain through time: its rates change with the phase, and it jumps at calendar instants."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.calendar import Cycle
from analytic.ctmc import steady
from analytic.ctmc.explore import Chain
from analytic.ctmc.generator import Generator
from analytic.ctmc.timetable import Timetable
from analytic.ctmc.transitions import AGEING, REPAIRING, STEADY
from shipmodel.limits import Limits


class Segments(NamedTuple):
    """At starts[k] the matrices jumps[k] apply in turn, and then generator regimes[k] holds."""

    starts: np.ndarray
    jumps: list[list[sparse.csr_array]]
    regimes: np.ndarray


class MarkovProcess:
    """A chain with constant rates and no calendar."""

    def __init__(self, generator: Generator, initial: np.ndarray) -> None:
        self.generators = [generator]
        self.initial = initial
        self.size = generator.size
        self.jump_matrices: list[sparse.csr_array] = []

    @property
    def is_homogeneous(self) -> bool:
        """Whether it has one set of rates, and no jumps."""
        return len(self.generators) == 1 and not self.jump_matrices

    @property
    def name(self) -> str:
        """The chain in words, for a row's method."""
        return f"{'' if self.is_homogeneous else 'piecewise '}CTMC of {self.size:,} states"

    @cached_property
    def long_run(self) -> steady.Solution:
        """The long-run distribution, if it is homogeneous."""
        return steady.long_run(self.generators[0], self.initial)

    def segments(self, until: float) -> Segments:
        """The stretches of constant rates that start by `until`."""
        return Segments(np.zeros(1), [[]], np.zeros(1, int))

    def cycle(self) -> Cycle:
        """When its calendar begins to repeat, and how often."""
        return Cycle()


class ScenarioProcess(MarkovProcess):
    """A scenario's chain with its calendar, and a generator for each regime of that.

    With `absorbing`, one more state takes the chain for good when it is seen in any of those
    states.
    """

    def __init__(self, chain: Chain, limits: Limits, absorbing: np.ndarray | None = None) -> None:
        self.chain = chain
        self.size = chain.size
        self.initial = chain.initial
        self.matrices = dict(chain.matrices)
        self.closing: list[sparse.csr_array] = []
        if absorbing is not None:
            self._add_sink(absorbing)
        self.timetable = Timetable(chain.transitions, self.matrices, limits)
        self.generators = [self._generator(*key) for key in self.timetable.regime_keys]
        rates = (AGEING, REPAIRING, STEADY)
        self.jump_matrices = [matrix for kind, matrix in self.matrices.items() if kind not in rates]

    def _add_sink(self, absorbing: np.ndarray) -> None:
        size, sink = self.size + 1, self.size
        targets = np.append(np.where(absorbing, sink, np.arange(sink)), sink)
        absorb = sparse.csr_array((np.ones(size), (np.arange(size), targets)), shape=(size, size))
        for kind, matrix in self.matrices.items():
            is_rate = kind in (AGEING, REPAIRING, STEADY)
            stays = sparse.csr_array([[0.0 if is_rate else 1.0]])
            grown = sparse.block_diag([matrix, stays], format="csr")
            self.matrices[kind] = grown @ absorb if is_rate else grown
        self.size = size
        self.initial = np.append(self.initial, 0.0)
        self.closing = [absorb]

    def _generator(self, ageing: float, repairs: bool) -> Generator:
        total = sparse.csr_array((self.size, self.size))
        for kind, factor in ((AGEING, ageing), (REPAIRING, float(repairs)), (STEADY, 1.0)):
            if kind in self.matrices and factor:
                part = self.matrices[kind] if factor == 1 else self.matrices[kind] * factor
                total = total + part if total.nnz else part
        return Generator(total)

    def segments(self, until: float) -> Segments:
        jumps = self.timetable.jumps(until)
        starts = np.array(list(jumps))
        matrices = [
            [self.matrices[kind] for _, kind in each] + self.closing for each in jumps.values()
        ]
        return Segments(starts, matrices, self.timetable.regimes(starts))

    def cycle(self) -> Cycle:
        return self.timetable.cycle()
