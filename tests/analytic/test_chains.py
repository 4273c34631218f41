import math
import random

import numpy as np
import pytest
from scipy import linalg, sparse
from support.building import ask, exact, unit

import shipram
from analytic.ctmc import steady
from analytic.ctmc.generator import Generator
from analytic.ctmc.transient import Squaring, Uniformisation


def random_chain(size, seed):
    rng = np.random.default_rng(seed)
    rates = sparse.random_array((size, size), density=4 / size, rng=rng) + sparse.eye_array(
        size, k=1
    )
    return Generator((rates + sparse.eye_array(size, k=1 - size)).tocsr())


def test_both_transient_methods_match_the_matrix_exponential():
    chain, times, start = random_chain(40, 1), np.array([0, 0.01, 1, 100, 101]), np.eye(40)[0]
    expected = [
        start @ linalg.expm((chain.rates.toarray() - np.diag(chain.leaving)) * t) for t in times
    ]
    np.testing.assert_allclose(
        Squaring(chain).advance(np.tile(start, (5, 1)), times), expected, atol=1e-13
    )
    series = Uniformisation(chain, start, lambda vector: vector)
    np.testing.assert_allclose(series.values(times), expected, atol=1e-13)
    np.testing.assert_allclose(series.vector_after(1), expected[2], atol=1e-13)


def test_iteration_solves_the_balance_equations_of_a_large_chain():
    chain = random_chain(5000, 2)
    found = steady.stationary(chain)
    assert found.method == "Gauss-Seidel"
    np.testing.assert_allclose(found.vector @ chain.rates, found.vector * chain.leaving, rtol=1e-10)


def test_a_long_cycle_against_the_order_of_the_sweeps():
    size, rates = 2000, np.linspace(1, 3, 2000)
    chain = Generator(sparse.csr_array((rates, (np.arange(size), (np.arange(size) - 1) % size))))
    np.testing.assert_allclose(
        steady.stationary(chain).vector, (1 / rates) / (1 / rates).sum(), rtol=1e-9
    )


def test_a_stiff_chain_keeps_its_relative_accuracy():
    keys = {
        "crews": {"one": 1},
        "components": dict.fromkeys("abc", unit(1e-6, 1, crew="one")),
        "horizon": 87600,
    }
    measures = ask(
        "t", "steady_unavailability", "unavailability", "mean_down_time", "unreliability", "mttf"
    )
    found = exact(**keys, functions={"t": {"any": list("abc")}}, measures=measures)
    down = 6e-18 / (1 + 3e-6 + 6e-12 + 6e-18)
    mttf = 1 / 3e-6 + (1 + 1 / 3e-6) / 2e-6 + (1 + (1 + 1 / 3e-6) / 2e-6) / 1e-6
    assert found[:3] + found[4:] == pytest.approx([down, down, 1, mttf], rel=1e-9, abs=0)
    assert found[3] == pytest.approx(87600 / mttf, rel=1e-4, abs=0)


def test_a_hundred_identical_units_are_a_birth_and_death_chain():
    names = [f"c{i}" for i in range(100)]
    scenario = shipram.build(
        crews={"yard": 2},
        components=dict.fromkeys(names, unit(0.001, 0.1, crew="yard")),
        functions={"t": {"at_least": 95, "of": names}},
        measures=ask("t", "steady_unavailability"),
    )
    weights = np.cumprod([1] + [(100 - n) * 0.001 / (min(n + 1, 2) * 0.1) for n in range(100)])
    (row,) = shipram.solve(scenario)
    assert row.value == pytest.approx(weights[6:].sum() / weights.sum(), rel=1e-10)
    assert "101 states" in row.method


@pytest.mark.parametrize("order", ["fifo", "priority", "preemptive"])
def test_lumping_changes_no_answer(order):
    def solved(nudge):
        parts = {
            n: unit(0.2 if n == "c" else 0.1 + i * nudge, 0.5, crew="crew")
            for i, n in enumerate("abcde")
        }
        measures = ask("t", "availability", "failures", "mttf", "mean_up_time")
        functions = {"t": {"at_least": 3, "of": list(parts)}}
        return exact(
            horizon=20,
            crews={"crew": {"order": order}},
            components=parts,
            functions=functions,
            measures=measures,
        )

    assert solved(0) == pytest.approx(solved(1e-12), rel=1e-9)


def test_a_system_that_may_end_down_or_up_for_good():
    parts = {"a": unit(1), "b": {"start_failure": 0.25}}
    measures = ask("t", "steady_availability", "mttf", "failure_frequency")
    assert exact(
        components=parts, functions={"t": {"standby": ["a", "b"]}}, measures=measures
    ) == pytest.approx([0.75, math.inf, 0])


def test_the_long_run_of_a_voyage_is_the_average_over_its_period():
    voyage = {
        "phases": [
            {"name": "sea", "duration": 9, "repairs": False},
            {"name": "port", "duration": 1},
        ]
    }
    keys = {"voyage": voyage, "components": {"a": unit(0.1, 2)}}
    early, late = (
        exact(**keys, horizon=h, measures=ask("a", "mean_availability", "failures"))
        for h in (200, 210)
    )
    one_period = [(210 * late[0] - 200 * early[0]) / 10, (late[1] - early[1]) / 10]
    assert exact(
        **keys, measures=ask("a", "steady_availability", "failure_frequency")
    ) == pytest.approx(one_period, rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_a_bracket_contains_the_full_chains_answer(seed):
    rng, names = random.Random(seed), list("abcdefgh")
    pairs = {f"p{i}": {"any": names[2 * i : 2 * i + 2]} for i in range(4)}
    if seed % 4 == 3:
        pairs["p0"] = {"standby": names[:2], "dormancy": 0.5}
    measures = (
        "unavailability reliability mean_availability failures mttf steady_availability "
        "failure_frequency mean_down_time"
    )
    scenario = shipram.build(
        horizon=rng.choice([20, 200]),
        crews={
            "crew": {"size": rng.choice([1, 2]), "order": rng.choice(["priority", "preemptive"])}
        },
        components={
            name: unit(rng.uniform(1e-3, 8e-3), rng.uniform(0.3, 1), crew="crew") for name in names
        },
        functions=pairs | {"t": {"all": list(pairs)}},
        measures=ask("t", *measures.split()),
    )
    rows = zip(
        shipram.solve(scenario),
        shipram.solve(scenario, limits=shipram.Limits(states=250)),
        strict=True,
    )
    brackets = [(whole, cut) for whole, cut in rows if cut.bracket]
    assert len(brackets) >= 1 + 3 * (seed % 4 != 3)
    for whole, cut in brackets:
        assert not whole.bracket and cut.low <= whole.value <= cut.high and "bracket" in cut.method


def test_past_the_limit_the_refusal_says_what_to_try():
    parts = {f"c{i}": unit(1 + i, 1, crew="crew") for i in range(40)}
    scenario = shipram.build(
        crews={"crew": 1}, components=parts, measures=ask("c0", "steady_availability")
    )
    (row,) = shipram.solve(scenario, limits=shipram.Limits(states=1000))
    assert row.value is None and "--limit states" in row.reason and "simulate" in row.reason


def test_one_crew_for_one_machine_at_a_time():
    parts = {"a": unit(1, 2, crew="crew"), "b": unit(1, 2, crew="crew")}
    found = exact(
        horizon=1e7,
        crews={"crew": 1},
        components=parts,
        measures=ask("crew", "crew_utilisation", "crew_waiting_time"),
    )
    # 0, 1 and 2 failed with chances 0.4, 0.4 and 0.2.
    assert found == pytest.approx([0.6, 0.2 / 1.2], rel=1e-6)


def test_the_three_availabilities_add_one_cause_each():
    part = unit(0.01, 0.5, delay={"mean": 3}, maintenance={"every": 1000, "duration": 10})
    measures = ask(
        "a", "inherent_availability", "achieved_availability", "operational_availability"
    )
    found = exact(horizon=1010 * 100, components={"a": part}, measures=measures)
    assert found == pytest.approx(
        [100 / 102, 100 / 102 * 1000 / 1010, 100 / 105 * 1000 / 1010], rel=1e-3
    )
