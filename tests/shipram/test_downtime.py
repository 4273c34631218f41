"""The shares of `downtime`, against closed forms. Each interval misses with probability 1e-6."""

import itertools
import math

import numpy as np
import pytest
from support.building import ask, unit
from support.random_scenarios import phased_document, random_document
from support.random_trees import static_tree

import shipram
from shipram.studies.outages.blame import MOST_SUSPECTS


def downtime(runs=20_000, of=None, **keys):
    return shipram.downtime(shipram.build(keys), of=of, runs=runs, confidence=1 - 1e-6)


def assert_holds(rows, name, field, expected, within=0.15):
    """The intervals hold the expected values, and are narrow enough for that to mean something."""
    found = {row[name]: row for row in rows}
    assert {key for key, row in found.items() if row[field]} == {
        key for key in expected if expected[key]
    }
    for key, row in found.items():
        low, high = row[f"{field}_low"], row[f"{field}_high"]
        assert low - 1e-9 <= expected.get(key, 0) <= high + 1e-9, (key, field, row)
        assert high - low <= within * sum(expected.values())


def test_a_unit_beside_a_failed_supply_is_not_to_blame():
    """Without its generator the second pump would be of no use either, so the first pump's failure
    changes nothing.
    """
    g, p = 0.2, 0.3  # the shares of time out
    pump = unit(p, 1 - p, needs={"power": "dg"})
    found = downtime(
        runs=300,
        components={"dg": unit(g, 1 - g), "a": pump, "b": pump},
        functions={"t": {"any": ["a", "b"]}},
    )
    each_pump = p * p * (1 - g) / 2 + p * p * g / 3
    hours = {"dg": g * (1 - p * p) + g * p * p / 3, "a": each_pump, "b": each_pump}
    assert_holds(
        found, "component", "hours", {name: 8760 * share for name, share in hours.items()}, 0.3
    )
    by_dg, by_pump = (1 - g) * g * (1 - p * p), (1 - g) * p * (1 - p) * p
    outages = {"dg": by_dg, "a": by_pump, "b": by_pump}
    assert_holds(
        found, "component", "outages", {name: 8760 * rate for name, rate in outages.items()}, 0.3
    )


def test_the_unit_that_fails_last_sets_the_outage_off():
    """The slowly repaired unit is mostly out first.

    Both share the outage, but the other sets it off.
    """
    slow, quick = unit(0.01, 0.02), unit(0.1, 1)
    found = downtime(
        runs=2000,
        components={"slow": slow, "quick": quick},
        functions={"t": {"any": ["slow", "quick"]}},
    )
    assert_holds(found, "component", "share", {"slow": 0.5, "quick": 0.5})
    assert_holds(found, "component", "set_off", {"slow": 0.02 / 1.02, "quick": 1 / 1.02})


def test_every_wait_in_one_fixed_history():
    """Worked out by hand.

    `a` and `b` are in series, and the only crew member mends `other` from 12 h to 18 h.

    a fails at 10, is delayed to 15, queues to 18 and is mended by 22. It fails at 32 with the store
    empty, gets its part in port at 50 and is delayed to 55; the crew then waits for the sea phase
    at 60, and is done at 64. b is maintained from 50 to 52, and those two hours are shared.
    """
    parts = {
        "a": {
            "failure": {"fixed": 10},
            "delay": {"fixed": 5},
            "repair": {"fixed": 4},
            "crew": "c",
            "store": "kits",
        },
        "b": {"maintenance": {"every": 45, "duration": 2}},
        "other": {"failure": {"uniform": [1e6, 2e6]}, "in": 1, "repair": {"fixed": 6}, "crew": "c"},
    }
    phases = [
        {"name": "sea", "duration": 50},
        {"name": "port", "duration": 10, "port": True, "repairs": False},
    ]
    found = downtime(
        runs=4000,
        horizon=70,
        voyage={"phases": phases},
        crews={"c": 1},
        stores={"kits": 1},
        compartments=1,
        hits={"at": 12},
        components=parts,
        functions={"t": {"all": ["a", "b"]}},
    )

    def table(rows, name, field):
        return pytest.approx({row[name]: row[field] for row in rows})

    assert table(found.about["waits"], "awaited", "hours") == {
        "the logistic delay": 5 + 4,
        "the crew": 3,
        "repair work": 4 + 4,
        "a part": 18,
        "a phase that allows repairs": 5,
        "planned maintenance": 1,
    }
    assert table(found, "component", "hours") == {"a": 43, "b": 1}
    assert table(found.about["phases"], "phase", "hours") == {"sea": 34, "port": 10}
    assert table(found.about["stores"], "store", "outages") == {"kits": 1}
    assert found.row(component="a")["mostly_awaits"] == "a part"


def test_the_crew_s_queue_against_the_repairman_model():
    """Two units in series and one repairer.

    With both out, half the hour is work and half is waiting.
    """
    part, rho = unit(0.1, 0.5, crew="c"), 0.2
    one, two = (weight / (1 + 2 * rho + 2 * rho**2) for weight in (2 * rho, 2 * rho**2))
    found = downtime(
        runs=2000,
        crews={"c": 1},
        components={"a": part, "b": part},
        functions={"t": {"all": ["a", "b"]}},
    )
    assert_holds(
        found.about["waits"],
        "awaited",
        "hours",
        {"repair work": 8760 * (one + two / 2), "the crew": 4380 * two},
    )


def test_an_outage_that_a_phase_meets_is_set_off_by_it():
    found = downtime(
        horizon=100,
        voyage={
            "phases": [{"name": "transit", "duration": 50}, {"name": "station", "duration": 60}]
        },
        components={"a": unit(0.01)},
        measures=ask("a", "downtime", during="station"),
    )
    early, ever = 1 - math.exp(-0.5), 1 - math.exp(-1)
    assert_holds(
        found, "component", "set_off", {"(start of a phase)": early / ever, "a": 1 - early / ever}
    )
    assert [row["awaited"] for row in found.about["waits"]] == ["nothing: it is not repaired"]


def test_what_fails_in_turn_is_booked_to_its_cause():
    pumps = {"a": {}, "b": {}}
    flood = {"flood": {"trigger": "pipe", "fails": ["a", "b"]}}
    keys = {"horizon": 100, "functions": {"t": {"any": ["a", "b"]}}}
    found = downtime(of="t", components={"pipe": unit(0.01), **pumps}, dependencies=flood, **keys)
    assert_holds(found, "component", "hours", {"pipe": 100 * math.exp(-1)})
    shock = {"intake": {"members": ["a", "b"], "beta": 1}}
    found = downtime(components=dict.fromkeys("ab", unit(0.01)), common_cause=shock, **keys)
    assert_holds(found, "component", "set_off", {"intake[a, b]": 1})


def test_a_battery_covers_the_first_hours():
    found = downtime(
        runs=3000,
        components={"mains": unit(0.1, 0.5)},
        functions={"ups": {"hold": "mains", "for": 2}},
    )
    assert_holds(found, "component", "hours", {"mains": 8760 / 6 * math.exp(-1)})


def is_down(scenario, target, failed):
    def up(name):
        node = scenario.logic.nodes[name]
        return sum(map(up, node.inputs)) >= node.need if node.inputs else name not in failed

    return not up(target)


def in_failed_cut_sets(scenario, target, failed):
    subsets = [
        set(s) for size in range(len(failed) + 1) for s in itertools.combinations(failed, size)
    ]
    cuts = [s for s in subsets if is_down(scenario, target, s)]
    return {
        name
        for cut in cuts
        if not any(is_down(scenario, target, cut - {n}) for n in cut)
        for name in cut
    }


@pytest.mark.parametrize("seed", range(25))
def test_the_blame_is_that_of_the_failed_minimal_cut_sets(seed):
    """Units fail at fixed times and stay so.

    Up to eleven are out at once, so the combinations span several words.
    """
    rng, names = np.random.default_rng(seed), [f"e{i}" for i in range(MOST_SUSPECTS - 1)]
    functions = {}
    for i in range(6):
        inputs = rng.choice([*names, *functions], 4, replace=False).tolist()
        functions[f"g{i}"] = {"at_least": int(rng.integers(1, 5)), "of": inputs}
    functions["top"] = {"at_least": int(rng.integers(1, 4)), "of": ["g3", "g4", "g5"]}
    order = rng.permutation(names).tolist()
    parts = {name: {"failure": {"fixed": 1 + order.index(name)}} for name in names}
    scenario = shipram.build(horizon=len(names) + 1, components=parts, functions=functions)
    expected = {}
    for count in range(1, len(names) + 1):
        for name in (at_fault := in_failed_cut_sets(scenario, "top", order[:count])):
            expected[name] = expected.get(name, 0) + 1 / len(at_fault)
    found = shipram.downtime(scenario, of="top", runs=2)
    assert {row["component"]: row["hours"] for row in found} == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_the_shares_add_up_to_what_simulate_gives(seed):
    if seed % 6 == 5:
        document = static_tree(seed, negation=True)[0] | {"horizon": 5}
        document["components"] = dict.fromkeys(document["components"], unit(0.5, 1))
        target, during = "g4", {}
    else:
        document = (phased_document if seed % 2 else random_document)(seed, markovian=False)
        target, during = list(document["functions"])[-1], {"during": "sea"} if seed % 4 == 1 else {}
    scenario = shipram.build(document, measures=ask(target, "downtime", "failures", **during))
    found = shipram.downtime(scenario, runs=300)
    for field, total in zip(
        ("hours", "outages"), shipram.simulate(scenario, runs=300, plain=True), strict=True
    ):
        assert found.about[field] == pytest.approx(total.value)
        for rows in (
            found,
            found.about["waits"],
            *([found.about["phases"]] if "voyage" in document else []),
        ):
            assert sum(row[field] for row in rows) == pytest.approx(total.value)
            assert all(row[f"{field}_low"] <= row[field] <= row[f"{field}_high"] for row in rows)
    assert sum(row["set_off"] for row in found) == pytest.approx(1 if found.about["outages"] else 0)


def test_it_says_so_when_it_saw_no_outage(command, write):
    text = "format: 1\nhorizon: 10\ncomponents: {a: {failure: {rate: 1e-12}}}"
    status, result, _ = command(
        "downtime", write("a.yaml", text), "--runs", 100, "--json", "-o", "a.html", "-o", "a.png"
    )
    assert status == 0 and not result["decided"] and "not down in 100 runs" in result["findings"][0]


def test_the_result_does_not_depend_on_the_workers_and_resumes(tmp_path):
    plant, checkpoint, redone = shipram.example("dp2_plant"), tmp_path / "work.json", []
    first = shipram.downtime(plant, of="dp2_class", runs=3000, workers=1)
    assert (
        shipram.downtime(plant, of="dp2_class", runs=3000, workers=2, checkpoint=checkpoint).rows
        == first.rows
    )
    again = shipram.downtime(
        plant,
        of="dp2_class",
        runs=3000,
        checkpoint=checkpoint,
        progress=lambda *s: redone.append(s),
    )
    assert again.rows == first.rows and not redone
