"""Designs side by side, on common random numbers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

from analytic.solver import solve_rows
from shipmodel.effort import within
from shipmodel.errors import InputError, NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.costs import loss_queries, priced_tasks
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
    """A design's `investment` and `loss`, their `total`, and how far that is `above_lowest`."""

    design: str
    investment: float
    loss: Estimate
    total: Estimate
    above_lowest: Estimate | None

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
        The lowest total first. Empty unless all designs have the same priced tasks.
    why_no_costs
        The reason, if they have but a loss could not be found.
    unpriced
        For a design that lacks priced tasks of the others, those tasks.
    has_only_investments
        Whether there are investments, but no design has a priced task.
    has_unshared_measures, has_different_horizons
        Whether some measures were left out, and whether the horizons differ.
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

    @property
    def decision(self) -> Decision:
        """Whether the first measure and the total cost tell the designs apart."""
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


def compare_designs(
    study: Study, designs: Sequence[Scenario], shared: Sequence[Query]
) -> DesignComparison:
    """Solve each design, and simulate them all until they are told apart or the effort is spent."""
    trial = _Trial(study, designs, shared)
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
        has_only_investments=not all_tasks and any(design.investment for design in designs),
        has_unshared_measures=any(len(design.measures) > len(shared) for design in designs),
        has_different_horizons=len({design.horizon for design in designs}) > 1,
        unpaired=tuple(trial.unpaired()),
    )


_Figure = Query | None  # a shared measure, or None for the sum of the losses


class _Trial:
    """The exact values and the runs. Designs are known by their position."""

    def __init__(self, study: Study, designs: Sequence[Scenario], shared: Sequence[Query]) -> None:
        self.designs = designs
        self.shared = shared
        # A design that lacks a task would lose nothing by it, and so win for no reason.
        self.tasks = [priced_tasks(design) for design in designs]
        self.is_priced = all(tasks and tasks == self.tasks[0] for tasks in self.tasks)
        self.losses = [loss_queries(design) if self.is_priced else () for design in designs]
        self.exact: list[dict[Query, Estimate]] = []
        for design, losses in zip(designs, self.losses, strict=True):
            study.progress("solving the designs", len(self.exact), len(designs))
            queries = tuple(dict.fromkeys((*shared, *losses)))
            with within(study.allowance(1 / len(designs))):
                asked = replace(design, measures=queries)
                rows = solve_rows(asked, study.limits, numerically=False)
            solved = zip(queries, rows, strict=True)
            self.exact.append({q: Estimate.of(row) for q, row in solved if row.value is not None})
        self.runs: dict[_Figure, tuple[Standings, int]] = {}  # and the first design's place in them

    def simulate(self, study: Study) -> None:
        figures: dict[object, list[_Figure]] = {
            key: list(group) for key, group in by_experiment(self.shared).items()
        }
        if self._exact_losses() is None:
            (with_losses,) = by_experiment(self.losses[0])
            figures.setdefault(with_losses, []).append(None)
        # The figures that decide come last, and so get all the effort that is left.
        groups = sorted(
            figures.values(), key=lambda group: None in group or self.shared[0] in group
        )
        for done, group in enumerate(groups):
            self._simulate(study.part(1 / (len(groups) - done)), group)

    def _simulate(self, study: Study, figures: Sequence[_Figure]) -> None:
        count = len(self.designs)
        contenders = [
            Contender(design, (figure,) if figure else losses)
            for figure in figures
            for design, losses in zip(self.designs, self.losses, strict=True)
        ]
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
        others = len(self.designs) - 1
        standings, first = self.runs[query]
        for i in range(1, len(self.designs)):
            with suppress(NotComputable):  # its value gives the reason
                change = self._exact_change(i, query) or standings.change(first, first + i, others)
                yield Advantage(self.designs[i].name, merit(query, change))

    def _exact_losses(self) -> list[Estimate] | None:
        found = []
        for exact, queries in zip(self.exact, self.losses, strict=True):
            if any(query not in exact or exact[query].method != EXACT for query in queries):
                return None
            found.append(total([exact[query] for query in queries]))
        return found

    def costs(self) -> list[TotalCost]:
        if not self.is_priced:
            return []
        count = len(self.designs)
        exact = self._exact_losses()
        losses = exact or [self.runs[None][0].value(self.runs[None][1] + i) for i in range(count)]
        investments = [design.investment for design in self.designs]
        totals = [losses[i] + Estimate.exactly(investments[i]) for i in range(count)]
        order = sorted(range(count), key=lambda i: totals[i].value)
        lowest = order[0]

        def above_lowest(i: int) -> Estimate | None:
            if i == lowest:
                return None
            if exact:
                return totals[i] - totals[lowest]
            standings, first = self.runs[None]
            more_loss = standings.change(first + lowest, first + i, count * (count - 1) // 2)
            return more_loss + Estimate.exactly(investments[i] - investments[lowest])

        return [
            TotalCost(self.designs[i].name, investments[i], losses[i], totals[i], above_lowest(i))
            for i in order
        ]

    def unpaired(self) -> Iterator[Query]:
        for query in self.shared:
            standings, first = self.runs[query]
            with suppress(NotComputable):
                if not standings.is_paired(first, first + 1):
                    yield query
