"""Tests, imperfect repair, inspections, reordering and their costs, against textbook formulas.

Both the exact side and the simulation must give each value.
"""

import math

import pytest
from scipy import integrate, stats
from support.building import ask, assert_simulation_holds, unit

import shipram

WEAR = {"weibull": {"shape": 2.5, "scale": 1000}}
LIFE = stats.weibull_min(2.5, scale=1000)
AT_ONCE = {"fixed": 0}


def assert_both_give(expected, rel=1e-6, runs=2000, **keys):
    scenario = shipram.build(keys)
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(expected, rel=rel)
    assert_simulation_holds(scenario, expected, runs=runs)


def hidden(rate, every, **test):
    return {"failure": {"rate": rate}, "repair": AT_ONCE, "test": {"every": every, **test}}


def test_the_mean_unavailability_between_tests():
    x = 1e-3 * 400
    expected = 1 - (1 - math.exp(-x)) / x
    measures = ask("a", "mean_unavailability", "steady_unavailability")
    parts = {"a": hidden(1e-3, 400)}
    assert_both_give([expected, expected], horizon=2000, components=parts, measures=measures)


@pytest.mark.parametrize(("first", "factor"), [(100, 1 / 3), (50, 5 / 24)])
def test_staggering_the_tests_of_two_channels(first, factor):
    """To first order in the rate, the chance is that factor times (rate × interval)²."""
    parts = {"a": hidden(1e-6, 100), "b": hidden(1e-6, 100, first=first)}
    scenario = shipram.build(
        components=parts,
        functions={"trip": {"any": ["a", "b"]}},
        measures=ask("trip", "steady_unavailability"),
    )
    assert shipram.solve(scenario)[0].value == pytest.approx(factor * 1e-8, rel=2e-4)


@pytest.mark.parametrize(
    ("keys", "test", "found"),
    [({}, {"chance": 0.6}, 0.6), ({}, {"coverage": 0.7}, 0.7), ({"faulty_repair": 0.2}, {}, 0.8)],
)
def test_what_the_first_test_puts_right(keys, test, found):
    failed = 1 - math.exp(-0.4)
    expected = 1 - (1 - failed * (1 - found)) * math.exp(-0.1)
    parts = {"a": hidden(1e-3, 400, **test) | keys | {"repair": {"mean": 1e-5}}}
    assert_both_give([expected], components=parts, measures=ask("a", "unavailability", at=500))


def test_a_wearing_unit_is_no_younger_for_its_tests():
    """It is renewed at the first test after its failure, so a cycle is a whole number of tests."""
    cycle = 100 * sum(LIFE.sf(100 * k) for k in range(100))
    part = {"failure": WEAR, "repair": AT_ONCE, "repair_cost": 50}
    part["test"] = {"every": 100, "cost": 2}
    measures = ask("a", "steady_unavailability", "upkeep_rate")
    expected = [1 - LIFE.mean() / cycle, 50 / cycle + 2 / 100]
    assert_both_give(expected, rel=1e-4, runs=200, components={"a": part}, measures=measures)


@pytest.mark.parametrize("kijima", [1, 2])
def test_minimal_repairs_count_the_cumulative_hazard(kijima):
    part = {"failure": WEAR, "repair": AT_ONCE, "restores": 0, "kijima": kijima, "repair_cost": 1}
    keys = {"horizon": 2000, "components": {"a": part}, "measures": ask("a", "upkeep")}
    assert_both_give([2**2.5], rel=1e-3, **keys)


def test_minimal_repairs_between_overhauls_that_restore_in_part():
    """The overhauls leave the ages 200 and 300."""
    part = {"failure": WEAR, "repair": AT_ONCE, "restores": 0, "repair_cost": 1}
    part["maintenance"] = {"every": 400, "restores": 0.5}
    expected = sum(LIFE.logsf(age) - LIFE.logsf(age + 400) for age in (0, 200, 300))
    keys = {"horizon": 1200, "components": {"a": part}, "measures": ask("a", "upkeep")}
    assert_both_give([expected], rel=1e-3, **keys)


def test_the_cost_rate_of_replacing_at_an_age():
    plan = {"every": 450, "duration": 2, "reset_by_repair": True, "cost": 100}
    part = {"failure": WEAR, "repair": {"mean": 10}, "repair_cost": 500, "maintenance": plan}
    lasts = LIFE.sf(450)
    cycle = integrate.quad(LIFE.sf, 0, 450)[0] + 2 * lasts + 10 * (1 - lasts)
    expected = (100 * lasts + 500 * (1 - lasts)) / cycle
    assert_both_give([expected], runs=200, components={"a": part}, measures=ask("a", "upkeep_rate"))


def test_the_failures_that_inspections_miss():
    """Without wear, all intervals but the first are alike. An inspection sees the first 40 h."""
    looks = {"every": 100, "warning": 40, "chance": 0.7}
    part = {"failure": {"rate": 0.002}, "inspection": looks, "maintenance": {"cost": 1}}
    # What is renewed at an inspection may fail within the warning all the same.
    soon = 1 - math.exp(-0.002 * 40)
    lasts = (1 - soon + 0.7 * soon * (1 - soon)) * math.exp(-0.002 * 60)
    expected = math.exp(-0.2) * lasts**2
    asked = ask("a", "reliability", at=300)
    assert_both_give([expected], rel=1e-4, runs=50_000, components={"a": part}, measures=asked)


@pytest.mark.parametrize("lead_time", [{"mean": 40}, {"uniform": [20, 60]}])
def test_a_store_that_carries_none_adds_its_lead_time_to_each_repair(lead_time):
    assert_both_give(
        [50 / 150],
        rel=1e-4,
        runs=200,
        stores={"kits": {"stock": 0, "lead_time": lead_time}},
        components={"a": unit(0.01, 0.1, store="kits")},
        measures=ask("a", "steady_unavailability"),
    )


def test_holding_a_part_until_the_first_failure():
    assert_both_give(
        [3 * (1 - math.exp(-1)) / 0.01],
        horizon=100,
        stores={"kits": {"stock": 1, "holding_cost": 3}},
        components={"a": unit(0.01, 0.1, store="kits")},
        measures=ask("kits", "holding"),
    )


def test_importance_sampling_of_hidden_failures():
    parts = {"a": hidden(1e-6, 1000), "b": hidden(1e-6, 1000, first=500)}
    scenario = shipram.build(
        horizon=10_000,
        components=parts,
        functions={"trip": {"any": ["a", "b"]}},
        measures=ask("trip", "mean_unavailability"),
    )
    (row,) = shipram.simulate(scenario, rare=True, runs=4000, confidence=1 - 1e-6)
    assert row.low <= shipram.solve(scenario)[0].value <= row.high < 2 * row.low


def test_maintenance_that_waits_gets_a_solvable_neighbour():
    part = unit(0.01, 0.1, maintenance={"every": 50, "duration": 5, "keep_up": "either"})
    scenario = shipram.build(
        horizon=500,
        components={"a": part, "b": part},
        functions={"either": {"any": ["a", "b"]}},
        measures=ask("either", "mean_unavailability"),
    )
    (row,) = shipram.validate(scenario)
    assert row.exact.value is None and "maintenance that waits" in row.exact.reason
    assert row.has_confirmed_neighbour
