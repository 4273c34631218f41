"""Intervals and leaders where the runs have not seen a rare state that lasts long."""

from itertools import permutations

import pytest
from support import coverage, long_outages

import shipram

YEAR = 8760
RUNS = {"runs": coverage.LONG_OUTAGE_RUNS, "workers": 1}
SEEDS = range(20)
FEWEST_HITS = 14  # An interval that holds at 95 % has fewer with a probability of 3e-5.

OFTEN = {"failure": {"mean": 3000}, "repair": {"mean": 0.5}}
RARE = {"failure": {"mean": 1e7}, "repair": {"mean": 6000}}


def assert_covered(scenario):
    found = coverage.intervals(scenario, "--plain", SEEDS)
    assert min(each.coverage for each in found.values()) * len(SEEDS) >= FEWEST_HITS


def with_task(**task):
    return shipram.build(
        horizon=YEAR,
        components={"often": OFTEN | {"failure": {"mean": 300}}, "rare": RARE, "other": OFTEN},
        tasks={"job": {"cost_per_hour": 100, "cost_per_loss": 10, **task}},
        measures=[{"measure": ["loss", "effectiveness"], "of": "job"}],
    )


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("degrees", list(permutations([0, 0.99, 1], 2)))
@pytest.mark.parametrize(("form", "key"), [("table", "failed"), ("levels", "when")])
@pytest.mark.slow
def test_a_task_is_covered_in_any_order_of_rows_and_degrees(form, key, degrees, order):
    names = ["rare", "often"][::order]
    rows = [{key: name, "degree": degree} for name, degree in zip(names, degrees, strict=True)]
    assert_covered(with_task(**{form: rows}))


def test_a_row_that_needs_two_units_down_is_covered():
    rows = [{"failed": ["rare", "often"], "degree": 0}, {"failed": ["other"], "degree": 0.999}]
    assert_covered(with_task(table=rows))


@pytest.mark.parametrize("factor", [20, 100])
def test_moderately_faster_ageing_is_covered(factor):
    assert_covered(long_outages.faster_ageing(0.001, factor))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "keys"),
    [
        ("both", {"functions": {"both": {"all": ["often", "rare"]}}}),
        (
            "often",
            {"dependencies": {"stop": {"trigger": "rare", "speeds": ["often"], "factor": 0}}},
        ),
    ],
    ids=["hidden", "stopped"],
)
def test_failures_that_a_long_outage_takes_away_are_covered(target, keys):
    scenario = shipram.build(
        horizon=YEAR,
        components={
            "often": {"failure": {"weibull": {"shape": 20, "mean": 50}}, "repair": {"mean": 0.1}},
            "rare": {"failure": {"mean": 1e7}},
        },
        measures=[{"measure": "failures", "of": target}],
        **keys,
    )
    # By the renewal theorem. A run that loses `rare` has half as many outages on average.
    expected = (YEAR / 50.1 - 0.496) * (1 - YEAR / 1e7 / 2)
    rows = [next(iter(shipram.simulate(scenario, plain=True, seed=s, **RUNS))) for s in range(40)]
    assert sum(row.low <= expected <= row.high for row in rows) >= 32


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "failures"), [(1000, 3), (0, 400)])
def test_a_difference_that_only_a_rare_trigger_makes_is_covered(factor, failures):
    designs = [long_outages.faster_ageing(0.0005, each, failures) for each in (1, factor)]
    assert coverage.difference(*designs, SEEDS).coverage * len(SEEDS) >= FEWEST_HITS


def test_a_trigger_that_is_repaired_soon_widens_nothing():
    def width(**keys):
        components = {"pump": OFTEN, "mount": OFTEN}
        measures = [{"measure": "failures", "of": "pump"}]
        scenario = shipram.build(horizon=YEAR, components=components, measures=measures, **keys)
        (row,) = shipram.simulate(scenario, plain=True, **RUNS)
        return row.high - row.low

    shake = {"trigger": "mount", "speeds": ["pump"], "factor": 10}
    assert width(dependencies={"shake": shake}) == pytest.approx(width(), rel=0.05)


def in_series(rare):
    """`often` and `rare` in series, under a function, a capacity and a task.

    Their crew also serves six units that wear out, which no exact method can solve.
    """
    worn = {"failure": {"weibull": {"shape": 2, "mean": 3e4}}, "repair": {"fixed": 1}, "copies": 6}
    return shipram.build(
        horizon=YEAR,
        crews={"crew": 2},
        defaults={"crew": "crew", "capacity": 1},
        components={"often": OFTEN, "rare": rare, "worn": worn},
        functions={"top": {"all": ["often", "rare"]}},
        capacities={"power": {"sum": ["often", "rare"], "demand": 2}},
        tasks={
            "job": {
                "table": [{"failed": n, "degree": 0} for n in ("rare", "often")],
                "cost_per_hour": 1,
            }
        },
    )


STUDIES = {
    "downtime": (shipram.downtime, {"of": "top"}),
    "downtime of a capacity": (shipram.downtime, {"of": "power"}),
    "rank": (shipram.rank, {"of": "top"}),
    "rank by probability": (
        shipram.rank,
        {"of": "top", "by": "probability"},
    ),
    "rank by shortfall": (shipram.rank, {"of": "power", "by": "shortfall"}),
    "cutsets": (shipram.cutsets, {"of": "top", "top": 1}),
    "costs": (shipram.costs, {}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_an_unseen_long_outage_competes_for_first_place(name):
    """`rare` causes 63 % of the hours down, and 4 seeds in 10 never see it."""
    study, options = STUDIES[name]
    for seed in range(8):
        leaders = study(in_series(RARE), seed=seed, **options, **RUNS).details.leaders
        assert leaders.names != ("often",)


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "rank by probability"])
def test_an_unseen_short_outage_does_not_cast_doubt(name):
    study, options = STUDIES[name]
    scenario = in_series(RARE | {"repair": {"mean": 1}})
    assert study(scenario, **options, **RUNS).details.leaders.names == ("often",)
