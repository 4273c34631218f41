"""The pair workloads as a cimba model."""

import cimba as cb
from cimba import random


class Pairs(cb.Model):
    """Ten parallel pairs in series; with `weibull`, of wearing units that share two repairers."""

    weibull: cb.Param[int] = 0
    started: int = 0
    failed: int = 0  # a bit for each component
    lost: int = 0
    since: float = 0.0
    down_time: float = 0.0
    crews: cb.Resource = cb.Resource(capacity=2)
    availability: cb.Output[float]

    @cb.process(copies=20)
    def component(self) -> None:
        """The life of one unit."""
        own, partner = 1 << self.started, 1 << (self.started ^ 1)
        self.started += 1
        while True:
            cb.hold(random.weibull(2.0, 1000.0) if self.weibull else random.exponential(1000.0))
            self.failed |= own
            if self.failed & partner:
                if self.lost == 0:
                    self.since = cb.now()
                self.lost += 1
            if self.weibull:
                self.crews.acquire(1)
                cb.hold(random.lognormal(2.0, 0.5))
                self.crews.release(1)
            else:
                cb.hold(random.exponential(10.0))
            self.failed ^= own
            if self.failed & partner:
                self.lost -= 1
                if self.lost == 0:
                    self.down_time += cb.now() - self.since

    @cb.on_end
    def measure(self) -> None:
        """The share of the horizon in which no pair was lost."""
        self.availability = (
            1 - (self.down_time + (10_000.0 - self.since if self.lost else 0.0)) / 10_000.0
        )
