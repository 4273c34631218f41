"""Gaps and contradictions in a table of records are noticed, and the offered fixes work."""

import datetime
import itertools
import random

import openpyxl
import pytest
from support.dated_fleets import END, day, fleet, scenario, warned

import shipram


@pytest.mark.parametrize(
    "name",
    [
        lambda ship, hours: None if ship == "A" and hours > END / 2 else f"Ship {ship}",
        lambda ship, hours: None if ship == "A" and hours < END / 2 else f"Ship {ship}",
        lambda ship, hours: "Trader" if ship == "A" and hours > END / 2 else f"Ship {ship}",
    ],
    ids=["sold", "bought", "renamed"],
)
def test_a_ship_that_is_silent_for_half_the_log_gets_a_warning(write, name):
    assert warned(write, "has no row from", (fleet(seed, name=name) for seed in range(10))) == 10


def test_a_unit_without_a_second_date_needs_no_reason(write):
    text = "Installed,Removed,Reason\n2021-01-01,2021-01-11,Failed\n2021-01-06,,"
    assert shipram.fit(write("a.csv", text), law="exponential").about["law"] == {"mean": 15 * 24}


@pytest.mark.parametrize(
    ("heading", "hours", "is_wrong"),
    [("Date completed", 300, True), ("Date completed", 3, False), ("Date", 300, False)],
)
def test_long_jobs_under_a_date_of_completion_get_a_warning(write, heading, hours, is_wrong):
    rows = [f"2021-0{month}-01,F,{hours}" for month in (1, 3, 4, 8)]
    about = shipram.fit(write("a.csv", "\n".join([f"{heading},Event,Downtime", *rows]))).about
    assert ("the wrong lives" in "\n".join(about["warnings"])) == is_wrong


def test_lives_of_one_unit_that_overlap_get_a_warning(write):
    text = "Tag,Delivered,Date,Event\nA,2015-01-01,2016-01-01,F\nA,2015-01-01,2017-01-01,F"
    found = shipram.fit(write("a.csv", text), columns={"installed": "Delivered"})
    assert "the life in row 2 overlaps" in found.about["warnings"][0]


@pytest.mark.parametrize("clock", ["", " 06:00"])
def test_a_log_of_the_ends_of_jobs_gives_the_lives_of_one_of_their_starts(write, clock):
    jobs = [(2400, 240), (7200, 48), (9600, 720), (16_800, 24), (24_000, 480)]
    starts = "Date,Downtime (h)\n" + "".join(f"{day(at)}{clock},{down}\n" for at, down in jobs)
    ends = "Date completed,Downtime (h)\n"
    ends += "".join(f"{day(at + down)}{clock},{down}\n" for at, down in jobs)
    options = {"start": "2015-01-01", "end": "2018-01-01", "law": "weibull"}
    right = shipram.fit(write("starts.csv", starts), **options)
    table = write("ends.csv", ends)
    assert shipram.fit(table, **options).about["records"]["unconfirmed"]
    found = shipram.fit(table, columns={"restored": "Date completed"}, **options)
    assert not found.about["records"]["unconfirmed"]
    assert found.about["law"]["weibull"] == pytest.approx(right.about["law"]["weibull"])


@pytest.mark.parametrize(
    ("head", "rows", "what"),
    [
        ("Vessel,Year,Exposure", ["A,2021,4000", "A,2022,5100", "B,2021,4000"], "hours"),
        ("Age,Examined", ["1000,120", "2000,130", "3000,96"], "units"),
        ("Age,Suspensions", ["1000,12", "2000,0", "3000,96"], "units"),
    ],
)
def test_hours_or_units_that_are_repeated_for_each_mode_are_refused(write, head, rows, what):
    lines = [f"{row},{mode},{n}" for row in rows for n, mode in enumerate(("Leak", "Crack"), 2)]
    table = write("counts.csv", "\n".join([f"{head},Failure mode,Failures", *lines]))
    with pytest.raises(shipram.InputError, match=f"the same {what} stand beside each 'Failure"):
        shipram.fit(table)


def test_a_number_of_units_beside_totals_is_offered_as_a_count(write):
    text = "Vessel,No. of pumps,Exposure,Failures\nA,4,3304,3\nA,2,4877,1\nB,4,5468,1"
    with pytest.raises(shipram.InputError, match="'count=No. of pumps'"):
        shipram.fit(write("totals.csv", text))


def test_lives_under_repair_get_a_warning(write):
    write("lives.csv", "TTF (h)\n4206\n5063\n3770")
    fitted = "{fitted: {table: lives.csv, law: exponential}}"
    assert "seems to hold lives" in scenario(write, f"{{failure: {fitted}, repair: {fitted}}}")


def test_a_new_ship_that_is_as_quiet_as_its_sisters_were_gets_no_warning(write):
    def log(seed):
        draw, rows = random.Random(seed), ["Vessel,Tag,Date,Event"]
        for ship, unit in itertools.product(range(5), range(3)):
            born, hazard = 12_000 * ship, 0.0
            rows.append(f"S{ship},DG{unit},{day(born)},Commissioned")
            while (age := 25_000 * (hazard := hazard + draw.expovariate(1)) ** 0.4) < END - born:
                rows.append(f"S{ship},DG{unit},{day(born + age)},Failure")
        return "\n".join(rows)

    fits = (shipram.fit(write("log.csv", log(seed)), repairs="minimal") for seed in range(20))
    assert sum("has no row from" in "".join(fit.about["warnings"]) for fit in fits) <= 4


@pytest.mark.parametrize(
    ("text", "is_warned"),
    [
        ("Installed,Removed,Status\n2018-01-01,2019-04-10,Failure\n2018-01-01,2020-02-02,PM", True),
        ("Installed,Removed,Status\n2018-01-01,2019-04-10,Failure\n2018-01-01,,Running", False),
        ("Age,Status\n900,Failure\n700,Overhaul", True),
        ("Age,Status\n900,Failure\n700,Running", False),
        ("Age,Failure mode\n900,Leak\n700,Leak", True),
        ("Age,Failure mode\n900,Leak\n700,", False),
    ],
)
def test_a_history_of_removals_without_running_units_gets_a_warning(write, text, is_warned):
    warnings = "".join(shipram.fit(write("lives.csv", text), law="exponential").about["warnings"])
    assert ("every life in the table has ended" in warnings) == is_warned


def test_a_workbook_gives_times_of_day(write, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Event"])
    for date, hour in ((1, 6), (2, 18), (5, 0)):
        book.active.append([datetime.date(2021, 1, date), datetime.time(hour), "Failure"])
    book.save(tmp_path / "log.xlsx")
    found = shipram.fit(tmp_path / "log.xlsx", start="2021-01-01", law="exponential")
    assert found.about["law"] == {"mean": 96 / 3}


def test_a_list_of_repair_times_needs_no_key_under_repair(write):
    write("jobs.csv", "Repair time (h)\n10\n4\n16")
    repair = "{fitted: {table: jobs.csv, law: exponential}}"
    path = write(
        "ship.yaml", f"format: 1\ncomponents: {{p: {{failure: {{mean: 90}}, repair: {repair}}}}}"
    )
    assert shipram.solve(path).row("steady_availability").value == pytest.approx(0.9)
    assert not shipram.load(path).warnings


def test_a_status_log_is_confirmed_and_gives_lives_and_downtimes(write):
    days = [(100, 110), (200, 230), (400, 420), (500, 540), (700, 710), (900, None)]
    rows = [f"{day(24 * a)},Failed" for a, _ in days] + [
        f"{day(24 * b)},Running" for _, b in days[:-1]
    ]
    table = write("log.csv", "\n".join(["Date,Status", *rows]))
    options = {"start": "2015-01-01", "end": str(day(24_000)), "law": "exponential"}
    doubted = shipram.fit(table, **options).about["records"]["unconfirmed"]
    assert doubted == ["--event Running=suspension"]
    found = shipram.fit(table, events={"Running": "restored"}, **options)
    # It ran for 900 days less the 110 in which it was down, and is still down at the end.
    assert found.about["law"] == {"mean": 24 * 790 / 6}
    assert found.details.downtime.mean_of_repairs == 24 * 110 / 5


@pytest.mark.parametrize("wait", [0, 960])
@pytest.mark.parametrize("is_log", [False, True])
def test_a_wait_for_the_next_installation_is_held_against_the_repair_times(write, wait, is_log):
    starts = [0, 7200, 19_200, 24_000]
    lives = [(day(start), day(following - wait)) for start, following in itertools.pairwise(starts)]
    head, line, last = "Tag,Installed,Removed,Event,TTR", "A,{},{},Failure,3", "A,{},,Running,"
    if is_log:
        head, line, last = (
            "Tag,Date,Event,TTR",
            "A,{},Installed,\nA,{},Failure,3",
            "A,{},Installed,",
        )
    text = "\n".join([head, *(line.format(*life) for life in lives), last.format(day(24_000))])
    options = {"after_failure": "scrapped"} if is_log else {}
    warnings = shipram.fit(write("a.csv", text), law="exponential", **options).about["warnings"]
    assert ("comes 960 h after a failure" in "".join(warnings)) == bool(wait)


def test_hours_since_an_overhaul_are_held_against_the_dates(write):
    text = "Unit,Date,TSO,Event\nA,2020-01-01,3000,Failure\nA,2020-03-01,{},Failure"

    def is_warned(hours):
        found = shipram.fit(write("a.csv", text.format(hours)), columns={"age": "TSO"})
        return "since the unit's row before in row 3" in "".join(found.about["warnings"])

    assert is_warned(4200)
    assert not is_warned(1200)


METER = "Tag,Hours at installation,Hours at removal,Event\nA,0,900,F\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Tag,Installed,Removed,Event\nA,2020-01-01,,Running\nA,2021-01-01,2022-01-01,F",
            "row 2 ov",
        ),
        (METER + "A,700,2000,F\nA,2000,2500,S", "row 2 overlaps"),
        (METER + "B,,2000,F\nA,900,2500,S", "no value in row 3"),
        ("Tag,Date,Age,Event\nA,2020-01-01,900,Inspection\nA,2020-02-01,1500,Failure", "in row 3"),
        ("Age,Event\n" + "".join(f"{n}00,F\n" for n in range(30, 45)) + "41000,S", "row 17 is 9.3"),
    ],
)
def test_lives_that_contradict_the_others_are_named(write, text, words):
    assert words in "".join(shipram.fit(write("a.csv", text), law="exponential").about["warnings"])


@pytest.mark.parametrize("shape", [0.6, 1, 3])
def test_a_long_life_is_seldom_called_an_outlier(write, shape):
    def table(seed):
        draw = random.Random(seed)
        return "Age\n" + "\n".join(f"{draw.weibullvariate(900, shape):.9f}" for _ in range(15))

    fits = (shipram.fit(write("a.csv", table(seed)), law="exponential") for seed in range(50))
    assert sum("as long as any other" in "".join(fit.about["warnings"]) for fit in fits) <= 5


def test_overhauls_that_are_booked_on_no_unit_get_a_warning(write):
    dockings = "".join(f"\nShip {ship},Dry dock,2020-06-01,Overhaul" for ship in "ABCDEF")
    assert warned(write, "ever had a planned renewal", [fleet(0), fleet(0) + dockings]) == 1


def test_repair_times_need_no_answer_on_what_maintenance_renews(write):
    jobs = [("CM", 4), ("PM", 30), ("CM", 6.5), ("CM", 11), ("PM", 24), ("CM", 2.5)]
    rows = [f"P1,2021-0{n}-01,{kind},{hours}" for n, (kind, hours) in enumerate(jobs, 1)]
    write("log.csv", "\n".join(["Tag,Date,Event,Downtime (h)", *rows]))
    text = """format: 1
horizon: 1 y
components:
  p: {failure: {mean: 594}, repair: {fitted: {table: log.csv, law: exponential}}}
measures: [{measure: steady_availability, of: p}]
"""
    result = shipram.solve(write("a.yaml", text))
    assert result.rows[0].value == pytest.approx(594 / 600)
    assert not result.about["warnings"]


@pytest.mark.parametrize(
    ("installed", "last", "is_warned"),
    [
        ("2022-01-01", "Failure", True),
        ("2022-01-01", "Removed", False),
        ("2020-01-01", "Failure", False),
    ],
)
def test_a_part_that_a_later_one_may_have_replaced_gets_a_warning(
    write, installed, last, is_warned
):
    rows = ["Packing,2020-01-01,Installed", "Packing,2020-09-01,Failure"]
    rows += [f"Packing,2021-12-01,{last}", f"Seal,{installed},Installed", "Seal,2024-01-01,Failure"]
    text = "\nP1,".join(["Tag,Component,Date,Event", *rows])
    warnings = shipram.fit(write("a.csv", text), part="Packing").about["warnings"]
    assert ("If it replaced the old part" in "".join(warnings)) == is_warned


def test_what_a_repair_renews_is_said_once(write):
    rows = [
        f"{hours},Failure,{'AB'[i % 2]}" for i, hours in enumerate((300, 900, 1400, 2500, 2700))
    ]
    table = write("a.csv", "\n".join(["Hour meter,Event,Failure mode", *rows, "3000,Running,"]))
    notes = shipram.fit(table, law="exponential", mode="A", start=0).about["notes"]
    assert "".join(notes).count("renew only the mode that failed") == 1


def test_a_test_that_is_passed_is_not_taken_for_a_return_to_service(write):
    rows = [f"V1,{day(4380 * n)},{'Pass' if n % 5 else 'Found failed'}" for n in range(1, 60)]
    text = "\n".join(["Tag,Date,Event", *rows]).replace(",20", ",19")
    about = shipram.fit(write("a.csv", text), law="exponential").about
    assert about["failures"] and "nearly every failure" not in "".join(about["warnings"])


@pytest.mark.parametrize(
    ("other", "is_open"),
    [
        (["Pump complete,900,Failure", "Pump complete,900,Installed"], True),
        (["Pump,900,Failure", "Pump,900,Overhaul"], True),
        (["Casing,1500,Removed"], True),
        (["Bearing,900,Failure", "Bearing,900,Installed"], False),
    ],
)
def test_work_that_may_be_on_the_whole_unit_makes_a_parts_fit_provisional(write, other, is_open):
    rows = ["Seal,400,Failure", "Seal,800,Failure", *other, "Seal,1500,Running"]
    table = write("log.csv", "\nPump 1,".join(["Tag,Part,Counter,Event", *rows]))
    about = shipram.fit(table, part="Seal", start=0).about
    assert ("--column part=Part" in about["records"]["unconfirmed"]) == is_open


def test_an_overhaul_without_a_position_is_not_given_to_the_position_above(write):
    rows = ["A,300,Failure", ",600,Overhaul", ",1200,Overhaul", "B,1300,Failure", ",1500,Running"]
    table = write("log.csv", "\nDG1,".join(["Tag,Bank,Counter,Event", *rows]))
    with pytest.raises(shipram.InputError, match="repeat it for each position"):
        shipram.fit(table, start=0, columns={"position": "Bank", "reading": "Counter"})


def test_a_docking_without_a_tag_is_not_given_to_the_unit_above(write):
    rows = ["A,P1,2021-01-01,Failure", "B,,2021-02-01,Overhaul", "A,,2021-03-01,Overhaul"]
    table = write("log.csv", "\n".join(["Vessel,Tag,Date,Event", *rows]))
    with pytest.raises(shipram.InputError, match="repeat it for each of its units"):
        shipram.fit(table, start="2020-01-01")


def test_thousands_that_a_spreadsheet_took_for_decimals_must_be_confirmed(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Age (h)", "Status"])
    for age in (7.251, 12.048, 9.25, 3.117, 15.602):
        book.active.append([age, "Failed"])
    book.save(tmp_path / "a.xlsx")
    assert shipram.fit(tmp_path / "a.xlsx").about["records"]["unconfirmed"] == ["--decimal ."]
    assert not shipram.fit(tmp_path / "a.xlsx", decimal=".").about["records"]["unconfirmed"]


def test_a_meter_in_thousands_must_be_confirmed_although_a_reading_is_below_one(write):
    table = write("a.csv", "Tag,Hour meter,Event\nP1,0.523,Failure\nP1,7.251,Running")
    assert shipram.fit(table, start=0).about["records"]["unconfirmed"] == ["--decimal ."]


def test_names_that_continue_are_noted(write):
    table = write("a.csv", "Tag,Date\nP1,2021-01-01\n,2021-03-01\n,2021-08-01")
    assert "continues the one above in rows 3-4" in "".join(shipram.fit(table).about["notes"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Age,Quantity,Downtime\n500,3,12\n900,1,4", "counts as that of one repair"),
        ("Date,Off-hire\n2021-01-01,0\n2021-03-01,4\n2021-09-01,1", "time that the ship lost"),
        (
            "Date,Back in service\n"
            + "".join(f"2021-0{n}-01,2021-0{n}-03\n" for n in range(1, 9))
            + "2021-09-01,",
            "still open",
        ),
    ],
)
def test_downtimes_that_may_not_be_those_of_one_repair_get_a_warning(write, text, words):
    assert words in "\n".join(shipram.fit(write("a.csv", text)).about["warnings"])


@pytest.mark.parametrize(("step", "is_warned"), [(8760, True), (730, False)])
def test_ages_in_coarse_steps_get_a_warning(write, step, is_warned):
    draw = random.Random(0)
    ages = [step * (1 + draw.weibullvariate(40_000, 1.4) // step) for _ in range(150)]
    table = write("a.csv", "\n".join(["Age,Status", *(f"{age},Failed" for age in ages)]))
    warnings = shipram.fit(table, law="weibull").about["warnings"]
    assert ("come in steps of" in "".join(warnings)) == is_warned


@pytest.mark.parametrize("runs_on", [True, False])
def test_an_age_that_may_run_on_until_an_overhaul_must_be_confirmed(write, runs_on):
    rows = ["3100,Failure", "7000,Failure" if runs_on else "900,Failure", "12000,Overhaul"]
    rows += ["500,Failure", "4200,Running"]
    text = "\n".join(["Engine,Age (h),Event", *(f"DG{n},{row}" for n in (1, 2) for row in rows)])
    unconfirmed = shipram.fit(write("a.csv", text)).about["records"]["unconfirmed"]
    assert unconfirmed == ["--column 'age=Age (h)'"] * runs_on


@pytest.mark.parametrize(("zeros", "is_warned"), [(3, True), (1, False)])
def test_many_downtimes_of_0_get_a_warning(write, zeros, is_warned):
    rows = [f"{day(700 * n * n)},F,{hours}" for n, hours in enumerate([0] * zeros + [4, 8] * 3)]
    found = shipram.fit(write("a.csv", "\n".join(["Date,Event,Downtime (h)", *rows])))
    assert ("the mean of the others is 6 h" in "".join(found.about["warnings"])) == is_warned


def test_a_range_in_a_column_of_ages_is_explained(write):
    with pytest.raises(shipram.InputError, match="seems to be a range"):
        shipram.fit(write("a.csv", "Age (h),Count\n0-2,20\n2-4,31"))


@pytest.mark.parametrize(
    ("longest", "unconfirmed"),
    [("22:10", ["--column downtime=Downtime"]), ("46:10", []), ("6:10", [])],
)
def test_clock_times_that_may_have_lost_their_days_must_be_confirmed(write, longest, unconfirmed):
    rows = ["Age (h),Event,Downtime", "900,F,2:30", f"400,F,{longest}", "700,F,4:05", "500,S,"]
    found = shipram.fit(write("a.csv", "\n".join(rows)))
    assert found.about["records"]["unconfirmed"] == unconfirmed


@pytest.mark.parametrize("after", ["replaced", "scrapped"])
def test_after_failure_does_not_pass_unnoticed_over_the_failures_of_other_parts(write, after):
    rows = ["T1,0,Installed,", "T1,400,Failure,Blade", "T1,900,Failure,Bearing", "T1,950,Running,"]
    table = write("a.csv", "\n".join(["Tag,Running hours,Event,Component", *rows]))
    about = shipram.fit(table, part="Bearing", after_failure=after).about
    remedy = f"--column mode=Component --mode Bearing --after-failure {after}"
    assert any(remedy in warning for warning in about["warnings"])
    assert "--column part=Component" in about["records"]["unconfirmed"]


def test_an_event_that_is_a_failure_mode_is_refused_with_a_remedy(write):
    table = write("a.csv", "Age (h),Event,Cause\n900,F,Leak\n400,F,No fault found")
    with pytest.raises(shipram.InputError, match=r"C3.*change their event in the table"):
        shipram.fit(table, events={"No fault found": "suspension"})


def test_the_first_date_of_a_spreadsheet_is_refused_as_a_placeholder(write):
    rows = ["Installed,Removed,Reason", "2020-01-01,2021-01-01,Failed", "2021-01-01,1900-01-01,S"]
    with pytest.raises(shipram.InputError, match="B3: 1900-01-01 seems to stand for no date"):
        shipram.fit(write("a.csv", "\n".join(rows)))


@pytest.mark.parametrize(
    ("downtimes", "words"),
    [
        ("0.40 0.20 1.15 2.30 0.45 1.50 3.10 0.55", "If those are minutes"),
        ("0.40 0.20 1.15 2.30 0.75 1.50 3.10 0.55", ""),
        ("00:06:08 00:00:16 01:13:40 00:22:05", "--unit downtime=dd:hh:mm"),
        ("00:06:08 00:00:16 01:43:40 00:22:05", ""),
    ],
)
def test_downtimes_that_may_be_in_another_notation_must_be_confirmed(write, downtimes, words):
    rows = [f"{900 - 70 * (i % 3) + i},F,{each}" for i, each in enumerate(downtimes.split())]
    about = shipram.fit(write("a.csv", "\n".join(["Age (h),Event,Downtime (h)", *rows]))).about
    assert bool(about["records"]["unconfirmed"]) == bool(words)
    assert words in "".join(about["warnings"])


@pytest.mark.parametrize(
    ("rows", "unconfirmed"),
    [
        ("A,600,2 A,590,5 A,610,9 B,620,1 B,580,4 B,600,6", ["--column failures=Failures"]),
        ("A,600,2 A,600,0 A,600,3 B,900,1 B,900,4 B,900,1", ["--column exposure=Exposure"]),
        ("A,600,2 A,600,0 A,600,3 B,600,1 B,600,4 B,600,1", []),
        ("A,600,2 A,590,0 A,610,3 B,900,1 B,900,4 B,900,1", []),
    ],
)
def test_totals_that_seem_cumulative_or_repeated_must_be_confirmed(write, rows, unconfirmed):
    table = write("a.csv", "\n".join(["Vessel,Exposure,Failures", *rows.split()]))
    assert shipram.fit(table).about["records"]["unconfirmed"] == unconfirmed


@pytest.mark.parametrize(
    ("age", "event"), [("Age at inspection", "Failed"), ("Age", "Found failed")]
)
def test_yes_at_an_inspection_may_be_a_failure_that_was_only_found_then(write, age, event):
    table = write("a.csv", f"{age},{event}\n900,Yes\n400,No\n700,Yes\n800,No")
    about = shipram.fit(table, columns={"age": age, "event": event}).about
    assert about["records"]["unconfirmed"] == ["--event Yes=failure"]


def test_two_failures_on_one_day_are_not_too_long_for_their_dates(write):
    rows = ["A,2021-03-01,5", "A,2021-03-01,1400", "A,2021-01-01,900"]
    about = shipram.fit(write("a.csv", "\n".join(["Tag,Date,TBF (h)", *rows]))).about
    assert not any("is longer than the time" in warning for warning in about["warnings"])


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("Age from,Age to,Failures,Suspensions\n0,40,6,9\n40,80,9,6", "--column 'to=Age to'"),
        ("Age,At risk,Failures\n40,30,6\n80,15,9", "--column 'at_risk=At risk'"),
        ("Age,At risk,Failures\n40,30,6\n80,24,9", None),
    ],
)
def test_it_must_be_confirmed_where_in_a_band_of_ages_the_units_left(write, text, option):
    unconfirmed = shipram.fit(write("a.csv", text)).about["records"]["unconfirmed"]
    assert unconfirmed == ([option] if option else [])
