"""Which experiments answer a scenario's measures. Pilot runs size them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from shipmodel.derived.long_run import refuse_endless_ageing
from shipmodel.derived.phases import positions, with_counted_phases
from shipmodel.derived.split_laws import refuse_split_probability
from shipmodel.derived.variants import in_plain_terms, variant_key, without_holds
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.features import (
    SIMULATED,
    Method,
)
from shipmodel.model.measures import COUNTED_BY_PHASE, UPKEEP_MEASURES, Query, Span
from shipmodel.model.parts import Component, Hits
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.experiment import FAILURES, FIRST_DOWN, LATE_FAILURES, Experiment, Observations
from simulator.planning.timescales import telling_instants, warm_up

Pilot = Callable[[Experiment], Observations]
_LONGEST_WINDOW = 3000  # events; beyond this, more runs serve as well as longer ones


# Planning simplifies scenarios, and knows how long each feature remembers the start.
PLAIN_RUNS = Method("simulation", SIMULATED, "use `shipram solve`")


@dataclass(frozen=True)
class Plan:
    """An experiment, the queries that it answers, and the work of a run.

    `asked` are the user's queries, and `queries` the same in the experiment's terms.
    """

    experiment: Experiment
    asked: tuple[Query, ...]
    queries: tuple[Query, ...]
    events_per_run: float
    biased: bool = False

    @property
    def cost(self) -> float:
        """The work of one run, in events."""
        experiment = self.experiment
        return (
            self.events_per_run
            + len(experiment.scenario.components)
            + experiment.first_points[-1] / 16
            + 4
        )

    @property
    def work(self) -> float:
        """`cost`, and the changes of pace that phases bring, which in a large plant are more."""
        experiment, voyage = self.experiment, self.experiment.scenario.voyage
        if voyage is None or len({phase.ageing for phase in voyage.phases}) == 1:
            return self.cost
        hours = max(1.5 * experiment.warm_up + experiment.window, experiment.until)
        if experiment.await_failure:
            changes = self.events_per_run / 4
        else:
            changes = hours / voyage.period * len(voyage.phases)
        return self.cost + changes * len(experiment.scenario.components) / 8

    def later(self) -> "Plan":
        """The plan for a long run that had not settled."""
        old = self.experiment
        longer = replace(old, warm_up=4 * (old.warm_up + old.window), window=4 * old.window)
        return replace(self, experiment=longer, events_per_run=6 * self.events_per_run)

    def as_asked(self, rows: Sequence[Row]) -> list[Row]:
        """The rows of `queries`, under the names by which the user asked for them."""
        return [
            replace(row, measure=query.measure, of=query.of)
            for row, query in zip(rows, self.asked, strict=True)
        ]


@dataclass(frozen=True)
class Refusal:
    """Queries that cannot be simulated, and why."""

    asked: tuple[Query, ...]
    reason: str


def by_experiment(measures: Sequence[Query]) -> dict[tuple[Span, object], list[Query]]:
    """The measures that the same runs can answer."""
    groups: dict[tuple[Span, object], list[Query]] = defaultdict(list)
    for query in measures:
        span: Span = Span.HORIZON if query.kind.span is Span.INSTANT else query.kind.span
        groups[span, variant_key(query)].append(query)
    return groups


def plan(
    scenario: Scenario, measures: Sequence[Query], pilot: Pilot, limits: Limits
) -> Iterator[Plan | Refusal]:
    """A plan or a refusal for each set of measures that the same runs can answer."""
    for (span, _), asked in by_experiment(measures).items():
        variant = in_plain_terms(scenario, asked[0])[0]
        variant, queries = with_counted_phases(
            variant, [in_plain_terms(scenario, query)[1] for query in asked]
        )
        watched = tuple(dict.fromkeys(query.of for query in queries if query.of_node))
        tasks = any(query.kind.target in ("task", "reward") for query in queries)
        billed = tuple(dict.fromkeys(q.of for q in queries if q.measure in UPKEEP_MEASURES))
        base = Experiment(variant, watched, tasks=tasks, most_events=limits.events, billed=billed)
        if scenario.voyage and asked[0].kind.target in COUNTED_BY_PHASE:
            base = replace(base, counted_phases=positions(scenario.voyage, asked[0].during))
        try:
            PLAIN_RUNS.require(scenario)
            for query in queries:
                refuse_split_probability(variant, query)
                refuse_endless_ageing(variant, query)
            if span is Span.FIRST_FAILURE:
                yield from _until_failure(
                    base, dict(zip(asked, queries, strict=True)), pilot, limits
                )
                continue
            if span is Span.LONG_RUN:
                experiment = _long_run(base, queries, pilot)
            elif span is Span.HITS:
                experiment = _hits_alone(base, queries)
            else:
                experiment = _horizon(base, queries, limits)
            seen = pilot(experiment)
            if seen.cut:
                raise limits.exceeded(
                    "events", "a run", "shorten the horizon or use `shipram solve`"
                )
            yield Plan(experiment, tuple(asked), queries, seen.events / len(seen.values))
        except NotComputable as error:
            yield Refusal(tuple(asked), str(error))


def _horizon(base: Experiment, queries: Sequence[Query], limits: Limits) -> Experiment:
    if any(query.kind.span is Span.HORIZON for query in queries):
        horizon = base.scenario.horizon or 0.0
    else:
        horizon = 0.0
    points: dict[str, set[float]] = {name: set() for name in base.watched}
    instants: set[float] = set()
    for query in queries:
        if query.measure in ("availability", "unavailability"):
            points[query.of].add(query.at or 0.0)
        elif query.measure == "lowest_availability":
            instants = instants or telling_instants(base.scenario, horizon, limits)
            points[query.of] |= instants
    if sum(map(len, points.values())) > limits.points:
        raise limits.exceeded("points", "this set of measures", "ask for fewer times")
    return replace(
        base,
        points=tuple(tuple(sorted(times)) for times in points.values()),
        window=horizon,
        until=max(query.at or 0.0 for query in queries),
        resources=any(query.kind.target in ("crew", "store") for query in queries),
        capacities=any(query.kind.target == "capacity" for query in queries),
    )


def _hits_alone(base: Experiment, queries: Sequence[Query]) -> Experiment:
    """Survival is availability in a ship where hit k comes at hour k and nothing else happens.

    The surviving capacity is the mean over one hour, after all hits have come at its start.
    """
    scenario = base.scenario
    most = max(query.hits or 0 for query in queries)
    bare = Scenario(
        components=tuple(
            Component(
                c.name,
                c.failure if c.is_true_house_event else None,
                needs=c.needs,
                compartments=c.compartments,
            )
            for c in scenario.components
        ),
        functions=without_holds(scenario).functions,
        compartments=scenario.compartments,
        hits=Hits(times=tuple(float(k + 1) for k in range(most))),
        capacities=scenario.capacities,
    )
    if not base.watched:
        at_once = replace(bare, hits=Hits(times=(0.0,) * most))
        return replace(base, scenario=at_once, window=1.0, capacities=True, counted_phases=())
    points = tuple(
        tuple(sorted(float(q.hits or 0) for q in queries if q.of == name)) for name in base.watched
    )
    return replace(base, scenario=bare, points=points, until=float(most))


def settling_time(scenario: Scenario, queries: Sequence[Query]) -> float:
    """The warm-up, of which windows are multiples.

    Whole voyages give every window the same hours of each phase.
    """
    settling = warm_up(scenario)
    if scenario.voyage and any(query.during for query in queries):
        return math.ceil(settling / scenario.voyage.period) * scenario.voyage.period
    return settling


def _long_run(base: Experiment, queries: Sequence[Query], pilot: Pilot) -> Experiment:
    settling = settling_time(base.scenario, queries)
    experiment = replace(base, warm_up=settling, window=2 * settling)
    columns = [experiment.node_column(watch) for watch in range(len(base.watched))]
    for _ in range(24):
        seen = pilot(experiment)
        fewest = min(
            (seen.values[:, [c + FAILURES, c + LATE_FAILURES]].sum(axis=1).mean() for c in columns),
            default=8,
        )
        if seen.cut or fewest >= 8 or seen.events > _LONGEST_WINDOW * len(seen.values) / 2:
            return experiment
        experiment = replace(experiment, window=experiment.window * 2)
    # Nothing happens any more, however long the window.
    return replace(experiment, window=2 * settling)


def _until_failure(
    base: Experiment, queries: dict[Query, Query], pilot: Pilot, limits: Limits
) -> Iterator[Plan | Refusal]:
    """Targets that outlast the limit on events are dropped, so that the others are answered."""
    experiment = replace(base, await_failure=True)
    while experiment.watched:
        seen = pilot(experiment)
        waiting = tuple(query for query in queries if queries[query].of in experiment.watched)
        if not seen.cut:
            yield Plan(
                experiment,
                waiting,
                tuple(queries[query] for query in waiting),
                seen.events / len(seen.values),
            )
            return
        first_down = [
            seen.values[:, experiment.node_column(i) + FIRST_DOWN]
            for i in range(len(experiment.watched))
        ]
        lasting = {
            name
            for name, times in zip(experiment.watched, first_down, strict=True)
            if math.inf in times
        }
        lasting = lasting or set(experiment.watched)
        yield Refusal(
            tuple(query for query in waiting if queries[query].of in lasting), never_failed(limits)
        )
        experiment = replace(
            experiment, watched=tuple(name for name in experiment.watched if name not in lasting)
        )


def why_cut(experiment: Experiment, limits: Limits) -> str:
    """Why a run reached the limit on events, and what to do."""
    if experiment.await_failure:
        return never_failed(limits)
    return str(limits.exceeded("events", "a run", "shorten the horizon"))


def never_failed(limits: Limits) -> str:
    """Why a run that waited for a failure gives no MTTF, and what to do."""
    return (
        f"a run was still up after {limits.events:,} events, so the MTTF is infinite or too long "
        "for plain runs; use `shipram solve` or --rare, or raise --limit events=N"
    )
