"""The report for a design review, and pages for single results."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from shipmodel.errors import InputError, NotComputable, Where, unknown
from shipmodel.files import PathLike, make_folder, write_atomically
from shipmodel.measures import Query
from shipmodel.results import label
from shipmodel.scenario import Scenario
from shipram import api, wording
from shipram.display import sheet_view, views
from shipram.figures import answers, draw, picture_of, save_figure
from shipram.figures.style import new_axes, styled
from shipram.options import Running, ScenarioLike, as_scenario, limits_of, main_target
from shipram.page import Page
from shipram.results import Table, Validation
from shipram.studies import economy, hits, network, sweeps, weak_points
from simulator.timescales import telling_instants
from validation.verdicts import AGREES, DISAGREES

_CURVE_POINTS = 400


def _provenance(about: Mapping[str, Any]) -> list[str]:
    lines = [f"Scenario: {about['scenario']} (hash {about['scenario_hash']})."]
    if about.get("runs"):
        lines.append(f"Seed {about['seed']}; up to {about['runs']:,} runs for a row.")
    return [*lines, "Versions: " + ", ".join(f"{name} {version}" for name, version in about["versions"].items()) + "."]


def _add(page: Page, result: Table, caption: str | None, most_rows: int = 300) -> None:
    if caption:
        page.figure(result.about["command"], picture_of(result), caption)
    for view in views(result):
        page.table(view, most_rows)


def result_page(result: Table) -> str:
    title = result.about.get("title", result.about["scenario"])
    page = Page(title)
    if result.about.get("findings"):
        page.lead(result.about["findings"])
    with _optional(page):
        page.figure(
            "result",
            picture_of(result),
            "Lines and marks are exact where there is a method; bands and bars are simulated."
            if result.about["command"] in ("sweep", "compare")
            else title,
        )
    for view in views(replace(result, about={**result.about, "findings": [], "title": ""})):
        page.table(view)
    page.heading("Seed and versions")
    page.items(_provenance(result.about))
    return page.html()


@contextmanager
def _optional(page: Page, heading: str | None = None) -> Iterator[None]:
    if heading:
        page.heading(heading)
    try:
        yield
    except NotComputable as error:
        page.note(f"Not shown: {error}.")


def _opening(page: Page, validation: Validation) -> None:
    firsts = {row.measure: row for row in reversed(validation.rows) if row.value is not None}
    sentences = []
    for row in [row for row in validation if firsts.get(row.measure) is row][:3]:
        answer = row.compiled if row.exact.value is None else row.exact
        text = wording.estimate(answer) + " (simulated)" * bool(answer.runs) + wording.unit(row.measure)
        sentences.append(f"The {label(replace(answer, measure=wording.in_words(row.measure)))} is {text}.")
    tone = {AGREES: "good", DISAGREES: "bad"}.get(validation.verdict, "")
    page.lead([" ".join(sentences), wording.verdict_sentence(validation.rows, validation.about["tolerance"])], tone)


def _curves(page: Page, scenario: Scenario, validation: Validation, options: Running) -> None:
    targets = list(dict.fromkeys(query.of for query in scenario.measures if query.of_node and query.hits is None))[:4]
    if not (scenario.horizon and targets):
        return
    page.heading("Over time")
    asked = {query.measure for query in scenario.measures}
    grid = np.linspace(0, scenario.horizon, _CURVE_POINTS + 1).tolist()
    if any(part.maintenance for part in scenario.components):  # the tips of the saw teeth
        tips = telling_instants(scenario, scenario.horizon, limits_of(options))
        grid = sorted({*grid, *tips}) if len(tips) < 4000 else grid
    for measure in (
        ("availability", "reliability") if asked & {"reliability", "unreliability", "mttf"} else ("availability",)
    ):
        measure = f"un{measure}" if f"un{measure}" in asked and measure not in asked else measure
        fine = replace(scenario, measures=tuple(Query(measure, name, time) for name in targets for time in grid))
        exact = api.solve(fine, limits=limits_of(options))
        band = api.simulate(fine, confidence=1 - 0.05 / len(fine.measures), **options)
        with styled():
            answers.curves(ax := new_axes(), exact.rows, band.rows, [row.exact for row in validation])
        lines = (
            "Lines are exact"
            if all(row.value is not None for row in exact)
            else "Lines are exact as far as a method reaches"
        )
        page.figure(
            measure, ax.figure, f"{lines}. The band holds for the whole curve at 95 % ({band.about['runs']:,} runs)."
        )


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


def _studies(page: Page, scenario: Scenario, vary: sweeps.Values | None, options: Running) -> None:
    limits, in_time = limits_of(options), any(part.failure for part in scenario.components)
    with _optional(page, "The system"):
        page.figure(
            "system",
            draw(scenario).figure,
            "The layout and its routes." if scenario.layout else "What depends on what.",
        )
    if any(part.needs for part in scenario.components) and any(part.repair for part in scenario.components):
        with _optional(page, "Supply"):
            _add(page, network.supply(scenario, **options), None)
    if any(query.measure == "survival" for query in scenario.measures):
        with _optional(page, "Hits"):
            most = max(query.hits or 1 for query in scenario.measures)
            found = hits.vulnerability(scenario, hits=min(most, 10), limits=limits)
            page.figure("survival", picture_of(found), "The probability of keeping each capability.")
            for view in views(found)[1:-1]:
                page.table(view, 12)
            if scenario.layout and scenario.layout.routes:
                _add(page, hits.reroute(scenario, limits=limits), None)
    if in_time and scenario.logic.nodes[main_target(scenario, None)].inputs:
        with _optional(page, "Weak points"):
            _add(
                page,
                weak_points.rank(scenario, top=20, limits=limits),
                "Criticality: the share of outages that a component decides.",
            )
        with _optional(page, "Cut sets"):
            _add(page, weak_points.cutsets(scenario, top=10, limits=limits), None)
    if scenario.horizon and any(any(task.cost_per_loss + task.cost_per_hour) for task in scenario.tasks):
        with _optional(page, "Costs"):
            _add(page, economy.costs(scenario, **options), "Where the loss arises.")
    if vary:
        with _optional(page, "Sweep"):
            _add(page, sweeps.sweep(scenario, vary, **options), "Lines are exact and bands simulated.", 40)
    if any(parameter.range for parameter in scenario.parameters):
        with _optional(page, "Sensitivity"):
            _add(page, sweeps.tornado(scenario, **options), "Each parameter at the ends of its range.")


def report(
    scenario: ScenarioLike,
    path: PathLike,
    *,
    vary: sweeps.Values | None = None,
    figures: PathLike | None = None,
    figure_format: str = "png",
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    **options: Unpack[Running],
) -> Validation:
    """Validate, and write one self-contained page. `vary` adds a sweep; `figures` is a folder for its pictures."""
    model = as_scenario(scenario)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("the name must end in .html", Where(str(path)))
    if figure_format not in ("png", "svg"):
        raise unknown("figure format", figure_format, ("png", "svg"))
    validation = api.validate(model, tolerance=tolerance, false_alarm=false_alarm, runs=runs, **options)
    if validation.about["interrupted"]:
        return validation
    rest: Running = {**options, "checkpoint": None, "time_limit": None}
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
    _curves(page, model, validation, rest)
    _studies(page, model, vary, rest)
    if model.horizon and not model.chain and (model.hits or any(part.failure for part in model.components)):
        with _optional(page, "One run"):
            run = api.trace(model, seed=validation.about["seed"], engine="compiled", limits=limits_of(options))
            page.figure(
                "timeline", picture_of(run), f"Run 0 of seed {validation.about['seed']}: whatever is down at some time."
            )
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
    for name, figure in page.figures.items() if figures is not None else ():
        save_figure(figure, make_folder(figures or ".") / f"{name}.{figure_format}")
    return validation
