"""What a long outage that no run has seen may add to each kind of measure."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from shipmodel.model.capacity import Capacity, Flows, conditions_of
from shipmodel.model.parts import OutsidePhases, Task
from simulator.experiment import Experiment
from simulator.planning.long_outages import LongOutages, Source


@dataclass(frozen=True)
class Allowance:
    """What a long outage that no run has seen may add to one run's value of some quantity.

    Each hour down adds `per_hour`, which is one number or one for each phase. Each outage adds
    `per_outage`.
    """

    outages: LongOutages
    source: Source
    per_hour: tuple[float, ...] = (1.0,)
    per_outage: float = 0.0

    def after(self, runs: int, weight: float | np.ndarray) -> float:
        """Return the allowance after so many runs. `weight` is as in `LongOutages.unseen`."""
        hours, outages = self.outages.unseen(self.source, runs, weight)
        added = hours * max(self.per_hour)
        if len(self.per_hour) > 1 and (voyage := self.outages.scenario.voyage):
            per_voyage = np.dot(self.per_hour, [phase.duration for phase in voyage.phases])
            added = min(added, math.ceil(hours / voyage.period) * float(per_voyage))
        return added + outages * self.per_outage


def largest(
    allowances: Sequence[Allowance], runs: int, weight: float | np.ndarray = math.inf
) -> float:
    """Return the largest of the allowances for one quantity after so many runs, or 0."""
    return max((each.after(runs, weight) for each in allowances), default=0.0)


class Allowances:
    """Makes the allowances of one experiment.

    `during` names the phases that count, and `per_hour` is what one hour adds to the quantity.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.scenario = experiment.scenario
        self.outages = LongOutages(experiment)

    def of_node(
        self, node: str, during: Sequence[str], per_hour: float = 1.0, per_outage: float = 0.0
    ) -> tuple[Allowance, ...]:
        """Return the allowance for a node's hours down, or for its number of outages."""
        return (self._allowance(Source((node,)), during, (per_hour,), per_outage),)

    def of_task(
        self, task: Task, during: Sequence[str], per_hour: Sequence[float], per_loss: float = 0.0
    ) -> tuple[Allowance, ...]:
        """Return the allowances for the states in which a task's degree is low."""
        losses = [(source, 1 - degree) for source, degree, _ in self._steps(task) if degree < 1]
        if per_loss:
            # While a row of a table applies, each end of an earlier and better one is a drop.
            losses += [
                (_all_down(first.down + second.down), first.degree - second.degree)
                for first, second in combinations(task.levels, 2)
                if first.down and first.degree > second.degree
            ]
        if task.share_of:
            capacity = self.scenario.capacity(task.share_of)
            assert capacity.demand
            least_demand = min(filter(None, capacity.demand.amounts), default=1.0)
            lost = max(single_losses(capacity.flows).values(), default=0) / least_demand
            losses.append((Source((capacity.node,)), min(lost, 1.0)))
        return tuple(
            self._allowance(source, during, [lost * each for each in per_hour], lost * per_loss)
            for source, lost in losses
        )

    def of_task_gains(
        self, task: Task, during: Sequence[str], per_hour: Sequence[float]
    ) -> tuple[Allowance, ...]:
        """Return the allowances for the states in which an outage raises a task's degree."""
        return tuple(
            self._allowance(source, during, [(degree - otherwise) * each for each in per_hour])
            for source, degree, otherwise in self._steps(task)
            if degree > otherwise
        )

    def _steps(self, task: Task) -> Iterator[tuple[Source, float, float]]:
        """Yield what must be down for each degree, that degree, and the lowest that it displaces.

        A row of a table needs all its own nodes down, and displaces the later rows. One of the
        `levels` needs all earlier levels down, and displaces those. After the last comes 0.
        """
        nodes = self.scenario.logic.nodes
        levels = [
            level
            for level in task.levels
            if not (level.up and all(isinstance(nodes[name], OutsidePhases) for name in level.up))
        ]
        degrees = [*(level.degree for level in levels), 0.0]
        for i, level in enumerate(levels):
            if level.down:
                yield _all_down(level.down), level.degree, min(degrees[i:-1])
            elif level.up:
                earlier = [name for each in levels[: i + 1] for name in each.up]
                yield _all_down(earlier), degrees[i + 1], min(degrees[: i + 1])

    def of_shortfall(
        self, capacity: Capacity, during: Sequence[str], per_hour: float
    ) -> tuple[Allowance, ...]:
        """Return the allowance for the demand that is not met, with `per_hour` for one quantum.

        The failure that ends the reserve takes no more than the largest single loss.
        """
        assert capacity.demand
        lacking = min(
            max(single_losses(capacity.flows).values(), default=0), max(capacity.demand.amounts)
        )
        return self.of_node(capacity.node, during, per_hour * lacking)

    def of_lost_capacity(
        self, capacity: Capacity, during: Sequence[str], per_hour: float
    ) -> tuple[Allowance, ...]:
        """Return the allowances for capacity that is lost, with `per_hour` for one quantum."""
        losses = single_losses(capacity.flows)
        by_size = {size: [n for n in losses if losses[n] == size] for size in set(losses.values())}
        partial = (
            self._allowance(Source(tuple(nodes)), during, (per_hour * size,))
            for size, nodes in by_size.items()
        )
        return (*partial, *self.of_node(capacity.node, during, per_hour * max(by_size, default=0)))

    def of_repairs(self, amounts: Mapping[str, float]) -> tuple[Allowance, ...]:
        """Return the allowance for a sum to which each failure of a component adds its amount."""
        return (self._allowance(Source(per_failure=tuple(amounts.items())), (), (1.0,)),)

    def of_any_component(self, per_hour: float) -> tuple[Allowance, ...]:
        """Return the allowance for the hours in which any component is out."""
        if self.scenario.chain:
            return ()
        return (self._allowance(Source(any_component=True), (), (per_hour,)),)

    def of_work(self, crew: str, during: Sequence[str], per_hour: float) -> tuple[Allowance, ...]:
        """Return the allowance for the hours that a crew works."""
        return (self._allowance(Source(crew=crew), during, (per_hour,)),)

    def of_queue(self, crew: str, during: Sequence[str]) -> tuple[Allowance, ...]:
        """Return the allowance for the hours that jobs wait while a crew is on long jobs."""
        return (self._allowance(Source(crew=crew, queue=True), during, (1.0,)),)

    def of_states(self, values: np.ndarray, per_hour: float) -> tuple[Allowance, ...]:
        """Return the allowances for long stays in those states of a chain whose value is high.

        `per_hour` is for the highest. The others are grouped by their share of that, rounded up to
        a power of two.
        """
        excesses = values - values.min()
        groups: dict[float, list[int]] = {}
        for state in np.flatnonzero(excesses).tolist():
            share = 2.0 ** math.ceil(math.log2(excesses[state] / excesses.max()))
            groups.setdefault(share, []).append(state)
        return tuple(
            self._allowance(Source(states=tuple(states)), (), (per_hour * share,))
            for share, states in groups.items()
        )

    def _allowance(
        self,
        source: Source,
        during: Sequence[str],
        per_hour: Sequence[float],
        per_outage: float = 0.0,
    ) -> Allowance:
        if during and (voyage := self.scenario.voyage):
            counts = [phase.name in during for phase in voyage.phases]
            per_hour = np.multiply(per_hour, counts).tolist()
        return Allowance(self.outages, source, tuple(per_hour), per_outage)


def _all_down(nodes: Sequence[str]) -> Source:
    return Source(tuple(dict.fromkeys(nodes)), in_parallel=True)


def single_losses(flows: Flows) -> dict[str, int]:
    """Return the quanta that are lost while each of the flows' conditions alone is down."""

    def given(down: str | None) -> int:
        amounts: dict[str, int] = {}
        for flow in flows:
            amount = flow.combined([amounts[name] for name in flow.inputs])
            amounts[flow.name] = 0 if down and flow.when == down else amount
        return amounts[flows[-1].name]

    full = given(None)
    return {name: full - given(name) for name in conditions_of(flows)}
