"""Which components matter to a target, and which of them interact and so need a chain."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from analytic.disjoint_sets import DisjointSets
from shipmodel.derived.capacity import refuse_table
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.laws import Exponential, constant_rate
from shipmodel.model.names import hidden_name
from shipmodel.model.parts import Component, Gate, Hold, Latch, Need, Spare, Standby
from shipmodel.model.scenario import Scenario

PARTITION = Method("the exact methods", CORE_AND_CAPACITY)


def simplified(scenario: Scenario, keeps_costs: bool = False) -> Scenario:
    """The same behaviour without the keys that have no effect, so that fewer parts interact.

    Unless it `keeps_costs`, that includes those whose only effect is to be paid for.
    """
    logic = scenario.logic
    forced = {name for rule in scenario.dependencies for name in rule.dependents}
    forced |= {name for part in scenario.components for name in part.strikes}
    parts = [_simplify(part, scenario, part.name in forced) for part in scenario.components]
    parts = [_simplify_upkeep(part, part.name in logic.governors, keeps_costs) for part in parts]
    repaired = {part.name for part in parts if part.is_repairable}
    parts = [
        replace(part, served_with=())
        if part.served_with
        and repaired.isdisjoint((part.name, *part.served_with))
        and not part.flexible_maintenance
        else part
        for part in parts
    ]
    sizes = {crew.name: crew.size for crew in scenario.crews}
    for part in parts:
        for crew in part.crews:
            sizes[crew] -= 1
    parts = [_without_crews(part, sizes) if part.crews else part for part in parts]
    functions = scenario.functions
    hot = all(isinstance(group, Standby) and group.dormancy == 1 for group in logic.groups)
    if logic.groups and hot and not any(part.start_failure or part.test for part in parts):
        functions = tuple(
            Gate(f.name, f.inputs, f.need) if isinstance(f, Standby) else f for f in functions
        )
    if tuple(parts) == scenario.components and functions is scenario.functions:
        return _hits_as_components(scenario)
    return _hits_as_components(replace(scenario, components=tuple(parts), functions=functions))


def _simplify(part: Component, scenario: Scenario, forced: bool) -> Component:
    if part.compartments and not scenario.hits:
        part = replace(part, compartments=(), hit_repair=None)
    if part.start_failure and part.name not in scenario.logic.governors:
        part = replace(part, start_failure=0.0)
    if part.repair or part.crew or part.store or part.delay:
        other_causes = forced or part.compartments or part.start_failure or part.initial_failure
        can_fail = part.fails_with_time or other_causes or (part.test and part.test.breaks)
        if not can_fail or not part.is_repairable:
            part = replace(part, repair=None, crew=None, store=None, delay=None)
    return part


def _simplify_upkeep(part: Component, may_be_called: bool, keeps_costs: bool) -> Component:
    if not part.is_repairable and (part.restores < 1 or part.faulty_repair):
        part = replace(part, restores=1.0, faulty_repair=0.0)
    if test := part.test:
        # Without a repair, only calls and flexible maintenance ask if a failure is known.
        is_moot = part.detected == 1 or not (
            part.is_repairable or may_be_called or part.flexible_maintenance
        )
        if is_moot and test.leaves_intact_alone and not part.faulty_repair:
            part = replace(part, test=None)
    if constant_rate(part.failure) is not None and part.restores < 1:
        part = replace(part, restores=1.0)
    if (plan := part.maintenance) is None:
        return part
    if constant_rate(part.failure) is not None and plan.restores < 1:
        part = replace(part, maintenance=replace(plan, restores=1.0))
    is_futile = (
        part.repair
        and constant_rate(part.failure) is not None
        and not (plan.duration or plan.is_flexible or part.served_with or part.test)
        and not (keeps_costs and plan.cost)
    )
    if is_futile or not part.duty:
        return replace(part, maintenance=None, served_with=(), inspection=None)
    return part


def _without_crews(part: Component, idle_members: dict[str, int]) -> Component:
    """Without the crews that are never short of a member."""
    if part.crew and idle_members[part.crew] >= 0:
        part = replace(part, crew=None)
    plan = part.maintenance
    if plan and plan.crew and idle_members[plan.crew] >= 0:
        part = replace(part, maintenance=replace(plan, crew=None))
    return part


def _hits_as_components(scenario: Scenario) -> Scenario:
    """Where nothing is restored, Poisson hits give each compartment an exponential life."""
    exposed = [part for part in scenario.components if part.compartments]
    if (
        not exposed
        or not scenario.hits
        or scenario.hits.times
        or any(part.is_restored for part in exposed)
    ):
        return scenario
    if scenario.voyage and any(phase.ageing != 1 for phase in scenario.voyage.phases):
        return scenario
    per_weight = scenario.hits.rate / sum(place.weight for place in scenario.compartments)
    places = {
        p.name: Component(hidden_name(f"in {p.name}"), Exponential(per_weight * p.weight))
        for p in scenario.compartments
    }
    parts = tuple(
        replace(
            c,
            compartments=(),
            needs=c.needs + tuple(Need(hidden_name(p), (places[p].name,)) for p in c.compartments),
        )
        for c in scenario.components
    )
    used = dict.fromkeys(places[name] for part in exposed for name in part.compartments)
    return replace(scenario, components=(*parts, *used), hits=None)


class Influences:
    """For each component, the nodes whose state changes its own behaviour."""

    def __init__(self, scenario: Scenario) -> None:
        PARTITION.require(scenario)  # a feature that is not known here might tie any parts together
        self.scenario = scenario
        self.logic = scenario.logic
        self.on: dict[str, set[str]] = defaultdict(set)
        self.ties: list[list[str]] = []  # struck by the same hits
        # Of those nodes: the components of which only the own state matters, with a queue's first
        # for all of it; and the nodes of which it matters whether they are up, needs included.
        self.joins: dict[str, set[str]] = defaultdict(set)
        self.watches: dict[str, set[str]] = defaultdict(set)
        for crew in scenario.crews:
            members = [part.name for part in scenario.components if crew.name in part.crews]
            plans = (self.logic.components[name].maintenance for name in members)
            # No repair interrupts a turn of maintenance.
            in_order = crew.order == "preemptive" and not any(each and each.crew for each in plans)
            for i, name in enumerate(members):
                self.on[name].update(members[: i + 1] if in_order else members)
                self.joins[name].add(members[0])
        for store in scenario.stores:
            members = [part.name for part in scenario.components if store.name in part.stores]
            for name in members:
                self.on[name].update(members)
                self.joins[name].add(members[0])
        for shock in scenario.components:
            for name in shock.strikes:
                self.on[name].add(shock.name)
                self.joins[name].add(shock.name)
        for part in scenario.components:
            if part.served_with:
                self.on[part.name].update(part.served_with)
                self.joins[part.name].update(part.served_with)
        rules = [
            *self.logic.under.items(),
            *((rule.trigger, rule.components) for rule in scenario.ageing_rules),
            *((rule.trigger, rule.dependents) for rule in scenario.dependencies),
            *(
                (watched, (part.name,))
                for part in scenario.components
                for watched in (part.maintenance.watched if part.maintenance else ())
            ),
        ]
        for trigger, affected in rules:
            for name in affected:
                self.on[name].add(trigger)
                self.watches[name].add(trigger)
        # Poisson hits strike compartments independently. Hits at given times tie them all.
        are_timed = bool(scenario.hits and scenario.hits.times)
        inside = defaultdict(list)
        for part in scenario.components:
            for place in part.compartments:
                inside["anywhere" if are_timed else place].append(part.name)
        self.ties = list(inside.values())

    def closure(self, names: Iterable[str]) -> set[str]:
        """The nodes, and all that they depend on or are influenced by."""
        found, pending = set(names), list(names)
        while pending:
            name = pending.pop()
            refuse_table(self.logic.nodes[name])
            new = {*self.logic.nodes[name].inputs, *self.on.get(name, ())} - found
            found |= new
            pending.extend(new)
        return found

    def groups(self, relevant: set[str]) -> list[tuple[str, ...]]:
        """The relevant components, split into sets that are independent of each other."""
        components = self.logic.components
        sets = DisjointSets(self.logic.in_file_order(relevant & components.keys()))
        anchors: dict[str, str] = {}

        def join(names: Iterable[str]) -> str:
            first, *others = (name for name in names if name in sets)
            for other in others:
                sets.merge(first, other)
            return first

        def anchor(node: str) -> str:
            if node not in anchors:
                anchors[node] = join(self.logic.support([node]))
            return anchors[node]

        for name in relevant:
            if isinstance(self.logic.nodes[name], Spare | Latch | Hold):
                anchor(name)
            if name in components:
                sets.merge(
                    name, *self.joins.get(name, ()), *map(anchor, self.watches.get(name, ()))
                )
        for tie in self.ties:
            if relevant.intersection(tie):
                join(tie)
        found = [self.logic.in_file_order(subset) for subset in sets.sets()]
        return sorted(found, key=lambda names: self.logic.position[names[0]])

    def interacts(self, name: str) -> bool:
        """Whether anything bears on this component, or it strikes others."""
        part = self.logic.components[name]
        return bool(self.on.get(name) or part.compartments or part.strikes)
