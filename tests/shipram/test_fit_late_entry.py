"""Records that may begin after their units were new are provisional until that is settled."""

import random

import pytest
from support.dated_fleets import DAYS, END, day

import shipram


def lives_by_dates(seed, since):
    """Return the lives at 60 places that end after `since` hours. The scale is 20,000 h."""
    draw, rows = random.Random(seed), ["Installed,Removed,Status"]
    for _ in range(60):
        start = 0.0
        while (end := start + draw.weibullvariate(20_000, 2)) < END:
            rows += [f"{day(start)},{day(end)},Failed"] if end >= since else []
            start = end
        rows.append(f"{day(start)},,Running")
    return "\n".join(rows)


def test_two_dates_from_a_window_of_time_are_noticed_and_enter_late(write):
    since, options = 72_000, {"end": DAYS["end"], "law": "weibull"}

    def fits(since, **more):
        tables = (write("lives.csv", lives_by_dates(seed, since)) for seed in range(20))
        return [shipram.fit(table, **options, **more) for table in tables]

    def doubted(fits):
        return sum(fit.about["records"]["unconfirmed"] == ["--start first"] for fit in fits)

    assert doubted(fits(since)) == 20
    assert doubted(fits(0)) == 20  # a table cannot show that it is complete
    assert doubted(fits(since, start="first")) == 0
    scales = [fit.about["law"]["weibull"]["scale"] for fit in fits(since, start=str(day(since)))]
    # Each has 80 failures, so the mean of 20 has a standard error of 1.3 %.
    assert sum(scales) / 20 == pytest.approx(20_000, rel=0.05)


def test_a_life_that_ends_before_the_records_begin_is_refused(write):
    table = write("lives.csv", lives_by_dates(0, 0))
    with pytest.raises(shipram.InputError, match="lies before 'start'"):
        shipram.fit(table, start="2020-01-01")


@pytest.mark.parametrize(
    ("first_row", "options", "unconfirmed"),
    [
        ("", {}, ["--start 0"]),
        ("", {"start": 0}, []),
        ("", {"start": "first"}, []),
        ("P1,0,Running\n", {}, []),
        ("P1,100,Entry\n", {}, []),
    ],
)
def test_a_meter_log_is_provisional_until_its_start_is_known(
    write, first_row, options, unconfirmed
):
    text = f"Tag,Hour meter,Event\n{first_row}P1,900,Failure\nP1,2000,Failure\nP1,2500,Running"
    found = shipram.fit(write("log.csv", text), law="exponential", **options)
    assert found.about["records"]["unconfirmed"] == unconfirmed


def test_a_start_after_a_units_installation_is_refused(write):
    text = "Tag,Hour meter,Event\nA,0,Installed\nA,900,Failure\nA,2000,Running"
    with pytest.raises(shipram.InputError, match="lies after the first reading"):
        shipram.fit(write("log.csv", text), start="1000")


@pytest.mark.parametrize("layout", ["Date,Age,Status", "Tag,Hours at installation,Age,Status"])
def test_ages_from_a_window_of_time_are_provisional(write, layout):
    def provisional(seed, since, **options):
        draw, rows = random.Random(seed), [layout]
        for place in range(60):
            start = 0.0
            while start < END:
                end = min(start + draw.weibullvariate(20_000, 2), END)
                by_meter = f"P{place},{start:.0f},{end:.0f}"
                cells = by_meter if "Tag" in layout else f"{day(end)},{end - start:.0f}"
                rows += [f"{cells},{'Failed' if end < END else 'Running'}"] * (end >= since)
                start = end
        table = write("lives.csv", "\n".join(rows))
        found = shipram.fit(table, law="exponential", columns={"age": "Age"}, **options)
        return found.about["records"]["unconfirmed"] == ["--start first"]

    assert all(provisional(seed, 72_000) for seed in range(10))
    assert provisional(0, 0) == ("Date" in layout)
    assert not provisional(0, 72_000, start="first")
    with pytest.raises(shipram.InputError, match="add a column 'Entry age'"):
        provisional(0, 72_000, start=72_000)


def test_a_log_of_units_that_are_older_than_its_first_row_is_provisional(write):
    rows = ["P1,2021-01-01,Failure,2020-01-01", "P1,2022-01-01,Running,2020-01-01"]
    table = write("log.csv", "\n".join(["Tag,Date,Event,New since", *rows]))
    assert shipram.fit(table).about["records"]["unconfirmed"] == ["--start 2020-01-01"]
    about = shipram.fit(table, law="exponential", start="2020-01-01").about
    assert about["law"] == {"mean": 731 * 24} and not about["records"]["unconfirmed"]


def test_units_without_an_age_are_not_taken_as_new_in_an_old_fleet(write):
    rows = ["P1,2021-03-01,Failure,2010-01-01", "P1,2022-01-01,Failure,", "P2,2022-01-01,Failure,"]
    table = write("log.csv", "\n".join(["Tag,Date,Event,New since", *rows]))
    warnings = shipram.fit(table, start="2021-01-01").about["warnings"]
    assert "although other units are older: P2." in "".join(warnings)
    with pytest.raises(shipram.InputError, match="but others are older"):
        shipram.fit(table, start="2021-01-01", population=5)


def test_a_part_without_a_row_is_as_old_as_its_unit(write):
    def fitted(*rows):
        table = write("log.csv", "\n".join(["Tag,Part,Date,Event,New since", *rows]))
        found = shipram.fit(table, part="Seal", start="2021-01-01", repairs="minimal", shape=2)
        return found.about["law"]

    rows = [f"P1,{part},2021-09-01,Failure,2010-01-01" for part in ("Seal", "Shaft")]
    rows.append("P2,Shaft,2022-01-01,Failure,2012-01-01")
    assert fitted(*rows) == fitted(*rows, "P2,Seal,2022-01-01,Running,2012-01-01")


def test_a_constant_rate_counts_all_the_time_that_was_watched(write):
    rows = ["P1,5000,Entry,", "P1,5600,Failure,Leak", "P1,5900,Failure,Noise", "P1,7000,Running,"]
    rows += ["P2,300,Failure,Noise", "P2,800,Failure,Leak", "P2,1300,Running,"]
    table = write("log.csv", "\n".join(["Tag,Counter,Event,Failure mode", *rows]))
    for mode, failures in ((None, 3), ("Leak", 2), ("Noise", 1)):
        about = shipram.fit(table, law="exponential", start="first", mode=mode).about
        assert about["law"] == {"mean": (2000 + 1000) / failures}


@pytest.mark.parametrize(("first", "is_warned"), [(60_000, True), (0, False)])
def test_a_fit_to_old_units_alone_gets_a_warning(write, first, is_warned):
    steps = [0, 1500, 4100, 4900, 9000, 11_000, 16_000, 17_500, 22_000]
    rows = [f"P1,{first + step},{'Failure' if step else 'Entry'}" for step in steps]
    table = write("log.csv", "\n".join(["Tag,Counter,Event", *rows, f"P1,{first + 25_000},S"]))
    found = shipram.fit(table, repairs="minimal", events={"S": "suspension"})
    assert ("no unit was watched below" in "".join(found.about["warnings"])) == is_warned


@pytest.mark.parametrize(("second", "is_warned"), [("2021-06-01", True), ("2021-01-01", False)])
def test_a_population_whose_units_came_one_by_one_gets_a_warning(write, second, is_warned):
    rows = ["P1,2021-09-01,Failure,2021-01-01", f"P2,2022-01-01,Failure,{second}"]
    table = write("log.csv", "\n".join(["Tag,Date,Event,New since", *rows]))
    warnings = shipram.fit(table, start="2021-01-01", population=5).about["warnings"]
    assert ("although others came later" in "".join(warnings)) == is_warned
