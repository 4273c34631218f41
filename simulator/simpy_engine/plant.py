"""What the processes of one run share: the clock, what is up, the phase, crews and stores."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import simpy

from shipmodel.model.laws import Law
from shipmodel.model.parts import AgeingRule
from shipmodel.model.scenario import Scenario
from simulator import events
from simulator.simpy_engine.clock import Clock
from simulator.simpy_engine.port_calls import PortCalls
from simulator.simpy_engine.resources import SpareParts, crew_resource
from simulator.simpy_engine.structure_function import StructureFunction
from simulator.simpy_engine.variates import Variates


class Disturbance(NamedTuple):
    """An event that the plant must react to. It fails those `victims` that are intact, by `cause`.

    After a restoration, idle members only fill vacancies. After anything else they are called,
    and so may fail to start.
    """

    victims: Sequence[str] = ()
    cause: int = events.FAILS
    is_restoration: bool = False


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
        self.stores = {store.name: SpareParts(self.env, store) for store in scenario.stores}

        first_phase = scenario.voyage.phases[0] if scenario.voyage else None
        self.phase = 0
        self.ageing = first_phase.ageing if first_phase else 1.0
        self.phase_allows_repairs = first_phase.repairs if first_phase else True
        self.halts = 0  # how often users' processes have stopped all repairs, and not resumed them

        self.standby_shares: dict[str, float] = {}  # of its pace, for each component under a group
        self.ageing_rules: dict[str, list[AgeingRule]] = defaultdict(list)
        for rule in scenario.ageing_rules:
            for name in rule.components:
                self.ageing_rules[name].append(rule)

        self.disturbances = simpy.Store(self.env)
        self.is_unsettled = False  # whether something has changed that a reaction depends on

    @property
    def repairs_advance(self) -> bool:
        """Whether repair work can be done now."""
        return self.phase_allows_repairs and not self.halts

    def stream(self, purpose: str, law: Law | None, owner: str = "") -> Iterator[float]:
        """The random numbers for one purpose. Those without an owner are the whole scenario's."""
        return self.variates.stream(self.run, owner, purpose, law)

    def listen(self, name: str, listener: Callable[[str], None]) -> None:
        """Call `listener(name)` whenever this node goes down or comes up."""
        self.listeners.setdefault(name, []).append(listener)

    def set_own(self, name: str, condition: bool) -> None:
        """Change a node's own condition, and with it all that depends on it."""
        self.own[name] = condition
        for changed in self.structure.update(name, self.up, self.own):
            for listener in self.listeners.get(changed, ()):
                listener(changed)

    def disturb(self, disturbance: Disturbance) -> None:
        """Hand an event over to the process of `reactions`, unless nothing can follow from it."""
        if disturbance.victims or self.is_unsettled:
            self.disturbances.put(disturbance)

    def log(self, kind: int, subject: str | int) -> None:
        """Note an event of a node, or of the compartment or phase at this position."""
        if self.history is not None:
            position = self.logic.position[subject] if isinstance(subject, str) else subject
            self.history.append((self.env.now, kind, position))


LOSS = Disturbance()
RESTORATION = Disturbance(is_restoration=True)
