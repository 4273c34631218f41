"""Uncertain inputs and percentiles, against closed forms and against solving each point."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from support import uncertain_coverage as synthetic
from support.building import ask

import shipram
from shipram.studies.uncertain import evaluation
from shipram.studies.uncertain.inputs import scenario_at
from simulator.statistics.histogram import Histogram

SURE = {"confidence": 1 - 1e-6}
WITHIN_3 = stats.lognorm(synthetic.SIGMA)


def lone(law, value=0.3):
    return shipram.build(
        parameters={"p": {"value": value, "law": law}},
        components={"a": {"failure": {"probability": "min(max($p, 0), 1)"}}},
        measures=ask("a", "unavailability", at=1),
    )


def assert_holds(row, truth, keys=("mean", "sd", "p10", "p50", "p90")):
    values = {"mean": truth.mean(), "sd": truth.std()}
    values |= {f"p{share}": truth.ppf(share / 100) for share in (10, 50, 90)}
    for key in keys:
        assert row[f"{key}_low"] <= values[key] <= row[f"{key}_high"], key


def assert_is_each_point_solved(scenario, samples=16):
    found = shipram.uncertainty(scenario, samples=samples)
    assert found.about["method"] == "exact"
    details = found.details
    for i, point in enumerate(details.points):
        rows = shipram.solve(scenario_at(scenario, details.inputs, point))
        ours = [spread.values[i] for spread in details.spreads]
        assert ours == pytest.approx([row.value for row in rows], rel=1e-11)
    assert np.ptp(details.spreads[0].values) > 0


@pytest.mark.parametrize(
    ("law", "truth"),
    [
        ({"lognormal": {"sigma": 0.1}}, stats.lognorm(0.1, scale=0.3)),
        (
            {"lognormal": {"mean": 0.01, "error_factor": 3}},
            stats.lognorm(synthetic.SIGMA, scale=0.01 / WITHIN_3.mean()),
        ),
        ({"uniform": [0.1, 0.5]}, stats.uniform(0.1, 0.4)),
        ({"triangular": [0.1, 0.2, 0.5]}, stats.triang(0.25, 0.1, 0.4)),
        ({"beta": {"alpha": 2, "beta": 5}}, stats.beta(2, 5)),
        ({"gamma": {"shape": 30}}, stats.gamma(30, scale=0.01)),
        ({"normal": {"sd": 0.02}}, stats.norm(0.3, 0.02)),
        ({"histogram": {"edges": [0, 0.1, 0.4], "weights": [1, 3]}}, stats.uniform(0, 0.4)),
    ],
)
def test_each_law_of_a_parameter(law, truth):
    found = shipram.uncertainty(lone(law), target=truth.ppf(0.3), **SURE)
    assert_holds(found[0], truth)
    assert found[0]["mean"] == pytest.approx(truth.mean(), rel=1e-3)
    assert (found[0]["nominal"], found.about["chance"]) == pytest.approx((0.3, 0.3), abs=1e-3)


def pair(components, **keys):
    functions = {"both": {"any": ["a1", "a2"]}}
    measures = ask("both", "unavailability", at=1)
    return shipram.build(components=components, functions=functions, measures=measures, **keys)


def test_one_kind_of_part_shares_its_factor():
    """The mean of k^2 is not the square of the mean of k."""
    part = {"failure": {"probability": 1e-3}, "error_factor": 3}
    shared = [pair({"a": part | {"copies": 2}}), pair({"a1": "t", "a2": "t"}, types={"t": part})]
    for scenario in shared:
        row = shipram.uncertainty(scenario, samples=256, **SURE)[0]
        assert_holds(row, stats.lognorm(2 * synthetic.SIGMA, scale=1e-6), ("p10", "p50", "p90"))
    apart = shipram.uncertainty(pair({"a1": part, "a2": part}), samples=256)
    assert apart.about["inputs"] == ["life of a1", "life of a2"]
    assert apart[0]["mean"] == pytest.approx(1e-6 * WITHIN_3.mean() ** 2, rel=0.1)


@pytest.mark.parametrize(
    "law",
    [
        {"rate": 0.01},
        {"weibull": {"shape": 2, "scale": 90, "shift": 10}},
        {"gamma": {"shape": 2.5, "scale": 40}},
        {"lognormal": {"median": 80, "sigma": 0.5}},
        {"normal": {"mean": 100, "sd": 30, "shortest": 20}},
        {"triangular": [10, 50, 200]},
    ],
)
def test_an_error_factor_stretches_the_mean_life(law):
    plant = shipram.build(
        components={"a": {"failure": law}}, error_factor=3, measures=ask("a", "mttf")
    )
    at_p95 = scenario_at(plant, plant.uncertain, [stats.norm.ppf(0.95)])
    assert shipram.solve(at_p95)[0].value == pytest.approx(3 * shipram.solve(plant)[0].value)
    assert plant == shipram.build(components={"a": {"failure": law}}, measures=ask("a", "mttf"))


def test_error_factors_in_an_fmea_sheet(write):
    sheet = "Part,Failure mode,Ratio,MTBF,EF\nPump,leak,0.4,1000,10\n,seize,0.6,,\nValve,,,500,"
    fmea = {"table": write("parts.csv", sheet), "error_factor": 2}
    plant = shipram.build(fmea=fmea, measures=ask("system", "mttf"))
    assert [each.name for each in plant.uncertain] == [
        "life of system.pump",
        "life of system.valve",
    ]
    at_p95 = scenario_at(plant, plant.uncertain, [stats.norm.ppf(0.95)] * 2)
    assert shipram.solve(at_p95)[0].value == pytest.approx(1 / (1 / 10_000 + 1 / 1000))


def tree(**keys):
    laws = {"x": {"uniform": [0.5, 2]}, "y": {"lognormal": {"error_factor": 2}}}
    document = {
        "parameters": {name: {"value": 1, "law": law} for name, law in laws.items()}
        | {"z": "$x * $y / y"},
        "components": {
            "a": {"failure": {"rate": "$z"}},
            "b": {"failure": {"mean": "$x^2 * 2 y"}, "repair": {"rate": "$y / 500"}},
            "c": {"failure": {"probability": "-expm1(-$y / 10)"}},
            "d": {"failure": {"weibull": {"shape": 2, "scale": 9000}}},
            "e": {"failure": {"rate": "$z"}, "failed_at_start": "$x / 10"},
        },
        "gates": {"top": {"vote": 2, "of": list("abcd")}, "lost": {"and": ["a", "c", "e"]}},
        "measures": [
            *ask("top", "unavailability", "availability", at=[100, 5000]),
            *ask("lost", "unreliability", at=5000),
        ],
    }
    return shipram.build(document | keys)


def test_all_points_at_once_on_one_diagram(monkeypatch):
    monkeypatch.setattr(evaluation, "scenario_at", None)  # no point is read anew
    assert_is_each_point_solved(tree())


def test_common_causes_are_read_anew_and_still_share_the_diagram(monkeypatch):
    monkeypatch.setattr(evaluation._Work, "asking", lambda self, v, at: replace(v, measures=()))
    group = {"members": ["a", "e"], "beta": "$x / 10", "splits": "probability"}
    parts = {name: {"failure": {"rate": "$z"}} for name in "abcde"}
    assert_is_each_point_solved(tree(common_cause={"group": group}, components=parts))


def test_what_changes_more_than_laws_is_solved_point_by_point():
    gates = {"top": {"vote": "floor($x + 1)", "of": list("abcd")}, "lost": {"or": ["a", "b"]}}
    assert_is_each_point_solved(tree(gates=gates))


DEVIATES = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="a"><exponential><parameter name="the-rate"/><system-mission-time/>
</exponential></define-basic-event>
<define-basic-event name="b">{}</define-basic-event>
<define-parameter name="the-rate" unit="years-1"><lognormal-deviate><float value="0.2"/>
<float value="3"/><float value="0.9"/></lognormal-deviate></define-parameter>
</define-fault-tree></opsa-mef>"""


def test_a_deviate_that_events_share_is_drawn_once(write, tmp_path):
    later = """<exponential><parameter name="the-rate"/>
    <mul><int value="20"/><system-mission-time/></mul></exponential>"""
    model = shipram.load(write("tree.xml", DEVIATES.format(later)))
    sigma = math.log(3) / stats.norm.ppf(0.9)
    rate = stats.lognorm(sigma, scale=0.2 * math.exp(-(sigma**2) / 2))

    def top(x):
        return math.expm1(-x) * math.expm1(-20 * x)

    (row,) = shipram.uncertainty(model)
    mean = integrate.quad(lambda x: top(x) * rate.pdf(x), 0, np.inf)[0]
    assert (row["mean"], row["p90"]) == pytest.approx((mean, top(rate.ppf(0.9))), rel=1e-3)
    assert shipram.solve(model)[0].value == pytest.approx(top(0.2), rel=1e-14)
    shipram.convert(model, tmp_path / "tree.yaml")
    assert shipram.uncertainty(tmp_path / "tree.yaml")[0] == row


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


@pytest.mark.parametrize(
    ("deviate", "truth"),
    [
        (f"<uniform-deviate>{floats(0.1, 0.3)}</uniform-deviate>", stats.uniform(0.1, 0.2)),
        (f"<normal-deviate>{floats(0.1, 0.1)}</normal-deviate>", stats.norm(0.1, 0.1)),
        (f"<gamma-deviate>{floats(2, 0.2)}</gamma-deviate>", stats.gamma(2, scale=0.2)),
        (f"<beta-deviate>{floats(2, 3)}</beta-deviate>", stats.beta(2, 3)),
        (
            f"<lognormal-deviate>{floats(-2, 0.5)}</lognormal-deviate>",
            stats.lognorm(0.5, scale=math.exp(-2)),
        ),
        (f"<histogram>{floats(0)}<bin>{floats(0.5, 1)}</bin></histogram>", stats.uniform(0, 0.5)),
    ],
)
def test_each_deviate_is_cut_to_a_probability(write, deviate, truth):
    model = shipram.load(write("tree.xml", DEVIATES.format(deviate)))
    (row,) = shipram.uncertainty(model.with_measures(ask("b", "unavailability", at=1)))
    expected = truth.ppf([0.1, 0.5, 0.9]).clip(0, 1)
    assert [row["p10"], row["p50"], row["p90"]] == pytest.approx(expected, abs=1e-3)


def test_a_deviate_that_cannot_be_followed_is_named(write):
    choice = f'<ite><gt><parameter name="the-rate"/>{floats(1)}</gt>{floats(0.1, 0.2)}</ite>'
    notes = shipram.load(write("tree.xml", DEVIATES.format(choice))).notes
    assert any(note.startswith("no draw of the_rate") for note in notes)


def test_noise_is_kept_apart_from_the_spread():
    """The runs add half as much variance as the input does, and would inflate the sd by a fifth."""
    found = shipram.uncertainty(synthetic.counted_failures(1), samples=256, runs=4, **SURE)
    (row,) = found
    assert_holds(row, WITHIN_3)
    noisy = found.details.spreads[0].values.var(ddof=1)
    assert row["sd"] ** 2 == pytest.approx(noisy - row["noise"] ** 2)
    assert row["noise"] == pytest.approx(math.sqrt(WITHIN_3.mean() / 4), rel=0.25)


def test_a_spread_that_is_only_noise_gets_no_percentiles_and_no_chance():
    plant = synthetic.counted_failures(1, error_factor=1, investment="$x", parameters={"x": 1})
    found = shipram.uncertainty(plant, {"x": [1, 2]}, samples=64, runs=20, target=1, **SURE)
    assert (found[0]["sd_low"], found[0]["p50"], found.about["chance"]) == (0, None, None)
    assert not found.details.influences[0].rank_correlation.has_sign


def test_the_input_that_matters_is_named_by_uncertainty_sobol_and_tornado():
    spreads = {"small": 1.1, "large": 3}
    plant = shipram.build(
        parameters={
            name: {"value": 100, "law": {"lognormal": {"error_factor": factor}}}
            for name, factor in spreads.items()
        },
        components={"a": {"failure": {"mean": "$small + $large"}}},
        measures=ask("a", "mttf"),
    )
    assert "about large would" in shipram.uncertainty(plant, samples=64).about["findings"][-1]
    assert shipram.sobol(plant, samples=16).details.leaders.names == ("large",)
    assert shipram.tornado(plant).details.swings[0].range == pytest.approx((100 / 3, 300))
    assert [each.name for each in plant.with_parameters({"large": 50}).uncertain] == ["small"]


def test_a_checkpoint_resumes_to_the_same_result_and_refuses_other_laws(tmp_path):
    plant, file = synthetic.counted_failures(1), tmp_path / "points.json"
    options = {"samples": 100, "runs": 10}

    def interrupt(title, done, total):
        if title == "uncertain inputs":
            raise KeyboardInterrupt

    part = shipram.uncertainty(plant, checkpoint=file, progress=interrupt, **options)
    assert part.about["interrupted"] and 16 <= part.about["samples"] < 100
    assert sum(map(len, json.loads(file.read_text())["tables"].values())) == part.about["samples"]
    whole = shipram.uncertainty(plant, workers=1, **options)
    assert shipram.uncertainty(plant, checkpoint=file, **options).rows == whole.rows
    with pytest.raises(shipram.InputError, match="checkpoint of another"):
        shipram.uncertainty(
            synthetic.counted_failures(1, error_factor=4), checkpoint=file, **options
        )


def test_a_time_limit_leaves_the_first_points():
    found = shipram.uncertainty(synthetic.counted_failures(1), runs=10, time_limit=1e-3)
    assert 16 <= found.about["samples"] < 256 and "points were done" in str(found)


@pytest.mark.slow
def test_processes_and_dask_give_the_same_result(monkeypatch):
    distributed = pytest.importorskip("distributed")
    plant, options = synthetic.counted_failures(1), {"samples": 200, "runs": 10}
    alone = shipram.uncertainty(plant, workers=1, **options).rows
    monkeypatch.setattr("simulator.running.spreading._WORTH_STARTING", 0)
    monkeypatch.setattr("simulator.running.spreading._WORTH_SENDING", 0)
    assert shipram.uncertainty(plant, workers=2, **options).rows == alone
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert shipram.uncertainty(plant, scheduler=client, **options).rows == alone


@pytest.mark.parametrize(
    ("parameter", "words"),
    [
        ({"value": 5, "law": {"uniform": [1, 2]}}, "outside its law"),
        ({"value": "2 y", "law": {"uniform": [1, 30000]}}, "give '1' a unit"),
        ({"value": 0, "law": {"lognormal": {"error_factor": 3}}}, "a median above 0"),
        ({"value": 5, "law": {"lognormal": {"error_factor": 1}}}, "leave the law out"),
        ({"value": "2 * $q", "law": {"gamma": {"shape": 3}}}, "which has one too"),
        ({"value": 5, "law": {"normal": {"sd": 10}}}, r"drawn for \$p; narrow its law"),
        (5, "nothing in the scenario is uncertain"),
    ],
)
def test_bad_laws(parameter, words):
    parameters = {"p": parameter, "q": {"value": 1, "law": {"uniform": [0, 2]}}}
    with pytest.raises(shipram.InputError, match=words):
        shipram.uncertainty(
            shipram.build(
                parameters=parameters,
                components={"a": {"failure": {"mean": "$p"}}},
                measures=ask("a", "unavailability", at=1),
            )
        )


def test_percentiles_of_single_runs():
    """It fails once, for good, so the hours down are the horizon less its life."""
    plant = shipram.build(
        horizon=100,
        components={"a": {"failure": {"mean": 100}}},
        measures=ask("a", "downtime", "mean_availability", "failures", "mttf", "reliability"),
    )
    down, up, failures, life, chance = shipram.simulate(plant, percentiles=True, **SURE)
    lives = stats.expon(scale=100).ppf([0.1, 0.5, 0.9])
    truths = (down, 100 - lives.clip(max=100)[::-1]), (up, lives.clip(max=100) / 100), (life, lives)
    for row, truth in truths:
        for found, value in zip((row.p10, row.p50, row.p90), truth, strict=True):
            assert found.low <= value <= found.high <= found.low + 0.15 * truth.max()
    assert (failures.p10, failures.p90, chance.p50) == ((0, 0, 0), (1, 1, 1), None)


def test_percentiles_do_not_depend_on_workers_engine_or_checkpoint(tmp_path):
    plant = shipram.example("cooling").with_measures(ask("cooling", "downtime"))
    options = {"percentiles": True, "runs": 50_000, "checkpoint": tmp_path / "runs.json"}
    first = shipram.simulate(plant, workers=2, **options)
    assert shipram.simulate(plant, **options).rows == first.rows
    assert shipram.simulate(plant, workers=1, **options | {"checkpoint": None}).rows == first.rows
    first.save(tmp_path / "saved.json")
    assert shipram.load_results(tmp_path / "saved.json").rows == first.rows
    simpy, compiled = (
        shipram.simulate(plant, percentiles=True, runs=50, engine=engine)[0]
        for engine in ("simpy", "compiled")
    )
    assert simpy.p90 == pytest.approx(compiled.p90)


def test_a_histogram_stays_small_and_close_to_sorting():
    values = np.random.default_rng(0).lognormal(0, 1, 400_000)
    merged = Histogram.of(values[:1000]).merged(Histogram.of(values[1000:]))
    assert len(merged.counts) < 8000 and merged.counts.sum() == len(values)
    assert merged.percentile(0.9, 0.05, math.inf).value == pytest.approx(
        np.quantile(values, 0.9), rel=2e-3
    )
    assert Histogram.of(values[:20]).percentile(0.9, 0.05, math.inf).high == math.inf
