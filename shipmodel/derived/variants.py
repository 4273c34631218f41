"""Measures that are defined as another measure of a simplified scenario."""

from collections.abc import Collection
from dataclasses import replace

from shipmodel.derived.split_laws import looks_beyond_missions, with_split_hazards
from shipmodel.model.markov import MarkovChain
from shipmodel.model.measures import COUNTED_BY_PHASE, Query
from shipmodel.model.names import hidden_name
from shipmodel.model.parts import Component, Gate, Hold, State
from shipmodel.model.scenario import Scenario

_AVAILABILITIES = ("inherent_availability", "achieved_availability", "operational_availability")


def variant_key(query: Query) -> object:
    """Queries with equal keys are measured in the same scenario."""
    if query.measure == "waiting_time":
        return query.of
    if query.during and query.kind.target in COUNTED_BY_PHASE:
        return query.during
    if query.measure == "surviving_capacity":
        return "hits", query.hits
    if query.measure in _AVAILABILITIES[:2]:
        return _AVAILABILITIES.index(query.measure) + 1
    return None


def _waiting(chain: MarkovChain, name: str) -> Scenario:
    """A copy of the chain that takes no time leads up to the start of the wait.

    `name` is up until its end.
    """
    wait = next(wait for wait in chain.waits if wait.name == name)
    count = len(chain.states)
    begun, ended = set(wait.start), set(wait.end)
    place = [i + count if i in begun else i for i in range(count)]
    before = [(i, place[j], rate) for i, j, rate in chain.transitions if i not in begun]
    after = [(i + count, j + count, rate) for i, j, rate in chain.transitions if i not in ended]
    start = [0.0] * (2 * count)
    for i, chance in enumerate(chain.start):
        start[place[i]] = chance
    states = tuple(hidden_name(str(i)) for i in range(2 * count))
    waiting = Gate(
        name, tuple(state for i, state in enumerate(states) if i - count not in ended), 1
    )
    doubled = MarkovChain(
        states, (*before, *after), tuple(start), chain.discrete, instantaneous=count
    )
    return Scenario((), (*map(State, states), waiting), chain=doubled)


def with_enough_parts(scenario: Scenario, stores: Collection[str]) -> Scenario:
    """No repair or turn of maintenance needs a part from these stores."""

    def supplied(part: Component) -> Component:
        if (plan := part.maintenance) and plan.store in stores:
            part = replace(part, maintenance=replace(plan, store=None))
        return replace(part, store=None) if part.store in stores else part

    return replace(scenario, components=tuple(map(supplied, scenario.components)))


def without_crews(part: Component) -> Component:
    """Neither its repairs nor its maintenance need anyone."""
    if plan := part.maintenance:
        part = replace(part, maintenance=replace(plan, crew=None))
    return replace(part, crew=None)


def _without_waits(part: Component) -> Component:
    """But for parts, nothing holds a repair or a turn up. No failure stays hidden."""
    part = replace(without_crews(part), delay=None)
    return replace(part, detected=1.0) if part.test else part


def _maintained_in_no_time(part: Component) -> Component:
    if part.test:
        part = replace(part, test=replace(part.test, duration=0.0, online=False, ageing=1.0))
    if part.maintenance:
        return replace(part, maintenance=replace(part.maintenance, duration=0.0))
    return part


def in_plain_terms(scenario: Scenario, query: Query) -> tuple[Scenario, Query]:
    """The scenario and the query that answer this one, where those are others.

    Inherent availability counts repair work alone, achieved adds maintenance time, and operational
    all waits. A waiting time is an MTTF. For that and the long run, common causes split hazards.
    """
    if scenario.chain and query.measure == "waiting_time":
        return _waiting(scenario.chain, query.of), replace(query, measure="mttf")
    if looks_beyond_missions(query):
        return with_split_hazards(scenario), query
    if query.measure not in _AVAILABILITIES:
        return scenario, query
    plain = replace(query, measure="mean_availability")
    if query.measure == "operational_availability":
        return scenario, plain
    supplied = with_enough_parts(scenario, [store.name for store in scenario.stores])
    components = tuple(map(_without_waits, supplied.components))
    # Planned maintenance and tests take no time, but maintenance still renews.
    if query.measure == "inherent_availability":
        components = tuple(map(_maintained_in_no_time, components))
    voyage = scenario.voyage
    if voyage:
        voyage = replace(
            voyage, phases=tuple(replace(phase, repairs=True) for phase in voyage.phases)
        )
    return replace(scenario, components=components, crews=(), stores=(), voyage=voyage), plain


def _without_own_failures(part: Component) -> Component:
    if part.test:
        part = replace(part, test=replace(part.test, breaks=0.0))
    return replace(
        part, failure=None, compartments=(), hit_repair=None, start_failure=0.0, failed_at_start=0.0
    )


def never_failing(scenario: Scenario, name: str) -> Scenario:
    """Nothing fails this component: no wear, hit, call from standby, common cause or dependency."""

    def others(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(each for each in names if each != name)

    def spared(part: Component) -> Component:
        if part.name != name:
            return replace(part, strikes=others(part.strikes)) if name in part.strikes else part
        return _without_own_failures(part)

    rules = (replace(rule, dependents=others(rule.dependents)) for rule in scenario.dependencies)
    return replace(
        scenario,
        components=tuple(map(spared, scenario.components)),
        dependencies=tuple(rule for rule in rules if rule.dependents),
    )


def only_failing(scenario: Scenario, names: Collection[str]) -> Scenario:
    """Only these components and common causes go out by themselves.

    They still fail others in turn.
    """

    def kept_in(part: Component) -> Component:
        if part.name in names or part.is_house_event:
            return part
        return _maintained_in_no_time(_without_own_failures(part))

    return replace(scenario, components=tuple(map(kept_in, scenario.components)))


def without_holds(scenario: Scenario) -> Scenario:
    """Given time, a hold fails with its input."""
    return replace(
        scenario,
        functions=tuple(
            Gate(f.name, f.inputs, 1) if isinstance(f, Hold) else f for f in scenario.functions
        ),
    )
