"""The form of a table of records is decided by its data, or else by the user."""

import re
import shlex

import pytest
from support.records import RUNS, exposure, lives, warnings

from shipmodel.errors import InputError
from shipmodel.readers.records.records import Form

YEAR = {"start": "2021-01-01", "end": "2022-01-01"}
# Each table, and for each option that its question offers the failures and the exposure.
UNCLEAR = {
    "Unit,Hours,Event\nA,10,F\nA,30,F": [(2, 40), (2, 30)],
    "Hours,Event\n100,Breakdown\n250,Overhaul\n300,Breakdown": [(2, 650), (2, 300)],
    "Unit,Part,Running hours\nA,seal,10\nA,shaft,70": [(2, 80), (2, 140)],
    "Generator,Running hours\nA,10\nB,45\nA,20\nB,65\nA,40": [(5, 105), (5, 180)],
    "Ship,Tag,Side,Date\nX,P,a,2021-01-01\nX,P,b,2021-01-02\nX,P,a,2021-01-04": [(1, 120), (2, 72)],
    "Age,Failures,Alive\n10,1,8\n20,2,6\n30,2,4": [
        (5, 430),
        (5, 205),
        (5, 265),
        (5, 375),
        (5, 110),
    ],
    "Age,Event,Stk\n30,F,1\n10,F,1\n20,S,4": [(2, 120), (2, 60)],
    "Ship,Pumps,Hours,Failures\nA,4,10,2\nB,6,20,3": [(5, 160), (5, 30)],
    "Ship,Running hours,Breakdowns\nA,30,2\nB,10,0\nC,20,3": [(5, 60), (3, 60)],
    "Age,Event,No. of units\n30,F,2\n10,F,3\n20,S,4": [(5, 170), (2, 60)],
    "Motor,TBF\na,30\na,10\na,20\nb,5": [(4, 65), (4, 65)],
    "Running hours\n100\n250\n300": [(3, 650), (3, 300)],
    "Hours,Failures\n100,2\n200,3": [(5, 300), (5, 800)],
    "Hours,Failures\n100,1\n200,0": [(1, 300), (1, 100), (1, 300)],
    "Hours,N,Failures\n100,10,2\n200,20,3": [(5, 300), (5, 5000), (5, 4600)],
    "Hours,Examined,Failures\n100,10,2\n200,8,4": [(6, 2100), (6, 1500)],
    "Hours,flag\n300,1\n100,0\n200,1": [(2, 600), (1, 600), (3, 600)],
    "Age,Failed,Start\n300,1,50\n100,0,0": [(1, 350), (1, 350), (1, 50), (1, 400)],
    "From,To,Failed\n50,300,1\n10,100,0": [(1, 275), (1, 340), (1, 340)],
    "Running hours,Event,Motor\n300,F,a\n400,S,a\n100,F,b\n200,S,b": [(2, 600), (2, 1000)],
    "Date,Event,Schiff\n2021-01-01,F,x\n2021-01-02,F,y\n2021-01-04,F,x": [(1, 120), (2, 72)],
    "Unit,Date,Duration\nA,2021-01-01,5\nA,2021-01-03,3\nA,2021-01-06,4": [
        (3, 12),
        (2, 120),
        (2, 112),
    ],
    "Unit,Start date,End date\nA,2021-01-01,2021-01-02\nA,2021-01-11,2021-01-13": [
        (2, 72),
        (1, 216),
    ],
    "Unit,Installed,Date\nA,2021-01-01,2021-01-02\nA,2021-01-01,2021-01-04": [(2, 96), (2, 72)],
    "Unit,Running hours,Event\nA,50,Start\nA,80,F\nA,100,F": [(2, 50), (1, 20)],
    "Serial,Date,Event\na,2021-01-01,New\nb,2021-01-01,New\nc,2021-01-01,New\n"
    "a,2021-01-02,F\nb,2021-01-03,F\nc,2021-01-05,F": [(3, 168), (3, 288)],
    "Unit,Running hours\n" + "\n".join(f"A,{50_000 + 100 * n}" for n in range(6)): [
        (5, 500),
        (6, 50_500),
    ],
}


def as_arguments(offer):
    found = {"columns": {}, "events": {}, "ignore": []}
    words = shlex.split(offer)
    for option, value in zip(words[::2], words[1::2], strict=True):
        if option == "--ignore":
            found["ignore"].append(value)
        elif "=" in value:
            found[f"{option[2:]}s"].update([value.split("=")])
        else:
            found[option[2:].replace("-", "_")] = value
    return found


@pytest.mark.parametrize("text", UNCLEAR)
def test_each_option_that_a_question_offers_gives_its_own_reading(records, text):
    with pytest.raises(InputError, match="the answer depends on it") as asked:
        records(text)
    offers = re.findall(r"^  (--.*?)  +if ", str(asked.value), re.M)
    assert [exposure(records(text, **as_arguments(each))) for each in offers] == UNCLEAR[text]


@pytest.mark.parametrize(
    ("text", "form", "failures", "hours"),
    [
        ("Part,Hours,Failures\nInjector,1840000,23", Form.TOTALS, 23, 1_840_000),
        ("Unit,Operating hours,Failures\nA,10,1\nB,20,2\nC,30,0", Form.TOTALS, 3, 60),
        ("Year,Exposure (days),Failed\n2021,10,1\n2022,20,0", Form.TOTALS, 1, 720),
        ("Entry,Age,Serial,Ship\n1.2.2021,30,,\n,10,A,\n,20,?,", Form.LIVES, 3, 60),
        ("Ship,Exposure,Failures\nA,20,5\nB,30,7\nAll ships,50,12", Form.TOTALS, 12, 50),
        ("Unit,Run hrs,Event\nA,10,Failure\nA,30,Running", Form.METER_LOG, 1, 30),
        ("Serial,Hours,Failure date\nA,30,2021-01-01\nB,50,", Form.LIVES, 1, 80),
        ("N,Age\n1,6\n2,1\n3,5\n4,2\n5,4\n6,3", Form.LIVES, 6, 21),
        ("Age,Failures\n10,2\n20,3", Form.LIVES, 5, 80),
        ("Hours,Inspected,Failed\n10,4,0\n20,5,2", Form.INSPECTION_COUNTS, 2, 120),
        ("Hour meter,Work type\n100,CM\n250,PM\n300,CM", Form.METER_LOG, 2, 300),
        ("Unit,Hours,Event\nA,30,F\nA,10,F\nA,20,F\nA,5,S", Form.LIVES, 3, 65),
        ("Unit,Hours,Censored\nA,NA,0\nA,7,0\nA,13,0\nB,NA,0\nB,4,1", Form.LIVES, 2, 24),
        ("Date,Time,Event\n2021-01-01,09:00,New\n2021-01-02,14:30,F", Form.DATED_LOG, 1, 29.5),
        ("Date,Duration,Event\n2021-01-01,9:00,New\n2021-01-02,1:30,F", Form.DATED_LOG, 1, 24),
        ("Date,Event\n44197,Installed\n44199.5,Failure", Form.DATED_LOG, 1, 60),
        ("Installed,Removed,Days\n2021-01-01,2021-01-03,2", Form.LIVES, 1, 48),
        ("machineID,Date\n1,2021-01-01\n2,2021-01-02\n1,2021-01-03", Form.DATED_LOG, 1, 72),
    ],
)
def test_a_table_that_fits_one_form_needs_no_option(records, text, form, failures, hours):
    found = records(text)
    assert (found.form, *exposure(found)) == (form, failures, hours)


def test_units_that_each_rise_to_one_suspension_are_meters(records):
    rows = (f"{unit},{hours},{int(hours < 90)}" for unit in "1234567" for hours in (20, 50, 90))
    found = records("ID,Hours,Failed\n" + "\n".join(rows))
    assert (found.form, found.units, exposure(found)) == (Form.METER_LOG, 7, (14, 630))


def test_one_typing_error_does_not_turn_a_meter_into_ages(records):
    hours = [100 * n for n in range(1, 15)]
    hours[6] = 70
    with pytest.raises(InputError, match="may be a meter"):
        records("Unit,Hours\n" + "\n".join(f"A,{each}" for each in hours))


def test_sorted_ages_without_units_are_lives_with_a_warning(records):
    text = "Hours,Event\n100,F\n250,F\n300,F"
    assert "--column reading=Hours" in warnings(records(text))
    assert "--column reading=Hours" not in warnings(records(text, {"age": "Hours"}))
    assert lives(records(text, {"reading": "Hours"})) == [(50, 50), (100, 100), (150, 150)]


def test_left_censoring_starts_at_0_whatever_the_lower_bound_repeats(records):
    assert lives(records("From,To,Event\n20,20,Left\n30,30,Right")) == [(0, 20), (30, RUNS)]
    with pytest.raises(InputError, match="left censored"):
        records("From,To,Event\n10,20,Left censored\n30,30,Right")


def test_a_row_of_data_is_not_the_header(records):
    with pytest.raises(InputError, match="row 1: a column is missing"):
        records("Nr,Stunden,Grund\n1,500,Removed\n2,700,Failed")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Age,Entry\n5,9", {}, "lies after the end of the life"),
        ("Hours,Examined,Failures\n5,3,4", {}, "more than the number of units"),
        ("Hours,At risk,Failures\n5,9,4\n8,9,1", {}, "more than the survivors"),
        ("Unit,Hours,Failures\nA,0,4\nB,5,2", {}, "no running time"),
        ("Exposure,Mode,Failures\n900,leak,4\n900,wear,2", {}, "counted once for each"),
        ("Ship,Severity,Exposure,Failures\nA,x,9,4\nA,y,9,2", {}, "counted once for each"),
        ("Date,Work type\n2021-01-01,C\n2021-01-05,Breakdown", {}, "'C' does not say"),
        ("Date,Cause\n2021-01-01,\n2021-01-05,leak", {}, "a failure or not"),
        ("Unit,Meter\nA,5\nA,9", {"after_failure": "scrapped"}, "fails again after row 2"),
        (
            "Unit,Duration,Uhr\n" + "\n".join(f"A,{n * 7 % 5 + 1},{n}00" for n in range(9)),
            {},
            "'Uhr'",
        ),
        ("Age,Cause\n5,leak\n9,Vessel sold", {}, "'Vessel sold' may be no failure"),
        ("Date\n2021-02-01", {"population": 8, **YEAR}, "which unit had each failure"),
        ("Exposure,Event\n5,F", {}, "number of failures"),
        ("Hours,Type,Censored\n5,Failure,yes", {}, "did not fail"),
        ("Hours,Event\n5,interval censored", {}, "only one age"),
        ("Unit,Date\nA,2021-01-01\nA,2021-01-02\n,2021-01-03\nB,2021-01-04", {}, "name the unit"),
        ("Unit,Date\nA,2021-02-01\nB,2021-03-01", {"population": 1, **YEAR}, "at least the 2"),
        ("Unit,Running hours\nA,5\nA,9", {"start": "2021-01-01"}, "is a reading"),
        ("Unit,Running hours\nA,5\nA,?\nA,9", {}, "has no reading"),
    ],
)
def test_what_contradicts_itself_is_refused(records, text, options, words):
    with pytest.raises(InputError, match=words):
        records(text, **options)


def test_lives_that_were_sorted_have_no_history(records):
    rows = ["A,10,F", "A,20,F", "A,30,F", "A,5,S"]
    assert records("\n".join(["Unit,TTF,Event", *rows])).cycles == ()
    (cycle,) = records("\n".join(["Unit,TTF,Event", rows[1], rows[0], *rows[2:]])).cycles
    assert ([each.found for each in cycle.failures], cycle.length) == ([20, 30, 60], 65)


def test_lives_that_are_listed_newest_first_begin_with_the_one_that_still_runs(records):
    (cycle,) = records("Unit,TBF,Event\nA,5,Running\nA,20,F\nA,10,F\nA,30,F").cycles
    assert ([each.found for each in cycle.failures], cycle.length) == ([30, 40, 60], 65)


def test_the_unit_of_a_named_column_may_be_any_word_of_its_heading(records):
    assert exposure(records("Ship-years,Failures\n2,1", {"exposure": "Ship-years"})) == (1, 17_520)


def test_dates_under_an_unknown_heading_put_a_duration_in_doubt(records):
    text = "Tag,Gemeldet,Duration\nA,2021-01-01,5\nA,2021-01-03,3\nA,2021-01-06,4"
    with pytest.raises(InputError, match="--column date=Gemeldet --ignore Duration"):
        records(text)
    with pytest.raises(InputError, match="or the dates may give the lives"):
        records("Tag,Date,Age\nA,2021-01-01,5\nA,2021-02-03,3\nA,2021-03-06,4")


def test_equipment_that_is_swapped_at_a_location_is_one_unit_if_the_user_says_so(records):
    rows = (f"NSA-21-P-410{n % 2},{900 + n},2021-0{n + 1}-01" for n in range(6))
    text = "\n".join(["Functional location,Equipment,Date", *rows])
    with pytest.raises(InputError, match="units follow each other"):
        records(text, **YEAR)
    found = records(text, {"unit": "Functional location"}, ["Equipment"], **YEAR)
    assert exposure(found) == (6, 2 * 8760)


def test_failures_on_the_dates_of_tests_may_only_have_been_found_then(records):
    rows = (
        f"V{unit},{2019 + year}-01-01,{'Fail' if (unit + year) % 4 == 0 else 'Pass'}"
        for unit in range(8)
        for year in range(3)
    )
    text = "\n".join(["Tag,Date,Status", *rows])
    with pytest.raises(InputError, match="--event Fail=found_failed"):
        records(text, start="2018-01-01")
    found = records(text, start="2018-01-01", events={"Fail": "found_failed"})
    assert sum(life.survived < life.failed < RUNS for life in found.lives) == 6


def test_totals_that_only_rise_may_be_a_meter(records):
    text = "Exposure,Failures\n" + "\n".join(f"{600 * n},1" for n in range(1, 9))
    assert "If it is a meter" in warnings(records(text))


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("Life\n200\n1674+", "F for a failure and S for a suspension"),
        ("Life\n200\n>5000", "F for a failure and S for a suspension"),
        ("From,To\n2020-01-01,2021-03-01", "--column installed=HEADING --column date=HEADING"),
    ],
)
def test_an_age_in_another_notation_is_refused_with_its_fix(records, text, fix):
    with pytest.raises(InputError, match=fix):
        records(text)


@pytest.mark.parametrize("heading", ["Suspensions", "Suspended", "Censored", "Withdrawn"])
def test_an_actuarial_life_table_keeps_the_survivors_of_its_last_row(records, heading):
    found = records(f"Age,At risk,Failed,{heading}\n10,9,1,2\n20,6,3,0")
    assert lives(found) == [(0, 10), *[(10, 20)] * 3, *[(10, RUNS)] * 2, *[(20, RUNS)] * 3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Age,At risk,Failed,Suspensions\n10,9,1,1\n20,6,3,0", "2 units left without a failure"),
        ("Batch,Age,At risk,Failed\nA,10,9,2\nA,20,7,1\nB,30,5,2\nB,40,3,1", "unit=Batch"),
        ("From,To,At risk,Failed\n0,10,9,1\n20,30,8,3", "add the missing interval"),
        (
            "Age,Event,Taken over\n" + "".join(f"{90 * n},F,{n * n}\n" for n in range(1, 60)),
            "may be the age at entry",
        ),
        ("Tag,Part,TBF\nA,seal,10\nA,shaft,5\nA,seal,20", "from a failure of another part"),
        ("Equipment,Serial number,Date\nA,7,2021-01-01\nB,7,2021-03-01", "unit=Equipment"),
        ("Serial,TSN,TSO\n1,90,20\n2,50,50", "age=TSO"),
        ("Tag,From,To\nA,0,10\nB,0,15\nA,10,30\nB,15,20\nA,30,45\nB,20,50", "installed_at=From"),
        (
            "Tag,Date,Event,Planned\nA,2021-01-01,Repair,No\nA,2021-01-05,Repair,Yes",
            "censored=Planned",
        ),
        ("Age at start of records,Age\n5,30\n5,10\n8,20", "may be the age at entry"),
        ("Age,Event,At risk\n10,F,3\n5,S,2", "no use for 'At risk'"),
        ("Vessel,From,To,Failures\nA,100,900,5\nB,0,700,3", "readings of a meter"),
        ("Department,Tag,Date\nA,P,2021-01-01\nB,P,2021-01-02\nA,P,2021-01-04", "site=Department"),
        ("Tag,Date,Remark\nP,2021-01-01,Port\nP,2021-01-02,Stbd\nP,2021-01-04,Port", "=Remark"),
    ],
)
def test_a_column_that_changes_the_answer_is_not_dropped(records, text, words):
    with pytest.raises(InputError, match=words):
        records(text)


@pytest.mark.parametrize(
    "rows",
    [
        "A,1,50,1\nA,2,52,2\nA,Total,102,3\nB,1,48,0\nB,2,51,1\nB,Total,99,1",
        "A,1,50,1\nA,2,52,2\nA Total,,102,3\nB,1,48,0\nB,2,51,1\nB Total,,99,1\nFleet,,201,4",
        "A,All,102,3\nA,1,50,1\nA,2,52,2\nB,All,99,1\nB,1,48,0\nB,2,51,1",
        "A,1,102,3\nA,Sum,102,3\nB,1,99,1\nB,Sum,99,1",
    ],
)
def test_subtotals_do_not_count_again(records, rows):
    found = records(f"Vessel,Year,Exposure,Failures\n{rows}", ignore=["Year"])
    assert exposure(found) == (4, 201) and not warnings(found)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Vessel,Exposure,Failures\nA,50,1\nB,52,2\nX,102,3\nC,48,0", "in row 4 equal the sums"),
        ("Ship,Exposure,Failures\nA,50,1\nA,102,2\nB,48,0\nB,99,1\nB,160,2", "If it is a meter"),
        ("Age,Examined,Failed\n10,40,3\n20,40,6\n30,40,5", "If they are the same units"),
        ("Installed,Removed\n2021-01-01,2021-02-01\n2021-01-01,", "why a life ended"),
        ("Tag,Installed,Date\nA,2021-01-01,2021-01-02\nA,2021-05-01,2021-05-02", "rows are jobs"),
        ("Tag,Age,Failure mode\nA,30,seal\nA,10,shaft\nA,20,seal", "renew all failure modes"),
        ("Age,Result,Inspection date\n30,OK,2021-01-01\n10,Failed,2021-01-01", "=found_failed"),
        ("Age,Result\n30,Pass\n10,Fail", "--event Fail=found_failed"),
        (
            "Serial,Running hours,Installed,Removed\n"
            + "".join(f"S{n},{500 * n},2021-{n:02}-01,2021-{n + 1:02}-01\n" for n in range(1, 10)),
            "If it is the meter of a machine",
        ),
        ("Life (h),Event\n7.251,F\n950,F\n13.385,S", "separates thousands"),
    ],
)
def test_numbers_that_may_mean_something_else_get_a_warning(records, text, words):
    assert words in warnings(records(text))


def test_a_life_table_may_give_both_ends_of_each_interval(records):
    found = records("From,To,At risk,Failed\n0,10,3,1\n10,20,2,1")
    assert lives(found) == [(0, 10), (10, 20), (20, RUNS)]


def test_two_equal_quarters_are_no_subtotal(records):
    found = records("Period,Exposure,Failures\n2021,80,1\n2022,85,3\n2023,70,1\nQ1,20,0\nQ2,20,0")
    assert exposure(found) == (5, 275)


def test_lives_that_are_numbered_downwards_are_listed_newest_first(records):
    (cycle,) = records("Engine,Failure no,TBF\nA,3,20\nA,2,90\nA,1,50").cycles
    assert [failure.found for failure in cycle.failures] == [50, 140, 160]


def test_a_repair_between_successive_lives_renews_only_its_mode(records):
    text = "Tag,TBF,Failure mode\nA,30,seal\nA,10,shaft\nA,20,seal"
    assert lives(records(text).of_mode("shaft")) == [(20, RUNS), (40, 40)]
    replaced = records(text, after_failure="replaced").of_mode("shaft")
    assert lives(replaced) == [(10, 10), (20, RUNS), (30, RUNS)]


def test_totals_of_a_part_name_the_units_without_a_row_for_it(records):
    text = "Ship,Part,Exposure,Failures\nA,seal,40,8\nA,shaft,40,1\nB,seal,30,5"
    assert "no row about this part on B" in warnings(records(text, part="shaft"))
