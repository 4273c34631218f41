"""A component that is not repaired: any law, any phases, exact through every planned renewal."""

import math

import numpy as np

from analytic import distributions
from analytic.block import DOWN, NO_TIMES, Block, Constant
from analytic.calendar import (
    AgeingClock,
    Cycle,
    MaintenanceSchedule,
    common_cycle,
    maintenance_times,
    phase_starts,
    round_up,
)
from shipmodel.limits import Limits
from shipmodel.model.features import DATA_BOOK_LAWS, LAWS, PLANNED_MAINTENANCE, Feature, Method
from shipmodel.model.laws import Fixed, Law, Share, Weibull
from shipmodel.model.parts import Component, Voyage

_ALONE = LAWS | DATA_BOOK_LAWS | {Feature.FAILED_AT_START, Feature.NEEDS, Feature.VOYAGE}
LIFETIME = Method("the closed form of a life", _ALONE | PLANNED_MAINTENANCE)
RECOVERY = Method("the closed form of one repair", _ALONE | {Feature.REPAIR})


class Lifetime(Block):
    """Down with the chance F(age), for its law's F and its age since it was last renewed."""

    method = "closed-form life laws"

    def __init__(self, part: Component, voyage: Voyage | None, limits: Limits) -> None:
        self.clock = AgeingClock(voyage)
        self.schedule = MaintenanceSchedule.of(part, voyage)
        self.limits = limits
        ages = part.fails_with_time and self.clock.runs
        self.law = part.failure if ages else None
        self.duty = part.duty
        self.initial = part.initial_failure
        inner = self.law.law if isinstance(self.law, Share) else self.law
        self.fixed = inner.time if isinstance(inner, Fixed) else None
        self.jumps = self.schedule is not None or self.fixed is not None
        self.is_constant = not self.law and not self.schedule

    def turns(self, until: float) -> tuple[np.ndarray, np.ndarray]:
        """When each life begins, and when maintenance ends it."""
        if self.schedule:
            starts, ends = maintenance_times(self.schedule, round_up(until), self.limits)
        else:
            starts, ends = (NO_TIMES, NO_TIMES)
        return np.append(0.0, ends), np.append(starts, math.inf)

    def _time_of_age(self, births: np.ndarray, age: np.ndarray | float) -> np.ndarray:
        return self.clock.time(self.clock.age(births) + age / self.duty)

    def _locate(self, times: np.ndarray, left: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Which life each time falls in, the age then, and whether it is in maintenance."""
        births, stops = self.turns(times.max(initial=0))
        life = np.searchsorted(births[1:], times, side="left" if left else "right")
        age = (self.clock.age(times) - self.clock.age(births)[life]) * self.duty
        if self.fixed is not None:  # compare times, not ages, so that rounding cannot blur the jump
            death = self._time_of_age(births, self.fixed)[life]
            age = np.where(death < times if left else death <= times, self.fixed, 0.0)
        return life, age, stops[life] < times if left else stops[life] <= times

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        if self.is_constant:
            return np.broadcast_to([[self.initial], [1 - self.initial]], (2, len(times)))
        life, age, stopped = self._locate(times, left)
        down, up = distributions.tails(self.law, age)
        if self.initial:
            failed_at_start = np.where(life == 0, self.initial, 0.0)
            down, up = failed_at_start + (1 - failed_at_start) * down, (1 - failed_at_start) * up
        return np.array([np.where(stopped, 1.0, down), np.where(stopped, 0.0, up)])

    def never_down(self, times: np.ndarray) -> np.ndarray:
        """The probabilities of having been down by each time, and of not."""
        births, stops = self.turns(times.max(initial=0))
        with np.errstate(divide="ignore"):
            outages = self.schedule is not None and self.schedule.duration > 0
            # For each whole life and the maintenance after it, the log of the chance to stay up.
            whole = np.log1p(-self.probabilities(stops[:-1], left=True)[DOWN])
            if len(whole) and not stops[0]:
                whole[0] = 0.0  # renewed before anything is seen
            if outages:
                whole[:] = -math.inf
            earlier = np.append(0.0, np.cumsum(whole))[self._locate(times, False)[0]]
        down, up = self.probabilities(times)
        return np.array([-np.expm1(earlier) + np.exp(earlier) * down, np.exp(earlier) * up])

    def flows(self, times: np.ndarray) -> np.ndarray:
        life, age, stopped = self._locate(times, False)
        failing = distributions.density(self.law, age) * self.duty * self.clock.pace(times)
        began_intact = np.where(life == 0, 1 - self.initial, 1.0)
        return np.array([np.where(stopped, 0.0, failing * began_intact), np.zeros(len(times))])

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        # At an instant it either surely ends up or down, or can only go one way, so the margins
        # tell all.
        return self.net_jumps(times)

    def _at_ages(self, ages: np.ndarray, until: float) -> np.ndarray:
        births, stops = self.turns(until)
        if len(ages):
            times = self._time_of_age(births[:, None], ages[ages > 0])
        else:
            times = np.zeros((len(births), 0))
        return times[times <= stops[:, None]]

    def instants(self, until: float) -> np.ndarray:
        found = [
            *self.turns(until),
            self._at_ages(np.array(distributions.corners(self.law)), until),
        ]
        if self.clock.voyage and self.law:
            found.append(phase_starts(self.clock.voyage, round_up(until), self.limits)[0])
        return np.concatenate(found)

    def landmarks(self, until: float) -> np.ndarray:
        ages = distributions.landmarks(self.law)
        smooth_start = not isinstance(self.law, Weibull) or self.law.shape >= 1
        return self._at_ages(
            ages[ages > ages.max(initial=0) / 200] if smooth_start else ages, until
        )

    def cycle(self) -> Cycle:
        if self.schedule is None:
            return Cycle()
        return common_cycle(
            [self.schedule.cycle(), Cycle(0, self.clock.voyage.period if self.clock.voyage else 0)]
        )

    def repetition(self, until: float) -> Cycle | None:
        return self.cycle() if self.schedule or self.is_constant else None

    def settled(self, cycle: Cycle) -> Block:
        if self.schedule:
            return self
        ends = 1.0 if self.law else 0.0  # the chance that the life ever does
        if isinstance(self.law, Share):
            ends = self.law.share
        final = [self.initial + (1 - self.initial) * ends, (1 - self.initial) * (1 - ends)]
        return Constant(self, np.array(final), np.zeros(2), self.method)


class Recovery(Block):
    """A component that may be failed from the start, is then repaired, and never fails again."""

    method = "closed-form repair law"
    recovers_between_instants = jumps = True

    def __init__(self, initial: float, repair: Law) -> None:
        self.initial = initial
        self.repair = repair

    def probabilities(self, times: np.ndarray, left: bool = False) -> np.ndarray:
        done, pending = distributions.tails(self.repair, np.nextafter(times, 0) if left else times)
        return np.array([self.initial * pending, 1 - self.initial + self.initial * done])

    def flows(self, times: np.ndarray) -> np.ndarray:
        return np.array(
            [np.zeros(len(times)), self.initial * distributions.density(self.repair, times)]
        )

    def jump_masses(self, times: np.ndarray) -> np.ndarray:
        ends = times == self.repair.time if isinstance(self.repair, Fixed) else np.zeros(len(times))
        return np.array([np.zeros(len(times)), self.initial * ends])

    def instants(self, until: float) -> np.ndarray:
        return np.array(distributions.corners(self.repair))

    def landmarks(self, until: float) -> np.ndarray:
        return distributions.landmarks(self.repair)

    def settled(self, cycle: Cycle) -> Block:
        return Constant(self, np.array([0.0, 1.0]), np.zeros(2), self.method)
