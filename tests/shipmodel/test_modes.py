"""Failure modes, against closed forms and against the component that they add up to."""

import pytest
from support.building import ask, assert_simulation_holds, exact, history, unit

import shipram

SEAL = {"failure": {"weibull": {"shape": 2, "mean": 80}}, "repair": {"fixed": 6}}
BEARING = {"failure": {"lognormal": {"mean": 200, "sigma": 0.5}}, "delay": {"mean": 10}}


def test_the_long_run_for_any_laws():
    pump = {"modes": {"seal": SEAL, "bearing": BEARING}, "repair": {"mean": 30}, "duty": 0.5}
    measures = ask(["pump", "pump.seal"], "steady_unavailability", "failure_frequency")
    scenario = shipram.build(components={"pump": pump}, measures=measures)
    cycle = 1 + 6 / 160 + 40 / 400  # the clock time of an hour up
    expected = [1 - 1 / cycle, 6 / 160 / cycle, (1 / 160 + 1 / 400) / cycle, 1 / 160 / cycle]
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(expected)
    assert_simulation_holds(scenario, expected, runs=400)


def test_a_repair_renews_its_own_mode_and_the_others_do_not_age():
    modes = {"seal": {"failure": {"fixed": 10}}, "bearing": {"failure": {"fixed": 25}}}
    scenario = shipram.build(components={"pump": {"modes": modes, "repair": {"fixed": 3}}})
    failures = [
        (time, name) for time, name, event in history(scenario, until=40) if event == "fails"
    ]
    assert failures == [
        (10, "pump.seal"),
        (23, "pump.seal"),
        (31, "pump.bearing"),
        (39, "pump.seal"),
    ]


@pytest.mark.parametrize(("reset", "turn"), [(False, 26), (True, 27)])
def test_maintenance_is_for_all_modes_or_none(reset, turn):
    modes = {"seal": {"failure": {"fixed": 10}, "repair": {"fixed": 5}}, "bearing": {}}
    plan = {"every": 12, "duration": 2, "reset_by_repair": reset}
    speeds = {"rest": {"trigger": "clock", "speeds": "pump", "factor": 0}}
    parts = {"pump": {"modes": modes, "maintenance": plan}, "clock": {"failure": {"fixed": 16}}}
    events = history(shipram.build(components=parts, dependencies=speeds), until=30)
    starts = [(time, name) for time, name, event in events if event == "maintenance starts"]
    assert starts == [(turn, "pump.seal"), (turn, "pump.bearing")]


def plant(pump, arrangement):
    """Two pumps that are written as `pump`, in one of several settings."""
    parts = {"a": dict(pump), "b": dict(pump), "board": unit(0.05, 0.5)}
    keys = {"horizon": 60, "components": parts, "functions": {"top": {"any": ["a", "b"]}}}
    if "standby" in arrangement:
        keys["functions"]["top"] = {"standby": ["a", "b"], "dormancy": 0.2}
    if "needs" in arrangement:
        parts["a"]["needs"] = parts["b"]["needs"] = {"power": "board"}
    if "loop" in arrangement:
        parts["board"]["needs"] = {"water": ["a", "b"]}
    if "maintenance" in arrangement:
        parts["a"]["maintenance"] = {"every": 13, "duration": 2}
    if "crew" in arrangement:
        keys["crews"] = {"fitters": 1}
        parts["a"]["crew"] = parts["b"]["crew"] = "fitters"
    keys["measures"] = ask(["top", "a"], "mean_unavailability", "failures", "reliability")
    return shipram.build(keys)


WHOLE = unit(0.1, 0.3)
SPLIT = {"modes": {"seal": unit(0.07), "bearing": unit(0.03)}, "repair": {"rate": 0.3}}
ARRANGEMENTS = ["parallel", "standby crew", "needs loop standby", "needs maintenance crew"]


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_constant_rates_with_one_repair_law_add_up_to_one_component(arrangement):
    expected = [row.value for row in shipram.solve(plant(WHOLE, arrangement))]
    split = plant(SPLIT, arrangement)
    assert [row.value for row in shipram.solve(split)] == pytest.approx(expected, rel=1e-8)
    assert_simulation_holds(split, expected)
    for run in range(5):
        history(split, run=run)


def test_unrepaired_wearing_modes_are_exact_through_maintenance():
    def keys(pump):
        parts = dict.fromkeys("ab", pump | {"maintenance": {"every": 40, "duration": 1}})
        measures = ask(
            "top", "availability", "mean_availability", "failures", "steady_availability"
        )
        functions = {"top": {"any": ["a", "b"]}}
        return {"horizon": 100, "components": parts, "functions": functions, "measures": measures}

    def weibull(scale):
        return {"failure": {"weibull": {"shape": 2, "scale": scale}}}

    # Weibull hazards of one shape add up to another.
    split = keys({"modes": {"seal": weibull(75), "bearing": weibull(100)}})
    assert exact(**split) == pytest.approx(exact(**keys(weibull(60))), rel=1e-9)
    assert_simulation_holds(shipram.build(split))


@pytest.mark.parametrize("setting", ["parallel", "needs"])
@pytest.mark.parametrize("arrangement", ["parallel", "standby", "shared"])
def test_improve_buys_a_whole_component(setting, arrangement):
    whole, split = (
        shipram.improve(plant(pump, setting), budget=2, arrangement=arrangement).rows
        for pump in (WHOLE, SPLIT)
    )
    assert len(whole) > 1
    for theirs, ours in zip(whole, split, strict=True):
        assert ours == pytest.approx(theirs)


def test_supply_counts_a_failed_mode_as_failed():
    whole, split = (shipram.supply(plant(pump, "needs")).details for pump in (WHOLE, SPLIT))
    assert split.edges == whole.edges
    for theirs, ours in zip(whole.nodes, split.nodes, strict=True):
        assert ours.component == theirs.component
        for share in ("failed", "unsupplied"):
            found = getattr(ours, share)
            assert abs(found.value - getattr(theirs, share).value) <= 2.5 * found.margin < 0.02


def test_hits_and_start_failures_count_once():
    pump = SPLIT | {"start_failure": 0.3, "in": "aft"}
    scenario = shipram.build(
        compartments=["fore", "aft"],
        components={"main": {"failure": {"fixed": 1e-9}}, "pump": pump},
        functions={"top": {"standby": ["main", "pump"]}},
        measures=[*ask("pump", "availability", at=2e-9), *ask("pump", "survival", hits=1)],
    )
    assert_simulation_holds(scenario, [0.7, 0.5])


def test_a_component_with_modes_moves_as_a_whole():
    def changes(pump):
        parts = {"dg": {"in": "d1z1"}, "pump": pump | {"in": "d1z3"}}
        parts["cable"] = {"route": {"from": "dg", "to": "pump", "carries": "power"}}
        layout = {"decks": 1, "zones": 3}
        return shipram.reroute(shipram.build(layout=layout, components=parts), of="pump").rows

    assert changes(SPLIT) == changes(WHOLE) != ()


def test_default_measures_are_of_the_whole_component():
    scenario = shipram.build(
        components={"pump": SPLIT, "fan": WHOLE, "dg": SPLIT | {"needs": {"air": "fan"}}}
    )
    assert {query.of for query in scenario.measures} == {"pump", "dg"}
    assert shipram.solve(scenario).row("mttf", "pump").value == pytest.approx(10)


@pytest.mark.parametrize(
    ("pump", "keys", "words"),
    [
        (SPLIT | {"failure": {"mean": 1}}, {}, "either 'failure' or 'modes'"),
        ({"modes": {}}, {}, "at least one mode"),
        ({"modes": {"seal": {"duty": 1}}}, {}, "unknown key 'duty'"),
        ({"modes": {"seal": WHOLE}, "start_failure": 0.1}, {}, "nothing would repair"),
        (
            SPLIT,
            {"dependencies": {"d": {"trigger": "fan", "fails": "pump"}}},
            "such as 'pump.seal'",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes_are_named(pump, keys, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(keys, components={"pump": pump, "fan": {}})
