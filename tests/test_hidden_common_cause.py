"""Common causes of hidden failures: one draw of `detected` and `coverage` serves a whole shock."""

import math
from itertools import product

import pytest
from support.building import ask, assert_simulation_holds, exact, history

import shipram

RATE, INTERVAL, REPAIR, MISSION = 2e-7, 4380, 8, 43800
ARCHITECTURES = {"1oo1": (1, 1), "1oo2": (1, 2), "2oo2": (2, 2), "1oo3": (1, 3), "2oo3": (2, 3)}


def voted(channels, need, common_cause, measure="mean_unavailability", **setting):
    """The keys of a scenario in which `need` of these channels must be up."""
    return {
        "components": channels,
        "functions": {"trip": {"at_least": need, "of": list(channels)}},
        "common_cause": common_cause,
        "measures": ask("trip", measure),
        **setting,
    }


def channel(detected=0, coverage=1, rate=RATE, **test):
    return {
        "failure": {"rate": rate},
        "repair": {"mean": REPAIR},
        "detected": detected,
        "test": {"every": INTERVAL, "coverage": coverage, **test},
    }


def iec_61508(architecture, detected, beta, beta_detected, coverage=1, common_repair=REPAIR):
    """The average probability of failure on demand, by the formulas of IEC 61508-6, Annex B.

    The standard has no common-cause term for 2oo2, where one common failure counts twice.
    """
    hidden, seen = RATE * (1 - detected), RATE * detected

    def wait(divisor):
        return (coverage * INTERVAL + (1 - coverage) * MISSION) / divisor

    first, second, third = ((1 - detected) * wait(k) + REPAIR for k in (2, 3, 4))
    alone = (1 - beta) * hidden + (1 - beta_detected) * seen
    common = beta * hidden * (wait(2) + common_repair) + beta_detected * seen * common_repair
    return {
        "1oo1": RATE * first,
        "2oo2": 2 * RATE * first,
        "1oo2": 2 * alone**2 * first * second + common,
        "2oo3": 6 * alone**2 * first * second + common,
        "1oo3": 6 * alone**3 * first * second * third + common,
    }[architecture]


def assert_agrees_with_iec(value, architecture, *data):
    """The standard lets a common failure last one whole repair, and counts it twice in 2oo2.

    So it is an upper bound. With both put right, what remains is the error of its first order.
    """
    need, size = ARCHITECTURES[architecture]
    assert value <= 1.002 * iec_61508(architecture, *data)
    # The mean time until `need` of the repairs, which run side by side, have ended.
    outage = REPAIR * sum(1 / (size - done) for done in range(need))
    expected = iec_61508(architecture, *data, common_repair=outage)
    if architecture == "2oo2":
        detected, beta, beta_detected, coverage = data
        waiting = (coverage * INTERVAL + (1 - coverage) * MISSION) / 2
        twice = 2 * REPAIR - outage
        expected -= RATE * beta * (1 - detected) * (waiting + twice)
        expected -= RATE * beta_detected * detected * twice
    assert value == pytest.approx(expected, rel=0.02)


def grid(*axes, quick):
    return [
        pytest.param(*point, marks=() if point in quick else pytest.mark.slow)
        for point in product(*axes)
    ]


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(
    ("detected", "beta", "coverage"),
    grid(
        (0, 0.6, 0.9, 0.99),
        (0.02, 0.1, 0.2),
        (1, 0.9, 0.6),
        quick={(0.6, 0.02, 1), (0.99, 0.1, 1), (0, 0.1, 0.6), (0.9, 0.2, 0.9)},
    ),
)
def test_the_formulas_of_iec_61508(architecture, detected, beta, coverage):
    need, size = ARCHITECTURES[architecture]
    channels = {f"c{i}": channel(detected, coverage) for i in range(size)}
    groups = {"all": {"members": list(channels), "beta": beta}} if size > 1 else {}
    (value,) = exact(**voted(channels, need, groups, horizon=MISSION))
    assert_agrees_with_iec(value, architecture, detected, beta, beta, coverage)


@pytest.mark.parametrize("architecture", ["1oo2", "2oo3"])
def test_failure_modes_give_detected_failures_a_beta_of_their_own(architecture):
    need, size = ARCHITECTURES[architecture]
    modes = {
        "seen": {"failure": {"rate": 0.9 * RATE}},
        "unseen": {"failure": {"rate": 0.1 * RATE}, "test": {"every": INTERVAL, "coverage": 0.8}},
    }
    channels = {f"c{i}": {"modes": modes, "repair": {"mean": REPAIR}} for i in range(size)}
    groups = {
        mode: {"members": [f"{name}.{mode}" for name in channels], "beta": beta}
        for mode, beta in (("seen", 0.05), ("unseen", 0.1))
    }
    (value,) = exact(**voted(channels, need, groups, horizon=MISSION))
    assert_agrees_with_iec(value, architecture, 0.9, 0.1, 0.05, 0.8)


def only_shocks(channels, need=1, **factors):
    """All failures are common and repairs take almost no time, so only hidden shocks count."""
    channels = {name: keys | {"repair": {"mean": 1e-4}} for name, keys in channels.items()}
    group = {"members": list(channels), **(factors or {"beta": 1})}
    return voted(channels, need, {"all": group}, horizon=MISSION)


@pytest.mark.parametrize(
    ("factors", "share"),
    [
        ({"mgl": [1, 0.4]}, 0.4 + 3 * 0.6 / 2),
        ({"phi": [0, 0.6, 0.4]}, 0.4 + 3 * 0.6 / 2),
        ({"alpha": [0, 0.75, 0.25]}, 3 / 2.25),
    ],
)
def test_every_model_of_common_cause_draws_once(factors, share):
    channels = dict.fromkeys("abc", channel(detected=0.7))
    (value,) = exact(**only_shocks(channels, need=2, **factors))
    assert value == pytest.approx(share * RATE * 0.3 * INTERVAL / 2, rel=2e-3)


@pytest.mark.parametrize(
    ("other", "wait"),
    [({"first": INTERVAL / 2}, INTERVAL / 4), ({"every": INTERVAL / 3}, INTERVAL / 6)],
)
def test_the_next_test_of_any_member_ends_a_hidden_shock(other, wait):
    (value,) = exact(**only_shocks({"a": channel(0.8), "b": channel(0.8, **other)}))
    assert value == pytest.approx(RATE * 0.2 * wait, rel=2e-3)


def test_unequal_members_keep_their_own_chances_and_the_best_decides_for_all():
    keys = only_shocks({"a": channel(0.9, coverage=0.5), "b": channel(0.6, coverage=0.95)})
    keys["measures"] = [ask(name, "mean_unavailability")[0] for name in ("a", "b", "trip")]
    expected = [
        RATE * ((hidden - uncovered) * INTERVAL + uncovered * MISSION) / 2
        for hidden, uncovered in ((0.1, 0.05), (0.4, 0.02), (0.1, 0.02))
    ]
    assert exact(**keys) == pytest.approx(expected, rel=5e-3)
    assert "differ in 'detected' or 'coverage'" in " ".join(shipram.build(keys).notes)


def test_the_numerical_method_draws_once():
    keys = only_shocks(dict.fromkeys("ab", channel(0.8)))
    for part in keys["components"].values():
        part["repair"] = {"weibull": {"shape": 2, "mean": 0.1}}
    (row,) = shipram.solve(shipram.build(keys))
    assert row.method.startswith("numerical")
    assert row.value == pytest.approx(RATE * 0.2 * INTERVAL / 2, rel=2e-3)


@pytest.mark.parametrize("other", [channel(), channel(detected=1), {"failure": {"rate": RATE}}])
def test_a_shock_with_nothing_to_share_stays_as_it_was_stored(other):
    scenario = shipram.build(only_shocks({"a": channel(0.5), "b": other}))
    assert not any(part.shares_detection for part in scenario.components)
    assert not scenario.notes


@pytest.mark.parametrize("form", ["any", "standby"])
def test_both_engines_draw_once(form):
    often = {"rate": 2e-3, "every": 300}
    channels = {
        "a": channel(0.7, 0.5, **often) | {"maintenance": {"every": 1000}},
        "b": channel(0.4, 0.9, first=100, **often) | {"maintenance": {"every": 1000}},
        "c": channel(0.7, 0.5, duration=5, **often),
    }
    groups = {"all": {"members": list(channels), "mgl": [0.8, 0.5]}}
    keys = voted(channels, 1, groups, horizon=3000)
    keys["functions"] = {"trip": {form: list(channels)}}
    keys["measures"] += ask("b", "mean_unavailability")
    scenario = shipram.build(keys)
    for run in range(10):
        assert history(scenario, run=run)
    assert_simulation_holds(scenario, runs=20_000)


@pytest.mark.parametrize("rare", [False, True])
def test_the_simulated_probability_of_failure_on_demand(rare):
    rate = 1e-7 if rare else 2e-5
    keys = only_shocks(dict.fromkeys("ab", channel(0.95, rate=rate)))
    exposure = 0.05 * rate * INTERVAL
    expected = 1 + math.expm1(-exposure) / exposure
    (row,) = shipram.simulate(shipram.build(keys), runs=40_000, confidence=1 - 1e-6, rare=rare)
    assert expected / 2 < row.low <= expected <= row.high
