"""A scenario's state as a row of bytes, and its logic and rates read from many rows at once."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from analytic.boolean import Arrays, evaluate
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.model.features import (
    DAMAGE,
    OTHER_FAILURES,
    REPAIRS,
    STATIC_LOGIC,
    Feature,
    Method,
    Unsupported,
    Use,
    uses,
)
from shipmodel.model.laws import Gamma, Law, constant_rate
from shipmodel.model.parts import (
    Component,
    Function,
    Hold,
    Latch,
    OutsidePhases,
    Spare,
    Standby,
    Store,
)
from shipmodel.model.scenario import Scenario

# A component's own byte. In a fifo queue, QUEUED + k means that k others wait ahead of it.
# Tests cannot find a failure that is UNCOVERED, and a FAILING status lasts only within a move.
INTACT, IN_TEST, HIDDEN, UNCOVERED, FAILING, FAILING_OPENLY = range(6)
BROKEN, IN_MAINTENANCE, AWAITING_PART, DELAYED, IN_REPAIR, QUEUED = range(6, 12)
REPAIRED, MAINTAINED = 1, 2  # how a move has restored a component
STATUS_NAMES = (
    "intact",
    "out for a test",
    "failed unseen",
    "failed unseen by tests too",
    "failing",
    "failing",
    "failed",
    "in maintenance",
    "awaiting a part",
    "delayed",
    "in repair",
    "queued",
)
_LARGEST = 240  # what one byte holds, with room for the statuses and the marks


CTMC = Method(
    "the Markov chain that an exact answer needs",
    REPAIRS
    | STATIC_LOGIC
    | OTHER_FAILURES
    | DAMAGE
    | {Feature.ERLANG_LAW, Feature.MAINTENANCE, Feature.MAINTAINED_MODES, Feature.VOYAGE}
    | {Feature.STANDBY, Feature.SPARE_GATE, Feature.PRIORITY_GATE}
    | {Feature.HIDDEN_FAILURE, Feature.FAULTY_REPAIR, Feature.REORDERING, Feature.CAPACITY},
    f"{SIMULATE_INSTEAD}. A chain takes exponential and Erlang laws, and fixed calendars",
)


def chain_obstacles(
    scenario: Scenario, parts: Sequence[Component], rules: Iterable[object], method: Method = CTMC
) -> list[Use]:
    """What keeps these components, with these functions and rules over them, from being a chain."""
    crews = [crew for crew in scenario.crews if any(part.crew == crew.name for part in parts)]
    stores = [each for each in scenario.stores if any(part.store == each.name for part in parts)]
    setting = (*crews, *stores, scenario.voyage, scenario.hits)
    repaired = {part.name for part in parts if part.is_repairable}
    with_erlang_lead = (store for store in stores if method is CTMC and _has_erlang_lead(store))
    return [Use(None, "Erlang lead times", store.name) for store in with_erlang_lead] + [
        use
        for use in method.obstacles(*parts, *rules, *setting)
        if use.feature is not Feature.RESET_BY_REPAIR or use.owner in repaired
    ]


def _has_erlang_lead(store: Store) -> bool:
    """A chain only counts the orders that are under way, and so knows none of their stages."""
    return any(use.feature is Feature.ERLANG_LAW for use in uses(store))


def _stages(law: Law | None) -> tuple[int, float]:
    """An exponential or Erlang law as a number of stages, and the rate of each."""
    if (rate := constant_rate(law)) is not None:
        return 1, rate
    assert isinstance(law, Gamma)
    return int(law.shape), 1 / law.scale


class StateEncoding:
    """The bytes of a state, for the components `names` and the functions `observed`.

    Byte c is the status of component c. The attributes below give the positions of the others.

    Attributes
    ----------
    seats
        By (group, member): 1 while the member is in use in that standby function or spare gate.
    cursors
        By spare gate: the position of the member in use.
    tripped
        By function: 1 while a spare or priority gate, a hold or a condition on the phase is down.
    fired
        By dependency: how far it has got since its trigger went down.
    stock
        By store: the parts in it.
    under_way, ashore
        By store that reorders: the orders whose lead time runs, and those that wait in port.
    in_port
        1 in a port phase, if a delivery waits for one.
    under_test
        By component: 1 during a test that takes time, while nothing is known against it.
    due
        By component: 1 while an inspection has called for its maintenance.
    repairs_ordered, turns_started, restored
        By component, and only within a move: what is to be paid for if it is `billed`; and whether
        it was REPAIRED or MAINTAINED, if it keeps its age.
    repaired_at_once
        By component whose repair ends in the move that starts it: a byte to clear then.
    stage, damaged
        By component: the stage of its Erlang law, and 1 while its failure is from a hit.
    scratch
        Stands in where a component needs no such byte. It is written, but always cleared.
    """

    method = CTMC

    def __init__(
        self,
        scenario: Scenario,
        names: Iterable[str],
        observed: Iterable[str],
        billed: Collection[str] = (),
    ) -> None:
        self.scenario = scenario
        self.billed = billed
        self.logic = scenario.logic
        self.parts = [self.logic.components[name] for name in names]
        self.index = {part.name: c for c, part in enumerate(self.parts)}
        self.count = self.width = len(self.parts)
        self.groups = [
            g for g in self.logic.groups if self.index.keys() & set(self.logic.under[g.name])
        ]
        self.ageing_rules = [
            p for p in scenario.ageing_rules if self.index.keys() & set(p.components)
        ]
        self.dependencies = [
            d for d in scenario.dependencies if self.index.keys() & set(d.dependents)
        ]
        drivers = (
            [g.name for g in self.groups]
            + [p.trigger for p in self.ageing_rules]
            + [d.trigger for d in self.dependencies]
        )
        self.nodes = self.logic.support([*drivers, *observed])
        self.steps = [step for step in self.logic.steps if step[0] in self.nodes]
        functions = [
            self.logic.functions[name] for name, *_ in self.steps if name in self.logic.functions
        ]
        self.latches = [node for node in functions if isinstance(node, Latch)]
        self.holds = [node for node in functions if isinstance(node, Hold)]
        self.switches = [node for node in functions if isinstance(node, OutsidePhases)]
        self._check(functions)
        self.scratch = self._byte()
        self.seats = {
            (group.name, member): self._byte() for group in self.groups for member in group.inputs
        }
        self.cursors = {
            group.name: self._byte() for group in self.groups if isinstance(group, Spare)
        }
        self.tripped = {
            node.name: self._byte()
            for node in functions
            if isinstance(node, Spare | Latch | Hold | OutsidePhases)
        }
        self.fired = {rule.name: self._byte() for rule in self.dependencies}
        self.stock = {
            s: self._byte()
            for s in scenario.stores
            if any(part.store == s.name for part in self.parts)
        }
        self._upkeep()
        self.repaired_at_once: dict[int, int] = {}
        self._laws()
        self.width = 8 * math.ceil(self.width / 8)  # states are hashed as 64-bit words

    def _byte(self) -> int:
        self.width += 1
        return self.width - 1

    def _bytes(self, is_needed: Iterable[object]) -> np.ndarray:
        """A byte for each component that needs one."""
        return np.array([self._byte() if needed else self.scratch for needed in is_needed])

    def _upkeep(self) -> None:
        parts = self.parts
        reordering = [store for store in self.stock if store.reordering]
        self.under_way = {store: self._byte() for store in reordering}
        self.ashore = {store: self._byte() for store in reordering}
        self.knows_ports = any(each.reordering and each.reordering.in_port for each in reordering)
        self.in_port = self._byte() if self.knows_ports else self.scratch
        self.tested = [c for c, part in enumerate(parts) if part.test]
        self.under_test = self._bytes(part.test and part.test.duration for part in parts)
        self.repairs_ordered = self._bytes(part.name in self.billed for part in parts)
        self.turns_started = self._bytes(part.name in self.billed for part in parts)
        self.restored = self._bytes(part.keeps_age for part in parts)
        self.due = self._bytes(part.flexible_maintenance for part in parts)
        for c, part in enumerate(parts):  # failure modes have one between them
            self.due[c] = self.due[self.index[self.logic.served_together(part.name)[0]]]
        noted = (self.repairs_ordered, self.restored, self.due)
        self.keeps_books = any((each != self.scratch).any() for each in noted)

    def take_bill(self, rows: np.ndarray) -> np.ndarray:
        """What the move into each row has cost. The counts are cleared in place."""
        costs = np.zeros(len(rows))
        for c, part in enumerate(self.parts):
            if part.name in self.billed:
                counts = [self.repairs_ordered[c], self.turns_started[c]]
                prices = part.repair_cost, part.maintenance.cost if part.maintenance else 0.0
                costs += rows[:, counts] @ np.array(prices)
                rows[:, counts] = 0
        return costs

    def _check(self, functions: list[Function]) -> None:
        rules = (*functions, *self.ageing_rules, *self.dependencies)
        if obstacles := chain_obstacles(self.scenario, self.parts, rules, self.method):
            raise Unsupported(self.method, obstacles)
        users = Counter(part.store for part in self.parts)
        sizes = [
            store.stock + (users[store.name] if store.reordering else 0)
            for store in self.scenario.stores
            if store.name in users
        ]
        sizes += [len(rule.dependents) for rule in self.dependencies]
        sizes += [len(group.inputs) for group in self.groups]
        sizes += [
            sum(p.crew == crew.name for p in self.parts)
            for crew in self.scenario.crews
            if crew.order == "fifo"
        ]
        if max(sizes, default=0) > _LARGEST:
            raise NotComputable(
                f"a chain holds stocks, queues and groups of at most {_LARGEST}; simulate it"
            )

    def _laws(self) -> None:
        def table(laws: Iterable[Law | None]) -> tuple[np.ndarray, np.ndarray]:
            counts, rates = zip(*map(_stages, laws), strict=True)
            return np.array(counts), np.array(rates)

        parts = self.parts
        self.life_stages, self.life_rates = table(part.failure for part in parts)
        self.repair_stages, self.repair_rates = table(part.repair for part in parts)
        self.hit_stages, self.hit_rates = table(part.hit_repair or part.repair for part in parts)
        self.delay_stages, self.delay_rates = table(part.delay for part in parts)
        stages = [self.life_stages, self.repair_stages, self.hit_stages, self.delay_stages]
        staged = np.max(stages, axis=0) > 1
        self.stage = self._bytes(staged)
        self.damaged = self._bytes(part.hit_repair for part in parts)

    def on_fixed_calendars(self) -> list[int]:
        """The components whose planned maintenance comes at times that are known in advance."""
        return [c for c, part in enumerate(self.parts) if part.maintenance and part.duty]

    def start(self) -> np.ndarray:
        """The one row in which all is new."""
        row = np.zeros((1, self.width), np.uint8)
        for group in self.groups:
            for member in group.inputs[: group.need if isinstance(group, Standby) else 1]:
                row[0, self.seats[group.name, member]] = 1
        for store, byte in self.stock.items():
            row[0, byte] = store.stock
        self.enter_phase(row, 0)
        return row

    def enter_phase(self, rows: np.ndarray, phase: int) -> None:
        """Set the conditions on the phase, in place."""
        for switch in self.switches:
            rows[:, self.tripped[switch.name]] = phase in switch.phases
        if self.knows_ports and self.scenario.voyage:
            rows[:, self.in_port] = self.scenario.voyage.phases[phase].port

    def own(self, rows: np.ndarray, name: str) -> np.ndarray:
        """In each row, whether a component is intact, or a function with a byte up."""
        return rows[:, self.index[name] if name in self.index else self.tripped[name]] == 0

    def up(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """For each node, whether it is up in each row."""
        return evaluate(
            self.logic, self.steps, Arrays(len(rows)), lambda name: self.own(rows, name), {}
        )

    def shares(self, rows: np.ndarray, running_only: bool = False) -> dict[str, np.ndarray]:
        """For the nodes under groups, the share of their full pace at which they age.

        With `running_only`, it is 1 where they run and 0 where they stand by.
        """
        shares: dict[str, np.ndarray] = {}
        if not self.groups:
            return shares
        for name in reversed(self.logic.order):
            if name not in self.nodes:
                continue
            for above in self.logic.governors.get(name, ()):
                share = shares.get(above, np.ones(len(rows)))
                if (above, name) in self.seats:
                    group = self.logic.nodes[above]
                    dormancy = 0.0
                    if isinstance(group, Standby) and not running_only:
                        dormancy = group.dormancy
                    share = share * np.where(rows[:, self.seats[above, name]], 1.0, dormancy)
                shares[name] = np.maximum(shares.get(name, 0.0), share)
        return shares

    def failure_rates(self, rows: np.ndarray) -> np.ndarray:
        """For each row and component, the rate at which its life's present stage ends."""
        at_duty = self.life_rates * [part.duty for part in self.parts]
        rates = (rows[:, : self.count] == INTACT) * at_duty
        for name, share in self.shares(rows).items():
            if name in self.index:
                c = self.index[name]
                rates[:, c] *= (
                    np.where(share, 1.0, self.parts[c].dormancy)
                    if name in self.logic.spares
                    else share
                )
        for c, part in enumerate(self.parts):
            if part.test and part.test.ageing != 1:
                rates[:, c] *= np.where(rows[:, self.under_test[c]], part.test.ageing, 1.0)
        up = self.up(rows) if self.ageing_rules else {}
        for ageing_rule in self.ageing_rules:
            affected = [self.index[name] for name in ageing_rule.components if name in self.index]
            factors = np.where(up[ageing_rule.trigger], 1.0, ageing_rule.factor)
            rates[:, affected] *= factors[:, None]
        return rates

    def _may_swap(self, c: int) -> bool:
        """Lumping sorts the statuses alone, and would part a component from its stage."""
        return self.stage[c] == self.scratch

    def identical(self, distinct: Collection[str]) -> list[list[int]]:
        """Sets of components that nothing tells apart, so that their counts suffice."""
        logic, scenario = self.logic, self.scenario
        marked = {
            *distinct,
            *logic.governors,
            *(name for part in self.parts for name in part.strikes),
        }
        marked |= {name for rule in self.dependencies for name in (rule.trigger, *rule.dependents)}
        marked |= {rule.trigger for rule in self.ageing_rules}
        marked |= {name for task in scenario.tasks for name in task.inputs}

        def signature(c: int) -> object:
            part = self.parts[c]
            users = list(logic.users[part.name])
            is_looked_after = part.maintenance or part.test or part.keeps_age
            plain = self._may_swap(c) and not (part.compartments or part.store or is_looked_after)
            ordered = part.initial_failure or any(
                user in logic.components or user in self.tripped for user in users
            )
            if part.name in marked or ordered or part.strikes or not plain:
                return c
            return (
                replace(part, name=""),
                frozenset(users),
                logic.roles_in_flows.get(part.name),
                part.name in self.billed,
                tuple(part.name in p.components for p in self.ageing_rules),
            )

        fifo = {None, *(crew.name for crew in scenario.crews if crew.order == "fifo")}
        classes: dict[object, list[int]] = defaultdict(list)
        for crew in {part.crew for part in self.parts}:
            members = [c for c, part in enumerate(self.parts) if part.crew == crew]
            # Under priorities, only neighbours in the file can swap places unnoticed.
            for run, (key, same) in enumerate(groupby(members, signature)):
                classes[key, None if crew in fifo else run].extend(same)
        return [members for members in classes.values() if len(members) > 1]
