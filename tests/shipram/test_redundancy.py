"""The single-failure check, and the warning about planned maintenance."""

from xml.etree import ElementTree

import pytest
from support.building import ask, exact
from support.random_scenarios import random_document

import shipram

PLANT = """
format: 1
compartments: [aft, fore]
components:
  dg1: {in: aft}
  dg2: {in: aft}
  dg3: {in: fore}
  board: {needs: {power: [dg1, dg2, dg3]}}
  pipe: {}
  pump1: {}
  pump2: {}
functions:
  two: {at_least: 2, of: [dg1, dg2, dg3]}
  one: {any: [dg1, dg2, dg3]}
  ups: {hold: board, for: 1}
  cooling: {standby: [pump1, pump2]}
common_cause: {fuel: {members: [dg2, dg3]}}
dependencies: {flood: {trigger: pipe, fails: [pump1, pump2], probability: 0.01}}
"""


def test_every_kind_of_loss_without_any_failure_data(write):
    found = shipram.redundancy(write("plant.yaml", PLANT))
    assert {row["name"]: (row["kind"], row["down"]) for row in found if row["down"]} == {
        "aft": ("compartment", ["two"]),
        "fuel[dg2, dg3]": ("common cause", ["two"]),
        "board": ("component", ["ups"]),
        "pipe": ("component", ["cooling"]),
    }
    assert [bool(row["down"]) for row in found] == [True] * 4 + [False] * 6
    exposed = {(r["function"], *r["out"]): r["then_lost_by"] for r in found.about["maintenance"]}
    assert exposed["one", "dg1"] == ["fuel[dg2, dg3]"] and exposed["one", "dg3"] == ["aft"]
    assert exposed["two", "dg1"] == ["dg2", "dg3", "fore"]
    assert exposed["cooling", "pump1"] == ["pump2"]


def test_require_sets_the_exit_status_and_junit_records_it(command, write):
    write("plant.yaml", PLANT)
    assert (
        command("redundancy", "plant.yaml")[0]
        == command("redundancy", "plant.yaml", "--require", "one")[0]
        == 0
    )
    status, out, _ = command(
        "redundancy", "plant.yaml", "--require", "one", "--require", "two", "--junit", "j.xml"
    )
    assert status == 1 and "two has 2 single points of failure" in out
    cases = {
        case.get("name").split()[0]: case.find("failure")
        for case in ElementTree.parse("j.xml").iter("testcase")
    }
    assert cases["one"] is None and "aft" in cases["two"].get("message")
    assert "Did you mean 'two'" in command("redundancy", "plant.yaml", "--require", "twoo")[2]
    assert command("redundancy", "plant.yaml", "--junit", "j.xml")[0] == 2


def test_a_function_that_is_never_up_does_not_pass():
    parts = {"a": {"failure": {"house": True}}, "b": {}}
    found = shipram.redundancy(
        shipram.build(components=parts, functions={"t": {"all": ["a", "b"]}}), require="t"
    )
    assert not found.about["passed"] and "even when nothing is lost" in found.about["findings"][0]


def test_the_most_demanding_phase_counts():
    scenario = shipram.build(
        voyage={"phases": [{"name": "transit", "duration": 1}, {"name": "station", "duration": 1}]},
        components={"a": {}, "b": {}},
        functions={
            "one": {"any": ["a", "b"]},
            "t": {"by_phase": {"transit": "one", "station": "b"}},
        },
    )
    assert shipram.redundancy(scenario, require="t").about["required"][0]["lost_by"] == ["b"]


def test_a_shared_spare_serves_only_one_gate():
    gates = {
        "left": {"spare": ["a", "s"]},
        "right": {"spare": ["b", "s"]},
        "t": {"or": ["left", "right"]},
    }
    found = shipram.redundancy(shipram.build(components={"a": {}, "b": {}, "s": {}}, gates=gates))
    assert not any(row["down"] for row in found)
    assert {row["out"][0]: row["then_lost_by"] for row in found.about["maintenance"]}["a"] == [
        "b",
        "s",
    ]


@pytest.mark.parametrize("seed", range(15))
def test_against_the_engine_with_those_units_failed(seed):
    document = random_document(seed, markovian=False)
    bare = {name: {"needs": part.get("needs", {})} for name, part in document["components"].items()}
    functions = document["functions"]

    def down(*lost):
        parts = {
            name: part | ({"failure": {"probability": 1}} if name in lost else {})
            for name, part in bare.items()
        }
        scenario = shipram.build(
            components=parts,
            functions=functions,
            measures=ask(list(functions), "availability", at=99),
        )
        return {row.of for row in shipram.simulate(scenario, runs=2) if not row.value}

    found = shipram.redundancy(
        shipram.build(components=bare, functions=functions), require=list(functions)
    )
    alone = {name: down(name) for name in bare}
    assert {row["name"]: set(row["down"]) for row in found} == {
        name: alone[name] - down() for name in bare
    }
    pairs = {
        (r["function"], a, b)
        for r in found.about["maintenance"]
        for a in r["out"]
        for b in r["then_lost_by"]
    }
    assert pairs == {
        (f, a, b) for a in bare for b in bare for f in down(a, b) - alone[a] - alone[b]
    }


def filters(first=None, functions=None, **keys):
    plan = {"every": 100, "duration": 2}
    parts = {
        "a": {"maintenance": plan},
        "b": {"maintenance": plan | ({"first": first} if first else {})},
    }
    document = {
        "horizon": 350,
        "components": parts,
        "functions": functions or {"t": {"any": ["a", "b"]}},
    }
    return document | {"measures": ask("t", "downtime")} | keys


def warnings(document):
    return shipram.solve(shipram.build(document)).about["warnings"]


def test_units_that_are_served_together_are_to_be_staggered():
    (warning,) = warnings(filters())
    assert "3 times, for 6 h" in warning and "a and b are served at the same time" in warning
    assert exact(**filters()) == [pytest.approx(6)]
    assert not warnings(filters(first=50)) and exact(**filters(first=50)) == [0]


def test_maintenance_in_port_asks_for_during():
    voyage = {
        "phases": [{"name": "sea", "duration": 90}, {"name": "port", "duration": 10, "port": True}]
    }
    assert "add `during: sea`" in warnings(filters(voyage=voyage))[0]
    assert not warnings(filters(voyage=voyage, measures=ask("t", "downtime", during="sea")))


@pytest.mark.parametrize(("battery", "expected"), [(3, []), (0.5, ["for 4.5 h"])])
def test_a_hold_bridges_maintenance(battery, expected):
    found = warnings(filters(functions={"t": {"hold": "a", "for": battery}}))
    assert len(found) == len(expected)
    assert all(
        hours in text and "nothing stands in for a" in text
        for hours, text in zip(expected, found, strict=True)
    )


def test_a_unit_with_several_modes_is_one_unit_that_can_be_out():
    modes = {name: {"failure": {"mean": 1000}} for name in ("seal", "motor", "valve")}
    plant = shipram.build(
        components={"pump": {"copies": 2, "modes": modes}},
        functions={"flow": {"any": ["pump1", "pump2"]}},
        measures=[{"measure": "mttf", "of": "flow"}],
    )
    assert shipram.redundancy(plant).about["functions"][0]["units_that_expose_it"] == 2
