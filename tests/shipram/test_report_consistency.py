"""A report gives one value for each quantity: on its first screen, in its sections and files."""

import math
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import MagicMock, patch

import pytest
import yaml
from support.building import unit
from support.every_key import FAMILIES, documents
from support.report_pages import SUBTITLE, TILES, ReportPage, figures_in

import shipram
from shipmodel.effort import Allowance, within
from shipram.presentation.page import Page
from shipram.presentation.report import causes, closing, remedies, studies, topics, writing
from shipram.presentation.report.review import Review

SCENARIOS = {
    "common cause": """
horizon: 1 y
components: {pump: {copies: 2, failure: {mean: 2000}, repair: {mean: 20}}}
common_cause: {cc: {members: [pump1, pump2], beta: 0.1}}
functions: {cooling: {any: [pump1, pump2]}}
measures: [{measure: mean_availability, of: cooling}]
""",
    "phases": """
horizon: 5 y
voyage: {phases: [{name: sea, duration: 60 d}, {name: port, duration: 13 d, port: true}]}
components:
  cooler: {failure: {mean: 990}, repair: {mean: 10}}
  crane: {failure: {mean: 2000}, repair: {mean: 10}}
functions: {ship: {by_phase: {sea: cooler, port: crane}}}
measures:
  - {measure: [downtime, failures], of: ship, during: sea}
  - {measure: mean_unavailability, of: crane}
targets:
  - {measure: downtime, of: ship, during: sea, at_most: 200 h}
  - {measure: mean_unavailability, of: crane, at_most: 2 %}
""",
    "store": """
horizon: 1 y
voyage: {phases: [{name: depart, duration: 1 h}, {name: rest, duration: 729 h}]}
stores: {kits: {stock: 99, lead_time: {fixed: 60 d}}}
components: {vfd: {failure: {mean: 2182}, repair: {mean: 8}, store: kits}}
measures: [{measure: mean_unavailability, of: vfd, during: depart}]
""",
    "simulated": """
horizon: 2 y
parameters: {life: {value: 2000, range: [2000, 4000]}}
crews: {team: 1}
stores: {kits: {stock: 1, lead_time: {fixed: 30 d}}}
components:
  dg:
    copies: 3
    capacity: 2 MW
    failure: {weibull: {shape: 2, scale: $life}}
    repair: {mean: 40}
    crew: team
    store: kits
    maintenance: {every: 1500, duration: 8, crew: team}
capacities: {power: {sum: [dg1, dg2, dg3], demand: 4 MW}}
tasks: {sail: {levels: [{when: power, degree: 1}], cost_per_hour: 1000, cost_per_loss: 5000}}
measures:
  - {measure: [shortfall, downtime, failures], of: power}
  - {measure: loss, of: sail}
targets: [{measure: shortfall, of: power, at_most: 5000}]
""",
    "uncertain": """
horizon: 1000
components: {seal: {failure: {mean: 100000}, error_factor: 3}}
measures: [{measure: unreliability, of: seal}]
targets: [{measure: unreliability, of: seal, at_most: 2 %}]
""",
    "long run": """
crews: {team: 1}
components:
  supply: {failure: {mean: 990}, repair: {mean: 10}, delay: {mean: 30}}
  pump: {failure: {mean: 990}, repair: {mean: 10}}
  valve: {failure: {mean: 1000}, repair: {mean: 1}, crew: team}
functions: {flow: {all: [valve, pump, supply]}}
measures: [{measure: steady_availability, of: flow}]
targets: [{measure: steady_availability, of: flow, at_least: 95.06 %}]
""",
}


class Report(NamedTuple):
    scenario: shipram.Scenario
    markup: str
    page: ReportPage
    sheets: dict
    validation: shipram.Validation


def reported(scenario, **options):
    """The report without its pictures, which take most of the time; and its sheets as records."""
    sheets = {}

    def keep(tables):
        sheets.update(tables)
        return b""

    painters = ("picture_of", "bars_picture", "layout_picture", "new_axes", "paint")
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patches:
        for module in (causes, closing, remedies, studies, topics, writing):
            for name in (name for name in painters if hasattr(module, name)):
                patches.setattr(module, name, MagicMock())
        patches.setattr(causes, "add_over_time", lambda page, review: None)
        patches.setattr(writing, "_add_sheets", lambda *_: None)
        patches.setattr(Page, "figure", lambda *_: None)
        patches.setattr("shipram.api.report.workbook", keep)
        file = Path(folder, "report.html")
        options = {"runs": 200, "neighbours": False, "workers": 1} | options
        validation = shipram.report(scenario, file, tables=file.with_suffix(".xlsx"), **options)
        markup = file.read_text(encoding="utf-8")
    return Report(scenario, markup, ReportPage(markup), sheets, validation)


def built(name, **changes):
    return shipram.build(yaml.safe_load(SCENARIOS[name]) | changes)


@cache
def report_on(name):
    return reported(built(name) if name in SCENARIOS else shipram.example(name))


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
    assert all(row["gain"] <= service["hours"] for row in report.sheets["remedies"])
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
    with within(Allowance(deadline=0.0)):
        assert shipram.downtime(plant, runs=20, workers=1).rows


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        (
            [(0.5, 0.4, 0.6), (0.3, 0.01, 0.38), (0.1, 0.05, 0.15), (0.09, 0.08, 0.1)],
            "Of the hours down: a 50 % (40 to 60 %), b 30 % (1 to 38 %) and c 10 % (5 to 15 %).",
        ),
        (
            [(0.6, 0.5, 0.7), (0.3, 0.2, 0.4), (0.1, 0.03, 0.2)],
            "Of the hours down: a 60 % (50 to 70 %) and b 30 % (20 to 40 %).",
        ),
        (
            [(0.6, 0.5, 0.7), (0.2, 0.0, 0.3), (0.1, 0.0, 0.2), (0.1, 0.0, 0.55)],
            "Of the hours down: a 60 % (50 to 70 %); the runs cannot tell which is first.",
        ),
        ([(0.9, 0.8, 1.0), (0.004, 0.003, 0.005)], "Of the hours down: a 90 % (80 to 100 %)."),
        (
            [(0.6, 0.2, 1.0), (0.4, 0.0, 0.8)],
            "The runs saw too few outages to name the components.",
        ),
    ],
    ids=["a vague second", "a vague last", "an unnamed rival", "a tiny second", "all vague"],
)
def test_no_cause_is_passed_over_for_a_smaller_one(monkeypatch, shares, expected):
    rows = [
        {"component": name, "hours": share, "share": share, "share_low": low, "share_high": high}
        for name, (share, low, high) in zip("abcd", shares, strict=False)
    ]
    monkeypatch.setattr(Review, "causes", lambda _: rows)
    plant = shipram.build(horizon=100, components={"a": unit(0.1, 1)})
    assert reported(plant, runs=20).page.first["Main causes"][0] == expected
