"""`fit` offers nothing to paste until the user has confirmed what the table leaves open."""

import shlex

import pytest

import shipram

DATES = [f"2021-{month:02}-{month * 7 % 27 + 1:02}" for month in range(1, 13)]


def log(write, heading="", values=(), words=("Failure",)):
    rows = [f"P{i % 3},{date},{words[i % len(words)]}" for i, date in enumerate(DATES)]
    if heading:
        rows = [f"{row},{values[i % len(values)]}" for i, row in enumerate(rows)]
    return write("log.csv", "\n".join([f"Tag,Date,Event,{heading}".rstrip(","), *rows]))


def offers_a_block(about):
    return any(line.startswith("To paste") for line in about["findings"])


@pytest.mark.parametrize(
    ("heading", "values", "shown"),
    [
        ("Remarks", [f"Leak {i}" for i in range(11)] + ["No fault found"], "'No fault found' (1)"),
        ("Merknad", ["x", *[""] * 11], "empty cells (11) and 'x' (1)"),
        ("Closed", DATES[::-1], "and 7 more"),
        ("Zzz", ["4"], "'4' (12)"),
        ("Description", ["Seal", "Seal", "Shaft", "Seal"], "'Seal' (9) and 'Shaft' (3)"),
    ],
)
def test_any_unused_column_is_shown_until_it_is_ignored(write, heading, values, shown):
    plain = shipram.fit(log(write), law="weibull")
    found = shipram.fit(log(write, heading, values), law="weibull")
    assert shown in "\n".join(found.about["warnings"]) and not offers_a_block(found.about)
    assert found.about["records"]["unconfirmed"] == [f"--ignore {heading}"]
    ignored = shipram.fit(log(write, heading, values), law="weibull", ignore=[heading])
    assert offers_a_block(ignored.about)
    assert found.about["law"] == ignored.about["law"] == plain.about["law"]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Man-hours", ["3", "5"]),
        ("WO No", [f"W{i}" for i in range(12)]),
        ("Line", [str(i + 1) for i in range(12)]),
        ("Owner", ["Ferries Ltd"]),
        ("Budget", ["Repairs", "Upkeep"]),  # one for each kind of event
    ],
)
def test_a_column_that_cannot_change_the_answer_needs_no_confirmation(write, heading, values):
    found = shipram.fit(log(write, heading, values, ("Failure", "Overhaul")), law="weibull")
    assert offers_a_block(found.about) and not found.about["records"]["unconfirmed"]
    notes = "\n".join(found.about["notes"])
    assert f"not used: {heading}" in notes and "'Overhaul' as renewal (6)" in notes


@pytest.mark.parametrize(
    "text",
    [
        "Tag,Date,Event,Chief's note\nA,2021-01-02,CM,a\nA,2021-02-03,PM,b\n"
        "A,2021-04-09,Planned,c\nA,2021-07-02,CM,d",
        "Tag,Date,Failed\nA,2021-01-02,Y\nA,2021-02-03,N\nA,2021-04-09,Y",
        "Tag,Date,Result\nA,2021-01-02,Fail\nA,2021-02-03,Pass\nA,2021-04-09,Fail",
        "Tag,Part,Date,Event\nA,Fan,02/01/21,F\nA,Fan,23/02/21,F\nB,Pump,09/04/21,F",
        "Hours\n100\n250\n300\n720",
        "Age (h),Event\n1.250,F\n7.100,F\n3.400,S",
        "Age (h),Cause\n500,Leak\n300,Wear\n900,",
    ],
)
def test_the_offered_options_confirm_the_same_answer(write, command, text):
    words = ["fit", write("log.csv", text), "--law", "exponential", "--json"]
    _, first, _ = command(*words)
    assert first["records"]["unconfirmed"] and not offers_a_block(first)
    _, second, _ = command(*words, *shlex.split(first["findings"][-1]))
    assert offers_a_block(second) and second["law"] == first["law"]


READINGS = [("Alfa", 100), ("Alfa", 250), ("Alfa", 700), ("Alfa", 900), ("Alfa", 1000)]
READINGS += [("Bravo", 300), ("Bravo", 450), ("Bravo", 600), ("Bravo", 1500), ("Bravo", 2000)]


@pytest.mark.parametrize(
    ("heading", "value", "columns"),
    [
        ("Qty", lambda i: 1 + (i == 3), {}),
        ("Serial number", lambda i: f"S{i}", {}),
        ("Serial number", lambda i: f"S{i}", {"reading": "Hour meter"}),
        ("Item", lambda i: i + 1, {}),
    ],
)
def test_no_further_column_turns_a_meter_into_ages(write, heading, value, columns):
    rows = [f"{ship},{hours},Failure,{value(i)}" for i, (ship, hours) in enumerate(READINGS)]
    file = write("log.csv", "\n".join([f"Vessel,Hour meter,Event,{heading}", *rows]))
    with pytest.raises(shipram.InputError, match=f"--ignore '?{heading}"):
        shipram.fit(file, columns=columns)
    found = shipram.fit(file, law="exponential", ignore=[heading])
    assert found.about["law"] == {"mean": pytest.approx(3000 / 10)}


@pytest.mark.parametrize(
    "text",
    [
        "Running hours,Event\n700,F\n300,F\n900,S",
        "Vessel,Hours,Work type\nA,7,CM\nA,3,CM\nB,9,CM\nB,4,CM\nB,6,CM",
    ],
)
def test_lives_under_the_heading_of_a_meter_or_a_job_must_be_confirmed(write, text):
    (option,) = shipram.fit(write("log.csv", text)).about["records"]["unconfirmed"]
    assert "age=" in option


@pytest.mark.parametrize("status", ["In service", "Failed"])
def test_a_status_beside_totals_does_not_make_them_lives(write, status):
    text = f"Tag,Running hours,Failures,Status\nA,900,3,{status}\nB,700,0,Running\nC,400,2,{status}"
    found = shipram.fit(write("register.csv", text))
    assert found.about["law"] == {"mean": pytest.approx(2000 / 5)}


def test_ones_and_zeros_beside_a_number_of_failures_count_suspensions(write):
    found = shipram.fit(write("a.csv", "Age,Failures,Censored\n10,2,0\n20,0,1\n30,1,1"))
    assert found.about["records"]["exposure"] == 20 + 20 + 60


@pytest.mark.parametrize(
    ("other", "is_alike"),
    [("Mech. seal", True), ("Seal", True), ("Mechanicl seal", True), ("Shaft seal", False)],
)
def test_other_spellings_of_the_chosen_part_get_a_warning(write, other, is_alike):
    text = f"Tag,Part,Date\nA,Mechanical seal,2021-02-01\nA,{other},2021-05-01"
    about = shipram.fit(write("log.csv", text), part="Mechanical seal", start="2021-01-01").about
    assert f"other parts are '{other}' (1)" in "\n".join(about["notes"])
    assert (f"'{other}' do not count" in "\n".join(about["warnings"])) == is_alike


def test_a_downtime_in_days_and_hours(write):
    text = "Date,Event,Downtime\n2021-02-01,F,2d 3h\n2021-05-01,F,0d 17h 30m"
    assert shipram.fit(write("log.csv", text)).details.downtime.mean_of_repairs == (51 + 17.5) / 2


@pytest.mark.parametrize("headings", ["From,To", "Last inspected,Found failed"])
def test_successive_spans_of_one_unit_are_not_taken_for_intervals(write, headings):
    rows = ["A,0,400", "A,400,900", "A,900,", "B,0,700", "B,700,"]
    with pytest.raises(shipram.InputError, match="installed_at="):
        shipram.fit(write("a.csv", "\n".join([f"Unit,{headings}", *rows])))


def test_from_and_to_without_units_must_be_confirmed(write):
    file = write("a.csv", "From,To\n0,400\n400,900\n900,\n0,700\n700,")
    assert shipram.fit(file).about["records"]["unconfirmed"] == ["--column from=From"]
    assert not shipram.fit(file, columns={"from": "From"}).about["records"]["unconfirmed"]
    with pytest.raises(shipram.InputError, match="give today's value"):
        shipram.fit(file, columns={"installed_at": "From", "age": "To"})


@pytest.mark.parametrize(("hours", "is_open"), [(8, True), (30, False)])
def test_a_downtime_that_the_dates_belie_must_be_confirmed(write, hours, is_open):
    rows = [f"2021-0{month}-01 06:00,F,2021-0{month}-02 12:00,{hours}" for month in (1, 3, 7)]
    file = write("log.csv", "\n".join(["Date,Event,Back in service,Repair time", *rows]))
    assert bool(shipram.fit(file).about["records"]["unconfirmed"]) == is_open
    assert shipram.fit(file, ignore=["Repair time"]).details.downtime.mean_of_repairs == 30


@pytest.mark.parametrize(
    "text",
    [
        "Vessel,Part,Exposure (h),Failures\nA,Seal,4100,2\nB,Seal,5200,3\nC,,3800,0",
        "Age (h),Status,Part\n900,Failed,Seal\n400,Running,\n700,Failed,Seal",
    ],
)
def test_rows_without_a_part_are_not_left_out_unconfirmed(write, text):
    about = shipram.fit(write("a.csv", text), part="Seal").about
    assert "--column part=Part" in about["records"]["unconfirmed"]
    assert "no part is named" in "".join(about["warnings"])


@pytest.mark.parametrize(("first", "is_open"), [("Removed", True), ("Failed", False)])
def test_a_unit_that_is_fitted_again_may_have_kept_its_age(write, first, is_open):
    rows = [
        f"S1,2020-01-01,2020-09-01,{first}",
        "S1,2020-10-01,,",
        "S2,2020-01-01,2021-05-01,Failed",
    ]
    table = write("a.csv", "\n".join(["Serial number,Installed,Date removed,Status", *rows]))
    unconfirmed = shipram.fit(
        table, start="first", events={"Removed": "removal"} if is_open else {}
    ).about["records"]["unconfirmed"]
    assert unconfirmed == ["--column 'unit=Serial number'"] * is_open
