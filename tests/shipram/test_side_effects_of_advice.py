"""Advice must change what it names and nothing else, and must see all that bears on the measure."""

import math

import numpy as np
import pytest
from support.building import ask, repaired
from support.report_pages import plain
from support.small_plants import kits

import shipram
from shipmodel.derived.causes import bearing_on

WEAR = {"mtbf": 3000, "shape": 3, "random_fraction": 0.2}


def worn_pump(every=2000, law=WEAR, **keys):
    pump = {"failure": {"wear": law}, "repair": {"mean": 50}, "maintenance": {"every": every}}
    keys = {"horizon": 8760, "measures": ask("pump", "downtime")} | keys
    return shipram.build(components={"pump": pump}, **keys)


def warned_of_wear(result):
    return any("takes its 'interval'" in each for each in result.about["warnings"])


@pytest.mark.parametrize("plan", [{"every": 1000}, None])
def test_a_change_of_maintenance_leaves_a_wear_law_as_it_was(plan):
    (changed,) = worn_pump(changes={"pump": {"maintenance": plan}}).components
    assert changed.failure == worn_pump().components[0].failure
    assert changed.maintenance_interval == (1000 if plan else math.inf)


def test_so_it_does_for_modes_rows_of_a_sheet_and_fitted_laws(write):
    write("lives.csv", "age,failed\n300,1\n900,1\n1500,1\n1700,1\n1900,1\n2000,0\n2000,0\n")
    write("parts.csv", "System,Part,MTBF (h),MTTR (h),PM interval (h)\nAux,Fan,3000,50,2000\n")
    plant = """
format: 1
fmea: {table: parts.csv, wear: {shape: 3, random_fraction: 0.2}}
components:
  belt:
    failure: {fitted: {table: lives.csv, law: wear, shape: 3}}
    maintenance: {every: 2000 running hours}
  pump:
    maintenance: {every: 2000}
    modes:
      seal: {failure: {wear: {mtbf: 3000, shape: 3, random_fraction: 0.2}}}
      shaft: {failure: {wear: {mtbf: 3000, shape: 3, random_fraction: 0.2, interval: 5000}}}
"""
    before = shipram.load(write("before.yaml", plant))
    names = {part.written_as for part in before.components}
    changes = "".join(f"\n  {name}: {{maintenance: {{every: 500}}}}" for name in names)
    after = shipram.load(write("after.yaml", f"{plant}changes:{changes}"))
    assert [p.failure for p in after.components] == [p.failure for p in before.components]
    assert {part.maintenance.every for part in after.components} == {500}


def test_a_study_that_stretches_a_wear_law_warns():
    ends = {"every": [1000, 4000]}
    for law, is_stretched in ((WEAR, True), (WEAR | {"interval": 2000}, False)):
        plant = worn_pump("$every", law, parameters={"every": 2000})
        designs = [worn_pump(every, law, name=str(every)) for every in (1000, 2000)]
        results = (
            shipram.sweep(plant, ends, exact_only=True),
            shipram.tornado(plant, ends, runs=50, workers=1),
            shipram.sobol(plant, ends, samples=16, runs=50, workers=1),
            shipram.compare(designs, runs=50, workers=1),
        )
        assert [warned_of_wear(each) for each in results] == [is_stretched] * 4


@pytest.mark.parametrize(
    "tie",
    [
        {"dependencies": {"d": {"trigger": "b", "fails": ["a"]}}},
        {"dependencies": {"d": {"trigger": "b", "speeds": ["a"], "factor": 0}}},
        {"functions": {"pair": {"standby": ["b", "a"]}}},
        {
            "functions": {"pair": {"any": ["a", "b"]}},
            "changes": {"a": {"maintenance": {"every": 99, "duration": 1, "keep_up": "pair"}}},
        },
    ],
)
def test_what_bears_on_a_measure(tie):
    parts = {name: repaired(100, 1) for name in "abc"}
    plant = shipram.build(horizon=500, components=parts, measures=ask("a", "downtime"), **tie)
    assert bearing_on(plant, plant.measures[0]) & parts.keys() == {"a", "b"}


@pytest.mark.parametrize("is_exact", [True, False])
def test_the_total_counts_an_investment_that_the_parameter_changes(is_exact):
    keys = {
        "tasks": {"job": {"levels": [{"when": "pump", "degree": 1}], "cost_per_hour": 10}},
        "measures": ask("job", "loss"),
    }
    plant = kits(investment="5000 * $n", **keys)
    losses = shipram.sweep(plant, {"n": range(1, 7)}, exact_only=True)
    totals = [5000 * n + losses.row("loss", n=n)["exact"] for n in range(1, 7)]
    options = {} if is_exact else {"limits": shipram.Limits(states=2), "runs": 4000, "workers": 1}
    result = shipram.optimise(plant, {"n": [1, 6]}, total=True, **options)
    best = result.details.best
    assert bool(best.value.runs) != is_exact
    assert best.parameters == {"n": 1 + int(np.argmin(totals))}
    assert abs(best.value.value - min(totals)) <= 2 * best.value.margin + 1e-6
    for setting in result.details.curves["n"]:
        gap = totals[setting.parameters["n"] - 1] - min(totals)
        assert abs(setting.gap.value - gap) <= 2 * setting.gap.margin + 1e-6
    assert result.about["objective"].endswith("+ investment")
    constant = shipram.optimise(kits(investment=5000, **keys), {"n": [1, 6]}, total=True)
    assert constant.details.best.value.value == pytest.approx(totals[-1] - 30_000)


def test_optimise_warns_of_a_parameter_that_changes_nothing():
    plant = shipram.build(
        parameters={"life": 100, "other": 100},
        components={"pump": repaired("$life", 5), "fan": repaired("$other", 5)},
        measures=ask("pump", "steady_availability"),
    )
    (warning,) = shipram.optimise(plant, {"life": [50, 99], "other": [50, 99]}).about["warnings"]
    assert "varying 'other' changes no answer" in warning


def test_compare_says_that_added_units_have_no_price():
    plant = shipram.build(
        horizon=1000,
        components={"pump": repaired(1000, 50) | {"cost": 5000}},
        tasks={"work": {"levels": [{"when": "pump", "degree": 1}], "cost_per_hour": 10}},
        measures=ask("pump", "downtime"),
    )
    edit = shipram.improve(plant, budget=5000).about["edit"]
    for investment in (0, 5000):
        improved = shipram.apply(plant, edit | {"investment": investment})
        findings = shipram.compare([plant, improved], runs=100).about["findings"]
        assert ("leave out the price" in findings[-1]) == (not investment)


def test_reroute_names_what_it_cannot_move():
    plant = shipram.build(
        layout={"decks": 1, "zones": 4},
        components={"engine": {"in": ["d1z1", "d1z2"]}, "helm": {"in": "d1z4"}},
        functions={"sail": {"all": ["engine", "helm"]}},
        measures=ask("sail", "survival", hits=1),
    )
    assert any("not moved: engine" in note for note in shipram.reroute(plant).about["notes"])
    assert not shipram.reroute(plant, keep=["engine"]).details.not_moved


@pytest.mark.parametrize(("own", "is_warned"), [({"repair": {"mean": 50}}, True), ({}, False)])
def test_a_change_that_every_mode_overrides_is_warned_of(own, is_warned):
    modes = {"seal": repaired(500, 50), "motor": {"failure": {"mean": 900}, **own}}
    plant = shipram.build(
        components={"pump": {"modes": modes}}, changes={"pump": {"repair": {"mean": 5}}}
    )
    assert any("has its own 'repair'" in each for each in plant.warnings) == is_warned


@pytest.mark.parametrize("arrangement", ["standby", "parallel"])
def test_standby_units_warn_that_the_running_one_hides_nothing(arrangement):
    valve = repaired(500, 50) | {"test": {"every": 100}, "units": {arrangement: 2}}
    warnings = shipram.build(components={"valve": valve}).warnings
    assert any("noticed at once" in each for each in warnings) == (arrangement == "standby")


def test_an_option_that_is_given_twice_is_warned_of(command):
    command("example", "cooling")
    words = ("solve", "cooling.yaml", "--measure", "failures")
    assert "only the last counts" in command(*words, "--measure", "downtime")[2]
    assert "only the last counts" not in command(*words)[2]


def test_the_target_of_a_study_is_read_as_that_of_a_file(command):
    plant = shipram.build(
        horizon=1000, components={"pump": repaired(100, 10)}, measures=ask("pump", "downtime")
    )
    assert shipram.improve(plant, target="1 d").about["target"] == 24
    command("example", "spare_parts")
    status, _, error = command("spares", "spare_parts.yaml", "--target", "90")
    assert status == 2 and "write the target as 0.99 or 99 %" in error


def test_a_name_that_stands_for_copies_is_answered_with_all_of_them():
    with pytest.raises(shipram.InputError, match="'p1' and 'p2'"):
        shipram.build(components={"p": repaired(9, 1) | {"copies": 2}}, changes={"p": {"cost": 2}})


@pytest.mark.parametrize("left_out", [None, "upkeep", "loss", "holding"])
def test_the_total_names_each_cost_that_the_measures_leave_out(left_out):
    whose = {"upkeep": "pump", "loss": "job", "holding": "kits"}
    plant = kits(
        store={"holding_cost": "100 / y"},
        changes={"pump": {"repair_cost": 50}},
        tasks={"job": {"levels": [{"when": "pump", "degree": 1}], "cost_per_hour": 10}},
        measures=[{"measure": cost, "of": of} for cost, of in whose.items() if cost != left_out],
    )
    warnings = shipram.optimise(plant, {"n": [1, 2]}, total=True).about["warnings"]
    named = [warning.split(",")[0] for warning in warnings]
    assert named == (
        [f"--total leaves out the {left_out} of {whose[left_out]}"] if left_out else []
    )


@pytest.mark.parametrize("hits", [1, 2])
def test_reroute_says_if_the_scenario_asks_about_another_number_of_hits(hits):
    plant = shipram.build(
        layout={"decks": 1, "zones": 2},
        components={"a": {"in": "d1z1"}, "b": {"in": "d1z1"}},
        functions={"either": {"any": ["a", "b"]}},
        measures=[{"measure": "survival", "of": "either", "hits": 1}],
    )
    notes = shipram.reroute(plant, hits=hits).about["notes"]
    assert any("--hits 1" in note for note in notes) == (hits != 1)


def test_a_percentage_is_no_target_for_a_shortfall():
    keys = {
        "horizon": 100,
        "components": {"set": {"capacity": 10, "failure": {"mean": 1000}}},
        "capacities": {"power": {"sum": ["set"], "demand": 9}},
        "measures": [{"measure": "shortfall", "of": "power"}],
    }
    with pytest.raises(shipram.InputError, match="no share of the demand"):
        shipram.improve(shipram.build(**keys), target="2 %")
    target = {"measure": "shortfall", "of": "power", "at_most": "2 %"}
    [warning] = shipram.build(**keys, targets=[target]).warnings
    assert "no share of the demand" in warning and "taken as 0.02" in warning


@pytest.mark.slow
def test_the_report_says_that_an_added_unit_shares_the_calendar(tmp_path):
    plant = shipram.build(
        horizon=8760,
        components={
            "fan": repaired(1000, 10),
            "pump": repaired(1e5, 10) | {"maintenance": {"every": 1000, "duration": 100}},
        },
        functions={"line": {"all": ["fan", "pump"]}},
        measures=ask("line", "downtime"),
    )
    shipram.report(plant, tmp_path / "page.html", workers=1)
    text = plain((tmp_path / "page.html").read_text())
    assert "An added unit of pump is maintained and tested at the same times" in text


@pytest.mark.slow
def test_the_report_names_a_moved_first_test_and_tries_the_store_of_a_trigger(tmp_path):
    plant = shipram.build(
        horizon=8760,
        stores={"belts": {"stock": 0, "lead_time": {"mean": 1500}}},
        components={
            "valve": repaired(5000, 8) | {"test": {"every": 1000, "first": 500}},
            "fan": repaired(1000, 10) | {"store": "belts"},
        },
        dependencies={"heat": {"trigger": "fan", "speeds": ["valve"], "factor": 8}},
        measures=ask("valve", "downtime"),
    )
    shipram.report(plant, tmp_path / "page.html", workers=1)
    text = plain((tmp_path / "page.html").read_text())
    assert "Test valve twice as often, with half the time to the first" in text
    assert "Carry one more part in belts" in text
