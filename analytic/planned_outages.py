"""What planned maintenance and tests alone do to a function, in a ship where nothing ever fails."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.boolean import Arrays, evaluate
from analytic.calendar import (
    MaintenanceSchedule,
    maintenance_times,
    periodic_times,
    phase_at,
    phase_starts,
)
from shipmodel.derived.capacity import with_fixed_demands
from shipmodel.derived.phases import positions
from shipmodel.limits import DEFAULT_LIMITS
from shipmodel.model.features import CORE_AND_CAPACITY, Method
from shipmodel.model.parts import Component, Hold, OutsidePhases
from shipmodel.model.scenario import Scenario

_MOST_TURNS = 20_000  # beyond them the calendar repeats itself, and is not followed further


PLANNED_OUTAGES = Method(
    "the check for planned outages", CORE_AND_CAPACITY, "use `shipram downtime`"
)


@dataclass(frozen=True)
class PlannedOutages:
    """`count` outages of `hours` in all, up to the time `until`, in the named `phases`.

    `units` are in maintenance as the first one begins. Those in `sufficient` would each bring it
    about alone. `has_tests` says whether any unit is also taken out for tests.
    """

    count: int
    hours: float
    until: float
    phases: tuple[str, ...]
    units: tuple[str, ...]
    sufficient: tuple[str, ...]
    has_tests: bool


def planned_outages(
    scenario: Scenario, target: str, during: Sequence[str], until: float | None
) -> PlannedOutages | None:
    """None if there are none in the phases that count.

    Without `until`, each unit is followed through a few turns. A turn is taken to start when it is
    due, but one that may wait for a crew or a function is left out.
    """
    PLANNED_OUTAGES.require(scenario)
    scenario = with_fixed_demands(scenario, min)  # these outages come whatever a table asks
    logic, voyage = scenario.logic, scenario.voyage
    below = logic.support([target])
    parts = [
        logic.components[name] for name in logic.in_file_order(below & logic.components.keys())
    ]
    schedules = {
        part.name: MaintenanceSchedule.of(part, voyage) for part in parts if _is_prompt(part)
    }
    timed = {name: each for name, each in schedules.items() if each and each.duration}
    tests = {part.name: part.test for part in parts if part.test and part.test.takes_out}
    if not (timed or tests):
        return None
    period = voyage.period if voyage else 0.0
    cycles = [(each.first, each.interval + each.duration) for each in timed.values()]
    cycles += [(test.first, test.every) for test in tests.values()]
    if until is None:
        until = max(first + 3 * (length + period) for first, length in cycles)
    per_hour = sum(1 / length for _, length in cycles)
    until = min(until, _MOST_TURNS / (per_hour + (len(voyage.phases) / period if voyage else 0.0)))
    turns = {
        name: maintenance_times(schedule, until, DEFAULT_LIMITS) for name, schedule in timed.items()
    }
    for name, test in tests.items():
        starts = np.array(periodic_times(test.first, test.every, until, DEFAULT_LIMITS))
        also_starts, also_ends = turns.get(name, (starts[:0], starts[:0]))
        turns[name] = (
            np.sort([*starts, *also_starts]),
            np.sort([*(starts + test.duration), *also_ends]),
        )
    times = _instants(scenario, below, turns, until)
    phases = phase_at(voyage, times, DEFAULT_LIMITS) if voyage else np.zeros(len(times), int)
    out = {
        name: np.searchsorted(starts, times, "right") > np.searchsorted(ends, times, "right")
        for name, (starts, ends) in turns.items()
    }
    down = _up(scenario, target, {}, phases, times) & ~_up(scenario, target, out, phases, times)
    if voyage and during:
        down &= np.isin(phases, positions(voyage, during))
    if not down.any():
        return None
    first = int(down.argmax())
    units = tuple(name for name in out if out[name][first])
    one_by_one = dict(zip(units, np.eye(len(units), dtype=bool), strict=True))
    spared = _up(scenario, target, one_by_one, np.full(len(units), phases[first]), None)
    struck = [voyage.phases[i].name for i in np.unique(phases[down])] if voyage else []
    return PlannedOutages(
        count=int(np.count_nonzero(np.diff(down * 1, prepend=0) == 1)),
        hours=float(np.diff(times, append=until) @ down),
        until=until,
        phases=tuple(dict.fromkeys(struck)),
        units=units,
        sufficient=tuple(name for name, up in zip(units, spared, strict=True) if not up),
        has_tests=bool(tests),
    )


def _is_prompt(part: Component) -> bool:
    return not (part.maintenance and (part.maintenance.keep_up or part.maintenance.crew))


def always_needed(scenario: Scenario) -> dict[str, tuple[str, ...]]:
    """By function to keep up: the components whose maintenance would take it down in any phase."""
    waiting = defaultdict(list)
    for part in scenario.components:
        if (plan := part.flexible_maintenance) and plan.keep_up and plan.duration:
            waiting[plan.keep_up].append(part)
    found = {}
    scenario = with_fixed_demands(scenario, min)
    for function, parts in waiting.items():
        PLANNED_OUTAGES.require(scenario)
        out = dict(zip((part.name for part in parts), np.eye(len(parts), dtype=bool), strict=True))
        phases = range(len(scenario.voyage.phases) if scenario.voyage else 1)
        is_up = [_up(scenario, function, out, np.full(len(parts), i), None) for i in phases]
        needed = (
            part.whole for part, up in zip(parts, np.any(is_up, axis=0), strict=True) if not up
        )
        if names := tuple(dict.fromkeys(needed)):
            found[function] = names
    return found


def _instants(
    scenario: Scenario,
    below: set[str],
    turns: dict[str, tuple[np.ndarray, np.ndarray]],
    until: float,
) -> np.ndarray:
    """Every time at which something can go down or come up."""
    found = [np.zeros(1), *(times for each in turns.values() for times in each)]
    if scenario.voyage:
        found.append(phase_starts(scenario.voyage, until, DEFAULT_LIMITS)[0])
    times = np.unique(np.concatenate(found))
    delays = {name: {0.0} for name in below}  # how long after an instant each node can change
    for name in (name for name in scenario.logic.order if name in below):
        node = scenario.logic.nodes[name]
        delays[name] = delays[name].union(*(delays[source] for source in node.inputs))
        if isinstance(node, Hold):
            delays[name] |= {delay + node.time for delay in delays[name]}
    times = np.unique(np.add.outer(times, list(set().union(*delays.values()))))
    return times[times <= until]


def _up(
    scenario: Scenario,
    target: str,
    out: dict[str, np.ndarray],
    phases: np.ndarray,
    times: np.ndarray | None,
) -> np.ndarray:
    """Whether the target is up in each of a series of states.

    Without their `times`, holds have run out.
    """
    logic = scenario.logic
    up: dict[str, np.ndarray] = {}

    def own(name: str) -> np.ndarray:
        node = logic.nodes[name]
        if isinstance(node, OutsidePhases):
            return ~np.isin(phases, node.phases)
        if isinstance(node, Hold):
            return up[node.input] if times is None else _held(up[node.input], times, node.time)
        given_as_failed = name in logic.components and logic.components[name].is_true_house_event
        return ~out.get(name, np.full(len(phases), given_as_failed))

    below = logic.support([target])
    steps = (step for step in logic.steps if step[0] in below)
    return evaluate(logic, steps, Arrays(len(phases)), own, up)[target]


def _held(up: np.ndarray, times: np.ndarray, hold: float) -> np.ndarray:
    drops = ~up & np.append(True, up[:-1])
    last_drop = np.maximum.accumulate(np.where(drops, times, 0.0))
    return up | (times < last_drop + hold - 1e-9)
