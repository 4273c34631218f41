"""Each remedy of the report has the gain of the same change made by hand."""

from copy import deepcopy

import pytest
from support.building import ask, exact, repaired, unit
from support.reports import reported

import shipram
from shipram.presentation.report.input_data import _capacity
from shipram.studies.candidate_changes import Kind
from shipram.studies.single_changes import find_remedies
from shipram.studies.study import studying


def remedies(document, stores=()):
    """The remedies by kind, after each one's edit has been solved anew."""
    scenario = shipram.build(document)
    blame = {part.name: 1.0 for part in scenario.components}
    with studying({"workers": 1}, scenario.digest, None) as study:
        found = find_remedies(study, scenario, scenario.measures[0], blame, stores).tried
    (now,) = exact(**document)
    for remedy in found:
        after = shipram.solve(shipram.apply(scenario, remedy.edit))[0].value
        assert remedy.gain.value == pytest.approx(now - after, abs=1e-9)
    return {remedy.change.kind: remedy for remedy in found}


def gain(document, **changes):
    return pytest.approx(exact(**document)[0] - exact(**document | changes)[0])


def test_a_standby_pump_gets_another_standby():
    pump = unit(0.01, 0.05)
    document = {
        "horizon": 500,
        "components": {"pump": pump | {"copies": 2}},
        "functions": {"pumps": {"standby": ["pump1", "pump2"]}},
        "measures": ask("pumps", "downtime"),
    }
    found = remedies(document)
    assert Kind.SECOND_UNIT not in found
    assert found[Kind.STANDBY_UNIT].gain.value == gain(
        document,
        components={"pump": pump | {"copies": 3}},
        functions={"pumps": {"standby": ["pump1", "pump2", "pump3"]}},
    )


def test_one_more_part_and_repairer_change_nothing_else():
    seals = {"stock": 2, "reorder_at": 0, "lead_time": {"mean": 100}}
    document = {
        "horizon": 500,
        "parameters": {"people": 1},
        "crews": {"deck": "$people"},
        "stores": {"seals": seals},
        "components": {"pump": unit(0.01, 0.05, crew="deck", store="seals", copies=2)},
        "functions": {"pumps": {"any": ["pump1", "pump2"]}},
        "measures": ask("pumps", "downtime"),
    }
    found = remedies(document, ["seals"])
    more_seals = {"seals": seals | {"stock": 3}}
    assert found[Kind.ONE_MORE_PART].gain.value == gain(document, stores=more_seals)
    assert found[Kind.ONE_MORE_REPAIRER].gain.value == gain(document, crews={"deck": 2})


def test_delays_and_tests_change_in_every_mode():
    modes = {"leak": unit(1e-3, test={"every": 200}), "stuck": unit(2e-3, delay={"mean": 30})}
    valve = {"modes": modes, "repair": {"mean": 5}, "delay": {"mean": 10}, "test": {"every": 100}}
    document = {
        "horizon": 400,
        "components": {"valve": valve},
        "measures": ask("valve", "downtime"),
    }
    found = remedies(document)
    prompt, tested = deepcopy(valve), deepcopy(valve)
    del prompt["delay"], prompt["modes"]["stuck"]["delay"]
    tested["test"]["every"], tested["modes"]["leak"]["test"]["every"] = 50, 100
    assert found[Kind.NO_DELAY].gain.value == gain(document, components={"valve": prompt})
    assert found[Kind.TEST_TWICE_AS_OFTEN].gain.value == gain(
        document, components={"valve": tested}
    )


def test_a_part_of_a_module_is_maintained_twice_as_often():
    def module(every, first):
        life = {"weibull": {"shape": 3, "scale": 300}}
        belt = {"failure": life, "maintenance": {"every": every, "first": first}}
        return {"drive": {"components": {"belt": belt}}}

    document = {
        "horizon": 1000,
        "modules": module(200, 120),
        "components": {"fan": {"module": "drive"}},
        "measures": ask("fan", "downtime"),
    }
    found = remedies(document)[Kind.MAINTAIN_TWICE_AS_OFTEN]
    assert found.helps and found.gain.value == gain(document, modules=module(100, 60))


def test_more_maintenance_does_not_make_a_part_wear_faster():
    def pump(every, **law):
        life = {"wear": {"mtbf": 300, "shape": 3, "random_fraction": 0.2, **law}}
        return {"pump": {"failure": life, "maintenance": {"every": every}}}

    document = {"horizon": 1000, "components": pump(200), "measures": ask("pump", "downtime")}
    found = remedies(document)[Kind.MAINTAIN_TWICE_AS_OFTEN]
    assert found.helps and found.gain.value == gain(document, components=pump(100, interval=200))


def test_a_part_that_makes_the_main_cause_age_faster_is_duplicated_too():
    scenario = shipram.build(
        components={"fan": unit(1e-3, 5e-3), "drive": unit(5e-5, 1e-2)},
        dependencies={"hot": {"trigger": "fan", "speeds": ["drive"], "factor": 30}},
        measures=ask("drive", "steady_unavailability"),
    )
    with studying({"workers": 1}, scenario.digest, None) as study:
        found = find_remedies(study, scenario, scenario.measures[0], {"drive": 1.0}, ()).tried
    assert {each.change.subject for each in found if each.helps} == {"fan", "drive"}


def best_remedy(document):
    """Its line on the report's first screen, and its row in the workbook."""
    report = reported(shipram.build(document))
    return report.page.first["Best remedies"][0], report.sheets["remedies"][0]


@pytest.mark.parametrize(("least", "best"), [(0.8, "often"), (0.1, "long1")])
def test_a_missed_target_decides_what_the_remedies_improve(least, best):
    """One part causes nearly all outages, and three others nearly all hours."""
    parts = {"often": unit(1 / 500, 5)}
    parts |= {f"long{i}{'x' * (i - 1)}": unit(5e-5, i / 300) for i in (1, 2, 3)}
    document = {
        "horizon": 720,
        "components": parts,
        "functions": {"top": {"all": list(parts)}},
        "measures": ask("top", "reliability"),
        "targets": [{"measure": "reliability", "of": "top", "at_least": least}],
    }
    line, row = best_remedy(document)
    assert line.startswith(f"Duplicate {best}: {'raises' if best == 'often' else 'saves'}")
    if best == "often":
        doubled = parts | {"often": parts["often"] | {"units": {"parallel": 2}}}
        assert -row["gain"] == gain(document, components=doubled)


def test_the_remedies_of_a_capacity_improve_what_it_gives():
    """The small units keep it below the demand for longer, but the bus takes away far more."""
    parts = {"bus": unit(1 / 2000, 1 / 60), "main": unit(1e-5, 0.1, capacity=950)}
    parts |= {name: unit(1 / 500, 0.01, capacity=25) for name in ("wind", "sun")}
    document = {
        "horizon": 2000,
        "components": parts,
        "capacities": {"power": {"sum": ["main", "wind", "sun"], "demand": 1000, "when": "bus"}},
        "measures": ask("power", "shortfall"),
    }
    line, row = best_remedy(document)
    doubled = parts | {"bus": parts["bus"] | {"units": {"parallel": 2}}}
    assert line.startswith("Duplicate bus: lowers")
    assert row["gain"] == gain(document, components=doubled)


SLOW = {"shaft": repaired(20000, 50), "gear": repaired(25000, 50), "rudder": repaired(30000, 50)}


@pytest.mark.parametrize(
    ("best", "part", "task", "target"),
    [
        (
            "trip",
            repaired(200, 0.02),
            {"levels": [{"when": "all", "degree": 1}], "cost_per_loss": 1000, "cost_per_hour": 1},
            {"measure": "loss", "of": "sail", "at_most": 10000},
        ),
        (
            "turbo",
            repaired(500, 100),
            {"levels": [{"when": "all", "degree": 1}, {"when": "slow", "degree": 0.4}]},
            {"measure": "effectiveness", "of": "sail", "at_least": 0.97},
        ),
    ],
)
def test_the_best_remedy_for_a_target_need_not_cause_many_hours_down(best, part, task, target):
    document = {
        "horizon": 8760,
        "components": SLOW | {best: part},
        "functions": {"all": {"all": [*SLOW, best]}, "slow": {"all": list(SLOW)}},
        "tasks": {"sail": task},
        "measures": ask("slow", "downtime"),
        "targets": [target],
    }
    line, row = best_remedy(document)
    assert line.startswith(f"Duplicate {best}:")
    asked = document | {"measures": ask("sail", target["measure"])}
    doubled = SLOW | {best: part | {"units": {"parallel": 2}}}
    change = exact(**asked)[0] - exact(**asked | {"components": doubled})[0]
    assert row["gain"] == pytest.approx(abs(change))


def test_one_of_a_pair_has_half_of_its_hours_but_saves_nearly_all():
    singles = {name: repaired(5000, 20) for name in "abc"}
    document = {
        "horizon": 8760,
        "components": singles | {name: repaired(900, 75) for name in "xy"},
        "functions": {"pair": {"any": ["x", "y"]}, "line": {"all": ["a", "b", "c", "pair"]}},
        "measures": ask("line", "downtime"),
    }
    assert best_remedy(document)[0].startswith(("Duplicate x:", "Duplicate y:"))


def test_a_target_on_a_store_outside_the_main_function():
    document = {
        "horizon": 8760,
        "stores": {"bulbs": {"stock": 1, "lead_time": {"mean": 300}}},
        "components": SLOW | {"lamp": repaired(1000, 1) | {"store": "bulbs"}},
        "measures": ask("shaft", "downtime"),
        "targets": [{"measure": "stockout_probability", "of": "bulbs", "at_most": 0.1}],
    }
    assert best_remedy(document)[0].startswith("Carry one more part in bulbs:")


def test_the_input_data_gives_the_rating_of_a_unit_with_a_derated_mode():
    modes = {"stop": unit(1e-3, 0.1), "fouled": unit(1e-3, 0.1, leaves=0.5)}
    plant = shipram.build(
        horizon=100,
        components={"a": unit(1e-3, 0.1, capacity=800), "b": {"modes": modes, "capacity": 1000}},
        capacities={"power": {"sum": ["a", "b"], "demand": 900}},
    )
    assert _capacity(plant, plant.capacities[0])["is"] == "sum of a (800), b (1,000)"
