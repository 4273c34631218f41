"""Intervals where rare long outages stand beside frequent short ones."""

import math

import numpy as np
import pytest
from scipy import special, stats
from support import coverage, long_outages

import shipram
from shipmodel.model import laws
from simulator.experiment import Experiment
from simulator.planning.allowances import Allowances, largest
from simulator.sampling.survival import survival

CHANCE = 1 / coverage.LONG_OUTAGE_RUNS
YEAR = 8760


def least_coverage(seeds):
    return stats.binom.ppf(1e-4, len(seeds), 0.95) / len(seeds)


def spare_pump(failure=300_000, stock=1):
    return shipram.build(
        horizon=YEAR,
        stores={"spares": {"stock": stock, "lead_time": {"mean": 1440}}},
        components={
            "pump": {"failure": {"mean": failure}, "repair": {"mean": 4}, "store": "spares"}
        },
        measures=[{"measure": "downtime", "of": "pump"}],
    )


def allowance(scenario, node, runs):
    allowances = Allowances(Experiment(scenario, (node,), window=scenario.horizon))
    return largest(allowances.of_node(node, ()), runs)


def test_survival_of_a_fixed_time_and_of_a_share():
    hours = np.array([0.0, 1.9, 2.1])
    assert survival(laws.Fixed(2), hours).tolist() == [1, 1, 0]
    assert survival(laws.Share(laws.Fixed(2), 0.25), hours).tolist() == [1, 1, 0.75]


@pytest.mark.parametrize("expected", [0.01, 1, 100])
def test_the_allowance_for_exponential_outages_is_lamberts_function(expected):
    """With k outages of the mean m in all runs, x = 3 k m exp(-x / m) at x = m W(3 k)."""
    unit = {"failure": {"rate": expected / 1e4 / YEAR}, "repair": {"mean": 100}}
    found = allowance(shipram.build(horizon=YEAR, components={"a": unit}), "a", 10_000)
    assert found == pytest.approx(100 * special.lambertw(3 * expected).real, rel=0.15)


def test_a_store_that_never_runs_out_widens_nothing():
    ample = spare_pump(3000, stock=20)
    unit = {"failure": {"mean": 3000}, "repair": {"mean": 4}}
    without = shipram.build(horizon=YEAR, components={"pump": unit})
    assert allowance(ample, "pump", 10_000) == pytest.approx(allowance(without, "pump", 10_000))


def test_a_long_outage_behind_a_redundant_unit_counts_only_while_that_is_down():
    scenario = shipram.build(
        horizon=YEAR,
        components={
            "main": {"failure": {"mean": 1000}, "repair": {"mean": 1}},
            "backup": {"failure": {"mean": 1e6}},
        },
        functions={"either": {"any": ["main", "backup"]}},
    )
    assert allowance(scenario, "either", 10_000) == pytest.approx(YEAR / 1000, rel=0.2)


@pytest.mark.parametrize("model", long_outages.MODELS)
def test_plain_intervals_cover(model):
    seeds = range(25)
    found = coverage.intervals(long_outages.MODELS[model](CHANCE), "--plain", seeds)
    assert min(each.coverage for each in found.values()) >= least_coverage(seeds)


@pytest.mark.slow
@pytest.mark.parametrize("model", long_outages.MODELS)
def test_default_intervals_cover(model):
    seeds = range(60)
    found = coverage.intervals(long_outages.MODELS[model](CHANCE), "default", seeds)
    assert min(each.coverage for each in found.values()) >= least_coverage(seeds)


@pytest.mark.parametrize(
    "scenario",
    [spare_pump(), long_outages.undetected(1e-4), long_outages.long_repair(1e-4)],
    ids=["stockout", "undetected", "long repair"],
)
def test_the_default_estimator_samples_the_long_outages(scenario):
    (exact,) = shipram.solve(scenario)
    (row,) = shipram.simulate(scenario, confidence=0.999, workers=1)
    assert row.low <= exact.value <= row.high < 2.5 * row.low


def test_the_simpy_engine_allows_for_them_too():
    scenario = long_outages.undetected(0.002)
    (exact,) = shipram.solve(scenario)
    for seed in range(3):
        (row,) = shipram.simulate(scenario, engine="simpy", plain=True, runs=100, seed=seed)
        assert row.low <= exact.value <= row.high < math.inf


def test_importance_sampling_allows_for_a_repair_that_overruns_the_port_call():
    seeds = range(25)
    found = coverage.intervals(long_outages.wait_for_port(CHANCE), "--rare", seeds)
    assert found["downtime"].coverage >= least_coverage(seeds)


def test_the_shares_of_downtime_cover():
    seeds = range(25)
    found = coverage.repair_work(long_outages.stockout(CHANCE / 2), seeds)
    assert min(each.coverage for each in found.values()) >= least_coverage(seeds)


def test_the_gain_of_a_spare_part_is_covered_though_no_run_needed_it():
    seeds = range(25)
    designs = (long_outages.stockout(CHANCE / 2, stock) for stock in (1, 2))
    assert coverage.difference(*designs, seeds).coverage >= least_coverage(seeds)
