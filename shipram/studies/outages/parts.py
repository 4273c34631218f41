"""Parts of a total, each with an interval for its amount and for its share."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from shipram.studies.estimate import Estimate
from shipram.studies.study import Look
from simulator.planning.allowances import Allowance, largest
from simulator.statistics import intervals
from simulator.statistics.intervals import Interval
from simulator.statistics.tally import Tally


@dataclass(frozen=True)
class Parts:
    """Where they stand in a tally: from `first`, the total, the parts, and their products.

    Each part times the total gives the covariance that a share needs. No part exceeds its run's
    total, and that is at most `ceiling`. `typical` is what one outage could add to it, and the
    `allowances` are for a long one that no run has seen.
    """

    first: int
    count: int
    ceiling: float
    typical: float
    allowances: tuple[Allowance, ...] = ()

    @property
    def end(self) -> int:
        """The first column after them."""
        return self.first + 1 + 2 * self.count

    @staticmethod
    def columns(parts: sparse.csr_array, total: np.ndarray) -> sparse.csr_array:
        """Their outcomes in that order, from the parts and the total of each run."""
        return sparse.vstack(
            [sparse.csr_array(total[None]), parts, parts @ sparse.diags_array(total)], format="csr"
        )

    def total(self, look: Look, among: int = 1) -> Estimate:
        """The total, as one of so many intervals that must hold together."""
        unseen = largest(self.allowances, look.tally.runs)
        found = intervals.mean(
            look.tally, self.first, look.alpha / among, 0.0, self.ceiling, self.typical, unseen
        )
        return Estimate.simulated(found, look.tally.runs)

    def means(self, look: Look) -> np.ndarray:
        """The mean of each part."""
        return look.tally.mean[self.first + 1 : self.first + 1 + self.count]

    def _largest(self, tally: Tally) -> float:
        return max(
            float(tally.most[self.first]),
            intervals.extreme_run(tally, self.first, self.typical),
            largest(self.allowances, tally.runs),
        )

    def amount(self, look: Look, part: int) -> Estimate:
        """It allows for one more run in which the part is as large as the largest total."""
        column = self.first + 1 + part
        extreme = self._largest(look.tally)
        unseen = extreme - float(look.tally.least[column])
        found = intervals.mean(look.tally, column, look.alpha, 0.0, self.ceiling, extreme, unseen)
        return Estimate.simulated(found, look.tally.runs)

    def unseen_amount(self, look: Look) -> Estimate:
        """The `amount` of a part that had nothing in any run."""
        runs = look.tally.runs
        high = -math.log(look.alpha / 2) * self._largest(look.tally) / runs
        return Estimate.simulated(Interval(0.0, 0.0, min(high, self.ceiling)), runs)

    def share(self, look: Look, part: int) -> Estimate:
        """From the part and the rest of the total.

        With no total to share, it is anything from 0 to 1.
        """
        tally, column = look.tally, self.first + 1 + part
        if not tally.mean[self.first]:
            return Estimate.simulated(Interval(0.0, 0.0, 1.0), tally.runs)
        with_total = tally.runs * (
            tally.mean[column + self.count] - tally.mean[column] * tally.mean[self.first]
        )
        rest = tally.part(range(0), range(self.first, self.first + 1))
        extreme = self._largest(tally)
        rest = replace(
            rest,
            mean=np.maximum(rest.mean - tally.mean[column], 0.0),
            squares=np.maximum(rest.squares + tally.squares[column] - 2 * with_total, 0.0),
            least=np.zeros(1),
        )
        spread = math.sqrt(tally.squares[column] * rest.squares[0])
        correlation = (with_total - tally.squares[column]) / spread if spread else 0.0
        others = intervals.mean(rest, 0, look.alpha, 0.0, self.ceiling, extreme, extreme)
        return Estimate.simulated(
            intervals.share(self.amount(look, part).interval, others, correlation), tally.runs
        )


def laid_out(
    *blocks: tuple[int, float, float, tuple[Allowance, ...]], first: int = 0
) -> list[Parts]:
    """One after another, each from its count, ceiling, typical size and allowances."""
    found: list[Parts] = []
    for block in blocks:
        found.append(Parts(found[-1].end if found else first, *block))
    return found
