import dataclasses
import json
import pickle

import jsonschema
import pytest
from ruamel.yaml import YAML
from support.random_scenarios import random_document

import shipram
from shipmodel.format.schema import scenario_schema
from shipram.examples import example_files

CLEAN = """\
format: 1
horizon: 50 d
parameters: {life: 5000}
crews: {engineers: 1}
components:
  pompé: {failure: {mean: $life}, repair: {rate: 1e-1}, crew: engineers}
  no: {failure: {rate: 0.001}}
functions:
  on: {any: [pompé, no]}
"""


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("50 d", "50 days"),
        CLEAN.replace("50 d", "72000min"),
        CLEAN.replace("0.001", "8.76 / y"),
        CLEAN.replace("é", "e\u0301", 1),
        "%YAML 1.2\n---\n" + CLEAN,
    ],
)
def test_files_as_people_save_them_mean_the_same(write, content):
    assert shipram.load(write("typed.yaml", content)) == shipram.load(write("clean.yaml", CLEAN))


def test_json_and_python_give_the_same_scenario(write):
    clean, data = shipram.load(write("a.yaml", CLEAN)), YAML(typ="safe", pure=True).load(CLEAN)
    assert (
        shipram.load(write("a.json", json.dumps(data, indent="\t"))).digest
        == clean.digest
        == shipram.build(data).digest
    )
    assert clean.horizon == 1200 and [part.name for part in clean.components] == ["pompé", "no"]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("crew: engineers", "crew: enginers", 6, "Did you mean 'engineers'"),
        ("repair:", "Repair:", 6, "Letter case matters"),
        ("[pompé, no]", "[pompe, no]", 9, "Did you mean 'pompé'"),
        ("  no:", "  pompé:", 7, "repeated (first on line 6)"),
        ("  no:", "\tno:", 7, "tab"),
        ("0.001", "5,000", 7, "comma split the number"),
        ("50 d", "5,000", 2, "ambiguous"),
        ("50 d", "50 m", 2, "unknown unit"),
        ("0.001", "-1", 7, "at least 0"),
        ("0.001", ".nan", 7, "expected a number"),
        ("0.001", "50 d", 7, "not a rate"),
        ("$life", "$live", 6, "Did you mean 'life'"),
        ("{rate: 0.001}", "0.001", 7, "{rate: 0.001}"),
        ("{rate: 0.001}", "{rate:0.001}", 7, "space after the colon"),
        ("{rate: 0.001}}", "{rate: 0.001}, crew: engineers}", 7, "no effect without 'repair'"),
        (
            "[pompé, no]}",
            "[pompé, b]}\n  b: {all: [c]}\n  c: {all: [on]}",
            9,
            "cycle: on -> b -> c -> on",
        ),
        ("[pompé, no]}", "[no]}\nmeasures: [{measure: mttf, of: on, at: 3}]", 10, "takes no 'at'"),
        (
            "[pompé, no]}",
            "[no]}\nmeasures: [{measure: availability, of: on, at: [5,000]}]",
            10,
            "reads as two items",
        ),
        ("format: 1", "format: 2", 1, "reads format 1"),
        ("[pompé, no]}", "[pompé, no}", 9, "not valid YAML"),
    ],
)
def test_an_error_gives_file_line_and_fix(write, old, new, line, words):
    with pytest.raises(shipram.InputError) as error:
        shipram.load(write("plant.yaml", CLEAN.replace(old, new)))
    assert f"plant.yaml:{line}: " in str(error.value) and words in str(error.value)


def test_a_legacy_encoding_is_named(write):
    with pytest.raises(shipram.InputError, match=r"plant.yaml:6: byte 0xe9 .* UTF-8"):
        shipram.load(write("plant.yaml", CLEAN.encode("cp1252")))


def test_python_gets_the_same_checks():
    with pytest.raises(shipram.InputError, match=r"components.a.duty: must be between 0 and 1"):
        shipram.build(components={"a": {"duty": 2}})


def test_a_scenario_never_changes(write):
    scenario = shipram.load(write("a.yaml", CLEAN))
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.horizon = 1
    changed = scenario.with_parameters({"life": "1 y"})
    assert (changed.components[0].failure.rate, scenario.components[0].failure.rate) == (
        1 / 8760,
        1 / 5000,
    )
    assert changed.digest != scenario.digest == pickle.loads(pickle.dumps(scenario)).digest
    with pytest.raises(shipram.InputError, match="Did you mean 'life'"):
        scenario.with_parameters({"lief": 1})


def test_a_printed_value_is_as_precise_as_its_digits():
    printed = [{"measure": "mttf", "of": "a", "printed": {"value": "80.10 %", "source": "a paper"}}]
    (query,) = shipram.build(components={"a": None}, measures=printed).measures
    assert (query.printed.value, query.printed.precision) == pytest.approx((0.801, 1e-4))


def test_the_schema_accepts_valid_scenarios():
    schema = scenario_schema()
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for file in example_files().values():
        validator.validate(json.loads(json.dumps(YAML(typ="safe", pure=True).load(file))))
    for seed in range(20):
        validator.validate({"format": 1, **random_document(seed, markovian=False)})
    assert not validator.is_valid({"format": 1, "components": {"a": {"falure": {"rate": 1}}}})
