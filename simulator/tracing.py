"""One run's events, in words."""

from itertools import groupby

from shipmodel.limits import Limits
from shipmodel.model.names import is_helper
from shipmodel.model.scenario import Scenario
from simulator import events
from simulator.events import Event
from simulator.experiment import Experiment
from simulator.jobs.plain import make_engine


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
    names = {
        events.IS_HIT: [compartment.name for compartment in scenario.compartments],
        events.PHASE_STARTS: [phase.name for phase in scenario.voyage.phases]
        if scenario.voyage
        else [],
    }
    nodes, found = list(logic.nodes), []
    # The changes of one instant are noticed together, in no particular order.
    for (_, changes), entries in groupby(
        history, key=lambda entry: (entry[0], entry[1] >= events.GOES_DOWN)
    ):
        for time, kind, index in (
            sorted(entries, key=lambda entry: entry[2]) if changes else entries
        ):
            found.append(Event(time, names.get(kind, nodes)[index], events.KINDS[kind]))
    return found
