"""Tables as engineers keep them are read as they are meant, or refused at the cell."""

import datetime
import io
import math
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font
from support.building import ask

import shipram

YEAR = 8760


@pytest.fixture
def read(write):
    """A table, with | for a new line, as a scenario in which `all` needs every system."""

    def read(content, **keys):
        content = content.replace("|", "\n") if isinstance(content, str) else content
        systems = {} if "systems" in keys else {"systems": {"all": {"from": "*"}}}
        return shipram.build(fmea={"table": write("table", content), **systems, **keys})

    return read


def workbook(rows, merge=(), formats=None, change=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for area in merge:
        book.active.merge_cells(area)
    for address, code in (formats or {}).items():
        book.active[address].number_format = code
    if change:
        change(book)
    book.save(data)
    return data.getvalue()


def rates(scenario):
    return {part.name.removeprefix("all."): part.failure.rate for part in scenario.components}


def mttf(scenario):
    return shipram.solve(scenario.with_measures(ask("all", "mttf")))[0].value


# Each means one pump with an MTBF of 5 years and an MTTR of 36 hours.
ONE_PUMP = {
    "underscores": "Equipment type,MTBF_years,MTTR_hours|Pump,5,36",
    "abbreviations": "Part,M.T.B.F. (yrs)*,Mean time to repair (MTTR) [mins]|Pump,5,2160",
    "words": "Part,MTBF in months,MTTR/d|Pump,60,1.5",
    "thousands in the heading": "Part,MTBF (x1000 h),MTTR|Pump,43.8,36",
    "thousands in the cell": "Part,MTBF,MTTR|Pump,43.8k,36 hrs",
    "power in the cell": "Part,MTBF,MTTR|Pump,4.38 × 10⁴,36:00",
    "units above": ",years,days|Part,MTBF,MTTR|Pump,5,1.5",
    "units far above": ",years,days||Part,MTBF,MTTR|Pump,5,1.5",
    "a source first": "Origin,Part,MTBF,MTTR|Source: maker,Pump,43800,36",
    "units below": "Part,MTBF,MTTR|-,[years],(days)|Pump,5,1.5",
    "a labelled row of units": "Part,MTBF,MTTR|Unit,years,days|Pump,5,1.5",
    "units twice": "Part,MTBF (y),MTTR|,years,h|Pump,5,36",
    "a column of units": "Part,MTBF,Unit,MTTR (h)|Pump,5,years,36",
    "two columns of units": "Part,MTBF,Unit,MTTR,Unit|Pump,5,years,1.5,days",
    "a named column of units": "Part,MTTR unit,MTBF,MTTR|Pump,days,43800,1.5",
    "an unheaded column of units": "Part,MTTR (h),MTBF|Pump,36,5,years",
    "value and unit": "Part,MTBF,,MTTR,|,Value,Unit,Value,Unit|Pump,5,y,1.5,d",
    "a unit in the title": "All times in days|Part,MTBF,MTTR|Pump,1825,1.5",
    "units in a footnote": "Part,MTBF,MTTR|Pump,5,1.5|Note: MTBF in years; MTTR in days",
    "a heading over two": ",Times (days),|Part,MTBF,MTTR|Pump,1825,1.5",
    "groups above": "Part,Reliability data,|,MTBF (y),MTTR (h)|Pump,5,36",
    "groups above all": "Identity,Reliability data,|Part,MTBF (y),MTTR (h)|Pump,5,36",
    "broken over two rows": f"Part,Failure,Repair|name,rate,time|,per year,h|Pump,{1 / 5},36",
    "a data book's bounds": "Item,λ (per year),,,MTTR|,Lower,Mean,Upper,|Pump,0.1,0.2,0.9,36",
    "a factor": f"Part,Failure rate (x10^-6/h),MTTR|Pump,{1e6 / 43800},36",
    "a factor and a unit": f"Part,λ (×10⁻⁶) per hour,MTTR|Pump,{1e6 / 43800},36",
    "an inverse": f"Part,Failure rate [h⁻¹],MTTR|Pump,{1 / 43800},36",
    "FIT": f"Part,FIT,MTTR|Pump,{1e9 / 43800},36",
    "a count": "Part,Failures per year,MTTR|Pump,0.2,36",
    "numbered items": "Item,Component,MTBF,MTTR|1.1,Pump,43800,36",
    "a side note": "Part,MTBF,MTTR|Pump,43800,36,,ask the maker",
    "a near side note": "Part,MTBF,MTTR|Pump,43800,36,ask the maker",
    "footnotes": "Part,MTBF,MTTR|Pump,43800,36||Source: maker, 2nd edition|as amended|* estimated",
    "a remark on two lines": 'Part,MTBF,MTTR,Note|Pump,43800,36,"seal,\nbearing, shaft, etc."',
    "inches": 'Part,MTBF,MTTR,Size|Pump,43800,36,2" bore',
    "cell formats": workbook(
        [["Part", "MTBF", "MTTR"], ["Pump", 5, 1.5]], formats={"B2": '0" years"', "C2": r"0.0\ \d"}
    ),
    "a format of thousands": workbook(
        [["Part", "MTBF", "MTTR"], ["Pump", 43800, 36]],
        formats={"B2": '#,##0,"k"', "C2": "0_);(0)"},
    ),
    "a duration": workbook(
        [["Part", "MTBF", "MTTR (min)"], ["Pump", 43800, datetime.timedelta(1.5)]]
    ),
    "merged headings": workbook(
        [["Part", "days"], [None, "MTBF", "MTTR"], ["Pump", 1825, 1.5]], merge=["A1:A2", "B1:C1"]
    ),
    "merged over effects": workbook(
        [["Part", "MTBF", "MTTR", "Effect"], ["Pump", 43800, 36, "hot"], [None] * 3 + ["wet"]],
        merge=["A2:A3", "B2:B3", "C2:C3"],
    ),
}


@pytest.mark.parametrize("way", ONE_PUMP)
def test_units_and_headers_count_wherever_they_stand(read, way):
    scenario = read(ONE_PUMP[way])
    (pump,) = scenario.components
    assert (pump.name, 1 / pump.failure.rate, 1 / pump.repair.rate) == (
        "all.pump",
        pytest.approx(5 * YEAR),
        pytest.approx(36),
    )
    assert bool(scenario.warnings) == (way == "a data book's bounds")


@pytest.mark.parametrize(
    "row",
    [
        "Cooling,Total,5000",
        "Cooling,Sub-total,1",
        "Cooling,Total failure rate,1",
        "Cooling,Cooling total,1",
        "Cooling,Total for Cooling,1",
        "Cooling,System,5000",
        "Cooling,Total (in series),5000",
        "Cooling,Average,10000",
        "Total,,5000",
        "Cooling total,,#DIV/0",
        ",,5000",
    ],
)
def test_totals_are_no_parts(read, row):
    scenario = read(f"System,Part,MTBF|Cooling,Pump,10000|,Valve,10000|{row}|Fuel,Tank,5000")
    assert list(rates(scenario)) == ["pump", "valve", "tank"]
    assert "passed over row 4 (a total)" in scenario.notes[0]


def test_a_part_may_have_a_sum_in_its_name(read):
    scenario = read("Part,MTBF|Sump pump,900|Total flooding valve,700|Overall alarm,800")
    assert len(scenario.components) == 3
    assert "is read as a part" in scenario.warnings[0]
    names = ["Tank", "Sum tank", "Mean well PSU", "All weather door", "Average load sensor", "Key"]
    scenario = read("|".join(["Part,MTBF", *(f"{name},900" for name in names)]))
    assert (len(scenario.components), scenario.warnings) == (len(names), ())


def test_the_first_row_of_data_is_no_header(read):
    scenario = read("FMEA,rev B|Name,MTBF (h) estimated,Notes|Low,2 y,value|High,900,")
    assert list(rates(scenario)) == ["low", "high"]


HEAD = "Part,Failure mode,Ratio,Failure rate (1/h)"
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


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("annually", YEAR),
        ("Half-yearly", YEAR / 2),
        ("6-monthly", YEAR / 2),
        ("every 2 years", 2 * YEAR),
        ("every month", 730),
        ("2 per year", YEAR / 2),
        ("12k", 12000),
        ("run to failure", math.inf),
        ("-", math.inf),
    ],
)
def test_intervals_in_words(read, text, hours):
    (pump,) = read(f"Part,MTBF,Interval|Pump,900,{text}").components
    assert pump.maintenance_interval == hours


def test_costs_and_duties(read):
    scenario = read("Part;MTBF;Cost;Duty|A;900;€ 1.200,50;50%|B;900;12k €;6 h/day|C;900;EUR 7;1")
    found = [(part.cost, part.duty) for part in scenario.components]
    assert (found, scenario.warnings) == ([(1200.5, 0.5), (12000, 0.25), (7, 1)], ())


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


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Part,MTBF,MTTR|Pump,900,#N/A", "cell C2: holds the spreadsheet error #N/A"),
        ("Part,MTBF|#REF!,900", "cell A2: holds the spreadsheet error"),
        ("Part,MTBF,MTTR|Pump,900,?", "cell C2: expected a number"),
        ("Part,MTBF|Pump,900|Valve,", "cell B3: is empty"),
        ("Part,MTBF|Pump,900||Valve,|Fan,900", "cell B4: is empty"),
        ("Part,MTBF|Pump,8-12", "cell B2: the unit '-12'"),
        ("Part,MTBF|Pump,6M", "cell B2: the unit 'M'"),
        ('Part,MTBF,Note|Pump,900,"2 inch|Valve,900,none', ":2: cell C2: a quote opens here"),
        ('Part,MTBF,Note|Pump,900,"2 inch|Valve,900,3"|Fan,900,', "cell C2: a quote opens here"),
        ("Part,MTBF,Note|Pump,12,000,fine", "cell D2: 'fine' lies beyond"),
        ("Part,MTBF (h)|,years|Pump,5", "cell B2: .* both in h and in years"),
        ("Part,MTBF,MTTR,Unit|Pump,5,2,years", "cell D1: .* those of MTBF or MTTR"),
        ("Part,MTBF,Unit|Pump,5,years|Fan,5,", "cell C3: is empty; give the unit"),
        ("Part,MTBF,Unit|Pump,5,cycles", "cell C2: the unit 'cycles'"),
        ("Part,Failure rate (x10^6/h)|Pump,5", "cell B1: .* ambiguous for a rate"),
        ("Part,Failure rate|Pump,5", "cell B1: has no unit"),
        ("Part,MTBF,MTTR (min)|Pump,900,1:30", "cell C2: .* ambiguous"),
        ("Part,MTBF,Interval|Pump,900,biannually", "cell C2: .* no clear interval"),
        ("Part,MTBF,Duty|Pump,900,50", "cell C2: must be a share"),
        (",x1000|Part,MTBF (h)|Pump,900", "cell B1: 'x1000' is a factor"),
        ("Part,Eta|Pump,900", "needs its shape"),
        (f"{HEAD}|Pump,Leak,0.9,4|,Noise,0.9,4", "add up to 1.8"),
        (f"{HEAD}|Pump,Leak,0.9,4|,Noise,0.1,7", "rates that do not follow"),
        (f"{HEAD},MTTR|Pump,Leak,,4,1|,Noise,,,9", "add a column 'Failure mode ratio'"),
        ("Title|Tag,Life,MTTR|P1,5,3", "row 2: a column is missing: .* 'Tag', 'Life' and 'MTTR'"),
        (workbook([["Part", "MTBF"], ["Pump", datetime.date(2020, 1, 5)]]), "the date 2020-01-05"),
        (workbook([["Part", "MTBF"], ["Pump", 5]], formats={"B2": '0" km"'}), "B2: the unit 'km'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "|" not in value else "",
)
def test_what_could_be_misread_is_refused(read, table, words):
    with pytest.raises(shipram.InputError, match=words):
        read(table)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Part,MTBF,Redundancy|Pump,900,1oo2", "the column 'Redundancy' is not used, but could"),
        ("Part,MTBF,Logistic delay|Pump,900,48", "'Logistic delay' is not used"),
        ("Part,MTBF,Beta|Pump,900,0.1", "'Beta' is not used"),
        ("Part,MTBF|Pump,5", "read in hours"),
        ("(years)|Part,MTBF|Pump,500", "speaks of 'years'"),
        ("Survey (years)|Part,MTBF|Pump,500", "speaks of 'years'"),
        ("Part,MTBF,Failure rate (1/h)|Pump,900,0.5", "not the inverse"),
        ("Part,MTBF,MTTR|Pump,900,5|Fan,900,", "nothing ever repairs Fan"),
        ("Part,MTBF|Pump,900||Valve,tbd", "'Valve' stands below the table"),
        ("Part,MTBF,Cost|Pump,900,$5|Fan,900,£5", "one currency"),
        (f"{HEAD}|Pump,Leak,0.5,4|,Noise,0.2,4", "the rest of its failure rate is left out"),
        (f"{HEAD}|Pump,Leak,,4|,Noise,,4", "each counts"),
        (f"{HEAD}|Pump,Leak,,4|,Noise,,3|,All modes,,5", "add up to 7"),
    ],
    ids=lambda value: "" if "|" in value else value,
)
def test_what_could_change_the_answer_is_a_warning(read, table, words):
    (warning,) = shipram.solve(read(table)).about["warnings"]
    assert words in warning


def test_columns_can_be_named_given_units_and_ignored(command, write):
    write("table.csv", "Tag,Life,MTBF,Redundancy\nP1,5,1,none\nTotal,5,1,\n")
    options = (
        "--column part=tag --column mtbf=Life --unit mtbf=years --ignore MTBF --ignore Redundancy"
    )
    status, out, _ = command("import", "table.csv", *options.split())
    assert status == 0 and "Warning" not in out
    for words in ("B  Life  mtbf, unit years", "Used row 2: 1 system, 1 part", "row 3 (a total)"):
        assert words in out
    assert rates(shipram.load("table.yaml")) == {"system.p1": 1 / (5 * YEAR)}
    assert "Did you mean 'Life'" in command("import", "table.csv", "--column", "mtbf=Lif")[2]


def test_hidden_and_struck_rows_are_read_and_named(read):
    def change(book):
        book.active.row_dimensions[3].hidden = True
        book.active["A4"].font = Font(strike=True)

    scenario = read(workbook([["Part", "MTBF"], *([name, 900] for name in "ABC")], change=change))
    assert len(scenario.components) == 3
    assert "hidden, but read like the others: row 3" in scenario.notes[0]
    assert "struck out, but read like the others: row 4" in scenario.warnings[0]


def test_a_formula_may_give_nothing_and_another_sheet_may_be_huge(read):
    def change(book):
        log = book.create_sheet("Log")
        log.append(["Description", "Failures"])
        log.cell(1_000_000, 300, "far away")

    rows = [["Part", "MTBF", "Interval"], ["Pump", 900, '=IF(1,"",5)']]
    saved, changed = zipfile.ZipFile(io.BytesIO(workbook(rows, change=change))), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in saved.namelist():  # as a spreadsheet program stores the result ""
            archive.writestr(name, saved.read(name).replace(b'<c r="C2">', b'<c r="C2" t="str">'))
    (pump,) = read(changed.getvalue()).components
    assert pump.maintenance is None


@pytest.mark.parametrize(
    ("key", "rows", "words"),
    [
        ("edges", "from,to,type|dg,board,POWER|shaft,board,power", "commodity 'power' differs"),
        ("edges", "from,to,type|dg,Main board,power|mainboard,pump,power", "node 'mainboard'"),
        ("transitions", "from,to,rate|good,worn,1|WORN,good,3", "state 'WORN' differs .* B2"),
    ],
)
def test_a_second_spelling_in_edges_and_transitions_is_refused(write, key, rows, words):
    table = {key: write("table.csv", rows.replace("|", "\n"))}
    keys = {"network": table} if key == "edges" else {"chain": table | {"start": "good"}}
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(keys)


@pytest.mark.parametrize(
    "rows",
    [
        "from,to,rate,unit|good,worn,24,per day|worn,good,3,1/h",
        "from,to,rate|,,x10^-3/h|good,worn,1000|worn,good,3k|Source: illustrative",
    ],
)
def test_the_units_of_transitions_count_too(write, rows):
    chain = {"start": "good", "transitions": write("table.csv", rows.replace("|", "\n"))}
    scenario = shipram.build(chain=chain, measures=ask("good", "steady_availability", "mttf"))
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx([0.75, 1])
