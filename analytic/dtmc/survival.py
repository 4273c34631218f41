"""Survival of a number of hits, from a decision diagram over compartments.

Let the number of hits N be Poisson with any mean s. A compartment with the share w of the hits
then takes a Poisson number with the mean w s, independently of the others. One pass down the
diagram carries, for each node, the chance of reaching it with each count of hits so far. That
gives P(up and N = h) and P(down and N = h), and

    survival(h) = P(up and N = h) / P(N = h),

whatever s is. Every term is positive, so nothing cancels.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from analytic.answer import Answer
from analytic.boolean import Arrays, evaluate
from analytic.fault_tree.bdd.kernels import HIGH, LEVEL, LOW
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.fault_tree.bdd.manager import BddManager
from analytic.fault_tree.bdd.ordering import build_in_best_order, depth_first
from analytic.quadrature import integrate
from shipmodel.derived.variants import without_holds
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.scenario import Scenario

Zone = tuple[str, ...]


SURVIVAL = Method("the exact survival of hits", CORE_AND_CAPACITY)


class SurvivalDiagram:
    """The diagram of one target.

    Compartments that hold the same components are one variable, a *zone*, which is true while it is
    not hit.
    """

    def __init__(self, scenario: Scenario, target: str, limits: Limits) -> None:
        SURVIVAL.require(scenario)
        self.logic = without_holds(scenario).logic
        self.given_down = {part.name for part in scenario.components if part.is_true_house_event}
        self.target = target
        self.relevant = self.logic.support([target])
        contents = defaultdict(list)
        for part in scenario.components:
            for name in part.compartments if part.name in self.relevant else ():
                contents[name].append(part.name)
        total = sum(place.weight for place in scenario.compartments)
        self.zones: dict[Zone, dict[str, float]] = defaultdict(dict)
        for place in scenario.compartments:
            if place.weight:
                self.zones[tuple(contents[place.name])][place.name] = place.weight / total
        self.harmless = sum(self.zones.pop((), {}).values())
        steps = [step for step in self.logic.steps if step[0] in self.relevant]
        built = build_in_best_order(
            self.logic, steps, self._orders(), partial(_variables, self.given_down), limits
        )
        self.bdd = built.bdd
        self.order = built.order
        self.root = built.up[target]
        self.weights = np.array([sum(self.zones[zone].values()) for zone in self.order])
        inner = self.bdd.below(self.root)
        self.inner = inner[np.argsort(self.bdd.nodes[inner, LEVEL], kind="stable")]

    def _orders(self) -> Iterator[list[Zone]]:
        """As the compartments are listed, by closeness, and by the logic; the narrowest first."""
        listed = list(self.zones)
        rank = {
            name: i
            for i, name in enumerate(depth_first(self.logic, [self.target], bool, lambda name: 0))
        }
        by_logic = sorted(listed, key=lambda zone: min(rank[name] for name in zone))
        return iter(sorted([listed, _by_closeness(listed), by_logic], key=_widest_cut))

    @property
    def method(self) -> str:
        """The diagram in words, for a row's method."""
        return (
            f"decision diagram of {len(self.inner):,} nodes over "
            f"{len(self.order)} sets of compartments"
        )

    def fatal(self) -> tuple[list[str], list[tuple[str, str]]]:
        """The compartments that lose the target alone, and the pairs of others that do."""

        def lost(*hit: np.ndarray) -> np.ndarray:
            def intact(name: str) -> np.ndarray:
                if name in self.given_down:
                    return np.zeros(len(hit[0]), bool)
                inside = np.array([name in zone for zone in self.order], bool)
                return ~np.any([inside[zones] for zones in hit], axis=0)

            steps = (step for step in self.logic.steps if step[0] in self.relevant)
            return ~evaluate(self.logic, steps, Arrays(len(hit[0])), intact, {})[self.target]

        alone = lost(np.arange(len(self.order)))
        first, second = np.flatnonzero(~alone)[np.array(np.triu_indices((~alone).sum(), 1))]
        together = lost(first, second)
        places = [list(self.zones[zone]) for zone in self.order]
        pairs = (
            product(places[a], places[b])
            for a, b in zip(first[together], second[together], strict=True)
        )
        singles = [name for i in np.flatnonzero(alone) for name in places[i]]
        return singles, [pair for each in pairs for pair in each]

    def if_protected(self, hits: int) -> Iterator[tuple[str, float]]:
        """For each compartment that matters, the survival were hits in it to do no harm."""
        for level, zone in enumerate(self.order):
            known: dict[float, float] = {}
            for name, weight in self.zones[zone].items():
                if weight not in known:
                    weights = self.weights.copy()
                    weights[level] = max(weights[level] - weight, 0)
                    known[weight] = float(
                        self._survival(hits, weights, self.harmless + weight)[hits]
                    )
                yield name, known[weight]

    def survival(self, most: int) -> np.ndarray:
        """The probability of being up after 0 to `most` hits."""
        return self._survival(most, self.weights, self.harmless)

    def _survival(self, most: int, weights: np.ndarray, harmless: float) -> np.ndarray:
        """Survival for these weights of the zones.

        Going down the levels, `mass[n, h]` is the probability of reaching node n with h hits used
        so far, were the hits a Poisson process with mean `most`. Conditioning on their number then
        gives every h at once.
        """
        if (len(self.inner) + 2) * (most + 1) > 3e8:
            raise TooLarge(
                f"{most} hits on a diagram of {len(self.inner):,} nodes is too much; "
                f"{SIMULATE_INSTEAD}"
            )
        nodes = self.bdd.nodes
        count = np.arange(most + 1)
        scale = min(max(most, 1), 500)

        def poisson(weight: float) -> np.ndarray:
            return np.exp(
                special.xlogy(count, weight * scale) - weight * scale - special.gammaln(count + 1)
            )

        def adding(weight: float, at_least: int = 0) -> np.ndarray:
            """The matrix that adds a Poisson number of hits to the count, if it is so many."""
            extra = count[None, :] - count[:, None]
            return np.where(extra >= at_least, poisson(weight)[np.abs(extra)], 0.0)

        number = np.arange(max(self.root + 1, 2))
        number[self.inner] = np.arange(2, len(self.inner) + 2)
        levels = np.append([len(self.order)] * 2, nodes[self.inner, LEVEL])
        before = np.append(0.0, np.cumsum(weights))
        # mass[n, h]: the chance of reaching node n, with h hits in all zones above it.
        mass = np.zeros((len(levels), most + 1))
        mass[number[self.root]] = poisson(harmless + before[levels[number[self.root]]])
        bounds = np.searchsorted(levels[2:], np.arange(len(self.order) + 1))
        for level, weight in enumerate(weights):
            here = self.inner[bounds[level] : bounds[level + 1]]
            arriving = mass[number[here]]
            hit = arriving @ adding(weight, at_least=1)
            missed = arriving * math.exp(-weight * scale)
            for side, leaving in ((LOW, hit), (HIGH, missed)):
                children = number[nodes[here, side]]
                # The levels that are skipped take any hits.
                for child_level in np.unique(levels[children]):
                    chosen = levels[children] == child_level
                    skipped = max(before[child_level] - before[level + 1], 0.0)
                    np.add.at(mass, children[chosen], leaving[chosen] @ adding(skipped))
        return mass[1] / (mass[0] + mass[1])

    def mean_hits_to_loss(self) -> float:
        """The sum of survival over all h.

        That is the mean time to loss under one Poisson hit per unit of time, and so an integral.
        """
        if self._under_poisson_hits(np.array([math.inf]))[0] > 0:
            return math.inf
        edges = np.append(0.0, np.geomspace(0.5, 50 / self.weights.min(initial=1), 16))
        return integrate(self._under_poisson_hits, edges, 1e-9)[0]

    def _under_poisson_hits(self, means: np.ndarray) -> np.ndarray:
        if not self.order:
            return np.full(len(means), float(self.root))
        diagram = LayeredDiagram.of(
            self.bdd, self.root, [np.array([[False], [True]])] * len(self.order)
        )
        found = []
        for chunk in np.array_split(means, 1 + len(means) * diagram.width // 4_000_000):
            weights = [np.array([-np.expm1(-w * chunk), np.exp(-w * chunk)]) for w in self.weights]
            found.append(diagram.chances(weights, 1)[diagram.root])
        return np.concatenate(found)


def _variables(
    given_down: set[str], order: list[Zone], bdd: BddManager
) -> tuple[Callable[[str], int], dict[str, int]]:
    places = defaultdict(list)
    for level, zone in enumerate(order):
        for name in zone:
            places[name].append(bdd.variable(level))
    return lambda name: 0 if name in given_down else bdd.all(places[name]), {}


def _widest_cut(order: list[Zone]) -> float:
    """The diagram grows like 2 to the number of components that lie on both sides of a cut."""
    spans: dict[str, list[int]] = defaultdict(list)
    for level, zone in enumerate(order):
        for name in zone:
            spans[name].append(level)
    crossing = np.zeros(len(order) + 1)
    for levels in spans.values():
        crossing[levels[0] : levels[-1]] += 1
    return float(special.logsumexp(crossing))


def _by_closeness(zones: list[Zone]) -> list[Zone]:
    """Next comes the zone that leaves the fewest components half placed."""
    left: dict[str, int] = defaultdict(int)
    for name in (name for zone in zones for name in zone):
        left[name] += 1
    order = []
    waiting = list(zones)
    begun: set[str] = set()

    def growth(zone: Zone) -> float:
        # Each component that it begins counts 1, and each that it ends -1. Ties go to the zone
        # that carries on with most.
        return sum((n not in begun) - (left[n] == 1) - 0.1 * (n in begun) for n in zone)

    while waiting and len(zones) < 2000:
        best = min(waiting, key=growth)
        waiting.remove(best)
        order.append(best)
        begun.update(best)
        for name in best:
            left[name] -= 1
    return order + waiting


def answers(scenario: Scenario, target: str, hits: Sequence[int], limits: Limits) -> list[Answer]:
    """The target's survival of each number of hits."""
    layout = SurvivalDiagram(scenario, target, limits)
    curve = layout.survival(max(hits))
    return [Answer(curve[h], 1e-12 * curve[h], layout.method) for h in hits]
