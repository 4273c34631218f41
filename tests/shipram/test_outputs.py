"""No output replaces an input, none is lost for another's sake, and each opens where
users open it.
"""

import csv
import io
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import jsonschema
import pytest

import shipram
from shipram.presentation import tables
from shipram.presentation.views import View
from shipram.results import Result

TABLE = "Part,MTBF (h)\nPump,20000\n"
WRONG = """\
format: 1
components: {a: {failure: {mean: 10}}}
measures: [{measure: mttf, of: a, printed: {value: 12, source: design review}}]
"""
ACCENTS = "format: 1\nhorizon: 10\ncomponents: {Kühlpumpe Ω: {failure: {mean: 10}}}"


def shell(*words, **options):
    return subprocess.run(
        [sys.executable, "-m", "shipram", *map(str, words)], stderr=subprocess.PIPE, **options
    )


@pytest.mark.parametrize(
    "words",
    [
        ["solve", "x.yaml", "-o", "x.csv"],
        ["solve", "x.yaml", "-o", "link.csv"],
        ["validate", "x.yaml", "--junit", "x.csv"],
        ["simulate", "x.yaml", "--checkpoint", "x.csv"],
        ["export", "x.yaml", "-o", "x.csv"],
        ["convert", "x.yaml", "-o", "x.yaml"],
        ["import", "x.csv", "-o", "x.csv"],
    ],
    ids=" ".join,
)
def test_no_output_replaces_a_file_that_was_read(command, write, words):
    table = write("x.csv", TABLE)
    assert command("import", "x.csv")[0] == 0
    os.link(table, "link.csv")
    before = {file: file.read_bytes() for file in table.parent.iterdir()}
    status, _, err = command(*words)
    assert status == 2 and "is also an input" in err
    assert {file: file.read_bytes() for file in table.parent.iterdir()} == before


def test_a_closed_pipe_keeps_the_status_and_the_files(write, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)  # as `head` does once it has seen enough
    done = shell(
        "validate",
        write("a.yaml", WRONG),
        "--runs",
        50,
        "--junit",
        tmp_path / "j.xml",
        stdout=writer,
    )
    os.close(writer)
    assert done.returncode == 1 and b"pipe" not in done.stderr.lower()
    assert ElementTree.parse(tmp_path / "j.xml").getroot().get("failures") == "1"


def test_an_output_that_fails_does_not_stop_the_others(command, write, monkeypatch, tmp_path):
    def save(self, path, real=Result.save):
        if path == "first.csv":
            raise shipram.InputError("first.csv: the disk is full")
        real(self, path)

    monkeypatch.setattr(Result, "save", save)
    status, out, err = command(
        "solve", write("a.yaml", WRONG), "-o", "first.csv", "-o", "second.json"
    )
    assert status == 2
    assert "mttf" in out
    assert "the disk is full" in err
    assert (tmp_path / "second.json").exists()


def test_junit_cases_have_distinct_names_and_failures_their_text(command, write):
    files = write("one/a.yaml", WRONG), write("two/a.yaml", WRONG)
    near = write(
        "near.yaml",
        "format: 1\ncomponents: {a: {}}\nmeasures: [{measure: reliability, of: "
        "a, at: [1e6, 1000001]}]",
    )
    command("validate", *files, near, "--runs", 200, "--junit", "j.xml")
    cases = list(ElementTree.parse("j.xml").iter("testcase"))
    assert len({(case.get("classname"), case.get("name")) for case in cases}) == len(cases) == 4
    assert [
        "design review" in failure.text for case in cases for failure in case.iter("failure")
    ] == [True, True]


@pytest.mark.parametrize("output", ["out.json", "out.yaml"])
def test_a_converted_scenario_keeps_its_flags_and_names(command, write, output):
    text = (
        "format: 1\nhorizon: 10\nvoyage: {phases: [{name: sea, duration: 5, repairs: false}]}\n"
        "components: {pump 🚢: {failure: {rate: 1}}, 'true': {failure: {house: true}}}"
    )
    assert command("convert", write("a.yaml", text), "-o", output)[0] == 0
    assert command("convert", output, "-o", "again.json")[0] == 0
    with open("again.json", encoding="utf-8") as file:
        document = json.load(file)
    jsonschema.validate(document, json.loads(command("schema")[1]))
    assert list(document["components"]) == ["pump 🚢", "true"]
    assert document["voyage"]["phases"][0]["repairs"] is False


def test_json_from_other_programs_may_escape_an_emoji(write):
    scenario = shipram.load(
        write("a.json", json.dumps({"format": 1, "components": {"pump 🚢": {}}}))
    )
    assert shipram.solve(scenario)[0].of == "pump 🚢"


def test_csv_with_accents_tells_excel_its_encoding(command, write, tmp_path):
    command("solve", write("a.yaml", ACCENTS), "-o", "out.csv")
    data = (tmp_path / "out.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbf")
    assert next(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))["of"] == "Kühlpumpe Ω"


def test_a_table_prints_on_a_pipe_in_code_page_1252(write):
    done = shell(
        "solve",
        write("a.yaml", ACCENTS),
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    text = done.stdout.decode("cp1252")
    assert done.returncode == 0
    assert "Kühlpumpe \\u03a9" in text
    assert "-----" in text
    assert "\\u2500" not in text


def test_a_table_is_aligned_as_rich_would_do_it():
    columns = {
        "name": ["泵", "[bold]a\x1b", "é"],
        "value": ["1", "", "12345678"],
        "x": ["", "", "y"],
    }
    view = View("", columns)
    assert tables._aligned(view, 400).splitlines() == [
        line.rstrip() for line in tables._folded(view).splitlines()
    ]
