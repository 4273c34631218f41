"""The figures behind a report, held against closed forms."""

import math

import pytest
from support.building import ask, unit

import shipram
from shipram.api.reviewing import review_of
from shipram.presentation.report import amounts
from shipram.studies import over_time
from shipram.studies.candidate_changes import Kind
from shipram.studies.estimate import Estimate
from shipram.studies.questions import Focus
from shipram.studies.study import studying

WORN = {"weibull": {"shape": 2, "scale": 500}}


def reviewed(runs=2000, **keys):
    scenario = shipram.build(keys)
    validation = shipram.validate(scenario, runs=200, neighbours=False)
    with studying({}, scenario.digest, runs, confidence=0.9999) as study:
        return review_of(study, scenario, validation, None)


def holds(estimate, value):
    return estimate.low - 1e-9 <= value <= estimate.high + 1e-9


def gains(review):
    return {each.change[:2]: each for each in review.remedies.tried}


@pytest.mark.parametrize(
    "measure", ["mean_availability", "mean_unavailability", "downtime", "mttf"]
)
def test_a_year_of_service_is_the_same_whatever_is_asked(measure):
    """With a life and a repair of 990 and 10 h, the start has faded within days."""
    parts = {"pump": {"failure": {"mean": 990}, "repair": {"mean": 10}}}
    service = reviewed(horizon="10 y", components=parts, measures=ask("pump", measure)).service
    assert service.unavailability.value == pytest.approx(0.01, rel=2e-4)
    assert service.hours.value == pytest.approx(87.6, rel=2e-4)
    assert service.outages.value == pytest.approx(8.76, rel=2e-4)


def test_a_short_horizon_is_not_stretched_to_a_year():
    service = reviewed(horizon=100, components={"a": unit(0.1, 1000)}).service
    assert service.period == 100 and service.outages.value == pytest.approx(10, rel=1e-3)


def test_a_second_unit_gains_what_theory_says_and_the_first_missed_target_leads():
    review = reviewed(
        components={"a": unit(0.01, 0.09), "b": unit(0.01, 0.19), "c": unit(0.01, 1)},
        functions={"both": {"all": ["a", "b"]}},
        measures=ask("c", "steady_availability"),
        targets=[
            {"measure": "steady_availability", "of": "c", "at_least": 0.9},
            {"measure": "steady_availability", "of": "both", "at_least": 0.9},
        ],
    )
    assert review.focus == Focus("both")
    found = gains(review)
    assert list(found) == [(Kind.SECOND_UNIT, "a"), (Kind.SECOND_UNIT, "b")]
    assert found[Kind.SECOND_UNIT, "a"].gain.value == pytest.approx((0.99 - 0.9) * 0.95)
    assert found[Kind.SECOND_UNIT, "b"].gain.value == pytest.approx(0.9 * (0.9975 - 0.95))


def test_a_change_that_gains_nothing_is_never_advised():
    """One unit never waits for its crew. Without its delay it is down for 10 h in place of 30."""
    part = {"failure": WORN, "repair": {"fixed": 10}, "delay": {"fixed": 20}, "crew": "one"}
    review = reviewed(
        crews={"one": 1}, components={"a": part}, measures=ask("a", "steady_availability")
    )
    found, life = gains(review), 500 * math.gamma(1.5)
    assert not found[Kind.ONE_MORE_REPAIRER, "one"].helps
    assert found[Kind.NO_DELAY, "a"].helps
    assert holds(found[Kind.NO_DELAY, "a"].gain, 30 / (life + 30) - 10 / (life + 10))


@pytest.mark.parametrize("second_is_first_due", [100, 50])
def test_units_that_are_served_at_once_are_advised_to_take_turns(second_is_first_due):
    """Served at once, the pumps take it down 3 times for 2 h. Nothing stands in for the motor."""

    def served(first):
        plan = {"every": 100, "duration": 2, "first": first}
        return {"failure": {"mean": 1e12}, "repair": {"mean": 1}, "maintenance": plan}

    review = reviewed(
        horizon=340,
        components={"a": served(100), "b": served(second_is_first_due), "motor": served(20)},
        functions={"pumps": {"any": ["a", "b"]}, "cooling": {"all": ["pumps", "motor"]}},
        measures=ask("cooling", "downtime"),
    )
    found = gains(review).get((Kind.MAINTAIN_IN_TURN, "cooling"))
    if second_is_first_due == 100:
        assert found.helps and found.gain.value == pytest.approx(6)
    else:
        assert found is None


def test_testing_twice_as_often_gains_what_theory_says():
    def down(interval):
        return 1 - -math.expm1(-1e-3 * interval) / (1e-3 * interval)

    part = {"failure": {"rate": 1e-3}, "repair": {"fixed": 0}, "test": {"every": 200}}
    review = reviewed(horizon=1000, components={"a": part}, measures=ask("a", "downtime"))
    gain = gains(review)[Kind.TEST_TWICE_AS_OFTEN, "a"].gain
    assert holds(gain, 1000 * (down(200) - down(100))) and gain.margin < 0.2 * gain.value


@pytest.mark.parametrize("is_solved", [True, False], ids=["solved", "simulated"])
def test_a_saw_is_averaged_over_periods(monkeypatch, is_solved):
    """Renewed every 10 h and never repaired, it has the same mean in each period."""
    if not is_solved:
        monkeypatch.setattr(over_time, "_solved_hours", lambda *_: None)
    part = {"failure": {"rate": 0.01}, "maintenance": {"every": 10}}
    scenario = shipram.build(
        horizon=1200, components={"a": part}, voyage={"phases": [{"name": "sea", "duration": 100}]}
    )
    with studying({}, scenario.digest, 2000, confidence=0.99999) as study:
        means = over_time.availability_over_time(study, scenario, Focus("a")).unavailability
    assert list(means) == [(100 * k, 100 * k + 100) for k in range(12)]
    assert all(holds(each, 1 + math.expm1(-0.1) / 0.1) for each in means.values())
    assert all(bool(each.runs) != is_solved for each in means.values())


def test_the_sensitivity_is_that_of_the_leading_question():
    review = reviewed(
        parameters={"rate": {"value": 0.01, "range": [0.005, 0.02]}},
        components={"a": unit("$rate"), "b": unit(1)},
        measures=ask("b", "mttf"),
        targets=[{"measure": "mttf", "of": "a", "at_least": 50}],
    )
    (row,) = review.results["tornado"]
    assert (row["first"], row["last"]) == pytest.approx((200, 50))


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        (Estimate.exactly(0.996802), "99.68 %"),
        (Estimate.exactly(0.871039), "87.1 %"),
        (Estimate.exactly(0.99999841), "99.99984 %"),
        (Estimate.exactly(1 - 1e-16), "100 %"),
        (Estimate(0.99221, 0.99186, 0.99254, "simulated"), "99.22 % (99.18 to 99.26 %)"),
        (Estimate(1.0, 0.9997, 1.0, "simulated"), "100.000 % (99.970 to 100.000 %)"),
    ],
)
def test_a_percentage_has_the_digits_that_tell(estimate, words):
    assert amounts.percent(estimate).in_full == words
