"""Repairable machines and late entry, against closed forms and likelihoods written out plainly."""

import datetime
import math
import random

import numpy as np
import pytest
from ruamel.yaml import YAML
from scipy import optimize, stats
from support import fleets

import shipram
from shipmodel.fitting import sample as samples
from shipmodel.fitting.families import family_named
from shipmodel.fitting.fit import Fit
from shipmodel.fitting.ranks import plotting_positions
from shipmodel.readers.records.records import Life

WATCH = 15_000.0


@pytest.fixture
def log(write):
    def log(restores=0.0, kijima=1, **design):
        fleet = fleets.repaired(np.random.default_rng(0), restores, kijima, **design)
        return write("log.csv", fleets.as_log(fleet, WATCH)), fleet

    return log


def pasted(result):
    lines = result.about["findings"]
    first = next(i for i, line in enumerate(lines) if line.startswith("To paste"))
    return YAML(typ="safe").load("\n".join(lines[first + 1 :]))


def kijima_likelihood(fleet, kijima, shape, scale, restores):
    total = 0.0
    for times in fleet:
        virtual = 0.0
        for gap, has_failed in zip(np.diff([0, *times, WATCH]), [*times, None], strict=True):
            age = virtual + gap
            total += (virtual / scale) ** shape - (age / scale) ** shape
            total += math.log(shape / scale * (age / scale) ** (shape - 1)) if has_failed else 0
            virtual = virtual + (1 - restores) * gap if kijima == 1 else (1 - restores) * age
    return total


def test_minimal_repair_has_crows_closed_form(log):
    file, fleet = log()
    times = np.concatenate(fleet)
    shape = len(times) / np.log(WATCH / times).sum()
    scale = WATCH * (len(fleet) / len(times)) ** (1 / shape)
    found = shipram.fit(file, repairs="minimal")
    assert [row["value"] for row in found] == pytest.approx([shape, scale, 0], rel=1e-6)
    laplace = (times.mean() - WATCH / 2) / (WATCH / math.sqrt(12 * len(times)))
    assert found.about["trend"]["laplace"] == pytest.approx(laplace)


def test_minimal_repair_takes_the_reading_as_the_age_where_records_begin_late(write):
    times = np.array([5200.0, 6100, 6900, 7300, 7800])
    rows = "\n".join(f"A,{time},F" for time in times)
    file = write("late.csv", f"Unit,Running hours,Event\nA,4000,Entry\n{rows}\nA,8000,Running")
    best = optimize.minimize_scalar(
        lambda b: 5 * math.log((2**b - 1) / b) - b * np.log(times / 4000).sum(), (1, 3)
    )
    assert shipram.fit(file, repairs="minimal")[0]["value"] == pytest.approx(best.x, rel=1e-5)
    with pytest.raises(shipram.InputError, match="older than their records"):
        shipram.fit(file, repairs="kijima1")


@pytest.mark.parametrize(("kijima", "restores"), [(1, 0.6), (2, 0.3)])
def test_kijimas_models_against_a_plain_likelihood(log, kijima, restores):
    file, fleet = log(restores, kijima, units=12)
    found = shipram.fit(file, repairs=f"kijima{kijima}")
    assert [row["parameter"] for row in found] == ["shape", "scale", "restores"]
    values = np.array([row["value"] for row in found])

    def deviance(factors, held=()):
        given = [*values[: len(factors)] * factors, *held]
        return -2 * kijima_likelihood(fleet, kijima, *given)

    options = {"method": "Nelder-Mead", "options": {"xatol": 1e-8, "fatol": 1e-12}}
    best = optimize.minimize(deviance, [1.05] * 3, **options)
    assert best.x == pytest.approx(1, rel=1e-5)
    count = found.about["failures"]
    threshold = count * math.log1p(stats.t.ppf(0.975, count - 3) ** 2 / (count - 3))
    at_end = optimize.minimize(deviance, [1, 1], args=([found[2]["high"]],), **options)
    assert at_end.fun - best.fun == pytest.approx(threshold, rel=1e-3)
    ranked = {row["repairs"]: row for row in found.about["repair_models"]}
    for name, row in ranked.items():
        given = (row[key] for key in ("shape", "scale", "restores"))
        expected = kijima_likelihood(fleet, 1 if name == "kijima1" else 2, *given)
        assert row["log_likelihood"] == pytest.approx(expected)
    assert len(ranked) == 4


@pytest.mark.parametrize("model", fleets.REPAIRS)
def test_the_pasted_block_fails_as_often_in_a_scenario_as_the_plot_shows(log, model):
    found = shipram.fit(log(*fleets.REPAIRS[model])[0], repairs=model, start=0)
    part = pasted(found) | {"repair": {"fixed": 1e-6}}
    measures = [{"measure": "failures", "of": "engine"}]
    scenario = shipram.build(horizon=WATCH, components={"engine": part}, measures=measures)
    (row,) = shipram.simulate(scenario, runs=4000, confidence=1 - 1e-6, workers=1)
    (curve,) = (each for each in found.about["expected_cumulative"] if each["repairs"] == model)
    assert curve["points"][-1]["age"] == WATCH
    # The curve is a mean of 10,000 units, and so is more precise than the interval.
    assert abs(curve["points"][-1]["failures"] - row.value) < 1.2 * (row.high - row.value)


def test_the_mean_cumulative_failures_by_counting(write):
    file = write("a.csv", "Unit,Running hours,Event\nA,10,F\nA,30,F\nA,50,S\nB,15,F\nB,20,S")
    found = shipram.fit(file, repairs="minimal")
    assert found.details.mean_cumulative == ((10, 0.5), (15, 1.0), (30, 2.0))
    assert "cumulative" in found.plot().get_ylabel()


def test_a_trend_is_warned_of_and_withholds_the_distribution(log):
    file, _ = log(shape=3)
    found = shipram.fit(file, law="weibull", start=0)
    assert "lives grow shorter" in found.about["warnings"][0]
    assert not any("young" in line or "failure:" in line for line in found.about["findings"])
    assert "failure" in pasted(shipram.fit(file, repairs="new", start=0))
    assert shipram.fit(file, repairs="minimal", start=0).about["warnings"] == []
    fitted = {"fitted": {"table": file, "law": "weibull", "start": 0}}
    assert "trend" in shipram.build(components={"a": {"failure": fitted}}).warnings[0]


def test_a_trend_from_overhaul_to_overhaul(write):
    rng, rows = np.random.default_rng(0), ["Unit,Running hours,Event"]
    for unit in "ABCD":
        for cycle in range(8):
            times = 1000 * (cycle + np.sort(rng.random(rng.poisson(1 + cycle))))
            rows += [*(f"{unit},{t},Failure" for t in times), f"{unit},{1000 * (cycle + 1)},PM"]
    trend = shipram.fit(write("a.csv", "\n".join(rows)), law="exponential").details.trend
    assert trend.is_clear and trend.is_worsening and trend.is_across_renewals


@pytest.mark.parametrize("kind", fleets.WITHOUT_TREND)
def test_logs_without_a_trend_seldom_get_the_warning(kind):
    warned, clear = fleets.false_trends(kind, 3, 10, range(200))
    assert 200 * warned <= stats.binom.ppf(0.999, 200, 0.05)
    assert 200 * clear <= stats.binom.ppf(0.999, 200, 0.01)


def test_late_entry_against_scipy(tmp_path):
    file, _ = fleets.written("late entry", 0, tmp_path)
    entry, age, failed = np.loadtxt(file, delimiter=",", skiprows=1).T
    found = shipram.fit(file)
    for name, law in (("weibull", stats.weibull_min), ("gamma", stats.gamma)):
        values = np.array([row["value"] for row in found if row["law"] == name])

        def cost(factors, law=law, values=values):
            frozen = law(values[0] * factors[0], scale=values[1] * factors[1])
            ends = np.where(failed, frozen.logpdf(age), frozen.logsf(age))
            return (frozen.logsf(entry) - ends).sum()

        best = optimize.minimize(cost, [1.1, 0.9], method="Nelder-Mead", options={"xatol": 1e-7})
        assert best.x == pytest.approx(1, rel=1e-4)


def test_the_plot_counts_a_unit_only_from_its_entry():
    late = [Life(30, 30, entry=15), Life(40, math.inf, 2, entry=15)]
    exact = [Life(10, 10), Life(40, math.inf), *late]
    assert plotting_positions(samples.Sample(exact))[1] == pytest.approx([1 / 4, 1 - 7 / 16])
    inspected = [Life(0, 10), *exact[1:]]
    assert plotting_positions(samples.Sample(inspected))[1] == pytest.approx([0.5, 5 / 8], abs=1e-5)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "gamma"])
@pytest.mark.parametrize("shape", [0.5, 3, 20])
def test_condensing_a_large_sample_keeps_its_fit(law, shape, monkeypatch):
    rng = np.random.default_rng(0)
    ages, ends = 1000 * rng.weibull(shape, (2, 6000))
    ends[0] = 1e-3  # an outlier widens the bins
    rows = np.column_stack(
        (np.minimum(ages, ends), np.where(ages < ends, ages, math.inf), [1] * 6000, [0] * 6000)
    )
    condensed = Fit(family_named(law, 0), samples.Sample(rows))
    monkeypatch.setattr(samples, "_MOST_AGES", math.inf)
    whole = Fit(family_named(law, 0), samples.Sample(rows))
    assert len(condensed.likelihood.sample.ages) < len(whole.likelihood.sample.ages) / 4
    assert condensed.values == pytest.approx(whole.values, rel=1e-6)


def test_repair_times_come_from_the_downtimes_of_failures(tmp_path):
    file, options = fleets.written("dated log", 0, tmp_path)
    rows = [line.split(";") for line in file.read_text().splitlines()]
    hours = [float(row[-1]) for row in rows if row[3] == "Failure"]
    found = shipram.fit(file, law="weibull", **options)
    assert found.details.downtime.mean_of_repairs == pytest.approx(np.mean(hours))
    assert pasted(found)["repair"] == found.about["repair"]
    fitted = {"fitted": {"table": file, "law": "lognormal", **options}}
    (part,) = shipram.build(components={"a": {"failure": fitted, "repair": fitted}}).components
    logs = np.log(hours)
    assert (part.repair.mu, part.repair.sigma) == pytest.approx((logs.mean(), logs.std()), rel=1e-6)
    assert part.failure.mu > 7


def test_hundreds_of_causes_are_not_fitted_one_by_one(write):
    rows = (f"{100 + 37 * n % 900},cause {n % 300}" for n in range(900))
    found = shipram.fit(write("a.csv", "\n".join(["Age,Cause", *rows])), law="weibull")
    assert found.about["modes"] == [] and "300 failure modes" in " ".join(found.about["notes"])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Hours,Failures\n900,3", {"law": "weibull"}, "say nothing about a shape"),
        ("Age\n9\n4\n7", {"repairs": "minimal"}, "does not give the order"),
        ("Unit,Meter\nA,4\nA,9", {"repairs": "kijima3"}, "kijima2"),
        ("Unit,Meter\nA,4\nA,9", {"repairs": "kijima1", "law": "gamma"}, "only with the Weibull"),
    ],
)
def test_what_the_records_cannot_give_is_refused(write, text, options, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.fit(write("a.csv", text), **options)


def test_downtimes_in_whole_days_give_only_their_mean(write):
    rows = (f"A,{100 * n},F,{int(n % 4 == 0)}" for n in range(1, 13))
    file = write("a.csv", "\n".join(["Unit,Meter,Event,Downtime (d)", *rows]))
    assert shipram.fit(file, law="exponential").about["repair"] == {"mean": 6}
    part = {"failure": {"mean": 9}, "repair": {"fitted": {"table": file, "law": "weibull"}}}
    with pytest.raises(shipram.InputError, match="too coarse to give a shape"):
        shipram.build(components={"a": part})


def test_failures_that_a_fit_leaves_out_get_a_warning(write):
    file = write(
        "a.csv", "Date,Event,Mode\n2021-01-01,F,seal\n2021-02-01,F,Seal leak\n2021-03-01,F,seal"
    )
    warnings = shipram.fit(file, mode="seal", end=datetime.date(2021, 4, 1)).about["warnings"]
    assert "'Seal leak' do not count" in warnings[0] and "1 of the failures came" in warnings[1]


def test_a_fitted_distribution_beside_restores_gets_a_warning(log):
    fitted = {"fitted": {"table": log(1.0)[0], "law": "weibull"}}
    part = {"failure": fitted, "repair": {"mean": 1}, "restores": 0.5}
    assert "fit --repairs" in " ".join(shipram.build(components={"a": part}).warnings)


def test_the_repair_to_paste_keeps_the_mean_of_the_downtimes(write):
    hours = [*np.random.default_rng(0).lognormal(1.5, 0.4, 57).round(1), 300, 400, 500]
    rows = (f"A,{1000 * n},F,{each}" for n, each in enumerate(hours, 1))
    file = write("a.csv", "\n".join(["Unit,Meter,Event,Downtime", *rows]))
    found = shipram.fit(file, law="exponential").details.downtime.law
    assert found.mean_life == pytest.approx(np.mean(hours), rel=0.1)
    part = {"failure": {"mean": 9}, "repair": {"fitted": {"table": file, "law": "lognormal"}}}
    assert "but the downtimes have" in " ".join(shipram.build(components={"a": part}).warnings)


def test_a_life_in_calendar_hours_gets_a_warning_if_the_scenario_slows_it(tmp_path):
    file, options = fleets.written("dated log", 0, tmp_path)
    part = {"failure": {"fitted": {"table": file, "law": "weibull", **options}}}
    assert not any(
        "calendar hours" in each for each in shipram.build(components={"a": part}).warnings
    )
    voyage = {
        "phases": [{"name": "sea", "duration": 9}, {"name": "quay", "duration": 9, "ageing": 0}]
    }
    slowed = shipram.build(components={"a": part | {"duty": 0.5}}, voyage=voyage, horizon=99)
    assert sum("calendar hours" in each for each in slowed.warnings) == 2


def test_ageing_that_settles_after_a_few_repairs_is_mostly_found():
    warned, _ = fleets.found_trends("kijima2", 8, 10, range(100))
    assert warned > 0.8


def test_a_mode_that_is_fitted_to_all_modes_gets_a_warning(tmp_path):
    table = tmp_path / "log.csv"
    table.write_text("Age,Failure mode\n10,Seal\n30,Bearing\n25,Seal")

    def warnings(**keys):
        failure = {"fitted": {"table": str(table), "law": "exponential", **keys}}
        modes = {"Seal": {"failure": failure}, "Bearing": {"failure": {"mean": 60}}}
        return "".join(shipram.build(components={"pump": {"modes": modes}}).warnings)

    assert "add `mode`" in warnings() and "add `mode`" not in warnings(mode="Seal")


def test_old_units_without_a_failure_give_no_life(tmp_path):
    table = tmp_path / "log.csv"
    table.write_text("Unit,Running hours,Event\nA,40,Inspection\nA,52,Running")
    with pytest.raises(shipram.InputError, match="no life of known length"):
        shipram.fit(
            table, law="weibull", shape=2, start="first", columns={"reading": "Running hours"}
        )


def log_of_two_parts(seed, is_replaced_whole):
    draw, rows = random.Random(seed), ["Tag,Running hours,Event,Component"]
    for tag in range(12):
        due = {part: draw.weibullvariate(7000, 3) for part in ("Bearing", "Blade")}
        while (now := min(due.values())) < 40_000:
            failed = min(due, key=due.get)
            rows.append(f"T{tag},{now:.0f},Failure,{failed}")
            for part in list(due) if is_replaced_whole else [failed]:
                due[part] = now + draw.weibullvariate(7000, 3)
        rows.append(f"T{tag},40000,Running,")
    return "\n".join(rows)


@pytest.mark.parametrize("is_replaced_whole", [False, True])
def test_the_fit_of_a_part_is_provisional_if_whole_units_were_replaced(write, is_replaced_whole):
    for seed in range(5):
        table = write("log.csv", log_of_two_parts(seed, is_replaced_whole))
        about = shipram.fit(table, part="Bearing", law="weibull", start=0).about
        assert bool(about["records"]["unconfirmed"]) == is_replaced_whole


@pytest.mark.parametrize("law", ["lognormal", "gamma"])
def test_minimal_repair_is_not_offered_for_a_renewal_process_under_another_law(write, law):
    table = write("log.csv", log_of_two_parts(1, is_replaced_whole=False))
    about = shipram.fit(table, part="Bearing", law=law, repairs="minimal", start=0).about
    assert "fits clearly worse than 'new'" in about["findings"][-1]


def test_a_fit_that_puts_no_failure_into_unwatched_years_still_gets_a_warning(write):
    # These failures come ever faster, so a lognormal fit has none before the age of 20,000 h.
    ages = [20_000 + round(10_000 * math.sqrt(i / 40)) for i in range(1, 40)]
    rows = ["20000,Entry", *(f"{age},Failure" for age in ages), "30000,Running"]
    table = write("log.csv", "\n".join(["Hour meter,Event", *rows]))
    about = shipram.fit(table, law="lognormal", repairs="minimal").about
    assert any("no unit was watched below" in warning for warning in about["warnings"])
