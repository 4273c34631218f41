"""Measures that count only some phases of the voyage.

A measure of X `during` some phases is the same measure of a function that is up outside those
phases and follows X within them. So the solvers need to know only `OutsidePhases`, and how many
hours count.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from shipmodel.derived.capacity import tabled
from shipmodel.errors import InputError, Where
from shipmodel.model.measures import COUNTED_BY_PHASE, Query
from shipmodel.model.names import hidden_name, is_helper, visible
from shipmodel.model.parts import Function, Gate, Level, OutsidePhases, Task, Voyage, on_calendar
from shipmodel.model.scenario import Scenario


def positions(voyage: Voyage, names: Collection[str]) -> tuple[int, ...]:
    """Where the phases of these names stand in the voyage.

    A name may stand in it more than once.
    """
    return tuple(i for i, phase in enumerate(voyage.phases) if phase.name in names)


def counted_share(scenario: Scenario, during: Collection[str]) -> float:
    """The share of the long run that is spent in these phases.

    With no phase named, all of it counts.
    """
    if not during or scenario.voyage is None:
        return 1.0
    hours = sum(phase.duration for phase in scenario.voyage.phases if phase.name in during)
    return hours / scenario.voyage.period


def counted_hours(scenario: Scenario, during: Collection[str], until: float) -> float:
    """The hours from 0 to `until` that are spent in these phases.

    With no phase named, all of them count.
    """
    voyage = scenario.voyage
    if not during or voyage is None:
        return until
    voyages, rest = divmod(until, voyage.period)
    hours = 0.0
    for phase, offset in zip(voyage.phases, voyage.offsets, strict=False):
        if phase.name in during:
            hours += voyages * phase.duration + min(max(rest - offset, 0.0), phase.duration)
    return hours


def phase_at(voyage: Voyage, time: float, just_before: bool = False) -> int:
    """The position of the phase that holds after all events at `time`, or just before them."""
    present, period = 0, voyage.period
    first = max(0, int(time / period) - 1)
    for number in range(first, first + 3):
        for i, offset in enumerate(voyage.offsets[:-1]):
            start = on_calendar(number * period + offset)
            if start < time or (start == time and not just_before):
                present = i
    return present


def with_counted_phases(
    scenario: Scenario, queries: Sequence[Query]
) -> tuple[Scenario, tuple[Query, ...]]:
    """The scenario with a hidden target for each query with `during`, and the new queries.

    They keep their `during`, since means are over its hours. Crews, stores and capacities
    have no such stand-in.
    """
    functions: dict[str, Function] = {}
    tasks: dict[str, Task] = {}
    aimed = []
    for query in queries:
        if not query.during or query.kind.target in COUNTED_BY_PHASE:
            aimed.append(query)
            continue
        assert scenario.voyage
        counted = positions(scenario.voyage, query.during)
        name = hidden_name(f"{query.of} during:{'+'.join(map(str, counted))}")
        outside = OutsidePhases(f"{name}:outside", counted)
        functions[outside.name] = outside
        if query.of_node:
            functions[name] = Gate(name, (outside.name, query.of), 1)
        else:
            task = next(task for task in scenario.tasks if task.name == query.of)
            tasks[name] = replace(
                task, name=name, levels=(Level(1.0, up=(outside.name,)), *task.levels)
            )
        aimed.append(replace(query, of=name))
    if functions:
        scenario = replace(
            scenario,
            functions=(*scenario.functions, *functions.values()),
            tasks=(*scenario.tasks, *tasks.values()),
        )
    return scenario, tuple(aimed)


def counted_target(name: str) -> str:
    """The target for which `with_counted_phases` made this one; any other name as it is."""
    is_stand_in = is_helper(name) and name.rpartition(" ")[2].startswith("during:")
    return visible(name) if is_stand_in else name


def phase_switches(scenario: Scenario, names: Collection[str]) -> Iterator[OutsidePhases]:
    """The conditions on the phase on which these nodes depend."""
    switches = [function for function in scenario.functions if isinstance(function, OutsidePhases)]
    below = scenario.logic.support(names) if switches else set()
    return (switch for switch in switches if switch.name in below)


def varying_demands(scenario: Scenario, names: Collection[str]) -> Iterator[Function]:
    """The same, and the functions below them whose demand follows a table."""
    yield from phase_switches(scenario, names)
    yield from (each for each in tabled(scenario) if each.name in scenario.logic.support(names))


def refuse_by_phase(scenario: Scenario, name: str, where: Where | None = None) -> None:
    """For the survival of hits, which come at no particular time."""
    varying = next(varying_demands(scenario, [name]), None)
    if varying is None:
        return
    owner = visible(varying.name)
    if any(each.name == owner for each in scenario.capacities):
        message = f"survival has no time, but the demand on '{owner}' varies"
        raise InputError(f"{message}; ask for surviving_capacity, or give it one demand", where)
    message = f"survival has no phases, but '{owner}' follows them"
    raise InputError(f"{message}; ask it of what one phase needs", where)


def held_in_phases(scenario: Scenario, phases: Collection[int]) -> Scenario:
    """The same logic, with each `by_phase` asking all that it asks in any of these phases."""

    def held(function: Function) -> Function:
        if not isinstance(function, OutsidePhases):
            return function
        # A gate without inputs is a constant: up if it needs none of them.
        return Gate(function.name, (), 1 if set(phases) & set(function.phases) else 0)

    if not any(isinstance(function, OutsidePhases) for function in scenario.functions):
        return scenario
    return replace(scenario, functions=tuple(map(held, scenario.functions)))
