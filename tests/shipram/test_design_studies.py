import itertools
import math

import networkx as nx
import pytest
from support.building import ask, exact, unit

import shipram


def series(**keys):
    parts = {"a": unit("$x", cost=3), "b": unit("$y"), "c": unit(0.1), "d": unit(0.25, cost=2)}
    parameters = {"x": {"value": 0.5, "range": [0.1, 1]}, "y": {"value": 0.2, "range": [0.1, 0.3]}}
    functions = {"t": {"all": list(parts)}}
    return shipram.build(
        keys,
        horizon=1,
        parameters=parameters,
        components=parts,
        functions=functions,
        measures=ask("t", "reliability"),
    )


def test_a_sweep_is_exact_and_simulated_on_common_random_numbers():
    rows = shipram.sweep(series(), {"x": [0.5, 0.501, 0.502], "y": [0.2]}, confidence=1 - 1e-6)
    for row in rows:
        assert row["exact"] == pytest.approx(math.exp(-row["x"] - 0.55))
        assert row["simulated_low"] < row["exact"] < row["simulated_high"]
    assert 0 <= rows[0]["simulated"] - rows[1]["simulated"] < 0.004


def test_the_tornado_puts_the_widest_swing_first():
    x, y = shipram.tornado(series())
    assert (x["parameter"], x["first"], y["last"]) == (
        "x",
        pytest.approx(math.exp(-0.65)),
        pytest.approx(math.exp(-1.15)),
    )


@pytest.mark.slow
def test_sobol_indices_of_a_sum():
    parts = {"a": {"failure": {"mean": "$x"}}, "b": {"failure": {"mean": "$y"}}}
    scenario = shipram.build(
        parameters={"x": 1, "y": 1},
        components=parts,
        functions={"t": {"standby": ["a", "b"]}},
        measures=ask("t", "mttf"),
    )
    rows = shipram.sobol(scenario, {"x": [1, 3], "y": [1, 2]}, samples=128)
    assert [row[key] for row in rows for key in ("first_order", "total_order")] == pytest.approx(
        [0.8, 0.8, 0.2, 0.2], abs=0.05
    )


def designs():
    parts = {"a": (0.5, 3), "b": (0.2, 1), "c": (0.1, 1), "d": (0.25, 2)}
    for size in range(5):
        for chosen in itertools.combinations(parts, size):
            value = math.prod(
                1 - (1 - math.exp(-rate)) ** (1 + (name in chosen))
                for name, (rate, _) in parts.items()
            )
            yield sum(parts[name][1] for name in chosen), value


@pytest.mark.parametrize("goal", [{"target": 0.55}, {"target": 0.7}, {"budget": 3}, {"budget": 4}])
def test_improve_finds_the_proven_best(goal):
    found = shipram.improve(series(), **goal).about
    if "target" in goal:
        assert found["cost"] == min(cost for cost, value in designs() if value >= goal["target"])
    else:
        assert found["value"] == pytest.approx(
            max(value for cost, value in designs() if cost <= goal["budget"])
        )
    assert found["proven"] and found["reached"]


def test_improve_says_when_it_is_greedy_or_falls_short():
    assert not shipram.improve(series(), target=0.99).about["reached"]
    parts = {f"c{i}": unit(0.01 * (i + 1)) for i in range(14)}
    many = shipram.build(
        horizon=1,
        components=parts,
        functions={"t": {"all": list(parts)}},
        measures=ask("t", "reliability"),
    )
    found = shipram.improve(many, budget=6).about
    assert not found["proven"]
    assert "greedily" in found["findings"][0]
    assert set(found["design"]) == {f"c{i}" for i in range(8, 14)}


def test_a_duplicated_board_still_only_passes_power_on():
    half = {"failure": {"probability": 0.5}}
    parts = {
        "dg": half | {"cost": 9},
        "p": half | {"needs": {"power": ["dg", "s"]}},
        "s": {"needs": {"power": "p"}},
    }
    scenario = shipram.build(horizon=1, components=parts, measures=ask("s", "availability"))
    assert shipram.improve(scenario, budget=1).about["value"] == pytest.approx(0.5 * 0.75)


def test_paired_differences_are_sharper_than_either_estimate():
    first, second = shipram.compare(
        [series(name="A"), series(name="B").with_parameters({"x": 0.52})], confidence=1 - 1e-6
    )
    assert second["exact_difference"] == pytest.approx(math.exp(-1.07) - math.exp(-1.05))
    assert second["difference_low"] < second["exact_difference"] < second["difference_high"] < 0
    assert (
        second["difference_high"] - second["difference_low"]
        < (first["simulated_high"] - first["simulated_low"]) / 3
    )


def test_designs_are_ranked_by_investment_and_loss():
    systems = [shipram.example(f"computer_{letter}") for letter in "ac"]
    ranked = shipram.compare(systems, runs=100).about["costs"]
    totals = [
        system.investment + sum(row.value for row in shipram.solve(system) if row.measure == "loss")
        for system in systems
    ]
    assert [row["total"] for row in ranked] == pytest.approx(sorted(totals))


def test_the_loss_adds_up_over_tasks_phases_and_causes():
    found = shipram.costs(shipram.example("computer_a"))
    assert sum(row["loss"] for row in found) == pytest.approx(found.about["loss"])
    assert {row["component"]: row["saving"] for row in found.about["components"]}[
        "tape_reader"
    ] == pytest.approx(0, abs=1e-6)


def test_the_smallest_stock():
    part = {"failure": {"rate": 0.002}, "repair": {"mean": 1e-6}, "store": "kits"}
    scenario = shipram.build(
        horizon=1000,
        stores={"kits": 0},
        components={"a": part},
        measures=ask("kits", "stockout_probability"),
    )
    found = shipram.spares(scenario, target=0.05)
    # Poisson demand.
    assert found.about["stock"] == 5 and found[1]["value"] == pytest.approx(1 - 3 * math.exp(-2))


def test_shares_of_a_network_from_a_graph():
    graph = nx.DiGraph([("dg", "radar", {"commodity": "power"})])
    shares = shipram.supply(
        shipram.build(network={"edges": graph, "failure": {"rate": 1}, "repair": {"rate": 3}})
    )
    assert list(shares.row(component="radar").values())[1:] == pytest.approx(
        [9 / 16, 1 / 4, 3 / 16]
    )


def ship(**route):
    parts = {
        "dg": {"in": "d1z1"},
        "gun": {"in": "d1z4"},
        "first": {"route": {"from": "dg", "to": "gun", "carries": "power"}},
        "second": {"route": {"from": "dg", "to": "gun", "carries": "power", **route}},
    }
    return {
        "layout": {"decks": 2, "zones": 4},
        "components": parts,
        "measures": ask("gun", "survival", hits=1),
    }


def test_routes_follow_the_grid_and_advice_has_exact_gains():
    assert shipram.build(ship(via="d2z1")).components[3].compartments == (
        "d1z1",
        "d2z1",
        "d2z2",
        "d2z3",
        "d2z4",
        "d1z4",
    )
    best = shipram.reroute(shipram.build(ship()), hits=1, keep=["dg", "gun", "first"])[0]
    assert exact(**ship()) == [pytest.approx(0.5)] and best["gain"] == pytest.approx(0.25)
    assert exact(**ship(via=best["compartment"])) == [pytest.approx(best["survival"])]
