"""What would help most: the obvious changes to the main causes, each tried alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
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
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.duplication.added_capacity import rated_nodes
from shipram.studies.duplication.designs import ARRANGEMENTS, Catalogue, adding_units
from shipram.studies.duplication.obstacles import not_duplicable, on_a_calendar, units_installed
from shipram.studies.duplication.screening import gains_alone
from shipram.studies.edits import changing, edited, resizing, stocking
from shipram.studies.estimate import Estimate
from shipram.studies.study import Study
from shipram.studies.targets import merit

_MOST_OF_A_KIND = 3
_LEADING_PARTS = 8  # among which the changes are looked for
_PRECISION = 0.02  # of the best gain
_NEGLIGIBLE = 1e-3  # a gain, over what there is to gain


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
    """It is made to a store, a crew, a function, or so many `units` that are copies of one part.

    It `moves_first` if it also moves a first turn or test that has a time of its own.
    """

    kind: Kind
    subject: str
    units: int = 1
    moves_first: bool = False


@dataclass(frozen=True)
class Remedy:
    """A change, its `edit` of the scenario, and its `gain`. It `helps` if the gain is sure."""

    change: Change
    edit: Edit
    gain: Estimate
    helps: bool


@dataclass(frozen=True)
class Remedies:
    """The changes that were `tried`, the largest gain first.

    Simulated intervals hold for all of them together, since the best is picked from among them.
    """

    query: Query
    tried: tuple[Remedy, ...]
    not_duplicable: tuple[str, ...] = ()  # the leading parts that a common cause or a rule ties
    on_a_calendar: tuple[str, ...] = ()  # those whose added unit is served at the same times


Candidate = tuple[Change, Edit]


def find_remedies(
    study: Study,
    scenario: Scenario,
    query: Query,
    blame: Mapping[str, float],
    stores: Sequence[str],
    blamed_for: Query | None = None,
) -> Remedies:
    """`blame` weighs the components, and `stores` are those whose parts are awaited most.

    Both may be for the hours down that `blamed_for` asks. Then runs also show what a further unit
    would gain in the `query` itself, which may count something else.
    """
    scenario = replace(scenario, measures=(replace(query, printed=None),))
    gains_seen = _gains_of_a_unit(study.part(0.15), scenario) if blamed_for else {}
    promising = _leading_parts(scenario, gains_seen)
    if blamed_for and blamed_for.key != query.key:
        blame = _either(blame, gains_seen)
        first = [query.of] if query.kind.target == "store" else []
        its_stores = (sorted(part.stores) for own in promising.values() for part in own)
        stores = [*first, *stores[:1], *chain(*its_stores), *stores]
    parts = _leading_parts(scenario, blame)
    units = dict(islice(_second_units(scenario, parts), _MOST_OF_A_KIND))
    units.update(islice(_second_units(scenario, promising), _MOST_OF_A_KIND))
    # A further rated unit also makes up for the others, however seldom it is to blame itself.
    units.update(_second_units(scenario, _leading_parts(scenario, _ratings(scenario))))
    # A trigger of wear need not be to blame itself, and then no wait for its parts is seen.
    weights = _with_triggers_of_wear(scenario, blame)
    of_wear = {name for name, weight in weights.items() if weight > blame.get(name, 0.0)}
    triggers = (part for own in parts.values() for part in own if part.name in of_wear)
    stores = list(dict.fromkeys([*stores, *(s for part in triggers for s in sorted(part.stores))]))
    candidates = [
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
    if not candidates:
        return Remedies(query, (), left_out)
    now, gains = _gains(study, [scenario, *(edited(scenario, edit) for _, edit in candidates)])
    room = min(now.value, 1 - now.value) if query.kind.is_probability else abs(now.value)
    tried = (
        Remedy(change, edit, gain, helps=gain.low > 0 and gain.value > _NEGLIGIBLE * room)
        for (change, edit), gain in zip(candidates, gains, strict=True)
    )
    added = {name for edit in units.values() for name in edit["changes"]}
    planned = tuple(name for name in on_a_calendar(scenario) if name in added)
    return Remedies(
        query, tuple(sorted(tried, key=lambda each: -each.gain.value)), left_out, planned
    )


def _gains_of_a_unit(study: Study, scenario: Scenario) -> dict[str, float]:
    """By component; copies share the gain of their part. Empty if it cannot be simulated."""
    try:
        catalogue = Catalogue(scenario, "parallel", 1)
        gains = gains_alone(study, catalogue)
    except NotComputable:
        return {}
    firsts = {part.written_as: part.name for part in reversed(scenario.components)}
    copies = catalogue.components
    return {firsts[n]: gain / len(copies[p]) for p, gain in gains.items() for n in copies[p]}


def _either(*weights: Mapping[str, float]) -> dict[str, float]:
    """Each name gets its highest weight, after each mapping is scaled to a largest of 1."""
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
    firsts = {part.written_as: part.name for part in reversed(scenario.components)}
    return {name: found[whole] for whole, name in firsts.items() if whole in found}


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


def _second_units(scenario: Scenario, parts: Mapping[str, list[Component]]) -> Iterator[Candidate]:
    """A further unit runs beside the first, unless the first is in a standby group."""
    try:
        catalogues = {each: Catalogue(scenario, each, 1) for each in ARRANGEMENTS}
    except NotComputable:  # the scenario has something that cannot be duplicated
        return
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
