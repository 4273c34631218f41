"""Failure records in the forms that people keep them, as lives."""

import datetime

import openpyxl
import pytest
from support.records import RUNS, lives

from shipmodel.errors import InputError
from shipmodel.readers.records.reading import read_records
from shipmodel.readers.records.records import RecordOptions
from shipmodel.readers.tables.header import TableOptions


@pytest.mark.parametrize(
    "text",
    [
        "hours,event,count\n48,Fail,2.0\n1200,Censored,1.0",
        "Pump seals\n\nAge (days);Status\n2,0;F\n2;f\n50;Still running\nSource: our own",
        "TTF,Failed\n48,1\n48,1\n1200,0",
        "Time,Censored\n48,no\n48,no\n1200,yes",
        "Time,Failed\n48,x\n48,x\n1200,",
        "Life,Unit,Event\n2,d,failed\n48,h,failed\n50,days,removed",
        "Hours,Failures,Suspensions\n48,2,\n1200,0,1\nTotal,2,1",
        "Hours,Failure mode\n48,seal\n48,C\n1200,",
        "Serial number,Running hours,State\nA,48,F\nB,48,F\nC,1200,S",
        "From,To\n48,48\n48,48\n1200,",
        "Installed,Removed\n2024-01-01,2024-01-03\n18 Feb 2024,20 Feb 2024\n01.01.2024,",
    ],
)
def test_the_same_lives_however_they_are_written(records, text):
    assert lives(records(text)) == [(48, 48), (48, 48), (1200, RUNS)]


def test_failures_that_an_inspection_found(records):
    text = "Last inspected,State,State end time\n100,F,200\n,left censored,50\n,F,70\n300,S,300"
    assert lives(records(text)) == [(0, 50), (70, 70), (100, 200), (300, RUNS)]


def test_another_mode_is_a_suspension(records):
    found = records("Hours,Event,Mode\n10,F,Seal\n20,F,seal \n30,F,Bearing\n40,S,")
    assert found.modes == ["Seal", "Bearing"]
    assert lives(found.of_mode("SEAL")) == [(10, 10), (20, 20), (30, RUNS), (40, RUNS)]


def test_a_log_of_meter_readings(records):
    text = """Unit,Running hours,Event
A,1000,Installed
,1500,Breakdown
,1700,Inspection
,1900,Found failed
,2900,Overhaul
,3000,Running
B,700,Failure
B,300,Failure
"""
    found = records(text)
    assert lives(found) == [
        (100, RUNS),
        (200, 400),
        (300, 300),
        (400, 400),
        (500, 500),
        (1000, RUNS),
    ]
    assert "running of B since the last event is missing" in found.table.warnings[-1]


def test_a_log_of_dates(records):
    text = "Date,Tag,Event\n13/01/2024,A,failure\n03/01/2024,A,failure\n05/01/2024,B,new"
    unknown_start = records(text)
    assert lives(unknown_start) == [(8 * 24, RUNS), (240, 240)]
    whole = records(text, start="2024-01-01", end="15/01/2024")
    assert lives(whole) == [(48, 48), (48, RUNS), (240, 240), (240, RUNS)]


def test_a_workbook_with_dates_times_and_several_parts(tmp_path):
    book, day = openpyxl.Workbook(), datetime.datetime(2024, 3, 1)
    book.active.append(["Equipment", "Part", "Date", "Work type"])
    for part, hours, work in (("seal", 0, "Fitted"), ("shaft", 5, "CM"), ("seal", 30, "Leak")):
        book.active.append(["P1", part, day + datetime.timedelta(hours=hours), work])
    book.save(tmp_path / "log.xlsx")
    options = RecordOptions(part="Seal", events={"leak": "failure"})
    assert lives(read_records(tmp_path / "log.xlsx", TableOptions(), options)) == [(30, 30)]


def test_ages_that_are_no_time(records):
    assert records("miles,event\n600,F").unit == "miles"
    in_hours = records("miles,event\n600,F", per_hour=30)
    assert (in_hours.unit, lives(in_hours)) == ("h", [(20, 20)])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Hours,Event\n10,Leak", {}, "records.csv:2: cell B2.*--event Leak=KIND"),
        ("Date,Event\n2024-01-01,Failure\n2024-01-03,Repair", {}, "'Repair' does not say"),
        ("Hours,Censor\n10,1", {}, "a failure in some programs"),
        ("Hours,Event\n10,-1", {}, "does not say whether"),
        ("Hours,Event\n0,F", {}, "an age above 0"),
        ("Hours,Event\n-5,F", {}, "an age of 0 or more"),
        ("Hours,Event\n,F\n5,F", {}, "is empty"),
        ("Hours,Event,Count\n5,F,1.5", {}, "a whole number"),
        ("Age,Event\n5 h,F\n7 km,F", {}, "other ages are in h"),
        ("From,To\n20,10", {}, "swap the two"),
        ("Unit,Hours,Event\nA,10,F\nA,30,F", {}, "may be a meter or the age"),
        ("Unit,Running hours\nA,10\nA,30\nA,20", {}, "--column 'age=Running hours'"),
        ("Date,Event\n01/02/2024,F\n03/04/2024,F", {}, "day or the month first"),
        ("Date,Event\n13/02/2024,F\n02/14/2024,F", {}, "other dates' order"),
        ("Date,Event\n2024-02-30,F", {}, "expected a date"),
        ("Date,Event\n2024-02-01,F", {"start": "2024-03-01"}, "after the log's first date"),
        ("Hours,Event\n5,F", {"end": "2024-03-01"}, "has no use"),
        ("Hours,Event\n5,F", {"per_hour": 3}, "has no use"),
        ("Hours,Event\n5,F", {"events": {"leek": "failure"}}, "unknown event 'leek'"),
        ("Hours,Event", {}, "no records"),
        ("Pump,Remark\nA,fine", {}, "a column is missing"),
    ],
)
def test_what_is_unclear_is_refused(records, text, options, words):
    with pytest.raises(InputError, match=words):
        records(text, **options)


def test_a_meter_and_ages_are_told_apart_by_naming_the_column(records):
    text = "Unit,Hours,Event\nA,10,F\nA,30,F"
    assert lives(records(text, {"reading": "Hours"})) == [(10, 10), (20, 20)]
    assert lives(records(text, {"age": "Hours"})) == [(10, 10), (30, 30)]


def test_dates_that_a_spreadsheet_has_half_converted_are_refused(tmp_path):
    book = openpyxl.Workbook()
    for cell in ("Date", "27/03/2020", *(datetime.date(2020, month, 5) for month in (7, 9, 11))):
        book.active.append([cell])
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match="swapped their days and months"):
        read_records(tmp_path / "log.xlsx", TableOptions(), RecordOptions())
