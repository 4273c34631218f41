"""The capacity that is left after each single loss, against the demand of each phase."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.amounts import amounts_given
from analytic.losses import Losses
from shipmodel.derived.capacity import main_capacities
from shipmodel.model.capacity import Capacity, conditions_of
from shipmodel.model.scenario import Scenario


@dataclass(frozen=True)
class CapacityMargin:
    """A `capacity` in a `phase`, or in all: what it gives `intact`, and has `left` at worst.

    Each loss in `worst` leaves just that. `demand` is the phase's, or the highest of a table, and
    each loss in `short_after` leaves less.
    """

    capacity: str
    unit: str
    phase: str | None
    intact: float
    left: float
    worst: tuple[str, ...]
    demand: float | None
    short_after: tuple[str, ...]

    @property
    def margin(self) -> float | None:
        """By how much the worst case is above the demand."""
        return None if self.demand is None else float(f"{self.left - self.demand:.12g}")


class CapacityTrials:
    """`given` has for each phase and capacity the quanta after each loss, and last after none."""

    def __init__(self, scenario: Scenario, losses: Sequence[str]) -> None:
        self.voyage = scenario.voyage
        self.losses = losses
        self.capacities = main_capacities(scenario)
        self.given: dict[int, dict[str, np.ndarray]] = {}

    def make(self, plant: Losses, after: np.ndarray, phases: Sequence[int]) -> None:
        """For phases that have the logic of this plant. `after` has the state after each loss."""
        given = {}
        for capacity in self.capacities:
            names = conditions_of(capacity.flows)
            up = plant.up(np.vstack([after, plant.start]), names)
            given[capacity.name] = amounts_given(
                capacity.flows, dict(zip(names, up.T, strict=True))
            )
        self.given |= dict.fromkeys(phases, given)

    def left(self, loss: int) -> Mapping[str, float]:
        """What each capacity has after the loss at this position, in the worst phase."""
        return {
            each.name: each.in_units(min(given[each.name][loss] for given in self.given.values()))
            for each in self.capacities
        }

    def margins(self) -> Iterator[CapacityMargin]:
        """One for each capacity and phase in which it is asked for; or one for all, if alike."""
        for capacity in self.capacities:
            found = [self._margin(capacity, phase) for phase in sorted(self.given)]
            if len({(each.intact, each.left, each.worst, each.demand) for each in found}) == 1:
                yield self._margin(capacity, min(self.given), in_all=True)
            else:
                yield from dict.fromkeys(each for each in found if each.demand != 0)

    def _margin(self, capacity: Capacity, phase: int, in_all: bool = False) -> CapacityMargin:
        *after, intact = self.given[phase][capacity.name].tolist()
        demand, least = capacity.demand, min(after, default=intact)
        asked = 0.0
        if demand:
            asked = max(demand.amounts) if demand.step else demand.at(0.0, phase)
        by_loss = list(zip(self.losses, after, strict=True))
        return CapacityMargin(
            capacity=capacity.name,
            unit=capacity.unit,
            phase=self.voyage.phases[phase].name if self.voyage and not in_all else None,
            intact=capacity.in_units(intact),
            left=capacity.in_units(least),
            worst=tuple(name for name, left in by_loss if left == least < intact),
            demand=capacity.in_units(asked) if demand else None,
            short_after=tuple(name for name, left in by_loss if left < asked),
        )
