"""Scenarios that open but probably hold a slip: each gets a warning with its place and its fix."""

import pytest

import shipram
from shipram.examples import example_files
from shipram.presentation.report.input_data import upkeep_table

SHEET = """System,Part,MTBF (h),MTTR (h)
Port,VFD,2000,8
Port,Motor,9000,8
Stbd,Motor,9000,8
Stbd,VFD,2000,8
"""
SHIP = """format: 1
horizon: 1 y
compartments: [drive_room]
fmea: {table: sheet.csv}
components:
  port.vfd: {in: drive_room}
  stbd.vfd: {in: drive_room}
functions: {safe: {any: [port, stbd]}}
measures: [{measure: downtime, of: safe}]
"""
RENAMED = SHEET.replace("Stbd,VFD", "Stbd,Converter")
PUMP = {"failure": {"mean": 1000}, "repair": {"mean": 10}}


@pytest.fixture
def ship(write):
    def ship(sheet=SHEET, scenario=SHIP):
        write("sheet.csv", sheet)
        return write("ship.yaml", scenario)

    return ship


def test_a_renamed_row_cannot_turn_a_failed_requirement_into_a_pass(ship, command):
    assert command("redundancy", ship(), "--require", "safe")[0] == 1
    path = ship(RENAMED)
    status, answer, _ = command("redundancy", path, "--json")
    [warning] = answer["warnings"]
    assert status == 0
    assert "ship.yaml:7" in warning and "'stbd.converter'" in warning and "sheet.csv:5" in warning
    for words in (
        ["redundancy", "--require", "safe"],
        ["validate", "--strict"],
        ["validate", "--strict", "--measure", "mttf"],
        ["report", "--strict", "-o", "page.html"],
    ):
        status, _, error = command(words[0], path, *words[1:])
        assert status == 2 and "'stbd.converter'" in error


def test_nor_does_it_pass_in_python(ship):
    path = ship(RENAMED)
    with pytest.raises(shipram.InputError, match="stbd.converter"):
        shipram.redundancy(path, require="safe")
    with pytest.raises(shipram.InputError, match="stbd.converter"):
        shipram.assert_agrees(path)
    found = shipram.validate(path, tolerance=0.5, workers=1)
    assert found.verdict == "agrees" and found.passed() and not found.passed(strict=True)


@pytest.mark.parametrize(
    ("sheet", "old", "new", "hint"),
    [
        (SHEET.replace("Stbd,VFD,2000,8\n", ""), "", "", "deleted"),
        (SHEET.replace("Stbd", "Starboard"), "stbd]", "starboard]", "'starboard.vfd'"),
        (RENAMED, "stbd.vfd: {", "stbd.vfd: {failure: {mean: 500}, ", "'stbd.converter'"),
        (RENAMED, "stbd.vfd: {", "stbd.vfd: {needs: {power: port}, ", "'stbd.converter'"),
        (RENAMED, "stbd.vfd: {", "stbd.vfd: {modes: {a: {failure: {mean: 5}}}, ", "converter"),
        (RENAMED, "stbd]", "stbd.vfd]", "never fails"),
        (RENAMED, "measures: [{measure: downtime, of: safe}]", "", "'stbd.converter'"),
        (SHEET, "stbd.vfd:", "vfd:", "'stbd.vfd'"),
        (SHEET, "stbd.vfd:", "stbd.vfd_2:", "'stbd.vfd'"),
        (SHEET, "stbd.vfd:", "stbd2.vfd:", "'stbd.vfd'"),
        (SHEET, "stbd.vfd: {", "stbd.vfd: {modes: {trip: {repair: {mean: 2}}}, ", "'trip'"),
    ],
)
def test_other_entries_that_match_nothing(ship, sheet, old, new, hint):
    plant = shipram.load(ship(sheet, SHIP.replace(old, new)))
    [warning] = plant.warnings
    assert "ship.yaml:7" in warning and hint in warning
    with pytest.raises(shipram.InputError, match="ship.yaml:7"):
        shipram.redundancy(plant, require="safe")


@pytest.mark.parametrize("asked", ["measures", "targets"])
def test_a_measure_of_the_renamed_row_does_not_hide_the_slip(ship, asked):
    scenario = SHIP.replace("stbd.vfd: {", "stbd.vfd: {failure: {mean: 500}, ")
    scenario += "targets: [{measure: downtime, of: stbd.vfd, at_most: 9}]\n" * (asked == "targets")
    if asked == "measures":
        scenario = scenario.replace("of: safe", "of: [safe, stbd.vfd]")
    assert shipram.load(ship(SHEET, scenario)).warnings == ()
    with pytest.raises(shipram.InputError, match="stbd.converter"):
        shipram.redundancy(ship(RENAMED, scenario), require="safe")


@pytest.mark.parametrize(
    "use",
    [
        "dependencies: {load: {trigger: stbd.vfd, speeds: [port.vfd], factor: 2}}",
        "tasks: {sail: {levels: [{when: stbd.vfd, degree: 1}]}}",
    ],
)
def test_nor_does_any_use_of_it_where_a_twin_shows_the_old_name(ship, use):
    scenario = SHIP.replace("stbd.vfd: {", "stbd.vfd: {failure: {mean: 500}, ") + use
    assert shipram.load(ship(SHEET, scenario)).warnings == ()
    with pytest.raises(shipram.InputError, match="no part of 'stbd'.*'stbd.converter'"):
        shipram.redundancy(ship(RENAMED, scenario), require="safe")


@pytest.mark.parametrize(("system", "row"), [("Prot", "prot.vfd"), ("Port side", "port_side.vfd")])
def test_an_entry_whose_row_has_a_misspelt_system(ship, system, row):
    (entry,) = shipram.load(ship(SHEET.replace("Port,VFD", f"{system},VFD"))).unmatched
    assert f"system of '{row}'" in entry


def test_no_row_is_singled_out_without_a_reason(ship):
    (warning,) = shipram.load(ship(SHEET, SHIP.replace("stbd.vfd:", "stbd.galley:"))).warnings
    assert "renamed to 'stbd.motor' or 'stbd.vfd'?" in warning


def test_keys_that_need_the_missing_row_are_refused_with_its_new_name(ship):
    scenario = SHIP.replace("stbd.vfd: {", "stbd.vfd: {repair_cost: 5, ")
    with pytest.raises(shipram.InputError, match="ship.yaml:7.*'stbd.converter'"):
        shipram.load(ship(RENAMED, scenario))


@pytest.mark.parametrize(
    ("entry", "needed"),
    [
        ("cable: {in: drive_room}", "cable"),
        ("stbd.cable: {failure: {rate: 0}, in: drive_room}", "stbd.cable"),
        ("crane: {failure: {mean: 100}}", "stbd"),
        ("load: {needs: {power: [port, stbd]}}", "stbd"),
    ],
)
def test_components_of_their_own_beside_a_table_are_no_slip(ship, entry, needed):
    scenario = SHIP.replace("stbd.vfd: {in: drive_room}", entry).replace("stbd]", f"{needed}]")
    assert shipram.load(ship(SHEET, scenario)).warnings == ()


def test_a_mode_that_was_renamed_in_the_table(ship):
    sheet = "System,Part,Failure mode,MTBF\nPort,VFD,Trips,900\n,,Fire,8000\nStbd,VFD,Fire,700\n"
    scenario = SHIP.replace("port.vfd: {", "port.vfd: {modes: {trip: {repair: {mean: 2}}}, ")
    [warning] = shipram.load(ship(sheet, scenario)).warnings
    assert "ship.yaml:6" in warning and "Did you mean 'trips'?" in warning
    assert shipram.load(ship(sheet.replace("Trips", "Trip"), scenario)).warnings == ()


def test_a_mode_or_part_that_a_type_or_module_does_not_have():
    def warnings(**components):
        keys = {
            "types": {"pump": {"modes": {"seal": PUMP, "motor": PUMP}}},
            "modules": {"skid": {"components": {"pump": "pump"}}},
        }
        return shipram.build(keys, components=components).warnings

    slow = {"repair": {"mean": 99}}
    assert warnings(a={"type": "pump", "modes": {"seal": slow}}) == ()
    assert warnings(a={"type": "pump", "modes": {"seal": {"failure": None}}}) == ()
    assert "'seal'?" in warnings(a={"type": "pump", "modes": {"seals": slow}})[0]
    changed = {"module": "skid", "components": {"pump": {"modes": {"seals": slow}}}}
    assert "'seal'?" in warnings(a=changed)[0]
    assert "'a.pump'?" in warnings(**{"a": {"module": "skid"}, "a.pumps": PUMP})[0]


def test_a_node_that_a_network_does_not_have():
    network = {"edges": [["generator", "board", "power"]], **PUMP}
    assert shipram.build(network=network, components={"generator": PUMP}).warnings == ()
    [warning] = shipram.build(network=network, components={"genset": PUMP}).warnings
    assert "'generator'" in warning


def with_life(life, **keys):
    pump = {"failure": {"mean": "$life"}, "repair": {"mean": "$work"}}
    return shipram.build(
        parameters={"life": life, "work": 10},
        components={"pump": pump},
        measures=[{"measure": "mttf", "of": "pump"}],
        **keys,
    )


@pytest.mark.parametrize(
    ("value", "ends", "words"),
    [
        ("2 y", [1, 3], "as in [1 y, 3 y]"),
        ("2 y", [1, "3 y"], "as in [1 y, 3 y]"),
        ("2 * 1 y", [1, 3], "as in [1 y, 3 y]"),
        ("2 / y", [1, 3], "as in [1 / y, 3 / y]"),
        ("20 per million hours", [10, 30], "as in [10 per million hours,"),
        ("5 %", [1, 10], "as in [1 %, 10 %]"),
        ("5 %", [0, 10], "as in [0, 10 %]"),
        ("2 y", [8760, 30000], "as in [8760 h, 30000 h]"),
        ("2 y", ["1 / y", "3 / y"], "another kind of unit"),
        ("2 y", ["1 d", "3 d"], "does not hold"),
        (2, ["1 y", "3 y"], "does not hold"),
        ("2 y", [0, "3 y"], None),
        ("2 y", ["6 months", "730 d"], None),
        ("1000 h", [500, 2000], None),
        ("5 %", [0, 1], None),
        (17520, ["1 y", "3 y"], None),
    ],
)
def test_a_range_and_the_unit_of_its_value(value, ends, words):
    parameters = {"x": {"value": value, "range": ends}}
    found = shipram.build(parameters=parameters, components={"pump": PUMP}).warnings
    assert [words in each and "parameters.x.range" in each for each in found] == [True] * bool(
        words
    )


@pytest.mark.parametrize(
    ("words", "is_slip"),
    [
        ("solve --set life=30", True),
        ("solve --set life=30h", False),
        ("solve --set life=900", False),
        ("sweep --exact-only --vary life=30,90", True),
        ("sweep --exact-only --vary life=30:90d:3", True),
        ("sweep --exact-only --vary life=1d:3d:3", False),
        ("sweep --exact-only --vary life=1d,2d", False),
        ("tornado --range life=30:90", True),
        ("tornado --range life=1d:3d", False),
        ("sobol --samples 8 --range life=30:90", True),
        ("uncertainty --samples 16 --range life=30:90", True),
        ("optimise --vary life=30:90", True),
    ],
)
def test_values_on_the_command_line_that_lack_their_unit(command, words, is_slip):
    name, *options = words.split()
    options += ["--workers", 1] * (name != "solve")
    shipram.convert(with_life("50 d"), "pump.yaml")
    status, answer, _ = command(name, "pump.yaml", *options, "--json")
    assert status == 0
    assert ["'30 d'" in each and "pump.yaml:" in each for each in answer["warnings"]] == [
        True
    ] * is_slip


def test_a_modules_parameter_and_a_law_that_lack_their_unit():
    skid = {"parameters": {"life": "2 y"}, "components": {"a": {"failure": {"mean": "$life"}}}}
    use = {"module": "skid", "parameters": {"life": 3}}
    assert "'3 y'" in shipram.build(modules={"skid": skid}, components={"u": use}).warnings[0]
    share = {"value": "5 %", "law": {"normal": {"sd": 2}}}
    assert "'2 %'" in shipram.build(parameters={"p": share}, components={"a": PUMP}).warnings[0]


def test_a_share_that_cannot_be_added_says_to_multiply():
    pump = {"failure": {"mean": "8 h + $more"}}
    with pytest.raises(shipram.InputError, match="different units. To add a share, multiply"):
        shipram.build(parameters={"more": "10 %"}, components={"pump": pump})


@pytest.mark.parametrize(
    ("life", "hours", "is_slip"),
    [
        ("8 h + 10 %", 8.1, True),
        ("$work - 10 %", 9.9, True),
        ("0.5 + 10 %", 0.6, True),
        ("max(8 h, 10 %)", 8, True),
        ("(8 h + 10 %) * 2", 16.2, True),
        ("(1000 + 10 %) * 1 h", 1000.1, True),
        ("8 h * (1 + 10 % + 5 %)", 9.2, False),
        ("$work + 10 % * $work", 11, False),
        ("8000 * 110 %", 8800, False),
        ("8000 + 2 * 10 %", 8000.2, True),
        ("8000 h + 10 % / 2", 8000.05, True),
        ("8000 * (1 + 2 * 10 %)", 9600, False),
        ("8000 * 10 % + 50", 850, False),
    ],
)
def test_a_percentage_added_to_a_time_keeps_its_meaning_and_warns(life, hours, is_slip):
    found = shipram.solve(with_life(life))
    assert found[0].value == pytest.approx(hours)
    assert ["percentage" in each for each in found.about["warnings"]] == [True] * is_slip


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


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("PM interval [rh]", "4000", "standby"),
        ("TBO (running hours)", "4000", "standby"),
        ("PM interval", "4000 op. hrs", "standby"),
        ("PM interval (rh)", "annually", "calendar"),
        ("PM interval (months)", "6", "calendar"),
        ("PM interval (months)", "4000 h", None),
        ("Service interval (h)", "4000", None),
    ],
)
def test_a_tables_intervals_in_running_hours_or_calendar_time(ship, heading, cell, words):
    sheet = f"System,Part,MTBF,Duty,{heading}\nPort,VFD,900,1,\nStbd,VFD,900,0.5,{cell}\n"
    found = shipram.load(ship(sheet, SHIP.replace("any:", "standby:"))).warnings
    assert [words in each and "sheet.csv:3" in each for each in found] == [True] * bool(words)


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


TWINS = """format: 1
horizon: 1 y
compartments: [drive_room]
fmea: {table: sheet.csv, parts: {vfd: {in: drive_room}}}
functions: {safe: {any: [port, stbd]}}
"""


def test_a_row_that_is_renamed_out_of_its_pattern_is_named(ship):
    assert not shipram.load(ship(SHEET, TWINS)).warnings
    [warning] = shipram.load(ship(RENAMED, TWINS)).warnings
    assert "sheet.csv:5" in warning and "'Converter' stands where 'Port' has 'VFD'" in warning
    on_purpose = TWINS.replace("parts: {", "parts: {converter: {}, ")
    assert not shipram.load(ship(RENAMED, on_purpose)).warnings


@pytest.mark.parametrize("systems", ["", ", systems: {sea: {from: Sea cooling}}"])
@pytest.mark.parametrize(
    ("other", "is_slip"),
    [
        ("Sea coolling", True),
        ("Sea coling", True),
        ("Sea coolnig", True),
        ("Seaa cooling", True),
        ("Sea coolinx", False),
        ("Sea cooling 2", False),
        ("Oil cooling", False),
    ],
)
def test_a_misspelt_system_is_named(ship, systems, other, is_slip):
    sheet = f"System,Part,MTBF (h),MTTR (h)\nSea cooling,Pump,2000,8\n{other},Valve,9000,8\n"
    name = "sea" if systems else "sea_cooling"
    text = f"format: 1\nfmea: {{table: sheet.csv{systems}}}\nfunctions: {{f: {{all: [{name}]}}}}\n"
    warnings = shipram.load(ship(sheet, text)).warnings
    assert len(warnings) == is_slip
    assert all("sheet.csv:3" in each and "Did you mean 'Sea cooling'?" in each for each in warnings)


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
