"""The methods against each other, on seeded random scenarios that use every key."""

from dataclasses import replace

import jsonschema
import numpy as np
import pytest
from support import schema_keys
from support.building import history
from support.every_key import FAMILIES, documents
from support.random_capacity import with_capacities
from support.random_scenarios import phased_document, random_scenario
from support.random_trees import galileo_tree, static_tree
from support.random_upkeep import ALL, CHAIN, NUMERICAL, upkeep_document
from support.ties import tied_document

import shipram
from shipmodel.format.schema import scenario_schema
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import Experiment
from simulator.simpy_engine.engine import SimpyEngine

LIMITS = shipram.Limits(states=3000, events=20_000)
KINDS = {"chain": (True, True), "general": (False, True), "independent": (False, False)}


def assert_exact_inside_intervals(scenario, runs=2000):
    exact = shipram.solve(scenario, limits=LIMITS)
    solved = [
        (query, row)
        for query, row in zip(scenario.measures, exact, strict=True)
        if row.value is not None
    ]
    asked = replace(scenario, measures=tuple(query for query, _ in solved))
    simulated = shipram.simulate(asked, runs=runs, confidence=1 - 1e-7, limits=LIMITS)
    compared = 0
    for (_, truth), row in zip(solved, simulated, strict=True):
        if row.low is not None and truth.value < np.inf:
            slack = (truth.high - truth.low if truth.bracket else truth.error) + 1e-12
            assert row.low - slack <= truth.value <= row.high + slack, (truth, row)
            compared += 1
    return compared


@pytest.mark.slow
def test_the_draws_use_every_key_of_the_format(tmp_path):
    schema, drawn = scenario_schema(), set()
    for document in documents(tmp_path):
        jsonschema.validate(document, schema)
        drawn |= schema_keys.used(schema, document)
    assert "law.weibull.shift" in drawn and sorted(schema_keys.allowed(schema) - drawn) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_the_engines_have_the_same_histories_with_every_key(tmp_path, family):
    runs = [
        history(shipram.build(each), run=run, until=600)
        for each in documents(tmp_path, [family])
        for run in (0, 1)
    ]
    assert sum(map(len, runs)) > 2 * len(runs)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_exact_values_lie_inside_the_intervals_with_every_key(tmp_path, family):
    drawn = documents(tmp_path, [family])
    compared = [assert_exact_inside_intervals(shipram.build(each)) for each in drawn]
    assert sum(compared) > len(compared)


@pytest.mark.parametrize("kind", KINDS)
def test_both_engines_have_the_same_histories_and_observations(kind):
    events = 0
    for seed in range(60):
        scenario = random_scenario(seed, *KINDS[kind])
        events += sum(len(history(scenario, seed=seed, run=run, until=600)) for run in range(2))
        experiment = Experiment(
            scenario, ("c0", "f0"), ((0.0, 60.0), (50.0, 300.0)), 300, tasks=True, resources=True
        )
        compiled, simpy = (
            engine(experiment).observe(seed, range(5, 9))
            for engine in (CompiledEngine, SimpyEngine)
        )
        np.testing.assert_allclose(compiled.values, simpy.values, rtol=1e-9, atol=1e-9)
        np.testing.assert_array_equal(compiled.down, simpy.down)
    assert events > 5000


@pytest.mark.parametrize(
    ("kind", "count"), [("chain", 24), pytest.param("independent", 10, marks=pytest.mark.slow)]
)
def test_exact_values_lie_inside_the_intervals(kind, count):
    assert (
        sum(
            assert_exact_inside_intervals(random_scenario(seed, *KINDS[kind]))
            for seed in range(count)
        )
        > 7 * count
    )


@pytest.mark.parametrize("kind", KINDS)
def test_both_engines_follow_the_phases_alike(kind):
    for seed in range(25):
        scenario = shipram.build(phased_document(seed, *KINDS[kind]))
        history(scenario, seed=seed, until=600)
        watched = Experiment(
            scenario, ("demand",), window=300, tasks=True, resources=True, counted_phases=(1, 2)
        )
        compiled, simpy = (
            engine(watched).observe(seed, range(4)) for engine in (CompiledEngine, SimpyEngine)
        )
        np.testing.assert_allclose(compiled.values, simpy.values, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("coupled", [True, False], ids=["in one chain", "joined by a diagram"])
@pytest.mark.slow
def test_exact_values_by_phase_lie_inside_the_intervals(coupled, count=10):
    scenarios = (
        shipram.build(phased_document(seed, markovian=True, coupled=coupled))
        for seed in range(count)
    )
    assert sum(map(assert_exact_inside_intervals, scenarios)) > 7 * count


def test_both_engines_count_the_same_upkeep():
    spent = 0.0
    for seed in range(60):
        scenario = shipram.build(upkeep_document(seed, ALL))
        watched = Experiment(scenario, ("f0",), window=300, resources=True, billed=("c0", "f0"))
        compiled, simpy = (
            engine(watched).observe(seed, range(3)) for engine in (CompiledEngine, SimpyEngine)
        )
        np.testing.assert_allclose(compiled.values, simpy.values, rtol=1e-9, atol=1e-9)
        spent += compiled.values[:, watched.bill_column(0)].sum()
    assert spent > 1000


def test_both_engines_gauge_the_same_capacities(tmp_path):
    """The compiled one sleeps through steps of demand that make no difference, and SimPy's not."""
    tied = (with_capacities(tied_document(seed), seed) for seed in range(30))
    lacking = 0.0
    for seed, document in enumerate([*documents(tmp_path, ["rated plant"]), *tied]):
        scenario = shipram.build(document)
        history(scenario, seed=seed)
        watched = Experiment(scenario, ("supply",), window=40, tasks=True, capacities=True)
        compiled, simpy = (
            engine(watched).observe(seed, range(3)) for engine in (CompiledEngine, SimpyEngine)
        )
        np.testing.assert_allclose(compiled.values, simpy.values, rtol=1e-9, atol=1e-9)
        lacking += compiled.values[:, watched.capacity_column(2)].sum()
    assert lacking > 1000


@pytest.mark.slow
@pytest.mark.parametrize(("reach", "count"), [(CHAIN, 12), (NUMERICAL, 6)])
def test_exact_values_of_lone_parts_with_upkeep_lie_inside_the_intervals(reach, count):
    documents = (upkeep_document(seed, reach, coupled=False) for seed in range(count))
    assert sum(assert_exact_inside_intervals(shipram.build(each)) for each in documents) > 3 * count


@pytest.mark.parametrize("seed", range(20))
def test_dynamic_trees(seed, write):
    tree = shipram.load(write("tree.dft", galileo_tree(seed)), time=1)
    for run in range(5):
        history(tree, run=run, until=20)
    assert assert_exact_inside_intervals(tree, 20_000) >= 1


@pytest.mark.parametrize("seed", range(8))
def test_negation_over_repairable_components(seed):
    document = static_tree(seed, negation=True)[0]
    for i, part in enumerate(document["components"].values()):
        part.update(
            failure={"rate": 0.5}, repair={"rate": 1}, **({"crew": "crew"} if i < 3 else {})
        )
    document["components"]["e5"] = {
        "failure": {"rate": 0.5},
        "maintenance": {"every": 1.5, "duration": 0.5},
    }
    measures = [
        {"measure": m, "of": "g4"}
        for m in ("availability", "reliability", "failures", "failure_frequency")
    ]
    scenario = shipram.build(document, crews={"crew": 1}, horizon=5, measures=measures)
    history(scenario)
    assert assert_exact_inside_intervals(scenario) == 4
