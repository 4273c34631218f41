"""Tables as engineers keep them are read as they are meant, or refused at the cell."""

import datetime
import io
import math
import zipfile

import pytest
from openpyxl.styles import Font
from support.sheets import HEAD, rates, workbook

import shipram

YEAR = 8760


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
