"""The sections on how the leading answer depends on the inputs: sensitivity and uncertainty."""

from collections.abc import Iterator, Sequence

from shipmodel.model.measures import HORIZON_TOTALS
from shipram.presentation.accounts.uncertainty import NOMINAL_OUTSIDE, influence_findings
from shipram.presentation.page import Page
from shipram.presentation.report import amounts, studies
from shipram.presentation.report.review import Review
from shipram.presentation.report.studies import answer_cell, result_of, table
from shipram.presentation.views import View
from shipram.result_table import Record


def add_sensitivity(page: Page, review: Review) -> None:
    """The parameters over their ranges, and any sweep."""
    if review.was_tried("tornado"):
        with page.optional():
            result = result_of(review, "tornado")
            if design := answer_cell(review, review.leading):
                page.text(f"As designed, the {_leading_question(review)} is {design}.")
            studies.add_findings(page, result, first=1)
            studies.add_picture(
                page,
                result,
                "Each parameter at the ends of its range, with the others as designed.",
            )
            page.table(_swings(review, result.rows))
            studies.add_notes(page, review, result)
    if review.was_tried("sweep"):
        with page.optional():
            result = result_of(review, "sweep")
            page.subheading(f"Sweep over {', '.join(result.about['varied'])}")
            studies.add_picture(
                page, result, "A line is exact where there is a method, and else simulated."
            )
            page.table(table("", result.rows))
            if any(row["measure"] in HORIZON_TOTALS for row in result):
                page.note("Totals, such as hours and costs, are those over the whole horizon.")
            studies.add_notes(page, review, result)


def _leading_question(review: Review) -> str:
    return amounts.question(review.scenario, review.leading)


def _swings(review: Review, rows: Sequence[Record]) -> View:
    def swing(row: Record) -> str:
        size, design = amounts.in_record(row, "swing"), review.answer(review.leading)
        return amounts.of_change(review.scenario, review.leading, size, design).cell if size else ""

    columns = table("", rows, ("parameter", "from", "to")).columns | {
        "at the low end": [studies.leading_cell(review, row, "first") for row in rows],
        "at the high end": [studies.leading_cell(review, row, "last") for row in rows],
        "swing": list(map(swing, rows)),
    }
    return View("", columns)


def add_uncertainty(page: Page, review: Review) -> None:
    """What doubt about the data does to the leading answer."""
    with page.optional():
        result = result_of(review, "uncertainty")
        page.text(" ".join([*doubt_in_words(review), *_remarks(review)]))
        if result.about["curve"]:
            caption = "The answer over the laws of the uncertain inputs."
            studies.add_picture(page, result, caption)
        (row,) = result
        keys = ("nominal", "mean", "p10", "p50", "p90")
        cells = {key: [studies.leading_cell(review, row, key)] for key in keys}
        title = amounts.capitalised(_leading_question(review))
        page.table(View(title, cells, [row["reason"]] if "reason" in row else []))
        page.table(table(result.about["tables"]["influences"], result.about["influences"]))
        studies.add_notes(page, review, result)


def doubt_in_words(review: Review) -> Iterator[str]:
    """The range of the leading answer under uncertain inputs, and the chance of its target."""
    if (found := review.uncertainty) is None:
        return
    spread, leading = found.spreads[0], review.leading
    if spread.p10 and spread.p90:
        low, high = (
            amounts.of_measure(review.scenario, leading, end, review.answer(leading))
            for end in (spread.p10, spread.p90)
        )
        span = f"between {low} and {high}"
        yield f"With a chance of 80 %, the {_leading_question(review)} lies {span}."
    else:
        yield "The runs are too few to show the range of the answer."
    if found.chance:
        yield f"The chance that it meets its target is {amounts.share(found.chance).in_full}."


def _remarks(review: Review) -> Iterator[str]:
    assert review.uncertainty
    if review.uncertainty.spreads[0].excludes_nominal:
        yield f"The nominal value {NOMINAL_OUTSIDE}"
    yield from influence_findings(review.uncertainty)
