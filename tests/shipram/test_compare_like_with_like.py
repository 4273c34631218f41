"""`compare` calls a design better only by amounts that mean the same in each."""

import pytest
from support.building import ask, exact, unit

import shipram


def power_plant(name, first, second, demand):
    parts = {"a": unit(5e-4, 0.02, capacity=first), "b": unit(5e-4, 0.02, capacity=second)}
    return shipram.build(
        name=name,
        horizon=8760,
        components=parts,
        capacities={"power": {"sum": ["a", "b"], "demand": demand}},
        measures=ask("power", "shortfall", "mean_capacity"),
    )


def test_capacities_are_in_the_unit_of_the_first_design():
    base = power_plant("base", "2 MW", "2 MW", "2.5 MW")
    in_mw, in_kw = (
        shipram.compare([base, power_plant("uprated", rating, "2 MW", "2.5 MW")], runs=200)
        for rating in ("2.5 MW", "2500 kW")
    )
    for one, other in zip(in_mw, in_kw, strict=True):
        assert other == pytest.approx(one)
    assert in_kw.details.advantages[0].lead.low > 0 and in_kw.about["units"] == {"power": "MW"}


@pytest.mark.parametrize("amounts", [("2 MVA",) * 3, (2, 2, 2)])
def test_capacities_of_different_kinds_are_refused(amounts):
    with pytest.raises(shipram.InputError, match="units of one kind"):
        shipram.compare([power_plant("a", "2 MW", "2 MW", "2 MW"), power_plant("b", *amounts)])


def priced(name, rate, measure, **keys):
    task = {"levels": [{"when": "pump", "degree": 1}], "cost_per_hour": 10}
    document = {"horizon": 1000, "measures": ask("pump", measure), "tasks": {"work": task}}
    return shipram.build(document | keys, name=name, components={"pump": unit(rate, 0.1)})


@pytest.mark.parametrize(
    ("measure", "is_judged"), [("downtime", False), ("mean_availability", True)]
)
def test_a_shorter_horizon_does_not_win(measure, is_judged):
    designs = [priced("good", 0.001, measure), priced("poor", 0.002, measure, horizon=100)]
    found = shipram.compare(designs, runs=50)
    assert [each.lead.high < 0 for each in found.details.advantages] == [True] * is_judged
    assert found.about["decided"] == is_judged
    assert not found.details.costs and "different horizons" in found.about["findings"][-1]


def test_a_loss_that_counts_fewer_phases_does_not_win():
    voyage = {"phases": [{"name": "sea", "duration": 10}, {"name": "port", "duration": 90}]}
    asked = ask("pump", "downtime")
    designs = [
        priced("good", 0.001, "downtime", voyage=voyage),
        priced(
            "poor", 0.002, "", voyage=voyage, measures=asked + ask("work", "loss", during="sea")
        ),
    ]
    found = shipram.compare(designs, runs=50)
    assert not found.details.costs and "different phases" in found.about["findings"][-1]


def test_upkeep_is_the_measure_of_that_name_and_misses_no_component():
    def design(stock):
        modes = {"seal": unit(0.01), "motor": unit(0.002)}
        return {
            "horizon": 1000,
            "stores": {"kits": {"stock": stock, "holding_cost": 0.1, "lead_time": {"mean": 50}}},
            "components": {
                "pump": {"modes": modes, "repair": {"mean": 5}, "repair_cost": 30},
                "fan": unit(0.01, 0.2, repair_cost=7, store="kits"),
            },
            "measures": [*ask(["pump", "fan"], "upkeep"), *ask("kits", "holding")],
        }

    designs = [shipram.build(design(stock), name=str(stock)) for stock in (1, 2)]
    costs = shipram.compare(designs, runs=50).about["costs"]
    assert len(costs) == 2
    for row in costs:
        pump, fan, holding = exact(**design(int(row["design"])))
        assert [row["upkeep"], row["holding"]] == pytest.approx([pump + fan, holding])
        assert row["total"] == pytest.approx(pump + fan + holding)


@pytest.mark.parametrize(("hours", "is_noted"), [(10, False), (50, True)])
def test_a_total_over_fewer_hours_at_sea_is_pointed_out(hours, is_noted):
    def design(name, at_sea):
        phases = [{"name": "sea", "duration": at_sea}, {"name": "port", "duration": 100 - at_sea}]
        asked = ask("pump", "downtime", during="sea")
        return priced(name, 0.001, "", voyage={"phases": phases}, measures=asked)

    notes = shipram.compare([design("a", 10), design("b", hours)], runs=50).about["notes"]
    assert any("over more hours" in each for each in notes) == is_noted


def test_a_design_without_costs_is_named():
    def design(name, **keys):
        pump = unit(0.001, 0.1) | keys
        asked = ask("pump", "downtime")
        return shipram.build(name=name, horizon=1000, components={"pump": pump}, measures=asked)

    found = shipram.compare([design("a", repair_cost=5), design("b")], runs=50)
    assert "total costs are not compared, as there are none for b" in found.about["notes"]
