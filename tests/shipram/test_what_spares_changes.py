"""`spares` changes only the stocks that it sizes, and says which those are."""

import pytest
from support.building import ask, repaired
from support.small_plants import kits

import shipram


def stocked(**keys):
    store = {"stock": 3, "lead_time": {"mean": 720}, "holding_cost": 1 / 8760}
    return shipram.build(
        stores={"seals": store, "ropes": store},
        components={
            "pump": repaired(1000, 5) | {"store": "seals"},
            "winch": repaired(500, 2) | {"store": "ropes"},
        },
        measures=ask("pump", "steady_availability"),
        **keys,
    )


def test_spares_leaves_an_unrelated_store_alone():
    target = {"measure": "steady_availability", "of": "winch", "at_least": 0.95}
    result = shipram.spares(stocked(targets=[target]), target=0.96)
    alone = shipram.spares(stocked(), target=0.96, store="seals").details.stock
    assert result.about["stocks"] == {"seals": alone, "ropes": 3}
    assert result.about["cost"] == pytest.approx(alone + 3)
    assert result.about["edit"] == {"stores": {"seals": {"stock": alone}}}
    notes = " ".join(result.about["notes"])
    assert "ropes keeps its stock" in notes
    assert "target for steady_availability of winch" in notes
    with pytest.raises(shipram.InputError, match="no component that takes parts from ropes"):
        shipram.spares(stocked(), target=0.96, store="ropes")


def test_a_reorder_point_follows_its_stock_wherever_else_the_parameter_stands():
    keys = {"store": {"reorder_at": "$n - 1"}, "measures": ask("pump", "steady_availability")}
    alone, shared = (
        shipram.spares(kits(**keys, **more), target=0.96).details
        for more in ({}, {"investment": "1000 * $n"})
    )
    assert alone.stocks == shared.stocks
    assert shared.stock == 2


def test_spares_sizes_the_store_that_is_measured_and_prices_only_those_that_it_sizes():
    def plant(measures):
        return shipram.build(
            horizon=1000,
            stores={
                "a": {"stock": 0, "holding_cost": 1},
                "b": 1,
                "c": {"stock": 0, "holding_cost": 2},
            },
            components={f"{name}_pump": repaired(1000, 1) | {"store": name} for name in "abc"},
            functions={"line": {"all": ["a_pump", "c_pump"]}},
            measures=measures,
        )

    # More than three failures have the chance 0.019, and more than two 0.080.
    found = shipram.spares(plant(ask("a", "stockout_probability")), target=0.05).about
    assert (found["store"], found["stock"]) == ("a", 3)
    found = shipram.spares(plant(ask("line", "mean_availability")), target=0.9).about
    assert found["proven"] and found["stocks"]["b"] == 1
    assert found["findings"][0].endswith("No cheaper mix does, with the stock of b as it is.")


def test_a_stock_that_stays_keeps_its_parameter():
    store = {"stock": "$stock", "lead_time": {"mean": 100}}
    part = {"failure": {"mean": 2000}, "repair": {"mean": 10}}
    plant = shipram.build(
        parameters={"stock": 1},
        stores={"a": store, "b": store},
        components={"p": part | {"store": "a"}, "q": part | {"store": "b"}},
        functions={"line": {"all": ["p", "q"]}},
        measures=[{"measure": "steady_availability", "of": "line"}],
    )
    target = shipram.solve(plant).rows[0].value - 1e-6
    found = shipram.spares(plant, target=target).about
    assert found["edit"] == {}


def test_spares_names_the_stores_whose_limit_it_gives():
    plant = shipram.build(
        horizon=1000,
        stores=dict.fromkeys("abc", 0),
        components={f"{name}_pump": repaired(1000, 1) | {"store": name} for name in "abc"},
        functions={"line": {"all": ["a_pump", "b_pump", "c_pump"]}},
        measures=ask("line", "mean_availability"),
    )
    # The pump without a spare alone keeps it below 1 - 1 / e.
    found = shipram.spares(plant, store=["a", "c"], target=0.9).about
    assert "if a and c never run out, the value is 0.63" in found["findings"][0]
