"""The rows of an FMEA table become parts with their modes, in systems with their names."""

import math

import pytest
from support.building import ask
from support.sheets import HEAD, mttf, rates, workbook

import shipram

# Each means a pump that leaks at the rate 3 and seizes at the rate 1.
TWO_MODES = {
    "repeated": f"{HEAD}|Pump,Leak,,3|PUMP,Seizure,,1",
    "left blank": f"{HEAD}|Pump,Leak,,3|,Seizure,,1",
    "ratios": f"{HEAD}|Pump,Leak,0.75,4|Pump,Seizure,0.25,4",
    "percentages": f"{HEAD}|Pump,Leak,75 %,4|,Seizure,25 %,",
    "percentages without a sign": f"{HEAD}|Pump,Leak,75,4|,Seizure,25,",
    "ratios already applied": f"{HEAD}|Pump,Leak,0.75,3|Pump,Seizure,0.25,1",
    "a row for the part": f"{HEAD}|Pump,,,4|,Leak,0.75,|,Seizure,0.25,",
    "a sum over the modes": f"{HEAD}|Pump,,,4|,Leak,,3|,Seizure,,1",
    "all modes": f"{HEAD}|Pump,Leak,,3|Pump,Seizure,,1|Pump,All modes,,4",
    "a total of modes": f"{HEAD}|Pump,Leak,0.75,|,Seizure,0.25,|,Total,1,4",
    "classes": f"{HEAD}|Pump,Critical,,4|,Leak,,3|,Seizure,,1",
    "rates of their own": f"{HEAD},Mode failure rate|Pump,Leak,0.75,4,3|Pump,Seizure,0.25,4,1",
    "merged": workbook(
        [HEAD.split(","), ["Pump", "Leak", 0.75, 4], [None, "Seizure", 0.25]],
        merge=["A2:A3", "D2:D3"],
        formats={"C2": "0%", "C3": "0%"},
    ),
}


@pytest.mark.parametrize("way", TWO_MODES)
def test_the_rows_of_one_part_are_its_modes(read, way):
    scenario = read(TWO_MODES[way])
    assert rates(scenario) == pytest.approx({"pump.leak": 3, "pump.seizure": 1})
    assert (mttf(scenario), scenario.warnings) == (pytest.approx(1 / 4), ())


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (f"{HEAD}|Pump,Leak,,4|,Seizure,,", {"pump": 4}),
        (f"{HEAD}|Pump,All modes,,4|Pump,All modes,,2", {"pump": 4, "pump_2": 2}),
        (f"{HEAD}|Pump,All modes,,4|Pump,Leak,,1", {"pump.leak": 1, "pump.other": 3}),
        (
            "# Format: EquipmentType,SubType,FailureRate|# FailureRate is per hour||# Pumps"
            "|Pump,Screw,3|Pump,Piston,1",
            {"pump.screw": 3, "pump.piston": 1},
        ),
        (f"{HEAD}|Pump,Leak,1,4|Pump,Leak,1,2", {"pump": 4, "pump_2": 2}),
        (f"{HEAD},Qty|Pump,Leak,,3,2|,Noise,,1,|Fan,,,0,|Old,,,1,0", None),
        (f"{HEAD},Interval|Pump,Leak,,3,5|Pump,Noise,,1,9", {"pump": 3, "pump_2": 1}),
    ],
)
def test_what_is_said_of_the_part_holds_for_its_modes(read, table, expected):
    twice = {"pump.leak": 3, "pump.noise": 1, "pump_2.leak": 3, "pump_2.noise": 1, "fan": 0}
    assert rates(read(table)) == pytest.approx(expected or twice)


def test_modes_have_their_own_repairs_unless_the_scenario_gives_one(read):
    table = "Part,Failure mode,MTBF,MTTR|Pump,Leak,100,2|,Seizure,400,40"
    for parts, down in (({}, 2 / 100 + 40 / 400), ({"pump": {"repair": {"mean": 8}}}, 0.1)):
        scenario = read(table, parts=parts).with_measures(ask("all", "steady_availability"))
        assert shipram.solve(scenario)[0].value == pytest.approx(1 / (1 + down))


@pytest.mark.parametrize(
    "table",
    [
        "Part,Beta,Eta (d)|Pump,2,1000",
        "Part,Weibull,|,β,η [h]|Pump,2,24000",
        f"Part,Shape,MTBF|Pump,2,{24000 * math.gamma(1.5)}",
        "Part,Mode,Ratio,Beta,Eta|Pump,Leak,0.3,2,24000|,Noise,0.7,2,24000",
    ],
)
def test_weibull_laws(read, table):
    assert mttf(read(table)) == pytest.approx(24000 * math.gamma(1.5))


def test_subsystems_become_functions(read):
    table = "System,Subsystem,Item,Component,MTBF|Cooling,Sea,Pump,Seal,900|,,,Motor,900"
    table += "|,Fresh,Pump,Seal,900"
    scenario = read(table, systems={"all": {"from": "Cooling"}, "sea": {"from": "Sea"}})
    assert [part.name for part in scenario.components][:3] == [
        "all.sea.pump.seal",
        "all.sea.pump.motor",
        "all.fresh.pump.seal",
    ]
    solved = shipram.solve(scenario.with_measures(ask(["all", "all.sea", "sea"], "mttf")))
    assert [row.value for row in solved] == pytest.approx([300, 450, 450])


@pytest.mark.parametrize(
    ("systems", "names"),
    [
        ("Fuel oil,FUEL  OIL,Fueloil", ["fuel_oil"]),
        ("+24V,-24V,+12V", ["plus_24v", "minus_24v", "12v"]),
        ("Bus 1.1,Bus 11", ["bus_1_1", "bus_11"]),
        ("ปั๊ม,ปุ่ม,पंप,पीप", ["ปั๊ม", "ปุ่ม", "पंप", "पीप"]),
    ],
)
def test_which_names_are_one(command, write, systems, names):
    rows = (f"{name},Part,900" for name in systems.split(","))
    write("table.csv", "\n".join(["System,Part,MTBF", *rows]))
    assert command("import", "table.csv")[0] == 0
    scenario = shipram.load("table.yaml")
    assert list(scenario.logic.functions["plant"].inputs) == names
    assert len(scenario.components) == len(systems.split(","))


def test_names_that_the_first_release_broke_at_vowel_marks_still_open(read):
    scenario = read(
        "System,Part,MTBF|पंप,मोटर,900",
        systems={"all": {"from": "प_प"}},
        parts={"म_टर": {"duty": 0.5}},
    )
    assert mttf(scenario) == pytest.approx(1800)
