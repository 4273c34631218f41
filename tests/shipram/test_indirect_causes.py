"""Triggers, common causes and holds in rankings, cut sets and costs, against closed forms."""

import math

import pytest
from support.building import ask, unit

import shipram

EXACT, SIMULATED = {}, {"limits": shipram.Limits(states=2), "runs": 40_000}


def flooding(probability=1.0, rate=1e-6, **keys):
    """A pipe that floods two pumps, of which one is needed."""
    return shipram.build(
        keys,
        horizon=1000,
        components={"pipe": unit(1e-4), "a": unit(rate), "b": unit(rate)},
        functions={"top": {"any": ["a", "b"]}},
        dependencies={
            "flood": {"trigger": "pipe", "fails": ["a", "b"], "probability": probability}
        },
        measures=ask("top", "unavailability"),
    )


def failed_by(rate):
    return -math.expm1(-1000 * rate)


@pytest.mark.parametrize("probability", [1.0, 0.3])
def test_a_trigger_is_as_critical_as_the_outages_that_it_makes(probability):
    flood, both = probability * failed_by(1e-4), failed_by(1e-6) ** 2
    down = flood + (1 - flood) * both
    pipe = shipram.rank(flooding(probability)).row(component="pipe")
    assert pipe["criticality"] == pytest.approx(1 - both / down)
    assert pipe["reduction_worth"] == pytest.approx(down / both)


def test_a_trigger_is_a_cut_set_of_its_own():
    found = {tuple(row["components"]): row["probability"] for row in shipram.cutsets(flooding(0.3))}
    assert found == {
        ("pipe",): pytest.approx(0.3 * failed_by(1e-4)),
        ("a", "b"): pytest.approx(failed_by(1e-6) ** 2),
    }


def test_simulation_credits_the_trigger_too():
    ranked, cuts = shipram.rank(flooding(), **SIMULATED), shipram.cutsets(flooding(), **SIMULATED)
    assert ranked.about["method"] == cuts.about["method"] == "simulated"
    assert ranked.row(component="pipe")["criticality_low"] > 0.9
    assert cuts[0]["components"] == ["pipe"]


@pytest.mark.parametrize("options", [EXACT, SIMULATED], ids=["exact", "simulated"])
def test_a_common_cause_that_makes_nearly_all_outages_is_found(options):
    pump = unit(1e-3, 0.5)
    scenario = shipram.build(
        horizon=1000,
        components={"a": pump, "b": pump},
        functions={"top": {"any": ["a", "b"]}},
        common_cause={"intake": {"members": ["a", "b"], "beta": 0.2}},
        measures=ask("top", "unavailability"),
    )
    cut = shipram.cutsets(scenario, **options)[0]
    (shock,) = cut["components"]
    assert shock.startswith("intake")
    assert shipram.rank(scenario, **options).row(component=shock)["criticality"] > 0.9
    # Until the first of two repairs ends.
    assert cut["probability"] == pytest.approx(2e-4 / (2 * 0.5), rel=0.05)


def test_a_hold_counts_in_the_probability_of_a_cut_set():
    scenario = shipram.build(
        horizon=1000,
        components={"mains": unit(0.01, 1), "radar": unit(1e-4, 0.1)},
        functions={"battery": {"hold": "mains", "for": 5}, "top": {"all": ["battery", "radar"]}},
        measures=ask("top", "unavailability"),
    )
    radar, mains = shipram.cutsets(scenario)
    assert (radar["components"], radar["probability"]) == (["radar"], pytest.approx(1e-4 / 0.1001))
    assert (mains["components"], mains["probability"]) == (
        ["mains"],
        pytest.approx(0.01 / 1.01 * math.exp(-5)),
    )


@pytest.mark.parametrize("options", [EXACT, SIMULATED], ids=["exact", "simulated"])
def test_a_pump_that_never_fails_is_not_flooded(options):
    task = {"levels": [{"when": "top", "degree": 1}], "cost_per_loss": 100}
    found = shipram.costs(flooding(tasks={"cooling": task}), **options)
    shares = {row["component"]: row["share"] for row in found.about["components"]}
    assert shares == pytest.approx({"pipe": 1, "a": 1, "b": 1}, abs=1e-3)


def test_the_empty_cut_set_is_listed_by_both_methods():
    parts = {
        "given": {"failure": {"house": True}},
        "a": unit(0.1, 1, crew="crew"),
        "b": unit(0.2, 1, crew="crew"),
    }
    scenario = shipram.build(
        horizon=10, crews={"crew": 1}, components=parts, functions={"top": {"all": list(parts)}}
    )
    for options in (EXACT, SIMULATED):
        (row,) = shipram.cutsets(scenario, **options)
        assert (row["components"], row["probability"]) == ([], pytest.approx(1))
