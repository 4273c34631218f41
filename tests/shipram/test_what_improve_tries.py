"""`improve` tries every unit that can help, names the others, and buys none in vain."""

import numpy as np
import pytest
from support.building import ask, repaired

import shipram
from shipram.studies.duplication.designs import Standing


def hot_drive(rule):
    parts = {"fan": repaired(1000, 200), "drive": repaired(20_000, 100) | {"cost": 10}}
    return shipram.build(
        components=parts,
        dependencies={"hot": {"trigger": "fan", **rule}},
        measures=ask("drive", "steady_unavailability"),
    )


def test_improve_tries_a_part_that_makes_another_age_faster():
    found = shipram.improve(hot_drive({"speeds": ["drive"], "factor": 30}), budget=5).details
    # The chain of (failed fans, failed drive).
    rates = np.zeros((6, 6))
    for fans in range(3):
        for drive in range(2):
            state = 2 * fans + drive
            if fans < 2:
                rates[state, state + 2] = (2 - fans) / 1000
            if fans:
                rates[state, state - 2] = fans / 200
            rates[state, state ^ 1] = 1 / 100 if drive else (30 if fans == 2 else 1) / 20_000
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[:-1], np.ones(6)])
    chances = np.linalg.solve(balance, np.eye(6)[-1])
    assert (found.units, found.proven) == (("fan",), True)
    assert found.chosen.value.value == pytest.approx(chances[1::2].sum())


def test_improve_proves_nothing_while_an_outside_trigger_is_left_out():
    found = shipram.improve(hot_drive({"fails": ["drive"]}), budget=5).details
    assert "fan" in found.left_out
    assert not found.proven


def test_a_screening_names_the_parts_that_it_passes_over():
    worn = {"failure": {"weibull": {"shape": 2, "mean": 900}}, "repair": {"fixed": 9}, "crew": "c"}
    plant = shipram.build(
        horizon=2000,
        crews={"c": 1},
        components={"fan": repaired(1000, 200), "drive": worn | {"copies": 6}},
        functions={"all_drives": {"all": [f"drive{i}" for i in range(1, 7)]}},
        dependencies={"hot": {"trigger": "fan", "speeds": ["drive1"], "factor": 3}},
        measures=ask("all_drives", "downtime"),
    )
    found = shipram.improve(plant, budget=3, runs=200, workers=1)
    assert found.details.standing is Standing.SCREENED
    assert any(note.endswith("`shipram compare`: fan") for note in found.about["notes"])


def test_a_standby_unit_is_not_bought_to_reveal_hidden_failures():
    valve = {"failure": {"rate": 1e-5}, "repair": {"mean": 8}, "test": {"every": 8760}}
    keys = {"horizon": 87_600, "measures": ask("valve", "mean_unavailability")}
    hidden = shipram.build(components={"valve": valve}, **keys)
    found = shipram.improve(hidden, target=1e-3, arrangement="standby").details
    assert (found.reached, found.left_out) == (False, ("valve",))
    seen = shipram.build(components={"valve": valve | {"detected": 1}}, **keys)
    assert shipram.improve(seen, budget=1, arrangement="standby").details.units == ("valve",)


def test_copies_with_different_units_are_duplicated_one_by_one(write):
    write("parts.csv", "System,Part,MTBF,MTTR,Cost\nDG,Filter,2000,4,10\nDG,Pump,5000,30,100\n")
    plant = """
format: 1
horizon: 1 y
fmea: {table: parts.csv, systems: {dg: {from: DG, copies: 2}}}
changes: {dg2.pump: {units: {parallel: 2}}}
functions: {both: {all: [dg1, dg2]}}
measures: [{measure: downtime, of: both}]
"""
    found = shipram.improve(write("plant.yaml", plant), budget=120).about
    assert found["design"] == ["dg.filter", "dg1.pump"] and found["cost"] == 120
    (finding,) = found["findings"]
    assert finding.startswith("Adding 3 units") and "copies are duplicated together" in finding


@pytest.mark.parametrize("limits", [shipram.Limits(), shipram.Limits(states=1)])
def test_a_rated_unit_that_never_fails_is_a_candidate(limits):
    parts = {f"dg{i}": repaired(1000, 50) | {"capacity": 1, "crew": "deck"} for i in range(4)}
    plant = shipram.build(
        horizon=1000,
        crews={"deck": 1},
        components=parts | {"shore": {"capacity": 5}},
        capacities={"power": {"sum": [*parts, "shore"], "demand": 12}},
        measures=ask("power", "shortfall"),
    )
    assert shipram.improve(plant, budget=1, limits=limits).about["design"] == ["shore"]


def test_a_unit_that_only_a_dependency_fails_is_named_as_left_out():
    plant = shipram.build(
        horizon=1000,
        components={"pipe": repaired(500, 5), "board": {"repair": {"mean": 90}}},
        dependencies={"flood": {"trigger": "pipe", "fails": ["board"]}},
        measures=ask("board", "downtime"),
    )
    assert set(shipram.improve(plant, budget=1).details.left_out) == {"pipe", "board"}


@pytest.mark.parametrize(
    ("keys", "is_noted"),
    [
        ({}, False),
        ({"maintenance": {"every": 50}}, False),
        ({"maintenance": {"every": 50, "duration": 2}}, True),
        ({"detected": 0, "test": {"every": 50}}, True),
    ],
)
def test_improve_says_that_an_added_unit_shares_the_calendar(keys, is_noted):
    plant = shipram.build(
        horizon=200,
        components={"pump": repaired(1000, 5) | keys},
        measures=ask("pump", "mean_availability"),
    )
    notes = shipram.improve(plant, budget=1, runs=200, workers=1).about["notes"]
    assert any("at the same times as the first" in note for note in notes) == is_noted


def test_a_target_out_of_reach_buys_no_unit_that_gains_nothing():
    """The demand needs both large sets, whatever the small one does. Only rounding differs."""
    for life in (1000, 1500, 2000, 3000):
        sets = {
            "a": {"capacity": 15, "failure": {"mean": life}, "repair": {"mean": 50}},
            "b": {"capacity": 10, "failure": {"mean": 3000}, "repair": {"mean": 40}},
            "small": {"capacity": 4, "failure": {"mean": 1000}, "repair": {"mean": 20}},
        }
        plant = shipram.build(
            horizon=8760,
            components=sets,
            capacities={"power": {"sum": list(sets), "demand": 25}},
            measures=[{"measure": "downtime", "of": "power"}],
        )
        found = shipram.improve(plant, target=1e-3, arrangement="standby").details
        assert set(found.units) == {"a", "b"} and not found.reached


def test_a_target_that_is_met_needs_no_unit():
    plant = shipram.build(
        components={"pump": repaired(99, 1)}, measures=ask("pump", "steady_availability")
    )
    found = shipram.improve(plant, target=0.9).about
    assert found["findings"] == ["The target 0.9 is already met, with 0.99."]


def test_a_shared_unit_that_only_saves_the_parts_of_another():
    def plant(**keys):
        worn = {"failure": {"gamma": {"shape": 4, "scale": 1200}}, "repair": {"mean": 4}}
        return shipram.build(
            horizon=8760,
            stores={"kit": {"stock": 2, "lead_time": {"mean": 20000}}},
            components={
                "fire": repaired(6000, 4) | {"store": "kit", "cost": 5},
                "bilge": worn | {"store": "kit"} | keys,
            },
            measures=ask("fire", "downtime"),
        )

    found = shipram.improve(plant(), budget=1, arrangement="shared").about
    assert found["design"] == ["bilge"]
    assert found["value"] == pytest.approx(shipram.solve(plant(units={"shared": 2}))[0].value)
