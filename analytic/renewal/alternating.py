"""An independent repairable component with general laws: an alternating renewal process.

A cycle is a life and the outage after it. In the long run, the share of time down is a cycle's
mean time down over its mean length. Over time, let f be the law of a life that ends in a failure
and F its distribution function, g the law of the outage, and p that of a whole cycle which ends
in planned replacement. With * for convolution, the renewals r and the chance of being under
repair are

    r = delta + r * (f * g + p),    down = r * (F - F * g).

A transform turns these into r = 1 / (1 - f g - p) and down = r F (1 - g), which the FFT evaluates
on a lattice. Each law puts its mass on the two nearest lattice points so that its mean is kept;
the error, of order step^2, is estimated by halving the step. Cycles of fixed length (planned
replacement, a fixed life) are summed exactly instead.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic import distributions
from analytic.block import NO_TIMES, Block, Constant, NoCurve
from analytic.calendar import Cycle, phases_are_alike
from analytic.quadrature import Curve, gauss
from shipmodel.effort import spend
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.features import DATA_BOOK_LAWS, LAWS, PLANNED_MAINTENANCE, Feature, Method
from shipmodel.model.laws import Fixed, Law
from shipmodel.model.parts import Component, Voyage

_FIRST_POINTS, _MOST_POINTS, _TOLERANCE = 2**12, 2**19, 1e-7


RENEWAL = Method(
    "the renewal equation",
    LAWS
    | DATA_BOOK_LAWS
    | PLANNED_MAINTENANCE
    | {Feature.REPAIR, Feature.DELAY, Feature.FAILED_AT_START, Feature.NEEDS, Feature.VOYAGE},
)


def starts_afresh(part: Component, voyage: Voyage | None) -> bool:
    """Whether a repaired component that stands alone is such a process.

    Maintenance renews it at a fixed age only if nothing else sets the time.
    """
    if RENEWAL.obstacles(part, voyage) or not (part.repair and phases_are_alike(voyage)):
        return False
    has_ports = voyage is not None and bool(voyage.port_offsets)
    plan = part.maintenance
    return plan is None or (plan.reset_by_repair and plan.first is None and not has_ports)


@dataclass(frozen=True)
class _Lattice:
    times: np.ndarray
    down: np.ndarray  # probability of being under a repair
    repeated: np.ndarray  # failures per hour, the first one aside
    renewals: np.ndarray  # expected renewals so far, those of unbroken fixed cycles aside

    def at(self, curve: np.ndarray, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.times, curve, left=0.0)


class Renewal(Block):
    """The block of such a component."""

    method = "renewal equation"
    recovers_between_instants = True

    def __init__(self, part: Component, limits: Limits) -> None:
        self.part = part
        self.limits = limits
        self.lattices: dict[int, _Lattice] = {}
        self.life = part.failure
        self.duty = part.duty
        self.outage = [law for law in (part.delay, part.repair) if law]
        # A life that reaches `cap` (with probability `capped`) is followed by a stop of fixed
        # length.
        self.cap = part.maintenance_interval
        self.stop = part.maintenance.duration if part.maintenance else 0.0
        self.capped = float(self._life(np.array(self.cap))[1]) if self.cap < math.inf else 0.0
        self.fixed_life: float | None = None
        if isinstance(self.life, Fixed) and not self.capped:
            self.fixed_life = self.life.time / self.duty
        if self.fixed_life and all(isinstance(law, Fixed) for law in self.outage):
            self.cap = self.fixed_life
            self.capped = 1.0
            self.stop = sum(map(distributions.mean, self.outage))
            self.fixed_life = None
        self.jumps = bool(self.fixed_life or (self.capped and self.stop))
        if self.duty:
            self.up_time = distributions.mean(self.life, self.cap * self.duty) / self.duty
        else:
            self.up_time = math.inf
        self.repair_time = sum(map(distributions.mean, self.outage))
        self.timescale = min(self.up_time, self.repair_time or math.inf, 1e100) / 4

    def _life(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return distributions.tails(self.life, times * self.duty)

    def settled(self, cycle: Cycle) -> Block:
        method = "alternating renewal closed form"
        if self.up_time == math.inf:
            return Constant(self, np.array([0.0, 1.0]), np.zeros(2), method)
        if self.capped == 1 and self.stop:
            raise NotComputable(
                f"'{self.part.name}' cycles with fixed times, so it never settles; simulate it"
            )
        if 0 < self.capped < 1:
            failed = float(self._life(np.array(self.cap))[0])
        else:
            failed = 1 - self.capped
        down_time = failed * self.repair_time + self.capped * self.stop
        # What takes no time is never seen.
        changes = (failed if self.repair_time else 0.0) + (self.capped if self.stop else 0.0)
        length = self.up_time + down_time
        return Constant(
            self,
            np.array([down_time, self.up_time]) / length,
            np.full(2, changes / length),
            method,
            1e-12,
        )

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        down = self._stopped(times, left)
        for lattice, chosen in self._covering(times):
            down[chosen] += self._smooth_down(lattice, times[chosen])
        down = np.clip(down, 0, 1)
        return np.array([down, 1 - down])

    def flows(self, times: np.ndarray) -> np.ndarray:
        failing = (
            distributions.density(self.life, times * self.duty) * self.duty * (times < self.cap)
        )
        slope = np.zeros(len(times))
        for lattice, chosen in self._covering(times):
            at, step = times[chosen], lattice.times[1]
            failing[chosen] += lattice.at(lattice.repeated, at)
            if not self.repair_time:
                failing[chosen] = 0.0
            if self.jumps:
                born = at - (self.fixed_life or self.cap)
                rate = _slope(partial(lattice.at, lattice.renewals), born, step)
                failing[chosen] += rate * (self.capped or 1.0)
            slope[chosen] = _slope(partial(self._smooth_down, lattice), at, step)
        return np.maximum([failing, failing - slope], 0)

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        change = self._stopped(times, False) - self._stopped(times, True)
        return np.array([np.maximum(change, 0), np.maximum(-change, 0)])

    def _stops(self, until: float) -> tuple[np.ndarray, np.ndarray]:
        """Starts and ends of the stops in a history without random times."""
        if self.fixed_life:
            return np.array([self.fixed_life]), np.array([math.inf])
        if not self.capped:
            return NO_TIMES, NO_TIMES
        count = min(
            until / (self.cap + self.stop),
            -40 / math.log(self.capped) if self.capped < 1 else math.inf,
        )
        if count > self.limits.points:
            raise self.limits.exceeded("points", f"the cycle of '{self.part.name}'")
        ends = np.arange(1, int(count) + 2) * (self.cap + self.stop)
        return ends - self.stop, ends

    def _stopped(self, times: np.ndarray, left: bool) -> np.ndarray:
        begun, ended = (
            np.searchsorted(t, times, "left" if left else "right")
            for t in self._stops(times.max(initial=0))
        )
        return (begun > ended) * (self.capped or 1.0) ** begun

    def _smooth_down(self, lattice: _Lattice, times: np.ndarray) -> np.ndarray:
        def renewed(by: np.ndarray) -> np.ndarray:
            return lattice.at(lattice.renewals, by)

        if self.fixed_life:
            return renewed(times - self.fixed_life) - renewed(times)
        down = lattice.at(lattice.down, times)
        return down + self.capped * (
            renewed(times - self.cap) - renewed(times - self.cap - self.stop)
        )

    def instants(self, until: float) -> np.ndarray:
        corners = [age / self.duty for age in distributions.corners(self.life)]
        return np.concatenate(
            [*self._stops(until), corners, distributions.corners(self.outage[-1])]
        )

    def landmarks(self, until: float) -> np.ndarray:
        # Waves of the cycle's length can last long.
        length = self.up_time + self.repair_time
        if length < math.inf:
            waves = np.arange(0, min(until, 200 * length), length / 4)
        else:
            waves = NO_TIMES
        return np.append(waves, distributions.landmarks(self.life) / self.duty)

    def _covering(self, times: np.ndarray) -> list[tuple[_Lattice, np.ndarray]]:
        """Each time is read from the finest lattice that reaches it. Lattice k spans 4^k hours."""
        if self.part.initial_failure or (self.fixed_life and len(self.outage) > 1):
            raise NoCurve(
                f"no exact curve over time for the laws of '{self.part.name}'; simulate it"
            )
        finest = math.floor(math.log(min(self.timescale, times.max(initial=0) or 1), 4)) - 1
        scales = np.maximum(
            np.ceil(np.log(np.maximum(times, 1e-300)) / math.log(4)), finest
        ).astype(int)
        for scale in set(scales.tolist()) - self.lattices.keys():
            self.lattices[scale] = self._converged(4.0**scale)
        return [(self.lattices[scale], scales == scale) for scale in np.unique(scales)]

    def _converged(self, span: float) -> _Lattice:
        step = span / _FIRST_POINTS
        # A corner must fall on a lattice point, or the error would shrink only as the step does.
        corner = max([0.0, *distributions.corners(self.outage[-1])])
        if not corner and self.capped:
            corner = self.cap
        if step < corner < span:
            step = corner / math.ceil(corner / step)
        coarse = self._solve(step, span)
        while True:
            step /= 2
            fine = self._solve(step, span)
            probes = np.linspace(span / 4, span, 1999)
            values = self._smooth_down(fine, probes)
            change = abs(values - self._smooth_down(coarse, probes))
            at_limit = 2 * len(fine.times) > min(1.1 * 2 * _MOST_POINTS, self.limits.points)
            if change.mean() <= 3 * _TOLERANCE * abs(values).max() or at_limit:
                self.error = max(self.error, float(change.max()))
                return fine
            coarse = fine

    def _solve(self, step: float, span: float) -> _Lattice:
        times = np.arange(math.ceil(span / step) + 3) * step
        spend(1000 * len(times) + 1_000_000)
        size = 3 << (len(times) - 4).bit_length()
        damping = 1e-4 ** (times / times[-1])  # keeps the circular convolution from wrapping around

        def forward(values: np.ndarray) -> np.ndarray:
            return np.fft.rfft(values * damping, size)

        def back(spectrum: np.ndarray) -> np.ndarray:
            return np.fft.irfft(spectrum, size)[: len(times)] / damping

        can_fail = 1.0 if self.capped < 1 else 0.0
        failing = can_fail * forward(_masses(self.life, self.duty, times, self.cap))
        outage = np.prod(
            [forward(_masses(law, 1.0, times, math.inf)) for law in self.outage], axis=0
        )
        if self.capped:
            whole_cycle = Fixed(self.cap + self.stop)
            planned = self.capped * forward(_masses(whole_cycle, 1.0, times, math.inf))
        else:
            planned = 0
        renewals = 1 / (1 - failing * outage - planned)
        if self.fixed_life:
            repaired = forward(distributions.tails(self.outage[0], times)[0])
            return _Lattice(times, 0 * times, 0 * times, back(renewals * failing * repaired))
        failed = can_fail * forward(self._life(np.minimum(times, self.cap))[0])
        repeated = np.gradient(back((renewals - 1) * failed), step)
        later = back(renewals / (1 - planned) * outage * failed) if self.capped else 0 * times
        return _Lattice(times, back(renewals * failed * (1 - outage)), repeated, later)


def _slope(curve: Curve, times: np.ndarray, step: float) -> np.ndarray:
    return (curve(times + step) - curve(times - step)) / step / 2


def _masses(law: Law | None, duty: float, times: np.ndarray, cap: float) -> np.ndarray:
    """The law's mass below `cap`, shared out linearly between neighbouring lattice points."""
    step = times[1]
    cells = np.append(times, times[-1] + step)
    extra = np.concatenate(
        [distributions.landmarks(law) / duty, [cap], step * 0.5 ** np.arange(1, 40)]
    )
    edges = np.union1d(cells, extra[extra < cells[-1]])
    pieces = gauss(
        lambda t: distributions.tails(law, np.minimum(t, cap) * duty)[0], edges[:-1], edges[1:]
    )
    return np.diff(np.add.reduceat(pieces, np.searchsorted(edges, times)) / step, prepend=0.0)
