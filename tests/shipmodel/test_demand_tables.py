"""Tables of demands as people export them: each row must be one step, in the right unit."""

import datetime

import openpyxl
import pytest

from shipmodel.errors import InputError
from shipmodel.readers.demands import read_demands
from shipmodel.readers.tables.header import TableOptions


@pytest.fixture
def demands(write):
    def demands(text, step=1.0, **options):
        found = read_demands(write("load.csv", text), None, step, TableOptions(**options))
        return [f"{value:g} {unit.symbol}" for value, unit in found.amounts]

    return demands


@pytest.mark.parametrize(
    "text",
    [
        "Hour,Load (kW)\n1,10\n2,20\n3,30\nTotal,60",
        "Hour,Load (KW)\n23,10\n0,20\n1,30\nAverage,20",
        "Day,Hour,Load (kW)\nSat,1,10\nSat,2,20\nSat,Total,30\nSun,3,30\nSun,Daily total,30",
        "Day,Hour,Load (kW)\nSat,1,10\nSat,2,20\nSat Total,,30\nSun,3,30\nGrand Total,,60",
        "Hour,Kind,Load (kW)\n1,Hourly average,10\n2,Hourly average,20\n3,Hourly average,30",
        "Hour,Kind,Load (kW)\n1,Total,10\n2,Total,20\n3,Total,30",
        "Hour,Tariff,Load (kW)\n1,Peak,10\n2,Peak,20\n3,Base,30",
        "Hour,Load,Unit\n1,10,kW\n2,20,\n3,30,kW",
        "Hotel load in kW\n\nHour,Load\n1,10\n2,20\n3,30",
        "Load (kW)\n\nTime,Load\n00:00,10\n01:00,20\n02:00,30",
        "Aurora (2 x 2.5 MW)\nin kW\n\nHour,Load\n1,10\n2,20\n3,30",
        "Hour,Load\n,kW\n1,10\n2,20\n3,30",
        "Time,Load (kW)\n2024-01-02 01:00,30\n2024-01-02 00:00,20\n2024-01-01 23:00,10",
        "Date,Time,Load (kW)\n01/02/2024,23:00,10\n02/02/2024,00:00,20\n,01:00,30",
        "Time,Load (kW)\n2024-03-31 01:00,10\n2024-03-31 03:00,20\n2024-03-31 04:00,30",
    ],
)
def test_the_same_demands_however_they_are_written(demands, text):
    assert demands(text) == ["10 kW", "20 kW", "30 kW"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hour,Load\n1,\n2,20\n3,30", "row 2 has no demand"),
        ("Hour,Load\n1,10\n2,\n3,30", "row 3 has no demand"),
        ("Load\n10\n\n30", "row 3 has no demand"),
        ("Hour,Load\n1,10\n2,20\n3,", "repeat too soon"),
        ("Hour,Load\n1,10\n2,20\n4,30", "from '2' to '4'"),
        ("Time,Load\n00:00,10\n00:15,20\n00:30,30", "step of 1 h"),
        ("Date,Load\n2024-01-01,10\n2024-01-02,20\n2024-01-03,30", "step of 1 h"),
        ("Time,Load\n2024-06-01 10:00,1\n2024-06-01 11:00,2\n2024-06-01 13:00,3", "missing rows"),
        ("Month,Load\nJan,1\nMar,2\nApr,3", "from 'Jan' to 'Mar'"),
        ("Minute,Load\n0,1\n15,2\n30,3", "from '0' to '15'"),
        ("Timestamp,Load\n1700000000,1\n1700000900,2", "step of 1 h"),
        ("Time,Load\n2024-01-02 01:00 CET,1\n2024-01-02 01:15 CET,2", "step of 1 h"),
        ("Time,Load\n00:00,1\n00:00,2\n01:00,3\n01:00,4", "step of 1 h"),
        ("Duration (h),Load\n1,10\n5,20", "is 5 here"),
        ("ts,Load\n1740787200000,1\n1740788100000,2", "step of 1 h"),
        ("Time,Load\n2025-03-01 01:00,1\n2025-03-01 03:00,2", "step of 1 h"),  # a Saturday
        ("Load\n1\n2\n3\n4\n10", "the sum of the demands"),
        ("Time,Load\n00:00-00:15,1\n00:15-00:30,2", "step of 1 h"),
        ("In kW\nTotals in MW\n\nHour,Load\n1,10", "speaks of kW and MW"),
    ],
)
def test_a_table_that_does_not_have_one_row_for_each_step_is_refused(demands, text, words):
    with pytest.raises(InputError, match=words):
        demands(text)


def test_rows_that_are_numbered_as_hours_get_a_warning_under_another_step(write):
    found = read_demands(write("load.csv", "Hour,Load\n1,10\n2,20\n3,5"), None, 0.5, TableOptions())
    assert "step of 0.5 h" in found.table.warnings[0]


def test_the_step_or_an_ignored_column_makes_the_table_fit(demands):
    text = "Time,Load (MW)\n00:00,1\n00:15,2"
    assert demands(text, step=0.25) == demands(text, ignore=["Time"]) == ["1 MW", "2 MW"]
    months = "Date,Load (MW)\n2023-01-01,1\n2023-02-01,2\n2023-03-01,3"
    assert demands(months, step=730) == ["1 MW", "2 MW", "3 MW"]


def test_months_are_held_against_the_step(demands, write):
    assert demands("Month,Load\nNov,1\nDec,2\nJan,3", step=730) == ["1 ", "2 ", "3 "]
    assert demands("Month,Load\nMar 24,3\nFeb 24,2\nJan 24,1", step=730) == ["1 ", "2 ", "3 "]
    with pytest.raises(InputError, match="from 'Jan' to 'Mar'"):
        demands("Month,Load\nJan,1\nMar,2\nApr,3", step=730)
    hourly = read_demands(
        write("m.csv", "Month,Load\nJan,1\nFeb,2\nMar,3"), None, 1, TableOptions()
    )
    assert "step of 1 h" in hourly.table.warnings[0]


def test_a_reading_that_is_marked_as_bad_gets_a_warning(write):
    path = write("load.csv", "Load,Quality\n10,Good\n0,Bad\n30,Good")
    assert "says 'Bad' in 1" in read_demands(path, None, 1, TableOptions()).table.warnings[0]
    assert not read_demands(path, None, 1, TableOptions(ignore=["Quality"])).table.warnings


def test_shares_of_the_time_beside_the_demands_get_a_warning(write):
    table = write("load.csv", "Mode,%,Load\nTransit,60,20\nPort,40,5")
    assert (
        "each row lasts one step" in read_demands(table, None, 1, TableOptions()).table.warnings[0]
    )


def test_a_logger_s_number_for_a_missing_reading_gets_a_warning(write):
    table = write("load.csv", "Load\n1200\n65535\n900")
    assert "missing reading" in read_demands(table, None, 1, TableOptions()).table.warnings[0]


def test_the_time_cells_of_a_workbook_are_held_against_the_step(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Load (kW)"])
    for minute in (0, 15, 30, 45):
        book.active.append([datetime.time(8, minute), 100])
    book.save(file := tmp_path / "load.xlsx")
    assert len(read_demands(file, None, 0.25, TableOptions()).amounts) == 4
    with pytest.raises(InputError, match="step"):
        read_demands(file, None, 1.0, TableOptions())


@pytest.mark.parametrize(("step", "count"), [(0.25, 1), (1.0, 0)])
def test_an_energy_is_no_power_unless_the_step_is_an_hour(write, step, count):
    table = write("load.csv", "Energy (kWh)\n10\n20\n30")
    found = read_demands(table, "Energy (kWh)", step, TableOptions())
    assert sum("is an energy" in warning for warning in found.table.warnings) == count


def test_a_daily_sum_without_a_label_is_refused(demands):
    day = [100 + hour for hour in range(24)]
    with pytest.raises(InputError, match="A26: is the sum"):
        demands("\n".join(map(str, ["Load (kW)", *day, sum(day), *day, sum(day)])))


@pytest.mark.parametrize(
    ("text", "column", "warning"),
    [
        ("Load (kW),Hotel load (kW)\n10,5\n20,5", None, "is not added to 'Load (kW)'"),
        ("Load (kW),Hotel load (kW)\n10,5\n20,5", "Load", None),
        ("Ship,Hour,Load (kW)\nA,1,10\nA,2,20\nB,1,30", None, "the rows of each 'Ship'"),
        ("Ship,Hour,Load (kW)\nA,1,10\nA,2,20\nA,3,30", None, None),
        ("Load (kW),Frequency\n10,3\n20,1", None, "each row lasts one step"),
        ("Load (kW),Frequency (Hz)\n10,60\n20,59", None, None),
    ],
)
def test_a_column_that_may_change_the_demands_gets_a_warning(write, text, column, warning):
    warnings = read_demands(write("a.csv", text), column, 1.0, TableOptions()).table.warnings
    assert warning in "".join(warnings) if warning else not warnings


@pytest.mark.parametrize(("period", "is_warned"), [(200, True), (24, False)])
def test_a_lone_stretch_of_zeros_gets_a_warning(write, period, is_warned):
    loads = [0 if 10 <= hour % period < 15 else 900 + hour for hour in range(200)]
    table = write("a.csv", "\n".join(map(str, ["Load (kW)", *loads])))
    assert bool(read_demands(table, None, 1.0, TableOptions()).table.warnings) == is_warned


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Load (kW),Percent\n600,40\n2500,5\n1800,55", "'Percent' is not used: each row lasts"),
        ("Hour,Load (kW),Speed\n1,600,4\n2,2500,15\n3,1800,12", ""),
        ("Load (kW)\n" + "\n".join(str(100 * i + i % 3) for i in range(1, 30)), "never falls"),
    ],
)
def test_weights_and_counters_get_a_warning(write, text, words):
    warnings = read_demands(write("load.csv", text), None, 1.0, TableOptions()).table.warnings
    assert len(warnings) == bool(words)
    assert words in "".join(warnings)


@pytest.mark.parametrize(("step", "is_warned"), [(1, True), (50, False)])
def test_a_reading_that_stands_still_in_a_varying_series_gets_a_warning(write, step, is_warned):
    loads = [900 if 100 <= hour < 150 else 500 + hour // step * 37 % 300 for hour in range(500)]
    table = write("a.csv", "\n".join(map(str, ["Load (kW)", *loads])))
    assert bool(read_demands(table, None, 1.0, TableOptions()).table.warnings) == is_warned
