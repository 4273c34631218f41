"""The age that imperfect repairs and partial maintenance leave a component with."""

from itertools import count

from shipmodel.model.parts import Component
from simulator.sampling.remaining_lives import draw_life_beyond
from simulator.sampling.streams import stream_key
from simulator.sampling.variates import encode


class VirtualAge:
    """An iterator of the hours that each life has to go, given the age that it begins with."""

    def __init__(self, part: Component, seed: int, run: int) -> None:
        self.part = part
        self.stream = seed, run, stream_key(part.stream_owner, "life")
        self.positions = count()
        self.age = 0.0  # as its last life ended, less what has been taken away since
        self.restored_age = 0.0  # after its last repair or maintenance
        self.age_at_failure = 0.0  # of its present life

    def __iter__(self) -> "VirtualAge":
        return self

    def __next__(self) -> float:
        law = encode(self.part.failure)
        self.age_at_failure = draw_life_beyond(*self.stream, next(self.positions), law, self.age)
        return self.age_at_failure - self.age

    def end_life(self, hours_left: float) -> None:
        """It has failed or is taken for maintenance, with so much of its life unused."""
        self.age = self.age_at_failure - hours_left

    def repair(self) -> None:
        """Kijima's first model leaves alone the age that it had when it was last restored."""
        untouched = self.restored_age if self.part.kijima == 1 else 0.0
        self._set(untouched + (1.0 - self.part.restores) * (self.age - untouched))

    def maintain(self) -> None:
        """Maintenance takes its share from the whole age."""
        assert self.part.maintenance
        self._set((1.0 - self.part.maintenance.restores) * self.age)

    def _set(self, age: float) -> None:
        self.age = self.restored_age = age
