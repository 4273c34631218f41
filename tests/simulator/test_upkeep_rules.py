"""Histories of tests, inspections, planning and reordering that can be worked out by hand."""

import pytest
from support.building import ask, history

import shipram


def fixed(life, repair=None, **keys):
    return {"failure": {"fixed": life}, **({"repair": {"fixed": repair}} if repair else {}), **keys}


def when(event, until, **keys):
    events = history(shipram.build(keys), until=until)
    return [(time, name) for time, name, what in events if what == event]


def times(event, until, part, **keys):
    return [time for time, _ in when(event, until, components={"a": part}, **keys)]


def in_both_engines(**keys):
    scenario = shipram.build(keys)
    simpy, compiled = (
        [row.value for row in shipram.simulate(scenario, runs=2, engine=engine, workers=1)]
        for engine in ("simpy", "compiled")
    )
    assert simpy == pytest.approx(compiled)
    return compiled


def voyage(sea, port, **at_sea):
    in_port = {"name": "port", "duration": port, "port": True}
    return {"phases": [{"name": "sea", "duration": sea, **at_sea}, in_port]}


def test_a_hidden_failure_waits_for_a_test_that_does_not_renew():
    part = fixed(25, 2, test={"every": 10, "first": 4})
    assert times("fails", 70, part) == [25, 61]
    assert times("repair starts", 70, part) == [34, 64]


def test_tests_keep_to_the_clock_whatever_the_duty():
    assert times("is tested", 35, fixed(99, 2, duty=0.5, test={"every": 10})) == [10, 20, 30]


def test_only_maintenance_restores_what_tests_cannot_find():
    part = fixed(5, 1, test={"every": 10, "coverage": 0}, maintenance={"every": 42})
    assert times("repair starts", 50, part) == []
    assert times("fails", 50, part) == [5, 47]


def test_a_failure_that_is_detected_and_hit_damage_wait_for_no_test():
    assert times("repair starts", 9, fixed(5, 1, test={"every": 10}, detected=1)) == [5]
    struck = fixed(99, 1, test={"every": 10}, **{"in": "aft"})
    assert times("repair starts", 9, struck, compartments=["aft"], hits={"at": [3]}) == [3]


def test_a_test_that_takes_time_stops_ageing_and_finds_a_failure_at_its_end():
    part = fixed(15, 1, test={"every": 10, "duration": 2})
    assert times("fails", 30, part) == [17]
    assert times("repair starts", 30, part) == [22]
    asked = ask("a", "downtime")
    assert in_both_engines(horizon=29, components={"a": part}, measures=asked) == [2 + 6]


def test_an_online_test_may_wear_it_faster():
    part = fixed(15, 1, test={"every": 10, "duration": 2, "online": True, "ageing": 2})
    assert times("fails", 19, part) == [13]


def test_a_call_finds_the_hidden_failure_of_a_spare_and_goes_on_to_the_next():
    keys = {
        "components": {
            "main": fixed(10, 50),
            "spare": fixed(4, 50, test={"every": 100}),
            "last": fixed(20, 50, test={"every": 100}),
        },
        "functions": {"power": {"standby": ["main", "spare", "last"], "dormancy": 1}},
    }
    assert when("repair starts", 30, **keys) == [(10, "main"), (10, "spare"), (20, "last")]


@pytest.mark.parametrize(
    ("kijima", "failures"),
    [(2, [100, 151, 202]), (1, [100, 151, 177, 190.5, 197.75, 201.875])],
)
def test_what_an_imperfect_repair_leaves_of_the_age(kijima, failures):
    """It fails at the age of 100. Type 2 goes back to 50 each time; type 1 to 50, 75, 87.5."""
    assert times("fails", 202, fixed(100, 1, restores=0.5, kijima=kijima)) == failures


def test_maintenance_that_restores_in_part():
    """The ages after the turns are 20, 30 and 35, so it is 72 at 157 h."""
    part = fixed(72, maintenance={"every": 40, "restores": 0.5})
    assert times("fails", 159, part) == [157]


def test_an_inspection_within_the_warning_brings_maintenance():
    def inspected(warning):
        looks = {"every": 10, "warning": warning}
        return fixed(35, 1, inspection=looks, maintenance={"duration": 2})

    assert times("maintenance starts", 65, inspected(6)) == [30]
    assert times("maintenance starts", 65, inspected(8)) == [30, 60]
    assert times("fails", 40, inspected(4)) == [35]


def test_wear_that_is_seen_at_sea_waits_for_the_port():
    part = fixed(35, 1, inspection={"every": 10, "warning": 20}, maintenance={"duration": 1})
    assert times("maintenance starts", 40, part, voyage=voyage(27, 3)) == [27]


def test_what_is_paid_for():
    """Five tests, four inspections, the repair at 20 h, and the turn at 44 h; not that at 22 h."""
    part = fixed(
        15,
        10,
        repair_cost=1000,
        test={"every": 10, "cost": 1},
        inspection={"every": 11, "warning": 0.1, "cost": 10},
        maintenance={"every": 22, "cost": 100},
    )
    asked = ask("a", "upkeep")
    assert in_both_engines(horizon=50, components={"a": part}, measures=asked) == [1145]


def test_a_component_with_modes_pays_once_for_a_test_and_a_turn():
    modes = {"seal": {"failure": {"mean": 50}}, "shaft": {"failure": {"mean": 80}}}
    pump = {"modes": modes, "test": {"every": 10, "cost": 1}}
    pump["maintenance"] = {"every": 20, "cost": 100}
    keys = {"horizon": 45, "components": {"pump": pump}, "measures": ask("pump", "upkeep")}
    assert in_both_engines(**keys) == [204]
    assert shipram.solve(shipram.build(keys))[0].value == pytest.approx(204)


def pair(**plan):
    part = {"maintenance": {"every": 10, "duration": 3, **plan}}
    return {"components": {"a": part, "b": part}, "functions": {"either": {"any": ["a", "b"]}}}


def test_redundant_units_are_served_in_turn():
    assert when("maintenance starts", 20, **pair()) == [(10, "a"), (10, "b")]
    assert when("maintenance starts", 20, **pair(keep_up="either")) == [(10, "a"), (13, "b")]


def test_a_turn_waits_for_the_crew_and_a_repair_waits_for_the_turn():
    keys = pair(crew="team") | {"crews": {"team": 1}}
    keys["components"]["c"] = fixed(14, 1, crew="team")
    assert when("maintenance starts", 20, **keys) == [(10, "a"), (13, "b")]
    assert when("repair starts", 20, **keys) == [(16, "c")]


def test_a_turn_waits_for_its_part_while_the_unit_runs():
    keys = pair(store="kits") | {"stores": {"kits": {"stock": 1, "lead_time": {"fixed": 5}}}}
    assert when("maintenance starts", 20, **keys) == [(10, "a"), (15, "b")]
    assert in_both_engines(horizon=20, measures=ask("b", "downtime"), **keys) == [3]


def test_a_repair_drops_a_turn_that_waits():
    keys = pair(keep_up="either")
    keys["components"]["b"] = keys["components"]["b"] | fixed(11, 1)
    assert when("maintenance is skipped", 20, **keys) == [(11, "b")]
    assert when("maintenance starts", 20, **keys) == [(10, "a")]


@pytest.mark.parametrize(("after", "start"), [(0.5, 70), (0.72, 72), (0.8, 100)])
def test_a_turn_is_brought_forward_while_the_line_is_down_anyway(after, start):
    plan = {"every": 100, "duration": 1, "opportunity": {"when_down": "line", "after": after}}
    keys = {
        "components": {"motor": fixed(70, 5), "belt": {"maintenance": plan}},
        "functions": {"line": {"all": ["motor", "belt"]}},
    }
    assert when("maintenance starts", 110, **keys) == [(start, "belt")]


def test_carry_none_and_fetch_it_in_port():
    keys = {"voyage": voyage(20, 5), "stores": {"kits": {"stock": 0, "delivery": "port"}}}
    assert times("repair starts", 50, fixed(8, 1, store="kits"), **keys) == [20, 45]


def test_a_store_orders_a_batch_at_its_level_and_pays_for_what_lies_in_it():
    """It holds 3, 2 and 1 for 10, 11 and 4 h, and then 3 again."""
    store = {"stock": 3, "reorder_at": 1, "lead_time": {"fixed": 4}, "holding_cost": 2}
    keys = {"stores": {"kits": store}, "components": {"a": fixed(10, 1, store="kits")}}
    assert when("gets a delivery", 50, **keys) == [(25, "kits"), (47, "kits")]
    hours = 3 * 10 + 2 * 11 + 1 * 4 + 3 * 5
    assert in_both_engines(horizon=30, measures=ask("kits", "holding"), **keys) == [2 * hours]


def test_downtime_says_what_a_hidden_failure_awaits():
    part = fixed(15, 1, test={"every": 10, "duration": 2})
    found = shipram.downtime(shipram.build(horizon=29, components={"a": part}), runs=10)
    waits = {row["awaited"]: row["hours"] for row in found.about["waits"]}
    expected = {"the end of a test": 2, "a test that finds the failure": 5, "repair work": 1}
    assert waits == pytest.approx(expected)
