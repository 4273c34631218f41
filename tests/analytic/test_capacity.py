"""Capacities against published values, closed forms and trying every state."""

import math

import numpy as np
import pytest
from support.building import ask, assert_simulation_holds, exact, unit
from support.random_capacity import static_plant

import shipram
from analytic.capacity.integrals import _pieces

OF_A_DEMAND = ("mean_capacity", "shortfall", "production_availability", "downtime")


def test_the_ieee_reliability_test_system():
    shortfall, hours, *_ = shipram.solve(shipram.example("ieee_rts"))
    assert hours.value == pytest.approx(9.3942, abs=5e-5)
    assert shortfall.value == pytest.approx(1176, abs=0.5)
    assert "convolution over 32" in hours.method


def test_a_plant_with_one_repairer_and_a_demand_for_each_phase():
    """The values were worked out apart from shipram."""
    sets = {"dg1": 2000, "dg2": 2000, "dg3": 1200, "drive": 4500}
    parts = {name: unit(1 / 600, 1 / 40, crew="one", capacity=kw) for name, kw in sets.items()}
    found = exact(
        horizon=1000,
        crews={"one": 1},
        components=parts | {"cooler": unit(1 / 2000, 1 / 10, crew="one")},
        voyage={"phases": [{"name": "transit", "duration": 60}, {"name": "dp", "duration": 150}]},
        capacities={
            "aft": {"sum": ["dg2", "dg3"], "when": "cooler"},
            "power": {"sum": ["dg1", "aft"]},
            "thrust": {"min": ["power", "drive"], "demand": {"transit": 4000, "dp": 2500}},
        },
        measures=ask("thrust", *OF_A_DEMAND),
    )
    assert found == pytest.approx([3955.746, 263291.54, 0.9107486, 124.8634], rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_shared_inputs_against_trying_every_state(seed):
    document, truth = static_plant(seed)
    demand = 0.7 * max(truth)
    document["capacities"]["top"]["demand"] = demand
    lacking = sum(chance * max(demand - level, 0) for level, chance in truth.items())
    short = sum(chance for level, chance in truth.items() if level < demand)
    mean = sum(chance * level for level, chance in truth.items())
    # The last measure takes the decision diagram, and the others the distribution.
    found = exact(**document, measures=ask("top", *OF_A_DEMAND, "steady_unavailability"))
    assert found == pytest.approx([mean, 10 * lacking, 1 - lacking / demand, 10 * short, short])
    table = shipram.capacity(shipram.build(document), of="top", bands=1000)
    assert {row["capacity"]: row["share"] for row in table} == pytest.approx(truth)


def test_a_table_of_steps_against_the_integral_of_a_life():
    """Steps of 7 h, which repeat three times and a half, meet a chance that changes within them."""
    asked, rate = [3, 0, 5, 1], 0.02

    def hours_failed(start, end):
        return end - start - (math.exp(-rate * start) - math.exp(-rate * end)) / rate

    steps = [(asked[k % 4], 7 * k, 7 * k + 7) for k in range(14)]
    shortfall = sum(
        min(amount, 4) * hours_failed(start, end) + max(amount - 4, 0) * 7
        for amount, start, end in steps
    )
    hours = sum(7 if amount > 4 else (amount > 0) * hours_failed(*span) for amount, *span in steps)
    found = exact(
        horizon=98,
        components={"dg": unit(rate, capacity=4)},
        capacities={"power": {"sum": ["dg"], "demand": {"table": asked, "step": 7}}},
        measures=[
            *ask("power", "shortfall", "downtime"),
            *ask("power", "availability", at=[7, 14]),
        ],
    )
    assert found == pytest.approx([shortfall, hours, 1, 0], rel=1e-9)


def test_decimal_ratings_add_up_to_a_demand_and_units_are_converted():
    parts = {"a": {"capacity": "0.1 MW"}, "b": {"capacity": "200 kW"}}
    capacities = {"power": {"sum": ["a", "b"], "demand": "0.3 MW"}}
    scenario = shipram.build(
        horizon=10, components=parts, capacities=capacities, measures=ask("power", *OF_A_DEMAND)
    )
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx([0.3, 0, 1, 0])
    assert_simulation_holds(scenario, runs=10)


def test_a_mode_that_leaves_a_share_while_the_other_can_still_stop_it():
    """Fouled or not, it stops at the same rate; and once it has, nothing changes any more."""
    modes = {"stops": unit(0.01), "fouled": unit(0.03) | {"leaves": 0.25}}
    scenario = shipram.build(
        horizon=50,
        components={"dg": {"modes": modes, "capacity": 8}},
        capacities={"power": {"sum": ["dg"]}},
        measures=[*ask("power", "mean_capacity"), *ask("dg", "availability")],
    )

    def mean_survival(rate):
        return -math.expm1(-50 * rate) / (50 * rate)

    truth = [2 * mean_survival(0.01) + 6 * mean_survival(0.04), math.exp(-0.5)]
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(truth)
    assert_simulation_holds(scenario, truth)


def test_units_that_share_a_crew_are_lumped_only_if_their_ratings_are_alike():
    def mean(ratings):
        parts = {
            f"u{i}": unit(0.1, 0.2, crew="one", capacity=each) for i, each in enumerate(ratings)
        }
        scenario = shipram.build(
            horizon=20,
            crews={"one": 1},
            components=parts,
            capacities={"power": {"sum": list(parts)}},
            measures=ask("power", "mean_capacity"),
        )
        return shipram.solve(scenario)[0]

    alike, unlike = mean([2, 2, 2]), mean([1, 2, 3])
    assert "lumped" in alike.method and "lumped" not in unlike.method
    assert unlike.value == pytest.approx(alike.value)  # each unit is up as often as any other


def test_wearing_units_that_share_a_crew_are_solved_numerically():
    dg = {
        "failure": {"weibull": {"shape": 2, "scale": 100}},
        "repair": {"fixed": 15},
        "crew": "one",
    }
    scenario = shipram.build(
        horizon=300,
        crews={"one": 1},
        components={"a": dg | {"capacity": 3}, "b": dg | {"capacity": 2}},
        capacities={"power": {"sum": ["a", "b"], "demand": {"table": [2, 4], "step": 12}}},
        measures=ask("power", "shortfall"),
    )
    assert shipram.solve(scenario)[0].numerical
    assert_simulation_holds(scenario, runs=20_000)


def test_a_share_of_the_demand_is_the_levels_that_one_would_work_out_by_hand():
    prices = {"cost_per_hour": 2, "cost_per_loss": 30}
    levels = [{"when": "both", "degree": 1}, {"when": "either", "degree": 2.8 / 5}]
    by_share, by_hand = (
        exact(
            horizon=200,
            components={"dg": unit(0.01, 0.1, capacity=2.8, copies=2)},
            functions={"both": {"all": ["dg1", "dg2"]}, "either": {"any": ["dg1", "dg2"]}},
            capacities={"power": {"sum": ["dg1", "dg2"], "demand": 5}},
            tasks={"job": rule | prices},
            measures=ask("job", "effectiveness", "loss"),
        )
        for rule in ({"share_of": "power"}, {"levels": levels})
    )
    assert by_share == pytest.approx(by_hand)


def test_the_capacity_after_hits():
    """Of four compartments, each set has one, and the drive needs the third not to be hit."""
    scenario = shipram.build(
        compartments=["a", "b", "c", "d"],
        components={
            "dg1": {"in": "a", "capacity": 2},
            "dg2": {"in": "b", "capacity": 2},
            "drive": {"in": "c", "capacity": 3},
        },
        capacities={"power": {"sum": ["dg1", "dg2"]}, "thrust": {"min": ["power", "drive"]}},
        measures=ask(["power", "thrust"], "surviving_capacity", hits=2),
    )
    both, just_one = (1 / 4) ** 2, (2 / 4) ** 2 - (1 / 4) ** 2
    truth = [4 * (3 / 4) ** 2, 3 * both + 2 * 2 * just_one]
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx(truth)
    assert_simulation_holds(scenario, truth)
    left = shipram.vulnerability(scenario, hits=2).details.capacities
    assert [left["power"][2], left["thrust"][2]] == pytest.approx(truth)


def test_what_has_no_exact_method_says_so_and_leaves_the_rest_solved():
    parts = {f"u{i}": unit(0.01, 0.1, capacity=1 + math.sqrt(i + 2) % 1) for i in range(40)}
    scenario = shipram.build(
        horizon=10,
        components=parts,
        capacities={
            "odd": {"sum": list(parts)},
            "few": {"sum": ["u0", "u1"], "demand": {"table": [1, 2], "step": 1}},
        },
        measures=[*ask("odd", "mean_capacity"), *ask("few", "failures"), *ask("u0", "mttf")],
    )
    odd, few, alone = shipram.solve(scenario, limits=shipram.Limits(states=10_000))
    assert "round the ratings" in odd.reason and "follows a table" in few.reason
    assert alone.value == pytest.approx(100)


def test_a_panel_without_width_weighs_nothing():
    """It is half of one between two instants that differ by rounding alone."""
    pieces = _pieces(np.array([0.0, 1.0]), np.array([1.0, 1.0]), np.array([0.0, 2.0]))
    assert pieces.weights.sum(axis=1) == pytest.approx([1, 0])
