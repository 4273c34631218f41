"""Each recommendation is written to a file, which must give the promised value when solved."""

from dataclasses import replace

import pytest
from support.building import ask, exact, unit
from support.every_key import FAMILIES, documents

import shipram

LIMITS = shipram.Limits(states=3000, events=20_000)
PLANT = """# Illustrative data.
format: 1
horizon: 1 y
parameters: {age: {value: 900, range: [100, 3000]}}
include: types.yaml
fmea: {table: parts.csv}
stores:
  seals: {stock: 2, reorder_at: 0, lead_time: {mean: 720}}  # ordered in batches
components:
  pump: {type: pump, store: seals}
  belt:
    failure: {weibull: {shape: 3, scale: 1000}}
    repair: {fixed: 0}
    repair_cost: 5
    maintenance: {every: $age, reset_by_repair: true, cost: 1}
functions: {cooling: {all: [pump, aux]}}
measures:
  - {measure: mean_availability, of: cooling, printed: {value: 0.5, source: made up}}
  - {measure: upkeep_rate, of: belt}
"""


@pytest.fixture
def plant(write):
    write("types.yaml", "types: {pump: {failure: {mean: 1000}, repair: {mean: 5}}}")
    write("parts.csv", "System,Part,MTBF (h),MTTR (h)\nAux,Fan,500,10\n")
    return write("plant.yaml", PLANT)


@pytest.mark.parametrize("target", ["new.yaml", "new.json", "elsewhere/new.yaml"])
@pytest.mark.parametrize(
    ("words", "row"),
    [
        ("improve --budget 2 --arrangement standby", 0),
        ("spares --target 0.95", 0),
        ("optimise --vary age=100:2000 --measure upkeep_rate", 1),
    ],
)
def test_the_written_file_gives_the_promised_value(command, plant, words, row, target):
    (plant.parent / "elsewhere").mkdir()
    status, advice, _ = command(*words.split(), "plant.yaml", "--apply", target, "--json")
    promised = advice.get("value") or advice["results"][-1]["value"]
    before, after = (shipram.solve(file) for file in (plant, plant.parent / target))
    assert status == 0 and after[row].value == pytest.approx(promised, rel=1e-4)
    assert after[row].value != pytest.approx(before[row].value, rel=1e-2)
    assert len(after) == 2 and after[0].printed is None
    if target.endswith(".yaml"):
        text = (plant.parent / target).read_text()
        assert "# ordered in batches" in text and "include:" in text and "reorder_at: 0" in text


def test_a_target_that_is_out_of_reach_writes_nothing(command, plant):
    status, out, err = command("spares", "plant.yaml", "--target", 0.9999, "--apply", "new.yaml")
    assert status == 3 and "No stock meets" in out and "nothing is applied" in err
    assert not (plant.parent / "new.yaml").exists()


@pytest.mark.parametrize(("target", "words"), [("plant.yaml", "an input"), ("new.xml", ".yaml")])
def test_a_wrong_file_is_refused_before_the_work(command, plant, target, words):
    status, out, err = command("improve", "plant.yaml", "--budget", 1, "--apply", target)
    assert (status, out) == (2, "") and words in err and plant.read_text() == PLANT


def test_a_parameter_of_a_library_is_set_in_the_scenario(command, plant):
    own = "parameters: {age: {value: 900, range: [100, 3000]}}\n"
    library = plant.parent / "types.yaml"
    library.write_text(library.read_text() + "\n" + own)
    plant.write_text(PLANT.replace(own, ""))
    words = "optimise plant.yaml --vary age=100:2000 --measure upkeep_rate --apply new.yaml --json"
    _, advice, _ = command(*words.split())
    written = plant.parent / "new.yaml"
    assert "# ordered in batches" in written.read_text() and "include:" in written.read_text()
    assert shipram.solve(written)[1].value == pytest.approx(advice["value"], rel=1e-4)


def test_a_value_that_an_alias_shares_changes_in_one_place(write):
    text = "format: 1\ncomponents: {a: {}}\nstores: {kits: &usual {stock: 1}, seals: *usual}\n"
    old = write("old.yaml", text)
    shipram.apply(old, {"stores": {"kits": {"stock": 4}}}, old.with_name("new.yaml"))
    assert [store.stock for store in shipram.load(old.with_name("new.yaml")).stores] == [4, 1]


def seals(store, **keys):
    pump = {"failure": {"mean": 1000}, "repair": {"mean": 5}, "store": "seals"}
    document = {"horizon": 8760, "measures": ask("pump", "mean_availability")}
    stores = {"seals": store | {"lead_time": {"mean": 720}}}
    return document | {"stores": stores, "components": {"pump": pump}} | keys


@pytest.mark.parametrize(
    ("store", "reorder_at"),
    [
        ({"stock": 2}, lambda stock: stock - 1),
        ({"stock": 2, "reorder_at": 1}, lambda stock: 1),
        ({"stock": "$n", "reorder_at": 0}, lambda stock: 0),
        ({"stock": "$n", "reorder_at": "$n - 3"}, lambda stock: stock - 3),
    ],
)
def test_the_reorder_point_stays_as_it_is_written(store, reorder_at):
    scenario = shipram.build(seals(store, parameters={"n": 4}))
    found = shipram.spares(scenario, target=0.985)
    for row in found:
        by_hand = seals({"stock": row["stock"], "reorder_at": reorder_at(row["stock"])})
        assert exact(**by_hand) == pytest.approx([row["value"]])
    assert [row["meets"] for row in found][-2:] == ["no", "yes"]
    assert shipram.solve(shipram.apply(scenario, found.about["edit"]))[0].value == row["value"]


def test_several_stores_keep_their_reorder_points():
    document = seals({"stock": 3, "reorder_at": 2}, measures=ask("both", "mean_availability"))
    document["stores"]["belts"] = {"stock": 1, "reorder_at": 0, "lead_time": {"mean": 300}}
    document["components"]["fan"] = unit(1e-3, 0.2, store="belts")
    scenario = shipram.build(document, functions={"both": {"all": ["pump", "fan"]}})
    found = shipram.spares(scenario, target=0.96).about
    for name, stock in found["stocks"].items():
        document["stores"][name]["stock"] = stock
    by_hand = shipram.build(document, functions={"both": {"all": ["pump", "fan"]}})
    assert shipram.apply(scenario, found["edit"]) == by_hand
    assert shipram.solve(by_hand)[0].value == pytest.approx(found["value"]) and found["proven"]


def test_a_parameter_that_two_stores_share_is_not_set_for_one():
    document = seals({"stock": "$n"}, parameters={"n": 0})
    document["stores"]["other"] = "$n"
    scenario = shipram.build(document)
    edit = shipram.spares(scenario, target=0.99, store="seals").about["edit"]
    sized, other = shipram.apply(scenario, edit).stores
    assert sized.stock > 0 and other.stock == 0


def test_a_target_that_validate_calls_met_needs_no_unit():
    asked = ask("pump", "steady_availability")
    scenario = shipram.build(
        components={"pump": {"failure": {"mean": 999}, "repair": {"mean": 1}}},
        measures=asked,
        targets=[asked[0] | {"at_least": 0.999}],
    )
    assert shipram.validate(scenario, runs=30).about["targets"][0]["met"]
    assert shipram.improve(scenario, target=0.999).about["design"] == []
    assert shipram.improve(scenario, target=0.999 + 1e-9).about["design"] == ["pump"]


def test_a_target_that_only_the_numerical_method_can_tell_needs_no_unit():
    life = {"failure": {"weibull": {"shape": 2, "mean": 100}}, "repair": {"mean": 10}}
    scenario = shipram.build(
        horizon=300,
        components={"a": life, "b": life},
        functions={"pair": {"standby": ["a", "b"]}},
        measures=ask("pair", "downtime"),
    )
    target = 1.005 * shipram.solve(scenario)[0].value
    assert shipram.improve(scenario, target=target, runs=200).about["design"] == []


def derated(**keys):
    modes = {"stop": unit(1 / 3000), "turbo": unit(1 / 1000, leaves=0.5)}
    dg = {"capacity": 2, "repair": {"mean": 100}, "modes": modes}
    return {
        "horizon": 8760,
        "components": dict.fromkeys(keys.pop("sets"), dg) | {"board": unit(1 / 40000, 0.1)},
        "measures": ask("power", "shortfall"),
    } | keys


@pytest.mark.parametrize("states", [3000, 2], ids=["exact", "simulated"])
def test_a_unit_with_a_derated_mode_can_be_bought(states):
    def plant(*sets):
        power = {"sum": list(sets), "when": "board", "demand": 2}
        return derated(sets=sets, capacities={"power": power})

    limits = shipram.Limits(states=states)
    found = shipram.improve(shipram.build(plant("dg")), budget=1, runs=2000, limits=limits).details
    (truth,) = exact(**plant("dg", "dg2"))
    assert found.units == ("dg",) and found.proven == (states > 2)
    assert found.chosen.value.value == pytest.approx(
        truth, abs=3 * found.chosen.value.margin + 1e-6
    )


def test_nothing_is_proven_while_a_component_is_left_out():
    power = {"sum": ["dg"], "when": "board", "demand": 2}
    scenario = shipram.build(derated(sets=["dg"], capacities={"power": power}))
    found = shipram.improve(scenario, budget=1, arrangement="standby").about
    assert found["design"] == ["board"] and not found["proven"]
    assert "leaving out dg" in found["findings"][0] and "proven" not in found["findings"][0]


def test_an_improved_scenario_is_improved_further_unit_by_unit():
    scenario = shipram.build(components={"pump": unit(1e-3, cost=2)}, measures=ask("pump", "mttf"))
    for lives in (2, 3):
        found = shipram.improve(scenario, budget=2, arrangement="standby").about
        assert (found["cost"], found["value"]) == (2, pytest.approx(1000 * lives))
        scenario = shipram.apply(scenario, found["edit"])
    assert shipram.improve(scenario, budget=2).details.left_out == ("pump",)


def test_changes_made_after_reading_are_not_lost_in_silence():
    scenario = replace(shipram.build(seals({"stock": 1})), horizon=100.0)
    with pytest.raises(shipram.InputError, match="after reading"):
        shipram.spares(scenario, target=0.9)


def test_each_change_of_a_layout_gives_the_promised_survival(tmp_path):
    compared = 0
    for document in documents(tmp_path, ["layout"]):
        scenario = shipram.build(document, measures=ask("gun", "survival", hits=2))
        found = shipram.reroute(scenario, reach=1).details
        gains = [change.gain for change in found.changes]
        assert gains == pytest.approx(sorted(gains, reverse=True)) and min(gains, default=1) > 0
        for change in found.changes:
            shipram.apply(scenario, change.edit, tmp_path / "new.yaml")
            assert shipram.solve(tmp_path / "new.yaml")[0].value == pytest.approx(change.survival)
            compared += 1
    assert compared > 8


@pytest.mark.slow
@pytest.mark.parametrize("arrangement", ["parallel", "standby", "shared"])
def test_added_units_give_the_promised_value_with_every_key(tmp_path, arrangement):
    compared = 0
    for document in documents(tmp_path, [name for name in FAMILIES if name != "chain"], most=8):
        scenario = shipram.build(document)
        options = {"arrangement": arrangement, "runs": 300, "limits": LIMITS}
        found = shipram.improve(scenario, budget=1, **options).details
        shipram.apply(scenario, found.edit, tmp_path / "new.yaml")
        written = shipram.load(tmp_path / "new.yaml").with_measures(document["measures"][:1])
        promised = found.chosen.value
        if promised.runs:
            (row,) = shipram.simulate(written, runs=300, plain=True, limits=LIMITS)
        else:
            (row,) = shipram.solve(written, limits=LIMITS)
        assert row.value == pytest.approx(promised.value, abs=1e-12)
        compared += bool(found.units)
    assert compared > 40
