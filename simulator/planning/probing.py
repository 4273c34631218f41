"""Which measures probes can sharpen, and when to probe."""

from collections.abc import Sequence
from itertools import pairwise

from shipmodel.derived.capacity import tabled
from shipmodel.model.measures import Query
from shipmodel.model.parts import Gate
from simulator import experiment as columns
from simulator.experiment import Experiment, Probing, Target
from simulator.planning.timescales import longest_outage

# For each such measure, the correction that it takes.
OVER_THE_WINDOW = {
    "mean_availability": columns.HOURS_DOWN,
    "mean_unavailability": columns.HOURS_DOWN,
    "downtime": columns.HOURS_DOWN,
    "steady_availability": columns.HOURS_DOWN,
    "steady_unavailability": columns.HOURS_DOWN,
    "failures": columns.OUTAGES,
    "failure_frequency": columns.OUTAGES,
}
AT_AN_INSTANT = {
    "availability": columns.DOWN_THEN,
    "unavailability": columns.DOWN_THEN,
    "reliability": columns.EVER_DOWN,
    "unreliability": columns.EVER_DOWN,
}
_DOWN_THEN = ("availability", "unavailability")
_ONLY_BEGINNINGS = ("failures", "failure_frequency", "reliability", "unreliability")
_MOST_TARGETS, _MOST_INSTANTS, _MOST_APPROACHED = 8, 32, 4
# Before an instant, probes close in on it over these multiples of the longest usual outage.
_APPROACH = (4.0, 1.5, 0.5, 0.15, 0.0)
_PROBES_PER_STEP = 2


def can_be_sharpened(experiment: Experiment, queries: Sequence[Query]) -> list[Query]:
    """Those of the queries that probes serve.

    Under negation a failure can bring a node up, and a table of demands cannot be tried out.
    """
    scenario, logic = experiment.scenario, experiment.scenario.logic
    if scenario.chain or tabled(scenario) or len(experiment.watched) > _MOST_TARGETS:
        return []

    def is_coherent(name: str) -> bool:
        nodes = (logic.nodes[each] for each in logic.support([name]))
        return all(node.is_monotone for node in nodes if isinstance(node, Gate))

    coherent = set(filter(is_coherent, experiment.watched))
    timed = [query for query in queries if query.measure in AT_AN_INSTANT and query.at]
    if len({query.at for query in timed}) > _MOST_INSTANTS:
        timed = []
    served = {*timed, *(query for query in queries if query.measure in OVER_THE_WINDOW)}
    return [query for query in queries if query in served and query.of in coherent]


def probing_for(experiment: Experiment, queries: Sequence[Query], probes: int) -> Probing:
    """About so many probes over the run, and more before each instant that asks what is down."""
    targets = []
    for watch, name in enumerate(experiment.watched):
        if own := [query for query in queries if query.of == name]:
            instants = sorted({q.at or 0.0 for q in own if q.measure in AT_AN_INSTANT})
            follows = any(query.measure not in _ONLY_BEGINNINGS for query in own)
            targets.append(Target(watch, tuple(instants), follows))
    end = max(q.at or 0.0 if q.measure in AT_AN_INSTANT else experiment.window for q in queries)
    stretches = _approaches(experiment, queries)
    approached = {last for _, last, _ in stretches}
    if any(q.measure not in _DOWN_THEN or q.at not in approached for q in queries):
        stretches.append((0.0, end, probes))
    edges = sorted({0.0, *(edge for first, last, _ in stretches for edge in (first, last))})

    def count_within(low: float, high: float) -> int:
        rates = (n / (last - first) for first, last, n in stretches if first <= low < last)
        return round(sum(rates) * (high - low))

    stages = tuple((high, count_within(low, high)) for low, high in pairwise(edges))
    return Probing(stages, tuple(targets))


def _approaches(experiment: Experiment, queries: Sequence[Query]) -> list[tuple[float, float, int]]:
    """From when until when, and how many. An outage that holds at an instant began lately."""
    asked = [query for query in queries if query.measure in _DOWN_THEN]
    if len({query.at for query in asked}) > _MOST_APPROACHED:
        return []
    longest = {name: longest_outage(experiment.scenario, name) for name in {q.of for q in asked}}
    outages: dict[float, float] = {}
    for query in asked:
        time = query.at or 0.0
        outages[time] = max(outages.get(time, 0.0), longest[query.of])
    return [
        (time - far * outage, time - near * outage, _PROBES_PER_STEP)
        for time, outage in outages.items()
        if 1e-9 * time < _APPROACH[0] * outage < time
        for far, near in pairwise(_APPROACH)
    ]
