"""`fit` points out the running time, units and overhauls that a log seems to lack."""

import random

import pytest

import shipram


def warnings_of(table, **options):
    return "\n".join(shipram.fit(table, **options).about["warnings"])


def test_ships_without_a_row_for_a_rare_part_are_named(write):
    rows = [
        "A,403,Steering gear,2020-04-19",
        "A,721,Pump,2020-05-01",
        "B,721,Pump,2021-02-03",
        "C,721,Pump,2021-09-03",
    ]
    table = write("a.csv", "\n".join(["Vessel,Tag,Component,Date", *rows]))
    assert "for B and C" in warnings_of(table, part="Steering gear", start="2020-01-01")
    assert "has no row" not in warnings_of(table, part="Pump", start="2020-01-01")


@pytest.mark.parametrize(
    ("last", "is_warned"),
    [("900,Running", True), ("900,Installed", True), ("950,Running", False), ("900,End", False)],
)
def test_a_last_row_that_repeats_the_reading_of_a_failure_adds_no_running(write, last, is_warned):
    table = write("a.csv", f"Hour meter,Event\n0,Installed\n400,Failure\n900,Failure\n{last}")
    assert ("since the last event is missing" in warnings_of(table)) == is_warned


@pytest.mark.parametrize(
    ("word", "is_asked"), [("OK", True), ("Satisfactory", True), ("Running", False)]
)
def test_failed_beside_ok_in_a_log_may_be_the_result_of_a_test(write, word, is_asked):
    rows = f"2020-06-01,{word}\n2021-01-04,Failed\n2021-07-01,Failed\n2022-01-07,{word}"
    table = write("a.csv", f"Date,Result\n{rows}")
    about = shipram.fit(table, start="2020-01-01", events={word: "suspension"}).about
    assert about["records"]["unconfirmed"] == ["--event Failed=failure"] * is_asked


@pytest.mark.parametrize("overhauled", ["AB", "ABC"])
def test_a_unit_without_the_overhauls_that_the_others_have_is_named(write, overhauled):
    rows = ["Unit,Hour meter,Event"]
    for unit in "ABC":
        jobs = [(hours, "Overhaul") for hours in (1000, 2000, 3000) if unit in overhauled]
        jobs += [(0, "Installed"), (700 + ord(unit), "Failure"), (3500, "Running")]
        rows += [f"{unit},{hours},{event}" for hours, event in sorted(jobs)]
    warnings = warnings_of(write("a.csv", "\n".join(rows)))
    assert ("no overhaul of C for" in warnings) == ("C" not in overhauled)


def test_totals_by_meter_count_their_first_row_from_the_start(write):
    table = write("a.csv", "Ship,Meter,Failures\nA,4000,1\nA,9000,2\nB,3000,0\nB,7000,1")
    columns = {"reading": "Meter"}
    assert shipram.fit(table, columns=columns).about["law"] == {"mean": pytest.approx(9000 / 3)}
    about = shipram.fit(table, columns=columns, start=0).about
    assert about["law"] == {"mean": pytest.approx(16_000 / 4)}
    with pytest.raises(shipram.InputError, match="is below 'start'"):
        shipram.fit(table, columns=columns, start=3500)


def log_of_old_units(seed, shape):
    """Ten units of all ages are watched for 10,000 h of a power-law process."""
    draw, rows = random.Random(seed), ["Unit,Hour meter,Event"]
    for unit in range(10):
        now = first = 10_000 * (unit + 1)
        rows.append(f"U{unit},{first},Entry")
        scale = 60_000 / (60 / shape) ** (1 / shape)  # a failure in 1,000 h, at 60,000 h
        while True:
            now = scale * ((now / scale) ** shape + draw.expovariate(1)) ** (1 / shape)
            if now > first + 10_000:
                break
            rows.append(f"U{unit},{now:.0f},Failure")
        rows.append(f"U{unit},{first + 10_000},Running")
    return "\n".join(rows)


# At a rate of 1 %, more than 2 in 20 has a probability of 0.001.
@pytest.mark.parametrize(("shape", "counts"), [(1, {0, 1, 2}), (2.5, {18, 19, 20})])
def test_a_trend_shows_in_the_difference_between_young_and_old_units(write, shape, counts):
    tables = (write("a.csv", log_of_old_units(seed, shape)) for seed in range(20))
    assert sum("shows a trend" in warnings_of(t, law="exponential") for t in tables) in counts


@pytest.mark.parametrize(("part", "is_said"), [("Ramp", True), ("Pump", False)])
def test_the_overhauls_of_other_parts_do_not_count_for_the_chosen_one(write, part, is_said):
    rows = "R,Ramp,2020-04-19,Failure\nP,Pump,2020-06-01,Failure\nP,Pump,2021-02-03,Overhaul"
    table = write("a.csv", f"Tag,Component,Date,Event\n{rows}")
    findings = shipram.fit(table, part=part, start="2020-01-01").about["findings"]
    assert ("have no overhaul" in "".join(findings)) == is_said
