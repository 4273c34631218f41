"""Which measures probes can sharpen, and when to probe."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from shipmodel.derived.capacity import tabled
from shipmodel.derived.causes import causes_of
from shipmodel.model.capacity import Reaches
from shipmodel.model.laws import Share
from shipmodel.model.measures import Query
from shipmodel.model.parts import Component, Gate
from simulator import experiment as columns
from simulator.experiment import Experiment, Probing, Target
from simulator.planning.outage_lengths import OutageLengths
from simulator.planning.timescales import longest_outage
from simulator.planning.votes import votes_under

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


def probing_for(
    experiment: Experiment, queries: Sequence[Query], probes: int, redraws: bool = False
) -> Probing:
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
    return Probing(stages, tuple(targets), redraws)


def weight_limits(probing: Probing, target: str, lengths: OutageLengths) -> np.ndarray:
    """Return, for each length of an outage, the most weight that one run with probes gives it.

    That is 1 unless the probes redraw, and every outage of the target begins with a failure that
    they can make. Then it is the sum of the hazard rates, times the hours that one probe stands for
    and the hours that the plant may stay in the state which leads to such outages. An empty store
    or a busy crew stays so for about as long as the outage, and a lost redundancy for as long as
    any component is out.
    """
    scenario, logic = lengths.scenario, lengths.scenario.logic
    parts = [logic.components[name] for name in causes_of(scenario, target)]
    functions = (logic.nodes[name] for name in logic.support([target]))
    if (
        not probing.redraws
        or scenario.hits
        or scenario.dependencies
        or not all(isinstance(node, Component | Gate | Reaches) for node in functions)
        or not all(map(_goes_out_only_by_hazard, parts))
    ):
        return np.ones_like(lengths.hours)
    stages = pairwise([(0.0, 0), *probing.stages])
    spacing = max((end - start) / max(count, 1e-9) for (start, _), (end, count) in stages)
    if any(vote.fatal > 1 for vote in votes_under(scenario, target)):
        tails = (lengths.tails(part)[0] for part in parts if not part.strikes)
        remaining = max((lengths.beyond(tail)[0] / tail[0] for tail in tails if tail[0]), default=0)
        state_lasts = np.maximum(lengths.hours, 2 * remaining)
    else:
        state_lasts = lengths.hours * any(part.store or part.crew for part in parts)
    hazard = min(sum(map(lengths.highest_hazard, parts)), 1 / spacing)
    return np.minimum(hazard * (spacing + state_lasts), 1.0)


def _goes_out_only_by_hazard(part: Component) -> bool:
    plan, test = part.maintenance, part.test
    return not (
        part.start_failure
        or part.initial_failure
        or part.inspection
        or isinstance(part.failure, Share)
        or (plan and (plan.duration or plan.on_condition))
        or (test and (test.takes_out or test.breaks or test.ageing != 1))
    )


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
