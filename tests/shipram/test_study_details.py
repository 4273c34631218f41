"""Figures and findings beside a study's main answer, against values that are worked out by hand."""

from itertools import product

import pytest
from support.building import ask, exact, unit

import shipram
from shipram import Estimate

NO_CHAINS = shipram.Limits(states=1)


@pytest.mark.parametrize("part", [(0.2, 0.5), (-0.5, -0.2), (-0.3, 0.4)])
def test_a_share_holds_every_quotient_of_the_ends(part):
    found = Estimate(sum(part) / 2, *part).over(Estimate(3, 2, 4))
    quotients = [top / bottom for top, bottom in product(part, (2, 4))]
    assert (found.low, found.high) == pytest.approx((min(quotients), max(quotients)))


def test_the_distance_from_the_lowest_cost_counts_the_investment():
    def design(rate, investment):
        life = {"weibull": {"shape": 2, "mean": 1 / rate}}
        return shipram.build(
            name=str(investment),
            horizon=1000,
            investment=investment,
            crews={"deck": 1},
            components={
                "pump": {"failure": life, "repair": {"mean": 9}, "crew": "deck", "copies": 2}
            },
            functions={"both": {"all": ["pump1", "pump2"]}},
            tasks={"work": {"levels": [{"when": "both", "degree": 1}], "cost_per_hour": 10}},
        )

    lowest, other = shipram.compare(
        [design(0.01, 100), design(0.005, 2000)], runs=500
    ).details.costs
    assert other.total.runs and lowest.design == "100"
    assert other.above_lowest.value == pytest.approx(other.total.value - lowest.total.value)


def test_a_target_out_of_reach_ends_the_search_near_the_limit():
    scenario = shipram.build(
        horizon=1000,
        stores={"kits": 0},
        components={"pump": unit(0.002, 0.05, store="kits")},
        measures=ask("pump", "mean_availability"),
    )
    found = shipram.spares(scenario, target=0.99).details
    limit, first = found.unlimited.value.value, found.stocks[0].value.value
    gaps = [(limit - each.value.value) / (limit - first) for each in found.stocks]
    assert found.stock is None and gaps[-1] <= 1e-3 < gaps[-2]


def test_a_cheaper_design_that_may_meet_the_target_leaves_a_doubt():
    plan = {"every": 400, "duration": 1, "crew": "deck"}  # which only the simulation can take
    scenario = shipram.build(
        horizon=1000,
        crews={"deck": 1},
        components={
            "pump": unit(0.01, 0.1, crew="deck", maintenance=plan),
            "fan": unit(0.01, 0.1, crew="deck"),
        },
        measures=ask("pump", "downtime"),
    )
    target = shipram.simulate(scenario, runs=400, plain=True)[0].value
    found = shipram.improve(scenario, target=target, runs=400).details
    assert found.units == ("pump",) and found.doubt.units == ()


@pytest.mark.parametrize(("store", "is_warned"), [(0, True), (1, False)])
def test_a_store_that_stays_empty_is_warned_of(store, is_warned):
    scenario = shipram.build(
        horizon=100,
        stores={"kits": store},
        voyage={"phases": [{"name": "port", "duration": 10, "port": True}]},
        components={"pump": unit(0.01, 0.1, store="kits")},
        measures=ask("pump", "downtime"),
    )
    assert ("stock of 0" in str(shipram.solve(scenario).about["warnings"])) == is_warned


@pytest.mark.parametrize(("hours", "is_warned"), [(0, True), (5, False)])
def test_a_voyage_without_time_for_repairs_is_warned_of(hours, is_warned):
    phases = [
        {"name": "sea", "duration": 50, "repairs": False},
        {"name": "port", "duration": hours},
    ]
    scenario = shipram.build(
        horizon=100,
        voyage={"phases": phases},
        components={"pump": unit(0.01, 0.1)},
        measures=ask("pump", "downtime"),
    )
    assert ("nothing ever repairs" in str(shipram.solve(scenario).about["warnings"])) == is_warned


def test_a_target_shows_the_value_that_it_was_judged_by():
    asked = ask("pump", "steady_availability")
    scenario = shipram.build(
        components={"pump": unit(1, 3)}, measures=asked, targets=[asked[0] | {"at_least": 0.8}]
    )
    (target,) = shipram.validate(scenario, runs=30).about["targets"]
    assert (target["value"], target["met"]) == (pytest.approx(0.75), False)


@pytest.mark.parametrize(("gate", "has_negation"), [("and", False), ("xor", True)])
def test_cut_sets_say_when_negated_events_were_dropped(gate, has_negation):
    tree = shipram.build(
        horizon=1, components={"a": unit(0.1), "b": unit(0.2)}, gates={"top": {gate: ["a", "b"]}}
    )
    assert shipram.cutsets(tree).details.has_negation == has_negation


def test_simulated_cut_sets_name_their_leader_and_exact_shortfalls_need_none():
    scenario = shipram.build(
        horizon=1000,
        crews={"deck": 1},
        components={"a": unit(0.02, 0.1, crew="deck"), "b": unit(0.001, 0.1, crew="deck")},
        functions={"top": {"all": ["a", "b"]}},
        measures=ask("top", "downtime"),
    )
    assert shipram.cutsets(scenario, runs=500, limits=NO_CHAINS).details.leaders.names == ("a",)
    rated = shipram.build(
        horizon=10,
        components={"a": unit(0.1, capacity=1), "b": unit(0.2, capacity=1)},
        capacities={"power": {"sum": ["a", "b"], "demand": 2}},
    )
    assert shipram.rank(rated, by="shortfall").details.leaders is None


def test_each_compartment_lists_those_with_which_it_is_fatal():
    scenario = shipram.build(
        compartments=["aft", "mid", "fore", "mast"],
        components={"a": {"in": "aft"}, "b": {"in": ["mid", "fore"]}},
        functions={"power": {"any": ["a", "b"]}},
    )
    rows = shipram.vulnerability(scenario, hits=2).about["compartments"]
    partners = {row["compartment"]: set(row["with"]) for row in rows if row["with"]}
    assert partners == {"aft": {"mid", "fore"}, "mid": {"aft"}, "fore": {"aft"}}


def test_simulated_shares_of_a_supplied_component():
    modes = {"modes": {"seal": unit(1, 4)}, "needs": {"power": "dg"}}
    found = shipram.supply(shipram.build(components={"dg": unit(1, 1), "pump": modes}), runs=300)
    row = found.row(component="pump")
    for name, share in (("working", 0.4), ("failed", 0.2), ("unsupplied", 0.4)):
        assert row[name] == pytest.approx(share, abs=2 * (row[f"{name}_high"] - row[f"{name}_low"]))


def test_bands_of_capacity_cover_it_in_equal_steps():
    sets = {f"dg{i}": unit(0.01, 0.1, capacity=f"{0.1 * 2**i:g} MW") for i in range(7)}
    plant = {"horizon": 100, "components": sets, "capacities": {"power": {"sum": list(sets)}}}
    found = shipram.capacity(shipram.build(plant), bands=8)
    floors = [row["capacity"] for row in found]
    steps = [high - low for high, low in zip(floors[1:], floors[2:], strict=False)]
    assert floors[0] == 12.7 and 4 <= len(floors) <= 9
    assert steps == pytest.approx([steps[0]] * len(steps))
    (all_up,) = exact(
        **plant, functions={"all": {"all": list(sets)}}, measures=ask("all", "mean_availability")
    )
    assert found[0]["share"] == pytest.approx(all_up)


def test_each_failure_mode_in_the_records_gets_a_fit(write):
    rows = [(100, "seal"), (200, "seal"), (300, "seal"), (400, "motor"), (500, "motor")]
    table = write("log.csv", "Age,Mode\n" + "".join(f"{age},{mode}\n" for age, mode in rows))
    modes = shipram.fit(table, law="exponential").details.modes
    means = {mode: each.law["mean"] for mode, each in modes.items()}
    assert means == pytest.approx({"seal": 1500 / 3, "motor": 1500 / 2})


def test_a_capacity_without_a_demand_is_short_after_no_loss():
    scenario = shipram.build(
        components={"dg": {"capacity": 2}}, capacities={"power": {"sum": ["dg"]}}
    )
    (margin,) = shipram.redundancy(scenario).details.capacities
    assert (margin.left, margin.short_after) == (0, ())
