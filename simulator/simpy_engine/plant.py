"""What the processes of one run share: the clock, what is up, the phase, crews and stores."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import simpy

from shipmodel.model.capacity import Capacity
from shipmodel.model.laws import Law
from shipmodel.model.parts import AgeingRule, Hold
from shipmodel.model.scenario import Scenario
from simulator import events
from simulator.simpy_engine.clock import Clock
from simulator.simpy_engine.crews import crew_resource
from simulator.simpy_engine.port_calls import PortCalls
from simulator.simpy_engine.stores import SpareParts
from simulator.simpy_engine.structure_function import StructureFunction, amount_of
from simulator.simpy_engine.variates import Variates


class Disturbance(NamedTuple):
    """An event that the plant must react to. It fails those `victims` that are intact, by `cause`.

    After a restoration, idle members only fill vacancies. After anything else they are called,
    and so may fail to start. A call can also bring hidden failures to light, which are `found`.
    A common-cause shock may have drawn one `hiding_level` for all its victims.
    """

    victims: Sequence[str] = ()
    cause: int = events.FAILS
    is_restoration: bool = False
    found: Sequence[str] = ()
    hiding_level: float | None = None


class Plant:
    """The state of one run, apart from what each process keeps to itself."""

    def __init__(
        self,
        scenario: Scenario,
        structure: StructureFunction,
        port_calls: PortCalls,
        variates: Variates,
        run: int,
    ) -> None:
        self.scenario = scenario
        self.logic = scenario.logic
        self.structure = structure
        self.port_calls = port_calls
        self.env = Clock()
        self.variates = variates
        self.run = run
        self.history: list[events.HistoryEntry] | None = None  # kept only for a trace

        self.up = dict(structure.up_at_start)
        self.own = dict(structure.own_at_start)
        self.listeners: dict[str, list[Callable[[str], None]]] = {}

        self.crews = {crew.name: crew_resource(self.env, crew) for crew in scenario.crews}
        self.maintaining: Counter[simpy.Resource] = Counter()  # the members of each crew who are
        self.stores: dict[str, SpareParts] = {}
        for place, store in enumerate(scenario.stores):
            lead_time = store.reordering.lead_time if store.reordering else None
            lead_times = self.stream("lead time", lead_time, store.name)
            self.stores[store.name] = SpareParts(self.env, store, place, lead_times, self._report)

        first_phase = scenario.voyage.phases[0] if scenario.voyage else None
        self.phase = 0
        self.ageing = first_phase.ageing if first_phase else 1.0
        self.phase_allows_repairs = first_phase.repairs if first_phase else True
        self.set_in_port(first_phase.port if first_phase else False)
        self.last_port_call = -1.0
        self.halts = 0  # how often users' processes have stopped all repairs, and not resumed them

        self.standby_shares: dict[str, float] = {}  # of its pace, for each component under a group
        self.running: dict[str, bool] = {}  # for each node under a group, whether it is made to
        self.ageing_rules: dict[str, list[AgeingRule]] = defaultdict(list)
        for rule in scenario.ageing_rules:
            for name in rule.components:
                self.ageing_rules[name].append(rule)

        self.disturbances = simpy.Store(self.env)
        self.is_unsettled = False  # whether something has changed that a reaction depends on
        self.hidden: set[str] = set()  # the components that have failed unseen
        self.news: simpy.Event | None = None  # that the chief engineer waits for

    @property
    def repairs_advance(self) -> bool:
        """Whether repair work can be done now."""
        return self.phase_allows_repairs and not self.halts

    @property
    def is_at_a_port(self) -> bool:
        """Whether this phase is a port, or one has been called at in this very instant."""
        return self.is_in_port or self.last_port_call == self.env.now

    def set_in_port(self, is_in_port: bool) -> None:
        """Say whether this phase is a port."""
        self.is_in_port = is_in_port
        for store in self.stores.values():
            store.is_in_port = is_in_port

    def stream(self, purpose: str, law: Law | None, owner: str = "") -> Iterator[float]:
        """The random numbers for one purpose. Those without an owner are the whole scenario's."""
        return self.variates.stream(self.run, owner, purpose, law)

    def listen(self, name: str, listener: Callable[[str], None]) -> None:
        """Call `listener(name)` whenever this node goes down or comes up."""
        self.listeners.setdefault(name, []).append(listener)

    def set_own(self, name: str, condition: bool | float) -> None:
        """Change a node's own condition, and with it all that depends on it."""
        self.own[name] = condition
        for changed in self.structure.update(name, self.up, self.own):
            for listener in self.listeners.get(changed, ()):
                listener(changed)
        if self.news:
            self.tell_chief()

    def given_and_asked(self, capacity: Capacity) -> tuple[int, float]:
        """The quanta that it gives now, and those that are asked of it."""
        given, demand = self.up[amount_of(capacity.flows[-1].name)], capacity.demand
        if demand is None:
            return given, 0.0
        return given, self.own[capacity.name] if demand.step else demand.at(0.0, self.phase)

    def tell_chief(self) -> None:
        """Something has changed that may let a turn of flexible maintenance start."""
        if self.news:
            self.news.succeed()
            self.news = None

    def _report(self, kind: int, store: int) -> None:
        self.log(kind, store)
        self.tell_chief()

    def would_be_up(self, name: str, intact: Collection[str], out: Collection[str] = ()) -> bool:
        """Whether the node would be up with some components `intact`, and then some `out`.

        A hold is taken to follow its input, unless it is bridging a loss already.
        """
        if not (intact or out):
            return self.up[name]
        up, own = dict(self.up), dict(self.own)
        for each in (*intact, *out):
            own[each] = each not in out
            self.structure.update(each, up, own)
        for hold in map(self.logic.nodes.get, self.logic.order):
            if isinstance(hold, Hold):
                is_bridging = self.up[hold.name] and not self.up[hold.input]
                own[hold.name] = up[hold.input] or is_bridging
                self.structure.update(hold.name, up, own)
        return up[name]

    def seems_up(self, name: str, without: Collection[str] = ()) -> bool:
        """Whether the crew, who know of no hidden failure, take it to be up `without` these."""
        return self.would_be_up(name, self.hidden, without)

    def disturb(self, disturbance: Disturbance) -> None:
        """Hand an event over to the process of `reactions`, unless nothing can follow from it."""
        if disturbance.is_restoration and self.logic.hiding:
            self.is_unsettled = True  # a member with a hidden failure may now seem up
        if disturbance.victims or self.is_unsettled:
            self.disturbances.put(disturbance)

    def log(self, kind: int, subject: str | int) -> None:
        """Note an event of a node, or of the compartment, phase or store at this position."""
        if self.history is not None:
            position = self.logic.position[subject] if isinstance(subject, str) else subject
            self.history.append((self.env.now, kind, position))


LOSS = Disturbance()
RESTORATION = Disturbance(is_restoration=True)
