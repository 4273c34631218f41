"""One run's events, in words."""

from itertools import groupby
from operator import itemgetter

from shipmodel.limits import Limits
from shipmodel.model.names import is_helper
from shipmodel.model.scenario import Scenario
from simulator import events
from simulator.events import Event
from simulator.experiment import Experiment
from simulator.jobs.plain import make_engine


def _instant_and_sort(entry: events.HistoryEntry) -> tuple[float, bool]:
    time, kind, _ = entry
    return time, kind in (events.GOES_DOWN, events.COMES_UP)


def trace_run(
    scenario: Scenario, engine: str, seed: int, run: int, until: float, limits: Limits
) -> list[Event]:
    """Changes between up and down are listed for functions, and for components that have needs."""
    logic = scenario.logic
    watched = tuple(
        name for name, node in logic.nodes.items() if node.inputs and not is_helper(name)
    )
    experiment = Experiment(scenario, watched, window=until, most_events=limits.events)
    history, cut = make_engine(engine, experiment).history(seed, run)
    if cut:
        raise limits.exceeded("events", "the run", "trace a shorter time with --until")
    phases = scenario.voyage.phases if scenario.voyage else ()
    names = {
        events.IS_HIT: [compartment.name for compartment in scenario.compartments],
        events.PHASE_STARTS: [phase.name for phase in phases],
        events.ORDERS: [store.name for store in scenario.stores],
        events.DELIVERED: [store.name for store in scenario.stores],
    }
    nodes, found = list(logic.nodes), []
    # The changes of one instant are noticed together, in no particular order.
    for (_, are_changes), group in groupby(history, key=_instant_and_sort):
        entries = list(group)
        if are_changes:
            entries.sort(key=itemgetter(2))
        for time, kind, index in entries:
            found.append(Event(time, names.get(kind, nodes)[index], events.KINDS[kind]))
    return found
