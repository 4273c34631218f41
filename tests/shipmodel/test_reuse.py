"""Types, modules, copies and libraries mean what they would if they were written out."""

import dataclasses
from pathlib import Path

import pytest
from support.building import ask, unit

import shipram
from shipram.examples import example_files

WEARING = {"weibull": {"shape": 2, "scale": 900}}
PUMP = {"failure": WEARING, "repair": {"mean": 5}, "maintenance": {"every": 100, "duration": 2}}


@pytest.mark.parametrize(
    ("use", "written_out"),
    [
        ("pump", PUMP),
        ({"type": "slow_pump"}, PUMP | {"duty": 0.5}),
        ({"type": "slow_pump", "duty": 0.2}, PUMP | {"duty": 0.2}),
        ({"type": "pump", "failure": {"mean": 7}}, PUMP | {"failure": {"mean": 7}}),
        (
            {"type": "pump", "failure": {"weibull": {"mean": 7}}},
            PUMP | {"failure": {"weibull": {"shape": 2, "mean": 7}}},
        ),
        (
            {"type": "pump", "maintenance": {"every": 50}},
            PUMP | {"maintenance": {"every": 50, "duration": 2}},
        ),
        ({"type": "pump", "maintenance": None}, {"failure": WEARING, "repair": {"mean": 5}}),
    ],
)
def test_a_use_overrides_its_type(use, written_out):
    types = {"pump": PUMP, "slow_pump": {"type": "pump", "duty": 0.5}}
    assert shipram.build(types=types, components={"a": use}) == shipram.build(
        components={"a": written_out}
    )


def test_defaults_lie_below_types_and_copies_are_numbered_or_lettered():
    short = shipram.build(
        defaults={"duty": 0.5, "cost": 3, "repair": {"lognormal": {"sigma": 1}}},
        types={"fan": {"duty": 0.2, "repair": {"lognormal": {"mu": 2}}}},
        components={"fan": {"type": "fan", "copies": 2}, "pump": {"copies": ["a"], "repair": None}},
    )
    fan = {"duty": 0.2, "cost": 3, "repair": {"lognormal": {"mu": 2, "sigma": 1}}}
    assert short == shipram.build(
        components={"fan1": fan, "fan2": fan, "pump_a": {"duty": 0.5, "cost": 3}}
    )


MODULES = {
    "pair": {
        "parameters": {"rate": 0.5, "repair": "10 * $rate"},
        "components": {"pump": unit("$rate", "$repair", copies=["a", "b"])},
        "common_cause": {"both": {"members": ["pump_a", "pump_b"], "beta": 0.1}},
        "up": {"any": ["pump_a", "pump_b"]},
    },
    "genset": {
        "inputs": ["fuel", "team"],
        "parameters": {"rate": 0.01},
        "components": {
            "engine": unit("$rate * $k", 1, needs={"fuel": "fuel"}, crew="team"),
            "cooling": {"module": "pair", "parameters": {"rate": "2 * $rate"}},
        },
        "dependencies": {"heat": {"trigger": "cooling.pump_a", "speeds": "engine", "factor": 2}},
    },
}
SETTING = {"parameters": {"k": 3}, "crews": {"fitters": 1}, "compartments": ["fore", "aft"]}
USE = {"module": "genset", "inputs": {"fuel": ["tank", "bunker"], "team": "fitters"}, "in": "aft"}


def test_nested_modules_with_inputs_parameters_and_places():
    modules = MODULES | {"genset": MODULES["genset"] | {"up": {"all": ["engine", "cooling"]}}}
    use = USE | {"parameters": {"rate": 0.02}, "components": {"cooling.pump_b": {"in": "fore"}}}
    short = shipram.build(
        SETTING, modules=modules, components={"tank": {}, "bunker": {}, "dg": use}
    )
    engine = unit(0.06, 1, needs={"fuel": ["tank", "bunker"]}, crew="fitters")
    pumps = ["dg.cooling.pump_a", "dg.cooling.pump_b"]
    assert short == shipram.build(
        SETTING,
        components={
            "tank": {},
            "bunker": {},
            "dg.engine": engine | {"in": "aft"},
            pumps[0]: unit(0.04, 0.4) | {"in": "aft"},
            pumps[1]: unit(0.04, 0.4) | {"in": "fore"},
        },
        functions={"dg.cooling": {"any": pumps}, "dg": {"all": ["dg.engine", "dg.cooling"]}},
        common_cause={"dg.cooling.both": {"members": pumps, "beta": 0.1}},
        dependencies={"dg.heat": {"trigger": pumps[0], "speeds": "dg.engine", "factor": 2}},
    )
    assert short.with_parameters({"k": 1}).logic.components["dg.engine"].failure.rate == 0.02


def test_the_shipped_plant_is_the_workload_written_with_modules():
    """The workload has the same laws by their scale and mu, rounded to an hour and to 0.001.

    It has levels of power that are worked out by hand, in place of the capacities.
    """
    short = shipram.example("dp2_plant")
    flat = shipram.load(Path(__file__).parents[2] / "benchmarks/workloads/dp2_plant.yaml")
    assert len(example_files()["dp2_plant"].read_text().splitlines()) < 150
    assert {each.name for each in set(flat.functions) - set(short.functions)} == {"gens_1"}
    assert (short.tasks[1:], short.voyage) == (flat.tasks[1:], flat.voyage)
    for ours, theirs in zip(short.components, flat.components, strict=True):
        assert vars(ours.failure) == pytest.approx(vars(theirs.failure), abs=0.5, rel=1e-12)
        assert getattr(ours.failure, "shape", ours.failure) == getattr(
            theirs.failure, "shape", theirs.failure
        )
        assert vars(ours.repair) == pytest.approx(vars(theirs.repair), abs=5e-4)
        assert dataclasses.replace(ours, failure=theirs.failure, repair=theirs.repair) == theirs


def test_downtime_is_grouped_by_type_module_and_use():
    set_of = {"components": {"pump": "pump", "motor": unit(0.02, 1)}}
    scenario = shipram.build(
        types={"pump": unit(0.01, 1)},
        modules={"set": set_of},
        components={"set": {"module": "set", "copies": 2}, "spare": "pump"},
        functions={"plant": {"all": ["set1", "set2", "spare"]}},
        suspend_when_down="plant",  # so that each has the share of its own failure rate
        horizon=1000,
        measures=ask("plant", "downtime"),
    )
    found = shipram.downtime(scenario, runs=2000, confidence=1 - 1e-6).details
    for portions, sevenths in (
        (found.types, {"set.motor": 4, "pump": 3}),
        (found.modules, {"set": 6, "(no module)": 1}),
        (found.uses, {"set1": 3, "set2": 3, "(no module)": 1}),
    ):
        assert {each.name for each in portions} == sevenths.keys()
        for each in portions:
            assert (
                each.share.low < sevenths[each.name] / 7 < each.share.high < each.share.low + 0.05
            )
        assert sum(each.hours.value for each in portions) == pytest.approx(found.hours.value)


def test_libraries_are_shared_skipped_in_folders_and_written_into_conversions(command, write):
    write(
        "lib/base.yaml", "parameters: {life: 100}\ntypes: {pump: {failure: {mean: $life}}, fan: {}}"
    )
    write("lib/sets.yaml", "include: base.yaml\nmodules: {set: {components: {pump: pump}}}")
    text = "format: 1\ninclude: [lib/sets.yaml, lib/base.yaml]\nparameters: {life: 50}\n"
    plant = shipram.load(write("plant.yaml", text + "components: {a: {module: set}}"))
    assert (shipram.solve(plant).row("mttf", "a").value, plant.notes) == (pytest.approx(50), ())
    assert len(command("check", ".", "--json")[1]["results"]) == 1
    assert "is a library" in command("check", "lib/base.yaml")[2]
    assert "also an input" in command("convert", "plant.yaml", "-o", "lib/base.yaml")[2]
    shipram.convert(plant, "whole.json")
    Path("lib/base.yaml").write_text("types: {pump: {falure: {}}}")
    assert shipram.load("whole.json") == plant
    assert "base.yaml:1: types.pump.falure: unknown key" in command("check", "plant.yaml")[2]


def module(**keys):
    return {"modules": {"m": {"components": {"a": {}}, **keys}}}


@pytest.mark.parametrize(
    ("keys", "entry", "words"),
    [
        ({"types": {"pump": {}}}, "pmup", "unknown type 'pmup'. Did you mean 'pump'"),
        ({"types": {"a": "b", "b": "a"}}, "a", "a -> b -> a"),
        ({"types": {"a": {"copies": 2}}}, "a", "'copies' goes only on an entry"),
        (module(components={"a": {"module": "m"}}), {"module": "m"}, "holds itself: m -> m"),
        (module(inputs="fuel"), {"module": "m"}, r"needs its input, as in: inputs: \{fuel"),
        (module(), {"module": "m", "parameters": {"k": 1}}, "unknown key 'k'"),
        (module(), {"module": "m", "components": {"b": {}}}, "unknown key 'b'"),
        (module(), {"module": "m", "copies": 2, "prefix": "p"}, "'pa' is defined twice"),
        (module(parameters={"k": 1}), {"module": "m"}, r"nothing in the module uses \$k"),
        (
            module(components={"a": {}, "b": {"needs": {"power": "a"}}}),
            {"module": "m"},
            "Say when the module is up",
        ),
        ({"include": "nowhere.yaml"}, {}, "no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes_are_named(keys, entry, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(keys, components={"x": entry})


def test_what_the_scenario_defines_and_never_uses_is_noted():
    scenario = shipram.build(module(), types={"pump": {}}, components={"x": {}})
    assert scenario.notes == ("types that are not used: pump", "modules that are not used: m")
