"""One decision diagram, evaluated for many variants of a scenario at once.

The diagram depends on the logic alone. Where every component stands alone and has a closed form,
variants that differ only in their laws are further columns of weights, as further times would be.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytic.block import Block
from analytic.fault_tree.assembly import Assembler, lone_block
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.partition import simplified
from analytic.renewal.lifetime import Lifetime
from analytic.renewal.two_state import TwoState
from shipmodel.derived.rates import Rates
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.measures import Query
from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario

_AT_AN_INSTANT = ("availability", "unavailability")
_UP_TO_AN_INSTANT = ("reliability", "unreliability")
_MOST_NUMBERS = 3_000_000  # held at a time


class OneDiagram:
    """Answers queries of one target, each of which `takes` accepts.

    Raises NotComputable if the scenario is not of that kind.
    """

    def __init__(self, scenario: Scenario, queries: Sequence[Query], limits: Limits) -> None:
        self.scenario = simplified(scenario)
        self.limits = limits
        self.times = np.array([query.at or 0.0 for query in queries])
        self.asks_for_up = np.array([query.kind.higher_is_better for query in queries])
        self.needs_no_recovery = any(query.measure in _UP_TO_AN_INSTANT for query in queries)
        assembler = Assembler(self.scenario, limits, ())
        tree = assembler.tree(queries[0].of, folding=False)
        components = self.scenario.logic.components
        self.parts: list[Component] = []
        self.weights: list[np.ndarray] = []
        for (name, *others), signals in tree.signals.items():
            is_alone = name in components and not (others or assembler.influences.interacts(name))
            shows_itself = [signal.name for signal in signals] == [name]
            weights = self._weights(components[name]) if is_alone and shows_itself else None
            if weights is None:
                raise NotComputable(f"{name} has no closed form of its own")
            self.parts.append(components[name])
            self.weights.append(weights)
        if not self.parts or (self.needs_no_recovery and not tree.monotone):
            raise NotComputable("its logic is constant, or can recover")
        self.diagram = LayeredDiagram.of(tree.bdd, tree.root, [Block.patterns] * len(self.parts))

    @staticmethod
    def takes(scenario: Scenario, query: Query) -> bool:
        """Whether the query is of a kind that one diagram can answer."""
        is_plain = not (scenario.chain or scenario.voyage or scenario.capacities or query.during)
        return is_plain and query.measure in (*_AT_AN_INSTANT, *_UP_TO_AN_INSTANT)

    @property
    def steps(self) -> float:
        """The work for each variant, once its laws are known."""
        return 10 * len(self.times) * (self.diagram.size + 10 * len(self.parts))

    def _weights(self, part: Component) -> np.ndarray | None:
        """The chances of down and up at each time. None without a closed form."""
        if self.needs_no_recovery and (part.repair or part.maintenance):
            return None
        block = lone_block(part, None, None, self.limits)
        return block.probabilities(self.times) if isinstance(block, Lifetime | TwoState) else None

    def of_rates(self, rates: Mapping[str, Rates], count: int) -> np.ndarray:
        """A row for each of `count` variants, in which these components have these rates."""
        changed = {}
        for position, part in enumerate(self.parts):
            if part.name in rates:
                changed[position] = _two_state(rates[part.name], self.times)
        return self._answers(changed, count)

    def of_scenarios(self, variants: Sequence[Scenario]) -> np.ndarray:
        """A row for each variant. It is NaN for one that differs in more than its laws."""
        changed: dict[int, np.ndarray] = {}
        is_alike = np.ones(len(variants), bool)
        for number, variant in enumerate(map(simplified, variants)):
            if _without_laws(variant) != _without_laws(self.scenario):
                is_alike[number] = False
                continue
            parts = {part.name: part for part in variant.components}
            for position, usual in enumerate(self.parts):
                if parts[usual.name] == usual:
                    continue
                if position not in changed:
                    changed[position] = np.stack([self.weights[position]] * len(variants), axis=1)
                if (weights := self._weights(parts[usual.name])) is None:
                    is_alike[number] = False
                else:
                    changed[position][:, number] = weights
        return np.where(is_alike[:, None], self._answers(changed, len(variants)), np.nan)

    def _answers(self, changed: Mapping[int, np.ndarray], count: int) -> np.ndarray:
        """`changed` has weights by pattern, variant and time."""
        shape = (2, count, len(self.times))
        weights = [
            np.broadcast_to(changed.get(position, usual[:, None]), shape)
            for position, usual in enumerate(self.weights)
        ]
        size = max(1, _MOST_NUMBERS // (self.diagram.width * len(self.times)))
        found = np.zeros(shape[1:])
        for first in range(0, count, size):
            chunk = [each[:, first : first + size].reshape(2, -1) for each in weights]
            for up in set(self.asks_for_up.tolist()):
                chances = self.diagram.chances(chunk, int(up))[self.diagram.root]
                asked = self.asks_for_up == up
                found[first : first + size, asked] = chances.reshape(-1, len(self.times))[:, asked]
        return np.minimum(found, 1.0)


def _without_laws(scenario: Scenario) -> Scenario:
    bare = (
        replace(part, failure=None, repair=None, failed_at_start=0.0, duty=1.0, maintenance=None)
        for part in scenario.components
    )
    return replace(scenario, components=tuple(bare), measures=())


def _two_state(rates: Rates, times: np.ndarray) -> np.ndarray:
    """The closed form of `TwoState`, with a row for each variant."""
    failure, repair, initial = (each[:, None] for each in rates)
    total = np.maximum(failure + repair, 1e-300)
    fresh, mixed = np.exp(-total * times), -np.expm1(-total * times) / total
    return np.array([failure * mixed + initial * fresh, repair * mixed + (1 - initial) * fresh])
