"""Scenarios that open but probably hold a slip: each gets a warning with its place and its fix."""

import pytest
from support.small_plants import with_life

import shipram
from shipram.examples import example_files
from shipram.presentation.report.input_data import upkeep_table


@pytest.mark.parametrize(
    ("module", "needs_both"),
    [
        ({"components": {"a": {}}}, True),
        ({"components": {"a": {}}, "up": {"all": ["a", "fuel"]}}, True),
        ({"components": {"a": {}}, "gates": {"lost": {"or": ["a", "fuel"]}}}, True),
        ({"components": {"a": {}}, "gates": {"lost": {"vote": 1, "of": ["a", "fuel"]}}}, True),
        ({"components": {"a": {}}, "up": {"at_least": 3, "of": ["a", "fuel"]}}, True),
        ({"components": {"a": {}}, "up": {"at_least": 1, "of": "fuel"}}, False),
        ({"components": {"a": {"module": "inner", "inputs": {"oil": "fuel"}}}}, True),
        ({"components": {"a": {"needs": {"fuel": "fuel"}}}}, False),
        ({"components": {"a": {}}, "functions": {"fed": {"any": "fuel"}}}, False),
    ],
)
def test_an_input_with_two_suppliers_warns_just_if_both_are_needed(module, needs_both):
    tank = {"failure": {"probability": 0.1}, "copies": 2}
    plant = shipram.build(
        modules={
            "set": {"inputs": "fuel", **module},
            "inner": {"inputs": "oil", "components": {"b": {}}},
        },
        components={"t": tank, "u": {"module": "set", "inputs": {"fuel": ["t1", "t2"]}}},
        measures=[{"measure": "availability", "of": "u", "at": 1}],
    )
    found = shipram.solve(plant)
    assert found[0].value == pytest.approx(0.81 if needs_both else 0.99)
    assert ["{any: [t1, t2]}" in each for each in found.about["warnings"]] == [True] * needs_both


def test_a_parameter_that_cannot_move_the_answer():
    plant, values = with_life(1000), {"life": [500, 2000], "work": [5, 20]}
    for found in (
        shipram.sweep(plant, values, exact_only=True, workers=1),
        shipram.sweep(
            plant, {name: iter(each) for name, each in values.items()}, runs=9, workers=1
        ),
        shipram.tornado(plant, values, workers=1),
        shipram.sobol(plant, values, samples=8, workers=1),
    ):
        [warning] = found.about["warnings"]
        assert warning.startswith("parameters.work: varying 'work' changes no answer")
    both = plant.with_measures([{"measure": ["mttf", "steady_availability"], "of": "pump"}])
    assert shipram.sweep(both, values, exact_only=True, workers=1).about["warnings"] == []


def engine(every, night=0.0, key="maintenance", **keys):
    phases = [{"name": "day", "duration": 12}, {"name": "night", "duration": 12, "ageing": night}]
    return shipram.build(
        horizon=24010,
        parameters={"tbo": "1000 rh"},
        voyage={"phases": phases},
        components={"engine": {"failure": {"rate": 0}, key: {"every": every, "cost": 1}, **keys}},
        measures=[{"measure": "upkeep", "of": "engine"}],
    )


@pytest.mark.parametrize(
    ("given", "tasks", "words"),
    [
        ({"every": 1000}, 24, "divide it by 0.5"),
        ({"every": "1000 / 0.5 * 1 clock hours"}, 12, None),
        ({"every": 1000, "night": 0.9}, 24, None),
        ({"every": "1000 running hours", "night": 0.9}, 24, "divide it by 0.95"),
        ({"every": "$tbo", "night": 0.9}, 24, "divide it by 0.95"),
        ({"every": "1000 rh", "night": 1, "duty": 0.5}, 12, None),
        ({"every": "1000 rh", "night": 1, "duty": 0.5, "key": "test"}, 24, "divide it by 0.5"),
        ({"every": 1000, "duty": 0.5, "key": "test"}, 24, None),
        ({"every": "1 y"}, 2, None),
        ({"every": "1 y", "duty": 0.5}, 1, "2 times as long"),
    ],
)
def test_intervals_that_count_other_hours_than_they_seem_to(given, tasks, words):
    found = shipram.solve(engine(**given))
    assert found[0].value == pytest.approx(tasks)
    assert [words in each for each in found.about["warnings"]] == [True] * bool(words)


def test_the_report_gives_intervals_in_clock_hours():
    assert upkeep_table(engine(500)).columns["maintenance"][0].startswith("every 500 clock hours")
    assert "(625 clock hours)" in upkeep_table(engine(500, duty=0.8)).columns["maintenance"][0]


def test_no_example_has_a_slip():
    assert {
        name: found for name in example_files() if (found := shipram.example(name).warnings)
    } == {}


def test_runs_that_saw_few_outages_do_not_show_that_a_parameter_is_idle():
    pump = {"failure": {"mean": 1e6}, "repair": {"mean": 10}, "crew": "deck", "copies": 2}
    scenario = shipram.build(
        horizon=100,
        parameters={"people": 1},
        crews={"deck": "$people"},
        components={"pump": pump},
        functions={"both": {"all": ["pump1", "pump2"]}},
        measures=[{"measure": "downtime", "of": "both"}],
    )
    found = shipram.tornado(scenario, {"people": [1, 2]}, runs=50, limits=shipram.Limits(states=1))
    assert (found.about["method"], found[0]["swing"]) == ("simulated", 0)
    assert found.about["warnings"] == []


def test_a_sweep_without_any_value_does_not_end_as_done(write, command):
    text = """format: 1
parameters: {life: 100}
crews: {crew: {size: 1}}
components: {pump: {copies: 3, failure: {mean: $life}, repair: {mean: 9}, crew: crew}}
functions: {f: {any: [pump1, pump2, pump3]}}
measures: [{measure: steady_availability, of: f}]
"""
    words = ["sweep", write("pumps.yaml", text), "--vary", "life=90,99", "--exact-only"]
    assert command(*words)[0] == 0
    assert command(*words, "--limit", "states=2")[0] == 3
