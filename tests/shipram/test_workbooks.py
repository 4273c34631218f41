"""Results as .xlsx."""

import openpyxl
import pytest
from support.building import ask, unit

import shipram
from shipram.presentation import workbook


def sheets(path):
    return {sheet.title: list(sheet.iter_rows()) for sheet in openpyxl.load_workbook(path)}


def column(rows, heading):
    position = [cell.value for cell in rows[0]].index(heading)
    return [row[position] for row in rows[1:]]


def test_numbers_are_numbers_and_names_stay_text(tmp_path):
    names = ["=SUM(A1)", "#N/A", "007", "bell\x07"]
    parts = dict.fromkeys(names, unit(0.01)) | {"never": {}}
    result = shipram.solve(shipram.build(components=parts, measures=ask(list(parts), "mttf")))
    result.save(tmp_path / "out.xlsx")
    book = sheets(tmp_path / "out.xlsx")
    of, values = column(book["solve"], "of"), column(book["solve"], "value")
    assert [cell.value for cell in of[:4]] == [*names[:3], "bell\ufffd"]
    assert {cell.data_type for cell in of} == {"s"}
    assert [cell.value for cell in values] == [*[pytest.approx(100)] * 4, "inf"]
    assert result.about["scenario_hash"] in [cell.value for cell in column(book["about"], "it is")]


def test_each_table_of_a_study_gets_a_sheet(command):
    command("example", "spare_parts")
    words = "downtime", "spare_parts.yaml", "--of", "cooling", "--runs", 300
    status, result, _ = command(*words, "--json", "-o", "causes.xlsx")
    book = sheets("causes.xlsx")
    assert status == 0 and {"downtime", "downtime waits", "downtime stores"} <= book.keys()
    hours = [cell.value for cell in column(book["downtime waits"], "hours")]
    assert sum(hours) == pytest.approx(result["hours"])


def test_what_excel_cannot_hold_is_said(tmp_path, monkeypatch):
    (tmp_path / "a.xlsx").write_bytes(
        workbook.workbook([workbook.Table("a/b", [{"x": "y" * 40_000}])])
    )
    (cell,) = column(sheets(tmp_path / "a.xlsx")["a b"], "x")
    assert len(cell.value) == 32_767 and cell.value.endswith(".json has it whole)")
    monkeypatch.setattr(workbook, "_MOST_ROWS", 3)
    with pytest.raises(shipram.InputError, match="save it as .csv"):
        shipram.solve(shipram.example("cooling")).save(tmp_path / "b.xlsx")
    assert not (tmp_path / "b.xlsx").exists()
