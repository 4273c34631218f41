"""Rigorous bounds from a chain that is cut off at k simultaneous failures.

Derivation
----------
The cut chain is the true one up to its *overflow*, the first time that more than k components
are failed. It then stays in one absorbing state. Write B(t) for the chance of an overflow by t,
and U_cut(t) for that of being down at t with no overflow so far.

1. Whatever follows an overflow is either up or down. So unavailability U obeys

       U_cut(t) <= U(t) <= U_cut(t) + B(t).

   The same holds for its mean over time, and for unreliability if down is absorbing.

B(t) grows to 1, so this is of no use for long times. The rest holds where all times are
exponential, failures come singly, every failure calls for its repair at once, the logic is
monotone, and the state "all intact" forgets the past.

2. An *excursion* lasts from an overflow until all is intact. With j of n components failed, the
   rate of failures is at most b_j, the sum of the n - j largest failure rates. That of repairs
   is at least d_j, the sum of the min(j, c) smallest repair rates, for a smallest crew of c. So
   the number failed can be coupled to stay at or below a birth-and-death chain with those rates.
   By a first step, that chain's mean time from j to j - 1 is

       T_n = 1 / d_n,    T_j = (1 + b_j T_(j+1)) / d_j.

   An overflow leaves k + 1 failed, so an excursion's mean is at most E = T_1 + ... + T_(k+1).

3. Let L be the largest rate of overflow up to the end H. The chance of being in the first
   excursion at t is the integral over s of that rate times P(it lasts longer than t - s), and so
   at most L E. After it the system starts afresh, and is down with a chance of at most sup U:

       U(t) <= U_cut(t) + L E + B(t) sup U.

   The supremum of both sides gives sup U <= (sup U_cut + L E) / (1 - B(H)).

4. Only a failure takes a monotone function down. The overflow is one, and an excursion has on
   average at most R E more, for R the sum of all failure rates. A fresh start then has less than
   the horizon left. So the expected number of outages N obeys

       N_cut <= N <= (N_cut + B(H) (1 + R E)) / (1 - B(H)).

5. Returns to "all intact" cut time into independent cycles. In the cut chain, let a cycle have
   the mean length C, time down D and number of outages F, and overflow with the chance p. A true
   cycle is on average at most p E longer, and has at most p (1 + R E) more outages. By the
   renewal-reward theorem, in the long run

       D / (C + p E) <= U <= (D + p E) / (C + p E),
       F / (C + p E) <= frequency <= (F + p (1 + R E)) / C,

   and mean times up and down are bounded alike. If an outage ends a cycle too, F is its chance,
   and by Wald's identity the MTTF is a cycle's mean length over its chance of an outage:

       C / (F + p) <= MTTF <= (C + p E) / F.
"""

import math
from collections.abc import Callable, Collection, Iterator

import numpy as np
from scipy import sparse

from analytic.ctmc import steady
from analytic.ctmc.explore import OVERFLOW, STOPPED, Chain, explore
from analytic.ctmc.generator import Generator
from analytic.ctmc.process import ScenarioProcess
from analytic.ctmc.states import StateEncoding
from analytic.ctmc.trajectory import Trajectory
from analytic.ctmc.transitions import Transitions
from analytic.partition import Influences
from analytic.quadrature import Curve, graded, integrate
from shipmodel.errors import NotComputable, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.features import (
    DAMAGE,
    OTHER_FAILURES,
    REPAIRS,
    Feature,
    Method,
)
from shipmodel.model.measures import Query
from shipmodel.model.parts import Gate
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row

Bounds = tuple[float, float]
_TIGHT = 0.02  # of the lower bound; a bracket this narrow needs no deeper cut
# The sums that a truncation follows over time: U_cut, B, the rate of overflow and of going down.
_DOWN, _OVERFLOWED, _LEAK, _DROPS = range(4)
_COMPLEMENTS = ("availability", "reliability", "mean_availability", "steady_availability")


BRACKETS = Method(
    "a bracket",
    REPAIRS
    | OTHER_FAILURES
    | DAMAGE
    | {Feature.ERLANG_LAW, Feature.NEEDS, Feature.NEGATION, Feature.VOYAGE}
    | {Feature.STANDBY, Feature.SPARE_GATE, Feature.PRIORITY_GATE, Feature.CAPACITY},
)


class Bracket:
    """Brackets for one target. Raises NotComputable if its chain cannot be bracketed."""

    def __init__(
        self, scenario: Scenario, target: str, limits: Limits, distinct: Collection[str]
    ) -> None:
        logic = scenario.logic
        if target not in logic.nodes or scenario.chain:
            raise NotComputable("only components and functions are bracketed")
        relevant = Influences(scenario).closure([target])
        used = {part.store for part in scenario.components if part.name in relevant}
        stores = (store for store in scenario.stores if store.name in used)
        nodes = (logic.nodes[name] for name in relevant)
        BRACKETS.require(*nodes, *stores, scenario.voyage, scenario.hits)
        self.target = target
        self.limits = limits
        self.distinct = distinct
        names = logic.in_file_order(relevant & logic.components.keys())
        self.encoding = StateEncoding(scenario, names, [target])
        if Transitions(self.encoding).has_jumps or not any(
            part.repair for part in self.encoding.parts
        ):
            raise NotComputable("only repairable chains without jumps are bracketed")
        self.truncations: dict[tuple[int, bool], Truncation | None] = {}

    def row(self, measure: str, query: Query) -> Row:
        """From the first cut that is tight, or else the deepest that fits the limit on states."""
        truncation, low, high = None, 0.0, 0.0
        for truncation in self._deepening(measure in ("reliability", "unreliability", "mttf")):
            low, high = truncation.bounds(measure, query.at or 0.0)
            if high > 0 and high - low <= _TIGHT * low:
                break
        if truncation is None or not high - low < high:  # from 0, or to infinity
            raise NotComputable("no useful bracket")
        low, high = low * (1 - 1e-9), high * (1 + 1e-9)  # the solvers' own rounding
        if measure in _COMPLEMENTS:
            low, high = max(1 - high, 0.0), 1 - low
        method = (
            f"bracket from a CTMC of {truncation.chain.size:,} states, cut off at "
            f"{truncation.depth} simultaneous failures"
        )
        middle = (low + high) / 2
        return Row.answering(query, value=middle, low=low, high=high, bracket=True, method=method)

    def _deepening(self, absorbing: bool) -> Iterator["Truncation"]:
        """The chain cut off at 1, 2, 3... failures, for as long as it fits the limit on states."""
        size, growth = 1, 1.0
        for depth in range(1, self.encoding.count + 1):
            if (depth, absorbing) not in self.truncations:
                may_fit = size * growth / 2 <= self.limits.states
                self.truncations[depth, absorbing] = (
                    self._cut(depth, absorbing) if may_fit else None
                )
            truncation = self.truncations[depth, absorbing]
            if truncation is None:
                return
            size, growth = truncation.chain.size, truncation.chain.size / size
            yield truncation

    def _cut(self, depth: int, absorbing: bool) -> "Truncation | None":
        stop = self.target if absorbing else None
        try:
            chain = explore(self.encoding, self.limits, self.distinct, stop, depth)
            return Truncation(chain, depth, self.target, self.limits)
        except TooLarge:
            return None


class Truncation:
    """One cut chain and its bounds, in the terms of the module's derivation.

    Bounds are on a probability's bad side: unavailability for availability, and so on.
    """

    def __init__(self, chain: Chain, depth: int, target: str, limits: Limits) -> None:
        self.chain = chain
        self.depth = depth
        self.horizon = chain.encoding.scenario.horizon or 0.0
        self.process = ScenarioProcess(chain, limits)
        self.beyond = chain.marked(OVERFLOW)
        self.down = ~self.beyond & (chain.marked(STOPPED) | ~chain.encoding.up(chain.rows)[target])
        self.rates = self.process.generators[0].rates
        self.drops = (self.rates @ (self.down * 1.0)) * ~self.down
        self.leaks = self.rates @ (self.beyond * 1.0)
        self.fastest = float(
            chain.encoding.life_rates @ [part.duty for part in chain.encoding.parts]
        )
        self.excursion = self._longest_excursion()
        weights = np.array([self.down, self.beyond, self.leaks, self.drops], float)
        self.path = Trajectory(self.process, sparse.csr_array(weights))

    def _starts_afresh(self) -> bool:
        """Whether failures come singly, repairs begin at once, and all intact forgets the past."""
        encoding = self.chain.encoding
        for part in encoding.parts:
            fails_with_others = part.compartments or part.strikes or part.initial_failure
            if not part.repair or part.store or part.delay or fails_with_others:
                return False
        has_stages = (encoding.stage != encoding.scratch).any()
        if has_stages or encoding.groups or encoding.dependencies or encoding.latches:
            return False
        if any(rule.factor > 1 for rule in encoding.ageing_rules):
            return False
        nodes = (encoding.logic.nodes[name] for name in encoding.nodes)
        if not all(node.is_monotone for node in nodes if isinstance(node, Gate)):
            return False
        return self.process.is_homogeneous and self.process.timetable.regime_keys == [(1.0, True)]

    def _longest_excursion(self) -> float:
        """E, which bounds the mean time from overflow to all intact. Infinite if nothing does."""
        if not self._starts_afresh():
            return math.inf
        encoding, parts = self.chain.encoding, self.chain.encoding.parts
        used = {part.crew for part in parts}
        sizes = (crew.size for crew in encoding.scenario.crews if crew.name in used)
        repairers = min(sizes, default=len(parts))
        slowest = np.cumsum(np.sort(encoding.repair_rates))
        fastest = np.cumsum(np.sort(encoding.life_rates * [part.duty for part in parts])[::-1])
        descent = total = 0.0  # T_j, and the sum
        for failed in range(len(parts), 0, -1):
            births = fastest[len(parts) - failed - 1] if failed < len(parts) else 0.0
            deaths = slowest[min(failed, repairers) - 1]
            descent = min(float((1 + births * descent) / deaths), 1e150)
            if failed <= self.depth + 1:
                total += descent
        return total

    def bounds(self, measure: str, time: float) -> Bounds:
        """The lower and the upper bound. Only a measure at a time looks at `time`."""
        match measure:
            case "availability" | "unavailability":
                return self._over_time(time, lambda curve: curve(np.array([time]))[0])
            case "reliability" | "unreliability":
                down = self._at(_DOWN, time)
                return down, min(down + self._at(_OVERFLOWED, time), 1.0)
            case "mean_availability" | "mean_unavailability":
                return self._over_time(self.horizon, self._mean)
            case "downtime":
                low, high = self._over_time(self.horizon, self._mean)
                return low * self.horizon, high * self.horizon
        if self.excursion == math.inf or measure == "lowest_availability":
            raise NotComputable("no bracket for this measure")
        if measure == "failures":
            low = self._area(self._curve(_DROPS))
            overflowed = self._at(_OVERFLOWED, self.horizon)
            in_first_excursion = overflowed * (1 + self.fastest * self.excursion)
            return low, (low + in_first_excursion) / max(1 - overflowed, 1e-300)
        return self._by_cycles(measure)

    def _curve(self, which: int) -> Curve:
        return lambda times: self.path.values(times)[which]

    def _at(self, which: int, time: float) -> float:
        return self.path.values(np.array([time]))[which, 0]

    def _mean(self, curve: Curve) -> float:
        return self._area(curve) / self.horizon

    def _edges(self, until: float) -> np.ndarray:
        edges = np.unique(np.minimum(np.append(self.path.instants(until), until), until))
        return graded(edges, 1 / max(chain.leaving.max() for chain in self.process.generators))

    def _area(self, curve: Curve) -> float:
        return integrate(curve, self._edges(self.horizon))[0]

    def _over_time(self, until: float, read: Callable[[Curve], float]) -> Bounds:
        """Bounds on unavailability.

        `read` takes a curve's value at `until`, or its mean up to it.
        """
        low = read(self._curve(_DOWN))
        overflowed = read(self._curve(_OVERFLOWED))
        if self.excursion == math.inf or overflowed > 0.5:
            return low, min(low + overflowed, 1.0)
        highest = self.path.ceiling(until)
        in_first_excursion = highest[_LEAK] * self.excursion
        never_overflowed = max(1 - self._at(_OVERFLOWED, until), 1e-300)
        worst_ever = (highest[_DOWN] + in_first_excursion) / never_overflowed
        return low, low + min(overflowed, in_first_excursion + overflowed * worst_ever)

    def _by_cycles(self, measure: str) -> Bounds:
        """Step 5 of the derivation, where C, D, F and p are length, down, drops and overflow."""
        size = self.chain.size
        cells = self.rates.tocoo()
        # A return to state 0, all intact, leads to one more state, which ends the cycle.
        targets = np.where(cells.col == 0, size, cells.col)
        returns = sparse.csr_array((cells.data, (cells.row, targets)), (size + 1, size + 1))
        inside = np.append(~self.beyond & ~self.chain.marked(STOPPED), False)
        found = steady.until_leaving(Generator(returns), np.append(self.chain.initial, 0.0), inside)
        if found is None:
            raise NotComputable("the chain does not return")
        times = found.vector[:-1]
        length, down, drops, overflow = (
            float(times @ w) for w in (np.ones(size), self.down, self.drops, self.leaks)
        )
        unknown = overflow * self.excursion
        if measure == "mttf":
            return length / (drops + overflow), (length + unknown) / drops if drops else math.inf
        more_drops = overflow + unknown * self.fastest
        if measure == "failure_frequency":
            return drops / (length + unknown), (drops + more_drops) / length
        if measure in ("mean_up_time", "mean_down_time"):
            time = down if measure == "mean_down_time" else length - down
            return time / (drops + more_drops), (time + unknown) / drops if drops else math.inf
        if measure in ("steady_availability", "steady_unavailability"):
            return down / (length + unknown), (down + unknown) / (length + unknown)
        raise NotComputable("no bracket for this measure")
