"""The page for one result, and the parts of a report for a design review."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from shipmodel.model.scenario import Scenario
from shipmodel.results import Row, label
from shipram.presentation import wording
from shipram.presentation.figures import answers
from shipram.presentation.figures.pictures import picture_of
from shipram.presentation.figures.style import new_axes, styled
from shipram.presentation.page import Page
from shipram.presentation.views import records_view, views
from shipram.result_table import ResultTable
from validation.verdicts import AGREES, DISAGREES, Comparison

Verdicts = ResultTable[Comparison]


def result_page(result: ResultTable) -> str:
    """The HTML of one result: its findings, its picture and all its tables."""
    about = result.about
    caption = title = about.get("title", about["scenario"])
    if about["command"] in ("sweep", "compare"):
        caption = "Lines and marks are exact where there is a method; bands and bars are simulated."
    page = Page(title)
    if about.get("findings"):
        page.lead(about["findings"])
    with page.optional():
        page.figure("result", picture_of(result), caption)
    for view in views(with_fields(result, findings=[], title="", most_shown=None)):
        page.table(view)
    page.heading("Seed and versions")
    page.items(_provenance(about))
    return page.html()


def with_fields(result: ResultTable, **fields: Any) -> ResultTable:
    """The result with these in its `about`, so that it is shown differently."""
    return replace(result, about={**result.about, **fields})


def _provenance(about: Mapping[str, Any]) -> list[str]:
    lines = [f"Scenario: {about['scenario']} (hash {about['scenario_hash']})."]
    if about.get("runs"):
        lines.append(f"Seed {about['seed']}; up to {about['runs']:,} runs for a row.")
    versions = ", ".join(f"{name} {version}" for name, version in about["versions"].items())
    return [*lines, f"Versions: {versions}."]


def open_report(scenario: Scenario, validation: Verdicts, verdict: str) -> Page:
    """A page that starts with the main answers, and how far simulation confirms them."""
    page = Page(scenario.name)
    firsts: dict[str, Comparison] = {}
    for row in validation:
        if row.value is not None:
            firsts.setdefault(row.measure, row)
    answer = " ".join(map(_sentence, list(firsts.values())[:3]))
    confirmed = wording.verdict_sentence(validation.rows, validation.about["tolerance"])
    warnings = [f"Warning: {text}" for text in validation.about["warnings"]]
    page.lead([answer, confirmed, *warnings], {AGREES: "good", DISAGREES: "bad"}.get(verdict, ""))

    page.heading("Exact against simulated")
    answered, *neighbours = views(validation)[:-1]
    page.table(replace(answered, title=""))
    for view in neighbours:
        page.table(replace(view, title="From the nearest plant that can be solved"))
    if answers.forest_rows(validation):
        caption = (
            "The simulated intervals around the exact value; for a probability, relative to the "
            "smaller of p and 1 - p."
        )
        page.figure("forest", picture_of(validation), caption)
    return page


def _sentence(row: Comparison) -> str:
    answer = row.compiled if row.exact.value is None else row.exact
    asked = label(replace(answer, measure=wording.in_words(row.measure)))
    value = wording.estimate(answer) + wording.unit(row.measure)
    if answer.numerical:
        return f"The {asked} is {value} (numerical, ± {answer.error:.0e})."
    return f"The {asked} is {value}{' (simulated)' if answer.runs else ''}."


def add_study(
    page: Page, scenario: Scenario, result: ResultTable, caption: str | None, most_rows: int = 300
) -> None:
    """Its findings, its picture if there is a caption, and its tables.

    What the page says elsewhere about the scenario is not repeated.
    """
    for finding in result.about.get("findings", ()):
        page.text(finding)
    if caption and result.rows:
        page.figure(result.about["command"], picture_of(result), caption)
    notes = [note for note in result.about["notes"] if note not in scenario.notes]
    for view in views(with_fields(result, findings=[], warnings=[], notes=notes)):
        page.table(view, most_rows)


def add_curves(page: Page, exact: Sequence[Row], band: Sequence[Row], validation: Verdicts) -> None:
    """One measure over time, with the validation's printed values on it."""
    with styled():
        ax = new_axes()
        answers.curves(ax, exact, band, [row.exact for row in validation])
    lines = "simulated"
    if all(row.value is not None for row in exact):
        lines = "exact"
    elif any(row.value is not None for row in exact):
        lines = "exact as far as a method reaches"
    if any(row.numerical for row in exact):
        lines = lines.replace("exact", "solved numerically")
    runs = max(row.runs or 0 for row in band)
    caption = f"Lines are {lines}. The band holds for the whole curve at 95 % ({runs:,} runs)."
    if any(row.during for row in exact):
        caption += " Outside the phases that count, a function is drawn as up."
    page.figure(exact[0].measure, ax.figure, caption)


def close_report(page: Page, scenario: Scenario, validation: Verdicts) -> None:
    """End with the assumptions, the methods and the versions."""
    page.heading("Assumptions, methods and versions")
    page.items([*_assumptions(scenario), *scenario.notes])
    methods = dict.fromkeys(
        (row.measure, row.exact.method or "none", row.compiled.method or "none")
        for row in validation
    )
    rows = [
        {"measure": measure, "exact": exact, "simulated": runs} for measure, exact, runs in methods
    ]
    page.table(records_view("", rows), 30)
    percent = 100 * validation.about["false_alarm"]
    false_alarms = f"A right scenario is said to disagree in at most {percent:g} % of validations."
    page.items([false_alarms, *_provenance(validation.about)])


def _assumptions(scenario: Scenario) -> Iterator[str]:
    parts, voyage = scenario.components, scenario.voyage
    if parts:
        keeps_age = any(
            part.restores < 1 or (part.maintenance and part.maintenance.restores < 1)
            for part in parts
        )
        unless = ", except where the scenario restores it only in part" if keeps_age else ""
        yield (
            "Every component starts new, and is as good as new after a repair "
            f"or planned maintenance{unless}."
        )
        yield (
            "Lives and repair times are independent, but for the crews, spares "
            "and dependencies in the scenario."
        )
    if scenario.logic.modes:
        yield "A repair renews only the mode that failed, and the other modes do not age meanwhile."
    if any(part.test for part in parts):
        yield (
            "A tested component fails unseen, and is down until that is found. A test does not "
            "change its age. All other failures are noticed at once."
        )
        if scenario.logic.groups:
            yield "A standby unit that runs shows its failure at once; switching takes no time."
    elif scenario.logic.groups:
        yield "Failures are noticed at once; switching to a standby unit takes no time."
    if any(part.inspection for part in parts):
        yield (
            "An inspected component gives the same warning before every failure, "
            "and none that is false."
        )
    if any(part.needs for part in parts):
        yield "A component without supply is down, but still ages."
    if voyage and voyage.port_offsets and any(part.maintenance for part in parts):
        is_flexible = any(part.flexible_maintenance for part in parts)
        yield (
            "Planned maintenance that falls due waits for a port call."
            if is_flexible
            else "Planned maintenance starts only at a port call."
        )
    if scenario.compartments:
        yield "A hit picks one compartment by weight, independently, and fails everything in it."
    yield (
        "The verdict says that the numbers follow from the scenario, not that "
        "its data describe the ship."
    )
    if values := ", ".join(f"{each.name} = {each.value:g}" for each in scenario.parameters):
        yield f"Parameters: {values}."
