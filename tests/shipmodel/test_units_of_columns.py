"""A unit applies to the column that it is meant for, and is never dropped for being unknown."""

import pytest

import shipram

FMEA = "format: 1\nhorizon: 1 y\nfmea: {table: t.csv%s}\nmeasures: [{measure: %s, of: system}]"


def solved(write, table, measure, keys=""):
    write("t.csv", table)
    return shipram.solve(write("a.yaml", FMEA % (keys, measure)))[0].value


@pytest.mark.parametrize("unit", ["working days", "sea days", "ship-years", "hh.mm", "hhmm"])
def test_a_named_column_with_an_unclear_unit_is_refused(write, unit):
    table = write("a.csv", f"Service ({unit}),Status\n30,Failed\n10,Running")
    with pytest.raises(shipram.InputError, match="unknown or ambiguous|need a colon"):
        shipram.fit(table, columns={"age": "Service"})
    found = shipram.fit(table, law="exponential", columns={"age": "Service"}, units={"age": "d"})
    assert found.about["law"] == {"mean": 40 * 24}
    with pytest.raises(shipram.InputError, match="unknown or ambiguous"):
        solved(write, f"Part,Service ({unit})\npump,30", "mttf", ", columns: {mtbf: Service}")


def test_a_remark_in_a_named_column_is_no_unit(write):
    table = write("a.csv", "Service (net),Status\n30,Failed\n10,Running")
    assert shipram.fit(table, columns={"age": "Service"}).about["law"] == {"mean": 40}


@pytest.mark.parametrize(
    ("title", "life"), [("Repair times in days", 1), ("All times in days", 24)]
)
def test_a_title_gives_its_unit_only_to_the_times_that_it_names(write, title, life):
    log = f"{title}\n\nEngine,Counter,Event,Downtime\nDG1,700,Failure,2\nDG1,900,Running,"
    about = shipram.fit(write("a.csv", log), law="exponential", start=0).about
    assert (about["law"], about["repair"]) == ({"mean": 900 * life}, {"mean": 48})
    found = solved(write, f"{title}\n\nPart,MTBF,MTTR\npump,800,2", "steady_availability")
    assert found == pytest.approx(800 * life / (800 * life + 48))


def test_a_heading_over_several_columns_is_not_taken_for_that_of_the_first(write):
    rows = [",,,Waiting,Repair,Total", "P1,700,Failure,1,7,8", "P1,900,Running,,,"]
    table = write("a.csv", "\n".join(["Tag,Hour meter,Event,Downtime (h),,", *rows]))
    about = shipram.fit(table, law="exponential", start=0).about
    assert about["repair"] is None and about["records"]["unconfirmed"]
    about = shipram.fit(table, law="exponential", start=0, columns={"downtime": "Total"}).about
    assert about["repair"] == {"mean": 8}


@pytest.mark.parametrize(
    ("heading", "cell", "unit", "hours"),
    [
        ("Downtime", "1d 02:30", None, 26.5),
        ("Downtime", "1.02:30:00", None, 26.5),
        ("Downtime", "1900-01-01 02:30:00", None, 26.5),
        ("Downtime", "01:02:30", "dd:hh:mm", 26.5),
        ("Downtime (min)", "7:30", "mm:ss", 0.125),
        ("Downtime (min)", "7:30", None, None),
        ("Downtime", "2.5", "d", 60),
    ],
)
def test_downtimes_in_the_formats_of_a_clock(write, heading, cell, unit, hours):
    table = write("a.csv", f"Tag,Counter,Event,{heading}\nP,700,Failure,{cell}\nP,900,Running,")
    units = {"downtime": unit} if unit else {}
    about = shipram.fit(table, law="exponential", start=0, units=units).about
    assert about["repair"] == (hours and {"mean": hours}) and not about["records"]["unconfirmed"]
    assert bool(about["warnings"]) == (hours is None)


def test_a_downtime_without_a_unit_must_be_confirmed(write):
    table = write("a.csv", "Tag,Counter,Event,Downtime\nP,700,Failure,0.8\nP,900,Running,")
    assert shipram.fit(table, start=0).about["records"]["unconfirmed"] == ["--unit downtime=h"]


@pytest.mark.parametrize(
    ("heading", "hours"),
    [
        ("Service hours (1000 h)", 1e3),
        ("Service hours (thousands)", 1e3),
        ("Running hours (x1000)", 1e3),
        ("Service hours [10^6 h]", 1e6),
        ("Hours in fleet (millions)", None),
        ("Million operating hours", 1e6),
        ("Thousand pump hours", None),
        ("Service hours (h)", 1),
    ],
)
def test_the_factor_in_a_named_heading_is_never_dropped(write, heading, hours):
    table = write("a.csv", f"{heading},Failures\n60,4")
    if hours is None:
        with pytest.raises(shipram.InputError, match="unknown or ambiguous"):
            shipram.fit(table, columns={"exposure": heading})
    else:
        about = shipram.fit(table, columns={"exposure": heading}).about
        assert about["law"] == {"mean": pytest.approx(15 * hours)}
        assert "calendar" not in "".join(about["findings"])
