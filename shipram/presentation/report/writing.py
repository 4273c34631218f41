"""Putting a report together: its sections in order, and its diagrams."""

from collections.abc import Callable

from analytic.listing import list_chain
from shipmodel.errors import listed
from shipmodel.limits import DEFAULT_LIMITS
from shipram.presentation.diagrams import choice
from shipram.presentation.diagrams.drawing import NO_MARKS, Marks
from shipram.presentation.diagrams.networks import transitions
from shipram.presentation.diagrams.painting import paint
from shipram.presentation.figures.pictures import layout_picture
from shipram.presentation.page import Page
from shipram.presentation.report import causes, closing, sensitivity, topics
from shipram.presentation.report.input_data import input_tables
from shipram.presentation.report.remedies import add_remedies
from shipram.presentation.report.review import Review
from shipram.presentation.report.service import services_table
from shipram.presentation.report.studies import answers_table
from shipram.presentation.report.summary import add_summary, size_in_words

_MOST_SHEETS = 12
_TITLES = {
    choice.BLOCKS: "Block diagram",
    choice.TREE: "Fault tree",
    choice.SUPPLY: "Supply",
    choice.CAPACITY: "Capacities",
}
Writer = Callable[[Page, Review], None]


def report_page(review: Review) -> Page:
    """The summary, the contents, and the sections that the scenario calls for."""
    page = Page(review.scenario.name)
    add_summary(page, review)
    page.contents()
    for heading, is_called_for, write in _sections(review):
        if is_called_for:
            page.heading(heading)
            write(page, review)
    return page


def _sections(review: Review) -> list[tuple[str, object, Writer]]:
    scenario, tried = review.scenario, review.was_tried
    has_upkeep = any(p.maintenance or p.test or p.has_upkeep_costs for p in scenario.components)
    return [
        ("Causes", tried("downtime", "rank"), causes.add_causes),
        ("Remedies", review.remedies or tried("remedies"), _add_remedies),
        ("Over time", review.over_time or tried("over time", "trace"), causes.add_over_time),
        ("Hits", tried("vulnerability"), topics.add_hits),
        ("Redundancy", tried("redundancy"), causes.add_redundancy),
        ("Capacity", scenario.capacities, topics.add_capacity),
        ("Costs", tried("costs"), topics.add_costs),
        ("Upkeep", has_upkeep, topics.add_upkeep),
        ("Spares and crews", scenario.stores or scenario.crews, topics.add_spares),
        ("Sensitivity", tried("tornado", "sweep"), sensitivity.add_sensitivity),
        ("Uncertainty", tried("uncertainty"), sensitivity.add_uncertainty),
        ("All answers", True, _add_answers),
        ("The system", True, _add_diagrams),
        ("Input data", True, _add_input_data),
        ("Verification", True, closing.add_verification),
        ("Assumptions and methods", True, closing.add_methods),
    ]


def _add_remedies(page: Page, review: Review) -> None:
    if review.remedies:
        add_remedies(page, review)
    else:
        page.note(f"Not shown: {review.refusals['remedies']}.")


def _add_answers(page: Page, review: Review) -> None:
    page.table(services_table(review))
    page.table(answers_table(review, "", lambda query: True), prints_whole=True)
    if "answers" in review.refusals:
        page.note(f"Only the scenario's own measures were found: {review.refusals['answers']}.")


def _add_input_data(page: Page, review: Review) -> None:
    for view in input_tables(review.scenario):
        page.table(view, most_rows=5000, prints_whole=len(view.rows) <= 300)


def _add_diagrams(page: Page, review: Review) -> None:
    scenario = review.scenario
    page.text(f"{size_in_words(scenario)}.")
    if scenario.chain:
        with page.optional():
            drawing = transitions(list_chain(scenario, None, DEFAULT_LIMITS))
            page.figure("system", paint(drawing).figure, "")
        return
    if scenario.layout and not review.vulnerability:
        picture = layout_picture(scenario, None).figure
        page.figure("layout", picture, "The layout from the side, with the bow to the right.")
    whole = "shortfall" if review.downtime and review.downtime.shortfall else "hours down"
    is_shared_out = review.downtime and not review.causes_are_criticalities
    marks = Marks(
        review.blame(), f"its share of the {whole}" if is_shared_out else "its criticality"
    )
    top = review.focus.target
    wanted = choice.usual_diagrams(scenario, top)
    if choice.BLOCKS in wanted and len(scenario.components) <= 12:
        wanted.insert(1, choice.TREE)
    if scenario.capacities and choice.CAPACITY not in wanted:
        wanted.append(choice.CAPACITY)
    for diagram in wanted:
        page.subheading(_TITLES[diagram])
        with page.optional():
            _add_sheets(page, review, diagram, NO_MARKS if diagram == choice.CAPACITY else marks)


def _add_sheets(page: Page, review: Review, diagram: str, marks: Marks) -> None:
    top = review.focus.target
    drawings, left_out = choice.sheets_of(review.scenario, diagram, top, marks, _MOST_SHEETS)
    for number, drawing in enumerate(drawings, 1):
        name = "system" if "system" not in page.figures else f"{diagram}_{number}"
        caption = f"{choice.HOW_TO_READ[diagram]} {marks.key}".strip() if number == 1 else ""
        page.figure(name, paint(drawing).figure, caption)
    if left_out:
        page.note(
            f"Not drawn here: {listed(left_out)}. `shipram draw --of NAME` draws any of them."
        )
