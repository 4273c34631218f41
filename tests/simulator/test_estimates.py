import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import coverage
from support.building import ask, assert_simulation_holds, unit

import shipram
from simulator.planning import plans as planning
from simulator.running.stopping import relative_width
from simulator.statistics import intervals
from simulator.statistics.tally import Tally, merge


def triple(part, *measures, **keys):
    return shipram.build(
        keys,
        components=dict.fromkeys("abc", part),
        functions={"t": {"any": list("abc")}},
        measures=ask("t", *measures),
    )


def test_merged_batches_equal_the_whole():
    data = np.random.default_rng(1).poisson(0.3, (2, 1000)).astype(float)
    whole, merged = Tally.of(np.array([3]), data, 10, False), None
    for count, part in ((1, data[:, :10]), (2, data[:, 10:])):
        merged = merge(merged, Tally.of(np.array([count]), part, 5, False))
    for key, value in whole.to_dict().items():
        assert merged.to_dict()[key] == pytest.approx(value), key


@pytest.mark.parametrize("count", [0, 1, 500, 1000])
def test_proportions_get_clopper_pearson_intervals(count):
    assert intervals.proportion(count, 1000, 0.05)[1:] == pytest.approx(
        stats.binomtest(count, 1000).proportion_ci()
    )


def test_no_failure_seen_is_no_proof_of_none():
    scenario = triple(
        unit(1e-6, 1),
        "unreliability",
        "failures",
        "mean_availability",
        "mean_down_time",
        horizon=100,
    )
    unreliability, failures, availability, down_time = shipram.simulate(scenario, runs=1000)
    assert unreliability.high > 0.003
    assert failures.high > 0.003
    assert availability.low < 0.997
    assert down_time.value is None


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_an_mttf_that_may_be_infinite_does_not_hang(engine):
    parts = {"sound": {"failure": {"probability": 0.5}}, "busy": unit(1, 1)}
    alone = shipram.build(components={"sound": parts["sound"]}, measures=ask("sound", "mttf"))
    assert shipram.simulate(alone, engine=engine, runs=50)[0].value == math.inf
    scenario = shipram.build(components=parts, measures=ask(list(parts), "mttf"))
    sound, busy = shipram.simulate(
        scenario, engine=engine, runs=200, confidence=1 - 1e-6, limits=shipram.Limits(events=10_000)
    )
    assert sound.value is None
    assert "infinite or too long" in sound.reason
    assert busy.low < 1 < busy.high


def test_the_long_run_of_a_clockwork_system_is_unbiased():
    scenario = shipram.build(
        components={"a": {"failure": {"fixed": 100}, "repair": {"fixed": 10}}},
        measures=ask("a", "steady_availability", "mean_up_time"),
    )
    assert_simulation_holds(scenario, [100 / 110, 100], runs=20_000)


def test_a_warm_up_that_is_too_short_is_noticed(monkeypatch):
    monkeypatch.setattr(planning, "warm_up", lambda scenario: 2.0)
    monkeypatch.setattr(planning, "_LONGEST_WINDOW", 0)
    assert_simulation_holds(
        shipram.build(components={"a": unit(0.1, 0.1)}, measures=ask("a", "steady_availability")),
        runs=50_000,
    )


def test_a_precision_is_reached():
    rows = shipram.simulate(shipram.example("cooling"), precision=0.02)
    assert all(relative_width(row) <= 0.02 and not row.warning for row in rows)


def test_a_time_limit_ends_a_hopeless_precision_and_says_so():
    (row,) = shipram.simulate(
        triple(unit(1e-6, 1), "unreliability", horizon=100), precision=0.01, time_limit=0.3
    )
    assert "stopped short" in row.warning and row.low == 0 < row.high


def test_importance_sampling_of_a_stiff_chain():
    measures = (
        "steady_unavailability",
        "failure_frequency",
        "mean_down_time",
        "mttf",
        "unreliability",
        "failures",
    )
    scenario = triple(unit(1e-6, 1, crew="one"), *measures, crews={"one": 1}, horizon=87600)
    rows = shipram.simulate(scenario, rare=True, precision=0.1, confidence=1 - 1e-5)
    for truth, row in zip(shipram.solve(scenario), rows, strict=True):
        assert row.low <= truth.value <= row.high
        assert relative_width(row) <= 0.1
        assert row.effective_runs > 100


@pytest.mark.parametrize(
    "life",
    [
        {"weibull": {"shape": 2, "scale": 5000}},
        {"gamma": {"shape": 2.5, "scale": 2000}},
        {"lognormal": {"mu": 8, "sigma": 1}},
    ],
)
def test_importance_sampling_with_general_laws(life):
    scenario = triple(
        {"failure": life, "repair": {"lognormal": {"mu": 2.1, "sigma": 0.5}}},
        "steady_unavailability",
    )
    (row,) = shipram.simulate(scenario, rare=True, precision=0.1, confidence=1 - 1e-5)
    assert row.low <= shipram.solve(scenario)[0].value <= row.high < 1e-7
    assert relative_width(row) <= 0.1


@pytest.mark.parametrize("name", ["cooling", "rankine_3", "spare_parts", "computer_b"])
def test_importance_sampling_is_unbiased_where_failures_are_common(name):
    example = shipram.example(name)
    top = next(query.of for query in example.measures if query.of_node)
    scenario = example.with_measures(
        ask(top, "availability", "mean_availability", "failures", "steady_availability")
    )
    assert_simulation_holds(scenario, rare=True)


def beside_three_pumps(rest, measure, **keys):
    """The pumps alone give an unavailability of 1e-9, which the bias once mistook for the whole."""
    parts = dict.fromkeys("abc", unit(1 / 2000, 1 / 2, **keys.pop("pump", {}))) | rest
    functions = {
        "pumps": {keys.pop("form", "any"): list("abc")},
        "t": {"all": ["pumps", *keys.pop("series", rest)]},
    }
    return shipram.build(
        keys, horizon=8760, components=parts, functions=functions, measures=ask("t", measure)
    )


WAYS_DOWN = {
    "a single part": beside_three_pumps({"pipe": unit(1e-9, 1 / 24)}, "steady_unavailability"),
    "a part without repair": beside_three_pumps({"pipe": unit(1e-11)}, "mean_unavailability"),
    "a wearing part": beside_three_pumps(
        {"pipe": {"failure": {"weibull": {"shape": 3, "scale": 1e6}}}}, "unavailability"
    ),
    "a part failed at the start": beside_three_pumps(
        {"pipe": {"failure": {"probability": 1e-8}}}, "mean_unavailability"
    ),
    "a common cause": beside_three_pumps(
        {}, "failures", common_cause={"x": {"members": list("abc"), "beta": 1e-4}}
    ),
    "start failures": beside_three_pumps(
        {}, "failures", form="standby", pump={"start_failure": 1e-2}
    ),
    "a dependency": beside_three_pumps(
        {},
        "failures",
        dependencies={"fire": {"trigger": "a", "fails": ["b", "c"], "probability": 1e-4}},
    ),
    "hits": beside_three_pumps(
        {}, "failures", pump={"in": "x"}, compartments={"x": 1e-3, "y": 1}, hits={"rate": 1e-4}
    ),
    "a timed hit": beside_three_pumps(
        {}, "failures", pump={"in": "x"}, compartments={"x": 1e-4, "y": 1}, hits={"at": 9}
    ),
}


@pytest.mark.parametrize("name", WAYS_DOWN)
def test_importance_sampling_reaches_every_way_down(name):
    (truth,) = shipram.solve(WAYS_DOWN[name])
    (row,) = shipram.simulate(WAYS_DOWN[name], rare=True, runs=8000, confidence=1 - 1e-5)
    assert row.low <= truth.value <= row.high and relative_width(row) < 0.35 and not row.warning


@pytest.mark.slow
def test_importance_sampling_covers_stiff_random_models():
    judgements = [each for seed in range(1, 31) for each in coverage.stiff(seed).values()]
    found = coverage.summed_up(judgements)
    assert found.coverage >= 0.88 and found.width < 0.25  # a model's measures tend to miss together


@pytest.mark.slow
def test_a_way_down_that_the_bias_cannot_reach_leaves_no_interval():
    """The battery runs out once in 5e8 outages of the mains, and that is most of the answer."""
    functions = {
        "ups": {"hold": "mains", "for": 20},
        "pair": {"any": ["a", "b"]},
        "t": {"all": ["ups", "pair"]},
    }
    parts = {"mains": unit(0.01, 1), "a": unit(1e-6, 1), "b": unit(1e-6, 1)}
    scenario = shipram.build(
        horizon=1000,
        components=parts,
        functions=functions,
        measures=ask("t", "mean_unavailability"),
    )
    (row,) = shipram.simulate(scenario, rare=True, runs=1000)
    assert row.low is row.high is None and "the hold 'ups' running out" in row.warning
    assert shipram.validate(scenario)[0].verdict == "inconclusive"
    stocked = beside_three_pumps({}, "failures", pump={"store": "kits"}, stores={"kits": 30})
    assert (
        "the store 'kits' running out" in shipram.simulate(stocked, rare=True, runs=500)[0].warning
    )


def test_too_few_effective_runs_get_a_warning():
    (row,) = shipram.simulate(
        replace(
            shipram.example("rare_outage"), measures=shipram.example("rare_outage").measures[:1]
        ),
        rare=True,
        runs=10,
    )
    assert "effective sample size" in row.warning


def test_a_storm_of_ones_own_joins_the_run():
    def storm(ship):
        yield ship.env.timeout(ship.random.uniform(10, 20))
        ship.halt_repairs()
        ship.fail("a")
        assert not ship.is_up("a")
        yield ship.env.timeout(30)
        ship.resume_repairs()

    scenario = shipram.build(
        horizon=100,
        components={"a": {"repair": {"fixed": 5}}},
        measures=ask("a", "mean_availability", "mttf"),
    )
    availability, mttf = result = shipram.simulate(
        scenario, processes=[storm], runs=200, confidence=1 - 1e-6
    )
    assert availability.value == pytest.approx(0.65) and mttf.low < 15 < mttf.high
    assert "no exact counterpart" in result.about["notes"][0]


def test_a_rare_common_cause_does_not_lengthen_the_warm_up():
    scenario = shipram.build(
        components=dict.fromkeys("ab", unit(0.01, 0.1)),
        functions={"top": {"any": ["a", "b"]}},
        common_cause={"intake": {"members": ["a", "b"], "beta": 1e-7}},
        measures=ask("top", "steady_unavailability"),
    )
    assert_simulation_holds(scenario)


@pytest.mark.parametrize("peak", [0.3, 0.36], ids=["flat", "peaked"])
def test_nominated_instants_keep_the_coverage_of_the_highest_chance(peak):
    rng, chances = np.random.default_rng(1), np.append(np.full(199, 0.3), peak)
    nominated, even = [], []
    for _ in range(300):
        counts, pilot = rng.binomial(4000, chances), rng.binomial(1000, chances)
        nominated.append(intervals.highest_proportion(counts, 4000, 0.1, pilot))
        even.append(intervals.highest_proportion(counts, 4000, 0.1))
    # Each end may miss one time in 20: 15 of 300, with a standard deviation of 4.
    assert sum(found.low > peak for found in nominated) <= 27
    assert sum(found.high < peak for found in nominated) <= 27
    if peak > 0.3:
        assert np.mean([a.low > b.low for a, b in zip(nominated, even, strict=True)]) > 0.9


def test_an_interval_of_two_runs_does_not_narrow_as_the_confidence_rises():
    scenario = shipram.build(
        horizon=100, components={"a": unit(0.04, 1)}, measures=ask("a", "failures")
    )
    for seed in range(10):
        rows = [
            shipram.simulate(scenario, runs=2, seed=seed, confidence=1 - alpha, workers=1)[0]
            for alpha in (0.05, 1e-2, 1e-3, 1e-4, 1e-6)
        ]
        highs, lows = [row.high for row in rows], [row.low for row in rows]
        assert highs == sorted(highs)
        assert lows == sorted(lows, reverse=True)
