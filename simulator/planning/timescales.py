"""How long a scenario remembers its start, and where its availability can be lowest.

These only plan the runs. They come from the simulator's own samples, never from an exact solution.
"""

import math
from dataclasses import replace

import numpy as np

from shipmodel.derived.capacity import tabled
from shipmodel.derived.causes import can_fail, causes_of
from shipmodel.derived.long_run import chance_never_found, is_restocked
from shipmodel.limits import Limits
from shipmodel.model.laws import Fixed, Law, Triangular, Uniform, constant_rate
from shipmodel.model.parts import Component, Hold, Latch, OutsidePhases, Spare, on_calendar
from shipmodel.model.scenario import Scenario
from simulator import events
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import Experiment
from simulator.sampling.chain_steps import exits_by_state
from simulator.sampling.variates import sample


def warm_up(scenario: Scenario) -> float:
    """Ten times the slowest relaxation time that the laws suggest."""
    if chain := scenario.chain:
        stays = sum(
            place.scale + chain.discrete
            for place in exits_by_state(chain)[:-1]
            if place.scale < math.inf
        )
        return 10 * max(stays, 1 / min((rate for _, _, rate in chain.transitions), default=1.0))
    times = [_memory(scenario, part) for part in scenario.components]
    times += [node.time for node in scenario.functions if isinstance(node, Hold)]
    if scenario.voyage:
        times.append(scenario.voyage.period)
    times += [each.table.period for each in tabled(scenario) if each.table]
    times += [part.test.first / 5 for part in scenario.components if part.test]
    last_hit = max(scenario.hits.times, default=0.0) if scenario.hits else 0.0
    return last_hit + 10 * max(times) or 1.0


def _durations(law: Law | None) -> np.ndarray:
    drawn = sample(law, "", "planning", 0, range(1), 2000)[0]
    return drawn[np.isfinite(drawn)] if np.isfinite(drawn).any() else np.zeros(1)


def _scale(drawn: np.ndarray) -> float:
    """The mean, or more under a heavy tail.

    The largest of 2000 exponential variates is about 8 means.
    """
    return float(max(drawn.mean(), drawn.max() / 8))


def typical_life(part: Component) -> float:
    """In hours of its own age; 0 if it has no law of failure."""
    return _scale(_durations(part.failure))


def typical_outage(scenario: Scenario, part: Component) -> float:
    """The hours that a failure keeps it out, apart from waits for a crew or part.

    A hidden one counts with the time until a test finds it, if tests can.
    """
    work = max(_scale(_durations(part.repair)), _scale(_durations(part.hit_repair)))
    if voyage := scenario.voyage:
        working = sum(phase.duration for phase in voyage.phases if phase.repairs)
        work *= voyage.period / working if working else 1.0
    outage = work + _scale(_durations(part.delay))
    if part.test and part.test.chance:
        outage += part.test.every / part.test.chance
        outage /= max(1 - part.faulty_repair, 0.01)
    return outage


def longest_outage(scenario: Scenario, target: str) -> float:
    """The typical outage of the cause of this node that is out longest; infinite if for good."""
    parts = (scenario.logic.components[name] for name in causes_of(scenario, target))
    failing = set(can_fail(scenario))
    outages = [
        typical_outage(scenario, part) if part.is_repairable else math.inf
        for part in parts
        if part.name in failing and not part.strikes
    ]
    return max(outages, default=0.0)


def outage_bound(scenario: Scenario, target: str) -> float:
    """A generous bound on the mean length of any kind of outage of this node.

    It is infinite if something may stay down: for want of a repair, a part or a test that finds it.
    """
    logic, voyage = scenario.logic, scenario.voyage
    failing = set(can_fail(scenario)).intersection(causes_of(scenario, target))
    parts = [part for part in scenario.components if part.name in failing and not part.strikes]
    may_stay_down = (
        any(not part.repair or part.store or part.test for part in parts)
        or any(isinstance(logic.nodes[name], Latch | Spare) for name in logic.support([target]))
        or (voyage and not any(phase.repairs and phase.duration for phase in voyage.phases))
    )
    if may_stay_down:
        return math.inf
    crews = {part.crew for part in parts if part.crew}
    queue = sum(
        typical_outage(scenario, part) for part in scenario.components if part.crew in crews
    )
    turns = sum(part.maintenance.duration for part in scenario.components if part.maintenance)
    calendar = turns + (voyage.period if voyage else 0.0)
    return 3 * (longest_outage(scenario, target) + queue) + calendar


def _memory(scenario: Scenario, part: Component) -> float:
    if part.strikes:  # a common cause's shocks come at a constant rate, and pass at once
        return 0.0
    pace = part.duty
    if voyage := scenario.voyage:
        pace *= sum(phase.duration * phase.ageing for phase in voyage.phases) / voyage.period
    lives = _durations(part.failure) / pace if pace else np.zeros(1)
    life = _scale(lives)
    outage = typical_outage(scenario, part) + _stock_memory(scenario, part, life)
    if part.maintenance and part.duty:
        return _memory_under_maintenance(scenario, part, life) + outage
    if not part.repair or (part.store and not is_restocked(scenario, part.store)):
        parts_left = next((store.stock for store in scenario.stores if store.name == part.store), 0)
        return max(life, _time_to_hit(scenario, part)) * (2 + parts_left) + outage
    if lost_for_good := chance_never_found(part):
        return (max(life, _time_to_hit(scenario, part)) + outage) / lost_for_good
    if part.keeps_age and part.restores:  # each repair forgets only that share of the past
        life /= part.restores
    if part.crew:
        size = next(crew.size for crew in scenario.crews if crew.name == part.crew)
        others = (c for c in scenario.components if c.crew == part.crew and c is not part)
        outage += sum(typical_outage(scenario, other) for other in others) / size
    if constant_rate(part.failure) is not None and part.name not in scenario.logic.governors:
        return outage
    # A regular cycle loses its phase in about 1 / (2 pi^2 cv^2) cycles.
    if life + outage:
        variation = (lives.var() + _durations(part.repair).var()) / (life + outage) ** 2
    else:
        variation = 1.0
    return (life + outage) * max(1.0, 1 / (20 * max(variation, 0.005)))


def _memory_under_maintenance(scenario: Scenario, part: Component, life: float) -> float:
    """Apart from its outages."""
    plan = part.maintenance
    assert plan
    planned = max(part.maintenance_interval, part.first_maintenance)
    if part.inspection:
        planned = min(planned, life + part.inspection.every)
    elif planned == math.inf:  # the inspections are of another mode
        planned = life
    planned += plan.duration
    if plan.store and not is_restocked(scenario, plan.store):
        stock = next(store.stock for store in scenario.stores if store.name == plan.store)
        return planned * (2 + stock) + life
    if part.keeps_age:  # each turn or repair forgets only its share of the past
        by_repairs = life / part.restores if part.restores and part.repair else math.inf
        planned = planned / plan.restores if plan.restores else by_repairs
    # Where failures move the calendar, they blur it only as fast as they come.
    is_moved = (plan.reset_by_repair and part.repair) or plan.is_flexible
    return planned + (life if is_moved else 0.0) if planned < math.inf else life


def _stock_memory(scenario: Scenario, part: Component, life: float) -> float:
    """A store that reorders goes round once for each batch, and an order takes its lead time."""
    orders = (store.reordering for store in scenario.stores if store.name in part.stores)
    return max(
        (
            _scale(_durations(each.lead_time))
            + (each.batch - 1) ** 2 * min(life, part.maintenance_interval) / 10
            for each in orders
            if each
        ),
        default=0.0,
    )


def _time_to_hit(scenario: Scenario, part: Component) -> float:
    weights = {compartment.name: compartment.weight for compartment in scenario.compartments}
    exposed = sum(weights[name] for name in part.compartments)
    if exposed and scenario.hits and scenario.hits.rate:
        return sum(weights.values()) / exposed / scenario.hits.rate
    return 0


def telling_instants(scenario: Scenario, horizon: float, limits: Limits) -> set[float]:
    """An even grid, and both sides of every instant at which availability can jump or turn."""
    if scenario.chain and scenario.chain.discrete and horizon <= limits.points:
        return set(map(float, range(int(horizon) + 1)))
    calendar = Experiment(_without_failures(scenario), window=horizon, most_events=limits.events)
    history, _ = CompiledEngine(calendar).history(0, 0)
    phases_matter = _repairs(scenario) or any(
        isinstance(node, OutsidePhases) for node in scenario.functions
    )
    jumps = {time for time, kind, _ in history if kind != events.PHASE_STARTS or phases_matter}
    if scenario.hits:
        jumps.update(scenario.hits.times)
    for step in {each.table.step for each in tabled(scenario) if each.table}:
        if horizon / step > limits.points:
            raise limits.exceeded("points", "lowest_availability", "shorten the horizon")
        jumps.update(on_calendar(k * step) for k in range(int(horizon / step) + 2))
    for part in scenario.components:
        for law in (part.failure, part.repair):
            if isinstance(law, Fixed | Uniform | Triangular):
                end = law.time if isinstance(law, Fixed) else law.high
                jumps.add(end / part.duty if law is part.failure and part.duty else end)
    holds = {0.0, *(node.time for node in scenario.functions if isinstance(node, Hold))}
    jumps = {time + hold for time in jumps for hold in holds}
    monotone = not _repairs(scenario) and all(
        getattr(node, "is_monotone", True) for node in scenario.functions
    )
    grid = {horizon} if monotone else set(np.linspace(0, horizon, 501).tolist())
    if len(jumps) * 2 > limits.points:
        raise limits.exceeded("points", "lowest_availability", "shorten the horizon")
    laws = (law for part in scenario.components for law in (part.failure, part.repair))
    if not monotone and any(constant_rate(law) is None for law in laws):
        # The first dip of a wearing unit can be narrow beside the horizon.
        grid |= set(np.geomspace(horizon * 1e-4, horizon, 1000).tolist())
    sides = {side for time in jumps for side in (time, math.nextafter(time, 0))}
    return {time for time in grid | sides if time <= horizon}


def _without_failures(scenario: Scenario) -> Scenario:
    """What keeps the same calendar as long as nothing fails."""
    parts = tuple(
        Component(
            part.name,
            duty=part.duty,
            needs=part.needs,
            maintenance=part.maintenance,
            served_with=part.served_with,
            test=replace(part.test, breaks=0.0) if part.test else None,
            inspection=part.inspection,
        )
        for part in scenario.components
    )
    if not any(part.flexible_maintenance for part in parts):
        return Scenario(tuple(replace(part, needs=()) for part in parts), voyage=scenario.voyage)
    return replace(scenario, components=parts, hits=None, dependencies=(), ageing_rules=())


def _repairs(scenario: Scenario) -> bool:
    """Whether anything can come up at a time that the calendar does not know."""
    if any(part.flexible_maintenance for part in scenario.components):
        return True
    return scenario.chain is not None or any(part.is_repairable for part in scenario.components)
