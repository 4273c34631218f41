"""A fit says so where it would mislead in a scenario, although its table was read rightly."""

import itertools
import json
import random
import re

import pytest
from support.dated_fleets import DAYS, fleet, scenario, warned

import shipram


@pytest.mark.parametrize("shape", [0.7, 1, 3])
@pytest.mark.parametrize("words", [" differ (", "has no row from"])
def test_a_complete_log_of_equal_ships_seldom_gets_a_warning(write, shape, words):
    # At a rate of 2 %, more than 5 in 50 has a probability of 0.0005.
    assert warned(write, words, (fleet(seed, shape=shape) for seed in range(50))) <= 5


def test_a_ship_that_fails_more_often_is_named(write):
    logs = [fleet(seed, (16_000, 8_000, *[16_000] * 4)) for seed in range(10)]
    assert warned(write, "the ships differ (p < 0.001): Ship B has", logs) == 10
    found = shipram.fit(write("log.csv", logs[0]), start=DAYS["start"])
    assert "The Weibull shape" not in "\n".join(found.about["findings"])


def test_totals_are_compared_by_their_hours(write):
    text = "Vessel,Exposure,Failures\nA,1000,{}\nB,2000,20\nC,1000,10"
    assert not shipram.fit(write("a.csv", text.format(10))).about["warnings"]
    (warning,) = shipram.fit(write("a.csv", text.format(50))).about["warnings"]
    assert "A has 50 failures, where all records together give 20.0" in warning


@pytest.mark.parametrize(
    ("keys", "functions", "is_slowed"),
    [
        ("copies: 2", "{f: {any: [p1, p2]}}", False),
        ("copies: 2", "{f: {standby: [p1, p2], dormancy: 1}}", False),
        ("copies: 2", "{f: {standby: [p1, p2]}}", True),
        ("units: {standby: 2}", "{}", True),
        ("units: {shared: 2}", "{}", True),
        ("duty: 0.5", "{}", True),
    ],
)
def test_a_life_in_calendar_hours_is_not_slowed_unseen(write, keys, functions, is_slowed):
    write("log.csv", fleet(0))
    life = "{fitted: {table: log.csv, law: weibull, start: 2015-01-01}}"
    warnings = scenario(write, f"{{failure: {life}, repair: {{mean: 8}}, {keys}}}", functions)
    assert warnings.count("calendar hours") == is_slowed


@pytest.mark.parametrize("kind", ["lives", "replaced", "exchanged", "repaired"])
def test_the_block_by_mode_is_better_only_if_repairs_renew_one_mode(write, kind):
    draw, rows, hours = random.Random(0), [], 0
    for number in range(40):
        hours += (life := round(draw.weibullvariate(1000, 2)))
        mode = "AB"[number % 2]
        rows.append(f"{life if kind == 'lives' else hours},Failure,{mode}")
        rows += [f"{hours},Installed,"] * (kind == "exchanged")
    heading = "Age" if kind == "lives" else "Hour meter"
    file = write("log.csv", "\n".join([f"{heading},Event,Failure mode", *rows]))
    options = {} if kind == "lives" else {"columns": {"reading": heading}, "start": 0}
    options |= {"after_failure": "replaced"} if kind == "replaced" else {}
    findings = "\n".join(shipram.fit(file, law="weibull", **options).about["findings"])
    assert "modes:" in findings and ("Or better" in findings) == (kind == "repaired")
    lives = [{"table": "log.csv", "law": "weibull", "mode": mode, **options} for mode in "AB"]
    modes = {life["mode"]: {"failure": {"fitted": life}} for life in lives}
    warnings = scenario(write, str({"modes": modes}))
    assert warnings.count("replaced whole") == (kind != "repaired")


@pytest.mark.parametrize(("running", "is_beyond"), [(40, True), (0, False)])
def test_lives_beyond_the_records_are_called_an_extrapolation(write, running, is_beyond):
    rows = [f"{age},Failed" for age in (900, 200, 4100, 2500, 5200)] + ["6000,Running"] * running
    found = shipram.fit(write("a.csv", "\n".join(["Age,Event", *rows])), law="exponential")
    assert ("end at an age of 6,000 h" in "\n".join(found.about["findings"])) == is_beyond
    warnings = scenario(write, "{failure: {fitted: {table: a.csv, law: exponential}}}")
    assert ("extrapolation" in warnings) == is_beyond


def test_a_list_of_repair_times_gives_a_repair_to_paste(write):
    file = write("a.csv", "Repair time (h)\n3\n9\n6")
    about = shipram.fit(file, law="exponential", columns={"age": "Repair time (h)"}).about
    assert about["findings"][-1] == "  repair: {mean: 6}" and not about["warnings"]


def test_optimise_warns_if_its_best_age_lies_beyond_the_records(write):
    rows = [f"{age},Failed" for age in (900, 200, 4100, 2500, 5200)] + ["6000,Running"] * 40
    write("a.csv", "\n".join(["Age,Event", *rows]))
    part = {"failure": {"fitted": {"table": "a.csv", "law": "weibull", "shape": 1.2}}}
    part |= {"repair": {"fixed": 0}, "repair_cost": 10}
    part["maintenance"] = {"every": "$age", "reset_by_repair": True, "cost": 1}
    text = {"format": 1, "parameters": {"age": 6000}, "components": {"p": part}}
    text["measures"] = [{"measure": "upkeep_rate", "of": "p"}]
    plant = shipram.load(write("ship.yaml", json.dumps(text)))
    assert not plant.warnings and "extrapolation" in "\n".join(plant.notes)
    for highest, is_beyond in ((6000, False), (60_000, True)):
        warnings = shipram.optimise(plant, {"age": [2000, highest]}).about["warnings"]
        assert ("extrapolation" in "\n".join(warnings)) == is_beyond


@pytest.mark.parametrize(("early", "fewest", "most"), [(0, 0, 2), (0.25, 20, 20)])
def test_early_failures_mixed_with_wear_are_a_poor_fit(write, early, fewest, most):
    count = 0
    for draw in map(random.Random, range(20)):
        scales = (300 if draw.random() < early else 9000 for _ in range(150))
        lives = [(draw.weibullvariate(scale, 3), draw.uniform(0, 30_000)) for scale in scales]
        rows = (f"{min(pair):.1f},{'F' if pair[0] < pair[1] else 'S'}" for pair in lives)
        found = shipram.fit(write("a.csv", "\n".join(["Age,Event", *rows])), law="weibull")
        count += "does not fit" in "\n".join(found.about["warnings"])
    assert fewest <= count <= most


def meter_log(write, events):
    """`events` are a unit, a reading, an event and a mode."""
    rows = (f"U{unit},{hours:.0f},{event},{mode}" for unit, hours, event, mode in sorted(events))
    return write("log.csv", "\n".join(["Unit,Hour meter,Event,Failure mode", *rows]))


def renewals(draw, scale, shape, end):
    hours = 0.0
    while (hours := hours + draw.weibullvariate(scale, shape)) < end:
        yield hours


def power_law(draw, scale, shape, start, end):
    hazard = (start / scale) ** shape
    while (hours := scale * (hazard := hazard + draw.expovariate(1)) ** (1 / shape)) < end:
        yield hours


@pytest.mark.parametrize("law", [None, "weibull"])
def test_each_mode_gets_a_distribution_of_its_own(write, law):
    draw, events = random.Random(0), [(0, 777, "Failure", "Casing")]
    for unit in range(8):
        for mode, scale, shape in (("Bearing", 14_000, 4), ("Seal", 3000, 1)):
            events += [(unit, t, "Failure", mode) for t in renewals(draw, scale, shape, 60_000)]
        events.append((unit, 60_000, "Running", ""))
    found = shipram.fit(meter_log(write, events), law=law, start=0)
    shape = found.details.modes["Bearing"].parameter("shape")
    assert shape.low > 2 and found.details.modes["Casing"].name == "exponential"
    assert "  modes:" in found.about["findings"]


@pytest.mark.parametrize(("kept", "fewest", "most"), [(0, 0, 3), (0.5, 10, 10)])
def test_overhauls_that_do_not_renew_get_a_warning_under_a_model_of_repairs(
    write, kept, fewest, most
):
    count = 0
    for draw in map(random.Random, range(10)):
        events = []
        for unit in range(12):
            age = 0.0
            for start in range(0, 48_000, 12_000):
                times = power_law(draw, 10_000, 2.5, age, age + 12_000)
                events += [(unit, start + t - age, "Failure", "") for t in times]
                events.append((unit, start + 12_000, "Overhaul", ""))
                age = kept * (age + 12_000)
        found = shipram.fit(meter_log(write, events), start=0, repairs="minimal")
        count += "from renewal to renewal" in "\n".join(found.about["warnings"])
    assert fewest <= count <= most


@pytest.mark.parametrize("repairs", ["minimal", "kijima2"])
@pytest.mark.parametrize("has_early_failures", [False, True])
def test_a_bathtub_curve_suits_no_model_of_repairs(write, repairs, has_early_failures):
    draw, events = random.Random(0), []
    for unit in range(15):
        times = [*power_law(draw, 25_000, 4, 0, 40_000)]
        times += power_law(draw, 500, 0.3, 1, 40_000) if has_early_failures else ()
        events += [(unit, t, "Failure", "") for t in times] + [(unit, 40_000, "Running", "")]
    about = shipram.fit(meter_log(write, events), start=0, repairs=repairs).about
    assert ("does not fit" in "\n".join(about["warnings"])) == has_early_failures
    assert ("as it ages" in "\n".join(about["findings"])) != has_early_failures


@pytest.mark.parametrize(("repair", "is_often"), [(100, True), (2, False)])
def test_overhauls_that_are_often_skipped_get_a_warning(repair, is_often):
    engine = {"failure": {"weibull": {"shape": 3, "scale": 6600}}, "restores": 0}
    engine |= {"repair": {"mean": repair}, "maintenance": {"every": 12_000}}
    plant = shipram.build(components={"dg": engine}, horizon=30_000)
    warnings = shipram.simulate(plant, runs=10, engine="simpy").about["warnings"]
    assert ("is then skipped" in "\n".join(warnings)) == is_often


def test_units_that_a_population_adds_are_no_ship_of_their_own(write):
    file = write("log.csv", fleet(0, (150_000,) * 6, units=10))
    assert " differ (" not in "\n".join(shipram.fit(file, population=60, **DAYS).about["warnings"])


JOBS = "Work type,Failure mode,{}\nCM,Seal,2\nCM,Seal,4\nOverhaul,,50\nCM,Shaft,9\nCM,Shaft,21"


@pytest.mark.parametrize(("mode", "mean"), [({}, 9), ({"mode": "Seal"}, 3)])
def test_other_jobs_in_a_list_are_no_unfinished_repairs(write, mode, mean):
    file = write("jobs.csv", JOBS.format("Repair time"))
    found = shipram.fit(file, law="exponential", columns={"age": "Repair time"}, **mode)
    assert found.about["law"] == {"mean": mean}
    write("jobs.csv", JOBS.format("Took"))
    repair = {"table": str(file), "law": "exponential", "columns": {"age": "Took"}, **mode}
    plant = shipram.build(components={"p": {"failure": {"mean": 99}, "repair": {"fitted": repair}}})
    assert plant.components[0].repair.rate == pytest.approx(1 / mean)


def test_a_list_of_repair_times_keeps_its_mean(write):
    times = [*range(2, 19), 150, 300, 420]
    file, columns = write("a.csv", "\n".join(["TTR", *map(str, times)])), {"age": "TTR"}
    best = shipram.fit(file, columns=columns).details.laws[0]
    assert best.mean_life == pytest.approx(sum(times) / len(times), rel=0.1)
    assert "misses the mean" in str(shipram.fit(file, columns=columns, law="lognormal").about)


@pytest.mark.parametrize(("other", "count"), [("Mech. seal", 1), ("", 1), ("Shaft", 0)])
def test_the_block_by_mode_warns_of_failures_under_other_names(write, other, count):
    rows = [f"{age},Failed,{mode}" for age, mode in ((9, "Seal"), (4, other), (7, "Seal"))]
    about = shipram.fit(write("a.csv", "\n".join(["Age,Event,Failure mode", *rows]))).about
    assert "\n".join(about["warnings"]).count("do not count as") == count


def test_downtimes_of_a_few_whole_days_give_only_their_mean(write):
    days = [1, 2, 1, 1, 3, 2, 1, 4, 5]
    rows = [f"2021-0{n}-01,F,2021-0{n}-0{1 + each}" for n, each in enumerate(days, 1)]
    about = shipram.fit(write("a.csv", "\n".join(["Date,Event,Back in service", *rows]))).about
    assert about["repair"] == {"mean": pytest.approx(24 * sum(days) / len(days))}


def test_a_rare_mode_is_called_an_extrapolation(write):
    rows = [f"{100 * n},Failed,Seal" for n in range(1, 12)] + ["650,Failed,Bearing"]
    about = shipram.fit(write("a.csv", "\n".join(["Age,Event,Failure mode", *rows]))).about
    assert "many lives of Bearing end beyond" in "\n".join(about["findings"])


def log_of_two_modes(seed, is_replaced):
    draw, rows = random.Random(seed), ["Tag,Hour meter,Event,Mode"]
    scales = {"Seal": 5000, "Bearing": 7000}
    for unit in range(12):
        due = {mode: draw.weibullvariate(scale, 2.5) for mode, scale in scales.items()}
        while (now := min(due.values())) < 40_000:
            failed = min(due, key=due.get)
            rows.append(f"P{unit},{now:.0f},Failure,{failed}")
            for mode in scales if is_replaced else [failed]:
                due[mode] = now + draw.weibullvariate(scales[mode], 2.5)
        rows.append(f"P{unit},40000,Running,")
    return "\n".join(rows)


@pytest.mark.parametrize("mode", [None, "Bearing"])
@pytest.mark.parametrize("start", ["0", "first"])
@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_log_shows_whether_a_failure_renews_every_mode(write, mode, start, is_replaced):
    for seed in range(3):
        table = write("log.csv", log_of_two_modes(seed, is_replaced))
        options = {"mode": mode, "start": start, "law": "weibull"}
        unconfirmed = shipram.fit(table, **options).about["records"]["unconfirmed"]
        assert unconfirmed == ["--after-failure repaired"] * is_replaced
    confirmed = shipram.fit(table, after_failure="repaired", **options)
    assert not confirmed.about["records"]["unconfirmed"]


def test_wear_that_a_log_without_modes_hides_gets_a_warning(write):
    def count(is_replaced):
        logs = (
            re.sub(r",\w*$", "", log_of_two_modes(s, is_replaced), flags=re.M) for s in range(10)
        )
        fits = (shipram.fit(write("log.csv", text), start="0", law="weibull") for text in logs)
        return sum("--repairs" in "".join(fit.about["warnings"]) for fit in fits)

    assert count(is_replaced=False) >= 8
    assert count(is_replaced=True) <= 3


def test_a_mode_is_recovered_from_failures_that_are_found_at_inspections(write):
    def fit(step):
        draw, rows = random.Random(0), ["Last inspected,Found failed,Failure mode"]
        for _ in range(5000):
            lives = {"Bearing": draw.weibullvariate(9000, 2.5), "Seal": draw.expovariate(1 / 6000)}
            mode = min(lives, key=lives.get)
            start = lives[mode] // step * step
            rows.append(f"{start},{start + step},{mode}")
        return shipram.fit(write("found.csv", "\n".join(rows)), law="weibull", mode="Bearing").about

    # With 1,400 failures of this mode, the scale has a standard error of about 1.2 %.
    assert fit(2000)["law"]["weibull"]["scale"] == pytest.approx(9000, rel=0.04)
    assert "wide intervals" in fit(8000)["warnings"][0]
    assert not fit(2000)["warnings"]


def test_units_that_fail_together_get_a_warning(write):
    def with_common_causes(seed):
        head, *rows = fleet(seed).split("\n")
        return "\n".join([head, *rows, *(re.sub(r"Fan \d", "Fan 9", row) for row in rows[::12])])

    assert warned(write, "common cause", map(with_common_causes, range(10))) == 10
    assert warned(write, "common cause", map(fleet, range(50))) == 0


@pytest.mark.parametrize("is_renewed", [False, True])
def test_minimal_repair_of_old_units_is_compared_with_renewal(write, is_renewed):
    def log(seed):
        draw, rows = random.Random(seed), ["Tag,Hour meter,Event"]
        for unit in range(8):
            hours = 25_000.0
            rows.append(f"DG{unit},25000,Entry")
            while hours < 60_000:
                hazard = (hours / 12_000) ** 2 + draw.expovariate(1)
                hours = (
                    hours + draw.weibullvariate(5000, 2.5) if is_renewed else 12_000 * hazard**0.5
                )
                rows.append(
                    f"DG{unit},{hours:.0f},Failure" if hours < 60_000 else f"DG{unit},60000,Running"
                )
        return "\n".join(rows)

    fits = (shipram.fit(write("log.csv", log(seed)), repairs="minimal") for seed in range(10))
    count = sum("Use --repairs new." in fit.about["findings"][-1] for fit in fits)
    assert count >= 9 if is_renewed else count <= 1


@pytest.mark.parametrize(("factor", "counts"), [(1, range(2)), (0.6, range(9, 11))])
def test_ships_are_compared_under_a_model_of_repairs(write, factor, counts):
    def log(seed):
        draw, rows = random.Random(seed), ["Vessel,Tag,Hour meter,Event"]
        for ship, unit in itertools.product("ABCD", range(3)):
            hazard, scale = 0.0, 10_000 * (factor if ship == "B" else 1)
            while (age := scale * (hazard := hazard + draw.expovariate(1)) ** 0.5) < 30_000:
                rows.append(f"{ship},DG{unit},{age:.0f},Failure")
            rows.append(f"{ship},DG{unit},30000,Running")
        return "\n".join(rows)

    tables = (write("log.csv", log(seed)) for seed in range(10))
    fits = (shipram.fit(table, repairs="minimal", start="0") for table in tables)
    assert sum("the ships differ" in "".join(fit.about["warnings"]) for fit in fits) in counts


def test_sharp_wear_that_many_failures_show_is_still_ranked(write):
    draw = random.Random(0)
    ages = [min(draw.expovariate(1 / 5000), draw.weibullvariate(6000, 40)) for _ in range(200)]
    table = write("a.csv", "\n".join(["Age,Status", *(f"{age:.1f},Failed" for age in ages)]))
    assert shipram.fit(table).about["law"]["wear"]["shape"] == 20


def test_a_spike_at_the_last_failures_is_not_offered_as_wear(write):
    for seed in range(40):
        draw = random.Random(seed)
        ages = [(draw.expovariate(1 / 5000), draw.uniform(4000, 12_000)) for _ in range(40)]
        rows = [f"{min(pair):.0f},{'Failed' if pair[0] < pair[1] else 'Running'}" for pair in ages]
        law = shipram.fit(write("a.csv", "\n".join(["Age,Status", *rows]))).about["law"]
        assert law.get("wear", {}).get("shape", 1) < 19.9


def test_a_fit_to_few_failures_says_how_far_the_likely_distributions_differ(write):
    rows = ["900,F", "200,F", "4100,F", "2500,F", "700,F", "5200,F", *["6000,S"] * 12]
    about = shipram.fit(write("a.csv", "\n".join(["Age,Event", *rows]))).about
    findings = "\n".join(about["findings"])
    assert "rests on 6 failures" in findings and "Their means range from" in findings


def log_with_repairs(seed, factor):
    """`factor` gives the median repair time of a ship at a reading."""
    draw, rows = random.Random(seed), ["Vessel,Running hours,Event,Downtime (h)"]
    for ship in "ABCD":
        now = 0.0
        while (now := now + draw.expovariate(1 / 1000)) < 40_000:
            hours = factor(ship, now) * draw.lognormvariate(0, 0.7)
            rows.append(f"{ship},{now:.0f},Failure,{hours:.2f}")
        rows.append(f"{ship},40000,Running,")
    return "\n".join(rows)


@pytest.mark.parametrize(
    ("factor", "words", "counts"),
    [
        (lambda ship, now: 30 if ship == "B" else 8, "differ among the ships", {20}),
        (lambda ship, now: 30 if now > 20_000 else 8, "change with the reading", {20}),
        # At a rate of 1 %, more than 2 in 20 has a probability of 0.001.
        (lambda ship, now: 8, "the repair times", {0, 1, 2}),
    ],
)
def test_repair_times_that_differ_get_a_warning(write, factor, words, counts):
    tables = (write("log.csv", log_with_repairs(seed, factor)) for seed in range(20))
    found = (shipram.fit(table, law="exponential", start=0).about for table in tables)
    assert sum(any(words in each for each in about["warnings"]) for about in found) in counts


@pytest.mark.parametrize(("repairs", "is_warned"), [("minimal", True), (None, False)])
def test_modes_whose_repair_times_differ_get_a_warning_if_they_are_pooled(
    write, repairs, is_warned
):
    modes = [("Seal", 2), ("Shaft", 40)] * 15
    rows = [f"{i * 900 + i % 7 * 90},{m},{h + i % 3}" for i, (m, h) in enumerate(modes, 1)]
    table = write("log.csv", "\n".join(["Hour meter,Failure mode,Downtime (h)", *rows]))
    warnings = shipram.fit(
        table, columns={"reading": "Hour meter"}, repairs=repairs, start=0
    ).about["warnings"]
    assert any("differ among the failure modes" in each for each in warnings) == is_warned


@pytest.mark.parametrize(
    ("rows", "mean", "warnings"),
    [
        ("A,12000,3,40\nB,9000,0,0\nC,14000,5,60", 12.5, 0),
        ("A,12000,4,40", 10, 0),
        ("A,12000,3,40\nB,9000,2,\nC,14000,5,60", 12.5, 1),
        ("A,12000,3,40\nB,9000,0,20\nC,14000,5,60", 15, 1),
        ("A,12000,3,40\nC,14000,5,60\nTotal,26000,8,100", 12.5, 0),
    ],
)
def test_totals_give_the_mean_repair_time_if_their_downtime_is_named(write, rows, mean, warnings):
    table = write("totals.csv", f"Ship,Exposure (h),Failures,Downtime (h)\n{rows}")
    unnamed = shipram.fit(table).about
    assert unnamed["repair"] is None and "--column 'downtime=" in unnamed["warnings"][0]
    about = shipram.fit(table, columns={"downtime": "Downtime (h)"}).about
    assert about["repair"] == {"mean": pytest.approx(mean)}
    assert len(about["warnings"]) == warnings


def remarks_on(table, **options):
    about = shipram.fit(table, **options).about
    return "\n".join([*about["warnings"], *about["findings"]])


@pytest.mark.parametrize(
    ("heading", "is_by_calendar"),
    [("Age (years)", True), ("Days", True), ("Age (h)", False), ("Kilohours", False)],
)
def test_ages_in_days_or_years_are_taken_as_calendar_time(write, heading, is_by_calendar):
    table = write("a.csv", f"{heading},Event\n3.1,F\n1.2,F\n4.6,S\n2.5,F")
    remarks = remarks_on(table, columns={"age": heading})
    assert ("seem to be calendar hours" in remarks) == is_by_calendar


@pytest.mark.parametrize("event", ["Failure", "Overhaul"])
def test_a_log_without_overhauls_is_pointed_out(write, event):
    rows = f"A,2021-03-01,Failure\nA,2021-09-01,{event}\nB,2021-05-01,Failure\nB,2022-01-05,Failure"
    table = write("a.csv", f"Tag,Date,Event\n{rows}")
    assert ("have no overhaul" in remarks_on(table, start="2021-01-01")) == (event == "Failure")
    fitted = "{fitted: {table: a.csv, law: exponential, start: 2021-01-01}}"
    keys = f"failure: {fitted}, repair: {{mean: 5}}, maintenance: {{every: 900, duration: 4}}"
    scenario = write("s.yaml", f"format: 1\nhorizon: 1 y\ncomponents:\n  a: {{{keys}}}")
    warnings = shipram.load(scenario).warnings
    assert any("have no overhaul" in each for each in warnings) == (event == "Failure")


@pytest.mark.parametrize(("cause", "is_warned"), [("Seized", True), ("Scheduled", False)])
def test_an_overhaul_that_names_a_defect_gets_a_warning(write, cause, is_warned):
    rows = f"0,Installed,\n900,Failure,Leak\n1500,Overhaul,{cause}\n2000,Running,"
    table = write("a.csv", f"Hour meter,Event,Cause\n{rows}")
    assert (f"'{cause}'. Such a row" in remarks_on(table)) == is_warned


def test_a_scrapped_unit_must_be_confirmed_as_not_failed(write):
    table = write("a.csv", "Age (h),Status\n900,Failed\n400,Scrapped\n700,Running")
    assert shipram.fit(table).about["records"]["unconfirmed"] == ["--event Scrapped=removal"]
    assert not shipram.fit(table, events={"Scrapped": "failure"}).about["records"]["unconfirmed"]


@pytest.mark.parametrize(("days", "is_warned"), [(0, True), (9, False)])
def test_short_repairs_between_two_dates_get_a_warning(write, days, is_warned):
    rows = [f"2021-0{m}-01,Failure,2021-0{m}-{1 + days + m % 2:02}" for m in range(2, 9)]
    table = write("a.csv", "\n".join(["Date,Event,Back in service", *rows]))
    assert ("are whole days" in remarks_on(table, start="2021-01-01")) == is_warned


def test_the_long_repairs_of_one_mode_are_not_taken_for_placeholders(write):
    jobs = [("Liner", 200) if i % 5 == 0 else ("Sensor", 2) for i in range(40)]
    rows = [f"{900 * i},Failure,{mode},{hours + i % 3}" for i, (mode, hours) in enumerate(jobs, 1)]
    header = "Hour meter,Event,Failure mode,Downtime (h)\n0,Installed,,"
    assert "placeholder" not in remarks_on(write("a.csv", "\n".join([header, *rows])))


@pytest.mark.parametrize("months", [range(4, 11), range(1, 13)])
def test_months_in_which_no_unit_ever_fails_get_a_warning(write, months):
    dates = [f"{2018 + year}-{month:02}-{3 + 5 * year:02}" for year in range(5) for month in months]
    table = write("a.csv", "\n".join(["Date,Event", *(f"{date},Failure" for date in dates)]))
    remarks = remarks_on(table, start="2018-01-01", law="weibull")
    assert ("fail between October and April" in remarks) == (len(months) < 12)
    assert ("in no year" in remarks) == (len(months) < 12)


def test_wear_beside_many_random_failures_is_not_hidden_by_the_weibull_shape(write):
    draw = random.Random(1)
    lives = [min(draw.expovariate(1 / 4000), draw.weibullvariate(9000, 9)) for _ in range(200)]
    lives += [draw.expovariate(1 / 300) for _ in range(15)]
    table = write("a.csv", "\n".join(["Age (h),Event", *(f"{life:.1f},F" for life in lives)]))
    assert "wears out, beside its random failures" in remarks_on(table)
