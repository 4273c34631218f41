"""How much of the time a capacity stands at each of its levels."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.amounts import amounts_given
from analytic.capacity.distribution import Decomposition
from analytic.capacity.integrals import Integrals
from analytic.fault_tree.assembly import Assembler
from analytic.partition import simplified
from shipmodel.derived.capacity import levels_of_each, steps_of, with_full_demand
from shipmodel.derived.phases import counted_hours
from shipmodel.effort import within
from shipmodel.errors import NotComputable
from shipmodel.model.capacity import Capacity
from shipmodel.model.scenario import Scenario
from shipram.studies.decisions import is_precise
from shipram.studies.estimate import EXACT, Estimate
from shipram.studies.outages.states import States
from shipram.studies.outages.watch import CensusJob, Watch, by_run
from shipram.studies.study import Look, Study
from simulator.census import Census
from simulator.planning.allowances import largest, single_losses
from simulator.statistics import intervals


@dataclass(frozen=True)
class CapacityLevel:
    """The `share` of the time at this `capacity`, those `hours`, and the share `below` it.

    In a table of bands, it stands for all amounts up to the next one.
    """

    capacity: float
    share: Estimate
    hours: Estimate
    below: Estimate


@dataclass(frozen=True)
class CapacityDistribution:
    """What `capacity` found.

    Attributes
    ----------
    of, unit, during, horizon
        The capacity, the unit of its amounts, the phases that count, and the hours looked at.
    levels
        From the full capacity down. One that cannot occur, or that no run saw, is left out.
    is_banded
        Whether there were too many levels to list each.
    mean
        The mean capacity.
    demands
        The lowest and the highest demand above 0 in the hours that count, if there is any.
    """

    of: str
    unit: str
    during: tuple[str, ...]
    horizon: float
    levels: tuple[CapacityLevel, ...]
    is_banded: bool
    mean: Estimate
    demands: tuple[float, ...]


class _Shares(NamedTuple):
    """Of the time: `within` each band and `below` it. And the mean share of the capacity `lost`."""

    within: list[Estimate]
    below: list[Estimate]
    lost: Estimate


def find_distribution(
    study: Study, scenario: Scenario, name: str, during: tuple[str, ...], bands: int
) -> CapacityDistribution:
    """Over the horizon: exact where that is cheap, and else simulated."""
    assert scenario.horizon
    capacity = scenario.capacity(name)
    floors, is_banded = _floors(capacity, bands)
    try:
        study.progress("the exact distribution")
        with within(study.allowance()):
            shares = _exact(study, scenario, capacity, during, floors)
    except NotComputable as error:
        study.give_up_exact(str(error))
        shares = _simulated(study, scenario, name, during, floors)
    hours = counted_hours(scenario, during, scenario.horizon)
    levels = [
        CapacityLevel(capacity.in_units(floor), share, share.scaled(hours), below)
        for floor, share, below in zip(floors.tolist(), shares.within, shares.below, strict=True)
        if share.value or floor == capacity.full
    ]
    steps = steps_of(scenario, capacity, during)
    asked = steps.demands[steps.counts & (steps.demands > 0)] if capacity.demand else ()
    return CapacityDistribution(
        of=name,
        unit=capacity.unit,
        during=during,
        horizon=scenario.horizon,
        levels=tuple(reversed(levels)),
        is_banded=is_banded,
        mean=(Estimate.exactly(1.0) - shares.lost).scaled(capacity.in_units(capacity.full)),
        demands=tuple(map(capacity.in_units, sorted({min(asked), max(asked)})))
        if len(asked)
        else (),
    )


def constant_demand(scenario: Scenario, name: str, during: tuple[str, ...]) -> float | None:
    """The demand on a capacity, in its unit, if that is the same in all hours that count."""
    capacity = scenario.capacity(name)
    steps = steps_of(scenario, capacity, during)
    first, *others = np.unique(steps.demands[steps.counts]).tolist()
    return capacity.in_units(first) if capacity.demand and not others else None


def _floors(capacity: Capacity, bands: int) -> tuple[np.ndarray, bool]:
    """The quanta at which each row begins, from 0 to the full capacity; and if rows are bands."""
    if levels := levels_of_each(capacity.flows, bands):
        return np.union1d(levels[capacity.flows[-1].name], [0]), False
    narrowest = capacity.full * capacity.quantum / (bands - 1)
    power = 10.0 ** math.floor(math.log10(narrowest))
    width = next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= narrowest)
    floors = np.round(np.arange(bands) * width / capacity.quantum, 6)
    return np.append(floors[floors < capacity.full], capacity.full), True


def _exact(
    study: Study,
    scenario: Scenario,
    capacity: Capacity,
    during: tuple[str, ...],
    floors: np.ndarray,
) -> _Shares:
    assembler = Assembler(simplified(scenario), study.limits, ())
    distribution = Decomposition(assembler, capacity.flows).distribution(None)
    steps = steps_of(scenario, replace(capacity, demand=None), during)
    found = Integrals(distribution, steps).hours_at_levels()
    counted = np.diff(steps.edges) @ steps.counts
    values, errors = np.array([(each.value, each.error) for each in found]).T / counted
    band = np.searchsorted(floors, distribution.levels, side="right") - 1
    by_band = np.array([np.bincount(band, each, len(floors)) for each in (values, errors)]).T
    below = np.vstack([[0.0, 0.0], np.cumsum(by_band, axis=0)[:-1]])
    lost = 1 - distribution.levels / capacity.full
    study.ledger.methods.add(EXACT)
    return _Shares(
        [Estimate.exactly(*each) for each in by_band.tolist()],
        [Estimate.exactly(*each) for each in below.tolist()],
        Estimate.exactly(float(lost @ values), float(lost @ errors)),
    )


class _LevelsJob(CensusJob):
    """The watch sees all time below the full capacity. The outcomes are as in `_Shares`.

    Those leave out the time within the full capacity, and that below 0.
    """

    def __init__(self, watch: Watch, seed: int, capacity: Capacity, floors: np.ndarray) -> None:
        super().__init__(watch, seed, "the time at each level", identity=tuple(floors.tolist()))
        self.capacity = capacity
        self.floors = floors

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        chances = by_run(census, states, self.watch.chances(census))
        given = amounts_given(self.capacity.flows, states.up)
        below = given < self.floors[:, None]
        within_band = ~below[:-1] & below[1:]
        lost = 1 - given[None] / self.capacity.full
        return [sparse.csr_array(each) @ chances for each in (within_band, below[1:], lost)]

    def shares(self, look: Look) -> _Shares:
        """A rare level may by luck have had only short spells, so each allows for a longer one.

        A level that one failure can reach also allows for a long outage that no run has seen.
        """
        bands, tally = len(self.floors) - 1, look.tally
        longest = tally.most[bands : 2 * bands].tolist()  # the share of a run in a band or below it

        def mean(column: int, unseen: float) -> Estimate:
            found = intervals.mean(tally, column, look.alpha, 0.0, 1.0, 1.0, unseen)
            return Estimate.simulated(found, tally.runs)

        one_higher = [*longest[1:], longest[-1]]
        long_outage = largest(self.watch.unseen_chance(), tally.runs)
        most_lost = max(single_losses(self.capacity.flows).values(), default=0)
        for i in np.flatnonzero(self.floors[:bands] > self.capacity.full - most_lost):
            one_higher[i] = max(one_higher[i], long_outage)
        within = [mean(i, one_higher[i]) for i in range(bands)]
        below = [mean(bands + i, one_higher[i]) for i in range(bands)]
        never = Estimate.simulated(intervals.Interval(0.0, 0.0, 0.0), tally.runs)
        return _Shares(
            [*within, Estimate.exactly(1.0) - below[-1]],
            [never, *below],
            mean(2 * bands, long_outage * most_lost / self.capacity.full),
        )


def _simulated(
    study: Study, scenario: Scenario, name: str, during: tuple[str, ...], floors: np.ndarray
) -> _Shares:
    variant, twin = with_full_demand(scenario, name)
    job = _LevelsJob(Watch.of(study, variant, [twin.name], during), study.runner.seed, twin, floors)

    def settled(look: Look) -> bool:
        return all(is_precise(share) for share in job.shares(look).within if share.value)

    return job.shares(study.simulate(job, settled))
