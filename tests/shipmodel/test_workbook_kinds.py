"""Workbooks that other programs wrote, and the symbols of MIL-STD-1629."""

import io
import zipfile

import pytest
from support.sheets import rates, workbook

import shipram

SHEET = "xl/worksheets/sheet1.xml"


def edited(data, *changes):
    source, copy = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    parts = {name: source.read(name) for name in source.namelist()}
    for old, new in changes:
        assert any(old in content for content in parts.values()), old
        parts = {name: content.replace(old, new) for name, content in parts.items()}
    with zipfile.ZipFile(copy, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return copy.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(data, name="parts.xlsx"):
        (tmp_path / name).write_bytes(data)
        return rates(shipram.build(fmea={"table": tmp_path / name}))

    return read


def test_a_stored_zero_is_a_result_only_if_the_workbook_was_calculated(read):
    book = workbook([["Part", "Failure rate (1/h)"], ["pump", "=1/5000"], ["valve", 0.001]])
    empty = b"<v />" if b"<v />" in zipfile.ZipFile(io.BytesIO(book)).read(SHEET) else b"<v></v>"
    with pytest.raises(shipram.InputError, match="cell Sheet!B2: holds the formula '=1/5000'"):
        read(edited(book, (empty, b"<v>0</v>")))
    assert read(edited(book, (empty, b"<v>0.0002</v>"))) == {
        "system.pump": 0.0002,
        "system.valve": 0.001,
    }


def test_an_escaped_line_break_is_a_space(read):
    book = workbook([["Part", "Failure_x000D_\nrate (1/h)"], ["main_x000D_\npump", 0.002]])
    assert read(book) == {"system.main_pump": 0.002}


def test_strict_open_xml(read):
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    book = edited(
        workbook([["Part", "MTBF (h)"], ["pump", 500]]),
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
    )
    assert read(book) == {"system.pump": 0.002}


@pytest.mark.parametrize(
    "headings",
    [
        "α,λp (per million hours)",
        "Failure mode ratio (α),Failure rate λp (FPMH)",
        "Failure mode ratio α,Failure rate (λp) [1/10^6 h]",
    ],
)
def test_the_symbols_of_mil_std_1629(read, headings):
    text = f"Part,Failure mode,{headings}\npump,leak,0.25,40\npump,seizure,0.75,40"
    assert sum(read(text.encode(), "parts.csv").values()) == pytest.approx(40e-6)
