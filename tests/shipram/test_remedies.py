"""Advice on duplicates, stock, designs and routes follows from what is known, and no more."""

import pytest
from support.building import ask, unit

import shipram


@pytest.mark.parametrize("law", [{"probability": 0.01}, {"rate": 0.01}])
def test_a_common_cause_is_not_bought_twice(law):
    scenario = shipram.build(
        horizon=1,
        components={"a": {"failure": law}, "b": {"failure": law}, "valve": unit(1e-5)},
        functions={"pumps": {"any": ["a", "b"]}, "top": {"all": ["pumps", "valve"]}},
        common_cause={"intake": {"members": ["a", "b"], "beta": 0.1}},
        measures=ask("top", "unavailability"),
    )
    found = shipram.improve(scenario, budget=1).about
    assert found["design"] == ["valve"] and "not duplicated" in found["notes"][-1]


@pytest.mark.parametrize(
    ("arrangement", "lives"), [("parallel", 1 + 1 / 2 + 1 / 3), ("standby", 3), ("shared", 3)]
)
def test_units_that_share_running_hours_take_over_from_each_other(arrangement, lives):
    scenario = shipram.build(components={"pump": unit(1e-3)}, measures=ask("pump", "mttf"))
    found = shipram.improve(scenario, budget=2, most=2, arrangement=arrangement)
    assert found.about["value"] == pytest.approx(1000 * lives)


def test_spares_goes_on_over_a_plateau():
    """Each hit takes two parts, so an odd stock is no better than the even one below it."""
    part = {"in": 1, "repair": {"mean": 5}, "store": "kits"}
    scenario = shipram.build(
        horizon=1000,
        compartments=1,
        hits={"at": [100, 300, 500]},
        stores={"kits": 0},
        components={"a": part, "b": part},
        functions={"top": {"all": ["a", "b"]}},
        measures=ask("top", "mean_availability"),
    )
    found = shipram.spares(scenario, target=0.95)
    assert found.about["stock"] == 6 and found[2]["value"] == pytest.approx(found[3]["value"])


def test_a_design_without_tasks_does_not_win_on_cost():
    task = {"levels": [{"when": "a", "degree": 1}], "cost_per_hour": 10}
    common = {"horizon": 100, "investment": 5, "measures": ask("a", "mean_availability")}
    good = shipram.build(common, name="good", components={"a": unit(0.01, 1)}, tasks={"work": task})
    poor = shipram.build(common, name="poor", components={"a": unit(0.1, 1)})
    found = shipram.compare([good, poor], runs=100).about
    assert not found.get("costs")
    assert "poor has no costs for the task work" in " ".join(found["notes"])


def test_a_kept_cable_is_not_laid_anew():
    parts = {
        "dg": {"in": "d1z1"},
        "gun": {"in": "d1z4"},
        "cable": {"route": {"from": "dg", "to": "gun", "carries": "power"}},
    }
    scenario = shipram.build(
        layout={"decks": 2, "zones": 4}, components=parts, measures=ask("gun", "survival", hits=1)
    )
    # By moving an end, which shortens the cable.
    assert shipram.reroute(scenario, hits=1)[0]["gain"] > 0
    assert all(row["gain"] <= 0 for row in shipram.reroute(scenario, hits=1, keep="cable"))


def crowded(**keys):
    """Nine units with one repairer.

    Their chain has a million states, so a small limit leaves a bracket.
    """
    parts = {
        f"c{i}": unit("$x" if i == 0 else "$y" if i == 1 else 0.004 + i / 1000, 1, crew="crew")
        for i in range(9)
    }
    return shipram.build(
        keys,
        horizon=100,
        parameters={
            "x": {"value": 0.01, "range": [0.005, 0.02]},
            "y": {"value": 0.01, "range": [0.009, 0.011]},
        },
        crews={"crew": 1},
        components=parts,
        functions={"top": {"all": list(parts)}},
        tasks={"work": {"levels": [{"when": "top", "degree": 1}], "cost_per_hour": 1}},
        measures=ask("top", "steady_unavailability"),
    )


BRACKETS = {"limits": shipram.Limits(states=700)}


def one_repairer(rates):
    """The share of time in which any unit is down, from the product form of a queue with one server
    at rate 1.
    """
    weights = [1.0]
    for rate in rates:
        weights = [
            kept + n * rate * joined
            for n, (kept, joined) in enumerate(zip([*weights, 0], [0, *weights], strict=True))
        ]
    return 1 - 1 / sum(weights)


def test_a_tornado_keeps_its_brackets():
    found, others = shipram.tornado(crowded(), **BRACKETS), [0.004 + i / 1000 for i in range(2, 9)]
    row = found.row(parameter="x")
    assert found.about["method"] == "bracket" and row["swing_low"] < row["swing_high"]
    assert row["first_low"] <= one_repairer([0.005, 0.01, *others]) <= row["first_high"]
    swing = one_repairer([0.02, 0.01, *others]) - one_repairer([0.005, 0.01, *others])
    assert row["swing_low"] <= swing <= row["swing_high"]


def test_improve_proves_nothing_where_brackets_overlap():
    """The last unit fails at 0.012 an hour."""
    close, clear = (
        shipram.improve(crowded().with_parameters({"x": x}), budget=1, **BRACKETS)
        for x in (0.01201, 0.02)
    )
    assert not close.about["proven"] and "tell" in close.about["findings"][-1]
    assert clear.about["proven"] and clear.about["design"] == ["c0"]


@pytest.mark.parametrize(
    ("study", "options", "column"),
    [
        ("sobol", {"samples": 8}, "first_order"),
        ("supply", {}, "failed"),
        ("costs", {}, "loss"),
        ("improve", {"budget": 1}, "value"),
    ],
)
def test_no_study_takes_a_brackets_midpoint_for_exact(study, options, column):
    found = getattr(shipram, study)(crowded(), **options, **BRACKETS)
    assert found.about["method"] != "exact"
    assert found[0][f"{column}_low"] < found[0][f"{column}_high"]
