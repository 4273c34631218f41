"""Which demand the studies of capacity hold a plant against, and how they band its levels."""

import pytest
from support.building import ask, unit

import shipram
from analytic.planned_outages import always_needed, planned_outages
from shipram.studies.decisions import is_precise

SEA_AND_PORT = {"phases": [{"name": "sea", "duration": 5}, {"name": "port", "duration": 5}]}


def plant(ratings, demand=None, part=None, **keys):
    parts = {f"dg{i}": (part or unit(0.1, 1)) | {"capacity": r} for i, r in enumerate(ratings, 1)}
    power = {"sum": list(parts)} | ({"demand": demand} if demand else {})
    measures = ask("power", "mean_capacity")
    return {"horizon": 10, "components": parts, "capacities": {"power": power}} | {
        "measures": measures,
        **keys,
    }


def test_single_losses_are_held_against_the_peak_of_a_table():
    scenario = shipram.build(plant([3, 2, 2], {"table": [3, 4.5, 1], "step": 1}))
    found = shipram.redundancy(scenario, require="power")
    (margin,) = found.details.capacities
    assert (margin.demand, margin.margin, margin.short_after) == (4.5, -0.5, ("dg1",))
    assert not found.details.passed


def test_the_range_of_the_demand_leaves_out_hours_without_one():
    found = shipram.capacity(shipram.build(plant([3, 2], {"table": [3, 0, 4.5, 1], "step": 1})))
    assert found.details.demands == (1, 4.5)


@pytest.mark.parametrize(("demand", "asked"), [(4, 4), (None, None)])
def test_phases_that_are_alike_have_one_margin(demand, asked):
    found = shipram.redundancy(shipram.build(plant([3, 1], demand, voyage=SEA_AND_PORT)))
    (margin,) = found.details.capacities
    assert (margin.phase, margin.demand, margin.left) == (None, asked, 1)


def test_no_loss_is_short_of_a_demand_that_was_not_given():
    (margin,) = shipram.redundancy(shipram.build(plant([3]))).details.capacities
    assert (margin.left, margin.short_after) == (0, ())


def test_what_a_loss_leaves_is_that_of_the_worst_phase():
    keys = plant([3, 2], voyage=SEA_AND_PORT)
    keys["functions"] = {"cooled": {"by_phase": {"sea": "dg2", "port": "dg1"}}}
    keys["capacities"]["power"]["when"] = "cooled"
    left = {row["name"]: row["power left"] for row in shipram.redundancy(shipram.build(keys))}
    assert left == {"dg1": 0, "dg2": 0}


@pytest.mark.parametrize(
    ("scale", "bands", "floors"),
    [
        (1, 5, [0, 10, 20, 30, 31]),
        (1, 9, [0, 5, 10, 15, 20, 25, 30, 31]),
        (1, 17, [*range(0, 31, 2), 31]),
        (0.5, 5, [0, 5, 10, 15, 15.5]),
        (1000, 3, [0, 20_000, 31_000]),
    ],
)
def test_bands_have_a_round_width_and_hold_the_levels_within_them(scale, bands, floors):
    """Five units that are up half of the time make the levels 0 to 31 equally likely."""
    ratings = [scale * 2**i for i in range(5)]
    scenario = shipram.build(plant(ratings, part={"failure": {"probability": 0.5}}))
    found = shipram.capacity(scenario, bands=bands).details
    assert found.is_banded
    assert [level.capacity for level in reversed(found.levels)] == floors
    for level in found.levels:
        below = sum(scale * amount < level.capacity for amount in range(32))
        assert level.below.value == pytest.approx(below / 32)
        assert level.below.high - level.below.low < 1e-6


def test_no_run_is_below_a_capacity_of_0():
    scenario = shipram.build(plant([1, 2], part=unit(0.5, 1, crew="one"), crews={"one": 1}))
    lowest = shipram.capacity(scenario, runs=200, limits=shipram.Limits(states=2))[-1]
    assert [lowest[key] for key in ("capacity", "below", "below_low", "below_high")] == [0] * 4


def test_runs_go_on_until_the_rarest_level_is_precise():
    scenario = shipram.build(plant([1, 2], part=unit(0.05, 1, crew="one"), crews={"one": 1}))
    levels = shipram.capacity(scenario, limits=shipram.Limits(states=2)).details.levels
    assert len(levels) == 4 and all(is_precise(level.share) for level in levels)


@pytest.mark.parametrize(("lowest", "needed"), [(2, False), (2.5, True)])
def test_maintenance_is_a_certain_outage_only_if_it_misses_the_lowest_demand(lowest, needed):
    def with_plan(**keys):
        document = plant([3, 2], {"table": [4, lowest], "step": 1})
        document["components"]["dg1"]["maintenance"] = {"every": 4, "duration": 1, **keys}
        return shipram.build(document)

    assert bool(planned_outages(with_plan(), "power", (), 10)) == needed
    assert always_needed(with_plan(keep_up="power")) == ({"power": ("dg1",)} if needed else {})
