"""A report gives one value for each quantity: on its first screen, in its sections and files."""

import math
import time
from unittest.mock import patch

import pytest
from support.every_key import FAMILIES, documents
from support.report_pages import SUBTITLE, TILES, ReportPage, figures_in
from support.reports import SCENARIOS, built, report_on, reported

import shipram
from shipmodel.effort import Allowance, within


def names_in(scenario):
    return [*scenario.logic.nodes, *(each.name for each in (*scenario.stores, *scenario.tasks))]


def assert_consistent(report):
    assert not report.page.contradictions(names_in(report.scenario))
    answers = {(row["measure"], row["of"], *_when(row)): row for row in report.sheets["answers"]}
    for row in report.validation.to_dict()["results"]:
        values = [row[side]["value"] for side in ("exact", "compiled")]
        shown = answers[row["measure"], row["of"], *_when(row)]["value"]
        assert shown in [value if value is None else float(value) for value in values]
    targets = report.validation.about.get("targets", ())
    for target, line in zip(targets, report.page.first.get("Targets", ()), strict=True):
        answer = answers[target["measure"], target["of"], *_when(target)]
        assert answer["value"] == target["value"]
        limit = target.get("at_most", target.get("at_least"))
        if answer.get("low", limit) < limit < answer.get("high", limit):
            assert line.startswith("cannot tell")


def _when(row):
    return row.get("at"), row.get("hits"), tuple(row.get("during", ()))


@pytest.mark.parametrize("name", [*SCENARIOS, "layout_integrated", "steering_tree", "degradation"])
def test_every_number_on_the_first_screen_equals_the_one_in_its_section(name):
    report = report_on(name)
    assert figures_in(report.page.text(TILES))
    assert_consistent(report)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_first_screen_equals_the_sections_whatever_the_keys(tmp_path, family):
    limits = shipram.Limits(states=3000, events=50_000)
    for document in documents(tmp_path, [family], 2):
        assert_consistent(reported(shipram.build(document), runs=40, limits=limits))


def test_the_check_notices_any_changed_number_and_a_new_tile():
    report = report_on("simulated")
    first, nav, rest = report.markup.partition("<nav>")
    head, title, first = first.partition("</h1>")
    names = names_in(report.scenario)
    numbers = {
        figure.value for part in report.page.first for figure in figures_in(report.page.text(part))
    }
    assert len(numbers) > 10
    for number in numbers:
        changed = first.replace(number, f"{number}777")
        assert ReportPage(head + title + changed + nav + rest).contradictions(names)
    hours = figures_in(report.page.first[TILES][1])[0].value
    tile = f'<div class="tile"><b>{hours} h</b>Hours at the quay<small></small></div>'
    assert ReportPage(head + title + tile + first + nav + rest).contradictions(names)


def total(report, sheet, column):
    return sum(row[column] for row in report.sheets[sheet])


@pytest.mark.parametrize("runs", [200, None], ids=["same runs", "runs of their own"])
def test_each_breakdown_adds_up_to_the_answer(monkeypatch, runs):
    """Without a number of runs, each study makes as many as its share of a small effort allows."""
    monkeypatch.setattr("shipram.api.reviewing._EFFORT", 0.002)
    monkeypatch.setattr("shipram.api.report._EFFORT_OF_ANSWERS", (300, 1e8))
    report = report_on("simulated") if runs else reported(built("simulated"), runs=None)
    assert_consistent(report)
    answers = {row.measure: pytest.approx(row.compiled.value) for row in report.validation}
    assert all(row.exact.value is None for row in report.validation)
    for sheet in ("downtime", "downtime waits"):
        assert total(report, sheet, "hours") == answers["downtime"]
        assert total(report, sheet, "outages") == answers["failures"]
        assert total(report, sheet, "shortfall") == answers["shortfall"]
    assert total(report, "costs", "loss") == answers["loss"]
    levels = report.sheets["capacity"]
    assert sum(row["hours"] for row in levels if row["capacity"] < 4) == answers["downtime"]
    assert sum(row["share"] for row in levels) == pytest.approx(1)
    assert report.sheets["tornado"][0]["first"] == answers["shortfall"]  # the design's own life
    (service,) = report.sheets["availability"]
    assert 2 * service["hours"] == answers["downtime"]
    shortfall = next(row.compiled.value for row in report.validation if row.measure == "shortfall")
    assert all(row["gain"] <= shortfall for row in report.sheets["remedies"])
    for row in (*report.sheets["downtime"], *levels):
        assert row["hours_low"] <= row["hours"] <= row["hours_high"]
    (loss,) = (
        line
        for line in report.page.sections["All answers"]
        if "loss of sail" in line and "answer:" in line
    )
    assert figures_in(loss)[-1] in figures_in(report.page.sections["Costs"][0])


def test_simulated_causes_add_up_to_an_exact_answer():
    report = report_on("phases")
    assert total(report, "downtime", "hours") == pytest.approx(report.validation[0].exact.value)


def test_the_page_has_the_95_percent_interval_of_the_runs_that_were_validated():
    report = report_on("simulated")
    alone = shipram.simulate(report.scenario, runs=200, workers=1)
    for shown, row, verdict in zip(
        report.sheets["answers"], alone, report.validation, strict=False
    ):
        assert (shown["low"], shown["high"]) == pytest.approx((row.low, row.high))
        assert verdict.compiled.low < shown["low"] and shown["high"] < verdict.compiled.high


@pytest.mark.parametrize("seconds", [0, 3, 100], ids=["ample", "short", "spent at once"])
def test_a_time_limit_is_named_and_leaves_the_page_consistent(seconds):
    """The clock moves only when progress is reported, by so many seconds each time."""
    now = [0.0]

    def tick(*_):
        now[0] += seconds

    with patch.object(time, "monotonic", lambda: now[0]):
        report = reported(built("simulated"), time_limit=60, progress=tick)
    assert_consistent(report)
    said, about = report.page.text("Time limit"), report.validation.about
    if not seconds:
        assert not said and "cut_short" not in about
        return
    assert "cut short" in said and "left out" in said and "the sensitivity" in said
    assert "tornado" in about["cut_short"] and "the time limit cut short" in repr(report.validation)
    assert any("time limit left out" in str(row["it is"]) for row in report.sheets["about"])
    if seconds == 100:
        assert "cut short the verification" in said and "Hours down" in report.page.text(TILES)


def test_a_target_is_not_met_beside_a_range_that_holds_it():
    """The limits lie within the 95 % interval, between it and the verdict's, and beyond both."""
    report = report_on("simulated")
    shown, judged = report.sheets["answers"][0], report.validation[0].compiled
    limits = (
        shown["value"],
        (shown["high"] + judged.high) / 2,
        1.01 * judged.high,
        0.99 * judged.low,
    )
    targets = [{"measure": "shortfall", "of": "power", "at_most": limit} for limit in limits]
    again = reported(built("simulated", targets=targets))
    assert_consistent(again)
    inside, between, above, below = again.page.first["Targets"]
    assert inside.startswith("cannot tell") and inside.endswith("MW × h).")
    assert between.startswith("cannot tell") and "wider interval, which holds the limit" in between
    assert above.startswith("met") and above.endswith("MW × h).")
    assert below.startswith("missed") and below.endswith("MW × h).")


def test_a_value_is_written_as_its_target_is_and_on_the_right_side_of_it():
    """The crane is down for 10 of 2,010 h. The flow is up for 990/1030 * 0.99 * 1000/1001."""
    targets = report_on("phases").page.text("Targets")
    assert "met Mean unavailability of crane must be at most 2 %, and is 0.50 %." in targets
    targets = report_on("long run").page.text("Targets")
    assert targets == "met Steady availability of flow must be at least 95.06 %, and is 95.0603 %."


def test_years_and_horizons_are_named():
    """A voyage has 1,440 h at sea, five of them make a year, and the cooler is down for 1 %."""
    report = report_on("phases")
    assert report.page.text(SUBTITLE).startswith(
        "2 components, over 5 years from new. A figure for a year is the average over that time. "
        "Only the 7,200 h a year during sea count"
    )
    assert report.page.first[TILES][:2] == [
        "Availability of ship during sea: 99.00 %",
        "Hours down a year: 72.0 h",
    ]
    assert "during sea in 5 years must be at most 200 h, and is 360 h." in report.page.text(
        "Targets"
    )
    assert report.page.first["Other functions"] == [
        "crane: 99.50 %; down for 43.6 h a year, in 4.36 outages."
    ]
    assert "a year, averaged over 5 years" in report.page.text("Causes")
    assert {row["period_hours"] for row in report.sheets["downtime"]} == {5 * 8760}
    assert {row["period_hours"] for row in report.sheets["availability"]} == {8760}


def test_a_part_that_is_needed_only_in_port_is_no_single_point_of_failure_at_sea():
    page = report_on("phases").page
    assert page.first["Single points of failure"][0] == (
        "ship during sea is lost by one single failure: cooler."
    )
    assert "ship has 2 single points of failure: cooler and crane." in page.sections["Redundancy"]


def test_a_store_is_used_in_all_phases_whatever_the_measures_count():
    """A life and a repair take 2,190 h together, so four parts are used in a year."""
    statements = report_on("store").page.sections["Spares and crews"]
    (used,) = (line for line in statements if "parts used in 1 year" in line)
    assert float(figures_in(used)[-1].value) == pytest.approx(4, rel=0.15)


def test_common_causes_and_failure_modes_are_not_counted_as_components(command, write):
    page = report_on("common cause").page
    assert page.text(SUBTITLE).startswith("2 components, over 1 year from new.")
    assert page.text("Single points of failure") == (
        "cooling is lost by one common cause: cc[pump1, pump2]."
    )
    file = write("plant.yaml", "format: 1" + SCENARIOS["common cause"])
    assert command("check", file, "--json")[1]["results"][0]["components"] == 2
    modes = {name: {"failure": {"mean": 100}} for name in ("leak", "wear")}
    valve = {"copies": 3, "failure": {"probability": 0.1}}
    group = {"members": ["valve1", "valve2", "valve3"], "beta": 0.1}
    plant = shipram.build(
        horizon=1, components={"pump": {"modes": modes}, "valve": valve}, common_cause={"cc": group}
    )
    assert "4 components" in repr(plant)


def test_the_range_of_an_uncertain_answer_is_from_p10_to_p90():
    """The life is lognormal, so the percentiles of the unreliability follow from its own."""
    report = report_on("uncertain")
    (row,) = report.sheets["uncertainty"]
    ratio = math.log1p(-row["p90"]) / math.log1p(-row["p10"])
    assert ratio == pytest.approx(3 ** (2 * 1.2816 / 1.6449), rel=0.1)
    span, chance = report.page.first["Doubt in the data"]
    *_, low, high = figures_in(span)
    assert low.percent and high.percent
    assert float(low.value) == pytest.approx(100 * row["p10"], rel=0.03)
    assert float(high.value) == pytest.approx(100 * row["p90"], rel=0.03)
    assert row["nominal"] == report.validation[0].exact.value
    assert 50 < float(figures_in(chance)[0].value) < 90  # the limit lies between P50 and P90


def test_only_remedies_that_help_are_advised_and_the_best_first():
    """The valve is alone with its crew, so a second repairer does nothing."""
    report = report_on("long run")
    advised = [line.partition(":")[0] for line in report.page.first["Best remedies"]]
    assert advised == ["Duplicate supply", "End the logistic delay of supply", "Duplicate pump"]
    assert "Add a repairer to team" in report.page.text("Remedies")
    assert report.page.text("Single points of failure") == (
        "flow is lost by any of 3 single failures: supply, pump or valve."
    )


def test_a_study_that_is_done_is_kept_although_its_time_is_up():
    """Its warnings are looked for afterwards, by an exact method that heeds the clock."""
    plant = built("simulated")
    allowance = Allowance()

    def end_the_time(_, done, total):
        if done:
            allowance.deadline = 0.0

    with within(allowance):
        assert shipram.downtime(plant, runs=20, workers=1, progress=end_the_time).rows
    assert allowance.deadline == 0
