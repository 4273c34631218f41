"""Rigorous bounds from a chain that is cut off at k simultaneous failures.

Beyond the cut lies one absorbing OVERFLOW state. Counting it as up gives one bound and as down the
other. Where all is repaired and the all-intact state forgets the past, the bounds are much tighter:
an excursion beyond the cut ends no later than in a birth-and-death chain with the fastest failures
and the slowest repairs.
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
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row

Bounds = tuple[float, float]
_TIGHT, _USELESS = 0.02, 1.0  # widths relative to the upper bound's distance from 0
_COMPLEMENTS = ("availability", "reliability", "mean_availability", "steady_availability")


BRACKETS = Method(
    "a bracket",
    REPAIRS
    | OTHER_FAILURES
    | DAMAGE
    | {Feature.ERLANG_LAW, Feature.NEEDS, Feature.NEGATION, Feature.VOYAGE}
    | {Feature.STANDBY, Feature.SPARE_GATE, Feature.PRIORITY_GATE},
)


class Bracket:
    def __init__(
        self, scenario: Scenario, target: str, limits: Limits, distinct: Collection[str]
    ) -> None:
        logic = scenario.logic
        if target not in logic.nodes or scenario.chain:
            raise NotComputable("only components and functions are bracketed")
        relevant = Influences(scenario).closure([target])
        BRACKETS.require(*(logic.nodes[name] for name in relevant), scenario.voyage, scenario.hits)
        self.target, self.limits, self.distinct = target, limits, distinct
        names = logic.in_file_order(relevant & logic.components.keys())
        self.encoding = StateEncoding(scenario, names, [target])
        if Transitions(self.encoding).has_jumps or not any(
            part.repair for part in self.encoding.parts
        ):
            raise NotComputable("only repairable chains without jumps are bracketed")
        self.truncations: dict[tuple[int, bool], Truncation | None] = {}

    def row(self, measure: str, query: Query) -> Row:
        """The first cut that is tight, or else the deepest that fits the limit on states."""
        best: tuple[Bounds, Truncation] | None = None
        for truncation in self._deepening(measure in ("reliability", "unreliability", "mttf")):
            best = truncation.bounds(measure, query.at or 0.0), truncation
            if best[0][1] - best[0][0] <= _TIGHT * best[0][0] and best[0][1] > 0:
                break
        if best is None or not best[0][1] - best[0][0] < _USELESS * best[0][1]:
            raise NotComputable("no useful bracket")
        (low, high), truncation = best
        low, high = low * (1 - 1e-9), high * (1 + 1e-9)  # the solvers' own rounding
        low, high = (max(1 - high, 0.0), 1 - low) if measure in _COMPLEMENTS else (low, high)
        method = (
            f"bracket from a CTMC of {truncation.chain.size:,} states, cut off at "
            f"{truncation.depth} simultaneous failures"
        )
        return Row.answering(
            query, value=(low + high) / 2, low=low, high=high, bracket=True, method=method
        )

    def _deepening(self, absorbing: bool) -> Iterator["Truncation"]:
        limits, sizes = self.limits, [1, 1]
        for depth in range(1, self.encoding.count + 1):
            if (depth, absorbing) not in self.truncations:
                self.truncations[depth, absorbing] = None
                if sizes[-1] * (sizes[-1] / sizes[-2]) / 2 <= limits.states:
                    stop = self.target if absorbing else None
                    try:
                        chain = explore(self.encoding, limits, self.distinct, stop, depth)
                        self.truncations[depth, absorbing] = Truncation(
                            chain, depth, self.target, limits
                        )
                    except TooLarge:
                        return
            if (truncation := self.truncations[depth, absorbing]) is None:
                return
            sizes.append(truncation.chain.size)
            yield truncation


class Truncation:
    """Bounds are on the measure's bad side: unavailability for availability, and so on."""

    def __init__(self, chain: Chain, depth: int, target: str, limits: Limits) -> None:
        self.chain, self.depth = chain, depth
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

    def _longest_excursion(self) -> float:
        """A bound on the mean time from overflow back to all intact; infinite if the argument does
        not apply.
        """
        encoding, parts = self.chain.encoding, self.chain.encoding.parts
        plain = all(
            p.repair
            and not (p.store or p.delay or p.compartments or p.strikes or p.initial_failure)
            for p in parts
        )
        monotone = all(
            getattr(encoding.logic.nodes[name], "is_monotone", True) for name in encoding.nodes
        )
        memory = (
            encoding.groups
            or encoding.dependencies
            or encoding.latches
            or (encoding.stage != encoding.spare).any()
        )
        if not (
            plain
            and monotone
            and self.process.is_homogeneous
            and self.process.regime_keys == [(1.0, True)]
        ):
            return math.inf
        if memory or any(ageing_rule.factor > 1 for ageing_rule in encoding.ageing_rules):
            return math.inf
        used = {part.crew for part in parts}
        servers = min(
            (crew.size for crew in encoding.scenario.crews if crew.name in used), default=len(parts)
        )
        slowest = np.cumsum(np.sort(encoding.repair_rates))
        fastest = np.cumsum(np.sort(encoding.life_rates * [part.duty for part in parts])[::-1])
        descent, total = 0.0, 0.0  # the mean time from `failed` down to `failed - 1`
        for failed in range(len(parts), 0, -1):
            births = fastest[len(parts) - failed - 1] if failed < len(parts) else 0.0
            descent = min(float((1 + births * descent) / slowest[min(failed, servers) - 1]), 1e150)
            total += descent if failed <= self.depth + 1 else 0.0
        return total

    def bounds(self, measure: str, time: float) -> Bounds:
        match measure:
            case "availability" | "unavailability":
                return self._over_time(time, lambda curve: curve(np.array([time]))[0])
            case "reliability" | "unreliability":
                down, beyond = self.path.values(np.array([time]))[:2, 0]
                return down, min(down + beyond, 1.0)
            case "mean_availability" | "mean_unavailability" | "downtime":
                low, high = self._over_time(
                    self.horizon, lambda curve: self._area(curve) / self.horizon
                )
                return (
                    (low * self.horizon, high * self.horizon)
                    if measure == "downtime"
                    else (low, high)
                )
        if self.excursion == math.inf or measure == "lowest_availability":
            raise NotComputable("no bracket for this measure")
        if measure == "failures":
            low = self._area(lambda times: self.path.values(times)[3])
            # Each overflow can add a failure at most at the fastest rate, and after it a whole
            # horizon's worth.
            beyond = self.path.values(np.array([self.horizon]))[1, 0]
            return low, (low + beyond * (1 + self.fastest * self.excursion)) / max(
                1 - beyond, 1e-300
            )
        return self._by_cycles(measure)

    def _edges(self, until: float) -> np.ndarray:
        edges = np.unique(np.minimum(np.append(self.path.instants(until), until), until))
        return graded(edges, 1 / max(chain.leaving.max() for chain in self.process.generators))

    def _area(self, curve: Curve) -> float:
        return integrate(curve, self._edges(self.horizon))[0]

    def _over_time(self, until: float, read: Callable[[Curve], float]) -> Bounds:
        low, beyond = (read(lambda times, row=row: self.path.values(times)[row]) for row in (0, 1))  # type: ignore[misc]
        if self.excursion == math.inf or beyond > 0.5:
            return low, min(low + beyond, 1.0)
        # U(t) <= U_cut(t) + P(in the first excursion at t) + P(overflow by t) * sup U.
        worst, _, leak, _ = self.path.ceiling(until)
        ever = self.path.values(np.array([until]))[1, 0]
        in_excursion = leak * self.excursion
        return low, low + min(
            beyond, in_excursion + beyond * (worst + in_excursion) / max(1 - ever, 1e-300)
        )

    def _by_cycles(self, measure: str) -> Bounds:
        """Renewal-reward over cycles from all intact, each ended by a return, an overflow or (for
        MTTF) a failure.
        """
        size = self.chain.size
        cells = self.rates.tocoo()
        returns = sparse.csr_array(
            (cells.data, (cells.row, np.where(cells.col == 0, size, cells.col))), (size + 1,) * 2
        )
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
