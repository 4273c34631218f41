"""Which components to duplicate: the cheapest way to a target, or the best within a budget."""

from dataclasses import dataclass

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Edit
from shipram.studies.decisions import Decision
from shipram.studies.duplication.designs import (
    Catalogue,
    Design,
    Selection,
    Standing,
    UnclearDesign,
)
from shipram.studies.duplication.exact import ExactSearch
from shipram.studies.duplication.simulated import best_by_simulation, cheapest_by_simulation
from shipram.studies.estimate import Estimate
from shipram.studies.study import Study
from shipram.studies.targets import Target

_SIMULATED_EFFORT = 2.5  # of one study's, as it screens and then simulates several designs


@dataclass(frozen=True)
class PricedDesign:
    """The `units` that are added, their `cost`, and the measure's `value` with them, if found.

    `gain` is over adding nothing, where the two were simulated in pairs.
    """

    units: tuple[str, ...]
    cost: float
    value: Estimate | None
    gain: Estimate | None


@dataclass(frozen=True)
class Improvement:
    """What `improve` found.

    Attributes
    ----------
    query, arrangement, most, target
        As they were asked.
    units
        What to add, the most worthwhile first.
    steps
        The design with none of those, with the first, and so on up to all of them.
    tried
        Every design whose value was found, the cheapest first.
    standing
        How the design was found, and so whether it is proven.
    reached
        Whether it surely meets the target; without a target, True.
    doubt
        The question that stayed open, if any.
    left_out
        Components that could not be duplicated, as a common cause or another rule names them.
    together
        For each part whose copies get their units together, the number of copies.
    edit
        The change of the scenario that adds the `units`. None if the target was not reached.
    """

    query: Query
    arrangement: str
    most: int
    target: float | None
    units: tuple[str, ...]
    steps: tuple[PricedDesign, ...]
    tried: tuple[PricedDesign, ...]
    standing: Standing
    reached: bool
    doubt: UnclearDesign | None
    left_out: tuple[str, ...]
    together: dict[str, int]
    edit: Edit | None

    @property
    def chosen(self) -> PricedDesign:
        """The design with all the `units`."""
        return self.steps[-1]

    @property
    def proven(self) -> bool:
        """Whether trying all designs exactly has shown that none is better, or cheaper."""
        is_exhaustive = self.standing in (Standing.PROVEN_BEST, Standing.PROVEN_CHEAPEST)
        return is_exhaustive and not self.may_gain_from_left_out

    @property
    def may_gain_from_left_out(self) -> bool:
        """Whether a unit of a component that was `left_out` might give a better design."""
        needs_nothing = self.target is not None and self.reached and not self.units
        return bool(self.left_out) and not needs_nothing

    @property
    def decision(self) -> Decision:
        """Whether no doubt is left, and else what settling it would take."""
        return Decision.given([self.doubt.gap] if self.doubt else [])


def find_improvement(
    study: Study, catalogue: Catalogue, target: float | None, budget: float
) -> Improvement:
    """The cheapest design that meets `target`; without one, the best within `budget`."""
    goal = None if target is None else Target(catalogue.query, target)
    found = _search(study, catalogue, goal, budget)

    def priced(design: Design) -> PricedDesign:
        value = found.values.get(design)
        gain = found.gains.get(design)
        return PricedDesign(design, catalogue.cost(design), value, gain)

    steps = [tuple(sorted(found.units[:count])) for count in range(len(found.units) + 1)]
    reached = goal is None or goal.is_met(found.values[steps[-1]])
    return Improvement(
        query=catalogue.query,
        arrangement=catalogue.arrangement,
        most=catalogue.most,
        target=target,
        units=tuple(found.units),
        steps=tuple(map(priced, steps)),
        tried=tuple(map(priced, sorted(found.values, key=catalogue.cost))),
        standing=found.standing,
        reached=reached,
        doubt=found.doubt,
        left_out=catalogue.left_out,
        together={part: len(own) for part, own in catalogue.components.items() if own[1:]},
        edit=catalogue.edit(steps[-1]) if reached else None,
    )


def _search(study: Study, catalogue: Catalogue, goal: Target | None, budget: float) -> Selection:
    try:
        search = ExactSearch(study, catalogue)
        return search.cheapest(goal) if goal else search.best(budget)
    except NotComputable:
        study.events *= _SIMULATED_EFFORT
    if goal:
        return cheapest_by_simulation(study, catalogue, goal)
    return best_by_simulation(study, catalogue, budget)
