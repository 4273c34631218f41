"""The numerical method's stated error holds for repairs that leave a part as old as before."""

import math

import numpy as np
import pytest
from scipy import stats
from support.building import ask
from support.minimal_repair import (
    simulated_failures,
    with_exponential_repairs,
    with_instant_repairs,
)

import shipram
from analytic.answer import Answer
from analytic.numerical.refinement import refined


def weibull(shape, shift=0):
    law = {"weibull": {"shape": shape, "scale": 1000, "shift": shift}}
    return law, stats.weibull_min(shape, shift, 1000)


LIVES = {
    **{f"weibull {shape}": weibull(shape) for shape in (0.6, 1.2, 1.5, 2.5, 4, 7)},
    "shifted weibull": weibull(1, shift=100),
    "gamma": ({"gamma": {"shape": 3, "scale": 300}}, stats.gamma(3, scale=300)),
    "early gamma": ({"gamma": {"shape": 0.6, "scale": 1700}}, stats.gamma(0.6, scale=1700)),
    "normal": ({"normal": {"mean": 1000, "sd": 300}}, stats.truncnorm(-10 / 3, np.inf, 1000, 300)),
    "lognormal": ({"lognormal": {"mu": 7, "sigma": 0.4}}, stats.lognorm(0.4, scale=math.exp(7))),
}


EARLY_LIVES = {
    **{f"weibull {shape}": weibull(shape) for shape in (0.05, 0.1, 0.2, 0.3, 0.35, 0.5, 0.8, 0.99)},
    **{
        f"gamma {shape}": ({"gamma": {"shape": shape, "scale": 1000}}, stats.gamma(shape, 0, 1000))
        for shape in (0.05, 0.3)
    },
    "lognormal": ({"lognormal": {"mu": 7, "sigma": 8}}, stats.lognorm(8, scale=math.exp(7))),
}


def cases(quick):
    """Each life with each interval. Those that are not listed as `quick` are marked slow."""
    return [
        pytest.param(name, every, marks=() if (name, every) in quick else pytest.mark.slow)
        for name in LIVES
        for every in (150, 600, 1500)
    ]


def solved(measure, law, horizon=None, **keys):
    part = {"failure": law, "repair": {"fixed": 0}, "restores": 0, "repair_cost": 1} | keys
    setting = {"horizon": horizon} if horizon else {}
    scenario = shipram.build(components={"a": part}, measures=ask("a", measure), **setting)
    (row,) = shipram.solve(scenario)
    return row


def assert_within_error(expected, measure, law, roughest=1e-3, horizon=None, **keys):
    row = solved(measure, law, horizon, **keys)
    assert row.value is not None, row.reason
    assert abs(row.value - expected) <= row.error <= roughest * expected


@pytest.mark.parametrize("restores", [1, 0.5])
@pytest.mark.parametrize(
    ("name", "every"), cases({("weibull 4", 600), ("weibull 7", 150), ("early gamma", 1500)})
)
def test_the_long_run_cost_is_the_cumulative_hazard_of_an_interval(name, every, restores):
    law, life = LIVES[name]
    plan = {"every": every, "restores": restores, "cost": 0.001}
    expected = with_instant_repairs(life, every, restores) + 0.001 / every
    assert_within_error(expected, "upkeep_rate", law, 0.01, maintenance=plan)


@pytest.mark.parametrize(("name", "every"), cases({("weibull 4", 150), ("shifted weibull", 1500)}))
def test_the_cost_over_a_horizon(name, every):
    law, life = LIVES[name]
    expected = -10 * life.logsf(every) - life.logsf(0.8 * every)
    plan = {"every": every}
    assert_within_error(expected, "upkeep", law, 0.01, horizon=10.8 * every, maintenance=plan)


@pytest.mark.parametrize(("name", "horizon"), cases({("weibull 1.2", 600)}))
def test_the_cost_without_maintenance(name, horizon):
    law, life = LIVES[name]
    assert_within_error(-life.logsf(horizon), "upkeep", law, 0.01, horizon=horizon)


@pytest.mark.parametrize(
    ("name", "every", "repair"),
    [
        ("weibull 4", 300, 5),
        *(
            pytest.param(name, every, repair, marks=pytest.mark.slow)
            for name in ("weibull 1.5", "weibull 2.5", "weibull 4", "gamma")
            for every, repair in ((300, 20), (500, 5))
        ),
    ],
)
def test_repairs_that_take_time_make_it_miss_maintenance(name, every, repair):
    law, life = LIVES[name]
    frequency = with_exponential_repairs(life, every, repair, steps=100)
    keys = {"repair": {"mean": repair}, "maintenance": {"every": every}}
    assert_within_error(frequency, "failure_frequency", law, **keys)
    assert_within_error(frequency * repair, "steady_unavailability", law, **keys)


@pytest.mark.parametrize("every", [5000, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", EARLY_LIVES)
def test_failures_at_the_youngest_ages_are_all_counted(name, every):
    law, life = EARLY_LIVES[name]
    plan = {"every": every}
    rate = with_instant_repairs(life, every)
    assert_within_error(rate, "upkeep_rate", law, 0.01, maintenance=plan)
    total = -2 * life.logsf(every) - life.logsf(0.4 * every)
    assert_within_error(total, "upkeep", law, 0.01, horizon=2.4 * every, maintenance=plan)


@pytest.mark.parametrize(("restores", "repair"), [(0, 500), (0.5, 0), (0.9, 50)])
@pytest.mark.parametrize("shape", [0.2, pytest.param(0.4, marks=pytest.mark.slow)])
def test_early_failures_with_imperfect_or_slow_repairs_agree_with_simulation(
    shape, restores, repair
):
    law, life = weibull(shape)
    expected, standard_error = simulated_failures(life, 5000, restores, repair)
    keys = {
        "restores": restores,
        "kijima": 2,
        "repair": {"mean": repair} if repair else {"fixed": 0},
    }
    row = solved("upkeep", law, 5000, **keys)
    assert abs(row.value - expected) <= row.error + 4 * standard_error <= 0.02 * expected


@pytest.mark.parametrize(
    ("shape", "keys"),
    [
        (0.1, {"restores": 0.5, "kijima": 1}),
        (0.1, {"restores": 0.5, "kijima": 2}),
        (0.1, {"repair": {"mean": 50}}),
        (0.05, {"restores": 1, "repair": {"mean": 50}}),
        (0.3, {"inspection": {"every": 500, "warning": 200}}),
    ],
)
def test_a_value_that_depends_on_ages_too_young_for_the_stages_is_withheld(shape, keys):
    row = solved("upkeep", weibull(shape)[0], 5000, maintenance={"every": 2000}, **keys)
    assert row.value is None
    assert "ages too young" in row.reason


@pytest.mark.parametrize(
    ("law", "every"), [(weibull(10)[0], 5000), (weibull(20)[0], 2500), (LIVES["gamma"][0], 600_000)]
)
def test_a_value_that_depends_on_a_cut_hazard_rate_is_withheld(law, every):
    row = solved("upkeep_rate", law, maintenance={"every": every})
    assert row.value is None
    assert "far beyond its usual life" in row.reason


@pytest.mark.parametrize(("shape", "shift"), [(0.1, 20), (0.5, 5), (0.55, 230)])
def test_a_hazard_rate_that_is_infinite_at_a_shift_is_withheld(shape, shift):
    row = solved("upkeep_rate", weibull(shape, shift=shift)[0], maintenance={"every": 1400})
    assert row.value is None
    assert "infinite at its `shift`" in row.reason


@pytest.mark.parametrize(
    ("life", "every"),
    [
        (({"gamma": {"shape": 0.985, "scale": 1000}}, stats.gamma(0.985, scale=1000)), 170),
        (weibull(1.3258, shift=2.25), 819.8),
    ],
)
def test_answers_that_settle_unevenly_are_within_their_error(life, every):
    law, frozen = life
    rate = with_instant_repairs(frozen, every)
    assert_within_error(rate, "upkeep_rate", law, maintenance={"every": every})


def test_answers_that_wander_are_not_trusted_when_the_last_two_agree():
    def wandering(count):
        return [Answer(1.01 if count >= 75 else 1 + 0.01 * np.sin(count), 0.0, "stages")]

    (answer,) = refined(wandering, are_chances=False)
    assert abs(answer.value - 1) <= answer.error
