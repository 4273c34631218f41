"""The figures that a report opens with: what it is about, and how available that is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from analytic.solver import solve_rows
from shipmodel.derived.phases import counted_hours, counted_share
from shipmodel.effort import within
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.studies.estimate import Estimate
from shipram.studies.outages.watch import YEAR
from shipram.studies.questions import Focus, main_question, of_nodes
from shipram.studies.stated_targets import best_answer
from shipram.studies.study import Study
from simulator.running.stopping import Goal, relative_width
from simulator.simulation import Settings, simulate_rows
from validation.verdicts import Comparison

Key = tuple[str, str, float | None, int | None, tuple[str, ...]]  # of a query
_MOST_FUNCTIONS = 3
_OVER_THE_HORIZON = (
    "mean_availability",
    "mean_unavailability",
    "operational_availability",
    "downtime",
)
_IN_THE_LONG_RUN = ("steady_availability", "steady_unavailability")
_PRECISION = 0.02


@dataclass(frozen=True)
class Service:
    """How available a function is.

    `hours` down and `outages` are those in one `period`, of which `counted_hours` lie in the phases
    that count.
    """

    focus: Focus
    period: float
    counted_hours: float
    unavailability: Estimate
    hours: Estimate
    outages: Estimate | None

    @property
    def availability(self) -> Estimate:
        """The share of the time that counts in which it is up."""
        return Estimate.exactly(1.0) - self.unavailability


def leading_query(scenario: Scenario, met: Sequence[bool | None]) -> Query:
    """That of the first target that is missed, else of the first target, else the first measure.

    `met` has the outcome of each target.
    """
    missed = (each for each, is_met in zip(scenario.targets, met, strict=True) if is_met is False)
    return next((each.query for each in (*missed, *scenario.targets)), scenario.measures[0])


def functions_of_interest(scenario: Scenario, leading: Query) -> list[Focus]:
    """The first few that are measured. That of the leading query comes first, if it has one."""
    asked = replace(scenario, measures=(leading, *scenario.measures))
    found = [Focus(query.of, during=query.during) for query in of_nodes(asked)]
    if not found and not scenario.chain:
        target, during = main_question(scenario, None, None)
        found = [Focus(target, during=during)]
    return list(dict.fromkeys(found))[:_MOST_FUNCTIONS]


def is_in_service(scenario: Scenario, focus: Focus) -> bool:
    """Whether it goes down and comes up again, so that hours down and outages mean something."""
    parts = scenario.logic.components_under(focus.target)
    goes_down = scenario.hits or any(p.fails_with_time or p.maintenance for p in parts)
    comes_up = any(part.is_restored for part in parts)
    return bool(goes_down and comes_up and not scenario.is_written_as_tree)


def period_of(scenario: Scenario) -> float:
    """A year; or the horizon if that is shorter, since the rest of the year would be a guess."""
    return min(scenario.horizon or YEAR, YEAR)


def hours_query(scenario: Scenario, focus: Focus) -> Query:
    """For its hours down within the horizon or, in the long run, per hour."""
    measure = "downtime" if scenario.horizon else "steady_unavailability"
    return Query(measure, focus.target, during=focus.during)


def remedy_query(scenario: Scenario, focus: Focus, leading: Query, is_wanting: bool) -> Query:
    """What the remedies for a function in service are to improve.

    That is its hours down, unless they could point to another part than the `leading` query does,
    and that query is about a capacity's amount or `is_wanting`: a target that is not surely met.
    """
    is_about_hours = leading.measure in _alike(scenario) and leading.of == focus.target
    matters = is_wanting or leading.kind.target == "capacity"
    if matters and not is_about_hours and leading.hits is None:
        return leading
    return hours_query(scenario, focus)


def _alike(scenario: Scenario) -> tuple[str, ...]:
    """The measures from which the hours down follow."""
    return _OVER_THE_HORIZON if scenario.horizon else _IN_THE_LONG_RUN


def service_queries(scenario: Scenario, focus: Focus) -> tuple[Query, Query]:
    """For its time down, and for its outages.

    The first is the scenario's own if it asks one, so that the figure is one that was validated.
    """
    alike = _alike(scenario)
    own = (
        query
        for query in scenario.measures
        if query.measure in alike and (query.of, query.during) == (focus.target, focus.during)
    )
    outages = "failures" if scenario.horizon else "failure_frequency"
    return next(own, hours_query(scenario, focus)), Query(
        outages, focus.target, during=focus.during
    )


def per_period(scenario: Scenario, focus: Focus) -> float:
    """What turns amounts in the horizon, or per hour that counts, into those of a period."""
    if scenario.horizon:
        return period_of(scenario) / scenario.horizon
    return YEAR * counted_share(scenario, focus.during)


def estimate_of(answers: Mapping[Key, Row], query: Query) -> Estimate | None:
    """Look up the answer to a query. None if it was not asked, or has no value."""
    row = answers.get(query.key)
    return None if row is None or row.value is None else Estimate.of(row)


def service_of(scenario: Scenario, focus: Focus, answers: Mapping[Key, Row]) -> Service | None:
    """From the answers to its `service_queries`. None if they give no time down."""
    asked, counted = service_queries(scenario, focus)
    if (share := estimate_of(answers, asked)) is None:
        return None
    span = counted_hours(scenario, focus.during, scenario.horizon) if scenario.horizon else 1.0
    if asked.measure == "downtime":
        share = share.scaled(1 / span)
    elif asked.kind.higher_is_better:
        share = Estimate.exactly(1.0) - share
    scale, outages = per_period(scenario, focus), estimate_of(answers, counted)
    count = outages.scaled(scale) if outages else None
    hours = span * scale
    return Service(focus, period_of(scenario), hours, share, share.scaled(hours), count)


def resource_queries(scenario: Scenario) -> list[Query]:
    """How much the stores and crews are called on, in all phases."""
    if not scenario.horizon:
        return []
    of_stores = ("parts_used", "stockout_probability")
    of_crews = ("crew_utilisation", "crew_waiting_time")
    return [
        *(Query(measure, store.name) for store in scenario.stores for measure in of_stores),
        *(Query(measure, crew.name) for crew in scenario.crews for measure in of_crews),
    ]


def validated_answers(scenario: Scenario, rows: Iterable[Comparison]) -> dict[Key, Row]:
    """Take the answer to each of the scenario's measures from its validation.

    A simulated one gets its second interval, in place of the far wider one that a verdict needs.
    """
    answers = {}
    for query, comparison in zip(scenario.measures, rows, strict=True):
        row = best_answer(scenario, query, comparison)
        low, high = row.second_interval or (row.low, row.high)
        answers[query.key] = replace(row, low=low, high=high)
    return answers


def further_answers(study: Study, scenario: Scenario, queries: Iterable[Query]) -> dict[Key, Row]:
    """Answer those queries that the scenario does not ask: exactly if possible, else by runs."""
    asked = {query.key for query in scenario.measures}
    new = tuple({query.key: query for query in queries if query.key not in asked}.values())
    if not new:
        return {}
    with within(study.allowance()):
        rows = solve_rows(replace(scenario, measures=new), study.limits, numerically=False)
    found = dict(zip((query.key for query in new), rows, strict=True))
    unsolved = tuple(query for query in new if not _is_sharp(found[query.key]))
    if unsolved:
        rows = _simulated(study, replace(scenario, measures=unsolved))
        for query, row in zip(unsolved, rows, strict=True):
            bracket = found[query.key]
            if bracket.value is None or relative_width(row) < relative_width(bracket):
                found[query.key] = row
    return found


def _is_sharp(row: Row) -> bool:
    return row.value is not None and (not row.bracket or relative_width(row) <= _PRECISION)


def _simulated(study: Study, scenario: Scenario) -> list[Row]:
    goal = None if study.runs else Goal(_PRECISION, study.events / 2)
    settings = Settings(runs=study.runs, goal=goal, limits=study.limits, probes=True)
    study.runner.deadline = study.deadline
    rows = simulate_rows(scenario, settings, study.runner)
    study.runner.stop_if_interrupted()
    return rows
