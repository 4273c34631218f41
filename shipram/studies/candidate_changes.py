"""The obvious changes to the main causes, among which the report looks for remedies."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import chain, islice
from typing import NamedTuple

from analytic.planned_outages import always_needed
from shipmodel.derived.causes import bearing_on
from shipmodel.derived.copies import copies_in, parts_of_copies
from shipmodel.errors import NotComputable, listed
from shipmodel.format.modes import ADDED_MODES
from shipmodel.model.capacity import full_amounts
from shipmodel.model.laws import constant_rate
from shipmodel.model.measures import Query
from shipmodel.model.names import is_helper
from shipmodel.model.parts import Component, Standby
from shipmodel.model.scenario import Edit, Scenario
from shipram.studies.cautions import DownOnPlan, cautions_about
from shipram.studies.duplication.added_capacity import rated_nodes
from shipram.studies.duplication.designs import ARRANGEMENTS, Catalogue, adding_units
from shipram.studies.duplication.obstacles import not_duplicable, on_a_calendar, units_installed
from shipram.studies.duplication.screening import gains_alone
from shipram.studies.edits import changing, edited, resizing, stocking
from shipram.studies.study import Study

_MOST_OF_A_KIND = 3
_LEADING_PARTS = 8  # among which the changes are looked for


class Kind(Enum):
    """The kinds of change."""

    SECOND_UNIT = auto()
    FURTHER_UNIT = auto()
    STANDBY_UNIT = auto()
    NO_DELAY = auto()
    MAINTAIN_TWICE_AS_OFTEN = auto()
    TEST_TWICE_AS_OFTEN = auto()
    MAINTAIN_IN_TURN = auto()
    ONE_MORE_PART = auto()
    ONE_MORE_REPAIRER = auto()


class Change(NamedTuple):
    """One change to a store, a crew, a function, or so many `units` that are copies of one part.

    `moves_first` says whether the change also moves a first turn or test with a time of its own.
    """

    kind: Kind
    subject: str
    units: int = 1
    moves_first: bool = False


Candidate = tuple[Change, Edit]


class Candidates(NamedTuple):
    """The `changes` to try, and what they leave out."""

    changes: list[Candidate]
    not_duplicable: tuple[str, ...]  # the leading parts that a common cause or a rule ties
    on_a_calendar: tuple[str, ...]  # those whose added unit is served at the same times


def candidates_for(
    study: Study,
    scenario: Scenario,
    blame: Mapping[str, float],
    stores: Sequence[str],
    blamed_for: Query | None,
) -> Candidates:
    """Return the changes that may improve the scenario's first measure.

    `blame` weighs the components, and `stores` are those whose parts are awaited most. Both may be
    for the hours down that `blamed_for` asks. Then runs also show what a further unit would gain in
    the measure itself, which may count something else.
    """
    query = scenario.measures[0]
    try:
        catalogues = {each: Catalogue(scenario, each, 1) for each in ARRANGEMENTS}
    except NotComputable:  # the scenario has something that cannot be duplicated
        catalogues = {}
    gains: dict[str, float] = {}
    if blamed_for and catalogues:
        gains = _gains_of_a_unit(study.part(0.15), scenario, catalogues["parallel"])
    promising = _leading_parts(scenario, gains)
    if blamed_for and blamed_for.key != query.key:
        blame = _either(blame, gains)
        first = [query.of] if query.kind.target == "store" else []
        its_stores = (sorted(part.stores) for own in promising.values() for part in own)
        stores = [*first, *stores[:1], *chain(*its_stores), *stores]
    parts = _leading_parts(scenario, blame)
    stores = list(dict.fromkeys([*stores, *_stores_of_triggers(scenario, blame, parts)]))
    units: dict[Change, Edit] = {}
    if catalogues:
        for leading in (parts, promising):
            units.update(islice(_second_units(scenario, catalogues, leading), _MOST_OF_A_KIND))
        # A further rated unit also makes up for the others, however seldom it is to blame itself.
        rated = _leading_parts(scenario, _ratings(scenario))
        units.update(_second_units(scenario, catalogues, rated))
    changes = [
        *units.items(),
        *(
            candidate
            for kind, change in _CHANGES_TO_A_PART.items()
            for candidate in islice(_changed(scenario, parts, kind, change), _MOST_OF_A_KIND)
        ),
        *_maintained_in_turn(scenario),
        *_more_resources(scenario, stores[:_MOST_OF_A_KIND]),
    ]
    tied = set.intersection(*(not_duplicable(scenario, each) for each in ARRANGEMENTS))
    left_out = tuple(
        subject
        for subject, own in parts.items()
        if all(part.written_as in tied and not part.is_common_cause for part in own)
    )
    added = {name for edit in units.values() for name in edit["changes"]}
    planned = tuple(name for name in on_a_calendar(scenario) if name in added)
    return Candidates(changes, left_out, planned)


def _stores_of_triggers(
    scenario: Scenario, blame: Mapping[str, float], parts: Mapping[str, list[Component]]
) -> Iterator[str]:
    """Yield the stores of the parts that matter by making others age faster.

    Such a part need not be to blame itself, and then no wait for its spare parts is seen.
    """
    weights = _with_triggers_of_wear(scenario, blame)
    for part in chain(*parts.values()):
        if weights.get(part.name, 0.0) > blame.get(part.name, 0.0):
            yield from sorted(part.stores)


def _gains_of_a_unit(study: Study, scenario: Scenario, catalogue: Catalogue) -> dict[str, float]:
    """Return each component's weight by what a further unit would gain, as runs show it.

    Copies share the gain of their part. The result is empty if the scenario cannot be simulated.
    """
    try:
        gains = gains_alone(study, catalogue)
    except NotComputable:
        return {}
    copies = catalogue.components
    shares = {name: gain / len(copies[p]) for p, gain in gains.items() for name in copies[p]}
    first = _first_modes(scenario)
    return {first[name]: share for name, share in shares.items()}


def _first_modes(scenario: Scenario) -> dict[str, str]:
    """Return the first mode or unit of each component that the scenario names."""
    return {part.written_as: part.name for part in reversed(scenario.components)}


def _either(*weights: Mapping[str, float]) -> dict[str, float]:
    """Return each name's highest weight, after each mapping is scaled to a largest of 1."""
    found: dict[str, float] = {}
    for each in weights:
        largest = max(each.values(), default=1.0)
        found |= {name: max(weight / largest, found.get(name, 0)) for name, weight in each.items()}
    return found


def _leading_parts(scenario: Scenario, blame: Mapping[str, float]) -> dict[str, list[Component]]:
    """Copies count as one part, and a change to one failure mode is made to all."""
    logic, below = scenario.logic, bearing_on(scenario, scenario.measures[0])
    components = {name: each for name, each in logic.components.items() if name in below}
    part_of = parts_of_copies(copies_in(scenario))
    weights: dict[str, float] = defaultdict(float)
    wholes = defaultdict(set)
    for name, weight in _with_triggers_of_wear(scenario, blame).items():
        if name in components and weight > 0:
            part, mode = part_of.get(name, name), name.removeprefix(components[name].whole)
            weights[part.removesuffix(mode)] += weight
    for name, component in components.items():
        mode = name.removeprefix(component.whole)
        wholes[part_of.get(name, name).removesuffix(mode)].add(component.whole)
    leading = sorted(weights, key=lambda part: -weights[part])[:_LEADING_PARTS]
    return {part: [c for c in components.values() if c.whole in wholes[part]] for part in leading}


def _ratings(scenario: Scenario) -> dict[str, float]:
    """Return the rating of each component from which a capacity takes one."""
    found: dict[str, float] = {}
    for capacity in scenario.capacities:
        full = full_amounts(capacity.flows)
        found |= {node: full[flow] for flow, node in rated_nodes(capacity.flows).items()}
    return {name: found[whole] for whole, name in _first_modes(scenario).items() if whole in found}


def _with_triggers_of_wear(scenario: Scenario, blame: Mapping[str, float]) -> dict[str, float]:
    """A component that makes others age faster may be the cause of all their hours down."""
    found = dict(blame)
    for rule in scenario.ageing_rules:
        if rule.factor > 1 and not is_helper(rule.trigger):
            caused = sum(blame.get(name, 0.0) for name in rule.components)
            for part in scenario.logic.components_under(rule.trigger):
                found[part.name] = max(found.get(part.name, 0.0), caused)
    return found


def _by_component(parts: Iterable[Component]) -> dict[str, list[Component]]:
    """Group failure modes and units by the component that the scenario names."""
    found = defaultdict(list)
    for part in parts:
        found[part.written_as].append(part)
    return found


def _second_units(
    scenario: Scenario, catalogues: Mapping[str, Catalogue], parts: Mapping[str, list[Component]]
) -> Iterator[Candidate]:
    """A further unit runs beside the first, unless the first is in a standby group."""
    groups = [group for group in scenario.logic.groups if isinstance(group, Standby)]
    members = {name for group in groups for name in group.inputs}
    # Where one member runs at a time, one more at the end of the line stands in for any of them.
    covered = {name for group in groups if group.need == 1 for name in group.inputs[:-1]}
    for subject, components in parts.items():
        names = list(_by_component(components))
        installed, _ = units_installed(scenario, names[0])
        arrangement = installed or ("standby" if members.intersection(names) else "parallel")
        allowed = set(chain(*catalogues[arrangement].components.values()))
        bought = [name for name in names if name in allowed]
        if arrangement == "standby":
            bought = [name for name in bought if name not in covered] or bought
        if bought:
            running = Kind.FURTHER_UNIT if installed else Kind.SECOND_UNIT
            kind = Kind.STANDBY_UNIT if arrangement == "standby" else running
            if bought != names or installed:
                subject = listed(bought, 4)
            edit = adding_units(scenario, dict.fromkeys(bought, 1), arrangement)
            yield Change(kind, subject, len(bought)), edit


def _mode(part: Component) -> str | None:
    """Return the name under which a failure mode is written. One that shipram adds has none."""
    name = part.name.removeprefix(f"{part.whole}.")
    return name if part.mode_of and (part.failure or name not in ADDED_MODES) else None


def _without_delay(modes: Sequence[Component], horizon: float) -> Edit:
    delayed = [part for part in modes if part.delay]
    own = {name: {"delay": None} for part in delayed if (name := _mode(part))}
    return {"delay": None, **({"modes": own} if own else {})} if delayed else {}


def _maintained_twice_as_often(modes: Sequence[Component], horizon: float) -> Edit:
    """The modes of a component share one plan."""
    part, plan = modes[0], modes[0].maintenance
    gains_nothing = all(
        each.repair and not each.test and constant_rate(each.failure) is not None for each in modes
    )
    if plan is None or plan.every == math.inf or gains_nothing:
        return {}
    if part.first_maintenance / 2 > horizon:
        return {}
    first = {} if plan.first is None else {"first": plan.first / 2}
    return {"maintenance": {"every": plan.every / 2, **first}}


def _tested_twice_as_often(modes: Sequence[Component], horizon: float) -> Edit:
    keys: Edit = {}
    for part in modes:
        if (test := part.test) and 2 * test.duration < test.every:
            name = _mode(part)
            own = keys.setdefault("modes", {}).setdefault(name, {}) if name else keys
            own["test"] = {"every": test.every / 2, "first": test.first / 2}
    return keys


# From the modes of a component and the horizon, to its new keys. Empty if it does not apply.
_ChangeToAPart = Callable[[Sequence[Component], float], Edit]
_CHANGES_TO_A_PART: dict[Kind, _ChangeToAPart] = {
    Kind.NO_DELAY: _without_delay,
    Kind.MAINTAIN_TWICE_AS_OFTEN: _maintained_twice_as_often,
    Kind.TEST_TWICE_AS_OFTEN: _tested_twice_as_often,
}


def _changed(
    scenario: Scenario, parts: Mapping[str, list[Component]], kind: Kind, change: _ChangeToAPart
) -> Iterator[Candidate]:
    horizon = scenario.horizon or math.inf
    for subject, components in parts.items():
        new = {name: change(modes, horizon) for name, modes in _by_component(components).items()}
        if changes := {name: keys for name, keys in new.items() if keys}:
            yield Change(kind, subject, len(changes), _moves_first(changes)), changing(changes)


def _moves_first(keys: Edit) -> bool:
    """Return whether an edit sets a `first` that is neither 0 nor the interval."""
    inner = (each for each in keys.values() if isinstance(each, dict))
    if isinstance(keys.get("first"), float):
        return bool(0 < keys["first"] != keys["every"])
    return any(map(_moves_first, inner))


def _maintained_in_turn(scenario: Scenario) -> Iterator[Candidate]:
    """If units that stand in for each other are served at once, their turns wait for each other."""
    logic, target = scenario.logic, scenario.measures[0].of
    hours = _hours_down_on_plan(scenario)
    if not hours or logic.negation_below([target]):
        return

    def keeping_up(parts: Iterable[Component]) -> Edit:
        return changing({part.written_as: {"maintenance": {"keep_up": target}} for part in parts})

    served = [
        part
        for part in logic.components_under(target)
        if (plan := part.maintenance) and plan.duration and not plan.keep_up
    ]
    # The turn of a unit that nothing stands in for would wait for ever.
    needed = always_needed(edited(scenario, keeping_up(served))).get(target, ())
    edit = keeping_up(part for part in served if part.whole not in needed)
    if _hours_down_on_plan(edited(scenario, edit)) < hours:
        yield Change(Kind.MAINTAIN_IN_TURN, target), edit


def _hours_down_on_plan(scenario: Scenario) -> float:
    cautions = cautions_about(scenario, scenario.measures)
    return sum(each.outages.hours for each in cautions if isinstance(each, DownOnPlan))


def _more_resources(scenario: Scenario, stores: Sequence[str]) -> Iterator[Candidate]:
    stocks = {store.name: store.stock for store in scenario.stores}
    for name in stores:
        yield Change(Kind.ONE_MORE_PART, name), stocking(scenario, {name: stocks[name] + 1})
    asked_first = sorted(scenario.crews, key=lambda crew: crew.name != scenario.measures[0].of)
    for crew in asked_first[:_MOST_OF_A_KIND]:
        larger = resizing(scenario, "crews", "size", {crew.name: crew.size + 1})
        yield Change(Kind.ONE_MORE_REPAIRER, crew.name), larger
