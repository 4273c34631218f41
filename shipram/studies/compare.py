"""Designs side by side, on common random numbers."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

from analytic.solver import solve_rows
from shipmodel.derived.phases import counted_hours
from shipmodel.effort import within
from shipmodel.errors import InputError, NotComputable
from shipmodel.model.capacity import Capacity
from shipmodel.model.measures import HORIZON_TOTALS, Query
from shipmodel.model.scenario import Scenario
from shipmodel.readers.capacity_units import UNITS, Unit
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.costs import holding_queries, loss_queries, priced_tasks, upkeep_queries
from shipram.studies.decisions import Decision
from shipram.studies.estimate import EXACT, SIMULATED, Estimate, total
from shipram.studies.study import Study
from shipram.studies.targets import merit
from simulator.planning.plans import by_experiment


@dataclass(frozen=True)
class DesignValue:
    """One measure of one design, and its difference from the first design's.

    `reason` says why there is no simulated value, if there is none.
    """

    query: Query
    design: str
    exact: Estimate | None
    exact_difference: Estimate | None
    simulated: Estimate | None
    difference: Estimate | None
    reason: str | None


@dataclass(frozen=True)
class Advantage:
    """By how much a `design` is better than the first one in the first measure, or worse."""

    design: str
    lead: Estimate

    @property
    def is_open(self) -> bool:
        """Whether it is neither surely better, nor surely worse, nor exactly equal."""
        return not self.lead.has_sign and self.lead.method != EXACT


@dataclass(frozen=True)
class TotalCost:
    """A design's `investment` and `loss`, the `total`, and how far that is `above_lowest`.

    If any of the designs pays for `upkeep`, or for `holding` stock, the total has that too.
    """

    design: str
    investment: float
    loss: Estimate
    total: Estimate
    above_lowest: Estimate | None
    upkeep: Estimate | None = None
    holding: Estimate | None = None

    @property
    def may_be_lowest(self) -> bool:
        """Whether it is the lowest, or cannot be told from that."""
        return self.above_lowest is None or self.above_lowest.low <= 0


@dataclass(frozen=True)
class DesignComparison:
    """What `compare` found.

    Attributes
    ----------
    designs, values
        Their names; and for each measure that they share, each design's value.
    advantages
        Of each design after the first, where it could be found.
    costs
        The lowest total first. Empty unless all designs have the same priced tasks, or all have
        none and pay for upkeep.
    why_no_costs
        The reason, if they have but the costs could not be found or compared.
    unpriced
        For a design that lacks priced tasks of the others, those tasks.
    has_only_investments
        Whether there are investments, but no design has a priced task or pays for upkeep.
    has_unshared_measures, has_different_horizons
        Whether some measures were left out, and whether the horizons differ. If they do, no design
        is called better by an amount that grows with the horizon, such as downtime or cost.
    units
        For each capacity that is measured, the unit of all its values: that of the first design.
    without_costs
        The designs that have no costs over the horizon, if others have.
    unequal_hours
        The totals over phases in which the designs spend different hours.
    unpaired
        The measures that are no means over runs, and so gain nothing from common random numbers.
    """

    designs: tuple[str, ...]
    values: tuple[DesignValue, ...]
    advantages: tuple[Advantage, ...]
    costs: tuple[TotalCost, ...]
    why_no_costs: str | None
    unpriced: dict[str, tuple[str, ...]]
    has_only_investments: bool
    has_unshared_measures: bool
    has_different_horizons: bool
    unpaired: tuple[Query, ...]
    units: dict[str, str]
    without_costs: tuple[str, ...] = ()
    unequal_hours: tuple[Query, ...] = ()

    @property
    def decision(self) -> Decision:
        """Whether the first measure and the total cost tell the designs apart."""
        if self.has_different_horizons and grows_with_horizon(self.values[0].query):
            return Decision(decided=False)
        leads = [each.lead for each in self.advantages if each.is_open]
        return Decision.given(leads + open_cost_gaps(self.costs))


def open_cost_gaps(costs: Sequence[TotalCost]) -> list[Estimate]:
    """The simulated distances from the lowest total that may be 0."""
    gaps = (each.above_lowest for each in costs if each.may_be_lowest)
    return [gap for gap in gaps if gap and gap.method == SIMULATED]


def shared_measures(designs: Sequence[Scenario]) -> list[Query]:
    """The measures that all designs have. Raises InputError if there is nothing to compare."""
    if len(designs) < 2:
        raise InputError("give at least two designs to compare")
    keys = set.intersection(*({query.key for query in design.measures} for design in designs))
    if not keys:
        raise InputError(
            "the designs have no measure in common; choose one with --measure and --of"
        )
    return [replace(query, printed=None) for query in designs[0].measures if query.key in keys]


def _units_of(design: Scenario, shared: Sequence[Query]) -> dict[str, str]:
    amounts = (q for q in shared if q.kind.target == "capacity" and not q.kind.is_probability)
    return {query.of: design.capacity(query.of).unit for query in amounts}


def _in_common_units(designs: Sequence[Scenario], shared: Sequence[Query]) -> list[Scenario]:
    """Return the designs with each measured capacity in the unit that it has in the first one.

    Raises InputError if the units are of different kinds.
    """
    units = _units_of(designs[0], shared)

    def converted(capacity: Capacity, design: Scenario) -> Capacity:
        own = UNITS.get(capacity.unit, Unit())
        wanted = UNITS.get(units.get(capacity.name, capacity.unit), Unit())
        if own.kind != wanted.kind:
            raise InputError(
                f"'{capacity.name}' is in {wanted.symbol or 'plain numbers'} in {designs[0].name}, "
                f"but in {own.symbol or 'plain numbers'} in {design.name}; give all designs units "
                "of one kind"
            )
        quantum = capacity.quantum * (own.size / wanted.size)
        return replace(capacity, quantum=quantum, unit=wanted.symbol)

    return [
        replace(design, capacities=tuple(converted(each, design) for each in design.capacities))
        for design in designs
    ]


def grows_with_horizon(query: Query) -> bool:
    """Return whether a measure is a total over the horizon, or the worst case within it."""
    return query.measure in (*HORIZON_TOTALS, "lowest_availability")


def compare_designs(
    study: Study, designs: Sequence[Scenario], shared: Sequence[Query]
) -> DesignComparison:
    """Solve each design, and simulate them all until they are told apart or the effort is spent."""
    trial = _Trial(study, _in_common_units(designs, shared), shared)
    trial.simulate(study)
    try:
        costs, why_no_costs = trial.costs(), None
    except NotComputable as error:
        costs, why_no_costs = [], str(error)
    all_tasks = {task for tasks in trial.tasks for task in tasks}
    return DesignComparison(
        designs=tuple(design.name for design in designs),
        values=tuple(trial.value(query, i) for query in shared for i in range(len(designs))),
        advantages=tuple(trial.advantages()),
        costs=tuple(costs),
        why_no_costs=why_no_costs,
        unpriced={
            design.name: tuple(sorted(all_tasks - tasks))
            for design, tasks in zip(designs, trial.tasks, strict=True)
            if tasks != all_tasks
        },
        has_only_investments=not (all_tasks or trial.has_costs)
        and any(design.investment for design in designs),
        has_unshared_measures=any(len(design.measures) > len(shared) for design in designs),
        has_different_horizons=trial.has_different_horizons,
        unpaired=tuple(trial.unpaired()),
        units=_units_of(designs[0], shared),
        without_costs=() if all_tasks else tuple(trial.without_costs),
        unequal_hours=tuple(q for q in shared if _counts_unequal_hours(designs, q)),
    )


def _counts_unequal_hours(designs: Sequence[Scenario], query: Query) -> bool:
    if not (query.during and grows_with_horizon(query)):
        return False
    hours = [counted_hours(design, query.during, design.horizon or 0.0) for design in designs]
    return not math.isclose(min(hours), max(hours))


_Figure = Query | None  # a shared measure, or None for the sum of the losses and the upkeep


class _Trial:
    """The exact values and the runs. Designs are known by their position."""

    def __init__(self, study: Study, designs: Sequence[Scenario], shared: Sequence[Query]) -> None:
        self.designs = designs
        self.shared = shared
        # A design that lacks a task would lose nothing by it, and so win for no reason.
        self.tasks = [priced_tasks(design) for design in designs]
        self.losses = [loss_queries(design) if self.tasks[0] else () for design in designs]
        self.upkeep = [upkeep_queries(design) for design in designs]
        self.holding = [holding_queries(design) for design in designs]
        bills = [
            sum(items, ()) for items in zip(self.losses, self.upkeep, self.holding, strict=True)
        ]
        self.has_different_horizons = len({design.horizon for design in designs}) > 1
        unbilled = (each.name for each, bill in zip(designs, bills, strict=True) if not bill)
        self.without_costs = list(unbilled) if any(bills) else []
        self.has_costs = all(bills) and all(tasks == self.tasks[0] for tasks in self.tasks)
        self.why_unlike = self._why_costs_are_unlike() if self.has_costs else None
        self.is_priced = self.has_costs and not self.why_unlike
        self.bills = [bill if self.is_priced else () for bill in bills]
        self.exact: list[dict[Query, Estimate]] = []
        for design, bill in zip(designs, self.bills, strict=True):
            study.progress("solving the designs", len(self.exact), len(designs))
            queries = tuple(dict.fromkeys((*shared, *bill)))
            with within(study.allowance(1 / len(designs))):
                asked = replace(design, measures=queries)
                rows = solve_rows(asked, study.limits, numerically=False)
            solved = zip(queries, rows, strict=True)
            self.exact.append({q: Estimate.of(row) for q, row in solved if row.value is not None})
        self.runs: dict[_Figure, tuple[Standings, int]] = {}  # and the first design's place in them
        self.items: dict[tuple[int, tuple[Query, ...]], int] = {}  # the places of parts of a bill

    def _why_costs_are_unlike(self) -> str | None:
        if self.has_different_horizons:
            return "the designs have different horizons; give them the same"
        counted = {
            frozenset((query.of, frozenset(query.during)) for query in losses if query.of in tasks)
            for losses, tasks in zip(self.losses, self.tasks, strict=True)
        }
        if len(counted) > 1:
            return (
                "the designs count a task's loss in different phases; give them the same `during`"
            )
        return None

    def simulate(self, study: Study) -> None:
        figures: dict[object, list[_Figure]] = {
            key: list(group) for key, group in by_experiment(self.shared).items()
        }
        if not self._are_bills_exact():
            (with_bill,) = by_experiment(self.bills[0])
            figures.setdefault(with_bill, []).append(None)
        # The figures that decide come last, and so get all the effort that is left.
        groups = sorted(
            figures.values(), key=lambda group: None in group or self.shared[0] in group
        )
        for done, group in enumerate(groups):
            self._simulate(study.part(1 / (len(groups) - done)), group)

    def _simulate(self, study: Study, figures: Sequence[_Figure]) -> None:
        count = len(self.designs)
        contenders = [
            Contender(design, (figure,) if figure else bill)
            for figure in figures
            for design, bill in zip(self.designs, self.bills, strict=True)
        ]
        for i, design in enumerate(self.designs) if None in figures else ():
            for item in filter(None, (self.losses[i], self.upkeep[i], self.holding[i])):
                if item != self.bills[i]:
                    self.items[i, item] = len(contenders)
                    contenders.append(Contender(design, item))
        pairs = [
            (i * count + a, i * count + b)
            for i, figure in enumerate(figures)
            for a, b in combinations(range(count), 2)
            if a == 0 or figure is None
        ]

        def keep(standings: Standings) -> None:
            self.runs |= {figure: (standings, i * count) for i, figure in enumerate(figures)}

        def settled(standings: Standings) -> bool:
            keep(standings)
            if self.shared[0] in figures:
                if any(each.is_open and each.lead.runs for each in self.advantages()):
                    return False
            with suppress(NotComputable):
                return not (None in figures and open_cost_gaps(self.costs()))
            return True

        keep(contest(study, contenders, pairs, settled, "paired runs"))

    def _exact_change(self, design: int, query: Query) -> Estimate | None:
        first = self.exact[0].get(query)
        own = self.exact[design].get(query)
        return own - first if first and own and first.method == own.method == EXACT else None

    def value(self, query: Query, design: int) -> DesignValue:
        standings, first = self.runs[query]
        simulated = difference = reason = None
        try:
            simulated = standings.value(first + design)
            if design:
                difference = standings.change(first, first + design)
        except NotComputable as error:
            reason = str(error)
        name = self.designs[design].name
        exact = self.exact[design].get(query)
        exact_difference = self._exact_change(design, query) if design else None
        return DesignValue(query, name, exact, exact_difference, simulated, difference, reason)

    def advantages(self) -> Iterator[Advantage]:
        query = self.shared[0]
        if self.has_different_horizons and grows_with_horizon(query):
            return
        others = len(self.designs) - 1
        standings, first = self.runs[query]
        for i in range(1, len(self.designs)):
            with suppress(NotComputable):  # its value gives the reason
                change = self._exact_change(i, query) or standings.change(first, first + i, others)
                yield Advantage(self.designs[i].name, merit(query, change))

    def _are_bills_exact(self) -> bool:
        return all(
            query in exact and exact[query].method == EXACT
            for exact, bill in zip(self.exact, self.bills, strict=True)
            for query in bill
        )

    def _sum(self, design: int, queries: tuple[Query, ...]) -> Estimate:
        """Of a design's whole bill, its losses, its upkeep or its holding cost."""
        if not queries or self._are_bills_exact():
            return total([self.exact[design][query] for query in queries])
        standings, first = self.runs[None]
        return standings.value(self.items.get((design, queries), first + design))

    def costs(self) -> list[TotalCost]:
        if self.why_unlike:
            raise NotComputable(self.why_unlike)
        if not self.is_priced:
            return []
        count = len(self.designs)
        bills = [self._sum(i, bill) for i, bill in enumerate(self.bills)]
        investments = [design.investment for design in self.designs]
        totals = [bills[i] + Estimate.exactly(investments[i]) for i in range(count)]
        order = sorted(range(count), key=lambda i: totals[i].value)
        lowest = order[0]

        def above_lowest(i: int) -> Estimate | None:
            if i == lowest:
                return None
            if self._are_bills_exact():
                return totals[i] - totals[lowest]
            standings, first = self.runs[None]
            more = standings.change(first + lowest, first + i, count * (count - 1) // 2)
            return more + Estimate.exactly(investments[i] - investments[lowest])

        return [
            TotalCost(
                design=self.designs[i].name,
                investment=investments[i],
                loss=self._sum(i, self.losses[i]),
                total=totals[i],
                above_lowest=above_lowest(i),
                upkeep=self._sum(i, self.upkeep[i]) if any(self.upkeep + self.holding) else None,
                holding=self._sum(i, self.holding[i]) if any(self.holding) else None,
            )
            for i in order
        ]

    def unpaired(self) -> Iterator[Query]:
        for query in self.shared:
            standings, first = self.runs[query]
            with suppress(NotComputable):
                if not standings.is_paired(first, first + 1):
                    yield query
