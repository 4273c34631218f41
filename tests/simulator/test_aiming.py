"""Importance sampling in plants that are too large for blind extra failures."""

import pytest
from support import coverage
from support.building import ask, assert_simulation_holds, unit

import shipram
from shipmodel.derived.relaxations import FEW, relaxed
from simulator.running.stopping import relative_width


def trains(count, length, **keys):
    """In parallel. The parts of a train differ in rate by a factor of 1000."""
    members = {f"t{i}": [f"t{i}p{j}" for j in range(length)] for i in range(count)}
    parts = {
        name: unit(1e-8 * 1000 ** (j / length), 0.2)
        for train in members.values()
        for j, name in enumerate(train)
    }
    functions = {name: {"all": train} for name, train in members.items()}
    functions["top"] = {"any": list(members)}
    measures = ask("top", "mean_unavailability", "failures")
    return shipram.build(
        keys, horizon=8760, components=parts, functions=functions, measures=measures
    )


def test_four_failures_among_120_components_are_found():
    plant = trains(4, 30)
    rows = shipram.simulate(plant, rare=True, runs=2000, confidence=1 - 1e-5)
    for truth, row in zip(shipram.solve(plant), rows, strict=True):
        assert row.low <= truth.value <= row.high < 1e-8
        assert relative_width(row) < 0.35 and not row.warning


def test_a_way_down_that_the_guide_does_not_know_is_still_reached():
    shared = {"x": {"members": ["t0p0", "t1p0", "t2p0"], "beta": 0.1}}
    plant = trains(3, 6, common_cause=shared)
    rows = shipram.simulate(plant, rare=True, runs=2000, confidence=1 - 1e-5)
    for truth, row in zip(shipram.solve(plant), rows, strict=True):
        assert row.low <= truth.value <= row.high and relative_width(row) < 0.35


def test_the_same_for_any_number_of_workers():
    one, two = (shipram.simulate(trains(2, 10), rare=True, runs=600, workers=n) for n in (1, 2))
    assert one.rows == two.rows


def test_a_supply_network_with_loops():
    network = shipram.example("network_4")
    top = next(query.of for query in network.measures if query.of_node)
    assert_simulation_holds(network.with_measures(ask(top, "unavailability")), runs=500, rare=True)


@pytest.mark.slow
def test_large_stiff_models_are_covered():
    judgements = [each for seed in range(20) for each in coverage.stiff(seed, large=True).values()]
    found = coverage.summed_up(judgements)
    assert found.coverage >= 0.85 and found.width < 0.25  # a model's measures tend to miss together


@pytest.mark.slow
def test_losing_position_offshore_with_enough_crew_and_parts():
    plant = shipram.example("dp2_plant").with_measures(
        ask("position", "downtime", "failures", during="offshore")
    )
    loose = relaxed(plant, dict.fromkeys(["crew", "parts", "holds"], FEW))
    rows = shipram.simulate(loose, rare=True, runs=2000, confidence=1 - 1e-5)
    for truth, row in zip(shipram.solve(loose), rows, strict=True):
        assert row.low <= truth.value <= row.high and relative_width(row) < 0.15
