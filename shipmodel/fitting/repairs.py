"""Models of a machine that a repair does not make as new.

After each repair the machine goes on from a virtual age, and its next life is drawn given that it
has reached that age. So its likelihood is that of lives with late entry. With x the running time
since the last repair and v the virtual age then, a repair that restores the share r leaves

    v + (1 - r) x    under Kijima I,        (1 - r) (v + x)    under Kijima II.

Both are a renewal process at r = 1, and minimal repair at r = 0. A Weibull distribution under
minimal repair is the power-law process (Crow-AMSAA). See Kijima, J. Appl. Prob. 26 (1989).
"""

import math
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache

import numpy as np

from shipmodel.fitting.families import Family, Parameter
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.likelihood import ROUGH, Held, Likelihood, Peak, climb
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Cycle

RESTORES = Parameter("restores", 0, 1, is_positive=False, is_closed=True)
# The profile may have several peaks, and in a long history they crowd at the two ends.
_GRID = (0.0, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96, 0.99, 0.999, 1.0)


class Repairs(StrEnum):
    """What a repair does to the age of a machine."""

    NEW = "new"
    MINIMAL = "minimal"
    KIJIMA_1 = "kijima1"
    KIJIMA_2 = "kijima2"

    @property
    def restores(self) -> float | None:
        """The share of age that a repair takes away, or None if that is fitted."""
        return {Repairs.NEW: 1.0, Repairs.MINIMAL: 0.0}.get(self)

    @property
    def kijima(self) -> int:
        """The type, as a scenario gives it."""
        return 1 if self is Repairs.KIJIMA_1 else 2

    def restores_in(self, fit: Fit) -> float:
        """Return the share of age that a repair takes away, in a fit under this model."""
        return fit.values[0] if self.restores is None else self.restores

    def can_use(self, cycle: Cycle) -> bool:
        """Return whether the model knows the virtual age in this cycle, or after its failures."""
        is_old = self is Repairs.MINIMAL and cycle.age is not None
        return self is Repairs.NEW or is_old or cycle.age == 0


class Gaps:
    """The running times between the repairs in some cycles, as arrays. Each cycle has an `age`."""

    def __init__(self, cycles: Sequence[Cycle]) -> None:
        rows = []
        for cycle in cycles:
            previous, age = 0.0, cycle.age or 0.0
            for number, (last_working, found, _) in enumerate(cycle.failures):
                survived = max(last_working - previous, 0.0)
                if found > previous:  # a watch may begin with a failure
                    rows.append((survived, found - previous, age + previous, number))
                previous = found
            if cycle.length > previous:
                rows.append(
                    (cycle.length - previous, math.inf, age + previous, len(cycle.failures))
                )
        self.survived, self.failed, self.ages, self.repairs = np.array(rows).reshape(-1, 4).T

    def sample(self, restores: float, kijima: int) -> Sample:
        """Return the lives, each of which enters at its virtual age."""
        virtual = self.virtual_ages(restores, kijima)
        ends = (virtual + self.survived, virtual + self.failed)
        return Sample(np.column_stack((*ends, np.ones(len(virtual)), virtual)))

    def virtual_ages(self, restores: float, kijima: int) -> np.ndarray:
        """Return the virtual age at the start of each gap."""
        kept = 1 - restores
        virtual = kept * self.ages
        if kijima == 2 and restores:
            # The recurrence v' = kept (v + x), summed over ever longer runs of repairs.
            virtual = np.where(self.repairs > 0, kept * np.diff(self.ages, prepend=0.0), 0.0)
            reach = 1
            while reach < self.repairs.max(initial=0):
                is_within = self.repairs[reach:] > reach
                virtual[reach:] += kept**reach * virtual[:-reach] * is_within
                reach *= 2
        return virtual


class KijimaLikelihood(Likelihood):
    """The likelihood with `restores` as the first parameter, before those of the family."""

    def __init__(self, family: Family, gaps: Gaps, kijima: int) -> None:
        super().__init__(family, gaps.sample(1.0, kijima))
        self.parameters = (RESTORES, *family.parameters)
        self._given = lru_cache(maxsize=256)(
            lambda restores: Likelihood(family, gaps.sample(restores, kijima).condensed)
        )

    def peak(self, held: Held, tolerance: float = ROUGH, outer: tuple[float, ...] = ()) -> Peak:
        others = {position - 1: value for position, value in held.items() if position}

        def given(restores: float) -> Peak:
            found = self._given(restores).peak(others, tolerance)
            return Peak(found.log_likelihood, (restores, *found.coordinates))

        return given(held[0]) if 0 in held else climb(given, list(_GRID), 0.0, 1.0, tolerance)

    def _outermost(self, held: Held, position: int, top: Peak, deviance: float) -> float:
        inside = [top.coordinates[position]]
        for restores in _GRID if position == 0 else ():
            fallen = top.log_likelihood - self.peak({**held, 0: restores}).log_likelihood
            inside += [restores] if 2 * fallen < abs(deviance) else []
        return max(inside) if deviance > 0 else min(inside)


def fit_of_repairs(
    model: Repairs, family: Family, cycles: Sequence[Cycle], shape: float | None
) -> Fit:
    """Return the family fitted under this model, to the cycles that the model can use."""
    if model is Repairs.NEW:
        return Fit(family, Sample(life for cycle in cycles for life in cycle.lives()), shape)
    gaps = Gaps([cycle for cycle in cycles if model.can_use(cycle)])
    sample = gaps.sample(0.0, 1)
    if model is Repairs.MINIMAL:
        return Fit(family, sample, shape)
    return Fit(family, sample, shape, KijimaLikelihood(family, gaps, model.kijima))
