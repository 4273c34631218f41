"""`units` and `changes` against closed forms, and against the same written out by hand."""

import pytest
from support.building import ask, assert_simulation_holds, exact, history, unit

import shipram

MEASURES = ("mean_availability", "failures", "mttf", "upkeep")
PUMP = unit(0.01, 0.1, crew="one", repair_cost=5)
MODES = {
    "modes": {"seal": unit(0.01, 0.2), "motor": unit(0.002, 0.05)},
    "crew": "one",
    "repair_cost": 5,
}
PLANT = {"horizon": 200, "crews": {"one": 1}}
GATES = {"parallel": "any", "standby": "standby"}


@pytest.mark.parametrize("keys", [PUMP, MODES], ids=["plain", "modes"])
@pytest.mark.parametrize("arrangement", GATES)
def test_units_are_the_group_written_out(arrangement, keys):
    asked = PLANT | {"measures": ask("pump", *MEASURES)}
    by_hand = exact(
        **asked,
        components={"a": keys, "b": keys},
        functions={"pump": {GATES[arrangement]: ["a", "b"]}},
    )
    short = exact(**asked, components={"pump": keys | {"units": {arrangement: 2}}})
    assert short == pytest.approx(by_hand)


@pytest.mark.parametrize("keys", [PUMP, MODES], ids=["plain", "modes"])
@pytest.mark.parametrize("arrangement", GATES)
def test_units_with_needs_wait_in_an_outer_standby_and_pay_their_upkeep(arrangement, keys):
    others = {"main": unit(0.02, 0.1), "board": unit(0.001, 0.1)}
    short = shipram.build(
        PLANT,
        components=others
        | {"pump": keys | {"units": {arrangement: 2}, "needs": {"power": "board"}}},
        functions={"top": {"standby": ["main", "pump"]}},
        measures=[*ask("pump", "upkeep"), *ask("top", "mttf")],
    )
    # The board ages all the time, so it stays outside the group, and takes the pumps down with it.
    by_hand = exact(
        **PLANT,
        components=others | {"a": keys, "b": keys, "fed": {"needs": {"power": "board"}}},
        functions={
            "pair": {GATES[arrangement]: ["a", "b"]},
            "pump": {"all": ["pair", "fed"]},
            "top": {"standby": ["main", "pump"]},
        },
        measures=[*ask("pair", "upkeep"), *ask("top", "mttf")],
    )
    assert [row.value for row in shipram.solve(short)] == pytest.approx(by_hand)
    assert history(short)
    assert_simulation_holds(short, by_hand, runs=1000)


@pytest.mark.parametrize(
    ("arrangement", "expected"),
    # A unit gives 0 with the chance 0.1, half with 0.9 * 0.2, and else all of its 2 MW.
    [("parallel", 2 * (0.18 + 2 * 0.72)), ("shared", (1 - 0.1**2) + (1 - 0.28**2))],
)
def test_derated_units_add_up_or_stand_in(arrangement, expected):
    modes = {
        "stop": {"failure": {"probability": 0.1}},
        "turbo": {"failure": {"probability": 0.2}, "leaves": 0.5},
    }
    assert exact(
        horizon=1,
        components={"dg": {"capacity": "2 MW", "modes": modes, "units": {arrangement: 2}}},
        capacities={"power": {"sum": ["dg"]}},
        measures=ask("power", "mean_capacity"),
    ) == pytest.approx([expected])


def test_a_mode_that_is_measured_keeps_its_name():
    modes = {"seal": {"failure": {"probability": 0.1}}, "motor": {"failure": {"probability": 0.3}}}
    assert exact(
        components={"pump": {"modes": modes, "units": {"parallel": 2}}},
        measures=ask(["pump", "pump.seal", "pump.unit2.seal"], "unavailability", at=0),
    ) == pytest.approx([0.37**2, 0.01, 0.1])


def test_supply_tells_failed_units_from_a_lost_supply():
    pump = unit(1, 3, units={"parallel": 2}, needs={"power": "dg"})
    found = shipram.supply(shipram.build(components={"dg": unit(1, 1), "pump": pump}), runs=400)
    row = found.row(component="pump")
    assert row["failed"] == pytest.approx(1 / 16, abs=3 * (row["failed_high"] - row["failed_low"]))
    assert row["failed_low"] > 0


def test_changes_reach_a_copy_a_part_of_a_module_and_a_row(write):
    table = write("parts.csv", "System,Part,MTBF (h)\nAux,Fan,100\n")
    slow = {"failure": {"weibull": {"scale": 50}}}
    life = {"failure": {"weibull": {"shape": 1, "scale": 100}}}
    assert exact(
        fmea={"table": table},
        modules={"set": {"components": {"engine": life}}},
        components={"pump": life | {"copies": 2}, "dg": {"module": "set"}},
        changes={"pump2": slow, "dg.engine": slow, "aux.fan": {"failure": {"mean": 20}}},
        measures=ask(["pump1", "pump2", "dg", "aux"], "mttf"),
    ) == pytest.approx([100, 50, 50, 20])


def test_a_null_removes_a_key_whether_a_mode_has_or_inherits_it():
    wait = {"delay": {"mean": 90}}
    modes = {"own": unit(0.01) | wait, "inherited": unit(0.01)}
    plant = {
        "components": {"pump": {"modes": modes, "repair": {"mean": 10}} | wait},
        "measures": ask("pump", "mean_down_time"),
    }
    gone = {"delay": None}
    for change, hours in (
        ({"modes": {"inherited": gone}}, 55),
        (gone, 55),
        (gone | {"modes": {"own": gone, "inherited": gone}}, 10),
    ):
        assert exact(**plant, changes={"pump": change}) == pytest.approx([hours])


def test_a_failure_replaces_the_modes_only_if_they_are_removed():
    plant = {"components": {"p": {"modes": {"seal": unit(0.01)}}}, "measures": ask("p", "mttf")}
    with pytest.raises(shipram.InputError, match="add 'modes: null'"):
        shipram.build(plant, changes={"p": unit(0.5)})
    assert exact(**plant, changes={"p": unit(0.5) | {"modes": None}}) == pytest.approx([2])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"changes": {"pumps": {"duty": 0.5}}}, "Did you mean 'pump'"),
        ({"changes": {"pump": {"dutty": None}}}, "Did you mean 'duty'"),
        ({"changes": {"b": {"modes": {"seal": unit(0.1)}}}}, "add 'failure: null'"),
        ({"changes": {"pump.unit1": {"duty": 0.5}}}, "same keys; change 'pump'"),
        ({"changes": {"valve.seal": {"duty": 0.5}}}, "is a failure mode; .* 'valve: {modes"),
        ({"changes": {"pump": {"copies": 2}}}, "where 'pump' is defined"),
        ({"changes": {"pump": {"units": {"parallel": 2, "shared": 2}}}}, None),
        ({"common_cause": {"c": {"members": ["pump", "b"], "beta": 0.1}}}, "as in 'pump.unit1'"),
        ({"dependencies": {"d": {"trigger": "b", "fails": "pump"}}}, "has several units"),
    ],
)
def test_mistakes_are_named(keys, words):
    parts = {"pump": unit(0.01, units={"parallel": 2}), "b": unit(0.01)}
    parts["valve"] = {"modes": {"seal": unit(0.01)}}
    with pytest.raises(shipram.InputError, match=words or "exactly one of"):
        shipram.build(keys, components=parts)


def test_units_beside_a_table_are_no_unmatched_entry(write):
    twice = {"units": {"parallel": 2}}
    scenario = shipram.build(
        fmea={"table": write("parts.csv", "System,Part,MTBF (h)\nAux,Fan,100\n")},
        components={"pump": MODES | twice},
        crews={"one": 1},
        functions={"top": {"all": ["aux", "pump"]}},
        changes={"aux.fan": twice},
    )
    assert scenario.warnings == ()
