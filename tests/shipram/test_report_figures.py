"""Which questions a report asks, and how it scales a breakdown to their answers."""

from dataclasses import replace

import pytest
from support.building import ask, unit

import shipram
from shipmodel.model.measures import Query
from shipmodel.results import Row
from shipram.studies import outlook, reconciliation
from shipram.studies.capacity import CapacityDistribution, CapacityLevel
from shipram.studies.costs import Costs, LossSource, Saving
from shipram.studies.decisions import Decision
from shipram.studies.downtime import Downtime, Portion
from shipram.studies.estimate import SIMULATED, Estimate
from shipram.studies.questions import Focus
from shipram.studies.stated_targets import check_targets
from shipram.studies.study import studying
from shipram.studies.tornado import Swing, Tornado
from validation.verdicts import NO_SECOND_OPINION, Comparison


def about(value, arm):
    return Estimate(value, value - arm, value + arm, SIMULATED, 100)


def series(**parts):
    return {"components": parts, "functions": {"top": {"all": list(parts)}}}


@pytest.mark.parametrize(
    ("other", "expected"),
    [(unit(1, 1), True), (unit(1), False), ({"repair": {"mean": 1}}, False)],
    ids=["repaired", "never repaired", "never fails"],
)
def test_a_function_is_in_service_if_any_part_fails_and_any_is_restored(other, expected):
    plant = shipram.build(horizon=10, **series(idle={}, other=other))
    assert outlook.is_in_service(plant, Focus("top")) == expected
    assert not outlook.is_in_service(replace(plant, is_written_as_tree=True), Focus("top"))


def test_the_first_measure_leads_and_a_function_is_found_for_one_of_a_crew():
    measures = ask("team", "crew_utilisation", "crew_waiting_time")
    keys = series(a=unit(1, 1, crew="team"), b=unit(1, 1))
    plant = shipram.build(horizon=10, crews={"team": 1}, measures=measures, **keys)
    leading = outlook.leading_query(plant, [])
    assert leading.measure == "crew_utilisation"
    assert outlook.functions_of_interest(plant, leading) == [Focus("top")]


@pytest.mark.parametrize(
    ("horizon", "measure", "outages"),
    [("2 y", "mean_availability", 10.0), (None, "steady_availability", 5 / 6570)],
)
def test_a_year_of_service_counts_only_its_phases_and_uses_the_own_measure(
    horizon, measure, outages
):
    """Three quarters of the year, or 6,570 h, are at sea."""
    voyage = {"phases": [{"name": "sea", "duration": 18}, {"name": "port", "duration": 6}]}
    keys = {"horizon": horizon} if horizon else {}
    measures = ask("a", measure, during="sea")
    plant = shipram.build(voyage=voyage, components={"a": unit(1, 1)}, measures=measures, **keys)
    focus = Focus("a", during=("sea",))
    share, count = outlook.service_queries(plant, focus)
    assert share == plant.measures[0]
    answers = {q.key: Row.answering(q, value=v) for q, v in ((share, 0.99), (count, outages))}
    service = outlook.service_of(plant, focus, answers)
    figures = service.counted_hours, service.hours.value, service.outages.value
    assert figures == pytest.approx((6570, 65.7, 5))


@pytest.mark.parametrize(
    ("bracket", "runs", "expected"),
    [(0.01, 0.001, 0.01), (0.2, 0.1, 0.1), (0.2, 0.3, 0.2), (None, 0.3, 0.3)],
    ids=["a tight bracket", "tighter runs", "wider runs", "no bracket"],
)
def test_a_further_answer_is_the_tighter_of_a_bracket_and_runs(
    monkeypatch, bracket, runs, expected
):
    def rows(arm, **fields):
        figures = {"value": 1.0, "low": 1 - arm, "high": 1 + arm, **fields} if arm else {}
        return lambda *_, **__: [Row.answering(query, **figures)]

    query = Query("failures", "a")
    monkeypatch.setattr(outlook, "solve_rows", rows(bracket, bracket=True))
    monkeypatch.setattr(outlook, "simulate_rows", rows(runs, runs=100))
    plant = shipram.build(horizon=10, components={"a": unit(1, 1)}, measures=ask("a", "mttf"))
    with studying({}, plant.digest, None) as study:
        found = outlook.further_answers(study, plant, [*plant.measures, query])
    assert list(found) == [query.key] and found[query.key].high == 1 + expected


@pytest.mark.parametrize(
    ("ends", "limit", "expected"),
    [((9, 11), 20, (9, 11)), ((5, 15), 20, (9, 10)), ((9.5, 11.5), 11.2, (9, 10))],
    ids=["a tighter bracket", "tighter runs", "only the runs decide the target"],
)
def test_a_measure_has_one_answer_and_its_target_is_judged_by_that(ends, limit, expected):
    target = {"measure": "mttf", "of": "a", "at_most": limit}
    plant = shipram.build(components={"a": unit(1)}, measures=ask("a", "mttf"), targets=[target])
    (query,) = plant.measures
    exact = Row.answering(query, value=sum(ends) / 2, low=ends[0], high=ends[1], bracket=True)
    runs = Row.answering(query, value=9.5, low=8, high=11, runs=100, second_interval=(9, 10))
    row = Comparison("plant", exact, runs, runs, NO_SECOND_OPINION)
    answer = outlook.validated_answers(plant, [row])[query.key]
    assert (answer.low, answer.high) == expected
    (check,) = check_targets(plant, [row])
    assert check.is_met and check.value.value == answer.value


def scaled_hours(own, known):
    part = Portion("a", about(4, 2), about(0.5, 0.1), about(1, 1))
    found = Downtime("top", (), 100, own, about(2, 1), (), (part,), (), (), None)
    found = reconciliation.reconciled_downtime(found, known, None, about(1, 1))
    assert found.hours == known and found.shortfall is None
    assert found.phases[0].outages == part.outages and found.phases[0].share == part.share
    return tuple(found.phases[0].hours.interval)


def test_a_part_is_scaled_and_keeps_its_interval():
    own = about(8, 1)
    assert scaled_hours(own, about(10, 1)) == (5, 2, 6)
    assert scaled_hours(own, about(16, 1)) == (8, 2, 8)
    assert scaled_hours(own, about(2, 1)) == (1, 1, 6)
    assert scaled_hours(own, Estimate.exactly(5.0)) == (2.5, 2, 5)
    assert scaled_hours(about(0, 0), about(10, 1)) == (4, 2, 6)


def test_each_task_is_scaled_to_its_own_loss():
    losses = [("a", about(1, 1)), ("a", about(3, 2)), ("b", about(6, 1)), ("c", about(10, 1))]
    sources = tuple(LossSource(task, "all", "hours", loss) for task, loss in losses)
    found = Costs(100, about(20, 2), 0, sources, (Saving("pump", about(10, 5), None),), None)
    assert reconciliation.reconciled_costs(found, {}) == found
    scaled = reconciliation.reconciled_costs(found, {"a": about(6, 1), "b": about(8, 3)})
    assert [each.loss.value for each in scaled.sources] == [1.5, 4.5, 8, 10]
    assert scaled.sources[2].loss == about(8, 3)
    assert (scaled.loss.value, scaled.savings[0].saving.value) == (24, 12)


@pytest.mark.parametrize(
    ("demand", "is_banded", "expected"),
    [
        (4, False, [0.2, 0.2, 0.2, 0.2, 0.2]),
        (3, False, [0.2, 0.2, 0.2, 0.2, 0.2]),
        (4, True, [0.2, 0.2, 0.2, 0.2, 0.2]),
        (3, True, [0.3, 0.3, 0.3, 0.05, 0.05]),
        (9, False, [0.3, 0.3, 0.3, 0.05, 0.05]),
    ],
)
def test_the_levels_below_the_demand_add_up_to_the_unavailability(demand, is_banded, expected):
    shares = {8: 0.3, 6: 0.3, 4: 0.3, 2: 0.05, 0: 0.05}
    levels = tuple(
        CapacityLevel(
            level,
            about(share, 0.01),
            about(100 * share, 1),
            about(sum(each for lower, each in shares.items() if lower < level), 0.01),
        )
        for level, share in shares.items()
    )
    found = CapacityDistribution("power", "MW", (), 100, levels, is_banded, about(5, 1), (demand,))
    scaled = reconciliation.reconciled_levels(found, demand, about(0.4, 0.02)).levels
    assert [each.share.value for each in scaled] == pytest.approx(expected)
    assert [each.hours.value / 100 for each in scaled] == pytest.approx(expected)
    below = [sum(expected[i + 1 :]) for i in range(5)]
    assert [each.below.value for each in scaled] == pytest.approx(below)
    assert scaled == levels or scaled[2].below == about(0.4, 0.02)


@pytest.mark.parametrize(
    ("measure", "own", "known", "expected"),
    [
        ("mean_availability", (0.9, 0.8, 0.95), 0.8, (0.6, 0.9)),
        ("mean_availability", (0.9, 0.4, 0.95), 0.8, (0.0, 0.9)),
        ("unreliability", (0.2, 0.1, 0.6), 0.4, (0.2, 1.0)),
        ("mttf", (10, 5, 20), 20, (10, 40)),
    ],
)
def test_a_tornado_starts_from_the_answer(measure, own, known, expected):
    """Its figures are exact and the answer is not, as when a time limit stopped the validation."""
    base, first, last = map(Estimate.exactly, own)
    swing = Swing("life", (1, 2), first, last, abs(last - first))
    found = Tornado(Query(measure, "top"), base, (swing,), (), Decision(True))
    scaled = reconciliation.reconciled_tornado(found, about(known, 0.01))
    (bar,) = scaled.swings
    assert scaled.base.value == known and bar.last.method == SIMULATED
    assert (bar.first.value, bar.last.value) == pytest.approx(expected)
    assert bar.swing.value == pytest.approx(expected[1] - expected[0])
