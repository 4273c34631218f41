"""Importance from runs: each state that is seen is tried with each unit returned, or lost."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from analytic.losses import Consequence
from shipram.studies.estimate import Estimate
from shipram.studies.outages.blame import blamed
from shipram.studies.outages.parts import Parts, laid_out
from shipram.studies.outages.states import States
from shipram.studies.outages.watch import CensusJob, Watch, by_run
from shipram.studies.study import Look
from simulator.census import ALWAYS, WHILE_DOWN, Census
from simulator.planning.allowances import largest
from simulator.statistics import intervals


class UnitsJob(CensusJob):
    """A unit returns together with all that it failed in turn."""

    def __init__(
        self, watch: Watch, seed: int, title: str, kind: int, units: Sequence[str]
    ) -> None:
        super().__init__(watch, seed, title, kind, tuple(units))
        self.numbers = {name: i for i, name in enumerate(units)}

    def keys(self, states: States) -> list[np.ndarray]:
        """For each item: the number of its unit, and that of its cause."""
        return [states.numbered(self.numbers, field) for field in ("node", "cause")]

    def among(self, states: States, items: np.ndarray) -> np.ndarray:
        """For each state and unit, whether it is one of these items or the cause of one."""
        found = np.zeros((len(states), len(self.numbers)), bool)
        for numbers in self.keys(states):
            chosen = items & (numbers >= 0)
            found[states.state_of[chosen], numbers[chosen]] = True
        return found


def _weighed(truths: np.ndarray, chances: sparse.csr_array) -> sparse.csr_array:
    """From truths by state and unit, to probabilities by unit and run."""
    return sparse.csr_array(truths.T) @ chances


class OutageJob(UnitsJob):
    """The measures that are shares of the time down."""

    def __init__(self, watch: Watch, seed: int, units: Sequence[str]) -> None:
        super().__init__(watch, seed, "who decides the outages", WHILE_DOWN, units)
        self.decisive, self.in_cut, self.unresolved = laid_out(
            *((n, 1.0, 1.0, watch.unseen_chance()) for n in (len(units), len(units), 1))
        )

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        chances = by_run(census, states, self.watch.chances(census))
        (ends_it,) = states.up_if_each_returned(self.keys(states), len(self.numbers))
        at_fault, unresolved = blamed(states)
        blocks = (ends_it, self.among(states, at_fault), unresolved[:, None])
        return [Parts.columns(_weighed(truths, chances), chances.sum(axis=0)) for truths in blocks]

    def unavailability(self, look: Look, among: int = 1) -> Estimate:
        """The chance of being down, as one of so many intervals that must hold together."""
        return self.decisive.total(look, among)

    def measures(self, look: Look, unit: int) -> dict[str, Estimate]:
        """Criticality, Fussell-Vesely and reduction worth of the unit at this position."""
        criticality = self.decisive.share(look, unit)
        worth = intervals.Interval(
            *(1 / (1 - end) if end < 1 - 1e-12 else math.inf for end in criticality.interval)
        )
        return {
            "criticality": criticality,
            "fussell_vesely": self.in_cut.share(look, unit),
            "reduction_worth": Estimate.simulated(worth, criticality.runs),
        }


class MarginJob(UnitsJob):
    """The measures that look at the time up too: how often a unit is out, and its harm."""

    def __init__(
        self, watch: Watch, seed: int, units: Sequence[str], outcomes: Sequence[Consequence]
    ) -> None:
        """`outcomes` say what fails with each unit."""
        super().__init__(watch, seed, "what each loss would do", ALWAYS, units)
        self.units = tuple(units)
        self.losses = [each.failed for each in outcomes]
        cells = range(len(outcomes)), [each.loss for each in outcomes]
        self.chance_of = sparse.csr_array(
            ([each.chance for each in outcomes], cells), (len(outcomes), len(units))
        )
        self.work += 2 * len(units)

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        chances = by_run(census, states, self.watch.chances(census))
        (with_it,) = states.up_if_each_returned(self.keys(states), len(self.numbers))
        (without_it,) = states.up_if_each_lost(self.losses)
        down, up = ~without_it @ self.chance_of, without_it @ self.chance_of
        blocks = (self.among(states, states.is_unit), down, with_it * down, ~with_it * up)
        return [_weighed(truths, chances) for truths in blocks]

    def _unseen(self, unit: int, runs: int) -> tuple[float, float]:
        """The share of a run that an unseen long outage takes: of this unit, and of any."""
        watch = self.watch
        if watch.at is not None:
            return 0.0, 0.0
        own = watch.allowances.of_node(self.units[unit], watch.during, 1 / watch.hours)
        return largest(own, runs), largest(watch.allowances.of_any_component(1 / watch.hours), runs)

    def measures(self, look: Look, unit: int, unavailability: Estimate) -> dict[str, Estimate]:
        """`unavailability` must hold at half the error rate, as it enters a quotient."""
        out, down_if_lost, harms, helps = (block * len(self.numbers) + unit for block in range(4))
        tally, alpha = look.tally, look.alpha
        own, of_any = self._unseen(unit, tally.runs)
        lost = intervals.mean(tally, down_if_lost, alpha / 2, 0.0, 1.0, 1.0, of_any)
        found = {
            "probability": intervals.mean(tally, out, alpha, 0.0, 1.0, 1.0, own),
            "birnbaum": intervals.mean(tally, harms, alpha, 0.0, 1.0, 1.0, of_any, of_any),
            "achievement_worth": intervals.quotient(lost, unavailability.interval),
        }
        if tally.most[helps]:  # under negation
            harm = intervals.mean(tally, harms, alpha / 2, 0.0, 1.0, 1.0)
            benefit = intervals.mean(tally, helps, alpha / 2, 0.0, 1.0, 1.0)
            found["birnbaum"] = harm.minus(benefit)
        return {name: Estimate.simulated(interval, tally.runs) for name, interval in found.items()}
