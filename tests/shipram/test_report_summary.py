"""What the first screen says, when a report's findings are replaced by known ones."""

import math
from dataclasses import replace

import pytest
from scipy import integrate
from support.report_pages import SUBTITLE, TILES, ReportPage
from support.reports import report_on, reported

import shipram
from shipmodel.model.measures import Query
from shipmodel.results import Row
from shipram.presentation.page import Page
from shipram.presentation.report.review import Review
from shipram.presentation.report.summary import add_summary
from shipram.studies.estimate import Estimate
from shipram.studies.redundancy import SingleLoss
from validation.neighbour import Neighbour
from validation.verdicts import AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION


def first_screen(name, **changes):
    page = Page(name)
    add_summary(page, replace(report_on(name).review, **changes))
    page.contents()
    return ReportPage(page.html()).first


def with_verdicts(name, verdicts, **changes):
    validation = report_on(name).validation
    rows = zip(validation, verdicts, strict=True)
    return replace(validation, rows=tuple(replace(r, verdict=v, **changes) for r, v in rows))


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
    assert first_screen("long run")["Main causes"][0] == expected


def test_the_waits_are_named_in_order():
    """Of 51 h down for each failure of the three, 30 h are the supply's delay."""
    waits = first_screen("long run")["Main causes"][1]
    assert waits.startswith("Meanwhile the units are in the logistic delay (")
    assert " or under repair (" in waits


def test_exact_criticalities_that_tie_are_not_put_down_to_runs(monkeypatch):
    rows = [{"component": name, "criticality": 0.75} for name in "ab"]
    monkeypatch.setattr(Review, "criticalities", lambda _: rows)
    (line,) = first_screen("long run", downtime=None)["Main causes"]
    assert line.endswith("hangs on each: a 75 % and b 75 %.")


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ([AGREES] * 3, "yes Simulation confirms the exact values to ±5 %: 3 of 3 agree."),
        (
            [AGREES, AGREES, DISAGREES],
            "no The checks disagree on 1 of 3 figures. Do not rely on this report.",
        ),
        (
            [AGREES, NO_SECOND_OPINION, NO_SECOND_OPINION],
            "in part Of 3 figures, 1 is confirmed to ±5 % and 2 are only simulated.",
        ),
        (
            [INCONCLUSIVE] * 3,
            "inconclusive Of 3 figures, 3 are solved, but simulated too roughly to confirm.",
        ),
        (
            [NO_SECOND_OPINION] * 3,
            "no second opinion The figures are only simulated, as no exact method reaches this "
            "scenario.",
        ),
    ],
)
def test_the_confirmation_follows_the_verdicts(verdicts, expected):
    validation = with_verdicts("phases", verdicts)
    assert first_screen("phases", validation=validation)["Confirmed?"] == [expected]


def test_a_confirmed_simplified_plant_confirms_in_part():
    row = report_on("phases").validation[0]
    neighbour = Neighbour(row.exact, row.compiled, AGREES, None, {})
    validation = with_verdicts("phases", [NO_SECOND_OPINION] * 3, neighbour=neighbour)
    (line,) = first_screen("phases", validation=validation)["Confirmed?"]
    assert line.startswith("in part") and "For 3 of 3, a simplified plant" in line


def test_only_the_target_whose_checks_disagree_says_so():
    validation = with_verdicts("phases", [DISAGREES, AGREES, AGREES])
    ship, crane = first_screen("phases", validation=validation)["Targets"]
    assert ship.endswith("The checks disagree on this figure.") and "disagree" not in crane


def test_the_subtitle_says_what_the_ranges_and_the_data_are():
    review = report_on("common cause").review
    notes = ("First.", "Illustrative data.", "More illustrative data.")
    exact = {"results": {}, "downtime": None, "ranking": None, "remedies": None}
    scenario = replace(review.scenario, notes=notes)
    assert first_screen("common cause", scenario=scenario, **exact)[SUBTITLE] == [
        "2 components, over 1 year from new. Illustrative data."
    ]
    assert "Ranges are 95 % intervals" in first_screen("common cause")[SUBTITLE][0]
    query = Query("mttf", "cooling")
    bracket = Row.answering(query, value=2.0, low=1.0, high=3.0, bracket=True)
    answers = review.answers | {query.key: bracket}
    assert "rigorous bracket" in first_screen("common cause", answers=answers)[SUBTITLE][0]


def test_the_tiles_are_the_service_and_the_leading_measure():
    labels = [tile.partition(":")[0] for tile in first_screen("simulated")[TILES]]
    assert labels == [
        "Availability of power",
        "Hours down a year",
        "Outages a year",
        "Expected shortfall of power in 2 years",
    ]
    review = report_on("simulated").review
    assert len(first_screen("simulated", leading=review.scenario.measures[1])[TILES]) == 3


def test_a_tile_has_the_digits_of_the_target_on_the_same_figure():
    assert first_screen("long run")[TILES][0] == "Availability of flow: 95.0603 %"
    review = report_on("phases").review
    hours, outages = review.scenario.measures[:2]
    target = review.scenario.targets[0]
    targets = replace(target, value=72.0), replace(target, query=outages, value=7.0)
    answers = review.answers | {
        hours.key: Row.answering(hours, value=72.004),
        outages.key: Row.answering(outages, value=7.0002),
    }
    scenario = replace(review.scenario, horizon=8760.0, targets=targets)
    tiles = first_screen("phases", scenario=scenario, answers=answers)[TILES]
    assert tiles[1:] == ["Hours down a year: 72.004 h", "Outages a year: 7.0002"]


@pytest.mark.parametrize(
    ("gains", "advice"),
    [
        (
            [Estimate(0.1, -0.1, 0.3, "simulated", 99), Estimate(-2, -3, -1, "simulated", 99)],
            "; more --runs may show one that does",
        ),
        ([Estimate(-0.2, -0.3, -0.1, "simulated", 99)], ""),
        ([Estimate.exactly(1e-9)], ""),
    ],
    ids=["open", "harmful", "negligible"],
)
def test_no_remedy_is_advised_unless_it_surely_helps(gains, advice):
    found = report_on("long run").review.remedies
    tried = tuple(replace(found.tried[0], gain=gain, helps=False) for gain in gains)
    assert first_screen("long run", remedies=replace(found, tried=tried))["Best remedies"] == [
        f"No change that was tried surely helps{advice}."
    ]


def test_single_points_are_given_for_each_function_with_their_kinds(monkeypatch):
    found = report_on("phases").review.redundancy
    checked = [
        replace(found.functions[0], name="safe", lost_by=()),
        replace(found.functions[0], name="open", lost_by=("aft", "cooler")),
    ]
    monkeypatch.setattr(Review, "checked_functions", lambda _: checked)
    losses = (*found.losses, SingleLoss("aft", "compartment", (), ()))
    lines = first_screen("phases", redundancy=replace(found, losses=losses))
    assert lines["Single points of failure"] == [
        "open is lost by any of 2 single failures, including compartments: cooler or aft.",
        "None for safe.",
    ]


def test_single_points_are_of_failures_unless_only_hits_take_it_down():
    topic = "Single points of failure"
    assert "single failures" in first_screen("long run", serving=[])[topic][0]
    assert "single failure" not in " ".join(first_screen("layout_integrated")[topic])


@pytest.mark.parametrize(
    ("gains", "expected"),
    [
        ([0.25, 0.1, 0.0], "Hits matter most in a. Protecting it adds 25.0 points"),
        (
            [0.25, 0.25, 0.1],
            "Hits matter most in a and b. Protecting one of these adds 25.0 points",
        ),
        ([0.25, 0.0], "Hits matter most in a. Protecting it adds 25.0 points"),
        ([0.0, 0.0], ""),
    ],
)
def test_the_compartments_that_matter_most_are_named(gains, expected):
    found = report_on("layout_integrated").review.vulnerability
    named = zip("abc", gains, strict=False)
    places = tuple(replace(found.compartments[0], name=name, gain=gain) for name, gain in named)
    lines = first_screen("layout_integrated", vulnerability=replace(found, compartments=places))
    assert lines.get("Main causes", [""])[0].partition(" to the chance")[0] == expected


def test_a_change_of_layout_is_advised_with_what_it_harms():
    found = report_on("layout_integrated").review.rerouting
    move = replace(
        found.changes[0], change="move to", component="dg", compartment="c", survival=0.5
    )
    changes = (
        replace(move, gain=0.1, effects={"worse": -0.1, "same": 0.0, "better": 0.1}),
        replace(move, gain=0.1, effects={}),
        replace(move, gain=0.0),
    )
    rerouting = replace(found, of="full", hits=2, survival=0.4, changes=changes)
    advice = "Move dg to c: full then survives 2 hits with 50.0 % in place of 40.0 %"
    assert first_screen("layout_integrated", rerouting=rerouting)["Best remedies"] == [
        f"{advice}, but worse less often.",
        f"{advice}.",
    ]


def test_the_sections_on_the_inputs_have_their_figures():
    sensitivity = report_on("simulated").page.text("Sensitivity")
    assert "As designed, the expected shortfall" in sensitivity and "swing: " in sensitivity
    assert "With every parameter" not in sensitivity
    assert "The nominal value lies outside" not in report_on("uncertain").page.text("Uncertainty")


def engines_with_many_modes(copies, repair):
    """Each of an engine's ten modes is rarer than the fan's one, but together they lead."""
    modes = {name: {"failure": {"mean": 20_000}} for name in "klmnopqrtu"}
    engines = [f"engine{i + 1}" for i in range(copies)]
    return shipram.build(
        horizon=8760 if repair else 100,
        defaults={"repair": {"mean": repair}} if repair else {},
        components={name: {"modes": modes} for name in engines}
        | {"fan": {"failure": {"mean": 8000}}},
        functions={"ship": {"all": [*engines, "fan"]}},
        measures=[{"measure": "downtime", "of": "ship"}]
        if repair
        else [{"measure": "unreliability", "of": "ship", "at": 100}],
    )


@pytest.mark.parametrize(("copies", "name"), [(1, "engine1"), (2, "engine* (2 units)")])
def test_the_main_cause_has_all_its_failure_modes(copies, name):
    review = reported(engines_with_many_modes(copies, 20), runs=2000).review
    first, second = review.causes()
    share = copies / 2000 / (copies / 2000 + 1 / 8000)
    assert (first["component"], second["component"]) == (name, "fan")
    assert first["share_low"] <= share <= first["share_high"]


def test_so_it_has_by_criticality():
    first, second = reported(engines_with_many_modes(1, None)).review.criticalities()
    engine, fan = -math.expm1(-100 / 2000), -math.expm1(-100 / 8000)
    assert (first["component"], second["component"]) == ("engine1", "fan")
    assert first["criticality"] == pytest.approx(engine * (1 - fan) / (engine + fan - engine * fan))


@pytest.mark.parametrize("study", [shipram.downtime, shipram.rank])
def test_a_study_names_the_component_whose_modes_together_lead(study):
    findings = study(engines_with_many_modes(1, 20), runs=2000).about["findings"]
    assert "Those of engine1 add up to" in findings[-1]


def test_the_remedies_name_a_main_cause_that_cannot_be_duplicated():
    pump = {"failure": {"mean": 500}, "repair": {"mean": 50}, "copies": 2}
    plant = shipram.build(
        horizon=1000,
        components={"pump": pump, "fan": {"failure": {"mean": 9000}, "repair": {"mean": 5}}},
        common_cause={"fuel": {"members": ["pump1", "pump2"], "beta": 0.1}},
        functions={"line": {"all": ["pump1", "pump2", "fan"]}},
    )
    assert reported(plant).review.remedies.not_duplicable == ("pump*",)
    assert shipram.improve(plant, budget=1).details.left_out == ("pump1", "pump2")


def test_a_rated_unit_that_is_seldom_to_blame_is_among_the_remedies():
    """A second small set makes up for any one of the three large sets."""
    large = {"capacity": 10, "failure": {"mean": 900}, "repair": {"mean": 100}}
    sets = {"a": large, "b": large, "c": large, "small": {"capacity": 5, "failure": {"rate": 0}}}
    plant = shipram.build(
        horizon=1000,
        components=sets,
        capacities={"power": {"sum": list(sets), "demand": 30}},
        measures=[{"measure": "shortfall", "of": "power"}],
    )
    gains = {each.change.subject: each.gain.value for each in reported(plant).review.remedies.tried}
    # It gives 5 more whenever a large set is down.
    hours, _ = integrate.quad(lambda t: 1 - (0.9 + 0.1 * math.exp(-t / 90)) ** 3, 0, 1000)
    assert gains["small"] == pytest.approx(5 * hours, rel=1e-5)
