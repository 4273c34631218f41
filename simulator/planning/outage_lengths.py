"""How often each component goes out, and for how long, from the scenario's inputs alone.

The figures are first-order approximations that err on the high side. They only set the allowance
of an interval for outages that the runs may have missed, and never enter an estimate.
"""

import math
from collections import Counter, defaultdict
from functools import cached_property

import numpy as np
from scipy import special

from shipmodel.derived.long_run import chance_never_found
from shipmodel.model.laws import Law
from shipmodel.model.parts import Component, Store
from shipmodel.model.scenario import Scenario
from simulator.sampling.survival import survival

_POINTS, _SHORTEST = 120, 1e-7  # of the grid of lengths, and its first as a share of the span


class OutageLengths:
    """The outages of a scenario's components in runs that last `span` hours.

    Each array has a value for each length x in `hours`. A *tail* is the probability that something
    is out at a random time and stays out for x more hours. For outages that begin at the rate r and
    outlast y hours with the probability S(y), it is about r times the integral of S from x on.
    """

    def __init__(self, scenario: Scenario, span: float) -> None:
        self.scenario = scenario
        self.span = span
        self.hours = np.append(0.0, np.geomspace(_SHORTEST * span, span, _POINTS))
        self._phases = scenario.voyage.phases if scenario.voyage else ()
        self._period = scenario.voyage.period if scenario.voyage else 0.0

    def tails(self, part: Component) -> tuple[np.ndarray, np.ndarray]:
        """Return the component's tail, and the part of it that begins with others' outages.

        That part is of common causes, dependencies, failures to start and hits.
        """
        lasting = np.minimum(self._work(part) + self._until_found(part) + self._waits(part), 1.0)
        alone = self._own_rates[part.name] * lasting
        if part.maintenance:
            alone += self._maintenance_rate(part) * (self.hours < part.maintenance.duration)
        if part.test and part.test.takes_out:
            alone += (self.hours < part.test.duration) / part.test.every
        jointly = (self.rates[part.name] - self._own_rates[part.name]) * lasting
        damage = self._repair(part.hit_repair) + self._waits(part) if part.hit_repair else lasting
        jointly += self._hit_rate(part) * np.minimum(damage, 1.0)
        return -np.expm1(-self.beyond(alone + jointly)), -np.expm1(-self.beyond(jointly))

    def beyond(self, values: np.ndarray) -> np.ndarray:
        """Integrate a falling function from each length to the span, by upper sums."""
        pieces = values[:-1] * np.diff(self.hours)
        return np.append(np.cumsum(pieces[::-1])[::-1], 0.0)

    def highest_hazard(self, part: Component) -> float:
        """Return the highest hazard rate per hour that the component can reach in a run."""
        with np.errstate(divide="ignore", invalid="ignore"):
            cumulative = -np.log(survival(part.failure, self.hours * self._ageing(part)))
            hazards = np.diff(cumulative) / np.diff(self.hours)
        return float(hazards.max()) if np.isfinite(hazards).all() else math.inf

    def frequency(self, name: str) -> float:
        """Return a component's most failures per hour, given that none comes during a repair."""
        return self.rates[name] / (1 + self.rates[name] * self.mean_work[name])

    @cached_property
    def mean_work(self) -> dict[str, float]:
        """The mean hours of work that a failure of each component takes. A common cause has 0."""
        return {
            part.name: 0.0 if part.strikes else float(self.beyond(self._work(part))[0])
            for part in self.scenario.components
        }

    @cached_property
    def rates(self) -> dict[str, float]:
        """Failures per hour of each component, for any reason but a hit."""
        rates = dict(self._own_rates)
        for members, rate in self._joint_failures:
            for name in members:
                rates[name] += rate
        for group in self.scenario.logic.groups:
            parts = self.scenario.logic.components_under(group.name)
            demands = 1 / self.span + sum(map(self._outage_rate, parts))
            for part in parts:
                rates[part.name] += part.start_failure * demands
        return rates

    @cached_property
    def work_tails(self) -> dict[str, np.ndarray]:
        """For each crew, the sum of the tails of the work that it does."""
        tails = {crew.name: np.zeros_like(self.hours) for crew in self.scenario.crews}
        for part in self.scenario.components:
            if part.crew:
                repairs = self.rates[part.name] * self._repair(part.repair)
                damage = self._hit_rate(part) * self._repair(part.hit_repair or part.repair)
                tails[part.crew] += self.beyond(repairs + damage)
            if part.maintenance and part.maintenance.crew:
                lasting = self.hours < part.maintenance.duration
                tails[part.maintenance.crew] += self.beyond(self._maintenance_rate(part) * lasting)
        return tails

    @cached_property
    def ties(self) -> dict[str, int]:
        """A set of bits for each component. Those that share a bit may keep each other down."""
        groups: dict[object, list[str]] = defaultdict(list)
        for part in self.scenario.components:
            groups["itself", part.name].append(part.name)
            for name in (*part.crews, *part.stores):
                groups["shared", name].append(part.name)
        for rule in self.scenario.ageing_rules:
            triggers = self.scenario.logic.components_under(rule.trigger)
            groups[rule] = [*rule.components, *(part.name for part in triggers)]
        ties: dict[str, int] = defaultdict(int)
        for bit, names in enumerate(groups.values()):
            for name in names:
                ties[name] |= 1 << bit
        return ties

    def _ageing(self, part: Component) -> float:
        """The highest ageing rate."""
        rules = (rule for rule in self.scenario.ageing_rules if part.name in rule.components)
        factor = math.prod(max(rule.factor, 1.0) for rule in rules)
        if part.test:
            factor *= 1 + max(part.test.ageing - 1, 0.0) * part.test.duration / part.test.every
        return part.duty * factor * max((phase.ageing for phase in self._phases), default=1.0)

    @cached_property
    def _own_rates(self) -> dict[str, float]:
        return {part.name: self._own_rate(part) for part in self.scenario.components}

    def _own_rate(self, part: Component) -> float:
        """A renewal process has at most F / (1 - F) failures, and about one per mean life."""
        alive = survival(part.failure, self.hours * self._ageing(part))
        failures = 1 / max(alive[-1], 1e-300) - 1
        if part.keeps_age:
            failures = math.log1p(failures)
        elif failures > 1:
            failures = min(failures, self.span / max(self.beyond(alive)[0], self.hours[1]))
        by_tests = part.test.breaks / part.test.every if part.test else 0.0
        return (failures + part.initial_failure) / self.span + by_tests

    def _hit_rate(self, part: Component) -> float:
        hits, places = self.scenario.hits, self.scenario.compartments
        if not (hits and part.compartments):
            return 0.0
        exposed = sum(place.weight for place in places if place.name in part.compartments)
        share = exposed / sum(place.weight for place in places)
        return share * (hits.rate + len(hits.times) / self.span)

    def _maintenance_rate(self, part: Component) -> float:
        if not part.maintenance:
            return 0.0
        on_condition = self._own_rates[part.name] if part.maintenance.on_condition else 0.0
        first = 1 / self.span if part.first_maintenance < self.span else 0.0
        return max(1 / part.maintenance_interval, first) + on_condition

    def _outage_rate(self, part: Component) -> float:
        """Apart from failures that other components cause."""
        tests = 1 / part.test.every if part.test and part.test.takes_out else 0.0
        unplanned = self._own_rates[part.name] + self._hit_rate(part)
        return unplanned + self._maintenance_rate(part) + tests

    @cached_property
    def _joint_failures(self) -> list[tuple[tuple[str, ...], float]]:
        """What each common cause and each dependency fails, and how often."""
        scenario = self.scenario
        found = [(p.strikes, self._own_rates[p.name]) for p in scenario.components if p.strikes]
        for rule in scenario.dependencies:
            triggers = scenario.logic.components_under(rule.trigger)
            names = {part.name for part in triggers}
            rate = sum(map(self._outage_rate, triggers))
            rate += sum(each for members, each in found if not names.isdisjoint(members))
            found.append((rule.dependents, rate * rule.probability))
        return found

    def _repair(self, law: Law | None) -> np.ndarray:
        """Work stops in phases that allow no repairs."""
        if law is None:
            return np.zeros_like(self.hours)
        idle = sum(phase.duration for phase in self._phases if not phase.repairs)
        working = 1 - idle / self._period if idle else 1.0
        return np.where(
            self.hours < idle, 1.0, survival(law, (self.hours - idle).clip(0) * working)
        )

    def _work(self, part: Component) -> np.ndarray:
        """A faulty repair is done again, which on average makes it longer in proportion."""
        if part.repair is None:
            return np.ones_like(self.hours)
        once = self._repair(part.repair)
        return np.interp(self.hours * (1 - part.faulty_repair), self.hours, once)

    def _until_found(self, part: Component) -> np.ndarray:
        """The probability that a failure stays hidden for each length."""
        if part.test is None:
            return np.zeros_like(self.hours)
        never = chance_never_found(part)
        missed = np.floor((self.hours - max(part.test.first, part.test.every)) / part.test.every)
        fails_again = 1 - part.test.chance * (1 - part.faulty_repair * (1 - part.detected))
        return never + (1 - part.detected - never) * fails_again ** (missed + 1).clip(0)

    def _waits(self, part: Component) -> np.ndarray:
        """The sum of the probabilities that the delay, a part and the crew take each length."""
        waits = survival(part.delay, self.hours) if part.delay else np.zeros_like(self.hours)
        if part.store:
            waits = waits + self._store_waits[part.store]
        if part.crew:
            waits = waits + self.crew_waits[part.crew]
        return waits

    @cached_property
    def crew_waits(self) -> dict[str, np.ndarray]:
        """For each crew, the probability that a new job waits for each length.

        Either all repairers are on long jobs, or a joint failure has made a queue.
        """
        found = {}
        for crew in self.scenario.crews:
            waits = special.gammainc(crew.size, self.work_tails[crew.name])
            users = {part.name: part for part in self.scenario.components if part.crew == crew.name}
            for members, rate in self._joint_failures:
                jobs = [users[name] for name in members if name in users]
                if rate and len(jobs) > crew.size:
                    each = np.mean([self._repair(part.repair) for part in jobs], axis=0)
                    share = rate / min(self.rates[part.name] for part in jobs)
                    waits += share * np.interp(self.hours * crew.size / len(jobs), self.hours, each)
            found[crew.name] = waits
        return found

    @cached_property
    def _store_waits(self) -> dict[str, np.ndarray]:
        return {store.name: self._store_wait(store) for store in self.scenario.stores}

    def _store_wait(self, store: Store) -> np.ndarray:
        """The probability that a repair finds the store empty, and waits for each length."""
        orders = store.reordering
        has_ports = any(phase.port for phase in self._phases)
        if orders is None:
            lasting = (self.hours < (self._period if has_ports else math.inf)).astype(float)
        else:
            in_transit = self.hours - (self._period if orders.in_port else 0.0)
            lasting = (in_transit < 0).astype(float)
            if orders.lead_time:
                lasting = np.maximum(lasting, survival(orders.lead_time, in_transit.clip(0)))
        remaining = self.beyond(lasting)
        if not remaining[0]:
            return lasting
        reserve = store.stock - (orders.batch - 1 if orders else 0)
        chance = self._stockout_chance(store.name, reserve, remaining[0])
        return chance * np.maximum(lasting, remaining / remaining[0])

    def _stockout_chance(self, store: str, reserve: int, lead_time: float) -> float:
        """The probability that `reserve` other demands came within the lead time.

        Demands are taken as a Poisson process, but for joint failures and planned maintenance,
        which may take several parts at once.
        """
        users = [part for part in self.scenario.components if part.store == store]
        planned = [
            self._maintenance_rate(part)
            for part in self.scenario.components
            if part.maintenance and part.maintenance.store == store
        ]
        rate = sum(self.rates[part.name] + self._hit_rate(part) for part in users) + sum(planned)
        if not rate:
            return 0.0

        def at_least(demands: int) -> float:
            return float(special.gammainc(demands, rate * lead_time)) if demands > 0 else 1.0

        names = {part.name for part in users}
        bursts = [(len(names.intersection(each)), r) for each, r in self._joint_failures]
        bursts += [(len(planned), max(planned, default=0.0))]
        hit = Counter(place for part in users for place in part.compartments)
        bursts += [(max(hit.values(), default=0), max(map(self._hit_rate, users), default=0.0))]
        faulty = max((part.faulty_repair for part in users), default=0.0)
        # A faulty repair asks for another part at once.
        chance = sum(faulty**k * at_least(reserve - k) for k in range(min(max(reserve, 0), 20) + 1))
        for size, burst_rate in bursts:
            if size > 1:
                involved = min(burst_rate * (lead_time + size / rate), 1.0)
                chance += involved * at_least(reserve - size + 1)
        return min(chance, 1.0)
