"""The report for a design review, and pages for single results."""

import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import PathLike, make_folder, write_atomically
from shipmodel.model.scenario import Scenario
from shipmodel.results import label
from shipram import api, wording
from shipram.display import sheet_view, views
from shipram.figures import answers, picture_of, save_figure
from shipram.options import Running, ScenarioLike, as_scenario
from shipram.page import Page
from shipram.report_sections import add_sections
from shipram.results import Table, Validation
from shipram.studies.study import studying
from shipram.studies.sweeps import Values
from validation.verdicts import AGREES, DISAGREES

_VALIDATION_SHARE = 0.3  # of a time limit


def _provenance(about: Mapping[str, Any]) -> list[str]:
    lines = [f"Scenario: {about['scenario']} (hash {about['scenario_hash']})."]
    if about.get("runs"):
        lines.append(f"Seed {about['seed']}; up to {about['runs']:,} runs for a row.")
    return [*lines, "Versions: " + ", ".join(f"{name} {version}" for name, version in about["versions"].items()) + "."]


def result_page(result: Table) -> str:
    title = result.about.get("title", result.about["scenario"])
    page = Page(title)
    if result.about.get("findings"):
        page.lead(result.about["findings"])
    with page.optional():
        page.figure(
            "result",
            picture_of(result),
            "Lines and marks are exact where there is a method; bands and bars are simulated."
            if result.about["command"] in ("sweep", "compare")
            else title,
        )
    for view in views(replace(result, about={**result.about, "findings": [], "title": "", "most_shown": None})):
        page.table(view)
    page.heading("Seed and versions")
    page.items(_provenance(result.about))
    return page.html()


def _opening(page: Page, validation: Validation) -> None:
    firsts = {row.measure: row for row in reversed(validation.rows) if row.value is not None}
    sentences = []
    for row in [row for row in validation if firsts.get(row.measure) is row][:3]:
        answer = row.compiled if row.exact.value is None else row.exact
        text = wording.estimate(answer) + wording.unit(row.measure) + (" (simulated)" if answer.runs else "")
        sentences.append(f"The {label(replace(answer, measure=wording.in_words(row.measure)))} is {text}.")
    tone = {AGREES: "good", DISAGREES: "bad"}.get(validation.verdict, "")
    verdict = wording.verdict_sentence(validation.rows, validation.about["tolerance"])
    page.lead([" ".join(sentences), verdict, *(f"Warning: {text}" for text in validation.about["warnings"])], tone)


def _assumptions(scenario: Scenario) -> list[str]:
    parts = scenario.components
    applying = {
        "Every component starts new, and is as good as new after a repair or planned maintenance.": bool(parts),
        "Lives and repair times are independent, but for the crews, spares and dependencies in the scenario.": bool(
            parts
        ),
        "Failures are noticed at once; switching to a standby unit takes no time.": bool(scenario.logic.groups),
        "A component without supply is down, but still ages.": any(part.needs for part in parts),
        "Planned maintenance starts only at a port call.": any(part.maintenance for part in parts)
        and bool(scenario.voyage and scenario.voyage.port_offsets),
        "A hit picks one compartment by weight, independently, and fails everything in it.": bool(
            scenario.compartments
        ),
        "The verdict says that the numbers follow from the scenario, not that its data describe the ship.": True,
    }
    values = ", ".join(f"{each.name} = {each.value:g}" for each in scenario.parameters)
    return [text for text, applies in applying.items() if applies] + [f"Parameters: {values}."] * bool(values)


def report(
    scenario: ScenarioLike,
    path: PathLike,
    *,
    vary: Values | None = None,
    figures: PathLike | None = None,
    figure_format: str = "png",
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    **options: Unpack[Running],
) -> Validation:
    """Validate, and write one self-contained page. `vary` adds a sweep; `figures` is a folder for its pictures.

    `runs` holds for every part of the page. A `time_limit` is shared out over them, and the page names any part for
    which no time was left.
    """
    model = as_scenario(scenario)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("the name must end in .html", Where(str(path)))
    if figure_format not in ("png", "svg"):
        raise unknown("figure format", figure_format, ("png", "svg"))
    folder = None if figures is None else make_folder(figures or ".")
    began, seconds = time.monotonic(), options.get("time_limit")
    first: Running = {**options, "time_limit": _VALIDATION_SHARE * seconds if seconds and seconds > 0 else seconds}
    validation = api.validate(model, tolerance=tolerance, false_alarm=false_alarm, runs=runs, **first)
    if validation.about["interrupted"]:
        return validation
    page = Page(model.name)
    _opening(page, validation)
    page.heading("Exact against simulated")
    for view in views(validation)[:-1]:
        page.table(replace(view, title=""))
    if answers.forest_rows(validation):
        caption = (
            "Both engines' intervals around the exact value; for a probability, relative to the smaller of p and 1 - p."
        )
        page.figure("forest", picture_of(validation), caption)
    left = max(began + seconds - time.monotonic(), 1e-9) if seconds else None
    with studying({**options, "checkpoint": None, "time_limit": left}, model.digest, runs) as study:
        add_sections(page, study, model, validation, vary)
    page.heading("Assumptions, methods and versions")
    page.items(_assumptions(model) + list(model.notes))
    methods = {(row.measure, row.exact.method or "none", row.compiled.method or "none"): None for row in validation}
    page.table(
        sheet_view("", [dict(zip(("measure", "exact", "simulated"), each, strict=True)) for each in methods]), 30
    )
    page.items(
        [
            f"A right scenario is said to disagree in at most {100 * false_alarm:g} % of validations.",
            *_provenance(validation.about),
        ]
    )
    write_atomically(path, page.html())
    if folder:
        for name, figure in page.figures.items():
            save_figure(figure, folder / f"{name}.{figure_format}")
    return validation
