"""The last sections of a report: the verification, and the assumptions and methods."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from shipmodel.errors import SIMULATE_INSTEAD
from shipmodel.model.measures import HORIZON_TOTALS
from shipmodel.model.scenario import Scenario
from shipram.presentation import wording
from shipram.presentation.figures import answers
from shipram.presentation.figures.pictures import picture_of
from shipram.presentation.page import Page
from shipram.presentation.pages import provenance_lines, with_fields
from shipram.presentation.report import amounts
from shipram.presentation.report.review import Review
from shipram.presentation.views import records_view, views


def add_verification(page: Page, review: Review) -> None:
    """Each figure, exact against simulated."""
    validation = review.validation
    percent = 100 * validation.about["false_alarm"]
    page.text(
        "Each figure was solved, where a method applies, and simulated by two engines that share "
        "no numerical code with those methods. "
        + wording.verdict_sentence(validation.rows, validation.about["tolerance"])
    )
    answered, *neighbours = views(with_fields(validation, targets=[]))[:-1]
    notes = [note.removesuffix(f"; {SIMULATE_INSTEAD}") for note in answered.notes]
    page.table(replace(answered, title="", notes=notes), prints_whole=True)
    page.note(
        f"A right scenario is said to disagree in at most {percent:g} % of validations, so these "
        "intervals are far wider than those at 95 %. Targets are judged by them too."
    )
    horizon = review.scenario.horizon
    if horizon and any(row.measure in HORIZON_TOTALS for row in validation):
        page.note(f"Totals, such as hours and costs, are those in {amounts.duration(horizon)}.")
    if answers.forest_rows(validation):
        caption = (
            "The simulated intervals around the exact value; for a probability, relative to the "
            "smaller of p and 1 - p."
        )
        page.figure("forest", picture_of(validation), caption)
    for view in neighbours:
        title = "From the nearest plant that can be solved"
        page.table(replace(view, title=title), prints_whole=True)
        page.note("The last column is a cross-check on the answers, and is used nowhere else.")


def add_methods(page: Page, review: Review) -> None:
    """The assumptions, the methods and the versions."""
    scenario, validation = review.scenario, review.validation
    page.items([*_assumptions(scenario), *scenario.notes])
    for warning in validation.about["warnings"]:
        page.note(f"Warning: {warning}")
    measures = defaultdict(list)
    for row in validation:
        measures[row.exact.method or "none", row.compiled.method or "none"].append(row.measure)
    rows = [
        {"measures": list(dict.fromkeys(names)), "exact": exact, "simulated": simulated}
        for (exact, simulated), names in measures.items()
    ]
    page.table(records_view("Methods", rows), prints_whole=True)
    page.note(" ".join(provenance_lines(validation.about)))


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
    if any(part.failure for part in parts) and not scenario.uncertain:
        yield (
            "All data is taken as known. `shipram uncertainty --error-factor 3` shows what doubt "
            "about the lives would do to the answers."
        )
