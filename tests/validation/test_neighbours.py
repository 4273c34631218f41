"""Plants that are too large to be solved, and the account from their nearest solvable neighbour."""

import csv
from dataclasses import replace
from functools import cache

import pytest
from support.building import ask, unit

import shipram
from shipmodel.derived.relaxations import FEW, RELAXATIONS, relaxed
from shipram.digits import give_or_take
from validation import nearest

NAMES = [f"u{i}" for i in range(8)]
# The chain of these unlike units has far more states, and so counts as too large.
FEW_STATES = shipram.Limits(states=100)


def plant(crew=True, store=True):
    """It has constant rates, so that with the usual limits every step has an exact value."""
    shared = ({"crew": "hands"} if crew else {}) | ({"store": "kits"} if store else {})
    port = {"name": "port", "duration": 0, "port": True}
    return shipram.build(
        name="plant",
        horizon=1000,
        voyage={"phases": [{"name": "sea", "duration": 250}, port]},
        **({"crews": {"hands": {"size": 1, "order": "preemptive"}}} if crew else {}),
        **({"stores": {"kits": 2}} if store else {}),
        components={name: unit(0.0005 + i / 1e4, 0.03, **shared) for i, name in enumerate(NAMES)},
        functions={"most": {"at_least": 7, "of": NAMES}},
        measures=ask("most", "mean_availability"),
    )


@cache
def validated():
    return shipram.validate(plant(), limits=FEW_STATES, runs=20_000)


def test_each_step_is_the_difference_of_exact_values():
    neither, with_store, real = (
        shipram.solve(plant(crew, store))[0].value
        for crew, store in ((False, False), (False, True), (True, True))
    )
    (row,) = validated()
    found = row.neighbour
    assert row.verdict == "no second opinion" and row.exact.value is None
    assert found.exact.value == pytest.approx(neither, rel=1e-9)
    assert list(found.steps) == ["parts", "crew"]
    expected = [with_store - neither, real - with_store, real]
    for each, value in zip([*found.steps.values(), found], expected, strict=True):
        # Twice a 95 % interval misses once in ten thousand.
        assert abs(each.value - value) < each.high - each.low < 0.1 * abs(value)
    assert found.value == pytest.approx(neither + sum(s.value for s in found.steps.values()))


def test_a_confirmed_neighbour_is_no_verdict_on_the_plant():
    found = shipram.validate(plant(), limits=FEW_STATES)
    assert found[0].has_confirmed_neighbour
    assert found.verdict == "no second opinion" and not found.passed(strict=True)


def test_neighbours_can_be_left_out(command, tmp_path):
    shipram.convert(plant(), tmp_path / "a.yaml")
    words = ["validate", "a.yaml", "--limit", "states=100", "--runs", 100, "--json"]
    assert "neighbour" in command(*words)[1]["results"][0]
    assert "neighbour" not in command(*words, "--no-neighbours")[1]["results"][0]


def test_a_search_that_runs_out_of_time_says_so():
    (row,) = shipram.validate(plant(), limits=FEW_STATES, time_limit=1e-6)
    assert row.neighbour is None and "ended the search for a solvable neighbour" in row.reason


def test_a_neighbour_that_disagrees_fails_the_row(monkeypatch):
    def misled(*arguments):
        rows = solve_rows(*arguments)
        return [replace(row, value=row.value and row.value - 0.01) for row in rows]

    solve_rows = nearest.solve_rows
    monkeypatch.setattr(nearest, "solve_rows", misled)
    (row,) = shipram.validate(plant(), limits=FEW_STATES, runs=2000)
    assert row.verdict == "disagrees" and "solvable neighbour" in row.reason


def test_the_neighbour_keeps_what_can_be_solved():
    """The standby pair stays, and so does a store that only one unit draws on."""
    wearing = {"failure": {"weibull": {"shape": 2, "scale": 2000}}, "repair": {"mean": 20}}
    scenario = shipram.build(
        horizon=1000,
        crews={"hands": 1},
        stores={"kits": 1},
        components=dict.fromkeys(NAMES, wearing | {"crew": "hands"})
        | {"fan": unit(0.001, 0.1, store="kits")},
        functions={"pair": {"standby": NAMES[:2]}, "top": {"all": ["pair", "fan", *NAMES[2:]]}},
        measures=ask("top", "downtime") + ask("hands", "crew_utilisation"),
    )
    downtime, utilisation = shipram.validate(scenario, runs=500)
    assert list(downtime.neighbour.steps) == ["crew"] and downtime.neighbour.exact.numerical
    assert utilisation.neighbour is None


@pytest.mark.parametrize("name", ["dp2_plant", "network_4", "rankine_4"])
def test_a_plant_with_every_relaxation_can_be_simulated(name):
    for most in (FEW, 1):
        loose = relaxed(shipram.example(name), dict.fromkeys(RELAXATIONS, most))
        assert not (loose.crews or loose.stores or loose.hits)
        asked = tuple(filter(nearest.can_have_a_neighbour, loose.measures))
        rows = shipram.simulate(replace(loose, measures=asked[:1]), runs=20)
        assert rows[0].value is not None


def test_the_account_is_in_the_table_and_in_saved_files(tmp_path):
    found = validated()
    text = " ".join(repr(found).split())
    for words in ("nearest plant that can be solved", "parts: waiting for parts", "runs alike"):
        assert words in text
    for name in ("a.json", "a.csv"):
        found.save(tmp_path / name)
    assert shipram.load_results(tmp_path / "a.json").rows == found.rows
    with open(tmp_path / "a.csv", encoding="utf-8-sig") as file:
        (saved,) = csv.DictReader(file)
    assert float(saved["neighbour_value"]) == pytest.approx(found[0].neighbour.value)


def test_simpy_shows_its_estimate_only_where_that_tells_something():
    scenario = shipram.build(
        horizon=1000,
        components={"often": unit(0.1, 0.1), "seldom": unit(1e-5, 0.1)},
        measures=ask(["often", "seldom"], "failures"),
    )
    found = shipram.validate(scenario)
    often, seldom = (line for line in repr(found).splitlines() if line.startswith("failures"))
    assert "runs alike:" in often and "runs alike " in seldom
    assert all({"low", "high", "runs"} <= row.to_dict()["simpy"].keys() for row in found)


@pytest.mark.parametrize(
    ("value", "arm", "signed", "text"),
    [
        (-0.00412, 0.00021, True, "-0.00412 ± 0.00021"),
        (-1e-9, 0.05, True, "+0.000 ± 0.050"),
        (71808.3, 213, False, "71810 ± 210"),
        (0.99999502572, 2.7e-8, False, "0.999995026 ± 2.7e-08"),
        (1.384e-5, 4.3e-6, True, "+1.38e-05 ± 4.3e-06"),
    ],
)
def test_digits_go_as_far_as_the_error(value, arm, signed, text):
    assert give_or_take(value, value - arm, value + arm, signed) == text


@pytest.mark.slow
def test_a_step_that_plain_runs_never_see():
    """With one repairer for three units, outages are three times as long and twice as common."""
    parts = {name: unit(1e-5, 0.1 + i / 1e3, crew="one") for i, name in enumerate("abc")}
    scenario = shipram.build(
        horizon=8760,
        crews={"one": 1},
        components=parts,
        functions={"top": {"any": list(parts)}},
        measures=ask("top", "mean_unavailability"),
    )
    (row,) = shipram.validate(scenario, limits=shipram.Limits(states=10))
    found = row.neighbour
    assert row.has_confirmed_neighbour and found.compiled.effective_runs
    assert abs(found.value - shipram.solve(scenario)[0].value) < found.high - found.low
    assert 4 * found.exact.value < found.steps["crew"].value < 6 * found.exact.value
