"""Conditioning on hazard rates: it adds no bias, takes out noise, and changes no history."""

import json
import math

import numpy as np
import pytest
from support.building import ask, assert_simulation_holds, unit
from support.every_key import FAMILIES, documents

import shipram
from shipmodel.model.names import is_helper
from simulator.jobs.conditioned import ConditionedJob
from simulator.jobs.plain import PlainJob
from simulator.planning.plans import Plan
from simulator.planning.probing import can_be_sharpened
from simulator.running.runner import Runner
from simulator.simulation import Settings, make_plans

CONDITIONED = "conditioned on hazard rates"
MEASURES = ("unavailability", "unreliability", "mean_unavailability", "failures")


def pair(life=None, **keys):
    part = unit(1e-3, 0.1) | ({"failure": life} if life else {})
    document = {
        "horizon": 2000,
        "components": {"a": part, "b": part},
        "functions": {"pair": {"any": ["a", "b"]}},
        "measures": ask("pair", *MEASURES),
    }
    return shipram.build(document | keys)


def with_probes(scenario):
    """The job with probes for each plan that can have them, whether or not they pay."""
    settings = Settings(limits=shipram.Limits(events=20_000))
    for plan in make_plans(scenario, settings, Runner(1, 1)):
        if isinstance(plan, Plan) and (queries := can_be_sharpened(plan.experiment, plan.queries)):
            yield ConditionedJob(PlainJob(plan, "compiled"), queries, 6)


def assert_unbiased(job, events):
    """The corrections have the mean 0, and the runs are as they were. Returns how many it tried."""
    runs = range(min(20_000, int(events / job.cost)))
    probed = job.engine.observe(1, runs)
    if probed.cut or len(runs) < 100:
        return 0
    plain = job.plain.engine.observe(1, runs)
    np.testing.assert_allclose(probed.values[:, : plain.values.shape[1]], plain.values, 1e-9, 1e-9)
    np.testing.assert_array_equal(probed.down, plain.down)
    tried = 0
    for each in job.sharpened.values():
        corrections = job.corrected(each, probed, probed) - job.estimators.unscaled(each, plain)
        # With few real outages among them, they are too skewed for their variance to be trusted.
        if np.count_nonzero(corrections < -1e-12) >= 30:
            standard_error = corrections.std() / math.sqrt(len(runs))
            assert abs(corrections.mean()) < 5 * standard_error, each.query
            tried += 1
    return tried


@pytest.mark.parametrize("family", [name for name in FAMILIES if "plant" in name] + ["modules"])
@pytest.mark.slow
def test_the_corrections_have_the_mean_zero_with_every_key(tmp_path, family):
    tried = 0
    for document in documents(tmp_path, [family]):
        scenario = shipram.build(document)
        tops = [name for name in scenario.logic.functions if not is_helper(name)][-3:]
        scenario = scenario.with_measures([each for top in tops for each in ask(top, *MEASURES)])
        tried += sum(assert_unbiased(job, 1.5e5) for job in with_probes(scenario))
    assert tried >= 8


@pytest.mark.parametrize(
    "life",
    [
        {"weibull": {"shape": 0.5, "scale": 300}},
        {"weibull": {"shape": 3, "scale": 500, "shift": 100}},
        {"lognormal": {"mu": 5.5, "sigma": 1}},
        {"gamma": {"shape": 4, "scale": 100}},
        {"uniform": [200, 600]},
        {"normal": {"mean": 400, "sd": 5}},
    ],
    ids=str,
)
def test_the_corrections_have_the_mean_zero_with_each_law_and_a_changing_pace(life):
    phases = [{"name": "sea", "duration": 300}, {"name": "port", "duration": 90, "ageing": 0.3}]
    (job,) = with_probes(pair(life, voyage={"phases": phases}))
    assert assert_unbiased(job, 1e6) >= 3


def test_a_life_that_outlasts_the_run_ages_by_the_phases():
    """Hardly any run sees this failure, so the value comes from the hazard rates alone."""
    phases = [{"name": "sea", "duration": 30}, {"name": "port", "duration": 20, "ageing": 0.25}]
    scenario = shipram.build(
        horizon=1000,
        voyage={"phases": phases},
        components={"a": {"failure": {"weibull": {"shape": 3, "scale": 1e6}}, "duty": 0.5}},
        measures=ask("a", "unreliability"),
    )
    age = 20 * (30 + 20 * 0.25) * 0.5
    (row,) = shipram.simulate(scenario, runs=4000)
    assert row.value == pytest.approx(-math.expm1(-((age / 1e6) ** 3)), rel=0.02)


def test_rare_outages_get_narrower_intervals_that_hold():
    scenario = pair()
    assert_simulation_holds(scenario, runs=100_000)
    rows, plain = (shipram.simulate(scenario, runs=100_000, plain=each) for each in (False, True))
    for row, counted in zip(rows, plain, strict=True):
        assert CONDITIONED in row.method and CONDITIONED not in counted.method
        assert row.high - row.low < (counted.high - counted.low) / 2


def test_a_common_cause_and_a_shared_supply_are_probed():
    scenario = shipram.build(
        horizon=1000,
        components={
            "board": unit(1e-7, 0.1),
            **dict.fromkeys("abc", unit(1e-6, 0.1, needs={"power": ["board"]})),
        },
        common_cause={"pumps": {"members": list("abc"), "beta": 0.1}},
        functions={"any_pump": {"any": list("abc")}},
        measures=ask("any_pump", "failures"),
    )
    (row,), (truth,) = shipram.simulate(scenario, runs=2000), shipram.solve(scenario)
    assert row.value == pytest.approx(truth.value, rel=0.02) and truth.value > 1.9e-4


def test_a_way_down_that_neither_probes_nor_runs_have_seen_stays_inside_the_interval():
    """The battery runs out ten times as often as the pump fails, but no probe shows that."""
    scenario = shipram.build(
        horizon=1000,
        components={"pump": unit(1e-9, 0.1), "charger": unit(1e-8)},
        functions={"battery": {"hold": "charger", "for": 1}, "both": {"all": ["pump", "battery"]}},
        measures=ask("both", "unreliability"),
    )
    (row,) = shipram.simulate(scenario, runs=1000)
    assert CONDITIONED in row.method and row.value < 2e-6 and row.low < 1.1e-5 < row.high


@pytest.mark.parametrize(
    "charger", [unit(1e-8), unit(1e-8, 0.1, store="none"), unit(1e-8, 1e-3)], ids=str
)
def test_so_does_a_long_outage_that_nothing_has_seen(charger):
    scenario = shipram.build(
        horizon=1000,
        stores={"none": 0},
        components={"pump": unit(1e-8, 1), "charger": charger},
        functions={"battery": {"hold": "charger", "for": 1}, "both": {"all": ["pump", "battery"]}},
        measures=ask("both", "mean_unavailability"),
    )
    (row,) = shipram.simulate(scenario, runs=100_000)
    assert CONDITIONED in row.method and row.high > 5e-6  # it is 4e-6 to 5e-6 in each case


def test_frequent_outages_are_only_counted():
    worn = {"failure": {"weibull": {"shape": 8, "scale": 50}}, "repair": {"fixed": 5}}
    scenario = shipram.build(horizon=2000, components={"a": worn}, measures=ask("a", "failures"))
    assert (
        shipram.simulate(scenario, runs=200).rows
        == shipram.simulate(scenario, runs=200, plain=True).rows
    )


def test_both_engines_and_any_workers_give_the_same():
    scenario = pair()
    compiled, simpy = (
        shipram.simulate(scenario, runs=200, engine=e) for e in ("compiled", "simpy")
    )
    for ours, theirs in zip(compiled, simpy, strict=True):
        assert CONDITIONED in theirs.method
        assert (ours.value, ours.high) == pytest.approx((theirs.value, theirs.high), rel=1e-9)
    one, three = (shipram.simulate(scenario, runs=60_000, workers=n) for n in (1, 3))
    assert one.rows == three.rows


@pytest.mark.parametrize("plain", [True, False])
def test_a_checkpoint_goes_on_as_it_began(tmp_path, plain):
    def interrupt(title, done, total):
        if done < total:
            raise KeyboardInterrupt

    scenario, file = pair(), tmp_path / "runs.json"
    options = {"runs": 60_000, "workers": 1}
    begun = shipram.simulate(scenario, plain=plain, checkpoint=file, progress=interrupt, **options)
    assert 0 < begun[0].runs < 60_000
    resumed = shipram.simulate(scenario, checkpoint=file, **options)
    assert resumed.rows == shipram.simulate(scenario, plain=plain, **options).rows
    assert len(json.loads(file.read_text())["tallies"]) == 1


def test_plain_runs_and_importance_sampling_exclude_each_other():
    with pytest.raises(shipram.InputError, match="either --rare or --plain"):
        shipram.simulate(pair(), rare=True, plain=True)
