"""Text in a table of records that the reader does not use is shown, if it may matter."""

import openpyxl
import pytest

import shipram


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("Age,Failure mode,Suspension time\n900,Leak,\n,,700", {}, "so row 3 is left out"),
        (
            "Tag,Failure date,Overhaul date\nP1,2021-03-01,\n,,2021-04-01\n,2021-05-01,",
            {},
            "so row 3 is left out",
        ),
        ("Age,Status,Counter type\n90,Failed,Days\n70,Running,Days", {}, "If that is the unit"),
        (
            "Date,Event,Time restored\n2021-03-01,F,14:00\n2021-04-01,F,9:00",
            {},
            "'Time restored' is",
        ),
        ("Age,Cracked\n90,yes\n70,no", {"columns": {"event": "Cracked"}}, "found_failed"),
        ("Age,Condition\n90,Failed\n70,OK", {"columns": {"event": "Condition"}}, "found_failed"),
    ],
)
def test_what_an_unused_cell_may_mean_makes_the_fit_provisional(write, text, options, warning):
    about = shipram.fit(write("a.csv", text), law="exponential", **options).about
    assert about["records"]["unconfirmed"] and warning in "".join(about["warnings"])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Failures (h),Suspensions (h)\n900,700", {"columns": {"age": "Failures"}}, "cannot count"),
        ("Age,Failure mode\n900,Leak\n700,Hours due", {}, "may be no failure"),
        ("Installed,Removed\n2020-01-01,2021-01-01\n2020-01-01,9999-12-31", {}, "for no date"),
    ],
)
def test_numbers_that_are_not_what_their_column_says_are_refused(write, text, options, message):
    with pytest.raises(shipram.InputError, match=message):
        shipram.fit(write("a.csv", text), **options)


def test_a_ship_with_the_name_of_a_summary_still_counts(write):
    text = "Vessel,Age,Status\nMax,900,Failed\nMoritz,700,Running\nMax,900,\nTotal,1600,1 failed"
    assert shipram.fit(write("a.csv", text), law="exponential").about["law"] == {"mean": 1600}


def test_the_other_sheets_of_a_workbook_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Age", "Status"], [900, "Failed"]):
        book.active.append(row)
    book.create_sheet("In service").append(["P2", 700])
    book.create_sheet("Empty")
    book.save(tmp_path / "a.xlsx")
    notes = shipram.fit(tmp_path / "a.xlsx").about["notes"]
    assert any(note.endswith("sheets that are not read: 'In service'") for note in notes)
    for sheet, unconfirmed in ((None, ["--sheet Sheet"]), ("Sheet", [])):
        about = shipram.fit(tmp_path / "a.xlsx", sheet=sheet).about
        assert about["records"]["unconfirmed"] == unconfirmed


def test_a_column_without_a_heading_is_known_by_its_letter(write):
    table = write("a.csv", "Age,,Status\n900,3,Failed\n700,5,Running")
    assert shipram.fit(table).about["records"]["unconfirmed"] == ["--ignore 'column B'"]
    ignored = shipram.fit(table, law="exponential", ignore=["column B"]).about
    assert ignored["law"] == {"mean": 1600} and not ignored["warnings"]
    counted = shipram.fit(table, law="exponential", columns={"count": "column B"}).about
    assert counted["law"] == {"mean": pytest.approx((3 * 900 + 5 * 700) / 3)}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Age,Status\n900,Failed,no fault found\n700,Running", "'no fault found'"),
        ("Age,Status\n900,Failed\n700,Running\nNote: 12 more pumps run", "text outside the table"),
        ("Hours in thousands\nAge,Status\n9,Failed\n7,Running", "speaks of 'thousands'"),
        ("Days to failure of pumps\nAge,Status\n9,Failed\n7,Running", "speaks of 'Days'"),
        ("Age,Status,Job\n900,Failed,Cancelled\n700,Running,", "'Job' is not used"),
        ("Pumps, 5 years of records\n,Age,Status,Job\n0,900,Failed,J1\n1,700,Running,-", None),
    ],
)
def test_text_that_is_not_read_gets_a_warning_if_it_may_matter(write, text, warning):
    warnings = shipram.fit(write("a.csv", text), law="exponential").about["warnings"]
    assert warning in "".join(warnings) if warning else not warnings


def test_thousands_in_a_heading_are_not_read_as_seconds(write):
    with pytest.raises(shipram.InputError, match="'000s' is unknown"):
        shipram.fit(write("a.csv", "Age (000s),Status\n9,Failed\n7,Running"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Exposure,Failures (cumulative)\n8000,2\n9000,5", ["'failures=Failures (cumulative)'"]),
        ("Exposure,Failures per year\n8000,2\n9000,5", ["'failures=Failures per year'"]),
        ("Age,Failed (0=yes)\n900,0\n700,1\n800,1", ["'event=Failed (0=yes)'"]),
        ("Age,Status\n900,0\n700,1\n800,1", ["1=failure"]),
        ("Age (x1000 h),Failed (Y/N),Quantity (pcs)\n9,N,4\n7,Y,2\n8,Y,1", []),
    ],
)
def test_a_heading_that_may_change_the_meaning_must_be_confirmed(write, text, options):
    unconfirmed = shipram.fit(write("a.csv", text)).about["records"]["unconfirmed"]
    assert [each.partition(" ")[2] for each in unconfirmed] == options


def test_hours_in_a_month_are_not_read_as_months(write):
    with pytest.raises(shipram.InputError, match="the hours in each month"):
        shipram.fit(write("a.csv", "Tag,Running hours (month),Event\nP1,300,F\nP1,400,S"), start=0)


def test_a_comment_on_a_cell_is_quoted(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Age (h)", "Event"], [900, "Failed"], [1500, "Failed"], [700, "Running"]):
        book.active.append(row)
    book.active["B3"].comment = openpyxl.comments.Comment("No fault was found", "")
    book.save(tmp_path / "a.xlsx")
    about = shipram.fit(tmp_path / "a.xlsx").about
    assert any("Sheet!B3" in each and "'No fault was found'" in each for each in about["warnings"])
    assert any("comments are not read: B3" in note for note in about["notes"])
