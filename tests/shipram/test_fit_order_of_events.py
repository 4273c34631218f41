"""What an event in a log means after each other one, held against sums of the hours."""

import random
from datetime import date, timedelta

import pytest

import shipram


def fit(write, rows, header="Tag,Running hours,Event", **options):
    table = write("log.csv", "\n".join([header, *rows.split()]))
    return shipram.fit(table, **{"law": "exponential"} | options).about


def totals(about):
    return about["records"]["failures"], about["records"]["exposure"]


def test_the_time_between_installation_and_entry_was_not_watched(write):
    about = fit(write, "A,0,Installed A,5000,Entry A,5400,Failure A,6000,Running")
    assert totals(about) == (1, 1000)
    assert not about["warnings"]


def test_an_installation_before_the_entry_gives_the_same_power_law_as_the_meter_alone(write):
    rows = "A,5000,Entry A,5400,Failure A,7000,Failure A,7600,Failure A,7900,Failure A,8000,Running"
    options = {"law": "weibull", "repairs": "minimal"}
    alone = fit(write, rows, **options)["law"]["weibull"]
    assert fit(write, f"A,0,Installed {rows}", **options)["law"]["weibull"] == pytest.approx(alone)


@pytest.mark.parametrize(("stop", "hours"), [("A,900,Running", 1900), ("", 1400)])
def test_a_gap_in_the_records_is_left_out_with_a_warning_if_it_has_no_start(write, stop, hours):
    about = fit(write, f"A,0,Installed A,400,Failure {stop} A,5000,Entry A,6000,Running")
    assert totals(about) == (1, hours)
    assert any("begin again" in warning for warning in about["warnings"]) == (not stop)


def test_a_retrofit_counts_from_its_own_installation_and_must_be_confirmed(write):
    rows = "A,0,Installed, A,3000,Installed,SCR A,3400,Failure,SCR A,4000,Running,"
    about = fit(write, rows, "Tag,Running hours,Event,Part", part="SCR")
    assert totals(about) == (1, 1000)
    assert about["records"]["unconfirmed"] == ["--event Installed=installation"]


def test_an_overhaul_of_the_unit_does_not_bring_back_a_part_that_was_removed(write):
    rows = "A,0,Installed, A,400,Failure,Fan A,1000,Removed,Fan A,2000,Overhaul, A,4000,Running,"
    assert totals(fit(write, rows, "Tag,Running hours,Event,Part", part="Fan")) == (1, 1000)


def test_a_unit_that_is_overhauled_ashore_runs_only_from_its_installation(write):
    rows = """A,2021-01-01,Installed A,2021-01-05,Failure A,2021-01-11,Removed
        A,2021-02-01,Overhaul A,2021-06-01,Installed A,2021-06-11,Running"""
    assert totals(fit(write, rows, "Tag,Date,Event")) == (1, 20 * 24)


@pytest.mark.parametrize(("word", "days"), [("Censored", 10 + 30), ("Inspection", 30 + 30)])
def test_the_word_censored_ends_the_records_of_a_unit(write, word, days):
    rows = f"A,2021-01-01,Installed A,2021-01-11,{word} B,2021-01-01,Installed B,2021-01-31,Failure"
    assert totals(fit(write, rows, "Tag,Date,Event")) == (1, days * 24)


@pytest.mark.parametrize(
    "rows", ["A,0,Installed A,700,Removed A,700,Installed A,900,Failure", "A,700,New A,900,Failure"]
)
def test_a_serial_number_that_has_run_before_must_be_confirmed_as_new(write, rows):
    word = rows.split()[0].split(",")[2]
    rows += " A,950,Running"
    about = fit(write, rows, "Serial number,Running hours,Event")
    assert about["records"]["unconfirmed"] == [f"--event {word}=installation"]
    assert not fit(write, rows)["records"]["unconfirmed"]


def test_a_suspension_within_a_history_may_be_a_planned_replacement(write):
    about = fit(write, "A,0,Installed A,700,Suspended A,900,Failure A,950,Suspended")
    assert about["records"]["unconfirmed"] == ["--event Suspended=suspension"]


def test_the_wait_for_a_spare_is_not_taken_for_running_time_unasked(write):
    rows = """A,2021-01-11,Failure A,2021-02-01,Installed A,2021-02-11,Failure
        A,2021-04-01,Installed A,2021-04-11,Running"""
    with pytest.raises(shipram.InputError, match="--after-failure scrapped"):
        fit(write, rows, "Tag,Date,Event", start="2021-01-01")
    about = fit(write, rows, "Tag,Date,Event", start="2021-01-01", after_failure="scrapped")
    assert totals(about) == (2, 30 * 24)


@pytest.mark.parametrize("step", [1, -1])
def test_totals_may_give_the_reading_of_a_meter_at_the_end_of_each_year(write, step):
    rows = " ".join("A,5000,7 A,9000,2 A,12000,0 A,17000,1 B,0,0 B,3000,2".split()[::step])
    if step == 1:
        with pytest.raises(shipram.InputError, match="--column 'reading=Hour meter'"):
            fit(write, rows, "Tag,Hour meter,Failures")
    about = fit(write, rows, "Tag,Hour meter,Failures", columns={"reading": "Hour meter"})
    assert totals(about) == (5, pytest.approx(15_000))


def rows_of_ageing_units(layout):
    """Each unit's lives fall from 400 to 40 days, and its last one still runs."""
    rows = []
    for unit in "ABC":
        start = 0
        for number, days in enumerate([400, 300, 260, 200, 150, 130, 90, 70, 60, 40, 20]):
            end, runs = start + days + ord(unit) % 3, number == 10
            first, last = (date(2015, 1, 1) + timedelta(each) for each in (start, end))
            cells = {"first": first, "last": "" if runs else last, "length": 24 * (end - start)}
            cells |= {"on": 24 * start, "off": 24 * end, "event": "Running" if runs else "Failure"}
            rows.append(f"{unit},{layout.format(**cells)}")
            start = end
    return rows


@pytest.mark.parametrize(
    ("headings", "layout"),
    [
        ("Installed,Failure date", "{first},{last}"),
        ("Hours at installation,Hours at removal,Event", "{on},{off},{event}"),
        ("TBF (h),Failure date,Event", "{length},{last},{event}"),
    ],
)
def test_lives_are_put_in_order_by_their_starts_or_dates(write, headings, layout):
    rows = rows_of_ageing_units(layout)
    random.Random(0).shuffle(rows)
    table = write("a.csv", "\n".join([f"Tag,{headings}", *rows]))
    trend = shipram.fit(table, law="weibull", start="first").about["trend"]
    assert trend["is_worsening"] and trend["p_value"] < 0.001


def test_lives_side_by_side_in_one_unit_are_not_tested_for_a_trend(write):
    rows = [f"ME,0,{900 * number},Failure" for number in (3, 1, 4, 2, 6, 5)]
    table = write("a.csv", "\n".join(["Tag,Hours at installation,Hours at removal,Event", *rows]))
    assert shipram.fit(table, law="weibull", start="first").about["trend"] is None


def test_lives_that_go_on_at_the_age_of_a_failure_get_a_warning(write):
    rows = "A,0,900,Failure\nA,900,1400,Failure\nA,1400,1600,Running\nB,0,1200,Failure"
    table = write("a.csv", f"Tag,From (h),To (h),Event\n{rows}")
    about = shipram.fit(table, columns={"entry": "From (h)", "age": "To (h)"}).about
    assert any("in rows 3-4. So this fit is one of minimal" in each for each in about["warnings"])


def test_a_table_with_two_dates_is_asked_what_a_repair_renews(write):
    rows = [
        "A,2021-01-01,2021-01-11,Seal,4",
        "A,2021-01-11,2021-01-31,Bearing,6",
        "A,2021-01-31,,,",
    ]
    table = write("a.csv", "\n".join(["Tag,Installed,Failure date,Mode,Downtime (h)", *rows]))
    asked = {"start": "first", "end": "2021-02-10", "mode": "Bearing", "law": "weibull", "shape": 2}
    about = shipram.fit(table, **asked).about
    assert about["records"]["unconfirmed"] == ["--after-failure replaced"]
    assert not any("no usable downtime" in each for each in about["warnings"])
    # With one failure and a shape of 2, the scale is the root of the sum of the squared lives.
    for after, days in (("replaced", [10, 20, 10]), ("repaired", [30, 10])):
        law = shipram.fit(table, after_failure=after, **asked).about["law"]["weibull"]
        assert law["scale"] == pytest.approx(24 * sum(each**2 for each in days) ** 0.5, rel=1e-5)
