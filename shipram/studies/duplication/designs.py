"""Designs with added units: what may be added, what it costs, and the scenario that results."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice

from shipmodel.model.features import CORE_AND_CAPACITY, Feature, Method
from shipmodel.model.scenario import Scenario
from shipram.studies.duplication.added_units import duplicated
from shipram.studies.estimate import Estimate
from shipram.studies.questions import first_measure

ARRANGEMENTS = ("parallel", "standby", "shared")
Design = tuple[str, ...]  # sorted, with a part listed once for each unit that is added


DUPLICATION = Method(
    "duplicating units",
    CORE_AND_CAPACITY | {Feature.CHAIN},
    "write the designs out, and use `shipram compare`",
)


def with_unit(design: Design, part: str) -> Design:
    """The design with one more unit of this part."""
    return tuple(sorted((*design, part)))


def without_unit(design: Design, part: str) -> Design:
    """The design with one unit fewer of this part."""
    i = design.index(part)
    return design[:i] + design[i + 1 :]


def _tied_modes(scenario: Scenario, tied: set[str]) -> set[str]:
    """All modes of each component that is tied, or of which anything names a single mode."""
    logic = scenario.logic
    named = {*tied, *(query.of for query in scenario.measures)}
    named |= {rule.trigger for rule in scenario.ageing_rules}
    plans = (part.maintenance for part in scenario.components if part.maintenance)
    named |= {name for plan in plans for name in plan.watched}
    named |= {name for task in scenario.tasks for name in task.inputs}
    found: set[str] = set()
    for whole, modes in logic.modes.items():
        is_named = any(mode in named or len(logic.users[mode]) > 1 for mode in modes)
        if whole in tied or is_named:
            found.update(modes)
    return found


class Catalogue:
    """The parts that may be duplicated, up to `most` times each, for the first measure."""

    def __init__(self, scenario: Scenario, arrangement: str, most: int) -> None:
        DUPLICATION.require(scenario)
        self.scenario = first_measure(scenario)
        self.query = scenario.measures[0]
        self.arrangement = arrangement
        self.most = most
        logic = scenario.logic
        tied = {name for rule in scenario.dependencies for name in rule.dependents} | logic.spares
        tied |= {
            name
            for part in scenario.components
            for name in (part.name, *part.strikes)
            if part.strikes
        }
        # A second pipe is one more that can flood.
        tied |= {rule.trigger for rule in scenario.dependencies}
        # Events, and no equipment.
        tied |= {part.name for part in scenario.components if part.shared_by}
        tied |= {
            name
            for name in logic.governors
            if name in logic.components and logic.components[name].needs
        }
        targets = [self.query.of] if self.query.of_node else list(logic.nodes)
        if self.query.kind.target == "capacity":
            targets = [scenario.capacity(self.query.of).node]
        used = logic.support(targets)
        tied |= _tied_modes(self.scenario, tied)
        candidates = {}  # a component with modes is bought once
        for part in scenario.components:
            can_go_down = (
                part.failure or part.maintenance or part.test
            ) and not part.is_house_event
            if part.name in used and part.name not in tied and can_go_down:
                candidates[part.whole] = part
        self.costs: dict[str, float] = defaultdict(float)
        for part in candidates.values():
            self.costs[part.kind or part.name] += part.cost
        self.left_out = logic.in_file_order(tied & used & logic.components.keys())

    def build(self, design: Design) -> Scenario:
        """The scenario with these units added."""
        return duplicated(self.scenario, Counter(design), self.arrangement)

    def cost(self, design: Design) -> float:
        """What these units cost."""
        return float(sum(self.costs[part] for part in design))

    def fits(self, design: Design, budget: float) -> bool:
        """Whether they are within the budget, but for rounding."""
        return self.cost(design) <= budget * (1 + 1e-12)

    def all_within(self, budget: float, most_designs: int) -> list[Design] | None:
        """Every design within the budget, or None if there are more than `most_designs`."""
        designs = list(islice(self._within(budget), most_designs + 1))
        return designs if len(designs) <= most_designs else None

    def _within(self, budget: float) -> Iterator[Design]:
        parts = sorted(self.costs)
        pending: list[tuple[Design, int]] = [((), 0)]
        while pending:
            design, first = pending.pop()
            yield design
            grown = (
                (i, (*design, parts[i]))
                for i in range(first, len(parts))
                if design.count(parts[i]) < self.most
            )
            pending += [(more, i) for i, more in grown if self.fits(more, budget)]


class Standing(Enum):
    """How a design was found, and so how much can be claimed for it."""

    PROVEN_BEST = auto()
    PROVEN_CHEAPEST = auto()
    WITHIN_BRACKETS = auto()  # all designs were tried, but brackets leave a doubt
    GREEDY = auto()
    SCREENED = auto()
    BEST_SIMULATED = auto()
    CHEAPEST_SIMULATED = auto()
    BEST_THAT_SURELY_GAINS = auto()


@dataclass(frozen=True)
class UnclearDesign:
    """Whether the design with these `units` would meet the target or, without one, be better.

    `gap` is the difference whose sign would tell.
    """

    units: Design
    cost: float
    gap: Estimate


@dataclass(frozen=True)
class Selection:
    """The units to add, the most worthwhile first, and the values of the designs that were tried.

    `gains` are over adding nothing, where they were simulated in pairs.
    """

    units: list[str]
    values: dict[Design, Estimate]
    standing: Standing
    gains: dict[Design, Estimate] = field(default_factory=dict)
    doubt: UnclearDesign | None = None
