"""What would help most: the obvious changes to the main causes, each tried alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from analytic.planned_outages import always_needed
from shipmodel.derived.copies import copies_in, parts_of_copies
from shipmodel.errors import NotComputable
from shipmodel.model.laws import constant_rate
from shipmodel.model.measures import Query
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from shipram.studies.cautions import DownOnPlan, cautions_about
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.duplication.designs import Catalogue
from shipram.studies.estimate import Estimate
from shipram.studies.spares import with_stocks
from shipram.studies.study import Study
from shipram.studies.targets import merit

_MOST_OF_A_KIND = 3
_LEADING_PARTS = 8  # among which the changes are looked for
_PRECISION = 0.02  # of the best gain
_NEGLIGIBLE = 1e-3  # a gain, over what there is to gain


class Kind(Enum):
    """The kinds of change."""

    SECOND_UNIT = auto()
    NO_DELAY = auto()
    MAINTAIN_TWICE_AS_OFTEN = auto()
    TEST_TWICE_AS_OFTEN = auto()
    MAINTAIN_IN_TURN = auto()
    ONE_MORE_PART = auto()
    ONE_MORE_REPAIRER = auto()


class Change(NamedTuple):
    """It is made to a store, a crew, a function, or so many `units` that are copies of one part."""

    kind: Kind
    subject: str
    units: int = 1


@dataclass(frozen=True)
class Remedy:
    """A change, and by how much it makes the measure better. It `helps` if that is sure."""

    change: Change
    gain: Estimate
    helps: bool


@dataclass(frozen=True)
class Remedies:
    """The changes that were `tried`, the largest gain first.

    Simulated intervals hold for all of them together, since the best is picked from among them.
    """

    query: Query
    tried: tuple[Remedy, ...]


Candidate = tuple[Change, Scenario]


def find_remedies(
    study: Study,
    scenario: Scenario,
    query: Query,
    blame: Mapping[str, float],
    stores: Sequence[str],
) -> Remedies:
    """`blame` weighs the components, and `stores` are those whose parts are awaited most."""
    scenario = replace(scenario, measures=(replace(query, printed=None),))
    parts = _leading_parts(scenario, blame)
    candidates = [
        *islice(_second_units(scenario, parts), _MOST_OF_A_KIND),
        *(
            candidate
            for kind, change in _CHANGES_TO_A_PART.items()
            for candidate in islice(_changed(scenario, parts, kind, change), _MOST_OF_A_KIND)
        ),
        *_maintained_in_turn(scenario),
        *_more_resources(scenario, stores[:_MOST_OF_A_KIND]),
    ]
    if not candidates:
        return Remedies(query, ())
    now, gains = _gains(study, [scenario, *(variant for _, variant in candidates)])
    room = min(now.value, 1 - now.value) if query.kind.is_probability else abs(now.value)
    tried = (
        Remedy(change, gain, helps=gain.low > 0 and gain.value > _NEGLIGIBLE * room)
        for (change, _), gain in zip(candidates, gains, strict=True)
    )
    return Remedies(query, tuple(sorted(tried, key=lambda each: -each.gain.value)))


def _leading_parts(scenario: Scenario, blame: Mapping[str, float]) -> dict[str, list[Component]]:
    """Copies count as one part, and a change to one failure mode is made to all."""
    logic, target = scenario.logic, scenario.measures[0].of
    below = logic.support([target]) if target in logic.nodes else logic.nodes
    components = {name: each for name, each in logic.components.items() if name in below}
    part_of = parts_of_copies(copies_in(scenario))
    weights: dict[str, float] = defaultdict(float)
    wholes = defaultdict(set)
    for name, weight in blame.items():
        if name in components and weight > 0:
            part, mode = part_of.get(name, name), name.removeprefix(components[name].whole)
            weights[part.removesuffix(mode)] += weight
    for name, component in components.items():
        mode = name.removeprefix(component.whole)
        wholes[part_of.get(name, name).removesuffix(mode)].add(component.whole)
    leading = sorted(weights, key=lambda part: -weights[part])[:_LEADING_PARTS]
    return {part: [c for c in components.values() if c.whole in wholes[part]] for part in leading}


def _units(components: Sequence[Component]) -> int:
    return len({each.whole for each in components})


def _second_units(scenario: Scenario, parts: Mapping[str, list[Component]]) -> Iterator[Candidate]:
    with suppress(NotComputable):  # the scenario has something that cannot be duplicated
        catalogue = Catalogue(scenario, "parallel", 1)
        for name, components in parts.items():
            bought = [each for each in components if (each.kind or each.name) in catalogue.costs]
            if design := tuple(sorted({each.kind or each.name for each in bought})):
                yield Change(Kind.SECOND_UNIT, name, _units(bought)), catalogue.build(design)


def _maintained_twice_as_often(part: Component) -> Component:
    plan = part.maintenance
    # The modes of a component share one plan, so none of them is passed over.
    gains_nothing = part.repair and constant_rate(part.failure) is not None and not part.mode_of
    if plan is None or plan.every == math.inf or gains_nothing:
        return part
    first = None if plan.first is None else plan.first / 2
    return replace(part, maintenance=replace(plan, every=plan.every / 2, first=first))


def _tested_twice_as_often(part: Component) -> Component:
    test = part.test
    if test is None or 2 * test.duration >= test.every:
        return part
    return replace(part, test=replace(test, every=test.every / 2, first=test.first / 2))


_CHANGES_TO_A_PART: dict[Kind, Callable[[Component], Component]] = {
    Kind.NO_DELAY: lambda part: replace(part, delay=None),
    Kind.MAINTAIN_TWICE_AS_OFTEN: _maintained_twice_as_often,
    Kind.TEST_TWICE_AS_OFTEN: _tested_twice_as_often,
}


def _changed(
    scenario: Scenario,
    parts: Mapping[str, list[Component]],
    kind: Kind,
    change: Callable[[Component], Component],
) -> Iterator[Candidate]:
    horizon = scenario.horizon or math.inf
    for name, components in parts.items():
        new = {each.name: change(each) for each in components}
        is_never_due = all(each.first_maintenance > horizon for each in new.values())
        if kind is Kind.MAINTAIN_TWICE_AS_OFTEN and is_never_due:
            continue
        if list(new.values()) != components:
            changed = tuple(new.get(each.name, each) for each in scenario.components)
            yield Change(kind, name, _units(components)), replace(scenario, components=changed)


def _maintained_in_turn(scenario: Scenario) -> Iterator[Candidate]:
    """If units that stand in for each other are served at once, their turns wait for each other."""
    logic, target = scenario.logic, scenario.measures[0].of
    hours = _hours_down_on_plan(scenario)
    if not hours or logic.negation_below([target]):
        return
    served = {part.whole for part in logic.components_under(target)}
    # The turn of a unit that nothing stands in for would wait for ever.
    served -= set(always_needed(_keeping_up(scenario, target, served)).get(target, ()))
    variant = _keeping_up(scenario, target, served)
    if _hours_down_on_plan(variant) < hours:
        yield Change(Kind.MAINTAIN_IN_TURN, target), variant


def _hours_down_on_plan(scenario: Scenario) -> float:
    cautions = cautions_about(scenario, scenario.measures)
    return sum(each.outages.hours for each in cautions if isinstance(each, DownOnPlan))


def _keeping_up(scenario: Scenario, function: str, wholes: Collection[str]) -> Scenario:
    def changed(part: Component) -> Component:
        plan = part.maintenance
        if part.whole not in wholes or plan is None or plan.keep_up or not plan.duration:
            return part
        return replace(part, maintenance=replace(plan, keep_up=function))

    return replace(scenario, components=tuple(map(changed, scenario.components)))


def _more_resources(scenario: Scenario, stores: Sequence[str]) -> Iterator[Candidate]:
    stocks = {store.name: store.stock for store in scenario.stores}
    for name in stores:
        yield Change(Kind.ONE_MORE_PART, name), with_stocks(scenario, {name: stocks[name] + 1})
    for crew in scenario.crews[:_MOST_OF_A_KIND]:
        larger = (replace(c, size=c.size + 1) if c is crew else c for c in scenario.crews)
        yield Change(Kind.ONE_MORE_REPAIRER, crew.name), replace(scenario, crews=tuple(larger))


def _gains(study: Study, designs: Sequence[Scenario]) -> tuple[Estimate, list[Estimate]]:
    """The value of the first design, and each other's gain over it."""
    (query,), title = designs[0].measures, "trying the remedies"
    if solved := study.solve_all(designs, len(designs), title):
        (now,), *others = solved
        if not math.isfinite(now.value):
            raise NotComputable(f"the {query.measure} is infinite as it is")
        return now, [merit(query, value - now) for (value,) in others]
    pairs = [(0, i) for i in range(1, len(designs))]

    def gains(runs: Standings) -> list[Estimate]:
        return [merit(query, runs.change(*pair, among=len(pairs))) for pair in pairs]

    def is_settled(runs: Standings) -> bool:
        found = gains(runs)
        return max(gain.margin for gain in found) <= _PRECISION * max(g.value for g in found)

    contenders = [Contender(design, (query,)) for design in designs]
    runs = contest(study, contenders, pairs, is_settled, title)
    return runs.value(0), gains(runs)
