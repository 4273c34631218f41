"""Fits against SciPy's own, closed forms and the truth behind synthetic records."""

import math

import numpy as np
import pytest
from ruamel.yaml import YAML
from scipy import optimize, stats
from support import uncertain_coverage as synthetic

import shipram
from shipmodel.fitting.families import family_named
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.ranks import plotting_positions
from shipmodel.fitting.sample import Sample
from shipmodel.readers.records.records import Life
from shipram.examples import example_files

LOG = example_files()["sea_water"].with_name("pump_log.csv")
IN_SCIPY = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, mu: stats.lognorm(sigma, scale=math.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}


@pytest.fixture
def table(write):
    def table(lives):
        rows = (f"{life.survived!r},{life.failed!r},{life.count}" for life in lives)
        return write("lives.csv", "From,To,Count\n" + "\n".join(rows))

    return table


def log_likelihood(law, lives):
    survived, failed, counts = np.array([(a.survived, a.failed, a.count) for a in lives]).T
    between = law.sf(survived) - law.sf(failed)
    return counts @ np.log(np.where(survived == failed, law.pdf(survived), between))


@pytest.mark.parametrize("design", synthetic.DESIGNS[1:])
@pytest.mark.parametrize("law", IN_SCIPY)
def test_no_other_values_are_more_likely_by_scipy(table, law, design):
    lives = synthetic.records("weibull", design, 12, 0)
    (found,) = shipram.fit(table(lives), law=law).details.laws
    values = [each.value for each in found.parameters]
    assert found.log_likelihood == pytest.approx(log_likelihood(IN_SCIPY[law](*values), lives))
    assert found.mean_life == pytest.approx(IN_SCIPY[law](*values).mean())
    theirs = optimize.minimize(
        lambda logs: -log_likelihood(IN_SCIPY[law](*np.exp(logs)), lives),
        np.log(values) + 0.05,
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-12},
    )
    assert values == pytest.approx(np.exp(theirs.x), rel=1e-5)


def test_the_weibull_shape_solves_its_likelihood_equation(table):
    lives = synthetic.records("weibull", "half suspended", 12, 1)
    ages = np.array([life.survived for life in lives])
    logs = np.log([life.failed for life in lives if life.is_failure])
    shape = optimize.brentq(
        lambda b: (ages**b @ np.log(ages)) / (ages**b).sum() - 1 / b - logs.mean(), 0.1, 20
    )
    scale = ((ages**shape).sum() / 12) ** (1 / shape)
    found = shipram.fit(table(lives), law="weibull")
    assert [row["value"] for row in found] == pytest.approx([shape, scale], rel=1e-7)


def test_the_interval_of_a_lognormal_median_is_students(table):
    """The threshold is that of a regression with two coefficients, and so has r - 2 degrees."""
    ages = [300.0, 800.0, 950.0, 2100.0, 4000.0, 4100.0]
    row = shipram.fit(table([Life(a, a) for a in ages]), law="lognormal").row(parameter="mu")
    reach = stats.t.ppf(0.975, 4) * np.std(np.log(ages)) / math.sqrt(4)
    centre = np.mean(np.log(ages))
    assert (row["low"], row["high"]) == pytest.approx((centre - reach, centre + reach), rel=1e-6)


def test_the_wear_law_is_found_again_from_many_records(table):
    lives = synthetic.records("wear", "all failed", 400, 0)
    found = shipram.fit(table(lives), interval=synthetic.INTERVAL, confidence=0.9999)
    assert found.details.laws[0].name == "wear"
    for row, truth in zip(found.rows, synthetic.LAWS["wear"][0], strict=False):
        assert row["low"] < truth < row["high"] < 2 * truth


@pytest.mark.parametrize("failures", [5, 20, 100])
def test_intervals_cover(failures):
    assert synthetic.fit_coverage("weibull", "a tenth failed", failures, range(300)) >= 0.93


def test_without_a_failure_there_are_only_bounds(write):
    file = write("none.csv", "Hours,Event,Count\n1000,running,4\n3000,running,1")
    hazard = stats.chi2.ppf(0.975, 2) / 2
    found = shipram.fit(file)
    assert found.about["law"] is None and all(row["value"] is None for row in found)
    assert (found[0]["low"], found[0]["high"]) == (pytest.approx(7000 / hazard), math.inf)
    held = shipram.fit(file, law="weibull", shape=2).row(parameter="scale")
    assert held["low"] == pytest.approx(math.sqrt(13e6 / hazard))
    with pytest.raises(shipram.InputError, match="needs at least two failures"):
        shipram.build(components={"a": {"failure": {"fitted": {"table": file, "law": "weibull"}}}})


@pytest.mark.parametrize("rows", ["500,F\n500,F\n500,F", "500,found failed\n500,L\n500,S"])
def test_failures_at_one_age_settle_no_shape(write, rows):
    found = shipram.fit(write("alike.csv", f"Hours,Event\n{rows}"), law="weibull")
    assert [row["value"] for row in found] == [None, None] and "not settle" in found[0]["reason"]


def test_the_points_of_the_plot_against_scipys_curve_and_counting():
    lives = synthetic.records("weibull", "half suspended", 9, 2)
    data = stats.CensoredData.right_censored(
        [life.survived for life in lives], [not life.is_failure for life in lives]
    )
    ages, shares = plotting_positions(Sample(lives))
    curve = stats.ecdf(data).cdf
    assert shares == pytest.approx((curve.evaluate(ages) + curve.evaluate(ages - 1e-6)) / 2)
    inspected = [Life(0, 10, 2), Life(10, 20, 3), Life(10, math.inf, 4), Life(20, math.inf, 3)]
    ages, shares = plotting_positions(Sample(inspected))
    assert (ages.tolist(), shares) == ([10, 20], pytest.approx([1 / 6, 1 - 5 / 12], abs=1e-5))


def test_draws_keep_the_interval_and_the_dependence():
    fit = Fit(
        family_named("weibull", 0), Sample(synthetic.records("weibull", "a tenth failed", 8, 0))
    )
    ends = [fit.drawn((score, 0.0)) for score in stats.norm.ppf([0.025, 0.975])]
    assert [shape for shape, _ in ends] == pytest.approx(fit.interval(0, 0.05), rel=2e-3)
    assert ends[0][1] > fit.values[1] > ends[1][1]  # a flatter line reaches 63 % later
    assert fit.drawn((0.0, 0.0)) == pytest.approx(fit.values, rel=1e-4)


@pytest.mark.parametrize("law", synthetic.LAWS)
def test_the_law_to_paste_is_the_one_that_a_scenario_takes(law):
    lines = shipram.fit(LOG, law=law).about["findings"]
    pasted = YAML(typ="safe").load(lines[lines.index("To paste into a component:") + 1])
    taken = shipram.build(components={"a": {"failure": {"fitted": {"table": LOG, "law": law}}}})
    assert shipram.build(components={"a": pasted}) == taken


def test_a_library_names_its_table_beside_itself_and_convert_follows(write, tmp_path):
    write("parts/log.csv", LOG.read_text())
    write("parts/lib.yaml", "types: {pump: {failure: {fitted: {table: log.csv, law: gamma}}}}")
    plant = shipram.load(
        write("a.yaml", "{format: 1, include: parts/lib.yaml, components: {p: pump}}")
    )
    shipram.convert(plant, tmp_path / "b.json")
    assert shipram.load(tmp_path / "b.json") == plant


def test_the_command_saves_and_draws(command, tmp_path):
    words = "--law", "weibull", "--mode", "seal", "-o", "fit.json", "-o", "fit.html", "--json"
    status, printed, _ = command("fit", LOG, *words)
    assert status == 0 and [row["parameter"] for row in printed["results"]] == ["shape", "scale"]
    assert len(shipram.load_results(tmp_path / "fit.json").plot().lines) == 2
    status, _, error = command("fit", LOG, "--law", "lognormal", "--shape", "2")
    assert status == 2 and "weibull, gamma or wear" in error


def test_rounding_keeps_a_small_share_of_wear():
    fit = Fit(family_named("wear", 1000), Sample([Life(1, 1)]))
    written = fit.written([20, 1 - 1.85e-9, 5000])["wear"]
    assert 1 - written["random_fraction"] == pytest.approx(1.85e-9, rel=1e-5)
