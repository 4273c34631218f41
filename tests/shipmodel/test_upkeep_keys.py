"""What the keys for upkeep refuse, and what they warn of."""

import pytest
from support.building import ask, unit

import shipram

REPAIRED, UNREPAIRED = unit(0.01, 0.1), unit(0.01)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (REPAIRED | {"detected": 0.5}, "'detected' has no effect without 'test'"),
        (REPAIRED | {"faulty_repair": 0.1}, "'faulty_repair' has no effect without 'test'"),
        (REPAIRED | {"kijima": 1}, "'kijima' has no effect without 'restores'"),
        (REPAIRED | {"restores": 50}, "between 0 and 1"),
        (UNREPAIRED | {"restores": 0.5}, "'restores' has no effect without 'repair'"),
        (UNREPAIRED | {"repair_cost": 5}, "'repair_cost' has no effect without 'repair'"),
        (
            {"failure": {"uniform": [5, 20]}, "repair": {"fixed": 0}, "restores": 0},
            "fail again and again in no time",
        ),
        (REPAIRED | {"test": {"evry": 10}}, "Did you mean 'every'"),
        (REPAIRED | {"test": {"every": 10, "duration": 10}}, "does not fit between tests"),
        (REPAIRED | {"test": {"every": 10, "online": True}}, "without 'duration'"),
        (REPAIRED | {"test": {"every": 10, "duration": 1, "ageing": 2}}, "add 'online: true'"),
        (REPAIRED | {"inspection": {"every": 10, "warning": 5}}, "without 'maintenance'"),
        (REPAIRED | {"maintenance": {"cost": 5}}, "or an 'inspection' that calls for it"),
        (REPAIRED | {"maintenance": {"every": 5, "keep_up": "power"}}, "unknown .* 'power'"),
        (REPAIRED | {"maintenance": {"every": 5, "crew": "deck"}}, "unknown crew 'deck'"),
        (
            REPAIRED | {"maintenance": {"every": 5, "opportunity": {"when_down": "a"}}},
            "'after' is missing",
        ),
    ],
)
def test_a_components_keys(part, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(horizon=100, components={"a": part})


@pytest.mark.parametrize(
    ("store", "words"),
    [
        ({"stock": 2, "reorder_at": 1}, "say when an order comes"),
        ({"stock": 2, "reorder_at": 2, "lead_time": {"mean": 5}}, "below the stock of 2"),
        ({"stock": 0, "delivery": "port"}, "this needs a port"),
    ],
)
def test_a_stores_keys(store, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(stores={"kits": store}, components={"a": REPAIRED | {"store": "kits"}})


def test_upkeep_is_of_all_phases():
    phases = [{"name": "sea", "duration": 10}, {"name": "port", "duration": 2}]
    with pytest.raises(shipram.InputError, match="remove 'during'"):
        shipram.build(
            horizon=100,
            voyage={"phases": phases},
            components={"a": REPAIRED | {"repair_cost": 1}},
            measures=ask("a", "upkeep", during="sea"),
        )


def test_a_turn_that_must_keep_up_what_cannot_do_without_it_is_warned_of():
    part = REPAIRED | {"maintenance": {"every": 20, "duration": 2, "keep_up": "line"}}
    scenario = shipram.build(horizon=100, components={"a": part}, functions={"line": {"all": "a"}})
    assert "line cannot do without a" in " ".join(shipram.solve(scenario).about["warnings"])


def test_a_sheets_parts_take_the_keys(read):
    upkeep = {"repair_cost": 100, "test": {"every": 50, "cost": 2}}
    scenario = read("Part,MTBF (h),MTTR (h)|Pump,1000,5|Valve,4000,2", parts={"valve": upkeep})
    assert [part.name for part in scenario.components if part.test] == ["all.valve"]
