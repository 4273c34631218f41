"""Ratings, capacities and demands as people write them, and what is refused."""

import pytest
from support.building import ask, unit

import shipram

PARTS = {"a": {"capacity": "2 MW"}, "b": {"capacity": "500 kW"}, "plain": {}}
VOYAGE = {"phases": [{"name": "sea", "duration": 5}, {"name": "work", "duration": 5}]}
MODES = {"modes": {"fouled": unit(1) | {"leaves": 0.5}}}


def power(**keys):
    return {"capacities": {"power": {"sum": ["a", "b"], **keys}}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"capacities": {"power": {"sum": ["a", "plain"]}}}, "'plain' has no 'capacity'"),
        ({"capacities": {"power": {"sum": ["a", "bb"]}}}, "'b'"),
        ({"capacities": {"x": {"sum": ["y"]}, "y": {"min": ["x", "a"]}}}, "cycle"),
        ({"capacities": {"plain": {"sum": ["a"]}}}, "already names"),
        ({"capacities": {"power": {"sum": {"a": "2 MW", "b": "5 kN"}}}}, "a force"),
        ({"capacities": {"power": {"sum": {"a": "2 mw"}}}}, "unknown unit 'mw'"),
        (power(demand=2), "a plain number"),
        (power(demand="0 MW"), "nothing is ever asked"),
        (power(demand="-1 MW"), "0"),
        (power(demand={"sae": "1 MW"}) | {"voyage": VOYAGE}, "'sea'"),
        (power(demand={"table": [1, 2]}), "step"),
        (power(demand={"table": "none.csv", "step": 1}), "none.csv"),
        (power(when="idle") | {"functions": {"idle": {"not": "plain"}}}, "negation"),
        (power() | {"measures": ask("power", "shortfall")}, "needs a 'demand'"),
        (power() | {"measures": ask("power", "downtime")}, "mean_capacity"),
        (power() | {"tasks": {"job": {"share_of": "power"}}}, "with a demand"),
        (power() | {"components": PARTS | {"plain": MODES}}, "remove 'leaves'"),
        (
            power(demand={"sea": "1 MW"})
            | {"voyage": VOYAGE, "measures": ask("power", "shortfall", during="work")},
            "nothing is asked",
        ),
    ],
)
def test_mistakes(keys, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build({"horizon": 10, "components": PARTS} | keys)


def shortfall(table, **keys):
    demand = {"table": str(table), "step": "30 min", **keys}
    scenario = shipram.build(
        horizon=1, components=PARTS, measures=ask("power", "shortfall"), **power(demand=demand)
    )
    return shipram.solve(scenario)[0].value


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Hour,Load (kW)\n1,3500\n2,2600\n", {}),
        ("\ufeffHour;Demand [MW]\r\n1;3,5\r\n2;2,6\r\n\r\n", {}),
        ("Hour,Hotel kW,Total\n1,5,3.5 MW\n2,5,2600 kW\n", {"column": "Total"}),
        ("mw\n3.5\n2.6\n", {"column": "mw", "unit": "MW"}),
    ],
)
def test_tables_of_demands(write, text, keys):
    assert shortfall(write("load.csv", text), **keys) == pytest.approx((1 + 0.1) / 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hour,Load (MW)\n1,3\n2,\n3,2\n", "load.csv:3|row 3"),
        ("Hour,Load (MW)\n1,3\n\n3,2\n", "row 3 has no demand"),
        ("Hour,Load (MW)\n1,-3\n", "negative"),
        ("Hour,Load (kN)\n1,3\n", "a force"),
    ],
)
def test_faulty_tables(write, text, words):
    with pytest.raises(shipram.InputError, match=words):
        shortfall(write("load.csv", text))


def test_a_converted_scenario_still_finds_its_table(tmp_path):
    scenario = shipram.example("ieee_rts")
    shipram.convert(scenario, tmp_path / "grid.json")
    assert shipram.load(tmp_path / "grid.json") == scenario


def test_a_rating_that_nothing_uses_is_noted():
    assert "capacity of b" in str(
        shipram.build(components=PARTS, capacities={"x": {"sum": ["a"]}}).notes
    )
