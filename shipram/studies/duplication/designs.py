"""Designs with added units: what may be added, what it costs, and the scenario that results."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import islice

from shipmodel.model.features import CORE, DATA_BOOK_LAWS, Feature, Method
from shipmodel.model.names import helper_name, hidden_name
from shipmodel.model.parts import AgeingRule, Component, Function, Gate, Need, Standby
from shipmodel.model.scenario import Scenario
from shipram.studies.estimate import Estimate
from shipram.studies.questions import first_measure

ARRANGEMENTS = ("parallel", "standby", "shared")
Design = tuple[str, ...]  # sorted, with a part listed once for each unit that is added


DUPLICATION = Method(
    "duplicating units",
    CORE | DATA_BOOK_LAWS | {Feature.CHAIN},
    "write the designs out, and use `shipram compare`",
)


def with_unit(design: Design, part: str) -> Design:
    """The design with one more unit of this part."""
    return tuple(sorted((*design, part)))


def without_unit(design: Design, part: str) -> Design:
    """The design with one unit fewer of this part."""
    i = design.index(part)
    return design[:i] + design[i + 1 :]


def _taking_over(part: str, units: tuple[str, ...]) -> Iterator[tuple[Gate, AgeingRule]]:
    """Each time a unit goes down, those that are left share its running hours."""
    for left in range(1, len(units)):
        more_are_up = Gate(helper_name(part, f"above:{left}"), units, left + 1)
        yield more_are_up, AgeingRule(more_are_up.name, units, (left + 1) / left)


def duplicated(scenario: Scenario, extra: Counter[str], arrangement: str) -> Scenario:
    """Each component, or kind of component, in `extra` becomes a group with so many more units."""
    parts: list[Component] = []
    groups: list[Function] = []
    units: dict[str, tuple[str, ...]] = {}
    faster: list[AgeingRule] = []
    for part in scenario.components:
        count = 1 + extra[part.kind or part.name]
        if count == 1:
            parts.append(part)
            continue
        names = tuple(f"{part.name} (unit {i + 1})" for i in range(count))
        unit = replace(
            part,
            needs=(),
            kind=part.kind or part.name,
            duty=part.duty / (count if arrangement == "shared" else 1),
        )
        # The first unit keeps its random numbers, so that designs differ by what is added and not
        # by luck.
        parts += [
            replace(unit, name=names[0], draws_as=part.name),
            *(replace(unit, name=n) for n in names[1:]),
        ]
        name = helper_name(part.name, "units") if part.needs else part.name
        units[part.name] = names
        groups.append(Standby(name, names, 1) if arrangement == "standby" else Gate(name, names, 1))
        if arrangement == "shared":
            for gate, ageing_rule in _taking_over(part.name, names):
                groups.append(gate)
                faster.append(ageing_rule)
        if part.needs:  # a component stays in its place, since only components pass a commodity on
            parts.append(Component(part.name, needs=(*part.needs, Need(hidden_name(""), (name,)))))
    ageing_rules = (
        replace(p, components=tuple(u for n in p.components for u in units.get(n, (n,))))
        for p in scenario.ageing_rules
    )
    return replace(
        scenario,
        components=tuple(parts),
        functions=(*groups, *scenario.functions),
        ageing_rules=(*ageing_rules, *faster),
    )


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
        used = logic.support([self.query.of] if self.query.of_node else logic.nodes)
        self.costs: dict[str, float] = defaultdict(float)
        for part in scenario.components:
            can_go_down = (part.failure or part.maintenance) and not part.is_house_event
            if part.name in used and part.name not in tied and can_go_down:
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
