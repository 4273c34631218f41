"""Slips in a table, or in the entries that add keys to its rows or to the parts of a module."""

import pytest
from support.building import repaired

import shipram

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


PUMP = repaired(1000, 10)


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
