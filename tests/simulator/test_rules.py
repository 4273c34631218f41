"""Histories that can be worked out by hand, in both engines."""

import pytest
from support.building import ask, history

import shipram


def fixed(life, repair=None, **keys):
    return {"failure": {"fixed": life}, **({"repair": {"fixed": repair}} if repair else {}), **keys}


def when(event, until, **keys):
    return [
        (time, name)
        for time, name, what in history(shipram.build(keys), until=until)
        if what == event
    ]


def voyage(sea=10, port=0, strategy="when_due", **at_sea):
    return {
        "phases": [
            {"name": "sea", "duration": sea, **at_sea},
            {"name": "port", "duration": port, "port": True},
        ],
        "maintenance": strategy,
    }


@pytest.mark.parametrize(
    ("order", "repaired"),
    [
        ("fifo", [(110, "c"), (120, "b"), (130, "a")]),
        ("priority", [(110, "c"), (120, "a"), (130, "b")]),
        ("preemptive", [(112, "a"), (121, "b"), (130, "c")]),
    ],
)
def test_crew_orders(order, repaired):
    parts = {
        name: fixed(life, 10, crew="crew")
        for name, life in zip("abc", (102, 101, 100), strict=True)
    }
    assert when("is repaired", 150, crews={"crew": {"order": order}}, components=parts) == repaired


def test_suspension_stops_ageing_but_not_a_failure_that_is_due():
    parts = {"a": fixed(100, 10), "b": fixed(120, 10), "c": fixed(100, 5)}
    keys = {"components": parts, "functions": {"t": {"all": list(parts)}}, "suspend_when_down": "t"}
    assert when("fails", 140, **keys) == [(100, "a"), (100, "c"), (130, "b")]


def test_standby_ages_slowly_and_does_not_switch_back():
    keys = {
        "components": {"a": fixed(10, 2), "b": fixed(20, 100)},
        "functions": {"t": {"standby": ["a", "b"], "dormancy": 0.5}},
    }
    assert when("fails", 29, **keys) == [(10, "a"), (25, "b"), (28.5, "a")]


def test_a_restored_member_fills_a_vacancy_without_a_start_draw():
    parts = {"a": fixed(10, 50, start_failure=1), "b": fixed(99, 5, start_failure=1)}
    keys = {"components": parts, "functions": {"t": {"standby": ["a", "b"]}}}
    assert when("fails to start", 70, **keys) == [(10, "b")]
    assert when("comes up", 70, **keys) == [(15, "t")]


@pytest.mark.parametrize(
    ("strategy", "every", "starts"),
    [("when_due", 25, [30, 60]), ("before_due", 25, [20, 40, 60]), ("before_due", 30, [30, 60])],
)
def test_port_strategies(strategy, every, starts):
    parts = {"a": {"maintenance": {"every": every * 0.7}, "duty": 0.7}}
    assert when("maintenance starts", 60, voyage=voyage(strategy=strategy), components=parts) == [
        (t, "a") for t in starts
    ]


def test_maintenance_skips_a_repair_and_keeps_its_calendar_unless_reset():
    plan = {"every": 10, "duration": 1}
    assert when("maintenance starts", 25, components={"a": fixed(8, 6, maintenance=plan)}) == [
        (21, "a")
    ]
    assert when(
        "maintenance is skipped",
        25,
        components={"a": fixed(8, 6, maintenance=plan | {"reset_by_repair": True})},
    ) == [(10, "a"), (24, "a")]


def test_parts_wait_for_the_port_and_repairs_for_the_phase():
    parts = {"a": fixed(4, 1, store="kits"), "b": fixed(3, 1, store="kits")}
    assert when("is repaired", 12, voyage=voyage(port=5), stores={"kits": 1}, components=parts) == [
        (4, "b"),
        (11, "a"),
    ]
    assert when(
        "is repaired", 12, voyage=voyage(port=5, repairs=False), components={"a": fixed(4, 1)}
    ) == [(11, "a")]


def test_a_hold_outlasts_outages_up_to_its_time():
    functions = {"short": {"hold": "a", "for": 2}, "enough": {"hold": "a", "for": 3}}
    assert when("goes down", 20, components={"a": fixed(10, 3)}, functions=functions) == [
        (12, "short")
    ]


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_measures_see_whole_instants_up_to_and_at_the_horizon(engine):
    parts = {"a": fixed(10, 10), "b": fixed(20, 10)}
    measures = (
        ask("either", "failures", "mean_availability")
        + ask("a", "failures", "availability")
        + ask("job", "loss", "effectiveness")
    )
    job = {
        "levels": [{"when": "a", "degree": 1}, {"when": "b", "degree": 0.25}],
        "cost_per_loss": 100,
        "cost_per_hour": 2,
    }
    scenario = shipram.build(
        horizon=30,
        components=parts,
        functions={"either": {"any": ["a", "b"]}},
        tasks={"job": job},
        measures=measures,
    )
    assert [
        row.value for row in shipram.simulate(scenario, engine=engine, runs=2)
    ] == pytest.approx([0, 1, 2, 0, 165, 0.75])
