"""The studies on capacities, against sums that can be done by hand."""

import math

import pytest
from support.building import ask, exact, unit

import shipram

SURE = 1 - 1e-6
NO_CHAINS = shipram.Limits(states=2)


def fixed(chance, capacity, **keys):
    return {"failure": {"probability": chance}, "capacity": capacity, **keys}


def plant(components, demand=None, measure="shortfall", **keys):
    power = {"sum": list(components)} | ({"demand": demand} if demand else {})
    return shipram.build(
        horizon=10,
        components=components,
        capacities={"power": power},
        measures=ask("power", measure),
        **keys,
    )


def assert_holds(row, column, truth):
    assert row[f"{column}_low"] - 1e-9 <= truth <= row[f"{column}_high"] + 1e-9, row


def crewed(**keys):
    parts = {
        name: unit(0.2, 0.5, crew="one", capacity=mw)
        for name, mw in zip("abc", (1, 2, 4), strict=True)
    }
    return plant(parts, {"table": [3, 6.5], "step": 2}, crews={"one": 1}, **keys)


def test_the_simulated_distribution_holds_the_exact_one():
    solved = shipram.capacity(crewed())
    simulated = shipram.capacity(crewed(), runs=4000, confidence=SURE, limits=NO_CHAINS)
    assert (solved.about["method"], simulated.about["method"]) == ("exact", "simulated")
    assert [row["capacity"] for row in solved] == [7, 6, 5, 4, 3, 2, 1, 0]
    assert sum(row["hours"] for row in solved) == pytest.approx(10)
    for truth, row in zip(solved, simulated, strict=True):
        for column in ("share", "hours", "below"):
            assert_holds(row, column, truth[column])
    assert_holds(simulated.about, "mean_capacity", solved.about["mean_capacity"])


def test_bands_add_their_levels_up():
    levels, bands = (shipram.capacity(crewed(), bands=count) for count in (40, 4))
    assert [row["capacity"] for row in bands] == [7, 5, 2.5, 0]
    within = [row["share"] for row in levels if 2.5 <= row["capacity"] < 5]
    assert bands[2]["share"] == pytest.approx(sum(within))


def test_the_shortfall_is_shared_by_what_each_return_makes_good():
    """With 1 + 4 against 4.5: alone they lack 0.5 and 3.5, and together 4.5, or 0.75 and 3.75."""
    scenario = plant({"small": fixed(0.5, 1), "large": fixed(0.5, 4)}, 4.5)
    found = shipram.downtime(scenario, runs=20_000, confidence=SURE)
    assert_holds(found.row(component="large"), "shortfall", 10 * (3.5 + 3.75) / 4)
    assert_holds(found.row(component="small"), "shortfall", 10 * (0.5 + 0.75) / 4)
    for table in (found.rows, found.about["waits"]):
        assert sum(row["shortfall"] for row in table) == pytest.approx(found.about["shortfall"])


@pytest.mark.parametrize("count", [3, 10, 14])
def test_with_all_out_each_unit_bears_its_rating_and_none_what_was_never_there(count):
    parts = {f"u{i}": fixed(1, i + 1) for i in range(count)}
    found = shipram.downtime(plant(parts, count * (count + 1) / 2 + 0.5), runs=2)
    shares = {row["component"]: row["shortfall"] / 10 for row in found}
    assert shares == pytest.approx({f"u{i}": i + 1 for i in range(count)} | {"(no component)": 0.5})


def test_a_table_of_demands_and_a_capacity_without_any():
    truth = shipram.solve(crewed())[0].value
    assert_holds(shipram.downtime(crewed(), runs=5000, confidence=SURE).about, "shortfall", truth)
    free = shipram.downtime(plant({"a": fixed(1, 3)}, measure="mean_capacity"), runs=2)
    assert free.about["shortfall"] == 30 and "full capacity" in str(free.about["notes"])


def test_rank_by_shortfall_exactly_and_by_runs():
    def scenario(**keys):
        parts = {"a": unit(0.2, 0.5, capacity=1, **keys), "b": unit(0.1, 0.5, capacity=4, **keys)}
        return plant(parts, 4.5, **({"stores": {"kits": 200}} if keys else {}))

    solved = shipram.rank(scenario(), by="shortfall")
    without_b = plant({"a": unit(0.2, 0.5, capacity=1), "b": {"capacity": 4}}, 4.5)
    gone = solved.about["shortfall"] - shipram.solve(without_b)[0].value
    assert (solved[0]["component"], solved[0]["shortfall"]) == ("b", pytest.approx(gone))
    # A store that never runs out changes nothing, but ties them, so that runs are made.
    simulated = shipram.rank(scenario(store="kits"), by="shortfall", runs=40_000)
    assert (solved.about["method"], simulated.about["method"]) == ("exact", "simulated")
    for truth, row in zip(solved, simulated, strict=True):
        margin = row["shortfall_high"] - row["shortfall_low"]
        assert row["shortfall"] == pytest.approx(truth["shortfall"], abs=1.5 * margin)


@pytest.mark.parametrize(
    ("arrangement", "mean"), [("parallel", 2 * 0.9 * 4 + 0.5), ("standby", 0.99 * 4 + 0.5)]
)
def test_a_further_unit_adds_its_rating_in_parallel_and_else_stands_in(arrangement, mean):
    scenario = plant({"large": fixed(0.1, 4), "small": fixed(0.5, 1)}, measure="mean_capacity")
    found = shipram.improve(scenario, budget=1, arrangement=arrangement).details
    assert found.units == ("large",) and found.chosen.value.value == pytest.approx(mean)


@pytest.mark.parametrize("measure", ["shortfall", "mean_capacity", "downtime"])
def test_screening_finds_the_large_unit_although_it_seldom_fails(measure):
    parts = {f"u{i}": unit(0.1, 0.5, capacity=1, crew="one") for i in range(13)}
    parts["large"] = unit(1e-6, 0.5, capacity=10, crew="one")
    scenario = plant(parts, 22, measure, crews={"one": 1})
    assert shipram.improve(scenario, budget=1, runs=400, limits=NO_CHAINS).details.units == (
        "large",
    )


def test_spares_optimise_sweep_and_compare_take_the_measures():
    def document(stock, rating="$rating"):
        return {
            "horizon": 100,
            "parameters": {"rating": 2},
            "stores": {"kits": stock},
            "components": {"dg": unit(0.02, 0.5, capacity=f"{rating} MW", store="kits", copies=2)},
            "capacities": {"power": {"sum": ["dg1", "dg2"], "demand": "3 MW"}},
            "measures": ask("power", "production_availability"),
        }

    values = [exact(**document(stock))[0] for stock in range(8)]
    scenario, enough = shipram.build(document(1)), next(i for i, v in enumerate(values) if v > 0.9)
    assert shipram.spares(scenario, target=0.9).about["stock"] == enough
    larger = exact(**document(1, 3))[0]
    assert shipram.sweep(scenario, {"rating": [3]}, runs=50)[0]["exact"] == pytest.approx(larger)
    assert shipram.optimise(scenario, {"rating": (1, 3)}).about["value"] == pytest.approx(larger)
    second = shipram.compare([scenario, shipram.build(document(1, 3))], confidence=SURE)[1]
    assert_holds(second, "difference", larger - values[1])


def test_redundancy_holds_the_worst_loss_against_each_phase():
    derated = {"modes": {"stops": unit(1), "fouled": unit(1) | {"leaves": 0.5}}}
    scenario = shipram.build(
        compartments=["aft"],
        voyage={"phases": [{"name": "sea", "duration": 5}, {"name": "work", "duration": 5}]},
        components={
            "dg1": derated | {"capacity": "3 MW"},
            "dg2": {"capacity": "2 MW", "in": "aft"},
            "dg3": {"capacity": "2 MW", "in": "aft"},
        },
        capacities={
            "power": {"sum": ["dg1", "dg2", "dg3"], "demand": {"sea": "3 MW", "work": "4.5 MW"}}
        },
    )
    found = shipram.redundancy(scenario, require="power")
    left = {row["name"]: row["power left"] for row in found}
    assert left == {"aft": 3, "dg1.stops": 4, "dg2": 5, "dg3": 5, "dg1.fouled": 5.5}
    assert list(left)[0] == "aft" and not found.details.passed
    margins = [(each.phase, each.margin, each.short_after) for each in found.details.capacities]
    assert margins == [("sea", 0, ()), ("work", -1.5, ("dg1.stops", "aft"))]


def test_the_shipped_plant_has_more_thrust_with_its_tie_closed_and_the_same_worst_case():
    found = shipram.redundancy(shipram.example("dp2_plant"))
    engine, board = found.row(name="dg1_engine"), found.row(name="swbd_port")
    assert (engine["tie_open left"], engine["tie_closed left"]) == (2.8 + 5.2, 8.4)
    assert board["tie_open left"] == board["tie_closed left"] == 5.2
    assert math.isclose(found.details.capacities[0].margin, 5.6 - 7.5)


def test_the_commands_and_pictures(command):
    command("example", "ieee_rts")
    status, found, _ = command("capacity", "ieee_rts.yaml", "-o", "curve.svg", "--json")
    assert status == 0 and found["unit"] == "MW" and found["demands"][1] == 2850
    _, found, _ = command("solve", "ieee_rts.yaml", "--measure", "mean_capacity", "--json")
    assert [row["of"] for row in found["results"]] == ["grid"]
    assert command("draw", "ieee_rts.yaml", "-o", "grid.svg")[0] == 0
    assert "'grid'" in command("capacity", "ieee_rts.yaml", "--of", "gird")[2]
    assert "is none" in command("rank", "ieee_rts.yaml", "--of", "u350", "--by", "shortfall")[2]
