"""What one more unit of each part would save, in the down states that runs have seen."""

from abc import ABC, abstractmethod

import numpy as np

from shipmodel.model.capacity import Capacity
from shipmodel.model.measures import Query
from shipram.studies.duplication.added_capacity import rated_nodes, with_perfect_units
from shipram.studies.duplication.designs import Catalogue
from shipram.studies.outages.shortfall import Shortage
from shipram.studies.outages.states import States
from simulator import events


class Savings(ABC):
    """Parts are numbered as in the catalogue. `numbers` has that of each item, if it would help."""

    def __init__(self, states: States, catalogue: Catalogue) -> None:
        self.states = states
        self.count = len(catalogue.costs)
        places = {name: i for i, own in enumerate(catalogue.components.values()) for name in own}
        self.number_of = {p.name: places.get(p.written_as, -1) for p in states.scenario.components}
        self.numbers = states.numbered(self.number_of, "node")
        # The second unit has the same calendar.
        self.numbers[states.items["status"] == events.IN_MAINTENANCE] = -1

    @abstractmethod
    def beyond(self, chosen: list[int]) -> np.ndarray:
        """By state and part, once the `chosen` parts have their further unit."""


class FunctionSavings(Savings):
    """So much of the measure as `steps` says is lost with each watched function."""

    def __init__(self, states: States, catalogue: Catalogue, steps: np.ndarray) -> None:
        super().__init__(states, catalogue)
        self.steps = steps

    def beyond(self, chosen: list[int]) -> np.ndarray:
        always = np.isin(self.numbers, chosen)
        # No item has the last number, so that column shows what the chosen ones leave.
        up = self.states.up_if_each_returned([self.numbers], self.count + 1, always)
        lost = np.tensordot(self.steps, ~up, 1)
        return lost[:, -1:] - lost[:, :-1]


class CapacitySavings(Savings):
    """The measure counts what a capacity lacks, the share of the demand that is, or each hour."""

    def __init__(
        self, states: States, catalogue: Catalogue, capacity: Capacity, query: Query
    ) -> None:
        super().__init__(states, catalogue)
        self.shortage = Shortage(states, capacity)
        self.query = query
        self.adding: dict[str, int] = {}  # the rated nodes whose further unit adds its rating
        if catalogue.arrangement == "parallel":
            rated, parts = (
                set(rated_nodes(self.shortage.flows).values()),
                states.scenario.components,
            )
            bought = (part for part in parts if self.number_of[part.name] >= 0)
            self.adding = {
                p.written_as: self.number_of[p.name] for p in bought if p.written_as in rated
            }

    def beyond(self, chosen: list[int]) -> np.ndarray:
        always = np.isin(self.numbers, chosen)
        lost = self._lost(
            self.shortage.lacking_if_each_returned([self.numbers], self.count + 1, always)
        )
        saved = lost[:, -1:] - lost[:, :-1]
        before = self._lost_with(chosen)
        for part in set(self.adding.values()):
            saved[:, part] = before - self._lost_with([*chosen, part])
        return saved

    def _lost_with(self, parts: list[int]) -> np.ndarray:
        flows = with_perfect_units(self.shortage.flows, lambda node: self.adding.get(node) in parts)
        return self._lost(self.shortage.lacking(flows)[:, None])[:, 0]

    def _lost(self, lacking: np.ndarray) -> np.ndarray:
        if self.query.of_node:
            return (lacking > 0) * 1.0
        if self.query.kind.target == "task":
            return lacking / self.shortage.asked[:, None]
        return lacking
