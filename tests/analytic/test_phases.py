"""`by_phase` and `during`, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg
from support.building import ask, assert_simulation_holds, exact, unit

import shipram

VOYAGE = {
    "phases": [
        {"name": "transit", "duration": 48},
        {"name": "station", "duration": 200},
        {"name": "port", "duration": 24, "port": True},
    ]
}
GENERATORS = ["dg1", "dg2", "dg3"]
POWER = {
    "one": {"any": GENERATORS},
    "two": {"at_least": 2, "of": GENERATORS},
    "power": {"by_phase": {"transit": "one", "station": "two"}},
}


def test_a_mission_with_one_repairer_against_matrix_exponentials():
    """The state is the number of failed generators.

    Transit is down in state 3, and station from state 2.
    """
    rates = np.diag([3 / 400, 2 / 400, 1 / 400], 1) + np.diag([1 / 30] * 3, -1)
    rates -= np.diag(rates.sum(axis=1))
    state, surviving, failures, hours, before = np.eye(4)[0], np.eye(4)[0], 0.0, [], 4
    for duration, first_down in [(48, 3), (200, 2), (24, 4)] * 2:
        up = np.arange(4) < first_down
        stay = state @ integrate.quad_vec(lambda t: linalg.expm(rates * t), 0, duration)[0]
        failures += state[first_down:before].sum() + stay[up] @ rates[up][:, ~up].sum(axis=1)
        hours.append(stay[~up].sum())
        surviving = (surviving * up) @ linalg.expm(rates * np.outer(up, up) * duration)
        state, before = state @ linalg.expm(rates * duration), first_down
    scenario = shipram.build(
        horizon=543,
        voyage=VOYAGE,
        crews={"engineer": 1},
        components=dict.fromkeys(GENERATORS, unit(1 / 400, 1 / 30, crew="engineer")),
        functions=POWER,
        measures=[
            *ask("power", "reliability", "failures", "downtime"),
            *ask("two", "mean_unavailability", during="station"),
        ],
    )
    expected = [surviving.sum(), failures, sum(hours), (hours[1] + hours[4]) / 400]
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(expected, rel=1e-8)
    assert_simulation_holds(scenario, expected)
    assert_simulation_holds(scenario, expected, runs=200, engine="simpy")
    assert_simulation_holds(scenario, expected, rare=True)


def survives(age):
    return math.exp(-((age / 600) ** 2))


def mission_reliability(time):
    """Two of three must last to the latest moment on station, and one to the latest in transit."""
    voyages, rest = divmod(time, 272)
    transit = 272 * voyages + min(rest, 48)
    station = 272 * voyages + min(rest, 248) if rest >= 48 else max(272 * voyages - 24, 0)
    p = survives(station)
    gone = 1 - survives(max(transit, station)) / p
    return p**3 * (1 - gone**3) + 3 * p * p * (1 - p) * (1 - gone**2)


def test_a_phased_mission_of_wearing_parts_that_are_not_repaired():
    times = [20, 48, 100, 260, 272, 300, 320, 700]
    scenario = shipram.build(
        voyage=VOYAGE,
        components=dict.fromkeys(GENERATORS, {"failure": {"weibull": {"shape": 2, "scale": 600}}}),
        functions=POWER,
        measures=[*ask("power", "reliability", at=times), *ask("power", "mttf")],
    )
    edges = [272 * voyage + offset for voyage in range(12) for offset in (0, 48, 248)]
    area = sum(
        integrate.quad(mission_reliability, a, b)[0] for a, b in zip(edges, edges[1:], strict=False)
    )
    expected = [*map(mission_reliability, times), area]
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(expected, rel=1e-8)
    assert_simulation_holds(scenario, expected)


def test_maintenance_in_port_does_not_count_at_sea():
    filter_ = {
        "failure": {"weibull": {"shape": 2, "scale": 600}},
        "maintenance": {"every": 100, "duration": 2},
    }
    sea = ["transit", "station"]
    found = exact(
        horizon=248,
        voyage=VOYAGE,
        components={"filter": filter_},
        measures=[
            *ask("filter", "reliability"),
            *ask("filter", "reliability", "failures", during=sea),
        ],
    )
    assert found == pytest.approx([0, survives(248), 1 - survives(248)])


def test_an_outage_that_is_there_when_a_phase_begins_counts_each_time():
    keys = {"horizon": 600, "voyage": VOYAGE, "components": {"a": {"failure": {"fixed": 10}}}}
    keys["tasks"] = {
        "job": {"levels": [{"when": "a", "degree": 1}], "cost_per_loss": 100, "cost_per_hour": 1}
    }
    keys["measures"] = [
        *ask("a", "failures", "downtime", "mean_availability", "mttf", during="station"),
        *ask("a", "failures", during=["transit", "station"]),
        *ask("job", "loss", "effectiveness", during="station"),
    ]
    expected = [3, 408, 0, 48, 3, 708, 0]
    assert exact(**keys) == pytest.approx(expected)
    for engine in ("compiled", "simpy"):
        assert [
            row.value for row in shipram.simulate(shipram.build(keys), runs=2, engine=engine)
        ] == pytest.approx(expected)


def test_the_long_run_counts_the_hours_of_the_named_phases():
    down = 0.01 / 0.11
    scenario = shipram.build(
        voyage=VOYAGE,
        components={"a": unit(0.01, 0.1)},
        measures=ask(
            "a", "steady_unavailability", "failure_frequency", "mean_up_time", during="station"
        ),
    )
    frequency = 0.01 * (1 - down) + down / 200
    expected = [down, frequency, (1 - down) / frequency]
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(expected)
    assert_simulation_holds(scenario, expected)
    assert_simulation_holds(scenario, expected, rare=True)


def test_a_tiny_mean_unavailability_keeps_its_digits():
    parts = dict.fromkeys("abc", unit(1e-7, 1))
    (found,) = exact(
        horizon=1e6,
        components=parts,
        functions={"t": {"any": list(parts)}},
        measures=ask("t", "mean_unavailability"),
    )
    assert found == pytest.approx(1e-21, rel=1e-5)


def test_parts_are_counted_in_the_phase_in_which_they_are_taken():
    part = {"failure": {"rate": 0.001}, "repair": {"mean": 1e-7}, "store": "kits"}
    found = exact(
        horizon=260,
        voyage=VOYAGE,
        stores={"kits": 0},
        components={"a": part},
        measures=ask("kits", "stockout_probability", during="station"),
    )
    assert found == pytest.approx([math.exp(-0.048) - math.exp(-0.248)])
    found = exact(
        horizon=260,
        voyage=VOYAGE,
        stores={"kits": 9},
        components={"a": part},
        measures=ask("kits", "parts_used", during="station"),
    )
    assert found == pytest.approx([0.2], rel=1e-6)


def test_a_long_series_is_still_solved_part_by_part():
    parts = {f"c{i}": unit(1e-5 * (i + 1), 1e4) for i in range(30)}
    (found,) = exact(
        horizon=260,
        voyage=VOYAGE,
        components=parts,
        functions={"t": {"all": list(parts)}},
        measures=ask("t", "reliability", during="station"),
    )
    assert found == pytest.approx(math.exp(-200 * 465e-5), rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"functions": {"f": {"by_phase": {"staton": "a"}}}}, "Did you mean 'station'"),
        ({"functions": {"f": {"by_phase": {}}}}, "name what each phase needs"),
        ({"measures": ask("a", "downtime", during="sea")}, "unknown phase 'sea'"),
        ({"measures": ask("a", "downtime", during="port")}, "horizon ends before"),
        ({"measures": ask("a", "availability", at=10, during="station")}, "the phase is 'transit'"),
        ({"measures": ask("a", "survival", hits=1, during="station")}, "survival has no time"),
        ({"measures": ask("f", "survival", hits=1)}, "'f' follows them"),
        ({"gates": {"g": {"priority_and": ["a", "f"]}}}, "follows the phase"),
    ],
)
def test_questions_without_an_answer_are_refused(keys, message):
    document = {"horizon": 100, "voyage": VOYAGE, "compartments": 2, "components": {"a": unit(1)}}
    with pytest.raises(shipram.InputError, match=message):
        shipram.build(document | {"functions": {"f": {"by_phase": {"station": "a"}}}} | keys)


def test_options_keep_the_phases_that_the_file_counts(command, tmp_path):
    keys = {"horizon": 600, "voyage": VOYAGE, "components": {"a": {"failure": {"fixed": 10}}}}
    shipram.convert(
        shipram.build(keys, measures=ask("a", "failures", during="station")), tmp_path / "a.yaml"
    )
    (row,) = command("solve", "a.yaml", "--measure", "downtime", "--json", "-o", "out.json")[1][
        "results"
    ]
    assert (row["during"], row["value"]) == (["station"], pytest.approx(408))
    assert shipram.load_results("out.json").row(during="station").during == ("station",)
    assert command("solve", "a.yaml", "--during", "port", "--json")[1]["results"][0][
        "value"
    ] == pytest.approx(2)
