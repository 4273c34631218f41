"""A chain through time: its rates change with the phase, and it jumps at calendar instants."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.calendar import (
    Cycle,
    MaintenanceSchedule,
    common_cycle,
    maintenance_times,
    phase_at,
    phase_starts,
)
from analytic.ctmc import steady
from analytic.ctmc.explore import Chain
from analytic.ctmc.generator import Generator
from analytic.ctmc.transitions import AGEING, ENDS, HIT, PHASE, REFILL, REPAIRING, STARTS, STEADY
from shipmodel.limits import Limits
from shipmodel.model.parts import Phase

# The order of the jumps within one instant.
_MAINTENANCE_ENDS, _HIT, _NEW_PHASE, _MAINTENANCE_STARTS = range(4)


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
    """A scenario's chain with its calendar. A *regime* is the rates of one kind of phase.

    With `absorbing`, one more state takes the chain for good when it is seen in any of those
    states.
    """

    def __init__(self, chain: Chain, limits: Limits, absorbing: np.ndarray | None = None) -> None:
        self.chain = chain
        self.limits = limits
        self.voyage = chain.encoding.scenario.voyage
        self.size = chain.size
        self.initial = chain.initial
        self.matrices = dict(chain.matrices)
        self.closing: list[sparse.csr_array] = []
        if absorbing is not None:
            self._add_sink(absorbing)
        phases = self.voyage.phases if self.voyage else (Phase("", 1.0),)
        keys = [(phase.ageing, phase.repairs and REPAIRING in self.matrices) for phase in phases]
        self.regime_keys = list(
            dict.fromkeys(key for key, phase in zip(keys, phases, strict=True) if phase.duration)
        )
        self.regime_of_phase = np.array(
            [self.regime_keys.index(k) if k in self.regime_keys else 0 for k in keys]
        )
        self.generators = [self._generator(*key) for key in self.regime_keys]
        rates = (AGEING, REPAIRING, STEADY)
        self.jump_matrices = [matrix for kind, matrix in self.matrices.items() if kind not in rates]
        self.schedules = {
            c: MaintenanceSchedule.of(chain.encoding.parts[c], self.voyage)
            for c in chain.transitions.maintained
        }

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
        jumps: dict[float, list[tuple[int, Hashable]]] = defaultdict(list, {0.0: []})
        for c, schedule in self.schedules.items():
            assert schedule
            for start, end in zip(*maintenance_times(schedule, until, self.limits), strict=True):
                jumps[start].append((_MAINTENANCE_STARTS, (STARTS, c)))
                if schedule.duration:
                    jumps[end].append((_MAINTENANCE_ENDS, (ENDS, c)))
        for time in self.chain.transitions.hit_times:
            jumps[time].append((_HIT, HIT))
        if self.voyage and self._follows_phases:
            for time, phase in zip(*phase_starts(self.voyage, until, self.limits), strict=True):
                if self.voyage.phases[phase].port:
                    kinds = [REFILL, (PHASE, phase)]
                else:
                    kinds = [(PHASE, phase)]
                jumps[time] += [(_NEW_PHASE, kind) for kind in kinds if kind in self.matrices]
        starts = np.array(sorted(time for time in jumps if time <= until))
        in_order = (sorted(jumps[time], key=itemgetter(0)) for time in starts.tolist())
        matrices = [[self.matrices[kind] for _, kind in each] + self.closing for each in in_order]
        regimes = np.zeros(len(starts), int)
        if self.voyage and len(self.generators) > 1:
            regimes = self.regime_of_phase[phase_at(self.voyage, starts, self.limits)]
        return Segments(starts, matrices, regimes)

    @property
    def _follows_phases(self) -> bool:
        return len(self.generators) > 1 or REFILL in self.matrices or (PHASE, 0) in self.matrices

    def cycle(self) -> Cycle:
        cycles = [schedule.cycle() for schedule in self.schedules.values() if schedule]
        if self.voyage and self._follows_phases:
            cycles.append(Cycle(0, self.voyage.period))
        return common_cycle([*cycles, Cycle(max(self.chain.transitions.hit_times, default=0.0))])
