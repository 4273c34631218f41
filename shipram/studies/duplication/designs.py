"""Designs with added units: what may be added, what it costs, and the scenario that results."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice

from shipmodel.derived.causes import bearing_on, read_by, with_competitors
from shipmodel.model.features import CORE_AND_CAPACITY, Feature, Method
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Edit, Scenario
from shipram.studies.duplication.added_capacity import rated_nodes
from shipram.studies.duplication.obstacles import not_duplicable, on_a_calendar, units_installed
from shipram.studies.edits import changing, edited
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


def adding_units(scenario: Scenario, added: Mapping[str, int], arrangement: str) -> Edit:
    """Return the edit that gives each of these components so many more units."""
    return changing(
        {
            name: {"units": {arrangement: units_installed(scenario, name)[1] + count}}
            for name, count in added.items()
        }
    )


def _goes_down(part: Component) -> bool:
    by_itself = part.failure or part.start_failure or part.failed_at_start
    return bool(by_itself or part.maintenance or part.test) and not part.is_house_event


class Catalogue:
    """The parts that may be duplicated, up to `most` times each, for the first measure.

    A part is a component, or all the copies of one row of a table if they have the same `units`.
    `left_out` has the components that matter to the measure, but cannot be duplicated. `indirect`
    has the parts that matter only by what they do to others, such as making them age faster.
    `on_a_calendar` has those that are tested, or taken out of service by planned maintenance.
    """

    def __init__(self, scenario: Scenario, arrangement: str, most: int) -> None:
        DUPLICATION.require(scenario)
        self.scenario = first_measure(scenario)
        self.query = scenario.measures[0]
        self.arrangement = arrangement
        self.most = most
        used = bearing_on(scenario, self.query)
        if arrangement == "shared":
            # Units that share a load wear more slowly, which may free a crew or a spare part.
            used = with_competitors(scenario, used)
        # In parallel, even a unit that never fails adds its rating.
        adding = scenario.capacities if arrangement == "parallel" else ()
        others = {node for each in adding for node in rated_nodes(each.flows).values()}
        others.update(name for rule in scenario.dependencies for name in rule.dependents)
        # A component is bought once, whatever its modes and units.
        parts = {
            part.written_as: part
            for part in scenario.components
            if part.name in used and (_goes_down(part) or part.written_as in others)
        }
        tied = not_duplicable(self.scenario, arrangement)
        self.components: dict[str, list[str]] = defaultdict(list)
        self.costs: dict[str, float] = defaultdict(float)
        installed = defaultdict(set)
        for name, part in parts.items():
            installed[part.kind].add(units_installed(scenario, name))
        for name, part in parts.items():
            if name not in tied:
                bought_as = part.kind if part.kind and len(installed[part.kind]) == 1 else name
                self.components[bought_as].append(name)
                self.costs[bought_as] += part.cost
        self.left_out = tuple(
            n for n, part in parts.items() if n in tied and not part.is_common_cause
        )
        read = scenario.logic.support(read_by(scenario, self.query))
        direct = {part.written_as for part in scenario.components if part.name in read}
        self.indirect = [part for part, own in self.components.items() if direct.isdisjoint(own)]
        planned = set(on_a_calendar(scenario))
        self.on_a_calendar = [part for part, own in self.components.items() if planned & set(own)]

    def edit(self, design: Design) -> Edit:
        """Return the edit of the scenario that adds these units."""
        names = (name for part in design for name in self.components[part])
        return adding_units(self.scenario, Counter(names), self.arrangement)

    def build(self, design: Design) -> Scenario:
        """The scenario with these units added."""
        return edited(self.scenario, self.edit(design))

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
