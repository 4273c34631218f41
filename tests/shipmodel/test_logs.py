"""Maintenance logs: which units were watched, from when to when, and what renews them."""

import random
from datetime import date, timedelta

import numpy as np
import pytest
from support.records import RUNS, exposure, lives, warnings

from shipmodel.errors import InputError

DAYS = {"start": "2021-01-01", "end": "2021-01-11"}  # 240 h


def test_the_life_up_to_a_first_overhaul_counts_but_not_one_before_an_installation(records):
    text = "Unit,Date,Event\nA,2021-01-03,Overhaul\nB,2021-01-03,Installed"
    assert lives(records(text, **DAYS)) == [(48, RUNS), (192, RUNS), (192, RUNS)]


def test_sister_ships_share_tags_but_not_serial_numbers(records):
    rows = "\nAlfa,P1,2021-01-02,F\nBravo,P1,2021-01-04,F\nAlfa,P2,2021-01-05,F"
    by_tag = records("Vessel,Tag,Date,Event" + rows, **DAYS)
    assert exposure(by_tag) == (3, 720) and "Bravo P2" in warnings(by_tag)
    assert exposure(records("Vessel,Tag,Date,Event" + rows, population=4, **DAYS)) == (3, 960)
    assert exposure(records("Vessel,Serial no,Date,Event" + rows, **DAYS)) == (3, 480)


def test_a_part_is_watched_on_every_unit_and_to_the_end_of_the_table(records):
    text = """Unit,Part,Date,Event
DG1,injector,2021-01-02,F
DG1,turbo,2021-01-03,F
DG2,turbo,2021-01-11,F
DG2,,2021-01-05,Overhaul
Pump 1,seal,2021-01-04,F"""
    found = records(text, part="injector", start="2021-01-01")
    assert (found.units, lives(found)) == (2, [(24, 24), (96, RUNS), (144, RUNS), (216, RUNS)])


def test_a_part_runs_as_long_as_the_meter_of_its_unit(records):
    text = "Unit,Part,Running hours\nP1,seal,100\nP1,shaft,700\nP2,shaft,300"
    found = records(text, {"reading": "Running hours"}, part="seal")
    assert lives(found) == [(100, 100), (300, RUNS), (600, RUNS)]


def test_a_part_that_names_the_kind_of_unit_leaves_other_kinds_out(records):
    rows = [
        f"T{unit},{'pump' if unit < 2 else 'fan'},2021-01-0{day}"
        for unit in range(4)
        for day in (2, 5, 7)
    ]
    found = records("\n".join(["Tag,Component,Date", *rows]), part="pump", **DAYS)
    assert exposure(found) == (6, 480) and "no row" not in warnings(found)


MODES = "Unit,Running hours,Event,Mode\nA,10,F,x\nA,25,F,y\nA,45,F,x\nA,50,PM,\nA,80,Running,"


def test_a_repair_renews_its_own_mode_and_an_overhaul_all(records):
    assert lives(records(MODES).of_mode("x")) == [(5, RUNS), (10, 10), (30, RUNS), (35, 35)]
    replaced = records(MODES, after_failure="replaced").of_mode("x")
    assert lives(replaced) == [(5, RUNS), (10, 10), (15, RUNS), (20, 20), (30, RUNS)]


def test_failures_at_one_reading_all_count_and_keep_the_exposure(records):
    found = records("Unit,Running hours,Event\nA,0,New\nA,0,F\nA,300,F\nA,300,F\nA,400,Running")
    assert lives(found) == [(50, 50), (50, 50), (100, RUNS), (200, 200)]
    assert "repeated in row 5" in warnings(found)


def test_downtime_is_no_part_of_a_life_by_the_calendar(records):
    text = "Unit,Date,Event,Downtime (d)\nA,2021-01-02,F,2\nA,2021-01-06,PM,1\nA,2021-01-08,F,"
    found = records(text, **DAYS)
    assert lives(found) == [(24, 24), (24, 24), (48, RUNS), (72, RUNS)]
    assert [(job.hours, job.mode) for job in found.downtimes] == [(48, "unknown"), (24, None)]
    unreadable = records(text + "tbd", **DAYS)
    assert unreadable.downtimes == () and "row 4" in warnings(unreadable)


def test_units_that_each_end_with_a_suspension_have_their_own_ends(records):
    text = "Unit,Date,Event\nA,2021-01-03,Censored\nB,2021-01-02,F\nB,2021-01-11,Censored"
    assert exposure(records(text, start="2021-01-01")) == (1, 288)


def test_the_order_of_a_dated_logs_rows_makes_no_difference(records):
    events = ["Failure", "Failure", "Overhaul", "Inspection", "Found failed", "Installed"]
    rng = random.Random(0)
    rows = [
        f"{rng.choice('AB')},2021-01-0{rng.randint(1, 9)},{rng.choice(events)}" for _ in range(40)
    ]
    orders = (rng.sample(rows, len(rows)) for _ in range(5))
    first, *others = (records("\n".join(["Unit,Date,Event", *each]), **DAYS) for each in orders)
    assert all(lives(each) == lives(first) for each in others)
    assert first.summary().failures == sum("ail" in row for row in rows)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["2021-01-15", "2021-09-03", "2203-02-07"], "2203-02-07 lies in the future"),
        (["1900-01-01", *(f"2021-0{month}-01" for month in range(1, 9))], "long before"),
        (["13/01/21", "14/02/22", "15/03/23"], "the year has two digits"),
        ([*(f"2021-01-{day:02}" for day in range(1, 9)), "2022-12-01"], "no row for a long time"),
    ],
)
def test_odd_dates_get_a_warning(records, rows, words):
    lines = (f"{'B' if row == rows[-1] else 'A'},{row},F" for row in rows)
    assert words in warnings(records("\n".join(["Unit,Date,Event", *lines])))


def test_a_meter_cannot_outrun_the_calendar(records):
    text = "Unit,Date,Running hours,Event\nA,2021-01-01,10,F\nA,2021-01-05,900,Running"
    assert "more hours than the calendar in row 3" in warnings(records(text))


def test_a_first_failure_without_a_reading_leaves_the_age_unknown(records):
    found = records("Unit,Running hours,Event\nA,NA,F\nA,700,F\nA,900,F\nB,400,F\nB,500,S")
    assert lives(found) == [(100, RUNS), (200, 200), (400, 400)]
    assert "reading is not known: row 2" in warnings(found)


def test_years_before_the_records_begin_are_not_taken_for_running_without_a_failure(records):
    rows = (f"{unit},2001-01-01,2021-{month:02}-01" for unit in "AB" for month in range(2, 12, 3))
    text = "\n".join(["Unit,New since,Date", *rows])
    assert "no row before 2021-02-01" in warnings(records(text))
    found = records(text, start="2021-01-01")
    assert exposure(found) == (6, 2 * 273 * 24) and found.cycles[0].age == 7305 * 24


def test_an_installation_at_a_failure_is_the_next_part(records):
    rows = (f"A,2021-01-0{day},{event}" for day in (3, 6) for event in ("Installed", "Failure"))
    found = records("\n".join(["Unit,Date,Event", *rows]), **DAYS)
    assert lives(found) == [(48, 48), (72, 72), (120, RUNS)]


def test_a_downtime_within_which_the_unit_failed_again_is_left_out(records):
    found = records("Date,Event,Downtime\n2021-01-02,F,9999\n2021-01-08,F,2h 30m", **DAYS)
    assert exposure(found) == (2, 237.5) and "downtime in row 2" in warnings(found)


def test_a_time_of_day_counts_in_a_downtime_only_if_the_start_has_one_too(records):
    text = "Date,Event,Back in service\n2021-01-02{},F,2021-01-03 15:00"
    assert records(text.format(""), **DAYS).downtimes[0].hours == 24
    assert records(text.format(" 11:00"), **DAYS).downtimes[0].hours == 28


def test_a_failure_and_its_repair_in_two_rows_get_a_warning(records):
    jobs = ((1, "Breakdown"), (4, "Corrective"))
    rows = (f"2021-0{month}-0{day},{word}" for month in range(1, 6) for day, word in jobs)
    assert "corrective=restored" in warnings(records("\n".join(["Date,Event", *rows])))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Tag,Date\nA,2021-01-02\nB,2021-01-03\nC,2021-01-04", DAYS, "--population"),
        (
            "Unit,Meter\n" + "\n".join(f"{u},{h}" for u in "ABC" for h in (250, 340, 450)),
            {},
            "--start first",
        ),
        ("Part,Date\nSeal,2021-01-02\nSeals,2021-01-03", {"part": "Seal", **DAYS}, "'Seals'"),
        (
            "Unit,Part,Date,Event\nA,seal,2021-01-02,F\nA,Engine,2021-01-03,Overhaul",
            {"part": "seal", **DAYS},
            "work on 'Engine' does not renew",
        ),
        ("Unit,Date\nPump 1,2021-01-02\nPump No.01,2021-01-03", {}, "count as different"),
        ("Ship,Serial no,Date\nX,7,2021-01-02\nY,7,2021-01-03", {}, "one unit that was moved"),
        (
            "Date\n" + "\n".join(f"{2020 if n == 5 else 2021}-0{n}-02" for n in range(1, 10)),
            {},
            "out of place; check its year",
        ),
        ("Unit,Date\nP1,2021-01-02\nP1 & P2,2021-01-03", {}, "stands for one or more"),
        ("Date,Back in service\n2021-01-02,2099-12-31", DAYS, "ends in the future in row 2"),
        (
            "Unit,Meter\n" + "".join(f"A,{n}0\n" for n in (*range(1, 12), 120)),
            {},
            "jumps in row 13",
        ),
        (
            "Ship,Tag,Date\n"
            + "".join(f"X,P{n % 4},2021-{n % 12 + 1:02}-{n % 27 + 1:02}\n" for n in range(16)),
            {"end": "2024-01-01"},
            "X has no row from 2021-12-12 to 2024-01-01",
        ),
        ("WO,Date\n7,2021-01-02\n7,2021-01-03", DAYS, "1 of the failures repeat their unit's 'WO'"),
        ("Date,Back in service,Downtime\n2021-01-02,2021-01-04,2", DAYS, "dates to 48 h"),
        (MODES.replace("PM,", "PM,x"), {}, "the event is no failure, in row 5"),
    ],
)
def test_what_the_log_may_have_left_out_gets_a_warning(records, text, options, words):
    assert words in warnings(records(text, **options))


def test_a_downtime_of_more_than_a_day_as_programs_write_it(records):
    text = 'Date,Downtime\n2021-01-02,"1 day, 11:30:00"\n2021-01-08,the date 1900-01-02 06:00'
    assert [each.hours for each in records(text, **DAYS).downtimes] == [35.5, 54]


def test_a_part_is_not_counted_on_other_kinds_of_equipment(records):
    jobs = (
        "Engine 1,injector",
        "Engine 1,bearing",
        "Engine 2,turbo",
        "Pump 1,bearing",
        "Fan 1,belt",
    )
    rows = (f"{job},2021-01-05" for job in jobs)
    found = records("\n".join(["Equipment,Component,Date", *rows]), part="injector", **DAYS)
    assert exposure(found) == (1, 480) and "no row about this part for Pump 1." in warnings(found)


def test_units_without_a_row_need_the_date_on_which_they_were_new(records):
    with pytest.raises(InputError, match="needs 'start'"):
        records("Tag,Date\nA,2021-01-02\nA,2021-01-05", population=3, start="first")


def log_of(days):
    rows = (f"P,{date(2021, 1, 1) + timedelta(day)},Failure" for day in days)
    return "\n".join(["Tag,Date,Event", *rows])


SPACED = range(0, 900, 60)
METERS = "Tag,Part,Meter\n" + "".join(f"P{u},seal,{n}00\n" for u in (1, 2) for n in range(1, 13))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (log_of([*SPACED, *range(20, 900, 60), *range(40, 900, 60)]), {}, "again from row 17"),
        (f"{log_of(SPACED)}\n{log_of(range(30, 900, 60))}", {}, "again from row 18"),
        (log_of(sorted([*SPACED, *range(1, 900, 60)])), {}, "15 failures come very soon"),
        ("Tag,Date,Event\nV,2021-01-05,Found failed", DAYS, "no tests that it passed"),
        ("Tag,Date,Event\nP,2021-01-02,PM\nP,2021-01-03,Failure", {}, "--event PM=renewal"),
        ("Tag,Date\nP1,2021-01-02\nP2,2021-01-03\nP,2021-01-04", {}, "'P' counts as a unit"),
        ("Year built,Date\n2005,2021-01-02", DAYS, "'new_since=Year built'"),
        ("Unit,Part,Date\nA,1,2021-01-02\nA,All,2021-01-03", {}, "'All' counts as a part"),
        ("Date,Downtime\n2021-01-02,3\n2021-01-05,", {}, "1 of the 2 failures have no usable"),
        (f"{METERS}P3,seal,900\nP3,seal,1000", {}, "first row: P3, "),
        (f"{METERS}P1,shaft,1250\nP3,seal,900\nP3,shaft,950", {"part": "shaft"}, "first row: P3, "),
        ("Date,Order phase\n2021-01-02,Cancelled\n2021-01-05,Closed", {}, "holds 'Cancelled' (1)"),
        (
            "Tag,Equipment,Date\n1,Fan,2021-01-02\n2,Pump 1,2021-01-03\n3,Pump 2,2021-01-04",
            DAYS,
            "holds 'Fan' (1), 'Pump 1' (1)",
        ),
        ("Tag,Date\n721,2021-01-02\n721.1,2021-01-03\n721.2,2021-01-04", {}, "'721' counts as"),
        ("Tag,Part,Meter\nA,1,5\nA,1,7\nA,2,8\nB,1,6", {}, "no row for B 2"),
        ("To 2022-12-31\n\nTag,Date\nA,2021-01-02\nA,2021-01-05", {}, "names 2022-12-31"),
        (
            "Meter,Downtime\n" + "".join(f"{n}00,{n}\n" for n in range(1, 8)) + "800,9999",
            {},
            "row 9 is over 30 times",
        ),
        ("Date,Failure\n2021-01-02,No\n2021-01-05,Yes", {}, "--event No=renewal"),
        ("Date,Event,Deleted\n2021-01-02,F,Y\n2021-01-05,F,N", {}, "holds 'Y' (1)"),
        ("Tag,Model,Date\nP,old,2021-01-02\nP,new,2021-01-05", {}, "more than one 'Model'"),
        ("Date,Event,Result\n2021-01-02,Inspection,Failed", DAYS, "names a failure in row 2"),
        ("Date,Occurred\n2021-01-05,2021-01-02", DAYS, "'Occurred' is not used"),
        ("Tag,Meter\nA,600\nA,900", {"start": "500"}, "count as new at the reading 500"),
    ],
)
def test_a_log_that_may_be_misread_gets_a_warning(records, text, options, words):
    columns = {"reading": "Meter"} if text.startswith("Meter") else {}
    assert words in warnings(records(text, columns, **options))


def test_a_log_in_any_order_with_early_failures_seldom_gets_those_warnings(records):
    generator, warned = np.random.default_rng(1), 0
    for _ in range(200):
        days = np.cumsum(40 * generator.weibull(0.6, 30)).round()
        found = warnings(records(log_of(map(int, generator.permutation(days - days[-1])))))
        warned += "begin again" in found or "very soon" in found
    assert warned <= 4


@pytest.mark.parametrize(
    ("heading", "hours"),
    [
        ("Downtime (dd:hh:mm)", 26.5),
        ("Downtime (h:mm:ss)", 1 + 2.5 / 60),
        ("Downtime", 1 + 2.5 / 60),
    ],
)
def test_a_duration_follows_the_format_in_its_heading(records, heading, hours):
    found = records(f"Date,{heading}\n2021-01-02,1:02:30\n2021-02-02,1:02:30")
    assert found.downtimes[0].hours == pytest.approx(hours)


def test_the_records_of_a_unit_of_known_age_may_begin_with_its_first_row(records):
    text = "New since,Date\n2021-01-01,2021-01-11\n2021-01-01,2021-01-13"
    (cycle,) = records(text, start="first").cycles
    assert (cycle.age, cycle.length) == (240, 48)


def test_the_meter_gives_no_age_if_there_may_have_been_an_overhaul_before_the_records(records):
    text = "Tag,Meter,Event\nA,500,Failure\nA,600,Failure\nA,700,{}\nA,800,Failure"
    assert [c.age for c in records(text.format("Running"), start="first").cycles] == [500]
    assert [c.age for c in records(text.format("Overhaul"), start="first").cycles] == [None, 0]


def test_the_rows_of_other_parts_show_that_a_ship_fell_silent(records):
    days = {"X": range(0, 900, 20), "Y": range(0, 300, 20)}
    rows = (
        f"{ship},P{n % 3},{'shaft' if n < 3 else 'seal'},{date(2021, 1, 1) + timedelta(day)}"
        for ship, each in days.items()
        for n, day in enumerate(each)
    )
    found = records("\n".join(["Ship,Tag,Part,Date", *rows]), part="shaft", start="2021-01-01")
    assert "Y has no row from" in warnings(found)


def test_a_subtotal_in_a_log_is_passed_over(records):
    text = "Ship,Tag,Date,Downtime\nX,P,2021-01-02,3\nX,P,2021-01-05,4\nX total,,,7"
    assert [job.hours for job in records(text).downtimes] == [3, 4]


def test_a_unit_whose_failures_only_tests_find_is_watched_until_its_last_test(records):
    text = "Tag,Date,Event\nA,2021-01-03,Found failed\nB,2021-01-09,Passed"
    assert lives(records(text, start="2021-01-01", end="2021-02-01")) == [(0, 48), (192, RUNS)]


def test_a_unit_whose_rows_name_no_part_counts_if_it_is_a_sister_and_else_gets_a_warning(records):
    text = (
        "Unit,Part,Meter,Event\nP1,seal,10,Failure\nP1,,30,Running\nP2,,30,Running\nFan,,9,Running"
    )
    found = records(text, {"reading": "Meter"}, part="seal")
    assert exposure(found) == (1, 60) and "about this part for Fan" in warnings(found)


def test_the_end_of_a_job_may_have_its_time_in_a_column_of_its_own(records):
    text = "Date,Time,Back in service,Time restored\n2021-01-02,22:00,2021-01-03,01:30"
    assert records(text, **DAYS).downtimes[0].hours == 3.5


def test_a_sister_unit_of_another_model_does_not_count(records):
    text = "Tag,Model,Date\nP1,old,2021-01-02\nP1,new,2021-01-05\nP2,new,2021-01-03"
    assert records(text, part="old", **DAYS).units == 1
