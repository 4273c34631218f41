"""How long a scenario remembers its start, and where its availability can be lowest.

These only plan the runs. They come from the simulator's own samples, never from an exact solution.
"""

import math

import numpy as np

from shipmodel.limits import Limits
from shipmodel.model.laws import Fixed, Law, Triangular, Uniform, constant_rate
from shipmodel.model.parts import Component, Hold, OutsidePhases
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
    """The hours that a failure keeps it out, apart from waits for a crew or part."""
    work = max(_scale(_durations(part.repair)), _scale(_durations(part.hit_repair)))
    if voyage := scenario.voyage:
        working = sum(phase.duration for phase in voyage.phases if phase.repairs)
        work *= voyage.period / working if working else 1.0
    return work + _scale(_durations(part.delay))


def _memory(scenario: Scenario, part: Component) -> float:
    if part.strikes:  # a common cause's shocks come at a constant rate, and pass at once
        return 0.0
    pace = part.duty
    if voyage := scenario.voyage:
        pace *= sum(phase.duration * phase.ageing for phase in voyage.phases) / voyage.period
    lives = _durations(part.failure) / pace if pace else np.zeros(1)
    life = _scale(lives)
    outage = typical_outage(scenario, part)
    if part.maintenance and part.duty:
        planned = max(part.maintenance_interval, part.first_maintenance) + part.maintenance.duration
        # Resetting by repair blurs the calendar only as fast as failures come.
        return (
            planned + outage + (life if part.maintenance.reset_by_repair and part.repair else 0.0)
        )
    if not part.repair or (part.store and not (voyage and voyage.port_offsets)):
        parts_left = next((store.stock for store in scenario.stores if store.name == part.store), 0)
        return max(life, _time_to_hit(scenario, part)) * (2 + parts_left) + outage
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
    bare = tuple(
        Component(c.name, duty=c.duty, maintenance=c.maintenance) for c in scenario.components
    )
    calendar = Experiment(
        Scenario(bare, voyage=scenario.voyage), window=horizon, most_events=limits.events
    )
    history, _ = CompiledEngine(calendar).history(0, 0)
    phases_matter = _repairs(scenario) or any(
        isinstance(node, OutsidePhases) for node in scenario.functions
    )
    jumps = {time for time, kind, _ in history if kind != events.PHASE_STARTS or phases_matter}
    if scenario.hits:
        jumps.update(scenario.hits.times)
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


def _repairs(scenario: Scenario) -> bool:
    return scenario.chain is not None or any(part.is_repairable for part in scenario.components)
