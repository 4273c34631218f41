import csv
import io

import openpyxl
import pytest

import shipram
from shipram.examples import example_files

ROWS = [
    ["System", "Part", "MTBF (h)", "Maintenance interval (h)", "Planned"],
    ["Engine", "Kühler", 12345.5, 4000, "Yes"],
    ["Engine", "Valve", 100000, 480, "No"],
    ["Engine", "Valve", 50000, "", "No"],
    ["Fuel system", "Filter, duplex", 5000, 240, "Yes"],
]


def as_csv(rows=ROWS, delimiter=",", number=str):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [c if isinstance(c, str) else number(c) for c in row] for row in rows
    )
    return text.getvalue()


def as_workbook(rows=ROWS, merge=None, sheets=1):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    for _ in range(sheets):
        sheet = book.create_sheet()
        for row in [["FMEA of the plant"], [], *rows]:
            sheet.append([None, *row])
        if merge:
            sheet.merge_cells(merge)
    book.save(data)
    return data.getvalue()


def changed(row, column, value):
    return [
        [value if (i, j) == (row, column) else cell for j, cell in enumerate(cells)]
        for i, cells in enumerate(ROWS)
    ]


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def read(write):
    def read(content, **keys):
        return shipram.build(
            fmea={
                "table": write("table", content),
                "wear": {"shape": 3, "random_fraction": 0.7},
                **keys,
            }
        )

    return read


def test_rows_become_components_and_systems(read):
    scenario = read(as_csv())
    cooler, _, second_valve, _ = scenario.components
    assert (cooler.name, cooler.failure.mtbf, cooler.failure.interval) == (
        "engine.kühler",
        12345.5,
        4000,
    )
    assert (second_valve.name, second_valve.failure.rate, second_valve.maintenance) == (
        "engine.valve_2",
        2e-5,
        None,
    )
    assert [(f.name, f.need) for f in scenario.functions] == [("engine", 3), ("fuel_system", 1)]


SAVED = {
    "mark": as_csv().encode("utf-8-sig"),
    "unicode text": as_csv(delimiter="\t").encode("utf-16"),
    "windows": as_csv().encode("cp1252"),
    "decimal commas": as_csv(delimiter=";", number=lambda n: str(n).replace(".", ",")),
    "european thousands": as_csv(delimiter=";", number=european),
    "english thousands": as_csv(number="{:,}".format),
    "spaced thousands": as_csv(number=lambda n: f"{n:,}".replace(",", "\u00a0")),
    "title and gaps": "sep=;\nFMEA, rev. B\n\n"
    + as_csv(delimiter=";").replace("\r\n", "\r\n;;;;\r\n"),
    "merged": as_csv([*ROWS[:2], ["", *ROWS[2][1:]], ["", *ROWS[3][1:]], ROWS[4]]),
    "capitals": as_csv().upper(),
    "other headings": as_csv(
        [["Subsystem", "Component", "MTTF [hours]", "PM interval", "Preventive"], *ROWS[1:]]
    ),
    "other order": as_csv([row[::-1] for row in ROWS]),
    "unit in a cell": as_csv(changed(4, 3, "10 days")),
    "header repeated": as_csv([*ROWS[:3], ROWS[0], *ROWS[3:]]),
    "workbook": as_workbook(merge="B4:B6"),
}


@pytest.mark.parametrize("way", SAVED)
def test_sheets_as_people_save_them_mean_the_same(read, way):
    assert read(SAVED[way]) == read(as_csv())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_csv([ROWS[0], ["A", "B", "5,000", 40, "No"]]), "cell C2: '5,000' is ambiguous"),
        (as_csv([ROWS[0], ["A", "B", "5.000", 40, "No"]], ";"), "cell C2: '5.000' is ambiguous"),
        (as_csv(changed(2, 2, "1,5"), ";"), "cell C3: .* decimal mark"),
        (as_csv(changed(2, 2, "")), "cell C3: is empty"),
        (as_csv(changed(2, 2, "tbd")), "cell C3: expected a number"),
        (as_csv(changed(2, 4, "maybe")), "cell E3: expected Yes or No"),
        (as_csv(changed(1, 3, "")), "cell D2: a planned part needs"),
        (as_csv(changed(0, 3, "Interval (cycles)")), "cell D1: the unit 'cycles'"),
        (as_csv(changed(0, 3, "MTTF")), "cell D1: .* both mean mtbf"),
        (as_csv().replace("12345.5", "12345,5"), "cell F2: .* beyond the last heading"),
        (as_csv([*ROWS, ["Engine", "", 99, "", ""]]), "cell B6: the part has no name"),
        (as_workbook(changed(1, 2, "=B1*2")), "cell Sheet1!D4: holds the formula"),
        (as_workbook(sheets=2), "several sheets fit"),
        ("Part,MTBF\nнасос,5".encode("cp1251"), "Give its 'encoding'"),
        ("a,b\n1,2\n", "a column is missing: .* headings found are 'a' and 'b'"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_ambiguous_names_the_cell(read, content, words):
    with pytest.raises(shipram.InputError, match=words):
        read(content)


def test_options_and_units_settle_what_a_table_leaves_open(read):
    assert read("Part;MTBF (days)\nB;5.000", decimal=",").components[0].failure.rate == 1 / 120_000
    assert read("Part,Failure rate (per million hours)\nB,20").components[
        0
    ].failure.rate == pytest.approx(2e-5)
    assert "columns not used: Remarks" in read("Part,MTBF,Remarks\nB,20,fine").notes[0]


def test_the_patrol_vessel_has_its_copies_and_halved_intervals():
    parts = shipram.example("patrol_manned").logic.components
    assert len(parts) == 2 * 50 + 2 + 4 * 12
    assert (
        parts["mde2.turbocharger"].maintenance.every,
        parts["dg4.duplex_pressure_filter"].duty,
    ) == (2000, 0.5)


def test_import_writes_a_scenario_that_solves(command, write):
    write("opv.csv", (example_files()["patrol_manned"].parent / "opv_fmea.csv").read_bytes())
    assert command("import", "opv.csv")[0] == 0
    status, result, _ = command("solve", "opv.yaml", "--json")
    assert status == 0 and 0 < result["results"][1]["value"] < result["results"][0]["value"] < 1
    assert command("import", "opv.csv")[0] == 2
